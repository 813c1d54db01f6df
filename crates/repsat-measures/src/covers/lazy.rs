//! Hitting all covers while looking at few of them (row generation, or an implicit hitting set).
//!
//! Each reduction makes further ones possible. Long covers break that chain, although nearly any answer hits them.
//! So start with the short covers, solve, add those that the answer misses, and repeat. Each round solves a
//! relaxation, so its bound holds for the whole.

use std::ops::Range;
use std::sync::Arc;

use repsat_base::{Cutoff, Limited, Stop};
use repsat_hitting::{Effort, Grounds, Keep, Solution, Solver};
use repsat_maxsat::Crossed;
use repsat_strings::{Substring, Text};

use super::argument::{Origin, argument};
use super::kernel::Kernel;
use super::selected::{Domain, Selected};
use super::sorting::sort_by_key;
use super::{Covers, Selection};
use crate::enough::{Halving, are_few};
use crate::{Argument, Incumbent, Prover, Thresholds};

/// The state between rounds.
pub(crate) struct LazySolver<'a> {
    covers: Covers<'a>,
    required: Vec<u32>,
    domain: Domain,
    selected: Selected,
    /// The substrings that the last round missed. The next round begins by selecting from them.
    pending: Vec<Substring>,
    solver: Solver,
    /// The best bound of any round, and the last marks, both without the required positions.
    last: Solution,
    /// Whether those marks missed only a few covers, and a new proof would take long.
    is_close: bool,
    /// What the last round's bound rests on, if a certificate is wanted.
    grounds: Option<Grounds>,
    /// The later stop request, for the passes over the covers. A round that has been stopped still needs those.
    overdue: &'a Stop,
}

/// The result of one round.
pub(crate) struct Round {
    /// Marks that hit the covers selected so far, and a bound that holds for all covers.
    pub solution: Solution,
    /// What the marks miss.
    pub missed: Vec<Substring>,
}

impl Round {
    /// Whether the marks miss few covers. An exact round is not worth its time while many covers are still to be
    /// selected.
    pub fn is_nearly_complete(&self) -> bool {
        are_few(self.missed.len(), self.solution.elements.len())
    }
}

/// Why there are no marks.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unsolved {
    #[error("some cover has only forbidden positions")]
    Infeasible,
    #[error(transparent)]
    Crossed(#[from] Crossed),
    #[error(transparent)]
    Cutoff(#[from] Cutoff),
}

impl Unsolved {
    /// Tells `incumbent`. If the problem is infeasible, `prover` is named as the reason.
    pub fn report(self, incumbent: &Incumbent, prover: Prover) {
        match self {
            Self::Infeasible => incumbent.refute(prover),
            Self::Crossed(crossed) => incumbent.fail(crossed),
            Self::Cutoff(cutoff) => incumbent.findings().note(cutoff),
        }
    }
}

impl<'a> LazySolver<'a> {
    /// The required and the forbidden positions must be ascending.
    pub fn new(
        mut covers: Covers<'a>,
        [required, forbidden]: [Vec<u32>; 2],
        thresholds: &Thresholds,
        is_certifying: bool,
        overdue: &'a Stop,
    ) -> Limited<Self> {
        covers.reach = thresholds.reach.min(covers.max_length.max(2));
        // A kernel relies on copies further left, which could be forbidden.
        let may_condense = forbidden.is_empty()
            && covers.index.len() >= thresholds.shortest_text_to_condense
            && covers.substrings.len() >= thresholds.fewest_covers_to_condense;
        let kernel = may_condense.then(|| Kernel::new(&covers, covers.reach, overdue)).transpose()?;
        let kernel = kernel
            .filter(|kernel| thresholds.is_worth_condensing(covers.index.len(), kernel.regions(Vec::new()).size()));
        let domain = kernel.map_or(Domain::Without(forbidden), Domain::Kernel);
        covers = covers.without_periodic_prefixes(overdue)?;
        if !required.is_empty() {
            covers.substrings = covers.missed(&required, overdue)?;
        }
        Ok(Self {
            selected: Selected::new(
                &covers,
                &domain,
                short(&covers, &domain, thresholds.short_cover, overdue)?,
                is_certifying,
                overdue,
            )?,
            covers,
            required,
            domain,
            pending: Vec::new(),
            solver: Solver::new(thresholds.hitting).proving(is_certifying),
            last: Solution { elements: Vec::new(), lower: 0 },
            is_close: false,
            grounds: None,
            overdue,
        })
    }

    /// The best bound of any round, even of one that was cut off afterwards.
    pub fn lower(&self) -> usize {
        self.last.lower + self.required.len()
    }

    /// The argument for that bound, if the last round has proved it. For phrase starts, it counts position 0 too.
    pub fn argument(&mut self, text: &Text) -> Option<Argument> {
        let grounds = self.grounds.take().filter(|grounds| grounds.lower() == self.last.lower)?;
        Some(argument(text.clone(), self.selected.origins.clone()?, grounds, self.covers.inset > 0))
    }

    /// Whether only the kernel of the text is looked at.
    pub fn is_condensed(&self) -> bool {
        matches!(self.domain, Domain::Kernel(_))
    }

    /// Selects what the last round missed, and solves the covers selected so far.
    pub fn round(&mut self, effort: Effort, stop: &Stop) -> Result<Round, Unsolved> {
        self.grounds = None;
        self.selected.extend(&self.covers, &self.domain, std::mem::take(&mut self.pending), self.overdue)?;
        if self.selected.selection.is_infeasible {
            return Err(Unsolved::Infeasible);
        }
        let mut solution;
        (solution, self.grounds) = match self.adjust_last(stop)? {
            Some(adjusted) => (adjusted.checked()?, None),
            None => self.solve(effort, stop)?,
        };
        self.last = solution.clone();
        let mut missed = self.covers.missed(&solution.elements, self.overdue)?;
        let is_short = |substring: &Substring| substring.length <= self.covers.reach;
        // In a kernel, long substrings are selected only once few short ones are missed.
        let is_early =
            self.is_condensed() && !are_few(missed.iter().copied().filter(is_short).count(), solution.elements.len());
        if !is_early {
            missed = self.relocate(&mut solution.elements, missed)?;
        }
        self.pending = missed.iter().copied().filter(|substring| !is_early || is_short(substring)).collect();
        self.is_close = are_few(missed.len(), solution.lower) && self.solver.had_a_large_component();
        solution.lower += self.required.len();
        solution.elements.extend(&self.required);
        solution.elements.sort_unstable();
        Ok(Round { solution, missed })
    }

    /// Solves the selected covers afresh.
    fn solve(&mut self, effort: Effort, stop: &Stop) -> Result<(Solution, Option<Grounds>), Unsolved> {
        let (sets, positions) = self.selected.selection.to_sets(Keep::OneOptimum, &[], self.overdue)?;
        let mut solution = self.solver.solve(&sets, self.last.lower, effort, stop)?;
        let mut grounds = self.solver.take_grounds();
        for element in solution.elements.iter_mut().chain(grounds.iter_mut().flat_map(Grounds::elements)) {
            *element = positions[*element as usize];
        }
        Ok((solution, grounds))
    }

    /// In a kernel, moves marks to other copies while that helps. Returns what they still miss.
    fn relocate(&self, marks: &mut Vec<u32>, mut missed: Vec<Substring>) -> Limited<Vec<Substring>> {
        let mut halving = Halving::new();
        while self.is_condensed() && halving.goes_on(missed.len()) {
            self.covers.relocate(marks, self.overdue)?;
            missed = self.covers.missed(marks, self.overdue)?;
        }
        Ok(missed)
    }

    /// Selects a further set of positions that needs a mark. `intervals` must be ascending, and `stated` is the
    /// line that a certificate gives as the reason. The next round tries to keep the last marks, since fresh ones
    /// would miss just as many other such sets. The solver must not use a kernel, which is sound only for covers.
    pub fn require(&mut self, intervals: impl Iterator<Item = Range<u32>>, stated: impl ToString) {
        assert!(!self.is_condensed());
        self.selected.selection.add(intervals);
        self.selected.origins.iter_mut().for_each(|origins| origins.push(Origin::Stated(Arc::new(stated.to_string()))));
        self.is_close = true;
    }

    /// Optimal marks that miss a few covers can often be moved to hit them, and are then optimal
    /// again without a new proof.
    fn adjust_last(&self, stop: &Stop) -> Limited<Option<Solution>> {
        let Solution { elements: marks, lower } = &self.last;
        // When the kernel is rebuilt, it may lose the position of one of the marks.
        let is_allowed = |&mark: &u32| self.selected.selection.allowed.contains(mark);
        if !self.is_close || !self.last.is_optimal() || !marks.iter().all(is_allowed) {
            return Ok(None);
        }
        let elements = self.adjusted(&self.selected.selection, marks, *lower, stop)?;
        Ok(Some(Solution { elements, lower: *lower }).filter(|adjusted| adjusted.elements.len() <= *lower))
    }

    /// Positions that hit `selection`, by a short local search that starts from `marks` and aims at `size`.
    fn adjusted(&self, selection: &Selection, marks: &[u32], size: usize, stop: &Stop) -> Limited<Vec<u32>> {
        let (sets, positions) = selection.to_sets(Keep::OneOptimum, marks, self.overdue)?;
        let start: Vec<u32> = marks.iter().map(|mark| positions.partition_point(|other| other < mark) as u32).collect();
        let elements = self.solver.adjust(&sets, &start, size, stop);
        Ok(elements.into_iter().map(|element| positions[element as usize]).collect())
    }

    /// The marks of `round`, and further ones so that they hit every cover. Those are chosen without the reductions,
    /// which take long on the huge covers that marks may still miss.
    pub fn complete(&self, round: Round, stop: &Stop) -> Result<Vec<u32>, Unsolved> {
        let Round { solution: Solution { elements: mut marks, .. }, mut missed } = round;
        while !missed.is_empty() {
            let mut selected = Selected::new(&self.covers, &self.domain, Vec::new(), false, self.overdue)?;
            selected.extend(&self.covers, &self.domain, missed, self.overdue)?;
            if selected.selection.is_infeasible {
                return Err(Unsolved::Infeasible);
            }
            marks.extend(self.adjusted(&selected.selection, &[], 0, stop)?);
            marks.sort_unstable();
            missed = self.covers.missed(&marks, self.overdue)?;
        }
        Ok(marks)
    }
}

/// The substrings whose covers have at most `most` positions. In a kernel, occurrences that continue alike up to
/// the reach count as one.
fn short(covers: &Covers<'_>, domain: &Domain, most: u64, stop: &Stop) -> Limited<Vec<Substring>> {
    let is_short = |substring: &Substring| match domain {
        Domain::Without(_) => covers.greatest_size(*substring) <= most,
        Domain::Kernel(_) => {
            let mut contexts = covers.index.lcp[substring.ranks()].iter().filter(|&&shared| shared < covers.reach);
            substring.length <= covers.reach
                && contexts.nth((most / u64::from(substring.length - covers.inset)) as usize).is_none()
        }
    };
    // In the order of the text, the reductions stay within the processor's caches.
    let leftmost = |substring| (covers.index.occurrences(substring).iter().min().copied().unwrap_or(0), substring);
    let mut short: Vec<(u32, Substring)> =
        stop.collect(covers.substrings.iter().copied().filter(is_short).map(leftmost))?;
    sort_by_key(&mut short, |&(start, substring)| (start, substring.length), stop)?;
    Ok(short.into_iter().map(|(_, substring)| substring).collect())
}
