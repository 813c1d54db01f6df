//! Counting a formula without keeping it.

use serde::{Deserialize, Serialize};

use crate::{ClauseSink, ClauseSource, Emitted, Lit};

/// How large a formula is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FormulaSize {
    /// The highest variable in any clause.
    pub variables: u32,
    /// The number of hard clauses.
    pub hard_clauses: u64,
    /// The number of soft clauses.
    pub soft_clauses: u64,
    /// The total length of the hard clauses.
    pub hard_literals: u64,
    /// The total length of the soft clauses.
    pub soft_literals: u64,
    /// The length of the longest hard clause.
    pub longest_clause: u64,
    /// The total weight of the soft clauses.
    pub soft_weight: u64,
}

impl FormulaSize {
    /// Counts all of `source`.
    pub fn of(source: &dyn ClauseSource) -> Emitted<Self> {
        let mut size = Self::default();
        source.emit(&mut size)?;
        Ok(size)
    }

    /// The total length of all clauses.
    pub fn literals(&self) -> u64 {
        self.hard_literals + self.soft_literals
    }

    fn note_variables(&mut self, clause: &[Lit]) {
        self.variables = clause.iter().fold(self.variables, |highest, lit| highest.max(lit.variable()));
    }
}

impl ClauseSink for FormulaSize {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        self.note_variables(clause);
        self.hard_clauses += 1;
        self.hard_literals += clause.len() as u64;
        self.longest_clause = self.longest_clause.max(clause.len() as u64);
        Ok(())
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        self.note_variables(clause);
        self.soft_clauses += 1;
        self.soft_literals += clause.len() as u64;
        self.soft_weight = self.soft_weight.saturating_add(weight);
        Ok(())
    }
}
