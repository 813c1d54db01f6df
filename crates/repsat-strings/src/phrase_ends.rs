//! Sources for LZ-End, where a copy must end where an earlier phrase ends (Kreft and Navarro, 2010).
//!
//! Sort the prefixes of the text by their reverses (colexicographically). Consider those that end at a phrase end,
//! no later than the start of a given phrase. The one that shares the longest suffix with the phrase is the
//! nearest, on either side, to the prefix that ends with the phrase.

use std::ops::Range;

use repsat_base::{Limited, Stop};

use crate::minima::{Levels, Minima};
use crate::{GreedyParsing, Order, Text};

/// A changing set of phrase ends.
#[derive(Clone)]
pub struct PhraseEnds<'a> {
    text: &'a Text,
    /// The ranks of the suffixes of the reversed text.
    ranks: &'a [u32],
    /// Each end of the set, at the rank of the prefix that ends there.
    ends: Minima,
}

impl<'a> PhraseEnds<'a> {
    /// An empty set. `reversed` must be the reverse of `text`, and gets an index.
    pub fn new(text: &'a Text, reversed: &'a Text, stop: &Stop) -> Limited<Self> {
        Ok(Self { text, ranks: &reversed.index_within(stop)?.ranks, ends: Minima::new(text.len(), stop)? })
    }

    fn rank(&self, end: usize) -> usize {
        self.ranks[self.ranks.len() - end] as usize
    }

    /// Adds an end, which is at least 1.
    pub fn insert(&mut self, end: usize) {
        self.ends.set(self.rank(end), end as u32);
    }

    /// Removes an end.
    pub fn remove(&mut self, end: usize) {
        self.ends.set(self.rank(end), u32::MAX);
    }

    /// Where a source of `phrase` ends, if there is one. That is an end in the set, not after the start of
    /// `phrase`, at which the same word ends.
    pub fn source_end(&self, phrase: Range<usize>) -> Option<usize> {
        let (rank, word) = (self.rank(phrase.end), self.text.key(phrase.clone()));
        let nearest =
            [false, true].into_iter().filter_map(|upward| self.ends.nearest(0, rank, phrase.start as u32 + 1, upward));
        let mut ends = nearest.map(|rank| self.ends.get(rank) as usize);
        ends.find(|&end| end >= phrase.len() && self.text.key(end - phrase.len()..end) == word)
    }

    /// Fills an empty set with the parsing in which each phrase is as long as it can be. Returns its ends.
    pub fn parse_greedily(&mut self, stop: &Stop) -> Limited<Vec<usize>> {
        const TRIES_PER_LOOK: usize = 1 << 10;
        let (lz77, mut ends) = (GreedyParsing::new(self.text, Order::Leftward, stop)?, Vec::new());
        let (mut start, mut tries) = (0, 0_usize);
        while start < self.text.len() {
            let mut end = start + (lz77.factor(start).length as usize).min(start).max(1);
            loop {
                tries += 1;
                if tries.is_multiple_of(TRIES_PER_LOOK) {
                    stop.check()?;
                }
                if end == start + 1 || self.source_end(start..end).is_some() {
                    break;
                }
                end -= 1;
            }
            if ends.len() == ends.capacity() {
                stop.allow(2 * size_of_val(ends.as_slice()) as u64)?;
            }
            self.insert(end);
            ends.push(end);
            start = end;
        }
        Ok(ends)
    }
}

impl Text {
    /// z_e: the number of phrases of greedy LZ-End, with no further symbol after a copy.
    pub fn lz_end_phrases(&self, stop: &Stop) -> Limited<usize> {
        let for_reversed = self.key(0..self.len()).len() as u64 + Self::bytes_for_index_of(self.len());
        if self.len() > crate::LONGEST_PLAIN_INDEX {
            return Err(repsat_base::Cutoff::TooVaried { needed: for_reversed });
        }
        stop.allow(for_reversed)?;
        Ok(PhraseEnds::new(self, &self.reversed(), stop)?.parse_greedily(stop)?.len())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::sample_texts;

    fn is_source(text: &Text, end: usize, phrase: Range<usize>) -> bool {
        end <= phrase.start && (phrase.len()..).contains(&end) && text.key(end - phrase.len()..end) == text.key(phrase)
    }

    #[test]
    fn finds_a_source_exactly_if_the_set_has_one() {
        let mut rng = fastrand::Rng::with_seed(4);
        for text in sample_texts().into_iter().filter(|text| !text.is_empty()) {
            let (reversed, mut plain) = (text.reversed(), BTreeSet::new());
            let mut ends = PhraseEnds::new(&text, &reversed, &Stop::default()).unwrap();
            for _ in 0..100 {
                let end = rng.usize(1..=text.len());
                if plain.remove(&end) {
                    ends.remove(end)
                } else {
                    (_, ()) = (plain.insert(end), ends.insert(end))
                }
                let end = rng.usize(1..=text.len());
                let phrase = end.saturating_sub(rng.usize(1..5))..end;
                let sources =
                    Vec::from_iter(plain.iter().copied().filter(|&end| is_source(&text, end, phrase.clone())));
                assert!(ends.source_end(phrase).map_or(sources.is_empty(), |end| sources.contains(&end)), "{text:?}");
            }
        }
    }

    #[test]
    fn each_greedy_phrase_is_the_longest() {
        let stop = &Stop::default();
        assert_eq!(Text::from_bytes(b"baabbababbbab").unwrap().lz_end_phrases(stop), Ok(9));
        for text in sample_texts() {
            let mut ends = vec![0];
            while let Some(&start) = ends.last().filter(|&&start| start < text.len()) {
                let has_source = |&end: &usize| ends.iter().any(|&earlier| is_source(&text, earlier, start..end));
                ends.push((start + 2..=text.len()).rfind(has_source).unwrap_or(start + 1));
            }
            assert_eq!(
                PhraseEnds::new(&text, &text.reversed(), stop).unwrap().parse_greedily(stop).unwrap(),
                ends[1..]
            );
        }
    }
}
