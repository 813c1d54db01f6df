//! What is left of the cost of each rule, while a certificate hands out its shares.
//!
//! The occurrences of a word come from right to left. One that overlaps the first of the current clique joins it, and
//! then overlaps all its members, since they lie between the two. Any other begins a new clique.

use rustc_hash::FxHashMap;

use crate::Checked;
use crate::budget::{Budget, Held, List};

/// The integer that stands for a cost of 1 in a certificate.
pub const UNIT: u64 = 1 << 22;

/// What is left of a rule that may have any shares.
pub const UNLIMITED: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Cost {
    pub left: u32,
    /// The greatest share in the current clique. It has been taken from `left`.
    greatest: u32,
}

impl Cost {
    /// Gives `share` to an occurrence of the current clique, and returns it.
    pub fn grant(&mut self, share: usize) -> Checked<u64> {
        if self.left != UNLIMITED {
            let more = share.saturating_sub(self.greatest as usize);
            ensure!(more <= self.left as usize, "the shares of a rule exceed its cost");
            (self.left, self.greatest) = (self.left - more as u32, self.greatest + more as u32);
        }
        Ok(share as u64)
    }
}

struct Word {
    /// Where the costs of its splits begin.
    place: usize,
    /// The start of the first occurrence of its current clique.
    clique: Option<usize>,
}

pub struct Unshared<'a> {
    word_cost: Option<usize>,
    words: FxHashMap<&'a [u32], Word>,
    for_words: Held<'a>,
    costs: List<'a, Cost>,
}

impl<'a> Unshared<'a> {
    pub fn new(word_cost: Option<usize>, budget: &'a Budget) -> Checked<Self> {
        Ok(Self { word_cost, words: FxHashMap::default(), for_words: budget.hold(0)?, costs: budget.list() })
    }

    /// The cost of each split of `word`, for an occurrence that lies left of all those so far. It joins the current
    /// clique if it has a `start`, and overlaps.
    pub fn of(&mut self, word: &'a [u32], start: Option<usize>) -> Checked<&mut [Cost]> {
        self.for_words.cover::<(&[u32], Word)>(self.words.len() + 1)?;
        let Word { place, clique } = self.words.entry(word).or_insert(Word { place: self.costs.len(), clique: None });
        let costs = std::iter::repeat_n(1, word.len() - 1).chain(self.word_cost);
        let splits = *place..*place + costs.clone().count();
        if *place == self.costs.len() {
            self.costs.extend(costs.map(|cost| Cost { left: cost as u32 * UNIT as u32, greatest: 0 }))?;
        }
        if start.zip(*clique).is_none_or(|(start, first)| first - start >= word.len()) {
            *clique = start;
            self.costs[splits.clone()].iter_mut().for_each(|cost| cost.greatest = 0);
        }
        Ok(&mut self.costs[splits])
    }
}
