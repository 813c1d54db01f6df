//! Literals as decimal text, which is most of the work of writing a formula.

use crate::Lit;

/// The bytes of the longest literal and a space.
const WIDTH: usize = 12;
const MOST_SLOTS: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
struct Spelling {
    /// The literal, or 0 in an unused slot.
    dimacs: i32,
    length: u8,
    padded: [u8; WIDTH],
}

/// Remembers how recent literals are spelled, because neighbouring clauses share most of theirs.
pub(crate) struct Spellings(Vec<Spelling>);

impl Spellings {
    pub fn new(variables: u32) -> Self {
        let slots = (2 * variables as usize + 1).next_power_of_two().min(MOST_SLOTS);
        Self(vec![Spelling::default(); slots])
    }

    /// Appends `lit` and a space.
    #[inline]
    pub fn append(&mut self, lit: Lit, text: &mut Vec<u8>) {
        let mask = self.0.len() - 1;
        let slot = &mut self.0[lit.dimacs().cast_unsigned() as usize & mask];
        if slot.dimacs != lit.dimacs() {
            let mut buffer = itoa::Buffer::new();
            let digits = buffer.format(lit.dimacs()).as_bytes();
            *slot = Spelling { dimacs: lit.dimacs(), length: digits.len() as u8 + 1, padded: [b' '; WIDTH] };
            slot.padded[..digits.len()].copy_from_slice(digits);
        }
        // Copying the whole slot and truncating is faster, since a copy of constant length needs no call of `memcpy`.
        let end = text.len() + usize::from(slot.length);
        text.extend_from_slice(&slot.padded);
        text.truncate(end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MAX_VARIABLE;

    #[test]
    fn literals_that_share_a_slot_keep_their_own_spelling() {
        let (slots, highest) = (MOST_SLOTS as i64, i64::from(MAX_VARIABLE));
        let numbers = [1, 1, 1 + slots, 1, 1 - slots, slots, -slots, highest, -highest, -1];
        let (mut spellings, mut text) = (Spellings::new(MAX_VARIABLE), Vec::new());
        for number in numbers {
            spellings.append(Lit::from_dimacs(number).unwrap(), &mut text);
        }
        assert_eq!(String::from_utf8(text).unwrap(), numbers.map(|number| format!("{number} ")).concat());
    }
}
