//! The runs of the Burrows–Wheeler transform, from a prefix-free parsing.
//!
//! A suffix of the text begins with a *tail*: the rest of its phrase, overlap included. No tail is a
//! proper prefix of another, so two suffixes are ordered by their tails if those differ, and otherwise
//! by the phrases that follow. Sorting the dictionary gives the first order, and sorting the sequence
//! of phrases the second. Nearly all suffixes with one tail follow one symbol, and are counted in bulk.

use itertools::Itertools;
use repsat_base::{Limited, Phase, Stop};

use super::parsing::Parsing;
use crate::sorting::sort_suffixes;
use crate::{Index, Position, Symbol, Text};

/// Neighbouring suffixes that all follow one symbol.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Run {
    /// That symbol, or `None` for the suffix that is the whole text.
    pub symbol: Option<Symbol>,
    pub length: Position,
    /// Where the smallest suffix starts, and where the largest.
    pub first: Position,
    pub last: Position,
}

/// About the most memory that [`runs`] takes beside its result.
pub(super) fn bytes_needed(text: &Text, parsing: &Parsing) -> u64 {
    const BYTES_PER_PHRASE: u64 = 16;
    let length = parsing.dictionary_length();
    let symbols = (text.key(0..1).len() * length) as u64;
    let for_sorting = if text.as_bytes().is_some() { 0 } else { 2 * symbols };
    symbols + for_sorting + Text::bytes_for_index_of(length) + BYTES_PER_PHRASE * parsing.phrases.len() as u64
}

/// The runs in the order of their suffixes. The empty suffix is left out.
pub(super) fn runs(text: &Text, parsing: Parsing, stop: &Stop) -> Limited<Vec<Run>> {
    let dictionary = Dictionary::new(text, &parsing, stop)?;
    let places = Places::new(text, parsing, &dictionary.ranks(stop)?, stop)?;
    let Dictionary { words, suffixes, lcp, phrase_at, bounds } = &dictionary;
    let phase = Phase::begin("finding the runs of the BWT", suffixes.len());
    let mut merger = Merger { text, places: &places, runs: Vec::new(), strays: Vec::new(), gaps: Vec::new() };
    let (mut members, mut tail, mut common) = (Vec::new(), 0, 0);
    for block in stop.blocks(0..suffixes.len()) {
        let block = block?;
        stop.allow_growth_from(size_of_val(merger.runs.as_slice()) as u64)?;
        phase.advance(block.len());
        // The members are collected in a loop of their own, so that their cache misses overlap.
        let member = |&start: &u32| {
            let phrase = phrase_at[start as usize] as usize;
            let symbol = (start > bounds[phrase]).then(|| words.at(start as usize - 1));
            (Member { phrase, symbol }, bounds[phrase + 1] - start)
        };
        for ((member, length), &shared) in
            suffixes[block.clone()].iter().map(member).collect_vec().into_iter().zip(&lcp[block])
        {
            common = shared.min(common);
            // A tail that lies within the overlap is counted with the next phrase.
            if length as usize > places.overlap || member.phrase + 2 == bounds.len() {
                if length != tail || common < length {
                    merger.add_tail(&members, tail);
                    members.clear();
                }
                members.push(member);
                (tail, common) = (length, u32::MAX);
            }
        }
    }
    merger.add_tail(&members, tail);
    Ok(merger.runs)
}

/// The distinct phrases in a row, with their sorted suffixes. The last phrase of the text stands last,
/// so that its tails end as they do in the text.
struct Dictionary {
    words: Text,
    suffixes: Vec<u32>,
    lcp: Vec<u32>,
    phrase_at: Vec<u32>,
    /// Where each phrase starts, and where the last ends.
    bounds: Vec<u32>,
}

impl Dictionary {
    fn new(text: &Text, parsing: &Parsing, stop: &Stop) -> Limited<Self> {
        let spans = parsing.dictionary.iter().map(|phrase| phrase.start as usize..phrase.end as usize);
        let mut bounds = vec![0];
        spans.clone().for_each(|span| bounds.push(bounds[bounds.len() - 1] + span.len() as u32));
        let words = text.joined(spans);
        let Index { suffixes, ranks: mut phrase_at, lcp } = Index::new(&words, stop)?;
        stop.for_each(0..parsing.dictionary.len(), |phrase| {
            phrase_at[bounds[phrase] as usize..bounds[phrase + 1] as usize].fill(phrase as u32);
        })?;
        Ok(Self { words, suffixes, lcp, phrase_at, bounds })
    }

    /// The place of each phrase in lexicographic order.
    fn ranks(&self, stop: &Stop) -> Limited<Vec<u32>> {
        let mut sorted = (0..self.bounds.len() - 1).collect_vec();
        stop.check()?;
        let word = |phrase: usize| self.bounds[phrase] as usize..self.bounds[phrase + 1] as usize;
        sorted.sort_unstable_by(|&a, &b| self.words.compare(word(a), word(b)));
        let mut ranks = vec![0; sorted.len()];
        (0..).zip(sorted).for_each(|(rank, phrase)| ranks[phrase] = rank);
        Ok(ranks)
    }
}

/// The occurrences of each phrase. An occurrence's *place* is the rank of the sequence of phrases that follows it.
struct Places {
    overlap: usize,
    /// The places of each phrase, ascending, one list after the other.
    lists: Vec<u32>,
    /// Where each list starts, and where the last ends.
    bounds: Vec<u32>,
    /// Per place, where in the text its occurrence ends.
    ends: Vec<Position>,
}

impl Places {
    fn new(text: &Text, parsing: Parsing, ranks: &[u32], stop: &Stop) -> Limited<Self> {
        let Parsing { overlap, dictionary, phrases } = parsing;
        let ranked =
            Text::new(phrases.iter().map(|&phrase| ranks[phrase as usize])).expect("it is shorter than the text");
        let mut order = sort_suffixes(&ranked, stop)?;
        drop(ranked);
        let (mut bounds, mut text_ends, mut end) =
            (vec![0; dictionary.len() + 2], Vec::with_capacity(phrases.len()), overlap);
        stop.for_each(0..phrases.len(), |number| {
            let phrase = phrases[number] as usize;
            bounds[phrase + 2] += 1;
            end = end + (dictionary[phrase].end - dictionary[phrase].start) as usize - overlap;
            text_ends.push(end as Position);
        })?;
        debug_assert_eq!(end, text.len());
        (1..bounds.len()).for_each(|phrase| bounds[phrase] += bounds[phrase - 1]);
        let mut lists = vec![0; phrases.len()];
        stop.for_each(0..order.len(), |place| {
            // The last phrase occurs once, so any place will do for it.
            let number = (order[place] as usize).checked_sub(1).unwrap_or(phrases.len() - 1);
            let next = &mut bounds[phrases[number] as usize + 1];
            lists[*next as usize] = place as u32;
            *next += 1;
            order[place] = text_ends[number];
        })?;
        Ok(Self { overlap, lists, bounds, ends: order })
    }

    fn of(&self, phrase: usize) -> &[u32] {
        &self.lists[self.bounds[phrase] as usize..self.bounds[phrase + 1] as usize]
    }
}

/// A phrase that ends with some tail.
#[derive(Clone, Copy)]
struct Member {
    phrase: usize,
    /// The symbol before the tail, or `None` if the tail is the whole phrase.
    symbol: Option<Symbol>,
}

/// The places between two strays: how many there are, the first and the last.
#[derive(Clone, Copy)]
struct Gap {
    count: Position,
    first: u32,
    last: u32,
}

struct Merger<'a> {
    text: &'a Text,
    places: &'a Places,
    runs: Vec<Run>,
    /// The places of the current tail at which another symbol than the usual one may stand before it, ascending.
    strays: Vec<u32>,
    /// The other places before, between and after those.
    gaps: Vec<Gap>,
}

impl Merger<'_> {
    /// Adds the suffixes that begin with one tail of `length` symbols.
    fn add_tail(&mut self, members: &[Member], length: u32) {
        let places = self.places;
        let Some(commonest) = members.iter().max_by_key(|member| places.of(member.phrase).len()) else { return };
        let is_usual = |member: &&Member| member.symbol.is_some() && member.symbol == commonest.symbol;
        self.strays.clear();
        self.strays
            .extend(members.iter().filter(|member| !is_usual(member)).flat_map(|member| places.of(member.phrase)));
        self.strays.sort_unstable();
        self.gaps.clear();
        self.gaps.resize(self.strays.len() + 1, Gap { count: 0, first: u32::MAX, last: 0 });
        members.iter().filter(is_usual).for_each(|member| self.spread(places.of(member.phrase)));

        let start = |place: u32| places.ends[place as usize] - length;
        for number in 0..self.gaps.len() {
            if let Gap { count: count @ 1.., first, last } = self.gaps[number] {
                self.push(Run { symbol: commonest.symbol, length: count, first: start(first), last: start(last) });
            }
            if let Some(start) = self.strays.get(number).map(|&place| start(place)) {
                let symbol = self.text.get((start as usize).wrapping_sub(1));
                self.push(Run { symbol, length: 1, first: start, last: start });
            }
        }
    }

    /// Counts ascending places into their gaps, with two searches for each gap that gets some.
    fn spread(&mut self, mut list: &[u32]) {
        let mut number = 0;
        while let Some(&first) = list.first() {
            number += self.strays[number..].partition_point(|&stray| stray < first);
            let count =
                self.strays.get(number).map_or(list.len(), |&stray| list.partition_point(|&place| place < stray));
            let gap = &mut self.gaps[number];
            *gap = Gap {
                count: gap.count + count as Position,
                first: gap.first.min(first),
                last: gap.last.max(list[count - 1]),
            };
            list = &list[count..];
        }
    }

    fn push(&mut self, run: Run) {
        match self.runs.last_mut() {
            Some(open) if open.symbol == run.symbol => (open.length, open.last) = (open.length + run.length, run.last),
            _ => self.runs.push(run),
        }
    }
}
