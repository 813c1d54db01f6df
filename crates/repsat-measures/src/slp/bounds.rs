//! The lower bounds on grammars without runs that need no search.

use repsat_base::Limited;
use repsat_strings::Text;

use crate::grammar::{Counting, without_shares};
use crate::lz77::{fewest_factors, longest_factors, overlap_matters};
use crate::{Prover, Search};

/// A grammar parsing copies only what lies wholly to the left, and no such parsing has fewer
/// factors than the greedy one. A rule also at most doubles the longest length derived so far.
pub(crate) fn bound(search: &Search<'_>, text: &Text, counting: Counting) -> Limited {
    search.bound_by_delta(text)?;
    let n = text.len();
    let doubling = n.next_power_of_two().ilog2() as usize + 1;
    let report = |factors: usize| {
        search.prove_lower(factors.max(doubling) - 1 + counting.fixed_cost(text), Prover::Lz77, without_shares)
    };
    // LZ77 with overlap has no more phrases, so it gives a bound too, and it needs no further memory.
    if n >= search.settings.thresholds.shortest_text_to_condense || text.has_run_index() {
        report(text.lz77_phrases(search.overdue)?);
        if !search.can_index_plainly() || !overlap_matters(text, search.stop)? {
            return Ok(());
        }
    }
    if let Some(longest) = search.incumbent.unless_cut_off(longest_factors(text, search.overdue)) {
        report(fewest_factors(&longest));
    }
    Ok(())
}
