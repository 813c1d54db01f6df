//! g, the size of a smallest straight-line program.

use repsat_strings::Text;
use repsat_wcnf::Model;

use crate::grammar::{self, GrammarBuilder, Shape};
use crate::instance::Encoder;
use crate::measure::{Definition, Names};
use crate::{DecodeError, Flaw, Header, Measure, Recipe, Search, Unbuilt, Witness};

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
        grammar::check_no_runs(rules)?;
        grammar::check_derivation(text, rules)
    }

    fn trivial(&self, text: &Text) -> Witness {
        let mut grammar = GrammarBuilder::new(text);
        let terminals: Vec<usize> = text.iter().map(|&symbol| grammar.terminal(symbol)).collect();
        grammar.concatenate(terminals);
        Witness::Grammar(grammar.finish())
    }

    fn encoder<'a>(&self, text: &'a Text, recipe: &Recipe) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
        grammar::encoder(text, recipe, || Ok(Shape::without_tails(text)))
    }

    fn decode(&self, header: &Header, marked: Vec<usize>, model: &Model) -> Result<Witness, DecodeError> {
        Shape::without_tails(&header.text).decode(&header.text, &marked, model)
    }

    fn bound(&self, search: &Search<'_>) {
        grammar::bound(search);
    }

    fn solve(&self, search: &Search<'_>) {
        grammar::bound(search);
        search.solve_formula_beside(&|stop| grammar::improve(search, grammar::AT_LENGTH, stop), search.stop);
    }
}
