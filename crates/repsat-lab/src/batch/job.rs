//! One solve of a study.

use std::ffi::OsString;
use std::fs::File;
use std::io;

use repsat_engine::{Error, Options, Origin, Source, parse_memory, parse_time};
use repsat_measures::Encoding;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use sha2::{Digest, Sha256};

use crate::quantity::Quantity;

/// What one job may take.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// In seconds.
    #[serde(deserialize_with = "seconds")]
    pub time: Option<f64>,
    /// In bytes.
    #[serde(serialize_with = "write_memory", deserialize_with = "memory")]
    pub memory: Option<u64>,
    /// By default 1.
    pub threads: Option<std::num::NonZeroUsize>,
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    let read = |time: toml::Value| parse_time(&time.as_str().map_or_else(|| time.to_string(), str::to_owned));
    let time = Option::deserialize(deserializer)?.map(read).transpose().map_err(D::Error::custom)?;
    Ok(time.map(|time| time.as_secs_f64()))
}

/// Reads a size such as `"4G"`, or a number of MiB.
pub(crate) fn memory<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    match serde_json::Value::deserialize(deserializer)? {
        serde_json::Value::Null => Ok(None),
        serde_json::Value::String(size) => parse_memory(&size).map(Some).map_err(D::Error::custom),
        other => parse_memory(&other.to_string()).map(Some).map_err(D::Error::custom),
    }
}

fn write_memory<S: Serializer>(bytes: &Option<u64>, serializer: S) -> Result<S::Ok, S::Error> {
    bytes.map(|bytes| format!("{bytes}B")).serialize(serializer)
}

impl Limits {
    /// These limits, and for those that are missing, the `fallback`'s.
    pub fn or(self, fallback: Self) -> Self {
        Self {
            time: self.time.or(fallback.time),
            memory: self.memory.or(fallback.memory),
            threads: self.threads.or(fallback.threads),
        }
    }

    /// How many cores the job keeps busy.
    pub fn cores(self) -> usize {
        self.threads.map_or(1, usize::from)
    }
}

/// A text and a way to measure it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    /// A hash of the symbols and the options. It does not depend on names or limits.
    pub id: String,
    /// What reports call the input.
    pub name: String,
    /// Where the text is.
    pub source: Source,
    /// How many of its symbols are measured.
    pub n: usize,
    /// The hash of those symbols.
    pub sha256: String,
    /// What is measured.
    #[serde(flatten)]
    pub measure: Quantity,
    /// The encoding of any formula.
    pub encoding: Encoding,
    /// The solver, as the experiment file names it.
    pub solver: String,
    /// The solver, in a form that `--solver` finds from any folder.
    pub program: String,
    /// Whether the solver gets the whole formula.
    pub direct: bool,
    /// Whether the lower bound gets a certificate, which is then checked.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub certificate: bool,
    /// What it may take.
    pub limits: Limits,
}

/// A job that is to be attempted, unless someone else does so first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Task {
    /// The job.
    pub job: Job,
    /// How many attempts had run to their end when this one was asked for.
    pub ended_attempts: usize,
    /// Whether some attempt was interrupted.
    #[serde(skip)]
    pub was_interrupted: bool,
}

/// A job's id and name: one line of a report.
pub(super) type JobKey = (String, String);

impl Job {
    pub(super) fn key(&self) -> JobKey {
        (self.id.clone(), self.name.clone())
    }

    /// Resets the options of a quantity that needs no search, such as δ. It then has only one job, however many
    /// solvers and encodings the study has.
    pub(super) fn without_needless_options(self) -> Self {
        if self.measure.problem().is_some() {
            return self;
        }
        let (solver, program) = ("builtin".to_owned(), "builtin".to_owned());
        Self { encoding: Encoding::default(), solver, program, direct: false, certificate: false, ..self }
    }

    /// Sets the id. Batch format 1 fixes how it is computed.
    pub(super) fn identified(self) -> Self {
        let Self { sha256, n, measure, encoding, direct, solver, .. } = &self;
        let certified = if self.certificate { "certified " } else { "" };
        let digest = Sha256::digest(format!("{certified}{sha256} {n} {measure} {encoding} {direct} {solver}"));
        Self { id: hex::encode(&digest[..12]), ..self }
    }

    /// The solver, encoding and mode, for telling apart the runs on one text.
    pub fn method(&self) -> String {
        let mode =
            [(self.direct, ", direct"), (self.certificate, ", with certificate")].into_iter().find(|mode| mode.0);
        format!("{}, {}{}", self.solver, self.encoding, mode.map_or("", |mode| mode.1))
    }

    /// Fails unless this machine has the job's inputs and solver, which were there when the study was planned.
    pub(super) fn check_machine(&self) -> Result<(), Error> {
        for origin in self.source.origins() {
            if let Origin::File(path) = origin {
                let read = File::open(path).and_then(|mut file| io::copy(&mut file, &mut io::sink()));
                read.map_err(|cause| Error::unreadable(path, cause))?;
            }
        }
        let mut options = Options::default();
        options.solver = Some(self.program.clone());
        options.program()?.map_or(Ok(()), |program| program.check_start().map_err(Error::usage))
    }

    /// The arguments of the `repsat` command that does the job. Each value is attached to its
    /// flag, and paths are absolute, so none can be taken for a flag.
    pub(super) fn arguments(&self) -> Vec<OsString> {
        let (Source { reading, decompress, charset, join, record, offset, .. }, limits) = (&self.source, self.limits);
        let inputs = self.source.origins().map(|origin| match origin {
            Origin::File(path) => path.clone().into_os_string(),
            Origin::Word(word) => format!("--word={word}").into(),
            Origin::Literal(bytes) => format!("--text={}", String::from_utf8_lossy(bytes)).into(),
        });
        let is_solved = self.measure.problem().is_some();
        let flags = [
            Some(format!("--as={reading}")),
            decompress.then(|| "--decompress".to_owned()),
            charset.as_ref().map(|charset| format!("--charset={charset}")),
            join.as_ref().map(|_| "--join".to_owned()),
            join.as_ref().map(|join| format!("--separator={}", join.separator)),
            record.as_ref().map(|record| format!("--record={record}")),
            Some(format!("--offset={offset}")),
            Some(format!("--prefix={}", self.n)),
            is_solved.then(|| "--json".to_owned()),
            is_solved.then(|| format!("--encoding={}", self.encoding)),
            is_solved.then(|| format!("--solver={}", self.program)),
            self.direct.then(|| "--direct".to_owned()),
            limits.time.map(|seconds| format!("--time-limit={seconds}")),
            limits.memory.map(|bytes| format!("--memory-limit={bytes}B")),
            Some(format!("--threads={}", limits.cores())),
        ];
        [if is_solved { "solve" } else { "count-job" }.into(), self.measure.to_string().into()]
            .into_iter()
            .chain(inputs)
            .chain(flags.into_iter().flatten().map(OsString::from))
            .collect()
    }
}

impl std::fmt::Display for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "{} of {} (n = {}; {})",
            self.measure,
            self.name.escape_debug(),
            self.n,
            self.method().escape_debug()
        )
    }
}
