//! c, the size of a smallest internal collage system (Migita, Uehata and I, 2025).
//!
//! Beside the rules of a run-length grammar, it has *cuts* (truncation rules), which derive a substring of another
//! rule. Every rule can be reached without passing through a cut, so the partial parse tree has them all. A cut is
//! a leaf of that tree which costs a rule too, and its source may lie to either side.

mod assembly;
mod compact;
mod cutting;
mod reach;
mod spine;

use std::sync::Arc;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::Text;
use repsat_wcnf::{Lit, Model};

use crate::definition::{Definition, Facts, Names};
use crate::grammar::{self, Best, Form};
use crate::instance::Encoder;
use crate::search::formula;
use crate::{DecodeError, Flaw, Header, Recipe, Rejection, Search, Unbuilt, Witness};

pub(crate) struct Collage;

impl Definition for Collage {
    fn names(&self) -> Names {
        Names {
            name: "collage",
            alias: "c",
            symbol: "c",
            summary: "fewest rules as for rlslp, or X → a substring of Y",
        }
    }

    fn facts(&self) -> Facts {
        Facts { is_at_least_delta: true, is_symmetric: true, ..Facts::default() }
    }

    fn check(&self, text: &Text, witness: &Witness, stop: &Stop) -> Result<(), Rejection> {
        let Witness::Grammar(rules) = witness else { return Err(Flaw::wrong_kind("rules").into()) };
        grammar::check_forms(rules, &[Form::Terminal, Form::Pair, Form::Run, Form::Cut], "a collage system")?;
        grammar::check_derivation(text, rules, stop)?.map_or(Ok(()), |unused| Err(Flaw::out_of_reach(unused).into()))
    }

    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness> {
        crate::slp::Slp.trivial(text, stop)
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        Ok(Box::new(compact::Compact::new(text, recipe)?))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        let shape = crate::rlslp::shape_of(header)?;
        let is_cut = |start: usize| model.holds(Lit::positive((shape.variables() as usize + start + 1) as u32));
        let tails = shape.chosen_tails(model);
        assembly::rules(&header.text, &marked, &shape.sources.chosen(model), tails, is_cut).map(Witness::Grammar)
    }

    /// The leaves of a partial parse tree are a macro scheme, so c is at least b + σ − 1. Shares would bound only
    /// grammars without cuts.
    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>> {
        let best = Best::new(search, crate::rlslp::VARIANT);
        let mut workers = vec![
            grammar::first_bound("substrings", search, |text| search.bound_by_delta(text)),
            best.re_pair(),
            best.annealing(),
            best.lifting(),
            cutting::cuts(search, &best),
            crate::bms::covers(search, || grammar::size_offset(search.text)),
        ];
        workers.extend(formula(search, Arc::default));
        workers
    }
}
