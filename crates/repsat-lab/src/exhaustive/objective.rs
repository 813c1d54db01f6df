//! What an exhaustive search maximises, and which symmetries that has.

use repsat_base::Stop;
use repsat_engine::Error;
use repsat_strings::Text;

use crate::quantity::{Fraction, Quantity};
use crate::sensitivity::{EditKind, edits};

/// A number for each string.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Objective {
    /// What is measured.
    pub quantity: Quantity,
    /// What it is compared with.
    pub comparison: Comparison,
}

/// What a quantity is compared with, and how.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Comparison {
    /// Nothing: the objective is the quantity.
    None,
    /// The objective is the quantity minus this one.
    Gap(Quantity),
    /// The objective is the quantity divided by this one.
    Ratio(Quantity),
    /// The objective is the greatest value after one edit, divided by the value before. With `is_additive`, it is
    /// their difference.
    Sensitivity {
        /// The edits that are tried.
        kinds: Vec<EditKind>,
        /// Whether the difference counts rather than the ratio.
        is_additive: bool,
    },
}

impl Objective {
    fn quantities(&self) -> impl Iterator<Item = Quantity> {
        let other = match self.comparison {
            Comparison::Gap(other) | Comparison::Ratio(other) => Some(other),
            _ => None,
        };
        other.into_iter().chain([self.quantity])
    }

    pub(super) fn ignores_renaming(&self) -> bool {
        !self.quantities().any(Quantity::depends_on_order)
    }

    pub(super) fn ignores_reversal(&self) -> bool {
        self.quantities().all(|quantity| match quantity {
            Quantity::Measure(measure) => measure.facts().is_symmetric,
            other => other == Quantity::Delta,
        })
    }

    /// The text must not be empty. An error of the kind `Interrupted` says that a limit was reached.
    pub(super) fn of(&self, text: &Text, stop: &Stop) -> Result<f64, Error> {
        let own = self.quantity.of(text, stop)?;
        let difference = |(a, b): Fraction, (c, d): Fraction| (a * d - c * b) / (b * d);
        let ratio = |(a, b): Fraction, (c, d): Fraction| (a * d) / (b * c);
        match &self.comparison {
            Comparison::None => Ok(own.0 / own.1),
            Comparison::Gap(other) => Ok(difference(own, other.of(text, stop)?)),
            Comparison::Ratio(other) => Ok(ratio(own, other.of(text, stop)?)),
            Comparison::Sensitivity { kinds, is_additive } => {
                edits(text, kinds).try_fold(f64::NEG_INFINITY, |worst, edit| {
                    let edited = self.quantity.of(&edit.apply(text)?, stop)?;
                    Ok(worst.max(if *is_additive { difference(edited, own) } else { ratio(edited, own) }))
                })
            }
        }
    }
}
