//! The arguments that name a text.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use repsat_engine::{Error, Input, Origin, Reading, Source};

use super::arguments::count;
use super::terminal;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum ReadingName {
    /// The raw bytes, as in the literature
    #[default]
    Bytes,
    /// Unicode characters, with uniform line ends and no final newline
    Text,
    /// A FASTA sequence, without header, line breaks or case
    Fasta,
    /// A list of integers
    Ints,
}

/// How bytes become symbols.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct ReadingArgs {
    /// What the input's bytes stand for; all but bytes may be compressed
    #[arg(long = "as", value_name = "KIND", value_enum, default_value_t)]
    reading: ReadingName,

    /// Measure the bytes inside a gzip, xz or zstd file
    #[arg(long)]
    decompress: bool,

    /// The FASTA record with this name, or if none has it, with this number from 1
    #[arg(long, value_name = "RECORD")]
    record: Option<String>,

    /// Skip the first N symbols
    #[arg(long, value_name = "N", default_value_t, hide_default_value = true, allow_negative_numbers = true, value_parser = count)]
    offset: usize,
}

impl ReadingArgs {
    pub fn source(&self, origin: Origin) -> Source {
        let reading = match self.reading {
            ReadingName::Bytes => Reading::Bytes,
            ReadingName::Text => Reading::Text,
            ReadingName::Fasta => Reading::Fasta,
            ReadingName::Ints => Reading::Ints,
        };
        Source { origin, reading, decompress: self.decompress, record: self.record.clone(), offset: self.offset }
    }
}

/// Reads a text, and passes on any note about it.
pub fn load(source: &Source, prefix: Option<usize>) -> Result<Input, Error> {
    let input = source.load(prefix)?;
    if let Some(note) = &input.note {
        terminal::say("note", format_args!("{}: {note}", input.name.escape_debug()));
    }
    Ok(input)
}

/// How to get a text, apart from the path, whose place among the arguments varies.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct TextArgs {
    /// Measure STRING instead of a file
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Vec<OsString>,

    /// Measure a word (see `repsat word`); with --prefix, the index may be left out
    #[arg(long, value_name = "FAMILY:INDEX")]
    word: Vec<String>,

    /// Keep at most N symbols
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count)]
    prefix: Option<usize>,

    #[command(flatten)]
    reading: ReadingArgs,
}

impl TextArgs {
    /// Whether a text is given without a path.
    pub fn is_inline(&self) -> bool {
        !self.text.is_empty() || !self.word.is_empty()
    }

    /// The files, then the strings, then the words, of which ranges are expanded. There is at least one.
    pub fn origins<'a>(&self, paths: impl IntoIterator<Item = &'a PathBuf>) -> Result<Vec<Origin>, Error> {
        let mut origins: Vec<Origin> = paths.into_iter().cloned().map(Origin::File).collect();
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

    pub fn load_from(&self, origin: Origin) -> Result<Input, Error> {
        let input = load(&self.reading.source(origin), self.prefix)?;
        if let Some(prefix) = self.prefix.filter(|&prefix| prefix > input.text.len()) {
            let (name, n) = (input.name.escape_debug(), input.text.len());
            terminal::say(
                "note",
                format_args!("{name}: --prefix {prefix} reaches past the end; using the {n} symbols that there are"),
            );
        }
        Ok(input)
    }

    /// The one text of a command that takes one.
    pub fn load(&self, path: Option<&PathBuf>) -> Result<Input, Error> {
        match <[Origin; 1]>::try_from(self.origins(path)?) {
            Ok([origin]) => self.load_from(origin),
            Err(several) => {
                Err(Error::usage(format!("{} inputs: this command takes one file, --text or --word", several.len())))
            }
        }
    }
}
