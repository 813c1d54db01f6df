//! A complete search for sources by dynamic backtracking (Ginsberg, 1993): at a dead end, take
//! back the latest choice that is to blame and keep all others.

use repsat_base::Stop;

use super::conflict::DeadEnd;
use super::{Conflict, Puzzle, Sourcing, Span, Trap};

/// Why a span cannot have some source. It holds for as long as the culprits, which are other spans, keep their sources.
struct Nogood {
    source: u32,
    culprits: Vec<u32>,
    since: u64,
    basis: Basis,
}

/// What a nogood was learned from.
#[derive(Clone)]
enum Basis {
    /// A trap that these spans hold.
    Trap(Vec<u32>),
    /// The dead end with this number.
    DeadEnd(usize),
}

#[derive(Default)]
struct Choice {
    source: Option<u32>,
    since: u64,
    nogoods: Vec<Nogood>,
}

impl Puzzle<'_> {
    pub(super) fn backtrack(&mut self, hints: &[u32], budget: usize, stop: &Stop) -> Sourcing {
        let mut choices: Vec<Choice> = self.spans.iter().map(|_| Choice::default()).collect();
        let mut dead_ends: Vec<(DeadEnd, Vec<Basis>)> = Vec::new();
        // The spans with the fewest occurrences go first, so they are put on top of the stack.
        let mut pending: Vec<u32> = (0..self.spans.len() as u32).collect();
        pending.sort_by_key(|&span| std::cmp::Reverse(self.occurrences[span as usize].len()));
        while let Some(span) = pending.pop() {
            if self.choose(span, hints, &mut choices) {
                continue;
            }
            let nogoods = &choices[span as usize].nogoods;
            let mut culprits: Vec<u32> = nogoods.iter().flat_map(|nogood| &nogood.culprits).copied().collect();
            culprits.sort_unstable_by_key(|&culprit| choices[culprit as usize].since);
            culprits.dedup();
            *self.work += 20 + 4 * culprits.len() as u64;
            let chosen = culprits.iter().filter_map(|&culprit| Some((culprit, choices[culprit as usize].source?)));
            let bases = nogoods.iter().map(|nogood| nogood.basis.clone());
            dead_ends.push((DeadEnd { span, choices: chosen.collect() }, bases.collect()));
            let Some(latest) = culprits.pop() else {
                return Sourcing::Conflict(behind_last(self.spans, dead_ends));
            };
            if dead_ends.len() > budget || stop.is_requested() {
                return Sourcing::Undecided(span);
            }
            let since = self.tick();
            let retracted = &mut choices[latest as usize];
            let source = retracted.source.take().expect("a culprit has a source");
            retracted.nogoods.push(Nogood { source, culprits, since, basis: Basis::DeadEnd(dead_ends.len() - 1) });
            self.options[latest as usize] = self.occurrences[latest as usize];
            pending.extend([latest, span]);
        }
        Sourcing::Found(choices.iter().filter_map(|choice| choice.source).collect())
    }

    /// Gives `span` a source that closes no trap. If there is none, it returns `false`, and the span has a nogood
    /// for each source.
    fn choose(&mut self, span: u32, hints: &[u32], choices: &mut [Choice]) -> bool {
        let mut nogoods = std::mem::take(&mut choices[span as usize].nogoods);
        nogoods.retain(|nogood| {
            nogood
                .culprits
                .iter()
                .map(|&culprit| &choices[culprit as usize])
                .all(|culprit| culprit.source.is_some() && culprit.since < nogood.since)
        });
        let (start, occurrences) = (self.spans[span as usize].start, self.occurrences[span as usize]);
        let first = hints
            .get(start as usize)
            .and_then(|hint| occurrences.iter().position(|source| source == hint))
            .unwrap_or(0);
        for option in occurrences[first..].chunks(1).chain(occurrences[..first].chunks(1)) {
            let source = option[0];
            *self.work += nogoods.len() as u64 / 4;
            if source == start || nogoods.iter().any(|nogood| nogood.source == source) {
                continue;
            }
            // There was no trap before, so a new one holds a position of this span.
            self.options[span as usize] = option;
            let Some(trap) = self.traps(std::slice::from_ref(&self.spans[span as usize]), 1).pop() else {
                choices[span as usize] = Choice { source: Some(source), since: self.tick(), nogoods };
                return true;
            };
            nogoods.push(self.explain(span, source, &trap, choices));
        }
        self.options[span as usize] = occurrences;
        choices[span as usize] = Choice { source: None, since: 0, nogoods };
        false
    }

    /// The nogood for giving `source` to `span`, which closes `trap`. Another span with a source is a culprit only
    /// if a different source would have led it out of the trap.
    fn explain(&mut self, span: u32, source: u32, trap: &Trap, choices: &[Choice]) -> Nogood {
        let inside = self.tick();
        trap.iter().for_each(|&position| self.stamps[position as usize] = inside);
        let is_culprit = |&position: &u32| {
            let owner = self.owners[position as usize] as usize;
            let leads_out =
                |source: &u32| self.stamps[(source + position - self.spans[owner].start) as usize] != inside;
            owner != span as usize && choices[owner].source.is_some() && self.occurrences[owner].iter().any(leads_out)
        };
        let culprits = self.spans_holding(&trap.iter().copied().filter(is_culprit).collect::<Vec<_>>());
        *self.work += 4 * trap.len() as u64;
        Nogood { source, culprits, since: self.tick(), basis: Basis::Trap(self.spans_holding(trap)) }
    }
}

/// The conflict of the spans that the last dead end rests on. That dead end had no culprits, so these spans cannot
/// all have sources, whatever the others do.
fn behind_last(spans: &[Span], dead_ends: Vec<(DeadEnd, Vec<Basis>)>) -> Conflict {
    let mut is_used = vec![false; dead_ends.len()];
    is_used[dead_ends.len() - 1] = true;
    let (mut part, mut used) = (Vec::new(), Vec::new());
    for (number, (dead_end, bases)) in dead_ends.into_iter().enumerate().rev() {
        if is_used[number] {
            for basis in bases {
                match basis {
                    Basis::Trap(holders) => part.extend(holders),
                    Basis::DeadEnd(earlier) => is_used[earlier] = true,
                }
            }
            part.push(dead_end.span);
            used.push(dead_end);
        }
    }
    part.sort_unstable();
    part.dedup();
    used.reverse();
    Conflict::among(spans, &part, used)
}
