//! The embedded MaxSAT solver: core-guided searches on CaDiCaL that race with shared bounds.

mod core_guided;
mod objective;
mod sat;
mod shrink;
mod strategy;
mod sum;
mod tracer;

pub use core_guided::CoreGuided;
pub use sat::{Outcome, Sat};
pub use strategy::Strategy;

use repsat_base::Stop;
use repsat_proof::Log;
use repsat_scheduler::Race;
use repsat_wcnf::{ClauseSource, FormulaSize, Lit};

use crate::Bounds;

/// About how many bytes one search takes per literal of the formula, learned clauses included.
pub const BYTES_PER_LITERAL: u64 = 80;

/// About how much memory one search takes. Each holds its own copy of the formula.
pub fn bytes_to_solve(size: &FormulaSize) -> u64 {
    size.literals().saturating_mul(BYTES_PER_LITERAL).saturating_add(4 * u64::from(size.variables))
}

/// Searches until the bounds meet or `stop` is requested. Each of the `cores` beyond the first runs a further
/// search, which takes `bytes_each`, while memory is plentiful. One core gives the same result each time.
pub fn minimize(formula: &dyn ClauseSource, cores: usize, bytes_each: u64, bounds: &dyn Bounds, stop: &Stop) {
    Race { rivals: 1, cores, bytes_each }
        .run(stop, |number, stop| search(formula, Strategy::numbered(number), Vec::new(), bounds, stop));
}

/// One racer of [`minimize`], which starts from the literals of a good model in `hint`. Returns
/// whether the bounds have met.
pub fn search(
    formula: &dyn ClauseSource,
    strategy: Strategy,
    hint: Vec<Lit>,
    bounds: &dyn Bounds,
    stop: &Stop,
) -> bool {
    let mut search = CoreGuided::new(strategy, Log::new(bounds.wants_proofs()), stop);
    if formula.emit(&mut search).is_ok() {
        search.prefer(hint);
        search.offer_any_model(bounds);
        search.minimize(bounds);
    }
    bounds.have_met()
}
