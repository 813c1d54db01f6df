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
mod shape;
mod sources;
mod tree;

use repsat_strings::Text;
use repsat_wcnf::Model;

pub(crate) use bounds::{BRIEFLY, anneal};
pub(crate) use check::{check_derivation, expand};
pub(crate) use re_pair::re_pair;
pub(crate) use shape::{Shape, Tail};
pub use tree::{TreeNode, partial_parse_tree};

use crate::instance::Encoder;
use crate::measure::{Definition, Names};
use crate::{DecodeError, Encoding, Flaw, Header, Measure, Recipe, Search, Unbuilt, Witness};

pub(crate) struct Slp;

impl Definition for Slp {
    fn names(&self) -> Names {
        Names { name: "slp", alias: "g", symbol: "g" }
    }

    fn next_larger(&self) -> Option<Measure> {
        None
    }

    fn check(&self, text: &Text, witness: &Witness) -> Result<(), Flaw> {
        let Witness::Grammar(rules) = witness else { return Err(Flaw::wrong_kind("rules")) };
        check::check_no_runs(rules)?;
        check_derivation(text, rules)
    }

    fn trivial(&self, text: &Text) -> Witness {
        let mut grammar = parsing::GrammarBuilder::new(text);
        let terminals: Vec<usize> = text.iter().map(|&symbol| grammar.terminal(symbol)).collect();
        grammar.concatenate(terminals);
        Witness::Grammar(grammar.finish())
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        encoder(text, recipe, || Ok(Shape::without_tails(text)))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        Shape::without_tails(&header.text).decode(&header.text, &marked, model)
    }

    fn bound(&self, search: &Search<'_>) {
        bounds::bound(search);
    }

    fn solve(&self, search: &Search<'_>) {
        bounds::bound(search);
        search.solve_formula_beside(&|stop| bounds::improve(search, bounds::AT_LENGTH, stop));
    }
}

/// The encoding of parsings whose factors have the given shape.
pub(crate) fn encoder<'a>(
    text: &'a Text,
    recipe: &Recipe,
    shape: impl FnOnce() -> Result<Shape, Unbuilt>,
) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
    Ok(match recipe.encoding {
        Encoding::Paper => Box::new(paper::Paper::new(text, recipe, shape)?),
        Encoding::Compact => Box::new(compact::Compact::new(text, recipe, shape()?)?),
    })
}

/// The number of rules less the number of factors.
pub(crate) fn size_offset(text: &Text) -> usize {
    text.alphabet().len().saturating_sub(1)
}
