//! The variables `q(s,e)`, "[s,e) is a source that factors copy".
//!
//! One exists if the substring has two or more symbols and occurs again at or after e, or
//! lies within a run that may be a node. They are ordered by e and then s.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::{PreviousFactors, Text};
use repsat_wcnf::{Builder, Emitted, Lit, Model};

/// The memory for each symbol: the reversed text, its index and its factors.
const BYTES_PER_SYMBOL: u64 = 24;

/// The intervals that can be sources.
pub(crate) struct Sources {
    /// For each end, the least start. It never falls as the end grows.
    first_starts: Vec<usize>,
    /// For each end, how many sources end before it.
    earlier: Vec<u64>,
}

impl Sources {
    /// The sources of `text`. The intervals in `further`, and all that lie within them, are made sources too.
    pub fn new(text: &Text, further: impl Iterator<Item = Range<usize>>, stop: &Stop) -> Limited<Self> {
        let n = text.len();
        stop.allow(BYTES_PER_SYMBOL * n as u64)?;
        let mirrored = PreviousFactors::new(&text.reversed(), stop)?;
        let first_start = |end: usize| {
            if end == 0 { 0 } else { end - mirrored.disjoint(n - end).length as usize }
        };
        let mut first_starts = stop.collect((0..=n).map(first_start))?;
        drop(mirrored);
        further.for_each(|interval| first_starts[interval.end] = interval.start.min(first_starts[interval.end]));
        (0..n).rev().for_each(|end| first_starts[end] = first_starts[end].min(first_starts[end + 1]));
        let mut sources = Self { first_starts, earlier: vec![0] };
        stop.for_each(0..n + 1, |end| sources.earlier.push(sources.earlier[end] + sources.starts(end).len() as u64))?;
        Ok(sources)
    }

    fn n(&self) -> usize {
        self.first_starts.len() - 1
    }

    pub fn count(&self) -> u64 {
        self.earlier[self.n() + 1]
    }

    /// The starts of the sources that end at `end`.
    pub fn starts(&self, end: usize) -> Range<usize> {
        self.first_starts[end]..end.saturating_sub(1).max(self.first_starts[end])
    }

    /// The ends of the sources that start at `start`.
    pub fn ends(&self, start: usize) -> Range<usize> {
        start + 2..self.first_starts.partition_point(|&first| first <= start).max(start + 2)
    }

    /// Every source as `(start, end)`, in the order of the variables.
    pub fn all(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..=self.n()).flat_map(|end| self.starts(end).map(move |start| (start, end)))
    }

    /// `q(start,end)`, which must exist.
    pub fn q(&self, start: usize, end: usize) -> Lit {
        debug_assert!(self.starts(end).contains(&start));
        Lit::positive((self.n() + 1 + self.earlier[end] as usize + start - self.first_starts[end]) as u32)
    }

    /// Makes the variables, which must come right after those of the positions.
    pub fn declare(&self, builder: &mut Builder<'_>) -> Emitted {
        debug_assert_eq!(builder.variables() as usize, self.n());
        self.all().try_for_each(|(start, end)| builder.variable(format_args!("q({start},{end})")).map(drop))
    }

    /// The sources that `model` makes true, by ascending end.
    pub fn chosen(&self, model: &Model) -> Vec<Range<usize>> {
        let stated = self.all().take(model.len().saturating_sub(self.n()));
        stated.filter(|&(start, end)| model.holds(self.q(start, end))).map(|(start, end)| start..end).collect()
    }
}
