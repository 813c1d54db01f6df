//! Re-Pair (Larsson and Moffat, 1999): replace the most frequent pair by a rule, again and again.

use std::collections::BinaryHeap;

use repsat_base::{Limited, Phase, Stop};
use repsat_strings::Text;
use rustc_hash::FxHashMap;

use super::pair_passes::{is_too_long_for_a_rule_each, shorten, shorten_in_pieces};
use super::parsing::GrammarBuilder;
use super::without_unused;
use crate::Rule;

/// The memory for each symbol: the linked list, the places of the pairs, and the rules.
const BYTES_PER_SYMBOL: u64 = 72;

/// Among more places than this, pairs that occur once are weeded out before they get a list.
const MANY_PLACES: usize = 1 << 16;

const NONE: u32 = u32::MAX;

type Pair = (u32, u32);

/// The text as a linked list of rules, with the places where each pair once stood.
struct Sequence {
    rules: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
    places: FxHashMap<Pair, Vec<u32>>,
    /// The pairs by their counts. A count may have fallen since it was queued.
    queue: BinaryHeap<(usize, std::cmp::Reverse<Pair>)>,
}

/// A grammar for `text`. Once `stop` is requested, or if memory is short, the remaining pairs are not replaced. A
/// longer text is first shortened to `longest` symbols by the passes of `pair_passes.rs`.
pub(crate) fn re_pair(text: &Text, longest: usize, stop: &Stop, overdue: &Stop) -> Limited<Vec<Rule>> {
    let mut grammar = GrammarBuilder::new(text);
    let is_in_pieces = is_too_long_for_a_rule_each(text, longest);
    let mut rules = if is_in_pieces {
        shorten_in_pieces(text, &mut grammar, stop)?
    } else {
        overdue.collect(text.iter().map(|symbol| grammar.terminal(symbol) as u32))?
    };
    let _phase = Phase::begin("replacing pairs", rules.len());
    let fits = |length: usize| stop.allow(BYTES_PER_SYMBOL * length as u64).is_ok();
    if shorten(&mut rules, &mut grammar, |length| length <= longest && fits(length), stop).is_ok() && fits(rules.len())
    {
        rules = replace_pairs(rules, &mut grammar, stop);
    }
    let rules = grammar.finish_with(rules.into_iter().map(|rule| rule as usize), overdue)?;
    Ok(if is_in_pieces { without_unused(&rules) } else { rules })
}

/// What is left of `rules` when no pair repeats, or a stop is requested.
fn replace_pairs(rules: Vec<u32>, grammar: &mut GrammarBuilder, stop: &Stop) -> Vec<u32> {
    let n = rules.len() as u32;
    let mut sequence = Sequence {
        rules,
        next: (1..=n).collect(),
        previous: (0..n).map(|place| place.wrapping_sub(1)).collect(),
        places: FxHashMap::default(),
        queue: BinaryHeap::new(),
    };
    let mut counted = sequence.count_pairs_at((0..n).collect(), stop);
    while let Some((pair, places)) =
        counted.ok().and_then(|()| sequence.most_frequent()).filter(|_| !stop.is_requested())
    {
        let rule = grammar.add(Rule::Pair { left: pair.0 as usize, right: pair.1 as usize });
        counted = sequence.replace(&places, rule as u32, stop);
    }
    sequence.rules.into_iter().filter(|&rule| rule != NONE).collect()
}

impl Sequence {
    fn pair_at(&self, place: u32) -> Option<Pair> {
        let first = *self.rules.get(place as usize).filter(|&&rule| rule != NONE)?;
        Some((first, *self.rules.get(self.next[place as usize] as usize)?))
    }

    /// The pairs at these ascending places must not have been counted before.
    fn count_pairs_at(&mut self, mut places: Vec<u32>, stop: &Stop) -> Limited {
        if places.len() > MANY_PLACES {
            let mut repeats: FxHashMap<Option<Pair>, bool> = FxHashMap::default();
            stop.for_each(0..places.len(), |at| {
                _ = repeats.entry(self.pair_at(places[at])).and_modify(|again| *again = true).or_default()
            })?;
            places = stop.collect(places.into_iter().filter(|&place| repeats[&self.pair_at(place)]))?;
        }
        let mut found: FxHashMap<Pair, Vec<u32>> = FxHashMap::default();
        for block in stop.blocks(0..places.len()) {
            for &place in &places[block?] {
                self.pair_at(place).into_iter().for_each(|pair| found.entry(pair).or_default().push(place));
            }
            // A table that grows is copied.
            stop.allow(3 * (size_of::<(Pair, Vec<u32>)>() * found.capacity()) as u64)?;
        }
        found.into_iter().for_each(|(pair, places)| self.enqueue(pair, places.len(), places));
        Ok(())
    }

    fn enqueue(&mut self, pair: Pair, count: usize, places: Vec<u32>) {
        if count > 1 {
            self.queue.push((count, std::cmp::Reverse(pair)));
            self.places.insert(pair, places);
        }
    }

    /// The pair with the most occurrences that do not overlap, if it has two, and their places.
    fn most_frequent(&mut self) -> Option<(Pair, Vec<u32>)> {
        loop {
            let (stale, std::cmp::Reverse(pair)) = self.queue.pop()?;
            let mut places = self.places.remove(&pair).expect("a queued pair has places");
            places.retain(|&place| self.pair_at(place) == Some(pair));
            let mut disjoint = places.clone();
            disjoint.dedup_by(|place, before| self.next[*before as usize] == *place);
            if disjoint.len() == stale {
                return Some((pair, disjoint));
            }
            self.enqueue(pair, disjoint.len(), places);
        }
    }

    fn replace(&mut self, places: &[u32], rule: u32, stop: &Stop) -> Limited {
        for &place in places {
            let second = self.next[place as usize] as usize;
            let after = self.next[second];
            (self.rules[place as usize], self.rules[second], self.next[place as usize]) = (rule, NONE, after);
            if let Some(previous) = self.previous.get_mut(after as usize) {
                *previous = place;
            }
        }
        let mut changed: Vec<u32> = places.iter().flat_map(|&place| [self.previous[place as usize], place]).collect();
        changed.dedup();
        self.count_pairs_at(changed, stop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::strings;
    use crate::{Measure, Witness};

    #[test]
    fn gives_a_grammar_wherever_it_is_stopped() {
        let long = (0..200_000_u32).map(|number| (number % 1000).count_ones() as u8).collect();
        for (number, bytes) in
            strings::versioned_strings(60, 1..=300).into_iter().chain(std::iter::repeat_n(long, 6)).enumerate()
        {
            let (text, never) = (Text::from_bytes(&bytes).unwrap(), Stop::default());
            let stop = never.child_for(49 + number as u64 % 60);
            let rules = re_pair(&text, number % 3 * 20, &stop, &never).unwrap();
            assert!(rules.len() <= text.len() + text.alphabet().len());
            Witness::Grammar(rules).check(Measure::Slp, &text).unwrap();
        }
    }
}
