//! Slurm's own commands.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::process::{Command, Output, Stdio};

use itertools::Itertools;
use repsat_base::Grant;
use repsat_engine::Error;

/// Slurm's default `MaxArraySize`.
const DEFAULT_ARRAY_SIZE: usize = 1001;

/// What Slurm accepts in place of a list of clusters.
pub(super) const ALL_CLUSTERS: &str = "all";

/// The states of a task that has ended. Slurm still lists it for a few minutes.
const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// One array task, or without an index all those of an array that have no entry of their own.
pub(super) struct Entry {
    pub name: String,
    pub array: ArrayId,
    pub index: Option<usize>,
    pub state: String,
    pub reason: String,
}

impl Entry {
    pub fn is_live(&self) -> bool {
        !ENDED.contains(&self.state.as_str())
    }
}

/// What Slurm calls an array.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct ArrayId {
    pub number: String,
    /// Its cluster, unless that is the local one.
    pub cluster: Option<String>,
}

/// Runs a Slurm command, and returns its output. Only `clusters` decides which cluster is asked, and not the
/// environment.
fn call(
    program: &str,
    clusters: Option<&str>,
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
) -> Result<String, Error> {
    call_telling(program, clusters, arguments, &|_| {})
}

/// The same, and `tell` gets each line of its standard error at once.
fn call_telling(
    program: &str,
    clusters: Option<&str>,
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    tell: &dyn Fn(&str),
) -> Result<String, Error> {
    let mut command = Command::new(program);
    command.args(clusters.map(|clusters| format!("--clusters={clusters}")));
    command.args(arguments.into_iter().map(Into::into)).stdin(Stdio::null());
    // A user's default filters would hide queued jobs, or spare them from being cancelled. And a new job would
    // mistake the cores and memory of the submitting job for its own.
    let is_misleading = |name: &OsString| {
        let mut prefixes = ["SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS"].into_iter().chain(Grant::VARIABLES);
        prefixes.any(|prefix| name.to_string_lossy().starts_with(prefix))
    };
    for name in std::env::vars_os().map(|(name, _)| name).filter(is_misleading) {
        command.env_remove(name);
    }
    match output_of(command, tell) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            Err(Error::usage(format!("{program} is not on PATH; run this where Slurm's commands are")))
        }
        Err(cause) => Err(Error::check(format!("cannot start {program}: {cause}"))),
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        Ok(output) => {
            let said = [output.stderr, output.stdout].concat();
            Err(Error::check(format!(
                "{program} failed: {}",
                String::from_utf8_lossy(&said).trim().replace('\n', "; ")
            )))
        }
    }
}

fn output_of(mut command: Command, tell: &dyn Fn(&str)) -> io::Result<Output> {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (mut output, errors) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let read = std::thread::scope(|scope| {
        let reading = scope.spawn(|| output.read_to_end(&mut stdout));
        for line in BufReader::new(errors).split(b'\n') {
            let line = line?;
            tell(&String::from_utf8_lossy(&line));
            stderr.extend(line.into_iter().chain(*b"\n"));
        }
        reading.join().expect("reading does not panic")
    });
    let status = child.wait()?;
    read.map(|_| Output { status, stdout, stderr })
}

/// The tasks of the arrays with these names, on one cluster or on `all`.
fn queue_of(names: &[&str], asked: Option<&str>) -> Result<Vec<Entry>, Error> {
    // The line that names each cluster is a part of the header, so that must not be turned off.
    let filter = format!("--name={}", names.join(","));
    let arguments = ["--all", "--array", "--states=all", "--format=%j %F %K %T %r", &filter];
    let (mut entries, mut cluster) = (Vec::new(), asked.map(str::to_owned));
    for line in call("squeue", asked, arguments)?.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["CLUSTER:", name] => cluster = Some(name.to_owned()),
            [name, ..] if names.contains(&name) && cluster.as_deref() == Some(ALL_CLUSTERS) => {
                return Err(Error::check(format!("squeue does not say which cluster has the array {name}")));
            }
            [name, number, index, ref rest @ ..] if names.contains(&name) => entries.push(Entry {
                name: name.to_owned(),
                array: ArrayId { number: number.to_owned(), cluster: cluster.clone() },
                index: index.parse().ok(),
                state: rest.first().copied().unwrap_or_default().to_owned(),
                reason: rest.get(1..).unwrap_or_default().join(" "),
            }),
            _ => {}
        }
    }
    Ok(entries)
}

/// The same on any of `clusters`. Each has its own numbers for jobs, so each is asked on its own.
pub(super) fn queue(names: &[&str], clusters: Option<&str>) -> Result<Vec<Entry>, Error> {
    let questions = each_of(clusters).into_iter().cartesian_product(names.chunks(1000));
    questions.map(|(cluster, names)| queue_of(names, cluster)).flatten_ok().collect()
}

/// Splits a list of clusters. `None` stands for the local one.
fn each_of(clusters: Option<&str>) -> Vec<Option<&str>> {
    clusters.map_or(vec![None], |clusters| clusters.split(',').unique().map(Some).collect())
}

/// How many tasks an array may have whose indices start at 0, on any of `clusters`.
pub(super) fn array_size(clusters: Option<&str>) -> Result<usize, Error> {
    let mut size = usize::MAX;
    for cluster in each_of(clusters.filter(|&clusters| clusters != ALL_CLUSTERS)) {
        let configuration = call("scontrol", cluster, ["show", "config"])?;
        let setting = |key: &str| {
            let value = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
            value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
        };
        size = size.min(setting("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE));
        size = size.min(setting("max_array_tasks").unwrap_or(usize::MAX));
    }
    if size == 0 {
        Err(Error::check("this cluster does not allow job arrays; use --shard in jobs of your own"))
    } else {
        Ok(size)
    }
}

/// Calls `sbatch`. `note` is told when that begins to wait and retry, which it does for up to two minutes.
pub(super) fn submit(clusters: Option<&str>, arguments: Vec<OsString>, note: &dyn Fn(&str)) -> Result<ArrayId, Error> {
    let tell = |line: &str| {
        if line.contains("retrying") {
            note(line);
        }
    };
    let output = call_telling("sbatch", clusters, [OsString::from("--parsable")].into_iter().chain(arguments), &tell)?;
    output.lines().rev().find_map(parse_id).ok_or_else(|| {
        Error::check(format!("sbatch printed no job ID, but {:?}; `repsat status` shows what is queued", output.trim()))
    })
}

/// A site's wrapper may print more than the ID, or drop `--parsable`.
fn parse_id(line: &str) -> Option<ArrayId> {
    let line = line.trim().trim_start_matches("Submitted batch job ");
    let (number, cluster) = line.split_once(';').or(line.split_once(" on cluster ")).unzip();
    let number = number.unwrap_or(line);
    number.parse::<std::num::NonZeroU32>().ok()?;
    Some(ArrayId { number: number.to_owned(), cluster: cluster.map(str::to_owned) })
}

/// With the name, `scancel` spares any other job that has this number.
pub(super) fn cancel(array: &ArrayId, name: &str) -> Result<(), Error> {
    call("scancel", array.cluster.as_deref(), [&array.number, &format!("--name={name}")]).map(drop)
}
