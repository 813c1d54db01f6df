//! Chosen covers, kept as intervals until a solver needs them as sets.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_hitting::{Keep, Sets};

use super::regions::Regions;

/// Covers over the positions that may be marked.
pub(crate) struct Selection {
    pub(super) allowed: Regions,
    /// The intervals of all covers. Positions are numbered among the allowed ones only.
    intervals: Vec<Range<u32>>,
    /// Where each cover's intervals end.
    ends: Vec<usize>,
    /// Whether some cover has no position that may be marked.
    pub is_infeasible: bool,
}

impl Selection {
    pub fn new(allowed: Regions) -> Self {
        Self { allowed, intervals: Vec::new(), ends: Vec::new(), is_infeasible: false }
    }

    /// Adds a cover, and returns how many of its positions are allowed.
    pub fn add(&mut self, cover: impl IntoIterator<Item = Range<u32>>) -> usize {
        let before = self.intervals.len();
        let numbered = cover
            .into_iter()
            .map(|interval| self.allowed.count_below(interval.start)..self.allowed.count_below(interval.end));
        self.intervals.extend(numbered.filter(|interval| !interval.is_empty()));
        self.is_infeasible |= self.intervals.len() == before;
        self.ends.push(self.intervals.len());
        self.intervals[before..].iter().map(ExactSizeIterator::len).sum()
    }

    /// The covers as sets, and the position that each element stands for. Fails if there is no memory to solve
    /// them. The positions in `also`, which must be allowed, become elements in any case.
    ///
    /// To keep one optimum, a position is needed only if an interval ends with it, and one has begun since the last
    /// such position. Any other position is dominated by a neighbour.
    pub fn to_sets(&self, keep: Keep, also: &[u32], stop: &Stop) -> Limited<(Sets, Vec<u32>)> {
        const BYTES_PER_POSITION: u64 = 10;
        stop.allow(BYTES_PER_POSITION * self.allowed.size() as u64)?;
        let mut starts_here = vec![keep == Keep::EverySolution; self.allowed.size()];
        let mut ends_after = starts_here.clone();
        let mut note = |interval: &Range<u32>| {
            starts_here[interval.start as usize] = true;
            ends_after[interval.end as usize - 1] = true;
        };
        also.iter().map(|&position| self.allowed.count_below(position)).for_each(|number| note(&(number..number + 1)));
        stop.for_each(0..self.intervals.len(), |interval| note(&self.intervals[interval]))?;
        let mut positions = Vec::new();
        let mut elements_before = vec![0];
        let mut has_begun = false;
        for (number, position) in self.allowed.iter().flatten().enumerate() {
            has_begun |= starts_here[number];
            if has_begun && ends_after[number] {
                positions.push(position);
                has_begun = false;
            }
            elements_before.push(positions.len() as u32);
        }
        let elements =
            |interval: &Range<u32>| elements_before[interval.start as usize]..elements_before[interval.end as usize];
        let total_size = self.intervals.iter().map(|interval| elements(interval).len()).sum();
        stop.allow(repsat_hitting::bytes_to_solve(self.ends.len(), positions.len(), total_size))?;
        let mut sets = Sets::default();
        stop.for_each(0..self.ends.len(), |cover| {
            let start = cover.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            sets.push(self.intervals[start..self.ends[cover]].iter().flat_map(elements));
        })?;
        Ok((sets, positions))
    }
}
