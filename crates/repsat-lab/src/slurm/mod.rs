//! Running a study as Slurm job arrays.
//!
//! Each array has a name of its own and a list of its tasks, which is written before `sbatch` is
//! called. So whatever is interrupted, `squeue` and the lists tell which jobs are still queued.

mod client;
mod submit;

use std::collections::HashMap;

use repsat_engine::Error;
use serde::{Deserialize, Deserializer};

pub use submit::{Submitted, submit};

use crate::batch::{Folder, Task};

/// The `[slurm]` table of an experiment file.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SlurmSettings {
    /// `--partition`.
    pub partition: Option<String>,
    /// `--account`.
    pub account: Option<String>,
    /// `--time` for one array task. By default, its jobs' limits and a margin.
    #[serde(deserialize_with = "duration")]
    pub time: Option<String>,
    /// `--mem`, in bytes. By default, a job's limit and a margin.
    #[serde(deserialize_with = "crate::batch::memory")]
    pub memory: Option<u64>,
    /// How many array tasks may run at once.
    pub throttle: Option<std::num::NonZeroUsize>,
    /// How many jobs one array task runs, one after the other.
    pub jobs_per_task: Option<std::num::NonZeroUsize>,
    /// How long before its end a task is told to save its bounds.
    pub signal_seconds: Option<u16>,
    /// Further arguments for `sbatch`, which override the others.
    pub flags: Vec<String>,
}

/// Reads minutes, or a time as `sbatch` takes it: up to three numbers between colons, after optional days.
fn duration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    let value = serde_json::Value::deserialize(deserializer)?;
    let time = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let is_numeric =
        time.splitn(2, '-').flat_map(|part| part.splitn(3, ':')).all(|number| number.parse::<u32>().is_ok());
    if is_numeric || ["UNLIMITED", "INFINITE"].contains(&time.to_uppercase().as_str()) {
        return Ok(Some(time));
    }
    Err(serde::de::Error::custom("expected minutes, or a time such as \"2:00:00\" or \"1-12:00:00\""))
}

fn list_file(array: &str) -> String {
    format!("slurm/{array}.jsonl")
}

/// The jobs of task `index` of an array.
pub fn tasks_of(folder: &Folder, array: &str, index: usize) -> Result<Vec<Task>, Error> {
    let tasks = folder.read_lines(&list_file(array))?.into_iter().nth(index);
    tasks.ok_or_else(|| Error::usage(format!("the array {array} has no task {index}")))
}

/// What Slurm still has of a study.
#[derive(Debug, Default)]
pub struct Queue {
    /// Each job's [`Task::ended_attempts`], by its id.
    jobs: HashMap<String, usize>,
    /// Slurm's ids of the arrays.
    arrays: Vec<String>,
}

impl Queue {
    /// Asks `squeue`, unless nothing was ever submitted from `folder`.
    pub fn of(folder: &Folder) -> Result<Self, Error> {
        let files = folder.list("slurm")?;
        let names: Vec<&str> =
            files.iter().filter_map(|file| file.strip_prefix("slurm/")?.strip_suffix(".jsonl")).collect();
        let mut queue = Self::default();
        let mut lists: HashMap<String, Vec<Vec<Task>>> = HashMap::new();
        for entry in client::queue(&names)? {
            if !lists.contains_key(&entry.name) {
                lists.insert(entry.name.clone(), folder.read_lines(&list_file(&entry.name))?);
                queue.arrays.push(entry.array_id);
            }
            // Should Slurm not name the task, the whole array counts as queued.
            let list = &lists[&entry.name];
            let tasks = entry.index.and_then(|index| list.get(index..=index)).unwrap_or(list);
            queue.jobs.extend(tasks.iter().flatten().map(|task| (task.job.id.clone(), task.ended_attempts)));
        }
        Ok(queue)
    }

    /// If Slurm has the job, how many of its attempts had ended when it was submitted.
    pub fn holds(&self, id: &str) -> Option<usize> {
        self.jobs.get(id).copied()
    }

    /// Cancels every array, and returns how many there were. Running jobs save their bounds.
    pub fn cancel(self) -> Result<usize, Error> {
        client::cancel(&self.arrays).map(|()| self.arrays.len())
    }
}
