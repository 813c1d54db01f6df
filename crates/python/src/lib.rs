//! The library, for the Python package around it. Results and witnesses cross as JSON.

mod calls;
mod command;
mod exchange;
mod instance;
mod options;
mod reading;
mod stored;
mod text;

use std::ops::ControlFlow;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use repsat::{Measure, Progress, Report};

use calls::{attend, from_json, raise, to_json};
use text::{Text, with_symbols};

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("HARMFUL_VARIABLES", repsat::cli::HARMFUL_VARIABLES)?;
    module.add_function(wrap_pyfunction!(command::run_command, module)?)?;
    module.add("MEASURES", Vec::from_iter(Measure::ALL.iter().map(|measure| (measure.name(), measure.summary()))))?;
    module.add("WORD_FAMILIES", repsat_strings::WORD_FAMILIES)?;
    module.add_function(wrap_pyfunction!(reading::read, module)?)?;
    module.add_function(wrap_pyfunction!(reading::word, module)?)?;
    module.add_function(wrap_pyfunction!(reading::note_on_contents, module)?)?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(enumerate, module)?)?;
    module.add_function(wrap_pyfunction!(verify, module)?)?;
    module.add_function(wrap_pyfunction!(verify_certificate, module)?)?;
    module.add_function(wrap_pyfunction!(quantities, module)?)?;
    module.add_function(wrap_pyfunction!(stored::read_result, module)?)?;
    module.add_function(wrap_pyfunction!(stored::find_text, module)?)?;
    module.add_function(wrap_pyfunction!(stored::verify_result, module)?)?;
    module.add_function(wrap_pyfunction!(stored::draw, module)?)?;
    module.add_function(wrap_pyfunction!(exchange::import_witness, module)?)?;
    module.add_function(wrap_pyfunction!(exchange::export, module)?)?;
    module.add_class::<instance::Instance>()
}

/// Also returns the exception that has cut the search short, if any, so that its result is not lost.
#[pyfunction]
fn solve(
    text: Text,
    measure: &str,
    keywords: &Bound<'_, PyDict>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<(String, Option<PyErr>)> {
    let (measure, options) = options::question(measure, keywords, &text)?;
    let tell = |Progress { seconds, lower_bound, size, .. }| {
        progress.map_or(Ok(()), |progress| progress.call1((seconds, lower_bound, size)).map(drop))
    };
    let search = |options: &_, send: &dyn Fn(Progress)| {
        with_symbols!(text, |symbols| repsat::solve_watching(symbols, measure, options, send))
            .map(|report| report.to_json())
    };
    match attend(keywords, options, search, tell) {
        (Ok(report), raised) => Ok((report, raised)),
        (Err(error), raised) => Err(raised.unwrap_or_else(|| raise(error))),
    }
}

/// The report, the witnesses, and whether those are all.
#[pyfunction]
fn enumerate(text: Text, measure: &str, keywords: &Bound<'_, PyDict>, limit: usize) -> PyResult<String> {
    let (measure, options) = options::question(measure, keywords, &text)?;
    calls::interruptible(keywords, options, |options| {
        let mut witnesses = Vec::new();
        let keep = |witness| {
            // The search goes on to one witness beyond the limit, to learn whether the list is complete.
            if witnesses.len() == limit {
                return ControlFlow::Break(());
            }
            witnesses.push(witness);
            ControlFlow::Continue(())
        };
        let enumeration = with_symbols!(text, |symbols| repsat::enumerate(symbols, measure, options, keep))?;
        Ok(to_json(&(enumeration.report, witnesses, enumeration.is_complete)))
    })
}

#[pyfunction]
fn verify(text: Text, measure: &str, witness: &str, keywords: &Bound<'_, PyDict>) -> PyResult<()> {
    let ((measure, options), witness) = (options::question(measure, keywords, &text)?, from_json(witness)?);
    let check = || with_symbols!(text, |symbols| repsat::verify_with(symbols, measure, &witness, &options));
    keywords.py().detach(check).map_err(raise)
}

#[pyfunction]
fn verify_certificate(py: Python<'_>, text: Text, report: &str, path: PathBuf) -> PyResult<usize> {
    let report: Report = from_json(report)?;
    py.detach(|| with_symbols!(text, |symbols| repsat::verify_certificate(symbols, &report, path))).map_err(raise)
}

#[pyfunction]
fn quantities(text: Text, keywords: &Bound<'_, PyDict>) -> PyResult<(usize, f64, [usize; 6])> {
    let options = options::read(keywords, &text)?;
    let compute = |options: &_| with_symbols!(text, |symbols| repsat::quantities(symbols, options));
    calls::interruptible(keywords, options, compute)
        .map(|it| (it.sigma, it.delta, [it.z, it.z_e, it.r, it.chi, it.v, it.e]))
}
