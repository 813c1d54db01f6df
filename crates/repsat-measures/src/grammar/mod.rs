//! What the measures on grammars have in common.
//!
//! Both encodings look for the grammar parsing (Rytter, 2003): the leaves of the parse tree after
//! all but the leftmost use of each rule have been pruned. A parsing of f factors gives a grammar
//! of f + σ − 1 rules.

mod annealing;
mod balance;
mod best;
mod check;
mod compact;
mod counting;
mod facts;
mod fewest_parts;
mod leaves;
mod lifting;
mod pair_passes;
mod paper;
mod parsing;
mod re_pair;
mod shape;
mod shares;
mod sharing;
mod sources;
mod tree;

use repsat_strings::Text;

pub(crate) use best::{Best, Variant, first_bound};
pub use check::expand_rule;
pub(crate) use check::{Form, check_derivation, check_forms, expand, leaf_phrases};
pub(crate) use compact::{Compact, Parsing};
pub(crate) use counting::{Counting, Inlining};
pub(crate) use facts::on_formula;
pub(crate) use leaves::leaves;
pub(crate) use parsing::GrammarBuilder;
pub(crate) use shape::{Shape, Tail, long_factors};
pub(crate) use shares::{LONGEST_CAP, LONGEST_CORE, Repeats, without_shares};
pub use shares::{Timing, time_rounds};
pub(crate) use sharing::Sharing;
pub(crate) use sources::Sources;
pub use tree::{TreeNode, partial_parse_tree, rule_lengths};
pub(crate) use tree::{renumbered, without_unused};

use crate::instance::Encoder;
use crate::{Encoding, Recipe, Unbuilt};

/// The encoding of parsings whose factors have the given shape.
pub(crate) fn encoder<'a>(
    text: &'a Text,
    recipe: &Recipe,
    shape: impl FnOnce() -> Result<Shape, Unbuilt>,
) -> Result<Box<dyn Encoder + 'a>, Unbuilt> {
    Ok(match recipe.encoding {
        Encoding::Paper => Box::new(paper::Paper::new(text, recipe, shape)?),
        Encoding::Compact => Box::new(Compact::new(text, recipe, shape()?)?),
    })
}

/// The number of rules minus the number of factors, which is σ − 1.
pub(crate) fn size_offset(text: &Text) -> usize {
    text.alphabet().len().saturating_sub(1)
}
