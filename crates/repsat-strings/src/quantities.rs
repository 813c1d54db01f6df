//! δ, z and r: the measures of repetitiveness that take linear time.

use std::ops::Range;

use repsat_base::{Limited, Stop};

use crate::sorting::AHEAD;
use crate::{GreedyParsing, Order, Position, Suffixes, Text};

/// δ counts this many lengths in one pass, or a sixteenth of all, to keep its memory small.
const LENGTHS_PER_PASS: usize = if cfg!(test) { 1 } else { 1 << 16 };

impl Text {
    /// δ as a fraction `(d, k)`: the text has `d` distinct substrings of length `k`, and no
    /// length has a larger ratio. The empty text gives `(0, 1)`.
    pub fn delta(&self, stop: &Stop) -> Limited<(u64, u64)> {
        self.delta_up_to(usize::MAX, stop)
    }

    /// The same among the lengths up to `longest`.
    pub fn delta_up_to(&self, longest: usize, stop: &Stop) -> Limited<(u64, u64)> {
        let (n, suffixes) = (self.len(), self.suffixes_within(stop)?);
        let longest = longest.min(n);
        let width = LENGTHS_PER_PASS.max(n / 16).min(n).max(1);
        let (mut sharing_less, mut best) = (0, (0, 1));
        for first in (0..longest).step_by(width) {
            // No length has more than n substrings.
            if best.0 * first as u64 >= best.1 * n as u64 {
                break;
            }
            let with_lcp = count_common_prefixes(suffixes, first..longest.min(first + width), stop)?;
            // A suffix begins a new substring of length k if it shares less than k with its
            // predecessor, unless it is one of the k - 1 suffixes that are too short.
            for (length, count) in (first as u64 + 1..).zip(with_lcp) {
                sharing_less += u64::from(count);
                let distinct = sharing_less - (length - 1);
                if distinct * best.1 > best.0 * length {
                    best = (distinct, length);
                }
            }
        }
        Ok(best)
    }

    /// z: the number of phrases of greedy LZ77, with overlap.
    pub fn lz77_phrases(&self, stop: &Stop) -> Limited<usize> {
        GreedyParsing::new(self, Order::Leftward, stop)?.count(stop)
    }

    /// r: the number of runs in the Burrows–Wheeler transform of the text followed by an end
    /// marker that is smaller than every symbol.
    pub fn bwt_runs(&self, stop: &Stop) -> Limited<usize> {
        let (n, suffixes) = match self.suffixes_within(stop)? {
            Suffixes::Plain(index) => (index.len(), &index.suffixes),
            Suffixes::Runs(index) => return Ok(index.runs),
        };
        let before = |start: usize| self.get(start.wrapping_sub(1));
        let (mut runs, mut last) = (1, before(n));
        stop.for_each(0..n, |rank| {
            self.prefetch(suffixes[(rank + AHEAD).min(n - 1)] as usize);
            let symbol = before(suffixes[rank] as usize);
            runs += usize::from(std::mem::replace(&mut last, symbol) != symbol);
        })?;
        Ok(runs)
    }
}

/// For each of `lengths`, how many suffixes share exactly that many symbols with their neighbour.
fn count_common_prefixes(suffixes: Suffixes<'_>, lengths: Range<usize>, stop: &Stop) -> Limited<Vec<Position>> {
    let mut counts: Vec<Position> = vec![0; lengths.len()];
    match suffixes {
        Suffixes::Plain(index) => stop.for_each(0..index.len(), |rank| {
            let place = (index.lcp[rank] as usize).wrapping_sub(lengths.start);
            counts.get_mut(place).into_iter().for_each(|count| *count += 1);
        })?,
        Suffixes::Runs(index) => {
            // Each range changes the count at its ends, and the changes are then summed.
            for (from, change) in
                index.common_prefixes().flat_map(|range| [(range.start, 1), (range.end, Position::MAX)])
            {
                let count = counts.get_mut(from.saturating_sub(lengths.start));
                count.into_iter().for_each(|count| *count = count.wrapping_add(change));
            }
            stop.for_each(1..counts.len(), |place| counts[place] = counts[place].wrapping_add(counts[place - 1]))?;
        }
    }
    Ok(counts)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::testing::{compressed, long_texts, sample_texts, windows};

    #[test]
    fn lz77_lets_a_phrase_overlap_its_source() {
        assert_eq!(Text::from_bytes(b"banana").unwrap().lz77_phrases(&Stop::default()), Ok(4));
    }

    #[test]
    fn counts_the_runs_of_the_transform_with_its_end_marker() {
        // The transforms are annb$aa, ipssm$pissii and $.
        for (bytes, runs) in [("banana", 5), ("mississippi", 9), ("", 1)] {
            let text = Text::from_bytes(bytes.as_bytes()).unwrap();
            assert_eq!(text.bwt_runs(&Stop::default()), Ok(runs));
        }
    }

    #[test]
    fn both_indexes_give_the_same_values() {
        let values = |text: &Text, stop| (text.delta(stop), text.lz77_phrases(stop), text.bwt_runs(stop));
        let stop = Stop::default();
        for text in sample_texts().into_iter().chain(long_texts()) {
            assert_eq!(values(&compressed(&text), &stop), values(&text, &stop), "{text:?}");
        }
    }

    #[test]
    fn delta_is_the_largest_ratio() {
        for text in sample_texts() {
            let ratio = |k| windows(&text, k).collect::<HashSet<_>>().len() as f64 / k as f64;
            let expected = (1..=text.len()).map(ratio).fold(0.0, f64::max);
            let (distinct, length) = text.delta(&Stop::default()).unwrap();
            assert_eq!(distinct as f64 / length as f64, expected, "{text:?}");
        }
    }
}
