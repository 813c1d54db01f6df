//! A grammar stored as words that are each a linked list of parts, so that a change touches only a few parts.
//!
//! A word of k parts takes k − 1 rules. So it costs nothing to make a word of two neighbouring
//! parts, or to dissolve a word that is used once into its user. The dictionary therefore *offers*
//! both its words and its pairs of neighbours. As in Sequitur (Nevill-Manning and Witten, 1997), it
//! saves a rule whenever a new pair spells what is on offer already, and keeps no word that is
//! used once. A part is shorter than its word, so there is never a cycle.
//!
//! If length counts, a word has a cost of its own, which taking a pair adds and dissolving saves. A change
//! is then made only if its *price*, the most that it adds to the size, is within the caller's allowance.

use std::collections::hash_map::Entry;
use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::Text;
use rustc_hash::FxHashMap;

use super::fingerprints::{Fingerprint, Fingerprints};
use crate::Rule;
use crate::grammar::tree::occurrences;
use crate::grammar::{Counting, GrammarBuilder, Inlining};

pub(super) type Id = u32;
const NONE: Id = Id::MAX;

#[derive(Clone, Copy)]
struct Part {
    /// `NONE` while the slot is vacant.
    word: Id,
    /// Where it lies in the text, within the occurrence that is stored for the word that it belongs to.
    start: u32,
    end: u32,
    previous: Id,
    next: Id,
    /// The word that it is a part of. This is kept up to date only for the first and the last part.
    owner: Id,
    /// Whether the pair of this part and the next is on offer.
    is_offered: bool,
}

#[derive(Clone, Copy)]
struct Word {
    /// Where one occurrence is.
    start: u32,
    end: u32,
    /// Its first part, or `NONE` if the word is a symbol.
    first: Id,
    last: Id,
    uses: u32,
    /// The XOR of the ids of the parts that use it. If there is only one, this is its id.
    users: Id,
}

/// Something that can become a part at no cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Offer {
    Word(Id),
    /// This part and the next.
    Pair(Id),
}

pub(super) struct Dictionary<'a> {
    text: &'a Text,
    fingerprints: &'a Fingerprints,
    pub counting: Counting,
    parts: Vec<Part>,
    words: Vec<Word>,
    vacant_parts: Vec<Id>,
    vacant_words: Vec<Id>,
    offers: FxHashMap<Fingerprint, Offer>,
    root: Id,
    /// How many of the words are symbols.
    symbols: usize,
    /// Parts whose pair with the next is new.
    new_pairs: Vec<Id>,
    /// Words that have lost a use.
    released: Vec<Id>,
}

impl<'a> Dictionary<'a> {
    /// `rules` must be a straight-line program for `text`, which must not be empty.
    pub fn new(
        text: &'a Text,
        fingerprints: &'a Fingerprints,
        rules: &[Rule],
        counting: Counting,
        stop: &Stop,
    ) -> Limited<Self> {
        let mut dictionary = Self {
            text,
            fingerprints,
            counting,
            parts: Vec::new(),
            words: Vec::new(),
            vacant_parts: Vec::new(),
            vacant_words: Vec::new(),
            offers: FxHashMap::default(),
            root: NONE,
            symbols: 0,
            new_pairs: Vec::new(),
            released: Vec::new(),
        };
        let mut word_of = Vec::with_capacity(rules.len());
        let (occurrences, inlining) = (occurrences(rules), Inlining::new(rules, counting));
        stop.for_each(0..rules.len(), |number| {
            word_of.push(occurrences[number].clone().filter(|_| inlining.keeps(number)).map_or(NONE, |occurrence| {
                match dictionary.offer(occurrence.clone()) {
                    Some(Offer::Word(word)) if dictionary.spells(Offer::Word(word), occurrence.clone()) => word,
                    _ => dictionary.add_word(occurrence, inlining.parts(number).map(|part| word_of[part])),
                }
            }));
        })?;
        dictionary.root = word_of[rules.len() - 1];
        dictionary.symbols = dictionary.words.iter().filter(|word| word.first == NONE).count();
        dictionary.released = (0..dictionary.words.len() as Id).collect();
        stop.collect(std::iter::from_fn(|| dictionary.tidy_once().then_some(())))?;
        Ok(dictionary)
    }

    pub fn size(&self) -> usize {
        let words = self.words.len() - self.vacant_words.len() - self.symbols;
        let cuts = self.parts.len() - self.vacant_parts.len() - words;
        // The root is among the words, unless it is a symbol.
        cuts + self.counting.fixed_cost(self.text) + self.counting.word_cost() * words.saturating_sub(1)
    }

    /// An upper bound on the ids of the parts: each is below this.
    pub fn slots(&self) -> Id {
        self.parts.len() as Id
    }

    /// Where `part` lies, unless its slot is vacant.
    pub fn span(&self, part: Id) -> Option<Range<usize>> {
        let Part { word, start, end, .. } = self.parts[part as usize];
        (word != NONE).then_some(start as usize..end as usize)
    }

    pub fn next(&self, part: Id) -> Option<Id> {
        Some(self.parts[part as usize].next).filter(|&next| next != NONE)
    }

    /// Further places for a cut. The words of `first` and `last` are themselves cut after their first part and before
    /// their last. These are the positions of those cuts within `first` and `last`.
    pub fn inner_cuts(&self, first: Id, last: Id) -> impl Iterator<Item = usize> + '_ {
        let length = |part: Id| self.parts.get(part as usize).map(|part| part.end - part.start);
        let cuts = move |part: Id| {
            let Part { word, start, end, .. } = self.parts[part as usize];
            let Word { first, last, .. } = self.words[word as usize];
            length(first).zip(length(last)).map(|(head, tail)| [(start + head) as usize, (end - tail) as usize])
        };
        [first, last].into_iter().filter_map(cuts).flatten()
    }

    /// The offer that has the fingerprint of `span`, and so almost surely spells the same.
    pub fn offer(&self, span: Range<usize>) -> Option<Offer> {
        self.offers.get(&self.fingerprints.of(span)).copied()
    }

    /// Whether `allowance` lets a pair be among `count` new parts that replace those from `first` to `last`. Returns
    /// `None` if even existing words would exceed it.
    pub fn affords_pairs(&self, [first, last]: [Id; 2], count: usize, allowance: usize) -> Option<bool> {
        if self.counting == Counting::Rules {
            return Some(true);
        }
        (allowance + self.saving(first, last, &[])).checked_sub(count).map(|left| left >= self.counting.word_cost())
    }

    /// The least by which the size falls if the parts from `first` to `last` are removed, and the words in `offers`
    /// each gain a use.
    fn saving(&self, first: Id, last: Id, offers: &[Option<Offer>]) -> usize {
        let words = || self.between(first, last).map(|part| self.parts[part as usize].word);
        let is_dissolved = |&(place, word): &(usize, Id)| {
            let Word { first, uses, .. } = self.words[word as usize];
            let lost = words().take(place + 1).filter(|&other| other == word).count();
            first != NONE
                && uses as usize + offers.iter().filter(|&&it| it == Some(Offer::Word(word))).count() == lost + 1
        };
        words().count() + self.counting.word_cost() * words().enumerate().filter(is_dissolved).count()
    }

    /// Whether the price of putting `offers` in place of the parts from `first` to `last` is within `allowance`.
    fn is_affordable(&self, first: Id, last: Id, offers: &[Option<Offer>], allowance: usize) -> bool {
        let pairs = offers.iter().filter(|offer| matches!(offer, Some(Offer::Pair(_)))).count();
        self.counting == Counting::Rules
            || offers.len() + self.counting.word_cost() * pairs <= allowance + self.saving(first, last, offers)
    }

    /// Replaces the parts from `first` to `last` by up to three parts that end at `ends`. That happens only if each
    /// new part is on offer, and no such offer involves an old part.
    pub fn recut(&mut self, first: Id, last: Id, ends: &[usize], allowance: usize) {
        let mut start = self.parts[first as usize].start as usize;
        if self.counting != Counting::Rules {
            let mut offers = [None; 3];
            let spans = std::iter::once(&start).chain(ends).zip(ends);
            offers.iter_mut().zip(spans).for_each(|(offer, (&start, &end))| *offer = self.offer(start..end));
            let offers = &offers[..ends.len()];
            let is_own_word = ends.len() == 1 && self.is_whole_word(first, last);
            if is_own_word || offers.contains(&None) || !self.is_affordable(first, last, offers, allowance) {
                return;
            }
        }
        let mut words = [NONE; 3];
        let mut count = 0;
        for &end in ends {
            let span = std::mem::replace(&mut start, end)..end;
            let Some(offer) =
                self.offer(span.clone()).filter(|&offer| self.is_apart(offer, first, last) && self.spells(offer, span))
            else {
                break;
            };
            words[count] = self.take(offer);
            count += 1;
        }
        if count == ends.len() {
            self.replace(first, last, &words[..count]);
            if first == last {
                // The halves of a split part would merge again at once. They wait for `revisit`.
                let parts = &self.parts;
                self.new_pairs.retain(|&part| parts[part as usize].end as usize != ends[0]);
            }
        }
        self.tidy();
    }

    /// Offers or merges the pair that begins with `part`, if that is yet to be done.
    pub fn revisit(&mut self, part: Id, allowance: usize) {
        self.offer_or_merge(part, allowance);
        self.tidy();
    }

    fn is_whole_word(&self, first: Id, last: Id) -> bool {
        self.parts[first as usize].previous == NONE && self.parts[last as usize].next == NONE
    }

    /// Whether `offer` has none of the parts from `first` to `last`.
    pub fn is_apart(&self, offer: Offer, first: Id, last: Id) -> bool {
        let Offer::Pair(part) = offer else { return true };
        part != self.parts[first as usize].previous && self.between(first, last).all(|other| other != part)
    }

    fn between(&self, first: Id, last: Id) -> impl Iterator<Item = Id> + '_ {
        std::iter::successors(Some(first), move |&part| (part != last).then(|| self.parts[part as usize].next))
    }

    fn pair_span(&self, part: Id) -> Range<usize> {
        let Part { start, next, .. } = self.parts[part as usize];
        start as usize..self.parts[next as usize].end as usize
    }

    /// Compares the symbols themselves, since equal fingerprints are no proof.
    fn spells(&self, offer: Offer, span: Range<usize>) -> bool {
        let offered = match offer {
            Offer::Word(word) => self.words[word as usize].start as usize..self.words[word as usize].end as usize,
            Offer::Pair(part) => self.pair_span(part),
        };
        self.text.key(offered) == self.text.key(span)
    }

    /// The word for `offer`. For a pair, a new word is made.
    fn take(&mut self, offer: Offer) -> Id {
        let first = match offer {
            Offer::Word(word) => return word,
            Offer::Pair(first) => first,
        };
        let last = self.parts[first as usize].next;
        self.withdraw(first);
        let word = self.add_word(self.pair_span(first), [first, last].map(|part| self.parts[part as usize].word));
        self.replace(first, last, &[word]);
        self.released.push(word);
        word
    }

    fn add_word(&mut self, occurrence: Range<usize>, parts: impl IntoIterator<Item = Id>) -> Id {
        let (start, end) = (occurrence.start as u32, occurrence.end as u32);
        let word = Word { start, end, first: NONE, last: NONE, uses: 0, users: 0 };
        let word = occupy(&mut self.words, &mut self.vacant_words, word);
        self.offers.insert(self.fingerprints.of(occurrence), Offer::Word(word));
        self.insert(parts, start, [NONE; 2], [word; 2]);
        word
    }

    fn replace(&mut self, first: Id, last: Id, words: &[Id]) {
        let (Part { start, previous, owner, .. }, after) = (self.parts[first as usize], self.parts[last as usize]);
        self.remove(first, last);
        self.insert(words.iter().copied(), start, [previous, after.next], [owner, after.owner]);
    }

    /// Removes the parts from `first` to `last`. The caller must link their neighbours again.
    fn remove(&mut self, first: Id, last: Id) {
        let end = self.parts[last as usize].next;
        self.withdraw(self.parts[first as usize].previous);
        let mut part = first;
        while part != end {
            self.withdraw(part);
            let word = std::mem::replace(&mut self.parts[part as usize].word, NONE);
            self.words[word as usize].uses -= 1;
            self.words[word as usize].users ^= part;
            self.released.push(word);
            self.vacant_parts.push(part);
            part = self.parts[part as usize].next;
        }
    }

    /// Inserts a part for each of `words` between two neighbours. Where a neighbour is `NONE`, the new parts begin or
    /// end the word that `owners` has for that side.
    fn insert(
        &mut self,
        words: impl IntoIterator<Item = Id>,
        mut start: u32,
        [mut previous, next]: [Id; 2],
        owners: [Id; 2],
    ) {
        for word in words {
            let end = start + (self.words[word as usize].end - self.words[word as usize].start);
            let part = Part { word, start, end, previous, next, owner: NONE, is_offered: false };
            let part = occupy(&mut self.parts, &mut self.vacant_parts, part);
            self.words[word as usize].uses += 1;
            self.words[word as usize].users ^= part;
            self.link(previous, part, owners[0]);
            (previous, start) = (part, end);
        }
        if previous != NONE {
            self.link(previous, next, owners[1]);
        }
    }

    /// Makes two parts neighbours. If one is `NONE`, the other becomes the first or the last part of `owner`.
    fn link(&mut self, left: Id, right: Id, owner: Id) {
        match left {
            NONE => (self.words[owner as usize].first, self.parts[right as usize].owner) = (right, owner),
            _ => self.parts[left as usize].next = right,
        }
        match right {
            NONE => (self.words[owner as usize].last, self.parts[left as usize].owner) = (left, owner),
            _ => self.parts[right as usize].previous = left,
        }
        if left != NONE && right != NONE {
            self.new_pairs.push(left);
        }
    }

    /// Takes the pair that begins with `part` off offer.
    fn withdraw(&mut self, part: Id) {
        if part != NONE && std::mem::take(&mut self.parts[part as usize].is_offered) {
            self.offers.remove(&self.fingerprints.of(self.pair_span(part)));
        }
    }

    /// Dissolves the words that are no longer shared, and offers or merges the new pairs.
    fn tidy(&mut self) {
        while self.tidy_once() {}
    }

    /// Returns whether there was anything to do.
    fn tidy_once(&mut self) -> bool {
        let dissolved = self.released.pop().map(|word| self.dissolve_if_unshared(word));
        dissolved.or_else(|| self.new_pairs.pop().map(|part| self.offer_or_merge(part, 0))).is_some()
    }

    fn dissolve_if_unshared(&mut self, word: Id) {
        let Word { start, end, first, last, uses, users: user } = self.words[word as usize];
        if uses > 1 || first == NONE || word == self.root {
            return;
        }
        if uses == 0 {
            self.remove(first, last);
        } else {
            let Part { start: new_start, previous, next, owner, .. } = self.parts[user as usize];
            self.remove(user, user);
            let mut part = if new_start == start { NONE } else { first };
            while let Some(moved) = self.parts.get_mut(part as usize) {
                (moved.start, moved.end) = (moved.start - start + new_start, moved.end - start + new_start);
                part = moved.next;
            }
            self.link(previous, first, owner);
            self.link(last, next, owner);
            self.new_pairs.push(first);
        }
        if let Entry::Occupied(entry) = self.offers.entry(self.fingerprints.of(start as usize..end as usize))
            && *entry.get() == Offer::Word(word)
        {
            entry.remove();
        }
        self.words[word as usize].first = NONE;
        self.vacant_words.push(word);
    }

    fn offer_or_merge(&mut self, first: Id, allowance: usize) {
        let Part { word, next: last, is_offered, .. } = self.parts[first as usize];
        if word == NONE || last == NONE || is_offered || self.is_whole_word(first, last) {
            return;
        }
        let span = self.pair_span(first);
        match self.offers.entry(self.fingerprints.of(span.clone())) {
            Entry::Vacant(entry) => {
                entry.insert(Offer::Pair(first));
                self.parts[first as usize].is_offered = true;
            }
            Entry::Occupied(entry) => {
                let offer = *entry.get();
                if self.is_apart(offer, first, last)
                    && self.is_affordable(first, last, &[Some(offer)], allowance)
                    && self.spells(offer, span)
                {
                    let word = self.take(offer);
                    self.replace(first, last, &[word]);
                }
            }
        }
    }

    /// The straight-line program, with the parts of each word joined from the left.
    pub fn rules(&self) -> Vec<Rule> {
        let mut words: Vec<(u32, usize)> = self.words.iter().map(|word| word.end - word.start).zip(0..).collect();
        words.retain(|&(length, word)| length == 1 || self.words[word].first != NONE);
        words.sort_unstable();
        let mut grammar = GrammarBuilder::new(self.text);
        let mut rule_of = vec![0; self.words.len()];
        for (_, word) in words {
            let Word { start, first, last, .. } = self.words[word];
            rule_of[word] = if first == NONE {
                grammar.terminal(self.text.at(start as usize))
            } else {
                let parts = self.between(first, last).map(|part| rule_of[self.parts[part as usize].word as usize]);
                grammar.concatenate(parts).expect("a word has parts")
            };
        }
        grammar.finish()
    }
}

fn occupy<T>(slots: &mut Vec<T>, vacant: &mut Vec<Id>, value: T) -> Id {
    match vacant.pop() {
        Some(slot) => {
            slots[slot as usize] = value;
            slot
        }
        None => {
            slots.push(value);
            slots.len() as Id - 1
        }
    }
}
