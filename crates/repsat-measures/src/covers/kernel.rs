//! The positions of a repetitive text that are worth marking.
//!
//! Call the union of the selected occurrences around a position its *hull*. If the hull also occurs further left,
//! the same position of that copy lies in every cover that this one lies in. So this position is dominated, and is
//! not needed. A hull is a leftmost occurrence exactly if it contains the leftmost occurrence of a minimal
//! substring. In a collection, such hulls lie in the first version or at an edit.
//!
//! Overestimating a hull only keeps more positions. So each hull is assumed to hold all substrings around its
//! position up to some length, the *reach*, and only longer occurrences are looked at.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Stop};

use super::Covers;
use super::minima::NestedMinima;
use super::regions::Regions;
use super::sorting::sort_by_key;

pub(super) struct Kernel {
    /// The leftmost occurrences that contain no other, ascending.
    novel: Vec<Range<u32>>,
    reach: u32,
    n: u32,
}

impl Kernel {
    /// `covers` must still have all its substrings, and `reach` must be at least 2.
    pub fn new(covers: &Covers<'_>, reach: u32, stop: &Stop) -> Limited<Self> {
        let (suffixes, mut starts) = (&covers.index.suffixes, NestedMinima::default());
        let mut novel = stop.collect(covers.substrings.iter().map(|&substring| {
            let start = starts.of(substring, |ranks| suffixes[ranks].iter().copied().min()).expect("it occurs");
            start..start + substring.length
        }))?;
        sort_by_key(&mut novel, |interval| (Reverse(interval.start), interval.end), stop)?;
        novel.dedup_by(|wider, kept| wider.end >= kept.end);
        novel.reverse();
        novel.shrink_to_fit();
        Ok(Self { novel, reach, n: suffixes.len() as u32 })
    }

    /// The positions that are needed. `long` must have every occurrence of a selected substring that is longer than
    /// the reach.
    pub fn regions(&self, mut long: Vec<Range<u32>>) -> Regions {
        let near_novel =
            self.novel.iter().map(|novel| novel.end.saturating_sub(self.reach)..self.n.min(novel.start + self.reach));
        long.sort_unstable_by_key(|interval| (interval.start, Reverse(interval.end)));
        long.dedup_by(|inner, kept| inner.end <= kept.end);
        let borders = long.iter().map(|interval| interval.start).merge(long.iter().map(|interval| interval.end));
        let has_novel_hull = |stretch: &Range<u32>| {
            let first = long.partition_point(|interval| interval.end <= stretch.start);
            let around = &long[first..long.partition_point(|interval| interval.start <= stretch.start)];
            around.first().zip(around.last()).is_some_and(|(first, last)| {
                let start = first.start.min((stretch.start + 1).saturating_sub(self.reach));
                let next = self.novel.get(self.novel.partition_point(|novel| novel.start < start));
                next.is_some_and(|novel| novel.end <= last.end.max(stretch.end - 1 + self.reach))
            })
        };
        let in_long = borders.dedup().tuple_windows().map(|(start, end)| start..end).filter(has_novel_hull);
        Regions::new(near_novel.merge_by(in_long, |a, b| a.start <= b.start))
    }
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::*;
    use crate::testing::strings;

    #[test]
    fn each_position_that_is_left_out_lies_in_no_more_covers_than_one_that_is_kept() {
        let (mut rng, stop, mut left_out) = (fastrand::Rng::with_seed(6), Stop::default(), 0);
        for bytes in strings::versioned_strings(200, 20..=90) {
            let text = Text::from_bytes(&bytes).unwrap();
            for covers in
                [Covers::of_positions, Covers::of_inner_boundaries].map(|make| make(text.index(), &stop).unwrap())
            {
                let reach = rng.u32(2..5);
                let selected = covers.substrings.iter().copied().filter(|_| rng.bool()).collect_vec();
                let long = selected.iter().filter(|substring| substring.length > reach);
                let long =
                    long.flat_map(|&long| covers.index.occurrences(long).iter().map(move |&at| at..at + long.length));
                let kept =
                    Kernel::new(&covers, reach, &stop).unwrap().regions(long.collect()).iter().flatten().collect_vec();
                let sets = selected
                    .iter()
                    .map(|&substring| covers.cover(substring).into_iter().flatten().collect_vec())
                    .collect_vec();
                for position in (0..text.len() as u32).filter(|position| !kept.contains(position)) {
                    assert!(
                        kept.iter().any(|other| sets.iter().all(|set| !set.contains(&position) || set.contains(other)))
                    );
                    left_out += 1;
                }
            }
        }
        assert!(left_out > 2000, "{left_out}");
    }
}
