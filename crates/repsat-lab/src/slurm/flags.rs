//! The arguments of `sbatch` for one array.

use std::ffi::OsString;
use std::path::Path;

use itertools::Itertools;

use super::SlurmSettings;
use super::client::ArrayId;
use crate::batch::Task;

const SIGNAL_SECONDS: u16 = 30;
/// Slurm may send the early signal up to a minute too soon.
const SIGNAL_JITTER_SECONDS: f64 = 60.0;
/// For starting a job and writing its record.
const SECONDS_PER_JOB: f64 = 5.0;
const SPARE_MIB: u64 = 256;

impl SlurmSettings {
    /// The value, perhaps empty, of the user's last flag that is `name`. `sbatch` accepts any unambiguous prefix of
    /// a name, and `shortest` is the shortest one. `letter` is the short form of the flag.
    fn flag(&self, name: &str, shortest: &str, letter: Option<&str>) -> Option<String> {
        let value_of = |(place, flag): (usize, &String)| {
            let (given, value) =
                flag.split_once('=').map_or((flag.as_str(), None), |(given, value)| (given, Some(value)));
            let attached = letter.and_then(|letter| flag.strip_prefix(letter));
            let is_named = given.starts_with(shortest) && name.starts_with(given) || attached.is_some();
            let next = self.flags.get(place + 1).map(String::as_str);
            is_named.then(|| attached.filter(|rest| !rest.is_empty()).or(value).or(next).unwrap_or_default().to_owned())
        };
        self.flags.iter().enumerate().rev().find_map(value_of)
    }

    /// The clusters that the flags or the environment ask for.
    pub(super) fn clusters(&self) -> Option<String> {
        let from_environment =
            ["SLURM_CLUSTERS", "SBATCH_CLUSTERS"].into_iter().filter_map(|name| std::env::var(name).ok());
        let from_flags = self.flag("--clusters", "--cluster", Some("-M"));
        from_flags.into_iter().chain(from_environment).find(|clusters| !clusters.is_empty())
    }

    /// The arguments for `array`, whose jobs all have the same limits. Slurm applies a throttle within one array
    /// only. So with a throttle, this array waits for those of `earlier` that are on the cluster of the last, and
    /// goes there too.
    pub(super) fn arguments(&self, array: &[&[Task]], logs: &Path, earlier: &[ArrayId]) -> Vec<OsString> {
        let (limits, signal) = (array[0][0].job.limits, self.signal_seconds.unwrap_or(SIGNAL_SECONDS));
        let most_jobs = array.iter().map(|tasks| tasks.len()).max().unwrap_or(1) as f64;
        let seconds =
            limits.time.map(|each| most_jobs * (each + SECONDS_PER_JOB) + f64::from(signal) + SIGNAL_JITTER_SECONDS);
        let minutes = seconds.map(|seconds| (seconds / 60.0).ceil().to_string());
        let mib = |bytes: u64| bytes.div_ceil(1 << 20);
        let memory = self.memory.map(mib).or(limits.memory.map(|bytes| mib(bytes) + SPARE_MIB));
        let throttle = self.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let last = earlier.last().filter(|_| self.throttle.is_some());
        let before = |last: &ArrayId| {
            earlier.iter().filter(|array| array.cluster == last.cluster).map(|array| &array.number).join(":")
        };

        // The user's flags come later, and replace ours of the same name. But `sbatch` refuses some pairs of
        // different flags, so ours are left out there.
        let lacks = |name, shortest| self.flag(name, shortest, None).is_none();
        let sets_memory = lacks("--mem-per-cpu", "--mem-per-c") && lacks("--mem-per-gpu", "--mem-per-g");
        let sets_cores = lacks("--cpus-per-gpu", "--cpus-per-g") && std::env::var_os("SBATCH_CPUS_PER_GPU").is_none();
        let may_requeue = lacks("--no-requeue", "--no-r") && std::env::var_os("SBATCH_NO_REQUEUE").is_none();
        let own = [
            Some(log_argument(logs)),
            Some(format!("--array=0-{}{throttle}", array.len() - 1)),
            sets_cores.then(|| format!("--cpus-per-task={}", limits.cores())),
            // Cancelling and pre-empting send SIGTERM, so SIGUSR1 can only mean that the wall time is nearly up.
            Some(format!("--signal=B:USR1@{signal}")),
            Some("--open-mode=append".to_owned()),
            may_requeue.then(|| "--requeue".to_owned()),
            self.time.clone().or(minutes).map(|time| format!("--time={time}")),
            memory.filter(|_| sets_memory).map(|mib| format!("--mem={mib}M")),
            self.partition.as_ref().map(|partition| format!("--partition={partition}")),
            self.account.as_ref().map(|account| format!("--account={account}")),
            last.map(|last| format!("--dependency=afterany:{}", before(last))),
        ];
        let same_cluster = last.and_then(|last| Some(format!("--clusters={}", last.cluster.as_ref()?)));
        own.into_iter().flatten().chain(self.flags.iter().cloned()).chain(same_cluster).map(OsString::from).collect()
    }
}

/// Slurm reads `%` anywhere in the log's path as a pattern, even in the working folder. No pattern
/// can name a folder with a backslash, so there the logs are dropped.
fn log_argument(logs: &Path) -> String {
    match logs.to_str().filter(|folder| !folder.contains('\\')) {
        Some(folder) => format!("--output={}/%A_%a.log", folder.replace('%', "%%")),
        None => "--output=/dev/null".into(),
    }
}
