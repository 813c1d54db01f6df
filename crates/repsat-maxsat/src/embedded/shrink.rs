//! Making a core smaller (core minimization).

use repsat_wcnf::Lit;

use super::{Outcome, Sat};

/// All attempts on one core together may take this many times the conflicts of one.
const ATTEMPTS: u64 = 20;

/// Drops each literal of a core if the rest can be shown to be a core within `conflicts_each` conflicts.
pub(super) fn shrink(sat: &mut Sat, mut untried: Vec<Lit>, conflicts_each: u32) -> Vec<Lit> {
    let end = sat.conflicts() + ATTEMPTS * u64::from(conflicts_each);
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
