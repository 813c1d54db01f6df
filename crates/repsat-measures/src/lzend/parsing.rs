//! From phrase ends to phrases.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::Text;
use rustc_hash::FxHashMap;

use crate::{Phrase, Witness};

/// The parsing with these ascending `ends`. A single symbol copies its first occurrence. A longer phrase without a
/// source is given itself as one, so that the check refuses it.
pub(super) fn with_ends(
    text: &Text,
    ends: impl Iterator<Item = usize>,
    source_end: impl Fn(Range<usize>) -> Option<usize>,
    stop: &Stop,
) -> Limited<Witness> {
    let (mut first_occurrences, mut last_end) = (FxHashMap::default(), 0);
    let phrase = |end: usize| {
        let start = std::mem::replace(&mut last_end, end);
        let (symbol, length) = (text.at(start), end - start);
        if length > 1 {
            return Phrase::Copy { source: source_end(start..end).unwrap_or(end) - length, length };
        }
        let source = *first_occurrences.entry(symbol).or_insert(start);
        if source == start { Phrase::Literal { symbol } } else { Phrase::Copy { source, length } }
    };
    stop.collect(ends.map(phrase)).map(Witness::Scheme)
}
