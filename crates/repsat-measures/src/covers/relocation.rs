//! Choosing in which copy each mark stands.
//!
//! Each substring that is hit is assigned to one of the marks that hit it. A mark's *duty* is the union of the
//! occurrences that are assigned to it. At the same place in another copy of its duty, the mark hits all those
//! substrings again. So marks can move independently, and nothing that was hit is lost. In a collection, nearly
//! every long substring contains a copy of some mark's duty.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_strings::Substring;

use super::Covers;

/// A missed substring looks for a duty at this many positions at most. They are spread over its occurrences, of which
/// it takes at most the square root of this.
const MOST_POSITIONS: usize = 1 << 13;

const NONE: usize = usize::MAX;

struct Duty {
    substring: Substring,
    /// Where the mark lies in it.
    offset: u32,
    /// The number of the mark, unless it has moved already.
    mark: Option<usize>,
    /// The nearest earlier duty whose ranks enclose these.
    outer: usize,
}

impl Covers<'_> {
    /// Moves some of the ascending `marks`, each at most once, so that they miss fewer substrings.
    pub(super) fn relocate(&self, marks: &mut Vec<u32>, stop: &Stop) -> Limited {
        let mut spans: Vec<Range<u32>> = marks.iter().map(|&mark| mark..mark + 1).collect();
        let mut missed = Vec::new();
        self.for_each_hit(marks, stop, |substring, hit| match hit {
            Some((start, mark)) => {
                spans[mark] = spans[mark].start.min(start)..spans[mark].end.max(start + substring.length)
            }
            None => missed.push(substring),
        })?;
        let (mut duties, mut moved) = (self.duties(marks, &spans, stop)?, BTreeSet::new());
        missed.sort_by_key(|substring| substring.length);
        for substring in missed {
            stop.check()?;
            let starts = self.index.occurrences(substring);
            if starts.iter().any(|&start| moved.range(self.occurrence(start, substring)).next().is_some()) {
                continue;
            }
            let spread = starts.iter().step_by(starts.len().div_ceil(MOST_POSITIONS.isqrt()));
            let mut tries = spread
                .flat_map(|&start| {
                    let target = self.occurrence(start, substring);
                    (target.start.saturating_sub(self.reach)..target.end)
                        .map(move |position| (position, target.clone()))
                })
                .take(MOST_POSITIONS);
            if let Some((duty, position)) =
                tries.find_map(|(position, target)| self.duty_at(&duties, position, &target))
            {
                marks[duties[duty].mark.take().expect("it has not moved")] = position;
                moved.insert(position);
            }
        }
        marks.sort_unstable();
        marks.dedup();
        Ok(())
    }

    /// The duties that occur more than once. They are ordered by their first ranks, and each comes before those
    /// that it encloses.
    fn duties(&self, marks: &[u32], spans: &[Range<u32>], stop: &Stop) -> Limited<Vec<Duty>> {
        let duty = |(mark, span): (usize, &Range<u32>)| {
            stop.check()?;
            let substring = self.index.substring(span.start as usize, span.len());
            Ok(Duty { substring, offset: marks[mark] - span.start, mark: Some(mark), outer: NONE })
        };
        let mut duties: Vec<Duty> = spans.iter().enumerate().map(duty).try_collect()?;
        duties.retain(|duty| duty.substring.count > 1);
        duties.sort_by_key(|duty| (duty.substring.first_rank, Reverse(duty.substring.count)));
        for inner in 1..duties.len() {
            let outer = enclosing(&duties, inner - 1, duties[inner].substring.first_rank).next();
            duties[inner].outer = outer.unwrap_or(NONE);
        }
        Ok(duties)
    }

    /// A duty that occurs at `start`, whose mark has not moved yet and would lie in `target` there. Returns its
    /// index and the mark's new position.
    fn duty_at(&self, duties: &[Duty], start: u32, target: &Range<u32>) -> Option<(usize, u32)> {
        let rank = self.index.ranks[start as usize];
        let last = duties.partition_point(|duty| duty.substring.first_rank <= rank).checked_sub(1)?;
        let free = enclosing(duties, last, rank).filter(|&duty| duties[duty].mark.is_some());
        free.map(|duty| (duty, start + duties[duty].offset)).find(|(_, position)| target.contains(position))
    }
}

/// The duties that have `rank`, among `last` and those that enclose it.
fn enclosing(duties: &[Duty], last: usize, rank: u32) -> impl Iterator<Item = usize> + '_ {
    let outward = std::iter::successors(Some(last), |&duty| Some(duties[duty].outer).filter(|&outer| outer != NONE));
    outward.filter(move |&duty| duties[duty].substring.ranks().contains(&(rank as usize)))
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::*;
    use crate::testing::strings;

    #[test]
    fn nothing_that_was_hit_is_lost() {
        let (mut rng, stop, mut gained) = (fastrand::Rng::with_seed(8), Stop::default(), 0);
        for bytes in strings::versioned_strings(200, 20..=90) {
            let text = Text::from_bytes(&bytes).unwrap();
            for covers in
                [Covers::of_positions, Covers::of_inner_boundaries].map(|make| make(text.index(), &stop).unwrap())
            {
                let mut marks = (0..text.len() as u32).filter(|_| rng.u8(..7) == 0).collect_vec();
                let (count, before) = (marks.len(), covers.missed(&marks, &stop).unwrap());
                covers.relocate(&mut marks, &stop).unwrap();
                let after = covers.missed(&marks, &stop).unwrap();
                assert!(marks.len() <= count && after.iter().all(|substring| before.contains(substring)), "{bytes:?}");
                gained += before.len() - after.len();
            }
        }
        assert!(gained > 100, "{gained}");
    }
}
