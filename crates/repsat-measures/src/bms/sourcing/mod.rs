//! Given the phrases, choosing a source for each so that no cycle arises.
//!
//! Splitting a phrase never does harm, since each part can keep its source. So phrases that
//! cannot all have sources are a *conflict*: every scheme has a boundary inside one of them,
//! whatever it does elsewhere.

mod backtrack;
mod conflict;
mod reach;

use std::ops::Range;

use itertools::Itertools;
use repsat_base::Stop;
use repsat_scheduler::{Work, spend};
use repsat_strings::Index;

pub(super) use conflict::Conflict;

/// The positions of a phrase of two or more symbols.
pub(super) type Span = Range<u32>;

/// Positions of one symbol that no reference can leave, whichever sources their spans have. They
/// would contain a cycle.
pub(super) type Trap = Vec<u32>;

/// Marks a position that is in no span, and so counts as a literal.
const FREE: u32 = u32::MAX;

/// The result of looking for the sources of some spans.
pub(super) enum Sourcing {
    /// A source for each.
    Found(Vec<u32>),
    /// Some of them are a conflict.
    Conflict(Conflict),
    /// The budget ran out at the span with this index.
    Undecided(u32),
}

/// Looks for sources in one text many times. The time of each call depends only on its spans.
pub(super) struct Sourcer<'a> {
    index: &'a Index,
    /// Per position, the index of its span. All are `FREE` between calls.
    owners: Vec<u32>,
    /// Per position, when it was last visited.
    stamps: Vec<u64>,
    clock: u64,
    /// Steps taken so far: a measure of work that is the same in every run.
    pub work: u64,
}

/// The state of one call of a `Sourcer`.
struct Puzzle<'a> {
    spans: &'a [Span],
    /// Per span, the occurrences of its word, including the span itself.
    occurrences: Vec<&'a [u32]>,
    /// Per span, the sources still open to it: its occurrences, or the one chosen.
    options: Vec<&'a [u32]>,
    owners: &'a [u32],
    stamps: &'a mut [u64],
    clock: &'a mut u64,
    work: &'a mut u64,
}

impl<'a> Sourcer<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index, owners: vec![FREE; index.len()], stamps: vec![0; index.len()], clock: 0, work: 0 }
    }

    /// Looks for sources for disjoint `spans`, and gives up after `dead_ends`. Each span tries
    /// `hints[start]` first, if there are hints.
    pub fn solve(&mut self, spans: &[Span], hints: &[u32], dead_ends: usize, stop: &Stop) -> Sourcing {
        self.with_puzzle(spans, |puzzle| match puzzle.traps(spans, 1).pop() {
            Some(trap) => Sourcing::Conflict(Conflict::among(spans, &puzzle.spans_holding(&trap), Vec::new())),
            None if dead_ends == 0 => Sourcing::Undecided(0),
            None => puzzle.backtrack(hints, dead_ends, stop),
        })
    }

    /// Up to `most` traps, each ascending. They are the conflicts that are found without backtracking.
    pub fn traps(&mut self, spans: &[Span], most: usize) -> Vec<Trap> {
        let mut traps = self.with_puzzle(spans, |puzzle| puzzle.traps(spans, most));
        traps.iter_mut().for_each(|trap| trap.sort_unstable());
        traps
    }

    fn with_puzzle<T>(&mut self, spans: &[Span], ask: impl FnOnce(&mut Puzzle<'_>) -> T) -> T {
        let positions = |span: &Span| span.start as usize..span.end as usize;
        (0..).zip(spans).for_each(|(number, span)| self.owners[positions(span)].fill(number));
        let occurrences: Vec<&[u32]> = spans
            .iter()
            .map(|span| self.index.occurrences(self.index.substring(span.start as usize, span.len())))
            .collect();
        let before = self.work;
        self.work += occurrences.iter().map(|starts| 10 + starts.len() as u64).sum::<u64>();
        let Self { owners, stamps, clock, work, .. } = self;
        let answer = ask(&mut Puzzle { spans, options: occurrences.clone(), occurrences, owners, stamps, clock, work });
        spans.iter().for_each(|span| self.owners[positions(span)].fill(FREE));
        spend(Work::lookups((self.work - before) as usize));
        answer
    }
}

impl Puzzle<'_> {
    fn spans_holding(&self, positions: &[u32]) -> Vec<u32> {
        positions.iter().map(|&position| self.owners[position as usize]).sorted_unstable().dedup().collect()
    }

    /// A stamp that no position has.
    fn tick(&mut self) -> u64 {
        *self.clock += 1;
        *self.clock
    }
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::*;
    use crate::testing::oracles::has_scheme;

    /// The phrase starts if every position outside `spans` is a literal.
    fn starts(spans: impl Iterator<Item = Span> + Clone, n: u32) -> Vec<usize> {
        (0..n)
            .filter(|&position| spans.clone().all(|span| position <= span.start || position >= span.end))
            .map(|position| position as usize)
            .collect()
    }

    /// Few phrases on a binary text give the conflicts that only backtracking finds.
    #[test]
    fn backtracking_agrees_with_brute_force() {
        let mut rng = fastrand::Rng::with_seed(7);
        let (mut found, mut conflicts) = (0, 0);
        while conflicts < 100 {
            let n = rng.u32(12..26);
            let bytes: Vec<u8> = (0..n).map(|_| rng.u8(..2)).collect();
            let text = Text::from_bytes(&bytes).unwrap();
            let index = text.index();
            let mut sourcer = Sourcer::new(index);
            for _ in 0..100 {
                let next =
                    |span: &Span| Some(span.end..n.min(span.end + rng.u32(1..7))).filter(|span| !span.is_empty());
                let spans: Vec<Span> = std::iter::successors(Some(0..0), next).filter(|span| span.len() > 1).collect();
                if !sourcer.traps(&spans, 1).is_empty() {
                    continue;
                }
                match sourcer.solve(&spans, &[], usize::MAX, &Stop::default()) {
                    Sourcing::Found(_) => {
                        assert!(has_scheme(&bytes, &starts(spans.iter().cloned(), n)));
                        found += 1;
                    }
                    Sourcing::Conflict(conflict) => {
                        assert!(!has_scheme(&bytes, &starts(conflict.spans.iter().cloned(), n)));
                        conflicts += 1;
                    }
                    Sourcing::Undecided(_) => panic!("there is no budget"),
                }
            }
        }
        assert!(found > 100);
    }
}
