//! Which index a text gets, and how much memory that takes.

use std::sync::OnceLock;

use repsat_base::{Cutoff, Limited, Stop};

use crate::runs::{Factors, Parsing};
use crate::{Index, RunIndex, Suffixes, Text};

/// The longest text that can have the plain index, since sorting keeps two flags in the top bits of each position.
pub const LONGEST_PLAIN_INDEX: usize = 1 << 30;

/// A longer text is tried with the run-length index first.
const LONGEST_TO_PREFER_PLAIN: usize = 1 << 22;

/// The run-length index is slower to read, so it is used only if the plain one would take this many times more memory.
const LEAST_SAVING: u64 = 3;

/// All that has been built for a text.
#[derive(Default)]
pub(crate) struct Indexes {
    plain: OnceLock<Index>,
    /// `None` if the text repeats too little.
    runs: OnceLock<Option<RunIndex>>,
    /// The matches of LZ77. They are kept, since finding them in the run-length index takes a whole pass.
    pub leftward: OnceLock<Factors>,
}

impl Text {
    /// The sorted suffixes, in the index that suits the text. It is built by the first
    /// call that is not stopped and has room for it.
    pub fn suffixes_within(&self, stop: &Stop) -> Limited<Suffixes<'_>> {
        self.compress_index_if_apt(stop)?;
        match self.indexes().runs.get() {
            Some(Some(index)) => Ok(Suffixes::Runs(index)),
            _ => self.index_within(stop).map(Suffixes::Plain),
        }
    }

    /// Builds the run-length index, if the plain one is large and the text repeats enough.
    pub fn compress_index_if_apt(&self, stop: &Stop) -> Limited {
        let (Indexes { plain, runs, .. }, bytes) = (self.indexes(), self.bytes_to_index());
        if runs.get().is_some() || plain.get().is_some() || self.len() <= LONGEST_TO_PREFER_PLAIN {
            return Ok(());
        }
        let most_bytes = if self.len() > LONGEST_PLAIN_INDEX { u64::MAX } else { bytes / LEAST_SAVING };
        // Before the parsing, we cannot tell whether the run-length index will do. So if memory is short, the error
        // names what the plain index needs.
        let parsing = Parsing::new(self, stop).or_else(|cutoff| stop.allow(bytes).and(Err(cutoff)))?;
        _ = runs.set(RunIndex::new(self, parsing, most_bytes, stop)?);
        Ok(())
    }

    /// Gives the text the run-length index, however short or varied it is.
    pub fn compress_index(&self, stop: &Stop) -> Limited {
        if !self.is_empty() && self.indexes().runs.get().is_none() {
            _ = self.indexes().runs.set(RunIndex::new(self, Parsing::new(self, stop)?, u64::MAX, stop)?);
        }
        Ok(())
    }

    /// Whether the run-length index has been built, so that [`Text::suffixes_within`] returns it.
    pub fn has_run_index(&self) -> bool {
        matches!(self.indexes().runs.get(), Some(Some(_)))
    }

    /// The plain index, which is built by the first call that is not stopped and has room for it.
    pub fn index_within(&self, stop: &Stop) -> Limited<&Index> {
        match self.indexes().plain.get() {
            Some(index) => Ok(index),
            None => Index::new(self, stop).map(|index| self.indexes().plain.get_or_init(|| index)),
        }
    }

    /// Fails unless the text can have the plain index, and that fits in memory.
    pub fn allow_plain_index(&self, stop: &Stop) -> Limited {
        let needed = self.bytes_to_index();
        if self.len() > LONGEST_PLAIN_INDEX { Err(Cutoff::TooVaried { needed }) } else { stop.allow(needed) }
    }

    /// The plain index, where it has been built already or no limit applies.
    pub fn index(&self) -> &Index {
        self.indexes().plain.get().unwrap_or_else(|| self.index_within(&Stop::default()).expect("there is no limit"))
    }

    /// The most memory that building the plain index takes, or 0 if it has been built.
    pub fn bytes_to_index(&self) -> u64 {
        // Symbols wider than a byte are first replaced by their ranks, and nearly all of them may be distinct.
        let for_sorting = if self.as_bytes().is_some() { 0 } else { 2 * self.key(0..self.len()).len() as u64 };
        if self.indexes().plain.get().is_some() { 0 } else { Self::bytes_for_index_of(self.len()) + for_sorting }
    }

    /// The most that the plain index of a text of `n` bytes takes, with a little more for δ, z and r.
    pub fn bytes_for_index_of(n: usize) -> u64 {
        12 * n as u64 + n as u64 / 2 + (n as u64).min(4 << 20)
    }
}
