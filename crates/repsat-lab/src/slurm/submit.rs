//! Turning tasks into job arrays.

use std::ffi::OsString;
use std::path::Path;

use repsat_engine::Error;

use super::array::Array;
use super::client::{self, ArrayId};
use super::refusal::Refusal;
use super::{Queue, SlurmSettings};
use crate::batch::{Folder, Job, Outcome, Task};

/// What one call has done.
#[derive(Debug, Default)]
pub struct Submitted {
    /// How many jobs were submitted.
    pub jobs: usize,
    /// Slurm's ids of their arrays.
    pub arrays: Vec<String>,
    /// How many were left alone because they are queued or running.
    pub under_way: usize,
    /// How many the site's submit limit had no room for, and what `sbatch` said.
    pub refused: Option<(usize, Error)>,
    /// How many were not submitted for another cause, for each failure of `sbatch`.
    pub failed: Vec<(usize, Error)>,
}

/// Submits those of `jobs` that are due and not under way, as far as the site allows. `note` gets
/// what `sbatch` says while it waits.
pub fn submit(
    folder: &Folder,
    jobs: &[Job],
    retry: &[Outcome],
    settings: &SlurmSettings,
    executable: &Path,
    note: &dyn Fn(&str),
) -> Result<Submitted, Error> {
    let _only_submitter =
        folder.claim("submission")?.ok_or_else(|| Error::usage("another repsat is submitting from this folder"))?;
    let clusters = settings.clusters();
    let size = client::array_size(clusters.as_deref())?.min(settings.array_size.map_or(usize::MAX, usize::from));
    // The queue is read first, since a job that has left it has written its record by then.
    let (queue, claims) = (Queue::of(folder)?, folder.claims()?);
    let (under_way, tasks): (Vec<Task>, Vec<Task>) = folder
        .tasks(jobs, retry)?
        .into_iter()
        .partition(|task| queue.holds(&task.job.id) || claims.contains(&task.job.id));
    let (mut left, mut submitted) = (tasks.len(), Submitted { under_way: under_way.len(), ..Submitted::default() });
    let is_asked_for = |array: &ArrayId| match (&array.cluster, &clusters) {
        (Some(cluster), Some(asked)) => asked.split(',').any(|name| name == cluster || name == client::ALL_CLUSTERS),
        (cluster, asked) => cluster == asked,
    };
    let earlier = queue.arrays.into_iter().filter(is_asked_for).collect();
    let mut submitter = Submitter { folder, settings, executable, note, clusters, earlier, size };

    for group in by_limits(tasks) {
        // A job that was interrupted may need all of a task's time, and must not hold up others.
        let (alone, others): (Vec<Task>, Vec<Task>) = group.into_iter().partition(|task| task.was_interrupted);
        let bundles: Vec<&[Task]> =
            others.chunks(settings.jobs_per_task.map_or(1, usize::from)).chain(alone.chunks(1)).collect();
        let before = submitted.jobs;
        let outcome = submitter.submit_all(&bundles, &mut submitted);
        left -= submitted.jobs - before;
        let Err(error) = outcome else { continue };
        match Refusal::of(&error) {
            Refusal::NoRoom if submitted.jobs + submitted.under_way > 0 => submitted.refused = Some((left, error)),
            Refusal::NoRoom | Refusal::NoAnswer => submitted.failed.push((left, error)),
            // The next group has other limits, and may be accepted.
            Refusal::UnnamedLimit | Refusal::Limit | Refusal::Other => {
                let in_group = others.len() + alone.len() - (submitted.jobs - before);
                submitted.failed.push((in_group, error));
                left -= in_group;
                continue;
            }
        }
        break;
    }
    Ok(submitted)
}

/// Groups the tasks by their limits, since all tasks of an array get the same resources.
fn by_limits(tasks: Vec<Task>) -> Vec<Vec<Task>> {
    let mut groups: Vec<Vec<Task>> = Vec::new();
    for task in tasks {
        match groups.iter_mut().find(|group| group[0].job.limits == task.job.limits) {
            Some(group) => group.push(task),
            None => groups.push(vec![task]),
        }
    }
    groups
}

struct Submitter<'a> {
    folder: &'a Folder,
    settings: &'a SlurmSettings,
    executable: &'a Path,
    note: &'a dyn Fn(&str),
    clusters: Option<String>,
    /// The most tasks that an array is known to have room for.
    size: usize,
    /// The arrays of the study that are in the queue.
    earlier: Vec<ArrayId>,
}

impl Submitter<'_> {
    /// Submits bundles with the same limits in as few arrays as the site allows, up to the first failure.
    fn submit_all(&mut self, mut bundles: &[&[Task]], submitted: &mut Submitted) -> Result<(), Error> {
        let mut size = self.size;
        while !bundles.is_empty() {
            let (array, rest) = bundles.split_at(size.min(bundles.len()));
            match self.submit(array) {
                Ok(id) => {
                    submitted.arrays.push(id);
                    submitted.jobs += array.iter().map(|bundle| bundle.len()).sum::<usize>();
                    (bundles, self.size) = (rest, size);
                }
                Err(error) if array.len() > 1 && Refusal::of(&error).may_take_fewer() => size = array.len() / 2,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Returns the number of the new array.
    fn submit(&mut self, tasks: &[&[Task]]) -> Result<String, Error> {
        // Without this folder, sbatch succeeds and the tasks never run.
        let logs = self.folder.make_folder("slurm/logs")?;
        let array = Array::create(self.folder, tasks, self.clusters.as_deref(), self.executable)?;
        let mut arguments = self.settings.arguments(tasks, &logs, &self.earlier);
        // The array is found again by its name, so that comes after the user's flags and overrides them.
        let home = OsString::from_iter(["--chdir=".as_ref(), self.folder.root().as_os_str()]);
        arguments.extend([format!("--job-name={}", array.name).into(), home, array.script().into()]);
        match client::submit(self.clusters.as_deref(), arguments, self.note) {
            Ok(id) => array.accepted_as(&id).map(|()| self.earlier.push_mut(id).number.clone()),
            Err(refusal) => {
                if Refusal::of(&refusal).is_certain() {
                    array.discard();
                }
                Err(refusal)
            }
        }
    }
}
