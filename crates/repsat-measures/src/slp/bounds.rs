//! Bounds on g that need no search.

use repsat_maxsat::Stop;

use super::annealing::Annealing;
use super::re_pair::re_pair;
use super::sources::longest_factors;
use crate::{Proof, Search, Witness};

pub(super) fn bound(search: &Search<'_>) {
    let n = search.text.len();
    // A grammar parsing copies only what lies wholly to the left, and no such parsing has fewer
    // factors than the greedy one. A rule also at most doubles the longest length derived so far.
    let longest = longest_factors(search.index());
    let greedy =
        std::iter::successors(Some(0), |&start| longest.get(start).map(|length| start + length))
            .count()
            - 1;
    let doubling = n.next_power_of_two().ilog2() as usize + usize::from(n > 0);
    search
        .incumbent
        .raise_lower(greedy.max(doubling) + super::size_offset(search.text), Proof::Bounds);
    search.incumbent.offer(re_pair(search.text, search.stop));
    anneal(search, 20, 2_000_000, search.stop);
}

/// Improves the best grammar, with `work_each` per occurrence of a repeat but `most_work` at most.
pub(super) fn anneal(search: &Search<'_>, work_each: u64, most_work: u64, stop: &Stop) {
    let Some(Witness::Grammar(rules)) = search.incumbent.findings().witness.clone() else { return };
    if let Some(mut annealing) = Annealing::new(search.text, &rules, stop) {
        let work = most_work.min(work_each * annealing.size());
        search.incumbent.offer(annealing.run(work, stop));
    }
}
