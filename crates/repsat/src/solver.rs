//! Solving and decoding instance files.

use std::fmt;
use std::io::BufRead;
use std::path::Path;

use repsat_engine::SolverOutput;
use repsat_wcnf::{Lit, Verdict};

use crate::metering::metered;
use crate::{Error, Options, Report, Status, StopReason};

/// What a solver found, after its model has been checked. It displays as the `s`, `o` and `v` lines
/// of the MaxSAT Evaluation.
#[derive(Debug)]
pub struct Answer(repsat_engine::Run);

impl Answer {
    /// `Optimal` or `Bounded` with a model, and `Infeasible` if the hard clauses have none.
    pub fn status(&self) -> Status {
        match self.0.verdict {
            Verdict::Model { optimal: true, .. } => Status::Optimal,
            Verdict::Model { .. } => Status::Bounded,
            Verdict::Unsatisfiable => Status::Infeasible,
            Verdict::Unknown | Verdict::AtLeast(_) => Status::Unknown,
        }
    }

    /// The weight of the soft clauses that the model falsifies.
    pub fn cost(&self) -> Option<u64> {
        if let Verdict::Model { cost, .. } = self.0.verdict { Some(cost) } else { None }
    }

    /// The true literal of each variable.
    pub fn model(&self) -> Option<Vec<i32>> {
        let Verdict::Model { model, .. } = &self.0.verdict else { return None };
        let variables = (1..=self.0.variables).map(Lit::positive);
        Some(variables.map(|variable| variable.with_value(model.holds(variable)).dimacs()).collect())
    }

    /// What ended the run early.
    pub fn stopped_by(&self) -> Option<StopReason> {
        self.0.stopped_by
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Solves any WCNF or CNF file, compressed or not, with the solver and the limits of `options`. If they name a
/// `certificate`, a VeriPB proof is written to it.
///
/// # Errors
///
/// [`Usage`](crate::ErrorKind::Usage) if the file cannot be read or the solver is not found;
/// [`Check`](crate::ErrorKind::Check) if the solver fails or is caught in a false claim.
pub fn run(instance: impl AsRef<Path>, options: &Options) -> Result<Answer, Error> {
    repsat_engine::run(instance.as_ref(), false, options, |_, _| {}).map(Answer)
}

/// Turns a solver's `output` for one of our instance files into a report with a checked witness.
///
/// # Errors
///
/// [`Usage`](crate::ErrorKind::Usage) if the file cannot be read or is not ours;
/// [`Check`](crate::ErrorKind::Check) if the output has neither a model nor a bound, a wrong model, or a
/// false claim.
pub fn decode(instance: impl AsRef<Path>, mut output: impl BufRead) -> Result<Report, Error> {
    metered(false, || Ok(repsat_engine::decode_file(instance.as_ref(), SolverOutput::Stream(&mut output))?.0))
}
