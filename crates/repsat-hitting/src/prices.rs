//! Bounding a large problem by its linear program, with a first-order method that needs no basis matrix.
//!
//! Give each set a price (a dual value) of at least 0. An element's *load* is the sum of the prices of its sets, so
//! the loads of a hitting set add up to at least the sum of all prices. Under any prices, that sum minus the total
//! by which the loads exceed 1 is therefore a lower bound (the Lagrangian bound). The best prices solve the dual
//! program, and primal–dual steps approach them (Pock and Chambolle, 2011). The bound is computed in integers.

use rayon::prelude::*;
use repsat_base::Stop;
use repsat_proof::{Derivation, Lemma, Log};
use repsat_scheduler::{Work, spend};

use crate::Sets;
use crate::simplex::UNIT;

const LINES_PER_TASK: usize = 1 << 13;

pub(crate) struct SetPrices<'a> {
    sets: &'a Sets,
    sets_of: &'a Sets,
    prices: Vec<f32>,
    /// How much of each element the fractional hitting set has.
    amounts: Vec<f32>,
    /// The same, extrapolated by one further step.
    leading: Vec<f32>,
}

impl<'a> SetPrices<'a> {
    pub fn new(sets: &'a Sets, sets_of: &'a Sets) -> Self {
        let [prices, amounts, leading] = [sets, sets_of, sets_of].map(|lines| vec![0.0; lines.len()]);
        Self { sets, sets_of, prices, amounts, leading }
    }

    /// Makes `rounds` rounds, and returns the best bound. That is read off ever more rarely, at the square numbers.
    pub fn improve(&mut self, rounds: usize, log: &Log, stop: &Stop) -> (usize, Option<Derivation>) {
        let mut best = (0, None);
        for round in (1..=rounds).take_while(|_| !stop.is_requested()) {
            self.round();
            if round == rounds || round == round.isqrt().pow(2) {
                best = std::cmp::max_by_key(best, self.bound(log), |&(bound, _)| bound);
            }
        }
        best
    }

    /// The elements of which the fractional hitting set has more than half.
    pub fn likely(&self) -> impl Iterator<Item = u32> + '_ {
        (0..).zip(&self.amounts).filter(|&(_, &amount)| amount > 0.5).map(|(element, _)| element)
    }

    fn round(&mut self) {
        spend(Work::lookups(self.sets.total_size()));
        let sum = |line: &[u32], values: &[f32]| line.iter().map(|&entry| values[entry as usize]).sum::<f32>();
        let elements = self.amounts.par_iter_mut().zip(&mut self.leading).enumerate().with_min_len(LINES_PER_TASK);
        elements.for_each(|(element, (amount, leading))| {
            let sets = &self.sets_of[element];
            let moved = (*amount + (sum(sets, &self.prices) - 1.0) / sets.len().max(1) as f32).clamp(0.0, 1.0);
            *leading = 2.0 * moved - std::mem::replace(amount, moved);
        });
        self.prices.par_iter_mut().enumerate().with_min_len(LINES_PER_TASK).for_each(|(set, price)| {
            let elements = &self.sets[set];
            *price = (*price + (1.0 - sum(elements, &self.leading)) / elements.len() as f32).max(0.0);
        });
    }

    fn bound(&self, log: &Log) -> (usize, Option<Derivation>) {
        let prices: Vec<u64> = self.prices.iter().map(|price| (price.min(1.0) * UNIT as f32) as u64).collect();
        let load = |sets: &[u32]| sets.iter().map(|&set| prices[set as usize]).sum::<u64>();
        let excess: u64 = self.sets_of.iter().map(|sets| load(sets).saturating_sub(UNIT)).sum();
        let bound = prices.iter().sum::<u64>().saturating_sub(excess).div_ceil(UNIT);
        let priced = prices.into_iter().zip((0..).map(Lemma::Given)).filter(|&(price, _)| price > 0);
        (bound as usize, log.conclude(bound, UNIT, priced))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{optimum, random_sets};

    #[test]
    fn the_bound_is_never_above_the_optimum_and_mostly_meets_it() {
        let meets = |sets: &&Sets| {
            let bound = SetPrices::new(sets, &sets.transposed()).improve(300, &Log::default(), &Stop::default()).0;
            assert!(bound <= optimum(sets), "{sets:?}");
            bound == optimum(sets)
        };
        assert!(random_sets(300, 14).iter().filter(meets).count() > 200);
    }
}
