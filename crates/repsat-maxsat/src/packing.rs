//! Finding many disjoint sets. If each must be hit, their number is a lower bound.

const NOBODY: u32 = u32::MAX;

/// The indices, ascending, of pairwise disjoint sets. Each set must be ascending and not empty.
///
/// Starts greedily, by size and then by last element, which is optimal for intervals of one size.
/// Then for `passes` rounds, a set that meets only one chosen set may take its place, which
/// sooner or later makes room for another.
pub fn pack(sets: &[&[u32]], passes: usize, seed: u64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..sets.len()).collect();
    order.sort_by_key(|&set| (sets[set].len().ilog2(), sets[set].last()));
    let universe = sets.iter().filter_map(|set| set.last()).max().map_or(0, |&last| last as usize + 1);
    let mut holders = vec![NOBODY; universe];
    let mut rng = fastrand::Rng::with_seed(seed);
    for pass in 0..=passes {
        for &set in &order {
            let mut rivals =
                sets[set].iter().map(|&element| holders[element as usize]).filter(|&holder| holder != NOBODY);
            if let Some(rival) = rivals.next() {
                let (size, rival_size) = (sets[set].len(), sets[rival as usize].len());
                // Small sets leave more room, so the last rounds take no others.
                let is_welcome =
                    size < rival_size || pass + 3 < passes && rng.usize(..2 * size * size) < rival_size * rival_size;
                if pass == 0 || rival as usize == set || !is_welcome || rivals.any(|other| other != rival) {
                    continue;
                }
                sets[rival as usize].iter().for_each(|&element| holders[element as usize] = NOBODY);
            }
            sets[set].iter().for_each(|&element| holders[element as usize] = set as u32);
        }
    }
    (0..sets.len()).filter(|&set| holders[sets[set][0] as usize] == set as u32).collect()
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
