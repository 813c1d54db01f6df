//! The workers for z_end: greedy parsings, annealing from above, and prices from below.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Moves, Next, Step, Work, Worker};
use repsat_strings::{GreedyParsing, Order, PhraseEnds, Text};

use super::annealing::{self, anneal};
use super::parsing;
use super::prices::{self, SourcePrices};
use crate::lz77::{fewest_factors, longest_factors};
use crate::{Prover, Search, Witness};

/// The tables that the workers share. The first worker that needs a table makes it.
pub(super) struct Tables<'a> {
    search: &'a Search<'a>,
    reversed: OnceLock<Text>,
    /// For each position, the length of the longest phrase that can start there.
    longest: OnceLock<Vec<u32>>,
}

impl<'a> Tables<'a> {
    pub fn new(search: &'a Search<'a>) -> Arc<Self> {
        Arc::new(Self { search, reversed: OnceLock::new(), longest: OnceLock::new() })
    }

    /// Offers the greedy LZ-End parsing. It first reports z as a lower bound, which needs only the same index of
    /// the reversed text.
    pub fn greedy(self: &Arc<Self>) -> Worker<'a> {
        let (tables, Search { text, stop, overdue, .. }) = (Arc::clone(self), *self.search);
        let step = move || {
            let reversed = tables.reversed(stop)?;
            tables.report(GreedyParsing::new(reversed, Order::Rightward, stop)?.count(stop)?);
            let mut set = PhraseEnds::new(text, reversed, stop)?;
            let ends = set.parse_greedily(overdue)?;
            tables.offer(&ends, &set)
        };
        Worker::first("greedy", Moves::Both, step).in_parallel()
    }

    /// Reports LZ77 without overlap as a lower bound. Each phrase of LZ-End occurs wholly before itself, and no
    /// parsing into such phrases is shorter than the greedy one.
    pub fn lz77(self: &Arc<Self>) -> Worker<'a> {
        let tables = Arc::clone(self);
        let step = move || tables.longest(tables.search.stop).map(|longest| tables.report(fewest_factors(longest)));
        Worker::first("lz77", Moves::Lower, step).in_parallel()
    }

    /// Anneals the best parsing, in an independent run on each core of the step.
    pub fn annealing(self: &Arc<Self>) -> Worker<'a> {
        let (tables, search) = (Arc::clone(self), self.search);
        Worker::heuristic("annealing", Moves::Upper, move |step| tables.anneal(step).map(|()| Next::Again))
            .in_parallel()
            .needing(|| bytes_to_anneal(search.text))
            .when(|| !search.is_brief())
    }

    /// Improves the prices on the sources, and reports their bound.
    pub fn prices(self: &Arc<Self>) -> Worker<'a> {
        let (tables, search, mut prices) = (Arc::clone(self), self.search, None);
        let step = move |Step { budget, stop, .. }: &Step| {
            let make = || {
                SourcePrices::new(
                    tables.reversed(stop)?.index(),
                    tables.longest(stop)?,
                    bytes_to_anneal(search.text),
                    stop,
                )
            };
            let known = prices.take().map_or_else(make, Ok)?;
            let prices = prices.insert(known);
            // The first rounds make such large moves that their bound says nothing of later ones. So a step has at
            // least as many rounds as a first annealing run has sweeps.
            let rounds = budget.count(prices.work_of_a_round()).max(search.settings.thresholds.pace.first_sweeps());
            let bound = prices.improve(rounds, stop, search.overdue)?;
            search.incumbent.prove_lower(bound, Prover::Prices, || Some(prices.argument()));
            Ok(Next::Again)
        };
        Worker::heuristic("prices", Moves::Lower, step).when(|| !search.is_brief())
    }

    /// The reversed text, with its index built.
    fn reversed(&self, stop: &Stop) -> Limited<&Text> {
        let text = self.search.text;
        if self.reversed.get().is_none() {
            stop.allow(text.key(0..text.len()).len() as u64)?;
        }
        let reversed = self.reversed.get_or_init(|| text.reversed());
        reversed.index_within(stop).map(|_| reversed)
    }

    fn longest(&self, stop: &Stop) -> Limited<&[u32]> {
        let make = || longest_factors(self.search.text, stop).map(|longest| self.longest.get_or_init(|| longest));
        self.longest.get().map_or_else(make, Ok).map(Vec::as_slice)
    }

    fn report(&self, phrases: usize) {
        self.search.incumbent.prove_lower(phrases, Prover::Lz77, || Some(prices::argument(Vec::new())));
    }

    fn offer(&self, ends: &[usize], set: &PhraseEnds<'_>) -> Limited {
        let Search { text, incumbent, overdue, .. } = *self.search;
        if incumbent.wants(ends.len()) {
            self.search.offer(parsing::with_ends(
                text,
                ends.iter().copied(),
                |phrase| set.source_end(phrase),
                overdue,
            )?);
        }
        Ok(())
    }

    fn anneal(&self, Step { budget, stop, .. }: &Step) -> Limited {
        let Search { text, incumbent, settings, .. } = *self.search;
        let (reversed, longest) = (self.reversed(stop)?, self.longest(stop)?);
        stop.allow(bytes_to_anneal(text))?;
        let Some(starts) = incumbent.findings().witness.as_ref().map(Witness::marked_positions) else { return Ok(()) };
        let ends = [&starts[1..], &[text.len()]].concat();
        let sweeps = budget.count(Work::moves(ends.len())).min(settings.thresholds.most_sweeps);
        let run = |run: u64| {
            let mut set = PhraseEnds::new(text, reversed, stop)?;
            stop.for_each(0..ends.len(), |number| set.insert(ends[number]))?;
            let (ends, set) = anneal(set, &ends, longest, (sweeps, run.wrapping_add(budget.0)), stop)?;
            self.offer(&ends, &set)
        };
        (0..self.search.runs_that_fit(bytes_to_anneal(text))).into_par_iter().try_for_each(run)
    }
}

fn bytes_to_anneal(text: &Text) -> u64 {
    annealing::BYTES_PER_SYMBOL * text.len() as u64
}
