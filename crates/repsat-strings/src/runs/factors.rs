//! For each position, the longest match that starts on one side of it, in one pass over the suffixes.
//!
//! Among the suffixes that start on that side, the best match is the nearest in rank above or below, and a stack
//! finds both. If a suffix and its best match follow the same symbol, the position before it has a match that is
//! one longer. So only the matches across the end of a run of the BWT are kept, since they imply the rest.

use repsat_base::{Limited, Stop};

use super::RunIndex;
use crate::records::records;
use crate::{Block, Factor, Position, Suffixes};

/// The matches that do not just continue the match of the position before.
#[derive(Debug, Clone)]
pub(crate) struct Factors(Vec<(Position, Factor)>);

/// A suffix on the stack. The pass has not yet met a larger suffix that it could copy from.
#[derive(Clone, Copy)]
struct Waiting {
    /// Its start, or the bitwise complement of that if matches lie to the right.
    key: Position,
    /// What it shares with the one below it on the stack.
    below: Position,
    run: u32,
}

impl Factors {
    pub fn new(index: &RunIndex, is_rightward: bool, stop: &Stop) -> Limited<Self> {
        let flip = if is_rightward { Position::MAX } else { 0 };
        let (mut found, mut tidied) = (Self(Vec::new()), 0);
        // The bottom of the stack is never taken off, and shares nothing.
        let mut stack = vec![Waiting { key: 0, below: 0, run: u32::MAX }];
        let (mut run, mut common, mut places) = (0, 0, Vec::new());
        let settle = |found: &mut Self, later: Waiting, (source, length): (Waiting, Position)| {
            if source.run != later.run {
                found.0.push((later.key ^ flip, Factor { source: source.key ^ flip, length }));
            }
        };
        Suffixes::Runs(index).scan("finding the LZ77 phrases", stop, |Block { first_rank, starts, commons }| {
            let mut first = 0;
            while first < starts.len() {
                let run_end = index.run_starts.get(run + 1).map_or(index.len(), |&next| next as usize) - first_rank;
                let end = run_end.min(starts.len());
                // A suffix that is not a record has both its matches within the run, and is not the match of any
                // suffix outside.
                places.clear();
                records(first..end, |place| starts[place] ^ flip, &mut places);
                for (&place, &next) in places.iter().zip(places[1..].iter().chain([&end])) {
                    let current = Waiting { key: starts[place] ^ flip, below: 0, run: run as u32 };
                    while let Some(later) = stack.pop_if(|top| top.key > current.key) {
                        let below = (stack[stack.len() - 1], later.below);
                        settle(&mut found, later, if common > later.below { (current, common) } else { below });
                        common = common.min(later.below);
                    }
                    stack.push(Waiting { below: common, ..current });
                    common = commons[place..next].iter().copied().fold(Position::MAX, Position::min);
                }
                (first, run) = (end, run + usize::from(end == run_end));
            }
            if found.0.len() > 2 * tidied + index.run_starts.len() {
                tidied = found.tidy();
            }
            stop.allow_growth_from((size_of_val(stack.as_slice()) + size_of_val(found.0.as_slice())) as u64)
        })?;
        stack.windows(2).for_each(|pair| settle(&mut found, pair[1], (pair[0], pair[1].below)));
        found.tidy();
        found.0.shrink_to_fit();
        Ok(found)
    }

    /// Drops the matches that end no later than one further left. Returns how many remain.
    fn tidy(&mut self) -> usize {
        self.0.sort_unstable_by_key(|&(start, _)| start);
        self.0.dedup_by(|(start, factor), (earlier, kept)| *start + factor.length <= *earlier + kept.length);
        self.0.len()
    }

    pub fn at(&self, start: usize) -> Factor {
        let (earlier, Factor { source, length }) =
            self.0[self.0.partition_point(|&(other, _)| other as usize <= start) - 1];
        match start as Position - earlier {
            offset if offset < length => Factor { source: source + offset, length: length - offset },
            _ => Factor::default(),
        }
    }
}
