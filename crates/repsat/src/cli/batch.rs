//! `repsat batch`, and the commands that only its jobs and Slurm tasks run.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use itertools::Itertools;
use repsat_base::{Grant, Stop};
use repsat_engine::{Error, ErrorKind, Options, parse_memory, parse_time};
use repsat_lab::batch::{Counted, Experiment, Folder, Job, Limits, Outcome, Task, Worker, plan};
use repsat_lab::exhaustive::Quantity;
use repsat_lab::grid::Shard;
use repsat_lab::slurm;
use signal_hook::consts::SIGUSR1;

use super::arguments::{LimitArgs, positive};
use super::input::TextArgs;
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat batch study.toml --dry-run
  repsat batch study.toml --out runs
  repsat batch study.toml --out runs --retry --time-limit 3600 --slurm
  repsat batch study.toml --out runs --retry=error

A small study.toml:
  inputs = [\"texts/*.txt\"]
  prefixes = [{ from = 100, to = 1000, step = 100 }]
  measures = [\"attractor\", \"bms\"]
  limits = { time = 60, memory = \"4G\" }";

/// Run the jobs of an experiment file that are still missing
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Batch {
    /// The experiment file
    experiment: PathBuf,

    /// The batch folder, which keeps a record of every job
    #[arg(short, long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,

    /// List the jobs that would run
    #[arg(long)]
    dry_run: bool,

    /// Also run the jobs that ended without an optimum, or only those that ended in these ways
    #[arg(long, value_name = "time,memory,error", num_args = 0.., require_equals = true, value_delimiter = ',')]
    #[arg(default_missing_value = "time,memory,error", value_parser = failure)]
    retry: Vec<Outcome>,

    /// Submit job arrays through sbatch instead of running here
    #[arg(long, conflicts_with = "workers")]
    slurm: bool,

    /// Take only part I of N, counted from 0 or from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// How many jobs run at once [default: as many as the cores hold]
    #[arg(short = 'j', long, visible_alias = "jobs", value_name = "N", value_parser = positive)]
    workers: Option<usize>,

    /// Where relative inputs are [default: beside the experiment file]
    #[arg(long, value_name = "DIR")]
    inputs_from: Option<PathBuf>,

    /// Replaces the file's time limit per job
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, value_parser = parse_time)]
    time_limit: Option<Duration>,

    /// Replaces the file's memory limit per job
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory_limit: Option<u64>,
}

impl Batch {
    pub fn run(self) -> Result<(), Error> {
        let experiment = Experiment::read(&self.experiment)?;
        let limits =
            Limits { time: self.time_limit.map(|time| time.as_secs_f64()), memory: self.memory_limit, threads: None };
        let plan = plan(&experiment, self.inputs_from.as_deref(), limits)?;
        plan.notes.iter().for_each(|note| terminal::say("note", note));
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let numbered = (0..).zip(plan.jobs.iter().unique_by(|job| &job.id));
        let jobs: Vec<Job> =
            numbered.filter(|&(number, _)| shard.contains(number)).map(|(_, job)| job.clone()).collect();
        let Some(out) = self.out.as_ref().filter(|_| !self.dry_run) else { return self.list(jobs) };

        let folder = Folder::create(out)?;
        if let superseded @ 1.. = folder.add_plan(&plan.jobs)? {
            terminal::say(
                "note",
                format_args!("the inputs of {superseded} earlier jobs have changed, so reports leave them out"),
            );
        }
        if self.slurm {
            let note = |line: &str| terminal::say("note", line.escape_debug());
            let submitted = slurm::submit(&folder, &jobs, &self.retry, &experiment.slurm(), &executable()?, &note)?;
            return print_submitted(submitted, jobs.len());
        }
        let ran = self.run_here(&folder, folder.tasks(&jobs, &self.retry)?);
        super::status::print_summary(&folder)?;
        ran
    }

    fn list(&self, jobs: Vec<Job>) -> Result<(), Error> {
        let total = jobs.len();
        let due = match self.out.as_ref().and_then(|out| Folder::open(out).ok()) {
            Some(folder) => folder.tasks(&jobs, &self.retry)?.into_iter().map(|task| task.job).collect(),
            None => jobs,
        };
        terminal::print(due.iter().map(|job| format!("{}  {job}\n", job.id)).collect::<String>())?;
        terminal::say("note", format_args!("{} of {total} jobs would run", due.len()));
        Ok(())
    }

    /// Jobs without a memory limit share what is free.
    fn run_here(&self, folder: &Folder, mut tasks: Vec<Task>) -> Result<(), Error> {
        let (machine, cores_each) =
            (Options::default(), tasks.iter().map(|task| task.job.limits.cores()).max().unwrap_or(1));
        let workers = self.workers.unwrap_or(machine.thread_count() / cores_each).max(1);
        let share = machine.memory_budget() / workers as u64;
        tasks.iter_mut().for_each(|task| _ = task.job.limits.memory.get_or_insert(share));
        let bar = terminal::bar(tasks.len() as u64, "jobs");
        work(folder, &tasks, workers, None, &|_, _| bar.inc(1))
    }
}

fn print_submitted(
    slurm::Submitted { jobs, arrays, under_way, refused, failed }: slurm::Submitted,
    all: usize,
) -> Result<(), Error> {
    let arrays = if arrays.is_empty() { String::new() } else { format!(" as Slurm job {}", arrays.join(", ")) };
    let ended = all - jobs - under_way - refused.iter().chain(&failed).map(|(jobs, _)| jobs).sum::<usize>();
    terminal::print(format_args!(
        "submitted {jobs} jobs{arrays}; {under_way} are queued or running, {ended} have ended\n"
    ))?;
    if let Some((jobs, refusal)) = refused {
        let advice = "run this again when some have ended, or raise jobs_per_task";
        terminal::say("note", format_args!("the site's submit limit left out {jobs} jobs; {advice} ({refusal})"));
    }
    let Some((_, first)) = failed.first() else { return Ok(()) };
    let missing: usize = failed.iter().map(|(jobs, _)| jobs).sum();
    let causes = failed.iter().map(|(_, error)| error.to_string()).unique().join("; ");
    Err(Error::new(first.kind(), format!("{missing} jobs are not known to be submitted: {causes}")))
}

fn failure(name: &str) -> Result<Outcome, &'static str> {
    let named =
        [Outcome::Time, Outcome::Memory, Outcome::Error].into_iter().find(|outcome| outcome.to_string() == name);
    named.ok_or("expected time, memory or error")
}

fn executable() -> Result<PathBuf, Error> {
    let program = super::LAUNCHER.get().cloned().map_or_else(std::env::current_exe, Ok);
    program.map_err(|cause| Error::usage(format!("cannot find the repsat program itself: {cause}")))
}

fn work(
    folder: &Folder,
    tasks: &[Task],
    workers: usize,
    wall_time: Option<&Stop>,
    progress: &(dyn Fn(&Job, Option<Outcome>) + Sync),
) -> Result<(), Error> {
    terminal::pass_on_suspensions();
    let stop = Stop::from_flag(terminal::catch_interrupts());
    Worker { folder, executable: &executable()?, stop: &stop, wall_time }.run(tasks, workers, progress)?;
    if stop.is_requested() {
        Err(Error::new(ErrorKind::Interrupted, "interrupted; the same batch command goes on from here"))
    } else {
        Ok(())
    }
}

/// Compute a quantity such as delta or z for a job of a study
#[derive(Args)]
pub struct CountJob {
    quantity: Quantity,
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    text: TextArgs,

    #[command(flatten)]
    limits: LimitArgs,
}

impl CountJob {
    pub fn run(self) -> Result<(), Error> {
        let input = self.text.load(&self.inputs, &self.limits.for_reading())?;
        terminal::print(serde_json::json!(Counted::new(self.quantity, &input.text, &self.limits.options())?))
    }
}

/// Run one task of a Slurm array that `batch --slurm` has submitted
#[derive(Args)]
pub struct ArrayTask {
    folder: PathBuf,
    array: String,
    index: usize,
}

impl ArrayTask {
    pub fn run(self) -> Result<(), Error> {
        let folder = Folder::open(&self.folder)?;
        let log = |job: &Job, outcome: Option<Outcome>| {
            terminal::say(&outcome.map_or("skipped".to_owned(), |outcome| outcome.to_string()), job)
        };
        let mut tasks = slurm::tasks_of(&folder, &self.array, self.index)?;
        // The user's own Slurm flags may have asked for less than the limits of the jobs.
        let Grant { cores, memory, .. } = Grant::current();
        for limits in tasks.iter_mut().map(|task| &mut task.job.limits) {
            limits.memory = limits.memory.filter(|&own| own < memory.unwrap_or(u64::MAX));
            limits.threads = NonZeroUsize::new(limits.cores().min(cores.unwrap_or(usize::MAX)));
        }
        work(&folder, &tasks, 1, Some(&Stop::from_flag(terminal::catch([SIGUSR1]))), &log)
    }
}
