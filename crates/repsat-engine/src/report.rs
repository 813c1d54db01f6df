//! A result, as `--json` prints it. `docs/formats.md` specifies the fields.

use repsat_base::{Cutoff, Moment, resources};
use repsat_measures::{
    Contribution, Encoding, Findings, Measure, Obstacle, Parameters, Problem, Proof, Prover, Restrictions, Witness,
};
use repsat_strings::Spelling;
use repsat_wcnf::FormulaSize;
use serde::{Deserialize, Serialize};

use crate::{Error, Input, Source, Start};

pub(crate) const FORMAT: u64 = 1;

/// What a result shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The witness is a smallest one. If the result [is restricted](Report::is_restricted), it is smallest among the
    /// witnesses that meet the restrictions.
    Optimal,
    /// The witness is valid, and the lower bound is below its size.
    Bounded,
    /// No witness meets the restrictions.
    Infeasible,
    /// There is neither a witness nor a proof that none exists.
    Unknown,
}

impl std::fmt::Display for Status {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

/// What ended a search before it had its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit.
    TimeLimit,
    /// The memory limit.
    MemoryLimit,
    /// A signal, or the caller.
    Interrupt,
    /// The formula would not have fitted in memory.
    FormulaTooLarge,
    /// Without a time limit: the bounds hardly moved any more, and no proof was in reach.
    Stalled,
}

impl std::fmt::Display for StopReason {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::TimeLimit => "the time limit was reached",
            Self::MemoryLimit => "the memory limit was reached",
            Self::Interrupt => "the search was interrupted",
            Self::FormulaTooLarge => "the formula would not fit in memory",
            Self::Stalled => "the bounds have stalled",
        })
    }
}

/// Which text a result is about.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct InputRecord {
    /// The file's name without its folder, the word, `stdin` or `text`.
    pub name: String,
    /// The SHA-256 of the symbols that were measured, in hexadecimal.
    pub sha256: String,
    /// The number of distinct symbols.
    pub alphabet_size: usize,
    /// What the symbols stand for.
    #[doc(hidden)]
    pub spelling: Spelling,
    /// How to read the text again.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// The text itself if it is short. Each symbol is stored as the character with that code point.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl InputRecord {
    /// A result holds its text up to this length, so that it can be drawn on its own.
    const LONGEST_TEXT: usize = 4096;

    fn new(Input { name, text, source, .. }: &Input) -> Self {
        let characters = || text.iter().map(char::from_u32).collect();
        Self {
            name: name.clone(),
            sha256: text.sha256(),
            alphabet_size: text.alphabet().len(),
            spelling: text.spelling(),
            source: source.clone(),
            text: (text.len() <= Self::LONGEST_TEXT).then(characters).flatten(),
        }
    }
}

/// A checked witness, a proved lower bound, and how they were found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub format: u64,
    /// What was measured.
    pub measure: Measure,
    /// For a k-attractor, k.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_length: Option<usize>,
    /// For a joint assembly index, the symbol between the records.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub separator: Option<u32>,
    /// For the smallest grammar, what each rule costs besides its length, unless that is 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rule_cost: Option<usize>,
    /// The length of the text.
    pub n: usize,
    /// What the result shows.
    pub status: Status,
    /// This is only for readers of the JSON. Earlier releases did not write it, so our own code goes by
    /// `restrictions`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    restricted: bool,
    /// The size of the witness.
    pub size: Option<usize>,
    /// For a grammar, the most steps from its last rule down to a terminal rule or a symbol.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub height: Option<usize>,
    /// No witness that has the required positions is smaller.
    pub lower_bound: usize,
    /// On whose word the lower bound, or infeasibility, rests.
    pub proof: Proof,
    /// The method that gave it, unless the result is from a release that did not say.
    #[serde(default)]
    pub prover: Option<Prover>,
    /// The file with a proof of the lower bound, if one was written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
    /// The best witness that the search was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub started_from: Option<Start>,
    /// What ended the search early.
    pub stopped_by: Option<StopReason>,
    /// If a phase was left out for want of memory, the limit under which it would have begun.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub memory_needed_bytes: Option<u64>,
    /// The text.
    pub input: InputRecord,
    /// Which witnesses counted.
    #[serde(default, skip_serializing_if = "Restrictions::is_empty")]
    pub restrictions: Restrictions,
    /// `builtin`, or the name of the external solver.
    pub solver: String,
    /// The encoding that was asked for.
    pub encoding: Encoding,
    /// The size of the formula, if a whole one was built.
    pub formula: Option<FormulaSize>,
    /// Wall-clock time.
    pub seconds: f64,
    /// The part of that time before the formula was ready for a solver; 0 if none was built.
    pub preparation_seconds: f64,
    /// Processor time of the call or the command, with that of an external solver.
    pub cpu_seconds: f64,
    /// The most memory that this process or a child has held.
    pub peak_memory_bytes: u64,
    /// What each method of the search has cost and gained, in the order in which they began.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub workers: Vec<Contribution>,
    /// The release that wrote the result.
    pub version: String,
    /// The attractor, scheme or grammar.
    pub witness: Option<Witness>,
}

/// What a result records besides the findings.
pub(crate) struct Circumstances<'a> {
    pub input: &'a Input,
    pub problem: Problem,
    pub encoding: Encoding,
    pub restrictions: &'a Restrictions,
    pub solver: String,
    pub started: Moment,
}

impl Report {
    /// Fails if the search met a fault. A witness that misses the size asked for is left out.
    pub(crate) fn new(
        findings: Findings,
        stopped_by: Option<StopReason>,
        circumstances: Circumstances<'_>,
    ) -> Result<Self, Error> {
        let Circumstances { input, problem, encoding, restrictions, solver, started } = circumstances;
        if let Some(fault) = findings.fault {
            return Err(Error::check(fault));
        }
        let size = findings.upper.filter(|&size| restrictions.size.is_none_or(|goal| goal.is_met_by(size)));
        let witness = findings.witness.filter(|_| size.is_some());
        let status = match size {
            Some(size) if size == findings.lower => Status::Optimal,
            Some(_) => Status::Bounded,
            None if findings.is_infeasible => Status::Infeasible,
            None => Status::Unknown,
        };
        let is_answered =
            matches!(status, Status::Optimal | Status::Infeasible) || size.is_some() && restrictions.size.is_some();
        let mut workers = findings.workers;
        workers.iter_mut().for_each(|worker| worker.cpu_seconds = milliseconds(worker.cpu_seconds));
        Ok(Self {
            format: FORMAT,
            measure: problem.measure(),
            max_length: problem.max_length(),
            separator: problem.parameters().separator,
            rule_cost: problem.parameters().rule_cost,
            n: input.text.len(),
            status,
            restricted: restrictions.has_positions(),
            size,
            height: witness.as_ref().and_then(Witness::height),
            lower_bound: findings.lower,
            proof: findings.prover.proof(),
            prover: Some(findings.prover),
            certificate: None,
            started_from: None,
            stopped_by: stopped_by.filter(|_| !is_answered),
            memory_needed_bytes: match findings.obstacle {
                Some(Obstacle::NoRoom(needed)) if !is_answered => Some(needed),
                _ => None,
            },
            input: InputRecord::new(input),
            restrictions: restrictions.clone(),
            solver,
            encoding,
            formula: findings.formula,
            seconds: milliseconds(started.elapsed().as_secs_f64()),
            preparation_seconds: findings
                .formula_ready
                .map_or(0.0, |ready| milliseconds(ready.since(started).as_secs_f64())),
            cpu_seconds: milliseconds(resources::cpu_seconds()),
            peak_memory_bytes: resources::peak(),
            workers,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            witness,
        })
    }

    /// Whether marks were required or forbidden. The measure itself may then be below both bounds.
    pub fn is_restricted(&self) -> bool {
        self.restrictions.has_positions()
    }

    /// What was minimised.
    #[doc(hidden)]
    pub fn problem(&self) -> Problem {
        let Self { measure, max_length, separator, rule_cost, .. } = *self;
        Problem::new(measure, Parameters { max_length, separator, rule_cost }).unwrap_or(measure.into())
    }

    /// Why the search ended without its answer, with the memory that it lacked.
    #[doc(hidden)]
    pub fn shortfall(&self) -> Option<String> {
        let lacked = self.memory_needed_bytes.map(|needed| Cutoff::NoRoom { needed }.to_string());
        Some(self.stopped_by?.to_string())
            .into_iter()
            .chain(lacked)
            .reduce(|reason, lacked| format!("{reason}; {lacked}"))
    }

    /// The result as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("every field has a JSON form")
    }
}

/// Rounds `seconds` to whole milliseconds.
fn milliseconds(seconds: f64) -> f64 {
    (seconds * 1e3).round() / 1e3
}
