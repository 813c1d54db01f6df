//! Giving a report the processor time of its own call. The command reports that of the whole process instead.

use repsat_base::processor::Meter;
use repsat_base::resources::cpu_time_of_children;

use crate::{Error, Report};

pub(crate) fn metered(runs_a_program: bool, call: impl FnOnce() -> Result<Report, Error>) -> Result<Report, Error> {
    let (meter, children_before) = (Meter::start(), cpu_time_of_children());
    let mut report = call()?;
    // The system keeps only one total for all child processes. So it is counted only if this call can have started
    // one.
    let children = if runs_a_program { cpu_time_of_children() - children_before } else { Default::default() };
    report.cpu_seconds = ((meter.elapsed() + children).as_secs_f64() * 1e3).round() / 1e3;
    Ok(report)
}
