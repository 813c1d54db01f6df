//! The workers for grammars that use the same shares: to raise the bound, to pick words, and to branch for a proof.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use repsat_base::{Limited, Stop};
use repsat_scheduler::{Moves, Next, Shared, Step, Work, Worker};
use repsat_strings::{GreedyParsing, Order};
use repsat_wcnf::{ClauseSink, Formula, Lit};

use super::Counting;
use super::best::{Best, Variant};
use super::shares::{Branching, Excerpt, Outcome, ROUNDS_OF_MOMENTUM, Repeats, Shares};
use super::sources::Sources;
use crate::lz77::{longest_factors, overlap_matters};
use crate::search::{Pruning, formula};
use crate::{Prover, Search, Settings};

/// Branching keeps a copy of the shares at each depth, and needs memory for this many. A deeper search would never
/// end anyway.
const DEPTH_TO_ALLOW_FOR: u64 = 100;

/// Without the plain index, the shares may raise the memory of the process up to this many bytes per symbol.
const BYTES_OF_A_COLLECTION: u64 = 3;
/// They may always raise it up to this many bytes in all.
const LEAST_BYTES_FOR_SHARES: u64 = 3 << 29;

/// The shares of one search.
pub(crate) struct Sharing<'a> {
    search: &'a Search<'a>,
    best: Arc<Best<'a>>,
    state: Shared<State>,
    /// The memory of the shares if they are for the whole text, and otherwise 0. The shares of an excerpt only give a
    /// bound.
    bytes: AtomicU64,
    bound: AtomicUsize,
    /// Finding the sources takes an index of the reversed text, so that is done only if the formula needs them.
    sources: OnceLock<Option<Sources>>,
}

#[derive(Default)]
struct State {
    shares: Option<Shares>,
    /// The pruning that the formula has, with the number of nodes that it rules out.
    pruning: Option<(Arc<Pruning>, usize)>,
}

impl<'a> Sharing<'a> {
    pub fn new(best: &Arc<Best<'a>>) -> Arc<Self> {
        let (state, bytes, bound, sources) = Default::default();
        Arc::new(Self { search: best.search, best: Arc::clone(best), state, bytes, bound, sources })
    }

    /// Makes the shares, improves them, and reports their bound.
    pub fn shares(self: &Arc<Self>) -> Worker<'a> {
        let (sharing, search) = (Arc::clone(self), self.search);
        let step = move |step: &Step| {
            let Some(round) = sharing.begin(&step.stop)? else { return Ok(Next::Done) };
            // Between two rounds, the other workers can take their copies.
            for _ in (0..step.budget.count(round).max(ROUNDS_OF_MOMENTUM)).take_while(|_| !step.stop.is_requested()) {
                sharing.state.lock().shares.iter_mut().for_each(|shares| shares.improve(1, &step.stop));
            }
            sharing.report(&mut sharing.state.lock()).map(|()| Next::Again)
        };
        self.best.once_begun(Worker::heuristic("shares", Moves::Lower, step)).in_parallel().when(|| !search.is_brief())
    }

    /// Lets the shares pick words, and anneals the grammar of those.
    pub fn rounding(self: &Arc<Self>) -> Worker<'a> {
        let (sharing, seen, sized) = (Arc::clone(self), Arc::clone(self), Arc::clone(self));
        let step = move |step: &Step| sharing.round_off(step).map(|()| Next::Again);
        Worker::heuristic("rounding", Moves::Upper, step)
            .in_parallel()
            .when(move || seen.can_pick_words())
            .needing(move || sized.best.bytes_to_anneal())
    }

    /// Branches on a copy of the shares, until some tree stays below the target.
    pub fn branching(self: &Arc<Self>) -> Worker<'a> {
        let (sharing, seen, search) = (Arc::clone(self), Arc::clone(self), self.search);
        let step = move |step: &Step| sharing.branch(step).map(|()| Next::Done);
        Worker::exact("branching", || search.prospect(), step).in_parallel().when(move || seen.can_branch())
    }

    /// The embedded solver, on a formula that the shares prune.
    pub fn formula(self: &Arc<Self>) -> Vec<Worker<'a>> {
        let sharing = Arc::clone(self);
        formula(self.search, move || sharing.pruning())
    }

    /// Makes quick tries at a grammar that meets the bound of the shares, once any smaller one would have to. Its tree
    /// is then nearly the cheapest.
    pub fn sampling(self: &Arc<Self>) -> Worker<'a> {
        let (sharing, seen) = (Arc::clone(self), Arc::clone(self));
        let step = move |step: &Step| sharing.sample(step).map(|()| Next::Again);
        Worker::heuristic("sampling", Moves::Upper, step)
            .when(move || seen.can_pick_words() && seen.search.upper() <= seen.bound.load(Relaxed) + 1)
    }

    /// Makes the shares unless they exist, and returns the work of a round on them.
    fn begin(&self, stop: &Stop) -> Limited<Option<Work>> {
        let shares = &mut self.state.lock().shares;
        if shares.is_none() {
            *shares = self.make(stop)?;
        }
        Ok(shares.as_ref().map(Shares::work_of_a_round))
    }

    /// Picks the words on a copy if that fits, so that the bound goes on rising meanwhile.
    fn round_off(&self, Step { budget, stop, .. }: &Step) -> Limited {
        let mut state = self.state.lock();
        let Some(shares) = &mut state.shares else { return Ok(()) };
        let rounds = Work(budget.0 / 2).count(shares.work_of_a_round()).max(ROUNDS_OF_MOMENTUM);
        let work = shares.work_of_a_round() * rounds;
        let words = if stop.allow(shares.bytes_with_tables() + self.best.bytes_to_anneal()).is_ok() {
            let mut copy = shares.clone();
            drop(state);
            copy.pick_words(rounds, stop)?
        } else {
            let words = shares.pick_words_in_place(rounds, stop)?;
            drop(state);
            words
        };
        self.best.try_words(words, work, stop)
    }

    fn sample(&self, Step { budget, stop, until_spent }: &Step) -> Limited {
        let fitting_copy = |shares: &Shares| stop.allow(shares.bytes_with_tables()).map(|()| shares.clone());
        for seed in (budget.0..).take_while(|_| !until_spent.is_requested()) {
            let Some(copy) = self.state.lock().shares.as_ref().map(fitting_copy).transpose()? else { break };
            let work = copy.work_of_a_round() * ROUNDS_OF_MOMENTUM;
            self.best.try_words_in_run(seed, copy.sample_words(seed, stop)?, work, stop)?;
        }
        Ok(())
    }

    fn make(&self, stop: &Stop) -> Limited<Option<Shares>> {
        if self.search.can_index_plainly() {
            return self.make_within(stop);
        }
        // The shares of a collection add little to its bound, so they get only a modest amount of memory.
        let modest = (BYTES_OF_A_COLLECTION * self.search.text.len() as u64).max(LEAST_BYTES_FOR_SHARES);
        self.make_within(&stop.child_below(modest)).or_else(|_| stop.check().map(|()| None))
    }

    fn make_within(&self, stop: &Stop) -> Limited<Option<Shares>> {
        let Search { text, settings: Settings { thresholds, .. }, .. } = *self.search;
        let Variant { counting, repeats: repeats_of, .. } = self.best.variant;
        let (reserved, arch) = (self.best.bytes_to_anneal(), pulp::Arch::new());
        match self.excerpt(stop)? {
            None if !self.search.can_index_plainly() => Ok(None),
            None => {
                let shares =
                    Shares::within(reserved, text.len(), counting, || repeats_of(text, stop), thresholds, arch, stop)?;
                self.bytes.store(shares.bytes(), Relaxed);
                Ok(Some(shares))
            }
            Some(Excerpt { text, earlier }) => {
                let repeats = || Ok(Repeats { earlier, ..repeats_of(&text, stop)? });
                Shares::within(reserved, text.len(), counting, repeats, thresholds, arch, stop).map(Some)
            }
        }
    }

    /// The excerpt for the shares, if one is worth making. Letting a copy overlap its source needs no memory, but
    /// weakens the bound on g where there are runs. So overlap is ruled out only where that matters.
    fn excerpt(&self, stop: &Stop) -> Limited<Option<Excerpt>> {
        let Search { text, settings: Settings { thresholds, .. }, .. } = *self.search;
        // The checker knows only the whole text.
        if text.len() < thresholds.shortest_text_to_condense || self.search.incumbent.is_certifying {
            return Ok(None);
        }
        if !self.best.variant.has_runs
            && self.search.can_index_plainly()
            && overlap_matters(text, stop)?
            && let Ok(longest) = longest_factors(text, stop)
        {
            return Excerpt::new(text, &|start| longest[start], thresholds, stop);
        }
        let parsing = GreedyParsing::new(text, Order::Leftward, stop)?;
        Excerpt::new(text, &|start| parsing.factor(start).length.max(1), thresholds, stop)
    }

    /// Reports the bound of the shares, and tells the formula if they now rule out much more.
    fn report(&self, state: &mut State) -> Limited {
        let Search { overdue, incumbent, .. } = *self.search;
        let Some(shares) = &mut state.shares else { return Ok(()) };
        let bound = shares.certify_within(overdue)?.least_rules() + self.fixed_cost();
        self.bound.fetch_max(bound, Relaxed);
        let argument =
            || incumbent.unless_cut_off(overdue.allow(shares.bytes())).map(|()| shares.argument(vec![shares.case()]));
        self.search.prove_lower(bound, Prover::Shares, argument);
        if let Some((pruning, before)) = &state.pruning
            && self.ruled_out(shares).is_some_and(|(nodes, _)| nodes.len() > before + before / 4)
        {
            pruning.is_superseded.store(true, Relaxed);
        }
        Ok(())
    }

    /// The nodes that no grammar smaller than the best one has, and the size of the best one. Only the formula for g
    /// is pruned: that for g_rl numbers its sources differently. Nor is a formula pruned under restrictions or for a
    /// certificate.
    fn ruled_out(&self, shares: &mut Shares) -> Option<(Vec<Range<usize>>, usize)> {
        let (Search { text, restrictions, incumbent, stop, .. }, upper) = (self.search, self.search.upper());
        let Variant { has_runs, counting, .. } = self.best.variant;
        let may_prune = !has_runs && counting == Counting::Rules && restrictions.is_empty() && !incumbent.is_certifying;
        let most =
            (upper - 1).checked_sub(text.alphabet().len()).filter(|_| may_prune && self.bytes.load(Relaxed) > 0)?;
        Some((shares.certify_within(stop).ok()?.ruled_out(most), upper - self.search.offset))
    }

    /// Says that `nodes` are neither sources nor factors.
    fn forbid(&self, nodes: &[Range<usize>]) -> Option<Formula> {
        let (sources, n, mut clauses) = (self.sources()?, self.search.text.len(), Formula::default());
        // The ends of the text are boundaries in any case, and `p(n)` is numbered apart.
        let starts_at = |position: usize| (position < n).then(|| Lit::positive(position as u32 + 1));
        for &Range { start, end } in nodes {
            if sources.starts(end).contains(&start) {
                clauses.hard(&[!sources.q(start, end)]).ok()?;
            }
            let no_ends = [start, end].into_iter().filter_map(starts_at).map(|boundary| !boundary);
            clauses.hard(&no_ends.chain((start + 1..end).filter_map(starts_at)).collect::<Vec<_>>()).ok()?;
        }
        Some(clauses)
    }

    fn sources(&self) -> Option<&Sources> {
        self.sources.get_or_init(|| Sources::new(self.search.text, std::iter::empty(), self.search.stop).ok()).as_ref()
    }

    fn fixed_cost(&self) -> usize {
        self.best.variant.counting.fixed_cost(self.search.text)
    }

    fn can_pick_words(&self) -> bool {
        self.bytes.load(Relaxed) > 0 && self.bound.load(Relaxed) > 0
    }

    /// Branching only helps where the shares leave a narrow gap.
    fn can_branch(&self) -> bool {
        let (upper, part) = (self.search.upper(), self.search.settings.thresholds.gap_to_branch);
        let (bytes, is_narrow) =
            (self.bytes.load(Relaxed), upper.saturating_sub(self.bound.load(Relaxed)) <= upper / part);
        is_narrow && bytes > 0 && self.search.stop.allow(DEPTH_TO_ALLOW_FOR * bytes).is_ok()
    }

    /// Raises the lower bound by 1 at a time.
    fn branch(&self, step: &Step) -> Limited {
        let (search, Some(shares)) = (self.search, self.state.lock().shares.clone()) else { return Ok(()) };
        let mut branching = Branching::new(shares, search.incumbent.is_certifying, &step.stop);
        loop {
            step.stop.check()?;
            let target = search.lower() + 1;
            match branching.prove(target.saturating_sub(self.fixed_cost())) {
                Outcome::Proved => search.prove_lower(target, Prover::ShareBranching, || branching.argument()),
                Outcome::Tree(nodes) => return self.best.try_words(nodes, step.budget, &step.stop),
                Outcome::Stopped => {}
            }
        }
    }

    fn pruning(&self) -> Arc<Pruning> {
        let State { shares, pruning } = &mut *self.state.lock();
        if pruning.as_ref().is_none_or(|(pruning, _)| pruning.is_outdated(self.search.incumbent)) {
            *pruning = shares.as_mut().and_then(|shares| self.ruled_out(shares)).and_then(|(nodes, below)| {
                let pruning = Pruning { clauses: self.forbid(&nodes)?, below: Some(below), ..Pruning::default() };
                Some((Arc::new(pruning), nodes.len()))
            });
        }
        pruning.as_ref().map_or_else(Arc::default, |(pruning, _)| Arc::clone(pruning))
    }
}
