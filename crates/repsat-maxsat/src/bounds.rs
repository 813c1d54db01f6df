//! What searches on one formula tell each other.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use repsat_proof::{Derivation, Strongest};
use repsat_wcnf::Model;

/// The cost of a formula without a model. No sum of weights reaches it.
pub const INFEASIBLE: u64 = u64::MAX;

/// A lower bound above the cost of a solution: one of the searches is unsound.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("internal error: a search claimed that nothing costs less than {lower}, but found a solution of cost {upper}")]
pub struct Crossed {
    /// The bound that was claimed.
    pub lower: u64,
    /// The cost of the solution.
    pub upper: u64,
}

impl Crossed {
    /// Fails if a solution of cost `upper` refutes the bound `lower`.
    pub fn check(lower: u64, upper: u64) -> Result<(), Self> {
        if lower > upper { Err(Self { lower, upper }) } else { Ok(()) }
    }
}

/// Bounds on the least cost of a model.
pub trait Bounds: Sync {
    /// No model costs less than this.
    fn lower(&self) -> u64;

    /// Only models that cost less than this are of interest; [`INFEASIBLE`] at first.
    fn upper(&self) -> u64;

    /// Whether the searches should log their steps, and give a derivation with each new bound.
    fn wants_proofs(&self) -> bool;

    /// Reports that no model costs less than `lower`.
    fn raise_lower(&self, lower: u64, derivation: Option<Derivation>);

    /// Reports a model of the hard clauses.
    fn offer(&self, model: &Model, cost: u64);

    /// Whether nothing is left to find. That is also so if the bounds have crossed, and whoever reads the result
    /// must then report it.
    fn have_met(&self) -> bool {
        self.lower() >= self.upper()
    }
}

/// Bounds that keep the cheapest model.
pub struct BestModel {
    lower: AtomicU64,
    upper: AtomicU64,
    model: Mutex<Option<Model>>,
    /// The best derivation, if proofs are wanted.
    proof: Option<Strongest>,
}

impl Default for BestModel {
    fn default() -> Self {
        Self::below(INFEASIBLE)
    }
}

impl BestModel {
    /// Bounds that want only models that cost less than `upper`.
    pub fn below(upper: u64) -> Self {
        Self { lower: AtomicU64::new(0), upper: AtomicU64::new(upper), model: Mutex::new(None), proof: None }
    }

    /// Bounds that also keep the derivation of the lower one.
    pub fn with_proofs() -> Self {
        Self { proof: Some(Strongest::default()), ..Self::default() }
    }

    /// Takes that derivation. A bound of 0 has none.
    pub fn take_derivation(&self) -> Option<Derivation> {
        self.proof.as_ref()?.take()
    }

    /// The cheapest model so far, and its cost. Without a model, the upper bound only says which costs are of
    /// interest, so a higher lower bound is no error.
    pub fn best(&self) -> Result<Option<(Model, u64)>, Crossed> {
        let model = self.model.lock().expect("no search panics");
        let Some(model) = model.clone() else { return Ok(None) };
        Crossed::check(self.lower(), self.upper())?;
        Ok(Some((model, self.upper())))
    }
}

impl Bounds for BestModel {
    fn lower(&self) -> u64 {
        self.lower.load(Ordering::SeqCst)
    }

    fn upper(&self) -> u64 {
        self.upper.load(Ordering::SeqCst)
    }

    fn wants_proofs(&self) -> bool {
        self.proof.is_some()
    }

    fn raise_lower(&self, lower: u64, derivation: Option<Derivation>) {
        if let Some(proof) = &self.proof {
            proof.offer(derivation);
        }
        self.lower.fetch_max(lower, Ordering::SeqCst);
    }

    fn offer(&self, model: &Model, cost: u64) {
        let mut best = self.model.lock().expect("no search panics");
        if cost < self.upper.fetch_min(cost, Ordering::SeqCst) {
            *best = Some(model.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_model_refutes_a_lower_bound() {
        let bounds = BestModel::below(4);
        bounds.raise_lower(5, None);
        assert!(bounds.best().unwrap().is_none());
        bounds.offer(&[true].into_iter().collect(), 3);
        assert_eq!(bounds.best().unwrap_err(), Crossed { lower: 5, upper: 3 });
    }
}
