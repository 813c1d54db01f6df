//! Shortening a long sequence for Re-Pair, by replacing many frequent pairs in each pass.
//!
//! A pass reads and writes the sequence in order, and needs no memory besides a table of the pairs
//! in a sample. Where two frequent pairs overlap, the more frequent one wins. That depends only on
//! the symbols nearby, so the copies of a repeat are all parsed alike.

use itertools::Itertools;
use rayon::prelude::*;
use repsat_base::{Limited, Phase, Stop};
use repsat_strings::Text;
use rustc_hash::FxHashMap;

use super::GrammarBuilder;
use crate::Rule;
use crate::enough::are_few;

/// The sample has this many stretches of this many symbols, or fewer stretches if memory is short.
const STRETCH: usize = 1 << 11;
const BYTES_PER_SAMPLED_PAIR: u64 = 48;

/// A pass replaces the most frequent pairs, until they make up 1 / `PART_TO_REPLACE` of the pairs in the sample.
const PART_TO_REPLACE: usize = 3;

/// The passes that are applied piece by piece aim to shorten the text by this factor.
const SHORTENING_IN_PIECES: usize = 16;
/// The length of a piece.
const PIECE: usize = if cfg!(test) { 50 } else { 1 << 20 };

/// Replaces pairs of `sequence` by new rules until `is_short_enough`, or few pairs repeat.
pub(super) fn shorten(
    sequence: &mut Vec<u32>,
    grammar: &mut GrammarBuilder,
    is_short_enough: impl Fn(usize) -> bool,
    stop: &Stop,
) -> Limited {
    while !is_short_enough(sequence.len()) {
        let (before, priorities) = (sequence.len(), frequent_pairs(sequence, stop)?);
        let mut rules = vec![None; priorities.len() + 1];
        replace(
            sequence,
            &priorities,
            |priority, pair| *rules[priority].get_or_insert_with(|| grammar.add(pair) as u32),
            stop,
        )?;
        sequence.shrink_to_fit();
        if are_few(before - sequence.len(), before) {
            break;
        }
    }
    Ok(())
}

/// Whether `text` is a collection so long that it must be shortened piece by piece, given that Re-Pair takes
/// `longest` symbols. No table may then have an entry per symbol.
pub(super) fn is_too_long_for_a_rule_each(text: &Text, longest: usize) -> bool {
    text.has_run_index() && text.len() / SHORTENING_IN_PIECES > longest
}

/// The first passes for a text that is too long to store a rule for each of its positions. The passes are chosen on a
/// sample, and then applied to each piece of the text. Some of their rules may stay unused.
pub(super) fn shorten_in_pieces(text: &Text, grammar: &mut GrammarBuilder, stop: &Stop) -> Limited<Vec<u32>> {
    let terminals = GrammarBuilder::new(text);
    let rules_of = |start: usize, most: usize| {
        text.symbols(start..text.len().min(start + most)).map(|symbol| terminals.terminal(symbol) as u32)
    };
    let starts = (0..text.len()).step_by(STRETCH.max(text.len() / STRETCH));
    let mut sample = stop.collect(starts.flat_map(|start| rules_of(start, STRETCH)))?;
    let (mut passes, goal) = (Vec::new(), sample.len() / SHORTENING_IN_PIECES);
    while sample.len() > goal {
        let (before, priorities) = (sample.len(), frequent_pairs(&sample, stop)?);
        let mut rules = vec![0; priorities.len() + 1];
        for (&pair, &priority) in priorities.iter().sorted_unstable_by_key(|&(_, priority)| priority) {
            rules[priority as usize] =
                grammar.add(Rule::Pair { left: (pair >> 32) as usize, right: pair as u32 as usize }) as u32;
        }
        replace(&mut sample, &priorities, |priority, _| rules[priority], stop)?;
        passes.push((priorities, rules));
        if are_few(before - sample.len(), before) {
            break;
        }
    }
    let phase = Phase::begin("replacing frequent pairs", text.len());
    let shortened = |start: usize| {
        let mut piece = rules_of(start, PIECE).collect_vec();
        passes
            .iter()
            .try_for_each(|(priorities, rules)| replace(&mut piece, priorities, |priority, _| rules[priority], stop))?;
        piece.shrink_to_fit();
        phase.advance(PIECE);
        Ok(piece)
    };
    let pieces: Vec<Vec<u32>> =
        (0..text.len()).into_par_iter().step_by(PIECE).map(shortened).collect::<Limited<_>>()?;
    stop.collect(pieces.into_iter().flatten())
}

fn key(left: u32, right: u32) -> u64 {
    u64::from(left) << 32 | u64::from(right)
}

/// The pairs to replace, each with a priority from 1 up.
fn frequent_pairs(sequence: &[u32], stop: &Stop) -> Limited<FxHashMap<u64, u32>> {
    let fitting = stop.spare_memory() / (BYTES_PER_SAMPLED_PAIR * STRETCH as u64);
    let step = (sequence.len() / fitting.clamp(1, STRETCH as u64) as usize).max(STRETCH);
    let (mut counts, mut sampled) = (FxHashMap::<u64, u32>::default(), 0);
    for start in (0..sequence.len()).step_by(step) {
        stop.check()?;
        let stretch = &sequence[start..sequence.len().min(start + STRETCH + 1)];
        stretch.windows(2).for_each(|pair| *counts.entry(key(pair[0], pair[1])).or_default() += 1);
        sampled += stretch.len();
    }
    let mut pairs: Vec<(u32, u64)> =
        counts.into_iter().filter(|&(_, count)| count > 1).map(|(pair, count)| (count, pair)).collect();
    // Ties are broken as if at random. Among equally frequent pairs, about every third then beats both its
    // neighbours.
    pairs.sort_unstable_by_key(|&(count, pair)| (std::cmp::Reverse(count), pair.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    let mut wanted = sampled.div_ceil(PART_TO_REPLACE);
    let taken = pairs.iter().take_while(|&&(count, _)| {
        let rest = wanted.saturating_sub(count as usize);
        std::mem::replace(&mut wanted, rest) > 0
    });
    let taken = taken.count();
    Ok(pairs[..taken].iter().rev().map(|&(_, pair)| pair).zip(1..).collect())
}

/// Makes one pass. The sequence spells the same text afterwards, even if a stop cuts the pass short. `rule_for` is
/// given a priority and its pair, and returns the rule for that pair.
fn replace(
    sequence: &mut Vec<u32>,
    priorities: &FxHashMap<u64, u32>,
    mut rule_for: impl FnMut(usize, Rule) -> u32,
    stop: &Stop,
) -> Limited {
    let priority = |sequence: &[u32], at: usize| match sequence.get(at..at + 2) {
        Some(&[left, right]) => priorities.get(&key(left, right)).copied().unwrap_or(0),
        _ => 0,
    };
    let (mut read, mut written, mut here) = (0, 0, priority(sequence, 0));
    let done = stop.blocks(0..sequence.len()).try_for_each(|block| {
        let end = block?.end;
        stop.allow_growth()?;
        while read < end {
            let (left, next) = (sequence[read], priority(sequence, read + 1));
            if here > 0 && here >= next {
                let pair = Rule::Pair { left: left as usize, right: sequence[read + 1] as usize };
                sequence[written] = rule_for(here as usize, pair);
                (read, here) = (read + 2, priority(sequence, read + 2));
            } else {
                (sequence[written], read, here) = (left, read + 1, next);
            }
            written += 1;
        }
        Ok(())
    });
    sequence.drain(written..read);
    done
}
