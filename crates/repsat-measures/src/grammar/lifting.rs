//! Carrying a straight-line program from the blocks of a text to the text.

use std::sync::Arc;

use repsat_base::{Limited, Stop};
use repsat_scheduler::{Work, Worker};
use repsat_strings::{Symbol, Text};

use super::annealing::{Fingerprints, Run, anneal, work_of_a_sweep};
use super::{Best, GrammarBuilder};
use crate::Rule;
use crate::search::{Blocks, Lift, lifting};

struct Grammars<'a>(Arc<Best<'a>>);

impl<'a> Best<'a> {
    /// Finds grammars for a self-similar text through coarser copies of it.
    pub fn lifting(self: &Arc<Self>) -> Worker<'a> {
        lifting(self.search, Grammars(Arc::clone(self)))
    }
}

impl Lift for Grammars<'_> {
    type Part = Rule;

    fn of_one(&self, symbol: Symbol) -> Rule {
        Rule::Terminal { symbol }
    }

    /// The terminal rule of a block becomes a chain of rules for its symbols.
    fn spell_out(&self, coarse: &[Rule], blocks: &Blocks, text: &Text, _: &mut fastrand::Rng) -> Vec<Rule> {
        let (mut grammar, mut numbers) = (GrammarBuilder::new(text), Vec::new());
        for &rule in coarse {
            let parts: Vec<usize> = match rule {
                Rule::Terminal { symbol } => {
                    text.symbols(blocks.words[symbol as usize].clone()).map(|it| grammar.terminal(it)).collect()
                }
                _ => rule.parts().map(|part| numbers[part]).collect(),
            };
            numbers.push(grammar.concatenate(parts).expect("no block is empty"));
        }
        grammar.finish()
    }

    fn anneal(&self, text: &Text, start: &[Rule], (work, seed): (Work, u64), stop: &Stop) -> Limited<Vec<Rule>> {
        let sweeps = work.count(work_of_a_sweep(text, start.len())).min(self.0.search.settings.thresholds.most_sweeps);
        let run = Run { counting: self.0.variant.counting, sweeps, seed };
        anneal(text, &Fingerprints::new(text, false, stop)?, start, run, &|_| {}, stop)
    }

    fn offer(&self, rules: Vec<Rule>) {
        self.0.offer(rules);
    }
}
