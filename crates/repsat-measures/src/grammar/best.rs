//! The smallest straight-line program so far, and the workers that make and anneal it.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use rayon::prelude::*;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Moves, Step, Work, Worker};
use repsat_strings::Text;

use super::annealing::{self, Fingerprints, Run, anneal, work_of_a_sweep};
use super::fewest_parts::fewest_parts;
use super::pair_passes::is_too_long_for_a_rule_each;
use super::shares::Repeats;
use super::tree::{partial_parse_tree, without_unused};
use super::{Counting, Inlining};
use crate::{Rule, Search, Witness, to_program};

/// Collapsing runs takes the room of this many copies of the rules.
const COPIES_FOR_A_WITNESS: u64 = 3;
/// Re-Pair runs while the index is being built only if, besides the index, this many bytes per symbol are free.
const BYTES_FOR_BOTH: u64 = 56;
/// If fewer bytes per symbol are free besides the index, the index is dropped before Re-Pair runs.
const BYTES_BESIDE_THE_INDEX: u64 = 16;

/// What differs between the measures that share these workers.
#[derive(Clone, Copy)]
pub(crate) struct Variant {
    pub counting: Counting,
    pub has_runs: bool,
    /// Turns a straight-line program into the best witness that is easy to make of it. It is used only if rules
    /// count.
    pub witness: fn(&[Rule]) -> Vec<Rule>,
    pub repeats: for<'a> fn(&'a Text, &Stop) -> Limited<Repeats<'a>>,
}

impl Variant {
    fn witness_of(self, rules: &[Rule]) -> Witness {
        match self.counting {
            Counting::Rules => Witness::Grammar((self.witness)(rules)),
            Counting::Length { .. } => Witness::Productions(Inlining::new(rules, self.counting).productions()),
        }
    }
}

/// The smallest straight-line program of the heuristics, which their workers own together.
pub(crate) struct Best<'a> {
    pub(super) search: &'a Search<'a>,
    pub(super) variant: Variant,
    /// Empty until Re-Pair has run.
    rules: Mutex<Arc<Vec<Rule>>>,
    /// The words of the witness that the search began with, until annealing has tried them.
    earlier: Mutex<Option<Vec<Range<usize>>>>,
    /// Made by the first annealing run.
    fingerprints: Mutex<Option<Arc<Fingerprints>>>,
}

/// The first worker for grammars, which reports the lower `bound` of the text. If memory is short, `bound` works on a
/// copy of the text. The index is then freed with that copy, which leaves room for Re-Pair.
pub(crate) fn first_bound<'a>(
    name: &'static str,
    search: &'a Search<'a>,
    bound: impl Fn(&Text) -> Limited + Send + 'a,
) -> Worker<'a> {
    let Search { text, stop, .. } = *search;
    let step = move || {
        let is_indexed = text.has_run_index() || text.bytes_to_index() == 0;
        if is_indexed || stop.allow(text.bytes_to_index() + BYTES_BESIDE_THE_INDEX * text.len() as u64).is_ok() {
            return bound(text);
        }
        stop.allow(text.bytes_to_index() + text.key(0..text.len()).len() as u64).and_then(|()| bound(&text.copied()))
    };
    Worker::first(name, Moves::Lower, step).in_parallel()
}

impl<'a> Best<'a> {
    pub fn new(search: &'a Search<'a>, variant: Variant) -> Arc<Self> {
        let (rules, earlier, fingerprints) = Default::default();
        Arc::new(Self { search, variant, rules, earlier, fingerprints })
    }

    /// The worker that makes the first grammar. For a long text it runs while the index is built, if both fit in
    /// memory.
    pub fn re_pair(self: &Arc<Self>) -> Worker<'a> {
        let (best, Search { text, settings, .. }) = (Arc::clone(self), *self.search);
        let is_long = !text.has_run_index() && text.len() >= settings.thresholds.shortest_text_to_condense;
        Worker::first("re-pair", Moves::Upper, move || best.begin())
            .in_parallel()
            .independent_if(is_long)
            .needing(|| text.bytes_to_index() + BYTES_FOR_BOTH * text.len() as u64)
    }

    /// Anneals the best grammar, in an independent run on each core of the step.
    pub fn annealing(self: &Arc<Self>) -> Worker<'a> {
        let best = Arc::clone(self);
        let step = move |step: &Step| {
            let earlier = lock(&best.earlier).take();
            earlier.map_or(Ok(()), |words| best.try_words(words, step.budget, &step.stop))?;
            let (rules, runs) = (best.rules(), best.search.runs_that_fit(best.bytes_to_anneal()));
            (0..runs).into_par_iter().try_for_each(|run| best.anneal(&rules, step.budget, run, &step.stop))?;
            Ok(best.search.again())
        };
        let sized = Arc::clone(self);
        self.once_begun(Worker::heuristic("annealing", Moves::Upper, step))
            .in_parallel()
            .needing(move || sized.bytes_to_anneal())
    }

    /// Makes `worker` wait for the first grammar.
    pub fn once_begun(self: &Arc<Self>, worker: Worker<'a>) -> Worker<'a> {
        let best = Arc::clone(self);
        worker.when(move || !best.rules().is_empty())
    }

    pub fn rules(&self) -> Arc<Vec<Rule>> {
        Arc::clone(&lock(&self.rules))
    }

    /// The memory that one annealing run takes.
    pub(super) fn bytes_to_anneal(&self) -> u64 {
        annealing::BYTES_PER_RULE * self.rules().len() as u64
    }

    /// Offers a grammar that is made of these words, and annealed for `work`.
    pub fn try_words(&self, words: Vec<Range<usize>>, work: Work, stop: &Stop) -> Limited {
        self.try_words_in_run(0, words, work, stop)
    }

    /// The same, with the random choices of run number `run`.
    pub fn try_words_in_run(&self, run: u64, words: Vec<Range<usize>>, work: Work, stop: &Stop) -> Limited {
        if !self.search.can_index_plainly() {
            return Ok(());
        }
        self.anneal(&fewest_parts(self.search.text, words, stop)?, work, run, stop)
    }

    fn begin(&self) -> Limited {
        let Search { text, stop, overdue, incumbent, settings, .. } = *self.search;
        let earlier = incumbent.findings().witness.clone();
        if let Some(Witness::Productions(productions)) = earlier {
            self.keep(to_program(&productions).expect("it has been checked"));
            if text.has_run_index() {
                return Ok(());
            }
        } else if let Some(Witness::Grammar(rules)) = earlier {
            let is_plain = rules.iter().all(|rule| matches!(rule, Rule::Terminal { .. } | Rule::Pair { .. }));
            // Re-Pair of a collection takes long, and would be no match for a grammar that has been annealed.
            if text.has_run_index() && is_plain {
                self.keep(without_unused(&rules));
                return Ok(());
            }
            let nodes = partial_parse_tree(&rules).into_iter().filter(|node| node.children.is_some());
            *lock(&self.earlier) = Some(nodes.map(|node| node.start..node.end).collect());
        }
        let rules = super::re_pair::re_pair(text, settings.thresholds.long_text, stop, overdue)?;
        // If there is no time or memory for a copy, these rules are handed in as they are, and the worker ends.
        if let Err(cutoff) = stop.allow(COPIES_FOR_A_WITNESS * size_of_val(rules.as_slice()) as u64).and(stop.check()) {
            let is_witness = self.variant.counting == Counting::Rules;
            self.search.offer(if is_witness { Witness::Grammar(rules) } else { self.variant.witness_of(&rules) });
            return Err(cutoff);
        }
        self.offer(rules);
        Ok(())
    }

    /// Makes run number `run` from `start`, and offers and keeps what it finds.
    fn anneal(&self, start: &[Rule], work: Work, run: u64, stop: &Stop) -> Limited {
        let (search, bytes) = (self.search, annealing::BYTES_PER_RULE * start.len() as u64);
        stop.check().and_then(|()| stop.allow(bytes))?;
        let fingerprints = self.fingerprints(stop)?;
        stop.allow(bytes)?;
        let sweeps = work.count(work_of_a_sweep(search.text, start.len())).min(search.settings.thresholds.most_sweeps);
        let offer = |rules: &[Rule]| search.offer(self.variant.witness_of(rules));
        let run = Run { counting: self.variant.counting, sweeps, seed: run.wrapping_add(work.0) };
        self.offer(anneal(search.text, &fingerprints, start, run, &offer, stop)?);
        Ok(())
    }

    fn fingerprints(&self, stop: &Stop) -> Limited<Arc<Fingerprints>> {
        let (Search { text, settings, .. }, mut held) = (*self.search, lock(&self.fingerprints));
        let are_sparse = is_too_long_for_a_rule_each(text, settings.thresholds.long_text);
        let made = held.take().map_or_else(|| Fingerprints::new(text, are_sparse, stop).map(Arc::new), Ok)?;
        Ok(Arc::clone(held.insert(made)))
    }

    /// Hands in a straight-line program, and keeps it if it is the best.
    pub(super) fn offer(&self, rules: Vec<Rule>) {
        self.search.offer(self.variant.witness_of(&rules));
        self.keep(rules);
    }

    /// Keeps `rules` unless they are larger than the best. Equal sizes replace it too, so that the runs start from
    /// different grammars.
    fn keep(&self, rules: Vec<Rule>) {
        let (counting, mut best) = (self.variant.counting, lock(&self.rules));
        if best.is_empty() || counting.size(&rules) <= counting.size(&best) {
            *best = Arc::new(rules);
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no worker panics while it holds this")
}
