//! Linear constraints on variables that are 0 or 1 (pseudo-Boolean constraints), and the rules that derive new ones
//! from old ones (cutting planes and reverse unit propagation).
//!
//! A stored number is below 2⁴⁸ and a multiplier below 2³², so no sum overflows 128 bits.

use rustc_hash::FxHashMap;

use crate::Checked;
use crate::budget::{Budget, List};
use crate::reader::Literal;

const LARGEST_NUMBER: i128 = 1 << 48;
const STEPS_PER_TERM_READ: usize = 4;
const STEPS_PER_TERM_SORTED: usize = 16;

/// The coefficients of the true literals sum to at least the degree. None is negative.
struct Constraint<'a> {
    literals: List<'a, Literal>,
    /// This is empty for a clause, whose coefficients are all 1.
    coefficients: List<'a, i64>,
    degree: i64,
}

impl Constraint<'_> {
    fn terms(&self) -> impl Iterator<Item = (Literal, i128)> {
        let coefficients = self.coefficients.iter().map(|&coefficient| coefficient.into());
        self.literals.iter().copied().zip(coefficients.chain(std::iter::repeat(1)))
    }
}

/// A constraint before it is divided. Its variables ascend.
pub struct Sum<'a> {
    pub terms: List<'a, (Literal, i128)>,
    pub degree: i128,
}

/// Constraints that all hold, numbered from 1 in the order in which they were added.
pub struct Constraints<'a> {
    budget: &'a Budget,
    stored: List<'a, Option<Constraint<'a>>>,
    /// For each variable, the sign of its literal that is assumed true. Index 0 is unused. All are 0 between steps.
    signs: List<'a, i8>,
}

impl<'a> Constraints<'a> {
    pub fn new(variables: usize, budget: &'a Budget) -> Checked<Self> {
        Ok(Self { budget, stored: budget.list(), signs: budget.filled(0, variables + 1)? })
    }

    pub fn is_empty(&self) -> bool {
        self.stored.is_empty()
    }

    pub fn variables(&self) -> usize {
        self.signs.len() - 1
    }

    pub fn new_variable(&mut self) -> Checked<Literal> {
        self.signs.push(0)?;
        self.variables().try_into().map_err(|_| format!("there are more than {} variables", Literal::MAX))
    }

    fn add(&mut self, terms: impl Iterator<Item = (Literal, i64)> + Clone, degree: i64) -> Checked {
        let literals = self.budget.collect(terms.clone().map(|(literal, _)| literal))?;
        let coefficients = self.budget.collect(terms.map(|(_, coefficient)| coefficient))?;
        self.stored.push(Some(Constraint { literals, coefficients, degree }))
    }

    /// Adds the clause of `literals`. The caller must have made sure that it holds.
    pub fn add_clause(&mut self, literals: &[Literal]) -> Checked {
        self.budget.spend(STEPS_PER_TERM_SORTED * literals.len())?;
        let mut literals = self.budget.collect(literals.iter().copied())?;
        literals.sort_unstable();
        literals.dedup_by(|a, b| a == b);
        self.stored.push(Some(Constraint { literals, coefficients: self.budget.list(), degree: 1 }))
    }

    pub fn forget(&mut self, number: usize) -> Checked {
        get(&self.stored, number)?;
        self.stored[number - 1] = None;
        Ok(())
    }

    /// Adds a variable that says that at least `least` of `literals` are true. It gets two constraints: the first for
    /// the case that it is true, and the second for the case that it is false.
    pub fn define(&mut self, least: usize, literals: &[Literal]) -> Checked {
        let variable = self.new_variable()?;
        for (sign, degree) in [(1, least as i64), (-1, (literals.len() + 1).saturating_sub(least) as i64)] {
            self.add(literals.iter().map(|literal| (sign * literal, 1)).chain([(-sign * variable, degree)]), degree)?;
        }
        Ok(())
    }

    /// Adds `clause` if it follows by reverse unit propagation: with all its literals false, the constraints in
    /// `hints` force values in turn, until one of them is violated.
    pub fn propagate(&mut self, clause: &[Literal], hints: &[usize]) -> Checked {
        let mut supposed = self.budget.list();
        let has_failed = self.fails_without(clause, hints, &mut supposed);
        supposed.iter().for_each(|&variable| self.signs[variable] = 0);
        ensure!(has_failed?, "the clause does not follow from its hints");
        self.add_clause(clause)
    }

    /// Whether propagation with all of `clause` false violates a constraint. The variables that get a value are added
    /// to `supposed`.
    fn fails_without(&mut self, clause: &[Literal], hints: &[usize], supposed: &mut List<'_, usize>) -> Checked<bool> {
        let Self { budget, stored, signs } = self;
        let value = |signs: &[i8], literal: Literal| signs[literal.unsigned_abs() as usize] * literal.signum() as i8;
        let mut suppose = |signs: &mut [i8], literal: Literal| -> Checked {
            if value(signs, literal) == 0 {
                supposed.push(literal.unsigned_abs() as usize)?;
                signs[literal.unsigned_abs() as usize] = literal.signum() as i8;
            }
            Ok(())
        };
        clause.iter().try_for_each(|&literal| suppose(signs, -literal))?;
        // A clause with a literal and its negation cannot be false.
        let mut has_failed = clause.iter().any(|&literal| value(signs, literal) > 0);
        for &hint in hints {
            let constraint = get(stored, hint)?;
            if has_failed {
                continue;
            }
            budget.spend(STEPS_PER_TERM_READ * constraint.literals.len())?;
            let possible = constraint.terms().filter(|&(literal, _)| value(signs, literal) >= 0);
            let slack = possible.map(|(_, coefficient)| coefficient).sum::<i128>() - i128::from(constraint.degree);
            has_failed = slack < 0;
            for (literal, _) in constraint.terms().filter(|&(_, coefficient)| coefficient > slack) {
                suppose(signs, literal)?;
            }
        }
        Ok(has_failed)
    }

    /// The sum of multiples of constraints, and of multiples of "this literal is at least 0".
    pub fn sum(&self, multiples: &[(usize, usize)], literals: &[(usize, Literal)]) -> Checked<Sum<'a>> {
        let (mut coefficients, mut held) = (FxHashMap::<Literal, i128>::default(), self.budget.hold(0)?);
        // A negated variable is 1 minus the variable, so it contributes a constant, which is returned.
        let mut add = |literal: Literal, coefficient: i128| -> Checked<i128> {
            self.budget.count(STEPS_PER_TERM_SORTED);
            held.cover::<(Literal, i128)>(coefficients.len() + 1)?;
            *coefficients.entry(literal.abs()).or_default() += i128::from(literal.signum()) * coefficient;
            Ok(if literal < 0 { coefficient } else { 0 })
        };
        let mut degree = 0;
        for &(multiplier, number) in multiples {
            let (constraint, multiplier) = (get(&self.stored, number)?, multiplier as i128);
            degree += multiplier * i128::from(constraint.degree);
            for (literal, coefficient) in constraint.terms() {
                degree -= add(literal, multiplier * coefficient)?;
            }
            ensure!(degree.abs() < LARGEST_NUMBER * LARGEST_NUMBER, "the numbers are too large");
        }
        for &(multiplier, literal) in literals {
            degree -= add(literal, multiplier as i128)?;
        }
        coefficients.retain(|_, coefficient| *coefficient != 0);
        degree -= coefficients.values().filter(|&&coefficient| coefficient < 0).sum::<i128>();
        let terms =
            coefficients.into_iter().map(|(variable, value)| (variable * value.signum() as Literal, value.abs()));
        let mut terms = self.budget.collect(terms)?;
        terms.sort_unstable_by_key(|(literal, _)| literal.abs());
        Ok(Sum { terms, degree })
    }

    /// Adds `sum` divided by `divisor`, with the coefficients and the degree rounded up. A coefficient above the
    /// degree is lowered to the degree, which does not change the meaning (saturation).
    pub fn divide(&mut self, sum: &Sum<'_>, divisor: usize) -> Checked {
        ensure!(divisor > 0, "the divisor is 0");
        let divide = |number: i128| (number.max(0) + divisor as i128 - 1) / divisor as i128;
        let degree = divide(sum.degree);
        ensure!(degree < LARGEST_NUMBER, "the numbers are too large");
        self.add(sum.terms.iter().map(|&(literal, value)| (literal, divide(value).min(degree) as i64)), degree as i64)
    }
}

fn get<'a, 'b>(stored: &'a [Option<Constraint<'b>>], number: usize) -> Checked<&'a Constraint<'b>> {
    let found = number.checked_sub(1).and_then(|place| stored.get(place)?.as_ref());
    found.ok_or_else(|| format!("there is no constraint {number}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes random steps. The assignment that the clauses were made for must satisfy every constraint that is
    /// accepted.
    #[test]
    fn no_rule_loses_an_assignment() {
        let (mut rng, mut propagated) = (fastrand::Rng::with_seed(2), 0);
        let budget = Budget::new(crate::Limits::default(), || false);
        for _ in 0..2000 {
            let (mut values, mut constraints) =
                (Vec::from_iter((0..=4).map(|_| rng.bool())), Constraints::new(4, &budget).unwrap());
            for _ in 0..40 {
                let holds = |literal: &Literal| values[literal.unsigned_abs() as usize] == (*literal > 0);
                let literals = (0..rng.usize(..4)).map(|_| rng.i32(1..values.len() as i32) * (2 * rng.i32(0..2) - 1));
                let literals: Vec<Literal> = literals.collect();
                let numbers = Vec::from_iter((0..3).map(|_| rng.usize(..=constraints.stored.len())));
                match rng.u8(..4) {
                    0 if literals.iter().any(holds) => constraints.add_clause(&literals).unwrap(),
                    0 => propagated += usize::from(constraints.propagate(&literals, &numbers).is_ok()),
                    1 => propagated += usize::from(constraints.propagate(&literals, &numbers).is_ok()),
                    2 => {
                        let least = rng.usize(..5);
                        constraints.define(least, &literals).unwrap();
                        values.push(literals.into_iter().filter(holds).count() >= least);
                    }
                    _ => {
                        let multiples = Vec::from_iter(numbers.into_iter().map(|number| (rng.usize(..4), number)));
                        let literals = Vec::from_iter(literals.into_iter().map(|literal| (rng.usize(..2), literal)));
                        if let Ok(sum) = constraints.sum(&multiples, &literals) {
                            constraints.divide(&sum, rng.usize(1..4)).unwrap();
                        }
                    }
                }
            }
            for constraint in constraints.stored.iter().flatten() {
                let holding =
                    constraint.terms().filter(|(literal, _)| values[literal.unsigned_abs() as usize] == (*literal > 0));
                assert!(holding.map(|(_, coefficient)| coefficient).sum::<i128>() >= constraint.degree.into());
            }
        }
        assert!(propagated > 1000, "{propagated}");
    }
}
