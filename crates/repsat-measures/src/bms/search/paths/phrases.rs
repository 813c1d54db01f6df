//! All possible phrases, each with the cuts that it meets.
//!
//! A phrase *meets* a cut if each interval of one of its exits holds the start or the end of that phrase. A scheme
//! that has an exit has such a phrase, because all intervals of an exit touch one position (`cut.rs`).

use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Work, spend};
use repsat_strings::Index;

use super::frontier::CutSet;
use crate::bms::cut::{Cut, Exit};
use crate::covers::Regions;

/// A side of a boundary, or of the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

/// The phrases on one side of a boundary, as ascending ranges of their other boundaries. Those of one range meet the
/// same cuts.
pub(super) type Fan = Vec<(Range<usize>, CutSet)>;

pub(super) struct Phrases {
    /// For each boundary from 0 to n, a fan for each [`Side`].
    fans: Vec<[Fan; 2]>,
    /// The cuts that have been added.
    pub all: CutSet,
}

impl Phrases {
    /// A phrase is a single symbol, or a word that also occurs elsewhere.
    pub fn new(index: &Index) -> Self {
        // These ascend, since each part of a repeat is one too.
        let last_ends = (0..index.len()).map(|start| start + index.longest_repeat(start).max(1) as usize).collect_vec();
        let fans = |boundary: usize| {
            let starts = last_ends.partition_point(|&end| end < boundary)..boundary;
            let ends = boundary + 1..last_ends.get(boundary).unwrap_or(&boundary) + 1;
            [starts, ends].map(|others| vec![(others, 0)])
        };
        Self { fans: (0..=index.len()).map(fans).collect(), all: 0 }
    }

    /// The length of the text.
    pub fn n(&self) -> usize {
        self.fans.len() - 1
    }

    pub fn is_full(&self) -> bool {
        self.all == CutSet::MAX
    }

    /// Gives `cut` the next bit. The set must not be full.
    pub fn add(&mut self, cut: &Cut, stop: &Stop) -> Limited {
        let bit = 1 << self.all.trailing_ones();
        for (boundary, fans) in self.fans.iter_mut().enumerate() {
            stop.check()?;
            let edges = edges_of_union(cut.exits.iter().map(|exit| other_boundaries(exit, boundary as u32)));
            for fan in fans {
                *fan = divided(fan, &edges, bit);
                spend(Work::lookups(cut.exits.len() + fan.len()));
            }
        }
        self.all |= bit;
        Ok(())
    }

    pub fn beside(&self, boundary: usize, side: Side) -> &Fan {
        &self.fans[boundary][side as usize]
    }
}

/// Where the other boundary of a phrase at `boundary` must lie if it is to meet `exit`.
fn other_boundaries(exit: &Exit, boundary: u32) -> Range<u32> {
    let left_to_the_other = exit.iter().filter(|interval| !interval.contains(&boundary));
    left_to_the_other.fold(0..u32::MAX, |all, interval| all.start.max(interval.start)..all.end.min(interval.end))
}

/// The ascending points at which the union of `ranges` begins and ends, in turn.
fn edges_of_union(ranges: impl Iterator<Item = Range<u32>>) -> Vec<usize> {
    // Most are empty, and need not be sorted.
    let ascending = ranges.filter(|range| !range.is_empty()).sorted_unstable_by_key(|range| range.start);
    Regions::merged(ascending).flat_map(|part| [part.start as usize, part.end as usize]).collect()
}

/// Divides the ranges of `fan` at `edges`, and adds `cut` to the parts that lie in their union.
fn divided(fan: &Fan, edges: &[usize], cut: CutSet) -> Fan {
    let mut parts = Fan::new();
    for &(Range { mut start, end }, met) in fan {
        while start < end {
            let passed = edges.partition_point(|&edge| edge <= start);
            let next = edges.get(passed).map_or(end, |&edge| edge.min(end));
            parts.push((start..next, if passed % 2 == 1 { met | cut } else { met }));
            start = next;
        }
    }
    parts
}
