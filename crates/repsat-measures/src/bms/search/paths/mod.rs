//! The path master, for texts with few phrases. It needs no SAT solver.
//!
//! A parse is a path from one end of the text to the other, whose steps are its phrases. Each cut is met by a single
//! phrase. So a dynamic program can look for a path that meets all cuts and has as few phrases as the lower bound. If
//! there is none, the bound rises. The program takes time exponential in the number of cuts. So it begins with none,
//! and each pass adds one that rules out many of the paths that are left (decremental state-space relaxation; Righini
//! and Salani, 2008). A few dozen cuts are then enough.

mod frontier;
mod labels;
mod phrases;
mod sample;

use std::sync::Arc;

use fastrand::Rng;
use repsat_base::{Limited, Stop};
use repsat_scheduler::Work;
use rustc_hash::FxHashSet;

use super::Racer;
use crate::Prover;
use crate::bms::cut::Cut;
use crate::bms::sourcing::Trap;
use labels::Labels;
use phrases::Phrases;
use sample::{PATHS, Sample};

struct Master<'a> {
    racer: Racer<'a>,
    /// The cuts to choose from. They are kept from one bound to the next.
    candidates: Vec<Arc<Cut>>,
    /// The traps that have given a candidate. Those stay out of the pool, since they would swamp the other masters.
    traps: FxHashSet<Trap>,
    rng: Rng,
}

pub(super) fn search(racer: Racer<'_>, stop: &Stop) {
    let mut master = Master { racer, candidates: Vec::new(), traps: FxHashSet::default(), rng: Rng::with_seed(0) };
    // Without memory or room for another cut, it leaves the search to the other masters.
    while master.raise_lower(stop) == Ok(true) {}
}

impl Master<'_> {
    /// Adds cuts until the lower bound has risen. Returns `false` if that takes too many.
    fn raise_lower(&mut self, stop: &Stop) -> Limited<bool> {
        let search = self.racer.search;
        let (mut phrases, target) = (Phrases::new(search.index()), search.lower());
        let mut labels = Labels::before_the_first(phrases.n(), target);
        while search.lower() == target {
            labels = labels.next(&phrases, stop)?;
            if !labels.have_a_path() {
                search.incumbent.raise_lower(target + 1, Prover::Cuts);
                break;
            } else if phrases.is_full() {
                return Ok(false);
            }
            let draw = |_| stop.check().map(|()| labels.draw(&phrases, &mut self.rng));
            let paths: Vec<Vec<u32>> = (0..PATHS).map(draw).collect::<Limited<_>>()?;
            self.find_candidates(&paths, labels.work, stop)?;
            phrases.add(self.best_candidate(&paths), stop)?;
        }
        Ok(true)
    }

    /// Makes candidates of the traps in `paths`, for about as much `work`. If a path has no trap, only a search for its
    /// sources tells whether it is a scheme. That is slow, and done for one path.
    fn find_candidates(&mut self, paths: &[Vec<u32>], work: Work, stop: &Stop) -> Limited {
        let n = self.racer.search.text.len();
        let (mut positions_left, mut without_a_trap) = (work.count(Work::lookups(n)), None);
        for starts in paths {
            stop.check()?;
            let traps = self.racer.repairer.traps(starts);
            without_a_trap = without_a_trap.or(traps.is_empty().then_some(starts));
            for trap in traps.into_iter().filter(|trap| self.traps.insert(trap.clone())) {
                positions_left = positions_left.saturating_sub(trap.len());
                self.candidates.push(Arc::new(self.racer.repairer.leaving(&trap, stop)?));
            }
            if positions_left == 0 {
                break;
            }
        }
        if let Some(starts) = without_a_trap {
            self.racer.examine(&Vec::from_iter((0..n as u32).map(|position| starts.contains(&position))), stop);
        }
        self.candidates.extend(self.racer.new_cuts());
        stop.allow_growth_from(0)
    }

    /// A candidate that rules out many of `paths`, and has few exits. Cuts with many exits are often met by the same
    /// phrases, so they multiply the labels and hardly lengthen the paths.
    fn best_candidate(&self, paths: &[Vec<u32>]) -> &Cut {
        let sample = Sample::new(paths, self.racer.search.text.len());
        let score = |cut: &Cut| f64::from(sample.ruled_out_by(cut)) / (cut.exits.len() as f64).sqrt();
        let scored = self.candidates.iter().map(|cut| (score(cut), cut));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("the pool begins with some cuts").1
    }
}
