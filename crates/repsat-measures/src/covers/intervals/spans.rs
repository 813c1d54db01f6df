//! Intervals that belong to rows, and finding all that hold a point.

use rayon::prelude::*;

use crate::covers::ascending::Ascending;

const NONE: u32 = u32::MAX;

/// An interval of positions or of contexts. Those of one row do not overlap.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
    pub row: u32,
}

impl Span {
    pub fn ends(&self) -> (u32, u32) {
        (self.start, self.end)
    }
}

#[derive(Default)]
pub(super) struct Spans {
    /// The spans, ordered by their starts.
    all: Vec<Span>,
    starts: Ascending,
    /// For each span, the last one before it that ends later. If a point lies beyond a span's end, the search skips
    /// there.
    outer: Vec<u32>,
}

impl Spans {
    pub fn all(&self) -> &[Span] {
        &self.all
    }

    pub fn extend(&mut self, mut further: Vec<Span>) {
        further.par_sort_unstable_by_key(|span| (span.start, span.row));
        self.all = itertools::Itertools::merge_by(self.all.drain(..), further, |a, b| a.start <= b.start).collect();
        self.starts = Ascending::new(self.all.iter().map(|span| span.start).collect());
        self.outer.clear();
        for (number, span) in self.all.iter().enumerate() {
            let mut outer = (number as u32).wrapping_sub(1);
            while outer != NONE && self.all[outer as usize].end <= span.end {
                outer = self.outer[outer as usize];
            }
            self.outer.push(outer);
        }
    }

    /// Shows each span that holds `point` to `visit`.
    #[inline]
    pub fn around(&self, point: u32, mut visit: impl FnMut(Span)) {
        let mut number = (self.starts.count_below(point + 1) as u32).wrapping_sub(1);
        while let Some(&span) = self.all.get(number as usize) {
            if span.end > point {
                visit(span);
                number = number.wrapping_sub(1);
            } else {
                number = self.outer[number as usize];
            }
        }
    }
}

/// One point in each maximal set of `spans` that overlap (each maximal clique of the interval graph). There is one
/// wherever a start is directly followed by an end. The spans around any other point all hold one of these points
/// too.
pub(super) fn cliques(spans: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
    let (mut starts, mut ends): (Vec<u32>, Vec<u32>) = spans.unzip();
    [&mut starts, &mut ends].into_iter().for_each(|points| points.par_sort_unstable());
    let (mut ends, nexts) = (&ends[..], starts.iter().skip(1).chain([&u32::MAX]));
    let clique = |(&start, &next): (&u32, &u32)| {
        ends = &ends[ends.iter().take_while(|&&end| end <= start).count()..];
        (ends[0] <= next).then(|| start.midpoint(ends[0] - 1))
    };
    starts.iter().zip(nexts).filter_map(clique).collect()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn finds_the_spans_around_each_point_and_a_clique_that_has_them_all() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..300 {
            let (mut spans, mut rows) = (Spans::default(), 0..);
            for _ in 0..2 {
                let starts = (0..rng.usize(..10)).map(|_| (rng.u32(..30), rng.u32(1..12)));
                spans.extend(
                    starts
                        .zip(&mut rows)
                        .map(|((start, length), row)| Span { start, end: start + length, row })
                        .collect(),
                );
            }
            let holding = |point: u32| {
                spans.all().iter().filter(move |span| (span.start..span.end).contains(&point)).map(|span| span.row)
            };
            let cliques = cliques(spans.all().iter().map(Span::ends));
            for point in 0..45 {
                let mut found = Vec::new();
                spans.around(point, |span| found.push(span.row));
                assert!(found.iter().copied().sorted().eq(holding(point).sorted()));
                assert!(
                    found.is_empty()
                        || cliques.iter().any(|&clique| found.iter().all(|row| holding(clique).contains(row)))
                );
            }
        }
    }
}
