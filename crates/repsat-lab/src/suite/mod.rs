//! Benchmark sets, ready for the MaxSAT Evaluation.

mod archive;
mod documents;

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use itertools::iproduct;
use rayon::prelude::*;
use repsat_base::{Compression, Cutoff, Stop};
use repsat_engine::{Error, ErrorKind, Export, Input, Options, OutputFile, Status, StopReason};
use repsat_figures::escape;
use repsat_measures::{Encoding, Instance, Problem, Recipe, Unbuilt};
use repsat_wcnf::{Census, ClauseSource, Format, FormulaSize, Halted, Watched};

pub use archive::Archive;
use archive::Content;

use crate::exact;

/// What goes into a set.
pub struct Suite {
    /// The whole texts.
    pub inputs: Vec<Input>,
    /// The lengths to cut them to; none for the whole texts. A longer one gives the whole text.
    pub prefixes: Vec<usize>,
    /// The measures.
    pub measures: Vec<Problem>,
    /// The encodings.
    pub encodings: Vec<Encoding>,
    /// The compression of the instances.
    pub compression: Compression,
    /// A larger formula is left out.
    pub literal_limit: u64,
    /// Keeps only the instances of some difficulty.
    pub trial: Option<Trial>,
    /// An archive that also gets the set, except for the instances that the reductions have emptied.
    pub archive: Option<Archive>,
}

/// How instances are tried.
pub struct Trial {
    /// The solver and its limits.
    pub options: Options,
    /// The solving times to keep. An instance that is not solved within the limits counts as taking infinitely long.
    pub seconds: RangeInclusive<f64>,
    /// An instance that takes longer to build and to bound is left out.
    pub time_to_build: Option<Duration>,
}

/// What became of the candidates.
pub struct Written {
    /// How many are in the folder.
    pub kept: usize,
    /// How many a stop left undone.
    pub undone: usize,
    /// How many of those that are kept have nothing left to solve.
    pub emptied: usize,
    /// Whether an index was written. A run that was stopped does not replace the index of an earlier one.
    pub has_index: bool,
}

/// One instance that may be written.
pub struct Candidate<'a> {
    file: String,
    input: &'a Input,
    n: usize,
    measure: Problem,
    encoding: Encoding,
}

/// An instance that has been written.
struct Entry<'a> {
    candidate: &'a Candidate<'a>,
    size: FormulaSize,
    size_offset: usize,
    is_emptied: bool,
    bounds: RangeInclusive<usize>,
    sha1sum: String,
    text_sha256: String,
}

impl Suite {
    /// Every combination once, under a name of its own.
    pub fn candidates(&self) -> Vec<Candidate<'_>> {
        let (mut seen, mut files, mut candidates) = (HashSet::new(), HashSet::new(), Vec::new());
        let lengths = if self.prefixes.is_empty() { &[usize::MAX] } else { self.prefixes.as_slice() };
        for input in &self.inputs {
            let sha256 = input.text.sha256();
            for (&length, &measure, &encoding) in iproduct!(lengths, &self.measures, &self.encodings) {
                let n = length.min(input.text.len());
                if seen.insert((&input.name, sha256.clone(), n, measure, encoding)) {
                    // Different inputs can have one name, or names that a file system takes for one.
                    let name = |copy: usize| {
                        let copy = if copy == 1 { String::new() } else { format!("_{copy}") };
                        format!(
                            "repsat-{measure}-{encoding}-{}{copy}-n{n}.wcnf{}",
                            escape::file_name(&input.name),
                            self.compression.suffix()
                        )
                    };
                    let file =
                        (1..).map(name).find(|file| files.insert(file.to_lowercase())).expect("the numbers do not end");
                    candidates.push(Candidate { file, input, n, measure, encoding });
                }
            }
        }
        candidates
    }

    /// Writes the instances on the current thread pool, then `index.csv` and `description.tex`.
    /// Tells `progress` of each candidate, and why if it was left out. A description that has been
    /// edited stays, and the new draft is `description.new.tex`.
    pub fn write(
        &self,
        candidates: &[Candidate<'_>],
        folder: &Path,
        stop: &Stop,
        progress: &(dyn Fn(Option<String>) + Sync),
    ) -> Result<Written, Error> {
        std::fs::create_dir_all(folder).map_err(|cause| Error::unwritable(folder.display(), &cause))?;
        let write = |candidate| match stop
            .check()
            .map_err(|_| stopped("instance"))
            .and_then(|()| self.write_instance(candidate, folder, stop))
        {
            Err(error) if error.kind() == ErrorKind::Interrupted => Ok(None),
            written => {
                let written = written?;
                progress(written.as_ref().err().map(|reason| format!("left out {}: {reason}", candidate.file)));
                Ok(Some(written.ok()))
            }
        };
        let done: Vec<Option<Option<Entry<'_>>>> =
            candidates.par_iter().with_max_len(1).map(write).collect::<Result<_, Error>>()?;
        let undone = done.iter().filter(|entry| entry.is_none()).count();
        let entries: Vec<Entry<'_>> = done.into_iter().flatten().flatten().collect();
        let has_index = undone == 0 || !entries.is_empty() && !folder.join("index.csv").exists();
        let written = Written {
            kept: entries.len(),
            undone,
            emptied: entries.iter().filter(|entry| entry.is_emptied).count(),
            has_index,
        };
        if !has_index {
            return Ok(written);
        }
        OutputFile::put(&folder.join("index.csv"), documents::index(&entries))?;
        let is_edited = std::fs::read(folder.join("description.tex")).is_ok_and(|draft| documents::is_edited(&draft));
        let description = if is_edited { "description.new.tex" } else { "description.tex" };
        OutputFile::put(&folder.join(description), documents::description(&entries, self))?;
        if let Some(archive) = self.archive.as_ref().filter(|_| undone == 0) {
            archive.write(&self.members(entries, folder, is_edited), stop)?;
        }
        Ok(written)
    }

    /// The files of the archive. The Evaluation asks for the description as a PDF, so that is taken if the user has
    /// made one.
    fn members(&self, mut entries: Vec<Entry<'_>>, folder: &Path, is_edited: bool) -> Vec<(String, Content)> {
        entries.retain(|entry| !entry.is_emptied);
        let file = |name: &str| (name.to_owned(), Content::File(folder.join(name)));
        let description = if folder.join("description.pdf").exists() {
            file("description.pdf")
        } else if is_edited {
            file("description.tex")
        } else {
            ("description.tex".to_owned(), Content::Bytes(documents::description(&entries, self).into()))
        };
        let index = ("index.csv".to_owned(), Content::Bytes(documents::index(&entries)));
        [description, index].into_iter().chain(entries.iter().map(|entry| file(&entry.candidate.file))).collect()
    }

    fn write_instance<'a>(
        &self,
        candidate: &'a Candidate<'a>,
        folder: &Path,
        stop: &Stop,
    ) -> Result<Result<Entry<'a>, String>, Error> {
        let &Candidate { input, n, measure, encoding, .. } = candidate;
        let (input, measure) = (input.prefix(n), input.question(measure)?);
        let time_to_build = self.trial.as_ref().and_then(|trial| trial.time_to_build);
        let building = time_to_build.map_or(stop.child(), |time| stop.child_within(time));
        let left_out = |reason: String| stop.check().map(|()| Err(reason)).map_err(|_| stopped("instance"));
        let too_slow = || "it was not built within the time limit".to_owned();
        let recipe =
            Recipe { literal_limit: self.literal_limit, stop: building.clone(), ..Recipe::new(measure, encoding) };
        let instance = match Instance::new(&input.name, &input.text, &recipe) {
            Ok(instance) => instance,
            Err(Unbuilt::Cutoff(Cutoff::Stopped)) => return left_out(too_slow()),
            Err(Unbuilt::Cutoff(no_room)) => return left_out(no_room.to_string()),
            Err(missing @ Unbuilt::NoPaperEncoding(_)) => return left_out(missing.to_string()),
            Err(too_large) => return left_out(format!("{too_large}; --max-literals lifts the limit")),
        };
        let cheap = exact::findings(input.text.clone(), measure, &building, |search| search.bound())?;
        // Bounds that were cut short would differ from run to run.
        let Some(upper) = cheap.upper.filter(|_| !building.is_requested()) else {
            return left_out(cheap.obstacle.map_or_else(too_slow, |obstacle| obstacle.to_string()));
        };
        let mut bounds = cheap.lower..=upper;
        if let Some(Trial { options, seconds, .. }) = &self.trial {
            let mut options = options.clone();
            (options.encoding, options.direct) = (encoding, true);
            let report = repsat_engine::solve(&input, measure, &options, |_| {})?;
            let taken = if report.status == Status::Optimal {
                report.seconds - report.preparation_seconds
            } else {
                f64::INFINITY
            };
            if report.status == Status::Optimal && !bounds.contains(&report.lower_bound) {
                return Err(Error::check(format!(
                    "{}: the solver's optimum {} is outside {bounds:?}",
                    candidate.file, report.lower_bound
                )));
            } else if stop.is_requested() || report.stopped_by == Some(StopReason::Interrupt) {
                return Err(stopped("instance"));
            } else if !seconds.contains(&taken) {
                return Ok(Err(if taken.is_finite() {
                    format!("solved in {taken:.2} s")
                } else {
                    "not solved".to_owned()
                }));
            } else if taken.is_finite() {
                bounds = report.lower_bound..=report.lower_bound;
            }
        }
        let mut census = Census::default();
        instance
            .emit(&mut Watched::new(&mut census, |_| stop.check().map_err(|_| Halted)))
            .map_err(|Halted| stopped("instance"))?;
        let (size, statistics) = census.finish();
        let preamble = statistics.to_comments("Standardized MaxSat Instance");
        Export { path: &folder.join(&candidate.file), format: Format::Wcnf, preamble: &preamble, threads: 1, stop }
            .write(&instance, &mut |_| {})?;
        let size_offset = instance.header().size_offset();
        Ok(Ok(Entry {
            candidate,
            size,
            size_offset,
            is_emptied: instance.header().is_emptied(),
            bounds,
            sha1sum: statistics.sha1sum,
            text_sha256: input.text.sha256(),
        }))
    }
}

fn stopped(file: &str) -> Error {
    Error::new(ErrorKind::Interrupted, format!("the {file} was not written"))
}
