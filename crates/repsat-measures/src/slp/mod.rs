//! g, the size of a smallest straight-line program.
//!
//! Both encodings look for the grammar parsing (Rytter, 2003): the leaves of the parse tree after
//! all but the leftmost use of each rule have been pruned. A parsing of f factors gives a grammar
//! of f + σ − 1 rules.

mod annealing;
mod bounds;
mod check;
mod compact;
mod paper;
mod parsing;
mod re_pair;
mod sources;

use repsat_strings::Text;
use repsat_wcnf::Model;

pub(crate) use parsing::leaf_starts;

use crate::instance::Encoder;
use crate::measure::{Definition, Names};
use crate::{DecodeError, Encoding, Flaw, Header, Recipe, Search, Unbuilt, Witness};

pub(crate) struct Slp;

impl Definition for Slp {
    fn names(&self) -> Names {
        Names { name: "slp", alias: "g", symbol: "g" }
    }

    fn check(&self, text: &Text, witness: &Witness) -> Result<(), Flaw> {
        let Witness::Grammar(rules) = witness else { return Err(Flaw::wrong_kind("rules")) };
        check::check_no_runs(rules)?;
        check::check(text, rules)
    }

    fn trivial(&self, text: &Text) -> Witness {
        let mut grammar = parsing::GrammarBuilder::new(text);
        let terminals: Vec<usize> = text.iter().map(|&symbol| grammar.terminal(symbol)).collect();
        grammar.concatenate(terminals);
        grammar.finish()
    }

    fn encoder<'a>(
        &self,
        text: &'a Text,
        recipe: &Recipe,
    ) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        Ok(match recipe.encoding {
            Encoding::Paper => Box::new(paper::Paper::new(text, recipe)?),
            Encoding::Compact => Box::new(compact::Compact::new(text, recipe)?),
        })
    }

    fn decode(
        &self,
        header: &Header,
        marked: Vec<usize>,
        model: &Model,
    ) -> Result<Witness, DecodeError> {
        parsing::grammar(&header.text, &marked, &sources::Sources::new(&header.text).chosen(model))
    }

    fn bound(&self, search: &Search<'_>) {
        bounds::bound(search);
    }

    fn solve(&self, search: &Search<'_>) {
        bounds::bound(search);
        search.solve_formula_beside(&|stop| bounds::anneal(search, 20_000, 30_000_000, stop));
    }
}

/// The number of rules less the number of factors.
fn size_offset(text: &Text) -> usize {
    text.alphabet().len().saturating_sub(1)
}
