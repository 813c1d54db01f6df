//! Sets of cuts, stored so that a superset of a given set is found quickly.

/// A set of the master's cuts, with a bit for each.
pub(super) type CutSet = u128;

/// Sets in the order in which they were added. They are also kept transposed (a bit-sliced index), so that one
/// operation tests 64 of them for a cut.
#[derive(Clone, Default)]
pub(super) struct Frontier {
    sets: Vec<CutSet>,
    /// For each block of 64 sets and each cut, which of those sets hold the cut.
    holders: Vec<[u64; CutSet::BITS as usize]>,
}

const BLOCK: usize = u64::BITS as usize;

impl Frontier {
    pub fn sets(&self) -> &[CutSet] {
        &self.sets
    }

    /// How many blocks a search may have to look at.
    pub fn blocks(&self) -> usize {
        self.holders.len()
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(self.sets()) + size_of_val(self.holders.as_slice())) as u64
    }

    pub fn push(&mut self, set: CutSet) {
        let (block, place) = (self.sets.len() / BLOCK, self.sets.len() % BLOCK);
        self.holders.resize(block + 1, [0; CutSet::BITS as usize]);
        cuts_of(set).for_each(|cut| self.holders[block][cut] |= 1 << place);
        self.sets.push(set);
    }

    /// Whether one of the first `count` sets holds all of `wanted`.
    pub fn has_superset(&self, wanted: CutSet, count: usize) -> bool {
        (0..count.div_ceil(BLOCK)).rev().any(|block| {
            let counted = u64::MAX >> ((block + 1) * BLOCK).saturating_sub(count);
            let narrow = |left: u64, cut: usize| Some(left & self.holders[block][cut]).filter(|&left| left != 0);
            cuts_of(wanted).try_fold(counted, narrow).is_some()
        })
    }
}

fn cuts_of(set: CutSet) -> impl Iterator<Item = usize> {
    // The halves are quicker to take apart than the whole.
    let bits = |mut half: u64, first: usize| {
        std::iter::from_fn(move || {
            let bit = (half != 0).then(|| first + half.trailing_zeros() as usize)?;
            half &= half - 1;
            Some(bit)
        })
    };
    bits((set >> BLOCK) as u64, BLOCK).chain(bits(set as u64, 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_superset_exactly_if_one_of_the_first_sets_is_one() {
        let (mut rng, mut frontier, mut found) = (fastrand::Rng::with_seed(1), Frontier::default(), 0);
        for _ in 0..300 {
            frontier.push(rng.u128(..));
            let wanted = (0..rng.usize(..12)).fold(0, |set, _| set | 1 << rng.u32(..CutSet::BITS));
            let count = rng.usize(..=frontier.sets().len());
            let expected = frontier.sets()[..count].iter().any(|set| set & wanted == wanted);
            assert_eq!(frontier.has_superset(wanted, count), expected);
            found += usize::from(expected);
        }
        assert!((50..250).contains(&found), "{found}");
    }
}
