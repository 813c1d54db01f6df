//! Shrinking a large hitting set by simulated annealing.
//!
//! A sweep takes each chosen element out in turn. If some sets are then missed, it puts in a random element that
//! hits them all. Now and then it puts in a further one. Sweeps go through the elements in order, so unlike random
//! moves they stay within the processor's caches.

use repsat_base::Stop;
use repsat_scheduler::{Cooling, Work, spend};

use crate::Sets;

/// Anneals the hitting set `start` for `sweeps` sweeps. Returns the result, or `start` if that is no larger.
pub(crate) fn anneal(sets: &Sets, sets_of: &Sets, start: &[u32], sweeps: usize, stop: &Stop) -> Vec<u32> {
    let (is_chosen, hits) = (vec![false; sets_of.len()], vec![0; sets.len()]);
    let rng = fastrand::Rng::with_seed(sweeps as u64);
    let mut annealing = Annealing { sets, sets_of, is_chosen, hits, missed: Vec::new(), rng };
    start.iter().for_each(|&element| annealing.add(element));
    for sweep in Cooling::MILD.plan(sets_of.len(), sweeps).take_while(|_| !stop.is_requested()) {
        annealing.sweep(sweep.uphill);
    }
    annealing.sweep(0.0);
    let chosen: Vec<u32> = (0..sets_of.len() as u32).filter(|&element| annealing.is_chosen[element as usize]).collect();
    if chosen.len() < start.len() { chosen } else { start.to_vec() }
}

struct Annealing<'a> {
    sets: &'a Sets,
    sets_of: &'a Sets,
    is_chosen: Vec<bool>,
    /// Per set, how many chosen elements it has.
    hits: Vec<u32>,
    /// The sets that the last removal left without a chosen element.
    missed: Vec<u32>,
    rng: fastrand::Rng,
}

impl Annealing<'_> {
    /// Each element that is not chosen is put in with the probability `uphill`.
    fn sweep(&mut self, uphill: f64) {
        spend(Work::lookups(self.sets.total_size()));
        let threshold = (uphill * f64::from(u32::MAX)) as u32;
        for element in 0..self.is_chosen.len() as u32 {
            if self.is_chosen[element as usize] {
                self.remove(element);
                self.replacement().into_iter().for_each(|other| self.add(other));
            } else if self.rng.u32(..) < threshold {
                self.add(element);
            }
        }
    }

    fn replacement(&mut self) -> Option<u32> {
        let (&first, others) = self.missed.split_first()?;
        let hits_all = |element: &&u32| others.iter().all(|set| self.sets_of[**element as usize].contains(set));
        let candidates = (1..).zip(self.sets[first as usize].iter().filter(hits_all));
        candidates.filter(|&(count, _)| count == 1 || self.rng.u32(..count) == 0).last().map(|(_, &element)| element)
    }

    fn add(&mut self, element: u32) {
        self.is_chosen[element as usize] = true;
        self.sets_of[element as usize].iter().for_each(|&set| self.hits[set as usize] += 1);
    }

    fn remove(&mut self, element: u32) {
        self.is_chosen[element as usize] = false;
        self.missed.clear();
        for &set in &self.sets_of[element as usize] {
            self.hits[set as usize] -= 1;
            self.missed.extend((self.hits[set as usize] == 0).then_some(set));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{is_hit, optimum, random_sets};

    #[test]
    fn keeps_every_set_hit_and_mostly_finds_the_optimum() {
        let is_optimal = |sets: &&Sets| {
            let all: Vec<u32> = (0..sets.universe() as u32).collect();
            let found = anneal(sets, &sets.transposed(), &all, 200, &Stop::default());
            assert!(is_hit(sets, found.iter().map(|element| 1 << element).sum()));
            found.len() == optimum(sets)
        };
        assert!(random_sets(300, 12).iter().filter(is_optimal).count() > 240);
    }
}
