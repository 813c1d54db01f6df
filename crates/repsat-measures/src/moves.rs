//! How far the moves of the annealers reach.

use fastrand::Rng;
use repsat_strings::Suffixes;

/// The cuts and phrase ends that a move tries first lie within this many symbols of an old one.
pub(crate) const NEAR: usize = 8;

/// Another occurrence is at most 2^k ranks away in the suffix array, where k is uniform from 0 to this.
const FARTHEST: u32 = 6;

/// A random other occurrence of the `length` symbols at `start`, and how many symbols the two share. The nearer ones
/// in the suffix array share more, and are likelier.
#[inline]
pub(crate) fn other_occurrence(
    suffixes: Suffixes<'_>,
    start: usize,
    length: usize,
    rng: &mut Rng,
) -> Option<(usize, usize)> {
    let farthest = 1 << rng.u32(..=FARTHEST);
    suffixes.nearby(start, rng.bool(), rng.usize(1..=farthest), length)
}
