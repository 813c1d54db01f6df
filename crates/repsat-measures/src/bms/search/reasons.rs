//! The cuts of a master as steps of a proof.

use std::ops::Range;

use itertools::Itertools;
use repsat_proof::{Derivation, Lemma, Log};
use repsat_wcnf::Lit;
use rustc_hash::FxHashMap;

use crate::Argument;
use crate::bms::cut::{Cut, Exit, Reason};

pub(super) fn starts_at(position: u32) -> Lit {
    Lit::positive(position + 1)
}

/// A master's derivation as an argument. It has no given clauses, and its variables are the phrase starts.
pub(super) fn argument(derivation: Option<Derivation>) -> Option<Argument> {
    let derivation = derivation?;
    Some(Argument::new(move |certificate| {
        certificate.derive(&derivation.trim()?, &|_| unreachable!("each cut has a reason"), &Lit::positive)
    }))
}

/// Defines variables in the log as they are needed.
pub(super) struct Reasons {
    pub log: Log,
    intervals: FxHashMap<Range<u32>, Lit>,
    exits: FxHashMap<Exit, Lit>,
}

impl Reasons {
    pub fn new(is_certifying: bool) -> Self {
        Self { log: Log::new(is_certifying), intervals: FxHashMap::default(), exits: FxHashMap::default() }
    }

    /// A literal of the log that says that a phrase starts in `interval`.
    pub fn has_start(&mut self, interval: &Range<u32>) -> Lit {
        if interval.len() == 1 || !self.log.is_on() {
            return starts_at(interval.start);
        }
        *self.intervals.entry(interval.clone()).or_insert_with(|| self.log.define(1, interval.clone().map(starts_at)))
    }

    /// A literal of the log that says that a phrase starts in each interval of `exit`.
    pub fn exit(&mut self, exit: &Exit) -> Lit {
        if let Some(&known) = self.exits.get(exit) {
            return known;
        }
        let parts = exit.iter().map(|interval| self.has_start(interval)).collect_vec();
        match *parts {
            [only] => only,
            _ => *self.exits.entry(exit.clone()).or_insert(self.log.define(parts.len(), parts)),
        }
    }

    /// Logs the clause of `cut`, which has a variable for each exit. With `is_spelled_out`, an exit of one interval
    /// is replaced by the starts in that interval.
    pub fn cut(&mut self, cut: &Cut, is_spelled_out: bool) -> Lemma {
        if !self.log.is_on() {
            return Lemma::Unlogged;
        }
        let exits = cut.exits.iter().map(|exit| self.exit(exit)).collect_vec();
        let axiom = match &cut.reason {
            Reason::First => self.log.axiom("first", []),
            Reason::Cover(span) => self.log.axiom(format_args!("cover {} {}", span.start, span.len()), []),
            Reason::Conflict(conflict) => self.log.axiom(conflict, []),
            Reason::Trap(inside) => self.log.axiom(format_args!("trap {} :", inside.iter().format(" ")), exits.clone()),
        };
        let (mut clause, mut hints) = (Vec::new(), Vec::new());
        // A trap's axiom is stated on the exits' variables, and any other on the starts. If the clause has the
        // other form, the definitions of those variables are needed too.
        let needs_meanings = is_spelled_out == matches!(cut.reason, Reason::Trap(_));
        for (exit, variable) in cut.exits.iter().zip(exits) {
            match exit.as_slice() {
                [interval] if is_spelled_out => clause.extend(interval.clone().map(starts_at)),
                _ => clause.push(variable),
            }
            if needs_meanings && exit.len() == 1 && Log::is_defined(variable) {
                hints.push(Lemma::Meaning(variable.with_value(is_spelled_out)));
            }
        }
        self.log.clause(clause.into_iter().unique(), hints.into_iter().chain([axiom]))
    }
}
