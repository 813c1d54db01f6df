//! An encoding of the smallest grammar with O(n²) literals.
//!
//! `p(i)`: a leaf of the partial parse tree starts at i. `q(s,e)`: [s,e) is an inner node, and so a rule. The
//! hard clauses say that these form a tree in which each long leaf has an inner node with its word to its left,
//! which is a grammar parsing as for g. Each node is an item of a right-hand side, and costs 1. An inner node
//! also has the cost of its rule.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use repsat_base::Stop;
use repsat_strings::Text;
use repsat_wcnf::{Builder, Emitted, Lit, Model};
use rustc_hash::FxHashMap;

use crate::grammar::{Compact, Shape, Sources};
use crate::instance::{Encoder, Layout};
use crate::{DecodeError, Part, Recipe, Unbuilt};

pub(super) struct ChargedSources {
    parsing: Compact,
    layout: Layout,
}

impl ChargedSources {
    pub fn new(text: &Text, recipe: &Recipe, rule_cost: usize) -> Result<Self, Unbuilt> {
        let parsing = Compact::new(text, recipe, Shape::without_tails(text, recipe)?)?;
        let last = u32::try_from(parsing.shape.variables() + 1).map_err(|_| Unbuilt::TooManyVariables)?;
        let for_the_root = if text.is_empty() { 0 } else { rule_cost };
        let charged = Some(text.len() as u32 + 1..last).filter(|sources| !sources.is_empty()).unwrap_or_default();
        let weight = 1 + rule_cost;
        Ok(Self { parsing, layout: Layout { charged, weight, ..Layout::every_position(text, for_the_root) } })
    }
}

impl Encoder for ChargedSources {
    fn layout(&self) -> Layout {
        self.layout.clone()
    }

    fn constrain(&self, builder: &mut Builder<'_>, leaf_starts: &[Lit]) -> Emitted {
        self.parsing.constrain(builder, leaf_starts)
    }
}

/// The grammar with a production for each inner node of the model, whose leaves begin at `starts`.
pub(super) fn decode(text: &Text, starts: &[usize], model: &Model) -> Result<Vec<Vec<Part>>, DecodeError> {
    let sources = Sources::new(text, std::iter::empty(), &Stop::default()).expect("there is no limit");
    let nodes = sources.chosen(model).into_iter().chain(std::iter::once(0..text.len()));
    let mut nodes = nodes.sorted_by_key(|node| (node.end, Reverse(node.start))).peekable();
    let (mut productions, mut rule_for) = (Vec::new(), FxHashMap::<&[u8], usize>::default());
    // The subtrees that have no parent yet, each as its start and the part that stands for it.
    let mut forest: Vec<(usize, Part)> = Vec::new();
    for (start, end) in starts.iter().copied().chain([text.len()]).tuple_windows() {
        let part = match end - start {
            1 => Some(Part::Symbol(text.at(start))),
            _ => rule_for.get(text.key(start..end)).map(|&rule| Part::Rule(rule)),
        };
        forest.push((start, part.ok_or_else(|| DecodeError(format!("the factor at {start} has no source")))?));
        while let Some(node) = nodes.next_if(|node: &Range<usize>| node.end <= end) {
            let first = forest.binary_search_by_key(&node.start, |&(start, _)| start).ok().filter(|_| node.end == end);
            let first =
                first.ok_or_else(|| DecodeError(format!("the source {node:?} crosses a factor or another source")))?;
            productions.push(forest.drain(first..).map(|(_, part)| part).collect());
            forest.push((node.start, Part::Rule(productions.len() - 1)));
            rule_for.entry(text.key(node)).or_insert(productions.len() - 1);
        }
    }
    Ok(productions)
}
