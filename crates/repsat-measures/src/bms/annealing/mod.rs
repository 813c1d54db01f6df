//! Shrinking a scheme by simulated annealing on its references.
//!
//! Each sweep proposes one move at every phrase. Nearly all accepted moves keep the number of phrases, and let the
//! scheme wander until a move can save one. Every move copies equal symbols, and cycles are refused, so the state
//! is always a scheme. It is stored as a forest of positions, which is quick for short phrases, or as a timetable
//! of whole phrases, which is quick for long ones.

mod forest;
mod partition;
mod references;
mod timetable;

use std::ops::Range;

use repsat_base::{Limited, Phase, Stop};
use repsat_scheduler::{Cooling, Work, spend};
use repsat_strings::{Suffixes, Text};

use crate::Phrase;
use crate::moves::other_occurrence;
use forest::Forest;
use references::{CHEAP_STEPS, Edit, LITERAL, References, Shift, shifted};
use timetable::Timetable;

/// The memory of a run, for the forest and for recomputing its heights.
pub(super) const BYTES_PER_SYMBOL: u64 = 13;
/// The memory of a run on whole phrases, with its first and its best scheme.
pub(super) const BYTES_PER_PHRASE: u64 = 300;

/// The smallest scheme that `sweeps` sweeps meet, starting from the valid scheme `phrases`. Only the
/// first `open` positions change. If more follow, the next must hold a symbol that occurs once.
pub(super) fn anneal(
    text: &Text,
    phrases: &[Phrase],
    open: usize,
    sweeps: usize,
    seed: u64,
    stop: &Stop,
) -> Vec<Phrase> {
    Annealing::new(text, Suffixes::Plain(text.index()), open, Forest::new(phrases), seed).run(sweeps, &|_| {}, stop)
}

/// The same on whole phrases, with memory in proportion to their number. `offer` sees the best scheme now and then.
/// Returns `None` if following the references would cut `phrases` into too many parts.
pub(super) fn anneal_phrases(
    text: &Text,
    phrases: &[Phrase],
    long_phrase: usize,
    (sweeps, seed): (usize, u64),
    offer: &dyn Fn(&[Phrase]),
    stop: &Stop,
) -> Limited<Option<Vec<Phrase>>> {
    let (suffixes, table) = (text.suffixes_within(stop)?, Timetable::new(phrases, long_phrase, stop)?);
    Ok(table.map(|table| Annealing::new(text, suffixes, text.len(), table, seed).run(sweeps, offer, stop)))
}

/// The work of one sweep of [`anneal`], on `open` positions.
pub(super) fn work_of_a_sweep(phrases: usize, open: usize) -> Work {
    Forest::work_of_a_sweep(phrases, open)
}

/// The work of one sweep of [`anneal_phrases`].
pub(super) fn work_of_a_phrase_sweep(phrases: usize) -> Work {
    Timetable::work_of_a_sweep(phrases, 0)
}

struct Annealing<'a, R> {
    text: &'a Text,
    suffixes: Suffixes<'a>,
    open: usize,
    scheme: R,
    /// The edits of the proposed move. Each method that proposes a move fills this, and returns how many phrases
    /// the move would add.
    edits: Vec<Edit>,
    rng: fastrand::Rng,
}

impl<'a, R: References> Annealing<'a, R> {
    fn new(text: &'a Text, suffixes: Suffixes<'a>, open: usize, scheme: R, seed: u64) -> Self {
        Self { text, suffixes, open, scheme, edits: Vec::new(), rng: fastrand::Rng::with_seed(seed) }
    }

    fn run(mut self, sweeps: usize, offer: &dyn Fn(&[Phrase]), stop: &Stop) -> Vec<Phrase> {
        // Neighbours that continue each other are joined, so there may be fewer phrases at once.
        let mut best = self.scheme.phrases(self.text);
        let (phase, moves) = (Phase::begin("annealing the scheme", sweeps.saturating_mul(best.len())), best.len());
        for sweep in Cooling::MILD.plan(moves, sweeps) {
            let is_whole = self.sweep(sweep.uphill, stop);
            if self.scheme.phrase_count() < best.len() {
                best = self.scheme.phrases(self.text);
            }
            if !is_whole {
                break;
            } else if sweep.is_time_to_offer {
                offer(&best);
            }
            phase.advance(moves);
        }
        best
    }

    /// Returns `false` if a stop cut it short.
    fn sweep(&mut self, uphill: f64, stop: &Stop) -> bool {
        let n = self.open;
        spend(R::work_of_a_sweep(self.scheme.phrase_count(), n));
        self.scheme.tidy(stop);
        let mut start = 0;
        while start < n && !stop.is_requested() {
            let allowance = isize::from(self.rng.f64() < uphill);
            self.step(start..self.scheme.phrase_end(start), allowance);
            start = self.scheme.phrase_end(start);
        }
        start == n
    }

    /// Makes a move at `phrase`, if it adds at most `allowance` phrases.
    fn step(&mut self, phrase: Range<usize>, allowance: isize) {
        // A copy of one symbol becomes a literal, which costs the same and ends the chains that lead to it.
        if phrase.len() == 1 && self.scheme.shift(phrase.start) != LITERAL {
            self.scheme.try_edits(&[(phrase.clone(), LITERAL)], 0);
        }
        self.edits.clear();
        let change = match self.rng.u8(..3) {
            0 => self.flip(phrase, allowance),
            1 => self.slide(phrase),
            _ => self.re_source(phrase, allowance),
        };
        let Some(change) = change.filter(|&change| change <= allowance) else { return };
        let cost = self.scheme.cost(&self.edits);
        // A gain is rare, and so worth a long check for cycles. Any other move is made the more rarely the more it
        // costs.
        if change < 0 {
            self.scheme.try_edits(&self.edits, CHEAP_STEPS * (CHEAP_STEPS + cost));
        } else if self.rng.usize(..cost) < CHEAP_STEPS {
            self.scheme.try_edits(&self.edits, (CHEAP_STEPS + cost).min(R::most_steps_without_a_gain(&self.edits)));
        }
    }

    /// Proposes that the phrase grows into a neighbour, at most as far as its source goes on matching.
    fn slide(&mut self, phrase: Range<usize>) -> Option<isize> {
        let shift = Some(self.scheme.shift(phrase.start)).filter(|&shift| shift != LITERAL)?;
        let first = self.rng.bool();
        let matches = |is_leftward| {
            let most = if is_leftward {
                self.matches_before(phrase.start, shift)
            } else {
                self.matches_after(phrase.end, shift)
            };
            (most > 0).then_some((is_leftward, most))
        };
        let (is_leftward, most) = matches(first).or_else(|| matches(!first))?;
        let length = if self.rng.bool() { most } else { self.rng.usize(1..=most) };
        Some(self.copy(
            if is_leftward { phrase.start - length..phrase.start } else { phrase.end..phrase.end + length },
            shift,
        ))
    }

    /// Proposes another source for the phrase or, if the move may add a phrase, for a part of it. Each end of the
    /// new copy goes to the end of the match, or to a phrase boundary within the match.
    fn re_source(&mut self, phrase: Range<usize>, allowance: isize) -> Option<isize> {
        let (anchor, needed) =
            if allowance > 0 { (self.rng.usize(phrase.clone()), 2) } else { (phrase.start, phrase.len()) };
        let (source, common) = other_occurrence(self.suffixes, anchor, needed, &mut self.rng)?;
        let shift = Some(source as Shift - anchor as Shift).filter(|&shift| shift != self.scheme.shift(anchor))?;
        let (mut start, mut end) = (anchor - self.matches_before(anchor, shift), anchor + common);
        if start < phrase.start && self.rng.bool() {
            start = if self.rng.bool() { phrase.start } else { self.scheme.phrase_end(start.saturating_sub(1)) };
        }
        if phrase.end < end && end < self.text.len() && self.rng.bool() {
            end = if self.rng.bool() { phrase.end } else { self.scheme.phrase_start(end) };
        }
        Some(self.copy(start..end, shift))
    }

    /// Proposes to reverse a copy: the source copies from the phrase, and the phrase inherits the source's
    /// references. That moves the boundaries within the source to the phrase, which no series of other moves can
    /// do.
    fn flip(&mut self, phrase: Range<usize>, allowance: isize) -> Option<isize> {
        let shift = Some(self.scheme.shift(phrase.start)).filter(|&shift| shift != LITERAL)?;
        let mut source = shifted(phrase.start, shift)..shifted(phrase.end, shift);
        let (start, end) = (self.scheme.phrase_start(source.start), self.scheme.phrase_end(source.end - 1));
        if source.start - start <= self.matches_before(phrase.start, shift) {
            source.start = start;
        }
        if end - source.end <= self.matches_after(phrase.end, shift) {
            source.end = end;
        }
        // The count below assumes that the phrase and its source neither overlap nor touch.
        if source.len() >= shift.unsigned_abs() || source.end > self.open {
            return None;
        }
        let copy_of = |range: &Range<usize>| shifted(range.start, -shift)..shifted(range.end, -shift);
        let inherited = |position: usize| match self.scheme.shift(position) {
            LITERAL => LITERAL,
            further => further + shift,
        };
        let heir = copy_of(&source);
        let change = self.change_at_ends(&source, -shift, -shift)
            + self.change_at_ends(&heir, inherited(source.start), inherited(source.end - 1))
            - self.inner_boundaries(&heir);
        if change <= allowance {
            self.edits.push((source.clone(), -shift));
            self.edits.extend(self.scheme.pieces(source).map(|piece| (copy_of(&piece), inherited(piece.start))));
        }
        Some(change)
    }

    /// Proposes to copy `range` with `shift`.
    fn copy(&mut self, range: Range<usize>, shift: Shift) -> isize {
        let change = self.change_at_ends(&range, shift, shift) - self.inner_boundaries(&range);
        self.edits.push((range, shift));
        change
    }

    fn inner_boundaries(&self, range: &Range<usize>) -> isize {
        self.scheme.pieces(range.clone()).count() as isize - 1
    }

    /// The boundaries that `range` gains at its ends, if its first and last position get these shifts.
    fn change_at_ends(&self, range: &Range<usize>, first: Shift, last: Shift) -> isize {
        let change = |boundary: usize, neighbour: usize, shift: Shift| {
            let joins = shift != LITERAL && neighbour < self.text.len() && self.scheme.shift(neighbour) == shift;
            isize::from(!joins) - isize::from(boundary == self.text.len() || self.scheme.is_boundary(boundary))
        };
        change(range.start, range.start.wrapping_sub(1), first) + change(range.end, range.end, last)
    }

    fn matches_after(&self, position: usize, shift: Shift) -> usize {
        self.text.matching_from(position, shifted(position, shift))
    }

    fn matches_before(&self, position: usize, shift: Shift) -> usize {
        self.text.matching_before(position, shifted(position, shift))
    }
}

#[cfg(test)]
mod tests {
    use repsat_strings::{GreedyParsing, Order};

    use super::*;
    use crate::definition::Definition;
    use crate::testing::{oracles, strings};
    use crate::{Measure, Witness};

    fn literals(text: &Text) -> Vec<Phrase> {
        let Witness::Scheme(phrases) = crate::bms::Bms.trivial(text, &Stop::default()).unwrap() else { unreachable!() };
        phrases
    }

    fn stays_a_scheme(text: &Text, suffixes: Suffixes<'_>, scheme: impl References) -> Vec<Phrase> {
        let mut annealing = Annealing::new(text, suffixes, text.len(), scheme, 1);
        for _ in 0..100 {
            assert!(annealing.sweep(0.5, &Stop::default()));
            let scheme = Witness::Scheme(annealing.scheme.phrases(text));
            scheme.check(Measure::Bms, text).unwrap();
            assert_eq!(scheme.size(), annealing.scheme.phrase_count());
        }
        annealing.scheme.phrases(text)
    }

    #[test]
    fn every_state_is_a_scheme_with_the_phrases_that_were_counted() {
        let (stop, runs) =
            (&Stop::default(), (1..20).map(|count| [b"a".repeat(count), b"ab".repeat(count)].concat().repeat(2)));
        let texts = [strings::random_strings(60, 1..=200), strings::versioned_strings(40, 20..=200)].concat();
        for (number, bytes) in texts.into_iter().chain(runs).enumerate() {
            let text = Text::from_bytes(&bytes).unwrap();
            let phrases = stays_a_scheme(&text, Suffixes::Plain(text.index()), Forest::new(&literals(&text)));
            text.compress_index(stop).unwrap();
            let table = Timetable::new(&phrases, 1 + number % 6, stop).unwrap().unwrap();
            stays_a_scheme(&text, text.suffixes_within(stop).unwrap(), table);
        }
    }

    #[test]
    fn a_long_copy_swaps_with_its_source() {
        // In LZ77, each of the last two versions undoes one edit of the second. It takes fewer phrases to copy the
        // second from them.
        let base: Vec<u8> = (0..240).collect();
        let edited = |places: &[usize]| {
            base.iter()
                .map(|&symbol| if places.contains(&symbol.into()) { 255 - symbol / 40 } else { symbol })
                .collect::<Vec<u8>>()
        };
        let (first, second) = (60, 180);
        let text =
            Text::from_bytes(&[base.clone(), edited(&[first, second]), edited(&[first]), edited(&[second])].join(&240))
                .unwrap();
        let parsing = GreedyParsing::new(&text, Order::Leftward, &Stop::default()).unwrap();
        let lz77: Vec<Phrase> =
            parsing.phrases().map(|(start, factor)| crate::bms::bounds::phrase(&text, start, factor)).collect();
        let annealed = anneal_phrases(&text, &lz77, 32, (300, 1), &|_| {}, &Stop::default()).unwrap().unwrap();
        assert!(annealed.len() < lz77.len(), "{} {}", annealed.len(), lz77.len());
        Witness::Scheme(annealed).check(Measure::Bms, &text).unwrap();
    }

    #[test]
    fn nearly_always_finds_the_optimum_of_a_short_text() {
        let is_optimal = |bytes: &&Vec<u8>| {
            let text = Text::from_bytes(bytes).unwrap();
            let phrases = anneal(&text, &literals(&text), text.len(), 3000, 0, &Stop::default());
            phrases.len() == oracles::optimum(bytes, Measure::Bms)
        };
        assert!(strings::random_strings(100, 8..=13).iter().filter(is_optimal).count() >= 95);
    }
}
