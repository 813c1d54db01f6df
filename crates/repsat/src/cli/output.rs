//! Where a result goes, and in which form.

use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use itertools::Itertools;
use repsat_base::{Compression, Compressor};
use repsat_engine::{Error, OutputFile, Report, Status, to_satcomp};
use repsat_strings::Text;

use super::plain::Plain;
use super::terminal;

/// When witnesses are listed on a terminal, each shows at most this many marks.
const MOST_MARKS: usize = 40;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum OutputFormat {
    /// For a person; on standard output, a long witness is shortened
    Plain,
    /// The whole result as one line of JSON
    Json,
    /// The JSON line of satcomp
    Satcomp,
}

/// How a result is printed.
#[derive(Args)]
pub struct OutputArgs {
    /// Write the whole result to FILE, as JSON unless that ends in .txt, and print a summary; the ending .gz,
    /// .xz or .zst compresses
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print the whole result as one line of JSON
    #[arg(long, conflicts_with = "output_format")]
    json: bool,

    /// How to print the result [default: plain, or as -o says]
    #[arg(long, value_name = "F", value_enum)]
    output_format: Option<OutputFormat>,
}

impl OutputArgs {
    pub fn file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|&path| path != Path::new("-"))
    }

    pub fn format(&self) -> OutputFormat {
        let is_json = self.json || self.ending().is_some_and(|ending| ending != "txt");
        self.output_format.unwrap_or(if is_json { OutputFormat::Json } else { OutputFormat::Plain })
    }

    /// The ending of the file, without that of the compression.
    fn ending(&self) -> Option<String> {
        let path = self.file()?;
        let name = path.to_string_lossy().to_lowercase();
        let name = Path::new(name.trim_end_matches(Compression::from_path(path).suffix()));
        Some(super::paths::ending(name))
    }

    /// Replaces the file, whole or not at all, by the result so far of a search that is still running.
    pub fn save(&self, report: &Report, text: &Text) -> Result<(), Error> {
        let mut output = self.open()?;
        output.put_result(report, text)?;
        output.finish()
    }

    /// Begins the file, so that a wrong path fails before any search.
    pub fn open(&self) -> Result<Output, Error> {
        match self.ending().as_deref() {
            Some(ending @ ("svg" | "tex" | "dot" | "png" | "pdf" | "csv" | "bz2" | "zip")) => {
                Err(Error::usage(format!("cannot write a result as .{ending}; write .json, which `repsat show` draws")))
            }
            _ => {
                let begin = |path: &PathBuf| {
                    let file = OutputFile::create(path)
                        .and_then(|file| Compressor::new(file, Compression::from_path(path), 1));
                    file.map(|file| (path.clone(), BufWriter::new(file)))
                        .map_err(|cause| OutputFile::error(path, &cause))
                };
                Ok(Output { format: self.format(), file: self.file().map(begin).transpose()? })
            }
        }
    }
}

/// Standard output, or a file that appears when it is finished.
pub struct Output {
    format: OutputFormat,
    file: Option<(PathBuf, BufWriter<Compressor<OutputFile>>)>,
}

impl Output {
    /// Writes the only result. If it has no answer, this fails, and replaces no file.
    pub fn conclude(mut self, report: &Report, text: &Text) -> Result<(), Error> {
        self.file.take_if(|_| report.status == Status::Unknown);
        let path = self.file.as_ref().map(|(path, _)| path.to_string_lossy().into_owned());
        let written = self.put_result(report, text).and_then(|()| self.finish());
        if let Some(path) = path {
            terminal::print(Plain { report, text, is_whole: false })?;
            written
                .iter()
                .try_for_each(|()| terminal::print(format_args!("the whole result is in {}\n", path.escape_debug())))?;
        }
        written?;
        match (report.status, report.shortfall()) {
            (Status::Unknown, Some(reason)) => Err(Error::check(format!("no answer: {reason}"))),
            (Status::Unknown, None) => Err(Error::check("no answer: the solver gave up")),
            _ => Ok(()),
        }
    }

    /// Writes one line of a list.
    pub fn put_line(&mut self, report: &Report, text: &Text) -> Result<(), Error> {
        let (OutputFormat::Plain, Some(witness)) = (self.format, &report.witness) else {
            return self.put_result(report, text);
        };
        let marks = witness.marked_positions();
        if marks.len() > MOST_MARKS && self.file.is_none() && terminal::is_interactive() {
            let (first, rest) = (marks[..MOST_MARKS].iter().format(" "), marks.len() - MOST_MARKS);
            return self.put(format_args!("{first} ... {rest} more; -o FILE writes all\n"));
        }
        self.put(marks.iter().join(" ") + "\n")
    }

    pub fn finish(self) -> Result<(), Error> {
        let Some((path, file)) = self.file else { return Ok(()) };
        let finished = file.into_inner().map_err(|error| error.into_error()).and_then(|file| file.finish()?.commit());
        finished.map_err(|cause| OutputFile::error(&path, &cause))
    }

    fn put_result(&mut self, report: &Report, text: &Text) -> Result<(), Error> {
        match self.format {
            OutputFormat::Plain => self.put(Plain { report, text, is_whole: self.file.is_some() }),
            OutputFormat::Json => self.put(report.to_json() + "\n"),
            OutputFormat::Satcomp => self.put(to_satcomp(report)? + "\n"),
        }
    }

    fn put(&mut self, contents: impl Display) -> Result<(), Error> {
        match &mut self.file {
            None => terminal::print(contents),
            Some((path, file)) => write!(file, "{contents}").map_err(|cause| OutputFile::error(path, &cause)),
        }
    }
}
