//! Noting steps while a search runs.

use std::sync::{Arc, Mutex, MutexGuard};

use repsat_wcnf::{Lit, MAX_VARIABLE};
use serde::{Deserialize, Serialize};

use crate::Derivation;
use crate::spool::Spool;

/// The problem's own variables come first, then those of its soft clauses, then the defined ones.
pub(crate) const FIRST_VIOLATION: u32 = MAX_VARIABLE + 1;
pub(crate) const FIRST_DEFINED: u32 = 1 << 30;

/// A constraint that is known to hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lemma {
    /// The placeholder that a log returns while it is off.
    #[default]
    Unlogged,
    /// The problem's clause with this number, from 0.
    Given(u32),
    /// What holds if this literal of a defined variable is true.
    Meaning(Lit),
    /// The step of the log with this number.
    Step(u32),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Step {
    /// A constraint that the checker works out from the text. `words` and then `literals` make its line in a
    /// certificate.
    Axiom { words: String, literals: Vec<Lit> },
    /// A clause that follows by reverse unit propagation: with its literals false, the hints in turn force values
    /// until one is violated.
    Clause { literals: Vec<Lit>, hints: Vec<Lemma> },
    /// A cutting-planes step. It adds up multiples of lemmas and of "this literal is at least 0", divides, rounds
    /// up and saturates.
    Sum { multiples: Vec<(u64, Lemma)>, literals: Vec<(u64, Lit)>, divisor: u64 },
}

impl Step {
    pub fn premises(&self) -> impl Iterator<Item = Lemma> + '_ {
        let (hints, multiples): (&[Lemma], &[(u64, Lemma)]) = match self {
            Self::Axiom { .. } => (&[], &[]),
            Self::Clause { hints, .. } => (hints, &[]),
            Self::Sum { multiples, .. } => (&[], multiples),
        };
        hints.iter().copied().chain(multiples.iter().map(|&(_, lemma)| lemma))
    }

    pub fn literals(&self) -> impl Iterator<Item = Lit> + '_ {
        let (plain, multiples): (&[Lit], &[(u64, Lit)]) = match self {
            Self::Axiom { literals, .. } | Self::Clause { literals, .. } => (literals, &[]),
            Self::Sum { literals, .. } => (&[], literals),
        };
        plain.iter().copied().chain(multiples.iter().map(|&(_, literal)| literal))
    }
}

/// At least `least` of the literals are true.
pub(crate) struct Definition {
    pub least: usize,
    pub literals: Vec<Lit>,
}

#[derive(Default)]
pub(crate) struct Contents {
    pub steps: Spool,
    pub definitions: Vec<Definition>,
}

/// The steps of one search, shared by its clones. The default is off: it notes nothing, and does not
/// run the iterators that it is given.
#[derive(Clone, Default)]
pub struct Log(Option<Arc<Mutex<Contents>>>);

impl Log {
    /// An empty log.
    pub fn new(is_on: bool) -> Self {
        Self(is_on.then(Arc::default))
    }

    /// Whether it notes anything.
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn contents(&self) -> Option<MutexGuard<'_, Contents>> {
        Some(self.0.as_ref()?.lock().expect("no search panics"))
    }

    /// The literal that is true if the soft clause with the number `given` is violated (its relaxation variable).
    pub fn violation(given: u32) -> Lit {
        Lit::positive(FIRST_VIOLATION + given)
    }

    /// A new variable that says that at least `least` of `literals` are true.
    pub fn define(&self, least: usize, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let Some(literals) = self.is_on().then(|| literals.into_iter().collect()) else {
            return Lit::positive(FIRST_DEFINED);
        };
        let definitions = &mut self.contents().expect("it is on").definitions;
        definitions.push(Definition { least, literals });
        Lit::positive(FIRST_DEFINED + definitions.len() as u32 - 1)
    }

    /// Whether `literal` is of a variable from [`Log::define`].
    pub fn is_defined(literal: Lit) -> bool {
        literal.variable() >= FIRST_DEFINED
    }

    fn add(&self, step: impl FnOnce() -> Step) -> Lemma {
        let step = self.is_on().then(step);
        step.zip(self.contents()).map_or(Lemma::Unlogged, |(step, mut contents)| Lemma::Step(contents.steps.push(step)))
    }

    /// Notes a constraint that the checker works out from the text, given these words and then these literals.
    pub fn axiom(&self, words: impl std::fmt::Display, literals: impl IntoIterator<Item = Lit>) -> Lemma {
        self.add(|| Step::Axiom { words: words.to_string(), literals: literals.into_iter().collect() })
    }

    /// Notes a clause that follows by reverse unit propagation: with its literals false, the `hints` in turn force
    /// values until one is violated.
    pub fn clause(&self, literals: impl IntoIterator<Item = Lit>, hints: impl IntoIterator<Item = Lemma>) -> Lemma {
        self.add(|| Step::Clause { literals: literals.into_iter().collect(), hints: hints.into_iter().collect() })
    }

    /// Notes the sum of `multiples` of lemmas and of `literals`, which are at least 0, divided by `divisor`.
    pub fn sum(
        &self,
        multiples: impl IntoIterator<Item = (u64, Lemma)>,
        literals: impl IntoIterator<Item = (u64, Lit)>,
        divisor: u64,
    ) -> Lemma {
        let literals = || literals.into_iter().collect();
        self.add(|| Step::Sum { multiples: multiples.into_iter().collect(), literals: literals(), divisor })
    }

    /// Notes a clause about counts. If its `defined` literals were all false, their definitions would add up to a
    /// contradiction.
    pub fn by_counting(&self, clause: &[Lit], defined: impl IntoIterator<Item = Lit>) -> Lemma {
        let sum = self.sum(defined.into_iter().map(|literal| (1, Lemma::Meaning(!literal))), [], 1);
        self.clause(clause.iter().copied(), [sum])
    }

    /// The derivation that says that the sum of `multiples`, divided by `scale`, bounds the objective by `bound`.
    pub fn conclude(
        &self,
        bound: u64,
        scale: u64,
        multiples: impl IntoIterator<Item = (u64, Lemma)>,
    ) -> Option<Derivation> {
        self.is_on().then(|| Derivation { bound, scale, multiples: multiples.into_iter().collect(), log: self.clone() })
    }

    /// The same, where `reached` is defined as "the objective is at least `bound`", and `lemma` says that it is true.
    pub fn conclude_reached(&self, bound: u64, reached: Lit, lemma: Lemma) -> Option<Derivation> {
        self.conclude(bound, 1, [(1, Lemma::Meaning(reached)), (bound, lemma)])
    }
}
