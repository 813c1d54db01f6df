//! From what a solver says about a formula to what is known of the measure.
//!
//! A model's cost is the size of its witness minus a constant. But a bound on the cost holds only among the witnesses
//! that the formula has, and a size goal or pruning leaves out the larger ones. So such a bound is capped at the
//! least size that is left out.

use repsat_maxsat::{Bounds, INFEASIBLE};
use repsat_proof::Derivation;
use repsat_wcnf::{Model, Verdict};

use super::{Findings, Incumbent, Prover, Pruning, Search, Settings};
use crate::grammar::on_formula;
use crate::{Header, SizeGoal};

impl Incumbent {
    /// Compares a solver's claim with the bounds that need no search, and records a fault if they refute it. Returns
    /// their lower bound and its prover; their witnesses are not kept.
    pub fn cross_check(&self, header: &Header, verdict: &Verdict) -> (usize, Prover) {
        let own = Self::new(self.text.clone(), self.problem, self.restrictions.clone(), &self.stop);
        let settings = Settings { encoding: header.encoding, ..Settings::default() };
        Search::new(&own, &settings).bound();
        let Findings { lower, prover, .. } = *own.findings();
        own.take_verdict(header, verdict, Prover::ExternalSolver);
        own.findings().fault.take().into_iter().for_each(|fault| self.fail(fault));
        (lower, prover)
    }

    /// Takes in what a solver found for the formula that `header` describes.
    pub fn take_verdict(&self, header: &Header, verdict: &Verdict, prover: Prover) {
        let costs = Costs { header, incumbent: self, prover, pruning: &Pruning::default() };
        match verdict {
            Verdict::Unknown => {}
            Verdict::Unsatisfiable => {
                // The trivial witness refutes this claim, unless it has a forbidden mark or is larger than the size
                // asked for.
                self.offer_trivial(&self.overdue);
                costs.raise_lower(INFEASIBLE, None);
            }
            &Verdict::AtLeast(lower) => costs.raise_lower(lower, None),
            &Verdict::Model { ref model, cost, optimal, lower } => {
                costs.offer(model, cost);
                if optimal || lower > 0 {
                    costs.raise_lower(lower, None);
                }
            }
        }
    }
}

/// The incumbent as a solver sees it: in costs of models rather than sizes of witnesses.
pub(super) struct Costs<'a> {
    pub header: &'a Header,
    pub incumbent: &'a Incumbent,
    pub prover: Prover,
    /// The formula lacks the witnesses that this pruning rules out, so its bounds are capped at the least size of
    /// those.
    pub pruning: &'a Pruning,
}

impl Costs<'_> {
    fn cost(&self, size: usize) -> u64 {
        size.saturating_sub(self.header.size_offset()) as u64
    }

    /// Records that the formula has no model.
    fn take_refutation(&self) {
        if let Some(SizeGoal::AtMost(most)) = self.header.restrictions.size {
            self.incumbent.raise_lower(most.saturating_add(1), self.prover);
        }
        self.incumbent.refute(self.prover);
    }

    /// Records that no model costs less than `cost`.
    fn take_bound(&self, cost: u64, derivation: Option<Derivation>) {
        let Header { text, problem, restrictions, .. } = self.header;
        let size = usize::try_from(cost).unwrap_or(usize::MAX).saturating_add(self.header.size_offset());
        let argument = || Some(on_formula(text.clone(), *problem, derivation?));
        match restrictions.size {
            None => self.incumbent.prove_lower(size, self.prover, argument),
            Some(SizeGoal::AtMost(most)) => self.incumbent.raise_lower(size.min(most.saturating_add(1)), self.prover),
            // This formula lacks the smaller witnesses too, so its bound says nothing about the measure.
            Some(SizeGoal::Exactly(_)) => {}
        }
    }
}

impl Bounds for Costs<'_> {
    fn lower(&self) -> u64 {
        if self.header.minimizes { self.cost(self.incumbent.findings().lower) } else { 0 }
    }

    fn upper(&self) -> u64 {
        let upper = self.incumbent.findings().upper.filter(|_| self.header.minimizes);
        upper.map_or(INFEASIBLE, |size| self.cost(size))
    }

    fn have_met(&self) -> bool {
        self.incumbent.is_settled() || self.pruning.is_outdated(self.incumbent)
    }

    fn wants_proofs(&self) -> bool {
        self.incumbent.is_certifying
    }

    fn raise_lower(&self, lower: u64, derivation: Option<Derivation>) {
        let lower = self.pruning.below.map_or(lower, |ceiling| lower.min(self.cost(ceiling)));
        if lower == INFEASIBLE {
            self.take_refutation();
        } else if self.header.minimizes {
            self.take_bound(lower, derivation);
        }
    }

    fn offer(&self, model: &Model, cost: u64) {
        if cost < self.upper() {
            match self.header.decode(model) {
                Ok(witness) => {
                    let Header { minimizes, problem, .. } = *self.header;
                    debug_assert!(!minimizes || self.cost(problem.size_of(&witness)) <= cost, "a rule is not charged");
                    self.incumbent.offer(witness);
                }
                Err(error) => self.incumbent.fail(error),
            }
        }
    }
}
