//! Skipping most suffixes inside a run of the Burrows–Wheeler transform.
//!
//! A pass with a stack pays for a mispredicted branch at nearly every suffix. If only what crosses the ends of a
//! run matters, the pass needs just the run's *records*. These are the values that are no larger than all before
//! them in the run, or than all after them (prefix and suffix minima). A long run in random order has few.

use std::ops::Range;

use crate::Position;

/// Appends the places of the records of `run`, ascending. `value` gives the value at a place.
#[inline]
pub(crate) fn records(run: Range<usize>, value: impl Fn(usize) -> Position, places: &mut Vec<usize>) {
    if run.len() <= 2 {
        return places.extend(run);
    }
    let (mut least, mut turn) = (Position::MAX, run.start);
    for place in run.clone() {
        if value(place) <= least {
            std::hint::cold_path();
            (least, turn) = (value(place), place);
            places.push(place);
        }
    }
    let (mut least, from_the_left) = (Position::MAX, places.len());
    for place in (turn + 1..run.end).rev() {
        if value(place) <= least {
            std::hint::cold_path();
            least = value(place);
            places.push(place);
        }
    }
    places[from_the_left..].reverse();
}
