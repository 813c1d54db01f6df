//! Finding many disjoint sets. If each must be hit, their number is a lower bound.
//!
//! A greedy pass goes by size and then by last element, which is optimal for intervals of one size.
//! In later passes, a set that meets only one chosen set may take its place, which sooner or later
//! makes room for another. Each element has at most one holder, so the sets are always disjoint.

/// Small sets leave more room, so in the last this many passes a set is replaced only by a smaller one.
const SHRINKING_PASSES: usize = 4;

/// The indices, ascending, of pairwise disjoint sets. Each set must be ascending and not empty.
pub fn pack(sets: &[&[u32]], passes: usize, seed: u64) -> Vec<usize> {
    debug_assert!(sets.iter().all(|set| !set.is_empty() && set.is_sorted()));
    let mut order: Vec<usize> = (0..sets.len()).collect();
    order.sort_by_key(|&set| (sets[set].len().ilog2(), sets[set].last()));
    let (mut packing, mut rng) = (Packing::new(sets), fastrand::Rng::with_seed(seed));
    for &set in &order {
        if packing.rivals(set).next().is_none() {
            packing.choose(set);
        }
    }
    for passes_left in (1..=passes).rev() {
        for &set in &order {
            packing.try_swap(set, |size, rival_size| {
                size < rival_size || passes_left > SHRINKING_PASSES && is_lucky(size, rival_size, &mut rng)
            });
        }
    }
    let chosen: Vec<usize> = (0..sets.len()).filter(|&set| packing.is_chosen(set)).collect();
    debug_assert!(chosen.iter().all(|&set| packing.rivals(set).all(|holder| holder == set)));
    chosen
}

/// A set of the same size wins half of the time, and a larger one ever more rarely.
fn is_lucky(size: usize, rival_size: usize, rng: &mut fastrand::Rng) -> bool {
    rng.usize(..2 * size * size) < rival_size * rival_size
}

struct Packing<'a> {
    sets: &'a [&'a [u32]],
    /// For each element, the chosen set that has it.
    holders: Vec<u32>,
}

impl<'a> Packing<'a> {
    const NOBODY: u32 = u32::MAX;

    fn new(sets: &'a [&'a [u32]]) -> Self {
        let universe = sets.iter().filter_map(|set| set.last()).max().map_or(0, |&last| last as usize + 1);
        Self { sets, holders: vec![Self::NOBODY; universe] }
    }

    fn is_chosen(&self, set: usize) -> bool {
        self.holders[self.sets[set][0] as usize] == set as u32
    }

    /// The chosen sets that meet `set`, once for each element that they share.
    fn rivals(&self, set: usize) -> impl Iterator<Item = usize> {
        let holders = self.sets[set].iter().map(|&element| self.holders[element as usize]);
        holders.filter(|&holder| holder != Self::NOBODY).map(|holder| holder as usize)
    }

    /// Chooses `set` if it meets no chosen set. If it meets just one, it replaces that if `is_welcome` accepts
    /// their sizes.
    fn try_swap(&mut self, set: usize, is_welcome: impl FnOnce(usize, usize) -> bool) {
        let Some(rival) = self.rivals(set).next() else { return self.choose(set) };
        let is_welcome = is_welcome(self.sets[set].len(), self.sets[rival].len());
        if is_welcome && rival != set && self.rivals(set).all(|other| other == rival) {
            self.hand_over(rival, Self::NOBODY);
            self.choose(set);
        }
    }

    fn choose(&mut self, set: usize) {
        self.hand_over(set, set as u32);
    }

    fn hand_over(&mut self, set: usize, holder: u32) {
        self.sets[set].iter().for_each(|&element| self.holders[element as usize] = holder);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sets_are_disjoint_and_swaps_only_add_to_them() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut gained = 0;
        for seed in 0..200 {
            let sets: Vec<Vec<u32>> = (0..40)
                .map(|_| {
                    let last = rng.u32(30..50);
                    (0..30).filter(|_| rng.u8(..12) == 0).chain([last]).collect()
                })
                .collect();
            let sets: Vec<&[u32]> = sets.iter().map(Vec::as_slice).collect();
            let [greedy, improved] = [0, 20].map(|passes| pack(&sets, passes, seed));
            let elements: Vec<u32> = improved.iter().flat_map(|&set| sets[set]).copied().collect();
            assert_eq!(elements.len(), elements.iter().collect::<std::collections::HashSet<_>>().len());
            gained += improved.len().checked_sub(greedy.len()).unwrap();
        }
        assert!(gained > 0);
    }
}
