//! The batch folder. `docs/formats.md` specifies it.
//!
//! Plans and records are written whole under names of their own, and never changed. So any number of machines can
//! share the folder, and no result depends on a lock.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;
use repsat_engine::{Error, OutputFile};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use super::claim::Claim;
use super::job::JobKey;
use super::record::Record;
use super::{Attempt, FORMAT, Job, Outcome, Task};

const MARKER: &str = "batch.json";
const SUPERSEDED: &str = "superseded.jsonl";

/// A folder that holds a study.
#[derive(Debug, Clone)]
pub struct Folder {
    root: PathBuf,
}

impl Folder {
    /// Opens the folder, and makes it a batch folder if it is none yet.
    pub fn create(path: &Path) -> Result<Self, Error> {
        if !path.join(MARKER).exists() {
            Self { root: path.to_owned() }.put(MARKER, format!("{{\"format\": {FORMAT}}}\n"))?;
        }
        Self::open(path)
    }

    /// Opens a batch folder.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let root = path.canonicalize().map_err(|cause| Error::unreadable(path, cause))?;
        let marker = fs::read(root.join(MARKER))
            .map_err(|cause| Error::unreadable(path, format!("it is no batch folder: {MARKER}: {cause}")))?;
        match serde_json::from_slice::<serde_json::Value>(&marker).ok().and_then(|marker| marker["format"].as_u64()) {
            Some(FORMAT) => Ok(Self { root }),
            Some(other) => Err(Error::unreadable(
                path,
                format!("it has format {other}, but this release reads format {FORMAT}; upgrade repsat"),
            )),
            None => Err(Error::unreadable(path, format!("its {MARKER} is damaged"))),
        }
    }

    /// The absolute path.
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn make_folder(&self, relative: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let path = self.root.join(relative);
        fs::create_dir_all(&path).map_err(|cause| Error::unwritable(path.display(), &cause)).map(|()| path)
    }

    pub(crate) fn put(&self, relative: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        self.make_folder(Path::new(relative).parent().unwrap_or(Path::new("")))?;
        OutputFile::put(&self.root.join(relative), contents)
    }

    /// The relative paths in a subfolder, sorted. Hidden files are ones that are being written.
    pub(crate) fn list(&self, subfolder: &str) -> Result<Vec<String>, Error> {
        let path = self.root.join(subfolder);
        let names: Vec<String> = match fs::read_dir(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            entries => entries
                .and_then(|entries| entries.map_ok(|entry| entry.file_name().to_string_lossy().into_owned()).collect()),
        }
        .map_err(|cause| Error::unreadable(&path, cause))?;
        Ok(names
            .into_iter()
            .filter(|name| !name.starts_with('.'))
            .sorted()
            .map(|name| format!("{subfolder}/{name}"))
            .collect())
    }

    pub(crate) fn read_lines<T: DeserializeOwned>(&self, relative: &str) -> Result<Vec<T>, Error> {
        let path = self.root.join(relative);
        let bytes = fs::read(&path).map_err(|cause| Error::unreadable(&path, cause))?;
        serde_json::Deserializer::from_slice(&bytes)
            .into_iter()
            .try_collect()
            .map_err(|cause| Error::unreadable(&path, cause))
    }

    /// Adds `jobs` to those of the folder; the same plan is stored only once. Earlier jobs on the
    /// same inputs are set aside if those have changed since. Returns how many are set aside.
    pub fn add_plan(&self, jobs: &[Job]) -> Result<usize, Error> {
        let lines = json_lines(jobs);
        let file = format!("plans/{}.jsonl", hex::encode(&Sha256::digest(&lines)[..8]));
        if !self.root.join(&file).exists() {
            self.put(&file, lines)?;
        }
        let before = self.superseded()?;
        let after = super::superseded::update(&before, &self.planned_jobs()?, jobs)?;
        if after != before {
            self.put(SUPERSEDED, json_lines(&after))?;
        }
        Ok(after.difference(&before).count())
    }

    /// The jobs whose inputs have not changed since they were planned. A job is listed once for each name that its
    /// input has.
    pub fn jobs(&self) -> Result<Vec<Job>, Error> {
        let superseded = self.superseded()?;
        Ok(self.planned_jobs()?.into_iter().filter(|job| !superseded.contains(&job.key())).collect())
    }

    fn planned_jobs(&self) -> Result<Vec<Job>, Error> {
        let plans: Vec<Vec<Job>> =
            self.list("plans")?.par_iter().map(|plan| self.read_lines(plan)).collect::<Result<_, _>>()?;
        Ok(plans.into_iter().flatten().unique_by(Job::key).collect())
    }

    fn superseded(&self) -> Result<BTreeSet<JobKey>, Error> {
        if self.root.join(SUPERSEDED).exists() {
            self.read_lines(SUPERSEDED).map(BTreeSet::from_iter)
        } else {
            Ok(BTreeSet::new())
        }
    }

    pub(super) fn add_record(&self, record: &Record<'_>) -> Result<(), Error> {
        let id = &record.job.id;
        self.put(&format!("{}/{id}-{}.json", shelf(id), unique_token()), json_lines([record]))
    }

    /// A new relative path for a certificate of the job `id`, in a folder that exists.
    pub(super) fn new_certificate(&self, id: &str) -> Result<String, Error> {
        let shelf = shelf(id).replacen("records", "certificates", 1);
        self.make_folder(&shelf).map(|_| format!("{shelf}/{id}-{}.cert.zst", unique_token()))
    }

    /// Every attempt, by job id. A damaged record is ignored.
    pub fn attempts(&self) -> Result<HashMap<String, Vec<Attempt>>, Error> {
        let shelves = self.list("records")?.into_iter().filter(|shelf| self.root.join(shelf).is_dir());
        let files: Vec<String> = shelves.map(|shelf| self.list(&shelf)).flatten_ok().try_collect()?;
        Ok(self.read_attempts(files)?.into_iter().into_group_map_by(|attempt| attempt.job.id.clone()))
    }

    pub(super) fn attempts_of(&self, id: &str) -> Result<Vec<Attempt>, Error> {
        let prefix = format!("{}/{id}-", shelf(id));
        self.read_attempts(self.list(&shelf(id))?.into_iter().filter(|file| file.starts_with(&prefix)).collect())
    }

    fn read_attempts(&self, files: Vec<String>) -> Result<Vec<Attempt>, Error> {
        let read = |file: String| {
            let path = self.root.join(&file);
            let bytes = fs::read(&path).map_err(|cause| Error::unreadable(&path, cause))?;
            Ok(serde_json::from_slice(&bytes).ok().map(|attempt| Attempt { file, ..attempt }))
        };
        files.into_par_iter().map(read).filter_map(Result::transpose).collect()
    }

    /// The jobs that are due, each once: those that have not run to their end, and those without an optimum whose
    /// last outcome is in `retry`.
    pub fn tasks(&self, jobs: &[Job], retry: &[Outcome]) -> Result<Vec<Task>, Error> {
        let attempts = self.attempts()?;
        let task = |job: &Job| {
            let attempts = attempts.get(&job.id).map_or(&[][..], Vec::as_slice);
            let ended_attempts = Attempt::count_ended(attempts);
            let is_due = Attempt::last_ended(attempts).is_none_or(|last| retry.contains(&last.outcome));
            let was_interrupted = attempts.len() > ended_attempts;
            (is_due && !Attempt::any_optimal(attempts)).then(|| Task {
                job: job.clone(),
                ended_attempts,
                was_interrupted,
            })
        };
        Ok(jobs.iter().unique_by(|job| &job.id).filter_map(task).collect())
    }

    /// Claims `name`, unless a living process has.
    pub(crate) fn claim(&self, name: &str) -> Result<Option<Claim>, Error> {
        let path = self.make_folder("running")?.join(name);
        Claim::take(path.clone()).map_err(|cause| Error::unwritable(path.display(), &cause))
    }

    /// The names that living processes have claimed.
    pub fn claims(&self) -> Result<Vec<String>, Error> {
        let held = self.list("running")?.into_iter().filter(|file| Claim::is_held(&self.root.join(file)));
        Ok(held.map(|file| file["running/".len()..].to_owned()).collect())
    }
}

/// Records are spread over 256 subfolders, since shared file systems are slow on large ones.
fn shelf(id: &str) -> String {
    format!("records/{}", id.chars().take(2).collect::<String>())
}

/// A name that no other process on any machine picks. It sorts by time.
pub(crate) fn unique_token() -> String {
    use std::hash::BuildHasher;
    let now = std::time::SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    format!("{:011x}{:08x}", now.as_millis(), std::hash::RandomState::new().hash_one(now) as u32)
}

pub(crate) fn json_lines<T: Serialize>(values: impl IntoIterator<Item = T>) -> String {
    values
        .into_iter()
        .map(|value| serde_json::to_string(&value).expect("paths were checked to be UTF-8") + "\n")
        .collect()
}
