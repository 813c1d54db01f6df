//! The string whose repetitiveness is measured.

use std::fmt::Write;

use sha2::{Digest, Sha256};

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
}

impl Text {
    /// A text of arbitrary symbols.
    pub fn new(symbols: Vec<Symbol>) -> Result<Self, TextTooLong> {
        if symbols.len() > MAX_TEXT_LENGTH {
            return Err(TextTooLong);
        }
        Ok(Self { symbols })
    }

    /// A text with one symbol per byte.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, TextTooLong> {
        if bytes.len() > MAX_TEXT_LENGTH {
            return Err(TextTooLong);
        }
        Self::new(bytes.iter().copied().map(Symbol::from).collect())
    }

    /// The text read from right to left.
    pub fn reversed(&self) -> Self {
        Self { symbols: self.symbols.iter().rev().copied().collect() }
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
        let bytes = self
            .to_bytes()
            .unwrap_or_else(|| self.symbols.iter().flat_map(|s| s.to_le_bytes()).collect());
        hex::encode(Sha256::digest(bytes))
    }
}

impl std::ops::Deref for Text {
    type Target = [Symbol];

    fn deref(&self) -> &[Symbol] {
        &self.symbols
    }
}

/// Spells out at most `limit` symbols in printable ASCII, with `...` after a cut.
pub fn escape(symbols: &[Symbol], limit: usize) -> String {
    let mut spelled = String::new();
    for &symbol in symbols.iter().take(limit) {
        let written = match u8::try_from(symbol) {
            Ok(b'\'') => write!(spelled, "'"),
            Ok(byte) => write!(spelled, "{}", byte.escape_ascii()),
            Err(_) => write!(spelled, "\\u{{{symbol:x}}}"),
        };
        written.expect("writing to a string cannot fail");
    }
    if symbols.len() > limit {
        spelled.push_str("...");
    }
    spelled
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
    fn escapes_what_a_terminal_would_act_on() {
        assert_eq!(escape(&[97, 10, 27, 34, 39, 0x3b3], 9), r#"a\n\x1b\"'\u{3b3}"#);
        assert_eq!(escape(&[97, 98, 99], 2), "ab...");
    }
}
