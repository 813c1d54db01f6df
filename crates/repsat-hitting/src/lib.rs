//! Minimum hitting sets: the fewest elements such that each of the given sets contains one.
//!
//! This crate is a part of `repsat`; its interface may change in any release.

mod branch;
mod components;
mod heuristic;
mod progress;
mod reduce;
mod sets;
mod simplex;
mod solve;

pub use heuristic::adjust;
pub use reduce::{Keep, Reduced, reduce};
pub use sets::Sets;
pub use solve::{Effort, Solution, Solver, Thresholds};

#[cfg(test)]
mod testing;
