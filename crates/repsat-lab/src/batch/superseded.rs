//! Jobs whose input has been edited since they were planned. Their records stay, but they no
//! longer belong to the study, unless the edit is undone.

use std::collections::{BTreeSet, HashMap, HashSet};

use itertools::Itertools;
use repsat_engine::{Error, Source};

use super::Job;
use super::job::JobKey;

/// The superseded jobs among `planned`, after the inputs of `current` have been looked at again.
pub(super) fn update(before: &BTreeSet<JobKey>, planned: &[Job], current: &[Job]) -> Result<BTreeSet<JobKey>, Error> {
    let current_keys: HashSet<JobKey> = current.iter().map(Job::key).collect();
    let sources: HashMap<&str, &Source> = current.iter().map(|job| (job.name.as_str(), &job.source)).collect();
    let mut superseded: BTreeSet<JobKey> = before.iter().filter(|key| !current_keys.contains(key)).cloned().collect();
    let earlier = planned
        .iter()
        .filter(|job| sources.get(job.name.as_str()) == Some(&&job.source) && !current_keys.contains(&job.key()));
    for (source, jobs) in earlier.into_group_map_by(|job| &job.source) {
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
