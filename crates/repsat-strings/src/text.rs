//! The string whose repetitiveness is measured.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use itertools::{Either, Itertools};
use prefetch_index::prefetch_index;
use sha2::{Digest, Sha256};

use crate::Spelling;
use crate::indexing::Indexes;

/// One letter of a text: a byte value, unless the text was built from wider symbols.
pub type Symbol = u32;

/// A position, a length or a rank, where many are stored. Interfaces and arithmetic use `usize`.
pub type Position = u32;

/// The most symbols that a text may have.
pub const MAX_TEXT_LENGTH: usize = Position::MAX as usize;

/// A text with more than [`MAX_TEXT_LENGTH`] symbols was asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the text is longer than the limit of {MAX_TEXT_LENGTH} symbols")]
pub struct TextTooLong;

/// A string of at most [`MAX_TEXT_LENGTH`] symbols.
/// Its clones share the symbols, and all that has been worked out about them.
#[derive(Clone)]
pub struct Text {
    shared: Arc<Shared>,
    spelling: Spelling,
}

struct Shared {
    symbols: Symbols,
    alphabet: OnceLock<Vec<Symbol>>,
    sha256: OnceLock<String>,
    indexes: Indexes,
}

#[derive(PartialEq, Eq)]
enum Symbols {
    Bytes(Vec<u8>),
    /// At least one symbol exceeds 255.
    Wide(Vec<Symbol>),
}

impl Text {
    /// A text of arbitrary symbols.
    pub fn new(symbols: impl IntoIterator<Item = Symbol>) -> Result<Self, TextTooLong> {
        let mut symbols = symbols.into_iter().take(MAX_TEXT_LENGTH + 1).peekable();
        let bytes: Vec<u8> = symbols.peeking_take_while(|&symbol| symbol < 256).map(|symbol| symbol as u8).collect();
        match symbols.peek() {
            None => Self::from_vec(bytes),
            Some(_) => Self::of(Symbols::Wide(bytes.into_iter().map(Symbol::from).chain(symbols).collect())),
        }
    }

    /// A text with one symbol per byte.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, TextTooLong> {
        Self::from_vec(bytes.to_vec())
    }

    /// The same without a copy.
    pub fn from_vec(bytes: Vec<u8>) -> Result<Self, TextTooLong> {
        Self::of(Symbols::Bytes(bytes))
    }

    fn of(symbols: Symbols) -> Result<Self, TextTooLong> {
        let shared = Arc::new(Shared {
            symbols,
            alphabet: OnceLock::new(),
            sha256: OnceLock::new(),
            indexes: Indexes::default(),
        });
        Some(Self { shared, spelling: Spelling::Bytes }).filter(|text| text.len() <= MAX_TEXT_LENGTH).ok_or(TextTooLong)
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
    pub fn spell(&self, part: Range<usize>, limit: usize) -> String {
        self.spelling.spell(&self.symbols(part).take(limit.saturating_add(1)).collect_vec(), limit)
    }

    /// The number of symbols.
    #[inline]
    pub fn len(&self) -> usize {
        self.stored().either(<[u8]>::len, <[Symbol]>::len)
    }

    /// Whether there are no symbols.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The symbol at `position`.
    #[inline]
    pub fn at(&self, position: usize) -> Symbol {
        self.stored().either(|bytes| bytes[position].into(), |wide| wide[position])
    }

    /// The symbol at `position`, unless that is past the end.
    #[inline]
    pub fn get(&self, position: usize) -> Option<Symbol> {
        (position < self.len()).then(|| self.at(position))
    }

    /// All symbols.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Symbol> + ExactSizeIterator + Clone + '_ {
        self.symbols(0..self.len())
    }

    /// The symbols of `part`.
    #[inline]
    pub fn symbols(
        &self,
        part: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Symbol> + ExactSizeIterator + Clone + '_ {
        match self.stored() {
            Either::Left(bytes) => Either::Left(bytes[part].iter().copied().map(Symbol::from)),
            Either::Right(wide) => Either::Right(wide[part].iter().copied()),
        }
    }

    /// Bytes that are equal for two parts of this text exactly if their symbols are.
    #[inline]
    pub fn key(&self, part: Range<usize>) -> &[u8] {
        match self.stored() {
            Either::Left(bytes) => &bytes[part],
            Either::Right(wide) => bytemuck::cast_slice(&wide[part]),
        }
    }

    /// How many symbols are equal from `a` and from `b` on.
    #[inline]
    pub fn matching_from(&self, a: usize, b: usize) -> usize {
        self.matching_within(a, b, self.len())
    }

    /// The same, but at most `most`.
    #[inline]
    pub fn matching_within(&self, a: usize, b: usize, most: usize) -> usize {
        let most = most.min(self.len() - a.max(b));
        let [a, b] = [a, b].map(|start| self.key(start..start + most));
        let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).take_while(|(a, b)| a == b).count();
        let bytes = 8 * words + a[8 * words..].iter().zip(&b[8 * words..]).take_while(|(a, b)| a == b).count();
        self.stored().either(|_| bytes, |_| bytes / size_of::<Symbol>())
    }

    /// How many symbols are equal just before `a` and just before `b`.
    #[inline]
    pub fn matching_before(&self, a: usize, b: usize) -> usize {
        let [a, b] = [a, b].map(|end| self.key(0..end));
        let words = a.as_rchunks::<8>().1.iter().rev().zip(b.as_rchunks::<8>().1.iter().rev());
        let equal = 8 * words.take_while(|(a, b)| a == b).count();
        let [a, b] = [a, b].map(|bytes| bytes[..bytes.len() - equal].iter().rev());
        let bytes = equal + a.zip(b).take_while(|(a, b)| a == b).count();
        self.stored().either(|_| bytes, |_| bytes / size_of::<Symbol>())
    }

    /// The lexicographic order of two parts.
    pub fn compare(&self, a: Range<usize>, b: Range<usize>) -> std::cmp::Ordering {
        match self.stored() {
            Either::Left(bytes) => bytes[a].cmp(&bytes[b]),
            Either::Right(wide) => wide[a].cmp(&wide[b]),
        }
    }

    /// Prefetches the symbols around `position`, which may be past the end.
    #[inline]
    pub fn prefetch(&self, position: usize) {
        self.stored().either(|bytes| prefetch_index(bytes, position), |wide| prefetch_index(wide, position));
    }

    #[inline]
    fn stored(&self) -> Either<&[u8], &[Symbol]> {
        match &self.shared.symbols {
            Symbols::Bytes(bytes) => Either::Left(bytes),
            Symbols::Wide(wide) => Either::Right(wide),
        }
    }

    /// The symbols of `part` as a text of their own.
    pub fn part(&self, part: Range<usize>) -> Self {
        match self.as_bytes() {
            _ if part == (0..self.len()) => self.clone(),
            Some(bytes) => self.no_longer(Self::from_bytes(&bytes[part])),
            None => self.no_longer(Self::new(self.symbols(part))),
        }
    }

    /// The concatenation of `parts`, which must not be longer than a text may be.
    pub fn joined(&self, parts: impl Iterator<Item = Range<usize>>) -> Self {
        self.no_longer(match self.as_bytes() {
            Some(bytes) => Self::from_vec(parts.map(|part| &bytes[part]).collect_vec().concat()),
            None => Self::new(parts.flat_map(|part| self.symbols(part))),
        })
    }

    /// A copy of the symbols, without the indexes or anything else that has been worked out about them.
    pub fn copied(&self) -> Self {
        self.no_longer(self.as_bytes().map_or_else(|| Self::new(self.iter()), Self::from_bytes))
    }

    /// The text read from right to left.
    pub fn reversed(&self) -> Self {
        self.no_longer(Self::new(self.iter().rev()))
    }

    fn no_longer(&self, other: Result<Self, TextTooLong>) -> Self {
        other.expect("it is no longer than this text").spelled_as(self.spelling)
    }

    /// The text as bytes, if every symbol is one.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.stored().left()
    }

    pub(crate) fn indexes(&self) -> &Indexes {
        &self.shared.indexes
    }

    /// The distinct symbols, ascending.
    pub fn alphabet(&self) -> &[Symbol] {
        self.shared.alphabet.get_or_init(|| match self.stored() {
            Either::Left(bytes) => {
                let mut occurs = [false; 256];
                bytes.iter().for_each(|&byte| occurs[usize::from(byte)] = true);
                (0..256).filter(|&symbol| occurs[symbol as usize]).collect()
            }
            Either::Right(wide) => {
                let mut distinct = rustc_hash::FxHashSet::default();
                wide.iter().for_each(|&symbol| _ = distinct.insert(symbol));
                distinct.into_iter().sorted_unstable().collect()
            }
        })
    }

    /// The positions of each distinct symbol, ascending, in the order of [`Text::alphabet`].
    pub fn positions_by_symbol(&self) -> Vec<Vec<u32>> {
        let alphabet = self.alphabet();
        let mut positions = vec![Vec::new(); alphabet.len()];
        for (position, symbol) in (0..).zip(self.iter()) {
            positions[alphabet.partition_point(|&other| other < symbol)].push(position);
        }
        positions
    }

    /// The SHA-256 of the bytes in hexadecimal. If any symbol exceeds 255, every symbol is
    /// hashed as four little-endian bytes.
    pub fn sha256(&self) -> String {
        self.shared.sha256.get_or_init(|| self.prefix_sha256s(&[self.len()]).swap_remove(0)).clone()
    }

    /// The same for the prefixes of these ascending lengths, in one pass.
    pub fn prefix_sha256s(&self, lengths: &[usize]) -> Vec<String> {
        let first_wide = self.stored().right().and_then(|wide| wide.iter().position(|&symbol| symbol > 255));
        let (mut hashers, mut bytes) = ([(); 2].map(|()| (Sha256::new(), 0)), Vec::new());
        let digest = |&length: &usize| {
            let is_wide = first_wide.is_some_and(|first| first < length);
            let (hasher, done) = &mut hashers[usize::from(is_wide)];
            for start in (std::mem::replace(done, length)..length).step_by(1 << 12) {
                let part = start..length.min(start + (1 << 12));
                bytes.clear();
                match self.as_bytes() {
                    Some(all) => bytes.extend_from_slice(&all[part]),
                    None if is_wide => bytes.extend(self.symbols(part).flat_map(Symbol::to_le_bytes)),
                    None => bytes.extend(self.symbols(part).map(|symbol| symbol as u8)),
                }
                hasher.update(&bytes);
            }
            hex::encode(hasher.clone().finalize())
        };
        lengths.iter().map(digest).collect()
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        (self.spelling, &self.shared.symbols) == (other.spelling, &other.shared.symbols)
    }
}

impl Eq for Text {}

impl std::fmt::Debug for Text {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "\"{}\"", self.spell(0..self.len(), usize::MAX))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::sample_texts;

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
        let alone = [0, 2, 3, 4].map(|length| text.part(0..length).sha256());
        assert_eq!(text.prefix_sha256s(&[0, 2, 3, 4]), alone);
    }

    #[test]
    fn takes_a_byte_per_symbol_if_that_is_enough() {
        let text = Text::new([0, 255, 256]).unwrap();
        assert_eq!([text.as_bytes(), text.part(0..2).as_bytes()], [None, Some(&[0, 255][..])]);
    }

    #[test]
    fn matches_count_whole_symbols() {
        for text in sample_texts().into_iter().chain(Text::new([256, 512, 256, 1 << 24, 256, 512, 1])) {
            for (a, b) in (0..=text.len()).cartesian_product(0..=text.len()) {
                let after = text.iter().skip(a).zip(text.iter().skip(b)).take_while(|(a, b)| a == b).count();
                let before = text.symbols(0..a).rev().zip(text.symbols(0..b).rev()).take_while(|(a, b)| a == b).count();
                assert_eq!((text.matching_from(a, b), text.matching_before(a, b)), (after, before));
            }
        }
    }
}
