//! Restricting a hitting-set problem to a few positions (dominance). This is sound as long as the only known
//! constraints say that some sets each have a mark.
//!
//! Suppose that for each position, some *kept* position lies in all the sets that it lies in. Move each mark to that
//! kept position. Every set still has a mark, and there are no more marks than before. So a bound for the sets
//! restricted to the kept positions holds for the whole sets. This justifies any chain of reductions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::Checked;
use crate::budget::{Budget, List};
use crate::reader::Literal;

const STEPS_PER_SEARCH: usize = 32;

pub struct Kept<'a> {
    budget: &'a Budget,
    /// The variables of the kept positions, ascending.
    marks: List<'a, Literal>,
    /// The kept part of each set, ascending.
    sets: List<'a, List<'a, Literal>>,
    /// The whole sets, as the starts and ends of intervals with the numbers of their sets.
    intervals: List<'a, [u32; 3]>,
}

impl<'a> Kept<'a> {
    pub fn new(marks: &[Literal], budget: &'a Budget) -> Checked<Self> {
        let is_ascending = [0].iter().chain(marks).is_sorted_by(|a, b| a < b);
        ensure!(is_ascending, "the kept marks must be positive and ascending");
        Ok(Self {
            budget,
            marks: budget.collect(marks.iter().copied())?,
            sets: budget.list(),
            intervals: budget.list(),
        })
    }

    /// Notes the set of these ascending `intervals`, and returns its kept part.
    pub fn marks_in(&mut self, intervals: &[Range<usize>]) -> Checked<&[Literal]> {
        let number = u32::try_from(self.sets.len()).map_err(|_| "there are too many sets")?;
        let mut set = self.budget.list();
        for interval in intervals {
            self.budget.spend(STEPS_PER_SEARCH)?;
            set.extend(self.kept_in(interval).iter().copied())?;
            self.intervals.push([interval.start as u32, interval.end as u32, number])?;
        }
        self.sets.push(set)?;
        Ok(&self.sets[number as usize])
    }

    fn kept_in(&self, interval: &Range<usize>) -> &[Literal] {
        let up_to = |position: usize| self.marks.partition_point(|&mark| mark as usize <= position);
        &self.marks[up_to(interval.start)..up_to(interval.end)]
    }

    /// Checks that each position has a kept one that lies in all its sets. Only the starts of intervals are looked
    /// at, since a position lies in no set that the last start at or before it does not. A start is skipped if all
    /// its intervals reach the next start, or if the last kept position that was found lies in all its sets.
    pub fn check(mut self) -> Checked {
        self.budget.spend(4 * STEPS_PER_SEARCH * self.intervals.len())?;
        self.intervals.sort_unstable();
        // The intervals that contain the current position, each as its end and its set. `stand_in` is a kept mark
        // that is known to be in all those sets.
        let (mut around, mut held) = (BinaryHeap::<Reverse<[u32; 2]>>::new(), self.budget.hold(0)?);
        let mut stand_in = None;
        for (place, &[position, end, set]) in self.intervals.iter().enumerate() {
            while around.peek().is_some_and(|&Reverse([end, _])| end <= position) {
                around.pop();
            }
            held.cover::<[u32; 2]>(around.len() + 1)?;
            around.push(Reverse([end, set]));
            stand_in = stand_in.filter(|mark| self.sets[set as usize].binary_search(mark).is_ok());
            let first_end = around.peek().map_or(end, |&Reverse([end, _])| end);
            let next = self.intervals.get(place + 1).map_or(u32::MAX, |&[start, ..]| start);
            if stand_in.is_none() && first_end <= next {
                stand_in = match self.kept_in(&(position as usize..first_end as usize)).last() {
                    Some(&mark) => Some(mark),
                    None => self.mark_in_all(around.as_slice())?,
                };
                ensure!(stand_in.is_some(), "no kept position lies in all the sets that position {position} lies in");
            }
        }
        Ok(())
    }

    /// Finds a mark that all these sets have. It visits them in turn, and advances to the next mark of each (a
    /// leapfrog join).
    fn mark_in_all(&self, around: &[Reverse<[u32; 2]>]) -> Checked<Option<Literal>> {
        let (mut mark, mut agreeing) = (0, 0);
        for &Reverse([_, set]) in around.iter().cycle() {
            self.budget.spend(STEPS_PER_SEARCH)?;
            let set = &self.sets[set as usize];
            let Some(&next) = set.get(set.partition_point(|&other| other < mark)) else { break };
            (mark, agreeing) = (next, if next == mark { agreeing + 1 } else { 1 });
            if agreeing == around.len() {
                return Ok(Some(mark));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_are_accepted_exactly_if_each_position_has_a_stand_in() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(1), Budget::new(crate::Limits::default(), || false));
        let mut accepted = 0;
        for _ in 0..20_000 {
            let n = rng.usize(1..14);
            let mut some = |share| Vec::from_iter((0..n).filter(|_| rng.u8(..10) < share));
            let (marks, sets) = (some(6), Vec::from_iter((0..n % 5).map(|_| some(5))));
            let mut kept = Kept::new(&Vec::from_iter(marks.iter().map(|&at| at as Literal + 1)), &budget).unwrap();
            for set in &sets {
                let intervals = set.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len());
                let expected = set.iter().filter(|at| marks.contains(at)).map(|&at| at as Literal + 1);
                assert!(expected.eq(kept.marks_in(&Vec::from_iter(intervals)).unwrap().iter().copied()));
            }
            let stands_in = |mark, position| sets.iter().all(|set| set.contains(mark) || !set.contains(position));
            let is_right = sets.iter().flatten().all(|position| marks.iter().any(|mark| stands_in(mark, position)));
            assert_eq!(kept.check().is_ok(), is_right, "{marks:?} {sets:?}");
            accepted += usize::from(is_right);
        }
        assert!((2000..18_000).contains(&accepted), "{accepted}");
    }
}
