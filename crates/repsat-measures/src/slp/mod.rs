//! g, the size of a smallest straight-line program.

mod bounds;
mod chains;
mod runs;

use repsat_base::{Limited, Stop};
use repsat_scheduler::Worker;
use repsat_strings::Text;
use repsat_wcnf::Model;

pub(crate) use bounds::bound;

use crate::definition::{Definition, Facts, Names};
use crate::grammar::{self, Best, Counting, Form, GrammarBuilder, Repeats, Shape, Sharing, Variant};
use crate::instance::Encoder;
use crate::lz77::longest_factors;
use crate::{DecodeError, Flaw, Header, Recipe, Rejection, Search, Unbuilt, Witness};

pub(crate) struct Slp;

pub(crate) const VARIANT: Variant =
    Variant { counting: Counting::Rules, has_runs: false, witness: <[_]>::to_vec, repeats };

impl Definition for Slp {
    fn names(&self) -> Names {
        Names { name: "slp", alias: "g", symbol: "g", summary: "fewest rules X → a or X → YZ that derive the text" }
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
        grammar::check_forms(rules, &[Form::Terminal, Form::Pair], "a straight-line program")?;
        grammar::check_derivation(text, rules, stop).map(drop)
    }

    fn trivial(&self, text: &Text, stop: &Stop) -> Limited<Witness> {
        let terminals = GrammarBuilder::new(text);
        GrammarBuilder::new(text)
            .finish_with(text.iter().map(|symbol| terminals.terminal(symbol)), stop)
            .map(Witness::Grammar)
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        grammar::encoder(text, recipe, || Shape::without_tails(text, recipe))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        let shape = Shape::without_tails(&header.text, &Recipe::new(header.problem, header.encoding));
        shape.expect("there is no limit").decode(&header.text, &marked, model)
    }

    fn workers<'a>(&self, search: &'a Search<'a>) -> Vec<Worker<'a>> {
        let best = Best::new(search, VARIANT);
        let sharing = Sharing::new(&best);
        let mut workers = vec![
            grammar::first_bound("lz77", search, |text| bound(search, text, Counting::Rules)),
            best.re_pair(),
            runs::chains(search, &best),
            best.annealing(),
            best.lifting(),
            sharing.shares(),
            sharing.rounding(),
            sharing.sampling(),
            grammar::leaves(search),
            sharing.branching(),
        ];
        workers.extend(sharing.formula());
        workers
    }
}

/// Two nodes with the same word do not overlap.
fn repeats<'a>(text: &'a Text, stop: &Stop) -> Limited<Repeats<'a>> {
    Ok(Repeats { earlier: longest_factors(text, stop)?, index: text.index(), tails: Vec::new() })
}
