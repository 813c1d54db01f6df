//! The files of a folder, and the order in which files are joined.

use std::cmp::Ordering;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use itertools::{EitherOrBoth, Itertools};
use serde::Deserialize;
use walkdir::WalkDir;

use super::{Origin, Reading, Source, is_stdin, names_shown};
use crate::InputError;

/// What Windows and macOS put into folders, in lower case.
const SYSTEM_NAMES: [&str; 7] =
    ["desktop.ini", "thumbs.db", "ehthumbs.db", "$recycle.bin", "__macosx", ".ds_store", "icon\r"];

/// The endings of the indexes that samtools and bgzip write beside a file.
const INDEX_ENDINGS: [&str; 2] = ["fai", "gzi"];

/// The endings of aligners' indexes and of checksums. They count only beside FASTA or FASTQ, since elsewhere such a
/// file may be a text.
const ENDINGS_BESIDE_SEQUENCES: [&str; 21] = [
    "0123", "amb", "ann", "bt2", "bwt", "dict", "fxi", "ht2", "md5", "mmi", "ndb", "nhr", "nin", "nsq", "pac", "pdb",
    "phr", "pin", "psq", "sa", "sha256",
];

/// How files are sorted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileOrder {
    /// As they are given, and those of a folder by the bytes of their names.
    Given,
    /// By their paths, with the numbers in them compared by value, so that `v2` comes before `v10`.
    Natural,
}

/// Turns what a user names into the inputs that are read.
pub struct Gathering<'a> {
    /// What the files hold.
    pub reading: Reading,
    /// Whether they become one text, so that their order matters.
    pub joins: bool,
    /// Without an order, the files stay as given, with a note if the numbers in their names are out of order.
    pub order: Option<FileOrder>,
    /// What a stored result was read from. A folder gives those files again, in that order.
    pub recorded: Option<&'a Source>,
}

impl Gathering<'_> {
    /// Replaces each folder by its files, and sorts.
    pub fn gather(&self, origins: Vec<Origin>, notes: &mut Vec<String>) -> Result<Vec<Origin>, InputError> {
        let (mut opened, mut has_folder) = (Vec::new(), false);
        for origin in origins {
            match origin {
                Origin::File(folder) if !is_stdin(&folder) && folder.is_dir() => {
                    has_folder = true;
                    let (files, hidden) = files_in(&folder)?;
                    let name = folder.to_string_lossy().escape_debug().to_string();
                    notes.extend(
                        (hidden > 0)
                            .then(|| format!("{name}: names that begin with a dot are left out, {hidden} in all")),
                    );
                    let files = self.without_clutter(&folder, files, notes);
                    if files.is_empty() {
                        return Err(InputError::unreadable(
                            &folder,
                            "the folder holds only indexes and files of the system",
                        ));
                    }
                    opened.extend(files.into_iter().map(Origin::File));
                }
                other => opened.push(other),
            }
        }
        let is_recorded = |origins: &[Origin]| origins.iter().map(file_name).eq(self.recorded_origins().map(file_name));
        if has_folder && self.order.is_none() && self.recorded.is_some() && !is_recorded(&opened) {
            let natural = opened.iter().cloned().sorted_by(compare_naturally).collect_vec();
            return Ok(if is_recorded(&natural) { natural } else { opened });
        }
        self.sort(&mut opened, notes);
        Ok(opened)
    }

    /// Leaves out those of the `files` in and below `folder` that programs have put beside the texts.
    pub fn without_clutter(&self, folder: &Path, files: Vec<PathBuf>, notes: &mut Vec<String>) -> Vec<PathBuf> {
        let below = |file: &Path| file.strip_prefix(folder).unwrap_or(file).to_owned();
        let (kept, clutter): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| {
            let is_clutter = is_system_file(&below(file)) || self.is_beside_a_text(file);
            !is_clutter || self.recorded_origins().filter_map(path).any(|recorded| recorded.ends_with(below(file)))
        });
        if !clutter.is_empty() {
            let names = clutter.iter().map(|file| below(file).to_string_lossy().escape_debug().to_string());
            notes.push(format!(
                "{}: indexes, backups and files of the system are left out, unless you name them: {}",
                folder.to_string_lossy().escape_debug(),
                names_shown(&names.collect_vec(), clutter.len())
            ));
        }
        kept
    }

    fn is_beside_a_text(&self, file: &Path) -> bool {
        let ending = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let original = file.to_str().and_then(|path| path.strip_suffix('~'));
        INDEX_ENDINGS.contains(&ending.as_str())
            || self.reading.has_records() && ENDINGS_BESIDE_SEQUENCES.contains(&ending.as_str())
            || original.is_some_and(|original| Path::new(original).is_file())
    }

    fn recorded_origins(&self) -> impl Iterator<Item = &Origin> {
        self.recorded.into_iter().flat_map(Source::origins)
    }

    /// Puts `origins` in the order that is asked for.
    pub fn sort(&self, origins: &mut [Origin], notes: &mut Vec<String>) {
        match self.order {
            Some(FileOrder::Natural) => origins.sort_by(compare_naturally),
            None if self.joins && self.recorded.is_none() => notes.extend(note_on_order(origins)),
            _ => {}
        }
    }
}

/// A note if two neighbouring files are in the order of their bytes but not of their numbers. That applies to named
/// files too, since a shell sorts names that way.
fn note_on_order(origins: &[Origin]) -> Option<String> {
    let (first, second) = origins.iter().tuple_windows().find_map(|(a, b)| {
        Some((path(a)?, path(b)?)).filter(|(first, second)| first < second && compare_naturally(a, b).is_gt())
    })?;
    let [first, second] = [first, second].map(|path| path.to_string_lossy().escape_debug().to_string());
    Some(format!(
        "{first} is joined before {second}; --order natural goes by the numbers, and --order given keeps this"
    ))
}

fn path(origin: &Origin) -> Option<&Path> {
    if let Origin::File(path) = origin { Some(path) } else { None }
}

fn file_name(origin: &Origin) -> Option<&OsStr> {
    path(origin)?.file_name()
}

/// The natural order. Origins that are not files come last.
fn compare_naturally(a: &Origin, b: &Origin) -> Ordering {
    let (Some(a), Some(b)) = (path(a), path(b)) else { return path(a).is_none().cmp(&path(b).is_none()) };
    let compare = |names: EitherOrBoth<&OsStr>| match names {
        EitherOrBoth::Both(a, b) => alphanumeric_sort::compare_str(a.to_string_lossy(), b.to_string_lossy()),
        EitherOrBoth::Left(_) => Ordering::Greater,
        EitherOrBoth::Right(_) => Ordering::Less,
    };
    a.iter().zip_longest(b).map(compare).fold(Ordering::Equal, Ordering::then)
}

/// Whether a file manager, an office program or a download has left this file, or a folder on its path.
pub(super) fn is_system_file(path: &Path) -> bool {
    let mut names = path.iter().map(|name| name.to_string_lossy().to_lowercase());
    names.any(|name| {
        SYSTEM_NAMES.contains(&name.as_str()) || name.starts_with("~$") || name.ends_with("zone.identifier")
    })
}

/// The files in and below `folder`, in the order of the bytes of their names, and how many entries
/// were passed over as hidden.
pub fn files_in(folder: &Path) -> Result<(Vec<PathBuf>, usize), InputError> {
    let (mut files, mut hidden) = (Vec::new(), 0);
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(|entry| {
        let is_hidden = entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
        hidden += usize::from(is_hidden);
        !is_hidden
    });
    for entry in entries {
        let entry = entry.map_err(|error| {
            let cause = error.io_error().map_or(error.to_string(), ToString::to_string);
            InputError::unreadable(error.path().unwrap_or(folder), cause)
        })?;
        files.extend(entry.file_type().is_file().then(|| entry.into_path()));
    }
    if files.is_empty() { Err(InputError::unreadable(folder, "the folder holds no file")) } else { Ok((files, hidden)) }
}
