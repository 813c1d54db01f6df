//! From a text to a result.

use std::sync::Arc;

use repsat_base::Stop;
use repsat_measures::{
    Encoding, Findings, Incumbent, LONGEST_TEXT_FOR_EVERY_METHOD, Obstacle, Problem, Prover, Search, Settings,
};
use repsat_strings::Text;

use crate::certificate::{ensure_certifiable, write_certificate};
use crate::options::solver_name;
use crate::output::CompressedFile;
use crate::report::Circumstances;
use crate::saving::while_saving;
use crate::start::start_from;
use crate::supervisor::Supervisor;
use crate::{Error, Input, Options, Report, StopReason};

/// For this long after a limit, the trivial witness may still be made if there is no other, and a grammar may still
/// be balanced.
const LAST_WITNESS: std::time::Duration = std::time::Duration::from_millis(1500);

/// The bounds at some moment of a search.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the search began.
    pub seconds: f64,
    /// No witness is smaller.
    pub lower_bound: usize,
    /// The size of the best witness, even if it misses a size that is asked for.
    pub size: Option<usize>,
    /// The worker that last moved a bound.
    pub worker: Option<&'static str>,
    /// A formula of at least this many literals was found not to fit in memory.
    #[doc(hidden)]
    pub unfit_literals: Option<u64>,
}

/// Computes the optimum of `problem`, or bounds on it if a limit is reached. `watch` sees the bounds when they
/// have changed, on the calling thread.
pub fn solve(input: &Input, problem: Problem, options: &Options, watch: impl FnMut(Progress)) -> Result<Report, Error> {
    solve_and_save(input, problem, options, watch, None)
}

/// The same as `solve`. Now and then, `save` is called on another thread with the result that an interrupt would
/// give, if that has a witness and has changed.
pub fn solve_and_save(
    input: &Input,
    problem: Problem,
    options: &Options,
    mut watch: impl FnMut(Progress),
    save: Option<&(dyn Fn(&Report) + Sync)>,
) -> Result<Report, Error> {
    let (supervisor, problem) = (Supervisor::new(options), input.question(problem)?);
    ensure_length(input.text.len(), problem, options)?;
    problem.ensure_encoding(options.encoding).map_err(Error::usage)?;
    ensure_workers(&options.without, problem)?;
    let restrictions = &options.restrictions;
    restrictions.validate(input.text.len()).map_err(Error::usage)?;
    let begin = |path| ensure_certifiable(options).and_then(|()| CompressedFile::create(path, supervisor.threads));
    let certificate = options.certificate.as_deref().map(begin).transpose()?;
    let settings = settings(options, &supervisor)?;
    let solver = solver_name(settings.program.as_ref());

    let incumbent = Arc::new(
        Incumbent::new(input.text.clone(), problem, restrictions.clone(), &supervisor.stop)
            .finishing_by(&supervisor.overdue)
            .certifying(certificate.is_some()),
    );
    let (started_from, inherited_proof) = start_from(&options.start_from, problem, &incumbent)?;
    let shared = Arc::clone(&incumbent);
    let mut seen = None;
    let mut look = || {
        let findings = incumbent.findings();
        let unfit_literals =
            if let Some(Obstacle::FormulaTooLarge(literals)) = findings.obstacle { Some(literals) } else { None };
        let now @ (lower_bound, size, _) = (findings.lower, findings.upper, unfit_literals);
        drop(findings);
        if seen.replace(now) != Some(now) {
            let (seconds, worker) = (supervisor.started.elapsed().as_secs_f64(), incumbent.ledger.last_mover());
            watch(Progress { seconds, lower_bound, size, worker, unfit_literals });
        }
        incumbent.is_settled()
    };
    let (encoding, started) = (options.encoding, supervisor.started);
    let conclude = |findings: Findings, limit: Option<StopReason>| {
        let (stopped_by, solver) = (limit.or(findings.obstacle.map(obstacle_reason)), solver.clone());
        let mut report = Report::new(
            findings,
            stopped_by,
            Circumstances { input, problem, encoding, restrictions, solver, started },
        )?;
        if report.prover == Some(Prover::EarlierResult) {
            report.proof = inherited_proof.unwrap_or(report.proof);
        }
        report.started_from = started_from;
        Ok::<_, Error>(report)
    };
    let work = move || {
        // The result needs the hash in any case. For a long text there would be no time to compute it after the
        // limit.
        shared.text().sha256();
        Search::new(&shared, &settings).run();
    };
    let limit = match save {
        None => supervisor.run(work, &mut look),
        Some(save) => {
            let save = |so_far| {
                let report = conclude(so_far, Some(StopReason::Interrupt));
                report.iter().filter(|report| report.witness.is_some()).for_each(save);
            };
            while_saving(&incumbent, save, || supervisor.run(work, &mut look))
        }
    }?;
    if !look() {
        let last_call = supervisor.last_call(LAST_WITNESS);
        crate::on_own_threads(input.text.len(), || incumbent.offer_trivial(&last_call))?;
        look();
    }

    let mut findings = incumbent.close();
    if let Some(refusal @ Obstacle::TooVaried(_)) = findings.obstacle.filter(|_| findings.witness.is_none()) {
        return Err(Error::usage(refusal).advising("take a part with --prefix"));
    }
    let time_left = limit.map_or_else(Stop::default, |_| supervisor.last_call(LAST_WITNESS));
    balance(&mut findings, problem, &input.text, &time_left.child_below(supervisor.stop.memory_limit()))?;
    let argument = findings.argument.take();
    let mut report = conclude(findings, limit)?;
    if let Some(file) = certificate {
        write_certificate(file, &report, argument)?;
        report.certificate = options.certificate.as_ref().map(|path| path.to_string_lossy().into_owned());
    }
    Ok(report)
}

/// Reduces the height of the witness if it is a grammar. If a limit is reached, the witness stays as it is.
pub(crate) fn balance(findings: &mut Findings, problem: Problem, text: &Text, stop: &Stop) -> Result<(), Error> {
    let Some(witness) = &mut findings.witness else { return Ok(()) };
    let lower = witness.balanced(problem, text, stop);
    if let Some(lower) = lower.map_err(|flaw| Error::check(format!("a balanced grammar failed its check: {flaw}")))? {
        *witness = lower;
    }
    Ok(())
}

/// Fails if a text of `n` symbols is too long for `problem`, or for the way in which `options` ask to solve it.
pub fn ensure_length(n: usize, problem: Problem, options: &Options) -> Result<(), Error> {
    let needs_formula = options.direct || options.encoding != Encoding::Compact || options.external_solver().is_some();
    let subject = match () {
        () if n <= LONGEST_TEXT_FOR_EVERY_METHOD => return Ok(()),
        () if !problem.takes_length(n) => problem.measure().name(),
        () if needs_formula => "a search on the whole formula",
        () if options.restrictions.has_positions() || options.restrictions.asks_exact_size() => {
            "a search for given marks or an exact size"
        }
        () if options.certificate.is_some() => "a certificate",
        () => return Ok(()),
    };
    let refusal =
        format!("{subject} takes a text of at most {LONGEST_TEXT_FOR_EVERY_METHOD} symbols, and this one has {n}");
    Err(Error::usage(refusal).advising("take a part with --prefix"))
}

/// Fails unless `problem` has a worker of each of these names.
pub fn ensure_workers(names: &[String], problem: Problem) -> Result<(), Error> {
    names.iter().try_for_each(|name| {
        let known = Search::worker_names(problem);
        if known.contains(&name.as_str()) {
            return Ok(());
        }
        Err(Error::usage(format!("unknown worker {name:?}; those of {} are {}", problem.measure(), known.join(", "))))
    })
}

pub(crate) fn settings(options: &Options, supervisor: &Supervisor) -> Result<Settings, Error> {
    let program = options.program()?;
    if let Some(program) =
        program.as_ref().filter(|program| options.restrictions.size.is_none() && !program.minimizes())
    {
        return Err(Error::usage(format!(
            "solver {} cannot minimise, so it needs a size to ask for",
            program.profile.name
        ))
        .advising("add --at-most K or --exactly K"));
    }
    Ok(Settings {
        encoding: options.encoding,
        program,
        direct: options.direct,
        threads: supervisor.threads,
        keeps_going: options.time_limit.is_some(),
        without: options.without.clone(),
        ..Settings::default()
    })
}

pub(crate) fn obstacle_reason(obstacle: Obstacle) -> StopReason {
    match obstacle {
        Obstacle::FormulaTooLarge(_) => StopReason::FormulaTooLarge,
        Obstacle::OutOfMemory | Obstacle::NoRoom(_) | Obstacle::TooVaried(_) => StopReason::MemoryLimit,
        Obstacle::Stalled => StopReason::Stalled,
    }
}
