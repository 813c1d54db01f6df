//! The files of a job array.
//!
//! Each array has a name of its own, and its files are written before `sbatch` is called. So
//! whatever is interrupted, `squeue` and the files tell which jobs are still queued.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use repsat_engine::Error;
use serde::{Deserialize, Serialize};

use super::client::ArrayId;
use crate::batch::{FORMAT, Folder, Task, json_lines, unique_token};

/// Where an array was sent.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Receipt {
    format: u64,
    /// The clusters that were asked for, or the one that `sbatch` has named.
    pub clusters: Option<String>,
    /// The array's id, once `sbatch` has printed it.
    pub id: Option<String>,
}

pub(super) struct Array<'a> {
    folder: &'a Folder,
    pub name: String,
}

/// The jobs of each task of the array `name`.
pub(super) fn list(folder: &Folder, name: &str) -> Result<Vec<Vec<Task>>, Error> {
    folder.read_lines(&format!("slurm/{name}.jsonl"))
}

impl<'a> Array<'a> {
    /// Writes the files of a new array. `executable` must be at the same path on every node.
    pub fn create(
        folder: &'a Folder,
        tasks: &[&[Task]],
        clusters: Option<&str>,
        executable: &Path,
    ) -> Result<Self, Error> {
        let array = Self { folder, name: format!("repsat-{}", unique_token()) };
        let words = [executable.as_os_str(), "array-task".as_ref(), folder.root().as_ref(), array.name.as_ref()];
        let command = shlex::bytes::try_join(words.map(OsStr::as_bytes)).expect("a path has no NUL");
        // Only the batch shell gets the early signal, so the script replaces it with the program by `exec`.
        folder.put(
            &array.file("sh"),
            [b"#!/bin/sh\nexec ".as_slice(), &command, b" \"$SLURM_ARRAY_TASK_ID\"\n"].concat(),
        )?;
        array.put_receipt(clusters.map(str::to_owned), None)?;
        folder.put(&array.file("jsonl"), json_lines(tasks)).map(|()| array)
    }

    /// The arrays that belong to `folder`, the oldest first.
    pub fn all(folder: &'a Folder) -> Result<Vec<Self>, Error> {
        let files = folder.list("slurm")?;
        let names = files.iter().filter_map(|file| file.strip_prefix("slurm/")?.strip_suffix(".jsonl"));
        Ok(names.map(|name| Self { folder, name: name.to_owned() }).filter(|array| !array.is_copied()).collect())
    }

    /// Whether these files were copied from another batch folder, which the script names and which still has the
    /// array. That is not so if the folder was moved.
    fn is_copied(&self) -> bool {
        let words = std::fs::read(self.script()).ok().and_then(|script| shlex::bytes::split(&script));
        let Some(home) = words.as_ref().and_then(|words| Some(Path::new(OsStr::from_bytes(words.get(3)?)))) else {
            return false;
        };
        let is_elsewhere = !home.canonicalize().is_ok_and(|home| home == self.folder.root());
        is_elsewhere && home.join(self.file("jsonl")).try_exists().unwrap_or(true)
    }

    fn file(&self, ending: &str) -> String {
        format!("slurm/{}.{ending}", self.name)
    }

    pub fn script(&self) -> PathBuf {
        self.folder.root().join(self.file("sh"))
    }

    fn put_receipt(&self, clusters: Option<String>, id: Option<String>) -> Result<(), Error> {
        self.folder.put(&self.file("json"), json_lines([Receipt { format: FORMAT, clusters, id }]))
    }

    /// Notes what `sbatch` has said.
    pub fn accepted_as(&self, id: &ArrayId) -> Result<(), Error> {
        self.put_receipt(id.cluster.clone().or(self.receipt().clusters), Some(id.number.clone()))
    }

    /// The array's receipt, or an empty one if it has none, as those of an earlier release do not.
    pub fn receipt(&self) -> Receipt {
        self.folder.read_lines(&self.file("json")).ok().and_then(|mut lines| lines.pop()).unwrap_or_default()
    }

    /// Removes the files of an array that `sbatch` has refused. A file that stays behind does no harm.
    pub fn discard(self) {
        for ending in ["jsonl", "json", "sh"] {
            let _ = std::fs::remove_file(self.folder.root().join(self.file(ending)));
        }
    }
}
