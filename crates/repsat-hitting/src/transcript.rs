//! A tree of branch and cut, as steps of a proof.
//!
//! A defined variable says that the solution is larger than the tree's target. If it is false, the dual values of a
//! subproblem give an inequality that is either violated, or fixes the same columns as the reduced costs do. So
//! each subproblem gives a clause: that variable is true, or one of the branching decisions is false.

use repsat_proof::{Derivation, Lemma, Log};
use repsat_wcnf::Lit;

use crate::simplex::{Simplex, UNIT, chosen};

/// A subproblem that has been split on a column. The half in which the column is chosen is explored first.
struct Split {
    inequality: Lemma,
    column: u32,
    /// The clause of the first half, once that is done.
    first_half: Option<Lemma>,
}

pub struct Transcript {
    log: Log,
    target: usize,
    exceeds: Lit,
    path: Vec<Split>,
    /// The clause of the whole tree, once that is done.
    root: Lemma,
}

impl Transcript {
    pub fn new(log: &Log, columns: u32, target: usize) -> Self {
        let exceeds = log.define(target + 1, (0..columns).map(chosen));
        Self { log: log.clone(), target, exceeds, path: Vec::new(), root: Lemma::Unlogged }
    }

    /// The inequality that the current dual values give.
    pub fn inequality(&self, simplex: &Simplex) -> Lemma {
        self.log.sum(simplex.multiples().chain([(UNIT, Lemma::Meaning(!self.exceeds))]), [], 1)
    }

    pub fn split(&mut self, inequality: Lemma, column: u32) {
        self.path.push(Split { inequality, column, first_half: None });
    }

    /// Ends the current subproblem. Either its `inequality` is violated, or the columns that it fixes leave a row
    /// unmet or exceed the target.
    pub fn close(&mut self, inequality: Lemma, simplex: &Simplex) {
        let above = self.path.iter().map(|split| split.inequality);
        let unmet = std::iter::once_with(|| simplex.unmet_row().map(|row| row.lemma)).flatten();
        let mut done = self.clause(above.chain([inequality, Lemma::Meaning(!self.exceeds)]).chain(unmet));
        while let Some(split) = self.path.pop_if(|split| split.first_half.is_some()) {
            done = self.clause(split.first_half.into_iter().chain([done]));
        }
        match self.path.last_mut() {
            Some(split) => split.first_half = Some(done),
            None => self.root = done,
        }
    }

    fn clause(&self, hints: impl Iterator<Item = Lemma>) -> Lemma {
        let undone = self.path.iter().map(|split| chosen(split.column).with_value(split.first_half.is_some()));
        self.log.clause(undone.chain([self.exceeds]), hints)
    }

    /// The proof that the optimum exceeds the target. The tree must be exhausted.
    pub fn derivation(&self) -> Option<Derivation> {
        self.log.conclude_reached(self.target as u64 + 1, self.exceeds, self.root)
    }
}
