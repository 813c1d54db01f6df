//! Chvátal–Gomory cuts.
//!
//! Any non-negative combination of rows holds for every solution. Its coefficients may be rounded up, since x ≥ 0.
//! Its right side may then be rounded up too, since x is integral. The basis only suggests the combination; the cut
//! is built in integers.

use itertools::Itertools;
use repsat_proof::{Lemma, Log};

use super::{NEGLIGIBLE, Row, Simplex, chosen};

/// The multipliers are rounded to fractions with each of these denominators.
const DENOMINATORS: [u64; 4] = [2, 3, 4, 12];

/// Larger numbers make the basis ill-conditioned.
const LARGEST_COEFFICIENT: u32 = 20;

/// A cut, with the distance by which it separates the current solution, and the rows that it is the sum of.
struct GomoryCut {
    depth: f64,
    row: Row,
    denominator: u64,
    multiples: Vec<(u64, Lemma)>,
    /// Multiples of "this column is at most 1".
    columns: Vec<(u64, u32)>,
}

impl Simplex {
    /// Up to `most` rows that every integral solution satisfies and the current one violates.
    pub fn cuts(&mut self, most: usize, log: &Log) -> Vec<Row> {
        let mut found = Vec::new();
        let mut sums = vec![0; self.columns.len()];
        for number in 0..self.variables.len() {
            let fraction = self.variables[number].value.rem_euclid(1.0);
            if number >= self.columns.len() && found.len() > 4 * most {
                break;
            }
            if !(0.05..0.95).contains(&fraction) || !self.is_basic(number) {
                continue;
            }
            let multipliers = self.multipliers(number);
            self.work += (self.kernel.len() + 50 * multipliers.len()) as u64;
            let candidates = DENOMINATORS.into_iter().cartesian_product([1.0, -1.0]);
            let cuts =
                candidates.filter_map(|(denominator, sign)| self.cut(&multipliers, sign, denominator, &mut sums));
            found.extend(cuts.max_by(|a, b| a.depth.total_cmp(&b.depth)));
        }
        found.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        let logged = |GomoryCut { row, denominator, multiples, columns, .. }| {
            let literals = columns.into_iter().map(|(multiplier, column)| (multiplier, !chosen(column)));
            Row { lemma: log.sum(multiples, literals, denominator), ..row }
        };
        found.into_iter().unique_by(|cut| (cut.row.terms.clone(), cut.row.least)).take(most).map(logged).collect()
    }

    /// The cut from the fractional parts of the multipliers. `sums` is all zero before and after.
    fn cut(&self, multipliers: &[(u32, f64)], sign: f64, denominator: u64, sums: &mut [u64]) -> Option<GomoryCut> {
        let numerator = |multiplier: f64| {
            ((sign * multiplier * denominator as f64).round() as i64).rem_euclid(denominator as i64) as u64
        };
        let rows = multipliers
            .iter()
            .map(|&(slot, multiplier)| (&self.rows[self.tight[slot as usize] as usize], numerator(multiplier)));
        let rows = rows.filter(|&(_, numerator)| numerator > 0);
        let (mut least, mut touched, mut columns) = (0, Vec::new(), Vec::new());
        for (row, numerator) in rows.clone() {
            least += numerator * u64::from(row.least);
            for &(column, coefficient) in &row.terms {
                if sums[column as usize] == 0 {
                    touched.push(column);
                }
                sums[column as usize] += numerator * u64::from(coefficient);
            }
        }
        let mut terms = Vec::with_capacity(touched.len());
        for column in touched {
            let mut sum = std::mem::take(&mut sums[column as usize]);
            // Adding a multiple of -x ≥ -1 rounds the coefficient down instead, which gives a deeper cut if x is
            // near 1.
            let excess = sum % denominator;
            if self.value(column) * denominator as f64 > excess as f64 && self.value(column) > 1.0 - NEGLIGIBLE {
                sum -= excess;
                least = least.saturating_sub(excess);
                columns.extend((excess > 0).then_some((excess, column)));
            }
            terms.push((column, u32::try_from(sum.div_ceil(denominator)).unwrap_or(u32::MAX)));
        }
        let least = u32::try_from(least.div_ceil(denominator)).ok()?;
        // A coefficient above the right side says no more than the right side.
        terms.iter_mut().for_each(|(_, coefficient)| *coefficient = least.min(*coefficient));
        terms.retain(|&(_, coefficient)| coefficient > 0);
        let activity: f64 =
            terms.iter().map(|&(column, coefficient)| f64::from(coefficient) * self.value(column)).sum();
        let norm: f64 = terms.iter().map(|&(_, coefficient)| f64::from(coefficient).powi(2)).sum();
        let depth = (f64::from(least) - activity) / norm.sqrt().max(1.0);
        let is_tame = terms.iter().all(|&(_, coefficient)| coefficient <= LARGEST_COEFFICIENT);
        (depth > NEGLIGIBLE && is_tame).then(|| {
            terms.sort_unstable();
            let multiples = rows.map(|(row, numerator)| (numerator, row.lemma)).collect();
            GomoryCut { depth, row: Row { terms, least, lemma: Lemma::Unlogged }, denominator, multiples, columns }
        })
    }
}
