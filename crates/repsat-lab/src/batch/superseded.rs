//! Jobs whose input has been edited since they were planned. Their records stay, but they no
//! longer belong to the study, unless the edit is undone.

use std::collections::{BTreeSet, HashMap, HashSet};

use itertools::Itertools;
use repsat_engine::{Error, Origin, Source};

use super::Job;
use super::job::JobKey;

/// The superseded jobs among `planned`, after the inputs of `current` have been looked at again.
pub(super) fn update(before: &BTreeSet<JobKey>, planned: &[Job], current: &[Job]) -> Result<BTreeSet<JobKey>, Error> {
    let current_keys: HashSet<JobKey> = current.iter().map(Job::key).collect();
    let sources: HashMap<&str, &Source> = current.iter().map(|job| (job.name.as_str(), &job.source)).collect();
    let mut superseded: BTreeSet<JobKey> = before.iter().filter(|key| !current_keys.contains(key)).cloned().collect();
    // The study may have been moved, so inputs are matched by their names and not by their paths.
    let now = |job: &Job| sources.get(job.name.as_str()).copied().filter(|now| unplaced(now) == unplaced(&job.source));
    let earlier =
        planned.iter().filter(|job| !current_keys.contains(&job.key())).filter_map(|job| Some((now(job)?, job)));
    for (source, jobs) in earlier.into_group_map() {
        let text = source.load(jobs.iter().map(|job| job.n).max())?.text;
        let lengths: Vec<usize> = jobs.iter().map(|job| job.n).filter(|&n| n <= text.len()).sorted().dedup().collect();
        let digests = text.prefix_sha256s(&lengths);
        for job in jobs {
            if lengths.binary_search(&job.n).is_ok_and(|place| digests[place] == job.sha256) {
                superseded.remove(&job.key());
            } else {
                superseded.insert(job.key());
            }
        }
    }
    Ok(superseded)
}

/// `source` without the folders of its files, so that it compares equal after a move.
fn unplaced(source: &Source) -> Source {
    let mut source = source.clone();
    for origin in source.join.iter_mut().flat_map(|join| &mut join.further).chain([&mut source.origin]) {
        if let Origin::File(path) = origin {
            *path = path.file_name().unwrap_or_default().into();
        }
    }
    source
}
