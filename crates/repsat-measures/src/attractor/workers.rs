//! The workers for γ, which close the bounds without a formula.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use repsat_base::Limited;
use repsat_hitting::Effort;
use repsat_scheduler::{Moves, Next, Prospect, Shared, Step, Worker};
use repsat_strings::{GreedyParsing, Minimality, Order, Position, Substring, minimal_substrings};

use crate::covers::{Covers, IntervalSolver, LazySolver, Marking, Unsolved, hit_short_ones, long_ones_decide};
use crate::{Prover, Search, Witness};

/// The hitting-set problem, which all workers but the first ones own together.
#[derive(Default)]
pub(super) struct HittingSets<'a> {
    solver: Shared<Option<LazySolver<'a>>>,
    /// The minimal substrings, if `intervals` has found them and then handed the text over.
    minimal: Shared<Option<Vec<Substring>>>,
    /// Whether `intervals` has left a collection to the others.
    is_handed_over: AtomicBool,
    /// Whether a huge component has kept a round from its proof.
    is_out_of_reach: AtomicBool,
    /// Whether a round has failed. No further one is tried, since it would fail too.
    has_failed: AtomicBool,
}

/// Offers the last position of each LZ77 phrase. These are an attractor, since the leftmost occurrence of a
/// substring cannot lie inside a copy, and so contains one of them.
pub(super) fn lz77<'a>(search: &'a Search<'a>) -> Worker<'a> {
    let offer = || {
        search.text.suffixes_within(search.stop)?;
        let parsing = GreedyParsing::new(search.text, Order::Leftward, search.overdue)?;
        let ends = parsing.phrases().map(|(start, factor)| start + factor.length.max(1) as usize - 1);
        search.incumbent.offer(Witness::Attractor(search.overdue.collect(ends)?));
        Ok(())
    };
    Worker::first("lz77", Moves::Upper, offer).in_parallel()
}

/// The worker for a collection, which keeps the covers as intervals. It hands over to the other workers if they are
/// likely to give a proof: at once for versions of a document, or when the gap is narrow and has stopped closing.
pub(super) fn intervals<'a>(search: &'a Search<'a>, sets: &Arc<HittingSets<'a>>) -> Worker<'a> {
    let (sets, thresholds, mut solver) = (Arc::clone(sets), &search.settings.thresholds, None);
    let hand_over = move |minimal| {
        *sets.minimal.lock() = minimal;
        sets.is_handed_over.store(true, Relaxed);
        Ok(Next::Done)
    };
    let step = move |step: &Step| {
        let mut working = if let Some(working) = solver.take() {
            working
        } else {
            let mut minimal =
                minimal_substrings(search.text.suffixes_within(&step.stop)?, Minimality::Both, &step.stop)?;
            let has_long_ones = search.max_length() > thresholds.reach as usize
                && long_ones_decide(&minimal, thresholds.reach, search.text.lz77_phrases(&step.stop)?);
            if !has_long_ones && search.can_index_plainly() {
                return hand_over(Some(minimal));
            }
            minimal.retain(|substring| substring.length as usize <= search.max_length());
            let starts_bare = has_long_ones || search.incumbent.is_certifying;
            let marks = if starts_bare { Vec::new() } else { hit_short_ones(search, Marking::POSITIONS, step)? };
            IntervalSolver::new(search, minimal, Marking::POSITIONS, marks)?
        };
        let gap = search.gap();
        working.step(step, || search.upper(), |marks| offer(search, marks))?;
        if search.gap() == gap && gap <= thresholds.hitting.widest_gap && search.can_index_plainly() {
            return hand_over(None);
        }
        solver = Some(working);
        Ok(search.again())
    };
    Worker::heuristic("intervals", Moves::Both, step).in_parallel().when(|| search.is_collection())
}

/// Makes heuristic rounds of row generation, until the marks miss so few covers that exact rounds are worth their time.
pub(super) fn covers<'a>(search: &'a Search<'a>, sets: &Arc<HittingSets<'a>>) -> Worker<'a> {
    let is_enough =
        |outcome: &Outcome| if search.seeks_proof { outcome.is_nearly_complete } else { outcome.is_complete };
    let (own, seen) = (Arc::clone(sets), Arc::clone(sets));
    let step = move |step: &Step| {
        own.rounds_until(search, Effort::Quick, step, is_enough);
        Ok(Next::Done)
    };
    Worker::heuristic("covers", Moves::Both, step).in_parallel().when(move || seen.is_open(search))
}

/// Exact rounds, until their marks miss nothing or a component is too large for a proof.
pub(super) fn hitting_set<'a>(search: &'a Search<'a>, sets: &Arc<HittingSets<'a>>) -> Worker<'a> {
    let (own, seen) = (Arc::clone(sets), Arc::clone(sets));
    let step = move |step: &Step| {
        let last =
            own.rounds_until(search, Effort::within(step), step, |outcome| outcome.is_complete || !outcome.is_proved);
        own.is_out_of_reach.store(last.is_some_and(|last| !last.is_proved), Relaxed);
        Ok(Next::Done)
    };
    Worker::exact("hitting-set", || Prospect::Good, step).in_parallel().when(move || seen.is_open(search))
}

/// Takes over if a component is too large for a proof. Its rounds give ever more work to the dual prices and the
/// annealing of that component.
pub(super) fn prices<'a>(search: &'a Search<'a>, sets: &Arc<HittingSets<'a>>) -> Worker<'a> {
    let (own, seen) = (Arc::clone(sets), Arc::clone(sets));
    let step = move |step: &Step| {
        let is_enough =
            |last: &Outcome| if last.is_proved { last.is_complete } else { step.until_spent.is_requested() };
        let last = own.rounds_until(search, Effort::within(step), step, is_enough);
        Ok(if last.is_some_and(|last| !last.is_proved) { Next::Again } else { Next::Done })
    };
    Worker::heuristic("prices", Moves::Both, step).in_parallel().when(move || seen.is_out_of_reach.load(Relaxed))
}

pub(super) fn offer(search: &Search<'_>, marks: Vec<Position>) {
    search.offer(Witness::Attractor(marks.into_iter().map(|mark| mark as usize).collect()));
}

/// What a round has achieved.
struct Outcome {
    is_complete: bool,
    is_nearly_complete: bool,
    /// Whether its marks are proved to be the fewest that hit the selected covers.
    is_proved: bool,
}

impl<'a> HittingSets<'a> {
    fn is_open(&self, search: &Search<'_>) -> bool {
        !self.has_failed.load(Relaxed) && (self.is_handed_over.load(Relaxed) || !search.is_collection())
    }

    /// Returns the last outcome, or `None` if a round has failed.
    fn rounds_until(
        &self,
        search: &'a Search<'a>,
        effort: Effort,
        step: &Step,
        is_enough: impl Fn(&Outcome) -> bool,
    ) -> Option<Outcome> {
        let mut held = self.solver.lock();
        let mut rounds = || -> Result<Outcome, Unsolved> {
            let mut solver = held.take().map_or_else(|| self.new_solver(search), Ok)?;
            loop {
                let outcome = round(search, &mut solver, effort, step)?;
                if is_enough(&outcome) || step.stop.is_requested() {
                    *held = Some(solver);
                    return Ok(outcome);
                }
            }
        };
        let outcome = rounds().map_err(|unsolved| unsolved.report(search.incumbent, Prover::of_hitting_sets(effort)));
        self.has_failed.store(outcome.is_err(), Relaxed);
        outcome.ok()
    }

    fn new_solver(&self, search: &'a Search<'a>) -> Limited<LazySolver<'a>> {
        let Search { text, stop, restrictions, incumbent, .. } = *search;
        let find = || minimal_substrings(text.suffixes_within(stop)?, Minimality::Both, stop);
        let minimal = self.minimal.lock().take().map_or_else(find, Ok)?;
        let covers = Covers::new(text.index_within(stop)?, minimal, 0).up_to(Some(search.max_length()));
        let positions =
            [&restrictions.required, &restrictions.forbidden].map(|all| all.iter().map(|&at| at as u32).collect());
        LazySolver::new(covers, positions, &search.settings.thresholds, incumbent.is_certifying, search.overdue)
    }
}

/// Makes a round, and reports its bounds.
fn round(search: &Search<'_>, solver: &mut LazySolver<'_>, effort: Effort, step: &Step) -> Result<Outcome, Unsolved> {
    let round = solver.round(effort, &step.stop);
    search.incumbent.prove_lower(solver.lower(), Prover::of_hitting_sets(effort), || solver.argument(search.text));
    let round = round?;
    let (size, missed, is_proved) = (round.solution.elements.len(), round.missed.len(), round.solution.is_optimal());
    let outcome = Outcome { is_complete: missed == 0, is_nearly_complete: round.is_nearly_complete(), is_proved };
    // Completing and checking the marks take about as long as a round. So while a proof is in sight, that is done
    // only if it promises a clear gain.
    let weight = if effort != Effort::Quick && !is_proved { 1 } else { 4 };
    if missed == 0 || size + weight * missed < search.upper() || step.stop.is_requested() {
        offer(search, solver.complete(round, &step.stop)?);
    }
    Ok(outcome)
}
