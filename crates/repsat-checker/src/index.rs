//! Where substrings occur. The suffix array comes from libsais, and is not used before it is checked.

use std::ops::Range;

use libsais::SuffixArrayConstruction;

use crate::Checked;
use crate::budget::{Budget, List};

/// The steps for sorting the suffixes and checking them, in addition to those counted for the memory.
const STEPS_PER_SYMBOL: usize = 128;
/// Substrings are compared in blocks, to count the work.
const BLOCK: usize = 256;
const STEPS_PER_BLOCK: usize = 32;

pub struct Index<'a> {
    pub budget: &'a Budget,
    pub text: &'a [u32],
    /// How many distinct symbols the text has.
    pub symbols: usize,
    suffixes: List<'a, i32>,
    ranks: List<'a, u32>,
}

impl<'a> Index<'a> {
    pub fn new(text: &'a [u32], budget: &'a Budget) -> Checked<Self> {
        budget.spend(STEPS_PER_SYMBOL * text.len())?;
        Self::checked(text, sort_suffixes(text, budget)?, budget)
    }

    /// The suffix array is sorted if each two neighbours are in order by their first symbols, and then by the ranks
    /// of the suffixes that are one shorter. The order is strict, so no suffix comes twice.
    fn checked(text: &'a [u32], suffixes: List<'a, i32>, budget: &'a Budget) -> Checked<Self> {
        ensure!(suffixes.iter().all(|&start| (start as usize) < text.len()), "the suffix array is wrong");
        let mut ranks = budget.filled(0, text.len())?;
        (0..).zip(&*suffixes).for_each(|(rank, &start)| ranks[start as usize] = rank);
        let (mut before, mut symbols) = (None, 0);
        for &start in &*suffixes {
            let key = (text[start as usize], ranks.get(start as usize + 1).copied());
            ensure!(before < Some(key), "the suffix array is wrong");
            symbols += usize::from(before.is_none_or(|(symbol, _)| symbol != key.0));
            before = Some(key);
        }
        Ok(Self { budget, text, symbols, suffixes, ranks })
    }

    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Whether the substring at `interval` occurs at `start`.
    pub fn occurs_at(&self, interval: &Range<usize>, start: usize) -> bool {
        start == interval.start
            || self.text.get(start..start + interval.len()).is_some_and(|other| {
                let blocks = other.chunks(BLOCK).zip(self.text[interval.clone()].chunks(BLOCK));
                blocks.inspect(|_| self.budget.count(STEPS_PER_BLOCK)).all(|(a, b)| a == b)
            })
    }

    /// Whether two intervals have the same substring.
    pub fn are_alike(&self, a: &Range<usize>, b: &Range<usize>) -> bool {
        a.len() == b.len() && self.occurs_at(a, b.start)
    }

    /// The ranks of the suffixes that begin with the substring at `interval`.
    pub fn ranks_of(&self, interval: &Range<usize>) -> Range<usize> {
        let (smaller, larger) = self.suffixes.split_at(self.ranks[interval.start] as usize);
        let matches = |&start: &i32| self.occurs_at(interval, start as usize);
        smaller.partition_point(|start| !matches(start))..smaller.len() + larger.partition_point(matches)
    }

    /// Where the suffix of this rank starts.
    pub fn suffix(&self, rank: usize) -> usize {
        self.suffixes[rank] as usize
    }

    /// The starts of all occurrences of the substring at `interval`, in no order.
    pub fn occurrences(&self, interval: Range<usize>) -> impl Iterator<Item = usize> + '_ {
        let ranks = self.ranks_of(&interval);
        self.budget.count(ranks.len());
        ranks.map(|rank| self.suffix(rank))
    }

    /// Per rank, how many symbols the suffix shares with the one before (Kasai et al., 2001).
    fn common_prefixes(&self) -> Checked<List<'a, u32>> {
        let (mut common, mut known) = (self.budget.filled(0, self.len())?, 0);
        for (start, &rank) in self.ranks.iter().enumerate() {
            let before = rank.checked_sub(1).map_or(self.len(), |rank| self.suffix(rank as usize));
            let pairs = self.text[start..].iter().zip(&self.text[before..]);
            known += pairs.skip(known).take_while(|(a, b)| a == b).count();
            common[rank as usize] = known as u32;
            known = known.saturating_sub(1);
        }
        Ok(common)
    }

    pub fn distinct_substrings(&self, length: usize) -> Checked<usize> {
        let is_new =
            |&(&common, &start): &(&u32, &i32)| (common as usize) < length && start as usize + length <= self.len();
        Ok(self.common_prefixes()?.iter().zip(&*self.suffixes).filter(is_new).count())
    }

    /// For each position, the length of the longest substring there that also occurs further left (the longest
    /// previous factor): first without overlap, then with. If `is_mirrored`, it must occur further right instead, and
    /// positions are counted from the end during the computation.
    ///
    /// Following the sources from a start gives ever shorter matches, each further away than the last. The matches
    /// that overlap the start come first, and without overlap each is only as long as its distance. So only the last
    /// of them matters, and the match after it. A match that overlaps one start overlaps the starts before it too, so
    /// the walks can share their shortcuts (path compression).
    pub fn longest_repeats(&self, is_mirrored: bool) -> Checked<[List<'a, u32>; 2]> {
        let [mut lengths, sources] = self.longest_matches(is_mirrored)?;
        let mut disjoint = self.budget.filled(0, self.len())?;
        let mut shortcuts = self.budget.collect(sources.iter().copied())?;
        for start in (0..self.len()).rev() {
            let overlaps = |at: usize| (sources[at] + lengths[at]) as usize > start;
            let mut at = start;
            while overlaps(at) {
                let next = shortcuts[at] as usize;
                if overlaps(next) {
                    shortcuts[at] = shortcuts[next];
                }
                at = next;
            }
            disjoint[start] = lengths[at].max((start - at) as u32);
        }
        if is_mirrored {
            disjoint.reverse();
            lengths.reverse();
        }
        Ok([disjoint, lengths])
    }

    /// Per position, the length and the start of a longest earlier match.
    ///
    /// Neighbouring groups of suffixes are merged, beginning with those that share the longest prefix. When two
    /// groups merge, the later of their leftmost starts gets the earlier one as its source. So following the sources
    /// from a start leads to the first occurrence of each substring that begins there.
    fn longest_matches(&self, is_mirrored: bool) -> Checked<[List<'a, u32>; 2]> {
        let (mut lengths, mut sources) = (self.budget.filled(0, self.len())?, self.budget.filled(0, self.len())?);
        let common = self.common_prefixes()?;
        // The groups that wait to be merged with the next: the leftmost start of each, and the length that the two
        // share.
        let mut waiting = self.budget.list::<(u32, u32)>();
        for (rank, &start) in self.suffixes.iter().enumerate() {
            let mut first = if is_mirrored { self.len() as u32 - 1 - start as u32 } else { start as u32 };
            let with_next = common.get(rank + 1).copied().unwrap_or(0);
            while let Some((other, shared)) = waiting.pop_if(|&mut (_, shared)| shared >= with_next) {
                let later = first.max(other) as usize;
                first = first.min(other);
                (lengths[later], sources[later]) = (shared, first);
            }
            waiting.push((first, with_next))?;
        }
        Ok([lengths, sources])
    }
}

fn sort_suffixes<'a>(text: &[u32], budget: &'a Budget) -> Checked<List<'a, i32>> {
    let mut suffixes = budget.filled(0, text.len())?;
    let sorted = if text.len() < 2 {
        Ok(())
    } else if text.iter().all(|&symbol| symbol <= u8::MAX.into()) {
        let (bytes, _scratch) =
            (budget.collect(text.iter().map(|&symbol| symbol as u8))?, budget.hold(2 * text.len())?);
        SuffixArrayConstruction::for_text(&bytes).in_borrowed_buffer(&mut suffixes).single_threaded().run().map(drop)
    } else {
        let mut alphabet = budget.collect(text.iter().copied())?;
        alphabet.sort_unstable();
        alphabet.dedup_by(|a, b| a == b);
        let number = |symbol: &u32| alphabet.partition_point(|other| other < symbol) as i32;
        let mut numbers = budget.collect(text.iter().map(number))?;
        drop(alphabet);
        let _scratch = budget.hold(4 * text.len())?;
        let sorting = SuffixArrayConstruction::for_text_mut(&mut numbers).in_borrowed_buffer(&mut suffixes);
        sorting.single_threaded().run().map(drop)
    };
    sorted.map(|()| suffixes).map_err(|cause| format!("cannot sort the suffixes: {cause:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_plain_comparisons() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(1), Budget::new(crate::Limits::default(), || false));
        for _ in 0..3000 {
            let (n, letters, spacing) = (rng.usize(..30), rng.u32(1..4), rng.u32(1..300));
            let text: Vec<u32> = (0..n).map(|_| spacing * rng.u32(..letters).min(rng.u32(..letters))).collect();
            let index = Index::new(&text, &budget).unwrap();
            assert_eq!(index.symbols, std::collections::BTreeSet::from_iter(&text).len());
            let shared = |a: usize, b: usize| text[a..].iter().zip(&text[b..]).take_while(|(a, b)| a == b).count();
            for start in 0..n {
                for (is_mirrored, side) in [(false, 0..start), (true, start + 1..n)] {
                    let disjoint = side.clone().map(|other| shared(start, other).min(start.abs_diff(other))).max();
                    let expected = [disjoint, side.map(|other| shared(start, other)).max()];
                    let found = index.longest_repeats(is_mirrored).unwrap().map(|lengths| lengths[start] as usize);
                    assert_eq!(found, expected.map(Option::unwrap_or_default), "{text:?} {start}");
                }
                let length = rng.usize(1..=n - start);
                let mut found: Vec<usize> = index.occurrences(start..start + length).collect();
                found.sort_unstable();
                assert_eq!(found, Vec::from_iter((0..n).filter(|&other| shared(start, other) >= length)));
                let distinct = std::collections::BTreeSet::from_iter(text.windows(length));
                assert_eq!(index.distinct_substrings(length), Ok(distinct.len()));
            }
            if n > 0 {
                let mut damaged = budget.collect(index.suffixes.iter().copied()).unwrap();
                match rng.bool() {
                    true => damaged.swap(rng.usize(..n), rng.usize(..n)),
                    false => damaged[rng.usize(..n)] = rng.i32(-1..=n as i32),
                }
                let is_intact = *damaged == *index.suffixes;
                assert_eq!(Index::checked(&text, damaged, &budget).is_ok(), is_intact);
            }
        }
    }
}
