//! Proving g by trying all grammar parsings, leaf by leaf (iterative deepening).
//!
//! A leaf is one symbol, or it copies a *source*: several earlier leaves in a row, which cross no other source. So once
//! the earlier leaves are fixed, there are few choices for the next one, however long the text is. Two rules cut the
//! search short, and neither loses a smallest parsing:
//!
//! - No parsing of the rest of the text has fewer leaves than its LZ77 parsing without overlap.
//! - If a word has a source, then a further leaf with that word copies the same one, which restricts nothing.
//!
//! The time is exponential in the gap between g and that LZ77 bound, which is narrow for morphic words.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;
use repsat_base::{Cutoff, Limited, Stop};
use repsat_scheduler::{Next, Prospect, Step, Work, Worker, cores, spend};
use repsat_strings::Text;

use super::{parsing, size_offset};
use crate::lz77::longest_factors;
use crate::{Prover, Rule, Search, Witness};

/// The worker that raises the lower bound by 1 at a time, until there is a grammar of that size.
pub(crate) fn leaves<'a>(search: &'a Search<'a>) -> Worker<'a> {
    let Search { text, settings, incumbent, .. } = *search;
    let step = move |Step { stop, .. }: &Step| {
        let earliest = earliest_starts(&longest_factors(text, stop)?);
        loop {
            let (size, stop, turn) = (search.lower(), stop.child(), settings.thresholds.pace.turn);
            match (Question { text, earliest: &earliest, most: size - size_offset(text), turn, stop }).answer()? {
                None => search.prove_lower(size + 1, Prover::Leaves, || None),
                Some(rules) => {
                    search.offer(Witness::Grammar(rules));
                    return Ok(Next::Done);
                }
            }
        }
    };
    // This search takes no memory, so on a text that is too long for the formula only stalling would ever end it.
    let prospect = || match search.prospect() {
        Prospect::Good if incumbent.findings().obstacle.is_some() => Prospect::Slight,
        prospect => prospect,
    };
    Worker::exact("leaves", prospect, step)
        .in_parallel()
        .without_certificates()
        .when(|| !search.is_brief() && search.has_small_witness())
}

/// For 0, 1, 2, … leaves, the first position from which that many can reach the end of the text. The last one is 0.
fn earliest_starts(longest: &[u32]) -> Vec<usize> {
    let reaching = |&end: &usize| (0..end).rev().take_while(|&start| start + longest[start] as usize >= end).last();
    std::iter::successors(Some(longest.len()), reaching).collect()
}

/// Whether the text has a parsing with at most `most` leaves.
struct Question<'a> {
    text: &'a Text,
    earliest: &'a [usize],
    most: usize,
    /// The work after which a thread reports it, and checks for a stop.
    turn: Work,
    /// Also requested once a parsing is found, which ends the other threads.
    stop: Stop,
}

/// A parsing of a prefix.
#[derive(Default)]
struct Prefix {
    /// The boundaries of its leaves, from 0 to its length.
    boundaries: Vec<usize>,
    sources: Vec<Range<usize>>,
    /// The work that has not been reported yet.
    work: Work,
}

/// A choice for the next leaf, with its source unless it is one symbol or the prefix has that source already.
struct Leaf {
    length: usize,
    new_source: Option<Range<usize>>,
}

impl Question<'_> {
    fn answer(&self) -> Limited<Option<Vec<Rule>>> {
        self.complete_apart(Prefix { boundaries: vec![0], ..Prefix::default() })
    }

    /// The grammar of some parsing that begins with `prefix`, for a thread that has not worked on it yet.
    fn complete_apart(&self, mut prefix: Prefix) -> Limited<Option<Vec<Rule>>> {
        self.stop.check()?;
        let found = self.complete(&mut prefix);
        spend(prefix.work);
        found
    }

    fn complete(&self, prefix: &mut Prefix) -> Limited<Option<Vec<Rule>>> {
        if prefix.end() == self.text.len() {
            self.stop.request();
            return Ok(Some(prefix.grammar(self.text)));
        }
        if prefix.work >= self.turn {
            spend(std::mem::take(&mut prefix.work));
            self.stop.check()?;
        }
        let choices = self.choices(prefix);
        if choices.len() > 1 && self.is_worth_dividing(prefix) {
            return self.complete_on_all_cores(prefix, &choices);
        }
        for leaf in &choices {
            prefix.push(leaf);
            if let Some(rules) = self.complete(prefix)? {
                return Ok(Some(rules));
            }
            prefix.pop(leaf);
        }
        Ok(None)
    }

    /// The work below a prefix grows exponentially with its spare leaves. So few prefixes have over half of them left,
    /// and those have much work to divide.
    fn is_worth_dividing(&self, prefix: &Prefix) -> bool {
        let spare = |used: usize, end: usize| self.most - used - self.earliest.partition_point(|&start| start > end);
        2 * spare(prefix.leaves(), prefix.end()) > spare(0, 0) && cores() > 1
    }

    fn complete_on_all_cores(&self, prefix: &Prefix, choices: &[Leaf]) -> Limited<Option<Vec<Rule>>> {
        let complete = |leaf: &Leaf| {
            let (boundaries, sources) = (prefix.boundaries.clone(), prefix.sources.clone());
            let mut longer = Prefix { boundaries, sources, ..Prefix::default() };
            longer.push(leaf);
            self.complete_apart(longer)
        };
        let outcomes: Vec<_> = choices.par_iter().map(complete).collect();
        // A thread that finds a parsing stops the others, so their stops do not count then.
        let is_cut_off = outcomes.iter().any(Result::is_err);
        match outcomes.into_iter().flatten().flatten().next() {
            None if is_cut_off => Err(Cutoff::Stopped),
            found => Ok(found),
        }
    }

    /// The leaves that can follow `prefix`, the longest first.
    fn choices(&self, prefix: &mut Prefix) -> Vec<Leaf> {
        let Some(leaves_after_it) = self.most.checked_sub(prefix.leaves() + 1) else { return Vec::new() };
        let shortest = self.earliest.get(leaves_after_it).map_or(0, |start| start.saturating_sub(prefix.end()));
        let mut sources = prefix.possible_sources(self.text, shortest);
        sources.sort_unstable_by_key(|source| (Reverse(source.len()), source.start));
        let mut choices = Vec::new();
        for of_one_word in sources.chunk_by(|a, b| a.len() == b.len()) {
            let length = of_one_word[0].len();
            if of_one_word.iter().any(|source| prefix.sources.contains(source)) {
                choices.push(Leaf { length, new_source: None });
            } else {
                choices.extend(of_one_word.iter().map(|source| Leaf { length, new_source: Some(source.clone()) }));
            }
        }
        choices.extend((shortest <= 1).then_some(Leaf { length: 1, new_source: None }));
        choices
    }
}

impl Prefix {
    fn leaves(&self) -> usize {
        self.boundaries.len() - 1
    }

    fn end(&self) -> usize {
        self.boundaries[self.leaves()]
    }

    fn push(&mut self, leaf: &Leaf) {
        self.boundaries.push(self.end() + leaf.length);
        self.sources.extend(leaf.new_source.clone());
    }

    fn pop(&mut self, leaf: &Leaf) {
        self.boundaries.pop();
        self.sources.pop_if(|_| leaf.new_source.is_some());
    }

    /// The rows of several leaves that have at least `shortest` symbols, occur again right after the prefix, and cross
    /// no source.
    fn possible_sources(&mut self, text: &Text, shortest: usize) -> Vec<Range<usize>> {
        let (next, mut found, mut compared) = (self.end(), Vec::new(), 0);
        for (number, &start) in self.boundaries.iter().enumerate().take_while(|&(_, start)| start + shortest <= next) {
            // Comparing only whole rows makes the search nearly twice as fast as `Text::matching_within` does.
            let (mut matched, copy_of) = (start, |position: usize| position - start + next);
            for &end in self.boundaries.iter().skip(number + 2).skip_while(|&&end| end < start + shortest) {
                if copy_of(end) > text.len() || text.key(matched..end) != text.key(copy_of(matched)..copy_of(end)) {
                    break;
                }
                (compared, matched) = (compared + end - matched, end);
                found.extend(Some(start..end).filter(|new| !self.sources.iter().any(|old| cross(old, new))));
            }
        }
        // Symbols are compared a vector at a time.
        self.work = self.work + Work::lookups(self.boundaries.len()) + Work::entries(compared / size_of::<u128>());
        found
    }

    fn grammar(&self, text: &Text) -> Vec<Rule> {
        let sources = self.sources.iter().cloned().sorted_by_key(|source| source.end).collect_vec();
        parsing::grammar(text, &self.boundaries[..self.leaves()], &sources, std::iter::empty())
            .expect("each leaf has a source, and no two cross")
    }
}

/// Whether two intervals overlap, and neither contains the other.
fn cross(a: &Range<usize>, b: &Range<usize>) -> bool {
    [(a, b), (b, a)]
        .iter()
        .any(|(left, right)| left.start < right.start && right.start < left.end && left.end < right.end)
}
