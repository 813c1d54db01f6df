//! The assembly index: the fewest joins that build the text from its symbols, or each of its records.
//!
//! A join is a rule X → YZ, so the index of one string is g − σ. For records, `reduction.rs` makes a text whose g
//! is the joint index plus a constant. The workers and the encoding are thus those of g.

mod check;
mod reduction;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::{Symbol, Text};
use repsat_wcnf::{Builder, Emitted, Lit, Model};

pub use check::joins;
pub(crate) use check::spanning_rules;
pub(crate) use reduction::with_whole_records;

use crate::definition::{Definition, Facts, Names, Reduction};
use crate::grammar::{Compact, Shape};
use crate::instance::{Encoder, Layout};
use crate::slp::Slp;
use crate::{DecodeError, Header, Parameters, Recipe, Rejection, Search, Unbuilt, Witness};

#[derive(Default)]
pub(crate) struct Assembly {
    separator: Option<Symbol>,
}

impl Definition for Assembly {
    fn names(&self) -> Names {
        let summary = "fewest joins that build the text, or with --join every record";
        Names { name: "assembly", alias: "ai", symbol: "a", summary }
    }

    fn facts(&self) -> Facts {
        Facts { is_symmetric: true, ..Facts::default() }
    }

    /// Distinct separators would make the alphabet of a collection too large for the run-length index.
    fn takes_run_index(&self) -> bool {
        self.separator.is_none()
    }

    fn take_parameters(&mut self, parameters: &mut Parameters) {
        self.separator = parameters.separator.take();
    }

    fn check(&self, text: &Text, witness: &Witness, stop: &Stop) -> Result<(), Rejection> {
        Slp.check(text, witness, stop)?;
        match (witness, self.separator) {
            (Witness::Grammar(rules), Some(separator)) => check::check_records(text, rules, separator, stop),
            _ => Ok(()),
        }
    }

    fn size(&self, witness: &Witness) -> usize {
        if let Witness::Grammar(rules) = witness { joins(rules, self.separator).count() } else { witness.size() }
    }

    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness> {
        let witness = Slp.trivial(text, stop)?;
        self.separator.map_or(Ok(()), |_| stop.allow(reduction::BYTES_PER_RULE * witness.size() as u64))?;
        Ok(self.carried_back(text, witness))
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        let reduced = self.reduction(text, &recipe.stop)?.text;
        let parsing = Compact::new(&reduced, recipe, Shape::without_tails(&reduced, recipe)?)?;
        Ok(Box::new(Pathways { parsing, free: reduction::part_starts(text, self.separator).collect() }))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        let text = self.reduction(&header.text, &Stop::default()).expect("there is no limit").text;
        let witness = Slp.decode(&Header { text, ..header.clone() }, marked, model)?;
        Ok(self.carried_back(&header.text, witness))
    }

    fn reduction(&self, text: &Text, stop: &Stop) -> Limited<Reduction> {
        reduction::reduce(text, self.separator, stop)
    }

    fn carried_back(&self, text: &Text, witness: Witness) -> Witness {
        match witness {
            Witness::Grammar(rules) => Witness::Grammar(with_whole_records(rules, text, self.separator)),
            other => other,
        }
    }

    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>> {
        Slp.workers(search)
    }
}

/// The encoder. Each leaf of the partial parse tree costs one join, unless it is a separator or begins a record.
struct Pathways {
    parsing: Compact,
    free: Vec<u32>,
}

impl Encoder for Pathways {
    fn layout(&self) -> Layout {
        Layout { free: self.free.clone(), size_offset: 0, ..self.parsing.layout() }
    }

    fn constrain(&self, builder: &mut Builder<'_>, marks: &[Lit]) -> Emitted {
        self.parsing.constrain(builder, marks)
    }
}
