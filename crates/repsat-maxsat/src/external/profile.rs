//! What a solver is called and what it reads.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use repsat_base::Compression;
use repsat_wcnf::Format;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

/// One `[[solver]]` table of a profile file.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    /// The name to give to `--solver`.
    pub name: String,
    /// Paths or names of its executable; the first that exists is run.
    pub programs: Vec<String>,
    /// Other files that it cannot run without.
    #[serde(default)]
    pub needs: Vec<PathBuf>,
    /// Its command line, which may have placeholders. If `{instance}` is not among them, the instance comes last.
    #[serde(default)]
    pub arguments: Vec<String>,
    /// The formats that it reads, the preferred one first.
    #[serde(default = "old_format_only")]
    pub reads: Vec<Format>,
    /// A compression that it reads.
    #[serde(default)]
    pub compression: Compression,
    /// How long it has to print its best model between SIGTERM and SIGKILL.
    #[serde(default = "one_second", deserialize_with = "seconds")]
    pub grace: Duration,
    /// Whether it is an anytime solver, which only looks for good models and need prove nothing.
    #[serde(default)]
    pub anytime: bool,
    /// How to get it.
    #[serde(default)]
    pub install: String,
    /// Whether nothing is known about the solver.
    #[serde(skip)]
    pub is_guessed: bool,
}

fn old_format_only() -> Vec<Format> {
    vec![Format::WcnfOld]
}

fn one_second() -> Duration {
    Duration::from_secs(1)
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let seconds = Some(f64::deserialize(deserializer)?).filter(|seconds| (0.0..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| D::Error::custom("expected a number of seconds, from 0 to 3600"))
}

impl Profile {
    /// The arguments for `instance`, with each of `values` in place of its name. The `extra` arguments follow, and
    /// then the instance, unless a placeholder has taken it.
    pub(super) fn command_line(&self, instance: &Path, values: &[(&str, u64)], extra: &[OsString]) -> Vec<OsString> {
        const INSTANCE: &str = "{instance}";
        let fill = |argument: &String| {
            let filled =
                values.iter().fold(argument.clone(), |text, (name, value)| text.replace(name, &value.to_string()));
            let parts: Vec<OsString> = filled.split(INSTANCE).map(OsString::from).collect();
            parts.join(instance.as_os_str())
        };
        let has_place = self.arguments.iter().any(|argument| argument.contains(INSTANCE));
        self.arguments
            .iter()
            .map(fill)
            .chain(extra.iter().cloned())
            .chain((!has_place).then(|| instance.into()))
            .collect()
    }

    /// The profile of an unknown program: no arguments and no compression, which is the safest. Its format is found
    /// by trying.
    pub(super) fn guess(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            programs: vec![name.to_owned()],
            needs: Vec::new(),
            arguments: Vec::new(),
            reads: old_format_only(),
            compression: Compression::None,
            grace: one_second(),
            anytime: false,
            install: String::new(),
            is_guessed: true,
        }
    }
}
