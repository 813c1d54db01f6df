//! From a grammar parsing to rules, and back.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use repsat_strings::{Symbol, Text};
use rustc_hash::FxHashMap;

use crate::{DecodeError, Rule, Witness};

/// Rules under construction. The terminal rules come first, in the order of their symbols.
pub(crate) struct GrammarBuilder {
    alphabet: Vec<Symbol>,
    rules: Vec<Rule>,
}

impl GrammarBuilder {
    pub fn new(text: &Text) -> Self {
        let alphabet = text.alphabet();
        Self { rules: alphabet.iter().map(|&symbol| Rule::Terminal { symbol }).collect(), alphabet }
    }

    pub fn terminal(&self, symbol: Symbol) -> usize {
        self.alphabet.partition_point(|&other| other < symbol)
    }

    pub fn add(&mut self, rule: Rule) -> usize {
        self.rules.push(rule);
        self.rules.len() - 1
    }

    /// The rule for `parts` in a row, if there are any. Takes one new rule per part after the first.
    pub fn concatenate(&mut self, parts: impl IntoIterator<Item = usize>) -> Option<usize> {
        parts.into_iter().reduce(|left, right| self.add(Rule::Pair { left, right }))
    }

    pub fn finish(self) -> Witness {
        Witness::Grammar(self.rules)
    }
}

/// The grammar whose factors begin at `starts`. `sources` must be ordered by their ends.
///
/// Each factor copies the leftmost source that spells it. That one is no single factor, which
/// would need a source further left.
pub(super) fn grammar(
    text: &Text,
    starts: &[usize],
    sources: &[Range<usize>],
) -> Result<Witness, DecodeError> {
    let factors: Vec<Range<usize>> = starts
        .iter()
        .copied()
        .chain([text.len()])
        .tuple_windows()
        .map(|(start, end)| start..end)
        .collect();
    let leftmost: FxHashMap<&[Symbol], &Range<usize>> =
        sources.iter().rev().map(|source| (&text[source.clone()], source)).collect();
    let copied = factors.iter().filter_map(|factor| leftmost.get(&text[factor.clone()]).copied());
    let whole = 0..text.len();
    let mut nodes = copied
        .chain([&whole])
        .sorted_by_key(|node| (node.end, Reverse(node.start)))
        .dedup()
        .peekable();

    let mut grammar = GrammarBuilder::new(text);
    let mut rule_for: FxHashMap<&[Symbol], usize> = FxHashMap::default();
    // The start and rule of each subtree that has no parent yet.
    let mut forest: Vec<(usize, usize)> = Vec::new();
    for factor in &factors {
        let rule = match &text[factor.clone()] {
            &[symbol] => grammar.terminal(symbol),
            spelled => *rule_for.get(spelled).ok_or_else(|| {
                DecodeError(format!("the factor at {} has no source", factor.start))
            })?,
        };
        forest.push((factor.start, rule));
        while let Some(node) = nodes.next_if(|node| node.end <= factor.end) {
            let first = forest
                .binary_search_by_key(&node.start, |&(start, _)| start)
                .ok()
                .filter(|_| node.end == factor.end);
            let first = first.ok_or_else(|| {
                DecodeError(format!("the source {node:?} crosses a factor or another source"))
            })?;
            let rule = grammar
                .concatenate(forest.drain(first..).map(|(_, rule)| rule))
                .expect("`first` is in the forest");
            forest.push((node.start, rule));
            rule_for.insert(&text[node.clone()], rule);
        }
    }
    Ok(grammar.finish())
}

/// Where the leaves of a valid grammar's partial parse tree start. The repeats of a run after
/// the first are one leaf.
pub(crate) fn leaf_starts(rules: &[Rule]) -> Vec<usize> {
    let lengths = rule_lengths(rules);
    let mut is_expanded = vec![false; rules.len()];
    let mut starts = Vec::new();
    let mut pending: Vec<(usize, usize)> =
        rules.len().checked_sub(1).map(|root| (root, 0)).into_iter().collect();
    while let Some((number, start)) = pending.pop() {
        match (rules[number], std::mem::replace(&mut is_expanded[number], true)) {
            (Rule::Pair { left, right }, false) => {
                pending.extend([(right, start + lengths[left]), (left, start)])
            }
            (Rule::Run { repeat, .. }, false) => {
                pending.extend([(repeat, start + lengths[repeat]), (repeat, start)])
            }
            _ => starts.push(start),
        }
    }
    starts
}

/// How many symbols each rule of a valid grammar derives.
pub(super) fn rule_lengths(rules: &[Rule]) -> Vec<usize> {
    let mut lengths: Vec<usize> = Vec::new();
    for &rule in rules {
        lengths.push(match rule {
            Rule::Terminal { .. } => 1,
            Rule::Pair { left, right } => lengths[left].saturating_add(lengths[right]),
            Rule::Run { repeat, times } => lengths[repeat].saturating_mul(times),
        });
    }
    lengths
}
