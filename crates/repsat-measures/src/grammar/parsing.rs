//! From a grammar parsing to rules.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_strings::{Symbol, Text};
use rustc_hash::FxHashMap;

use super::Tail;
use crate::{DecodeError, Rule};

/// Rules under construction. The terminal rules come first, in the order of their symbols.
pub(crate) struct GrammarBuilder {
    alphabet: Vec<Symbol>,
    /// The terminal rule of each symbol below 256, which spares long texts a search.
    of_byte: [u8; 256],
    rules: Vec<Rule>,
}

impl GrammarBuilder {
    pub fn new(text: &Text) -> Self {
        let alphabet = text.alphabet().to_vec();
        let mut of_byte = [0; 256];
        (0..=255)
            .zip(&alphabet)
            .take_while(|&(_, &symbol)| symbol < 256)
            .for_each(|(rule, &symbol)| of_byte[symbol as usize] = rule);
        Self { rules: alphabet.iter().map(|&symbol| Rule::Terminal { symbol }).collect(), alphabet, of_byte }
    }

    pub fn terminal(&self, symbol: Symbol) -> usize {
        self.of_byte
            .get(symbol as usize)
            .map_or_else(|| self.alphabet.partition_point(|&other| other < symbol), |&rule| rule.into())
    }

    pub fn add(&mut self, rule: Rule) -> usize {
        self.rules.push(rule);
        self.rules.len() - 1
    }

    /// The rule for `parts` in a row, if there are any. Takes one new rule per part after the first.
    pub fn concatenate(&mut self, parts: impl IntoIterator<Item = usize>) -> Option<usize> {
        parts.into_iter().reduce(|left, right| self.add(Rule::Pair { left, right }))
    }

    /// The grammar whose last rule joins `parts`, of which there may be very many.
    pub fn finish_with(mut self, mut parts: impl ExactSizeIterator<Item = usize>, stop: &Stop) -> Limited<Vec<Rule>> {
        stop.allow((size_of::<Rule>() * parts.len()) as u64)?;
        self.rules.reserve_exact(parts.len());
        let mut joined = None;
        for block in stop.blocks(0..parts.len()) {
            joined = self.concatenate(joined.into_iter().chain(parts.by_ref().take(block?.len())));
        }
        Ok(self.rules)
    }

    pub fn finish(self) -> Vec<Rule> {
        self.rules
    }
}

/// The grammar whose factors begin at `starts`. `sources` must be ordered by their ends.
///
/// A factor that is not a tail copies the leftmost source with its word. That source has several factors, since a
/// single factor would need a source further left.
pub(super) fn grammar(
    text: &Text,
    starts: &[usize],
    sources: &[Range<usize>],
    tails: impl Iterator<Item = Tail>,
) -> Result<Vec<Rule>, DecodeError> {
    let factors: Vec<Range<usize>> =
        starts.iter().copied().chain([text.len()]).tuple_windows().map(|(start, end)| start..end).collect();
    let tails: FxHashMap<Range<usize>, Tail> = tails.map(|tail| (tail.start..tail.end, tail)).collect();
    let leftmost: FxHashMap<&[u8], &Range<usize>> =
        sources.iter().rev().map(|source| (text.key(source.clone()), source)).collect();
    let origin = |factor: &Range<usize>| {
        tails.get(factor).map(|tail| tail.unit()).or_else(|| leftmost.get(text.key(factor.clone())).copied().cloned())
    };
    let nodes = factors.iter().filter_map(origin).chain(std::iter::once(0..text.len()));
    let mut nodes = nodes.sorted_by_key(|node| (node.end, Reverse(node.start))).dedup().peekable();

    let mut grammar = GrammarBuilder::new(text);
    let mut rule_for: FxHashMap<&[u8], usize> = FxHashMap::default();
    // The start and rule of each subtree that has no parent yet.
    let mut forest: Vec<(usize, usize)> = Vec::new();
    for factor in &factors {
        let subtree = match (tails.get(factor), factor.len()) {
            (Some(tail), _) => forest.pop_if(|&mut (start, _)| start == tail.unit().start).map(|(start, repeat)| {
                (start, grammar.add(Rule::Run { repeat, times: 1 + factor.len() / tail.period }))
            }),
            (None, 1) => Some((factor.start, grammar.terminal(text.at(factor.start)))),
            (None, _) => rule_for.get(text.key(factor.clone())).map(|&rule| (factor.start, rule)),
        };
        forest.push(subtree.ok_or_else(|| DecodeError(format!("the factor at {} has no source", factor.start)))?);
        while let Some(node) = nodes.next_if(|node| node.end <= factor.end) {
            let first =
                forest.binary_search_by_key(&node.start, |&(start, _)| start).ok().filter(|_| node.end == factor.end);
            let first =
                first.ok_or_else(|| DecodeError(format!("the source {node:?} crosses a factor or another source")))?;
            let rule =
                grammar.concatenate(forest.drain(first..).map(|(_, rule)| rule)).expect("`first` is in the forest");
            forest.push((node.start, rule));
            rule_for.insert(text.key(node), rule);
        }
    }
    Ok(grammar.finish())
}
