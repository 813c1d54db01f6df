//! Slurm's own commands.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::{Command, Stdio};

use repsat_engine::Error;

/// Slurm's default `MaxArraySize`.
const DEFAULT_ARRAY_SIZE: usize = 1001;

/// One array task that is waiting or running.
pub(super) struct Entry {
    pub name: String,
    pub array_id: String,
    pub index: Option<usize>,
}

/// The command's output, or `None` if it is not installed.
fn call(program: &str, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Option<String>, Error> {
    let mut command = Command::new(program);
    command.args(arguments.into_iter().map(Into::into)).stdin(Stdio::null());
    // A user's default filters would hide queued jobs, or spare them from being cancelled.
    let is_filter =
        |name: &OsString| ["SQUEUE_", "SCANCEL_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix));
    for name in std::env::vars_os().map(|(name, _)| name).filter(is_filter) {
        command.env_remove(name);
    }
    match command.output() {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(Error::check(format!("cannot start {program}: {cause}"))),
        Ok(output) if output.status.success() => Ok(Some(String::from_utf8_lossy(&output.stdout).into_owned())),
        Ok(output) => Err(Error::check(format!(
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim().replace('\n', "; ")
        ))),
    }
}

fn require(program: &str, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Result<String, Error> {
    call(program, arguments)?
        .ok_or_else(|| Error::usage(format!("{program} is not on PATH; run this where Slurm's commands are")))
}

/// The tasks of the arrays with these names. A machine without Slurm has none.
pub(super) fn queue(names: &[&str]) -> Result<Vec<Entry>, Error> {
    let mut entries = Vec::new();
    for names in names.chunks(1000) {
        let output = call(
            "squeue",
            ["--noheader", "--all", "--array", "--format=%j %F %K", &format!("--name={}", names.join(","))],
        )?;
        for line in output.unwrap_or_default().lines() {
            if let [name, array_id, index] = line.split_whitespace().collect::<Vec<_>>()[..] {
                entries.push(Entry { name: name.to_owned(), array_id: array_id.to_owned(), index: index.parse().ok() });
            }
        }
    }
    Ok(entries)
}

/// How many tasks an array may have whose indices start at 0.
pub(super) fn array_size() -> Result<usize, Error> {
    let configuration = require("scontrol", ["show", "config"])?;
    let setting = |key: &str| {
        let value = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    match setting("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE).min(setting("max_array_tasks").unwrap_or(usize::MAX)) {
        0 => Err(Error::check("this cluster does not allow job arrays; use --shard in jobs of your own")),
        size => Ok(size),
    }
}

/// Returns the id of the new array.
pub(super) fn submit(arguments: Vec<OsString>) -> Result<String, Error> {
    let output = require("sbatch", [OsString::from("--parsable")].into_iter().chain(arguments))?;
    // The cluster's name may follow the id.
    Ok(output.trim().lines().last().and_then(|line| line.split(';').next()).unwrap_or_default().to_owned())
}

pub(super) fn cancel(array_ids: &[String]) -> Result<(), Error> {
    if array_ids.is_empty() { Ok(()) } else { require("scancel", array_ids).map(drop) }
}
