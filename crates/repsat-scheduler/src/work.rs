//! The unit in which all methods count what they do.

use std::ops::{Add, Mul};

/// An amount of work. It is the same in every run, and a unit takes about a nanosecond. Only the shares of the
/// workers depend on it, so it may be off by a small factor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Work(pub u64);

impl Work {
    const LOOKUP: u64 = 8;
    const MOVE: u64 = 256;

    /// The work of a pass over `count` entries of an array.
    pub const fn entries(count: usize) -> Self {
        Self(count as u64)
    }

    /// The work of `count` reads that jump about in memory.
    pub const fn lookups(count: usize) -> Self {
        Self(Self::LOOKUP.saturating_mul(count as u64))
    }

    /// The work of `count` moves of a local search, each with a few dozen lookups.
    pub const fn moves(count: usize) -> Self {
        Self(Self::MOVE.saturating_mul(count as u64))
    }

    /// How often `each` fits into this, but at least once.
    pub fn count(self, each: Self) -> usize {
        (self.0 / each.0.max(1)).max(1) as usize
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Mul<usize> for Work {
    type Output = Self;

    fn mul(self, times: usize) -> Self {
        Self(self.0.saturating_mul(times as u64))
    }
}
