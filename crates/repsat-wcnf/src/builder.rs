//! Fresh variables and common constraints, for encoders.

use std::fmt;

use crate::{ClauseSink, Emitted, Halted, Lit, MAX_VARIABLE};

/// Numbers variables consecutively and hands clauses to a sink.
pub struct Builder<'a> {
    sink: &'a mut dyn ClauseSink,
    variables: u32,
    clause: Vec<Lit>,
}

impl<'a> Builder<'a> {
    /// Up to this many literals, forbidding each pair takes no more clauses than the sequential encoding.
    const PAIRWISE_LIMIT: usize = 5;

    /// A builder whose first new variable is 1.
    pub fn new(sink: &'a mut dyn ClauseSink) -> Self {
        Self::after(0, sink)
    }

    /// A builder that adds to a formula which has `variables` already.
    pub fn after(variables: u32, sink: &'a mut dyn ClauseSink) -> Self {
        Self { sink, variables, clause: Vec::new() }
    }

    /// The number of variables so far.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    /// A new variable that means `name`. Halts once there are [`MAX_VARIABLE`].
    pub fn variable(&mut self, name: fmt::Arguments<'_>) -> Emitted<Lit> {
        if self.variables >= MAX_VARIABLE {
            return Err(Halted);
        }
        self.variables += 1;
        let variable = Lit::positive(self.variables);
        self.sink.name(variable, name)?;
        Ok(variable)
    }

    /// One of the literals holds.
    pub fn clause(&mut self, clause: &[Lit]) -> Emitted {
        self.sink.hard(clause)
    }

    /// Making `lit` true costs `weight`.
    pub fn charge(&mut self, lit: Lit, weight: u64) -> Emitted {
        self.sink.soft(weight, &[!lit])
    }

    /// If all `premises` hold, then so does one of the `conclusions`.
    pub fn implies(&mut self, premises: &[Lit], conclusions: impl IntoIterator<Item = Lit>) -> Emitted {
        self.clause.clear();
        self.clause.extend(premises.iter().map(|&premise| !premise));
        self.clause.extend(conclusions);
        self.sink.hard(&self.clause)
    }

    /// At most one of `lits` holds, in the sequential encoding (Sinz, 2005).
    pub fn at_most_one(&mut self, lits: &[Lit]) -> Emitted {
        if lits.len() <= Self::PAIRWISE_LIMIT {
            for (i, &second) in lits.iter().enumerate() {
                lits[..i].iter().try_for_each(|&first| self.clause(&[!first, !second]))?;
            }
            return Ok(());
        }
        let mut some_earlier = lits[0];
        for (i, &lit) in lits.iter().enumerate().skip(1) {
            self.implies(&[some_earlier], [!lit])?;
            if i + 1 < lits.len() {
                let so_far = self.variable(format_args!("or({some_earlier:?},{lit:?})"))?;
                self.implies(&[some_earlier], [so_far])?;
                self.implies(&[lit], [so_far])?;
                some_earlier = so_far;
            }
        }
        Ok(())
    }

    /// Exactly one of `lits` holds.
    pub fn exactly_one(&mut self, lits: &[Lit]) -> Emitted {
        self.clause(lits)?;
        self.at_most_one(lits)
    }
}
