//! Making cores smaller (core minimization).
//!
//! An attempt that finds a model has few conflicts, but assigns every variable. On an easy formula such attempts would
//! take most of the time, so shrinking gets no more work than the rest of the search has had.

use repsat_wcnf::Lit;

use super::{Outcome, Sat};

/// All attempts on one core together may take this many times the conflicts of one.
const ATTEMPTS: u64 = 20;

/// Shrinks the cores of one search.
#[derive(Default)]
pub(super) struct Shrinker {
    /// The solver's ticks that have gone into shrinking.
    ticks: usize,
}

impl Shrinker {
    /// Drops each literal of a core if the rest can be shown to be a core within `conflicts_each` conflicts.
    pub fn shrink(&mut self, sat: &mut Sat, mut untried: Vec<Lit>, conflicts_each: u32) -> Vec<Lit> {
        let (end, other_ticks) = (sat.conflicts() + ATTEMPTS * u64::from(conflicts_each), sat.ticks() - self.ticks);
        let mut needed = Vec::new();
        while needed.len() + untried.len() > 1 && sat.conflicts() < end && self.ticks < other_ticks && !sat.is_stopped()
        {
            let Some(candidate) = untried.pop() else { break };
            let others = needed.iter().chain(&untried).map(|&lit| !lit);
            if sat.solve(others, Some(conflicts_each)) == Outcome::Unsatisfiable {
                untried.retain(|&lit| sat.failed(!lit));
                needed.retain(|&lit: &Lit| sat.failed(!lit));
            } else {
                needed.push(candidate);
            }
            self.ticks = sat.ticks() - other_ticks;
        }
        untried.extend(needed.into_iter().rev());
        untried
    }
}

#[cfg(test)]
mod tests {
    use repsat_base::Stop;
    use repsat_proof::{Lemma, Log};

    use super::*;

    #[test]
    fn shrinking_stops_at_the_work_of_the_search_and_goes_on_after_more() {
        let mut sat = Sat::new(0, Log::new(false), &Stop::default());
        let lits = Vec::from_iter((1..=200).map(|variable| sat.fresh(Lit::positive(variable))));
        let (core, rest) = lits.split_at(20);
        sat.add(&core[..19], Lemma::Unlogged);
        rest.windows(3).for_each(|clause| sat.add(clause, Lemma::Unlogged));
        let (mut shrinker, padded) = (Shrinker::default(), [&core[19..], &core[..19]].concat());
        for (calls, length) in [(1, 20), (100, 19)] {
            (0..calls).for_each(|_| assert_eq!(sat.solve([], None), Outcome::Satisfiable));
            assert_eq!(shrinker.shrink(&mut sat, padded.clone(), 10).len(), length);
        }
    }
}
