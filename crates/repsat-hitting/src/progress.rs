//! The bounds on one component, shared by the searches on it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use repsat_maxsat::{Bounds, Crossed};
use repsat_proof::{Derivation, Strongest};
use repsat_wcnf::Model;

use crate::Solution;
use crate::simplex::chosen;

pub(crate) struct Progress {
    best: Mutex<Vec<u32>>,
    lower: AtomicUsize,
    upper: AtomicUsize,
    pub wants_proofs: bool,
    proof: Strongest,
}

impl Progress {
    pub fn new(first: Vec<u32>, wants_proofs: bool) -> Self {
        let (lower, upper) = (AtomicUsize::new(0), AtomicUsize::new(first.len()));
        Self { lower, upper, best: Mutex::new(first), wants_proofs, proof: Strongest::default() }
    }

    pub fn lower(&self) -> usize {
        self.lower.load(Ordering::SeqCst)
    }

    pub fn upper(&self) -> usize {
        self.upper.load(Ordering::SeqCst)
    }

    /// Bounds that have crossed end the searches too, and [`Progress::into_solution`] reports them.
    pub fn is_done(&self) -> bool {
        self.lower() >= self.upper()
    }

    pub fn raise_lower(&self, lower: usize, derivation: Option<Derivation>) {
        self.proof.offer(derivation);
        self.lower.fetch_max(lower, Ordering::SeqCst);
    }

    pub fn offer(&self, elements: Vec<u32>) {
        let mut best = self.best.lock().expect("no search panics");
        if elements.len() < self.upper.fetch_min(elements.len(), Ordering::SeqCst) {
            *best = elements;
        }
    }

    /// Also returns the best derivation, which may prove less than the solution's bound.
    pub fn into_solution(self) -> Result<(Solution, Option<Derivation>), Crossed> {
        let solution = Solution { lower: self.lower(), elements: self.best.into_inner().expect("no search panics") };
        Ok((solution.checked()?, self.proof.take()))
    }
}

/// Variable `e + 1` says that element `e` is chosen.
impl Bounds for Progress {
    fn lower(&self) -> u64 {
        self.lower() as u64
    }

    fn upper(&self) -> u64 {
        self.upper() as u64
    }

    fn wants_proofs(&self) -> bool {
        self.wants_proofs
    }

    fn raise_lower(&self, lower: u64, derivation: Option<Derivation>) {
        self.raise_lower(lower as usize, derivation);
    }

    fn offer(&self, model: &Model, _: u64) {
        self.offer((0..model.len() as u32).filter(|&element| model.holds(chosen(element))).collect());
    }
}
