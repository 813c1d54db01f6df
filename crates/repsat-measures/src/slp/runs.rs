//! Bounding g by the runs of the text.
//!
//! Each rule joins the last symbol of one word to the first of another, and each pair of neighbouring symbols needs a
//! rule that joins it. A run of the symbol a arises only in rules that join a to a, each of which adds the lengths of
//! two runs from earlier rules. So there are at least as many of those rules as a shortest addition chain for the
//! longest run has steps. For a text that is one run, this is exact.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Moves, Next, Step, Worker};
use repsat_strings::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chains::ChainSearch;
use crate::grammar::Best;
use crate::{Argument, Obstacle, Prover, Search};

/// The checker searches for the chains itself. For a longer run of length L, it counts only ⌈log₂ L⌉ steps.
const LONGEST_RUN_TO_CERTIFY: usize = 2048;

/// What the tables of symbols and pairs take when they next grow.
const BYTES_PER_ENTRY: u64 = 64;

/// The worker that searches for the chains, and offers a grammar that has them. It skips collections, where the runs
/// are a tiny part of the grammar and would take a pass to find.
pub(super) fn chains<'a>(search: &'a Search<'a>, best: &Arc<Best<'a>>) -> Worker<'a> {
    let (own, mut runs) = (Arc::clone(best), None);
    let is_one_run = || search.seeks_proof && search.text.alphabet().len() == 1;
    let step = move |step: &Step| {
        let known = runs.take().map_or_else(|| Runs::new(search), Ok)?;
        // For a text that is one run, the chain gives the optimum. So this search ignores its budget, and the exact
        // workers wait for it.
        runs.insert(known).find_chains(&own, step, if is_one_run() { &step.stop } else { &step.until_spent })
    };
    let applies = move || !search.is_collection() && (!search.is_brief() || is_one_run());
    best.once_begun(Worker::heuristic("chains", Moves::Both, step)).when(applies)
}

struct Runs<'a> {
    search: &'a Search<'a>,
    /// How many rules are terminal, join different symbols, or belong to a finished chain.
    counted: usize,
    /// The longest run of each symbol whose chain is not known yet.
    open: Vec<(Range<usize>, ChainSearch)>,
    /// An occurrence for each number of the finished chains.
    words: Vec<Range<usize>>,
    /// The steps of the chains so far that a certificate cannot prove.
    beyond_certificates: usize,
}

impl<'a> Runs<'a> {
    fn new(search: &'a Search<'a>) -> Limited<Self> {
        let (text, stop, mut start) = (search.text, search.stop, 0);
        let (mut longest, mut pairs) = (FxHashMap::<Symbol, Range<usize>>::default(), FxHashSet::default());
        for block in stop.blocks(0..text.len()) {
            for end in block?.map(|last| last + 1).filter(|&end| text.get(end) != Some(text.at(end - 1))) {
                let (symbol, run) = (text.at(start), std::mem::replace(&mut start, end)..end);
                let known = longest.entry(symbol).or_default();
                if run.len() > known.len() {
                    *known = run;
                }
                pairs.extend(text.get(end).map(|next| (symbol, next)));
            }
            stop.allow(BYTES_PER_ENTRY * (longest.len() + pairs.len()) as u64)?;
        }
        let counted = longest.len() + pairs.len();
        let open = longest
            .into_iter()
            .sorted_by_key(|&(symbol, _)| symbol)
            .map(|(_, run)| (run.clone(), ChainSearch::new(run.len())))
            .collect();
        Ok(Self { search, counted, open, words: Vec::new(), beyond_certificates: 0 })
    }

    /// Searches until `stop`, if the chains could raise the bound.
    fn find_chains(&mut self, best: &Best<'_>, step: &Step, stop: &Stop) -> Limited<Next> {
        let bound = |this: &Self, steps: fn(&ChainSearch) -> usize| {
            this.counted + this.open.iter().map(|(_, chain)| steps(chain)).sum::<usize>()
        };
        if bound(self, ChainSearch::most_steps) < self.search.lower() {
            return Ok(Next::Done);
        }
        self.open.retain_mut(|(run, search)| {
            let Some(chain) = search.finish(stop) else { return true };
            self.counted += search.steps;
            self.beyond_certificates += search.steps - certified_steps(run, search);
            self.words.extend(chain.into_iter().map(|length| run.start..run.start + length as usize));
            false
        });
        let (incumbent, lower) = (self.search.incumbent, bound(self, |chain| chain.steps));
        let open = self.open.iter().map(|(run, chain)| certified_steps(run, chain)).sum::<usize>();
        let reported = if incumbent.is_certifying { self.counted - self.beyond_certificates + open } else { lower };
        let argument = || Some(Argument::new(|certificate| certificate.line("runs", [])));
        self.search.prove_lower(reported, Prover::AdditionChains, argument);
        if self.open.is_empty() {
            best.try_words(std::mem::take(&mut self.words), step.budget, &step.stop)?;
        }
        // The optimum is known but cannot be certified, and the formula is hopeless on so long a run.
        if reported < lower && lower == self.search.upper() {
            incumbent.give_up(Obstacle::Stalled);
        }
        Ok(if self.open.is_empty() { Next::Done } else { Next::Again })
    }
}

fn certified_steps(run: &Range<usize>, chain: &ChainSearch) -> usize {
    if run.len() <= LONGEST_RUN_TO_CERTIFY { chain.steps } else { ChainSearch::new(run.len()).steps }
}
