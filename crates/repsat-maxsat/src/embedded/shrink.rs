//! Making a core smaller.

use repsat_wcnf::Lit;

use super::{Outcome, Sat};

/// Drops each literal of `core` that the rest can be shown to do without, in at most
/// `conflicts_each` conflicts, until the attempts have taken `conflicts_in_all`.
pub(super) fn shrink(
    sat: &mut Sat,
    mut untried: Vec<Lit>,
    conflicts_each: u32,
    conflicts_in_all: u64,
) -> Vec<Lit> {
    let end = sat.conflicts() + conflicts_in_all;
    let mut needed = Vec::new();
    while needed.len() + untried.len() > 1 && sat.conflicts() < end && !sat.is_stopped() {
        let Some(candidate) = untried.pop() else { break };
        let others = needed.iter().chain(&untried).map(|&lit| !lit);
        if sat.solve(others, Some(conflicts_each)) == Outcome::Unsatisfiable {
            untried.retain(|&lit| sat.failed(!lit));
            needed.retain(|&lit: &Lit| sat.failed(!lit));
        } else {
            needed.push(candidate);
        }
    }
    untried.extend(needed.into_iter().rev());
    untried
}
