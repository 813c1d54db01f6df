//! Solvers that are programs of their own.

mod catalogue;
mod probe;
mod process;
mod profile;
mod trial;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use nix::sys::signal::Signal;
use repsat_base::{Compression, Compressor, Moment, Stop};
use repsat_wcnf::{
    Answer, AnswerError, AuditError, Claim, ClauseSource, Evaluation, Format, FormulaSize, Halted, Model, Tidy,
    Verdict, Watched, Writer, audit,
};

pub use catalogue::{Catalogue, CatalogueError};
pub use process::{Ending, Sandbox, suspend_programs_during, tail};
pub use profile::Profile;

/// What `{time}` says without a limit. Solvers count milliseconds in 32 bits.
const NO_TIME_LIMIT: u64 = 2_000_000;

/// A formula with more literals than this is compressed, if the solver can read that.
const PLAIN_LITERALS: u64 = 50_000_000;

/// An installed solver and how to call it.
#[derive(Debug, Clone)]
pub struct Program {
    /// What the solver is called and what it reads.
    pub profile: Profile,
    /// The executable.
    pub path: PathBuf,
    /// These are passed after the profile's arguments.
    pub extra_arguments: Vec<OsString>,
    /// The placeholder `{time}` is the number of seconds until this moment.
    pub deadline: Option<Moment>,
    /// The value of the placeholder `{threads}`.
    pub threads: usize,
    /// The value of the placeholder `{seed}`.
    pub seed: u32,
}

/// A run that gave nothing to rely on.
#[derive(Debug, thiserror::Error)]
#[error("solver {name}: {failure}")]
pub struct SolverError {
    name: String,
    /// What went wrong.
    pub failure: Failure,
}

/// The ways in which a run fails.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Failure {
    #[error("cannot use a temporary folder in {folder:?}: {0}", folder = std::env::temp_dir())]
    Scratch(#[from] io::Error),
    #[error("cannot start {path:?}: {cause}")]
    Start { path: PathBuf, cause: io::Error },
    #[error("it reads only CNF, but this formula has soft clauses")]
    OnlyCnf,
    #[error("it gave no answer ({ending}); {complaint}")]
    Silent { ending: ExitStatus, complaint: String },
    #[error("it crashed ({ending}); {complaint}")]
    Crashed { ending: ExitStatus, complaint: String },
    #[error(transparent)]
    Unreadable(#[from] AnswerError),
    #[error(transparent)]
    Wrong(#[from] AuditError),
}

impl Program {
    /// Whether the solver can minimise, rather than only decide.
    pub fn minimizes(&self) -> bool {
        self.profile.reads.iter().any(|&format| format != Format::Cnf)
    }

    /// Runs the solver on `formula` and audits its answer. A stop, or more than `memory_limit`
    /// bytes in use, ends the run and keeps the best model that it printed.
    pub fn solve(
        &self,
        formula: &dyn ClauseSource,
        size: &FormulaSize,
        memory_limit: u64,
        stop: &Stop,
    ) -> Result<(Verdict, Ending), SolverError> {
        let may_be_cnf = size.soft_clauses == 0;
        let format = if self.profile.is_guessed {
            Some(self.probe(may_be_cnf, stop))
        } else {
            self.profile.reads.iter().copied().find(|&format| may_be_cnf || format != Format::Cnf)
        };
        let attempt = |format| self.attempt(formula, size, format, memory_limit, stop);
        let outcome = format.ok_or(Failure::OnlyCnf).and_then(attempt);
        outcome.map_err(|failure| SolverError { name: self.profile.name.clone(), failure })
    }

    fn attempt(
        &self,
        formula: &dyn ClauseSource,
        size: &FormulaSize,
        format: Format,
        memory_limit: u64,
        stop: &Stop,
    ) -> Result<(Verdict, Ending), Failure> {
        let sandbox = Sandbox::new(self.profile.grace)?;
        let (tidy, mut size) = (Tidy { formula, size, needs_soft: format != Format::Cnf }, FormulaSize::default());
        if tidy.emit(&mut Watched::new(&mut size, |_| stop.check().map_err(|_| Halted))).is_err() {
            return Ok((Verdict::Unknown, Ending::Stopped));
        }
        let instance = self.write_instance(&tidy, &size, format, sandbox.folder(), stop)?;
        if stop.is_requested() {
            return Ok((Verdict::Unknown, Ending::Stopped));
        }
        let arguments = self.profile.command_line(&instance, &self.placeholders(memory_limit), &self.extra_arguments);
        let ending = sandbox.run(&self.path, arguments.into_iter(), memory_limit, stop)?;
        let mut answer = Answer::read(BufReader::new(File::open(sandbox.output())?), size.variables)?;
        let has_nothing = answer.model.is_none() && answer.claim == Claim::Unknown;
        // Solvers also say UNKNOWN to a format that they cannot read.
        let gave_up = answer.has_status_line && !self.profile.is_guessed || answer.lower > 0;
        let verdict = match ending {
            Ending::Exited(status) if has_nothing && !(gave_up && status.success()) => {
                return Err(Failure::Silent { ending: status, complaint: sandbox.complaint() });
            }
            // After a crash, nothing that the solver has printed can be relied on.
            Ending::Exited(status) if is_crash(status) => {
                return Err(Failure::Crashed { ending: status, complaint: sandbox.complaint() });
            }
            Ending::Exited(status) => {
                drop_contradicted_claim(&mut answer, status);
                judge(&answer, formula)?
            }
            Ending::Stopped | Ending::OutOfMemory => {
                let own_status = sandbox.status().filter(|&status| signal_of(status).is_none());
                own_status.into_iter().for_each(|status| drop_contradicted_claim(&mut answer, status));
                salvage(answer, formula)?
            }
        };
        Ok((verdict, ending))
    }

    /// The value of each placeholder. The limits are at least 1, since solvers read 0 as no limit.
    fn placeholders(&self, memory_limit: u64) -> [(&'static str, u64); 4] {
        let left = |deadline: Moment| deadline.since(Moment::now()).as_secs_f64().round() as u64;
        [
            ("{time}", self.deadline.map_or(NO_TIME_LIMIT, left).max(1)),
            ("{memory}", (memory_limit >> 20).clamp(1, i32::MAX as u64)),
            ("{threads}", self.threads as u64),
            ("{seed}", self.seed.into()),
        ]
    }

    /// Writes a regular file with the usual ending and one comment on top. Some solvers give a wrong answer for a
    /// pipe, another ending, or an empty file.
    fn write_instance(
        &self,
        formula: &dyn ClauseSource,
        size: &FormulaSize,
        format: Format,
        folder: &Path,
        stop: &Stop,
    ) -> io::Result<PathBuf> {
        let compression = if size.literals() > PLAIN_LITERALS { self.profile.compression } else { Compression::None };
        let ending = if format == Format::Cnf { "cnf" } else { "wcnf" };
        let path = folder.join(format!("instance.{ending}{}", compression.suffix()));
        let mut output = Compressor::new(File::create(&path)?, compression, 2)?;
        output.write_all(b"c written by repsat\n")?;
        let mut writer = Writer::new(output, format, size);
        // A halt is a stop, which the caller sees, or a write error, which `finish` returns.
        let _ =
            formula.emit(&mut Watched::new(&mut writer, |_| if stop.is_requested() { Err(Halted) } else { Ok(()) }));
        writer.finish()?.finish()?;
        Ok(path)
    }
}

/// A wrapper script reports its child's signal as 128 plus the number.
fn signal_of(status: ExitStatus) -> Option<Signal> {
    status.signal().or(status.code().map(|code| code - 128)).and_then(|number| Signal::try_from(number).ok())
}

fn is_crash(status: ExitStatus) -> bool {
    matches!(
        signal_of(status),
        Some(Signal::SIGSEGV | Signal::SIGABRT | Signal::SIGBUS | Signal::SIGFPE | Signal::SIGILL)
    )
}

/// Drops a claim of optimality or unsatisfiability unless the exit code agrees. The codes are 30 and 20, though
/// many solvers always exit with 0. A model is kept, since it can be checked.
fn drop_contradicted_claim(answer: &mut Answer, status: ExitStatus) {
    // The solver's bound is dropped too, since one that equals the cost would make the same claim.
    if answer.claim == Claim::Optimum && !matches!(status.code(), Some(0 | 30)) {
        answer.lower = 0;
    }
    answer.claim = match (answer.claim, status.code()) {
        (Claim::Optimum, Some(0 | 30)) | (Claim::Unsatisfiable, Some(0 | 20)) => answer.claim,
        (Claim::Optimum | Claim::Satisfiable, _) => Claim::Satisfiable,
        (Claim::Unsatisfiable | Claim::Unknown, _) => Claim::Unknown,
    };
}

fn judge(answer: &Answer, formula: &dyn ClauseSource) -> Result<Verdict, AuditError> {
    if answer.is_empty() {
        return Ok(Verdict::Unknown);
    }
    let no_model = Model::default();
    let mut evaluation = Evaluation::new(answer.model.as_ref().unwrap_or(&no_model));
    formula.emit(&mut evaluation).expect("the formula was emitted whole before");
    audit(answer, &evaluation)
}

/// A solver that we ended is not to blame for output that breaks off. Its last whole model
/// counts, with the cost that it really has.
fn salvage(answer: Answer, formula: &dyn ClauseSource) -> Result<Verdict, AuditError> {
    let only = |model| Answer { model, lower: answer.lower, ..Answer::default() };
    match judge(&answer, formula) {
        Err(AuditError::NoModel) => judge(&only(None), formula),
        Err(AuditError::WrongCost { claimed, cost }) if claimed < cost => judge(&only(answer.model), formula),
        Err(AuditError::CutOff { .. } | AuditError::OtherInstance { .. }) => {
            judge(&only(answer.earlier_model), formula)
        }
        judged => judged,
    }
}
