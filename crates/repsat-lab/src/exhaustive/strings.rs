//! The strings of a search, in order. A string is its letters' numbers, from 0.

use crate::grid::Shard;

pub(super) const LETTERS: usize = 26;

/// The strings are dealt out to the shards by their prefixes, or *units*. Those have the least length at which
/// there are this many.
const LEAST_UNITS: f64 = 4096.0;

/// The strings of one length.
#[derive(Clone, Copy)]
pub(super) struct Strings {
    pub alphabet: usize,
    pub length: usize,
    /// Whether to list only the strings whose letters first appear in alphabetical order, one for each renaming class.
    pub are_canonical: bool,
}

impl Strings {
    /// About how many there are in `shard`.
    pub fn count(self, shard: Shard) -> f64 {
        self.units(shard).map(|unit| self.completions(letters_in(&unit).into(), self.length - unit.len())).sum()
    }

    /// The strings of `shard`, from `first` on.
    pub fn from(self, shard: Shard, first: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        self.units(shard).filter(move |unit| unit[..] >= first[..unit.len()]).flat_map(move |unit| {
            let fixed = unit.len();
            let lowest = unit.into_iter().chain(std::iter::repeat(0)).take(self.length).collect::<Vec<u8>>();
            std::iter::successors(Some(lowest.max(first.to_vec())), move |string| self.after(string, fixed))
        })
    }

    /// Whether `string` is one of them.
    pub fn has(self, string: &[u8]) -> bool {
        string.len() == self.length && (0..string.len()).all(|end| string[end] < self.choices(&string[..end]))
    }

    fn units(self, shard: Shard) -> impl Iterator<Item = Vec<u8>> {
        let length = (1..self.length).find(|&length| self.completions(0, length) >= LEAST_UNITS).unwrap_or(self.length);
        let all = std::iter::successors(Some(vec![0; length]), move |unit| self.after(unit, 0));
        (0..).zip(all).filter(move |&(number, _)| shard.contains(number)).map(|(_, unit)| unit)
    }

    /// How many letters may follow `prefix`.
    fn choices(self, prefix: &[u8]) -> u8 {
        let all = self.alphabet as u8;
        if self.are_canonical { all.min(letters_in(prefix) + 1) } else { all }
    }

    /// In how many ways `more` letters may follow a prefix that has `used` different ones.
    fn completions(self, used: usize, more: usize) -> f64 {
        if !self.are_canonical {
            return (self.alphabet as f64).powi(more as i32);
        }
        let mut ways = vec![1.0; self.alphabet + 1];
        for _ in 0..more {
            (0..ways.len()).for_each(|used| ways[used] = used as f64 * ways[used] + ways.get(used + 1).unwrap_or(&0.0));
        }
        ways[used]
    }

    /// The next string with the same first `fixed` letters.
    fn after(self, string: &[u8], fixed: usize) -> Option<Vec<u8>> {
        let place = (fixed..string.len()).rfind(|&place| string[place] + 1 < self.choices(&string[..place]))?;
        let mut next = string.to_vec();
        next[place] += 1;
        next[place + 1..].fill(0);
        Some(next)
    }
}

/// The number of distinct letters of a string whose letters first appear in order.
pub(super) fn letters_in(string: &[u8]) -> u8 {
    string.iter().max().map_or(0, |last| last + 1)
}

pub(super) fn renamed_in_order<'a>(string: impl Iterator<Item = &'a u8>) -> Vec<u8> {
    let (mut names, mut count) = ([None; LETTERS], 0);
    let rename = |&letter: &u8| {
        *names[usize::from(letter)].get_or_insert_with(|| {
            count += 1;
            count - 1
        })
    };
    string.map(rename).collect()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn the_count_is_that_of_the_list_and_a_list_can_be_taken_up_anywhere() {
        for (alphabet, length, are_canonical) in [(2, 15, true), (3, 9, false), (26, 9, true), (1, 5, true)] {
            let (strings, shard) = (Strings { alphabet, length, are_canonical }, "2/3".parse().unwrap());
            let all = strings.from(shard, &vec![0; length]).collect_vec();
            assert!(all.is_sorted_by(|a, b| a < b) && all.iter().all(|string| strings.has(string)));
            assert_eq!(strings.count(shard), all.len() as f64);
            for (place, first) in all.iter().enumerate().step_by(1777) {
                assert!(strings.from(shard, first).eq(all[place..].iter().cloned()));
            }
        }
    }
}
