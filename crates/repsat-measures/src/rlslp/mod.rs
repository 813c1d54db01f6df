//! g_rl, the size of a smallest run-length grammar (Nishimoto et al., 2016).
//!
//! A node X → Yᵏ of the partial parse tree has two children: Y, and one leaf for the other k − 1
//! copies. That leaf is a *tail*. With tails as further factors, all is as for g.

mod collapse;
mod tails;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::Text;
use repsat_wcnf::Model;

use crate::definition::{Definition, Facts, Names};
pub(crate) use tails::shape;

use crate::grammar::{self, Best, Counting, Form, Shape, Sharing, Variant};
use crate::instance::Encoder;
use crate::{DecodeError, Flaw, Header, Prover, Recipe, Rejection, Search, Unbuilt, Witness};

pub(crate) struct Rlslp;

pub(crate) const VARIANT: Variant =
    Variant { counting: Counting::Rules, has_runs: true, witness: collapse::collapse_runs, repeats: tails::repeats };

impl Definition for Rlslp {
    fn names(&self) -> Names {
        Names { name: "rlslp", alias: "grl", symbol: "g_rl", summary: "fewest rules as for slp, or X → Y^k" }
    }

    fn facts(&self) -> Facts {
        Facts {
            is_at_least_delta: true,
            is_at_least_z: true,
            is_symmetric: true,
            has_paper_encoding: true,
            ..Facts::default()
        }
    }

    fn takes_run_index(&self) -> bool {
        true
    }

    fn check(&self, text: &Text, witness: &Witness, stop: &Stop) -> Result<(), Rejection> {
        let Witness::Grammar(rules) = witness else { return Err(Flaw::wrong_kind("rules").into()) };
        grammar::check_forms(rules, &[Form::Terminal, Form::Pair, Form::Run], "a run-length grammar")?;
        grammar::check_derivation(text, rules, stop).map(drop)
    }

    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness> {
        crate::slp::Slp.trivial(text, stop)
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        grammar::encoder(text, recipe, || shape(text, recipe))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        shape_of(header)?.decode(&header.text, &marked, model)
    }

    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>> {
        let best = Best::new(search, VARIANT);
        let sharing = Sharing::new(&best);
        let mut workers = vec![
            grammar::first_bound("lz77", search, |text| bound(search, text)),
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

/// The LZ77 bound. Every factor, even a tail, also occurs at an earlier start, so there are at least z factors.
fn bound(search: &Search<'_>, text: &Text) -> Limited {
    search.bound_by_delta(text)?;
    let z = text.lz77_phrases(search.overdue)?;
    search.incumbent.prove_lower(z + grammar::size_offset(text), Prover::Lz77, grammar::without_shares);
    Ok(())
}

/// The shape of the formula that `header` describes.
pub(crate) fn shape_of(header: &Header) -> Result<Shape, DecodeError> {
    let recipe = Recipe { literal_limit: header.size.literals(), ..Recipe::new(header.problem, header.encoding) };
    shape(&header.text, &recipe).map_err(|_| DecodeError("the formula is too small for its text".into()))
}
