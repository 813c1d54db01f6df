//! Running each job in a process of its own, so that a crash costs one job.

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use itertools::Itertools;
use repsat_base::Stop;
use repsat_engine::{Error, Report};
use repsat_maxsat::external::{Ending, Sandbox};

use super::record::Record;
use super::{Attempt, Counted, Folder, Job, Outcome, Task};

/// How long a job has to print its bounds between SIGTERM and SIGKILL. Slurm's own default is 30 s.
const GRACE: Duration = Duration::from_secs(25);
/// A job keeps to its own limits. It is ended from outside only this long after its time limit, or at twice its
/// memory limit plus these bytes.
const SPARE_SECONDS: f64 = 30.0;
const SPARE_BYTES: u64 = 512 << 20;

/// If Slurm sends no early signal, running out of wall time looks like any other interruption. After this many
/// interruptions in a row, the next counts as running out of time.
const MOST_INTERRUPTIONS: usize = 2;

const SIGINT: i32 = 2;
const SIGKILL: i32 = 9;
const SIGTERM: i32 = 15;

/// What keeps a job from having a record, through no fault of its own.
enum Obstacle {
    /// The batch folder or the temporary folder has failed, as it would for every other job.
    Folder(Error),
    /// An input or a solver is missing here.
    Machine(Error),
}

impl From<Error> for Obstacle {
    fn from(error: Error) -> Self {
        Self::Folder(error)
    }
}

/// Runs tasks and writes their records.
pub struct Worker<'a> {
    /// Where the records go.
    pub folder: &'a Folder,
    /// The `repsat` program.
    pub executable: &'a Path,
    /// Makes running jobs save their bounds, and starts no further ones.
    pub stop: &'a Stop,
    /// In an array task, this is requested along with `stop` when the task's time is nearly up.
    pub wall_time: Option<&'a Stop>,
}

impl Worker<'_> {
    /// Runs `tasks` on `workers` threads, and tells `progress` how each ended, or `None` if another process has
    /// taken it. Stops at the first record that cannot be written. A job that this machine cannot run gets no
    /// record, and the call fails once the others are done.
    pub fn run(
        &self,
        tasks: &[Task],
        workers: usize,
        progress: &(dyn Fn(&Job, Option<Outcome>) + Sync),
    ) -> Result<(), Error> {
        let (pending, stop) = (Mutex::new(tasks.iter()), self.stop.child());
        let next = || pending.lock().expect("no worker panics").next().filter(|_| !stop.is_requested());
        let unfit = Mutex::new(Vec::new());
        let is_first = AtomicBool::new(true);
        let attempt = |task: &Task| match self.attempt(task, is_first.load(Ordering::Relaxed), &stop) {
            Ok(outcome) => {
                is_first.fetch_and(outcome.is_none(), Ordering::Relaxed);
                progress(&task.job, outcome);
                Ok(())
            }
            Err(Obstacle::Machine(error)) => {
                unfit.lock().expect("no worker panics").push(error);
                Ok(())
            }
            Err(Obstacle::Folder(error)) => Err(error),
        };
        let work = || std::iter::from_fn(next).try_for_each(attempt).inspect_err(|_| stop.request());
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..workers.min(tasks.len())).map(|_| scope.spawn(work)).collect();
            threads.into_iter().try_for_each(|thread| thread.join().expect("no worker panics"))
        })?;
        match unfit.into_inner().expect("no worker panics").as_slice() {
            [] => Ok(()),
            all @ [first, ..] => {
                Err(Error::usage(format!("{} jobs cannot run on this machine, and stay pending: {first}", all.len())))
            }
        }
    }

    /// Runs one task, unless another process has it. `is_first` says that it gets all the time of its array task,
    /// so that running out of that counts as its own time limit.
    fn attempt(
        &self,
        Task { job, ended_attempts, .. }: &Task,
        is_first: bool,
        stop: &Stop,
    ) -> Result<Option<Outcome>, Obstacle> {
        let Some(_claim) = self.folder.claim(&job.id)? else { return Ok(None) };
        let attempts = self.folder.attempts_of(&job.id)?;
        if Attempt::any_optimal(&attempts) || Attempt::count_ended(&attempts) > *ended_attempts {
            return Ok(None);
        }
        let mut record = self.execute(job, &attempts, stop)?;
        let interruptions = attempts.iter().rev().take_while(|attempt| attempt.outcome == Outcome::Interrupted).count();
        let is_out_of_time = |wall_time: &Stop| wall_time.is_requested() || interruptions >= MOST_INTERRUPTIONS;
        if record.outcome == Outcome::Interrupted && is_first && self.wall_time.is_some_and(is_out_of_time) {
            (record.outcome, record.message) = (Outcome::Time, Some("its Slurm task ran out of time".into()));
        }
        if record.outcome == Outcome::Error {
            job.check_machine().map_err(Obstacle::Machine)?;
        }
        if record.outcome != Outcome::Interrupted || record.report.is_some() {
            self.folder.add_record(&record)?;
        }
        Ok(Some(record.outcome))
    }

    /// The arguments that start a job from the best witness and the best bound so far. A direct job gets none,
    /// since it measures its solver alone.
    fn starting_from(&self, job: &Job, attempts: &[Attempt]) -> Vec<OsString> {
        let useful = attempts.iter().filter(|attempt| attempt.size.is_some() && !job.direct);
        let best =
            [useful.clone().min_by_key(|attempt| attempt.size), useful.max_by_key(|attempt| attempt.lower_bound)];
        let files = best.into_iter().flatten().map(|attempt| &attempt.file).dedup();
        files.flat_map(|file| ["--start-from".into(), self.folder.root().join(file).into()]).collect()
    }

    fn naming(&self, certificate: &str) -> [OsString; 2] {
        ["--certificate".into(), self.folder.root().join(certificate).into()]
    }

    /// What `repsat verify` says, unless a stop came first. A certificate that is not accepted is removed.
    fn verify(&self, result: &Path, certificate: &str, stop: &Stop) -> Result<Option<Result<(), String>>, Error> {
        let sandbox = Sandbox::new(GRACE).map_err(scratch)?;
        // The job has written the certificate itself, so the check may take as long as it needs.
        let arguments =
            ["verify".into(), result.into(), "--time-limit=365d".into()].into_iter().chain(self.naming(certificate));
        let verdict = match sandbox.run(self.executable, arguments, u64::MAX, stop).map_err(Error::usage)? {
            Ending::Exited(status) if status.success() => return Ok(Some(Ok(()))),
            Ending::Exited(status) if !stop.is_requested() => Some(Err(format!("{status}; {}", sandbox.complaint()))),
            _ => None,
        };
        // If this fails, the file does no harm, since no record names it.
        let _ = std::fs::remove_file(self.folder.root().join(certificate));
        Ok(verdict)
    }

    /// Fails only for what is no fault of the job's, and so must not be recorded against it.
    fn execute<'j>(&self, job: &'j Job, attempts: &[Attempt], stop: &Stop) -> Result<Record<'j>, Error> {
        let sandbox = Sandbox::new(GRACE).map_err(scratch)?;
        let overdue = job
            .limits
            .time
            .map_or(stop.child(), |seconds| stop.child_within(Duration::from_secs_f64(seconds + SPARE_SECONDS)));
        let memory_limit =
            job.limits.memory.map_or(u64::MAX, |bytes| bytes.saturating_mul(2).saturating_add(SPARE_BYTES));
        let certificate = job.certificate.then(|| self.folder.new_certificate(&job.id)).transpose()?;
        let arguments = job
            .arguments()
            .into_iter()
            .chain(self.starting_from(job, attempts))
            .chain(certificate.iter().flat_map(|file| self.naming(file)));
        let ending = sandbox.run(self.executable, arguments, memory_limit, &overdue).map_err(Error::usage)?;
        let printed = std::fs::read(sandbox.output()).map_err(scratch)?;
        let report: Option<Report> = serde_json::from_slice(&printed).ok();
        if report.is_none() {
            // A full disk would also have cut off the job's output, so that is ruled out before the job is blamed.
            std::fs::write(sandbox.output().with_extension("probe"), [0; 1 << 16]).map_err(scratch)?;
        }
        let failure = |outcome, message: String| Ok(Record::new(job, outcome, Some(message), None));
        let imposed = match ending {
            Ending::OutOfMemory => Some(Outcome::Memory),
            Ending::Stopped if stop.is_requested() => Some(Outcome::Interrupted),
            Ending::Stopped => Some(Outcome::Time),
            Ending::Exited(_) => None,
        };
        match (report, ending) {
            (None, _) if let Ok(counted) = serde_json::from_slice::<Counted>(&printed) => {
                Ok(counted.into_record(job, imposed))
            }
            (Some(report), _) if report.input.sha256 != job.sha256 => Ok(Record::of_changed_input(job)),
            (Some(mut report), _) => {
                report.certificate = None;
                if let Some(file) = certificate {
                    match self.verify(&sandbox.output(), &file, stop)? {
                        Some(Ok(())) => report.certificate = Some(file),
                        Some(Err(complaint)) => return failure(Outcome::Error, complaint),
                        None => return failure(Outcome::Interrupted, "the certificate was not checked".into()),
                    }
                }
                let outcome = Some(Outcome::of(&report))
                    .filter(|&own| own != Outcome::Interrupted)
                    .or(imposed)
                    .unwrap_or(Outcome::Interrupted);
                Ok(Record::new(
                    job,
                    outcome,
                    (outcome == Outcome::Error).then(|| "the solver gave up".to_owned()),
                    Some(report),
                ))
            }
            (None, Ending::Exited(status)) => match status.signal() {
                // Slurm signals every process of a job, so the job can die before we hear of it.
                _ if stop.is_requested() => failure(Outcome::Interrupted, status.to_string()),
                Some(SIGINT | SIGTERM) => failure(Outcome::Interrupted, status.to_string()),
                Some(SIGKILL) => {
                    failure(Outcome::Memory, "killed by SIGKILL, as by a system that is out of memory".into())
                }
                _ => failure(Outcome::Error, format!("{status}; {}", sandbox.complaint())),
            },
            (None, _) => failure(imposed.unwrap_or(Outcome::Error), "it was ended before it printed a result".into()),
        }
    }
}

fn scratch(cause: std::io::Error) -> Error {
    Error::unwritable(format_args!("in {}", std::env::temp_dir().display()), &cause)
}
