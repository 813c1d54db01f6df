//! Conditions on a witness beyond its being valid.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::{Problem, Witness};

/// A size to reach, instead of the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SizeGoal {
    /// Any size up to this.
    AtMost(usize),
    /// This size and no other.
    Exactly(usize),
}

impl SizeGoal {
    /// The largest size that meets the goal.
    pub fn largest(self) -> usize {
        let (Self::AtMost(size) | Self::Exactly(size)) = self;
        size
    }

    /// Whether a witness of `size` meets the goal.
    pub fn is_met_by(self, size: usize) -> bool {
        size == self.largest() || size < self.largest() && matches!(self, Self::AtMost(_))
    }
}

/// Which witnesses count. The default admits all.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Restrictions {
    /// The size that is asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<SizeGoal>,
    /// Attractor positions or phrase starts that a witness must have.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub required: BTreeSet<usize>,
    /// The positions that a witness must not have.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub forbidden: BTreeSet<usize>,
}

/// Why restrictions make no sense for a text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum RestrictionError {
    #[error("position {position} is outside the text of {n} symbols (positions count from 0)")]
    OutsideText { position: usize, n: usize },
    #[error("position {0} is both required and forbidden")]
    Contradictory(usize),
}

impl Restrictions {
    /// Whether every witness counts.
    pub fn is_empty(&self) -> bool {
        self.size.is_none() && !self.has_positions()
    }

    /// Whether any mark is required or forbidden, so that an optimum may be above the measure.
    pub fn has_positions(&self) -> bool {
        !self.required.is_empty() || !self.forbidden.is_empty()
    }

    /// What the least size under these restrictions is called.
    #[doc(hidden)]
    pub fn optimum_name(&self, problem: Problem) -> String {
        if self.has_positions() { "restricted optimum".to_owned() } else { problem.symbol() }
    }

    #[doc(hidden)]
    pub fn asks_exact_size(&self) -> bool {
        matches!(self.size, Some(SizeGoal::Exactly(_)))
    }

    /// Checks that the positions make sense for a text of `n` symbols.
    #[doc(hidden)]
    pub fn validate(&self, n: usize) -> Result<(), RestrictionError> {
        if let Some(&position) = self.required.union(&self.forbidden).find(|&&position| position >= n) {
            return Err(RestrictionError::OutsideText { position, n });
        }
        self.required
            .intersection(&self.forbidden)
            .next()
            .map_or(Ok(()), |&both| Err(RestrictionError::Contradictory(both)))
    }

    /// Whether a valid witness has every required position and no forbidden one.
    #[doc(hidden)]
    pub fn admit_positions_of(&self, witness: &Witness) -> bool {
        !self.has_positions() || {
            let marked = witness.marked_positions();
            let is_marked = |position: &usize| marked.binary_search(position).is_ok();
            self.required.iter().all(is_marked) && !self.forbidden.iter().any(is_marked)
        }
    }
}
