//! Whether an exact search can be expected to close the gap.

use repsat_scheduler::Prospect;

use super::Search;
use crate::SizeGoal;

impl Search<'_> {
    /// How many sizes are still in question.
    pub(crate) fn gap(&self) -> usize {
        let beyond_goal = self.restrictions.size.map_or(usize::MAX, SizeGoal::largest).saturating_add(1 + self.offset);
        self.upper().min(beyond_goal).saturating_sub(self.lower())
    }

    /// The prospects of the exact searches. They hold for all measures but γ, whose exact search can take far larger
    /// problems.
    pub(crate) fn prospect(&self) -> Prospect {
        let (thresholds, gap) = (&self.settings.thresholds, self.gap());
        let is_easy = self.text.len() <= thresholds.short_text || self.has_small_witness();
        if self.is_brief() {
            Prospect::Good
        } else if !self.can_index_plainly() {
            Prospect::None
        } else if is_easy || gap <= thresholds.narrow_gap {
            Prospect::Good
        } else if gap <= thresholds.widest_gap {
            Prospect::Slight
        } else {
            Prospect::None
        }
    }

    /// Whether the text is like a morphic word, which the exact searches can settle however long it is.
    pub(crate) fn has_small_witness(&self) -> bool {
        self.upper() <= self.settings.thresholds.small_witness
    }
}
