//! The repetitiveness measures: a folder for each, with its witness check, bounds, encodings and
//! decoding. The other modules serve all of them.
//!
//! This crate is a part of `repsat`; its interface may change in any release.

mod assembly;
mod attractor;
mod bms;
mod cfg;
mod collage;
mod conversion;
mod covers;
mod definition;
mod enough;
mod grammar;
mod instance;
mod lz77;
mod lzend;
mod measure;
mod moves;
mod parameters;
mod problem;
mod productions;
mod restrictions;
mod rlslp;
mod search;
mod slp;
mod witness;

pub use assembly::joins;
pub use definition::Facts;
pub use grammar::{Timing, TreeNode, expand_rule, partial_parse_tree, rule_lengths, time_rounds};
pub use instance::{DecodeError, Encoding, Header, HeaderError, Instance, Recipe, Unbuilt};
pub use measure::Measure;
pub use parameters::Parameters;
pub use problem::Problem;
pub use productions::{Part, production_lengths, to_productions, to_program};
pub use repsat_scheduler::{Contribution, Pace, Work};
pub use restrictions::{RestrictionError, Restrictions, SizeGoal};
pub use search::{
    Argument, Fault, Findings, Incumbent, LONGEST_TEXT_FOR_EVERY_METHOD, Obstacle, Proof, Prover, Search, Settings,
    Thresholds,
};
use witness::Rejection;
pub use witness::{Flaw, Phrase, Rule, Witness};

// The unit tests share the brute force of the integration tests.
#[cfg(test)]
extern crate self as repsat_measures;
#[cfg(test)]
#[allow(dead_code, unreachable_patterns, reason = "they are written for use outside the crate")]
#[path = "../tests/measures"]
mod testing {
    pub mod oracles;
    pub mod strings;
}
