//! Exact values of the NP-hard repetitiveness measures of a string: the smallest string attractor
//! (γ), bidirectional macro scheme (b) and straight-line program (g), and their relatives.
//!
//! ```
//! use repsat::{Measure, Options, Status};
//!
//! let mut options = Options::default();
//! options.time_limit = Some(std::time::Duration::from_secs(60));
//!
//! let report = repsat::solve(b"banana", Measure::Attractor, &options)?;
//! assert_eq!((report.status, report.size), (Status::Optimal, Some(3)));
//!
//! let witness = report.witness.expect("an optimal result has a witness");
//! repsat::verify(b"banana", Measure::Attractor, &witness)?;
//! assert!(repsat::verify(b"banner", Measure::Attractor, &witness).is_err());
//! # Ok::<(), repsat::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Find an optimum, or all of them | [`solve`], [`solve_watching`], [`enumerate`] |
//! | Check a witness or a lower bound | [`verify`], [`verify_certificate`] |
//! | Use another solver | [`Instance`], [`run`], [`decode`] |
//! | Read or write another compressor's files | [`import`], [`export`] |
//! | Compute δ, z, z_e, r, χ, v and e | [`quantities`] |
//! | Draw a witness | [`draw`] |
//!
//! A text is a slice of bytes, characters or integers. Positions count from 0. What this crate
//! documents keeps working in later releases. Its default feature `cli` holds only the command.

mod checking;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod drawing;
mod exchange;
mod instance;
mod metering;
mod quantities;
mod searching;
mod solver;

pub use checking::{verify, verify_certificate, verify_certificate_with, verify_with};
pub use drawing::{Drawing, Language, draw};
pub use exchange::{export, import};
pub use instance::{ClauseSink, Instance};
pub use quantities::{Quantities, quantities};
pub use repsat_engine::{
    Error, ErrorKind, InputRecord, Options, Progress, Report, Start, Status, StopReason, WitnessFormat,
};
use repsat_measures::Problem;
pub use repsat_measures::{
    Contribution, Encoding, Measure, Part, Phrase, Proof, Prover, Restrictions, Rule, SizeGoal, Witness,
};
pub use repsat_strings::Spelling;
use repsat_strings::Text;
pub use repsat_wcnf::{Format, FormulaSize};
pub use searching::{Enumeration, enumerate, solve, solve_watching};
pub use solver::{Answer, decode, run};

fn to_problem(measure: Measure, options: &Options) -> Result<Problem, Error> {
    Problem::new(measure, options.parameters()).map_err(Error::usage)
}

fn to_text<S: Copy + Into<u32>>(symbols: &[S], spelling: Spelling) -> Result<Text, Error> {
    Ok(Text::new(symbols.iter().map(|&symbol| symbol.into())).map_err(Error::usage)?.spelled_as(spelling))
}

fn to_input<S: Copy + Into<u32>>(symbols: &[S], options: &Options) -> Result<repsat_engine::Input, Error> {
    Ok(repsat_engine::Input::new("text", to_text(symbols, options.spelling)?))
}
