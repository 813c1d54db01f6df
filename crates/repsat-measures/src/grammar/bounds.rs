//! Bounds on g that need no search.

use repsat_maxsat::Stop;
use repsat_strings::Text;

use super::annealing::Annealing;
use super::re_pair::re_pair;
use super::sources::longest_factors;
use crate::{Proof, Rule, Search, Witness};

/// How much work annealing gets per occurrence of a repeat, and how much at most.
pub(crate) struct Patience(u64, u64);

/// A few hundredths of a second.
pub(crate) const BRIEFLY: Patience = Patience(20, 2_000_000);
/// A few tenths.
pub(crate) const AT_LENGTH: Patience = Patience(20_000, 30_000_000);

pub(crate) fn bound(search: &Search<'_>) {
    let n = search.text.len();
    // A grammar parsing copies only what lies wholly to the left, and no such parsing has fewer
    // factors than the greedy one. A rule also at most doubles the longest length derived so far.
    let longest = longest_factors(search.index());
    let greedy = std::iter::successors(Some(0), |&start| longest.get(start).map(|length| start + length)).count() - 1;
    let doubling = n.next_power_of_two().ilog2() as usize + usize::from(n > 0);
    search.incumbent.raise_lower(greedy.max(doubling) + super::size_offset(search.text), Proof::Bounds);
    search.incumbent.offer(Witness::Grammar(re_pair(search.text, search.stop)));
    improve(search, BRIEFLY, search.stop);
}

/// Anneals the best grammar so far.
pub(crate) fn improve(search: &Search<'_>, patience: Patience, stop: &Stop) {
    let Some(Witness::Grammar(rules)) = search.incumbent.findings().witness.clone() else { return };
    if let Some(annealed) = anneal(search.text, &rules, patience, stop) {
        search.incumbent.offer(Witness::Grammar(annealed));
    }
}

/// A grammar near `rules` that may be smaller, unless the text has too many repeats or none.
pub(crate) fn anneal(text: &Text, rules: &[Rule], Patience(each, most): Patience, stop: &Stop) -> Option<Vec<Rule>> {
    let mut annealing = Annealing::new(text, rules, stop)?;
    Some(annealing.run(most.min(each * annealing.size()), stop))
}
