//! `repsat suite`

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use itertools::Itertools;
use repsat_base::Compression;
use repsat_engine::{Error, ErrorKind, Options, Origin, StopReason, parse_time, supervise};
use repsat_lab::grid::{Lengths, expand_words};
use repsat_lab::suite::{Archive, Suite, Trial, Written};
use repsat_measures::{Encoding, Problem};

use super::arguments::{LimitArgs, ParameterArgs, amount};
use super::input::{ReadingArgs, load};
use super::paths::refuse_to_overwrite;
use super::terminal;

const EXAMPLES: &str = "\
Examples:
  repsat suite texts/*.txt --word fibonacci:8..12 --prefix 100..800x2 --out set
  repsat suite book.txt --measure bms --prefix 100..1000+100 --solver rc2 --min-seconds 1 --max-seconds 60 --out set

--time-limit is for the whole set. With a solver or a range of seconds, it is for building each
instance and for each trial instead.";

/// Building an instance may take this much longer than the time limit, so that even a very short trial has its
/// instance.
const BUILDING_GRACE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, ValueEnum)]
enum CompressionName {
    Xz,
    Gz,
    Zst,
    None,
}

/// Write a benchmark set in the form that the MaxSAT Evaluation asks for
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SuiteCommand {
    /// Files or folders
    #[arg(required_unless_present = "word")]
    inputs: Vec<PathBuf>,

    /// The folder to write
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,

    /// Also pack the set into this .zip or .tar.gz, as the call for benchmarks asks
    #[arg(long, value_name = "FILE")]
    archive: Option<Archive>,

    /// A word, or a range such as fibonacci:8..12 or fibonacci:8..20+2; may be repeated
    #[arg(long, value_name = "FAMILY:INDICES")]
    word: Vec<String>,

    /// Lengths: N, A..B, A..B+STEP or A..BxFACTOR [default: the whole texts]
    #[arg(long, visible_alias = "prefixes", value_name = "N,...", value_delimiter = ',')]
    prefix: Vec<Lengths>,

    /// Which measures
    #[arg(
        long,
        visible_alias = "measures",
        value_name = "M,...",
        value_delimiter = ',',
        default_value = "attractor,bms,slp"
    )]
    measure: Vec<Problem>,

    #[command(flatten)]
    parameters: ParameterArgs,

    /// Encodings
    #[arg(long, visible_alias = "encodings", value_name = "E,...", value_delimiter = ',', default_value = "compact")]
    encoding: Vec<Encoding>,

    /// Of the instances
    #[arg(long, value_name = "C", value_enum, default_value = "xz")]
    compression: CompressionName,

    /// Leave out a formula with more literals
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_LITERALS, value_parser = amount)]
    max_literals: u64,

    /// Try each instance with this solver [default: builtin, if a range of seconds is given]
    #[arg(long, value_name = "S", help_heading = "Difficulty")]
    solver: Option<String>,

    /// Keep only instances that take at least this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_time, help_heading = "Difficulty")]
    min_seconds: Option<Duration>,

    /// Keep only instances that are solved within this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_time, help_heading = "Difficulty")]
    max_seconds: Option<Duration>,

    #[command(flatten)]
    limits: LimitArgs,

    #[command(flatten)]
    reading: ReadingArgs,
}

impl SuiteCommand {
    pub fn run(self) -> Result<(), Error> {
        refuse_to_overwrite(&self.inputs, &self.archive.as_ref().map(|archive| archive.path().to_owned()))?;
        let prefixes: Vec<usize> =
            self.prefix.iter().map(Lengths::expand).flatten_ok().try_collect().map_err(Error::usage)?;
        let words: Vec<String> =
            self.word.iter().map(|words| expand_words(words)).flatten_ok().try_collect().map_err(Error::usage)?;
        let origins = self.inputs.iter().cloned().map(Origin::File).chain(words.into_iter().map(Origin::Word));
        let inputs = self
            .reading
            .sources(origins.collect())?
            .iter()
            .map(|source| load(source, prefixes.iter().copied().max(), &self.limits.for_reading()))
            .try_collect()?;

        let mut limits = self.limits.options();
        let mut options = limits.clone();
        let [least, most] = [self.min_seconds, self.max_seconds].map(|time| time.map(|time| time.as_secs_f64()));
        let seconds = least.unwrap_or(0.0)..=most.unwrap_or(f64::INFINITY);
        if seconds.is_empty() {
            return Err(Error::usage("--min-seconds is above --max-seconds"));
        }
        // A trial need last only until it is clear on which side of the range the instance lies.
        options.time_limit =
            options.time_limit.or(self.max_seconds).or(self.min_seconds).or(Some(Duration::from_secs(60)));
        (options.solver, options.threads) = (self.solver.clone(), Some(1));
        options.program()?;
        // With trials, the time limit is for each instance, and otherwise for all.
        let has_trials = self.solver.is_some() || least.or(most).is_some();
        let trial = has_trials.then(|| Trial {
            options,
            seconds,
            time_to_build: limits.time_limit.take().map(|limit| limit + BUILDING_GRACE),
        });
        let compression = match self.compression {
            CompressionName::Xz => Compression::Xz,
            CompressionName::Gz => Compression::Gzip,
            CompressionName::Zst => Compression::Zstd,
            CompressionName::None => Compression::None,
        };
        let suite = Suite {
            inputs,
            prefixes,
            measures: self.parameters.apply_to_each(&self.measure)?,
            encodings: self.encoding,
            compression,
            literal_limit: self.max_literals,
            trial,
            archive: self.archive.clone(),
        };

        let candidates = suite.candidates();
        let bar = terminal::bar(candidates.len() as u64, "instances");
        let progress = |left_out: Option<String>| {
            left_out.into_iter().for_each(|note| bar.suspend(|| terminal::say("note", note)));
            bar.inc(1);
        };
        let (written, reason) = supervise(&limits, |stop| suite.write(&candidates, &self.out, stop, &progress))?;
        drop(bar);
        let written = written.map_err(|error| error.stopped_by(reason))?;
        let (Written { kept, undone, emptied, has_index }, all, folder) =
            (written, candidates.len(), self.out.display());
        if has_index {
            terminal::print(format_args!(
                "{kept} of {all} instances, their index and a description are in {folder}\n"
            ))?;
        } else if kept > 0 {
            terminal::print(format_args!(
                "{kept} of {all} instances are in {folder}, beside the index of an earlier run\n"
            ))?;
        }
        if emptied > 0 {
            let flagged = "the index flags them, and an archive leaves them out";
            terminal::say(
                "note",
                format_args!("the reductions left nothing to solve of {emptied} instances; {flagged}"),
            );
        }
        if undone == 0 {
            if self.archive.is_some() && !self.out.join("description.pdf").exists() {
                terminal::say(
                    "note",
                    format_args!(
                        "the call asks for a PDF: fill in and compile {folder}/description.tex, and run this again"
                    ),
                );
            }
            return Ok(());
        }
        Err(Error::new(ErrorKind::Interrupted, format!("{undone} of {all} instances were not written"))
            .stopped_by(reason.or(Some(StopReason::Interrupt))))
    }
}
