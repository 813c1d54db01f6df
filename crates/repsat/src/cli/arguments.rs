//! The arguments that several commands share.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use clap::{Args, ValueEnum};
use repsat_base::{Compression, Stop, resources};
use repsat_engine::{Error, Options, parse_memory, parse_time};
use repsat_lab::exhaustive::Quantity;
use repsat_measures::{Encoding, Measure, Parameters, Problem, Recipe, Restrictions, SizeGoal};
use repsat_wcnf::Format;

use super::terminal;

/// A line for each measure.
pub fn measure_help() -> String {
    let line = |measure: &Measure| format!("{measure} (or {}): {}\n", measure.alias(), measure.summary());
    String::from_iter(Measure::ALL.iter().map(line))
        + "K-attractor, as 2-attractor: for substrings of up to K symbols\nassembly-split-at-S: for the records between the symbols S, as 10 for lines\ncfg-rule-cost-A: with A more for each rule"
}

/// The parameters of a measure.
#[derive(Args, Default, PartialEq)]
pub struct ParameterArgs {
    /// For attractors: cover only the substrings of up to K symbols, as the measure K-attractor does
    #[arg(long, value_name = "K", allow_negative_numbers = true, value_parser = positive)]
    max_length: Option<usize>,
    /// For cfg: each rule, the start rule included, costs A more than its length [default: 0]
    #[arg(long, value_name = "A", allow_negative_numbers = true, value_parser = count)]
    rule_cost: Option<usize>,
}

impl ParameterArgs {
    fn given(&self) -> Parameters {
        Parameters { max_length: self.max_length, rule_cost: self.rule_cost, ..Parameters::default() }
    }

    pub fn apply(&self, problem: Problem) -> Result<Problem, Error> {
        problem.with(self.given()).map_err(Error::usage)
    }

    pub fn apply_to_each(&self, problems: &[Problem]) -> Result<Vec<Problem>, Error> {
        Problem::each_with(problems, self.given()).map_err(Error::usage)
    }

    /// Gives each parameter to the measures among `quantities` that take it.
    pub fn apply_among(&self, quantities: Vec<&mut Quantity>) -> Result<(), Error> {
        Quantity::give_among(quantities.into_iter(), self.given()).map_err(Error::usage)
    }
}

/// What is asked, and in which encoding.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Question")]
pub struct QuestionArgs {
    #[command(flatten)]
    pub parameters: ParameterArgs,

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
        restrictions.size = self.at_most.map(SizeGoal::AtMost).or(self.exactly.map(SizeGoal::Exactly));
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

/// The form of an instance file.
#[derive(Args)]
#[command(next_help_heading = "Instance")]
pub struct InstanceArgs {
    /// The format of the clauses [default: wcnf, or cnf for a file with that ending]
    #[arg(long, value_name = "F", value_enum)]
    format: Option<FormatName>,

    /// Refuse a formula with more literals; each takes about 7 bytes uncompressed
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_LITERALS, value_parser = amount)]
    max_literals: u64,
}

impl InstanceArgs {
    /// Lets the ending of the file that is written choose the format, unless a flag has.
    pub fn follow_ending(&mut self, output: &Path) -> Result<(), Error> {
        let name = output.to_string_lossy().to_lowercase();
        if let Some(ending) = [".bz2", ".zip", ".lzma", ".7z", ".lz4"].into_iter().find(|ending| name.ends_with(ending))
        {
            return Err(Error::usage(format!("cannot write {ending}; the compressions are .gz, .xz and .zst")));
        }
        if name.trim_end_matches(Compression::from_path(output).suffix()).ends_with(".cnf") {
            self.format.get_or_insert(FormatName::Cnf);
        }
        Ok(())
    }

    pub fn format(&self) -> Format {
        match self.format.unwrap_or_default() {
            FormatName::Wcnf => Format::Wcnf,
            FormatName::WcnfOld => Format::WcnfOld,
            FormatName::Cnf => Format::Cnf,
        }
    }

    pub fn recipe(&self, problem: Problem, question: &QuestionArgs) -> Result<Recipe, Error> {
        let (restrictions, is_decision) = (question.restrictions(), self.format() == Format::Cnf);
        if is_decision && restrictions.size.is_none() {
            return Err(Error::usage("the cnf format cannot minimise; add --at-most K or --exactly K"));
        }
        Ok(Recipe {
            restrictions,
            is_decision,
            literal_limit: self.max_literals,
            ..Recipe::new(question.parameters.apply(problem)?, question.encoding)
        })
    }
}

/// What the work may take.
#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Stop after this long, such as 90, 10m or 1h30m, and keep what is done, as Ctrl-C does. Without
    /// it, a search for a measure also stops when its bounds stall and no proof is in reach
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, value_parser = parse_time)]
    time_limit: Option<Duration>,

    /// Stop at this much memory, such as 4G; a plain number is MiB [default: 80% of what is free]
    #[arg(long, value_name = "SIZE", allow_negative_numbers = true, value_parser = parse_memory)]
    memory_limit: Option<u64>,

    /// Use at most N cores; 1 gives the same witness each time [default: all cores]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = positive)]
    threads: Option<usize>,
}

impl LimitArgs {
    /// The limit on reading the input, which the clock and Ctrl-C do not stop.
    pub fn for_reading(&self) -> Stop {
        if self.memory_limit.is_some() {
            resources::return_freed_memory();
        }
        Stop::default().child_below(self.memory_limit.unwrap_or(u64::MAX))
    }

    /// From here on, Ctrl-C and SIGTERM stop the search rather than the process.
    pub fn options(&self) -> Options {
        let mut options = self.without_signals();
        options.interrupt = Some(terminal::catch_interrupts());
        options
    }

    pub fn without_signals(&self) -> Options {
        let mut options = Options::default();
        options.time_limit = self.time_limit;
        options.memory_limit = self.memory_limit;
        options.threads = self.threads;
        options
    }
}

/// Which solver runs, and for how long.
#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverArgs {
    /// builtin, a profile's name (see `repsat solvers`), or a program by path or on PATH
    #[arg(long, value_name = "S", default_value = "builtin")]
    solver: String,

    /// For an external solver whose profile has the placeholder {seed} [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u32>,

    #[command(flatten)]
    pub limits: LimitArgs,

    /// Further arguments for an external solver
    #[arg(last = true, value_name = "SOLVER_ARGS", help_heading = "Solver")]
    solver_arguments: Vec<OsString>,
}

impl SolverArgs {
    pub fn options(&self) -> Options {
        if self.solver != "builtin" {
            terminal::pass_on_suspensions();
        }
        let mut options = self.limits.options();
        options.solver = Some(self.solver.clone());
        options.seed = self.seed;
        options.solver_arguments.clone_from(&self.solver_arguments);
        options
    }
}

pub fn count(value: &str) -> Result<usize, &'static str> {
    value.trim().parse().map_err(|_| "expected a whole number, 0 or more")
}

pub fn positive(value: &str) -> Result<usize, &'static str> {
    count(value).ok().filter(|&number| number > 0).ok_or("expected a whole number, 1 or more")
}

pub fn amount(value: &str) -> Result<u64, &'static str> {
    parse_size::parse_size(value).map_err(|_| "expected a number such as 5000000, 5e9 or 5G")
}
