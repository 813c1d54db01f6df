//! Annealing the phrase ends of an LZ-End parsing.
//!
//! A move adds, shifts or drops one end. A phrase can only be as long as some earlier end allows, so an end that
//! costs one phrase may save several later on. Each phrase remembers its source, and a move is taken only if every
//! phrase that loses its source finds another. So every state is a parsing.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_scheduler::{Cooling, Work, spend};
use repsat_strings::PhraseEnds;

use crate::moves::NEAR;

/// The memory for the set of ends, and for a [`Links`] per position.
pub(super) const BYTES_PER_SYMBOL: u64 = 5 + size_of::<Links>() as u64;

/// What is known of an end. No phrase ends at 0, so that stands for none.
#[derive(Clone, Copy, Default)]
struct Links {
    /// The ends before and after it.
    previous: u32,
    next: u32,
    /// Where the source of its phrase ends, unless that is one symbol.
    source: u32,
    /// The phrases whose sources end here form a list.
    first_user: u32,
    next_user: u32,
}

struct Parsing<'a> {
    set: PhraseEnds<'a>,
    longest: &'a [u32],
    links: Vec<Links>,
    /// Phrases by their ends, with the sources that they get if the move is taken.
    planned: Vec<(usize, usize)>,
}

/// Anneals the parsing with these `ends`, which `set` must hold. Returns the ends of the last parsing, as a list
/// and as a set.
pub(super) fn anneal<'a>(
    set: PhraseEnds<'a>,
    ends: &[usize],
    longest: &'a [u32],
    (sweeps, seed): (usize, u64),
    stop: &Stop,
) -> Limited<(Vec<usize>, PhraseEnds<'a>)> {
    let (n, mut rng) = (longest.len(), fastrand::Rng::with_seed(seed));
    let mut parsing = Parsing::new(set, ends, longest, stop)?;
    'run: for sweep in Cooling::HOT.plan(ends.len(), sweeps) {
        // An end that nothing needs can take many sweeps to drop, and only the last parsing is kept. So the additions
        // fade out long before the run ends.
        let odds = sweep.uphill * (sweep.left as f64 / sweeps as f64).powi(2);
        let mut end = ends[0];
        spend(Work::moves(ends.len()));
        while end < n {
            end = parsing.step(end, odds, &mut rng);
            if stop.is_requested() {
                break 'run;
            }
        }
    }
    let ends = std::iter::successors(Some(ends[0]), |&end| (end < n).then(|| parsing.links[end].next as usize));
    Ok((ends.collect(), parsing.set))
}

impl<'a> Parsing<'a> {
    fn new(set: PhraseEnds<'a>, ends: &[usize], longest: &'a [u32], stop: &Stop) -> Limited<Self> {
        let links = stop.collect(std::iter::repeat_n(Links::default(), longest.len() + 1))?;
        let mut parsing = Self { set, longest, links, planned: Vec::new() };
        stop.for_each(1..ends.len(), |number| {
            let (start, end) = (ends[number - 1], ends[number]);
            parsing.join(start, end);
            parsing.copy_from(end, parsing.source(start..end).expect("the ends are those of a parsing"));
        })?;
        Ok(parsing)
    }

    /// Tries moves around `end`, and returns the end to go on with. `odds` is the probability of adding an end, for
    /// each nearby position.
    fn step(&mut self, end: usize, odds: f64, rng: &mut fastrand::Rng) -> usize {
        let Links { previous, next, .. } = self.links[end];
        let (previous, next) = (previous as usize, next as usize);
        if self.replace(end, None) {
            return next;
        }
        if next - end > 1 && rng.f64() < odds * NEAR.min(next - end - 1) as f64 {
            self.split(end, rng.usize(end + 1..next), next);
        } else if previous > 0 && next - previous > 2 {
            let other = rng.usize((previous + 1).max(end.saturating_sub(NEAR))..(next - 1).min(end + NEAR));
            self.replace(end, Some(if other < end { other } else { other + 1 }));
        }
        next
    }

    /// Where a source of `phrase` ends, if there is one. A single symbol gets 0, since it can always copy its first
    /// occurrence, which is a phrase.
    fn source(&self, phrase: Range<usize>) -> Option<usize> {
        match phrase.len() {
            1 => Some(0),
            length if length > self.longest[phrase.start] as usize => None,
            _ => self.set.source_end(phrase),
        }
    }

    /// Splits a phrase at `middle`, if the first part has a source. The second part keeps the source of the whole.
    fn split(&mut self, start: usize, middle: usize, end: usize) {
        let Some(source) = self.source(start..middle) else { return };
        self.set.insert(middle);
        self.join(start, middle);
        self.join(middle, end);
        self.copy_from(middle, source);
        if end - middle == 1 {
            self.copy_from(end, 0);
        }
    }

    /// Drops the end `old`, and puts `new` between its neighbours, if that leaves a parsing.
    fn replace(&mut self, old: usize, new: Option<usize>) -> bool {
        let Links { previous, next, .. } = self.links[old];
        let (start, end) = (previous as usize, next as usize);
        let middle = new.unwrap_or(end);
        if end - middle > self.longest[middle.min(end - 1)] as usize {
            return false;
        }
        let Some(source) = self.source(start..middle) else { return false };
        self.set.remove(old);
        new.into_iter().for_each(|new| self.set.insert(new));
        self.planned.clear();
        self.planned.extend([(old, 0), (middle, source)]);
        if self.plan(old, middle, end).is_none() {
            new.into_iter().for_each(|new| self.set.remove(new));
            self.set.insert(old);
            return false;
        }
        self.join(start, middle);
        new.into_iter().for_each(|new| self.join(new, end));
        while let Some((phrase, source)) = self.planned.pop() {
            self.copy_from(phrase, source);
        }
        true
    }

    /// Finds new sources for the phrase from `middle` to `end`, and for the phrases whose sources end at `old`.
    fn plan(&mut self, old: usize, middle: usize, end: usize) -> Option<()> {
        if middle < end {
            self.planned.push((end, self.source(middle..end)?));
        }
        let mut user = self.links[old].first_user as usize;
        while user > 0 {
            if user != end {
                self.planned.push((user, self.source(self.links[user].previous as usize..user)?));
            }
            user = self.links[user].next_user as usize;
        }
        Some(())
    }

    fn join(&mut self, start: usize, end: usize) {
        debug_assert!(start < end, "a phrase is not empty");
        (self.links[start].next, self.links[end].previous) = (end as u32, start as u32);
    }

    /// Moves the phrase that ends at `end` to the list of `source`.
    fn copy_from(&mut self, end: usize, source: usize) {
        debug_assert!(source < end, "copies only go left");
        let Links { source: before, next_user, .. } = self.links[end];
        if before > 0 {
            let first = self.links[before as usize].first_user as usize;
            let mut users = std::iter::successors(Some(first), |&user| Some(self.links[user].next_user as usize));
            match users.by_ref().take_while(|&user| user != end).last() {
                Some(earlier) => self.links[earlier].next_user = next_user,
                None => self.links[before as usize].first_user = next_user,
            }
        }
        self.links[end].source = source as u32;
        if source > 0 {
            self.links[end].next_user = std::mem::replace(&mut self.links[source].first_user, end as u32);
        }
    }
}
