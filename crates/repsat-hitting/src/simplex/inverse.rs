//! The inverse of the *kernel* of the basis, which is its submatrix of tight rows and basic columns.
//!
//! All other rows have their slack in the basis and need no storage, so a problem with many rows
//! and a small optimum has a small inverse. It is held dense, and updates skip its zeros.

/// Entries below this are rounding noise, and are dropped to keep the inverse sparse.
const NOISE: f64 = 1e-11;

/// A vector as the places and values of its non-zero entries.
pub(super) type Sparse = Vec<(u32, f64)>;

pub(super) fn sparse(dense: impl IntoIterator<Item = f64>) -> Sparse {
    (0..).zip(dense).filter(|(_, value)| value.abs() > NOISE).collect()
}

/// Indexed first by the slot of a basic column, then by the slot of a tight row.
#[derive(Default, Clone)]
pub(super) struct BasisInverse {
    inverse: Vec<Vec<f64>>,
}

impl BasisInverse {
    pub fn len(&self) -> usize {
        self.inverse.len()
    }

    /// The sum of these multiples of the inverse's rows, over the slots of tight rows.
    pub fn combine_rows(&self, multiples: &[(u32, f64)]) -> Sparse {
        let mut sum = vec![0.0; self.len()];
        for &(slot, factor) in multiples {
            sum.iter_mut().zip(&self.inverse[slot as usize]).for_each(|(sum, entry)| *sum += factor * entry);
        }
        sparse(sum)
    }

    /// The sum of these multiples of the inverse's columns, over the slots of basic columns.
    pub fn combine_columns(&self, multiples: &[(u32, f64)]) -> Sparse {
        let entry = |row: &Vec<f64>| multiples.iter().map(|&(slot, factor)| factor * row[slot as usize]).sum();
        sparse(self.inverse.iter().map(entry))
    }

    /// Subtracts `column` × `row` / `pivot`.
    pub fn subtract_product(&mut self, column: &[(u32, f64)], row: &[(u32, f64)], pivot: f64) {
        if row.len() * 4 < self.len() {
            for &(slot, value) in column {
                let (target, factor) = (&mut self.inverse[slot as usize], value / pivot);
                row.iter().for_each(|&(other, entry)| target[other as usize] -= factor * entry);
            }
            return;
        }
        let dense = self.spread(row, 1.0);
        for &(slot, value) in column {
            let factor = value / pivot;
            self.inverse[slot as usize].iter_mut().zip(&dense).for_each(|(target, entry)| *target -= factor * entry);
        }
    }

    pub fn set_row(&mut self, slot: usize, row: &[(u32, f64)], factor: f64) {
        self.inverse[slot] = self.spread(row, factor);
    }

    pub fn set_column(&mut self, slot: usize, column: &[(u32, f64)], factor: f64) {
        self.inverse.iter_mut().for_each(|row| row[slot] = 0.0);
        column.iter().for_each(|&(row, value)| self.inverse[row as usize][slot] = factor * value);
    }

    /// Adds a last row and column of zeros.
    pub fn grow(&mut self) {
        self.inverse.iter_mut().for_each(|row| row.push(0.0));
        self.inverse.push(vec![0.0; self.len() + 1]);
    }

    /// Removes a row and a column; the last ones take their slots.
    pub fn shrink(&mut self, row: usize, column: usize) {
        self.inverse.swap_remove(row);
        for row in &mut self.inverse {
            row.swap_remove(column);
        }
    }

    fn spread(&self, row: &[(u32, f64)], factor: f64) -> Vec<f64> {
        let mut dense = vec![0.0; self.len()];
        row.iter().for_each(|&(slot, value)| dense[slot as usize] = factor * value);
        dense
    }
}
