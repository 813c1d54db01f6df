//! What annealing needs of a scheme, however that is stored.

use std::ops::Range;

use repsat_base::Stop;
use repsat_scheduler::Work;
use repsat_strings::Text;

use crate::Phrase;

/// How far a position is from the one that it copies.
pub(super) type Shift = isize;

/// The shift of a position that copies nothing.
pub(super) const LITERAL: Shift = 0;

/// Positions that are to be copied with one shift.
pub(super) type Edit = (Range<usize>, Shift);

/// This many steps along the references take about as long as proposing a move.
pub(super) const CHEAP_STEPS: usize = 64;

/// What rules out cycles is rebuilt once the edits have touched it this many times over, or made it this many times
/// as large.
pub(super) const WEAR: usize = 4;

/// A scheme that refuses any change which would close a cycle. Neighbours with one shift are one phrase.
pub(super) trait References {
    /// The work of a sweep over this many phrases and positions.
    fn work_of_a_sweep(phrases: usize, positions: usize) -> Work;

    fn phrase_count(&self) -> usize;

    /// The phrase that holds `position`, and its shift.
    fn phrase_at(&self, position: usize) -> (Range<usize>, Shift);

    /// The parts of `range` that lie in one phrase each.
    fn pieces(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + '_;

    /// About how many steps it takes to make `edits`.
    fn cost(&self, edits: &[Edit]) -> usize;

    /// Makes the disjoint `edits`, unless they close a cycle or it takes more than `steps` to tell.
    fn try_edits(&mut self, edits: &[Edit], steps: usize) -> bool;

    /// Rebuilds the heights or times that rule out cycles, if edits have made the cycle check slow.
    fn tidy(&mut self, stop: &Stop);

    /// A further limit on the steps of the cycle check, for `edits` that save no phrase.
    fn most_steps_without_a_gain(_edits: &[Edit]) -> usize {
        usize::MAX
    }

    fn shift(&self, position: usize) -> Shift {
        self.phrase_at(position).1
    }

    fn phrase_start(&self, position: usize) -> usize {
        self.phrase_at(position).0.start
    }

    fn phrase_end(&self, position: usize) -> usize {
        self.phrase_at(position).0.end
    }

    /// Whether a phrase starts at `position`, which must lie in the text.
    fn is_boundary(&self, position: usize) -> bool {
        self.phrase_start(position) == position
    }

    fn phrases(&self, text: &Text) -> Vec<Phrase> {
        let phrase = |piece: Range<usize>| match piece.len() {
            1 => Phrase::Literal { symbol: text.at(piece.start) },
            length => Phrase::Copy { source: shifted(piece.start, self.shift(piece.start)), length },
        };
        self.pieces(0..text.len()).map(phrase).collect()
    }
}

pub(super) fn shifted(position: usize, shift: Shift) -> usize {
    position.wrapping_add_signed(shift)
}
