//! A set of positions as intervals, and the occurrences that may reach into it.

use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_strings::{Index, Substring};

use super::ascending::Ascending;

/// Ascending intervals with gaps between them.
pub(crate) struct Regions {
    starts: Ascending,
    /// How many positions lie in the regions before each one. A last entry has the total.
    before: Vec<u32>,
}

impl Regions {
    /// The union of `intervals`, which must be ordered by their starts.
    pub fn new(intervals: impl IntoIterator<Item = Range<u32>>) -> Self {
        let (mut starts, mut before) = (Vec::new(), vec![0]);
        for region in Self::merged(intervals) {
            before.push(before[starts.len()] + region.len() as u32);
            starts.push(region.start);
        }
        Self { starts: Ascending::new(starts), before }
    }

    /// The same union, as its intervals.
    pub fn merged(intervals: impl IntoIterator<Item = Range<u32>>) -> impl Iterator<Item = Range<u32>> {
        let merge =
            |a: Range<u32>, b: Range<u32>| if b.start <= a.end { Ok(a.start..a.end.max(b.end)) } else { Err((a, b)) };
        intervals.into_iter().filter(|interval| !interval.is_empty()).coalesce(merge)
    }

    /// All of `n` positions but the ascending `forbidden` ones.
    pub fn without(n: usize, forbidden: impl IntoIterator<Item = u32>) -> Self {
        let mut start = 0;
        Self::new(forbidden.into_iter().chain([n as u32]).map(|end| std::mem::replace(&mut start, end + 1)..end))
    }

    /// The number of positions.
    pub fn size(&self) -> usize {
        self.before[self.before.len() - 1] as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<u32>> + '_ {
        let sizes = self.before.windows(2).map(|pair| pair[1] - pair[0]);
        self.starts.values().iter().zip(sizes).map(|(&start, size)| start..start + size)
    }

    pub fn contains(&self, position: u32) -> bool {
        self.count_below(position + 1) > self.count_below(position)
    }

    /// How many of the positions are less than `position`.
    #[inline]
    pub fn count_below(&self, position: u32) -> u32 {
        let Some(last) = self.starts.count_below(position).checked_sub(1) else { return 0 };
        (self.before[last] + position - self.starts.values()[last]).min(self.before[last + 1])
    }
}

const BYTES_PER_SUFFIX: u64 = 24;

/// A sparse suffix array, of the suffixes that start in some regions or shortly before them. The default value
/// stands for the whole suffix array.
#[derive(Default)]
pub(super) struct Nearby {
    ranks: Ascending,
    starts: Vec<u32>,
    /// An occurrence of at most this length that meets a region starts at one of these suffixes.
    reach: u32,
}

impl Nearby {
    /// Falls back on the whole suffix array if too few suffixes could be left out.
    pub fn new(index: &Index, regions: impl Iterator<Item = Range<u32>>, reach: u32, stop: &Stop) -> Limited<Self> {
        let widened = Regions::new(regions.map(|region| (region.start + 1).saturating_sub(reach)..region.end));
        if widened.size() > index.len() / if cfg!(test) { 1 } else { 4 } {
            return Ok(Self::default());
        }
        stop.allow(BYTES_PER_SUFFIX * widened.size() as u64)?;
        let sample: Vec<(u32, u32)> =
            stop.collect(widened.iter().flatten().map(|start| (index.ranks[start as usize], start)))?;
        let (ranks, starts) = sample.into_iter().sorted_unstable().unzip();
        Ok(Self { ranks: Ascending::new(ranks), starts, reach })
    }

    /// The starts of all occurrences that meet a region, and of some others.
    #[inline]
    pub fn occurrences<'a>(&'a self, index: &'a Index, substring: Substring) -> &'a [u32] {
        if substring.length > self.reach {
            return index.occurrences(substring);
        }
        let [first, end] = [0, substring.count].map(|offset| self.ranks.count_below(substring.first_rank + offset));
        &self.starts[first..end]
    }
}
