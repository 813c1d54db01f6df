//! Bringing each rule's shares back to their total, with the least change (projection onto a simplex).
//!
//! That subtracts one threshold from all the shares, and raises negative results to 0. The sum that is left is a
//! convex and piecewise linear function of the threshold, so Newton's method finds the threshold in a few steps
//! (Michelot, 1986). The lanes of a vector are the shares of one cell.

use prefetch_index::prefetch_index;
use pulp::Simd;

use super::chart::Level;
use super::lanes::{first_lanes, vectors, vectors_mut};

/// A word's cells lie far apart, so they are fetched this many cells before their turn.
const LOOKAHEAD: usize = 24;

/// The work on the shares of one level.
pub(super) struct Projection<'a> {
    pub level: &'a Level,
    /// What the shares of each rule must sum to.
    pub totals: &'a [f32],
    pub shares: &'a mut [f32],
}

impl pulp::WithSimd for Projection<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { level, mut totals, shares } = self;
        let (width, zero) = (level.width(), simd.splat_f32s(0.0));
        let mut buffer = Vec::new();
        let mut ahead = level.cells_by_word.iter().skip(LOOKAHEAD);
        for cells in level.words() {
            for &cell in ahead.by_ref().take(cells.len()) {
                prefetch_index(&*shares, cell as usize * width);
                prefetch_index(&*shares, cell as usize * width + width.max(S::F32_LANES) - 1);
            }
            // Most words are rare, and a known number of rows keeps them in registers.
            match cells.len() {
                1 => project(simd, width, cells, totals, shares, &mut [zero; 1]),
                2 => project(simd, width, cells, totals, shares, &mut [zero; 2]),
                3 => project(simd, width, cells, totals, shares, &mut [zero; 3]),
                count => {
                    buffer.resize(buffer.len().max(count), zero);
                    project(simd, width, cells, totals, shares, &mut buffer[..count]);
                }
            }
            totals = &totals[width..];
        }
        level.cliques.spread(shares);
    }
}

/// Projects the shares of one word. `rows` is room for a vector per cell.
#[inline(always)]
fn project<S: Simd>(simd: S, width: usize, cells: &[u32], totals: &[f32], shares: &mut [f32], rows: &mut [S::f32s]) {
    let (zero, cells) = (simd.splat_f32s(0.0), &cells[..rows.len()]);
    let mut first = 0;
    while first < width {
        let is_share = first_lanes(simd, width - first);
        for (row, &cell) in rows.iter_mut().zip(cells) {
            *row = simd.select_f32s(is_share, vectors::<S>(shares, cell as usize * width + first, 1)[0], zero);
        }
        let threshold = threshold(simd, rows, vectors::<S>(totals, first, 1)[0]);
        for (&row, &cell) in rows.iter().zip(cells) {
            let shares = &mut vectors_mut::<S>(shares, cell as usize * width + first, 1)[0];
            *shares = simd.select_f32s(is_share, simd.max_f32s(simd.sub_f32s(row, threshold), zero), *shares);
        }
        first += S::F32_LANES;
    }
}

#[inline(always)]
fn threshold<S: Simd>(simd: S, rows: &[S::f32s], total: S::f32s) -> S::f32s {
    /// The search ends after a step from a sum that was this close to the total.
    const TOLERANCE: f32 = 1e-3;
    /// Rounding can keep a long sum from getting that close.
    const MOST_STEPS: usize = 16;
    let (zero, one) = (simd.splat_f32s(0.0), simd.splat_f32s(1.0));
    let (mut greatest, mut least, mut sum) = (rows[0], rows[0], rows[0]);
    for &row in &rows[1..] {
        (greatest, least, sum) = (simd.max_f32s(greatest, row), simd.min_f32s(least, row), simd.add_f32s(sum, row));
    }
    // Each subset of the shares would need some threshold on its own, and the true threshold is the greatest of
    // those.
    let (excess, per_row) = (simd.sub_f32s(sum, total), simd.splat_f32s((rows.len() as f32).recip()));
    let floor = simd.max_f32s(simd.sub_f32s(greatest, total), simd.mul_f32s(excess, per_row));
    match rows.len() {
        ..=2 => return floor,
        3 => return simd.max_f32s(floor, simd.mul_f32s(simd.sub_f32s(excess, least), simd.splat_f32s(0.5))),
        _ => {}
    }
    // The shares of a rule in use have hardly moved, so 0 is a good guess.
    let ceiling = simd.sub_f32s(greatest, simd.mul_f32s(total, per_row));
    let mut threshold = simd.max_f32s(floor, simd.min_f32s(ceiling, zero));
    for _ in 0..MOST_STEPS {
        let (mut excess, mut count) = (simd.neg_f32s(total), zero);
        for &row in rows {
            excess = simd.add_f32s(excess, simd.max_f32s(simd.sub_f32s(row, threshold), zero));
            count = simd.add_f32s(count, simd.select_f32s(simd.less_than_f32s(threshold, row), one, zero));
        }
        threshold = simd.max_f32s(floor, simd.add_f32s(threshold, simd.div_f32s(excess, simd.max_f32s(count, one))));
        if simd.reduce_max_f32s(simd.abs_f32s(excess)) < TOLERANCE {
            break;
        }
    }
    threshold
}
