//! Reduce, split, and settle each component by the cheapest means that works.

use std::sync::Mutex;

use itertools::Itertools;
use rayon::prelude::*;
use repsat_base::Stop;
use repsat_maxsat::embedded::{BYTES_PER_LITERAL, CoreGuided, Strategy};
use repsat_maxsat::{Crossed, pack};
use repsat_proof::{Derivation, Lemma, Log};
use repsat_scheduler::{Race, Step, Work, cores, spend};
use repsat_wcnf::{ClauseSink, Emitted};
use rustc_hash::FxHashMap;

use crate::annealing::anneal;
use crate::branch::BranchAndCut;
use crate::components::{Component, components};
use crate::heuristic::{LocalSearch, PASSES, first_fit, patience};
use crate::prices::SetPrices;
use crate::progress::Progress;
use crate::simplex::chosen;
use crate::{Grounds, Keep, Part, Reduced, Sets, reduce};

/// The prices of a huge component get this many rounds, and more in an exact call.
const FEWEST_ROUNDS: usize = 150;
/// An exact call gives its prices, and its annealing, 1 / `PARTS_OF_A_STEP` of the budget of its step.
const PARTS_OF_A_STEP: u64 = 8;

/// The sizes at which the solver changes its method. Tests set them low.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    /// Branch and cut is used only up to this optimum, since it keeps a dense matrix whose side is about twice that.
    pub largest_optimum_for_lp: usize,
    /// The work that branch and cut gets on its own, before the core-guided search joins in.
    pub lp_head_start: u64,
    /// The total size from which a component takes longer to solve than the reductions before it.
    pub large_component: usize,
    /// A component of a larger total size is *huge*, and is first bounded by its prices.
    pub huge_component: usize,
    /// A huge component is searched exactly only if its bounds are then at most this far apart.
    pub widest_gap: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            largest_optimum_for_lp: 4000,
            lp_head_start: 20_000_000,
            large_component: 30_000,
            huge_component: 200_000,
            widest_gap: 30,
        }
    }
}

/// How hard to try.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Bounds in near-linear time, which need not meet.
    Quick,
    /// A proved optimum, unless a stop is requested or a huge component keeps it out of reach. The prices and the
    /// annealing of such a component get about this much work each.
    Exact(Work),
}

impl Effort {
    /// The effort for one of the exact calls in `step`. A step makes several, since each call shows further sets
    /// that are missed.
    pub fn within(step: &Step) -> Self {
        Self::Exact(Work(step.budget.0 / PARTS_OF_A_STEP))
    }
}

/// A hitting set, and a lower bound on the size of any.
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

    /// Fails if the hitting set refutes the bound.
    pub fn checked(self) -> Result<Self, Crossed> {
        Crossed::check(self.lower as u64, self.elements.len() as u64).map(|()| self)
    }
}

/// About the memory that `sets` sets over `elements` elements take, with all that [`Solver::solve`] makes of them.
pub fn bytes_to_solve(sets: usize, elements: usize, total_size: usize) -> u64 {
    (56 * sets + 40 * elements + 16 * total_size) as u64
}

/// What is known of a component, with the derivation of its bound unless that is just the caller's floor.
type Outcome = (Solution, Option<Derivation>);

/// Solves a series of similar problems, and remembers the components of the last.
pub struct Solver {
    thresholds: Thresholds,
    known: FxHashMap<Sets, Outcome>,
    /// The grounds of the last call's bound, if proofs are wanted.
    grounds: Option<Grounds>,
}

impl Solver {
    /// Components run on the current `rayon` pool.
    pub fn new(thresholds: Thresholds) -> Self {
        Self { thresholds, known: FxHashMap::default(), grounds: None }
    }

    /// The same, but it keeps the grounds of each bound if `wants_proofs`.
    pub fn proving(self, wants_proofs: bool) -> Self {
        Self { grounds: wants_proofs.then(Grounds::default), ..self }
    }

    /// The grounds of the last bound. If that bound is above the floor, they prove all of it.
    pub fn take_grounds(&mut self) -> Option<Grounds> {
        self.grounds.as_mut().map(std::mem::take)
    }

    /// The best hitting set that `effort` finds, given that none is smaller than `floor`. No set
    /// may be empty.
    pub fn solve(&mut self, sets: &Sets, floor: usize, effort: Effort, stop: &Stop) -> Result<Solution, Crossed> {
        let Reduced { forced, rest, origins: [forcing, origins] } = reduce(sets, Keep::OneOptimum, stop);
        spend(Work::moves(sets.len()) + Work::lookups(sets.total_size()));
        if let Some(grounds) = &mut self.grounds {
            *grounds = Grounds { forced: forcing.into_iter().zip(forced.iter().copied()).collect(), parts: Vec::new() };
        }
        if self.is_cut_short(&rest, stop) {
            let elements = forced.iter().copied().chain(first_fit(&rest)).sorted_unstable().collect();
            return Solution { elements, lower: forced.len().max(floor) }.checked();
        }
        let mut components = components(&rest);
        components.sort_by_key(|component| component.sets.total_size());
        // The floor, less what the other components need at most, is a lower bound for the largest.
        let (others, largest) = components.split_at(components.len().saturating_sub(1));
        let solve = |component: &Component, floor| self.solve_component(&component.sets, floor, effort, stop);
        let mut parts: Vec<Outcome> =
            others.par_iter().with_max_len(2).map(|component| solve(component, 0)).collect::<Result<_, _>>()?;
        let elsewhere = forced.len() + parts.iter().map(|(part, _)| part.elements.len()).sum::<usize>();
        parts.extend(largest.first().map(|component| solve(component, floor.saturating_sub(elsewhere))).transpose()?);

        let mut whole = Solution { lower: forced.len(), elements: forced };
        self.known.clear();
        for (component, (part, derivation)) in components.into_iter().zip(parts) {
            whole.lower += part.lower;
            whole.elements.extend(part.elements.iter().map(|&element| component.elements[element as usize]));
            if let Some((grounds, derivation)) = self.grounds.as_mut().zip(derivation.clone()) {
                let sets = component.origins.iter().map(|&set| origins[set as usize]).collect();
                grounds.parts.push(Part { sets, elements: component.elements, derivation });
            }
            self.known.insert(component.sets, (part, derivation));
        }
        whole.elements.sort_unstable();
        whole.lower = whole.lower.max(floor);
        whole.checked()
    }

    /// Turns `start` into a hitting set without any reductions, and tries for a short while to get it down to `size`.
    pub fn adjust(&self, sets: &Sets, start: &[u32], size: usize, stop: &Stop) -> Vec<u32> {
        if self.is_cut_short(sets, stop) {
            return first_fit(sets);
        }
        let sets_of = sets.transposed();
        let start = start.iter().copied().filter(|&element| (element as usize) < sets_of.len());
        LocalSearch::new(sets, &sets_of, start).run(size, patience(sets), stop)
    }

    /// Whether the reductions left much of the last problem in one piece.
    pub fn had_a_large_component(&self) -> bool {
        self.known.keys().any(|sets| sets.total_size() > self.thresholds.large_component)
    }

    /// Whether a huge problem has been stopped. There is then time for only one greedy pass.
    fn is_cut_short(&self, sets: &Sets, stop: &Stop) -> bool {
        sets.total_size() > self.thresholds.huge_component && stop.is_requested()
    }

    fn solve_component(&self, sets: &Sets, floor: usize, effort: Effort, stop: &Stop) -> Result<Outcome, Crossed> {
        // If proofs are wanted, a remembered bound that came from the floor of an earlier call is of no use, since
        // it has no derivation.
        let is_grounded = |(known, derivation): &&Outcome| {
            self.grounds.is_none() || derivation.as_ref().is_some_and(|proof| proof.bound == known.lower as u64)
        };
        let known = self.known.get(sets).filter(is_grounded);
        if let Some(known) = known.filter(|(known, _)| known.is_optimal() || effort == Effort::Quick) {
            return Ok(known.clone());
        }
        let is_huge = sets.total_size() > self.thresholds.huge_component;
        if self.is_cut_short(sets, stop) {
            return Ok((Solution { elements: first_fit(sets), lower: floor }, None));
        }
        let sets_of = sets.transposed();
        let progress = if is_huge {
            self.approach(sets, &sets_of, floor, effort, stop)
        } else {
            estimate(sets, &sets_of, floor, &Log::new(self.grounds.is_some()), stop)
        };
        let is_in_reach = !is_huge || progress.upper().saturating_sub(progress.lower()) <= self.thresholds.widest_gap;
        if effort != Effort::Quick && !progress.is_done() && is_in_reach {
            self.prove(sets, &sets_of, &progress, stop);
        }
        progress.into_solution()
    }

    /// Bounds on a huge component from its prices, and from annealing what they suggest.
    fn approach(&self, sets: &Sets, sets_of: &Sets, floor: usize, effort: Effort, stop: &Stop) -> Progress {
        let passes = if let Effort::Exact(work) = effort { work.count(Work::lookups(sets.total_size())) } else { 0 };
        let mut prices = SetPrices::new(sets, sets_of);
        let log = Log::new(self.grounds.is_some());
        let (bound, derivation) = prices.improve(FEWEST_ROUNDS + passes, &log, stop);
        let lower = bound.max(floor);
        let rounded = LocalSearch::new(sets, sets_of, prices.likely()).run(lower, patience(sets), stop);
        let progress = Progress::new(anneal(sets, sets_of, &rounded, passes, stop), log.is_on());
        progress.raise_lower(lower, derivation);
        progress
    }

    /// Races branch and cut, if its matrix is small enough, against the core-guided search. Otherwise two core-guided
    /// searches race, even on one core, since either strategy can take many times as long as the other.
    fn prove(&self, sets: &Sets, sets_of: &Sets, progress: &Progress, stop: &Stop) {
        let fits = progress.upper() <= self.thresholds.largest_optimum_for_lp;
        let mut tree = fits.then(|| BranchAndCut::new(sets, sets_of, progress));
        if tree.as_mut().is_some_and(|tree| tree.run(self.thresholds.lp_head_start, stop)) || stop.is_requested() {
            return;
        }
        let (tree, trees) = (tree.map(Mutex::new), usize::from(fits));
        let bytes_each = BYTES_PER_LITERAL * sets.total_size() as u64;
        Race { rivals: 2, cores: cores(), bytes_each }.run(stop, |number, stop| match &tree {
            Some(tree) if number == 0 => tree.lock().expect("only this racer locks it").run(u64::MAX, stop),
            _ => search_cores(sets, progress, number - trees, stop),
        });
    }
}

/// Bounds in near-linear time.
fn estimate(sets: &Sets, sets_of: &Sets, floor: usize, log: &Log, stop: &Stop) -> Progress {
    // Disjoint sets each need an element of their own.
    let packed = pack(&sets.iter().collect::<Vec<_>>(), PASSES, 0);
    let lower = packed.len().max(floor);
    let search = LocalSearch::new(sets, sets_of, std::iter::empty());
    let progress = Progress::new(search.run(lower, patience(sets), stop), log.is_on());
    let multiples = packed.iter().map(|&set| (1, Lemma::Given(set as u32)));
    progress.raise_lower(lower, log.conclude(packed.len() as u64, 1, multiples));
    progress
}

/// Returns whether the bounds have met.
fn search_cores(sets: &Sets, progress: &Progress, strategy: usize, stop: &Stop) -> bool {
    let mut search = CoreGuided::new(Strategy::numbered(strategy), Log::new(progress.wants_proofs), stop);
    let mut encode = || -> Emitted {
        (0..sets.universe() as u32).try_for_each(|element| search.soft(1, &[!chosen(element)]))?;
        sets.iter().try_for_each(|set| search.hard(&set.iter().copied().map(chosen).collect::<Vec<_>>()))
    };
    if encode().is_ok() {
        search.minimize(progress);
    }
    progress.is_done()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{is_hit, optimum, random_sets};

    const EXACT: Effort = Effort::Exact(Work::moves(100));

    #[test]
    fn every_effort_encloses_the_optimum_and_the_exact_one_finds_it() {
        let usual = Thresholds::default();
        let [race, only_cores] =
            [Thresholds { lp_head_start: 0, ..usual }, Thresholds { largest_optimum_for_lp: 0, ..usual }];
        let huge = Thresholds { huge_component: 0, ..usual };
        let mut solvers = [usual, race, only_cores, huge].map(Solver::new);
        for (number, sets) in random_sets(600, 18).into_iter().enumerate() {
            let solver = &mut solvers[number % 4];
            let optimum = optimum(&sets);
            for effort in [Effort::Quick, EXACT] {
                let solution = solver.solve(&sets, optimum / 2, effort, &Stop::default()).unwrap();
                assert!(is_hit(&sets, solution.elements.iter().map(|element| 1 << element).sum()));
                assert!(solution.lower <= optimum);
                assert!(effort == Effort::Quick || solution.is_optimal());
            }
        }
    }

    #[test]
    fn a_false_bound_is_reported() {
        for sets in random_sets(50, 12) {
            let floor = sets.universe() + 1;
            assert!(Solver::new(Thresholds::default()).solve(&sets, floor, EXACT, &Stop::default()).is_err());
        }
    }

    #[test]
    fn the_core_guided_search_proves_the_optimum() {
        for (number, sets) in random_sets(100, 17).iter().enumerate() {
            let progress = Progress::new((0..sets.universe() as u32).collect(), false);
            assert!(search_cores(sets, &progress, number, &Stop::default()));
            assert_eq!((progress.lower(), progress.upper()), (optimum(sets), optimum(sets)));
        }
    }

    #[test]
    fn a_stopped_search_still_returns_a_hitting_set() {
        let stop = Stop::default();
        stop.request();
        for (sets, huge_component) in random_sets(50, 16).into_iter().zip([0, usize::MAX].into_iter().cycle()) {
            let solution = Solver::new(Thresholds { huge_component, ..Thresholds::default() })
                .solve(&sets, 0, EXACT, &stop)
                .unwrap();
            assert!(is_hit(&sets, solution.elements.iter().map(|element| 1 << element).sum()));
            assert!(solution.lower <= optimum(&sets));
        }
    }
}
