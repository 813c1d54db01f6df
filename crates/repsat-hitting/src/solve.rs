//! Reduce, split, and settle each component by the cheapest means that works.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use repsat_maxsat::embedded::{CoreGuided, Strategy, knob};
use repsat_maxsat::{Bounds, Stop, race};
use repsat_wcnf::{ClauseSink, Emitted, Lit, Model};
use rustc_hash::FxHashMap;

use crate::branch::BranchAndCut;
use crate::components::{Component, components};
use crate::heuristic::{LocalSearch, packing_bound};
use crate::{Keep, Reduced, Sets, reduce};

/// Branch and cut keeps a dense matrix whose side is about twice the optimum.
const LARGEST_OPTIMUM_FOR_LP: usize = 4000;
/// The work that branch and cut gets on its own, before the core-guided search joins in.
const LP_HEAD_START: u64 = 20_000_000;

/// How hard to try.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Bounds in near-linear time, which need not meet.
    Quick,
    /// A proved optimum, unless a stop is requested.
    Exact,
}

/// A hitting set and a lower bound on the size of all.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Solution {
    /// Ascending.
    pub elements: Vec<u32>,
    /// No hitting set is smaller.
    pub lower: usize,
}

impl Solution {
    /// Whether no hitting set is smaller than this one.
    pub fn is_optimal(&self) -> bool {
        self.lower == self.elements.len()
    }
}

/// Solves a series of similar problems, and remembers the components of the last.
pub struct Solver {
    threads: usize,
    known: FxHashMap<Sets, Solution>,
}

impl Solver {
    /// Components run on the current `rayon` pool; a hard one is raced if `threads` > 1.
    pub fn new(threads: usize) -> Self {
        Self { threads, known: FxHashMap::default() }
    }

    /// The best hitting set that `effort` finds. No set may be empty.
    pub fn solve(&mut self, sets: &Sets, effort: Effort, stop: &Stop) -> Solution {
        let t = std::time::Instant::now();
        let Reduced { forced, rest } = reduce(sets, Keep::OneOptimum, stop);
        let components = components(&rest);
        if knob("XV", 0) > 0 {
            eprintln!(
                " {} sets ({}), forced {}, rest {} comps {} largest {:?} {:?}",
                sets.len(),
                sets.total_size(),
                forced.len(),
                rest.len(),
                components.len(),
                components
                    .iter()
                    .map(|c| (c.sets.len(), c.elements.len(), c.sets.total_size()))
                    .max(),
                t.elapsed()
            );
        }
        let solve = |component: &Component| self.solve_component(&component.sets, effort, stop);
        let parts: Vec<Solution> = components.par_iter().with_max_len(4).map(solve).collect();
        let mut whole = Solution { lower: forced.len(), elements: forced };
        self.known.clear();
        for (component, part) in components.into_iter().zip(parts) {
            whole.lower += part.lower;
            whole
                .elements
                .extend(part.elements.iter().map(|&element| component.elements[element as usize]));
            self.known.insert(component.sets, part);
        }
        whole.elements.sort_unstable();
        whole
    }

    fn solve_component(&self, sets: &Sets, effort: Effort, stop: &Stop) -> Solution {
        let known = self.known.get(sets);
        if let Some(known) = known.filter(|known| known.is_optimal() || effort == Effort::Quick) {
            return known.clone();
        }
        let sets_of = sets.transposed();
        let lower = packing_bound(sets, &sets_of);
        let search = LocalSearch::new(sets, &sets_of, std::iter::empty());
        let progress = Progress::new(search.run(
            lower,
            knob("XLS", 10) as u64 * sets.total_size() as u64,
            stop,
        ));
        progress.raise_lower(lower);
        if effort == Effort::Exact && !progress.is_done() {
            self.prove(sets, &sets_of, &progress, stop);
        }
        progress.into_solution()
    }

    fn prove(&self, sets: &Sets, sets_of: &Sets, progress: &Progress, stop: &Stop) {
        if progress.upper() > LARGEST_OPTIMUM_FOR_LP {
            race(self.threads.min(2), stop, |number, stop| {
                search_cores(sets, progress, number, stop)
            });
            return;
        }
        let mut tree = BranchAndCut::new(sets, sets_of, progress);
        tree.run(if self.threads == 1 { u64::MAX } else { LP_HEAD_START }, stop);
        if progress.is_done() || stop.is_requested() {
            return;
        }
        let tree = Mutex::new(tree);
        race(2, stop, |number, stop| {
            if number == 1 {
                let r = search_cores(sets, progress, 0, stop);
                if r && !stop.is_requested() && knob("XV", 0) > 0 {
                    eprintln!("  cores won");
                }
                return r;
            }
            tree.lock().expect("only this racer locks it").run(u64::MAX, stop);
            progress.is_done()
        });
    }
}

/// Returns whether the bounds have met.
fn search_cores(sets: &Sets, progress: &Progress, strategy: usize, stop: &Stop) -> bool {
    let chosen = |element: &u32| Lit::positive(element + 1);
    let mut search = CoreGuided::new(Strategy::numbered(strategy), stop);
    let mut encode = || -> Emitted {
        (0..sets.universe() as u32).try_for_each(|element| search.soft(1, &[!chosen(&element)]))?;
        sets.iter().try_for_each(|set| search.hard(&set.iter().map(chosen).collect::<Vec<_>>()))
    };
    if encode().is_ok() {
        search.minimize(progress);
    }
    progress.is_done()
}

/// The bounds on one component, shared by the searches on it.
pub(crate) struct Progress {
    best: Mutex<Vec<u32>>,
    lower: AtomicUsize,
    upper: AtomicUsize,
}

impl Progress {
    pub fn new(first: Vec<u32>) -> Self {
        Self {
            lower: AtomicUsize::new(0),
            upper: AtomicUsize::new(first.len()),
            best: Mutex::new(first),
        }
    }

    pub fn lower(&self) -> usize {
        self.lower.load(Ordering::SeqCst)
    }

    pub fn upper(&self) -> usize {
        self.upper.load(Ordering::SeqCst)
    }

    pub fn is_done(&self) -> bool {
        self.lower() >= self.upper()
    }

    pub fn raise_lower(&self, lower: usize) {
        self.lower.fetch_max(lower, Ordering::SeqCst);
    }

    pub fn offer(&self, elements: Vec<u32>) {
        let mut best = self.best.lock().expect("no search panics");
        if elements.len() < self.upper.fetch_min(elements.len(), Ordering::SeqCst) {
            *best = elements;
        }
    }

    pub fn into_solution(self) -> Solution {
        Solution {
            lower: self.lower(),
            elements: self.best.into_inner().expect("no search panics"),
        }
    }
}

impl Bounds for Progress {
    fn lower(&self) -> u64 {
        self.lower() as u64
    }

    fn upper(&self) -> u64 {
        self.upper() as u64
    }

    fn raise_lower(&self, lower: u64) {
        self.raise_lower(lower as usize);
    }

    fn offer(&self, model: &Model, _: u64) {
        self.offer(
            (0..model.len() as u32)
                .filter(|element| model.holds(Lit::positive(element + 1)))
                .collect(),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{is_hit, optimum, random_sets};

    #[test]
    fn every_effort_encloses_the_optimum_and_the_exact_one_finds_it() {
        let mut solver = Solver::new(2);
        for sets in random_sets(200, 18) {
            let optimum = optimum(&sets);
            for effort in [Effort::Quick, Effort::Exact] {
                let solution = solver.solve(&sets, effort, &Stop::default());
                assert!(is_hit(&sets, solution.elements.iter().map(|element| 1 << element).sum()));
                assert!(solution.lower <= optimum);
                assert!(effort == Effort::Quick || solution.is_optimal());
            }
        }
    }

    #[test]
    fn the_core_guided_search_proves_the_optimum() {
        for (number, sets) in random_sets(100, 17).iter().enumerate() {
            let progress = Progress::new((0..sets.universe() as u32).collect());
            assert!(search_cores(sets, &progress, number, &Stop::default()));
            assert_eq!((progress.lower(), progress.upper()), (optimum(sets), optimum(sets)));
        }
    }

    #[test]
    fn a_stopped_search_still_returns_a_hitting_set() {
        let stop = Stop::default();
        stop.request();
        for sets in random_sets(50, 16) {
            let solution = Solver::new(1).solve(&sets, Effort::Exact, &stop);
            assert!(is_hit(&sets, solution.elements.iter().map(|element| 1 << element).sum()));
            assert!(solution.lower <= optimum(&sets));
        }
    }
}
