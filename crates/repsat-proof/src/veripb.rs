//! Writing a proof about a formula, in version 3 of VeriPB's format.
//!
//! VeriPB numbers the hard clauses, and the soft ones of two or more literals, from 1. It adds a relaxation literal
//! to each such soft clause, such as `~_b7` for the seventh of all clauses. The objective counts that literal.

use std::io::{self, Write};

use repsat_wcnf::{ClauseSink, ClauseSource, Emitted, Lit, Model};

use crate::derivation::Format;
use crate::line::Lines;
use crate::log::{FIRST_DEFINED, FIRST_VIOLATION};
use crate::{Derivation, Log, Number};

/// What a proof ends with.
pub struct Conclusion<'a> {
    /// Whether the formula is a CNF file, which VeriPB reads without an objective.
    pub is_cnf: bool,
    /// The proof of the lower bound, which is 0 without one. The bound `u64::MAX` says that there is no model.
    pub derivation: Option<Derivation>,
    /// A model and its cost.
    pub model: Option<(&'a Model, u64)>,
    /// The highest variable of the formula.
    pub variables: u32,
}

/// Writes a proof of `conclusion` about `formula`.
pub fn write_veripb(output: &mut dyn Write, formula: &dyn ClauseSource, conclusion: &Conclusion<'_>) -> io::Result<()> {
    let mut survey = Survey { model: conclusion.model.map(|(model, _)| model), ..Survey::default() };
    formula.emit(&mut survey).expect("a survey never halts");
    let (lines, constraints) = (Lines::new(output), survey.givens.into());
    let mut proof = Proof { lines, constraints, defined: 0, relaxed: &survey.relaxed };
    proof.lines.text("pseudo-Boolean proof version 3.0").end()?;
    proof.lines.number("f ", survey.givens).text(";").end()?;
    let mut multiples = Vec::new();
    if let Some(derivation) = &conclusion.derivation {
        multiples = derivation.trim()?.write(&mut proof, &|given| Number::from(given) + 1, &Lit::positive)?;
    }
    let last = proof.last_constraint(&multiples)?;
    proof.lines.text("output NONE;").end()?;
    proof.conclude(conclusion, last)?;
    proof.lines.text("end pseudo-Boolean proof;").end()?;
    proof.lines.flush()
}

/// A soft clause that has a relaxation literal.
struct Relaxed {
    given: u32,
    /// Its number among all clauses, from 1.
    place: u64,
    is_violated: bool,
}

#[derive(Default)]
struct Survey<'a> {
    model: Option<&'a Model>,
    clauses: u64,
    givens: u32,
    relaxed: Vec<Relaxed>,
}

impl ClauseSink for Survey<'_> {
    fn hard(&mut self, _: &[Lit]) -> Emitted {
        self.clauses += 1;
        self.givens += 1;
        Ok(())
    }

    fn soft(&mut self, _: u64, clause: &[Lit]) -> Emitted {
        self.clauses += 1;
        if clause.len() > 1 {
            let is_violated = !self.model.is_some_and(|model| clause.iter().any(|&literal| model.holds(literal)));
            self.relaxed.push(Relaxed { given: self.givens, place: self.clauses, is_violated });
            self.givens += 1;
        }
        Ok(())
    }
}

struct Proof<'a> {
    lines: Lines<'a>,
    constraints: Number,
    defined: u32,
    relaxed: &'a [Relaxed],
}

impl Proof<'_> {
    /// The sum that the conclusion points to.
    fn last_constraint(&mut self, multiples: &[(u64, Number)]) -> io::Result<Number> {
        if multiples.is_empty() {
            self.lines.text("rup >= 0");
        } else {
            self.polynomial(multiples);
        }
        self.end_constraint()
    }

    fn conclude(&mut self, conclusion: &Conclusion<'_>, last: Number) -> io::Result<()> {
        let Conclusion { is_cnf, model, variables, .. } = *conclusion;
        let lower = conclusion.derivation.as_ref().map_or(0, |derivation| derivation.bound);
        let line = self.lines.text("conclusion ");
        match (is_cnf, lower, model) {
            (true, u64::MAX, _) => line.number("UNSAT : ", last),
            (true, _, None) => line.text("NONE"),
            (true, _, Some(_)) => line.text("SAT :"),
            (false, u64::MAX, _) => line.number("BOUNDS INF : ", last).text(" INF"),
            (false, _, None) => line.number("BOUNDS ", lower).number(" : ", last).text(" INF"),
            (false, _, Some((_, cost))) => {
                line.number("BOUNDS ", lower).number(" : ", last).number(" ", cost).text(" :")
            }
        };
        if let Some((model, _)) = model {
            // At least one variable is listed, since VeriPB reads an empty list as no model at all.
            let own =
                (1..=variables.max(1)).map(Lit::positive).map(|variable| variable.with_value(model.holds(variable)));
            let paying = self.relaxed.iter().map(|clause| Log::violation(clause.given).with_value(clause.is_violated));
            own.chain(paying).for_each(|literal| self.literal(literal));
        }
        self.lines.text(";").end()
    }

    fn literal(&mut self, literal: Lit) {
        let (name, number, is_positive) = match literal.variable() {
            variable @ ..FIRST_VIOLATION => ("x", variable.into(), literal.is_positive()),
            variable @ FIRST_DEFINED.. => ("sum", (variable - FIRST_DEFINED).into(), literal.is_positive()),
            variable => {
                let clause = self.relaxed.partition_point(|clause| clause.given < variable - FIRST_VIOLATION);
                ("_b", self.relaxed[clause].place, !literal.is_positive())
            }
        };
        self.lines.text(if is_positive { " " } else { " ~" }).number(name, number);
    }

    fn constraint(&mut self, rule: &str, terms: impl Iterator<Item = (usize, Lit)>, degree: usize) {
        self.lines.text(rule);
        for (coefficient, literal) in terms {
            self.lines.number(" ", coefficient);
            self.literal(literal);
        }
        self.lines.number(" >= ", degree);
    }

    fn polynomial(&mut self, multiples: &[(u64, Number)]) {
        self.lines.text("pol");
        for (place, &(multiplier, number)) in multiples.iter().enumerate() {
            self.lines.numbers([number, multiplier]).text(if place == 0 { " *" } else { " * +" });
        }
    }

    fn end_constraint(&mut self) -> io::Result<Number> {
        self.constraints += 1;
        self.lines.text(";").end().map(|()| self.constraints)
    }
}

impl Format for Proof<'_> {
    fn define(&mut self, least: usize, literals: &[Lit]) -> io::Result<(Lit, [Number; 2])> {
        self.defined += 1;
        let variable = Lit::positive(FIRST_DEFINED + self.defined);
        let mut direction = |value: bool, degree: usize| {
            let terms = literals.iter().map(|literal| (1, literal.with_value(value)));
            self.constraint("red", terms.chain([(degree, variable.with_value(!value))]), degree);
            self.lines.text(" :");
            self.literal(variable);
            self.lines.number(" -> ", u8::from(!value));
            self.end_constraint()
        };
        Ok((variable, [direction(true, least)?, direction(false, (literals.len() + 1).saturating_sub(least))?]))
    }

    fn axiom(&mut self, words: &str, _: &[Lit]) -> io::Result<Number> {
        Err(io::Error::other(format!("internal error: `{words}` is about a text, not a formula")))
    }

    fn clause(&mut self, literals: &[Lit], hints: &[Number]) -> io::Result<Number> {
        self.constraint("rup", literals.iter().map(|&literal| (1, literal)), 1);
        // The tilde is the negated clause.
        self.lines.text(" : ~").numbers(hints.iter().copied());
        self.end_constraint()
    }

    fn sum(&mut self, multiples: &[(u64, Number)], literals: &[(u64, Lit)], divisor: u64) -> io::Result<Number> {
        self.polynomial(multiples);
        for &(multiplier, literal) in literals {
            self.literal(literal);
            self.lines.number(" ", multiplier).text(" * +");
        }
        self.lines.number(" ", divisor).text(" d s");
        self.end_constraint()
    }

    fn forget(&mut self, constraints: &[Number]) -> io::Result<()> {
        self.lines.text("del id").numbers(constraints.iter().copied()).text(";").end()
    }
}
