//! Any formula, rewritten so that it obeys the MaxSAT Evaluation's rules.
//!
//! Each model has the same cost in both formulas. The only new variable is forced to be false.

use crate::{ClauseSink, ClauseSource, Emitted, FormulaSize, Lit};

const HEAVIEST: u64 = i64::MAX as u64;

/// The rewritten formula. It has at least one clause, no empty clause, no variable twice in a clause, and only
/// weights from 1 to 2⁶³ − 1.
pub struct Tidy<'a> {
    /// What is rewritten.
    pub formula: &'a dyn ClauseSource,
    /// The size of `formula`.
    pub size: &'a FormulaSize,
    /// Whether to add a soft clause if there is none. Several MaxSAT solvers crash without one.
    pub needs_soft: bool,
}

impl ClauseSource for Tidy<'_> {
    fn emit(&self, sink: &mut dyn ClauseSink) -> Emitted {
        let (never, last_seen) = (Lit::positive(self.size.variables + 1), vec![0; self.size.variables as usize + 1]);
        let mut tidier = Tidier {
            sink,
            never,
            uses_never: false,
            clause: Vec::new(),
            last_seen,
            clauses: 0,
            is_empty: true,
            has_soft: false,
        };
        self.formula.emit(&mut tidier)?;
        let Tidier { uses_never, is_empty, has_soft, .. } = tidier;
        let lacks_soft = self.needs_soft && !has_soft;
        if uses_never || lacks_soft || is_empty {
            sink.hard(&[!never])?;
        }
        if lacks_soft { sink.soft(1, &[!never]) } else { Ok(()) }
    }
}

struct Tidier<'a> {
    sink: &'a mut dyn ClauseSink,
    never: Lit,
    uses_never: bool,
    clause: Vec<Lit>,
    /// Per variable, the number of the last clause that had it. The number is negative if the literal was.
    last_seen: Vec<i64>,
    clauses: i64,
    is_empty: bool,
    has_soft: bool,
}

impl Tidier<'_> {
    /// Copies `clause` into the buffer without repeated literals. Returns `false` for a clause that always holds.
    fn take(&mut self, clause: &[Lit]) -> bool {
        self.clauses += 1;
        self.clause.clear();
        for &lit in clause {
            let stamp = if lit.is_positive() { self.clauses } else { -self.clauses };
            match std::mem::replace(&mut self.last_seen[lit.variable() as usize], stamp) {
                seen if seen == -stamp => return false,
                seen if seen == stamp => {}
                _ => self.clause.push(lit),
            }
        }
        if clause.is_empty() {
            self.clause.push(self.never);
            self.uses_never = true;
        }
        self.is_empty = false;
        true
    }
}

impl ClauseSink for Tidier<'_> {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        if self.take(clause) { self.sink.hard(&self.clause) } else { Ok(()) }
    }

    fn soft(&mut self, mut weight: u64, clause: &[Lit]) -> Emitted {
        while weight > 0 && self.take(clause) {
            self.sink.soft(weight.min(HEAVIEST), &self.clause)?;
            (weight, self.has_soft) = (weight.saturating_sub(HEAVIEST), true);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Format, Formula, Reader, Writer};

    #[test]
    fn each_irregularity_goes() {
        for (given, expected) in [
            ("h 1 -2 1 0\n3 2 2 0\n", "h 1 -2 0\n3 2 0\n"),
            ("h 1 -1 0\n0 2 0\n5 2 -2 0\n1 1 0\n", "1 1 0\n"),
            ("h 0\n4 0\n1 2 0\n", "h 3 0\n4 3 0\n1 2 0\nh -3 0\n"),
            ("9223372036854775809 1 0\n", "9223372036854775807 1 0\n2 1 0\n"),
            ("h 1 0\n", "h 1 0\nh -2 0\n1 -2 0\n"),
            ("", "h -1 0\n1 -1 0\n"),
        ] {
            let mut formula = Formula::default();
            Reader::new(given.as_bytes()).unwrap().read_into(&mut formula).unwrap();
            let size = FormulaSize::of(&formula).unwrap();
            let mut writer = Writer::new(Vec::new(), Format::Wcnf, &size);
            Tidy { formula: &formula, size: &size, needs_soft: true }.emit(&mut writer).unwrap();
            assert_eq!(String::from_utf8(writer.finish().unwrap()).unwrap(), expected);
        }
    }
}
