//! Substrings that each need a mark in one of their occurrences: a hitting-set problem.
//!
//! For γ this is the whole problem. For b, where the marks are phrase starts and must lie
//! strictly inside an occurrence, it is a relaxation.

mod argument;
mod ascending;
mod intervals;
mod kernel;
mod lazy;
mod minima;
mod regions;
mod relocation;
mod selected;
mod selection;
mod sorting;
mod zooming;

use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Work, spend};
use repsat_strings::{Index, Minimality, Substring, Suffixes, minimal_substrings};

use ascending::Ascending;
pub(crate) use intervals::{IntervalSolver, Marking, bound_by_short_ones, hit_short_ones, long_ones_decide};
pub(crate) use lazy::{LazySolver, Round, Unsolved};
use minima::NestedMinima;
use regions::Nearby;
pub(crate) use regions::Regions;
pub(crate) use selection::Selection;
pub(crate) use zooming::Zooming;

/// The default reach. Few minimal substrings are longer than this, except those that span the edits of a collection.
pub(crate) const REACH: u32 = 32;

/// The substrings that need a mark. Marks that hit these hit all others too.
pub(crate) struct Covers<'a> {
    index: &'a Index,
    /// In the post-order of the suffix tree.
    pub substrings: Vec<Substring>,
    /// How many positions at the start of an occurrence do not count.
    inset: u32,
    /// Up to this length, the occurrences that hold a mark are found by looking near the marks.
    reach: u32,
    /// Longer substrings need no mark. They stay in the list until `without_long` drops them, since a kernel needs
    /// them all.
    max_length: u32,
}

impl<'a> Covers<'a> {
    /// The minimal substrings. Any other contains one that occurs just as often, and so has a
    /// mark whenever that one has (Bannai et al., 2022, Lemma 1).
    pub fn of_positions(index: &'a Index, stop: &Stop) -> Limited<Self> {
        Ok(Self::new(index, minimal_substrings(Suffixes::Plain(index), Minimality::Both, stop)?, 0))
    }

    /// The substrings for phrase starts: all pairs of symbols, and the longer minimal substrings. They imply the
    /// rest by the same argument.
    pub fn of_inner_boundaries(index: &'a Index, stop: &Stop) -> Limited<Self> {
        let minimal = Self::of_positions(index, stop)?.substrings;
        Ok(Self::new(index, with_pairs(Suffixes::Plain(index), minimal, stop)?, 1))
    }

    /// `substrings` and `inset` must be as `of_positions` or `of_inner_boundaries` would make them.
    pub fn new(index: &'a Index, substrings: Vec<Substring>, inset: u32) -> Self {
        Self { index, substrings, inset, reach: REACH, max_length: u32::MAX }
    }

    /// Only substrings of up to `max_length` symbols need a mark. Each contains a minimal one as before.
    pub fn up_to(self, max_length: Option<usize>) -> Self {
        Self { max_length: max_length.and_then(|length| length.try_into().ok()).unwrap_or(u32::MAX), ..self }
    }

    /// Drops the substrings that need no mark.
    pub fn without_long(mut self) -> Self {
        self.substrings.retain(|substring| substring.length <= self.max_length);
        self
    }

    /// Also drops each substring that a longer one both starts and ends with, if those two occurrences
    /// leave no gap. The longer one's cover then lies within the shorter one's. This keeps a run
    /// from giving a long clause for each of its lengths.
    pub fn without_periodic_prefixes(mut self, stop: &Stop) -> Limited<Self> {
        self = self.without_long();
        let mut is_implied = vec![false; self.substrings.len()];
        let mut orphans: Vec<Substring> = Vec::new();
        for (step, (&prefix, is_implied)) in self.substrings.iter().zip(&mut is_implied).enumerate() {
            stop.check_at(step)?;
            while let Some(longer) = orphans.pop_if(|longer| longer.first_rank >= prefix.first_rank) {
                let shift = longer.length - prefix.length;
                let end_start = self.index.occurrences(longer)[0] + shift;
                *is_implied |= shift + self.inset <= prefix.length
                    && prefix.ranks().contains(&(self.index.ranks[end_start as usize] as usize));
            }
            orphans.push(prefix);
        }
        let mut is_implied = is_implied.into_iter();
        self.substrings.retain(|_| is_implied.next() == Some(false));
        Ok(self)
    }

    /// The positions that can mark `substring`, as ascending intervals with gaps between them.
    pub fn cover(&self, substring: Substring) -> Vec<Range<u32>> {
        self.cover_from(self.index.occurrences(substring), substring)
    }

    /// The same for some of its occurrences.
    fn cover_from(&self, starts: &[u32], substring: Substring) -> Vec<Range<u32>> {
        let mut starts = starts.to_vec();
        starts.sort_unstable();
        let runs = starts.chunk_by(|a, b| b + self.inset <= a + substring.length);
        runs.map(|run| run[0] + self.inset..run[run.len() - 1] + substring.length).collect()
    }

    /// The positions that can mark the occurrence of `substring` at `start`.
    pub fn occurrence(&self, start: u32, substring: Substring) -> Range<u32> {
        start + self.inset..start + substring.length
    }

    /// A lower bound on the size of the cover.
    pub fn least_size(&self, substring: Substring) -> u64 {
        u64::from(substring.count + substring.length - 1 - self.inset)
    }

    /// An upper bound on the size of the cover.
    pub fn greatest_size(&self, substring: Substring) -> u64 {
        u64::from(substring.count) * u64::from(substring.length - self.inset)
    }

    /// The substrings that none of the ascending `marks` hits.
    pub fn missed(&self, marks: &[u32], stop: &Stop) -> Limited<Vec<Substring>> {
        let mut missed = Vec::new();
        spend(Work::lookups(self.index.len() + self.substrings.len()));
        self.for_each_hit(marks, stop, |substring, hit| missed.extend(hit.is_none().then_some(substring)))?;
        Ok(missed)
    }

    /// Visits each substring. If it is hit, `visit` also gets the start of an occurrence and the index of a mark in
    /// that.
    fn for_each_hit(
        &self,
        marks: &[u32],
        stop: &Stop,
        mut visit: impl FnMut(Substring, Option<(u32, usize)>),
    ) -> Limited {
        debug_assert!(self.substrings.iter().all(|substring| substring.length > self.inset), "a cover is empty");
        let nearby = Nearby::new(self.index, marks.iter().map(|&mark| mark..mark + 1), self.reach, stop)?;
        let marks = Ascending::new(marks.to_vec());
        // How long an occurrence must be to hold the next mark, with its start and that mark's number.
        let need = |&start: &u32| {
            let mark = marks.count_below(start + self.inset);
            (marks.values().get(mark).map_or(u32::MAX, |position| position + 1 - start), start, mark as u32)
        };
        let (mut least_needs, mut work) = (NestedMinima::default(), 0);
        for &substring in &self.substrings {
            let hits = |&(needed, ..): &(u32, u32, u32)| needed <= substring.length;
            // A suffix starts with only a few short substrings, so their occurrences are simply scanned. On
            // periodic text it starts with very many long ones, so those share their minima.
            let hit = if substring.length <= self.reach {
                nearby.occurrences(self.index, substring).iter().inspect(|_| work += 1).map(need).find(hits)
            } else {
                let least_of =
                    |ranks: Range<usize>| self.index.suffixes[ranks].iter().inspect(|_| work += 1).map(need).min();
                least_needs.of(substring, least_of).filter(hits)
            };
            visit(substring, hit.map(|(_, start, mark)| (start, mark as usize)));
            if work > 1 << 16 {
                stop.allow_growth()?;
                work = 0;
            }
        }
        Ok(())
    }
}

/// The `minimal` substrings of more than two symbols, and all of two.
pub(crate) fn with_pairs(suffixes: Suffixes<'_>, mut minimal: Vec<Substring>, stop: &Stop) -> Limited<Vec<Substring>> {
    minimal.retain(|substring| substring.length > 2);
    let pairs = suffixes.pairs(stop)?;
    // A pair comes after all that it is a prefix of.
    stop.collect(minimal.into_iter().merge_by(pairs, |longer, pair| longer.ranks().end <= pair.ranks().end))
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::*;
    use crate::testing::{oracles, strings};

    /// Marks must hit the covers that are kept exactly if they hit every substring.
    #[test]
    fn the_covers_imply_every_substring() {
        for bytes in strings::binary_strings(7).chain(strings::random_strings(40, 8..=11)) {
            let text = Text::from_bytes(&bytes).unwrap();
            let (index, stop) = (text.index(), &Stop::default());
            for covers in [Covers::of_positions, Covers::of_inner_boundaries]
                .map(|make| Covers { reach: 3, ..make(index, stop).unwrap().without_periodic_prefixes(stop).unwrap() })
            {
                let inset = covers.inset as usize;
                for marks in oracles::subsets(bytes.len()) {
                    let is_hit = |pattern: &[u8]| {
                        let mut starts = (0..bytes.len()).filter(|&start| bytes[start..].starts_with(pattern));
                        starts
                            .any(|start| marks.iter().any(|mark| (start + inset..start + pattern.len()).contains(mark)))
                    };
                    let hits_all = (1 + inset..=bytes.len()).flat_map(|length| bytes.windows(length)).all(is_hit);
                    let marks: Vec<u32> = marks.iter().map(|&mark| mark as u32).collect();
                    let is_missed = |substring: &Substring| {
                        !covers.cover(*substring).into_iter().flatten().any(|position| marks.contains(&position))
                    };
                    let missed: Vec<Substring> = covers.substrings.iter().copied().filter(is_missed).collect();
                    assert_eq!(missed.is_empty(), hits_all, "{bytes:?} {marks:?}");
                    assert_eq!(covers.missed(&marks, &Stop::default()), Ok(missed));
                }
            }
        }
    }
}
