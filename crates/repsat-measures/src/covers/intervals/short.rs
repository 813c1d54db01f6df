//! The fewest marks that hit all short substrings, from the exact search on the excerpt of the contexts.
//!
//! In versions of a document, that is nearly the whole answer: the long substrings are then hit by
//! choosing in which copy each mark stands.

use repsat_base::{Limited, Stop};
use repsat_hitting::Effort;
use repsat_scheduler::Step;
use repsat_strings::Position;

use super::Marking;
use super::contexts::Contexts;
use crate::covers::{Covers, LazySolver};
use crate::enough::Halving;
use crate::{Prover, Search, Thresholds};

/// Substrings of up to this many times the reach count as short here.
const REACHES: usize = 8;

/// Reports the bound, and returns marks that hit nearly all short substrings. The bound has no certificate.
pub(crate) fn hit_short_ones(search: &Search<'_>, marking: Marking, step: &Step) -> Limited<Vec<Position>> {
    let mut thresholds = search.settings.thresholds;
    // A large component gets bounds and no exact search, whose proof the long substrings would make worthless.
    thresholds.hitting.huge_component = thresholds.hitting.large_component;
    thresholds.hitting.widest_gap = 0;
    solve(search, marking, REACHES * thresholds.reach as usize, thresholds, Effort::Exact(step.budget), &step.stop)
}

/// Reports the fewest positions that hit the substrings of up to `reach` symbols, unless the budget is spent first.
pub(crate) fn bound_by_short_ones(search: &Search<'_>, reach: usize, step: &Step) -> Limited {
    solve(search, Marking::POSITIONS, reach, search.settings.thresholds, Effort::within(step), &step.until_spent)
        .map(drop)
}

fn solve(
    search: &Search<'_>,
    Marking { inset, offset }: Marking,
    reach: usize,
    mut thresholds: Thresholds,
    exact: Effort,
    stop: &Stop,
) -> Limited<Vec<Position>> {
    let reach = reach.min(search.max_length());
    let contexts = Contexts::new(search.text, reach.max(2), stop)?;
    let (excerpt, centres) = contexts.excerpt();
    let make = if inset == 0 { Covers::of_positions } else { Covers::of_inner_boundaries };
    let mut covers = make(excerpt.index(), stop)?.up_to(Some(reach)).without_long();
    // A word that contains no centre exists only because two parts of the excerpt were joined.
    let mut cut_words = covers.missed(&stop.collect(centres.iter().flatten())?, stop)?.into_iter().peekable();
    covers.substrings.retain(|substring| cut_words.next_if_eq(substring).is_none());
    let forbidden = stop.collect((0..excerpt.len() as u32).filter(|&place| !centres.contains(place)))?;
    // The excerpt is condensed already, and its kernel would need the long substrings, which have been dropped.
    thresholds.shortest_text_to_condense = usize::MAX;
    let mut solver = LazySolver::new(covers, [Vec::new(), forbidden], &thresholds, false, stop)?;
    let (mut effort, mut halving) = (Effort::Quick, Halving::new());
    loop {
        let (prover, round) = (Prover::of_hitting_sets(effort), solver.round(effort, stop));
        search.incumbent.raise_lower(solver.lower() + offset, prover);
        let round = round.map_err(|unsolved| unsolved.report(search.incumbent, prover));
        stop.check()?;
        let Ok(round) = round else { return Ok(Vec::new()) };
        let marks = &round.solution.elements;
        if effort != Effort::Quick && !halving.goes_on(round.missed.len()) && round.is_nearly_complete() {
            return Ok(marks.iter().map(|&place| contexts.origin(centres.count_below(place))).collect());
        } else if round.is_nearly_complete() {
            effort = exact;
        }
    }
}
