//! One step of the dual simplex method.

use super::{NO_SLOT, Simplex, Sparse};

/// A smaller pivot would magnify rounding errors too much.
const LEAST_PIVOT: f64 = 1e-6;

/// How far a price may cross zero for the sake of a larger pivot (Harris, 1973).
const PRICE_SLACK: f64 = 1e-9;

impl Simplex {
    /// Moves the basic variable `leaving` to the bound that it violates, and returns how much
    /// the objective rose. Returns `None` if no variable can take its place.
    pub(super) fn pivot(&mut self, leaving: usize) -> Option<f64> {
        let variable = self.variables[leaving];
        let distance = variable.value.clamp(variable.lower, variable.upper) - variable.value;
        let multipliers = self.multipliers(leaving);
        let rates = self.tableau_row(leaving, &multipliers);
        let (entering, pivot) = self.ratio_test(&rates, distance.signum())?;

        let price_step = self.variables[entering].price / pivot;
        rates.iter().for_each(|&(number, rate)| self.variables[number as usize].price -= price_step * rate);
        self.variables[leaving].price = price_step;
        self.variables[entering].price = 0.0;

        let shifts = self.basic_shifts(entering);
        let value_step = distance / pivot;
        let reference = variable.weight / (pivot * pivot);
        for (number, rate) in self.tableau_column(entering, &shifts) {
            let moved = &mut self.variables[number as usize];
            moved.value += value_step * rate;
            moved.weight = moved.weight.max(rate * rate * reference);
        }
        self.variables[leaving].value = variable.value + distance;
        self.variables[entering].weight = reference.max(1.0);
        if reference > 1e6 {
            self.variables.iter_mut().for_each(|variable| variable.weight = 1.0);
        }

        self.work += (shifts.len() * multipliers.len() / 4 + 8 * self.kernel.len() + self.variables.len()) as u64;
        self.exchange(leaving, entering, &multipliers, &shifts, pivot);
        Some(price_step * distance)
    }

    /// How the basic variable `number` changes with the slack of each tight row, by slot.
    pub(super) fn multipliers(&self, number: usize) -> Sparse {
        match number.checked_sub(self.columns.len()) {
            None => self.kernel.combine_rows(&[(self.variables[number].slot, 1.0)]),
            Some(row) => self.kernel.combine_rows(&Self::in_kernel(&self.rows[row].terms, &self.variables)),
        }
    }

    /// How each basic column changes with the variable `number`, by slot.
    fn basic_shifts(&self, number: usize) -> Sparse {
        let Some(column) = self.columns.get(number) else {
            return self.kernel.combine_columns(&[(self.variables[number].slot, 1.0)]);
        };
        let mut entries = Self::in_kernel(column, &self.variables[self.columns.len()..]);
        entries.iter_mut().for_each(|(_, coefficient)| *coefficient = -*coefficient);
        self.kernel.combine_columns(&entries)
    }

    /// How `leaving` changes with each variable outside the basis.
    fn tableau_row(&mut self, leaving: usize, multipliers: &[(u32, f64)]) -> Sparse {
        let first_slack = self.columns.len();
        let own_row = leaving.checked_sub(first_slack).map(|row| (row as u32, 1.0));
        let tight_rows = multipliers.iter().map(|&(slot, factor)| (self.tight[slot as usize], -factor));
        let lines = tight_rows.chain(own_row).map(|(row, factor)| (self.rows[row as usize].terms.as_slice(), factor));
        let mut rates = weighted_sum(lines, &mut self.scratch, &mut self.work);
        rates.retain(|&(column, _)| self.variables[column as usize].slot == NO_SLOT);
        rates.extend(multipliers.iter().map(|&(slot, rate)| (first_slack as u32 + self.tight[slot as usize], rate)));
        rates
    }

    /// How `entering` itself and each basic variable change with `entering`.
    fn tableau_column(&mut self, entering: usize, shifts: &[(u32, f64)]) -> Sparse {
        let first_slack = self.columns.len() as u32;
        let mut rates: Sparse = shifts.iter().map(|&(slot, rate)| (self.basic[slot as usize], rate)).collect();
        rates.push((entering as u32, 1.0));
        let lines =
            rates.iter().filter_map(|&(number, rate)| Some((self.columns.get(number as usize)?.as_slice(), rate)));
        let slacks = weighted_sum(lines, &mut self.scratch, &mut self.work);
        let slacks = slacks.into_iter().map(|(row, rate)| (first_slack + row, rate));
        rates.extend(slacks.filter(|&(number, _)| self.variables[number as usize].slot == NO_SLOT));
        rates
    }

    /// Of the variables that can move the leaving one in `direction`, one whose price reaches
    /// zero first, with its rate.
    fn ratio_test(&self, rates: &[(u32, f64)], direction: f64) -> Option<(usize, f64)> {
        let candidates = rates.iter().filter_map(|&(number, rate)| {
            let variable = &self.variables[number as usize];
            let way = if variable.value > variable.lower + 0.5 { -1.0 } else { 1.0 };
            let helps = variable.lower < variable.upper && way * rate * direction > LEAST_PIVOT;
            helps.then(|| (number as usize, rate, (way * variable.price).max(0.0)))
        });
        let candidates: Vec<(usize, f64, f64)> = candidates.collect();
        let step = candidates.iter().map(|&(_, rate, price)| (price + PRICE_SLACK) / rate.abs()).reduce(f64::min)?;
        let within = candidates.into_iter().filter(|&(_, rate, price)| price <= step * rate.abs());
        within.map(|(number, rate, _)| (number, rate)).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// Updates the kernel, which grows, shrinks, or swaps a row or a column.
    fn exchange(
        &mut self,
        leaving: usize,
        entering: usize,
        multipliers: &[(u32, f64)],
        shifts: &[(u32, f64)],
        pivot: f64,
    ) {
        self.kernel.subtract_product(shifts, multipliers, pivot);
        let first_slack = self.columns.len();
        let (left_slot, entered_slot) = (self.variables[leaving].slot, self.variables[entering].slot);
        match (leaving.checked_sub(first_slack), entering.checked_sub(first_slack)) {
            (None, None) => {
                self.kernel.set_row(left_slot as usize, multipliers, -1.0 / pivot);
                self.basic[left_slot as usize] = entering as u32;
                (self.variables[leaving].slot, self.variables[entering].slot) = (NO_SLOT, left_slot);
            }
            (Some(row), Some(_)) => {
                self.kernel.set_column(entered_slot as usize, shifts, 1.0 / pivot);
                self.tight[entered_slot as usize] = row as u32;
                (self.variables[leaving].slot, self.variables[entering].slot) = (entered_slot, NO_SLOT);
            }
            (Some(row), None) => {
                let slot = self.kernel.len();
                self.kernel.grow();
                self.kernel.set_row(slot, multipliers, -1.0 / pivot);
                self.kernel.set_column(slot, &[shifts, &[(slot as u32, 1.0)]].concat(), 1.0 / pivot);
                self.basic.push(entering as u32);
                self.tight.push(row as u32);
                (self.variables[leaving].slot, self.variables[entering].slot) = (slot as u32, slot as u32);
            }
            (None, Some(_)) => {
                self.kernel.shrink(left_slot as usize, entered_slot as usize);
                let last = self.kernel.len();
                self.variables[self.basic[last] as usize].slot = left_slot;
                self.variables[first_slack + self.tight[last] as usize].slot = entered_slot;
                self.basic.swap_remove(left_slot as usize);
                self.tight.swap_remove(entered_slot as usize);
                (self.variables[leaving].slot, self.variables[entering].slot) = (NO_SLOT, NO_SLOT);
            }
        }
    }
}

/// The sum of multiples of sparse lines. `scratch` is all zero before and after.
fn weighted_sum<'a>(
    lines: impl Iterator<Item = (&'a [(u32, u32)], f64)>,
    scratch: &mut [f64],
    work: &mut u64,
) -> Sparse {
    let mut touched = Vec::new();
    for (entries, factor) in lines {
        *work += entries.len() as u64;
        for &(place, coefficient) in entries {
            if scratch[place as usize] == 0.0 {
                touched.push(place);
            }
            scratch[place as usize] += factor * f64::from(coefficient);
        }
    }
    let sums = touched.into_iter().map(|place| (place, std::mem::take(&mut scratch[place as usize])));
    sums.filter(|(_, sum)| sum.abs() > 1e-11).collect()
}
