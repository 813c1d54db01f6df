//! Finding out which format a program without a profile reads.
//!
//! A program that misreads a format may crash, say nothing, or print a model of some other formula. So each format
//! is tried on a tiny instance with only one model, which a program that misreads it would not find.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use repsat_base::Stop;
use repsat_wcnf::{Format, Verdict};

use super::trial::parse;
use super::{Failure, Program, SolverError};

/// Its model costs nothing, so that anytime solvers end by themselves.
const HARD: &str = "h 1 2 0\nh -2 0\nh -1 3 0\nh -3 4 0\nh -4 -5 0\nh 5 -6 0\nh 6 7 0\nh -7 -8 0\n";
const SOFT: &str = "3 2 3 0\n2 -8 0\n";

const PATIENCE: Duration = Duration::from_secs(2);
const MEMORY_LIMIT: u64 = 4 << 30;

/// A program, its arguments, and whether plain CNF would do.
type Call = (PathBuf, Vec<OsString>, bool);

static FOUND: Mutex<BTreeMap<Call, Format>> = Mutex::new(BTreeMap::new());

/// How a program did, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Showing {
    Refused,
    Wrong,
    Slow,
    Right,
}

impl Program {
    /// The first format that the program reads correctly, or else the one with which it did best. A tie goes to the
    /// old format, which every known MaxSAT solver reads.
    pub(super) fn probe(&self, may_be_cnf: bool, stop: &Stop) -> Format {
        let key = (self.path.clone(), self.extra_arguments.clone(), may_be_cnf);
        let mut found = FOUND.lock().expect("no probe panics");
        if let Some(&format) = found.get(&key) {
            return format;
        }
        let mut best = (Showing::Refused, false, Format::WcnfOld);
        for format in [Format::Wcnf, Format::WcnfOld].into_iter().chain(may_be_cnf.then_some(Format::Cnf)) {
            let this = (self.showing(format, stop), format == Format::WcnfOld, format);
            best = std::cmp::max_by_key(best, this, |&(showing, is_old, _)| (showing, is_old));
            if best.0 == Showing::Right {
                break;
            }
        }
        if !stop.is_requested() {
            found.insert(key, best.2);
        }
        best.2
    }

    /// Fails if this machine cannot run the program. Shells and the dynamic linker say so with these exit codes.
    pub fn check_start(&self) -> Result<(), SolverError> {
        let (formula, size) = parse(HARD);
        match self.solve(&formula, &size, MEMORY_LIMIT, &Stop::default().child_within(PATIENCE)) {
            Err(error @ SolverError { failure: Failure::Start { .. } | Failure::Scratch(_), .. }) => Err(error),
            Err(error @ SolverError { failure: Failure::Silent { ending, .. }, .. })
                if matches!(ending.code(), Some(126 | 127)) =>
            {
                Err(error)
            }
            _ => Ok(()),
        }
    }

    fn showing(&self, format: Format, stop: &Stop) -> Showing {
        let (formula, size) = parse(&[HARD, if format == Format::Cnf { "" } else { SOFT }].concat());
        match self.attempt(&formula, &size, format, MEMORY_LIMIT, &stop.child_within(PATIENCE)) {
            Ok((Verdict::Model { .. }, _)) => Showing::Right,
            Ok((Verdict::Unknown | Verdict::AtLeast(_), _)) => Showing::Slow,
            Ok((Verdict::Unsatisfiable, _)) | Err(Failure::Wrong(_) | Failure::Unreadable(_)) => Showing::Wrong,
            Err(_) => Showing::Refused,
        }
    }
}
