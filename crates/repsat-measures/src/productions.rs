//! Grammars with rules of any length, to and from straight-line programs.

use repsat_strings::Symbol;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::grammar::{Counting, Inlining, without_unused};
use crate::{Flaw, Rule};

/// One item on the right-hand side of a production.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Part {
    /// A symbol of the text.
    Symbol(Symbol),
    /// The index of an earlier rule.
    Rule(usize),
}

/// The straight-line program for the last of `productions`. One of k parts takes k − 1 pairs, and what the
/// last does not use is left out.
pub fn to_program(productions: &[Vec<Part>]) -> Result<Vec<Rule>, Flaw> {
    let (mut rules, mut terminals) = (Vec::new(), FxHashMap::default());
    let mut add = |rule| {
        rules.push(rule);
        rules.len() - 1
    };
    // A production that derives nothing has no rule.
    let mut numbers: Vec<Option<usize>> = Vec::new();
    for (number, production) in productions.iter().enumerate() {
        let mut joined = None;
        for &part in production {
            let next = match part {
                Part::Symbol(symbol) => {
                    Some(*terminals.entry(symbol).or_insert_with(|| add(Rule::Terminal { symbol })))
                }
                Part::Rule(used) => *numbers
                    .get(used)
                    .ok_or_else(|| Flaw(format!("rule {number} uses rule {used}, which does not come before it")))?,
            };
            joined = joined.into_iter().chain(next).reduce(|left, right| add(Rule::Pair { left, right }));
        }
        numbers.push(joined);
    }
    Ok(numbers.pop().flatten().map_or(Vec::new(), |last| without_unused(&rules[..=last])))
}

/// A production for each pair of a valid straight-line program, or one for a text of one symbol.
pub fn to_productions(program: &[Rule]) -> Vec<Vec<Part>> {
    Inlining::new(program, Counting::Rules).productions()
}

/// How many symbols each production of a valid grammar derives.
pub fn production_lengths(productions: &[Vec<Part>]) -> Vec<usize> {
    let mut lengths = Vec::with_capacity(productions.len());
    for production in productions {
        lengths.push(production.iter().map(|part| part.length(&lengths)).fold(0, usize::saturating_add));
    }
    lengths
}

impl Part {
    pub(crate) fn length(self, lengths: &[usize]) -> usize {
        if let Self::Rule(rule) = self { lengths[rule] } else { 1 }
    }
}
