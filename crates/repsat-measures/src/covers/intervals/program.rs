//! The linear program of the rows, over a changing pool of positions (column generation).
//!
//! If the columns are sorted by position, those within a span of positions are a range. If they are sorted by
//! context, so are those within a span of contexts. A product with the matrix or with its transpose therefore takes
//! two prefix sums, however long the spans are. The steps are the primal–dual ones of Pock and Chambolle (2011).
//! They only propose prices: `loads.rs` turns those into a bound for all positions.

use itertools::{Itertools, izip};
use rayon::prelude::*;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Work, spend};
use repsat_strings::Position;

use super::rows::Rows;
use super::spans::{Span, Spans};
use crate::covers::ascending::Ascending;
use crate::enough::NEGLIGIBLE;

/// A column whose amount is 0 is dropped if its load is at most this.
const IDLE: f32 = 0.9;

#[derive(Clone, Copy)]
struct Column {
    position: Position,
    /// The fraction of a mark that it has (its primal value).
    amount: f32,
    /// The sum of the prices of its rows in the last step.
    load: f32,
}

#[derive(Default)]
pub(super) struct Program {
    /// Ascending.
    columns: Vec<Column>,
    /// The dual value of each row.
    pub prices: Vec<f32>,
}

impl Program {
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// Adds columns for `positions`, and drops the idle ones.
    pub fn renew(&mut self, mut positions: Vec<Position>) {
        positions.par_sort_unstable();
        let kept = self.columns.drain(..).filter(|column| column.amount > 0.0 || column.load > IDLE);
        let added = positions.into_iter().map(|position| Column { position, amount: 0.0, load: 1.0 });
        self.columns =
            kept.merge_by(added, |a, b| a.position <= b.position).dedup_by(|a, b| a.position == b.position).collect();
    }

    /// The positions that have more than a negligible fraction of a mark.
    pub fn likely(&self) -> Vec<Position> {
        self.columns.iter().filter(|column| column.amount > NEGLIGIBLE).map(|column| column.position).collect()
    }

    /// Makes `steps` primal–dual steps.
    pub fn improve(&mut self, rows: &Rows<'_>, steps: usize, stop: &Stop) -> Limited {
        self.prices.resize(rows.len(), 0.0);
        let mut matrix = Matrix::new(rows, &self.columns);
        let (mut loads, mut sums, mut leading) = (vec![1.0; self.len()], vec![1.0; rows.len()], vec![1.0; self.len()]);
        // Each step is divided by the number of entries in its column or row.
        matrix.loads(&sums, &mut loads);
        let column_rates = loads.iter().map(|count| count.max(1.0).recip()).collect_vec();
        matrix.sums(&leading, &mut sums);
        let row_rates = sums.iter().map(|count| count.max(1.0).recip()).collect_vec();
        for _ in 0..steps {
            stop.check()?;
            spend(Work::lookups(rows.size() + self.len()));
            matrix.loads(&self.prices, &mut loads);
            for (column, &load, rate, leading) in izip!(&mut self.columns, &loads, &column_rates, &mut leading) {
                let amount = (column.amount + rate * (load - 1.0)).max(0.0);
                (*leading, column.amount, column.load) = (2.0 * amount - column.amount, amount, load);
            }
            matrix.sums(&leading, &mut sums);
            for (price, sum, rate) in izip!(&mut self.prices, &sums, &row_rates) {
                *price = (*price + rate * (1.0 - sum)).clamp(0.0, 2.0);
            }
        }
        Ok(())
    }
}

/// The spans of each space, as ranges of the columns in that space's order.
struct Matrix {
    in_positions: Vec<Span>,
    in_contexts: Vec<Span>,
    /// The numbers of the columns, in the order of their contexts.
    by_context: Vec<u32>,
    /// Room for the prefix sums. In single precision, their differences would be lost to rounding.
    scratch: Vec<f64>,
}

impl Matrix {
    fn new(rows: &Rows<'_>, columns: &[Column]) -> Self {
        let mut by_context: Vec<(u32, u32)> =
            columns.iter().map(|column| rows.contexts.of(column.position)).zip(0..).collect();
        by_context.par_sort_unstable();
        let (contexts, by_context) = by_context.into_iter().unzip();
        let ranges = |spans: &Spans, points: Vec<u32>| {
            let points = Ascending::new(points);
            let range = |span: &Span| Span {
                start: points.count_below(span.start) as u32,
                end: points.count_below(span.end) as u32,
                ..*span
            };
            spans.all().iter().map(range).filter(|range| range.start < range.end).collect()
        };
        Self {
            in_positions: ranges(&rows.in_positions, columns.iter().map(|column| column.position).collect()),
            in_contexts: ranges(&rows.in_contexts, contexts),
            by_context,
            scratch: vec![0.0; columns.len() + 1],
        }
    }

    /// For each column, the sum of the `prices` of its rows.
    fn loads(&mut self, prices: &[f32], loads: &mut [f32]) {
        let Self { in_positions, in_contexts, by_context, scratch } = self;
        fn accumulate<'a>(
            spans: &[Span],
            prices: &[f32],
            changes: &'a mut [f64],
        ) -> impl Iterator<Item = f32> + use<'a> {
            changes.fill(0.0);
            for &Span { start, end, row } in spans {
                changes[start as usize] += f64::from(prices[row as usize]);
                changes[end as usize] -= f64::from(prices[row as usize]);
            }
            changes.iter().scan(0.0, |load, change| {
                *load += change;
                Some(*load as f32)
            })
        }
        loads.iter_mut().zip(accumulate(in_positions, prices, scratch)).for_each(|(load, part)| *load = part);
        if !in_contexts.is_empty() {
            by_context
                .iter()
                .zip(accumulate(in_contexts, prices, scratch))
                .for_each(|(&column, part)| loads[column as usize] += part);
        }
    }

    /// For each row, the sum of the `amounts` of its columns.
    fn sums(&mut self, amounts: &[f32], sums: &mut [f32]) {
        let Self { in_positions, in_contexts, by_context, scratch } = self;
        fn add(spans: &[Span], amounts: impl Iterator<Item = f32>, before: &mut [f64], sums: &mut [f32]) {
            let mut total = 0.0;
            before[0] = 0.0;
            for (before, amount) in before[1..].iter_mut().zip(amounts) {
                total += f64::from(amount);
                *before = total;
            }
            spans.iter().for_each(|span| {
                sums[span.row as usize] += (before[span.end as usize] - before[span.start as usize]) as f32
            });
        }
        sums.fill(0.0);
        add(in_positions, amounts.iter().copied(), scratch, sums);
        if !in_contexts.is_empty() {
            add(in_contexts, by_context.iter().map(|&column| amounts[column as usize]), scratch, sums);
        }
    }
}
