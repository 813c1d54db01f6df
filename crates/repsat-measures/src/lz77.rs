//! LZ77 without overlap, which bounds every parsing whose copies lie wholly to the left.

use repsat_base::{Limited, Stop};
use repsat_strings::{Factor, GreedyParsing, Order, PreviousFactors, Text};

use crate::enough::are_few;

/// For each position, the length of the longest factor that can start there: the longest
/// substring that occurs wholly before it, or else one symbol.
pub(crate) fn longest_factors(text: &Text, stop: &Stop) -> Limited<Vec<u32>> {
    PreviousFactors::new(text, stop)?.lengths(PreviousFactors::disjoint, stop)
}

/// The phrases of LZ77 without overlap. No parsing into such factors has fewer.
pub(crate) fn fewest_factors(longest: &[u32]) -> usize {
    std::iter::successors(Some(0), |&start| longest.get(start).map(|&length| start + length as usize)).count() - 1
}

/// Whether LZ77 would have notably more phrases if none could overlap its source. A phrase that is k times as long as
/// the distance to its source would be replaced by about log k phrases.
pub(crate) fn overlap_matters(text: &Text, stop: &Stop) -> Limited<bool> {
    let (parsing, mut further) = (GreedyParsing::new(text, Order::Leftward, stop)?, 0);
    let phrases = stop.collect(parsing.phrases().map(|(start, Factor { source, length })| {
        if source as usize + length as usize > start && length > 0 {
            further += 1 + (length as usize / (start - source as usize)).ilog2() as usize;
        }
    }))?;
    Ok(!are_few(further, phrases.len()))
}
