//! Keeping the steps of a long search in a temporary file.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::log::Step;

/// A batch goes to the file once it has this many premises and literals.
const BATCH: usize = if cfg!(test) { 10 } else { 1 << 20 };

#[derive(Default)]
pub(crate) struct Spool {
    file: Option<File>,
    /// The number of each batch's first step, and where the batch is in the file.
    batches: Vec<(u32, Range<u64>)>,
    recent: Vec<Step>,
    recent_size: usize,
    count: u32,
}

impl Spool {
    /// Adds `step`, and returns its number.
    pub fn push(&mut self, step: Step) -> u32 {
        self.recent_size += 4 + step.premises().count() + step.literals().count();
        self.recent.push(step);
        self.count = self.count.checked_add(1).expect("no disk holds that many steps");
        // If the file cannot be written, the steps stay in memory, where the memory limit applies to them.
        if self.recent_size >= BATCH && self.spill().is_err() {
            self.recent_size = 0;
        }
        self.count - 1
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let (file, start) = (self.file.insert(file), self.batches.last().map_or(0, |(_, bytes)| bytes.end));
        let bytes = postcard::to_stdvec(&self.recent).map_err(io::Error::other)?;
        file.write_all_at(&bytes, start)?;
        self.batches.push((self.count - self.recent.len() as u32, start..start + bytes.len() as u64));
        (self.recent, self.recent_size) = Default::default();
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.count as usize
    }

    /// All steps in batches, each with the number of its first step.
    pub fn batches(&self) -> impl DoubleEndedIterator<Item = io::Result<(usize, Cow<'_, [Step]>)>> {
        let read = |(first, place): &(u32, Range<u64>)| {
            let mut bytes = vec![0; (place.end - place.start) as usize];
            self.file.as_ref().expect("a batch is in it").read_exact_at(&mut bytes, place.start)?;
            Ok((*first as usize, Cow::Owned(postcard::from_bytes::<Vec<Step>>(&bytes).map_err(io::Error::other)?)))
        };
        self.batches.iter().map(read).chain([Ok((self.len() - self.recent.len(), Cow::from(&self.recent)))])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Lemma;

    #[test]
    fn steps_come_back_under_their_numbers() {
        let mut spool = Spool::default();
        for number in 0..100 {
            assert_eq!(spool.push(Step::Clause { literals: Vec::new(), hints: vec![Lemma::Given(number)] }), number);
        }
        assert_eq!(spool.batches.len(), 50);
        let mut numbers = Vec::new();
        for batch in spool.batches() {
            let (first, steps) = batch.unwrap();
            assert_eq!(first, numbers.len());
            numbers.extend(steps.iter().flat_map(Step::premises));
        }
        assert!(numbers.into_iter().eq((0..100).map(Lemma::Given)));
    }
}
