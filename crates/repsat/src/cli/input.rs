//! The arguments that name a text.

use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use repsat_base::Stop;
use repsat_engine::{Claimed, Error, FileOrder, Gathering, Input, Join, Origin, Reading, Separator, Source};

use super::arguments::count;
use super::selection::Selection;
use super::terminal;

pub const INPUT_HELP: &str = "A file, or - for standard input; with --join, several files or folders";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ReadingName {
    /// The raw bytes, as in the literature
    Bytes,
    /// Unicode characters, with uniform line ends and no final newline
    Text,
    /// A FASTA sequence, without header, line breaks or case
    Fasta,
    /// The same of a FASTQ read, without its qualities
    Fastq,
    /// A list of whole numbers
    Ints,
    /// 32-bit integers in binary, little-endian
    U32,
    /// The integers of a one-dimensional NumPy file
    Npy,
}

impl From<ReadingName> for Reading {
    fn from(name: ReadingName) -> Self {
        match name {
            ReadingName::Bytes => Self::Bytes,
            ReadingName::Text => Self::Text,
            ReadingName::Fasta => Self::Fasta,
            ReadingName::Fastq => Self::Fastq,
            ReadingName::Ints => Self::Ints,
            ReadingName::U32 => Self::U32,
            ReadingName::Npy => Self::Npy,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum SeparatorName {
    /// A symbol that no record has, the same each time
    Fresh,
    /// Nothing
    None,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum OrderName {
    /// As given, and a folder's by the bytes of their names, so that v10 comes before v2
    Given,
    /// All by name, with numbers by value, so that v2 comes before v10
    Natural,
}

/// How bytes become symbols.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct ReadingArgs {
    /// What the input's bytes stand for; all but bytes may be compressed [default: bytes]
    #[arg(long = "as", value_name = "KIND", value_enum)]
    reading: Option<ReadingName>,

    /// Measure the bytes inside a gzip, bzip2, xz or zstd file, or a zip of one file
    #[arg(long)]
    decompress: bool,

    /// With --as text: the file's encoding, such as windows-1252 or shift_jis [default: UTF-8]
    #[arg(long, value_name = "NAME")]
    charset: Option<String>,

    /// Measure all records of all inputs, in order, as one text
    #[arg(long)]
    pub join: bool,

    /// What stands between them [default: fresh]
    #[arg(long, value_name = "S", value_enum, requires = "join")]
    separator: Option<SeparatorName>,

    /// The order of the files [default: given]
    #[arg(long, value_name = "O", value_enum)]
    order: Option<OrderName>,

    /// The record with this name, or if none has it, with this number from 1; '#2' is a number only
    #[arg(long, value_name = "RECORD")]
    record: Option<String>,

    /// Skip the first N symbols
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count)]
    offset: Option<usize>,
}

impl ReadingArgs {
    /// A source for each of `origins` and each file of a folder, or with `--join` one for all.
    pub fn sources(&self, origins: Vec<Origin>) -> Result<Vec<Source>, Error> {
        self.sources_for(origins, None)
    }

    /// The same, but the source that a result has `recorded` guides the choice and order of a folder's files.
    fn sources_for(&self, origins: Vec<Origin>, recorded: Option<&Source>) -> Result<Vec<Source>, Error> {
        let model = self.applied_to(Source::new(Origin::Literal(Vec::new())));
        Ok(read_like(&model, self.open_folders(origins, recorded)?))
    }

    /// `source` with each setting replaced for which a flag was given.
    fn applied_to(&self, source: Source) -> Source {
        let reading = self.reading.map_or(source.reading, Reading::from);
        // These two mean something only for the reading that they came with.
        let (charset, record) = if reading == source.reading { (source.charset, source.record) } else { (None, None) };
        let separator = self.separator.map(|name| match name {
            SeparatorName::Fresh => Separator::Fresh,
            SeparatorName::None => Separator::None,
        });
        let join = source.join.or(self.join.then(Join::default));
        Source {
            origin: source.origin,
            reading,
            decompress: self.decompress || source.decompress,
            charset: self.charset.clone().or(charset),
            join: join.map(|join| Join { separator: separator.unwrap_or(join.separator), ..join }),
            record: self.record.clone().or(record),
            offset: self.offset.unwrap_or(source.offset),
        }
    }

    fn open_folders(&self, origins: Vec<Origin>, recorded: Option<&Source>) -> Result<Vec<Origin>, Error> {
        let order =
            self.order.map(|name| if name == OrderName::Natural { FileOrder::Natural } else { FileOrder::Given });
        let reading = self.reading.map(Reading::from).or(recorded.map(|recorded| recorded.reading)).unwrap_or_default();
        let mut notes = Vec::new();
        let gathered = Gathering { reading, joins: self.join, order, recorded }.gather(origins, &mut notes)?;
        notes.iter().for_each(|note| terminal::say("note", note));
        Ok(gathered)
    }
}

fn read_like(model: &Source, origins: Vec<Origin>) -> Vec<Source> {
    let mut origins = origins.into_iter();
    let next = || {
        let origin = origins.next()?;
        let join =
            model.join.as_ref().map(|join| Join { separator: join.separator, further: origins.by_ref().collect() });
        Some(Source { origin, join, ..model.clone() })
    };
    std::iter::from_fn(next).collect()
}

/// Reads a text within the memory limit of `stop`, and passes on any notes about it.
pub fn load(source: &Source, prefix: Option<usize>, stop: &Stop) -> Result<Input, Error> {
    let input = source.load_within(prefix, stop)?;
    input.notes.iter().for_each(|note| terminal::say("note", note));
    Ok(input)
}

pub fn note_if_shorter(input: &Input, prefix: Option<usize>) -> Option<String> {
    let (name, n) = (input.name.escape_debug(), input.text.len());
    let prefix = prefix.filter(|&prefix| prefix > n)?;
    Some(format!("{name}: --prefix {prefix} reaches past the end; using the {n} symbols that there are"))
}

/// How to get texts, apart from the paths, whose place among the arguments varies.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct SourceArgs {
    /// Measure STRING instead of a file
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Vec<OsString>,

    /// Measure a word (see `repsat word`); with --prefix, the index may be left out
    #[arg(long, value_name = "FAMILY:INDEX")]
    word: Vec<String>,

    #[command(flatten)]
    reading: ReadingArgs,
}

impl SourceArgs {
    /// The files, then the strings, then the words, of which ranges are expanded. There is at least one.
    fn origins(&self, paths: &[PathBuf]) -> Result<Vec<Origin>, Error> {
        let mut origins: Vec<Origin> = paths.iter().cloned().map(Origin::File).collect();
        origins.extend(self.text.iter().map(|text| Origin::Literal(text.clone().into_vec())));
        for words in &self.word {
            let expanded = if words.contains("..") {
                repsat_lab::grid::expand_words(words).map_err(Error::usage)?
            } else {
                vec![words.clone()]
            };
            origins.extend(expanded.into_iter().map(Origin::Word));
        }
        if origins.is_empty() {
            return Err(Error::usage(
                "no input: give a file, - for standard input, --text STRING or --word FAMILY:INDEX",
            ));
        }
        Ok(origins)
    }

    /// The texts of a command that takes several.
    pub fn sources(&self, paths: &[PathBuf]) -> Result<Vec<Source>, Error> {
        self.reading.sources(self.origins(paths)?)
    }
}

/// How to get the text of a command that takes one.
#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct TextArgs {
    #[command(flatten)]
    source: SourceArgs,

    /// Keep at most N symbols
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count)]
    prefix: Option<usize>,
}

impl TextArgs {
    /// Whether a text is given without a path.
    pub fn is_inline(&self) -> bool {
        !self.source.text.is_empty() || !self.source.word.is_empty()
    }

    /// Whether each flag is left out, or says only what would hold without it.
    pub fn is_as_by_default(&self) -> bool {
        let mut plain = self.clone();
        plain.source.reading.reading.take_if(|name| *name == ReadingName::Bytes);
        plain.source.reading.offset.take_if(|offset| *offset == 0);
        plain == Self::default()
    }

    /// The positions that `--offset` and `--prefix` name, if either is given.
    pub fn window(&self) -> Option<Range<usize>> {
        let start = self.source.reading.offset.unwrap_or(0);
        (start > 0 || self.prefix.is_some()).then(|| start..start.saturating_add(self.prefix.unwrap_or(usize::MAX)))
    }

    /// The same arguments, with the offset and the prefix that `claimed` records.
    pub fn with_extent_of(&self, claimed: &Claimed) -> Self {
        let mut arguments = Self { prefix: claimed.n, ..self.clone() };
        // A joined text is read as recorded in any case.
        let source = claimed.input.source.as_ref().filter(|source| source.join.is_none() || self.source.reading.join);
        arguments.source.reading.offset = source.map(|source| source.offset);
        arguments
    }

    /// Reads the text within the memory limit of `stop`.
    pub fn load(&self, paths: &[PathBuf], stop: &Stop) -> Result<Input, Error> {
        self.load_from(&self.source_at(paths, None)?, stop)
    }

    fn source_at(&self, paths: &[PathBuf], recorded: Option<&Source>) -> Result<Source, Error> {
        let origins = self.source.origins(paths)?;
        match origins.as_slice() {
            _ if self.source.reading.join => {}
            [Origin::File(path)] if path.as_os_str() != "-" && path.is_dir() => {
                return Err(Error::unreadable(path, "Is a directory; --join measures its files as one text"));
            }
            [_] => {}
            several => {
                return Err(Error::usage(format!(
                    "{} inputs: this command takes one file, --text or --word, or with --join several",
                    several.len()
                )));
            }
        }
        Ok(self.source.reading.sources_for(origins, recorded)?.swap_remove(0))
    }

    /// The text for checking a result, and how it was read. A flag that was given always holds.
    ///
    /// If no input is named, the settings without a flag are those that the result records. The named inputs of a
    /// joined result are also read as it records, unless there is `--join` or a flag that disagrees.
    pub fn load_for(&self, claimed: &Claimed, paths: &[PathBuf]) -> Result<(Input, Selection), Error> {
        let given = &self.source.reading;
        if let Some(recorded) = claimed.lasting_source().filter(|_| paths.is_empty() && !self.is_inline()) {
            let mut source = given.applied_to(recorded.clone());
            if given.order.is_some() {
                let origins = given.open_folders(recorded.origins().cloned().collect(), Some(recorded))?;
                source = read_like(&source, origins).swap_remove(0);
            }
            return match claimed.n.filter(|_| self.prefix.is_none()) {
                Some(n) => load_recorded_length(source, n),
                None => self.select(source),
            };
        }
        let says_nothing_new = |&recorded: &&Source| {
            recorded.join.is_some() && !given.join && given.applied_to(recorded.clone()) == *recorded
        };
        self.select(match claimed.input.source.as_ref().filter(says_nothing_new) {
            Some(recorded) => {
                read_like(recorded, given.open_folders(self.source.origins(paths)?, Some(recorded))?).swap_remove(0)
            }
            None => self.source_at(paths, claimed.input.source.as_ref())?,
        })
    }

    fn select(&self, source: Source) -> Result<(Input, Selection), Error> {
        Ok((self.load_from(&source, &Stop::default())?, Selection { source, prefix: self.prefix }))
    }

    fn load_from(&self, source: &Source, stop: &Stop) -> Result<Input, Error> {
        let input = load(source, self.prefix, stop)?;
        note_if_shorter(&input, self.prefix).into_iter().for_each(|note| terminal::say("note", note));
        Ok(input)
    }
}

/// Reads one symbol more, to learn whether the first `n` are the whole text.
fn load_recorded_length(source: Source, n: usize) -> Result<(Input, Selection), Error> {
    let (input, is_whole) = match source.load(Some(n.saturating_add(1))) {
        Ok(input) if input.text.len() <= n => (input, true),
        Ok(input) => (Input { text: input.text.part(0..n), ..input }, false),
        // What follows the prefix need not be readable.
        Err(_) => (source.load(Some(n))?, false),
    };
    Ok((input, Selection { source, prefix: (!is_whole).then_some(n) }))
}
