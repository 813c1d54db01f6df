//! The linear relaxation of a covering problem, by the dual simplex method.
//!
//! It minimises the sum of variables in [0, 1] under rows Σ a·x ≥ b. The LP crates either need
//! cmake and libclang or hide their dual values, and [`Simplex::proved_bound`] needs those: it
//! recomputes the bound from them, so no rounding error in here can make a bound wrong.

mod cuts;
mod inverse;
mod pivot;

use inverse::{BasisInverse, Sparse, sparse};
use repsat_base::Stop;
use repsat_proof::Lemma;
use repsat_scheduler::{Work, spend};
use repsat_wcnf::Lit;

/// A value this close to its bound counts as within it.
pub const TOLERANCE: f64 = 1e-6;

/// A smaller part of an element is not worth any work, be it a rise of the bound, the depth of a cut, or a column's
/// distance from 0 or 1.
pub const NEGLIGIBLE: f64 = 0.01;

/// The dual value 1 as a whole number.
pub const UNIT: u64 = 1 << 24;

/// Marks a column that is not basic, or a row that is not tight.
const NO_SLOT: u32 = u32::MAX;

/// The variable of a column, in a formula or a proof.
pub fn chosen(column: u32) -> Lit {
    Lit::positive(column + 1)
}

/// A constraint with positive whole coefficients.
#[derive(Debug, Clone)]
pub struct Row {
    /// Columns and their coefficients.
    pub terms: Vec<(u32, u32)>,
    /// The least value of the sum.
    pub least: u32,
    pub lemma: Lemma,
}

impl Row {
    /// One of the elements of the set with this number is chosen.
    pub fn hitting((number, set): (usize, &[u32])) -> Self {
        Self { terms: set.iter().map(|&element| (element, 1)).collect(), least: 1, lemma: Lemma::Given(number as u32) }
    }
}

/// A column, or the slack of a row.
#[derive(Clone, Copy)]
struct Variable {
    value: f64,
    lower: f64,
    upper: f64,
    /// The reduced cost; for a slack this is the row's dual value.
    price: f64,
    /// The Devex estimate of the squared length of its tableau row.
    weight: f64,
    slot: u32,
}

pub struct Simplex {
    rows: Vec<Row>,
    /// The rows and coefficients of each column.
    columns: Vec<Vec<(u32, u32)>>,
    /// The cost of each column. They are perturbed to differ slightly below 1, since ties make the simplex stall on
    /// covering problems.
    costs: Vec<f64>,
    /// The columns, then the slacks.
    variables: Vec<Variable>,
    basic: Vec<u32>,
    tight: Vec<u32>,
    kernel: BasisInverse,
    /// Whether the last solve found no variable to pivot on, as happens if the problem is infeasible.
    is_stuck: bool,
    /// All zero between uses.
    scratch: Vec<f64>,
    /// Entries visited so far: a measure of work that is the same in every run.
    pub work: u64,
    /// The part of that which the scheduler has been told of.
    spent: u64,
}

impl Simplex {
    pub fn new(columns: usize) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        let costs: Vec<f64> = (0..columns).map(|_| 1.0 - 2e-5 * rng.f64()).collect();
        let column = |&price| Variable { value: 0.0, lower: 0.0, upper: 1.0, price, weight: 1.0, slot: NO_SLOT };
        Self {
            rows: Vec::new(),
            columns: vec![Vec::new(); columns],
            variables: costs.iter().map(column).collect(),
            costs,
            basic: Vec::new(),
            tight: Vec::new(),
            kernel: BasisInverse::default(),
            is_stuck: false,
            scratch: vec![0.0; columns],
            work: 0,
            spent: 0,
        }
    }

    pub fn add_row(&mut self, row: Row) {
        let number = self.rows.len() as u32;
        row.terms.iter().for_each(|&(column, coefficient)| self.columns[column as usize].push((number, coefficient)));
        let weight = row.terms.iter().map(|&(_, coefficient)| f64::from(coefficient).powi(2)).sum::<f64>().max(1.0);
        self.variables.push(Variable {
            value: 0.0,
            lower: 0.0,
            upper: f64::INFINITY,
            price: 0.0,
            weight,
            slot: NO_SLOT,
        });
        self.scratch.push(0.0);
        self.rows.push(row);
    }

    /// Removes the rows from number `first` on that have room to spare.
    pub fn drop_slack_rows(&mut self, first: usize) {
        let slacks = self.variables.split_off(self.columns.len());
        self.scratch.truncate(self.columns.len());
        self.columns.iter_mut().for_each(Vec::clear);
        for (number, (row, slack)) in std::mem::take(&mut self.rows).into_iter().zip(slacks).enumerate() {
            if slack.slot != NO_SLOT {
                self.tight[slack.slot as usize] = self.rows.len() as u32;
            } else if number >= first && slack.value > TOLERANCE {
                continue;
            }
            self.add_row(row);
            *self.variables.last_mut().expect("just added") = slack;
        }
    }

    /// Fixes a column, or frees it.
    pub fn fix(&mut self, column: u32, value: Option<bool>) {
        let variable = &mut self.variables[column as usize];
        (variable.lower, variable.upper) = value.map_or((0.0, 1.0), |value| (value.into(), value.into()));
    }

    pub fn value(&self, column: u32) -> f64 {
        self.variables[column as usize].value
    }

    /// Pivots until the solution is optimal, the objective passes `enough`, `pivots` have been made, or a stop is
    /// requested. Returns the objective, which is a lower bound apart from rounding errors.
    pub fn solve(&mut self, enough: f64, pivots: usize, stop: &Stop) -> f64 {
        self.is_stuck = false;
        self.recompute_values();
        let mut objective = self.objective();
        for count in 1..=pivots {
            spend(Work::lookups((self.work - std::mem::replace(&mut self.spent, self.work)) as usize));
            let Some(leaving) = self.most_violated().filter(|_| objective <= enough && !stop.is_requested()) else {
                break;
            };
            let Some(gain) = self.pivot(leaving) else {
                self.is_stuck = true;
                break;
            };
            objective += gain;
            if count % 1000 == 0 {
                self.recompute_values();
            }
        }
        objective
    }

    /// A lower bound on every solution that obeys the fixings, and the reduced cost of each column. If that is
    /// positive, setting the column to 1 adds it to the bound. If it is negative, setting the column to 0 adds its
    /// magnitude.
    ///
    /// For any y ≥ 0, Σx = y·Ax + (1 − yA)·x ≥ y·b + (1 − yA)·x. The y are rounded to multiples
    /// of 2⁻²⁴ below 2⁸, so that each sum here is exact.
    pub fn proved_bound(&self) -> (f64, Vec<f64>) {
        let mut prices = vec![UNIT as i64; self.columns.len()];
        let mut bound = 0;
        for (dual, row) in self.duals() {
            bound += dual * i64::from(row.least);
            row.terms
                .iter()
                .for_each(|&(column, coefficient)| prices[column as usize] -= dual * i64::from(coefficient));
        }
        for (&price, variable) in prices.iter().zip(&self.variables) {
            bound += price * (if price > 0 { variable.lower } else { variable.upper }) as i64;
        }
        let bound =
            if self.is_stuck && self.unmet_row().is_some() { f64::INFINITY } else { bound as f64 / UNIT as f64 };
        (bound, prices.into_iter().map(|price| price as f64 / UNIT as f64).collect())
    }

    fn duals(&self) -> impl Iterator<Item = (i64, &Row)> {
        let dual = |number| (self.slack(number).price.clamp(0.0, 255.0) * UNIT as f64) as i64;
        self.tight.iter().map(move |&number| (dual(number), &self.rows[number as usize]))
    }

    /// The rows of [`Simplex::proved_bound`], each with its dual value.
    pub fn multiples(&self) -> impl Iterator<Item = (u64, Lemma)> + '_ {
        self.duals().filter(|&(dual, _)| dual > 0).map(|(dual, row)| (dual as u64, row.lemma))
    }

    /// A row that fails even with every column at its upper bound.
    pub fn unmet_row(&self) -> Option<&Row> {
        let greatest = |&(column, coefficient): &(u32, u32)| coefficient * self.variables[column as usize].upper as u32;
        self.rows.iter().find(|row| row.terms.iter().map(greatest).sum::<u32>() < row.least)
    }

    fn slack(&self, row: u32) -> &Variable {
        &self.variables[self.columns.len() + row as usize]
    }

    fn objective(&self) -> f64 {
        self.costs.iter().zip(&self.variables).map(|(cost, variable)| cost * variable.value).sum()
    }

    fn surplus(&self, row: u32) -> f64 {
        let row = &self.rows[row as usize];
        let terms = row.terms.iter().map(|&(column, coefficient)| f64::from(coefficient) * self.value(column));
        terms.sum::<f64>() - f64::from(row.least)
    }

    /// Puts each column outside the basis at the bound that its price asks for, which keeps the
    /// basis dual feasible whatever was fixed or freed, and moves the basic columns to match. If
    /// the inverse has drifted too far to do that, starts again from the empty basis.
    fn recompute_values(&mut self) {
        for variable in self.variables[..self.columns.len()].iter_mut().filter(|variable| variable.slot == NO_SLOT) {
            variable.value = if variable.price < -1e-9 { variable.upper } else { variable.lower };
        }
        let errors = sparse(self.tight.iter().map(|&row| self.surplus(row)));
        for (slot, change) in self.kernel.combine_columns(&errors) {
            self.variables[self.basic[slot as usize] as usize].value -= change;
        }
        let (columns, slacks) = self.variables.split_at_mut(self.columns.len());
        slacks.iter_mut().zip(&self.rows).for_each(|(slack, row)| slack.value = -f64::from(row.least));
        for (column, entries) in columns.iter().zip(&self.columns).filter(|(column, _)| column.value != 0.0) {
            entries
                .iter()
                .for_each(|&(row, coefficient)| slacks[row as usize].value += f64::from(coefficient) * column.value);
            self.work += entries.len() as u64;
        }
        self.work += (errors.len() * self.kernel.len() + self.variables.len()) as u64;
        if self.tight.iter().any(|&row| self.slack(row).value.abs() > 100.0 * TOLERANCE) {
            self.reset_basis();
        }
    }

    fn reset_basis(&mut self) {
        (self.basic, self.tight, self.kernel) = Default::default();
        for (number, variable) in self.variables.iter_mut().enumerate() {
            let price = self.costs.get(number).copied().unwrap_or(0.0);
            *variable = Variable { price, weight: 1.0, slot: NO_SLOT, ..*variable };
        }
        self.recompute_values();
    }

    fn is_basic(&self, number: usize) -> bool {
        (self.variables[number].slot != NO_SLOT) == (number < self.columns.len())
    }

    fn most_violated(&self) -> Option<usize> {
        let mut best = (0.0, None);
        for (number, variable) in self.variables.iter().enumerate() {
            let violation = (variable.lower - variable.value).max(variable.value - variable.upper);
            if violation > TOLERANCE && violation * violation > best.0 * variable.weight && self.is_basic(number) {
                best = (violation * violation / variable.weight, Some(number));
            }
        }
        best.1
    }

    /// The entries of a row or column that lie in the kernel, by slot.
    fn in_kernel(entries: &[(u32, u32)], variables: &[Variable]) -> Sparse {
        let slots =
            entries.iter().map(|&(number, coefficient)| (variables[number as usize].slot, f64::from(coefficient)));
        slots.filter(|&(slot, _)| slot != NO_SLOT).collect()
    }
}
