//! Taking CaDiCaL's clauses, with the reasons that it gives for them, into a log.

use cadical_sys::ProofTracer;
use repsat_proof::{Lemma, Log};
use repsat_wcnf::Lit;

#[derive(Default)]
pub(super) struct Tracer {
    pub log: Log,
    /// What the log calls each of the solver's variables.
    pub variables: Vec<Lit>,
    /// Why the clause that is being added holds.
    pub reason: Lemma,
    /// The last clause of failed assumptions, or the empty clause.
    pub refutation: Lemma,
    /// The lemma of each clause, by CaDiCaL's number for it.
    lemmas: Vec<Lemma>,
}

impl Tracer {
    pub fn new(log: Log) -> Self {
        Self { log, ..Self::default() }
    }

    pub fn translate(&self, literal: i32) -> Lit {
        self.variables[literal.unsigned_abs() as usize - 1].with_value(literal > 0)
    }

    fn derive(&self, clause: &[i32], hints: &[i64]) -> Lemma {
        let hints = hints.iter().map(|&hint| self.lemmas.get(hint as usize).copied().unwrap_or_default());
        self.log.clause(clause.iter().map(|&literal| self.translate(literal)), hints)
    }

    fn note(&mut self, id: i64, clause: &[i32], lemma: Lemma) {
        self.lemmas.resize(self.lemmas.len().max(id as usize + 1), Lemma::Unlogged);
        self.lemmas[id as usize] = lemma;
        if clause.is_empty() {
            self.refutation = lemma;
        }
    }
}

/// A lemma stays true when the solver drops its clause, so only additions matter.
impl ProofTracer for Tracer {
    /// A clause that was eliminated comes back under its old number.
    fn add_original_clause(&mut self, id: i64, _: bool, clause: &[i32], is_restored: bool) {
        if !is_restored {
            self.note(id, clause, self.reason);
        }
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, _: i32, clause: &[i32], hints: &[i64]) {
        self.note(id, clause, self.derive(clause, hints));
    }

    fn add_assumption_clause(&mut self, _: i64, clause: &[i32], hints: &[i64]) {
        self.refutation = self.derive(clause, hints);
    }

    fn delete_clause(&mut self, _: i64, _: bool, _: &[i32]) {}
    fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}
