//! How large a share of the cores a worker gets, and when it has stalled.
//!
//! A heuristic is *reviewed* after each step, and an exact worker whenever it has spent its budget. The budget then
//! doubles, so a review always looks at the latest half of a worker's work.
//!
//! The shares are kept by stride scheduling. A worker's *pass* is its virtual time: it grows by the worker's work
//! divided by its weight, and the lowest pass runs next. Every worker starts with the full weight, and an exact
//! worker with good prospects keeps it. Any other weight is halved by each review in a row that finds little gain,
//! down to 1. But a worker that gains at some fraction of the best rate keeps at least that fraction of the full
//! weight.

use crate::{Prospect, Work};

pub(crate) const FULL_WEIGHT: f64 = 16.0;

/// The amounts of work that steer a search. Only tests change them.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    /// The work after which a step may be paused.
    pub turn: Work,
    /// The budget of a first step, for each part of the witness.
    pub first_budget: Work,
    /// A heuristic has stalled once a step of this much work has gained little.
    pub patience: Work,
    /// The same for an exact worker with slight prospects.
    pub long_patience: Work,
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            turn: Work(4_000_000),
            first_budget: Work::moves(32),
            patience: Work(400_000_000),
            long_patience: Work(8_000_000_000),
        }
    }
}

impl Pace {
    /// The sweeps of annealing that a first step has the budget for. A sweep makes one move for each part.
    pub fn first_sweeps(&self) -> usize {
        self.first_budget.count(Work::moves(1))
    }
}

/// What the scheduler has seen of a worker.
#[derive(Default)]
pub(crate) struct Standing {
    pub pass: f64,
    /// The budget of its next step, or 0 before the first.
    pub budget: Work,
    /// The work since the last review.
    work: Work,
    /// The total gain up to the last review.
    gain: usize,
    /// The gain per work at the last review.
    pub rate: f64,
    /// How many of the latest reviews have found little gain.
    idle_reviews: i32,
    /// The largest budget that it has spent with little gain, if there is one.
    pub spent_in_vain: Option<Work>,
}

impl Standing {
    /// Advances the pass for `work`. `best_rate` is the highest gain per work among the steps that are under way.
    pub fn charge(&mut self, work: Work, prospect: Option<Prospect>, best_rate: f64) {
        let earned = if self.rate > 0.0 { self.rate / best_rate } else { 0.0 };
        let part = if prospect == Some(Prospect::Good) { 1.0 } else { earned.max(0.5_f64.powi(self.idle_reviews)) };
        self.pass += work.0 as f64 / (part * FULL_WEIGHT).max(1.0);
        self.work = self.work + work;
    }

    pub fn has_spent_its_budget(&self) -> bool {
        self.work >= self.budget
    }

    /// Judges the work since the last review, and doubles the budget. `gain` is the worker's total so far, and the
    /// worker is idle if at most `little` of that is new. A step may spend its budget on each of its `cores`.
    pub fn review(&mut self, gain: usize, little: usize, cores: usize) {
        let (recent, work) = (gain - std::mem::replace(&mut self.gain, gain), std::mem::take(&mut self.work));
        self.rate = recent as f64 / work.0.max(1) as f64;
        let work = Work(work.0 / cores as u64);
        self.idle_reviews = if recent <= little { self.idle_reviews.saturating_add(1) } else { 0 };
        self.spent_in_vain = self.spent_in_vain.max((self.idle_reviews > 0).then_some(self.budget.max(work)));
        self.budget = work.max(self.budget * 2);
    }

    pub fn has_stalled(&self, prospect: Option<Prospect>, pace: &Pace) -> bool {
        match prospect {
            Some(Prospect::Good) => false,
            Some(_) => self.spent_in_vain >= Some(pace.long_patience),
            None => self.spent_in_vain >= Some(pace.patience),
        }
    }
}
