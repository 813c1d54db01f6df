//! Bounds on γ, and closing them without a formula.

use repsat_hitting::Effort;
use repsat_strings::PreviousFactors;

use crate::covers::{Covers, LazySolver};
use crate::{Proof, Search, Witness};

/// Proofs are wasted while many covers are still to come: they begin when a round misses fewer
/// than one cover for this many positions.
const EXACT_BELOW: usize = 200;

/// The leftmost occurrence of a substring cannot lie inside a copy, so it contains the last
/// position of some LZ77 phrase.
fn offer_lz77(search: &Search<'_>) {
    let factors = PreviousFactors::new(search.index());
    let ends = factors.lz77().map(|(start, factor)| start + factor.length.max(1) as usize - 1);
    search.incumbent.offer(Witness::Attractor(ends.collect()));
}

/// Makes quick rounds until they miss little, and then exact ones if `most_effort` allows.
pub(super) fn search(search: &Search<'_>, most_effort: Effort) {
    offer_lz77(search);
    if search.stop.is_requested() {
        return;
    }
    let covers = Covers::of_positions(search.index());
    let mut solver = LazySolver::new(covers, search.restrictions, search.settings.threads, &search.settings.thresholds);
    let mut effort = Effort::Quick;
    while !search.stop.is_requested() {
        let proof = if effort == Effort::Quick { Proof::Bounds } else { Proof::Builtin };
        let round = match solver.round(effort, search.stop) {
            Ok(round) => round,
            Err(unsolved) => return unsolved.report(search.incumbent, proof),
        };
        search.incumbent.raise_lower(round.solution.lower, proof);
        let (size, missed) = (round.solution.elements.len(), round.missed.len());
        // Completing and checking take about as long as a round, so they wait for a real gain.
        if missed == 0 || size + 4 * missed < search.upper() || search.stop.is_requested() {
            let marks = match solver.complete(round, search.stop) {
                Ok(marks) => marks,
                Err(unsolved) => return unsolved.report(search.incumbent, proof),
            };
            search.incumbent.offer(Witness::Attractor(marks.into_iter().map(|mark| mark as usize).collect()));
        }
        if missed == 0 && effort == most_effort {
            return;
        }
        if missed <= size / EXACT_BELOW {
            effort = most_effort;
        }
    }
}
