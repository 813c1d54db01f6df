//! A formula, for Python.

use std::convert::Infallible;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use repsat::{ClauseSink, Format, Options};

use crate::calls::{interruptible, raise, to_json};
use crate::options;
use crate::text::{Text, with_symbols};

#[pyclass(frozen, module = "repsat._native")]
pub struct Instance {
    formula: repsat::Instance,
    options: Options,
    keywords: Py<PyDict>,
}

/// The hard clauses, the soft ones, and their weights.
type Lists<'py> = (Bound<'py, PyList>, Vec<Vec<i32>>, Vec<u64>);

#[pymethods]
impl Instance {
    #[new]
    fn new(text: Text, measure: &str, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (measure, options) = options::question(measure, keywords, &text)?;
        let build = |options: &_| with_symbols!(text, |symbols| repsat::Instance::new(symbols, measure, options));
        Ok(Self {
            formula: interruptible(keywords, options.clone(), build)?,
            options,
            keywords: keywords.clone().unbind(),
        })
    }

    fn size(&self) -> String {
        to_json(&self.formula.size())
    }

    fn size_offset(&self) -> usize {
        self.formula.size_offset()
    }

    fn clauses<'py>(&self, py: Python<'py>) -> PyResult<Lists<'py>> {
        let (mut clauses, hard) = (Clauses::default(), PyList::empty(py));
        py.detach(|| self.formula.emit(&mut clauses))?;
        let mut rest = &clauses.hard[..];
        for length in clauses.hard_lengths {
            hard.append(rest.split_off(..length as usize))?;
            py.check_signals()?;
        }
        Ok((hard, clauses.soft, clauses.weights))
    }

    fn save(&self, py: Python<'_>, path: PathBuf, has_old_format: bool) -> PyResult<()> {
        let format = if has_old_format { Format::WcnfOld } else { Format::Wcnf };
        interruptible(self.keywords.bind(py), self.options.clone(), |options| self.formula.save(path, format, options))
    }

    fn decode_model(&self, py: Python<'_>, model: Vec<i32>, is_optimal: bool) -> PyResult<String> {
        py.detach(|| self.formula.decode_model(&model, is_optimal).map(|report| report.to_json())).map_err(raise)
    }

    fn decode_output(&self, py: Python<'_>, output: &str) -> PyResult<String> {
        py.detach(|| self.formula.decode(output.as_bytes()).map(|report| report.to_json())).map_err(raise)
    }
}

#[derive(Default)]
struct Clauses {
    /// The literals of all hard clauses, one clause after another.
    hard: Vec<i32>,
    hard_lengths: Vec<u32>,
    soft: Vec<Vec<i32>>,
    weights: Vec<u64>,
}

impl ClauseSink for Clauses {
    type Error = Infallible;

    fn hard(&mut self, clause: &[i32]) -> Result<(), Infallible> {
        self.hard.extend_from_slice(clause);
        self.hard_lengths.push(clause.len() as u32);
        Ok(())
    }

    fn soft(&mut self, weight: u64, clause: &[i32]) -> Result<(), Infallible> {
        self.soft.push(clause.to_vec());
        self.weights.push(weight);
        Ok(())
    }
}
