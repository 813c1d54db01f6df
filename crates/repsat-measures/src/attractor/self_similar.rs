//! The workers for γ of a long text with a tiny attractor, such as a morphic word.
//!
//! The covers of such a text hold nearly all positions, so the hitting-set problem is as large as the text. But the
//! text has few distinct short substrings, which give a lower bound from a small problem. A witness can be found by
//! zooming, one range of lengths at a time.

use repsat_base::Cutoff;
use repsat_scheduler::{Moves, Next, Step, Worker};

use super::workers::offer;
use crate::Search;
use crate::covers::{Covers, Zooming, bound_by_short_ones};

/// Both workers end once their problem is no longer this many times smaller than the text.
const SAVING: usize = 16;

/// Bounds γ from below by the substrings up to some length, which doubles whenever that problem is solved.
pub(super) fn short_covers<'a>(search: &'a Search<'a>) -> Worker<'a> {
    let mut reach = 2;
    let step = move |step: &Step| {
        while is_much_smaller(search, reach) {
            match bound_by_short_ones(search, reach, step) {
                Err(Cutoff::Stopped) => return Ok(Next::Again),
                bounded => bounded?,
            }
            reach *= 2;
        }
        Ok(Next::Done)
    };
    Worker::heuristic("short-covers", Moves::Lower, step).without_certificates().when(|| applies(search))
}

/// Finds witnesses by zooming. The windows double in width after each step that ends within its budget.
pub(super) fn zooming<'a>(search: &'a Search<'a>) -> Worker<'a> {
    let (mut known, mut width) = (None, 2);
    let step = move |step: &Step| {
        let covers = || Covers::of_positions(search.text.index_within(&step.stop)?, &step.stop);
        let make = || Zooming::new(covers()?.up_to(Some(search.max_length())), &step.stop);
        let zooming = known.take().map_or_else(make, Ok)?;
        let marks = known.insert(zooming).marks(width as u32, search.settings.thresholds.hitting, step)?;
        offer(search, marks);
        width *= if step.until_spent.is_requested() { 1 } else { 2 };
        Ok(if is_much_smaller(search, width) { Next::Again } else { Next::Done })
    };
    Worker::heuristic("zooming", Moves::Upper, step).when(|| applies(search))
}

/// Whether a problem with `positions` positions for each mark is small enough to be worth solving in place of the
/// whole.
fn is_much_smaller(search: &Search<'_>, positions: usize) -> bool {
    search.upper() <= search.text.len() / (positions * SAVING)
}

fn applies(search: &Search<'_>) -> bool {
    !search.is_brief() && search.has_small_witness() && is_much_smaller(search, 2) && search.can_index_plainly()
}
