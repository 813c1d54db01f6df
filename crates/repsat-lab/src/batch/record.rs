//! What one attempt at a job left behind.

use repsat_engine::{Report, Status, StopReason};
use repsat_measures::{Proof, Prover};
use repsat_wcnf::FormulaSize;
use serde::{Deserialize, Serialize};

use super::{Counted, FORMAT, Job};

/// How an attempt ended, from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// With a proved optimum.
    Optimal,
    /// At the time limit, or without one when the bounds stalled.
    Time,
    /// At the memory limit, or because the formula would not fit.
    Memory,
    /// With a crash or a failed check.
    Error,
    /// By a signal from outside. The job is attempted again without being asked.
    Interrupted,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

impl Outcome {
    pub(super) fn of(report: &Report) -> Self {
        match (report.status, report.stopped_by) {
            (Status::Optimal, _) => Self::Optimal,
            (_, Some(StopReason::TimeLimit | StopReason::Stalled)) => Self::Time,
            (_, Some(StopReason::MemoryLimit | StopReason::FormulaTooLarge)) => Self::Memory,
            (_, Some(StopReason::Interrupt)) => Self::Interrupted,
            _ => Self::Error,
        }
    }
}

/// A record as it is written: a result, if there is one, with three more fields.
#[derive(Serialize)]
pub(super) struct Record<'a> {
    pub batch_format: u64,
    pub outcome: Outcome,
    pub message: Option<String>,
    pub job: &'a Job,
    #[serde(flatten)]
    pub report: Option<Report>,
    #[serde(flatten)]
    pub counted: Option<Counted>,
}

impl<'a> Record<'a> {
    pub fn new(job: &'a Job, outcome: Outcome, message: Option<String>, report: Option<Report>) -> Self {
        Self { batch_format: FORMAT, outcome, message, job, report, counted: None }
    }

    pub fn of_changed_input(job: &'a Job) -> Self {
        Self::new(job, Outcome::Error, Some("the input has changed since the study was planned".into()), None)
    }
}

/// A record as it is read: without the witness.
#[derive(Debug, Clone, Deserialize)]
#[allow(missing_docs, reason = "the fields are those of a result")]
pub struct Attempt {
    /// The file, relative to the batch folder.
    #[serde(skip)]
    pub file: String,
    pub outcome: Outcome,
    pub message: Option<String>,
    pub job: Job,
    pub size: Option<usize>,
    /// The value of a quantity that needs no search, in place of a size and a bound.
    pub value: Option<f64>,
    #[serde(default)]
    pub lower_bound: usize,
    pub proof: Option<Proof>,
    pub prover: Option<Prover>,
    /// The certificate's path, relative to the batch folder. It is named only once it has been checked.
    pub certificate: Option<String>,
    pub formula: Option<FormulaSize>,
    pub seconds: Option<f64>,
    pub cpu_seconds: Option<f64>,
    pub peak_memory_bytes: Option<u64>,
}

impl Attempt {
    /// The attempt with the smallest witness, and then the highest bound. No record is ever
    /// replaced, so a worse attempt cannot hide a better one.
    pub fn best(attempts: &[Self]) -> Option<&Self> {
        attempts.iter().min_by_key(|attempt| {
            (
                attempt.outcome != Outcome::Optimal,
                attempt.size.unwrap_or(usize::MAX),
                std::cmp::Reverse(attempt.lower_bound),
                attempt.outcome,
            )
        })
    }

    /// How many of `attempts` ran to their end.
    pub fn count_ended(attempts: &[Self]) -> usize {
        attempts.iter().filter(|attempt| attempt.outcome != Outcome::Interrupted).count()
    }

    /// The latest of them that did.
    pub fn last_ended(attempts: &[Self]) -> Option<&Self> {
        attempts.iter().rfind(|attempt| attempt.outcome != Outcome::Interrupted)
    }

    /// Whether one of `attempts` has proved the optimum.
    pub fn any_optimal(attempts: &[Self]) -> bool {
        attempts.iter().any(|attempt| attempt.outcome == Outcome::Optimal)
    }
}
