//! The lower bounds on g that need no search.

use crate::grammar::{longest_factors, size_offset};
use crate::{Proof, Search};

/// A grammar parsing copies only what lies wholly to the left, and no such parsing has fewer
/// factors than the greedy one. A rule also at most doubles the longest length derived so far.
pub(super) fn bound(search: &Search<'_>) {
    let n = search.text.len();
    let longest = longest_factors(search.index());
    let greedy = std::iter::successors(Some(0), |&start| longest.get(start).map(|length| start + length)).count() - 1;
    let doubling = n.next_power_of_two().ilog2() as usize + usize::from(n > 0);
    search.incumbent.raise_lower(greedy.max(doubling) + size_offset(search.text), Proof::Bounds);
}
