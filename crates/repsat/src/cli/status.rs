//! `repsat status`, `repsat cancel` and `repsat report`: the commands on a batch folder.

use std::path::PathBuf;

use clap::Args;
use repsat_engine::Error;
use repsat_lab::batch::{Attempt, Folder, Job, Outcome, State, Survey};
use repsat_lab::{report, slurm};
use serde_json::json;

use super::terminal;

const FAILURES: [Outcome; 3] = [Outcome::Time, Outcome::Memory, Outcome::Error];
const MOST_LISTED: usize = 20;

/// Show how many jobs of a study are done, running, pending or failed, and why
#[derive(Args)]
#[command(after_help = "Example:\n  repsat status runs")]
pub struct Status {
    /// The batch folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// Print the counts and every failure as one line of JSON
    #[arg(long)]
    json: bool,
}

fn failures(survey: &Survey) -> Vec<(&Job, &Attempt)> {
    let failed = survey.0.iter().filter(|(_, state, _)| matches!(state, State::Failed(_)));
    let mut failures: Vec<_> = failed.filter_map(|(job, _, attempt)| Some((job, attempt.as_ref()?))).collect();
    failures.sort_by_key(|(_, attempt)| std::cmp::Reverse(attempt.outcome));
    failures
}

fn summary(survey: &Survey) -> String {
    let [done, running, queued, idle] =
        [State::Done, State::Running, State::Queued, State::Pending].map(|state| survey.count(state));
    let [time, memory, error] = FAILURES.map(|outcome| survey.count(State::Failed(outcome)));
    let in_slurm = if queued > 0 { format!(" ({queued} queued in Slurm)") } else { String::new() };
    let reasons = if time + memory + error > 0 {
        format!(" ({time} time, {memory} memory, {error} error)")
    } else {
        String::new()
    };
    format!(
        "{} jobs: {done} done, {running} running, {} pending{in_slurm}, {} failed{reasons}\n",
        survey.0.len(),
        queued + idle,
        time + memory + error
    )
}

pub fn print_summary(folder: &Folder) -> Result<(), Error> {
    terminal::print(summary(&Survey::of(folder)?))
}

impl Status {
    pub fn run(self) -> Result<(), Error> {
        let survey = Survey::of(&Folder::open(&self.folder)?)?;
        let failures = failures(&survey);
        if self.json {
            let [done, running, queued, idle] =
                [State::Done, State::Running, State::Queued, State::Pending].map(|state| survey.count(state));
            let failure = |(job, attempt): &(&Job, &Attempt)| json!({ "job": job.id, "input": job.name, "n": job.n, "measure": job.measure, "reason": attempt.outcome, "message": attempt.message, "record": attempt.file });
            let listed: Vec<_> = failures.iter().map(failure).collect();
            let status = json!({ "jobs": survey.0.len(), "done": done, "running": running, "pending": queued + idle, "queued": queued, "failed": listed.len(), "failures": listed });
            return terminal::print(format_args!("{status}\n"));
        }
        let line = |(job, attempt): &(&Job, &Attempt)| {
            let bounds =
                attempt.size.map(|size| format!("{} ≤ {} ≤ {size}", attempt.lower_bound, job.measure.symbol()));
            format!(
                "  {:<8}{job}: {}\n",
                attempt.outcome.to_string(),
                attempt.message.clone().or(bounds).unwrap_or_default()
            )
        };
        let rest = (failures.len() > MOST_LISTED)
            .then(|| format!("  ... {} more; --json lists all\n", failures.len() - MOST_LISTED));
        terminal::print(summary(&survey) + &failures.iter().take(MOST_LISTED).map(line).chain(rest).collect::<String>())
    }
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
        let arrays = slurm::Queue::of(&Folder::open(&self.folder)?)?.cancel()?;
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
}

impl Report {
    pub fn run(self) -> Result<(), Error> {
        let written = report::write(&Folder::open(&self.folder)?, &self.out.unwrap_or(self.folder.join("report")))?;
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
