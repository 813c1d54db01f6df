//! A sample of paths, which tells quickly how many of them a cut rules out.

use std::ops::Range;

use repsat_scheduler::{Work, spend};

use crate::bms::cut::Cut;

/// A set of the paths, with a bit for each.
type PathSet = u128;

/// How many paths a sample has.
pub(super) const PATHS: usize = PathSet::BITS as usize;

pub(super) struct Sample {
    /// `starting[k][i]`: the paths that have a start among the 2^k positions from i on (a sparse table).
    starting: Vec<Vec<PathSet>>,
}

impl Sample {
    /// Takes the starts of [`PATHS`] paths through a text of `n` symbols.
    pub fn new(paths: &[Vec<u32>], n: usize) -> Self {
        let mut single = vec![0; n];
        for (number, starts) in paths.iter().enumerate() {
            starts.iter().for_each(|&start| single[start as usize] |= 1 << number);
        }
        let mut starting = vec![single];
        for half in (0..n.ilog2()).map(|power| 1 << power) {
            let halves = &starting[starting.len() - 1];
            starting.push(halves.iter().zip(&halves[half..]).map(|(left, right)| left | right).collect());
        }
        Self { starting }
    }

    /// How many of the paths have no exit of `cut`.
    pub fn ruled_out_by(&self, cut: &Cut) -> u32 {
        spend(Work::lookups(cut.exits.iter().map(Vec::len).sum()));
        let with_exit =
            |exit: &Vec<Range<u32>>| exit.iter().fold(PathSet::MAX, |all, part| all & self.starting_in(part));
        cut.exits.iter().fold(0, |any, exit| any | with_exit(exit)).count_zeros()
    }

    fn starting_in(&self, interval: &Range<u32>) -> PathSet {
        let power = interval.len().ilog2();
        let row = &self.starting[power as usize];
        row[interval.start as usize] | row[interval.end as usize - (1 << power)]
    }
}
