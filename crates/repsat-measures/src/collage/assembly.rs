//! From a parsing with cuts to rules.
//!
//! A factor gets its rule once its source has one. Neighbours with rules are joined at once, unless the new node
//! would cross the end of a source. Joining only makes more words available, so this gets stuck only if every order
//! would.

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use repsat_strings::Text;
use rustc_hash::FxHashMap;

use crate::grammar::{GrammarBuilder, Tail};
use crate::{DecodeError, Rule};

struct Assembly<'a> {
    text: &'a Text,
    grammar: GrammarBuilder,
    /// The subtrees that have no parent yet. Maps the start of each to its end and its rule.
    forest: BTreeMap<usize, (usize, usize)>,
    /// Maps each word to the end and the rule of its leftmost node so far.
    leftmost: FxHashMap<&'a [u8], (usize, usize)>,
    /// Per boundary, the union of the sources that end or start there.
    widest: Vec<Range<usize>>,
}

/// The collage system whose factors begin at `starts`.
pub(super) fn rules(
    text: &Text,
    starts: &[usize],
    sources: &[Range<usize>],
    tails: impl Iterator<Item = Tail>,
    is_cut: impl Fn(usize) -> bool,
) -> Result<Vec<Rule>, DecodeError> {
    let tails: FxHashMap<Range<usize>, Tail> = tails.map(|tail| (tail.start..tail.end, tail)).collect();
    let mut widest: Vec<Range<usize>> = (0..=text.len()).map(|at| at..at).collect();
    for &Range { start, end } in sources {
        (widest[end].start, widest[start].end) = (widest[end].start.min(start), widest[start].end.max(end));
    }
    let grammar = GrammarBuilder::new(text);
    let mut assembly = Assembly { text, grammar, forest: BTreeMap::new(), leftmost: FxHashMap::default(), widest };
    let mut waiting: Vec<Range<usize>> =
        starts.iter().copied().chain([text.len()]).tuple_windows().map(|(start, end)| start..end).collect();
    while let Some(first) = waiting.first().cloned() {
        let before = waiting.len();
        waiting.retain(|factor| {
            let subtree = match tails.get(factor) {
                _ if is_cut(factor.start) => assembly.cut(factor.clone()),
                Some(&tail) => assembly.run(tail),
                None => assembly.copy(factor.clone()),
            };
            subtree.map(|(interval, rule)| assembly.add(interval, rule)).is_none()
        });
        if waiting.len() == before {
            return Err(DecodeError(format!("the factor at {} has no source", first.start)));
        }
    }
    Ok(assembly.grammar.finish())
}

impl Assembly<'_> {
    fn copy(&self, factor: Range<usize>) -> Option<(Range<usize>, usize)> {
        if factor.len() == 1 {
            return Some((factor.clone(), self.grammar.terminal(self.text.at(factor.start))));
        }
        let &(end, rule) = self.leftmost.get(self.text.key(factor.clone()))?;
        (end <= factor.start).then_some((factor, rule))
    }

    fn run(&mut self, tail: Tail) -> Option<(Range<usize>, usize)> {
        let start = tail.unit().start;
        let &(_, repeat) = self.forest.get(&start).filter(|&&(end, _)| end == tail.start)?;
        Some((start..tail.end, self.grammar.add(Rule::Run { repeat, times: (tail.end - start) / tail.period })))
    }

    fn cut(&mut self, factor: Range<usize>) -> Option<(Range<usize>, usize)> {
        let index = self.text.index();
        let rule = index.occurrences(index.substring(factor.start, factor.len())).iter().find_map(|&at| {
            let (&whole, &(end, cut)) = self.forest.range(..=at as usize).next_back()?;
            let start = at as usize - whole;
            (at as usize + factor.len() <= end).then_some(Rule::Cut { cut, start, end: start + factor.len() })
        })?;
        Some((factor, self.grammar.add(rule)))
    }

    /// Puts a subtree into the forest, and joins it to its neighbours for as long as it can.
    fn add(&mut self, Range { mut start, mut end }: Range<usize>, mut rule: usize) {
        loop {
            let leftmost = self.leftmost.entry(self.text.key(start..end)).or_insert((end, rule));
            *leftmost = (end, rule).min(*leftmost);
            let can_join =
                |from: usize, at: usize, to: usize| from <= self.widest[at].start && self.widest[at].end <= to;
            let before = self
                .forest
                .range(..start)
                .next_back()
                .filter(|&(&from, &(at, _))| at == start && can_join(from, at, end));
            let after = self.forest.get(&end).filter(|&&(to, _)| can_join(start, end, to));
            if let Some((&from, &(_, left))) = before {
                self.forest.remove(&start);
                (start, rule) = (from, self.grammar.add(Rule::Pair { left, right: rule }));
            } else if let Some(&(to, right)) = after {
                self.forest.remove(&end);
                (end, rule) = (to, self.grammar.add(Rule::Pair { left: rule, right }));
            } else {
                self.forest.insert(start, (end, rule));
                return;
            }
        }
    }
}
