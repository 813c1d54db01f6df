//! An excerpt of a collection that leaves out the middles of its long repeats. Its shares give a bound for the whole
//! text.
//!
//! Inside a long repeat every interval is free, so a middle has no cells, and no cell touches one. Map each position
//! of a middle to the end of that middle. Pieces that begin or end in the middle then begin or end there, and pieces
//! within it vanish. A jump keeps its end, or becomes so short that it lies in the margins and is free. So each row
//! of pieces of the text gives a row of the excerpt that costs no more.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::Text;

use crate::Thresholds;

/// The memory for each symbol of the excerpt: the symbol, its position in the text, and the index.
const BYTES_PER_SYMBOL: u64 = 24;

pub(crate) struct Excerpt {
    pub text: Text,
    /// For each position, how far its longest earlier match in the whole text reaches, measured in the excerpt.
    pub earlier: Vec<u32>,
}

impl Excerpt {
    /// `longest` gives the length of the longest factor at a position, and at least 1. Returns `None`
    /// if too little would be left out.
    pub fn new(
        text: &Text,
        longest: &dyn Fn(usize) -> u32,
        thresholds: &Thresholds,
        stop: &Stop,
    ) -> Limited<Option<Self>> {
        // A short tail and the unit before it fit in a margin.
        let margin = 2 * thresholds.longest_shared_word;
        let phrase_at = |start: usize| (start < text.len()).then(|| (start, longest(start) as usize));
        let parts = |(start, length): (usize, usize)| match length.checked_sub(3 * margin) {
            None => [start..start + length, 0..0],
            Some(_) => [start..start + margin, start + length - margin..start + length],
        };
        let kept = || {
            std::iter::successors(phrase_at(0), |(start, length)| phrase_at(start + length)).flat_map(parts).flatten()
        };
        let length = stop.collect(kept().map(drop))?.len();
        // The shares of an excerpt cannot pick the words of a grammar, so an excerpt must save much to be worth it.
        if !thresholds.is_worth_condensing(text.len(), 3 * length) {
            return Ok(None);
        }
        stop.allow(BYTES_PER_SYMBOL * length as u64)?;
        let origins = stop.collect(kept().map(|position| position as u32))?;
        let end_from = |place: usize| {
            let end = origins[place] + longest(origins[place] as usize);
            origins.partition_point(|&origin| origin < end) as u32
        };
        let mut earlier = vec![0; length];
        fill_ascending(&mut earlier, 0..length, [0, length as u32], &end_from, stop)?;
        (0..).zip(&mut earlier).for_each(|(place, end)| *end -= place);
        Ok(Text::new(origins.iter().map(|&origin| text.at(origin as usize))).ok().map(|text| Self { text, earlier }))
    }
}

/// Fills `places` with the values of a function that never decreases and lies between `least` and `most`. Bisection
/// calls it only near its steps, since each call takes time in proportion to the length of a repeat.
fn fill_ascending(
    values: &mut [u32],
    places: Range<usize>,
    [least, most]: [u32; 2],
    function: &impl Fn(usize) -> u32,
    stop: &Stop,
) -> Limited {
    if places.is_empty() || least == most {
        values[places].fill(least);
        return Ok(());
    }
    stop.check()?;
    let middle = places.start.midpoint(places.end);
    let value = function(middle);
    values[middle] = value;
    fill_ascending(values, places.start..middle, [least, value], function, stop)?;
    fill_ascending(values, middle + 1..places.end, [value, most], function, stop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_margins_and_where_each_repeat_ends() {
        let text = Text::from_bytes(b"abcdefghijklmnopXabcdefghijklmnYmnop").unwrap();
        let thresholds = Thresholds { most_kept: 3.0, longest_shared_word: 2, ..Thresholds::default() };
        let longest = crate::lz77::longest_factors(&text, &Stop::default()).unwrap();
        let excerpt = Excerpt::new(&text, &|start| longest[start], &thresholds, &Stop::default()).unwrap().unwrap();
        assert_eq!(excerpt.text.as_bytes().unwrap(), b"abcdefghijklmnopXabcdklmnYmnop");
        assert_eq!(excerpt.earlier[16..], [1, 8, 7, 6, 5, 4, 3, 2, 1, 1, 4, 3, 2, 1]);
    }
}
