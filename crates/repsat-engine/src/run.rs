//! Solving any WCNF or CNF file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::{Arc, OnceLock};

use repsat_base::Stop;
use repsat_maxsat::external::{Ending, Failure, Program};
use repsat_maxsat::{BestModel, Bounds, INFEASIBLE, embedded};
use repsat_proof::{Conclusion, write_veripb};
use repsat_wcnf::{
    Answer, Claim, ClauseSource, Dialect, Evaluation, Format, Formula, FormulaSize, Halted, Model, ReadError, Reader,
    Tee, Verdict, Watched, audit,
};

use crate::options::solver_name;
use crate::output::CompressedFile;
use crate::supervisor::Supervisor;
use crate::{Error, ErrorKind, Options, StopReason, open};

/// What a solver found, after its model has been checked.
#[derive(Debug)]
pub struct Run {
    /// `builtin`, or the name of the external solver.
    pub solver: String,
    /// The answer.
    pub verdict: Verdict,
    /// What ended the run early.
    pub stopped_by: Option<StopReason>,
    /// How many variables the header declares, or else the highest.
    pub variables: u32,
    /// Whether the question was only if the clauses of a CNF file can all hold.
    pub is_cnf: bool,
    /// How an external solver ended, if it did so by itself.
    pub exit_status: Option<ExitStatus>,
}

impl Run {
    /// The `s` line, and the exit code that the MaxSAT Evaluation wants with it.
    pub fn claim(&self) -> (&'static str, u8) {
        match self.verdict {
            Verdict::Unknown | Verdict::AtLeast(_) => ("UNKNOWN", 0),
            Verdict::Unsatisfiable => ("UNSATISFIABLE", 20),
            Verdict::Model { optimal: true, .. } if !self.is_cnf => ("OPTIMUM FOUND", 30),
            Verdict::Model { .. } => ("SATISFIABLE", 10),
        }
    }
}

/// The `s`, `o` and `v` lines in the current form of the MaxSAT Evaluation. Without an optimum, a `c LB` line gives
/// the lower bound.
impl fmt::Display for Run {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "c repsat solver {}", self.solver.escape_debug())?;
        if self.verdict.lower() > 0 && !matches!(self.verdict, Verdict::Model { optimal: true, .. }) {
            writeln!(formatter, "c LB {}", self.verdict.lower())?;
        }
        writeln!(formatter, "s {}", self.claim().0)?;
        match &self.verdict {
            Verdict::Model { model, cost, .. } => writeln!(formatter, "o {cost}\nv {}", model.to_bits(self.variables)),
            Verdict::Unknown | Verdict::AtLeast(_) | Verdict::Unsatisfiable => Ok(()),
        }
    }
}

struct Loaded {
    formula: Formula,
    size: FormulaSize,
    variables: u32,
    is_cnf: bool,
}

type Outcome = (Verdict, Option<StopReason>, Option<ExitStatus>);

/// What the worker has so far.
#[derive(Default)]
struct Shared {
    loaded: OnceLock<Loaded>,
    best: BestModel,
    /// The outcome if `best` does not tell it: that of an external solver, an error, or a formula that is too large.
    outcome: OnceLock<Result<Outcome, Error>>,
}

/// Solves the formula in the file at `path`. `watch` sees the lower and the upper bound on the cost as they close.
/// With `is_all_soft`, each clause of a CNF file is soft, with weight 1. If `options` ask for a certificate, it is a
/// VeriPB proof.
pub fn run(
    path: &Path,
    is_all_soft: bool,
    options: &Options,
    mut watch: impl FnMut(u64, Option<u64>),
) -> Result<Run, Error> {
    let supervisor = Supervisor::new(options);
    if options.certificate.is_some() && options.external_solver().is_some() {
        return Err(Error::usage("only the embedded solver writes a proof")
            .advising("an external one has flags of its own, after --"));
    }
    let proof =
        options.certificate.as_deref().map(|path| CompressedFile::create(path, supervisor.threads)).transpose()?;
    let program = options.program()?;
    let solver = solver_name(program.as_ref());
    let job =
        Job { path: path.to_owned(), is_all_soft, program, cores: supervisor.threads, stop: supervisor.stop.clone() };
    let best = if proof.is_some() { BestModel::with_proofs() } else { BestModel::default() };
    let shared = Arc::new(Shared { best, ..Shared::default() });
    let for_worker = Arc::clone(&shared);
    let limit = supervisor.run(
        move || {
            if let Some(outcome) = job.work(&for_worker).transpose() {
                for_worker.outcome.get_or_init(|| outcome);
            }
        },
        || {
            let [lower, upper] =
                [shared.best.lower(), shared.best.upper()].map(|cost| (cost != INFEASIBLE).then_some(cost));
            lower.into_iter().for_each(|lower| watch(lower, upper));
            shared.best.have_met()
        },
    )?;
    let (verdict, obstacle, exit_status) = match (shared.outcome.get(), shared.loaded.get()) {
        (Some(outcome), _) => outcome.clone()?,
        (None, Some(loaded)) => (audit_embedded(&shared.best, &loaded.formula)?, None, None),
        (None, None) => (Verdict::Unknown, None, None),
    };
    let (variables, is_cnf) = shared.loaded.get().map_or((0, false), |loaded| (loaded.variables, loaded.is_cnf));
    if let Some(file) = proof {
        let unread =
            || Error::new(ErrorKind::Interrupted, "the instance was not read, so there is no proof").stopped_by(limit);
        let Loaded { formula, .. } = shared.loaded.get().ok_or_else(unread)?;
        let model = if let Verdict::Model { model, cost, .. } = &verdict { Some((model, *cost)) } else { None };
        let conclusion = Conclusion { is_cnf, derivation: shared.best.take_derivation(), model, variables };
        file.write(|output| write_veripb(output, formula, &conclusion))?;
    }
    Ok(Run { solver, verdict, stopped_by: limit.or(obstacle), variables, is_cnf, exit_status })
}

struct Job {
    path: PathBuf,
    is_all_soft: bool,
    program: Option<Program>,
    cores: usize,
    stop: Stop,
}

impl Job {
    fn work(&self, shared: &Shared) -> Result<Option<Outcome>, Error> {
        let Some(loaded) = self.load()? else { return Ok(None) };
        let Loaded { formula, size, .. } = shared.loaded.get_or_init(|| loaded);
        if let Some(program) = &self.program {
            let (verdict, ending) =
                program.solve(formula, size, self.stop.memory_limit(), &self.stop).map_err(|error| {
                    match error.failure {
                        Failure::OnlyCnf => Error::usage(error).advising("ask with --at-most K"),
                        Failure::Scratch(_) => Error::usage(error),
                        _ => Error::check(error),
                    }
                })?;
            let status = if let Ending::Exited(status) = ending { Some(status) } else { None };
            return Ok(Some((verdict, (ending == Ending::OutOfMemory).then_some(StopReason::MemoryLimit), status)));
        }
        let bytes_each = embedded::bytes_to_solve(size);
        if bytes_each > self.stop.memory_limit() {
            return Ok(Some((Verdict::Unknown, Some(StopReason::FormulaTooLarge), None)));
        }
        embedded::minimize(formula, self.cores, bytes_each, &shared.best, &self.stop);
        Ok(None)
    }

    /// Returns `None` if a stop came first.
    fn load(&self) -> Result<Option<Loaded>, Error> {
        let unreadable = |cause| Error::unreadable(&self.path, cause);
        let mut reader = Reader::new(open(&self.path)?).map_err(unreadable)?;
        if self.is_all_soft {
            reader = reader
                .with_all_soft()
                .ok_or_else(|| Error::unreadable(&self.path, "it is no CNF file, so it has its own weights"))?;
        }
        let header = repsat_measures::Header::parse(reader.comments()).ok().filter(|_| !self.is_all_soft);
        let Dialect { format, declared, .. } = reader.dialect();
        let (mut formula, mut size) = (Formula::default(), FormulaSize::default());
        let go_on = |_| if self.stop.is_requested() { Err(Halted) } else { Ok(()) };
        match reader.read_into(&mut Watched::new(&mut Tee(&mut formula, &mut size), go_on)) {
            Err(ReadError::Halted) => return Ok(None),
            read => read.map_err(unreadable)?,
        }
        if let Some(header) = header {
            crate::decode::ensure_whole(&self.path, &header, &size)?;
        }
        let variables = declared.map_or(size.variables, |(variables, _)| variables as u32);
        Ok(Some(Loaded { formula, size, variables, is_cnf: format == Format::Cnf && !self.is_all_soft }))
    }
}

/// The embedded solver's model is checked like any other.
fn audit_embedded(best: &BestModel, formula: &Formula) -> Result<Verdict, Error> {
    let lower = best.lower();
    let (model, cost) = best.best().map_err(Error::check)?.unzip();
    let claim = match cost {
        Some(cost) if cost == lower => Claim::Optimum,
        Some(_) => Claim::Satisfiable,
        None if lower == INFEASIBLE => Claim::Unsatisfiable,
        None if lower > 0 => return Ok(Verdict::AtLeast(lower)),
        None => return Ok(Verdict::Unknown),
    };
    let answer = Answer { claim, cost, lower, model, ..Answer::default() };
    let no_model = Model::default();
    let mut evaluation = Evaluation::new(answer.model.as_ref().unwrap_or(&no_model));
    formula.emit(&mut evaluation).expect("an evaluation never halts");
    audit(&answer, &evaluation).map_err(Error::check)
}
