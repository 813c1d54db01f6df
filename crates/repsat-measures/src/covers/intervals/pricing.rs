//! Raising the lower bound by column generation. Each pass makes steps on the linear program, takes a bound from
//! its prices, and adds overloaded positions as new columns.

use itertools::Itertools;
use repsat_base::{Limited, Phase, Stop};
use repsat_scheduler::Goal;

use super::argument::argument;
use super::loads::{Loads, UNIT};
use super::program::Program;
use super::rows::Rows;
use crate::enough::NEGLIGIBLE;
use crate::{Prover, Search};

/// A round searches for columns this often at most, and makes this many steps of the program before each search.
const SEARCHES: usize = 3;
const STEPS: usize = 100;

/// The checker lists every occurrence of a priced substring, so a certificate has at most this many occurrences.
const MOST_OCCURRENCES_TO_CERTIFY: usize = 1 << 24;

/// Reports each bound with `offset` added. The searches end early once making the prices admissible costs little.
pub(super) fn raise_lower(
    search: &Search<'_>,
    rows: &Rows<'_>,
    program: &mut Program,
    offset: usize,
    stop: &Stop,
) -> Limited {
    let phase = Phase::begin("pricing the substrings", SEARCHES * rows.size());
    let mut rng = fastrand::Rng::with_seed(program.len() as u64);
    let total = |prices: &[u32]| prices.iter().map(|&price| u64::from(price)).sum::<u64>();
    for _ in 0..SEARCHES {
        program.improve(rows, STEPS, stop)?;
        let proposed = program.prices.iter().map(|price| (price * UNIT as f32) as u32).collect_vec();
        let (hoped, loads) = (total(&proposed), Loads::new(rows, proposed, stop)?);
        let overload = UNIT + (NEGLIGIBLE * UNIT as f32) as u32;
        let (prices, columns) = (loads.admissible(), loads.overloaded(overload, program.len() / 2 + 1, &mut rng));
        let is_solved = hoped.abs_diff(total(&prices)) < search.little() as u64 * u64::from(UNIT);
        report(search, rows, prices, offset);
        program.renew(columns);
        phase.advance(rows.size());
        if is_solved {
            break;
        }
    }
    Ok(())
}

/// Reports the bound of `prices`, which must be admissible. Dropping some for a certificate keeps the rest admissible.
fn report(search: &Search<'_>, rows: &Rows<'_>, prices: Vec<u32>, offset: usize) {
    let mut priced = rows.words.iter().copied().zip(prices).filter(|&(_, price)| price > 0).collect_vec();
    if search.incumbent.is_certifying {
        priced.sort_by_key(|(word, _)| word.substring.count);
        let mut room = MOST_OCCURRENCES_TO_CERTIFY;
        priced.retain(|(word, _)| room.checked_sub(word.substring.count as usize).map(|left| room = left).is_some());
    }
    let marks = priced.iter().map(|&(_, price)| u64::from(price)).sum::<u64>().div_ceil(UNIT.into());
    let argument = || Some(argument(rows.text.clone(), priced, rows.inset));
    search.incumbent.prove_lower(marks as usize + offset, Prover::Reductions, argument);
}
