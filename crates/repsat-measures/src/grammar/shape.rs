//! What the factors of a grammar parsing can be. Both encodings and the decoder work from this.
//!
//! The variables of the sources follow those of the positions, and those of the tails follow
//! them, ordered by start, end and period. Instance format 1 fixes that.

use std::ops::Range;

use repsat_strings::Text;
use repsat_wcnf::{Builder, Emitted, Lit, Model};

use super::parsing;
use super::sources::Sources;
use crate::lz77::longest_factors;
use crate::{DecodeError, Recipe, Unbuilt, Witness};

/// An interval that consists of copies of the `period` symbols before it. In a run-length
/// grammar it can be one factor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tail {
    pub start: usize,
    pub end: usize,
    pub period: usize,
}

impl Tail {
    /// The node that is repeated.
    pub fn unit(self) -> Range<usize> {
        self.start - self.period..self.start
    }
}

pub(crate) struct Shape {
    pub sources: Sources,
    /// For each position, the length of the longest factor that can start there.
    pub longest: Vec<u32>,
    /// The same length for factors that are not tails, and so need a source.
    pub with_source: Vec<u32>,
    /// Ascending.
    tails: Vec<Tail>,
}

impl Shape {
    /// The shape for straight-line programs.
    pub fn without_tails(text: &Text, recipe: &Recipe) -> Result<Self, Unbuilt> {
        let longest = longest_factors(text, &recipe.stop)?;
        recipe.allow(long_factors(&longest))?;
        recipe.stop.allow(size_of_val(longest.as_slice()) as u64)?;
        Self::new(text, [longest.clone(), longest], Vec::new(), recipe)
    }

    /// A run is a node, just as a source is. So it gets a variable among those of the sources, and may cross none of
    /// them.
    pub fn new(
        text: &Text,
        [longest, with_source]: [Vec<u32>; 2],
        tails: Vec<Tail>,
        recipe: &Recipe,
    ) -> Result<Self, Unbuilt> {
        let sources = Sources::new(text, tails.iter().map(|tail| tail.unit().start..tail.end), &recipe.stop)?;
        Ok(Self { sources, longest, with_source, tails })
    }

    pub fn has_tails(&self) -> bool {
        !self.tails.is_empty()
    }

    /// Makes the variables of the sources and tails, right after those of the positions.
    pub fn declare(&self, builder: &mut Builder<'_>) -> Emitted {
        self.sources.declare(builder)?;
        self.tails.iter().try_for_each(|Tail { start, end, period }| {
            builder.variable(format_args!("tail({start},{end},{period})")).map(drop)
        })
    }

    /// How many variables there are up to the last tail.
    pub fn variables(&self) -> u64 {
        (self.longest.len() + self.tails.len()) as u64 + self.sources.count()
    }

    /// Each tail with its variable.
    pub fn tails(&self) -> impl Iterator<Item = (Tail, Lit)> + '_ {
        self.tails.iter().enumerate().map(|(number, &tail)| (tail, self.tail_variable(number)))
    }

    fn tail_variable(&self, number: usize) -> Lit {
        Lit::positive((self.longest.len() + self.sources.count() as usize + number + 1) as u32)
    }

    /// The variables that make `start..end` a tail, one per period.
    pub fn tails_over(&self, start: usize, end: usize) -> impl Iterator<Item = Lit> + '_ {
        let first = self.tails.partition_point(|tail| (tail.start, tail.end) < (start, end));
        let count = self.tails[first..].iter().take_while(|tail| (tail.start, tail.end) == (start, end)).count();
        (first..first + count).map(|number| self.tail_variable(number))
    }

    /// A tail's unit and its whole run are nodes. The tail itself has no rule, so it is no source.
    pub fn tails_continue_a_node(&self, builder: &mut Builder<'_>) -> Emitted {
        for (tail, variable) in self.tails() {
            let (unit, sources) = (tail.unit(), &self.sources);
            let run = Some(sources.q(unit.start, tail.end));
            let long_unit = (tail.period > 1).then(|| sources.q(unit.start, unit.end));
            let no_source = Some(!sources.q(tail.start, tail.end));
            [run, long_unit, no_source]
                .into_iter()
                .flatten()
                .try_for_each(|lit| builder.implies(&[variable], [lit]))?;
        }
        Ok(())
    }

    /// The tails that `model` makes true.
    pub fn chosen_tails(&self, model: &Model) -> impl Iterator<Item = Tail> {
        self.tails().filter(|&(_, variable)| model.holds(variable)).map(|(tail, _)| tail)
    }

    /// The grammar in a model whose factors begin at `starts`.
    pub fn decode(&self, text: &Text, starts: &[usize], model: &Model) -> Result<Witness, DecodeError> {
        parsing::grammar(text, starts, &self.sources.chosen(model), self.chosen_tails(model)).map(Witness::Grammar)
    }
}

/// How many factors of two or more symbols there can be. Each takes a literal in any encoding.
pub(crate) fn long_factors(longest: &[u32]) -> u64 {
    longest.iter().map(|&length| u64::from(length) - 1).sum()
}
