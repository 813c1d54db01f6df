//! Shortest addition chains: 1 = a₀ < a₁ < … < aᵣ = n, each the sum of two earlier ones.
//!
//! The search tries each length in turn and all chains of it, so the first that it finds is a
//! shortest. It leaves out only what cannot grow to n in the steps that are left.

use repsat_base::Stop;
use repsat_scheduler::{Work, spend};

/// A search for one number, which can be resumed at the length that it has reached.
pub(super) struct ChainSearch {
    target: u64,
    /// No chain has fewer steps.
    pub steps: usize,
}

impl ChainSearch {
    pub fn new(target: usize) -> Self {
        Self { target: target as u64, steps: target.next_power_of_two().ilog2() as usize }
    }

    /// The steps of the binary method, which no shortest chain exceeds.
    pub fn most_steps(&self) -> usize {
        (self.target.ilog2() + self.target.count_ones() - 1) as usize
    }

    /// A shortest chain, unless a stop is requested first.
    pub fn finish(&mut self, stop: &Stop) -> Option<Vec<u64>> {
        loop {
            let mut attempt = Attempt { target: self.target, chain: vec![1], sums: Vec::new(), stop };
            if attempt.extend(self.steps)? {
                return Some(attempt.chain);
            }
            self.steps += 1;
        }
    }
}

struct Attempt<'a> {
    target: u64,
    chain: Vec<u64>,
    /// The next numbers that are yet to be tried, for each depth in turn.
    sums: Vec<u64>,
    stop: &'a Stop,
}

impl Attempt<'_> {
    /// Whether `steps` more reach the target, given that fewer do not. `None` after a stop.
    fn extend(&mut self, steps: usize) -> Option<bool> {
        let last = self.chain[self.chain.len() - 1];
        if steps == 0 {
            return Some(last == self.target);
        }
        spend(Work::lookups(self.chain.len()));
        self.stop.check().ok()?;
        let first = self.sums.len();
        for (place, &larger) in self.chain.iter().enumerate().rev().take_while(|&(_, &larger)| 2 * larger > last) {
            for sum in self.chain[..=place].iter().rev().map(|smaller| larger + smaller) {
                if sum <= last || sum << (steps - 1) < self.target {
                    break;
                }
                if self.can_reach(last, sum, steps - 1) && !self.sums[first..].contains(&sum) {
                    self.sums.push(sum);
                }
            }
        }
        for place in first..self.sums.len() {
            self.chain.push(self.sums[place]);
            if self.extend(steps - 1)? {
                return Some(true);
            }
            self.chain.pop();
        }
        self.sums.truncate(first);
        Some(false)
    }

    /// Whether a chain that ends with `before` and `last` might reach the target in `steps` more. Either every
    /// further step doubles, or some step adds at most the second-last number. That is `before` for the next step,
    /// and half of the last number after a doubling.
    fn can_reach(&self, before: u64, last: u64, steps: usize) -> bool {
        let only_doubling = last << steps == self.target;
        let otherwise =
            steps > 0 && last < self.target && (2 * (last + before)).max(3 * last) << (steps - 1) >= 2 * self.target;
        only_doubling || otherwise
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every ascending chain of up to eight steps.
    fn note_all(chain: &mut Vec<usize>, fewest: &mut [usize]) {
        let last = chain[chain.len() - 1];
        fewest[last] = fewest[last].min(chain.len() - 1);
        let sums: std::collections::BTreeSet<usize> =
            itertools::iproduct!(&*chain, &*chain).map(|(a, b)| a + b).collect();
        for &sum in sums.range(last + 1..).take(if chain.len() < 9 { usize::MAX } else { 0 }) {
            chain.push(sum);
            note_all(chain, fewest);
            chain.pop();
        }
    }

    #[test]
    fn agrees_with_listing_every_chain() {
        let mut fewest = vec![9; 257];
        note_all(&mut vec![1], &mut fewest);
        for (target, &fewest) in fewest.iter().enumerate().skip(1) {
            let mut search = ChainSearch::new(target);
            let chain = search.finish(&Stop::default()).unwrap();
            assert_eq!(
                (search.steps.min(9), chain.len(), chain[search.steps]),
                (fewest, search.steps + 1, target as u64)
            );
            assert!(search.steps <= search.most_steps());
            assert!(chain[1..].iter().all(|sum| chain.iter().any(|part| part < sum && chain.contains(&(sum - part)))));
        }
    }
}
