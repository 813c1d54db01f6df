//! The sorted suffixes of a repetitive text, in memory that grows with the number r of runs in its BWT.
//!
//! This is an r-index without its search for patterns. It steps from any suffix to its neighbours, and
//! keeps the start of one suffix in every 200, from which it replays any range of ranks.

mod factors;
mod parsing;
mod steps;
mod transform;

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use rayon::prelude::*;
use repsat_base::{Cutoff, Limited, Phase, Stop};

use crate::{LONGEST_PLAIN_INDEX, Position, Text};
pub(crate) use factors::Factors;
pub(crate) use parsing::Parsing;
pub use steps::Stretch;
use steps::{LANES, Steps};
use transform::Run;

/// The number of ranks between two samples. With a power of two, the ranges that are replayed side by side would
/// compete for the same cache sets.
const SPACING: usize = 200;

const RUNS_PER_TASK: usize = if cfg!(test) { 5 } else { 1 << 12 };

/// The memory for both tables of steps, and for the lists of ranks.
const BYTES_PER_RUN: u64 = 112;

/// The run-length index of a text.
#[derive(Debug)]
pub struct RunIndex {
    n: usize,
    upward: Steps,
    downward: Steps,
    spacing: usize,
    /// The start of every `spacing`-th suffix.
    samples: Vec<Position>,
    /// The rank at which each run begins.
    pub(crate) run_starts: Vec<Position>,
    /// The *breaks*: ranks whose suffix and the one before are no longer neighbours once both lose their first symbol.
    pub(crate) breaks: Vec<Position>,
    /// r, which counts the end marker and the empty suffix.
    pub(crate) runs: usize,
}

impl RunIndex {
    /// Returns `None` if building it would take more than `most_bytes`.
    pub(crate) fn new(text: &Text, parsing: Parsing, most_bytes: u64, stop: &Stop) -> Limited<Option<Self>> {
        let needed = transform::bytes_needed(text, &parsing);
        if needed > most_bytes {
            return Ok(None);
        } else if parsing.dictionary_length().max(parsing.phrases.len()) > LONGEST_PLAIN_INDEX {
            return Err(Cutoff::TooVaried { needed });
        }
        stop.allow(needed)?;
        Self::from_runs(text, &transform::runs(text, parsing, stop)?, stop).map(Some)
    }

    fn from_runs(text: &Text, runs: &[Run], stop: &Stop) -> Limited<Self> {
        let (n, spacing) = (text.len(), SPACING.min(text.len().isqrt()));
        stop.allow(BYTES_PER_RUN * runs.len() as u64 + (size_of::<Position>() * n / spacing) as u64)?;
        let (firsts, lasts) = (runs.iter().map(|run| run.first), runs.iter().map(|run| run.last));
        let none = [n as Position];
        let upward = Steps::new(text, lasts.clone().zip(firsts.clone().skip(1).chain(none)), stop)?;
        let downward = Steps::new(text, firsts.zip(none.into_iter().chain(lasts)), stop)?;
        let run_starts = stop.collect(starts_of(runs.iter().map(|run| run.length)))?;
        let samples = sample(&upward, runs, &run_starts, spacing, n, stop)?;

        // The suffixes of a run stay neighbours when the run's symbol is put in front (the LF mapping), so the
        // breaks lie between those blocks. The empty suffix is a block of its own, the first of its symbol.
        let last_symbol = text.get(n - 1);
        let longer = runs.iter().filter(|run| run.symbol.is_some()).map(|run| (run.symbol, run.length));
        let longer = [(last_symbol, 1)].into_iter().chain(longer).sorted_by_key(|&(symbol, _)| symbol);
        let breaks = stop.collect(starts_of(longer.map(|(_, length)| length)))?;
        let runs = runs.len() + usize::from(runs[0].symbol != last_symbol);
        Ok(Self { n, upward, downward, spacing, samples, run_starts, breaks, runs })
    }

    pub(crate) fn len(&self) -> usize {
        self.n
    }

    /// The steps to the next larger suffix, ascending from position 0.
    pub fn stretches(&self) -> &[Stretch] {
        &self.upward.stretches
    }

    /// How many ranks lie between two samples, and the start of the suffix at each multiple of that.
    pub fn samples(&self) -> (usize, &[Position]) {
        (self.spacing, &self.samples)
    }

    /// The next larger or smaller suffix, and how many symbols it shares with that at `start`.
    #[inline]
    pub(crate) fn neighbour(&self, start: Position, upward: bool) -> Option<(Position, Position)> {
        Some(if upward { &self.upward } else { &self.downward }.step(start))
            .filter(|&(next, _)| next as usize != self.n)
    }

    /// Fills `starts` with the suffixes of `ranks`, and `commons` with what each shares with the next. Both begin
    /// at the last sample, so they may have further entries in front. Returns how many those are.
    pub(crate) fn replay(&self, ranks: Range<usize>, starts: &mut Vec<Position>, commons: &mut Vec<Position>) -> usize {
        let (spacing, skipped) = (self.spacing, ranks.start % self.spacing);
        starts.resize(skipped + ranks.len(), 0);
        commons.resize(starts.len(), 0);
        let samples = self.samples[ranks.start / spacing..ranks.end.div_ceil(spacing)].chunks(LANES);
        let chunks = starts.chunks_mut(LANES * spacing).zip(commons.chunks_mut(LANES * spacing));
        for (samples, (starts, commons)) in samples.zip(chunks) {
            let (mut positions, mut shared) = ([0; LANES], [0; LANES]);
            positions[..samples.len()].copy_from_slice(samples);
            for step in 0..spacing.min(starts.len()) {
                let lanes = (starts.len() - step).div_ceil(spacing);
                (0..lanes).for_each(|lane| starts[lane * spacing + step] = positions[lane]);
                self.upward.step_all(&mut positions[..lanes], &mut shared);
                (0..lanes).for_each(|lane| commons[lane * spacing + step] = shared[lane]);
            }
        }
        skipped
    }

    /// The values of the LCP array, as one range of consecutive values for each stretch.
    pub(crate) fn common_prefixes(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let ends = self.stretches().iter().skip(1).map(|next| next.start as usize).chain([self.n]);
        self.stretches().iter().zip(ends).map(|(stretch, end)| {
            stretch.common as usize + 1 - (end - stretch.start as usize)..stretch.common as usize + 1
        })
    }
}

/// Where each part begins, if parts of these `lengths` stand in a row.
fn starts_of(lengths: impl Iterator<Item = Position>) -> impl Iterator<Item = Position> {
    lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)))
}

/// Walks from the first suffix of each run to the samples that lie in it.
fn sample(
    upward: &Steps,
    runs: &[Run],
    ranks: &[Position],
    spacing: usize,
    n: usize,
    stop: &Stop,
) -> Limited<Vec<Position>> {
    let samples: Vec<AtomicU32> = bytemuck::zeroed_vec(n.div_ceil(spacing));
    let phase = Phase::begin("sampling the suffixes", n);
    runs.par_chunks(RUNS_PER_TASK).zip(ranks.par_chunks(RUNS_PER_TASK)).try_for_each(|(runs, ranks)| {
        // Each walk has its position, and the numbers of the samples that it has yet to pass.
        let mut walks = Vec::new();
        for (run, &rank) in runs.iter().zip(ranks) {
            let numbers = (rank as usize).div_ceil(spacing)..((rank + run.length) as usize).div_ceil(spacing);
            walks.extend((!numbers.is_empty()).then(|| (numbers.start * spacing - rank as usize, run.first, numbers)));
        }
        // Each walk first goes to its first sample. Walks of similar lengths are stepped together, the longest first.
        walks.sort_unstable_by_key(|&(steps, ..)| Reverse(steps));
        for group in walks.chunks_mut(LANES) {
            let mut positions = group.iter().map(|&(_, position, _)| position).collect_vec();
            for step in 0..group[0].0 {
                let lanes = group.partition_point(|&(steps, ..)| steps > step);
                upward.step_all(&mut positions[..lanes], &mut [0; LANES]);
            }
            group.iter_mut().zip(positions).for_each(|((_, position, _), reached)| *position = reached);
        }
        walks.sort_unstable_by_key(|(.., numbers)| numbers.len());
        let (mut positions, mut pending) = (Vec::new(), Vec::new());
        while !walks.is_empty() || !pending.is_empty() {
            stop.check()?;
            while pending.len() < LANES
                && let Some((_, position, numbers)) = walks.pop()
            {
                positions.push(position);
                pending.push(numbers);
            }
            for lane in (0..pending.len()).rev() {
                samples[pending[lane].start].store(positions[lane], Relaxed);
                pending[lane].start += 1;
                if pending[lane].is_empty() {
                    _ = (positions.swap_remove(lane), pending.swap_remove(lane));
                }
            }
            let mut commons = [0; LANES];
            (0..spacing).for_each(|_| upward.step_all(&mut positions, &mut commons));
        }
        phase.advance(runs.iter().map(|run| run.length as usize).sum());
        Ok(())
    })?;
    Ok(samples.into_iter().map(AtomicU32::into_inner).collect())
}
