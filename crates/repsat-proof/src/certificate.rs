//! Writing a certificate about a text. `docs/certificates.md` gives the format.

use std::io::{self, Write};

use repsat_wcnf::Lit;

use crate::derivation::Format;
use crate::line::Lines;
use crate::{Number, Trimmed};

/// A certificate under construction. Variable i + 1 marks position i.
pub struct Certificate<'a> {
    lines: Lines<'a>,
    variables: u32,
    constraints: Number,
}

impl<'a> Certificate<'a> {
    /// Claims `bound` for `measure` of the text of `n` symbols with this hash, in this version of the `format`.
    pub fn begin(
        output: &'a mut dyn Write,
        format: u32,
        measure: &str,
        bound: usize,
        n: usize,
        sha256: &str,
    ) -> io::Result<Self> {
        let mut lines = Lines::new(output);
        lines.number("repsat-certificate ", format).end()?;
        lines.text("claim ").text(measure).numbers([bound, n]).text(" ").text(sha256).end()?;
        Ok(Self { lines, variables: n as u32, constraints: 0 })
    }

    /// Writes a line that adds no constraint and no variable.
    pub fn line(&mut self, keyword: &str, numbers: impl IntoIterator<Item = usize>) -> io::Result<()> {
        self.lines.text(keyword).numbers(numbers).end()
    }

    /// Writes that only the ascending `marks` need be considered, since the others are dominated.
    pub fn keep(&mut self, marks: &[Lit]) -> io::Result<()> {
        self.lines.text("keep");
        self.literals(marks).end()
    }

    /// A new variable for the statement with this name, such as `q(3,5)`.
    pub fn declare(&mut self, name: &str) -> io::Result<Lit> {
        self.lines.text("let ").text(name.replace(['(', ','], " ").trim_end_matches(')')).end()?;
        Ok(self.next_variable())
    }

    /// Adds a constraint that the checker works out from the text, given these words and literals.
    pub fn state(&mut self, words: &str, literals: &[Lit]) -> io::Result<Number> {
        self.lines.text(words);
        self.literals(literals);
        self.end_constraint()
    }

    /// Adds the bound of a derivation, whose marks no other bound may have counted. `given` and `variable` map the
    /// clauses and variables of its problem to those of the certificate.
    pub fn derive(
        &mut self,
        trimmed: &Trimmed<'_>,
        given: &dyn Fn(u32) -> Number,
        variable: &dyn Fn(u32) -> Lit,
    ) -> io::Result<()> {
        let multiples = trimmed.write(self, given, variable)?;
        self.bound(trimmed.derivation.scale, &multiples)
    }

    /// Adds the bound that the sum of `multiples` gives when it is divided by `scale`.
    pub fn bound(&mut self, scale: u64, multiples: &[(u64, Number)]) -> io::Result<()> {
        self.lines.number("bound ", scale).numbers(multiples.iter().flat_map(|&pair| <[u64; 2]>::from(pair))).end()
    }

    /// Writes the last line.
    pub fn end(mut self) -> io::Result<()> {
        self.lines.text("end").end()?;
        self.lines.flush()
    }

    fn literals(&mut self, literals: &[Lit]) -> &mut Lines<'a> {
        for run in literals.chunk_by(|a, b| a.is_positive() && b.dimacs() == a.dimacs() + 1) {
            match run {
                [first, _, .., last] => self.lines.number(" ", first.dimacs()).number("..", last.dimacs()),
                _ => self.lines.numbers(run.iter().map(|literal| literal.dimacs())),
            };
        }
        &mut self.lines
    }

    fn next_variable(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables)
    }

    fn end_constraint(&mut self) -> io::Result<Number> {
        self.constraints += 1;
        self.lines.end().map(|()| self.constraints)
    }
}

impl Format for Certificate<'_> {
    fn define(&mut self, least: usize, literals: &[Lit]) -> io::Result<(Lit, [Number; 2])> {
        let if_true = self.state(&format!("define {least}"), literals)?;
        self.constraints += 1;
        Ok((self.next_variable(), [if_true, self.constraints]))
    }

    fn axiom(&mut self, words: &str, literals: &[Lit]) -> io::Result<Number> {
        self.state(words, literals)
    }

    fn clause(&mut self, literals: &[Lit], hints: &[Number]) -> io::Result<Number> {
        self.lines.text("clause");
        self.literals(literals).text(" :").numbers(hints.iter().copied());
        self.end_constraint()
    }

    fn sum(&mut self, multiples: &[(u64, Number)], literals: &[(u64, Lit)], divisor: u64) -> io::Result<Number> {
        self.lines.number("sum ", divisor).numbers(multiples.iter().flat_map(|&pair| <[u64; 2]>::from(pair)));
        self.lines.text(if literals.is_empty() { "" } else { " :" });
        for &(multiplier, literal) in literals {
            self.lines.number(" ", multiplier).number(" ", literal.dimacs());
        }
        self.end_constraint()
    }

    fn forget(&mut self, constraints: &[Number]) -> io::Result<()> {
        self.lines.text("forget").numbers(constraints.iter().copied()).end()
    }
}
