//! Longest previous factors.

use repsat_base::{Limited, Stop};

use crate::{Position, Text};

/// An earlier occurrence of the substring at some position.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Factor {
    /// Where the earlier occurrence starts. Meaningless if `length` is 0.
    pub source: Position,
    /// How many symbols match; 0 at the first occurrence of a symbol.
    pub length: Position,
}

/// For each position, the longest substring there that also starts further left.
#[derive(Debug, Clone)]
pub struct PreviousFactors {
    /// Each source is the leftmost occurrence.
    factors: Vec<Factor>,
}

impl PreviousFactors {
    /// Takes linear time, and builds the text's index if there is none yet.
    pub fn new(text: &Text, stop: &Stop) -> Limited<Self> {
        let index = text.index_within(stop)?;
        // On a run of one symbol, the stack grows as long as the text.
        let longest = index.lcp.iter().fold(0, |longest, &common| common.max(longest));
        stop.allow(size_of::<Factor>() as u64 * (index.len() as u64 + u64::from(longest)))?;
        let mut factors = vec![Factor::default(); index.len()];
        // Among the suffixes that start further left, the best matches are the nearest in rank on either side. The
        // stack holds ascending starts, each with the length that it shares with the entry below it.
        let mut stack: Vec<(u32, u32)> = Vec::new();
        stop.for_each(0..index.len(), |rank| {
            let (start, mut common) = (index.suffixes[rank], index.lcp[rank]);
            while let Some((later, below)) = stack.pop_if(|&mut (top, _)| top > start) {
                if common > below {
                    factors[later as usize] = Factor { source: start, length: common };
                }
                common = common.min(below);
            }
            if let Some(&(source, _)) = stack.last() {
                factors[start as usize] = Factor { source, length: common };
            }
            stack.push((start, if stack.is_empty() { 0 } else { common }));
        })?;
        stop.for_each(0..index.len(), |start| {
            let length = factors[start].length;
            while length > 0 && factors[factors[start].source as usize].length >= length {
                factors[start].source = factors[factors[start].source as usize].source;
            }
        })?;
        Ok(Self { factors })
    }

    /// For each position, the length of its factor of one `kind`, or 1 if it has none.
    pub fn lengths(&self, kind: fn(&Self, usize) -> Factor, stop: &Stop) -> Limited<Vec<u32>> {
        stop.collect((0..self.factors.len()).map(|start| kind(self, start).length.max(1)))
    }

    /// The longest factor at `start`, whose source may overlap it.
    pub fn overlapping(&self, start: usize) -> Factor {
        self.factors[start]
    }

    /// The longest factor at `start` whose source ends by `start`.
    ///
    /// While the leftmost source overlaps, only a shorter match further left can do better, and
    /// the source's own factor is the longest of those (Crochemore and Tischler, 2011).
    pub fn disjoint(&self, start: usize) -> Factor {
        let mut best = Factor::default();
        let mut candidate = self.factors[start];
        while candidate.length > best.length {
            let length = candidate.length.min(start as u32 - candidate.source);
            if length > best.length {
                best = Factor { source: candidate.source, length };
            }
            candidate = self.factors[candidate.source as usize];
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::sample_texts;

    #[test]
    fn factors_are_the_longest_and_their_sources_match() {
        for text in sample_texts() {
            let factors = PreviousFactors::new(&text, &Stop::default()).unwrap();
            for start in 0..text.len() {
                let matched = |source: usize| text.matching_from(source, start);
                let apart = |source: usize| matched(source).min(start - source);
                let (overlapping, disjoint) = (factors.overlapping(start), factors.disjoint(start));
                assert_eq!(overlapping.length as usize, (0..start).map(matched).max().unwrap_or(0));
                assert_eq!(disjoint.length as usize, (0..start).map(apart).max().unwrap_or(0));
                assert!(matched(overlapping.source as usize) >= overlapping.length as usize);
                assert!(disjoint.length == 0 || apart(disjoint.source as usize) >= disjoint.length as usize);
            }
        }
    }
}
