//! The soft minimum over the ends of all jumps from a position, in constant time on average.
//!
//! Those ends form a range that only moves forward. It is kept in two parts, like a queue made of two stacks. The
//! older part stores the minimum of each of its suffixes, and the newer part only the minimum of all its values.

use std::ops::Range;

use pulp::Scalar;

use super::lanes::{UNREACHABLE, exp2, log2};

pub(super) struct SlidingSoftMin {
    temperature: f32,
    /// `older[k]` is for the `k + 1` values before the newer ones.
    older: Vec<f32>,
    newer: Range<usize>,
    newer_min: f32,
}

impl SlidingSoftMin {
    pub fn new(temperature: f32) -> Self {
        Self { temperature, older: Vec::new(), newer: 0..0, newer_min: UNREACHABLE }
    }

    /// The soft minimum of `other` and the values in `range`, which is not empty. Neither of its
    /// ends may be below that of the last call.
    pub fn with(&mut self, other: f32, range: Range<usize>, value: impl Fn(usize) -> f32) -> f32 {
        if range.start >= self.newer.start {
            self.older.clear();
            for at in range.clone().rev() {
                self.older.push(self.of_two(*self.older.last().unwrap_or(&UNREACHABLE), value(at)));
            }
            (self.newer, self.newer_min) = (range.end..range.end, UNREACHABLE);
        }
        for at in std::mem::replace(&mut self.newer.end, range.end)..range.end {
            self.newer_min = self.of_two(self.newer_min, value(at));
        }
        self.of_two(other, self.of_two(self.older[self.newer.start - range.start - 1], self.newer_min))
    }

    fn of_two(&self, a: f32, b: f32) -> f32 {
        a.min(b) - self.temperature * log2(Scalar, 1.0 + exp2(Scalar, -(a - b).abs() / self.temperature))
    }
}
