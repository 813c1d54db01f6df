//! Karp–Rabin fingerprints of the substrings of a text, in constant time each.

use std::ops::Range;

use repsat_base::{Limited, Stop};
use repsat_strings::Text;

/// Equal words have equal fingerprints, and others almost never do.
pub(super) type Fingerprint = u64;

const PRIME: u64 = (1 << 61) - 1;
const BASE: u64 = 0x0a5c_9b1e_37d4_f283;
/// Powers are kept for the exponents below this and for its multiples.
const STRIDE: usize = 1 << 12;

/// Sparse fingerprints store only one prefix in 2 to this power. The other prefixes take a few multiplications each.
const SPARSE_BITS: u32 = if cfg!(test) { 2 } else { 4 };

pub(crate) struct Fingerprints {
    text: Text,
    /// The fingerprints of the prefixes whose lengths are multiples of 2^`bits`.
    prefixes: Vec<u64>,
    bits: u32,
    small_powers: Vec<u64>,
    large_powers: Vec<u64>,
}

impl Fingerprints {
    pub fn new(text: &Text, are_sparse: bool, stop: &Stop) -> Limited<Self> {
        let (n, bits) = (text.len(), if are_sparse { SPARSE_BITS } else { 0 });
        stop.allow((size_of::<u64>() * (n >> bits)) as u64)?;
        let powers =
            |base, last| std::iter::successors(Some(1), move |&power| Some(multiply(power, base))).take(last + 1);
        let small_powers: Vec<u64> = powers(BASE, STRIDE.min(n)).collect();
        let large_powers = powers(small_powers[small_powers.len() - 1], n / STRIDE).collect();
        let mut fingerprints = Self {
            text: text.clone(),
            prefixes: Vec::with_capacity((n >> bits) + 1),
            bits,
            small_powers,
            large_powers,
        };
        fingerprints.prefixes.push(0);
        stop.for_each(0..n >> bits, |kept| {
            fingerprints.prefixes.push(fingerprints.extended(kept, (kept + 1) << bits))
        })?;
        Ok(fingerprints)
    }

    pub(super) fn are_sparse(&self) -> bool {
        self.bits > 0
    }

    /// The fingerprint of the prefix of `length` symbols, computed from the stored prefix with the number `kept`.
    #[inline]
    fn extended(&self, kept: usize, length: usize) -> u64 {
        let (symbols, count) = (self.text.symbols(kept << self.bits..length), length - (kept << self.bits));
        let terms =
            symbols.rev().zip(&self.small_powers).map(|(symbol, &power)| u128::from(power) * (u128::from(symbol) + 1));
        let sum =
            terms.fold(u128::from(self.prefixes[kept]) * u128::from(self.small_powers[count]), |sum, term| sum + term);
        fold(fold(sum).into())
    }

    #[inline]
    fn prefix(&self, length: usize) -> u64 {
        if self.bits == 0 { self.prefixes[length] } else { self.extended(length >> self.bits, length) }
    }

    pub(super) fn of(&self, Range { start, end }: Range<usize>) -> Fingerprint {
        let power = match end - start {
            length @ ..STRIDE => self.small_powers[length],
            length => multiply(self.small_powers[length % STRIDE], self.large_powers[length / STRIDE]),
        };
        reduce(self.prefix(end) + PRIME - multiply(self.prefix(start), power))
    }
}

fn multiply(a: u64, b: u64) -> u64 {
    fold(u128::from(a) * u128::from(b))
}

/// Reduces `value` modulo the prime until it fits 64 bits. The result is below the prime if `value` is below its
/// square.
fn fold(value: u128) -> u64 {
    reduce((value as u64 & PRIME) + (value >> PRIME.count_ones()) as u64)
}

/// The remainder modulo the prime, for a value below twice the prime.
fn reduce(value: u64) -> u64 {
    value.min(value.wrapping_sub(PRIME))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_ones_are_the_same_and_tell_words_apart() {
        let mut rng = fastrand::Rng::with_seed(3);
        for n in 1..30 {
            let text = Text::new((0..n).map(|_| rng.choice([0, 1, u32::MAX]).unwrap())).unwrap();
            let [dense, sparse] =
                [false, true].map(|are_sparse| Fingerprints::new(&text, are_sparse, &Stop::default()).unwrap());
            let words: Vec<Range<usize>> =
                (0..n).flat_map(|start| (start + 1..=n).map(move |end| start..end)).collect();
            for (a, b) in itertools::iproduct!(&words, &words) {
                assert_eq!(dense.of(a.clone()) == sparse.of(b.clone()), text.key(a.clone()) == text.key(b.clone()));
            }
        }
    }
}
