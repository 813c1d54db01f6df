//! From the fractional marks of the program to whole ones.
//!
//! Few positions have a fraction of a mark, so the rows can be listed as plain sets of those. The reductions and
//! the local search for hitting sets then choose among them.

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_hitting::{Effort, Sets, Solver};
use repsat_strings::Position;

use super::rows::Rows;
use crate::Search;

/// A small subset of `candidates` that hits every row which any candidate hits.
pub(super) fn choose(
    search: &Search<'_>,
    rows: &Rows<'_>,
    candidates: &[Position],
    stop: &Stop,
) -> Limited<Vec<Position>> {
    let (mut rows_of, mut hit) = (Sets::default(), Vec::new());
    for block in stop.blocks(0..candidates.len()) {
        for &position in &candidates[block?] {
            rows.hit_by(position, |_, span| hit.push(span.row));
            hit.sort_unstable();
            rows_of.push(hit.drain(..));
        }
        stop.allow(repsat_hitting::bytes_to_solve(rows.len(), rows_of.len(), rows_of.total_size()))?;
    }
    let sets: Sets = rows_of.transposed().iter().filter(|set| !set.is_empty()).map(<[u32]>::to_vec).collect();
    drop(rows_of);
    let solution = Solver::new(search.settings.thresholds.hitting).solve(&sets, 0, Effort::Quick, stop);
    let chosen = solution.map_err(|crossed| search.incumbent.fail(crossed)).map(|solution| solution.elements);
    Ok(chosen.unwrap_or_default().into_iter().map(|candidate| candidates[candidate as usize]).collect_vec())
}
