//! Greedy parsings, in which each phrase is the longest that some order lets it copy.
//!
//! Among the suffixes that a phrase may copy from, the best match is the nearest in the suffix array on either
//! side. Only phrase starts look for it, so the work is in proportion to the number of phrases. Each copy goes back
//! in the order, so there is no cycle (Navarro, Ochoa and Prezza, 2021).

use std::borrow::Cow;

use repsat_base::{Limited, Stop};

use crate::minima::Levels;
use crate::runs::Factors;
use crate::{Factor, Index, Position, Suffixes, Text};

/// Each level of the tree of minima holds the minimum of this many entries of the level below.
const FAN: usize = if cfg!(test) { 2 } else { 32 };

/// Which suffixes a phrase may copy from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Those that start further left. This is LZ77, with overlap, and has z phrases.
    Leftward,
    /// Those that start further right. This has as many phrases as LZ77 of the reversed text.
    Rightward,
    /// Those that are lexicographically smaller.
    Smaller,
    /// Those that are larger.
    Larger,
}

/// The phrases of a text in one order.
pub struct GreedyParsing<'a> {
    text: &'a Text,
    sources: Sources<'a>,
}

/// How the best source of a position is found.
enum Sources<'a> {
    /// It is the next larger suffix, or the next smaller.
    Neighbour { suffixes: Suffixes<'a>, upward: bool },
    /// In the plain index, it is searched for.
    Nearest(Nearest<'a>),
    /// The run-length index cannot give the rank of a position, so one pass lists the sources of all positions.
    Listed(Cow<'a, Factors>),
}

/// A tree of minima over the suffix array: the least key of each block of ranks, of each block of those, and so on.
struct Nearest<'a> {
    index: &'a Index,
    is_rightward: bool,
    levels: Vec<Vec<u32>>,
}

impl<'a> GreedyParsing<'a> {
    /// Builds the text's index, if there is none yet.
    pub fn new(text: &'a Text, order: Order, stop: &Stop) -> Limited<Self> {
        let sources = match (order, text.suffixes_within(stop)?) {
            (Order::Smaller | Order::Larger, suffixes) => {
                Sources::Neighbour { suffixes, upward: order == Order::Larger }
            }
            (_, Suffixes::Plain(index)) => Sources::Nearest(Nearest::new(index, order == Order::Rightward, stop)?),
            (Order::Rightward, Suffixes::Runs(index)) => Sources::Listed(Cow::Owned(Factors::new(index, true, stop)?)),
            (Order::Leftward, Suffixes::Runs(index)) => {
                let known = &text.indexes().leftward;
                if known.get().is_none() {
                    _ = known.set(Factors::new(index, false, stop)?);
                }
                Sources::Listed(Cow::Borrowed(known.wait()))
            }
        };
        Ok(Self { text, sources })
    }

    /// The start and factor of each phrase. One of length 0 stands for one symbol without a source.
    pub fn phrases(&self) -> impl Iterator<Item = (usize, Factor)> + '_ {
        let at = |start: usize| (start < self.text.len()).then(|| (start, self.factor(start)));
        std::iter::successors(at(0), move |&(start, factor)| at(start + factor.length.max(1) as usize))
    }

    /// The number of phrases.
    pub fn count(&self, stop: &Stop) -> Limited<usize> {
        Ok(stop.collect(self.phrases().map(drop))?.len())
    }

    /// The longest match that a phrase at `start` can copy.
    pub fn factor(&self, start: usize) -> Factor {
        match &self.sources {
            &Sources::Neighbour { suffixes, upward } => {
                let factor = |(source, length)| Factor { source: source as Position, length: length as Position };
                suffixes.neighbours(start, upward).next().map(factor).unwrap_or_default()
            }
            Sources::Nearest(nearest) => {
                let (Index { suffixes, ranks, .. }, text) = (nearest.index, self.text);
                let rank = ranks[start] as usize;
                let sides = [false, true].map(|upward| nearest.nearest(0, rank, nearest.keys(0)(rank), upward));
                let factor = |source: u32| Factor { source, length: text.matching_from(start, source as usize) as u32 };
                let factors = sides.into_iter().flatten().map(|rank| factor(suffixes[rank]));
                factors.max_by_key(|factor| factor.length).unwrap_or_default()
            }
            Sources::Listed(factors) => factors.at(start),
        }
    }
}

impl<'a> Nearest<'a> {
    fn new(index: &'a Index, is_rightward: bool, stop: &Stop) -> Limited<Self> {
        let (mut nearest, mut width) = (Self { index, is_rightward, levels: Vec::new() }, index.len());
        while width > FAN {
            let key = nearest.keys(nearest.levels.len());
            let least = |first: usize| (first..width.min(first + FAN)).map(&key).fold(u32::MAX, u32::min);
            let level = stop.collect((0..width).step_by(FAN).map(least))?;
            drop(key);
            width = level.len();
            nearest.levels.push(level);
        }
        Ok(nearest)
    }

    fn entries(&self, level: usize) -> &[u32] {
        level.checked_sub(1).map_or(&self.index.suffixes, |level| &self.levels[level])
    }
}

impl Levels for Nearest<'_> {
    const FAN: usize = FAN;

    fn width(&self, level: usize) -> Option<usize> {
        (level <= self.levels.len()).then(|| self.entries(level).len())
    }

    fn keys(&self, level: usize) -> impl Fn(usize) -> u32 {
        let (entries, flips) = (self.entries(level), level == 0 && self.is_rightward);
        move |place| if flips { !entries[place] } else { entries[place] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{compressed, sample_texts};

    #[test]
    fn each_phrase_is_the_longest_that_its_order_allows() {
        let texts = sample_texts().into_iter().flat_map(|text| [compressed(&text), text]);
        for (text, order) in
            itertools::iproduct!(texts, [Order::Leftward, Order::Rightward, Order::Smaller, Order::Larger])
        {
            let suffix = |start| text.symbols(start..text.len());
            let mut end = 0;
            for (start, Factor { source, length }) in
                GreedyParsing::new(&text, order, &Stop::default()).unwrap().phrases()
            {
                let is_allowed = |&source: &usize| match order {
                    Order::Leftward => source < start,
                    Order::Rightward => source > start,
                    Order::Smaller => suffix(source).lt(suffix(start)),
                    Order::Larger => suffix(source).gt(suffix(start)),
                };
                let matched = |source| text.matching_from(start, source) as u32;
                assert_eq!((start, length), (end, (0..text.len()).filter(is_allowed).map(matched).max().unwrap_or(0)));
                assert!(length == 0 || is_allowed(&(source as usize)) && matched(source as usize) == length);
                end += length.max(1) as usize;
            }
            assert_eq!(end, text.len());
        }
    }
}
