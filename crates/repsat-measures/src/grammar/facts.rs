//! A derivation from the compact formula, as a certificate.
//!
//! The checker takes no clause on trust. The certificate says what each variable means, and the checker verifies that
//! each clause that the derivation needs holds for every parse tree of the text.

use std::fmt;

use repsat_proof::{Derivation, Number};
use repsat_strings::Text;
use repsat_wcnf::{ClauseSink, ClauseSource, Emitted, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Argument, Encoding, Instance, Problem, Recipe};

/// The argument for a bound that a solver has derived. The formula is generated anew when the certificate is written.
pub(crate) fn on_formula(text: Text, problem: Problem, derivation: Derivation) -> Argument {
    Argument::new(move |certificate| {
        let instance = Instance::new("", &text, &Recipe::new(problem, Encoding::Compact)).expect("it was built before");
        let trimmed = derivation.trim()?;
        let mut needed = Needed { givens: &trimmed.givens, count: 0, clauses: Vec::new(), names: Vec::new() };
        instance.emit(&mut needed).expect("the sink never halts");

        let in_clauses = needed.clauses.iter().flat_map(|(_, clause)| clause).map(|literal| literal.variable());
        let mut declared = FxHashMap::default();
        for variable in in_clauses.chain(trimmed.variables.iter().copied()) {
            if variable as usize > text.len() && !declared.contains_key(&variable) {
                declared.insert(variable, certificate.declare(&needed.names[variable as usize - 1])?);
            }
        }
        let variable = |variable| declared.get(&variable).copied().unwrap_or(Lit::positive(variable));
        let mut stated: FxHashMap<u32, Number> = FxHashMap::default();
        for (given, mut clause) in needed.clauses {
            clause.iter_mut().for_each(|lit| *lit = variable(lit.variable()).with_value(lit.is_positive()));
            stated.insert(given, certificate.state("fact", &clause)?);
        }
        certificate.derive(&trimmed, &|given| stated[&given], &variable)
    })
}

/// Keeps the hard clauses with the numbers `givens`, and all names.
struct Needed<'a> {
    givens: &'a FxHashSet<u32>,
    count: u32,
    clauses: Vec<(u32, Vec<Lit>)>,
    names: Vec<String>,
}

impl ClauseSink for Needed<'_> {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        self.clauses.extend(self.givens.contains(&self.count).then(|| (self.count, clause.to_vec())));
        self.count += 1;
        Ok(())
    }

    fn soft(&mut self, _: u64, _: &[Lit]) -> Emitted {
        Ok(())
    }

    fn name(&mut self, _: Lit, name: fmt::Arguments<'_>) -> Emitted {
        self.names.push(name.to_string());
        Ok(())
    }
}
