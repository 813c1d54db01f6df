//! Minimum hitting sets: the fewest elements such that each of the given sets contains one.
//!
//! This crate is a part of `repsat`; its interface may change in any release.

mod annealing;
mod branch;
mod components;
mod grounds;
mod heuristic;
mod prices;
mod progress;
mod reduce;
mod sets;
mod simplex;
mod solve;
mod transcript;

pub use grounds::{Grounds, Part};
pub use reduce::{Keep, Reduced, reduce};
pub use sets::Sets;
pub use solve::{Effort, Solution, Solver, Thresholds, bytes_to_solve};

#[cfg(test)]
mod testing;
