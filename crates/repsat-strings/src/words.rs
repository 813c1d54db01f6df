//! Families of highly repetitive words.

use std::str::FromStr;

use crate::{MAX_TEXT_LENGTH, Text};

/// One member of a family, such as `fibonacci:5`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Word {
    family: Family,
    index: u32,
}

/// Why a word cannot be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum WordError {
    /// The description is not `FAMILY:INDEX`.
    #[error("a word is written FAMILY:INDEX, such as fibonacci:10")]
    Syntax,
    /// No family has this name.
    #[error("unknown word family {0:?}; the families are {names}", names = family_names())]
    UnknownFamily(String),
    /// The word is longer than any text may be.
    #[error("the word is longer than the limit of {MAX_TEXT_LENGTH} symbols")]
    TooLong,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Family {
    /// The images of `a` and `b`. Word k is the morphism applied k times to `a`.
    Morphic([&'static str; 2]),
    /// Word k is the first 2^(k+1) letters of the regular paperfolding sequence.
    Paperfold,
}

const FAMILIES: [(&str, Family); 4] = [
    ("fibonacci", Family::Morphic(["ab", "a"])),
    ("thue-morse", Family::Morphic(["ab", "ba"])),
    ("period-doubling", Family::Morphic(["ab", "aa"])),
    ("paperfold", Family::Paperfold),
];

fn family_names() -> String {
    FAMILIES.map(|(name, _)| name).join(", ")
}

impl FromStr for Word {
    type Err = WordError;

    fn from_str(description: &str) -> Result<Self, WordError> {
        let (name, index) = description.split_once(':').ok_or(WordError::Syntax)?;
        let known = FAMILIES.iter().find(|(known, _)| *known == name);
        let &(_, family) = known.ok_or_else(|| WordError::UnknownFamily(name.to_owned()))?;
        Ok(Self { family, index: index.parse().map_err(|_| WordError::Syntax)? })
    }
}

impl Word {
    /// The word's symbols.
    pub fn text(&self) -> Result<Text, WordError> {
        let length = self.length().ok_or(WordError::TooLong)?;
        let letters: Vec<u8> = match self.family {
            Family::Morphic(images) => (0..self.index).fold(vec![b'a'], |word, _| {
                word.iter().flat_map(|letter| images[usize::from(letter - b'a')].bytes()).collect()
            }),
            Family::Paperfold => (1..=length)
                .map(|i| if (i >> i.trailing_zeros()) % 4 == 1 { b'1' } else { b'0' })
                .collect(),
        };
        Text::from_bytes(&letters).map_err(|_| WordError::TooLong)
    }

    /// The length, if it is within the limit.
    fn length(&self) -> Option<usize> {
        let mut lengths = [if self.family == Family::Paperfold { 2 } else { 1 }; 2];
        for _ in 0..self.index {
            lengths = match self.family {
                Family::Morphic(images) => images.map(|image| {
                    image.bytes().map(|letter| lengths[usize::from(letter - b'a')]).sum()
                }),
                Family::Paperfold => lengths.map(|length| 2 * length),
            };
            if lengths[0] > MAX_TEXT_LENGTH {
                return None;
            }
        }
        Some(lengths[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spell(description: &str) -> Result<String, WordError> {
        Ok(String::from_utf8(description.parse::<Word>()?.text()?.to_bytes().unwrap()).unwrap())
    }

    #[test]
    fn indices_are_those_of_the_paper() {
        assert_eq!(spell("fibonacci:0").unwrap(), "a");
        assert_eq!(spell("fibonacci:5").unwrap(), "abaababaabaab");
        assert_eq!(spell("period-doubling:3").unwrap(), "abaaabab");
        assert_eq!(spell("thue-morse:3").unwrap(), "abbabaab");
        assert_eq!(spell("paperfold:0").unwrap(), "11");
        assert_eq!(spell("paperfold:2").unwrap(), "11011001");
    }

    #[test]
    fn refuses_what_it_cannot_make() {
        assert_eq!(spell("fibonacci"), Err(WordError::Syntax));
        assert_eq!(spell("fibonacci:-1"), Err(WordError::Syntax));
        assert_eq!(spell("fib:3"), Err(WordError::UnknownFamily("fib".into())));
        assert_eq!(spell("thue-morse:4000000000"), Err(WordError::TooLong));
    }
}
