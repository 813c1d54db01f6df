//! The copies of a scheme, above a row.

use itertools::Itertools;

use super::row::Row;
use super::scene::{Anchor, COPIES, Label, SMALL_CHARACTER, Scene};
use super::{Copied, Picture};

/// The vertical distance between bars that overlap, and between notes on sources that overlap.
const LANE_HEIGHT: f64 = 7.0;
const NOTE_HEIGHT: f64 = 13.0;

/// How far above its ends an arrow of this `length` has its control points.
pub(super) fn rise(length: f64) -> f64 {
    22.0 + 4.0 * length.sqrt()
}

/// The height of such an arrow. A cubic curve rises three quarters of the way to its control points.
pub(super) fn height(length: f64) -> f64 {
    0.75 * rise(length)
}

impl Picture<'_> {
    /// Draws an arrow from each copy to a bar over its source. If the source is out of sight, the copy gets a note
    /// with its position instead. Returns whether there is such a note.
    pub(super) fn arrows(&self, scene: &mut Scene, row: &Row<'_>, copies: &[Copied]) -> bool {
        let in_sight = copies.iter().zip(COPIES.iter().cycle()).filter(|(copy, _)| self.meets(&copy.phrase));
        let in_sight = in_sight.map(|(copy, colours)| (self.clip(copy), colours));
        let (near, far): (Vec<_>, Vec<_>) = in_sight.partition(|(copy, _)| self.shows(&copy.source));
        let note = |copy: &Copied| (row.x(copy.phrase.start) + 2.0, self.number(copy.source.start).to_string());
        let notes = far.iter().map(|(copy, _)| note(copy)).collect_vec();
        let note_lanes = lanes(notes.iter().map(|(x, note)| (*x, x + SMALL_CHARACTER * (note.len() + 1) as f64)));
        let bar_lanes = lanes(near.iter().map(|(copy, _)| (row.x(copy.source.start), row.x(copy.source.end))));
        let count = |lanes: &[usize]| lanes.iter().max().map_or(0.0, |&last| last as f64 + 1.0);
        let length = |copy: &Copied| (row.middle(&copy.phrase) - row.middle(&copy.source)).abs();
        let highest = near.iter().map(|(copy, _)| height(length(copy)) + 6.0).fold(0.0, f64::max);
        let for_notes = NOTE_HEIGHT * count(&note_lanes);
        scene.top += highest + LANE_HEIGHT * count(&bar_lanes) + for_notes;
        let (top, above_notes) = (scene.top, scene.top - for_notes);
        for ((x, note), lane) in notes.into_iter().zip(note_lanes) {
            scene.right = scene.right.max(x + SMALL_CHARACTER * note.len() as f64);
            scene.label((x, top - 5.0 - NOTE_HEIGHT * lane as f64), Anchor::Start, Label::Note(note));
        }
        for ((copy, &(colour, _)), lane) in near.into_iter().zip(bar_lanes) {
            let (left, right) = (row.x(copy.source.start), row.x(copy.source.end));
            let (bar_top, inset) = (above_notes - 9.0 - LANE_HEIGHT * lane as f64, ((right - left) / 4.0).min(2.0));
            scene.rectangle((left + inset, bar_top), ((right - left - 2.0 * inset).max(1.0), 3.5), colour, None);
            scene.arrow(
                (row.middle(&copy.phrase), top),
                (row.middle(&copy.source), bar_top),
                rise(length(&copy)),
                colour,
            );
        }
        !far.is_empty()
    }

    /// The part of a copy whose phrase is in the window.
    fn clip(&self, Copied { phrase, source }: &Copied) -> Copied {
        let (start, end) = (phrase.start.max(self.window().start), phrase.end.min(self.window().end));
        Copied { phrase: start..end, source: source.start + (start - phrase.start)..source.end - (phrase.end - end) }
    }
}

/// For each interval, the lowest lane in which it meets no other.
fn lanes(intervals: impl Iterator<Item = (f64, f64)>) -> Vec<usize> {
    let from_the_left = intervals.enumerate().sorted_by(|a, b| a.1.0.total_cmp(&b.1.0));
    let (mut lanes, mut lane_ends) = (vec![0; from_the_left.len()], Vec::new());
    for (number, (left, right)) in from_the_left {
        lanes[number] = lane_ends.iter().position(|&end| end <= left).unwrap_or(lane_ends.len());
        lane_ends.resize(lane_ends.len().max(lanes[number] + 1), 0.0);
        lane_ends[lanes[number]] = right;
    }
    lanes
}
