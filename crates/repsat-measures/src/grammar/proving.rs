//! The exact search for g or g_rl: branching on the shares, raced by the formula.

use std::sync::Mutex;

use repsat_maxsat::{Stop, race};

use super::narrowing::Grammars;
use super::shares::{Branching, Outcome};
use crate::Proof;

/// The rounds that the shares get before they are branched on.
const ROUNDS_AT_THE_ROOT: usize = 600;

/// On one thread the two take turns, which start with these many looks at the stop request.
const FIRST_TURN_OF_THE_FORMULA: u64 = 50_000;
const FIRST_TURN_OF_BRANCHING: u64 = 4_000;

impl Grammars<'_> {
    pub(super) fn search_exactly(&mut self, stop: &Stop) {
        let (search, threads) = (self.search, self.search.settings.threads);
        let formula = |threads, stop: &Stop| search.solve_formula_on(threads, stop);
        let mut turns: u64 = 1;
        while self.can_branch() && !stop.is_requested() {
            if threads == 1 {
                formula(1, &stop.child_for(turns.saturating_mul(FIRST_TURN_OF_THE_FORMULA)));
                self.branch(&stop.child_for(turns.saturating_mul(FIRST_TURN_OF_BRANCHING)));
                turns = turns.saturating_mul(2);
                continue;
            }
            let this = Mutex::new(&mut *self);
            race(2, stop, |number, stop| {
                match number {
                    0 => this.lock().expect("only this racer locks it").branch(stop),
                    _ => formula(threads - 1, stop),
                }
                number == 0
            });
        }
        formula(threads, stop);
    }

    /// Branching only helps where the shares leave a narrow gap.
    fn can_branch(&self) -> bool {
        let (upper, part) = (self.search.upper(), self.search.settings.thresholds.gap_to_branch);
        self.shares.is_some()
            && !self.has_branched_in_vain
            && upper.saturating_sub(self.bound_of_shares) <= upper / part
    }

    /// Raises the lower bound one by one, until `stop` is requested or a tree refuses to rise.
    fn branch(&mut self, stop: &Stop) {
        let (search, symbols) = (self.search, self.search.text.alphabet().len());
        // The other threads are busy, and the rounds are too short to wait for them.
        let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build();
        let (Some(shares), Ok(alone)) = (&mut self.shares, alone) else { return self.has_branched_in_vain = true };
        let tree = alone.install(|| {
            shares.improve(ROUNDS_AT_THE_ROOT.saturating_sub(shares.rounds), stop);
            let mut branching = Branching::new(shares, stop);
            while !stop.is_requested() {
                let target = search.lower() + 1;
                match branching.prove(target - symbols) {
                    Outcome::Proved => search.incumbent.raise_lower(target, Proof::Builtin),
                    Outcome::Tree(nodes) => return Some(nodes),
                    Outcome::Stopped => {}
                }
            }
            None
        });
        if let Some(nodes) = tree {
            self.has_branched_in_vain = true;
            self.polish(self.grammar_with(nodes));
        }
    }
}
