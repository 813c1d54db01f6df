//! Writing an instance to a file.

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use repsat_base::{Compression, Compressor, Cutoff, Stop};
use repsat_measures::{Instance, Recipe, Unbuilt};
use repsat_wcnf::{ClauseSink, ClauseSource, Emitted, Format, Halted, Lit, Watched, Writer};

use crate::{Error, ErrorKind, Input, OutputFile};

/// Prepares and counts the formula, or says which limit it passes.
pub fn build_instance<'a>(input: &'a Input, recipe: &Recipe) -> Result<Instance<'a>, Error> {
    recipe.restrictions.validate(input.text.len()).map_err(Error::usage)?;
    Instance::new(&input.name, &input.text, recipe).map_err(|unbuilt| match unbuilt {
        Unbuilt::TooLarge { .. } => Error::usage(format!("{unbuilt}, above the limit of {}", recipe.literal_limit))
            .advising("--max-literals lifts it"),
        Unbuilt::TooManyVariables
        | Unbuilt::TextTooLong
        | Unbuilt::NoPaperEncoding(_)
        | Unbuilt::Cutoff(Cutoff::NoRoom { .. } | Cutoff::TooVaried { .. }) => Error::usage(unbuilt),
        Unbuilt::Cutoff(Cutoff::Stopped) => unwritten(),
    })
}

/// The error after a stop. It names no limit, since only the caller knows which one was reached.
fn unwritten() -> Error {
    Error::new(ErrorKind::Interrupted, "the instance was not written")
}

/// How to write an instance.
pub struct Export<'a> {
    /// The file, or `-`. Its ending chooses the compression.
    pub path: &'a Path,
    /// The format of the clauses.
    pub format: Format,
    /// Comment lines that go before the instance's own.
    pub preamble: &'a str,
    /// How many threads compress.
    pub threads: usize,
    /// A request to stop abandons the file.
    pub stop: &'a Stop,
}

impl Export<'_> {
    /// Compresses on as many of the threads as fit in memory.
    fn start(&self, path: &Path) -> Result<Compressor<OutputFile>, Error> {
        let compression = Compression::from_path(path);
        let each = compression.bytes_per_thread();
        self.stop
            .allow(each)
            .map_err(|no_room| Error::usage(format!("cannot compress {}: {no_room}", path.display())))?;
        let threads = (self.stop.spare_memory() / each.max(1)).min(self.threads as u64) as usize;
        let started = OutputFile::create(path).and_then(|file| Compressor::new(file, compression, threads));
        started.map_err(|cause| OutputFile::error(path, &cause))
    }

    /// Streams `instance` into the file, and tells `progress` how many literals have been written.
    ///
    /// This must not be generic. It would be compiled with the command line, which is less optimised, and take twice
    /// as long.
    pub fn write(&self, instance: &Instance<'_>, progress: &mut dyn FnMut(u64)) -> Result<(), Error> {
        let mut output = self.start(self.path)?;
        let write = || -> io::Result<Emitted> {
            output.write_all(self.preamble.as_bytes())?;
            instance.header().write(&mut output)?;
            let mut writer = Writer::new(output, self.format, &instance.header().size);
            let emitted = instance.emit(&mut Watched::new(&mut writer, |literals| {
                progress(literals);
                if self.stop.is_requested() { Err(Halted) } else { Ok(()) }
            }));
            let output = writer.finish()?;
            if emitted.is_ok() {
                output.finish()?.commit()?;
            }
            Ok(emitted)
        };
        write().map_err(|cause| OutputFile::error(self.path, &cause))?.map_err(|Halted| unwritten())
    }

    /// Writes each variable's number and meaning, separated by a tab, to `path`.
    pub fn write_names(&self, instance: &Instance<'_>, path: &Path) -> Result<(), Error> {
        let output = self.start(path)?;
        let write = || -> io::Result<Emitted> {
            let mut names = Names { output: BufWriter::new(output), written: Ok(()), stop: self.stop };
            let emitted = instance.emit(&mut names);
            names.written?;
            if emitted.is_ok() {
                names.output.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?.commit()?;
            }
            Ok(emitted)
        };
        write().map_err(|cause| OutputFile::error(path, &cause))?.map_err(|Halted| unwritten())
    }
}

/// A sink that reads only the names.
struct Names<'a, W> {
    output: W,
    written: io::Result<()>,
    stop: &'a Stop,
}

impl<W: Write> ClauseSink for Names<'_, W> {
    fn hard(&mut self, _: &[Lit]) -> Emitted {
        if self.written.is_err() || self.stop.is_requested() { Err(Halted) } else { Ok(()) }
    }

    fn soft(&mut self, _: u64, clause: &[Lit]) -> Emitted {
        self.hard(clause)
    }

    fn name(&mut self, variable: Lit, name: fmt::Arguments<'_>) -> Emitted {
        if self.written.is_ok() {
            self.written = writeln!(self.output, "{}\t{name}", variable.variable());
        }
        self.hard(&[])
    }
}
