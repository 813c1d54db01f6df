//! Few marks that hit all rows, by simulated annealing over all positions of the text.
//!
//! A mark's *duty* is the rows that no other mark hits. They stay hit if the mark slides within all their
//! occurrences around it, or moves to the same place in another copy of the union of those. Such moves let marks
//! wander until one has no duty left, and is dropped. Now and then a mark is added at random.

use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;
use repsat_base::{Limited, Phase, Stop};
use repsat_scheduler::{Cooling, Work, spend};
use repsat_strings::Position;

use super::SWEEPS;
use super::rows::{Rows, Space, Word};
use super::spans::Span;
use crate::moves::other_occurrence;

/// This many positions of a missed row are tried at a time, for a new mark or for one that moves there.
const TRIES: usize = 6;

/// A repair makes at most this many visits for each mark.
const VISITS_PER_MARK: usize = 6;
/// The first weight of a row in a repair. Each visit adds 1. A rare substring weighs more, since few marks can move
/// into it.
const FREQUENT_WEIGHT: u32 = 20;
const RARE_WEIGHT: u32 = 300;

/// The marks that hit a row.
#[derive(Clone, Copy, Default)]
struct Hits {
    count: u32,
    /// The XOR of their positions. If only one mark hits the row, this is its position.
    positions: Position,
}

impl Hits {
    fn change(&mut self, position: Position, by: i32) {
        *self = Self { count: self.count.wrapping_add_signed(by), positions: self.positions ^ position };
    }

    fn only(self) -> Option<Position> {
        (self.count == 1).then_some(self.positions)
    }
}

pub(super) struct Marks<'a> {
    rows: &'a Rows<'a>,
    positions: Vec<Position>,
    hits: Vec<Hits>,
    /// The duty of the mark that was last taken off the text by `lift`.
    duty: Vec<(Space, Span)>,
    rng: fastrand::Rng,
}

impl<'a> Marks<'a> {
    pub fn new(rows: &'a Rows<'a>, positions: &[Position], seed: u64, stop: &Stop) -> Limited<Self> {
        let (hits, rng) = (vec![Hits::default(); rows.len()], fastrand::Rng::with_seed(seed));
        let mut marks = Self { rows, positions: Vec::new(), hits, duty: Vec::new(), rng };
        stop.for_each(0..positions.len(), |number| marks.add(positions[number]))?;
        Ok(marks)
    }

    /// The positions of the marks, ascending.
    pub fn positions(&self) -> Vec<Position> {
        self.positions.iter().copied().sorted_unstable().dedup().collect()
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// Adds marks until every row is hit.
    pub fn complete(&mut self, stop: &Stop) -> Limited {
        stop.for_each(0..self.rows.len(), |row| {
            if self.hits[row].count == 0 {
                let tries: Vec<Position> = (0..TRIES).map(|_| self.somewhere_in(row)).collect();
                self.add(
                    tries.into_iter().max_by_key(|&position| self.gain(position, |_| 1)).expect("there are tries"),
                );
            }
        })
    }

    /// Moves marks into the rows that are missed. A row's weight grows while it stays missed, until it is worth a move
    /// that makes another row missed (row weighting). Few marks are moved, since each move may lose a substring that
    /// is not a row. Returns how many rows are still missed.
    pub fn repair(&mut self, stop: &Stop) -> Limited<usize> {
        let mut missed: Vec<u32> =
            (0..self.rows.len() as u32).filter(|&row| self.hits[row as usize].count == 0).collect();
        let first_weight = |word: &Word| if self.rows.is_rare(word.substring) { RARE_WEIGHT } else { FREQUENT_WEIGHT };
        let (mut weights, mut visits_left) =
            (self.rows.words.iter().map(first_weight).collect_vec(), VISITS_PER_MARK * self.len());
        // A mark moves only into a missed row, where no mark is, so the positions stay distinct.
        let (mut owners, mut positions) = (Vec::new(), BTreeSet::from_iter(self.positions.drain(..)));
        // The repair ends when frequent rows begin to outweigh rare ones, which would then be lost for good.
        for _ in FREQUENT_WEIGHT..RARE_WEIGHT {
            if missed.is_empty() || visits_left == 0 {
                break;
            }
            visits_left = visits_left.saturating_sub(missed.len());
            for row in std::mem::take(&mut missed) {
                stop.check()?;
                let substring = self.rows.words[row as usize].substring;
                let start = self.rows.suffixes.start(self.rng.usize(substring.ranks())) as Position;
                for _ in 0..TRIES {
                    if self.hits[row as usize].count > 0 {
                        break;
                    }
                    let target = self.rng.u32(self.rows.inside(start, substring));
                    // Only a mark with some of its duty at the target can move there without loss.
                    self.rows.hit_by(target, |_, span| owners.extend(self.hits[span.row as usize].only()));
                    owners.sort_unstable();
                    owners.dedup();
                    if let Some(from) = owners.drain(..).find(|&owner| self.try_to_move(owner, target, &weights)) {
                        positions.remove(&from);
                        positions.insert(target);
                        missed.extend(self.duty.iter().map(|(_, span)| span.row));
                    }
                }
                weights[row as usize] += u32::from(self.hits[row as usize].count == 0);
                missed.push(row);
            }
            missed.sort_unstable();
            missed.dedup();
            missed.retain(|&row| self.hits[row as usize].count == 0);
        }
        self.positions.extend(positions);
        Ok(missed.len())
    }

    /// Moves the mark at `from` to `to` if that lowers the weight of the missed rows.
    fn try_to_move(&mut self, from: Position, to: Position, weights: &[u32]) -> bool {
        self.lift(from);
        let weight = |span: Span| u64::from(weights[span.row as usize]);
        let is_moved = self.gain(to, weight) > self.duty.iter().map(|&(_, span)| weight(span)).sum();
        self.put(if is_moved { to } else { from });
        is_moved
    }

    /// Anneals the marks. All rows must be hit before, and they stay hit. The last sweeps add no mark, so the first
    /// round only spreads the marks out and drops some.
    pub fn anneal(&mut self, sweeps: usize, stop: &Stop) -> Limited {
        let phase = Phase::begin("annealing the marks", sweeps * self.len());
        for sweep in Cooling::MILD.plan(self.len(), sweeps) {
            let uphill = if sweep.left >= SWEEPS { sweep.uphill } else { 0.0 };
            // In the order of the text, a sweep stays within the processor's caches.
            self.positions.sort_unstable();
            for number in (0..self.len()).rev() {
                stop.check()?;
                self.step(number);
                if self.rng.f64() < uphill && !self.hits.is_empty() {
                    let row = self.rng.usize(..self.rows.len());
                    let position = self.somewhere_in(row);
                    self.add(position);
                }
            }
            spend(Work::moves(self.len()) * 4);
            phase.advance(self.len());
        }
        Ok(())
    }

    fn step(&mut self, number: usize) {
        self.lift(self.positions[number]);
        if self.duty.is_empty() {
            self.positions.swap_remove(number);
        } else {
            self.positions[number] = self.alternative(self.positions[number]);
            self.put(self.positions[number]);
            debug_assert!(
                self.duty.iter().all(|(_, span)| self.hits[span.row as usize].count == 1),
                "the duty stays hit"
            );
        }
    }

    /// A position that hits the duty of the mark that was lifted from `position`.
    fn alternative(&mut self, position: Position) -> Position {
        let (position, inset) = (position as usize, self.rows.inset as usize);
        let (mut all, mut any) = (0..self.rows.text.len(), position..position + 1);
        for &(space, span) in &self.duty {
            let Range { start, end } = self.occurrence(space, span, position);
            (all, any) = (all.start.max(start + inset)..all.end.min(end), any.start.min(start)..any.end.max(end));
        }
        let copy = match self.duty[..] {
            _ if self.rng.bool() => any.start,
            [(Space::Contexts, span)] if self.rng.u8(..8) == 0 => {
                self.rows.suffixes.start(self.rng.usize(self.rows.words[span.row as usize].substring.ranks()))
            }
            _ => other_occurrence(self.rows.suffixes, any.start, any.len(), &mut self.rng)
                .map_or(any.start, |(start, _)| start),
        };
        (copy + self.rng.usize(all) - any.start) as Position
    }

    /// An occurrence of the row of `span` that `position` hits, or the union of several that overlap.
    fn occurrence(&self, space: Space, span: Span, position: usize) -> Range<usize> {
        let Rows { text, inset, words, .. } = self.rows;
        if space == Space::Positions {
            return (span.start - inset) as usize..span.end as usize;
        }
        let word = text.key(words[span.row as usize].span());
        let length = words[span.row as usize].substring.length as usize;
        let starts = (position + 1).saturating_sub(length)..=(position - *inset as usize).min(text.len() - length);
        let mut occurrences = starts.map(|start| start..start + length);
        occurrences.find(|occurrence| text.key(occurrence.clone()) == word).expect("its context holds the word")
    }

    fn somewhere_in(&mut self, row: usize) -> Position {
        let word = self.rows.words[row];
        self.rng.u32(self.rows.inside(word.start, word.substring))
    }

    /// The weight of the missed rows that `position` hits.
    fn gain(&self, position: Position, weight: impl Fn(Span) -> u64) -> u64 {
        let mut gain = 0;
        self.rows
            .hit_by(position, |_, span| gain += if self.hits[span.row as usize].count == 0 { weight(span) } else { 0 });
        gain
    }

    fn add(&mut self, position: Position) {
        self.positions.push(position);
        self.put(position);
    }

    fn put(&mut self, position: Position) {
        self.rows.hit_by(position, |_, span| self.hits[span.row as usize].change(position, 1));
    }

    fn lift(&mut self, position: Position) {
        self.duty.clear();
        self.rows.hit_by(position, |space, span| {
            self.hits[span.row as usize].change(position, -1);
            if self.hits[span.row as usize].count == 0 {
                self.duty.push((space, span));
            }
        });
    }
}
