//! Improving a grammar by simulated annealing on the set of substrings that have a rule.
//!
//! Given that set, the best grammar parses the text and each member into as few shorter members
//! and symbols as possible, which is a shortest path (Carrascosa et al., 2011).

use std::ops::Range;

use repsat_maxsat::Stop;
use repsat_strings::{Symbol, Text, try_for_each_repeat};
use rustc_hash::FxHashMap;

use super::parsing::GrammarBuilder;
use super::tree::rule_lengths;
use crate::Rule;

/// A text whose repeats have more occurrences than this is left to Re-Pair.
const MOST_OCCURRENCES: usize = 4_000_000;

/// Each run cools from the first to the second. A step that costs one more rule is taken with
/// probability e^(-1/temperature).
const TEMPERATURES: (f64, f64) = (0.2, 0.1);

/// A substring that could have a rule.
struct Repeat {
    length: usize,
    /// Ascending.
    starts: Vec<u32>,
    /// Into how many parts it is parsed, if it has a rule.
    parts: Option<usize>,
}

impl Repeat {
    fn first(&self) -> Range<usize> {
        self.starts[0] as usize..self.starts[0] as usize + self.length
    }

    fn occurs_within(&self, outer: Range<usize>) -> bool {
        let next = self.starts.partition_point(|&start| (start as usize) < outer.start);
        self.length < outer.len()
            && self.starts.get(next).is_some_and(|&start| start as usize + self.length <= outer.end)
    }
}

/// What is parsed on its own.
#[derive(Clone, Copy)]
enum Piece {
    /// A stretch of the text whose ends no repeat crosses.
    Block(usize),
    Member(usize),
}

pub(super) struct Annealing<'a> {
    text: &'a Text,
    repeats: Vec<Repeat>,
    /// The repeats that start at each position.
    repeats_at: Vec<Vec<u32>>,
    members: Vec<usize>,
    /// The members that start at each position.
    members_at: Vec<Vec<u32>>,
    /// Each block with its number of parts.
    blocks: Vec<(Range<usize>, usize)>,
    /// The number of rules, less a constant.
    cost: usize,
    distances: Vec<usize>,
    /// Steps taken so far: a measure of work that is the same in every run.
    work: u64,
    rng: fastrand::Rng,
}

impl<'a> Annealing<'a> {
    /// Starts from the rules of a valid grammar, unless the text has too many repeats or none.
    pub fn new(text: &'a Text, rules: &[Rule], stop: &Stop) -> Option<Self> {
        let (mut repeats, mut occurrences) = (Vec::new(), 0);
        let mut repeats_at = vec![Vec::new(); text.len()];
        try_for_each_repeat(text, |length, starts| {
            starts.iter().for_each(|&start| repeats_at[start as usize].push(repeats.len() as u32));
            repeats.push(Repeat { length, starts: starts.to_vec(), parts: None });
            occurrences += starts.len();
            if occurrences > MOST_OCCURRENCES || stop.is_requested() { Err(()) } else { Ok(()) }
        })
        .ok()?;
        let mut block_ends = (1..=text.len()).filter(|&end| repeats_at[end - 1].is_empty());
        let blocks = std::iter::successors(Some(0..0), |block| Some(block.end..block_ends.next()?)).skip(1);
        let blocks = blocks.map(|block| (block, 0)).collect();
        let members_at = vec![Vec::new(); text.len()];
        let rng = fastrand::Rng::with_seed(0);
        let mut search = Self {
            text,
            repeats,
            repeats_at,
            members: Vec::new(),
            members_at,
            blocks,
            cost: 0,
            distances: Vec::new(),
            work: 0,
            rng,
        };
        search.adopt(rules);
        Some(search).filter(|search| !search.repeats.is_empty())
    }

    /// The number of occurrences of repeats, for scaling the work of a run.
    pub fn size(&self) -> u64 {
        self.repeats_at.iter().map(|repeats| repeats.len() as u64).sum()
    }

    fn adopt(&mut self, rules: &[Rule]) {
        let lengths = rule_lengths(rules);
        let mut starts = vec![None; rules.len()];
        starts.last_mut().into_iter().for_each(|root| *root = Some(0));
        for (number, &rule) in rules.iter().enumerate().rev() {
            if let (Some(start), Rule::Pair { left, right }) = (starts[number], rule) {
                (starts[left], starts[right]) = (Some(start), Some(start + lengths[left]));
                // The repeats at a position are listed by length, from 2 up.
                let repeat = self.repeats_at[start].get(lengths[number] - 2).map(|&repeat| repeat as usize);
                if let Some(repeat) = repeat.filter(|&repeat| self.repeats[repeat].parts.is_none()) {
                    self.toggle(repeat);
                }
            }
        }
        let pieces: Vec<Piece> =
            (0..self.blocks.len()).map(Piece::Block).chain(self.members.iter().copied().map(Piece::Member)).collect();
        for piece in pieces {
            let parts = self.count_parts(piece);
            self.set_parts(piece, parts);
        }
    }

    /// Cools once, within about `work`, and returns the best grammar met at the end.
    pub fn run(&mut self, work: u64, stop: &Stop) -> Vec<Rule> {
        let began = self.work;
        let mut best = (self.cost, self.members.clone());
        while self.work - began < work && !stop.is_requested() {
            let done = (self.work - began) as f64 / work as f64;
            let temperature = TEMPERATURES.0 + done * (TEMPERATURES.1 - TEMPERATURES.0);
            let allowance = (-temperature * self.rng.f64().ln()) as usize;
            let toggled = self.propose();
            self.try_toggles(&toggled, self.cost.saturating_add(allowance));
            if self.cost < best.0 {
                best = (self.cost, self.members.clone());
            }
        }
        self.grammar(best.1)
    }

    /// One repeat to toggle, or a member and a repeat that overlaps it.
    fn propose(&mut self) -> Vec<usize> {
        let anywhere = self.rng.usize(..self.repeats.len());
        let Some(&member) = self.rng.choice(&self.members) else { return vec![anywhere] };
        let Repeat { length, ref starts, .. } = self.repeats[member];
        let start = (starts[self.rng.usize(..starts.len())] as usize + self.rng.usize(..length + 2)).saturating_sub(2);
        let nearby = &self.repeats_at[start];
        let rival = self
            .rng
            .choice(&nearby[..nearby.len().min(2 * length)])
            .map(|&rival| rival as usize)
            .filter(|&rival| rival != member);
        match (self.rng.u8(..4), rival) {
            (0, _) => vec![member],
            (1 | 2, Some(rival)) => vec![member, rival],
            _ => vec![anywhere],
        }
    }

    /// Toggles the repeats, and takes that back if the cost would pass `most`.
    fn try_toggles(&mut self, toggled: &[usize], most: usize) {
        let former: Vec<Option<usize>> = toggled.iter().map(|&repeat| self.repeats[repeat].parts).collect();
        toggled.iter().for_each(|&repeat| self.toggle(repeat));
        let mut changes = Vec::new();
        for piece in self.pieces_around(toggled) {
            let parts = self.count_parts(piece);
            changes.push((piece, self.set_parts(piece, parts)));
        }
        if self.cost > most {
            changes.into_iter().for_each(|(piece, parts)| _ = self.set_parts(piece, parts));
            for (&repeat, parts) in toggled.iter().zip(former) {
                self.toggle(repeat);
                parts.into_iter().for_each(|parts| _ = self.set_parts(Piece::Member(repeat), parts));
            }
        }
    }

    /// A new member has one part, which costs nothing, until it is parsed.
    fn toggle(&mut self, repeat: usize) {
        let is_member = self.repeats[repeat].parts.is_some();
        if is_member {
            self.set_parts(Piece::Member(repeat), 1);
            self.members.retain(|&member| member != repeat);
        } else {
            self.members.push(repeat);
        }
        self.repeats[repeat].parts = (!is_member).then_some(1);
        for &start in &self.repeats[repeat].starts {
            let members = &mut self.members_at[start as usize];
            if is_member { members.retain(|&member| member as usize != repeat) } else { members.push(repeat as u32) }
        }
    }

    /// Returns the former number of parts.
    fn set_parts(&mut self, piece: Piece, parts: usize) -> usize {
        let former = match piece {
            Piece::Block(block) => std::mem::replace(&mut self.blocks[block].1, parts),
            Piece::Member(member) => self.repeats[member].parts.replace(parts).expect("a member has parts"),
        };
        self.cost = self.cost + parts - former;
        former
    }

    /// The pieces whose parsing may change when these repeats are toggled.
    fn pieces_around(&mut self, toggled: &[usize]) -> Vec<Piece> {
        let starts = toggled.iter().flat_map(|&repeat| &self.repeats[repeat].starts);
        let mut blocks: Vec<usize> =
            starts.map(|&start| self.blocks.partition_point(|(block, _)| block.end <= start as usize)).collect();
        self.work += (4 * blocks.len() + self.members.len() + 20) as u64;
        blocks.sort_unstable();
        blocks.dedup();
        let is_affected = |member: &usize| {
            toggled
                .iter()
                .any(|repeat| repeat == member || self.repeats[*repeat].occurs_within(self.repeats[*member].first()))
        };
        self.members
            .iter()
            .copied()
            .filter(is_affected)
            .map(Piece::Member)
            .chain(blocks.into_iter().map(Piece::Block))
            .collect()
    }

    /// The lengths of the members that may start at `start` in `piece`.
    fn steps(&self, piece: Piece, start: usize, end: usize) -> impl Iterator<Item = usize> + '_ {
        let members = self.members_at[start].iter().map(|&member| member as usize);
        let others = members.filter(move |&member| !matches!(piece, Piece::Member(own) if own == member));
        others.map(|member| self.repeats[member].length).filter(move |length| start + length <= end).chain([1])
    }

    fn span(&self, piece: Piece) -> Range<usize> {
        match piece {
            Piece::Block(block) => self.blocks[block].0.clone(),
            Piece::Member(member) => self.repeats[member].first(),
        }
    }

    /// Leaves in `distances` the fewest parts from each position of the piece to its end.
    fn count_parts(&mut self, piece: Piece) -> usize {
        let span = self.span(piece);
        self.distances.clear();
        self.distances.resize(span.len() + 1, 0);
        for (offset, start) in span.clone().enumerate().rev() {
            let rest = self.steps(piece, start, span.end).map(|length| self.distances[offset + length]).min();
            self.distances[offset] = 1 + rest.expect("one symbol is always a step");
            self.work += 1 + self.members_at[start].len() as u64;
        }
        self.distances[0]
    }

    fn parse(&mut self, piece: Piece) -> Vec<&'a [Symbol]> {
        self.count_parts(piece);
        let (span, text) = (self.span(piece), self.text);
        let mut parts = Vec::new();
        let mut start = span.start;
        while start < span.end {
            let rest = |length: &usize| self.distances[start - span.start + length];
            let length = self.steps(piece, start, span.end).min_by_key(rest).expect("one symbol is always a step");
            parts.push(&text[start..start + length]);
            start += length;
        }
        parts
    }

    /// Returns to the set `members`, and writes out its grammar.
    fn grammar(&mut self, mut members: Vec<usize>) -> Vec<Rule> {
        members.sort_by_key(|&member| self.repeats[member].length);
        let wanted: rustc_hash::FxHashSet<usize> = members.iter().copied().collect();
        let missing = members.iter().filter(|&&member| self.repeats[member].parts.is_none());
        let toggled: Vec<usize> =
            missing.chain(self.members.iter().filter(|member| !wanted.contains(member))).copied().collect();
        self.try_toggles(&toggled, usize::MAX);

        let mut grammar = GrammarBuilder::new(self.text);
        let mut rule_for: FxHashMap<&[Symbol], usize> = FxHashMap::default();
        let mut concatenate = |parts: Vec<&[Symbol]>, rule_for: &FxHashMap<&[Symbol], usize>| {
            let rule = |part: &[Symbol]| {
                if let &[symbol] = part { grammar.terminal(symbol) } else { rule_for[part] }
            };
            let rules: Vec<usize> = parts.into_iter().map(rule).collect();
            grammar.concatenate(rules).expect("nothing that is parsed is empty")
        };
        for member in members {
            let rule = concatenate(self.parse(Piece::Member(member)), &rule_for);
            rule_for.insert(&self.text[self.repeats[member].first()], rule);
        }
        concatenate((0..self.blocks.len()).flat_map(|block| self.parse(Piece::Block(block))).collect(), &rule_for);
        grammar.finish()
    }
}
