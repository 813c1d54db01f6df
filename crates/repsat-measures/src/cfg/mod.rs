//! The smallest grammar problem (Charikar et al., 2005): the least total length of the right-hand sides.
//!
//! Each item of a right-hand side is one node of the partial parse tree, below the root. So a tree with f leaves and
//! r inner nodes besides the root stands for a grammar of size f + r. If each rule costs A, the size is (r + 1) × A
//! more. The parsings are the same as for g, and so are the workers, which only count the size differently.

mod encoding;
mod growth;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::Text;
use repsat_wcnf::Model;

use crate::definition::{Definition, Facts, Names};
use crate::grammar::{self, Best, Counting, Sharing, Variant};
use crate::instance::Encoder;
use crate::{
    DecodeError, Flaw, Header, Parameters, Part, Recipe, Rejection, Rule, Search, Unbuilt, Witness, slp, to_program,
};

/// The memory for the straight-line program that the check makes, and for its copy without the unused rules.
const BYTES_PER_PART: u64 = 2 * size_of::<Rule>() as u64 + 16;

#[derive(Default)]
pub(crate) struct Cfg {
    rule_cost: usize,
}

pub(crate) fn variant(rule_cost: usize) -> Variant {
    Variant { counting: Counting::Length { rule_cost }, ..slp::VARIANT }
}

impl Definition for Cfg {
    fn names(&self) -> Names {
        let summary = "least total length of the right-hand sides of a grammar for the text";
        Names { name: "cfg", alias: "sgp", symbol: "cfg", summary }
    }

    fn facts(&self) -> Facts {
        Facts { is_at_least_delta: true, is_at_least_z: true, is_symmetric: true, ..Facts::default() }
    }

    fn takes_run_index(&self) -> bool {
        true
    }

    fn take_parameters(&mut self, parameters: &mut Parameters) {
        self.rule_cost = parameters.rule_cost.take().unwrap_or(0);
    }

    /// The check is independent of the searches, since none of them uses `to_program` to make a witness.
    fn check(&self, text: &Text, witness: &Witness, stop: &Stop) -> Result<(), Rejection> {
        let Witness::Productions(productions) = witness else { return Err(Flaw::wrong_kind("productions").into()) };
        stop.allow(BYTES_PER_PART * witness.size() as u64)?;
        grammar::check_derivation(text, &to_program(productions)?, stop).map(drop)
    }

    fn size(&self, witness: &Witness) -> usize {
        witness.size()
            + if let Witness::Productions(productions) = witness { self.rule_cost * productions.len() } else { 0 }
    }

    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness> {
        let symbols = stop.collect(text.iter().map(Part::Symbol))?;
        Ok(Witness::Productions(Vec::from_iter((!text.is_empty()).then_some(symbols))))
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        Ok(Box::new(encoding::ChargedSources::new(text, recipe, self.rule_cost)?))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        encoding::decode(&header.text, &marked, model).map(Witness::Productions)
    }

    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>> {
        let variant = variant(self.rule_cost);
        let best = Best::new(search, variant);
        let sharing = Sharing::new(&best);
        let mut workers = vec![
            grammar::first_bound("lz77", search, move |text| slp::bound(search, text, variant.counting)),
            growth::growth(search, self.rule_cost),
            best.re_pair(),
            best.annealing(),
            best.lifting(),
            sharing.shares(),
            sharing.rounding(),
            sharing.sampling(),
            sharing.branching(),
        ];
        workers.extend(sharing.formula());
        workers
    }
}
