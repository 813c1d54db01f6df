//! Conditions on the phrase starts that every scheme meets.
//!
//! Every chain of references ends at a literal. So in any set of positions of one symbol, at least one is a literal
//! or is copied from a position outside the set. Its phrase must then fit within the match between those two
//! positions, so phrases must start close enough on both sides. That condition is the position's *exit*. A *cut* (a
//! logic-based Benders cut) says that one of some exits holds.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::Text;

use super::sourcing::{Conflict, Span};

/// An exit holds if each of these intervals contains a phrase start. If there are several, each contains the exit's
/// position or the next one. So the exit then holds by the two boundaries of that position's phrase.
pub(super) type Exit = Vec<Range<u32>>;

/// Every scheme has one of these exits.
pub(super) struct Cut {
    pub exits: Vec<Exit>,
    pub reason: Reason,
}

/// Cuts with the same exits are equal, whatever their reasons.
impl PartialEq for Cut {
    fn eq(&self, other: &Self) -> bool {
        self.exits == other.exits
    }
}

impl Eq for Cut {}

impl Hash for Cut {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.exits.hash(state);
    }
}

/// What a checker needs to see that a cut holds.
pub(super) enum Reason {
    First,
    Cover(Span),
    Conflict(Conflict),
    /// The position of each exit.
    Trap(Vec<u32>),
}

impl Cut {
    /// One of these intervals contains a phrase start.
    pub fn within(intervals: impl IntoIterator<Item = Range<u32>>, reason: Reason) -> Self {
        Self { exits: intervals.into_iter().map(|interval| vec![interval]).collect(), reason }
    }

    /// The cut that says that some span of `conflict` has a phrase start inside.
    pub fn splitting(conflict: Conflict) -> Self {
        Self::within(conflict.joints().collect::<Vec<_>>(), Reason::Conflict(conflict))
    }

    /// The cut that says that one of the ascending positions `inside` is a literal, or is copied from a position
    /// outside them. They all have one symbol, and `same_symbol` lists every position of that.
    pub fn leaving(inside: &[u32], same_symbol: &[u32], text: &Text, stop: &Stop) -> Limited<Self> {
        debug_assert!(inside.is_sorted() && inside.iter().all(|position| same_symbol.contains(position)));
        let outside: Vec<u32> =
            same_symbol.iter().copied().filter(|position| inside.binary_search(position).is_err()).collect();
        let exit_of = |&position: &u32| stop.check().map(|()| exit(position, &outside, text));
        Ok(Self { exits: inside.iter().map(exit_of).collect::<Limited<_>>()?, reason: Reason::Trap(inside.to_vec()) })
    }
}

/// How many symbols match on each side of two positions with one symbol.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    leftward: u32,
    rightward: u32,
}

/// What it takes for the phrase around `position` to be a literal or to match at one of `targets`.
///
/// The phrase must lie within one of the longest matches, taken from left to right. So it must not pass the left
/// end of the first, nor the right end of the last, nor both the right end of one and the left end of the next.
/// Each of these conditions asks for a phrase start in one interval. An interval that holds an end of the text is
/// left out, since there is always a boundary there.
fn exit(position: u32, targets: &[u32], text: &Text) -> Exit {
    let matches = longest_matches(position as usize, targets, text);
    let after = position + 1;
    let left_ends = matches.iter().map(|found| position - found.leftward).chain([after]);
    let right_ends = [position].into_iter().chain(matches.iter().map(|found| after + found.rightward));
    let intervals = left_ends.zip(right_ends).map(|(first, last)| first..last + 1);
    intervals.filter(|interval| interval.start > 0 && interval.end as usize <= text.len()).collect()
}

/// The matches at `position` that no other contains, from left to right.
fn longest_matches(position: usize, targets: &[u32], text: &Text) -> Vec<Match> {
    const LITERAL: Match = Match { leftward: 0, rightward: 0 };
    let with = |&target: &u32| Match {
        leftward: text.matching_before(position, target as usize) as u32,
        rightward: text.matching_from(position + 1, target as usize + 1) as u32,
    };
    let mut matches: Vec<Match> = targets.iter().map(with).filter(|&found| found != LITERAL).chain([LITERAL]).collect();
    matches.sort_unstable_by(|a, b| b.cmp(a));
    matches.dedup_by(|later, kept| later.rightward <= kept.rightward);
    debug_assert!(matches.is_sorted_by(|a, b| a.leftward > b.leftward && a.rightward < b.rightward));
    matches
}

#[cfg(test)]
mod tests {
    use repsat_base::Cutoff;

    use super::*;

    /// In a long run, each exit takes time quadratic in the length.
    #[test]
    fn a_stop_is_noticed_between_the_exits_of_a_trap() {
        let (text, positions) = (Text::from_bytes(&[0; 20]).unwrap(), Vec::from_iter(0..20));
        let exits = |stop: &Stop| Cut::leaving(&positions[..10], &positions, &text, stop).map(|cut| cut.exits.len());
        assert_eq!([exits(&Stop::default()), exits(&Stop::default().child_for(5))], [Ok(10), Err(Cutoff::Stopped)]);
    }
}
