//! The step from each suffix to its neighbour in lexicographic order: the function φ, or its inverse.
//!
//! If two neighbours follow the same symbol, the suffixes one longer are neighbours too, and share one
//! symbol more. So the step changes only at the suffixes that stand at the end of a run of the BWT
//! (Kärkkäinen, Manzini and Puglisi, 2009; Gagie, Navarro and Prezza, 2020).

use prefetch_index::prefetch_index;
use rayon::prelude::*;
use repsat_base::{Limited, Stop};

use crate::{Position, Text};

/// A range of positions whose suffixes have their neighbours at consecutive positions too. It reaches from `start`
/// to the start of the next stretch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stretch {
    /// Its first position.
    pub start: Position,
    /// Where the neighbour of that suffix starts, or n if it has none.
    pub neighbour: Position,
    /// How many symbols the two share.
    pub common: Position,
}

/// With this many buckets for each stretch, most buckets lie within one stretch.
const BUCKETS_PER_STRETCH: usize = 2;
const STRETCHES_PER_LOOK: usize = 1 << 10;

/// This many chains of steps, or *lanes*, are interleaved, so that their waits for memory overlap.
pub(super) const LANES: usize = if cfg!(test) { 3 } else { 64 };

/// A stretch in the form that a step needs, so that most steps miss the cache only once.
#[derive(Debug, Clone, Copy)]
struct Bucket {
    /// What to add to a position to get its neighbour. It is 0 if the bucket meets several stretches.
    shift: Position,
    /// The position at which the common prefixes end. If `shift` is 0, it is the number of the bucket's first stretch.
    end: Position,
}

#[derive(Debug)]
pub(super) struct Steps {
    /// Ascending, from position 0.
    pub stretches: Vec<Stretch>,
    /// One for each 2^`bits` positions.
    buckets: Vec<Bucket>,
    bits: u32,
}

impl Steps {
    /// `pairs` has each suffix at the end of a run, with its neighbour beyond that end. These pairs share O(n log
    /// n) symbols in all, so their common prefixes are found by plain comparison.
    pub fn new(text: &Text, pairs: impl Iterator<Item = (Position, Position)>, stop: &Stop) -> Limited<Self> {
        let mut stretches = stop.collect(pairs.map(|(start, neighbour)| Stretch { start, neighbour, common: 0 }))?;
        stretches.par_sort_unstable_by_key(|stretch| stretch.start);
        stretches.par_chunks_mut(STRETCHES_PER_LOOK).try_for_each(|chunk| {
            for Stretch { start, neighbour, common } in chunk {
                *common = text.matching_from(*start as usize, *neighbour as usize) as Position;
            }
            stop.check()
        })?;
        let (bits, mut holder) = ((text.len() / (BUCKETS_PER_STRETCH * stretches.len())).max(1).ilog2(), 0);
        let buckets = stop.collect((0..(text.len() >> bits) + 1).map(|bucket| {
            holder += stretches[holder + 1..].iter().take_while(|next| next.start as usize <= bucket << bits).count();
            let Stretch { start, neighbour, common } = stretches[holder];
            match stretches.get(holder + 1) {
                Some(next) if next.start as usize >> bits == bucket => Bucket { shift: 0, end: holder as Position },
                _ => Bucket { shift: neighbour.wrapping_sub(start), end: start + common },
            }
        }))?;
        Ok(Self { stretches, buckets, bits })
    }

    /// The neighbour of the suffix at `position`, and how many symbols they share.
    #[inline]
    pub fn step(&self, position: Position) -> (Position, Position) {
        let Bucket { shift, end } = self.buckets[position as usize >> self.bits];
        if shift != 0 {
            return (position.wrapping_add(shift), end - position);
        }
        let is_passed = |stretch: &Stretch| stretch.start <= position;
        let (mut stretches, mut stride) = (&self.stretches[end as usize..], 4);
        while stretches.get(stride).is_some_and(is_passed) {
            (stretches, stride) = (&stretches[stride..], 2 * stride);
        }
        let Stretch { start, neighbour, common } =
            stretches[stretches[..stride.min(stretches.len())].partition_point(is_passed) - 1];
        (neighbour + (position - start), common - (position - start))
    }

    /// Makes a step from each of at most [`LANES`] positions. Those that need a search come last, once
    /// their stretches have been fetched.
    #[inline]
    pub fn step_all(&self, positions: &mut [Position], commons: &mut [Position; LANES]) {
        let (mut searching, mut count) = ([0; LANES], 0);
        for (lane, (position, common)) in positions.iter_mut().zip(&mut *commons).enumerate() {
            let Bucket { shift, end } = self.buckets[*position as usize >> self.bits];
            (*common, *position) = (end.wrapping_sub(*position), position.wrapping_add(shift));
            prefetch_index(&self.buckets, *position as usize >> self.bits);
            prefetch_index(&self.stretches, if shift == 0 { end as usize } else { 0 });
            searching[count % LANES] = lane;
            count += usize::from(shift == 0);
        }
        for &lane in &searching[..count] {
            (positions[lane], commons[lane]) = self.step(positions[lane]);
            prefetch_index(&self.buckets, positions[lane] as usize >> self.bits);
        }
    }
}
