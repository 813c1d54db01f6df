//! The experiment file. `docs/experiments.md` specifies it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use repsat_engine::{Error, FileOrder, Reading, Separator, read_text};
use repsat_measures::Encoding;
use serde::Deserialize;
use toml::Spanned;

use super::{FORMAT, Limits};
use crate::grid::Lengths;
use crate::slurm::SlurmSettings;

type List<T> = Option<Spanned<Vec<Spanned<T>>>>;

/// The top level of the file, or one `[[group]]`, whose missing keys come from the top level.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Table {
    format: Option<Spanned<u64>>,
    pub inputs: List<String>,
    pub words: List<String>,
    pub prefixes: List<Lengths>,
    pub measures: List<String>,
    pub max_length: Option<Spanned<usize>>,
    pub rule_cost: Option<Spanned<usize>>,
    pub encodings: List<Encoding>,
    pub solvers: List<String>,
    pub direct: Option<bool>,
    pub certificates: Option<bool>,
    #[serde(rename = "as")]
    pub reading: Option<Reading>,
    pub decompress: Option<bool>,
    pub charset: Option<String>,
    pub join: Option<bool>,
    pub separator: Option<Separator>,
    pub order: Option<FileOrder>,
    pub record: Option<String>,
    pub offset: Option<usize>,
    pub limits: Option<Limits>,
    slurm: Option<SlurmSettings>,
    #[serde(default)]
    group: Vec<Spanned<Table>>,
}

/// A study, as its file describes it.
#[derive(Debug)]
pub struct Experiment {
    path: PathBuf,
    source: String,
    top: Table,
}

impl Experiment {
    /// Reads the file. A mistake is reported with its line.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let source = read_text(path)?;
        let mut experiment = Self { path: path.to_owned(), source, top: Table::default() };
        // The version is read on its own, since another format may have other keys.
        let version =
            toml::from_str::<toml::Table>(&experiment.source).ok().and_then(|file| file.get("format")?.as_integer());
        if let Some(other) = version.filter(|&version| version != FORMAT as i64) {
            return Err(Error::unreadable(
                path,
                format!("it has format {other}, but this release reads format {FORMAT}; upgrade repsat"),
            ));
        }
        experiment.top = toml::from_str(&experiment.source)
            .map_err(|error| experiment.mistake(error.span().unwrap_or(0..0), error.message()))?;
        let is_nested = |group: &&Spanned<Table>| {
            let group = group.get_ref();
            group.format.is_some() || group.slurm.is_some() || !group.group.is_empty()
        };
        match experiment.top.group.iter().find(is_nested) {
            Some(group) => Err(experiment.mistake(group.span(), "format, slurm and group belong to the top level")),
            None => Ok(experiment),
        }
    }

    /// The `[slurm]` table.
    pub fn slurm(&self) -> SlurmSettings {
        self.top.slurm.clone().unwrap_or_default()
    }

    /// The folder that relative paths start from.
    pub(super) fn folder(&self) -> &Path {
        self.path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub(super) fn mistake(&self, span: Range<usize>, fault: impl std::fmt::Display) -> Error {
        let line = 1 + self.source.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        Error::unreadable(&self.path, format!("line {line}: {fault}"))
    }

    /// Each group with the top level filled in, or the top level alone, and where it begins.
    pub(super) fn groups(&self) -> Vec<(Range<usize>, Table)> {
        let top = &self.top;
        let complete = |group: &Spanned<Table>| {
            let own = group.get_ref().clone();
            // A group that names any texts has only those.
            let texts = if own.inputs.is_some() || own.words.is_some() { &own } else { top };
            let table = Table {
                inputs: texts.inputs.clone(),
                words: texts.words.clone(),
                prefixes: own.prefixes.or_else(|| top.prefixes.clone()),
                measures: own.measures.or_else(|| top.measures.clone()),
                max_length: own.max_length.or_else(|| top.max_length.clone()),
                rule_cost: own.rule_cost.or_else(|| top.rule_cost.clone()),
                encodings: own.encodings.or_else(|| top.encodings.clone()),
                solvers: own.solvers.or_else(|| top.solvers.clone()),
                direct: own.direct.or(top.direct),
                certificates: own.certificates.or(top.certificates),
                reading: own.reading.or(top.reading),
                decompress: own.decompress.or(top.decompress),
                charset: own.charset.or_else(|| top.charset.clone()),
                join: own.join.or(top.join),
                separator: own.separator.or(top.separator),
                order: own.order.or(top.order),
                record: own.record.or_else(|| top.record.clone()),
                offset: own.offset.or(top.offset),
                limits: Some(own.limits.unwrap_or_default().or(top.limits.unwrap_or_default())),
                ..Table::default()
            };
            (group.span(), table)
        };
        if top.group.is_empty() { vec![(0..0, top.clone())] } else { top.group.iter().map(complete).collect() }
    }
}
