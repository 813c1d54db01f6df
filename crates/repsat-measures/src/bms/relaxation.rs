//! Bounding b from below by a hitting set.
//!
//! Every substring of two or more symbols has an occurrence with a phrase start strictly inside,
//! or its copies would never reach a literal. Position 0 starts one more phrase. Once the fewest
//! such starts are known, the conflicts among their phrases are further sets to hit.

use repsat_base::{Limited, Stop};
use repsat_hitting::Effort;
use repsat_scheduler::{Moves, Next, Step, Worker};
use repsat_strings::{Minimality, minimal_substrings};

use super::repair::Repairer;
use crate::covers::{Covers, IntervalSolver, LazySolver, Marking, Round, hit_short_ones, long_ones_decide, with_pairs};
use crate::enough::Halving;
use crate::{Prover, Search};

/// Branch and cut gets only problems for which this many bytes, times the square of the optimum, are spare. That
/// leaves memory for annealing.
const LP_BYTES_PER_SQUARED_OPTIMUM: u64 = 128;
/// About the memory that the covers take. The search for conflicts takes as much again.
const BYTES_PER_SYMBOL: u64 = 48;

/// The worker for this bound. Its first step makes quick rounds, and later steps make exact ones with conflicts.
/// `offset` is added to the bound: it is the least that a witness has beside its phrases.
pub(crate) fn covers<'a>(search: &'a Search<'a>, offset: impl Fn() -> usize + Send + 'a) -> Worker<'a> {
    let mut relaxation: Option<Relaxation<'a>> = None;
    let step = move |step: &Step| {
        let Some(working) = &mut relaxation else {
            relaxation = Some(Relaxation::new(search, offset(), &step.stop)?);
            return Ok(search.again());
        };
        if working.tighten(step) {
            return Ok(Next::Again);
        }
        relaxation = None;
        Ok(Next::Done)
    };
    Worker::heuristic("covers", Moves::Lower, step)
        .in_parallel()
        .needing(|| BYTES_PER_SYMBOL * search.text.len() as u64)
}

/// The same bound for a collection, on covers that stay intervals and without conflicts.
pub(super) fn intervals<'a>(search: &'a Search<'a>) -> Worker<'a> {
    let (Search { text, settings, incumbent, .. }, mut solver) = (*search, None);
    let step = move |step: &Step| {
        let mut working = if let Some(working) = solver.take() {
            working
        } else {
            let (suffixes, stop) = (text.suffixes_within(&step.stop)?, &step.stop);
            let substrings = with_pairs(suffixes, minimal_substrings(suffixes, Minimality::Both, stop)?, stop)?;
            // In versions of a document, the long substrings add next to nothing to the bound.
            if !long_ones_decide(&substrings, settings.thresholds.reach, text.lz77_phrases(stop)?)
                && !incumbent.is_certifying
            {
                return hit_short_ones(search, Marking::PHRASE_STARTS, step).map(|_| Next::Done);
            }
            IntervalSolver::new(search, substrings, Marking::PHRASE_STARTS, Vec::new())?
        };
        working.step(step, || 0, drop)?;
        solver = Some(working);
        Ok(search.again())
    };
    Worker::heuristic("intervals", Moves::Lower, step).in_parallel().when(|| search.is_collection())
}

struct Relaxation<'a> {
    search: &'a Search<'a>,
    offset: usize,
    solver: LazySolver<'a>,
    repairer: Option<Repairer<'a>>,
}

impl<'a> Relaxation<'a> {
    /// Makes the quick rounds, which need no exact search, and reports their bound. The text must not be empty.
    fn new(search: &'a Search<'a>, offset: usize, stop: &Stop) -> Limited<Self> {
        let covers = Covers::of_inner_boundaries(search.text.index_within(stop)?, stop)?;
        let mut thresholds = search.settings.thresholds;
        let fitting = (stop.spare_memory() / LP_BYTES_PER_SQUARED_OPTIMUM).isqrt() as usize;
        thresholds.hitting.largest_optimum_for_lp = fitting.min(thresholds.hitting.largest_optimum_for_lp);
        let solver =
            LazySolver::new(covers, Default::default(), &thresholds, search.incumbent.is_certifying, search.stop)?;
        let mut relaxation = Self { search, offset, solver, repairer: None };
        let mut halving = Halving::new();
        while let Some(round) = relaxation.round(Effort::Quick, stop) {
            if round.is_nearly_complete() || !halving.goes_on(round.missed.len()) {
                break;
            }
        }
        Ok(relaxation)
    }

    /// Raises the bound until the budget is spent or no further conflict is found. Returns whether to call again.
    fn tighten(&mut self, step: &Step) -> bool {
        let stop = &step.until_spent;
        while let Some(round) = self.round(Effort::within(step), stop) {
            let text = self.search.text;
            let has_room = || self.search.stop.allow(BYTES_PER_SYMBOL * text.len() as u64).is_ok();
            let mut conflicts = Vec::new();
            // The phrases of a collection are so long that their conflicts would not raise the bound.
            if round.is_nearly_complete() && !self.solver.is_condensed() && (self.repairer.is_some() || has_room()) {
                let repairer = self.repairer.get_or_insert_with(|| Repairer::new(text, self.search.index(), 0));
                conflicts = repairer.conflicts(&round.solution.elements, stop);
            }
            if conflicts.is_empty() && round.missed.is_empty() && round.solution.is_optimal() {
                break;
            }
            conflicts.iter().for_each(|conflict| self.solver.require(conflict.joints(), conflict));
        }
        stop.is_requested()
    }

    /// Returns `None` if there should be no further round.
    fn round(&mut self, effort: Effort, stop: &Stop) -> Option<Round> {
        let prover = Prover::of_hitting_sets(effort);
        let round = self.solver.round(effort, stop);
        self.search
            .incumbent
            .prove_lower(self.solver.lower() + 1 + self.offset, prover, || self.solver.argument(self.search.text));
        round.map_err(|unsolved| unsolved.report(self.search.incumbent, prover)).ok().filter(|_| !stop.is_requested())
    }
}
