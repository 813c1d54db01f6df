//! Narrowing the bounds on g or g_rl.

use rayon::prelude::*;
use repsat_maxsat::Stop;

use super::annealing::{self, anneal};
use super::re_pair::re_pair;
use crate::search::Narrowing;
use crate::{Rule, Search, Witness};

const SWEEPS_PER_EFFORT: usize = 48;
/// The first bounds get at most this many sweeps, and at most this many moves.
const FIRST_SWEEPS: usize = 16;
const FIRST_MOVES: usize = 500_000;

/// How the two measures differ here.
#[derive(Clone, Copy)]
pub(crate) struct Variant {
    /// The best witness that is easy to make of a straight-line program.
    pub witness: fn(&[Rule]) -> Vec<Rule>,
}

pub(crate) struct Grammars<'a> {
    search: &'a Search<'a>,
    variant: Variant,
    /// The smallest straight-line program of the heuristics.
    best: Vec<Rule>,
}

impl<'a> Grammars<'a> {
    /// Reports the witnesses that need no search. Returns `None` if nothing is left to do.
    pub fn new(search: &'a Search<'a>, variant: Variant) -> Option<Self> {
        let best = re_pair(search.text, search.stop);
        search.incumbent.offer(Witness::Grammar((variant.witness)(&best)));
        if search.text.is_empty() || search.stop.is_requested() {
            return None;
        }
        let mut grammars = Self { search, variant, best };
        grammars.improve(Vec::new(), FIRST_SWEEPS.min(FIRST_MOVES / grammars.best.len()), 1);
        Some(grammars)
    }

    /// Anneals `candidates`, and the best grammar so far in as many runs as it takes to fill `threads`.
    fn improve(&mut self, candidates: Vec<Vec<Rule>>, sweeps: usize, threads: usize) {
        let Search { text, stop, incumbent, .. } = *self.search;
        let mut starts: Vec<&Vec<Rule>> = candidates.iter().collect();
        starts.resize(threads.max(starts.len() + 1), &self.best);
        let bytes =
            annealing::BYTES_PER_SYMBOL * text.len() as u64 + annealing::BYTES_PER_RULE * self.best.len() as u64;
        starts.truncate(if stop.is_requested() { 0 } else { (self.search.spare_memory() / bytes) as usize });
        let anneal = |(run, rules): (usize, &&Vec<Rule>)| {
            let rules = anneal(text, rules, sweeps, run.wrapping_add(sweeps) as u64, stop);
            incumbent.offer(Witness::Grammar((self.variant.witness)(&rules)));
            rules
        };
        let smallest = starts.par_iter().enumerate().map(anneal).min_by_key(Vec::len);
        if let Some(smallest) = smallest.filter(|smallest| smallest.len() <= self.best.len()) {
            self.best = smallest;
        }
    }
}

impl Narrowing for Grammars<'_> {
    fn tighten(&mut self, effort: usize) {
        self.improve(Vec::new(), effort.saturating_mul(SWEEPS_PER_EFFORT), self.search.settings.threads);
    }

    fn prove(&mut self, stop: &Stop) {
        self.search.solve_formula(stop);
    }
}
