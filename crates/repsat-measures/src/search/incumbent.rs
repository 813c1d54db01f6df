//! The best checked witness and the best proved bound, shared by everything that searches.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use repsat_base::{Cutoff, Limited, Stop};
use repsat_maxsat::Crossed;
use repsat_maxsat::external::SolverError;
use repsat_scheduler::{Contribution, Ledger};
use repsat_strings::Text;
use repsat_wcnf::FormulaSize;

use super::{Argument, LONGEST_TEXT_FOR_EVERY_METHOD, Prover};
use crate::{DecodeError, Flaw, Problem, Rejection, Restrictions, SizeGoal, Unbuilt, Witness};

/// Something that ended a search early without being an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// The formula, of at least this many literals, would not fit in memory.
    FormulaTooLarge(u64),
    /// An external solver passed the memory limit.
    OutOfMemory,
    /// The next phase would need a memory limit of this many bytes.
    NoRoom(u64),
    /// The next phase would need an index of this many bytes, which is more than one can have.
    TooVaried(u64),
    /// The bounds hardly move any more, and no proof is in reach.
    Stalled,
}

impl Obstacle {
    fn of(cutoff: Cutoff) -> Option<Self> {
        match cutoff {
            Cutoff::Stopped => None,
            Cutoff::NoRoom { needed } => Some(Self::NoRoom(needed)),
            Cutoff::TooVaried { needed } => Some(Self::TooVaried(needed)),
        }
    }
}

impl std::fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::FormulaTooLarge(_) => formatter.write_str("the formula would not fit in memory"),
            Self::OutOfMemory => formatter.write_str("the memory limit was reached"),
            Self::NoRoom(needed) => Cutoff::NoRoom { needed }.fmt(formatter),
            Self::TooVaried(needed) => Cutoff::TooVaried { needed }.fmt(formatter),
            Self::Stalled => formatter.write_str("the bounds have stalled"),
        }
    }
}

/// Something that must not happen, and makes every result of the search suspect.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Fault {
    #[error("a witness failed its check: {0}")]
    Flaw(#[from] Flaw),
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error(transparent)]
    Solver(#[from] SolverError),
    #[error(transparent)]
    Crossed(#[from] Crossed),
    #[error(transparent)]
    Unbuilt(#[from] Unbuilt),
    #[error("the claim that no witness is smaller than {lower} is false: a checked one has size {size}")]
    FalseOptimum { lower: usize, size: usize },
    #[error("the claim that there is no witness is false: a checked one has size {size}")]
    FalseInfeasible { size: usize },
}

/// What is known so far.
#[derive(Debug, Default)]
pub struct Findings {
    /// The smallest checked witness that has the required positions, or one of the exact size asked for.
    pub witness: Option<Witness>,
    /// What the measure counts in it.
    pub upper: Option<usize>,
    /// No witness with the required positions is smaller.
    pub lower: usize,
    /// Whether no witness meets the restrictions.
    pub is_infeasible: bool,
    /// The method that proved `lower`, or that proved infeasibility.
    pub prover: Prover,
    /// Why `lower` holds, if it is above 0 and a certificate is wanted.
    pub argument: Option<Argument>,
    /// The size of the formula that a solver was given.
    pub formula: Option<FormulaSize>,
    /// When that formula was ready.
    pub formula_ready: Option<repsat_base::Moment>,
    /// What ended the search early.
    pub obstacle: Option<Obstacle>,
    /// What went wrong.
    pub fault: Option<Fault>,
    /// What each worker has cost and gained. It is filled in when the findings are handed out.
    pub workers: Vec<Contribution>,
}

impl Findings {
    /// Remembers if a phase was left out for want of memory.
    pub(crate) fn note(&mut self, cutoff: Cutoff) {
        if !matches!(self.obstacle, Some(Obstacle::FormulaTooLarge(_))) {
            self.obstacle = Obstacle::of(cutoff).or(self.obstacle);
        }
    }
}

/// Takes reports from any thread, and requests a stop once the question is answered.
pub struct Incumbent {
    pub(super) text: Text,
    pub(super) problem: Problem,
    pub(super) restrictions: Restrictions,
    pub(super) stop: Stop,
    pub(super) overdue: Stop,
    /// Whether a lower bound counts only if it comes with an argument.
    pub(crate) is_certifying: bool,
    /// What each worker has cost and gained.
    pub ledger: Ledger,
    findings: Mutex<Findings>,
    /// Whether the findings have been handed over. It changes only while they are locked.
    is_closed: AtomicBool,
}

impl Incumbent {
    /// Nothing is known yet. Searches also end when `stop` is requested.
    pub fn new(text: Text, problem: impl Into<Problem>, restrictions: Restrictions, stop: &Stop) -> Self {
        let overdue = Stop::default().child_below(stop.memory_limit());
        Self {
            text,
            problem: problem.into(),
            restrictions,
            stop: stop.child(),
            overdue,
            is_certifying: false,
            ledger: Ledger::default(),
            findings: Mutex::default(),
            is_closed: AtomicBool::default(),
        }
    }

    /// With `is_certifying`, only bounds that a certificate can prove count. There must be no restrictions.
    pub fn certifying(self, is_certifying: bool) -> Self {
        debug_assert!(!is_certifying || self.restrictions.is_empty());
        Self { is_certifying, ..self }
    }

    /// A stopped search may finish and check its last witness, until `overdue` is requested too.
    pub fn finishing_by(self, overdue: &Stop) -> Self {
        Self { overdue: overdue.child_below(self.stop.memory_limit()), ..self }
    }

    /// The text that is measured.
    pub fn text(&self) -> &Text {
        &self.text
    }

    /// What is known so far. Reports wait while this is held.
    pub fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// A copy of the bounds and the witness, with the gains that led to them.
    pub fn so_far(&self) -> Findings {
        let findings = self.findings();
        let Findings { upper, lower, prover, .. } = *findings;
        let workers = self.ledger.contributions();
        Findings { witness: findings.witness.clone(), upper, lower, prover, workers, ..Findings::default() }
    }

    /// Hands over the findings for good. Workers may still be on their way out, so the bounds stay for them to read,
    /// and their reports no longer count.
    pub fn close(&self) -> Findings {
        let mut findings = self.findings();
        self.is_closed.store(true, Relaxed);
        let bounds = Findings { lower: findings.lower, upper: findings.upper, ..Findings::default() };
        Findings { workers: self.ledger.contributions(), ..std::mem::replace(&mut findings, bounds) }
    }

    /// Whether the question is answered, or it is pointless to go on.
    pub fn is_settled(&self) -> bool {
        self.settles(&self.findings())
    }

    /// Whether a witness of `size` would be worth checking.
    pub fn wants(&self, size: usize) -> bool {
        self.improves(&self.findings(), size)
    }

    /// Checks `witness` and keeps it, if it is the best so far and has the required positions.
    pub fn offer(&self, witness: Witness) {
        self.offer_within(witness, &self.overdue);
    }

    fn offer_within(&self, witness: Witness, stop: &Stop) {
        let witness = self.pad(witness);
        let size = self.problem.size_of(&witness);
        if !self.wants(size) {
            return;
        }
        match self.problem.definition().check(&self.text, &witness, stop) {
            Err(Rejection::Flaw(flaw)) => self.fail(flaw),
            Err(Rejection::Cutoff(cutoff)) => self.findings().note(cutoff),
            Ok(()) if self.restrictions.admit_positions_of(&witness) => self.update(|findings| {
                if self.improves(findings, size) {
                    (findings.witness, findings.upper) = (Some(witness), Some(size));
                }
            }),
            Ok(()) => {}
        }
    }

    /// Offers the witness that marks every position, if there is no other, the text is not huge, and
    /// `stop` allows.
    pub fn offer_trivial(&self, stop: &Stop) {
        if self.findings().witness.is_some() || self.text.len() > LONGEST_TEXT_FOR_EVERY_METHOD {
            return;
        }
        match self.problem.definition().trivial(&self.text, stop) {
            Ok(witness) => self.offer_within(witness, stop),
            // An earlier obstacle is kept, since it says what a better witness would need.
            Err(cutoff) => {
                let mut findings = self.findings();
                findings.obstacle = findings.obstacle.or(Obstacle::of(cutoff));
            }
        }
    }

    /// Reports that no witness with the required positions is smaller than `lower`.
    pub fn raise_lower(&self, lower: usize, prover: Prover) {
        self.prove_lower(lower, prover, || None);
    }

    /// The same with an `argument`, which is asked for only if a certificate needs it.
    pub(crate) fn prove_lower(&self, lower: usize, prover: Prover, argument: impl FnOnce() -> Option<Argument>) {
        let is_needed = self.is_certifying && lower > self.findings().lower;
        let argument = is_needed.then(argument).flatten();
        self.update(|findings| {
            if lower > findings.lower && !findings.is_infeasible && self.is_certifying == argument.is_some() {
                (findings.lower, findings.prover, findings.argument) = (lower, prover, argument);
                findings.is_infeasible = self.restrictions.size.is_some_and(|goal| goal.largest() < lower);
            }
        });
    }

    /// Reports that no witness meets the restrictions.
    pub fn refute(&self, prover: Prover) {
        self.update(|findings| {
            if !findings.is_infeasible {
                (findings.is_infeasible, findings.prover) = (true, prover);
            }
        });
    }

    /// Ends the search, though the bounds have not met.
    pub(crate) fn give_up(&self, obstacle: Obstacle) {
        self.findings().obstacle.get_or_insert(obstacle);
        self.stop.request();
    }

    /// Reports a fault; the first is kept.
    pub fn fail(&self, fault: impl Into<Fault>) {
        self.update(|findings| {
            findings.fault.get_or_insert(fault.into());
        });
    }

    /// The result of a phase, unless it was cut off. In that case the cause is recorded.
    pub(crate) fn unless_cut_off<T>(&self, outcome: Limited<T>) -> Option<T> {
        outcome.map_err(|cutoff| self.findings().note(cutoff)).ok()
    }

    /// Gives a witness the required marks and the exact size, where the measure allows that.
    fn pad(&self, witness: Witness) -> Witness {
        let (definition, Restrictions { size, required, forbidden }) = (self.problem.definition(), &self.restrictions);
        if self.restrictions.is_empty() || !definition.facts().is_monotone {
            return witness;
        }
        let marked = witness.marked_positions();
        let is_unmarked = |position: &usize| marked.binary_search(position).is_err();
        let mut marks: Vec<usize> = required.iter().copied().filter(is_unmarked).collect();
        if let Some(SizeGoal::Exactly(size)) = size {
            let is_free = |position: &usize| !required.contains(position) && !forbidden.contains(position);
            let missing = size.saturating_sub(marked.len() + marks.len());
            marks.extend((0..self.text.len()).filter(is_unmarked).filter(is_free).take(missing));
            marks.sort_unstable();
        }
        definition.add_marks(witness, &marks)
    }

    fn meets_goal(&self, size: usize) -> bool {
        self.restrictions.size.is_some_and(|goal| goal.is_met_by(size))
    }

    fn improves(&self, findings: &Findings, size: usize) -> bool {
        findings.upper.is_none_or(|upper| (!self.meets_goal(size), size) < (!self.meets_goal(upper), upper))
    }

    fn settles(&self, findings: &Findings) -> bool {
        let is_answer = |size| {
            if self.restrictions.size.is_some() { self.meets_goal(size) } else { size <= findings.lower }
        };
        let is_over = self.is_closed.load(Relaxed) || findings.fault.is_some();
        is_over || findings.is_infeasible || findings.upper.is_some_and(is_answer)
    }

    fn update(&self, change: impl FnOnce(&mut Findings)) {
        let mut findings = self.findings();
        if self.is_closed.load(Relaxed) {
            return;
        }
        let before @ (lower_before, upper_before) = (findings.lower, findings.upper);
        change(&mut findings);
        debug_assert!(findings.lower >= lower_before, "a proved bound is never given up");
        if before != (findings.lower, findings.upper) {
            let [from, to] = [upper_before, findings.upper].map(|upper| upper.unwrap_or(self.text.len()));
            self.ledger.credit(findings.lower - lower_before, from.saturating_sub(to));
        }
        if let Some(size) = findings.upper {
            let lower = findings.lower;
            if size < lower {
                findings.fault.get_or_insert(Fault::FalseOptimum { lower, size });
            } else if findings.is_infeasible && self.restrictions.size.is_none_or(|goal| goal.is_met_by(size)) {
                findings.fault.get_or_insert(Fault::FalseInfeasible { size });
            }
        }
        if self.settles(&findings) {
            self.stop.request();
            self.overdue.request();
        }
    }
}

#[cfg(test)]
mod tests {
    use repsat_scheduler::{Moves, Worker};

    use super::*;
    use crate::{Measure, Search, Settings};

    #[test]
    fn a_worker_that_outlasts_the_search_sees_the_bounds_and_changes_nothing() {
        let (text, stop) = (Text::from_bytes(b"abcabcab").unwrap(), Stop::default());
        let (incumbent, settings) =
            (Incumbent::new(text, Measure::Attractor, Restrictions::default(), &stop), Settings::default());
        let (search, mut handed_over) = (Search::new(&incumbent, &settings), None);
        let late = Worker::first("late", Moves::Both, || {
            incumbent.raise_lower(2, Prover::Substrings);
            incumbent.offer(Witness::Attractor(vec![0, 1, 2, 3]));
            handed_over = Some(incumbent.close());
            incumbent.raise_lower(1, Prover::Substrings);
            incumbent.raise_lower(3, Prover::Substrings);
            incumbent.offer(Witness::Attractor(vec![0, 1, 2]));
            Ok(())
        });
        search.schedule(vec![late]);
        assert_eq!((search.lower(), search.upper(), incumbent.is_settled()), (2, 4, true));
        for workers in [handed_over.unwrap().workers, incumbent.ledger.contributions()] {
            assert_eq!(Vec::from_iter(workers.iter().map(|it| (it.raised, it.lowered))), [(2, 4)]);
        }
    }
}
