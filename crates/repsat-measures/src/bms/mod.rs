//! b, the size of a smallest bidirectional macro scheme (Storer and Szymanski, 1982).

mod acyclic;
mod annealers;
mod annealing;
mod bounds;
mod check;
mod compact;
mod cut;
mod excerpt;
mod hashed;
mod lifting;
mod paper;
mod references;
mod relaxation;
mod repair;
mod search;
mod sourcing;

use std::sync::Arc;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::Text;
use repsat_wcnf::Model;

pub(crate) use check::{check, expand};
pub(crate) use relaxation::covers;

use crate::definition::{Definition, Facts, Names};
use crate::instance::Encoder;
use crate::search::{formula, lifting, substrings};
use crate::{DecodeError, Encoding, Flaw, Header, Phrase, Recipe, Rejection, Search, Unbuilt, Witness};

pub(crate) struct Bms;

impl Definition for Bms {
    fn names(&self) -> Names {
        Names {
            name: "bms",
            alias: "b",
            symbol: "b",
            summary: "fewest phrases, each a symbol or a copy from either side",
        }
    }

    fn facts(&self) -> Facts {
        Facts {
            is_at_least_delta: true,
            is_at_most_z: true,
            is_monotone: true,
            is_symmetric: true,
            has_paper_encoding: true,
            ..Facts::default()
        }
    }

    fn takes_run_index(&self) -> bool {
        true
    }

    fn check(&self, text: &Text, witness: &Witness, stop: &Stop) -> Result<(), Rejection> {
        let Witness::Scheme(phrases) = witness else { return Err(Flaw::wrong_kind("phrases").into()) };
        check(text, phrases, stop)
    }

    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness> {
        stop.collect(text.iter().map(|symbol| Phrase::Literal { symbol })).map(Witness::Scheme)
    }

    fn add_marks(&self, witness: Witness, marks: &[usize]) -> Witness {
        let starts = witness.marked_positions();
        let Witness::Scheme(phrases) = witness else { return witness };
        let mut marks = marks.iter().peekable();
        let mut split = Vec::new();
        for (mut start, mut phrase) in starts.into_iter().zip(phrases) {
            while let Phrase::Copy { source, length } = phrase
                && let Some(&mark) = marks.next_if(|&&mark| mark < start + length)
            {
                split.push(Phrase::Copy { source, length: mark - start });
                (start, phrase) = (mark, Phrase::Copy { source: source + mark - start, length: start + length - mark });
            }
            split.push(phrase);
        }
        Witness::Scheme(split)
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        Ok(match recipe.encoding {
            Encoding::Paper => Box::new(paper::Paper::new(text, recipe)?),
            Encoding::Compact => Box::new(compact::Compact::new(text, recipe)?),
        })
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        references::decode(header, &marked, model)
    }

    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>> {
        let (scheme, cuts) = (&Arc::default(), &Arc::default());
        let mut workers = vec![
            bounds::hashing(search),
            substrings(search),
            bounds::greedy(search),
            annealers::annealing(search, scheme),
            annealers::phrase_annealing(search, scheme),
            lifting(search, lifting::Schemes(search)),
            relaxation::covers(search, || 0).when(|| !search.is_collection()),
            relaxation::intervals(search),
            search::path_master(search, cuts),
            search::counting_master(search, cuts),
        ];
        workers.extend(search::core_masters(search, cuts));
        // The checker does not know the formula for b.
        let in_their_place = |solver: Worker<'a>| solver.without_certificates().when(|| !search::takes_cuts(search));
        workers.extend(formula(search, Arc::default).into_iter().map(in_their_place));
        workers
    }
}
