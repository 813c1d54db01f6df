//! Reducing the height of a grammar without adding a rule.
//!
//! A pair that is used once, by another pair, only brackets a longer word, and a word of k parts takes
//! k − 1 pairs however it is bracketed. So each word can have the lowest tree over its parts. Every other
//! rule derives what it did, and the leaves of the partial parse tree stay where they were.
//!
//! The lowest tree comes from always joining the leftmost two neighbours whose join is no higher than the next join
//! to the right. Lower parts never make a word higher, so the whole grammar is as low as possible too.

use repsat_base::{Limited, Stop};
use repsat_strings::{Symbol, Text};

use super::renumbered;
use crate::assembly::spanning_rules;
use crate::{Flaw, Part, Problem, Rejection, Rule, Witness};

/// The memory for each rule: its copy, its height, its new number, its uses and its place on the stack.
const BYTES_PER_RULE: u64 = 64;

impl Witness {
    /// For a valid grammar, the most steps from its last rule down to a terminal rule or a symbol.
    #[doc(hidden)]
    pub fn height(&self) -> Option<usize> {
        let mut heights = Vec::new();
        match self {
            Self::Grammar(rules) => rules.iter().for_each(|&rule| heights.push(height_above(rule, &heights))),
            Self::Productions(productions) => productions.iter().for_each(|production| {
                let height = |part: &Part| if let Part::Rule(rule) = part { heights[*rule] + 1 } else { 1 };
                heights.push(production.iter().map(height).max().unwrap_or(0));
            }),
            Self::Attractor(_) | Self::Scheme(_) => return None,
        }
        Some(heights.last().map_or(0, |&height| height as usize))
    }

    /// For a valid grammar, a checked one of the same size and less height, if there is one and `stop` allows.
    #[doc(hidden)]
    pub fn balanced(&self, problem: Problem, text: &Text, stop: &Stop) -> Result<Option<Self>, Flaw> {
        let Self::Grammar(rules) = self else { return Ok(None) };
        let lower = balance(rules, problem.parameters().separator, stop)
            .ok()
            .map(Self::Grammar)
            .filter(|lower| lower.height() < self.height());
        let Some(lower) = lower else { return Ok(None) };
        match problem.definition().check(text, &lower, stop) {
            Ok(()) => Ok(Some(lower)),
            Err(Rejection::Cutoff(_)) => Ok(None),
            Err(Rejection::Flaw(flaw)) => Err(flaw),
        }
    }
}

fn height_above(rule: Rule, heights: &[u32]) -> u32 {
    rule.parts().map(|part| heights[part] + 1).max().unwrap_or(0)
}

fn balance(rules: &[Rule], separator: Option<Symbol>, stop: &Stop) -> Limited<Vec<Rule>> {
    stop.allow(BYTES_PER_RULE * rules.len() as u64)?;
    // A run or a cut needs its rule whole, so it counts as two uses. So does a record beside a separator.
    let (mut uses, spans) = (vec![0_u8; rules.len()], spanning_rules(rules, separator));
    stop.for_each(0..rules.len(), |number| {
        let weight = |part: usize| {
            if matches!(rules[number], Rule::Pair { .. }) && spans[part] == spans[number] { 1 } else { 2 }
        };
        rules[number].parts().for_each(|part| uses[part] = uses[part].saturating_add(weight(part)));
    })?;
    let is_bracket = |number: usize| uses[number] == 1 && matches!(rules[number], Rule::Pair { .. });

    let mut lowest = Lowest { rules: Vec::with_capacity(rules.len()), ..Lowest::default() };
    let (mut numbers, mut pending, mut steps) = (vec![0; rules.len()], Vec::new(), 0_usize);
    for number in (0..rules.len()).filter(|&number| !is_bracket(number)) {
        pending.push(number);
        while let Some(part) = pending.pop() {
            match rules[part] {
                Rule::Pair { left, right } if part == number || is_bracket(part) => pending.extend([right, left]),
                rule if part == number => lowest.add(renumbered(rule, &numbers)),
                _ => lowest.append(numbers[part]),
            }
            steps += 1;
            stop.check_at(steps)?;
        }
        numbers[number] = lowest.finish_word();
    }
    Ok(lowest.rules)
}

/// The new rules, and the word that is being bracketed.
#[derive(Default)]
struct Lowest {
    rules: Vec<Rule>,
    heights: Vec<u32>,
    /// The parts that have no parent yet. The join of any two neighbours would be higher than the next join to the
    /// right.
    word: Vec<usize>,
}

impl Lowest {
    /// Makes `rule` a new rule, and the last part of the word.
    fn add(&mut self, rule: Rule) {
        self.word.push(self.rules.len());
        self.heights.push(height_above(rule, &self.heights));
        self.rules.push(rule);
    }

    fn append(&mut self, part: usize) {
        while let [.., left, right] = self.word[..]
            && self.heights[left] <= self.heights[right].max(self.heights[part])
        {
            self.join(left, right);
        }
        self.word.push(part);
    }

    /// Returns the rule of the whole word.
    fn finish_word(&mut self) -> usize {
        while let [.., left, right] = self.word[..] {
            self.join(left, right);
        }
        self.word.pop().expect("a word has a part")
    }

    /// Replaces the last two parts of the word, which are `left` and `right`, by their pair.
    fn join(&mut self, left: usize, right: usize) {
        self.word.truncate(self.word.len() - 2);
        self.add(Rule::Pair { left, right });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least_height(parts: &[u32]) -> u32 {
        let splits = (1..parts.len()).map(|at| 1 + least_height(&parts[..at]).max(least_height(&parts[at..])));
        splits.min().unwrap_or(parts[0])
    }

    #[test]
    fn a_word_gets_the_lowest_of_all_its_trees() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let heights: Vec<u32> = (0..rng.usize(1..10)).map(|_| rng.u32(..5)).collect();
            let rules = vec![Rule::Terminal { symbol: 0 }; heights.len()];
            let mut lowest = Lowest { rules, heights: heights.clone(), word: Vec::new() };
            (0..heights.len()).for_each(|part| lowest.append(part));
            let root = lowest.finish_word();
            assert_eq!(lowest.heights[root], least_height(&heights), "{heights:?}");
        }
    }

    #[test]
    fn any_grammar_keeps_its_size_its_text_and_its_marks() {
        let (mut rng, mut lowered) = (fastrand::Rng::with_seed(2), 0);
        for _ in 0..2000 {
            let mut rules = vec![Rule::Terminal { symbol: 0 }, Rule::Terminal { symbol: 1 }];
            for count in 2..rng.usize(3..16) {
                let (last, other) = (count - 1, rng.usize(..count));
                rules.push(match rng.u8(..10) {
                    0 => Rule::Run { repeat: last, times: 2 },
                    1 => Rule::Cut { cut: other, start: 0, end: 1 },
                    2..5 => Rule::Pair { left: other, right: last },
                    _ => Rule::Pair { left: last, right: other },
                });
            }
            let [before, after] =
                [rules.clone(), balance(&rules, None, &Stop::default()).unwrap()].map(Witness::Grammar);
            let kept = |witness: &Witness| (witness.size(), witness.expand(), witness.marked_positions());
            assert!(kept(&before) == kept(&after) && after.height() <= before.height(), "{rules:?}");
            lowered += usize::from(after.height() < before.height());
        }
        assert!(lowered > 500, "{lowered}");
    }
}
