//! Seeded problems and brute force for this crate's tests.

use crate::Sets;

/// Families of non-empty sets over at most `universe` ≤ 32 elements, from sparse to dense.
pub fn random_sets(count: usize, universe: u32) -> Vec<Sets> {
    let mut rng = fastrand::Rng::with_seed(u64::from(universe));
    let mut family = || {
        let (elements, width) = (rng.u32(universe / 2..=universe), rng.usize(2..6));
        let set = |_| {
            let mut set: Vec<u32> = (0..width).map(|_| rng.u32(..elements)).collect();
            set.sort_unstable();
            set.dedup();
            set
        };
        (0..fastrand::Rng::with_seed(elements as u64 * 7 + width as u64).u32(..5 * universe)).map(set).collect()
    };
    (0..count).map(|_| family()).collect()
}

/// Whether the elements whose bits are set hit every set.
pub fn is_hit(sets: &Sets, bits: u32) -> bool {
    sets.iter().all(|set| set.iter().any(|element| bits >> element & 1 == 1))
}

/// The size of a smallest hitting set, by trying each element of a set that is not yet hit.
pub fn optimum(sets: &Sets) -> usize {
    fn fits(sets: &Sets, bits: u32, more: usize) -> bool {
        match sets.iter().find(|set| set.iter().all(|element| bits >> element & 1 == 0)) {
            None => true,
            Some(missed) => more > 0 && missed.iter().any(|element| fits(sets, bits | 1 << element, more - 1)),
        }
    }
    (0..).find(|&size| fits(sets, 0, size)).unwrap()
}
