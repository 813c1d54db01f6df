//! Branch and cut on the linear relaxation.

use repsat_maxsat::Stop;
use repsat_maxsat::embedded::knob;

use crate::Sets;
use crate::heuristic::LocalSearch;
use crate::simplex::{Row, Simplex, TOLERANCE};
use crate::solve::Progress;

const CUT_ROUNDS: usize = 30;
/// A round of cuts that raises the bound by less than this is the last.
const LEAST_CUT_GAIN: f64 = 0.01;
/// How many columns without a history are tried out at each node, and with how many pivots.
const TRIALS: usize = 8;
const TRIAL_PIVOTS: usize = 40;

/// The mean rise of the bound per unit by which a column was moved.
#[derive(Clone, Copy, Default)]
struct Pseudocost {
    total: f64,
    samples: u32,
}

/// A subproblem that is yet to be explored: the first `depth` fixings, and one more.
struct Node {
    depth: usize,
    column: u32,
    value: bool,
    parent_bound: f64,
    distance: f64,
}

/// A depth-first search that can be paused and resumed.
pub struct BranchAndCut<'a> {
    sets: &'a Sets,
    sets_of: &'a Sets,
    progress: &'a Progress,
    simplex: Simplex,
    fixed: Vec<Option<bool>>,
    trail: Vec<u32>,
    /// Per set, how many of its elements are not fixed to false.
    allowed: Vec<u32>,
    /// `None` until the root has been explored.
    open: Option<Vec<Node>>,
    pseudocosts: Vec<[Pseudocost; 2]>,
    nodes: u64,
}

impl<'a> BranchAndCut<'a> {
    pub fn new(sets: &'a Sets, sets_of: &'a Sets, progress: &'a Progress) -> Self {
        let mut simplex = Simplex::new(sets_of.len());
        for set in sets.iter() {
            simplex.add_row(Row {
                terms: set.iter().map(|&element| (element, 1)).collect(),
                least: 1,
            });
        }
        Self {
            sets,
            sets_of,
            progress,
            simplex,
            fixed: vec![None; sets_of.len()],
            trail: Vec::new(),
            allowed: sets.iter().map(|set| set.len() as u32).collect(),
            open: None,
            pseudocosts: vec![Default::default(); sets_of.len()],
            nodes: 0,
        }
    }

    /// Searches until the bounds meet, about `work` more has been done, or a stop is requested.
    pub fn run(&mut self, work: u64, stop: &Stop) {
        let end = self.simplex.work.saturating_add(work);
        let mut open = self.open.take().unwrap_or_else(|| {
            self.tighten_root(stop);
            self.explore(stop).into_iter().flatten().collect()
        });
        while self.simplex.work < end && !self.progress.is_done() && !stop.is_requested() {
            let Some(node) = open.pop() else {
                self.progress.raise_lower(self.progress.upper());
                break;
            };
            self.undo_to(node.depth);
            if self.fix(node.column, node.value) {
                let bound = self.simplex.solve(self.enough(), usize::MAX, stop);
                self.learn(node.column, node.value, bound - node.parent_bound, node.distance);
                open.extend(self.explore(stop).into_iter().flatten());
            }
        }
        if knob("XV", 0) > 0 && self.simplex.work > 3000000 {
            eprintln!(
                "  bc {}x{} nodes {} work {}M lb {} ub {}",
                self.sets.len(),
                self.sets_of.len(),
                self.nodes,
                self.simplex.work / 1000000,
                self.progress.lower(),
                self.progress.upper()
            );
        }
        self.open = Some(open);
    }

    /// A bound above this leaves no room for a better hitting set.
    fn cutoff(&self) -> f64 {
        self.progress.upper() as f64 - 1.0
    }

    /// Far enough past the cutoff that rounding the dual values keeps the bound above it.
    fn enough(&self) -> f64 {
        self.cutoff() + 0.01
    }

    fn tighten_root(&mut self, stop: &Stop) {
        let mut previous = 0.0;
        for round in 0..CUT_ROUNDS {
            let bound = self.simplex.solve(self.enough(), usize::MAX, stop);
            self.progress.raise_lower(self.simplex.proved_bound().0.ceil() as usize);
            if knob("XV", 0) > 1 {
                eprintln!(
                    "    root {bound} ub {} work {}M",
                    self.progress.upper(),
                    self.simplex.work / 1000000
                );
            }
            if !self.progress.is_done() && round % 4 == 0 {
                self.round(stop);
            }
            if self.progress.is_done() || stop.is_requested() || bound < previous + LEAST_CUT_GAIN {
                break;
            }
            previous = bound;
            self.simplex.drop_slack_rows(self.sets.len());
            for cut in self.simplex.cuts(20 + self.progress.upper() / 4) {
                self.simplex.add_row(cut);
            }
        }
        self.simplex.solve(self.enough(), usize::MAX, stop);
        self.simplex.drop_slack_rows(self.sets.len());
    }

    /// Looks for a hitting set near the fractional solution.
    fn round(&self, stop: &Stop) {
        let likely = self.columns().filter(|&column| self.simplex.value(column) > 0.5 + TOLERANCE);
        let search = LocalSearch::new(self.sets, self.sets_of, likely);
        self.progress.offer(search.run(
            self.progress.lower(),
            10 * self.sets.total_size() as u64,
            stop,
        ));
    }

    fn columns(&self) -> std::ops::Range<u32> {
        0..self.fixed.len() as u32
    }

    /// Prunes the subproblem that was just solved, or returns its two halves.
    fn explore(&mut self, stop: &Stop) -> Option<[Node; 2]> {
        self.nodes += 1;
        let is_whole = |column| !(TOLERANCE..1.0 - TOLERANCE).contains(&self.simplex.value(column));
        let (bound, prices) = self.simplex.proved_bound();
        if bound <= self.cutoff() && (self.nodes.is_multiple_of(64) || self.columns().all(is_whole))
        {
            self.round(stop);
        }
        if bound > self.cutoff() {
            return None;
        }
        // Moving a column against its price adds the price to the bound.
        for (column, price) in self.columns().zip(prices) {
            if self.fixed[column as usize].is_none()
                && bound + price.abs() > self.cutoff()
                && !self.fix(column, price < 0.0)
            {
                return None;
            }
        }
        let Some((column, value)) = self.choose_column(bound, stop) else {
            // All is fixed and no set is empty, so the subproblem is this one hitting set.
            self.progress.offer(
                self.columns()
                    .filter(|&column| self.fixed[column as usize] == Some(true))
                    .collect(),
            );
            return None;
        };
        let node = |up: bool| Node {
            depth: self.trail.len(),
            column,
            value: up,
            parent_bound: bound,
            distance: (f64::from(up) - value).abs(),
        };
        Some([node(false), node(true)])
    }

    /// The free column that promises to raise the bound the most in both halves, with its value.
    fn choose_column(&mut self, bound: f64, stop: &Stop) -> Option<(u32, f64)> {
        let free = self.columns().filter(|&column| self.fixed[column as usize].is_none());
        let free: Vec<(u32, f64)> =
            free.map(|column| (column, self.simplex.value(column))).collect();
        let mut fractional: Vec<(u32, f64)> =
            free.iter().copied().filter(|(_, value)| (0.01..0.99).contains(value)).collect();
        fractional.sort_by(|a, b| (a.1 - 0.6).abs().total_cmp(&(b.1 - 0.6).abs()));
        let is_new = |&&(column, _): &&(u32, f64)| {
            self.pseudocosts[column as usize].iter().any(|cost| cost.samples == 0)
        };
        for (column, value) in
            fractional.iter().filter(is_new).take(TRIALS).copied().collect::<Vec<_>>()
        {
            for up in [false, true] {
                self.simplex.fix(column, Some(up));
                let raised = self.simplex.solve(self.enough(), TRIAL_PIVOTS, stop);
                self.learn(column, up, raised - bound, (f64::from(up) - value).abs());
            }
            self.simplex.fix(column, None);
        }
        let score = |&(column, value): &(u32, f64)| {
            let [down, up] = self.pseudocosts[column as usize]
                .map(|cost| cost.total / f64::from(cost.samples.max(1)));
            (down * value).max(1e-3) * (up * (1.0 - value)).max(1e-3)
        };
        let best = fractional.into_iter().rev().max_by(|a, b| score(a).total_cmp(&score(b)));
        best.or_else(|| free.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)))
    }

    fn learn(&mut self, column: u32, up: bool, gain: f64, distance: f64) {
        let cost = &mut self.pseudocosts[column as usize][usize::from(up)];
        cost.total += gain.max(0.0) / distance.max(0.01);
        cost.samples += 1;
    }

    /// Returns whether every set can still be hit.
    fn fix(&mut self, column: u32, value: bool) -> bool {
        self.fixed[column as usize] = Some(value);
        self.trail.push(column);
        self.simplex.fix(column, Some(value));
        let mut is_feasible = true;
        for &set in self.sets_of[column as usize].iter().filter(|_| !value) {
            self.allowed[set as usize] -= 1;
            is_feasible &= self.allowed[set as usize] > 0;
        }
        is_feasible
    }

    fn undo_to(&mut self, depth: usize) {
        for column in self.trail.drain(depth..) {
            if self.fixed[column as usize].take() == Some(false) {
                self.sets_of[column as usize]
                    .iter()
                    .for_each(|&set| self.allowed[set as usize] += 1);
            }
            self.simplex.fix(column, None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{is_hit, optimum, random_sets};

    #[test]
    fn finds_and_proves_the_optimum() {
        let mut branched = 0;
        for sets in random_sets(150, 20) {
            let sets_of = sets.transposed();
            let progress = Progress::new((0..sets_of.len() as u32).collect());
            let mut search = BranchAndCut::new(&sets, &sets_of, &progress);
            search.run(u64::MAX, &Stop::default());
            branched += usize::from(search.nodes > 1);
            let solution = progress.into_solution();
            assert!(is_hit(&sets, solution.elements.iter().map(|element| 1 << element).sum()));
            assert_eq!((solution.elements.len(), solution.lower), (optimum(&sets), optimum(&sets)));
        }
        assert!(branched > 0);
    }

    #[test]
    fn no_cut_removes_a_hitting_set() {
        let mut checked = 0;
        for sets in random_sets(300, 11) {
            let (sets_of, progress) = (sets.transposed(), Progress::new(Vec::new()));
            let mut simplex = BranchAndCut::new(&sets, &sets_of, &progress).simplex;
            for _ in 0..3 {
                simplex.solve(f64::INFINITY, usize::MAX, &Stop::default());
                assert!(simplex.proved_bound().0 <= optimum(&sets) as f64);
                for cut in simplex.cuts(5) {
                    let sum = |bits: u32| {
                        cut.terms
                            .iter()
                            .map(|&(column, coefficient)| (bits >> column & 1) * coefficient)
                            .sum::<u32>()
                    };
                    assert!(
                        (0..1 << 11).all(|bits| !is_hit(&sets, bits) || sum(bits) >= cut.least)
                    );
                    simplex.add_row(cut);
                    checked += 1;
                }
            }
        }
        assert!(checked > 100);
    }
}
