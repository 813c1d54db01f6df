//! The substrings that are selected, with their covers as intervals.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;
use repsat_base::{Limited, Phase, Stop};
use repsat_strings::{Buffer, Position, Substring, Suffixes, Text};

use super::contexts::Contexts;
use super::spans::{Span, Spans};
use crate::covers::Regions;

const ROWS_PER_TASK: usize = 1 << 8;

/// The memory that the rows, the program and the marks take for each span.
pub(super) const BYTES_PER_SPAN: u64 = 100;

/// A substring, and where one of its occurrences starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Word {
    pub substring: Substring,
    pub start: Position,
}

impl Word {
    pub fn span(self) -> Range<usize> {
        self.start as usize..(self.start + self.substring.length) as usize
    }
}

/// Whether the intervals of a cover are of positions or of contexts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    Positions,
    Contexts,
}

pub(super) struct Rows<'a> {
    pub text: &'a Text,
    pub suffixes: Suffixes<'a>,
    pub contexts: Contexts,
    /// How many positions at the start of an occurrence do not count.
    pub inset: u32,
    /// A word's cover is kept as contexts if the word has at most `reach` symbols and more than `rare` occurrences.
    reach: u32,
    rare: u32,
    pub words: Vec<Word>,
    pub in_positions: Spans,
    pub in_contexts: Spans,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a Text, inset: u32, reach: u32, rare: u32, stop: &Stop) -> Limited<Self> {
        let (suffixes, contexts) = (text.suffixes_within(stop)?, Contexts::new(text, reach as usize, stop)?);
        let (in_positions, in_contexts) = Default::default();
        Ok(Self { text, suffixes, contexts, inset, reach, rare, words: Vec::new(), in_positions, in_contexts })
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// The number of spans.
    pub fn size(&self) -> usize {
        self.in_positions.all().len() + self.in_contexts.all().len()
    }

    pub fn is_rare(&self, substring: Substring) -> bool {
        substring.count <= self.rare
    }

    pub fn is_covered_by_contexts(&self, substring: Substring) -> bool {
        substring.length <= self.reach && !self.is_rare(substring)
    }

    /// The most spans that `word` would have.
    pub fn cost(&self, word: Word) -> usize {
        match self.is_covered_by_contexts(word.substring) {
            true => self.contexts.occurrences(self.text, word.span()).len(),
            false => word.substring.count as usize,
        }
    }

    /// The positions that can mark the occurrence of `substring` at `start`.
    pub fn inside(&self, start: Position, substring: Substring) -> Range<Position> {
        start + self.inset..start + substring.length
    }

    /// Adds rows with about `spans` spans in all. The `start` of a word is read only if the word is covered by
    /// contexts.
    pub fn select(&mut self, words: &[Word], spans: usize, stop: &Stop) -> Limited {
        stop.allow(BYTES_PER_SPAN * spans as u64)?;
        let phase = Phase::begin("locating the substrings", words.len());
        let locate = |buffer: &mut Buffer, words: &[Word]| {
            stop.check()?;
            phase.advance(words.len());
            Ok(words.iter().map(|&word| self.locate(word, buffer)).collect_vec())
        };
        let located: Vec<_> =
            words.par_chunks(ROWS_PER_TASK).map_init(Buffer::default, locate).collect::<Limited<_>>()?;
        // In the order of the text, the rows of neighbouring spans stay within the processor's caches.
        let mut located = located.into_iter().flatten().collect_vec();
        located.par_sort_unstable_by_key(|(word, _)| (word.start, word.substring.length));
        let (mut in_positions, mut in_contexts) = (Vec::new(), Vec::new());
        for (word, cover) in located {
            let spans = if self.is_covered_by_contexts(word.substring) { &mut in_contexts } else { &mut in_positions };
            spans.extend(cover.into_iter().map(|Range { start, end }| Span {
                start,
                end,
                row: self.words.len() as u32,
            }));
            self.words.push(word);
        }
        self.in_positions.extend(in_positions);
        self.in_contexts.extend(in_contexts);
        Ok(())
    }

    fn locate(&self, word: Word, buffer: &mut Buffer) -> (Word, Vec<Range<u32>>) {
        let substring = word.substring;
        if self.is_covered_by_contexts(substring) {
            let occurrences = self.contexts.occurrences(self.text, word.span());
            return (word, self.contexts.cover(occurrences, self.inside(0, substring)));
        }
        let starts =
            self.suffixes.read(substring.ranks(), buffer).starts.iter().copied().sorted_unstable().collect_vec();
        let cover = starts.iter().map(|&start| self.inside(start, substring));
        (Word { substring, start: starts[0] }, Regions::merged(cover).collect())
    }

    /// Calls `visit` for each row that `position` hits, with the span of that row which holds it.
    #[inline]
    pub fn hit_by(&self, position: Position, mut visit: impl FnMut(Space, Span)) {
        self.in_positions.around(position, |span| visit(Space::Positions, span));
        self.in_contexts.around(self.contexts.of(position), |span| visit(Space::Contexts, span));
    }
}
