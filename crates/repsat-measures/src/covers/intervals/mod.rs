//! Bounding the hitting set of a collection, whose covers stay intervals.
//!
//! With many copies, the covers that matter are those of the rare substrings, however long, and those of the short
//! ones, however frequent. The first are a few intervals of positions, and the second a few intervals of contexts.
//! The selected covers are the *rows* of a linear program. Its optimum is a lower bound, since leaving out covers
//! is a relaxation. Annealing finds marks, and the covers that those miss are selected next (row generation).

mod argument;
mod contexts;
mod loads;
mod marks;
mod missed;
mod pricing;
mod program;
mod rounding;
mod rows;
mod short;
mod spans;

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Goal, Step};
use repsat_strings::{Position, Substring};
use rustc_hash::FxHashSet;

use crate::Search;
use crate::enough::Halving;
use marks::Marks;
use program::Program;
use rows::{BYTES_PER_SPAN, Rows, Word};
pub(crate) use short::{bound_by_short_ones, hit_short_ones};
use spans::{Span, cliques};

/// Round t anneals for t × `SWEEPS` sweeps. Rounds are short, since each one finds further rows.
const SWEEPS: usize = 20;

/// Long substrings decide the bounds if more than z / `PHRASES_PER_UNIQUE` of them occur only once.
const PHRASES_PER_UNIQUE: usize = 8;

/// One pass adds about this many spans for each context at most.
const SPANS_PER_CONTEXT: usize = 10;

/// Whether the bounds depend on the `substrings` that are longer than `reach`. They do in genomes, where each copy
/// combines old changes in a new way. In versions of a document, they hardly do.
pub(crate) fn long_ones_decide(substrings: &[Substring], reach: u32, phrases: usize) -> bool {
    substrings.iter().filter(|substring| substring.count == 1 && substring.length > reach).count() * PHRASES_PER_UNIQUE
        > phrases
}

/// What a mark is, for one measure.
#[derive(Clone, Copy)]
pub(crate) struct Marking {
    /// How many positions at the start of an occurrence do not count.
    inset: u32,
    /// What the measure adds to the number of marks.
    offset: usize,
}

impl Marking {
    /// The marks are the positions of an attractor.
    pub const POSITIONS: Self = Self { inset: 0, offset: 0 };
    /// The marks are phrase starts. They must lie strictly inside an occurrence, and position 0 starts a further
    /// phrase.
    pub const PHRASE_STARTS: Self = Self { inset: 1, offset: 1 };
}

/// The state between rounds.
pub(crate) struct IntervalSolver<'a> {
    search: &'a Search<'a>,
    /// What the measure adds to the number of marks.
    offset: usize,
    /// All substrings that need a mark, in the post-order of the suffix tree.
    substrings: Vec<Substring>,
    rows: Rows<'a>,
    /// The substrings that have been selected as rows, apart from the rare ones, which always are.
    selected: FxHashSet<Substring>,
    program: Program,
    /// After a round, they hit all rows.
    marks: Vec<Position>,
    rounds: usize,
    /// How many rounds have worked on the program.
    priced_rounds: usize,
    /// Whether the rounds leave out the program. Marks that hit the short substrings come with a good bound, so they
    /// get all the time while they gain.
    skips_prices: bool,
}

impl<'a> IntervalSolver<'a> {
    /// `marks` are those of [`hit_short_ones`], or none.
    pub fn new(
        search: &'a Search<'a>,
        substrings: Vec<Substring>,
        Marking { inset, offset }: Marking,
        marks: Vec<Position>,
    ) -> Limited<Self> {
        let (thresholds, stop) = (&search.settings.thresholds, search.stop);
        let skips_prices = !marks.is_empty();
        let rows = Rows::new(search.text, inset, thresholds.reach, thresholds.rare_substring, stop)?;
        let rare = substrings.iter().filter(|substring| substring.count <= thresholds.rare_substring);
        let rare = stop.collect(rare.map(|&substring| Word { substring, start: 0 }))?;
        let (program, selected, rounds, priced_rounds) = Default::default();
        let mut solver =
            Self { search, offset, substrings, rows, selected, program, marks, rounds, priced_rounds, skips_prices };
        solver.select(&rare, rare.iter().map(|word| word.substring.count as usize).sum(), stop)?;
        Ok(solver)
    }

    /// Makes rounds until the budget of `step` is spent and the linear program has had two rounds. Before that, a
    /// small gain says nothing of later rounds. `offer` gets each complete set of marks that is smaller than
    /// `upper()`.
    pub fn step(&mut self, step: &Step, upper: impl Fn() -> usize, offer: impl Fn(Vec<Position>)) -> Limited {
        loop {
            let before = upper();
            self.round(&upper, &offer, &step.stop)?;
            self.skips_prices &= before - upper() > self.search.little();
            step.stop.check()?;
            if !self.search.seeks_proof || self.priced_rounds >= 2 && step.until_spent.is_requested() {
                return Ok(());
            }
        }
    }

    /// Works on both bounds.
    fn round(&mut self, upper: impl Fn() -> usize, offer: impl Fn(Vec<Position>), stop: &Stop) -> Limited {
        self.rounds += 1;
        if self.rounds == 1 && !self.marks.is_empty() {
            // The marks are about to move, so the substrings that they hit must become rows first.
            self.select_smallest(self.missed(&[], stop)?, stop)?;
        } else {
            self.marks = self.improve(stop)?;
        }
        let mut halving = Halving::new();
        for pass in 1.. {
            let (missed, known, little) = (self.missed(&self.marks, stop)?, self.rows.len(), self.search.little());
            // A pass over a long text takes minutes, so marks that halve the gap are not kept waiting. Their check
            // takes as long as a pass.
            if self.marks.len() + missed.len() < upper().midpoint(self.search.lower()).min(upper()) {
                offer(self.completed(&missed));
            }
            let unselected = self.select_smallest(missed, stop)?;
            let newly_missed = self.rows.len() - known + unselected.len();
            let goes_on = newly_missed > little && halving.goes_on(newly_missed) && self.marks.len() < upper();
            let mut marks = Marks::new(&self.rows, &self.marks, (self.rounds + pass) as u64, stop)?;
            // If only a few rows stay missed, no marks are added yet, since the next repair may well hit them.
            if !goes_on || marks.repair(stop)? > little {
                marks.complete(stop)?;
            }
            self.marks = marks.positions();
            if !goes_on {
                Some(self.completed(&unselected)).filter(|all| all.len() < upper()).into_iter().for_each(offer);
                break;
            }
        }
        Ok(())
    }

    /// The marks, with further ones in one occurrence of each of `missed`.
    fn completed(&self, missed: &[Word]) -> Vec<Position> {
        let further = stab(missed.iter().map(|word| self.rows.inside(word.start, word.substring)));
        itertools::merge(self.marks.iter().copied(), further).dedup().collect()
    }

    /// Anneals the marks while the linear program is improved and rounded. Returns the smaller of the two sets of
    /// marks.
    fn improve(&mut self, stop: &Stop) -> Limited<Vec<Position>> {
        let is_priced = !self.skips_prices;
        self.priced_rounds += usize::from(is_priced);
        let Self { search, offset, rows, program, marks, rounds, .. } = self;
        let annealed = |start: &[Position], sweeps: usize| {
            let mut marks = Marks::new(rows, start, (*rounds + sweeps) as u64, stop)?;
            marks.complete(stop)?;
            let before = marks.positions();
            marks.anneal(sweeps.min(search.settings.thresholds.most_sweeps), stop)?;
            Ok(std::cmp::min_by_key(marks.positions(), before, Vec::len))
        };
        let sweeps = SWEEPS * *rounds;
        let mut rounded = || {
            pricing::raise_lower(search, rows, program, *offset, stop)?;
            annealed(&rounding::choose(search, rows, &program.likely(), stop)?, sweeps.isqrt())
        };
        let (kept, rounded) =
            rayon::join(|| (!marks.is_empty()).then(|| annealed(marks, sweeps)), || is_priced.then(&mut rounded));
        let all: Vec<Vec<Position>> = kept.into_iter().chain(rounded).try_collect()?;
        Ok(all.into_iter().min_by_key(Vec::len).unwrap_or_default())
    }

    fn missed(&self, marks: &[Position], stop: &Stop) -> Limited<Vec<Word>> {
        missed::missed(self.rows.suffixes, &self.substrings, marks, self.rows.inset, stop)
    }

    /// Selects those of `missed` with the smallest covers, since marks that hit them hit most others by chance.
    /// Returns those that it leaves unselected.
    fn select_smallest(&mut self, mut missed: Vec<Word>, stop: &Stop) -> Limited<Vec<Word>> {
        missed.retain(|word| !self.rows.is_rare(word.substring) && !self.selected.contains(&word.substring));
        let cost = |word: Word| stop.check().map(|()| (self.rows.cost(word), word));
        let mut missed: Vec<(usize, Word)> = missed.into_par_iter().map(cost).collect::<Limited<_>>()?;
        missed.par_sort_unstable_by_key(|&(cost, Word { substring, .. })| {
            (cost * substring.length as usize, substring.first_rank)
        });
        let fitting = stop.spare_memory() / (2 * BYTES_PER_SPAN);
        let (room, mut count, mut spans) = ((SPANS_PER_CONTEXT * self.rows.contexts.len()).min(fitting as usize), 0, 0);
        while let Some(&(cost, _)) = missed.get(count).filter(|_| spans <= room) {
            (count, spans) = (count + 1, spans + cost);
        }
        let mut words = missed.into_iter().map(|(_, word)| word).collect_vec();
        let others = words.split_off(count);
        self.select(&words, spans, stop)?;
        self.selected.extend(words.iter().map(|word| word.substring));
        Ok(others)
    }

    /// Adds rows, and columns that hit them.
    fn select(&mut self, words: &[Word], spans: usize, stop: &Stop) -> Limited {
        let (known, Self { rows, program, .. }) = (self.rows.len(), self);
        rows.select(words, spans, stop)?;
        // The copies of a frequent substring are nearly all alike, so one is enough to begin with.
        let is_wanted = |span: &&Span| {
            let word = rows.words[span.row as usize];
            rows.is_rare(word.substring) || span.start == word.start + rows.inset
        };
        let is_new = |span: &&Span| span.row as usize >= known;
        let mut positions = cliques(rows.in_positions.all().iter().filter(is_new).filter(is_wanted).map(Span::ends));
        let contexts = cliques(rows.in_contexts.all().iter().filter(is_new).map(Span::ends));
        positions.extend(contexts.into_iter().map(|context| rows.contexts.origin(context)));
        program.renew(positions);
        Ok(())
    }
}

/// The fewest points, ascending, such that each of `spans` has one.
fn stab(spans: impl Iterator<Item = Range<Position>>) -> Vec<Position> {
    let mut points: Vec<Position> = Vec::new();
    for span in spans.sorted_unstable_by_key(|span| span.end) {
        if points.last().is_none_or(|&last| last < span.start) {
            points.push(span.end - 1);
        }
    }
    points
}
