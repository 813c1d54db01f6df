//! Finding smallest witnesses.

use std::ops::ControlFlow;

use repsat_engine::{Input, Listed};

use crate::metering::metered;
use crate::{Error, Measure, Options, Progress, Report, Status, StopReason, Witness, to_input, to_problem};

/// Computes `measure` for a text of bytes, characters or integers.
///
/// The witness in the report has been checked. If a limit of `options` is reached, the report
/// holds the best witness and lower bound so far.
///
/// # Errors
///
/// [`Usage`](crate::ErrorKind::Usage) if the text has more symbols than the measure takes or the options cannot be followed;
/// [`Check`](crate::ErrorKind::Check) if a solver fails or is caught in a false claim.
pub fn solve<S: Copy + Into<u32>>(text: &[S], measure: Measure, options: &Options) -> Result<Report, Error> {
    solve_watching(text, measure, options, |_| {})
}

/// The same, and tells `watch` the bounds when they have changed. The last call has the final ones.
///
/// `watch` runs on the calling thread, which also keeps the limits, so it should return quickly. To
/// end the search, it can set [`Options::interrupt`].
///
/// # Errors
///
/// As for [`solve`].
pub fn solve_watching<S: Copy + Into<u32>>(
    text: &[S],
    measure: Measure,
    options: &Options,
    watch: impl FnMut(Progress),
) -> Result<Report, Error> {
    search(&to_input(text, options)?, measure, options, watch)
}

fn search(input: &Input, measure: Measure, options: &Options, watch: impl FnMut(Progress)) -> Result<Report, Error> {
    metered(options.solver.is_some(), || repsat_engine::solve(input, to_problem(measure, options)?, options, watch))
}

/// How an enumeration ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Enumeration {
    /// The report of the search for the optimum. Unless it is optimal, no witness was visited.
    pub report: Report,
    /// Whether there are no further witnesses.
    pub is_complete: bool,
    /// The limit that ended it, if any.
    pub stopped_by: Option<StopReason>,
}

/// Hands `visit` a smallest witness for each set of marks that has one, until it breaks.
///
/// A mark is a position of an attractor, or the start of a phrase or of a leaf of a grammar's partial
/// parse tree. This builds a whole formula, so it suits short texts.
///
/// # Errors
///
/// As for [`solve`], and [`Usage`](crate::ErrorKind::Usage) if the restrictions ask for a size.
pub fn enumerate<S: Copy + Into<u32>>(
    text: &[S],
    measure: Measure,
    options: &Options,
    mut visit: impl FnMut(Witness) -> ControlFlow<()>,
) -> Result<Enumeration, Error> {
    if options.restrictions.size.is_some() {
        return Err(Error::usage("an enumeration is of the smallest witnesses, so it takes no size"));
    }
    let input = to_input(text, options)?;
    let report = search(&input, measure, options, |_| {})?;
    if report.status != Status::Optimal {
        return Ok(Enumeration {
            is_complete: report.status == Status::Infeasible,
            stopped_by: report.stopped_by,
            report,
        });
    }
    let listed = repsat_engine::enumerate(&input, &report, options, |witness| Ok(visit(witness)))?;
    let stopped_by = if let Listed::Some(reason) = listed { reason } else { None };
    Ok(Enumeration { report, is_complete: listed == Listed::All, stopped_by })
}
