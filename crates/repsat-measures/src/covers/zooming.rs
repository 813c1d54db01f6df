//! Few marks for a self-similar text, found from the longest substrings down (a multilevel heuristic).
//!
//! In a morphic word, each of a few marks must serve substrings of all lengths at once. The long ones fix roughly
//! where it lies, and ever shorter ones fix it ever more finely. So each stage adds the substrings down to half the
//! length of the last, and allows only a window around each mark, whose width is in proportion to that length.
//! Every stage is then a small hitting-set problem, however long the text is. The last stage hits every cover. Its
//! lower bound holds only for its windows, and not for the text.

use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_hitting::{Effort, Keep, Solver, Thresholds};
use repsat_scheduler::{Step, Work, spend};

use super::{Covers, Regions, Selection};

/// The covers of a text, each with the length of its substring.
pub(crate) struct Zooming {
    n: u32,
    covers: Vec<(u32, Vec<Range<u32>>)>,
}

impl Zooming {
    pub fn new(covers: Covers<'_>, stop: &Stop) -> Limited<Self> {
        let covers = covers.without_periodic_prefixes(stop)?;
        let listed = covers.substrings.iter().map(|&substring| {
            spend(Work::lookups(substring.count as usize) * 8);
            stop.allow_growth().map(|()| (substring.length, covers.cover(substring)))
        });
        Ok(Self { n: covers.index.len() as u32, covers: listed.try_collect()? })
    }

    /// Marks that hit every cover. A window reaches `width` times the length of a stage to either side. Once the
    /// budget is spent, the stages that are left are solved greedily.
    pub fn marks(&self, width: u32, thresholds: Thresholds, step: &Step) -> Limited<Vec<u32>> {
        let (mut marks, mut floor) = (Vec::new(), 0);
        for shortest in (0..=self.n.ilog2()).rev().map(|power| 1_u32 << power) {
            let covers = || self.covers.iter().filter(|&&(length, _)| length >= shortest).map(|(_, cover)| cover);
            let reach = shortest.saturating_mul(width);
            let windows =
                marks.iter().map(|&mark: &u32| mark.saturating_sub(reach)..self.n.min(mark.saturating_add(reach)));
            let windows = windows.chain(marks.is_empty().then_some(0..self.n)).collect_vec();
            // A cover that lies outside the windows gets one of its own.
            let outside = covers().filter(|cover| windows.iter().all(|window| meeting(cover, window).is_empty()));
            let allowed = outside.map(|cover| cover[0].clone()).chain(windows.iter().cloned());
            let allowed = Regions::new(allowed.sorted_unstable_by_key(|window| window.start));
            let parts = allowed.iter().collect_vec();
            let mut selection = Selection::new(allowed);
            for cover in covers() {
                selection.add(parts.iter().flat_map(|part| meeting(cover, part)).dedup().cloned());
            }
            let (sets, positions) = selection.to_sets(Keep::OneOptimum, &[], &step.stop)?;
            // The last stage's bound serves as the floor. A new window can allow fewer marks than that. The solver
            // then reports crossed bounds, and is run again without a floor.
            let solve = |floor| Solver::new(thresholds).solve(&sets, floor, Effort::within(step), &step.until_spent);
            let solution = solve(floor).or_else(|_| solve(0)).expect("the solver is sound");
            floor = solution.lower;
            marks = solution.elements.into_iter().map(|element| positions[element as usize]).collect();
        }
        Ok(marks)
    }
}

/// Those of the ascending `intervals` that meet `window`.
fn meeting<'a>(intervals: &'a [Range<u32>], window: &Range<u32>) -> &'a [Range<u32>] {
    let from = &intervals[intervals.partition_point(|interval| interval.end <= window.start)..];
    &from[..from.partition_point(|interval| interval.start < window.end)]
}
