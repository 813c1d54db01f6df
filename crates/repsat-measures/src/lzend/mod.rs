//! z_end, the size of a smallest LZ-End parsing (Bannai, Funakoshi, Kurita, Nakashima, Seto and Uno, 2023).
//!
//! A phrase is the first occurrence of a symbol, or a copy whose source ends where an earlier phrase
//! ends. So the phrase starts alone decide whether there is a parsing.

mod annealing;
mod check;
mod compact;
mod parsing;
mod prices;
mod workers;

use std::sync::Arc;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::{PhraseEnds, Text};
use repsat_wcnf::Model;

use crate::definition::{Definition, Facts, Names};
use crate::instance::Encoder;
use crate::search::formula;
use crate::{DecodeError, Flaw, Header, Recipe, Rejection, Search, Unbuilt, Witness};
use workers::Tables;

pub(crate) struct LzEnd;

impl Definition for LzEnd {
    fn names(&self) -> Names {
        Names {
            name: "lzend",
            alias: "zend",
            symbol: "z_end",
            summary: "fewest phrases whose copies end where earlier phrases end",
        }
    }

    fn facts(&self) -> Facts {
        Facts { is_at_least_delta: true, is_at_least_z: true, ..Facts::default() }
    }

    fn check(&self, text: &Text, witness: &Witness, stop: &Stop) -> Result<(), Rejection> {
        let Witness::Scheme(phrases) = witness else { return Err(Flaw::wrong_kind("phrases").into()) };
        check::check(text, phrases, stop)
    }

    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness> {
        parsing::with_ends(text, 1..text.len() + 1, |_| None, stop)
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        Ok(Box::new(compact::Compact::new(text, recipe)?))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, _: &Model) -> Result<Witness, DecodeError> {
        let (text, reversed, stop) = (&header.text, header.text.reversed(), &Stop::default());
        let ends: Vec<usize> = marked.into_iter().chain([text.len()]).filter(|&end| end > 0).collect();
        let mut set = PhraseEnds::new(text, &reversed, stop).expect("there is no limit");
        ends.iter().for_each(|&end| set.insert(end));
        Ok(parsing::with_ends(text, ends.into_iter(), |phrase| set.source_end(phrase), stop)
            .expect("there is no limit"))
    }

    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>> {
        let tables = Tables::new(search);
        let mut workers = vec![tables.greedy(), tables.lz77(), tables.annealing(), tables.prices()];
        workers.extend(formula(search, Arc::default));
        workers
    }
}
