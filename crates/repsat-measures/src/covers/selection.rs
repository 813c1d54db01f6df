//! Chosen covers, kept as intervals until a solver needs them as sets.

use std::ops::Range;

use repsat_hitting::{Keep, Sets};

/// Covers over the positions that may be marked.
pub(crate) struct Selection {
    n: usize,
    /// Ascending.
    forbidden: Vec<u32>,
    /// Their ends count only positions that are not forbidden.
    intervals: Vec<Range<u32>>,
    /// Where each cover's intervals end.
    ends: Vec<usize>,
    /// Whether some cover has no position that may be marked.
    pub is_infeasible: bool,
}

impl Selection {
    pub fn new(n: usize, forbidden: impl IntoIterator<Item = u32>) -> Self {
        Self {
            n,
            forbidden: forbidden.into_iter().collect(),
            intervals: Vec::new(),
            ends: Vec::new(),
            is_infeasible: false,
        }
    }

    pub fn add(&mut self, cover: Vec<Range<u32>>) {
        let allowed: Vec<Range<u32>> = cover
            .into_iter()
            .map(|interval| self.allowed_before(interval.start)..self.allowed_before(interval.end))
            .collect();
        let before = self.intervals.len();
        self.intervals.extend(allowed.into_iter().filter(|interval| !interval.is_empty()));
        self.is_infeasible |= self.intervals.len() == before;
        self.ends.push(self.intervals.len());
    }

    fn allowed_before(&self, position: u32) -> u32 {
        position - self.forbidden.partition_point(|&other| other < position) as u32
    }

    /// The covers as sets, and the position that each element stands for. The positions in
    /// `also`, which must be allowed, are among them in any case.
    ///
    /// To keep one optimum, a position is needed only where an interval has begun and one is
    /// about to end: any other lies in no more covers than its neighbour.
    pub fn to_sets(&self, keep: Keep, also: &[u32]) -> (Sets, Vec<u32>) {
        let mut starts_here = vec![keep == Keep::EverySolution; self.n];
        let mut ends_after = starts_here.clone();
        let points = also.iter().map(|&position| self.allowed_before(position)).map(|number| number..number + 1);
        for interval in self.intervals.iter().cloned().chain(points) {
            starts_here[interval.start as usize] = true;
            ends_after[interval.end as usize - 1] = true;
        }
        let mut positions = Vec::new();
        let mut elements_before = vec![0];
        let mut has_begun = false;
        let allowed = (0..self.n as u32).filter(|position| self.forbidden.binary_search(position).is_err());
        for (number, position) in allowed.enumerate() {
            has_begun |= starts_here[number];
            if has_begun && ends_after[number] {
                positions.push(position);
                has_begun = false;
            }
            elements_before.push(positions.len() as u32);
        }
        let elements =
            |interval: &Range<u32>| elements_before[interval.start as usize]..elements_before[interval.end as usize];
        let spans = std::iter::once(&0).chain(&self.ends).zip(&self.ends);
        (spans.map(|(&start, &end)| self.intervals[start..end].iter().flat_map(elements)).collect(), positions)
    }
}
