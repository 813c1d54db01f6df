//! A lower bound on grammars, by sharing each rule's cost among its occurrences (Lagrangian decomposition).
//!
//! Call a word with a split point a *rule*. Give each occurrence of a rule a share of at least 0, so that the shares
//! of one rule sum to at most 1. The number of distinct rules in a parse tree is then at least the sum of the shares
//! of its nodes. So under any shares, the cost of the cheapest tree is a lower bound. Occurrences that all overlap
//! each other count as one toward the cost of their rule (`cliques.rs`).
//!
//! Only short repeated words need shares. Any other node either has an earlier copy, and is taken
//! to cost nothing, or is the first node with its word, and costs 1. So a tree is a row of
//! *pieces*, which are short repeats or copies, and each join above them costs 1.
//!
//! If length counts, a rule is a word with any number of cuts. It costs 1 for each cut, and the word has a cost of
//! its own. Each of these costs is shared. A subtree then pays its share of the word, and the cheapest path through
//! it from cut to cut. All else is the same, so the comments in this module call each such cost a rule too.
//!
//! The best shares solve a linear program that is nearly exact on text. They are approached in
//! rounds, each of which moves a rule's cost toward the occurrences that cheap trees use.

mod branching;
mod cases;
mod chart;
mod cliques;
mod exact;
mod excerpt;
mod jumps;
mod lanes;
mod paths;
mod projection;
mod reduced_costs;
mod rounding;
#[cfg(test)]
mod tests;
mod timing;
mod window;

use std::sync::{Arc, Mutex};

use pulp::Arch;
use rayon::prelude::*;
use repsat_base::{Cutoff, Limited, Stop};
use repsat_scheduler::{Work, spend};

pub(super) use branching::{Branching, Outcome};
pub(crate) use cases::without_shares;
use chart::Chart;
pub(crate) use chart::{LONGEST_CAP, Repeats};
use cliques::Merge;
use exact::Costs;
pub(super) use excerpt::Excerpt;
use lanes::MOST_LANES;
use projection::Projection;
pub use timing::{Timing, time_rounds};
use window::{Scratch, Step, Window};

use super::Counting;
use crate::Thresholds;

/// How many positions a window looks at on either side of its core, which is the range whose shares it moves.
const MARGIN: usize = LONGEST_CAP;
pub(crate) const LONGEST_CORE: usize = window::LONGEST_SPAN - 2 * MARGIN;

/// The temperature of round t is `COOLING` / (t + `ROUNDS_BEFORE_THE_FIRST`). This needs no fixed number of rounds,
/// so the bound is good whenever the search ends.
const COOLING: f32 = 0.5;
const ROUNDS_BEFORE_THE_FIRST: f32 = 5.0;
/// At this temperature many trees are likely, which shows how much each rule is used.
const WARM: f32 = 0.02;
/// Below this, rounding errors drown the differences between trees.
const LEAST_TEMPERATURE: f32 = 0.0005;
/// From about twice this rate, the shares oscillate.
const RATE: f32 = 0.8;
/// A step goes on moving the shares for about this many rounds (momentum). After fewer rounds than that, neither a
/// bound nor the words are worth reading off them.
pub(super) const ROUNDS_OF_MOMENTUM: usize = 10;

/// What the shares need, apart from branching, for each share and for each position.
const BYTES_PER_SHARE: u64 = 24;
const BYTES_PER_SYMBOL: u64 = 64;

/// For each level, a number for each share or for each rule. Spare numbers follow, so that whole vectors can be read.
type Table = Vec<Vec<f32>>;

#[derive(Clone)]
pub(crate) struct Shares {
    chart: Arc<Chart>,
    current: Table,
    previous: Table,
    /// What the shares of each rule sum to. That is the rule's cost, except during rounding and branching.
    totals: Table,
    /// How many rounds [`Shares::improve`] has made.
    rounds: usize,
    /// How many positions a window works on.
    core: usize,
    arch: Arch,
    /// Scratch memory for the windows. All copies of the shares use the same pool.
    scratches: Arc<Mutex<Vec<Scratch>>>,
}

impl Shares {
    /// Makes equal shares for a text of `n` symbols, with a cap that leaves `reserved` bytes for other work. `arch`
    /// says which vector instructions to use.
    pub fn within<'a>(
        reserved: u64,
        n: usize,
        counting: Counting,
        repeats: impl FnOnce() -> Limited<Repeats<'a>>,
        thresholds: &Thresholds,
        arch: Arch,
        stop: &Stop,
    ) -> Limited<Self> {
        let fixed = reserved + BYTES_PER_SYMBOL * n as u64;
        // This many shares are enough for a cap of 2.
        let fewest = n as u64 * if counting == Counting::Rules { 1 } else { 3 };
        stop.allow(fixed + BYTES_PER_SHARE * fewest)?;
        let fitting = (stop.spare_memory().saturating_sub(fixed) / BYTES_PER_SHARE).max(fewest);
        let affordable = thresholds.affordable_shares(n).max(fewest);
        let (repeats, longest) = (repeats()?, thresholds.longest_shared_word);
        let cap_within = |budget: u64| repeats.cap_within(longest, counting, budget.min(fitting), stop);
        // If length counts, the bound loses the whole cost of each word beyond the cap. So the full cap is worth
        // twice the work.
        let full =
            (counting != Counting::Rules).then(|| cap_within(2 * affordable)).flatten().filter(|&cap| cap == longest);
        let cap = full.or_else(|| cap_within(affordable)).ok_or(Cutoff::Stopped)?;
        Ok(Self::new(Chart::new(repeats, counting, cap, stop).ok_or(Cutoff::Stopped)?, thresholds.window, arch))
    }

    fn new(chart: Chart, core: usize, arch: Arch) -> Self {
        let zeros = |level: &chart::Level| vec![0.0; level.starts.len() * level.width() + MOST_LANES];
        let (previous, totals) = (chart.levels.iter().map(zeros).collect(), Self::whole_costs(&chart));
        let (core, scratches) = (core.clamp(1, LONGEST_CORE), Arc::default());
        let mut shares =
            Self { chart: Arc::new(chart), current: Table::new(), previous, totals, rounds: 0, core, arch, scratches };
        shares.project();
        shares.previous = shares.current.clone();
        shares
    }

    fn whole_costs(chart: &Chart) -> Table {
        let costs = |level: &chart::Level| level.costs[..level.width()].repeat(level.words().len());
        chart.levels.iter().map(|level| [costs(level), vec![1.0; MOST_LANES]].concat()).collect()
    }

    /// The size of one copy of the shares.
    pub fn bytes(&self) -> u64 {
        self.current.iter().map(|shares| size_of_val(shares.as_slice()) as u64).sum()
    }

    /// The most memory that these shares, or a copy of them, take together with all tables that are computed from
    /// them.
    pub fn bytes_with_tables(&self) -> u64 {
        self.bytes() / size_of::<f32>() as u64 * BYTES_PER_SHARE
    }

    /// What one round takes.
    pub fn work_of_a_round(&self) -> Work {
        let steps = |level: &chart::Level| level.starts.len() * level.width() * level.splits();
        let for_paths =
            if self.chart.counting == Counting::Rules { 0 } else { self.chart.levels.iter().map(steps).sum() };
        Work::lookups(self.current.iter().map(Vec::len).sum())
            + Work::moves(self.chart.len())
            + Work::entries(for_paths)
    }

    /// Makes `rounds` more rounds. The result does not depend on the number of threads.
    pub fn improve(&mut self, rounds: usize, stop: &Stop) {
        for _ in 0..rounds {
            let temperature = COOLING / (self.rounds as f32 + ROUNDS_BEFORE_THE_FIRST);
            if !self.round(temperature.max(LEAST_TEMPERATURE), stop) {
                return;
            }
            self.rounds += 1;
        }
    }

    /// The cheapest trees under the current shares, in exact integers.
    pub fn certify(&mut self) -> Costs<'_> {
        self.certify_within(&Stop::default()).expect("there is no limit")
    }

    /// The same, unless a stop is requested.
    pub fn certify_within(&mut self, stop: &Stop) -> Limited<Costs<'_>> {
        stop.check()?;
        spend(self.work_of_a_round());
        let levels = self.chart.levels.par_iter().zip(&self.totals).zip(&mut self.current);
        levels.with_max_len(1).for_each(|((level, totals), shares)| exact::make_admissible(level, totals, shares));
        Costs::new(&self.chart, &self.current, stop)
    }

    /// Makes one round. If a stop cuts it short, this returns `false` and leaves the current shares as they were.
    fn round(&mut self, temperature: f32, stop: &Stop) -> bool {
        let is_whole = self.move_shares(temperature, &mut Table::new(), stop);
        if is_whole {
            self.project()
        } else {
            self.previous.clone_from(&self.current)
        }
        is_whole
    }

    /// The first half of a round: leaves the moved shares in `previous`, and their regrets in
    /// `regrets` unless that is empty. Returns `false` if a stop cut it short.
    fn move_shares(&mut self, temperature: f32, regrets: &mut Table, stop: &Stop) -> bool {
        spend(self.work_of_a_round());
        let Self { chart, current, previous, core, arch, .. } = self;
        let scratches = &self.scratches;
        let step = Step { temperature, rate: RATE, momentum: 1.0 - 1.0 / ROUNDS_OF_MOMENTUM as f32 };
        let cores: Vec<_> =
            (0..chart.len()).step_by(*core).map(|start| start..chart.len().min(start + *core)).collect();
        let parts = chart.divide(previous, &cores).into_par_iter().zip(chart.divide(regrets, &cores));
        let is_whole = parts.zip(cores).all(|((moved, regrets), core)| {
            // Most of a collection lies within long repeats, which have no shares.
            if moved.iter().all(|shares| shares.is_empty()) {
                return !stop.is_requested();
            }
            let span = core.start.saturating_sub(MARGIN)..chart.len().min(core.end + MARGIN);
            let spare = scratches.lock().expect("no window panics").pop();
            let mut scratch = spare.unwrap_or_else(Scratch::new);
            arch.dispatch(Window { chart, core, span, step, shares: current, moved, regrets, scratch: &mut scratch });
            scratches.lock().expect("no window panics").push(scratch);
            !stop.is_requested()
        });
        if is_whole {
            // A share has moved against its regret, so the greatest share of a clique is that with the least regret.
            merge_cliques(chart, previous, *arch, |level| RATE / level.width() as f32 * temperature);
            merge_cliques(chart, regrets, *arch, |_| -temperature);
        }
        is_whole
    }

    /// The second half of a round: projects the moved shares so that they sum to their totals, and makes them the
    /// current ones.
    fn project(&mut self) {
        let levels = self.chart.levels.iter().zip(&self.totals).zip(&mut self.previous);
        // The bridge hands out the levels in order, so that the large ones begin first.
        levels
            .par_bridge()
            .for_each(|((level, totals), shares)| self.arch.dispatch(Projection { level, totals, shares }));
        std::mem::swap(&mut self.current, &mut self.previous);
    }

    /// Goes back to `shares`, without any momentum.
    fn restore(&mut self, shares: &Table) {
        self.current.clone_from(shares);
        self.previous.clone_from(shares);
    }
}

/// Gives the leader of each clique the soft maximum of its `numbers`, at the `temperature` for its level.
fn merge_cliques(chart: &Chart, numbers: &mut Table, arch: Arch, temperature: impl Fn(&chart::Level) -> f32 + Sync) {
    let levels = chart.levels.iter().zip(numbers).filter(|(level, _)| !level.cliques.is_empty());
    levels.par_bridge().for_each(|(level, numbers)| {
        arch.dispatch(Merge { cliques: &level.cliques, numbers, temperature: temperature(level) })
    });
}
