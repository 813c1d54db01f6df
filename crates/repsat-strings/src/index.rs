//! The suffix array with its inverse and its LCP array.

use libsais::SuffixArrayConstruction;

use crate::Text;

/// The sorted suffixes of a text.
#[derive(Debug, Clone)]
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
    pub first_rank: u32,
    /// The number of occurrences.
    pub count: u32,
    /// The number of symbols.
    pub length: u32,
}

impl Substring {
    /// The ranks of the suffixes that start with this substring.
    pub fn ranks(self) -> std::ops::Range<usize> {
        self.first_rank as usize..(self.first_rank + self.count) as usize
    }
}

impl Index {
    /// Sorts the suffixes, in linear time.
    pub fn new(text: &Text) -> Self {
        let suffixes = sort_suffixes(text);
        let mut ranks = vec![0; text.len()];
        for (rank, &start) in (0..).zip(&suffixes) {
            ranks[start as usize] = rank;
        }
        let lcp = common_prefixes(text, &suffixes, &ranks);
        Self { suffixes, ranks, lcp }
    }

    /// The length of the text.
    pub fn len(&self) -> usize {
        self.suffixes.len()
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.suffixes.is_empty()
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

    /// r: the number of runs in the Burrows–Wheeler transform of `text` followed by an end marker
    /// that is smaller than every symbol.
    pub fn bwt_runs(&self, text: &Text) -> usize {
        let starts = [text.len()].into_iter().chain(self.suffixes.iter().map(|&start| start as usize));
        let transform: Vec<_> = starts.map(|start| text[..start].last()).collect();
        transform.chunk_by(|a, b| a == b).count()
    }

    /// δ as a fraction `(d, k)`: the text has `d` distinct substrings of length `k`, and no
    /// length has a larger ratio. The empty text gives `(0, 1)`.
    pub fn delta(&self) -> (u64, u64) {
        let n = self.len();
        let mut with_lcp = vec![0_u32; n + 1];
        for &common in &self.lcp[..n] {
            with_lcp[common as usize] += 1;
        }
        // A suffix begins a new substring of length k if it shares less than k with its
        // predecessor, unless it is one of the k - 1 suffixes that are too short.
        let mut sharing_less = 0;
        let mut best = (0, 1);
        for length in 1..=n as u64 {
            sharing_less += u64::from(with_lcp[length as usize - 1]);
            let distinct = sharing_less - (length - 1);
            if distinct * best.1 > best.0 * length {
                best = (distinct, length);
            }
        }
        best
    }
}

fn sort_suffixes(text: &Text) -> Vec<u32> {
    if text.len() < 2 {
        return (0..text.len() as u32).collect();
    }
    let sorted = if let Some(bytes) = text.to_bytes() {
        let construction = SuffixArrayConstruction::for_text(&bytes).in_owned_buffer32();
        construction.single_threaded().run().map(|sorted| sorted.into_vec())
    } else {
        // libsais takes memory in proportion to the largest symbol, so number them densely.
        let alphabet = text.alphabet();
        let number = |symbol| alphabet.partition_point(|other| other < symbol) as i32;
        let mut dense: Vec<i32> = text.iter().map(number).collect();
        let construction = SuffixArrayConstruction::for_text_mut(&mut dense).in_owned_buffer32();
        construction.single_threaded().run().map(|sorted| sorted.into_vec())
    };
    let sorted = sorted.expect("a text's length and symbols are within libsais's limits");
    sorted.into_iter().map(|start| start as u32).collect()
}

/// Kasai's algorithm: the next suffix in text order shares at most one symbol less.
fn common_prefixes(text: &Text, suffixes: &[u32], ranks: &[u32]) -> Vec<u32> {
    let mut lcp = vec![0; text.len() + 1];
    let mut common = 0;
    for (start, &rank) in ranks.iter().enumerate() {
        if rank == 0 {
            common = 0;
            continue;
        }
        let other = suffixes[rank as usize - 1] as usize;
        let pairs = text[start + common..].iter().zip(&text[other + common..]);
        common += pairs.take_while(|(a, b)| a == b).count();
        lcp[rank as usize] = common as u32;
        common = common.saturating_sub(1);
    }
    lcp
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::testing::{occurrences, sample_texts};

    #[test]
    fn finds_the_occurrences_of_every_substring() {
        for text in sample_texts() {
            let index = Index::new(&text);
            assert!(index.suffixes.is_sorted_by_key(|&start| &text[start as usize..]));
            for start in 0..text.len() {
                for end in start + 1..=text.len() {
                    let mut found = index.occurrences(index.substring(start, end - start)).to_vec();
                    found.sort_unstable();
                    assert_eq!(found, occurrences(&text, &text[start..end]));
                }
            }
        }
    }

    #[test]
    fn counts_the_runs_of_the_transform_with_its_end_marker() {
        // The transforms are annb$aa, ipssm$pissii and $.
        for (bytes, runs) in [("banana", 5), ("mississippi", 9), ("", 1)] {
            let text = Text::from_bytes(bytes.as_bytes()).unwrap();
            assert_eq!(Index::new(&text).bwt_runs(&text), runs);
        }
    }

    #[test]
    fn delta_is_the_largest_ratio() {
        for text in sample_texts() {
            let ratio = |k| text.windows(k).collect::<HashSet<_>>().len() as f64 / k as f64;
            let expected = (1..=text.len()).map(ratio).fold(0.0, f64::max);
            let (distinct, length) = Index::new(&text).delta();
            assert_eq!(distinct as f64 / length as f64, expected, "{text:?}");
        }
    }
}
