//! Raising the lower bound by column generation. Each pass makes steps on the linear program, takes a bound from
//! its prices, and adds overloaded positions as new columns.

use itertools::Itertools;
use repsat_base::{Limited, Phase, Stop};

use super::argument::argument;
use super::loads::{Loads, UNIT};
use super::program::Program;
use super::rows::Rows;
use crate::{Prover, Search};

/// The steps of the program between two searches for columns.
const STEPS: usize = 100;

/// A position becomes a column if its load exceeds a whole mark by this much.
const OVERLOAD: u32 = UNIT / 200;
/// One search adds at most half as many columns as the pool has, plus this many.
const FEW_COLUMNS: usize = 100;

/// The program is solved once making its prices admissible takes at most 1 / `LITTLE` off their sum.
const LITTLE: u64 = 4000;

/// The checker lists every occurrence of a priced substring, so a certificate has at most this many occurrences.
const MOST_OCCURRENCES_TO_CERTIFY: usize = 1 << 24;

/// Searches for columns at most `times` times, and reports each bound with `offset` added.
pub(super) fn raise_lower(
    search: &Search<'_>,
    rows: &Rows<'_>,
    program: &mut Program,
    (times, offset): (usize, usize),
    stop: &Stop,
) -> Limited {
    let phase = Phase::begin("pricing the substrings", times.saturating_mul(rows.size()));
    let mut rng = fastrand::Rng::with_seed(program.len() as u64);
    let total = |prices: &[u32]| prices.iter().map(|&price| u64::from(price)).sum::<u64>();
    for _ in 0..times {
        program.improve(rows, STEPS, stop)?;
        let proposed = program.prices.iter().map(|price| (price * UNIT as f32) as u32).collect_vec();
        let (hoped, loads) = (total(&proposed), Loads::new(rows, proposed, stop)?);
        let (prices, columns) =
            (loads.admissible(), loads.overloaded(UNIT + OVERLOAD, program.len() / 2 + FEW_COLUMNS, &mut rng));
        let is_solved = hoped.abs_diff(total(&prices)) <= hoped / LITTLE;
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
