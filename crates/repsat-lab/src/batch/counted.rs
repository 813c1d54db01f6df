//! The result of a job whose quantity takes one pass, such as δ or z.

use repsat_base::{Moment, resources};
use repsat_engine::{Error, Options, StopReason, supervise};
use repsat_strings::Text;
use serde::{Deserialize, Serialize};

use super::record::Record;
use super::{Job, Outcome};
use crate::quantity::Quantity;

/// What the job's process prints, and its record keeps.
#[derive(Serialize, Deserialize)]
pub struct Counted {
    /// The hash of the symbols that were read.
    sha256: String,
    /// There is none if a limit came first.
    value: Option<f64>,
    stopped_by: Option<StopReason>,
    seconds: f64,
    cpu_seconds: f64,
    peak_memory_bytes: u64,
}

impl Counted {
    /// Computes `quantity` within the limits of `options`.
    pub fn new(quantity: Quantity, text: &Text, options: &Options) -> Result<Self, Error> {
        let started = Moment::now();
        let (fraction, reason) = supervise(options, |stop| quantity.of(text, stop).ok())?;
        Ok(Self {
            sha256: text.sha256(),
            value: fraction.map(|(numerator, denominator)| numerator / denominator),
            // If nothing requested a stop, some step did not fit in memory.
            stopped_by: fraction.is_none().then(|| reason.unwrap_or(StopReason::MemoryLimit)),
            seconds: started.elapsed().as_millis() as f64 / 1e3,
            cpu_seconds: resources::cpu_seconds(),
            peak_memory_bytes: resources::peak(),
        })
    }

    /// `imposed` says why the job was ended from outside, if it was.
    pub(super) fn into_record(self, job: &Job, imposed: Option<Outcome>) -> Record<'_> {
        let outcome = match self.stopped_by {
            _ if self.sha256 != job.sha256 => return Record::of_changed_input(job),
            None => Outcome::Optimal,
            Some(StopReason::TimeLimit) => Outcome::Time,
            Some(StopReason::Interrupt) => imposed.unwrap_or(Outcome::Interrupted),
            Some(_) => Outcome::Memory,
        };
        let message = self.stopped_by.map(|reason| reason.to_string());
        Record { counted: Some(self), ..Record::new(job, outcome, message, None) }
    }
}
