//! Bounds on b that need no search.

use repsat_hitting::Effort;
use repsat_strings::{Factor, Index, PreviousFactors, Text};

use super::repair::Repairer;
use crate::covers::{Covers, LazySolver};
use crate::{Phrase, Proof, Restrictions, Search, Witness};

/// Later rounds hardly raise the bound.
const RELAXATION_ROUNDS: usize = 3;

pub(super) fn bound(search: &Search<'_>) {
    let (text, incumbent) = (search.text, search.incumbent);
    // Each symbol needs a literal, and a text with more positions needs one more phrase.
    let symbols = text.alphabet().len();
    incumbent.raise_lower(symbols + usize::from(text.len() > symbols), Proof::Bounds);
    incumbent.offer(Witness::Scheme(best_greedy_parsing(text, search.index())));
    if !search.stop.is_requested() {
        let reversed = text.reversed();
        incumbent.offer(Witness::Scheme(mirror(best_greedy_parsing(&reversed, &Index::new(&reversed)), text.len())));
    }
    if !text.is_empty() && !search.stop.is_requested() {
        relax_and_repair(search);
    }
}

/// The shortest of LZ77 and the two lexicographic parsings (Navarro, Ochoa and Prezza, 2021).
/// Each copies only from suffixes that come earlier in some order, so none has a cycle.
fn best_greedy_parsing(text: &Text, index: &Index) -> Vec<Phrase> {
    let previous = PreviousFactors::new(index);
    let neighbour =
        |rank: usize, length: u32| Factor { source: index.suffixes.get(rank).copied().unwrap_or(0), length };
    let rank = |start: usize| index.ranks[start] as usize;
    let parsings = [
        greedy_parsing(text, |start| previous.overlapping(start)),
        greedy_parsing(text, |start| neighbour(rank(start).wrapping_sub(1), index.lcp[rank(start)])),
        greedy_parsing(text, |start| neighbour(rank(start) + 1, index.lcp[rank(start) + 1])),
    ];
    parsings.into_iter().min_by_key(Vec::len).expect("there are three")
}

fn greedy_parsing(text: &Text, factor_at: impl Fn(usize) -> Factor) -> Vec<Phrase> {
    let mut phrases = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let phrase = match factor_at(start) {
            Factor { length: 0 | 1, .. } => Phrase::Literal { symbol: text[start] },
            Factor { source, length } => Phrase::Copy { source: source as usize, length: length as usize },
        };
        phrases.push(phrase);
        start += phrase.length();
    }
    phrases
}

/// Turns a scheme for the reversed text into one for the text.
fn mirror(phrases: Vec<Phrase>, n: usize) -> Vec<Phrase> {
    let mirror = |phrase| match phrase {
        Phrase::Copy { source, length } => Phrase::Copy { source: n - source - length, length },
        literal => literal,
    };
    phrases.into_iter().rev().map(mirror).collect()
}

/// Every substring of two or more symbols has an occurrence with a phrase start strictly inside,
/// and position 0 starts one more phrase. Starts that do this much are close to a scheme.
fn relax_and_repair(search: &Search<'_>) {
    let (text, stop) = (search.text, search.stop);
    let mut solver = LazySolver::new(
        Covers::of_inner_boundaries(search.index()),
        &Restrictions::default(),
        1,
        &search.settings.thresholds,
    );
    for rounds_left in (0..RELAXATION_ROUNDS).rev() {
        let round = match solver.round(Effort::Quick, stop) {
            Ok(round) => round,
            Err(unsolved) => return unsolved.report(search.incumbent, Proof::Bounds),
        };
        search.incumbent.raise_lower(round.solution.lower + 1, Proof::Bounds);
        if round.missed.is_empty() || rounds_left == 0 || stop.is_requested() {
            if text.len() <= search.settings.thresholds.longest_text_for_cuts {
                let mut is_start = vec![false; text.len()];
                round.solution.elements.iter().for_each(|&start| is_start[start as usize] = true);
                let repair = Repairer::new(text, search.index(), 0).repair(&is_start, false, stop);
                repair.into_iter().for_each(|repair| search.incumbent.offer(Witness::Scheme(repair.phrases)));
            }
            return;
        }
    }
}
