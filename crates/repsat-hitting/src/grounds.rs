//! Why a lower bound holds, for a certificate.
//!
//! The reductions need no steps of their own. Each element that they drop is dominated by a forced one or by one of
//! a component, which a checker can find for itself.

use repsat_proof::Derivation;

/// The sets and elements that a bound rests on, numbered as in the original problem.
#[derive(Default)]
pub struct Grounds {
    /// Pairs of a set and the only element that the reductions left in it.
    pub forced: Vec<(u32, u32)>,
    /// The components that have a proved bound.
    pub parts: Vec<Part>,
}

/// A component, and the reasons for its bound.
pub struct Part {
    /// Its sets, which the derivation takes as given in this order.
    pub sets: Vec<u32>,
    /// Its elements, which are the derivation's variables in this order.
    pub elements: Vec<u32>,
    /// The proof of the bound on how many of those elements are chosen.
    pub derivation: Derivation,
}

impl Grounds {
    /// The bound that they prove.
    pub fn lower(&self) -> usize {
        self.forced.len() + self.parts.iter().map(|part| part.derivation.bound as usize).sum::<usize>()
    }

    /// All the elements that they name.
    pub fn elements(&mut self) -> impl Iterator<Item = &mut u32> {
        let forced = self.forced.iter_mut().map(|(_, element)| element);
        forced.chain(self.parts.iter_mut().flat_map(|part| &mut part.elements))
    }
}
