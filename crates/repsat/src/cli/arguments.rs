//! The arguments that several commands share.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use repsat_engine::{Error, Input, Options, Origin, Slice};
use repsat_measures::{Encoding, Measure, Recipe, Restrictions, SizeGoal};
use repsat_wcnf::Format;

use super::terminal;

pub const MEASURE_HELP: &str = "attractor (or gamma), bms (or b), slp (or g)";

/// How to get a text, apart from the path, whose place among the arguments varies.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct TextArgs {
    /// Measure the bytes of STRING instead of a file
    #[arg(long, value_name = "STRING", allow_hyphen_values = true, conflicts_with = "word")]
    text: Option<OsString>,

    /// Measure a word (see `repsat word`); with --prefix, the index may be left out
    #[arg(long, value_name = "FAMILY:INDEX")]
    word: Option<String>,

    /// Skip the first N symbols
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count)]
    offset: Option<usize>,

    /// Keep at most N symbols
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count)]
    prefix: Option<usize>,
}

impl TextArgs {
    /// Whether the text is given without a path.
    pub fn is_inline(&self) -> bool {
        self.text.is_some() || self.word.is_some()
    }

    pub fn load(&self, path: Option<&PathBuf>) -> Result<Input, Error> {
        let origin = match (path, &self.text, &self.word) {
            (Some(path), None, None) => Origin::File(path.clone()),
            (None, Some(text), _) => Origin::Literal(text.clone().into_vec()),
            (None, _, Some(word)) => Origin::Word(word.clone()),
            (None, None, None) => {
                return Err(Error::usage(
                    "no input: give a file, - for standard input, --text STRING or --word FAMILY:INDEX",
                ));
            }
            (Some(path), ..) => {
                return Err(Error::usage(format!(
                    "two inputs: give either the file {} or --text or --word",
                    path.display()
                )));
            }
        };
        let input =
            Input::load(&origin, Slice { offset: self.offset.unwrap_or(0), prefix: self.prefix })?;
        if let Some(prefix) = self.prefix.filter(|&prefix| prefix > input.text.len()) {
            terminal::say(
                "note",
                format_args!(
                    "--prefix {prefix} reaches past the end; using the {} symbols that there are",
                    input.text.len()
                ),
            );
        }
        Ok(input)
    }
}

/// What is asked, and in which encoding.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Question")]
pub struct QuestionArgs {
    /// compact, or paper for the constraints published at ESA 2022
    #[arg(long, value_name = "E", default_value_t)]
    pub encoding: Encoding,

    /// Ask for any witness of size K or less
    #[arg(long, value_name = "K", allow_negative_numbers = true, value_parser = count, conflicts_with = "exactly")]
    at_most: Option<usize>,

    /// Ask for a witness of size K
    #[arg(long, value_name = "K", allow_negative_numbers = true, value_parser = count)]
    exactly: Option<usize>,

    /// Attractor positions or phrase starts that a witness must have, counted from 0
    #[arg(long, value_name = "P,...", value_delimiter = ',', allow_negative_numbers = true, value_parser = count)]
    require: Vec<usize>,

    /// Attractor positions or phrase starts that a witness must not have
    #[arg(long, value_name = "P,...", value_delimiter = ',', allow_negative_numbers = true, value_parser = count)]
    forbid: Vec<usize>,
}

impl QuestionArgs {
    pub fn restrictions(&self) -> Restrictions {
        let mut restrictions = Restrictions::default();
        restrictions.size =
            self.at_most.map(SizeGoal::AtMost).or(self.exactly.map(SizeGoal::Exactly));
        restrictions.required.extend(&self.require);
        restrictions.forbidden.extend(&self.forbid);
        restrictions
    }
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum FormatName {
    /// The MaxSAT Evaluation's format since 2022
    #[default]
    Wcnf,
    /// Its earlier format, with a `p wcnf` line
    WcnfOld,
    /// DIMACS for SAT solvers; needs --at-most or --exactly
    Cnf,
}

pub const DEFAULT_MAX_LITERALS: u64 = 1_000_000_000;

/// The form of an instance file.
#[derive(Args)]
#[command(next_help_heading = "Instance")]
pub struct InstanceArgs {
    /// The format of the clauses
    #[arg(long, value_name = "F", value_enum, default_value_t)]
    format: FormatName,

    /// Refuse a formula with more literals; each takes about 7 bytes uncompressed
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_LITERALS, value_parser = amount)]
    max_literals: u64,
}

impl InstanceArgs {
    pub fn format(&self) -> Format {
        match self.format {
            FormatName::Wcnf => Format::Wcnf,
            FormatName::WcnfOld => Format::WcnfOld,
            FormatName::Cnf => Format::Cnf,
        }
    }

    pub fn recipe(&self, measure: Measure, question: &QuestionArgs) -> Result<Recipe, Error> {
        let (restrictions, is_decision) = (question.restrictions(), self.format == FormatName::Cnf);
        if is_decision && restrictions.size.is_none() {
            return Err(Error::usage(
                "--format cnf cannot minimise; add --at-most K or --exactly K",
            ));
        }
        Ok(Recipe {
            restrictions,
            is_decision,
            literal_limit: self.max_literals,
            ..Recipe::new(measure, question.encoding)
        })
    }
}

/// Which solver runs, and for how long.
#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverArgs {
    /// builtin, a profile's name (see `repsat solvers`), or a program by path or on PATH
    #[arg(long, value_name = "S", default_value = "builtin")]
    solver: String,

    /// Stop after this long and print the best answer so far, as Ctrl-C does
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = seconds)]
    time_limit: Option<Duration>,

    /// Stop at this much memory, such as 4G; a plain number is MiB [default: 80% of what is free]
    #[arg(long, value_name = "SIZE", allow_negative_numbers = true, value_parser = memory_size)]
    memory_limit: Option<u64>,

    /// 1 gives the same witness each time [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = positive)]
    threads: Option<usize>,

    /// Further arguments for an external solver
    #[arg(last = true, value_name = "SOLVER_ARGS")]
    solver_arguments: Vec<OsString>,
}

impl SolverArgs {
    /// From here on, Ctrl-C and SIGTERM stop the search rather than the process.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.solver = Some(self.solver.clone());
        options.solver_arguments.clone_from(&self.solver_arguments);
        options.time_limit = self.time_limit;
        options.memory_limit = self.memory_limit;
        options.threads = self.threads;
        options.interrupt = Some(terminal::catch_interrupts());
        options
    }
}

pub fn count(value: &str) -> Result<usize, &'static str> {
    value.trim().parse().map_err(|_| "expected a whole number, 0 or more")
}

pub fn positive(value: &str) -> Result<usize, &'static str> {
    count(value).ok().filter(|&number| number > 0).ok_or("expected a whole number, 1 or more")
}

fn amount(value: &str) -> Result<u64, &'static str> {
    parse_size::parse_size(value).map_err(|_| "expected a number such as 5000000, 5e9 or 5G")
}

pub fn seconds(value: &str) -> Result<Duration, &'static str> {
    value
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, 0 or more")
}

pub fn memory_size(value: &str) -> Result<u64, &'static str> {
    let sizes = parse_size::Config::new().with_binary().with_default_factor(1 << 20);
    sizes
        .parse_size(value)
        .ok()
        .filter(|&bytes| bytes > 0)
        .ok_or("expected a size such as 512M or 4G")
}
