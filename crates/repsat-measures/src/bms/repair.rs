//! Turning any phrase starts into a scheme, by finding conflicts and splitting their phrases.
//!
//! A *span* is a phrase of two or more symbols, and its *joints* are its positions after the first. As long as the
//! spans cannot all have sources, a span of some conflict is split at a joint. That ends, since single symbols need
//! no source. Each conflict is first shrunk to few joints. Every scheme has a phrase start at one of them, so a
//! smaller conflict makes a stronger cut.

use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Pace, Work, spend};
use repsat_strings::{Index, Text};

use super::cut::Cut;
use super::sourcing::{Conflict, Sourcer, Sourcing, Span, Trap};
use crate::Phrase;

/// The dead ends allowed in a search for all sources, at first. Shrinking a conflict takes many searches, each of which
/// gets the square root of this.
const DEAD_ENDS: usize = 1024;

/// A scheme that has all the given starts, and the cuts that explain why it needed more.
pub(super) struct Repair {
    pub phrases: Vec<Phrase>,
    /// The given starts violate each of these.
    pub cuts: Vec<Cut>,
}

/// What a search for sources comes to.
enum Attempt {
    Sources(Vec<u32>),
    /// Some conflicts, and the number of dead ends allowed in shrinking each.
    Conflicts(Vec<Conflict>, usize),
    /// It ran out of dead ends at the span with this index.
    Undecided(usize),
}

pub(super) struct Repairer<'a> {
    text: &'a Text,
    positions_by_symbol: Vec<Vec<u32>>,
    sourcer: Sourcer<'a>,
    /// Per position, where it was copied from in the last scheme.
    hints: Vec<u32>,
    rng: fastrand::Rng,
}

impl<'a> Repairer<'a> {
    pub fn new(text: &'a Text, index: &'a Index, seed: u64) -> Self {
        let (hints, rng) = (vec![0; text.len()], fastrand::Rng::with_seed(seed));
        Self { text, positions_by_symbol: text.positions_by_symbol(), sourcer: Sourcer::new(index), hints, rng }
    }

    /// Turns the starts into a scheme, or returns `None` if a stop is requested. Position 0 starts a phrase in any
    /// case.
    ///
    /// A hard search for sources is cut short by splitting a phrase. With `insists`, that happens only once a cut
    /// has been found, so that the caller always learns something.
    pub fn repair(&mut self, is_start: &[bool], insists: bool, stop: &Stop) -> Option<Repair> {
        let mut is_start = is_start.to_vec();
        let mut cuts = Vec::new();
        let mut dead_ends = DEAD_ENDS;
        while !stop.is_requested() {
            let spans = spans_of((1..is_start.len() as u32).filter(|&position| !is_start[position as usize]));
            match self.attempt(&spans, dead_ends, stop) {
                Attempt::Sources(sources) => return Some(Repair { phrases: self.scheme(&spans, &sources), cuts }),
                Attempt::Conflicts(conflicts, effort) => {
                    cuts.extend(self.resolve(conflicts, effort, &mut is_start, stop))
                }
                Attempt::Undecided(_) if insists && cuts.is_empty() => {
                    dead_ends = dead_ends.saturating_mul(2);
                    self.hints.fill(0);
                }
                Attempt::Undecided(span) => self.split(&spans[span..=span], &mut is_start),
            }
        }
        None
    }

    /// Looks for sources. It looks for traps first, since they are found without backtracking.
    fn attempt(&mut self, spans: &[Span], dead_ends: usize, stop: &Stop) -> Attempt {
        let traps = self.sourcer.traps(spans, usize::MAX);
        if !traps.is_empty() {
            let conflict = |trap: &Vec<u32>| Conflict::among(spans, &holders(spans, trap), Vec::new());
            return Attempt::Conflicts(traps.iter().map(conflict).collect(), 0);
        }
        match self.sourcer.solve(spans, &self.hints, dead_ends, stop) {
            Sourcing::Found(sources) => Attempt::Sources(sources),
            Sourcing::Conflict(conflict) => Attempt::Conflicts(vec![conflict], DEAD_ENDS.isqrt()),
            Sourcing::Undecided(span) => Attempt::Undecided(span as usize),
        }
    }

    /// Splits each conflict that an earlier split has left whole, and returns their cuts.
    fn resolve(&mut self, conflicts: Vec<Conflict>, dead_ends: usize, is_start: &mut [bool], stop: &Stop) -> Vec<Cut> {
        let mut cuts = Vec::new();
        for conflict in conflicts {
            if conflict.joints().flatten().all(|joint| !is_start[joint as usize]) {
                let conflict = self.shrink(conflict, dead_ends, stop);
                self.split(&conflict.spans, is_start);
                cuts.push(self.generalize(conflict, stop));
            }
        }
        cuts
    }

    /// The traps among the phrases with these ascending starts.
    pub fn traps(&mut self, starts: &[u32]) -> Vec<Trap> {
        self.sourcer.traps(&spans_between(starts, self.text.len()), usize::MAX)
    }

    /// The conflicts that are found without backtracking among the phrases with these ascending starts.
    pub fn conflicts(&mut self, starts: &[u32], stop: &Stop) -> Vec<Conflict> {
        let spans = spans_between(starts, self.text.len());
        let traps = self.sourcer.traps(&spans, usize::MAX);
        let conflicts = traps.iter().map(|trap| holders(&spans, trap)).unique().take_while(|_| !stop.is_requested());
        conflicts.map(|conflict| self.shrink(Conflict::among(&spans, &conflict, Vec::new()), 0, stop)).collect()
    }

    /// Starts a phrase at a random joint of one of `spans`.
    fn split(&mut self, spans: &[Span], is_start: &mut [bool]) {
        let span = &spans[self.rng.usize(..spans.len())];
        is_start[self.rng.u32(span.start + 1..span.end) as usize] = true;
    }

    /// The cut for `conflict`. If the conflict holds a trap, the cut rules out all phrases that would leave those
    /// positions trapped, not only these phrases.
    fn generalize(&mut self, conflict: Conflict, stop: &Stop) -> Cut {
        let trap = self.sourcer.traps(&conflict.spans, 1).pop();
        trap.and_then(|trap| self.leaving(&trap, stop).ok()).unwrap_or_else(|| Cut::splitting(conflict))
    }

    /// The cut that says that some reference leaves `trap`.
    pub fn leaving(&self, trap: &[u32], stop: &Stop) -> Limited<Cut> {
        let symbol = self.text.at(trap[0] as usize);
        let same_symbol =
            self.positions_by_symbol.partition_point(|positions| self.text.at(positions[0] as usize) < symbol);
        spend(Work::lookups(trap.len() * self.text.len()));
        Cut::leaving(trap, &self.positions_by_symbol[same_symbol], self.text, stop)
    }

    /// Makes `conflict` smaller. It leaves out whole spans, then ever smaller parts, as long as the rest can be
    /// shown to be a conflict. It ends after the work of one turn.
    fn shrink(&mut self, mut conflict: Conflict, dead_ends: usize, stop: &Stop) -> Conflict {
        let mut untried: Vec<Span> = conflict.joints().collect();
        self.rng.shuffle(&mut untried);
        let most_work = self.sourcer.work + Pace::default().turn.count(Work::lookups(1)) as u64;
        while let Some(left_out) = untried.pop().filter(|_| self.sourcer.work < most_work && !stop.is_requested()) {
            let is_gone = conflict.joints().all(|joints| joints.end <= left_out.start || left_out.end <= joints.start);
            if is_gone {
                continue;
            }
            let rest = spans_of(conflict.joints().flatten().filter(|joint| !left_out.contains(joint)));
            if let Sourcing::Conflict(smaller) = self.sourcer.solve(&rest, &[], dead_ends, stop) {
                conflict = smaller;
            } else if left_out.len() > 1 {
                // The halves are tried last, after all larger parts.
                untried.splice(0..0, self.shuffled_halves(left_out));
            }
        }
        conflict
    }

    fn shuffled_halves(&mut self, whole: Span) -> [Span; 2] {
        let middle = whole.start + whole.len() as u32 / 2;
        let mut halves = [whole.start..middle, middle..whole.end];
        self.rng.shuffle(&mut halves);
        halves
    }

    fn scheme(&mut self, spans: &[Span], sources: &[u32]) -> Vec<Phrase> {
        debug_assert_eq!(spans.len(), sources.len());
        let literals =
            |positions: std::ops::Range<usize>| self.text.symbols(positions).map(|symbol| Phrase::Literal { symbol });
        let mut phrases = Vec::new();
        let mut done = 0;
        for (span, &source) in spans.iter().zip(sources) {
            phrases.extend(literals(done..span.start as usize));
            phrases.push(Phrase::Copy { source: source as usize, length: span.len() });
            span.clone().zip(source..).for_each(|(position, from)| self.hints[position as usize] = from);
            done = span.end as usize;
        }
        phrases.extend(literals(done..self.text.len()));
        phrases
    }
}

/// The spans of the phrases with these ascending starts, in a text of `n` symbols.
fn spans_between(starts: &[u32], n: usize) -> Vec<Span> {
    let bounds = [0].iter().chain(starts).copied().chain([n as u32]);
    bounds.tuple_windows().map(|(start, end)| start..end).filter(|span| span.len() > 1).collect()
}

/// The spans that have these ascending joints: positions that are joined to the one before.
fn spans_of(joints: impl Iterator<Item = u32>) -> Vec<Span> {
    let merge = |a: Span, b: Span| if b.start < a.end { Ok(a.start..b.end) } else { Err((a, b)) };
    joints.map(|joint| joint - 1..joint + 1).coalesce(merge).collect()
}

/// The indices of the spans that hold these ascending positions.
fn holders(spans: &[Span], positions: &[u32]) -> Vec<u32> {
    let holder = |position: &u32| {
        let number = spans.partition_point(|span| span.end <= *position);
        debug_assert!(spans[number].contains(position), "a literal is in no trap");
        number as u32
    };
    positions.iter().map(holder).dedup().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{oracles, strings};
    use crate::{Measure, Witness};

    fn meets(starts: &[usize], exits: &[Vec<Span>]) -> bool {
        let has_start = |interval: &Span| starts.iter().any(|&start| interval.contains(&(start as u32)));
        exits.iter().any(|exit| exit.iter().all(has_start))
    }

    #[test]
    fn starts_are_kept_exactly_if_a_scheme_has_them_and_no_cut_excludes_a_scheme() {
        for bytes in strings::random_strings(150, 4..=12) {
            let text = Text::from_bytes(&bytes).unwrap();
            let index = text.index();
            let mut repairer = Repairer::new(&text, index, 0);
            let valid: Vec<Vec<usize>> =
                oracles::witnesses(&bytes, Measure::Bms).into_iter().map(|(starts, _)| starts).collect();
            let mut cuts = rustc_hash::FxHashSet::default();
            for starts in oracles::subsets(text.len()).filter(|starts| starts.first() == Some(&0)) {
                let is_start: Vec<bool> = (0..text.len()).map(|position| starts.contains(&position)).collect();
                let repair = repairer.repair(&is_start, true, &Stop::default()).unwrap();
                assert_eq!(repair.cuts.is_empty(), valid.contains(&starts), "{bytes:?} {starts:?}");
                assert_eq!(repair.cuts.is_empty(), repair.phrases.len() == starts.len());
                assert!(repair.cuts.iter().all(|cut| !meets(&starts, &cut.exits)));
                Witness::Scheme(repair.phrases).check(Measure::Bms, &text).unwrap();
                cuts.extend(repair.cuts.into_iter().map(|cut| cut.exits));
            }
            assert!(cuts.iter().all(|cut| valid.iter().all(|starts| meets(starts, cut))), "{bytes:?}");
        }
    }
}
