//! One pass of the dynamic program (a labelling algorithm), and drawing paths from its result.
//!
//! A *label* stands for a path from one side of the text to a boundary: it has the number of its phrases, and the
//! cuts that they meet. A label is dropped if another at that boundary has no more phrases and all its cuts
//! (dominance). It is also dropped if the pass before, from the other side and with fewer cuts, has no label that
//! completes it. So each part of a path that meets all cuts within the target stays dominated by some label.

use fastrand::Rng;
use itertools::Itertools;
use repsat_base::{Limited, Stop};
use repsat_scheduler::{Work, spend};
use rustc_hash::FxHashSet;

use super::frontier::{CutSet, Frontier};
use super::phrases::{Fan, Phrases, Side};

/// The labels at one boundary, by their numbers of phrases.
#[derive(Clone)]
struct Boundary {
    frontier: Frontier,
    /// For 0, 1, 2 … phrases, how many labels have at most that many.
    counts: Vec<usize>,
}

impl Boundary {
    /// Where a path begins.
    fn origin() -> Self {
        let mut frontier = Frontier::default();
        frontier.push(0);
        Self { frontier, counts: vec![1] }
    }

    fn with_exactly(&self, phrases: usize) -> &[CutSet] {
        let first = phrases.checked_sub(1).map_or(0, |fewer| self.with_at_most(fewer));
        &self.frontier.sets()[first..self.with_at_most(phrases)]
    }

    fn with_at_most(&self, phrases: usize) -> usize {
        self.counts.get(phrases).copied().unwrap_or(self.frontier.sets().len())
    }

    /// Whether a label with at most this many `phrases` meets all of `cuts`.
    fn meets(&self, cuts: CutSet, phrases: usize) -> bool {
        self.frontier.has_superset(cuts, self.with_at_most(phrases))
    }
}

pub(super) struct Labels {
    side: Side,
    /// The most phrases that a whole path may have.
    target: usize,
    /// The cuts that a whole path must meet.
    cuts: CutSet,
    boundaries: Vec<Boundary>,
    /// What the pass has taken.
    pub work: Work,
}

impl Labels {
    /// Stands for a pass before the first. It completes every label.
    pub fn before_the_first(n: usize, target: usize) -> Self {
        Self { side: Side::Right, target, cuts: 0, boundaries: vec![Boundary::origin(); n + 1], work: Work(0) }
    }

    /// Makes the next pass, from the other side. Its labels replace these as it goes.
    pub fn next(mut self, phrases: &Phrases, stop: &Stop) -> Limited<Self> {
        let (n, mut extended, mut bytes) = (phrases.n(), FxHashSet::default(), 0);
        (self.side, self.work) = (if self.side == Side::Left { Side::Right } else { Side::Left }, Work(0));
        self.boundaries[place(self.side, 0, n)] = Boundary::origin();
        for distance in 1..=n {
            // The other masters need memory too, so a pass leaves as much as it has taken.
            stop.check().and_then(|()| stop.allow(bytes))?;
            let at = place(self.side, distance, n);
            self.boundaries[at] = self.extend_to(at, phrases.beside(at, self.side), &mut extended);
            bytes += self.boundaries[at].frontier.bytes();
        }
        Ok(Self { cuts: phrases.all, ..self })
    }

    /// The new labels at the boundary `at`, to which the phrases of `fan` lead. `extended` is scratch memory.
    fn extend_to(&mut self, at: usize, fan: &Fan, extended: &mut FxHashSet<CutSet>) -> Boundary {
        let (opposite, mut lookups) = (&self.boundaries[at], 0);
        let mut labels = Boundary { frontier: Frontier::default(), counts: vec![0] };
        for used in (1..=self.target).take_while(|used| opposite.with_at_most(self.target - used) > 0) {
            for (others, met) in fan {
                // Neighbours often have the same labels.
                for shorter in self.boundaries[others.clone()].iter().map(|it| it.with_exactly(used - 1)).dedup() {
                    shorter.iter().for_each(|set| _ = extended.insert(set | met));
                    lookups += shorter.len();
                }
                lookups += others.len();
            }
            lookups += extended.len() * (opposite.frontier.blocks() + labels.frontier.blocks());
            let can_be_completed = |set: &CutSet| opposite.meets(self.cuts & !set, self.target - used);
            // A superset is the larger number, so it comes first.
            for set in extended.drain().filter(can_be_completed).sorted_unstable().rev() {
                if !labels.meets(set, used) {
                    labels.frontier.push(set);
                }
            }
            labels.counts.push(labels.frontier.sets().len());
        }
        self.work = self.work + Work::lookups(lookups);
        spend(Work::lookups(lookups));
        labels
    }

    /// Whether some path meets all cuts within the target.
    pub fn have_a_path(&self) -> bool {
        let n = self.boundaries.len() - 1;
        self.boundaries[place(self.side, n, n)].meets(self.cuts, self.target)
    }

    /// The ascending starts of such a path, at random. There must be one.
    pub fn draw(&self, phrases: &Phrases, rng: &mut Rng) -> Vec<u32> {
        let n = phrases.n();
        let (mut at, mut unmet, mut left) = (place(self.side, n, n), self.cuts, self.target);
        let mut starts = Vec::new();
        while at != place(self.side, 0, n) {
            let fan = phrases.beside(at, self.side).iter();
            let mut steps = fan.flat_map(|(others, met)| others.clone().map(|from| (from, *met))).collect_vec();
            spend(Work::lookups(steps.len()));
            rng.shuffle(&mut steps);
            let leads_back = |&(from, met): &(usize, CutSet)| self.boundaries[from].meets(unmet & !met, left - 1);
            let (from, met) = steps.into_iter().find(leads_back).expect("each label extends another");
            starts.push(at.min(from) as u32);
            (at, unmet, left) = (from, unmet & !met, left - 1);
        }
        starts.sort_unstable();
        starts
    }
}

/// The boundary at `distance` from `side`, in a text of `n` symbols.
fn place(side: Side, distance: usize, n: usize) -> usize {
    if side == Side::Left { distance } else { n - distance }
}

#[cfg(test)]
mod tests {
    use repsat_strings::Text;

    use super::*;
    use crate::bms::cut::Cut;
    use crate::testing::{oracles, strings};

    fn has_an_exit(starts: &[u32], cut: &Cut) -> bool {
        cut.exits.iter().any(|exit| exit.iter().all(|interval| starts.iter().any(|start| interval.contains(start))))
    }

    fn has_only_possible_phrases(starts: &[u32], bytes: &[u8]) -> bool {
        let bounds = starts.iter().map(|&start| start as usize).chain([bytes.len()]);
        bounds.tuple_windows().map(|(start, end)| &bytes[start..end]).all(|phrase| {
            phrase.len() == 1 || bytes.windows(phrase.len()).filter(|&window| window == phrase).count() > 1
        })
    }

    #[test]
    fn each_pass_has_a_path_exactly_if_some_parse_meets_its_cuts() {
        let (mut rng, stop, mut refuted_by_cuts) = (Rng::with_seed(3), &Stop::default(), 0);
        for bytes in strings::random_strings(400, 1..=12) {
            let (text, n) = (Text::from_bytes(&bytes).unwrap(), bytes.len());
            let all = oracles::subsets(n).map(|starts| starts.iter().map(|&start| start as u32).collect_vec());
            let mut parses =
                all.filter(|it| it.first() == Some(&0) && has_only_possible_phrases(it, &bytes)).collect_vec();
            let target = parses.iter().map(Vec::len).min().unwrap() + rng.usize(..4) - 1;
            parses.retain(|starts| starts.len() <= target);
            let (mut phrases, mut labels) = (Phrases::new(text.index()), Labels::before_the_first(n, target));
            for pass in 0..12 {
                labels = labels.next(&phrases, stop).unwrap();
                assert_eq!(labels.have_a_path(), !parses.is_empty(), "{bytes:?} in pass {pass}");
                if parses.is_empty() {
                    refuted_by_cuts += usize::from(pass > 1);
                    break;
                }
                assert!(parses.contains(&labels.draw(&phrases, &mut rng)), "{bytes:?} in pass {pass}");
                let same_symbol = rng.choice(text.positions_by_symbol()).unwrap();
                let mut inside = rng.choose_multiple(same_symbol.iter().copied(), 1 + pass % 4);
                inside.sort_unstable();
                let cut = Cut::leaving(&inside, &same_symbol, &text, stop).unwrap();
                parses.retain(|starts| has_an_exit(starts, &cut));
                phrases.add(&cut, stop).unwrap();
            }
        }
        assert!(refuted_by_cuts > 20, "{refuted_by_cuts}");
    }
}
