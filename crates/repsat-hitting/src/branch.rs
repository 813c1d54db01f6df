//! Branch and cut on the linear relaxation.
//!
//! Each tree asks only whether a solution as small as the lower bound exists. That lets reduced costs fix many
//! columns, and raises the bound by one whenever a tree is exhausted. A subproblem is pruned only by a bound that
//! is recomputed in integers. So the floating-point values, and all the constants here, steer the search but cannot
//! make it wrong.

use repsat_base::Stop;
use repsat_proof::Log;
use repsat_scheduler::Work;

use crate::Sets;
use crate::heuristic::{LocalSearch, patience};
use crate::progress::Progress;
use crate::simplex::{NEGLIGIBLE, Row, Simplex, TOLERANCE, UNIT};
use crate::transcript::Transcript;

/// A round adds one cut for this many elements of the best solution.
const ELEMENTS_PER_CUT: usize = 3;
/// How many columns without a pseudocost are tried out at each node (strong branching), and with how many pivots.
const TRIALS: usize = 8;
const TRIAL_PIVOTS: usize = 40;

/// The mean rise of the bound per unit by which a column was moved.
#[derive(Clone, Copy, Default)]
struct Pseudocost {
    total: f64,
    samples: u32,
}

impl Pseudocost {
    /// The rise to expect from a move by `distance`. With 0, the product for both branches would hide the other.
    fn promise(self, distance: f64) -> f64 {
        (self.total / f64::from(self.samples.max(1)) * distance).max(NEGLIGIBLE)
    }
}

/// A subproblem that is yet to be explored: the first `depth` fixings, and one more.
struct Node {
    depth: usize,
    column: u32,
    value: bool,
    parent_bound: f64,
    /// How far the fixing moves the column from its value in the parent.
    distance: f64,
}

/// A depth-first search that can be paused and resumed.
pub struct BranchAndCut<'a> {
    sets: &'a Sets,
    sets_of: &'a Sets,
    progress: &'a Progress,
    /// The work that local search gets to improve a rounded solution.
    patience: u64,
    simplex: Simplex,
    fixed: Vec<Option<bool>>,
    /// The fixed columns, in the order in which they were fixed.
    trail: Vec<u32>,
    /// The size that the current tree looks for.
    target: Option<usize>,
    open: Vec<Node>,
    /// For each column, the pseudocosts of fixing it to 0 and to 1.
    pseudocosts: Vec<[Pseudocost; 2]>,
    /// The work of the simplex at which its solution is next rounded.
    next_rounding: u64,
    log: Log,
    transcript: Transcript,
}

impl<'a> BranchAndCut<'a> {
    pub fn new(sets: &'a Sets, sets_of: &'a Sets, progress: &'a Progress) -> Self {
        let mut simplex = Simplex::new(sets_of.len());
        sets.iter().enumerate().for_each(|set| simplex.add_row(Row::hitting(set)));
        let log = Log::new(progress.wants_proofs);
        Self {
            sets,
            sets_of,
            progress,
            patience: patience(sets),
            simplex,
            fixed: vec![None; sets_of.len()],
            trail: Vec::new(),
            target: None,
            open: Vec::new(),
            pseudocosts: vec![Default::default(); sets_of.len()],
            next_rounding: 0,
            transcript: Transcript::new(&log, 0, 0),
            log,
        }
    }

    /// Searches until the bounds meet, about `work` more has been done, or a stop is requested.
    /// Returns whether they have met.
    pub fn run(&mut self, work: u64, stop: &Stop) -> bool {
        let end = self.simplex.work.saturating_add(work);
        while self.simplex.work < end && !self.is_over(stop) {
            if self.target != Some(self.progress.lower()) {
                self.start_tree(stop);
            } else if let Some(node) = self.open.pop() {
                self.undo_to(node.depth);
                self.fix(node.column, node.value);
                let bound = self.simplex.solve(self.enough(), usize::MAX, stop);
                self.learn(node.column, node.value, bound - node.parent_bound, node.distance);
                self.explore(stop);
            } else {
                self.progress.raise_lower(self.cutoff() as usize + 1, self.transcript.derivation());
            }
        }
        self.progress.is_done()
    }

    fn is_over(&self, stop: &Stop) -> bool {
        self.progress.is_done() || stop.is_requested()
    }

    /// A subproblem whose bound is above this is pruned.
    fn cutoff(&self) -> f64 {
        self.target.map_or(self.progress.upper() as f64 - 1.0, |target| target as f64)
    }

    /// The simplex may stop at this bound. It is past the cutoff, since rounding the dual values lowers it a little.
    fn enough(&self) -> f64 {
        self.cutoff() + NEGLIGIBLE
    }

    fn start_tree(&mut self, stop: &Stop) {
        self.undo_to(0);
        self.open.clear();
        self.target = None;
        self.add_cuts(stop);
        let target = *self.target.insert(self.progress.lower());
        self.transcript = Transcript::new(&self.log, self.columns().end, target);
        self.explore(stop);
    }

    /// Raises the bound of the root for as long as cuts help.
    fn add_cuts(&mut self, stop: &Stop) {
        debug_assert!(self.trail.is_empty(), "a cut from a subproblem would not hold for the others");
        let mut previous = 0.0;
        loop {
            let bound = self.solve_node(stop).0;
            let whole = bound.ceil() as usize;
            self.progress.raise_lower(whole, self.log.conclude(whole as u64, UNIT, self.simplex.multiples()));
            if self.is_over(stop) || bound < previous + NEGLIGIBLE {
                break;
            }
            previous = bound;
            self.simplex.drop_slack_rows(self.sets.len());
            for cut in self.simplex.cuts(self.progress.upper().div_ceil(ELEMENTS_PER_CUT), &self.log) {
                self.simplex.add_row(cut);
            }
        }
    }

    /// Solves the subproblem, and returns its proved bound and the reduced costs. Looks for a hitting set near the
    /// solution if that is integral, or if the simplex has made up for the work of the last such search.
    fn solve_node(&mut self, stop: &Stop) -> (f64, Vec<f64>) {
        self.simplex.solve(self.enough(), usize::MAX, stop);
        let (bound, prices) = self.simplex.proved_bound();
        let is_whole = |column| !(TOLERANCE..1.0 - TOLERANCE).contains(&self.simplex.value(column));
        if bound <= self.cutoff() && (self.simplex.work >= self.next_rounding || self.columns().all(is_whole)) {
            self.next_rounding = self.simplex.work + Work::lookups(self.patience as usize).0;
            let likely = self.columns().filter(|&column| self.simplex.value(column) >= 0.5 + NEGLIGIBLE);
            let enough = self.progress.lower().max(bound.ceil() as usize);
            self.progress.offer(LocalSearch::new(self.sets, self.sets_of, likely).run(enough, self.patience, stop));
        }
        (bound, prices)
    }

    fn columns(&self) -> std::ops::Range<u32> {
        0..self.fixed.len() as u32
    }

    /// Prunes the current subproblem, or opens its two halves.
    fn explore(&mut self, stop: &Stop) {
        let (bound, prices) = self.solve_node(stop);
        let inequality = self.transcript.inequality(&self.simplex);
        if bound > self.cutoff() {
            return self.transcript.close(inequality, &self.simplex);
        }
        self.fix_by_prices(bound, prices);
        let chosen = self.choose_column(bound, stop);
        if chosen.is_none() && self.simplex.unmet_row().is_none() {
            // All is fixed, and every set is hit.
            self.progress.offer(self.columns().filter(|&column| self.fixed[column as usize] == Some(true)).collect());
        }
        if self.is_over(stop) {
            // The subproblem may be unfinished, so this tree must not count as exhausted.
            self.target = None;
        } else if let Some((column, value)) = chosen {
            let depth = self.trail.len();
            let node = |up: bool| Node {
                depth,
                column,
                value: up,
                parent_bound: bound,
                distance: (f64::from(up) - value).abs(),
            };
            self.open.extend([node(false), node(true)]);
            self.transcript.split(inequality, column);
        } else {
            self.transcript.close(inequality, &self.simplex);
        }
    }

    /// Reduced-cost fixing. Moving a column off its bound adds its price to the lower bound, so if that would pass
    /// the cutoff, the column is fixed where it is.
    fn fix_by_prices(&mut self, bound: f64, prices: Vec<f64>) {
        for (column, price) in self.columns().zip(prices) {
            if self.fixed[column as usize].is_none() && bound + price.abs() > self.cutoff() {
                self.fix(column, price < 0.0);
            }
        }
    }

    /// The free column that promises to raise the bound the most in both halves, with its value.
    fn choose_column(&mut self, bound: f64, stop: &Stop) -> Option<(u32, f64)> {
        let free = self.columns().filter(|&column| self.fixed[column as usize].is_none());
        let free: Vec<(u32, f64)> = free.map(|column| (column, self.simplex.value(column))).collect();
        let is_fractional = |(_, value): &(u32, f64)| (NEGLIGIBLE..1.0 - NEGLIGIBLE).contains(value);
        let mut fractional: Vec<(u32, f64)> = free.iter().copied().filter(is_fractional).collect();
        let doubt = |&(_, value): &(u32, f64)| value * (1.0 - value);
        fractional.sort_by(|a, b| doubt(b).total_cmp(&doubt(a)));
        self.try_out(&fractional, bound, stop);
        let promise = |&(column, value): &(u32, f64)| {
            let [down, up] = self.pseudocosts[column as usize];
            down.promise(value) * up.promise(1.0 - value)
        };
        // `max_by` takes the last of equal columns, so the list is reversed.
        let best = fractional.into_iter().rev().max_by(|a, b| promise(a).total_cmp(&promise(b)));
        best.or_else(|| free.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)))
    }

    /// Gives pseudocosts to the first `candidates` that lack one, by a few pivots on each half.
    fn try_out(&mut self, candidates: &[(u32, f64)], bound: f64, stop: &Stop) {
        let is_new = |&(column, _): &(u32, f64)| self.pseudocosts[column as usize].iter().any(|cost| cost.samples == 0);
        for (column, value) in Vec::from_iter(candidates.iter().copied().filter(is_new).take(TRIALS)) {
            for up in [false, true] {
                self.simplex.fix(column, Some(up));
                let raised = self.simplex.solve(self.enough(), TRIAL_PIVOTS, stop);
                self.learn(column, up, raised - bound, (f64::from(up) - value).abs());
            }
            self.simplex.fix(column, None);
        }
    }

    fn learn(&mut self, column: u32, up: bool, gain: f64, distance: f64) {
        let cost = &mut self.pseudocosts[column as usize][usize::from(up)];
        cost.total += gain.max(0.0) / distance.max(NEGLIGIBLE);
        cost.samples += 1;
    }

    fn fix(&mut self, column: u32, value: bool) {
        debug_assert!(self.fixed[column as usize].is_none(), "undoing would free the column too soon");
        self.fixed[column as usize] = Some(value);
        self.trail.push(column);
        self.simplex.fix(column, Some(value));
    }

    fn undo_to(&mut self, depth: usize) {
        for column in self.trail.drain(depth..) {
            self.fixed[column as usize] = None;
            self.simplex.fix(column, None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{is_hit, optimum, random_sets};

    #[test]
    fn finds_and_proves_the_optimum_without_local_search() {
        let mut branched = 0;
        for sets in random_sets(200, 22) {
            let sets_of = sets.transposed();
            let progress = Progress::new((0..sets_of.len() as u32).collect(), false);
            let mut search = BranchAndCut { patience: 0, ..BranchAndCut::new(&sets, &sets_of, &progress) };
            let mut has_branched = false;
            while !search.run(1, &Stop::default()) {
                has_branched |= !search.open.is_empty();
            }
            branched += usize::from(has_branched);
            let solution = progress.into_solution().unwrap().0;
            assert!(is_hit(&sets, solution.elements.iter().map(|element| 1 << element).sum()));
            assert_eq!((solution.elements.len(), solution.lower), (optimum(&sets), optimum(&sets)));
        }
        assert!(branched > 5, "{branched}");
    }

    #[test]
    fn no_cut_removes_a_hitting_set() {
        let mut checked = 0;
        for sets in random_sets(300, 11) {
            let mut simplex = Simplex::new(11);
            sets.iter().enumerate().for_each(|set| simplex.add_row(Row::hitting(set)));
            for _ in 0..3 {
                simplex.solve(f64::INFINITY, usize::MAX, &Stop::default());
                assert!(simplex.proved_bound().0 <= optimum(&sets) as f64);
                for cut in simplex.cuts(5, &Log::default()) {
                    let sum = |bits: u32| {
                        cut.terms.iter().map(|&(column, coefficient)| (bits >> column & 1) * coefficient).sum::<u32>()
                    };
                    assert!((0..1 << 11).all(|bits| !is_hit(&sets, bits) || sum(bits) >= cut.least));
                    simplex.add_row(cut);
                    checked += 1;
                }
            }
        }
        assert!(checked > 100);
    }
}
