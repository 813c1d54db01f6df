//! Where a text comes from, and how its bytes become symbols.
//!
//! This crate is a part of `repsat`; its interface may change in any release.

mod bytes;
mod container;
mod error;
mod fasta;
mod fastq;
mod folder;
mod hint;
mod integers;
mod lines;
mod loading;
mod records;
mod symbols;
mod unicode;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use error::InputError;
pub use folder::{FileOrder, Gathering, files_in};
use itertools::Itertools;
use loading::Loading;
use repsat_base::{Cutoff, Stop};
use repsat_measures::Problem;
use repsat_strings::{Spelling, Symbol, Text, TextTooLong, Word};
use serde::{Deserialize, Serialize};
use symbols::Slice;

/// How many names or notes are listed.
const NAMES_SHOWN: usize = 5;

/// The longest file that [`read_text`] takes.
const MOST_TEXT_BYTES: usize = 1 << 30;

/// The place of a text.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    /// A file, or standard input for `-`.
    File(PathBuf),
    /// These very bytes.
    Literal(Vec<u8>),
    /// A word such as `fibonacci:10`.
    Word(String),
}

/// What the bytes of a file stand for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reading {
    /// Themselves.
    #[default]
    Bytes,
    /// Unicode characters.
    Text,
    /// A FASTA record's sequence.
    Fasta,
    /// The same of a FASTQ read.
    Fastq,
    /// A list of integers.
    Ints,
    /// Little-endian 32-bit integers.
    U32,
    /// The integers of a one-dimensional NumPy file.
    Npy,
}

impl Reading {
    fn has_records(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }
}

impl std::fmt::Display for Reading {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

/// What stands between the parts of a joined text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Separator {
    /// A symbol that no part has, the same each time.
    #[default]
    Fresh,
    /// Nothing.
    None,
}

impl std::fmt::Display for Separator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

/// How all records of one or more inputs form one text.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Join {
    /// What stands between neighbours.
    pub separator: Separator,
    /// The inputs after the first.
    pub further: Vec<Origin>,
}

/// Everything that decides a text but its length.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Source {
    /// Where it is, or begins.
    #[serde(flatten)]
    pub origin: Origin,
    /// What its bytes stand for.
    #[serde(default, rename = "as")]
    pub reading: Reading,
    /// Whether bytes are decompressed. The other readings always are.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub decompress: bool,
    /// The encoding of characters, if it is not UTF-8.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub charset: Option<String>,
    /// Without this, a file must have only one record, or `record` must pick one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub join: Option<Join>,
    /// The name of a record, or its number from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub record: Option<String>,
    /// How many symbols to skip.
    #[serde(default)]
    pub offset: usize,
}

/// A text and where it came from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Input {
    /// The file's name without its folder, the word, `stdin` or `text`.
    pub name: String,
    /// The symbols.
    pub text: Text,
    /// The symbol between its records, if they were joined with one.
    pub separator: Option<Symbol>,
    /// How to read it again, if that can be done.
    pub source: Option<Source>,
    /// What the user may not expect about the reading, each with the name of its input.
    pub notes: Vec<String>,
}

impl Input {
    /// A text that cannot be read again.
    pub fn new(name: &str, text: Text) -> Self {
        Self { name: name.to_owned(), text, separator: None, source: None, notes: Vec::new() }
    }

    /// Its first `n` symbols, which cannot be read again.
    pub fn prefix(&self, n: usize) -> Self {
        Self { separator: self.separator, ..Self::new(&self.name, self.text.part(0..n)) }
    }

    /// The form of `problem` for this input. A measure that tells records apart gets the input's separator.
    pub fn question(&self, problem: Problem) -> Result<Problem, InputError> {
        problem
            .for_records(self.separator)
            .map_err(|conflict| InputError(format!("{conflict}, which --join has put in")))
    }
}

impl Origin {
    /// What a result calls it.
    fn name(&self) -> String {
        match self {
            Self::File(path) if is_stdin(path) => "stdin".into(),
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Self::Literal(_) => "text".into(),
            Self::Word(word) => word.clone(),
        }
    }

    /// For a word with an index, the part before the index, such as `fibonacci`.
    pub fn family(&self) -> Option<&str> {
        let Self::Word(word) = self else { return None };
        word.rsplit_once(':').map(|(family, _)| family)
    }

    fn error(&self, Fault(cause): Fault) -> InputError {
        match self {
            Self::File(path) => InputError::unreadable(path, cause),
            Self::Literal(_) => InputError(format!("the text: {cause}")),
            Self::Word(word) => InputError(format!("{word}: {cause}")),
        }
    }

    /// Whether a result can say where it is.
    fn can_be_recorded(&self) -> bool {
        match self {
            Self::File(path) => !is_stdin(path) && path.to_str().is_some(),
            origin => matches!(origin, Self::Word(_)),
        }
    }
}

impl Source {
    /// The raw bytes at `origin`.
    pub fn new(origin: Origin) -> Self {
        Self { origin, reading: Reading::Bytes, decompress: false, charset: None, join: None, record: None, offset: 0 }
    }

    /// Its inputs, in order.
    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        [&self.origin].into_iter().chain(self.join.iter().flat_map(|join| &join.further))
    }

    /// Whether a second reading would find the text again, as it would not in a pipe.
    pub fn is_repeatable(&self) -> bool {
        self.origins().all(|origin| !matches!(origin, Origin::File(path) if is_stdin(path) || !path.is_file()))
    }

    /// Reads the text, or its first `prefix` symbols after the offset if it has more.
    pub fn load(&self, prefix: Option<usize>) -> Result<Input, InputError> {
        self.load_within(prefix, &Stop::default())
    }

    /// The same within the memory limit of `stop`.
    pub fn load_within(&self, prefix: Option<usize>, stop: &Stop) -> Result<Input, InputError> {
        let (slice, count) = (Slice::new(self.offset, prefix), self.origins().count());
        let name =
            if count == 1 { self.origin.name() } else { format!("{} and {} more", self.origin.name(), count - 1) };
        let loading = Loading::new(self, slice, stop).map_err(InputError)?;
        let (text, separator, notes) = match &self.origin {
            Origin::Word(word) if count == 1 => (
                make_word(word, prefix.is_some(), slice, stop).map_err(|fault| self.origin.error(fault))?,
                None,
                Vec::new(),
            ),
            _ => self.read(loading)?,
        };
        let source = self.origins().all(Origin::can_be_recorded).then(|| self.clone());
        Ok(Input { name, text, separator, source, notes })
    }

    fn read(&self, mut loading: Loading<'_>) -> Result<(Text, Option<Symbol>, Vec<String>), InputError> {
        let (mut on_choices, mut notes) = (Vec::new(), Vec::new());
        let named = |origin: &Origin, note: String| format!("{}: {note}", origin.name().escape_debug());
        let mut note = |origin: &Origin, note: String| notes.push(named(origin, note));
        for origin in self.origins() {
            let before = loading.amount();
            let own = loading.add(origin).map_err(|fault| origin.error(fault))?;
            on_choices.extend(loading.note_on_choice.take().map(|note| named(origin, note)));
            if own.is_empty() && loading.amount() == before && !loading.is_full() && matches!(origin, Origin::File(_)) {
                note(origin, "it has no symbols".into());
            }
            own.into_iter().for_each(|own| note(origin, own));
        }
        let is_all_skipped = self.offset > 0 && !loading.is_full();
        let (text, separator, on_all) = loading.finish().map_err(|fault| self.origin.error(fault))?;
        let skipped =
            (is_all_skipped && text.is_empty()).then(|| format!("--offset {} leaves no symbols", self.offset));
        on_all.into_iter().chain(skipped).for_each(|on_all| note(&self.origin, on_all));
        // The notes on which record was read come first, so that they are not among those that are cut off.
        notes.splice(0..0, on_choices);
        if notes.len() > NAMES_SHOWN + 1 {
            let more = notes.drain(NAMES_SHOWN..).count();
            notes.push(format!("{more} more notes on these inputs are not shown"));
        }
        Ok((text, separator, notes))
    }
}

/// The note that a file with these `contents` would get if they look like more than bare symbols.
pub fn note_on_contents(contents: &[u8], spelling: Spelling) -> Option<String> {
    let head = &contents[..contents.len().min(hint::HEAD_BYTES)];
    let is_whole = head.len() < hint::HEAD_BYTES;
    if spelling == Spelling::Bytes {
        hint::for_bytes(head, is_whole, false)
    } else {
        hint::for_sequences(head, is_whole)
    }
}

/// Why an input cannot be read, without its name.
struct Fault(String);

impl From<String> for Fault {
    fn from(cause: String) -> Self {
        Self(cause)
    }
}

impl From<&str> for Fault {
    fn from(cause: &str) -> Self {
        Self(cause.to_owned())
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self(error.to_string())
    }
}

impl From<TextTooLong> for Fault {
    fn from(error: TextTooLong) -> Self {
        Self(format!("{error}; take a part with --prefix"))
    }
}

impl From<Cutoff> for Fault {
    fn from(cutoff: Cutoff) -> Self {
        Self(format!("it does not fit in memory: {cutoff}"))
    }
}

/// The first few of `count` names.
fn names_shown(names: &[String], count: usize) -> String {
    names.iter().map(String::as_str).take(NAMES_SHOWN).chain((count > NAMES_SHOWN).then_some("...")).join(", ")
}

fn make_word(description: &str, has_prefix: bool, slice: Slice, stop: &Stop) -> Result<Text, Fault> {
    let (word, limit) =
        (description.parse::<Word>().map_err(|error| error.to_string())?, has_prefix.then_some(slice.end()));
    let n = word.length_within(limit).map_err(|error| error.to_string())?;
    // If the word does not fit, the error names the memory for its index, which is more than making it takes.
    stop.allow(Word::BYTES_PER_SYMBOL * n as u64).or_else(|_| stop.allow(n as u64 + Text::bytes_for_index_of(n)))?;
    let word = word.text(limit).map_err(|error| error.to_string())?;
    let spelling = if description.is_ascii() { Spelling::Bytes } else { Spelling::Characters };
    Ok(word.part(slice.within(word.len())?).spelled_as(spelling))
}

/// Whether `path` stands for a standard stream.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Opens a file, or standard input for `-`, as text that may be compressed.
pub fn open(path: &Path) -> Result<impl io::BufRead + use<>, InputError> {
    let raw: io::Result<Box<dyn Read + Send>> =
        if is_stdin(path) { Ok(Box::new(io::stdin())) } else { File::open(path).map(|file| Box::new(file) as _) };
    raw.and_then(repsat_base::open_text).map_err(|cause| InputError::unreadable(path, cause))
}

/// Reads all that [`open`] gives.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).map_err(|cause| InputError::unreadable(path, cause))?;
    Ok(bytes)
}

/// Reads a whole file of Unicode text, which may be compressed. A fault is named with its line.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    let mut text = String::new();
    let take = |character| {
        text.push(character);
        if text.len() > MOST_TEXT_BYTES { Err("it is longer than the limit of 1 GiB".into()) } else { Ok(true) }
    };
    unicode::read(open(path)?, None, take).map_err(|Fault(cause)| InputError::unreadable(path, cause))?;
    Ok(text)
}
