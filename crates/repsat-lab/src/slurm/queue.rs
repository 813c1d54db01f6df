//! What has become of the arrays of a study.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;
use repsat_engine::Error;

use super::array::{self, Array};
use super::client::{self, ArrayId, Entry};
use crate::batch::Folder;

/// A task that waits for one of these will start by itself.
const USUAL_REASONS: [&str; 19] = [
    "",
    "None",
    "AssocMaxJobsLimit",
    "BeginTime",
    "BurstBufferResources",
    "BurstBufferStageIn",
    "Cleaning",
    "Dependency",
    "FedJobLock",
    "JobArrayTaskLimit",
    "Licenses",
    "MaxPoweredUpNodes",
    "MpiPortsBusy",
    "Priority",
    "Prolog",
    "QOSUsageThreshold",
    "Reservation",
    "Resources",
    "SchedDefer",
];

/// So will a task whose reason contains one of these. The first is what Slurm says of each job that it passes over
/// once a partition is full. The last three are limits on how much may run at once.
const USUAL_PHRASES: [&str; 6] = [
    "Nodes required for job are DOWN",
    "May be reserved for other job",
    "Reserved for maintenance",
    "PerUser",
    "PerAccount",
    "Grp",
];

/// How often, and how long apart, a cancelled array is looked for.
const LOOKS_AFTER_CANCELLING: usize = 10;
const BETWEEN_LOOKS: Duration = Duration::from_millis(300);

/// The array task that has a job, or last had it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Place {
    /// The task's id, as Slurm's commands take it.
    pub task: String,
    /// Its state in Slurm, or `ENDED` once Slurm has forgotten it.
    pub state: String,
    /// The reason that Slurm gives for that state.
    pub reason: String,
    /// Where its output is or will be, unless a flag has put that elsewhere.
    pub log: PathBuf,
    /// Whether Slurm still has it.
    pub is_live: bool,
}

impl Place {
    /// Whether its jobs will run without anyone's help.
    pub fn is_on_course(&self) -> bool {
        let reason = self.reason.as_str();
        // A limit on a group's total time stays used up when its jobs end, unlike a limit on what it has running.
        let is_used_up = reason.contains("Wall") || reason.contains("Minutes") && !reason.contains("RunMinutes");
        let has_usual_phrase = USUAL_PHRASES.iter().any(|phrase| reason.contains(phrase));
        self.is_live && (USUAL_REASONS.contains(&reason) || has_usual_phrase && !is_used_up)
    }
}

/// What Slurm knows of a study.
#[derive(Debug, Default)]
pub struct Queue {
    /// By job id, with the job's [`Task::ended_attempts`](crate::batch::Task::ended_attempts).
    jobs: HashMap<String, (Place, usize)>,
    /// The arrays that Slurm still has.
    pub(super) arrays: Vec<ArrayId>,
}

impl Queue {
    /// Asks `squeue`, unless nothing was ever submitted from `folder`.
    pub fn of(folder: &Folder) -> Result<Self, Error> {
        let (arrays, mut queue) = (Array::all(folder)?, Self::default());
        let entries = entries(&arrays)?.into_iter().into_group_map_by(|entry| entry.name.clone());
        for array in &arrays {
            let entries = entries.get(&array.name).map_or(&[][..], Vec::as_slice);
            let Some(id) = entries.first().map(|entry| entry.array.number.clone()).or_else(|| array.receipt().id)
            else {
                continue;
            };
            queue.arrays.extend(entries.iter().find(|entry| entry.is_live()).map(|entry| entry.array.clone()));
            let by_index: HashMap<Option<usize>, &Entry> = entries.iter().map(|entry| (entry.index, entry)).collect();
            for (index, tasks) in array::list(folder, &array.name)?.into_iter().enumerate() {
                let entry = by_index.get(&Some(index)).or(by_index.get(&None));
                let place = Place {
                    task: format!("{id}_{index}"),
                    state: entry.map_or("ENDED".to_owned(), |entry| entry.state.clone()),
                    reason: entry.map(|entry| entry.reason.clone()).unwrap_or_default(),
                    log: folder.root().join(format!("slurm/logs/{id}_{index}.log")),
                    is_live: entry.is_some_and(|entry| entry.is_live()),
                };
                for task in tasks {
                    if place.is_live || !queue.holds(&task.job.id) {
                        queue.jobs.insert(task.job.id, (place.clone(), task.ended_attempts));
                    }
                }
            }
        }
        Ok(queue)
    }

    /// Whether Slurm has the job.
    pub fn holds(&self, id: &str) -> bool {
        self.jobs.get(id).is_some_and(|(place, _)| place.is_live)
    }

    /// Where the job was sent. It is `None` if the job has run to its end since, which shows in a higher count of
    /// `ended_attempts`.
    pub fn place_of(&self, id: &str, ended_attempts: usize) -> Option<&Place> {
        self.jobs.get(id).filter(|(_, then)| ended_attempts <= *then).map(|(place, _)| place)
    }

    /// Cancels every array of `folder`, and returns how many there were. Running jobs save their bounds.
    pub fn cancel(folder: &Folder) -> Result<usize, Error> {
        let arrays = Array::all(folder)?;
        let going_on = || -> Result<Vec<(ArrayId, String)>, Error> {
            let entries = entries(&arrays)?.into_iter().filter(|entry| entry.is_live() && entry.state != "COMPLETING");
            Ok(entries.map(|entry| (entry.array, entry.name)).unique().collect())
        };
        let live = going_on()?;
        // `scancel` also succeeds where it has done nothing, fails for an array that has just ended, and
        // can miss a task that starts meanwhile.
        let (mut left, mut refusals) = (live.clone(), Vec::new());
        for look in 0..LOOKS_AFTER_CANCELLING {
            if !left.is_empty() {
                refusals.extend(left.iter().filter_map(|(array, name)| client::cancel(array, name).err()));
                std::thread::sleep(if look == 0 { Duration::ZERO } else { BETWEEN_LOOKS });
                left = going_on()?;
            }
        }
        let ids = left.iter().map(|(array, _)| &array.number).join(", ");
        let why = refusals.first().map(|refusal| format!(": {refusal}"));
        if left.is_empty() {
            Ok(live.len())
        } else {
            Err(Error::check(format!("Slurm still has the job {ids}{}", why.unwrap_or_default())))
        }
    }
}

fn entries(arrays: &[Array<'_>]) -> Result<Vec<Entry>, Error> {
    let by_clusters = arrays.iter().map(|array| (array.receipt().clusters, array.name.as_str())).into_group_map();
    by_clusters.iter().map(|(clusters, names)| client::queue(names, clusters.as_deref())).flatten_ok().collect()
}
