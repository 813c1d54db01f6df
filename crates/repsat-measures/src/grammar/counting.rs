//! The two ways to count the size of a grammar, and how a straight-line program serves for both.
//!
//! The heuristics always pass on straight-line programs. If length counts, such a program stands for the grammar
//! that is left when every rule that does not pay for itself is *inlined*: replaced by its parts wherever it is used.
//! A rule of k parts and u uses takes k + u items and its cost, and inlined it takes k × u items.

use repsat_strings::Text;

use crate::{Part, Rule};

/// What the size of a grammar is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counting {
    /// The number of its rules, each a symbol or a pair. A word of k parts takes k − 1.
    Rules,
    /// The total length of its right-hand sides. A word of k parts takes k, and `rule_cost` more.
    Length { rule_cost: usize },
}

impl Counting {
    /// What a word costs besides 1 for each cut between its parts.
    pub fn word_cost(self) -> usize {
        match self {
            Self::Rules => 0,
            Self::Length { rule_cost } => 1 + rule_cost,
        }
    }

    /// What every grammar for `text` costs besides its cuts and its words: the terminal rules, or the start rule.
    pub fn fixed_cost(self, text: &Text) -> usize {
        if self == Self::Rules { text.alphabet().len() } else { self.word_cost() }
    }

    /// The size of the grammar that a straight-line program stands for.
    pub fn size(self, rules: &[Rule]) -> usize {
        if self == Self::Rules { rules.len() } else { Inlining::new(rules, self).size }
    }
}

/// Which rules of a straight-line program are kept rather than inlined. The terminal rules and the last are always
/// kept.
pub(crate) struct Inlining<'a> {
    rules: &'a [Rule],
    is_kept: Vec<bool>,
    size: usize,
}

impl<'a> Inlining<'a> {
    /// Decides the rules in order, from the first. When a rule is decided, the numbers of its parts and of its uses
    /// are known, so no decision increases the size.
    pub fn new(rules: &'a [Rule], counting: Counting) -> Self {
        let mut inlining = Self { rules, is_kept: vec![true; rules.len()], size: 0 };
        if counting == Counting::Rules {
            return inlining;
        }
        let mut uses = vec![0_usize; rules.len()];
        for (number, rule) in rules.iter().enumerate().rev() {
            if uses[number] > 0 || number + 1 == rules.len() {
                rule.parts().for_each(|part| uses[part] += 1);
            }
        }
        // Per rule, how many items stand for it in a production.
        let mut items = vec![1_usize; rules.len()];
        for (number, rule) in rules.iter().enumerate() {
            let Some(cuts) = rule.parts().map(|part| items[part]).sum::<usize>().checked_sub(1) else { continue };
            if uses[number].saturating_sub(1) * cuts > counting.word_cost() || number + 1 == rules.len() {
                inlining.size += cuts + counting.word_cost();
            } else {
                (inlining.is_kept[number], items[number]) = (false, if uses[number] > 0 { cuts + 1 } else { 1 });
            }
        }
        inlining.size += if rules.len() == 1 { counting.word_cost() } else { 0 };
        inlining
    }

    pub fn keeps(&self, rule: usize) -> bool {
        self.is_kept[rule]
    }

    /// The right-hand side of `rule` after inlining, which has only rules that are kept.
    pub fn parts(&self, rule: usize) -> impl Iterator<Item = usize> {
        let mut pending: Vec<usize> = self.rules[rule].parts().rev().collect();
        std::iter::from_fn(move || {
            while let Some(inlined) = pending.pop_if(|&mut part| !self.is_kept[part]) {
                pending.extend(self.rules[inlined].parts().rev());
            }
            pending.pop()
        })
    }

    /// The grammar that is left.
    pub fn productions(&self) -> Vec<Vec<Part>> {
        let (mut productions, mut parts) = (Vec::new(), Vec::new());
        for (number, &rule) in self.rules.iter().enumerate() {
            if self.is_kept[number] && !matches!(rule, Rule::Terminal { .. }) {
                productions.push(self.parts(number).map(|part| parts[part]).collect());
            }
            // The entry of an inlined rule is never read.
            let last = Part::Rule(productions.len().saturating_sub(1));
            parts.push(if let Rule::Terminal { symbol } = rule { Part::Symbol(symbol) } else { last });
        }
        productions.extend(parts.pop().filter(|last| matches!(last, Part::Symbol(_))).map(|symbol| vec![symbol]));
        productions
    }
}
