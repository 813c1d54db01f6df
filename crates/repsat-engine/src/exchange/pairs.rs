//! Schemes as pairs of little-endian integers: a source and a length, or a symbol and a mark.

use repsat_measures::Phrase;
use repsat_strings::MAX_TEXT_LENGTH;

/// The widths that the integers of an LZ77 file can have, in bytes. The first is written by default.
pub(super) const WIDTHS: [usize; 3] = [8, 5, 4];

#[derive(Clone, Copy)]
pub(super) struct Pairs {
    width: usize,
    /// What a literal has in place of a length.
    literal_mark: u64,
    copies_only_from_the_left: bool,
}

impl Pairs {
    pub const LZRR: Self = Self { width: 8, literal_mark: u64::MAX, copies_only_from_the_left: false };

    pub fn lz77(width: Option<usize>) -> Self {
        Self { width: width.unwrap_or(WIDTHS[0]), literal_mark: 0, copies_only_from_the_left: true }
    }

    pub fn read(self, bytes: &[u8]) -> Result<Vec<Phrase>, String> {
        let (phrases, pair_bytes) = (self.phrases(bytes).collect::<Result<_, _>>()?, 2 * self.width);
        if bytes.len().is_multiple_of(pair_bytes) {
            Ok(phrases)
        } else {
            Err(format!("it is cut off: its {} bytes are no whole number of pairs of {pair_bytes}", bytes.len()))
        }
    }

    /// How many copies end within a text of `n` symbols, and how many come before the first pair that makes no sense.
    /// At a wrong width, symbols can pass for lengths, but such copies soon run past the end.
    pub fn sensible_copies(self, bytes: &[u8], n: usize) -> (usize, usize) {
        let (mut end, mut within, mut all) = (0, 0, 0);
        for phrase in self.phrases(bytes).map_while(Result::ok) {
            end += phrase.length();
            if matches!(phrase, Phrase::Copy { .. }) {
                (within, all) = (within + usize::from(end <= n), all + 1);
            }
        }
        (within, all)
    }

    fn phrases(self, bytes: &[u8]) -> impl Iterator<Item = Result<Phrase, String>> {
        let integer = |bytes: &[u8]| bytes.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte));
        let mut start = 0;
        bytes.chunks_exact(2 * self.width).enumerate().map(move |(number, pair)| {
            let (first, second) = (integer(&pair[..self.width]), integer(&pair[self.width..]));
            let phrase = match u32::try_from(first) {
                Ok(symbol) if second == self.literal_mark => Phrase::Literal { symbol },
                Ok(source) if (1..=MAX_TEXT_LENGTH as u64).contains(&second) => {
                    Phrase::Copy { source: source as usize, length: second as usize }
                }
                _ => {
                    return Err(format!("pair {number} is ({first}, {second}), which is neither a literal nor a copy"));
                }
            };
            self.ensure_direction(phrase, start)?;
            start += phrase.length();
            Ok(phrase)
        })
    }

    pub fn write(self, phrases: &[Phrase]) -> Result<Vec<u8>, String> {
        let (mut bytes, mut start) = (Vec::with_capacity(2 * self.width * phrases.len()), 0);
        for &phrase in phrases {
            self.ensure_direction(phrase, start).map_err(|cause| cause + "; lzrr can hold that")?;
            start += phrase.length();
            let pair = match phrase {
                Phrase::Literal { symbol } => [symbol.into(), self.literal_mark],
                Phrase::Copy { source, length } => [source as u64, length as u64],
                _ => unreachable!("every kind of phrase is written"),
            };
            pair.iter().for_each(|integer| bytes.extend(&integer.to_le_bytes()[..self.width]));
        }
        Ok(bytes)
    }

    fn ensure_direction(self, phrase: Phrase, start: usize) -> Result<(), String> {
        match phrase {
            Phrase::Copy { source, .. } if self.copies_only_from_the_left && source >= start => {
                Err(format!("the phrase at {start} copies from {source}, which is not to its left"))
            }
            _ => Ok(()),
        }
    }
}
