//! The sorted suffixes of a text, whichever index holds them.
//!
//! Code that must work on the longest texts sees only this: it reads ranges of ranks, and steps from
//! a suffix to its neighbours. It cannot ask for the rank of a position.

use std::ops::Range;

use itertools::Either;
use rayon::prelude::*;
use repsat_base::{Limited, Phase, Stop};

use crate::{Index, Position, RunIndex, Substring};

/// The number of ranks in a block of a pass. Such a block fits in the processor's caches.
const BLOCK: usize = if cfg!(test) { 23 } else { 51_200 };
/// A pass reads ahead by this many blocks for each thread.
const BLOCKS_AHEAD: usize = 4;
/// More reading threads than this would only wait for the one thread that visits the blocks.
const MOST_READERS: usize = 8;

/// One of the two indexes.
#[derive(Debug, Clone, Copy)]
pub enum Suffixes<'a> {
    /// The suffix array, which takes 12 bytes a symbol.
    Plain(&'a Index),
    /// The run-length index, which takes less the more the text repeats.
    Runs(&'a RunIndex),
}

/// Suffixes of consecutive ranks.
#[derive(Debug, Clone, Copy)]
pub struct Block<'a> {
    /// The rank of the first.
    pub first_rank: usize,
    /// Where each starts.
    pub starts: &'a [Position],
    /// How many symbols each shares with the next larger one.
    pub commons: &'a [Position],
}

/// Room for a [`Block`].
#[derive(Debug, Default)]
pub struct Buffer {
    starts: Vec<Position>,
    commons: Vec<Position>,
}

impl<'a> Suffixes<'a> {
    /// The length of the text.
    pub fn len(self) -> usize {
        match self {
            Self::Plain(index) => index.len(),
            Self::Runs(index) => index.len(),
        }
    }

    /// Whether the text is empty.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The suffixes of `ranks`.
    pub fn read<'b>(self, ranks: Range<usize>, buffer: &'b mut Buffer) -> Block<'b>
    where
        'a: 'b,
    {
        let first_rank = ranks.start;
        match self {
            Self::Plain(Index { suffixes, lcp, .. }) => {
                Block { first_rank, commons: &lcp[ranks.start + 1..=ranks.end], starts: &suffixes[ranks] }
            }
            Self::Runs(index) => {
                let skipped = index.replay(ranks, &mut buffer.starts, &mut buffer.commons);
                Block { first_rank, starts: &buffer.starts[skipped..], commons: &buffer.commons[skipped..] }
            }
        }
    }

    /// Where the suffix of `rank` starts.
    pub fn start(self, rank: usize) -> usize {
        match self {
            Self::Plain(index) => index.suffixes[rank] as usize,
            Self::Runs(index) => {
                let (spacing, samples) = index.samples();
                let sampled = samples[rank / spacing] as usize;
                self.neighbours(sampled, true).take(rank % spacing).last().map_or(sampled, |(start, _)| start)
            }
        }
    }

    /// The suffixes that are larger (if `upward`) or smaller than the one at `start`, nearest first. Each comes
    /// with the number of symbols that it shares with the previous one.
    #[inline]
    pub(crate) fn neighbours(self, start: usize, upward: bool) -> impl Iterator<Item = (usize, usize)> + 'a {
        let steps = match self {
            Self::Plain(Index { suffixes, ranks, lcp }) => {
                let mut rank = ranks[start] as usize;
                Either::Left(std::iter::from_fn(move || {
                    let next = if upward { rank + 1 } else { rank.checked_sub(1)? };
                    Some((*suffixes.get(next)?, lcp[next.max(std::mem::replace(&mut rank, next))]))
                }))
            }
            Self::Runs(index) => {
                let mut at = start as Position;
                Either::Right(std::iter::from_fn(move || index.neighbour(at, upward).inspect(|&(next, _)| at = next)))
            }
        };
        steps.map(|(start, common)| (start as usize, common as usize))
    }

    /// Walks up to `steps` ranks from the suffix at `start`, for as long as `needed` symbols stay shared. Returns
    /// the last suffix that it reaches, and how many symbols that shares. It walks toward the larger suffixes if
    /// `upward`, and tries the other direction if it cannot take a step.
    #[inline]
    pub fn nearby(self, start: usize, upward: bool, steps: usize, needed: usize) -> Option<(usize, usize)> {
        let walk = |upward: bool| match self {
            Self::Plain(Index { suffixes, ranks, lcp }) => {
                let (rank, shares) = (ranks[start] as usize, |common: &&u32| **common as usize >= needed);
                let pass = |(steps, least): (usize, u32), &common: &u32| (steps + 1, least.min(common));
                let (steps, common) = match upward {
                    true => lcp[rank + 1..].iter().take(steps).take_while(shares).fold((0, u32::MAX), pass),
                    false => lcp[..=rank].iter().rev().take(steps).take_while(shares).fold((0, u32::MAX), pass),
                };
                (steps > 0)
                    .then(|| (suffixes[if upward { rank + steps } else { rank - steps }] as usize, common as usize))
            }
            Self::Runs(_) => {
                let sharing = self.neighbours(start, upward).take(steps).take_while(|&(_, common)| common >= needed);
                sharing.reduce(|(_, least), (other, common)| (other, least.min(common)))
            }
        };
        debug_assert!(needed > 0, "every suffix shares nothing");
        walk(upward).or_else(|| walk(!upward))
    }

    /// How many symbols the suffix at `start` shares with the next larger or smaller one.
    pub(crate) fn common(self, start: usize, upward: bool) -> usize {
        self.neighbours(start, upward).next().map_or(0, |(_, common)| common)
    }

    /// Shows all suffixes to `visit`, in order, while the other threads read ahead. `name` is that of the phase on
    /// the terminal.
    pub fn scan(self, name: &'static str, stop: &Stop, mut visit: impl FnMut(Block<'_>) -> Limited + Send) -> Limited {
        let (blocks, phase) = (self.blocks(), Phase::begin(name, self.len()));
        let mut visit = |block: Block<'_>| {
            phase.advance(block.starts.len());
            if blocks.len() > 1 { stop.check().and_then(|()| visit(block)) } else { visit(block) }
        };
        let Self::Runs(index) = self else {
            return blocks.iter().try_for_each(|ranks| visit(self.read(ranks.clone(), &mut Buffer::default())));
        };
        // Each block in `ready` and `next` is its first rank, the number of extra entries in front of that, and the
        // suffixes.
        let width = BLOCKS_AHEAD * rayon::current_num_threads().min(MOST_READERS);
        let [mut ready, mut next]: [Vec<(usize, usize, Buffer)>; 2] = [Vec::new(), Vec::new()];
        for batch in blocks.chunks(width).chain([&[][..]]) {
            next.resize_with(batch.len(), Default::default);
            let visit_ready = || {
                ready.iter().try_for_each(|&(first_rank, skipped, Buffer { ref starts, ref commons })| {
                    visit(Block { first_rank, starts: &starts[skipped..], commons: &commons[skipped..] })
                })
            };
            let read_next = || {
                next.par_iter_mut().zip(batch).for_each(|((first_rank, skipped, buffer), ranks)| {
                    *first_rank = ranks.start;
                    *skipped = index.replay(ranks.clone(), &mut buffer.starts, &mut buffer.commons);
                });
            };
            rayon::join(visit_ready, read_next).0?;
            std::mem::swap(&mut ready, &mut next);
        }
        Ok(())
    }

    /// What `digest` makes of each block, in order. The blocks are read on all threads.
    pub fn digest<T: Send>(
        self,
        name: &'static str,
        stop: &Stop,
        digest: impl Fn(Block<'_>) -> T + Sync,
    ) -> Limited<Vec<T>> {
        let phase = Phase::begin(name, self.len());
        let each = |buffer: &mut Buffer, ranks: Range<usize>| {
            stop.allow_growth()?;
            phase.advance(ranks.len());
            Ok(digest(self.read(ranks, buffer)))
        };
        self.blocks().into_par_iter().map_init(Buffer::default, each).collect()
    }

    /// The substrings of two symbols, in order.
    pub fn pairs(self, stop: &Stop) -> Limited<Vec<Substring>> {
        let (mut pairs, mut first_rank) = (Vec::new(), 0);
        self.scan("finding the pairs of symbols", stop, |block| {
            for (place, _) in block.commons.iter().enumerate().filter(|&(_, &common)| common < 2) {
                let end = (block.first_rank + place + 1) as Position;
                if block.starts[place] as usize + 2 <= self.len() {
                    pairs.push(Substring { first_rank, count: end - first_rank, length: 2 });
                }
                first_rank = end;
            }
            Ok(())
        })?;
        Ok(pairs)
    }

    fn blocks(self) -> Vec<Range<usize>> {
        (0..self.len()).step_by(BLOCK).map(|first| first..self.len().min(first + BLOCK)).collect()
    }

    /// The places in `block` whose suffix and the next are no longer neighbours once both lose their first symbol.
    pub(crate) fn breaks(self, block: Block<'_>) -> Vec<usize> {
        let Block { first_rank, starts, commons } = block;
        match self {
            Self::Plain(Index { suffixes, ranks, .. }) => {
                let shifted =
                    |rank: usize| suffixes.get(rank).and_then(|&start| ranks.get(start as usize + 1).copied());
                let shifted: Vec<_> = (first_rank..=first_rank + starts.len()).map(shifted).collect();
                let is_break =
                    |&place: &usize| commons[place] == 0 || shifted[place].map(|rank| rank + 1) != shifted[place + 1];
                (0..starts.len()).filter(is_break).collect()
            }
            Self::Runs(RunIndex { breaks, .. }) => {
                let later = &breaks[breaks.partition_point(|&rank| rank as usize <= first_rank)..];
                let places =
                    later.iter().map(|&rank| rank as usize).chain([self.len()]).map(|rank| rank - 1 - first_rank);
                places.take_while(|&place| place < starts.len()).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::testing::{compressed, long_texts, sample_texts};

    #[test]
    fn both_indexes_say_the_same() {
        let (stop, mut rng) = (&Stop::default(), fastrand::Rng::with_seed(3));
        for text in sample_texts().into_iter().chain(long_texts()).filter(|text| !text.is_empty()) {
            let (other, n) = (compressed(&text), text.len());
            let both = [Suffixes::Plain(text.index()), other.suffixes_within(stop).unwrap()];
            assert!(matches!(both[1], Suffixes::Runs(_)));
            let [plain, runs] = both.map(|suffixes| {
                let mut all = Vec::new();
                let visit = |block: Block<'_>| {
                    assert_eq!(block.first_rank, all.len());
                    let breaks = suffixes.breaks(block);
                    let is_break = (0..).map(|place| breaks.contains(&place));
                    all.extend(itertools::izip!(block.starts.iter().copied(), block.commons.iter().copied(), is_break));
                    Ok(())
                };
                suffixes.scan("testing", stop, visit).unwrap();
                let starts = suffixes.digest("testing", stop, |block| block.starts.to_vec()).unwrap();
                assert_eq!(starts.concat(), text.index().suffixes);
                all
            });
            assert_eq!(plain, runs, "{text:?}");
            for _ in 0..20 {
                let (start, upward) = (rng.usize(..n), rng.bool());
                let [plain, runs] = both.map(|suffixes| suffixes.neighbours(start, upward).take(50).collect_vec());
                assert_eq!(plain, runs, "{text:?}");
                let (steps, needed) = (rng.usize(1..9), rng.usize(1..6));
                assert_eq!(both[0].nearby(start, upward, steps, needed), both[1].nearby(start, upward, steps, needed));
                let substring = text.index().substring(start, rng.usize(1..=(n - start).min(4)));
                for suffixes in both {
                    let expected = text.index().occurrences(substring);
                    assert_eq!(suffixes.read(substring.ranks(), &mut Buffer::default()).starts, expected);
                    assert_eq!(suffixes.start(substring.ranks().start), expected[0] as usize);
                }
            }
        }
    }
}
