//! Finding b without the formula, by generating cuts (logic-based Benders decomposition).
//!
//! A master looks for few phrase starts that meet all cuts known so far, which bounds b from
//! below. Its starts are repaired into a scheme, which bounds b from above and gives new cuts.
//! Only the starts are variables, so nothing here grows with the number of possible references.

mod cores;
mod counting;
mod paths;
mod reasons;

use std::sync::{Arc, Mutex, OnceLock};

use repsat_base::Stop;
use repsat_scheduler::{Next, Step, Worker};
use rustc_hash::FxHashSet;

use super::annealing::anneal;
use super::cut::{Cut, Reason};
use super::repair::Repairer;
use crate::covers::Covers;
use crate::{Search, Thresholds, Witness};

/// In a certificate, each count is defined by all the starts before it. The counting master is left out if that
/// takes more terms than this.
const MOST_TERMS_TO_COUNT: usize = 1 << 26;

/// The cuts that the masters own together. The first master to begin makes them.
pub(super) type Cuts = OnceLock<Mutex<Pool>>;

/// The core-guided master, with a copy for each further core.
pub(super) fn core_masters<'a>(search: &'a Search<'a>, cuts: &Arc<Cuts>) -> Vec<Worker<'a>> {
    let copy = |number| master("core-master", cores::search, number, search, cuts).copy_if(number > 0);
    (0..search.settings.threads).map(copy).collect()
}

/// The master for few phrases.
pub(super) fn path_master<'a>(search: &'a Search<'a>, cuts: &Arc<Cuts>) -> Worker<'a> {
    master("path-master", paths::search, 0, search, cuts).when(|| has_few_phrases(search)).without_certificates()
}

/// Takes the place of the path master if a certificate is wanted.
pub(super) fn counting_master<'a>(search: &'a Search<'a>, cuts: &Arc<Cuts>) -> Worker<'a> {
    master("counting-master", counting::search, 1, search, cuts)
        .when(|| search.incumbent.is_certifying && has_few_phrases(search))
        .when(|| search.upper() <= MOST_TERMS_TO_COUNT / search.text.len().pow(2))
}

/// A tiny text does not count, since the core master alone settles it sooner.
fn has_few_phrases(search: &Search<'_>) -> bool {
    !search.is_tiny() && search.has_small_witness()
}

/// `number` sets a master's random choices.
fn master<'a>(
    name: &'static str,
    run: fn(Racer<'_>, &Stop),
    number: usize,
    search: &'a Search<'a>,
    cuts: &Arc<Cuts>,
) -> Worker<'a> {
    let cuts = Arc::clone(cuts);
    let step = move |step: &Step| {
        let repairer = Repairer::new(search.text, search.text.index_within(&step.stop)?, number as u64);
        let pool = cuts.get_or_init(|| Mutex::new(Pool::new(search)));
        run(Racer { search, repairer, pool, seen: 0, number }, &step.stop);
        Ok(Next::Done)
    };
    Worker::exact(name, || search.prospect(), step).when(|| takes_cuts(search))
}

/// Whether the masters are used. Otherwise the formula takes their place.
pub(super) fn takes_cuts(search: &Search<'_>) -> bool {
    search.text.len() <= search.settings.thresholds.longest_text_for_cuts && !search.restrictions.has_positions()
}

/// The cuts that the masters have found, in the order in which they were found.
#[derive(Default)]
pub(super) struct Pool {
    cuts: Vec<Arc<Cut>>,
    known: FxHashSet<Arc<Cut>>,
}

impl Pool {
    /// The cuts that need no search.
    fn new(search: &Search<'_>) -> Self {
        let never = &Stop::default();
        let covers =
            Covers::of_inner_boundaries(search.index(), never).and_then(|it| it.without_periodic_prefixes(never));
        let covers = covers.expect("there is no limit");
        let mut pool = Self::default();
        pool.add(Cut::within(std::iter::once(0..1), Reason::First));
        for &substring in &covers.substrings {
            let start = search.index().occurrences(substring)[0];
            pool.add(Cut::within(covers.cover(substring), Reason::Cover(start..start + substring.length)));
        }
        for positions in &search.text.positions_by_symbol() {
            pool.add(Cut::leaving(positions, positions, search.text, never).expect("there is no limit"));
        }
        pool
    }

    fn add(&mut self, cut: Cut) {
        let cut = Arc::new(cut);
        if self.known.insert(Arc::clone(&cut)) {
            self.cuts.push(cut);
        }
    }
}

/// What one master needs of the search. The masters race each other, and share their cuts.
struct Racer<'a> {
    search: &'a Search<'a>,
    repairer: Repairer<'a>,
    pool: &'a Mutex<Pool>,
    /// How many of the pool's cuts this racer has been given.
    seen: usize,
    number: usize,
}

impl Racer<'_> {
    /// Repairs these starts into a scheme, which may have more, and offers it. The cuts that the starts violate go
    /// into the pool.
    fn examine(&mut self, is_start: &[bool], stop: &Stop) {
        let Some(repair) = self.repairer.repair(is_start, true, stop) else { return };
        let (search, seed) = (self.search, self.seen as u64);
        // A repair splits phrases blindly, which as much annealing as in a first step undoes.
        let Thresholds { pace, most_sweeps, .. } = search.settings.thresholds;
        let is_optimal = repair.phrases.len() <= search.lower();
        let sweeps = if is_optimal { 0 } else { pace.first_sweeps().min(most_sweeps) };
        search.offer(Witness::Scheme(anneal(search.text, &repair.phrases, search.text.len(), sweeps, seed, stop)));
        let mut pool = self.pool.lock().expect("no racer panics");
        repair.cuts.into_iter().for_each(|cut| pool.add(cut));
    }

    fn new_cuts(&mut self) -> Vec<Arc<Cut>> {
        let pool = self.pool.lock().expect("no racer panics");
        pool.cuts[std::mem::replace(&mut self.seen, pool.cuts.len())..].to_vec()
    }
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::*;
    use crate::testing::{oracles, strings};
    use crate::{Incumbent, Measure, Restrictions, Settings, Thresholds};

    /// The bounds of one master without annealing. In a race, another master could cover up for a wrong one.
    fn bounds_of(master: fn(Racer<'_>, &Stop), bytes: &[u8]) -> (usize, usize) {
        let settings =
            Settings { thresholds: Thresholds { most_sweeps: 0, ..Thresholds::default() }, ..Settings::default() };
        let (text, stop) = (Text::from_bytes(bytes).unwrap(), &Stop::default());
        let incumbent = Incumbent::new(text, Measure::Bms, Restrictions::default(), stop);
        incumbent.offer_trivial(stop);
        let search = &Search::new(&incumbent, &settings);
        let (pool, repairer) = (&Mutex::new(Pool::new(search)), Repairer::new(search.text, search.index(), 1));
        master(Racer { search, repairer, pool, seen: 0, number: 1 }, search.stop);
        (search.lower(), search.upper())
    }

    #[test]
    fn each_master_alone_proves_the_optimum() {
        for bytes in &strings::random_strings(150, 5..=13) {
            let optimum = oracles::optimum(bytes, Measure::Bms);
            for master in [paths::search, counting::search, cores::search] {
                assert_eq!(bounds_of(master, bytes), (optimum, optimum), "{bytes:?}");
            }
        }
    }

    #[test]
    fn the_path_master_agrees_with_the_core_master_on_words_of_random_morphisms() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..25 {
            let images = [(); 3].map(|()| (0..rng.usize(2..4)).map(|_| rng.u8(..3)).collect::<Vec<u8>>());
            let apply = |word: Vec<u8>, _| word.iter().flat_map(|&symbol| images[symbol as usize].clone()).collect();
            let word = &(0..6).fold(vec![0], apply)[..rng.usize(40..=64)];
            assert_eq!(bounds_of(paths::search, word), bounds_of(cores::search, word), "{word:?}");
        }
    }
}
