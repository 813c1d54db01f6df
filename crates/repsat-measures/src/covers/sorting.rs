//! Sorting that notices a stop request. A long text has tens of millions of substrings, which take seconds to sort.

use repsat_base::{Limited, Stop};

/// This many items are sorted within a moment.
const AT_ONCE: usize = if cfg!(test) { 4 } else { 1 << 20 };

/// An unstable sort, which splits a long slice at its median and checks for a stop before each part.
pub(super) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K + Copy, stop: &Stop) -> Limited {
    if items.len() <= AT_ONCE {
        items.sort_unstable_by_key(key);
        return Ok(());
    }
    let (lower, _, upper) = items.select_nth_unstable_by_key(items.len() / 2, key);
    [lower, upper].into_iter().try_for_each(|part| stop.check().and_then(|()| sort_by_key(part, key, stop)))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use repsat_base::Cutoff;

    use super::*;

    #[test]
    fn sorts_unless_a_stop_comes_first() {
        let mut rng = fastrand::Rng::with_seed(1);
        let items = (0..200).map(|_| rng.u8(..50)).collect_vec();
        let sorted = |stop: &Stop| {
            let mut items = items.clone();
            sort_by_key(&mut items, |&item| item, stop).map(|()| items)
        };
        assert_eq!(sorted(&Stop::default()), Ok(items.iter().copied().sorted().collect()));
        assert_eq!(sorted(&Stop::default().child_for(10)), Err(Cutoff::Stopped));
    }
}
