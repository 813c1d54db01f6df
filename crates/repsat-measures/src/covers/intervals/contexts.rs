//! Numbering the positions of a text by the symbols around them.
//!
//! The *context* of a position is the window of symbols around it. Positions with the same context lie in the same
//! short substrings. A collection has few contexts, and if they are numbered in the order of their first
//! occurrences, the text is a few runs of consecutive numbers. So the cover of a frequent short substring is a few
//! intervals of contexts.

use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Phase, Stop};
use repsat_strings::{Position, Text};
use rustc_hash::FxHashMap;

use crate::covers::Regions;
use crate::covers::ascending::Ascending;

/// Consecutive positions whose contexts are `first`, `first + 1` and so on. After `period` positions they start
/// again from `first`.
#[derive(Clone, Copy)]
struct Run {
    first: u32,
    period: u32,
}

pub(super) struct Contexts {
    /// Where each run starts, and then the length of the text.
    starts: Ascending,
    runs: Vec<Run>,
    /// The first position with each context.
    origins: Vec<Position>,
    /// The parts of the text around those positions, joined. Every context occurs in it.
    excerpt: Text,
    /// Where those positions, the *centres*, lie in the excerpt.
    centres: Regions,
}

impl Contexts {
    /// A context holds all substrings of up to `reach` symbols around its position.
    pub fn new(text: &Text, reach: usize, stop: &Stop) -> Limited<Self> {
        let (n, radius) = (text.len(), reach - 1);
        let Numbering { mut starts, runs, origins, .. } = Numbering::of(text, radius, stop)?;
        starts.push(n as Position);
        let widen = |&origin: &Position| origin.saturating_sub(radius as u32)..n.min(origin as usize + reach) as u32;
        let kept = Regions::new(origins.iter().map(widen));
        // Joining the parts makes new substrings. But their occurrences lie within the margins, and contain no centre.
        let excerpt = text.joined(kept.iter().map(|part| part.start as usize..part.end as usize));
        let centres = Regions::new(origins.iter().map(|&origin| kept.count_below(origin)).map(|at| at..at + 1));
        excerpt.index_within(stop)?;
        Ok(Self { starts: Ascending::new(starts), runs, origins, excerpt, centres })
    }

    /// The number of contexts.
    pub fn len(&self) -> usize {
        self.origins.len()
    }

    /// All contexts in one text, and where their centres are in it, in order.
    pub fn excerpt(&self) -> (&Text, &Regions) {
        (&self.excerpt, &self.centres)
    }

    /// The first position with `context`.
    pub fn origin(&self, context: u32) -> Position {
        self.origins[context as usize]
    }

    /// The context of `position`.
    #[inline]
    pub fn of(&self, position: Position) -> u32 {
        let run = self.starts.count_below(position + 1) - 1;
        let (Run { first, period }, offset) = (self.runs[run], position - self.starts.values()[run]);
        first + if offset < period { offset } else { offset % period }
    }

    /// Shows every context of `positions` to `visit`, as intervals of contexts. Each interval comes with a position
    /// that has its first context.
    #[inline]
    pub fn among(&self, positions: Range<Position>, mut visit: impl FnMut(Position, Range<usize>)) {
        let (starts, first_run) = (self.starts.values(), self.starts.count_below(positions.start + 1) - 1);
        for run in (first_run..self.runs.len()).take_while(|&run| starts[run] < positions.end) {
            let (Run { first, period }, start) = (self.runs[run], starts[run].max(positions.start));
            let (offset, length) =
                ((start - starts[run]) % period, (starts[run + 1].min(positions.end) - start).min(period));
            let unbroken = length.min(period - offset);
            visit(start, (first + offset) as usize..(first + offset + unbroken) as usize);
            if unbroken < length {
                visit(start + unbroken, first as usize..(first + length - unbroken) as usize);
            }
        }
    }

    /// Where the substring `word` of `text` occurs in the excerpt. It must not be longer than the reach.
    pub fn occurrences(&self, text: &Text, word: Range<usize>) -> &[u32] {
        let (excerpt, suffixes) = (&self.excerpt, &self.excerpt.index().suffixes);
        let order = |&start: &u32| {
            let part = start as usize..excerpt.len().min(start as usize + word.len());
            excerpt.symbols(part).cmp(text.symbols(word.clone()))
        };
        let rest = &suffixes[suffixes.partition_point(|start| order(start).is_lt())..];
        // Most words have few occurrences, so a doubling search finds the last.
        let bound =
            (0..).map(|power| 1 << power).find(|&count| rest.get(count).is_none_or(|start| order(start).is_gt()));
        &rest[..rest[..rest.len().min(bound.expect("the suffixes end"))].partition_point(|start| order(start).is_eq())]
    }

    /// The contexts whose centres lie at the offsets `within` of one of these occurrences, as ascending intervals
    /// with gaps between them.
    pub fn cover(&self, occurrences: &[u32], within: Range<u32>) -> Vec<Range<u32>> {
        let contexts =
            |start: u32| self.centres.count_below(start + within.start)..self.centres.count_below(start + within.end);
        Regions::new(occurrences.iter().copied().sorted_unstable().map(contexts)).iter().collect()
    }
}

/// The contexts so far, in one pass that skips from run to run.
#[derive(Default)]
struct Numbering {
    starts: Vec<Position>,
    runs: Vec<Run>,
    origins: Vec<Position>,
    /// The contexts whose first position is not directly after that of the context before.
    jumps: Vec<u32>,
}

impl Numbering {
    fn of(text: &Text, radius: usize, stop: &Stop) -> Limited<Self> {
        let (n, phase) = (text.len(), Phase::begin("numbering the contexts", text.len()));
        let (mut numbering, mut known) = (Self::default(), FxHashMap::<&[u8], u32>::default());
        // How many positions from `later` on have the contexts of those from `earlier` on.
        let alike = |earlier: usize, later: usize, most: usize| {
            text.matching_within(earlier - radius, later - radius, most.saturating_add(2 * radius))
                .saturating_sub(2 * radius)
        };
        let (mut position, mut reported) = (0, 0);
        for step in 1.. {
            if position == n {
                break;
            } else if Stop::is_time_to_check(step) {
                // A hash table is copied when it grows, so it needs room for both sizes.
                stop.check().and(stop.allow(3 * (size_of::<(&[u8], u32)>() * known.len()) as u64))?;
                phase.advance(position - std::mem::replace(&mut reported, position));
            }
            let fresh = numbering.origins.len() as u32;
            // Near the ends of the text, each position is taken to have a context of its own.
            let is_inner = position >= radius && position + radius < n;
            let context = if is_inner {
                *known.entry(text.key(position - radius..position + radius + 1)).or_insert(fresh)
            } else {
                fresh
            };
            if context == fresh {
                numbering.add_fresh(position as Position);
                position += 1;
                continue;
            }
            let next_jump = numbering.jumps.get(numbering.jumps.partition_point(|&jump| jump <= context));
            let most = (next_jump.copied().unwrap_or(fresh) - context) as usize;
            let period = alike(numbering.origins[context as usize] as usize, position, most);
            numbering.starts.push(position as Position);
            numbering.runs.push(Run { first: context, period: period as u32 });
            position += period + alike(position, position + period, usize::MAX);
        }
        Ok(numbering)
    }

    fn add_fresh(&mut self, position: Position) {
        let context = self.origins.len() as u32;
        match self.runs.last_mut().filter(|_| self.origins.last().is_some_and(|&last| last + 1 == position)) {
            Some(run) => run.period += 1,
            None => {
                self.jumps.push(context);
                self.starts.push(position);
                self.runs.push(Run { first: context, period: 1 });
            }
        }
        self.origins.push(position);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::strings;

    #[test]
    fn a_position_lies_in_a_short_word_exactly_if_its_context_does() {
        let mut rng = fastrand::Rng::with_seed(4);
        let periodic = [b"ab".repeat(20), [b"a".repeat(30), b"b".to_vec(), b"a".repeat(40)].concat()];
        for bytes in strings::versioned_strings(100, 1..=120).into_iter().chain(periodic) {
            let (text, n, reach) = (Text::from_bytes(&bytes).unwrap(), bytes.len(), rng.usize(2..5));
            let contexts = Contexts::new(&text, reach, &Stop::default()).unwrap();
            for _ in 0..30 {
                let start = rng.usize(..n);
                let word = start..n.min(start + rng.usize(1..=reach));
                let cover = contexts.cover(contexts.occurrences(&text, word.clone()), 0..word.len() as u32);
                for position in 0..n {
                    let mut starts = (position + 1).saturating_sub(word.len())..=position;
                    let is_inside = starts.any(|start| bytes[start..].starts_with(&bytes[word.clone()]));
                    assert_eq!(cover.iter().any(|part| part.contains(&contexts.of(position as u32))), is_inside);
                }
                let (positions, mut seen) = (start as u32..rng.usize(start + 1..=n) as u32, BTreeSet::new());
                contexts.among(positions.clone(), |first, among| {
                    for (position, context) in (first..).zip(among) {
                        assert!(positions.contains(&position) && contexts.of(position) == context as u32);
                        seen.insert(context as u32);
                    }
                });
                assert_eq!(seen, positions.map(|position| contexts.of(position)).collect());
            }
        }
    }
}
