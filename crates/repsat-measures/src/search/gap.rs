//! Spending the time on heuristics or on a proof, whichever can close the gap.
//!
//! The heuristics work in epochs, each twice as long as the last. Whenever one gains little, the
//! exact search gets a turn, if the gap is narrow enough for it. No decision looks at the clock, so
//! one thread gives the same result each time.

use repsat_maxsat::Stop;

use super::{Obstacle, Search};
use crate::SizeGoal;

/// An epoch gains little if it narrows the gap by at most the size of the witness over this.
const LITTLE: usize = 500;

/// The exact search's first turn, in looks at its stop request: about a second.
const FIRST_TURN: u64 = 100_000;
/// Its later turns have this many looks per unit of the epoch's effort, which takes about as long.
const LOOKS_PER_EFFORT: u64 = 1;

/// The two ways in which a measure narrows its bounds. Both report to the incumbent.
pub(crate) trait Narrowing {
    /// Works on both bounds for a time in proportion to the length of the text and to `effort`.
    fn tighten(&mut self, effort: usize);

    /// Searches until the bounds meet, `stop` is requested or an obstacle is met.
    fn prove(&mut self, stop: &Stop);
}

/// Whether the exact search can be expected to end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Prospect {
    /// It goes on for as long as it takes.
    Good,
    /// It takes turns with the heuristics.
    Slight,
    /// It is not tried, so no formula is built.
    None,
}

impl Search<'_> {
    /// Narrows the bounds until they meet, a stop is requested or, unless the settings say to keep
    /// going, they stall.
    pub(crate) fn close_gap(&self, narrowing: &mut dyn Narrowing) {
        let thresholds = &self.settings.thresholds;
        // The heuristics know nothing of required or forbidden positions.
        if self.text.len() < thresholds.shortest_text_to_tighten || self.restrictions.has_positions() {
            return narrowing.prove(self.stop);
        }
        let mut longest_turn = 0;
        for effort in std::iter::successors(Some(1_usize), |effort| Some(effort.saturating_mul(2))) {
            let gap = self.gap();
            let is_over = || self.stop.is_requested();
            let has_gained = || gap.saturating_sub(self.gap()) > self.upper() / LITTLE;
            if is_over() {
                return;
            }
            narrowing.tighten(effort);
            if has_gained() {
                continue;
            }
            let (work, prospect) = (self.text.len().saturating_mul(effort) as u64, self.prospect());
            let turn = match prospect {
                Prospect::Good if work >= thresholds.heuristic_patience => u64::MAX,
                Prospect::Good | Prospect::Slight => work.saturating_mul(LOOKS_PER_EFFORT).max(FIRST_TURN),
                Prospect::None => 0,
            };
            if turn > longest_turn && !is_over() {
                longest_turn = turn;
                narrowing.prove(&self.stop.child_for(turn));
            }
            let patience = if self.prospect() == Prospect::None {
                thresholds.heuristic_patience
            } else {
                thresholds.proof_patience
            };
            if work >= patience && !self.settings.keeps_going && !has_gained() && !is_over() {
                self.incumbent.findings().obstacle.get_or_insert(Obstacle::Stalled);
                return;
            }
        }
    }

    /// How many sizes are still in question.
    fn gap(&self) -> usize {
        let beyond_goal = self.restrictions.size.map_or(usize::MAX, SizeGoal::largest).saturating_add(1);
        self.upper().min(beyond_goal).saturating_sub(self.lower())
    }

    fn prospect(&self) -> Prospect {
        let (thresholds, gap) = (&self.settings.thresholds, self.gap());
        let is_small = self.text.len() <= thresholds.short_text || self.upper() <= thresholds.small_witness;
        if self.incumbent.findings().obstacle.is_some() {
            Prospect::None
        } else if is_small || gap <= thresholds.narrow_gap {
            Prospect::Good
        } else if gap <= thresholds.widest_gap {
            Prospect::Slight
        } else {
            Prospect::None
        }
    }
}
