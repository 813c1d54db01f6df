//! `repsat status`, `repsat cancel` and `repsat report`: the commands on a batch folder.

use std::collections::HashMap;
use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use repsat_engine::Error;
use repsat_lab::batch::{Folder, Outcome, Standing, State, Survey};
use repsat_lab::report;
use repsat_lab::slurm::{Place, Queue};
use repsat_maxsat::external::tail;
use serde_json::json;

use super::terminal;

const MOST_LISTED: usize = 20;

/// Show how many jobs of a study are done, running, pending, bounded or failed, and why
#[derive(Args)]
#[command(after_help = "Example:\n  repsat status runs")]
pub struct Status {
    /// The batch folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Print the counts and every job that needs a look as one line of JSON
    #[arg(long)]
    json: bool,
}

/// The jobs in one of the states that `state` makes, the worst outcome first.
fn ended(survey: &Survey, state: fn(Outcome) -> State) -> Vec<(Outcome, &Standing)> {
    let jobs_with =
        |outcome| survey.jobs.iter().filter(move |job| job.state == state(outcome)).map(move |job| (outcome, job));
    [Outcome::Error, Outcome::Memory, Outcome::Time].into_iter().flat_map(jobs_with).collect()
}

/// The array tasks that died, are held or cannot start, each with how many jobs wait for it.
fn stuck(survey: &Survey) -> Vec<(usize, &Place)> {
    let places = survey.jobs.iter().filter_map(|job| job.place.as_ref()).filter(|place| !place.is_on_course());
    places.sorted_by_key(|place| (place.task.len(), &place.task)).dedup_with_count().collect()
}

/// Groups the tasks that wait in one array for one reason. They have no logs to tell them apart, so they get one
/// line.
fn by_cause(tasks: Vec<(usize, &Place)>) -> Vec<Vec<(usize, &Place)>> {
    let array = |place: &Place| place.task.split('_').next().map(str::to_owned);
    let mut groups: Vec<Vec<(usize, &Place)>> = Vec::new();
    let mut waiting = HashMap::new();
    for task @ (_, place) in tasks {
        let cause = (array(place), &place.state, &place.reason);
        let number = if place.is_live { *waiting.entry(cause).or_insert(groups.len()) } else { groups.len() };
        groups.resize(groups.len().max(number + 1), Vec::new());
        groups[number].push(task);
    }
    groups
}

fn survey(folder: &Folder) -> Result<Survey, Error> {
    let survey = Survey::of(folder)?;
    if let Some(error) = &survey.slurm_error {
        terminal::say("note", format_args!("jobs in Slurm's queue count as pending, since {error}"));
    }
    Ok(survey)
}

fn summary(survey: &Survey) -> String {
    let [done, running, queued, idle] =
        [State::Done, State::Running, State::Queued, State::Pending].map(|state| survey.count(state));
    let in_slurm = if queued > 0 { format!(" ({queued} queued in Slurm)") } else { String::new() };
    let counted = |word: &str, state| {
        let jobs = ended(survey, state);
        let reasons = jobs
            .iter()
            .rev()
            .map(|&(outcome, _)| outcome)
            .dedup_with_count()
            .map(|(count, outcome)| format!("{count} {outcome}"));
        (!jobs.is_empty()).then(|| format!("{} {word} ({})", jobs.len(), reasons.format(", ")))
    };
    let bounded = counted("bounded", State::Bounded).map(|bounded| bounded + ", ");
    format!(
        "{} jobs: {done} done, {running} running, {} pending{in_slurm}, {}{}\n",
        survey.jobs.len(),
        queued + idle,
        bounded.unwrap_or_default(),
        counted("failed", State::Failed).unwrap_or_else(|| "0 failed".into())
    )
}

pub fn print_summary(folder: &Folder) -> Result<(), Error> {
    terminal::print(summary(&survey(folder)?))
}

impl Status {
    pub fn run(self) -> Result<(), Error> {
        let survey = survey(&Folder::open(&self.folder)?)?;
        if self.json {
            return terminal::print(format_args!("{}\n", to_json(&survey)));
        }
        let jobs = ended(&survey, State::Failed).into_iter().chain(ended(&survey, State::Bounded));
        terminal::print(
            summary(&survey) + &list(by_cause(stuck(&survey)), describe_tasks) + &list(jobs.collect(), describe_job),
        )
    }
}

fn list<T>(items: Vec<T>, describe: fn(T) -> String) -> String {
    let rest =
        items.len().checked_sub(MOST_LISTED + 1).map(|more| format!("  ... {} more; --json lists all\n", more + 1));
    items.into_iter().take(MOST_LISTED).map(describe).chain(rest).collect()
}

fn describe_job((outcome, Standing { job, attempt, .. }): (Outcome, &Standing)) -> String {
    let bounds =
        attempt.as_ref().and_then(|it| Some(format!("{} ≤ {} ≤ {}", it.lower_bound, job.measure.symbol(), it.size?)));
    let message = attempt.as_ref().and_then(|attempt| attempt.message.clone());
    format!("  {:<8}{job}: {}\n", outcome.to_string(), bounds.into_iter().chain(message).join("; "))
}

fn describe_tasks(alike: Vec<(usize, &Place)>) -> String {
    let (Place { task, state, reason, log, .. }, jobs) =
        (alike[0].1, alike.iter().map(|(jobs, _)| jobs).sum::<usize>());
    let tasks =
        if alike.len() > 1 { format!("{task} and {} more have", alike.len() - 1) } else { format!("{task} has") };
    let reason = if ["", "None"].contains(&reason.as_str()) { String::new() } else { format!(" ({reason})") };
    let last_words = tail(log).ok().and_then(|tail| Some(format!(" ends: {:?}", tail.lines().next_back()?)));
    format!(
        "  slurm   task {tasks} not run {jobs} jobs: {state}{reason}; log {}{}\n",
        log.display().to_string().escape_debug(),
        last_words.unwrap_or_default()
    )
}

fn to_json(survey: &Survey) -> serde_json::Value {
    let [done, running, queued, idle] =
        [State::Done, State::Running, State::Queued, State::Pending].map(|state| survey.count(state));
    let job = |(reason, Standing { job, attempt, .. }): (Outcome, &Standing)| {
        let attempt = attempt.as_ref()?;
        Some(json!({
            "job": job.id, "input": job.name, "n": job.n, "measure": job.measure.name(),
            "max_length": job.measure.parameters().max_length, "rule_cost": job.measure.parameters().rule_cost,
            "separator": job.measure.parameters().separator, "reason": reason,
            "message": attempt.message, "record": attempt.file, "lower_bound": attempt.lower_bound, "size": attempt.size,
        }))
    };
    let [failures, bounds] =
        [State::Failed, State::Bounded].map(|state| ended(survey, state).into_iter().filter_map(job).collect_vec());
    let task = |(jobs, Place { task, state, reason, log, .. }): (usize, &Place)| json!({ "task": task, "jobs": jobs, "state": state, "reason": reason, "log": log.to_string_lossy() });
    json!({
        "jobs": survey.jobs.len(), "done": done, "running": running, "pending": queued + idle, "queued": queued,
        "bounded": bounds.len(), "bounds": bounds, "failed": failures.len(), "failures": failures,
        "slurm_tasks": stuck(survey).into_iter().map(task).collect_vec(),
        "slurm_error": survey.slurm_error.as_ref().map(Error::to_string),
    })
}

/// Cancel a study's Slurm jobs; those that are running save their bounds
#[derive(Args)]
#[command(after_help = "Example:\n  repsat cancel runs\n\nA batch on this machine is stopped with Ctrl-C or SIGTERM.")]
pub struct Cancel {
    /// The batch folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Cancel {
    pub fn run(self) -> Result<(), Error> {
        let arrays = Queue::cancel(&Folder::open(&self.folder)?)?;
        terminal::print(format_args!("cancelled {arrays} job arrays\n"))
    }
}

/// Write a study's results as CSV, JSON Lines, a LaTeX table and an HTML page with plots
#[derive(Args)]
#[command(after_help = "Example:\n  repsat report runs && open runs/report/report.html")]
pub struct Report {
    /// The batch folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Where to write [default: DIR/report]
    #[arg(short, long, value_name = "FOLDER")]
    out: Option<PathBuf>,

    /// Leave the titles out of the files in plots/
    #[arg(long)]
    no_title: bool,
}

impl Report {
    pub fn run(self) -> Result<(), Error> {
        let written = report::write(
            &Folder::open(&self.folder)?,
            &self.out.unwrap_or(self.folder.join("report")),
            !self.no_title,
        )?;
        terminal::print(written.files.iter().map(|file| format!("{}\n", file.display())).collect::<String>())?;
        match written.contradictions.as_slice() {
            [] => Ok(()),
            all @ [first, ..] => Err(Error::check(format!(
                "runs contradict each other in {} cases, which the report lists; the first: {first}",
                all.len()
            ))),
        }
    }
}
