//! What a variable can say about a witness.

use std::collections::HashSet;
use std::ops::Range;

use Statement::{Boundary, Cut, Done, Ended, Joined, Long, Low, Node, Open, Ready, Seen, Split, Tail};

use crate::Checked;
use crate::budget::{Budget, Held};
use crate::reader::Reader;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Statement {
    /// A leaf or a phrase starts here, or the text ends.
    Boundary(usize),
    /// Some node has its start in the first range and its end in the second.
    Node(Range<usize>, Range<usize>),
    /// A leaf begins with this interval.
    Open(Range<usize>),
    /// Some node has the word of this interval, and starts no later than it.
    Seen(Range<usize>),
    /// This interval is a tail, and its unit has this length.
    Tail(Range<usize>, usize),
    /// A phrase ends with this interval.
    Long(Range<usize>),
    /// A phrase ends where an occurrence of the word of this interval ends, and no later than this one.
    Ended(Range<usize>),
    /// The first use of a cut starts here.
    Cut(usize),
    /// A leaf starts inside some occurrence of the word of this interval.
    Split(Range<usize>),
    /// The gap before this position is at most at this level.
    Joined(usize, usize),
    /// All gaps within this interval are at most at this level.
    Done(Range<usize>, usize),
    /// In some occurrence of the word of this interval, all gaps are at most at this level.
    Ready(Range<usize>, usize),
    /// Some node has the word of this interval, starts no later than it, and has all its gaps at most at this level.
    Low(Range<usize>, usize),
}

pub fn node(Range { start, end }: Range<usize>) -> Statement {
    Node(start..start + 1, end..end + 1)
}

impl Statement {
    /// Reads a statement. Its name is that of the matching variable in the compact encoding.
    pub fn read(reader: &mut Reader<'_>, n: usize) -> Checked<Self> {
        let name = reader.word();
        let word = |start: usize, length: usize| {
            ensure!(length > 0 && start + length <= n, "`{name}` names no interval of the text");
            Ok(start..start + length)
        };
        Ok(match (name.as_str(), &*reader.group(Reader::number)?) {
            ("p", &[position]) if position <= n => Boundary(position),
            ("q", &[start, end]) => node(start..end),
            ("before", &[start, end]) => Node(0..start, end..end + 1),
            ("after", &[start, end]) => Node(start..start + 1, end + 1..n + 1),
            ("open", &[start, length]) => Open(word(start, length)?),
            ("seen", &[start, length]) => Seen(word(start, length)?),
            ("tail", &[start, end, period]) if period <= start => Tail(start..end, period),
            ("long", &[start, length]) => Long(word(start, length)?),
            ("ended", &[start, length]) => Ended(word(start, length)?),
            ("cut", &[start]) if start < n => Cut(start),
            ("split", &[start, length]) if length > 1 => Split(word(start, length)?),
            ("joined", &[gap, level]) if 0 < gap && gap < n => Joined(gap, level),
            ("done", &[start, length, level]) => Done(word(start, length)?, level),
            ("ready", &[start, length, level]) => Ready(word(start, length)?, level),
            ("low", &[start, length, level]) => Low(word(start, length)?, level),
            _ => return Err(format!("`{name}` with these numbers is no statement")),
        })
    }
}

/// The positive literals of a fact: the statements of which at least one must hold.
pub struct Conclusions<'a> {
    pub listed: &'a [Statement],
    set: HashSet<&'a Statement>,
    budget: &'a Budget,
    _for_set: Held<'a>,
}

impl<'a> Conclusions<'a> {
    const STEPS_PER_LOOKUP: usize = 32;

    pub fn new(listed: &'a [Statement], budget: &'a Budget) -> Checked<Self> {
        let mut held = budget.hold(0)?;
        held.cover::<&Statement>(listed.len())?;
        Ok(Self { listed, set: listed.iter().collect(), budget, _for_set: held })
    }

    pub fn has(&self, statement: &Statement) -> bool {
        self.budget.count(Self::STEPS_PER_LOOKUP);
        self.set.contains(statement)
    }
}
