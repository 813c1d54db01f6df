//! Sorting the suffixes of a text, in steps that a stop request can end.
//!
//! A call of libsais cannot be interrupted, so it gets only texts that it sorts within a second. A longer one is
//! first shortened by induced sorting (SA-IS; Nong, Zhang and Chan, 2009). A *valley* (an LMS suffix) is a suffix
//! that is smaller than both its neighbours in the text. Once the valleys are sorted, two sweeps sort all suffixes.
//! If the valleys are in any order, the same sweeps sort the stretches from each valley to the next. The ranks of
//! those stretches form a text of at most half the length, whose suffix array sorts the valleys.

use libsais::SuffixArrayConstruction;
use prefetch_index::prefetch_index;
use repsat_base::{Limited, Stop};

use crate::Text;

const LONGEST_CALL: usize = 1 << 23;

/// Flags on the suffixes during the sweeps, so that each sweep reads the text only for the suffixes that it acts on.
const FOLLOWS_RISE: u32 = 1 << 31;
const IS_VALLEY: u32 = 1 << 30;

/// How many steps ahead a pass prefetches what it will read.
pub(crate) const AHEAD: usize = 64;

/// The start of each suffix, in lexicographic order.
pub(crate) fn sort_suffixes(text: &Text, stop: &Stop) -> Limited<Vec<u32>> {
    Sorter { longest_call: LONGEST_CALL, stop }.sort_text(text)
}

struct Sorter<'a> {
    longest_call: usize,
    stop: &'a Stop,
}

const WITHIN_LIMITS: &str = "a text's length and symbols are within libsais's limits";

impl Sorter<'_> {
    fn sort_text(&self, text: &Text) -> Limited<Vec<u32>> {
        let mut suffixes = vec![0; text.len()];
        match text.as_bytes() {
            _ if text.len() < 2 => {}
            Some(bytes) if bytes.len() > self.longest_call => self.shorten_and_sort(bytes, 256, &mut suffixes)?,
            Some(bytes) => {
                let output: &mut [i32] = bytemuck::cast_slice_mut(&mut suffixes);
                let construction = SuffixArrayConstruction::for_text(bytes).in_borrowed_buffer(output);
                construction.single_threaded().run().expect(WITHIN_LIMITS);
            }
            None => {
                let (alphabet, mut numbers) = (text.alphabet(), Vec::with_capacity(text.len()));
                let number = |position| alphabet.partition_point(|&other| other < text.at(position)) as u32;
                self.stop.for_each(0..text.len(), |position| numbers.push(number(position)))?;
                self.sort_numbers(numbers, alphabet.len(), &mut suffixes)?;
            }
        }
        Ok(suffixes)
    }

    /// Every number must be below `kinds`.
    fn sort_numbers(&self, mut numbers: Vec<u32>, kinds: usize, suffixes: &mut [u32]) -> Limited {
        if kinds == numbers.len() {
            self.stop.for_each(0..kinds, |start| suffixes[numbers[start] as usize] = start as u32)
        } else if numbers.len() > self.longest_call {
            self.shorten_and_sort(&numbers, kinds, suffixes)
        } else {
            let [input, output]: [&mut [i32]; 2] = [&mut numbers, suffixes].map(bytemuck::cast_slice_mut);
            let construction = SuffixArrayConstruction::for_text_mut(input).in_borrowed_buffer(output);
            construction.single_threaded().run().expect(WITHIN_LIMITS);
            Ok(())
        }
    }

    fn shorten_and_sort<S: Letter>(&self, text: &[S], kinds: usize, suffixes: &mut [u32]) -> Limited {
        let mut ends = vec![0; kinds];
        self.stop.for_each(0..text.len(), |position| ends[text[position].number()] += 1)?;
        (1..kinds).for_each(|letter| ends[letter] += ends[letter - 1]);
        let sweeps = Sweeps { text, ends, stop: self.stop };
        let valleys = sweeps.valleys(suffixes)?;

        let mut by_stretch = Vec::with_capacity(valleys.len());
        sweeps.induce(&valleys, suffixes, |valley| by_stretch.push(valley))?;
        let (shortened, kinds) = sweeps.rank_stretches(&valleys, by_stretch, suffixes)?;
        let order = &mut suffixes[..valleys.len()];
        self.sort_numbers(shortened, kinds, order)?;

        let mut sorted = Vec::with_capacity(valleys.len());
        self.stop.for_each(0..order.len(), |rank| sorted.push(valleys[order[rank] as usize]))?;
        drop(valleys);
        sweeps.induce(&sorted, suffixes, drop)
    }
}

trait Letter: Copy + Ord + Into<u32> {
    fn number(self) -> usize {
        self.into() as usize
    }
}

impl<S: Copy + Ord + Into<u32>> Letter for S {}

struct Sweeps<'a, S> {
    text: &'a [S],
    /// Per letter, where the ranks of the suffixes that start with it end.
    ends: Vec<u32>,
    stop: &'a Stop,
}

impl<S: Letter> Sweeps<'_, S> {
    /// The valleys, ascending. To avoid a branch, every position is written to `scratch`, and overwritten unless it
    /// is a valley.
    fn valleys(&self, scratch: &mut [u32]) -> Limited<Vec<u32>> {
        let (mut rises, mut first) = (false, scratch.len());
        self.stop.for_each_back(1..self.text.len(), |position| {
            let (before, here) = (self.text[position - 1], self.text[position]);
            scratch[first - 1] = position as u32;
            first -= usize::from(rises & (before > here));
            rises = (before < here) | (before == here) & rises;
        })?;
        Ok(scratch[first..].to_vec())
    }

    /// Places `valleys`, then the falling (L-type) suffixes from the left, then the rising (S-type) ones from the
    /// right. `found` sees the valleys in their new order, the last first. An empty place holds 0, which does no
    /// harm, since no suffix stands before position 0.
    fn induce(&self, valleys: &[u32], suffixes: &mut [u32], mut found: impl FnMut(u32)) -> Limited {
        let (text, n) = (self.text, self.text.len());
        self.stop.for_each(0..n, |rank| suffixes[rank] = 0)?;
        let mut tails = self.ends.clone();
        self.stop.for_each_back(0..valleys.len(), |valley| {
            prefetch_index(text, valleys[valley.saturating_sub(AHEAD)] as usize);
            let tail = &mut tails[text[valleys[valley] as usize].number()];
            *tail -= 1;
            suffixes[*tail as usize] = valleys[valley];
        })?;

        let mut heads = tails;
        heads[0] = 0;
        heads[1..].copy_from_slice(&self.ends[..self.ends.len() - 1]);
        let mut place_falling = |start: usize, suffixes: &mut [u32]| {
            let head = &mut heads[text[start].number()];
            let follows_rise = start > 0 && text[start - 1] < text[start];
            suffixes[*head as usize] = start as u32 | if follows_rise { FOLLOWS_RISE } else { 0 };
            *head += 1;
        };
        place_falling(n - 1, suffixes);
        self.stop.for_each(0..n, |rank| {
            let ahead = suffixes[(rank + AHEAD).min(n - 1)];
            prefetch_index(text, if ahead < FOLLOWS_RISE { ahead as usize } else { 0 });
            if let start @ 1..FOLLOWS_RISE = suffixes[rank] {
                place_falling(start as usize - 1, suffixes);
            }
        })?;

        let mut tails = heads;
        tails.copy_from_slice(&self.ends);
        self.stop.for_each_back(0..n, |rank| {
            prefetch_index(text, suffixes[rank.saturating_sub(AHEAD)].saturating_sub(FOLLOWS_RISE) as usize);
            let entry = suffixes[rank];
            suffixes[rank] &= IS_VALLEY - 1;
            if entry >= FOLLOWS_RISE {
                let start = (entry - FOLLOWS_RISE - 1) as usize;
                let mark = start
                    .checked_sub(1)
                    .map_or(0, |before| if text[before] <= text[start] { FOLLOWS_RISE } else { IS_VALLEY });
                let tail = &mut tails[text[start].number()];
                *tail -= 1;
                suffixes[*tail as usize] = start as u32 | mark;
            } else if entry >= IS_VALLEY {
                found(entry - IS_VALLEY);
            }
        })
    }

    /// The rank of each valley's stretch, and the number of distinct ranks. `descending` has the valleys in
    /// descending order of their stretches. No two valleys are neighbours, so each can use the entry of `notes` at
    /// half its position.
    fn rank_stretches(&self, valleys: &[u32], descending: Vec<u32>, notes: &mut [u32]) -> Limited<(Vec<u32>, usize)> {
        // The last stretch ends with the text and equals no other, so it is noted as empty.
        self.stop.for_each(0..valleys.len(), |valley| {
            let start = valleys[valley];
            notes[start as usize / 2] = valleys.get(valley + 1).map_or(0, |next| next + 1 - start);
        })?;
        let (mut kinds, mut last) = (0, None);
        self.stop.for_each_back(0..descending.len(), |place| {
            let (start, ahead) = (descending[place] as usize, descending[place.saturating_sub(AHEAD)] as usize);
            prefetch_index(self.text, ahead);
            prefetch_index(&*notes, ahead / 2);
            let stretch = &self.text[start..][..notes[start / 2] as usize];
            kinds += u32::from(last.replace(stretch).is_none_or(|last| !last.iter().eq(stretch)));
            notes[start / 2] = kinds - 1;
        })?;
        let mut ranks = descending;
        self.stop.for_each(0..valleys.len(), |valley| ranks[valley] = notes[valleys[valley] as usize / 2])?;
        Ok((ranks, kinds as usize))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::Word;
    use crate::testing::sample_texts;

    #[test]
    fn sorts_however_short_the_calls_must_be() {
        let words = ["fibonacci:12", "thue-morse:9", "kolakoski:9", "power2:7", "a=aa:6"];
        for text in
            words.map(|word| word.parse::<Word>().unwrap().text(None).unwrap()).into_iter().chain(sample_texts())
        {
            let symbols = text.iter().collect_vec();
            let expected = (0..text.len() as u32).sorted_by_key(|&start| &symbols[start as usize..]).collect_vec();
            for longest_call in [0, 6, usize::MAX] {
                assert_eq!(Sorter { longest_call, stop: &Stop::default() }.sort_text(&text).unwrap(), expected);
            }
        }
    }
}
