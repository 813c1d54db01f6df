//! How to solve.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use repsat_base::{Moment, Stop, resources};
use repsat_maxsat::external::{Catalogue, Program};
use repsat_measures::{Encoding, Parameters, Restrictions};
use repsat_strings::Spelling;

use crate::{Claimed, Error, Report};

/// The name of the embedded solver.
const BUILTIN: &str = "builtin";

/// More threads than this only take memory.
const MOST_THREADS: usize = 256;

/// How to solve. Start from `Options::default()` and set the fields that should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// A profile's name or a program. By default, or as `builtin`, the embedded solver.
    pub solver: Option<String>,
    /// Further arguments for an external solver.
    pub solver_arguments: Vec<OsString>,
    /// The seed for an external solver whose profile asks for one. By default 1.
    pub seed: Option<u32>,
    /// The encoding of any formula that is solved.
    pub encoding: Encoding,
    /// Whether to give the solver the whole formula, with no bounds or other shortcuts.
    pub direct: bool,
    /// For an attractor: only substrings of up to this many symbols must be covered.
    pub max_length: Option<usize>,
    /// For the assembly index: this symbol stands between records, each of which must be built.
    pub separator: Option<u32>,
    /// For the smallest grammar: what each rule costs besides its length, up to 100. By default 0.
    pub rule_cost: Option<usize>,
    /// What the symbols stand for, in pictures and messages.
    pub spelling: Spelling,
    /// An `Instance` with more literals is refused. By default 10⁹. A search goes by the memory limit instead.
    pub max_literals: Option<u64>,
    /// Which witnesses count.
    pub restrictions: Restrictions,
    /// When to stop and return the bounds. By default, the search ends with a proof, or when the
    /// bounds stall and none is in reach.
    pub time_limit: Option<Duration>,
    /// The memory limit in bytes. It holds for the whole process, and separately for an external solver. By default,
    /// it is four fifths of what is available.
    pub memory_limit: Option<u64>,
    /// The most threads to use, by default one per core. One thread gives the same witness each time.
    pub threads: Option<usize>,
    /// The names of workers to leave out, as a result lists them.
    pub without: Vec<String>,
    /// Setting this flag has the effect of reaching the time limit.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Where to write a proof of the lower bound. The result then has only the bound that this file proves. The
    /// ending `.gz`, `.xz` or `.zst` compresses.
    pub certificate: Option<PathBuf>,
    /// Results for the same text. Their witnesses are checked, and their bounds are believed.
    #[doc(hidden)]
    pub start_from: Vec<Claimed>,
    /// Whether the process exits after this call. If so, the call need not wait for work that is slow to stop.
    #[doc(hidden)]
    pub exits_next: bool,
}

impl Options {
    /// Lets a search begin with the witness of `earlier`, which is checked and converted to the measure asked for.
    /// The lower bound of `earlier` is believed if its measure is never above the one asked for.
    pub fn start_from(&mut self, earlier: &Report) {
        self.start_from.push(earlier.into());
    }

    #[doc(hidden)]
    pub const DEFAULT_MAX_LITERALS: u64 = 1_000_000_000;

    #[doc(hidden)]
    pub fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(resources::cores).clamp(1, MOST_THREADS)
    }

    #[doc(hidden)]
    pub fn memory_budget(&self) -> u64 {
        self.memory_limit.unwrap_or_else(|| resources::resident().saturating_add(resources::available() / 5 * 4))
    }

    #[doc(hidden)]
    pub fn parameters(&self) -> Parameters {
        Parameters { max_length: self.max_length, separator: self.separator, rule_cost: self.rule_cost }
    }

    pub(crate) fn interruption(&self) -> Stop {
        self.interrupt.clone().map(Stop::from_flag).unwrap_or_default()
    }

    pub(crate) fn external_solver(&self) -> Option<&str> {
        self.solver.as_deref().filter(|&name| name != BUILTIN)
    }

    /// The external solver, if one is asked for.
    #[doc(hidden)]
    pub fn program(&self) -> Result<Option<Program>, Error> {
        let Some(name) = self.external_solver() else {
            if self.solver_arguments.is_empty() {
                return Ok(None);
            }
            return Err(Error::usage("the embedded solver takes no arguments").advising("name a program with --solver"));
        };
        let program = Catalogue::load().and_then(|catalogue| catalogue.find(name)).map_err(Error::usage)?;
        Ok(Some(Program {
            extra_arguments: self.solver_arguments.clone(),
            deadline: self.time_limit.and_then(Moment::after),
            threads: self.thread_count(),
            seed: self.seed.unwrap_or(program.seed),
            ..program
        }))
    }
}

pub(crate) fn solver_name(program: Option<&Program>) -> String {
    program.map_or(BUILTIN, |program| &program.profile.name).to_owned()
}
