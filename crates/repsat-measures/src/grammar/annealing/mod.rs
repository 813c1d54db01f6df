//! Shrinking a grammar by simulated annealing on where its words are cut into parts.
//!
//! A move cuts one to three neighbouring parts anew, into words that the dictionary offers at no
//! cost. Most moves keep the size and change what is on offer, until a pair can merge. The number
//! of moves follows the size of the grammar, not the length of the text.
//!
//! If length counts, a word has a cost of its own. A move then draws how much it may add to the size, as in the
//! Metropolis rule, and the dictionary refuses any change that would add more.

mod dictionary;
mod fingerprints;

use std::ops::Range;

use repsat_base::{Limited, Phase, Stop};
use repsat_scheduler::{Cooling, Work, spend};
use repsat_strings::Text;

use super::Counting;
use crate::Rule;
use crate::moves::NEAR;
use dictionary::{Dictionary, Id, Offer};
pub(super) use fingerprints::Fingerprints;

/// The memory that the dictionary of a run takes for each rule.
pub(super) const BYTES_PER_RULE: u64 = 250;

/// The settings of one annealing run.
pub(super) struct Run {
    pub counting: Counting,
    pub sweeps: usize,
    pub seed: u64,
}

/// The smallest grammar that a run finds, starting from `rules`, which must be a straight-line program for `text`.
/// The text must not be empty. `offer` is given the best grammar now and then.
pub(super) fn anneal(
    text: &Text,
    fingerprints: &Fingerprints,
    rules: &[Rule],
    Run { counting, sweeps, seed }: Run,
    offer: &dyn Fn(&[Rule]),
    stop: &Stop,
) -> Limited<Vec<Rule>> {
    let dictionary = Dictionary::new(text, fingerprints, rules, counting, stop)?;
    let mut annealing = Annealing::new(dictionary, fingerprints, seed);
    let (mut best, mut least) = (annealing.dictionary.rules(), annealing.dictionary.size());
    // If length counts, making a new word first increases the size.
    let cooling = if counting == Counting::Rules { Cooling::MILD } else { Cooling::HOT };
    let (phase, moves) = (Phase::begin("annealing the grammar", sweeps.saturating_mul(best.len())), best.len());
    for sweep in cooling.plan(moves, sweeps) {
        spend(work_of_a_sweep(text, moves));
        let before = annealing.dictionary.size();
        let is_whole = annealing.sweep(sweep.uphill, stop);
        // Writing the grammar out takes as long as several sweeps, so that waits while the size is still falling.
        let can_wait = annealing.dictionary.size() < before && is_whole && sweep.left > 0 && !sweep.is_time_to_offer;
        if annealing.dictionary.size() < least && !can_wait {
            (best, least) = (annealing.dictionary.rules(), annealing.dictionary.size());
        }
        if !is_whole {
            break;
        } else if sweep.is_time_to_offer {
            offer(&best);
        }
        phase.advance(moves);
    }
    Ok(best)
}

/// A move compares whole words, so even a sweep of a tiny grammar can read much of the text.
pub(super) fn work_of_a_sweep(text: &Text, rules: usize) -> Work {
    Work::moves(rules) * 2 + Work::entries(text.len() / size_of::<u64>())
}

struct Annealing<'a> {
    dictionary: Dictionary<'a>,
    /// The cuts among which a move chooses.
    cuts: Vec<usize>,
    rng: fastrand::Rng,
    /// Whether fingerprints are slow to compute. Moves on long parts then seldom try the nearby cuts.
    is_sparing: bool,
    /// How much the current move may add to the size, if length counts.
    allowance: usize,
}

impl<'a> Annealing<'a> {
    fn new(dictionary: Dictionary<'a>, fingerprints: &Fingerprints, seed: u64) -> Self {
        let rng = fastrand::Rng::with_seed(seed);
        Self { dictionary, cuts: Vec::new(), rng, is_sparing: fingerprints.are_sparse(), allowance: 0 }
    }

    /// Tries one move at each part. Returns `false` if a stop cut it short.
    fn sweep(&mut self, uphill: f64, stop: &Stop) -> bool {
        for part in 0..self.dictionary.slots() {
            if stop.is_requested() {
                return false;
            }
            match self.dictionary.counting {
                Counting::Rules => self.move_for_rules(part, uphill),
                Counting::Length { .. } => self.move_for_length(part, uphill),
            }
        }
        true
    }

    /// Only a split adds a rule, and every merge saves one.
    fn move_for_rules(&mut self, part: Id, uphill: f64) {
        match self.rng.u8(..10) {
            _ if self.rng.f64() < uphill => _ = self.cut_in_two(part, 1),
            0..5 => _ = self.cut_in_two(part, 2),
            5 => _ = self.cut_in_two(part, 3),
            6..9 => _ = self.cut_in_three(part, 3),
            _ => self.dictionary.revisit(part, 0),
        }
    }

    /// The allowance is at least k with the probability `uphill` to the power k. A merge can increase the size too,
    /// and so does not happen by itself. More of the moves therefore try one.
    fn move_for_length(&mut self, part: Id, uphill: f64) {
        let roll = self.rng.f64();
        self.allowance = if roll < uphill { roll.max(f64::MIN_POSITIVE).log(uphill) as usize } else { 0 };
        match self.rng.u8(..20) {
            0 => _ = self.cut_in_two(part, 1),
            1..5 => _ = self.cut_in_two(part, 2),
            5 => _ = self.cut_in_two(part, 3),
            6 => _ = self.cut_in_three(part, 2),
            7 => _ = self.cut_in_three(part, 3),
            8..10 => _ = self.join(part),
            _ => self.dictionary.revisit(part, self.allowance),
        }
    }

    /// Tries to replace the three or four parts that begin with `first` by one.
    fn join(&mut self, first: Id) -> Option<()> {
        self.dictionary.span(first)?;
        let last = (1..self.rng.usize(3..=4)).try_fold(first, |part, _| self.dictionary.next(part))?;
        self.dictionary.recut(first, last, &[self.dictionary.span(last)?.end], self.allowance);
        Some(())
    }

    /// Tries to replace the `count` parts that begin with `first` by two.
    fn cut_in_two(&mut self, first: Id, count: usize) -> Option<()> {
        let head = self.dictionary.span(first)?;
        let last = (1..count).try_fold(first, |part, _| self.dictionary.next(part))?;
        let tail = self.dictionary.span(last)?;
        let may_take_pairs = self.dictionary.affords_pairs([first, last], 2, self.allowance)?;
        let around = if count == 1 { self.rng.usize(head.clone()) } else { self.rng.usize(head.end..=tail.start) };
        let cut = self.choose_cut([first, last], head.start..tail.end, around, true, may_take_pairs)?;
        self.dictionary.recut(first, last, &[cut, tail.end], self.allowance);
        Some(())
    }

    /// Tries to replace the `count` parts that begin with `first` by three.
    fn cut_in_three(&mut self, first: Id, count: usize) -> Option<()> {
        let head = self.dictionary.span(first)?;
        let last = (1..count).try_fold(first, |part, _| self.dictionary.next(part))?;
        let tail = self.dictionary.span(last)?;
        let may_take_pairs = self.dictionary.affords_pairs([first, last], 3, self.allowance)?;
        let one = self.choose_cut([first, last], head.start..tail.end, head.end, false, may_take_pairs)?;
        let other = self.choose_cut([first, last], one..tail.end, tail.start, true, may_take_pairs)?;
        self.dictionary.recut(first, last, &[one, other, tail.end], self.allowance);
        Some(())
    }

    /// Picks a cut of `span` other than `around` at random. Its left side must be on offer without the parts from
    /// `first` to `last`. If the cut `is_final`, so must its right side.
    fn choose_cut(
        &mut self,
        [first, last]: [Id; 2],
        span: Range<usize>,
        around: usize,
        is_final: bool,
        may_take_pairs: bool,
    ) -> Option<usize> {
        let dictionary = &self.dictionary;
        let is_usable =
            |offer| matches!(offer, Offer::Word(_)) || may_take_pairs && dictionary.is_apart(offer, first, last);
        let is_offered = |side| dictionary.offer(side).is_some_and(is_usable);
        let is_good = |&cut: &usize| {
            let (left, right) = (span.start..cut, cut..span.end);
            // The longer side is the less likely to be on offer.
            if is_final && right.len() > left.len() {
                is_offered(right) && is_offered(left)
            } else {
                is_offered(left) && (!is_final || is_offered(right))
            }
        };
        let is_spared = self.is_sparing && span.len() > 4 * NEAR && self.rng.usize(..NEAR) > 0;
        let reach = if is_spared { 1 } else { NEAR };
        let near = (around + 1).saturating_sub(reach).max(span.start + 1)..(around + reach).min(span.end);
        self.cuts.clear();
        self.cuts.extend(near.clone().filter(|&cut| cut != around).filter(is_good));
        if near.len() + 1 < span.len() {
            let far = dictionary.inner_cuts(first, last).filter(|cut| span.start < *cut && !near.contains(cut));
            self.cuts.extend(far.filter(is_good));
        }
        self.rng.choice(&self.cuts).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::definition::Definition;
    use crate::testing::{oracles, strings};
    use crate::{Measure, Problem, Witness};

    fn chain(text: &Text) -> Vec<Rule> {
        let Witness::Grammar(rules) = crate::slp::Slp.trivial(text, &Stop::default()).unwrap() else { unreachable!() };
        rules
    }

    /// Each way of counting, with its measure.
    fn countings() -> [(Counting, Problem); 3] {
        let by_length = |rule_cost| (Counting::Length { rule_cost }, oracles::cfg(rule_cost));
        [(Counting::Rules, Measure::Slp.into()), by_length(0), by_length(1)]
    }

    #[test]
    fn every_state_is_a_grammar_of_the_size_that_was_counted() {
        let runs = (2..40).map(|length| vec![b'a'; length]);
        for (bytes, (counting, _)) in
            itertools::iproduct!(strings::random_strings(60, 2..=300).into_iter().chain(runs), countings())
        {
            let (text, stop) = (Text::from_bytes(&bytes).unwrap(), Stop::default());
            let fingerprints = Fingerprints::new(&text, bytes.len() % 2 == 0, &stop).unwrap();
            let dictionary = Dictionary::new(&text, &fingerprints, &chain(&text), counting, &stop).unwrap();
            let mut annealing = Annealing::new(dictionary, &fingerprints, 1);
            for _ in 0..50 {
                let (rules, counted) = (annealing.dictionary.rules(), annealing.dictionary.size());
                // Inlining may find that a word of the dictionary does not pay for itself.
                assert!(
                    counting.size(&rules) == counted || counting != Counting::Rules && counting.size(&rules) < counted
                );
                Witness::Grammar(rules).check(Measure::Slp, &text).unwrap();
                assert!(annealing.sweep(0.4, &stop));
            }
        }
    }

    #[test]
    fn nearly_always_finds_the_optimum_of_a_short_text() {
        for (counting, problem) in countings() {
            let is_optimal = |bytes: &&Vec<u8>| {
                let (text, stop) = (Text::from_bytes(bytes).unwrap(), Stop::default());
                let (fingerprints, run) =
                    (Fingerprints::new(&text, false, &stop).unwrap(), Run { counting, sweeps: 1000, seed: 0 });
                let rules = anneal(&text, &fingerprints, &chain(&text), run, &|_| {}, &stop).unwrap();
                counting.size(&rules) == oracles::optimum(bytes, problem)
            };
            let count = strings::random_strings(100, 8..=13).iter().filter(is_optimal).count();
            assert!(count >= if counting.word_cost() > 1 { 90 } else { 95 }, "{problem}: {count}");
        }
    }
}
