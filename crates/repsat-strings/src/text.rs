//! The string whose repetitiveness is measured.

use sha2::{Digest, Sha256};

use crate::Spelling;

/// One letter of a text: a byte value, unless the text was built from wider symbols.
pub type Symbol = u32;

/// The most symbols that a text may have. An index of such a text takes 4 GiB.
pub const MAX_TEXT_LENGTH: usize = 1 << 28;

/// A text with more than [`MAX_TEXT_LENGTH`] symbols was asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the text is longer than the limit of {MAX_TEXT_LENGTH} symbols")]
pub struct TextTooLong;

/// A string of at most [`MAX_TEXT_LENGTH`] symbols, so that every position fits in an `i32`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Text {
    symbols: Vec<Symbol>,
    spelling: Spelling,
}

impl Text {
    /// A text of arbitrary symbols.
    pub fn new(symbols: Vec<Symbol>) -> Result<Self, TextTooLong> {
        if symbols.len() > MAX_TEXT_LENGTH {
            return Err(TextTooLong);
        }
        Ok(Self { symbols, spelling: Spelling::Bytes })
    }

    /// A text with one symbol per byte.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, TextTooLong> {
        if bytes.len() > MAX_TEXT_LENGTH {
            return Err(TextTooLong);
        }
        Self::new(bytes.iter().copied().map(Symbol::from).collect())
    }

    /// The same symbols, shown in another way.
    pub fn spelled_as(self, spelling: Spelling) -> Self {
        Self { spelling, ..self }
    }

    /// How the symbols are shown.
    pub fn spelling(&self) -> Spelling {
        self.spelling
    }

    /// At most `limit` symbols of `part` for a person to read.
    pub fn spell(&self, part: std::ops::Range<usize>, limit: usize) -> String {
        self.spelling.spell(&self.symbols[part], limit)
    }

    /// The text read from right to left.
    pub fn reversed(&self) -> Self {
        Self { symbols: self.symbols.iter().rev().copied().collect(), spelling: self.spelling }
    }

    /// The text as bytes, if every symbol is one.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        self.symbols.iter().map(|&symbol| u8::try_from(symbol).ok()).collect()
    }

    /// The distinct symbols, ascending.
    pub fn alphabet(&self) -> Vec<Symbol> {
        let mut seen_bytes = [false; 256];
        let mut alphabet = Vec::new();
        for &symbol in &self.symbols {
            let seen = seen_bytes.get_mut(symbol as usize);
            if !seen.is_some_and(|seen| std::mem::replace(seen, true)) {
                alphabet.push(symbol);
            }
        }
        alphabet.sort_unstable();
        alphabet.dedup();
        alphabet
    }

    /// The positions of each distinct symbol, ascending, in the order of [`Text::alphabet`].
    pub fn positions_by_symbol(&self) -> Vec<Vec<u32>> {
        let alphabet = self.alphabet();
        let mut positions = vec![Vec::new(); alphabet.len()];
        for (position, symbol) in (0..).zip(&self.symbols) {
            positions[alphabet.partition_point(|other| other < symbol)].push(position);
        }
        positions
    }

    /// The SHA-256 of the bytes in hexadecimal. If any symbol exceeds 255, every symbol is
    /// hashed as four little-endian bytes.
    pub fn sha256(&self) -> String {
        self.prefix_sha256s(&[self.len()]).swap_remove(0)
    }

    /// The same for the prefixes of these ascending lengths, in one pass.
    pub fn prefix_sha256s(&self, lengths: &[usize]) -> Vec<String> {
        let first_wide = self.iter().position(|&symbol| symbol > 255).unwrap_or(self.len());
        let mut hashers = [(); 2].map(|()| (Sha256::new(), 0));
        let digest = |&length: &usize| {
            let is_wide = length > first_wide;
            let (hasher, done) = &mut hashers[usize::from(is_wide)];
            for chunk in self.symbols[std::mem::replace(done, length)..length].chunks(1 << 12) {
                let wide = || chunk.iter().flat_map(|symbol| symbol.to_le_bytes()).collect();
                let bytes: Vec<u8> = if is_wide { wide() } else { chunk.iter().map(|&symbol| symbol as u8).collect() };
                hasher.update(bytes);
            }
            hex::encode(hasher.clone().finalize())
        };
        lengths.iter().map(digest).collect()
    }
}

impl std::ops::Deref for Text {
    type Target = [Symbol];

    fn deref(&self) -> &[Symbol] {
        &self.symbols
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashes_bytes_as_sha256sum_does() {
        let digest = Text::from_bytes(b"abc").unwrap().sha256();
        assert_eq!(digest, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    }

    #[test]
    fn groups_positions_of_wide_symbols() {
        let text = Text::new(vec![70_000, 3, 70_000, 256, 3]).unwrap();
        assert_eq!(text.alphabet(), [3, 256, 70_000]);
        assert_eq!(text.positions_by_symbol(), [vec![1, 4], vec![3], vec![0, 2]]);
    }

    #[test]
    fn hashes_each_prefix_as_a_text_of_its_own() {
        let text = Text::new(vec![97, 98, 300, 99]).unwrap();
        let alone = [0, 2, 3, 4].map(|length| Text::new(text[..length].to_vec()).unwrap().sha256());
        assert_eq!(text.prefix_sha256s(&[0, 2, 3, 4]), alone);
    }
}
