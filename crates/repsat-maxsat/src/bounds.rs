//! What searches on one formula tell each other.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use repsat_wcnf::Model;

/// The cost of a formula without a model. No sum of weights reaches it.
pub const INFEASIBLE: u64 = u64::MAX;

/// Bounds on the least cost of a model.
pub trait Bounds: Sync {
    /// No model costs less than this.
    fn lower(&self) -> u64;

    /// Only models that cost less than this are of interest; [`INFEASIBLE`] at first.
    fn upper(&self) -> u64;

    /// Reports that no model costs less than `lower`.
    fn raise_lower(&self, lower: u64);

    /// Reports a model of the hard clauses.
    fn offer(&self, model: &Model, cost: u64);

    /// Whether nothing is left to find.
    fn have_met(&self) -> bool {
        self.lower() >= self.upper()
    }
}

/// Bounds that keep the cheapest model.
#[derive(Debug)]
pub struct BestModel {
    lower: AtomicU64,
    upper: AtomicU64,
    model: Mutex<Option<Model>>,
}

impl Default for BestModel {
    fn default() -> Self {
        Self::below(INFEASIBLE)
    }
}

impl BestModel {
    /// Bounds that want only models that cost less than `upper`.
    pub fn below(upper: u64) -> Self {
        Self { lower: AtomicU64::new(0), upper: AtomicU64::new(upper), model: Mutex::new(None) }
    }

    /// The cheapest model so far, and its cost.
    pub fn best(&self) -> Option<(Model, u64)> {
        let model = self.model.lock().expect("no search panics");
        model.clone().map(|model| (model, self.upper()))
    }
}

impl Bounds for BestModel {
    fn lower(&self) -> u64 {
        self.lower.load(Ordering::SeqCst)
    }

    fn upper(&self) -> u64 {
        self.upper.load(Ordering::SeqCst)
    }

    fn raise_lower(&self, lower: u64) {
        self.lower.fetch_max(lower, Ordering::SeqCst);
    }

    fn offer(&self, model: &Model, cost: u64) {
        let mut best = self.model.lock().expect("no search panics");
        if cost < self.upper.fetch_min(cost, Ordering::SeqCst) {
            *best = Some(model.clone());
        }
    }
}
