//! Prefix-free parsing (Boucher, Gagie, Kuhnle and Manzini, 2018).
//!
//! A hash picks some words of one length as *triggers*. A phrase runs from the start of one trigger to the end of
//! the next, so all copies of a repeat are cut alike, and few phrases are distinct. Take the suffixes of phrases
//! that are longer than a trigger. Each ends with a trigger and has none in its middle, so none is a proper prefix
//! of another. The exception is the last phrase, which ends with the text.

use std::hash::BuildHasher;
use std::ops::Range;

use rayon::prelude::*;
use repsat_base::{Limited, Phase, Stop};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Position, Text};

/// This many hashes are tried on a sample of the text, to find one that gives about the wanted number of triggers.
const HASHES_TO_TRY: u64 = 32;
const SAMPLED_STRETCHES: usize = 64;
const STRETCH: usize = 1 << 12;

/// The threads look for triggers in this many positions at a time.
const BATCH: usize = if cfg!(test) { 8 } else { 1 << 24 };
const TASKS_PER_BATCH: usize = 64;

pub(crate) struct Parsing {
    /// The length of a trigger, by which neighbouring phrases overlap.
    pub overlap: usize,
    /// The first occurrence of each distinct phrase. The last of them occurs only at the end of the text.
    pub dictionary: Vec<Range<Position>>,
    /// The number of each phrase in the dictionary.
    pub phrases: Vec<u32>,
}

impl Parsing {
    /// `text` must not be empty.
    pub fn new(text: &Text, stop: &Stop) -> Limited<Self> {
        let (triggers, phase) = (Triggers::fitting(text), Phase::begin("cutting the text into phrases", text.len()));
        let mut parsing = Self { overlap: triggers.length, dictionary: Vec::new(), phrases: Vec::new() };
        let (mut numbers, mut start) = (FxHashMap::<&[u8], u32>::default(), 0);
        let mut add = |parsing: &mut Self, span: Range<usize>| {
            let number = *numbers.entry(text.key(span.clone())).or_insert(parsing.dictionary.len() as u32);
            if number as usize == parsing.dictionary.len() {
                parsing.dictionary.push(span.start as Position..span.end as Position);
            }
            parsing.phrases.push(number);
        };
        for first in (1..text.len()).step_by(BATCH) {
            // A hash table is copied when it grows, so it needs room for both sizes.
            stop.allow(3 * (size_of::<(&[u8], u32)>() * parsing.dictionary.len()) as u64)?;
            stop.check()?;
            let (end, step) = (text.len().min(first + BATCH), BATCH.div_ceil(TASKS_PER_BATCH));
            let tasks: Vec<Range<usize>> = (first..end).step_by(step).map(|from| from..end.min(from + step)).collect();
            let found: Vec<Vec<usize>> = match &tasks[..] {
                [only] => vec![triggers.among(text, only.clone())],
                _ => tasks.into_par_iter().map(|starts| triggers.among(text, starts)).collect(),
            };
            for next in found.into_iter().flatten() {
                add(&mut parsing, std::mem::replace(&mut start, next)..next + triggers.length);
            }
            phase.advance(end - first);
        }
        // The last phrase is always new to the dictionary, since every other phrase ends with a further trigger.
        add(&mut parsing, start..text.len());
        Ok(parsing)
    }

    /// The total length of the distinct phrases.
    pub fn dictionary_length(&self) -> usize {
        self.dictionary.iter().map(|phrase| (phrase.end - phrase.start) as usize).sum()
    }
}

/// The words of one length whose hash is below a bound.
#[derive(Clone, Copy)]
struct Triggers {
    length: usize,
    factor: u64,
    bound: u64,
}

impl Triggers {
    /// Picks a hash that suits `text`. A periodic text or a morphic word has few distinct windows, so a fixed hash
    /// might pick none of them, or most.
    fn fitting(text: &Text) -> Self {
        // Short texts have short phrases, so that they take every path of the long ones.
        let (length, spacing) = ((text.len().ilog2() as usize / 2).clamp(1, 8), text.len().isqrt().clamp(2, 100));
        let firsts = (0..text.len()).step_by(STRETCH.max(text.len() / SAMPLED_STRETCHES));
        let sample: Vec<Range<usize>> = firsts.map(|first| first..text.len().min(first + STRETCH)).collect();
        let wanted = sample.iter().map(Range::len).sum::<usize>() / spacing;
        let candidates = (0..HASHES_TO_TRY).map(|number| Self {
            length,
            factor: (2 * number + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15),
            bound: u64::MAX / spacing as u64,
        });
        let misfit = |triggers: &Self| {
            let found: usize = sample.iter().map(|starts| triggers.among(text, starts.clone()).len()).sum();
            if found == 0 { usize::MAX } else { found.abs_diff(wanted) }
        };
        candidates.min_by_key(misfit).expect("some hashes are tried")
    }

    /// Those of `starts` at which a trigger begins.
    fn among(self, text: &Text, starts: Range<usize>) -> Vec<usize> {
        let starts = starts.start..starts.end.min((text.len() + 1).saturating_sub(self.length));
        let is_trigger = |word: u64| (word ^ word >> 29).wrapping_add(1).wrapping_mul(self.factor) < self.bound;
        match text.as_bytes() {
            Some(bytes) if self.length == size_of::<u64>() => {
                let words = bytes[starts.start..].array_windows().map(|&word| u64::from_le_bytes(word));
                starts.zip(words).filter(|&(_, word)| is_trigger(word)).map(|(start, _)| start).collect()
            }
            _ => starts.filter(|&at| is_trigger(FxBuildHasher.hash_one(text.key(at..at + self.length)))).collect(),
        }
    }
}
