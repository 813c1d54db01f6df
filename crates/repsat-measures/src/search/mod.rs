//! Closing the gap between a witness and a lower bound, with the workers that a measure lists.

mod costs;
mod enumerate;
mod formula;
mod incumbent;
mod lifting;
mod prospect;
mod prover;
mod settings;

use itertools::Itertools;
use repsat_base::{Cutoff, Limited, Stop};
use repsat_scheduler::{Goal, Moves, Next, Scheduler, Worker, cores};
use repsat_strings::{Index, Text};

pub(crate) use formula::{Pruning, formula};
pub use incumbent::{Fault, Findings, Incumbent, Obstacle};
pub(crate) use lifting::{Blocks, Lift, lifting};
pub use prover::{Argument, Proof, Prover};
pub use settings::{LONGEST_TEXT_FOR_EVERY_METHOD, Settings, Thresholds};

use crate::{Encoding, Problem, Restrictions, Witness};

/// A gain counts as little if it is at most the size divided by `PARTS_OF_THE_SIZE`, and at most the gap divided by
/// `PARTS_OF_THE_GAP`.
const PARTS_OF_THE_SIZE: usize = 500;
const PARTS_OF_THE_GAP: usize = 20;

/// One search, which reports to its incumbent.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub(crate) incumbent: &'a Incumbent,
    pub(crate) settings: &'a Settings,
    /// The text that the workers get. Once they run, it is that of the measure's reduction.
    pub(crate) text: &'a Text,
    /// By how much sizes and bounds are higher here than at the incumbent.
    pub(crate) offset: usize,
    pub(crate) restrictions: &'a Restrictions,
    pub(crate) stop: &'a Stop,
    /// This is requested a little after `stop`. It ends even the steps that hand in what has been found.
    pub(crate) overdue: &'a Stop,
    /// Whether the search tries to close the gap. Otherwise only the first bounds are wanted.
    pub(crate) seeks_proof: bool,
}

impl<'a> Search<'a> {
    /// Prepares to answer the incumbent's question.
    pub fn new(incumbent: &'a Incumbent, settings: &'a Settings) -> Self {
        let Incumbent { text, restrictions, stop, overdue, .. } = incumbent;
        Self { incumbent, settings, text, offset: 0, restrictions, stop, overdue, seeks_proof: true }
    }

    /// Searches until the question is answered, a stop is requested, or an obstacle is met.
    pub fn run(&self) {
        let Settings { encoding, program, direct, .. } = self.settings;
        if *direct {
            self.schedule(formula::whole(self));
        } else if program.is_some()
            || *encoding == Encoding::Paper
            || self.restrictions.asks_exact_size() && !self.can_pad()
        {
            self.bound();
            self.schedule(formula::whole(self));
        } else {
            self.begin(|search| search.close_gap());
        }
    }

    fn close_gap(&self) {
        let workers = || self.incumbent.problem.definition().workers(self);
        self.schedule(workers());
        // A stalled exact search may hand in a better bound as it ends, which can bring a proof within reach.
        let has_stalled = || !self.stop.is_requested() && self.incumbent.findings().obstacle.is_none();
        if has_stalled() && self.gap() <= self.settings.thresholds.narrow_gap {
            self.schedule(workers().into_iter().filter(Worker::is_exact).collect());
        }
        if has_stalled() {
            self.incumbent.findings().obstacle = Some(Obstacle::Stalled);
        }
    }

    /// The names of the workers that can be left out, each once.
    pub fn worker_names(problem: Problem) -> Vec<&'static str> {
        let text = Text::from_bytes(&[]).expect("it is short");
        let (incumbent, settings) =
            (Incumbent::new(text, problem, Restrictions::default(), &Stop::default()), Settings::default());
        let search = Search::new(&incumbent, &settings);
        let workers = problem.definition().workers(&search).into_iter().chain(formula::whole(&search));
        workers.map(|worker| worker.name()).unique().collect()
    }

    fn schedule(&self, mut workers: Vec<Worker<'_>>) {
        let (Self { incumbent, stop, .. }, Settings { threads, keeps_going, without, thresholds, .. }) =
            (self, self.settings);
        workers.retain(|worker| {
            !without.iter().any(|name| name == worker.name())
                && (worker.can_certify() || !incumbent.is_certifying)
                && (self.seeks_proof || !worker.is_exact())
        });
        let (ledger, pace, is_tiny) = (&incumbent.ledger, thresholds.pace, self.is_tiny());
        Scheduler { goal: self, cores: *threads, keeps_going: *keeps_going, is_tiny, pace, ledger, stop }.run(workers);
    }

    /// Whether any smaller witness can be padded to the exact size that is asked for.
    fn can_pad(&self) -> bool {
        let allowed = self.text.len() - self.restrictions.forbidden.len();
        self.incumbent.problem.facts().is_monotone
            && self.restrictions.size.is_some_and(|goal| goal.largest() <= allowed)
    }

    /// Reports the bounds that need no search.
    pub fn bound(&self) {
        let search = Self { seeks_proof: false, ..*self };
        search.begin(|search| search.schedule(self.incumbent.problem.definition().workers(search)));
    }

    /// Does `work` on the measure's reduction, unless the text is empty or not even its index would fit in memory.
    fn begin(&self, work: impl FnOnce(&Search<'_>)) {
        let Self { incumbent, text, overdue, .. } = *self;
        if text.is_empty() {
            return incumbent.offer_trivial(overdue);
        }
        let Some(reduction) = incumbent.unless_cut_off(incumbent.problem.definition().reduction(text, overdue)) else {
            return;
        };
        let search = Search { text: &reduction.text, offset: reduction.offset, ..*self };
        // Each symbol needs a position, a literal or a rule.
        search.prove_lower(search.text.alphabet().len(), Prover::Substrings, || Some(Argument::substrings(1)));
        if incumbent.unless_cut_off(search.choose_index()).is_some() {
            work(&search);
        }
    }

    /// Builds the run-length index if the text is to have it, and otherwise fails unless the plain one fits.
    fn choose_index(&self) -> Limited {
        if self.incumbent.problem.definition().takes_run_index() && !self.restrictions.has_positions() {
            if self.text.len() >= self.settings.thresholds.shortest_text_to_compress {
                self.text.compress_index(self.stop)?;
            }
            self.text.compress_index_if_apt(self.stop)?;
            if self.text.has_run_index() {
                return Ok(());
            }
        }
        self.text.allow_plain_index(self.stop)
    }

    /// Builds the index of `text`, which is this search's or a copy. δ bounds γ (Christiansen et al., 2021),
    /// and γ bounds every other measure. A k-attractor is bounded by the lengths up to k.
    pub(crate) fn bound_by_delta(&self, text: &Text) -> Limited {
        let (distinct, length) = text.delta_up_to(self.max_length(), self.stop)?;
        let argument = || Some(Argument::substrings(length as usize));
        self.prove_lower(distinct.div_ceil(length) as usize, Prover::Substrings, argument);
        Ok(())
    }

    pub(crate) fn is_tiny(&self) -> bool {
        self.text.len() < self.settings.thresholds.shortest_text_to_tighten
    }

    /// Whether each heuristic gets one step only. For a tiny text the exact search alone is fastest, and the
    /// heuristics know nothing of required or forbidden positions.
    pub(crate) fn is_brief(&self) -> bool {
        !self.seeks_proof || self.is_tiny() || self.restrictions.has_positions()
    }

    /// What a heuristic returns after a step, if further steps can always gain more.
    pub(crate) fn again(&self) -> Next {
        if self.is_brief() { Next::Done } else { Next::Again }
    }

    /// How many independent annealing runs of `bytes` each to make at once. Runs beyond the first gain little, so
    /// they leave half of the spare memory free.
    pub(crate) fn runs_that_fit(&self, bytes: u64) -> u64 {
        (cores() as u64).min(self.stop.spare_memory() / (2 * bytes).max(1)).max(1)
    }

    /// Offers a witness that a worker has found. It is dropped if the question was answered while that worker was
    /// paused, so that one thread gives the same witness each time.
    pub(crate) fn offer(&self, witness: Witness) {
        if !self.incumbent.is_settled() {
            self.incumbent.offer(self.incumbent.problem.definition().carried_back(self.incumbent.text(), witness));
        }
    }

    /// Reports a lower bound for this search's text.
    pub(crate) fn prove_lower(&self, lower: usize, prover: Prover, argument: impl FnOnce() -> Option<Argument>) {
        self.incumbent.prove_lower(lower.saturating_sub(self.offset), prover, argument);
    }

    /// The length of the longest substrings that count.
    pub(crate) fn max_length(&self) -> usize {
        self.incumbent.problem.max_length().unwrap_or(usize::MAX)
    }

    /// Whether the methods that need the plain index can run. A text with the run-length index would then get both.
    pub(crate) fn can_index_plainly(&self) -> bool {
        !self.text.has_run_index()
            || self.text.len() <= self.settings.thresholds.longest_text_for_both_indexes
                && self.stop.allow(self.text.bytes_to_index()).is_ok()
    }

    /// Whether the text is best bounded by the methods for the run-length index. A morphic word is not, since
    /// the exact searches can settle it.
    pub(crate) fn is_collection(&self) -> bool {
        self.text.has_run_index()
            && !self.restrictions.has_positions()
            && !(self.has_small_witness() && self.can_index_plainly())
    }

    pub(crate) fn index(&self) -> &'a Index {
        self.text.index()
    }

    pub(crate) fn lower(&self) -> usize {
        self.incumbent.findings().lower.saturating_add(self.offset)
    }

    /// The size of the best witness so far.
    pub(crate) fn upper(&self) -> usize {
        self.incumbent.findings().upper.map_or(usize::MAX, |size| size + self.offset)
    }
}

impl Goal for Search<'_> {
    fn size(&self) -> usize {
        self.upper().min(self.text.len())
    }

    fn little(&self) -> usize {
        self.size().div_ceil(PARTS_OF_THE_SIZE).min(self.gap().div_ceil(PARTS_OF_THE_GAP))
    }

    fn is_reached(&self) -> bool {
        self.incumbent.is_settled()
    }

    fn note(&self, cutoff: Cutoff) {
        self.incumbent.findings().note(cutoff);
    }
}

/// The first worker of most measures: it builds the index and counts the substrings.
pub(crate) fn substrings<'a>(search: &'a Search<'a>) -> Worker<'a> {
    Worker::first("substrings", Moves::Lower, || search.bound_by_delta(search.text)).in_parallel()
}
