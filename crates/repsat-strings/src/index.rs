//! The suffix array with its inverse and its LCP array.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use prefetch_index::prefetch_index;
use rayon::prelude::*;
use repsat_base::{Limited, Phase, Stop};

use crate::sorting::{AHEAD, sort_suffixes};
use crate::{Position, Text};

/// A shorter pass is not divided among threads.
const SHORTEST_PART: usize = if cfg!(test) { 4 } else { 1 << 16 };

/// The sorted suffixes of a text.
#[derive(Debug)]
pub struct Index {
    /// The start of each suffix, in lexicographic order.
    pub suffixes: Vec<u32>,
    /// The inverse of `suffixes`.
    pub ranks: Vec<u32>,
    /// `lcp[r]` is the length of the common prefix of the suffixes of ranks `r - 1` and `r`.
    /// It has `n + 1` entries, and the first and last are 0.
    pub lcp: Vec<u32>,
}

/// A distinct substring, named by the suffixes that start with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Substring {
    /// The rank of the first such suffix.
    pub first_rank: Position,
    /// The number of occurrences.
    pub count: Position,
    /// The number of symbols.
    pub length: Position,
}

impl Substring {
    /// The ranks of the suffixes that start with this substring.
    pub fn ranks(self) -> std::ops::Range<usize> {
        self.first_rank as usize..(self.first_rank + self.count) as usize
    }
}

impl Index {
    /// Sorts the suffixes, in linear time.
    pub(crate) fn new(text: &Text, stop: &Stop) -> Limited<Self> {
        let n = text.len();
        text.allow_plain_index(stop)?;
        let _phase = Phase::begin("sorting the suffixes", n);
        let suffixes = sort_suffixes(text, stop)?;
        // Moves the common prefixes from text order to rank order. The array that held them becomes that of the ranks.
        let (by_position, mut lcp) = (common_prefixes(text, &suffixes, stop)?, vec![0; n + 1]);
        in_parts(&mut lcp[..n], |first, part| {
            stop.for_each(first..first + part.len(), |rank| {
                prefetch_index(&by_position, suffixes[(rank + AHEAD).min(n - 1)] as usize);
                let value = &by_position[suffixes[rank] as usize];
                part[rank - first] = value.load(Relaxed);
                value.store(rank as u32, Relaxed);
            })
        })?;
        Ok(Self { suffixes, ranks: by_position.into_iter().map(AtomicU32::into_inner).collect(), lcp })
    }

    /// The length of the text.
    pub fn len(&self) -> usize {
        self.suffixes.len()
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.suffixes.is_empty()
    }

    /// The length of the longest word that starts at `start` and also occurs elsewhere.
    #[inline]
    pub fn longest_repeat(&self, start: usize) -> u32 {
        let rank = self.ranks[start] as usize;
        self.lcp[rank].max(self.lcp[rank + 1])
    }

    /// Where `substring` starts, in no particular order.
    pub fn occurrences(&self, substring: Substring) -> &[u32] {
        &self.suffixes[substring.ranks()]
    }

    /// The substring of `length` ≥ 1 symbols at `start`, in time linear in its occurrences.
    pub fn substring(&self, start: usize, length: usize) -> Substring {
        let rank = self.ranks[start] as usize;
        let shares = |&&common: &&u32| common as usize >= length;
        let before = self.lcp[..=rank].iter().rev().take_while(shares).count();
        let after = self.lcp[rank + 1..].iter().take_while(shares).count();
        Substring { first_rank: (rank - before) as u32, count: (before + 1 + after) as u32, length: length as u32 }
    }
}

/// For each position, how many symbols its suffix shares with the next smaller suffix (the permuted LCP array).
/// This falls by at most 1 from one position to the next (Kärkkäinen, Manzini and Puglisi, 2009).
fn common_prefixes(text: &Text, suffixes: &[u32], stop: &Stop) -> Limited<Vec<AtomicU32>> {
    let n = text.len();
    let mut values: Vec<AtomicU32> = bytemuck::zeroed_vec(n);
    in_parts(&mut vec![(); n], |first, part| {
        stop.for_each(first..first + part.len(), |rank| {
            prefetch_index(&values, suffixes[(rank + AHEAD).min(n - 1)] as usize);
            values[suffixes[rank] as usize]
                .store(rank.checked_sub(1).map_or(n as u32, |before| suffixes[before]), Relaxed);
        })
    })?;
    in_parts(&mut values, |first, part| {
        let mut common = 0;
        stop.for_each(0..part.len(), |offset| {
            text.prefetch(part[(offset + AHEAD).min(part.len() - 1)].load(Relaxed) as usize + common);
            let (start, before) = (first + offset, part[offset].load(Relaxed) as usize);
            common = if before == n { 0 } else { common + text.matching_from(start + common, before + common) };
            part[offset].store(common as u32, Relaxed);
            common = common.saturating_sub(1);
        })
    })?;
    Ok(values)
}

/// Splits `items` among the threads of the current pool. `work` gets the offset of a part, and the part.
fn in_parts<T: Send>(items: &mut [T], work: impl Fn(usize, &mut [T]) -> Limited + Sync) -> Limited {
    if items.len() <= SHORTEST_PART {
        return work(0, items);
    }
    let length = items.len().div_ceil(rayon::current_num_threads());
    items.par_chunks_mut(length).enumerate().try_for_each(|(number, part)| work(number * length, part))
}

#[cfg(test)]
mod tests {
    use crate::testing::{occurrences, sample_texts};

    #[test]
    fn finds_the_occurrences_of_every_substring() {
        for text in sample_texts() {
            let index = text.index();
            assert!(
                index.suffixes.is_sorted_by_key(|&start| text.symbols(start as usize..text.len()).collect::<Vec<_>>())
            );
            for start in 0..text.len() {
                for end in start + 1..=text.len() {
                    let mut found = index.occurrences(index.substring(start, end - start)).to_vec();
                    found.sort_unstable();
                    assert_eq!(found, occurrences(&text, text.key(start..end)));
                    assert_eq!(found.len() > 1, end - start <= index.longest_repeat(start) as usize);
                }
            }
        }
    }
}
