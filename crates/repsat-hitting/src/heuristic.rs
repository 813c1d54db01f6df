//! Small hitting sets by greedy choice and local search.

use std::collections::BinaryHeap;

use repsat_base::Stop;
use repsat_scheduler::{Work, spend};

use crate::Sets;

/// The quick methods are worth this many passes over the problem: the packing in all, and local search after its
/// last gain.
pub(crate) const PASSES: usize = 10;

/// The usual `patience` for [`LocalSearch::run`].
pub(crate) fn patience(sets: &Sets) -> u64 {
    (PASSES * sets.total_size()) as u64
}

/// A hitting set in one pass: the last element of each set that is still missed.
pub fn first_fit(sets: &Sets) -> Vec<u32> {
    let mut is_chosen = vec![false; sets.universe()];
    for set in sets.iter() {
        is_chosen[set[set.len() - 1] as usize] |= !set.iter().any(|&element| is_chosen[element as usize]);
    }
    (0..is_chosen.len() as u32).filter(|&element| is_chosen[element as usize]).collect()
}

/// Local search with row weighting: keep one element fewer than the best hitting set, swap elements, and make the
/// sets that stay missed weigh more (after Gao et al., 2015). The element to remove is picked from a sample. That
/// always includes the elements that the last addition has made less needed, so it works on large problems too.
pub struct LocalSearch<'a> {
    sets: &'a Sets,
    sets_of: &'a Sets,
    chosen: IndexSet,
    missed: IndexSet,
    /// Per set, how many chosen elements it has, and their XOR. If there is only one, the XOR is that element.
    hits: Vec<(u32, u32)>,
    weights: Vec<i64>,
    /// Per element, the weight of the sets that adding it would newly hit. For a chosen one, it is minus the weight
    /// of those that removing it would miss.
    gains: Vec<i64>,
    flipped_at: Vec<u64>,
    /// The chosen elements that the last addition made less needed.
    relieved: Vec<u32>,
    step: u64,
    /// Entries visited so far: a measure of work that is the same in every run.
    work: u64,
    rng: fastrand::Rng,
}

impl<'a> LocalSearch<'a> {
    /// How many chosen elements compete for each removal.
    const SAMPLE: usize = 50;

    /// Starts from `start`, and then greedily adds the element that hits the most missed sets.
    pub fn new(sets: &'a Sets, sets_of: &'a Sets, start: impl Iterator<Item = u32>) -> Self {
        let mut search = Self {
            sets,
            sets_of,
            chosen: IndexSet::new(sets_of.len()),
            missed: IndexSet::new(sets.len()),
            hits: vec![(0, 0); sets.len()],
            weights: vec![1; sets.len()],
            gains: sets_of.iter().map(|sets| sets.len() as i64).collect(),
            flipped_at: vec![0; sets_of.len()],
            relieved: Vec::new(),
            step: 0,
            work: 0,
            rng: fastrand::Rng::with_seed(0),
        };
        (0..sets.len() as u32).for_each(|set| search.missed.insert(set));
        start.for_each(|element| search.add(element));
        let mut by_gain: BinaryHeap<(i64, u32)> = search.gains.iter().copied().zip(0..).collect();
        while let Some((stale, element)) = by_gain.pop().filter(|_| !search.missed.members.is_empty()) {
            match search.gains[element as usize] {
                gain if gain == stale => search.add(element),
                gain if gain > 0 => by_gain.push((gain, element)),
                _ => {}
            }
        }
        for element in search.chosen.members.clone() {
            if search.gains[element as usize] == 0 {
                search.remove(element);
            }
        }
        search
    }

    /// The smallest hitting set met before `patience` units of work pass without a better one,
    /// or one of size `enough` is found.
    pub fn run(mut self, enough: usize, patience: u64, stop: &Stop) -> Vec<u32> {
        let mut best = self.chosen.members.clone();
        let mut end = self.work + patience;
        let mut last_added = u32::MAX;
        while best.len() > enough.max(1) && self.work < end && !stop.is_requested() {
            self.step += 1;
            if self.missed.members.is_empty() {
                if self.chosen.members.len() < best.len() {
                    best.clone_from(&self.chosen.members);
                    end = self.work + patience;
                }
                self.remove_cheapest(u32::MAX);
                continue;
            }
            let removed = self.remove_cheapest(last_added);
            let target = self.missed.members[self.rng.usize(..self.missed.members.len())];
            let candidates = self.sets[target as usize].iter().copied();
            last_added =
                candidates.max_by_key(|&element| (element != removed, self.merit(element))).expect("no set is empty");
            self.add(last_added);
            self.weigh_missed_sets();
        }
        spend(Work::lookups(self.work as usize));
        best.sort_unstable();
        best
    }

    /// Ties go to the element that has been left alone the longest.
    fn merit(&self, element: u32) -> (i64, std::cmp::Reverse<u64>) {
        (self.gains[element as usize], std::cmp::Reverse(self.flipped_at[element as usize]))
    }

    fn remove_cheapest(&mut self, spared: u32) -> u32 {
        let members = &self.chosen.members;
        let mut rng = self.rng.fork();
        let sample = (0..members.len().min(Self::SAMPLE))
            .map(|i| members[if members.len() > Self::SAMPLE { rng.usize(..members.len()) } else { i }]);
        let cheapest =
            sample.chain(self.relieved.iter().copied()).max_by_key(|&element| (element != spared, self.merit(element)));
        let cheapest = cheapest.expect("the search ends before it would keep no element");
        self.work += members.len().min(Self::SAMPLE) as u64;
        self.remove(cheapest);
        cheapest
    }

    fn weigh_missed_sets(&mut self) {
        for i in 0..self.missed.members.len() {
            let set = self.missed.members[i];
            self.weights[set as usize] += 1;
            self.shift_gains(set, 1);
        }
    }

    fn shift_gains(&mut self, set: u32, change: i64) {
        let elements = &self.sets[set as usize];
        self.work += elements.len() as u64;
        elements.iter().for_each(|&element| self.gains[element as usize] += change);
    }

    fn add(&mut self, element: u32) {
        self.relieved.clear();
        let gain = self.gains[element as usize];
        for &set in &self.sets_of[element as usize] {
            let (count, only) = self.hits[set as usize];
            let weight = self.weights[set as usize];
            self.hits[set as usize] = (count + 1, only ^ element);
            if count == 0 {
                self.missed.remove(set);
                self.shift_gains(set, -weight);
            } else if count == 1 {
                self.gains[only as usize] += weight;
                self.relieved.push(only);
            }
        }
        self.chosen.insert(element);
        self.note_flip(element, gain);
    }

    fn remove(&mut self, element: u32) {
        let gain = self.gains[element as usize];
        for &set in &self.sets_of[element as usize] {
            let (count, all) = self.hits[set as usize];
            let weight = self.weights[set as usize];
            self.hits[set as usize] = (count - 1, all ^ element);
            if count == 1 {
                self.missed.insert(set);
                self.shift_gains(set, weight);
            } else if count == 2 {
                self.gains[(all ^ element) as usize] -= weight;
            }
        }
        self.chosen.remove(element);
        self.relieved.retain(|&other| other != element);
        self.note_flip(element, gain);
    }

    fn note_flip(&mut self, element: u32, gain: i64) {
        self.gains[element as usize] = -gain;
        self.flipped_at[element as usize] = self.step;
        self.work += self.sets_of[element as usize].len() as u64;
    }
}

/// A set of small integers with insertion, removal and random choice in constant time.
struct IndexSet {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl IndexSet {
    fn new(universe: usize) -> Self {
        Self { members: Vec::new(), places: vec![0; universe] }
    }

    fn insert(&mut self, member: u32) {
        self.places[member as usize] = self.members.len() as u32;
        self.members.push(member);
    }

    fn remove(&mut self, member: u32) {
        let place = self.places[member as usize];
        self.members.swap_remove(place as usize);
        if let Some(&moved) = self.members.get(place as usize) {
            self.places[moved as usize] = place;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{is_hit, optimum, random_sets};

    #[test]
    fn finds_smallest_hitting_sets_of_small_problems() {
        for sets in random_sets(500, 12) {
            let sets_of = sets.transposed();
            let found = LocalSearch::new(&sets, &sets_of, std::iter::empty()).run(0, 20_000, &Stop::default());
            assert!(is_hit(&sets, found.iter().map(|element| 1 << element).sum()));
            assert_eq!(found.len(), optimum(&sets),);
        }
    }
}
