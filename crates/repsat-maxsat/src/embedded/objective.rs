//! The objective as the OLL algorithm rewrites it (Andres et al., 2012; Morgado et al., 2014).
//!
//! At every step, the least cost over all models equals `paid` plus the least weight of true
//! terms, counting those that are not yet active. So `paid` is a lower bound.

use repsat_proof::{Derivation, Lemma, Log};
use repsat_wcnf::Lit;
use rustc_hash::FxHashMap;

use super::Sat;
use super::sum::Sum;

/// A literal that costs `weight` if it is true.
struct Term {
    lit: Lit,
    weight: u64,
    /// The sum whose highest active output this is.
    sum: Option<usize>,
}

#[derive(Default)]
pub(super) struct Objective {
    terms: Vec<Term>,
    term_of: FxHashMap<Lit, usize>,
    /// The totalizers, each with its weight. One charges that weight for every true literal of its core beyond the
    /// first.
    sums: Vec<(u64, Sum)>,
    /// The cores of one literal, with their weights.
    units: Vec<(u64, Lemma)>,
    /// The sums whose next output is due. They wait until no core is left among the active terms, which keeps cores
    /// disjoint and small (weight-aware core extraction; Berg and Järvisalo, 2017).
    due: Vec<usize>,
    paid: u64,
}

impl Objective {
    pub fn paid(&self) -> u64 {
        self.paid
    }

    /// The proof of `paid`: the cores, each times its weight, add up to no more than the objective.
    pub fn derivation(&self, log: &Log) -> Option<Derivation> {
        let sums = self.sums.iter().map(|(weight, sum)| (*weight, sum.lemma));
        log.conclude(self.paid, 1, sums.chain(self.units.iter().copied()))
    }

    pub fn add_term(&mut self, lit: Lit, weight: u64) -> usize {
        let number = *self.term_of.entry(lit).or_insert(self.terms.len());
        if number == self.terms.len() {
            self.terms.push(Term { lit, weight: 0, sum: None });
        }
        self.terms[number].weight += weight;
        number
    }

    /// Whether each of `lits` is a term of positive weight.
    pub fn are_terms(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| self.weight(lit) > 0)
    }

    fn weight(&self, lit: Lit) -> u64 {
        self.term_of.get(&lit).map_or(0, |&term| self.terms[term].weight)
    }

    /// The terms of at least this weight, which must be positive.
    pub fn active(&self, least_weight: u64) -> impl Iterator<Item = Lit> + '_ {
        self.terms.iter().filter(move |term| term.weight >= least_weight).map(|term| term.lit)
    }

    /// The greatest weight of a term that is lighter than `weight`, if one is.
    pub fn heaviest_below(&self, weight: u64) -> Option<u64> {
        self.terms.iter().map(|term| term.weight).filter(|&other| 0 < other && other < weight).max()
    }

    /// Pays for a core: distinct terms of positive weight, of which every model makes one true,
    /// as `lemma` says.
    pub fn pay(&mut self, core: &[Lit], lemma: Lemma) {
        let weight = core.iter().map(|&lit| self.weight(lit)).min().expect("a core is not empty");
        self.paid += weight;
        for lit in core {
            let term = &mut self.terms[self.term_of[lit]];
            term.weight -= weight;
            if term.weight == 0 {
                self.due.extend(term.sum.take());
            }
        }
        if core.len() > 1 {
            self.due.push(self.sums.len());
            self.sums.push((weight, Sum::new(core, lemma)));
        } else {
            self.units.push((weight, lemma));
        }
    }

    /// Activates the outputs that are due, and returns them.
    pub fn activate_due(&mut self, sat: &mut Sat) -> Vec<Lit> {
        let mut activated = Vec::new();
        for number in std::mem::take(&mut self.due) {
            let (weight, ref mut sum) = self.sums[number];
            if let Some(output) = sum.next_output(sat) {
                sat.freeze(output);
                let term = self.add_term(output, weight);
                self.terms[term].sum = Some(number);
                activated.push(output);
            }
        }
        activated
    }

    /// Removes and returns the terms of at least this weight, which the caller makes false. A sum
    /// whose output is false charges nothing further.
    pub fn remove_heavy(&mut self, least_weight: u64) -> Vec<Lit> {
        let heavy = self.terms.iter_mut().filter(|term| term.weight >= least_weight);
        heavy
            .map(|term| {
                (term.weight, term.sum) = (0, None);
                term.lit
            })
            .collect()
    }
}
