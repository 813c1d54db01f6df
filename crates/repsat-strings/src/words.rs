//! Families of highly repetitive words.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::{Symbol, Text};

/// Making a word takes far more memory than reading a text of its length.
const MAX_WORD_LENGTH: usize = 1 << 28;

/// With a higher index, only a morphism that hardly grows would stay within the length limit.
const MAX_INDEX: u32 = 1000;

/// The name and definition of each built-in family. A definition that is not a morphism is only shown, never parsed.
pub const WORD_FAMILIES: [(&str, &str); 9] = [
    ("fibonacci", "a=ab,b=a"),
    ("thue-morse", "a=ab,b=ba"),
    ("period-doubling", "a=ab,b=aa"),
    ("tribonacci", "a=ab,b=ac,c=a"),
    ("vtm", "a=abc,b=ac,c=b"),
    ("paperfolding4", "d=db,b=cb,c=da,a=ca"),
    ("paperfold", "letter i (from 1) is 1 if the odd part of i is 1 mod 4, else 0; word k has 2^(k+1) letters"),
    ("power2", "letter i (from 1) is b if i is a power of two, else a; word k has 2^k letters"),
    ("kolakoski", "the Kolakoski word without its first letter, with 1 = a and 2 = b; word k has 2^k letters"),
];

/// One member of a family, such as `fibonacci:5` or `a=ab,b=a:5`, or without an index the infinite
/// word that the members are prefixes of. A coding may follow the family, as in `vtm/a=0,b=1,c=0:5`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Word {
    family: Family,
    /// The letters that are replaced once the word is made, with their replacements.
    coding: BTreeMap<Symbol, Symbol>,
    index: Option<u32>,
}

/// Why a word cannot be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum WordError {
    #[error("the index after the colon must be a whole number up to {MAX_INDEX}, as in fibonacci:10")]
    BadIndex,
    #[error("unknown word family; give a morphism such as a=ab,b=a, or one of {}", WORD_FAMILIES.map(|(name, _)| name).join(", "))]
    UnknownFamily,
    #[error("a morphism gives each of its letters one image that is not empty, as in a=ab,b=a; {0:?} breaks that")]
    BadMorphism(String),
    #[error("a coding gives letters of the word one new letter each, as in tribonacci/a=0,b=1,c=0; {0:?} breaks that")]
    BadCoding(String),
    #[error("give an index, as in fibonacci:10, or a length with --prefix")]
    Endless,
    #[error(
        "the morphism has no infinite word, as its first letter's image does not extend that letter; give an index"
    )]
    NoFixedPoint,
    #[error("the word is longer than the limit of {MAX_WORD_LENGTH} symbols")]
    TooLong,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Family {
    Morphic(Morphism),
    Paperfold,
    PowersOfTwo,
    Kolakoski,
}

/// Word k is the morphism applied k times to its first letter.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Morphism {
    first: Symbol,
    images: BTreeMap<Symbol, Vec<Symbol>>,
}

impl FromStr for Word {
    type Err = WordError;

    fn from_str(description: &str) -> Result<Self, WordError> {
        let (name, index) =
            description.rsplit_once(':').map_or((description, None), |(name, index)| (name, Some(index)));
        // A slash may also be a letter, so it begins a coding only if the whole name is not a valid morphism.
        let (family, coding) = match (name.parse::<Family>(), name.rsplit_once('/')) {
            (Err(_), Some((family, coding))) => {
                let family: Family = family.parse()?;
                let coding = family.parse_coding(coding)?;
                (family, coding)
            }
            (family, _) => (family?, BTreeMap::new()),
        };
        let parse_index =
            |index: &str| index.parse().ok().filter(|&index| index <= MAX_INDEX).ok_or(WordError::BadIndex);
        Ok(Self { family, coding, index: index.map(parse_index).transpose()? })
    }
}

impl FromStr for Family {
    type Err = WordError;

    fn from_str(name: &str) -> Result<Self, WordError> {
        Ok(match name {
            "paperfold" | "paperfolding" => Self::Paperfold,
            "power2" => Self::PowersOfTwo,
            "kolakoski" => Self::Kolakoski,
            _ if name.contains('=') => Self::Morphic(name.parse()?),
            _ => Self::Morphic(
                WORD_FAMILIES.iter().find(|(known, _)| *known == name).ok_or(WordError::UnknownFamily)?.1.parse()?,
            ),
        })
    }
}

impl Family {
    fn has_letter(&self, letter: char) -> bool {
        match self {
            Self::Morphic(morphism) => morphism.images.contains_key(&letter.into()),
            Self::Paperfold => "01".contains(letter),
            Self::PowersOfTwo | Self::Kolakoski => "ab".contains(letter),
        }
    }

    fn parse_coding(&self, definition: &str) -> Result<BTreeMap<Symbol, Symbol>, WordError> {
        let mut coding = BTreeMap::new();
        for part in definition.split(',') {
            match Vec::from_iter(part.chars().filter(|letter| !letter.is_whitespace()))[..] {
                [letter, '=', image] if self.has_letter(letter) && !coding.contains_key(&letter.into()) => {
                    coding.insert(letter.into(), image.into());
                }
                _ => return Err(WordError::BadCoding(part.to_owned())),
            }
        }
        Ok(coding)
    }
}

impl FromStr for Morphism {
    type Err = WordError;

    fn from_str(definition: &str) -> Result<Self, WordError> {
        let mut first = None;
        let mut images = BTreeMap::new();
        for part in definition.split(',') {
            let spelled: Vec<Symbol> =
                part.chars().filter(|letter| !letter.is_whitespace()).map(Symbol::from).collect();
            match spelled.as_slice() {
                &[letter, equals, ref image @ ..]
                    if equals == Symbol::from('=') && !image.is_empty() && !images.contains_key(&letter) =>
                {
                    first.get_or_insert(letter);
                    images.insert(letter, image.to_vec());
                }
                _ => return Err(WordError::BadMorphism(part.to_owned())),
            }
        }
        match images.values().flatten().find(|letter| !images.contains_key(letter)) {
            Some(&undefined) => Err(WordError::BadMorphism(char::from_u32(undefined).into_iter().collect())),
            None => Ok(Self { first: first.expect("splitting gives at least one part"), images }),
        }
    }
}

impl Word {
    /// The most memory that making a word takes.
    pub const BYTES_PER_SYMBOL: u64 = 8;

    /// The length of [`Word::text`].
    pub fn length_within(&self, limit: Option<usize>) -> Result<usize, WordError> {
        let length =
            self.index.map(|index| self.length(index)).into_iter().chain(limit).min().ok_or(WordError::Endless)?;
        if length > MAX_WORD_LENGTH { Err(WordError::TooLong) } else { Ok(length) }
    }

    /// The word, or its first `limit` symbols if it is longer.
    pub fn text(&self, limit: Option<usize>) -> Result<Text, WordError> {
        let length = self.length_within(limit)?;
        let letters = |rule: fn(usize) -> u8| (1..=length).map(|i| rule(i).into()).collect();
        let symbols: Vec<Symbol> = match (&self.family, self.index) {
            (Family::Morphic(morphism), Some(index)) => morphism.iterate(index, length),
            (Family::Morphic(morphism), None) => morphism.fixed_point(length)?,
            (Family::Paperfold, _) => letters(|i| if (i >> i.trailing_zeros()) % 4 == 1 { b'1' } else { b'0' }),
            (Family::PowersOfTwo, _) => letters(|i| if i.is_power_of_two() { b'b' } else { b'a' }),
            (Family::Kolakoski, _) => kolakoski(length),
        };
        Text::new(symbols.into_iter().map(|letter| *self.coding.get(&letter).unwrap_or(&letter)))
            .map_err(|_| WordError::TooLong)
    }

    fn length(&self, index: u32) -> usize {
        match &self.family {
            Family::Morphic(morphism) => morphism.length(index),
            Family::Paperfold => 2_usize.saturating_pow(index + 1),
            Family::PowersOfTwo | Family::Kolakoski => 2_usize.saturating_pow(index),
        }
    }
}

impl Morphism {
    fn length(&self, index: u32) -> usize {
        let mut lengths: BTreeMap<Symbol, usize> = self.images.keys().map(|&letter| (letter, 1)).collect();
        for _ in 0..index {
            let length = |image: &[Symbol]| image.iter().map(|letter| lengths[letter]).fold(0, usize::saturating_add);
            lengths = self.images.iter().map(|(&letter, image)| (letter, length(image))).collect();
        }
        lengths[&self.first]
    }

    /// The first `length` letters of word `index`. No image is empty, so they depend only on the first `length`
    /// letters of the word before.
    fn iterate(&self, index: u32, length: usize) -> Vec<Symbol> {
        let apply =
            |word: Vec<Symbol>, _| word.iter().flat_map(|letter| &self.images[letter]).copied().take(length).collect();
        (0..index).fold(vec![self.first; length.min(1)], apply)
    }

    fn fixed_point(&self, length: usize) -> Result<Vec<Symbol>, WordError> {
        let mut word = self.images[&self.first].clone();
        if word.len() < 2 || word[0] != self.first {
            return Err(WordError::NoFixedPoint);
        }
        for read in 1.. {
            if word.len() >= length {
                break;
            }
            word.extend(&self.images[&word[read]]);
        }
        word.truncate(length);
        Ok(word)
    }
}

/// Letter i gives the length of run i, and the runs are of b and a in turn.
fn kolakoski(length: usize) -> Vec<Symbol> {
    let [a, b] = [b'a', b'b'].map(Symbol::from);
    let mut word = vec![b, b];
    for run in 1..length {
        if word.len() < length {
            word.extend(std::iter::repeat_n([b, a][run % 2], if word[run] == a { 1 } else { 2 }));
        }
    }
    word.truncate(length);
    word
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spell(description: &str, limit: Option<usize>) -> Result<String, WordError> {
        Ok(description.parse::<Word>()?.text(limit)?.iter().map(|symbol| char::from_u32(symbol).unwrap()).collect())
    }

    #[test]
    fn indices_are_those_of_the_paper() {
        for (description, word) in [
            ("fibonacci:0", "a"),
            ("fibonacci:5", "abaababaabaab"),
            ("period-doubling:3", "abaaabab"),
            ("thue-morse:3", "abbabaab"),
            ("paperfold:0", "11"),
            ("paperfold:2", "11011001"),
            ("kolakoski:3", "bbaababb"),
            ("power2:3", "bbabaaab"),
            ("x = yx, y = é, é = x:3", "xéyx"),
        ] {
            assert_eq!(spell(description, None).unwrap(), word, "{description}");
        }
    }

    #[test]
    fn a_length_gives_a_prefix_of_the_members() {
        for (name, _) in WORD_FAMILIES {
            let member = spell(&format!("{name}:8"), None).unwrap();
            for length in [0, 1, 2, 50] {
                assert_eq!(spell(name, Some(length)).unwrap(), member[..length]);
                assert_eq!(spell(&format!("{name}:900"), Some(length)).unwrap(), member[..length]);
            }
        }
    }

    #[test]
    fn a_coding_replaces_letters_all_at_once() {
        let rudin_shapiro = (0..64_u32).map(|i| if (i & i >> 1).count_ones() % 2 == 0 { '+' } else { '-' });
        assert_eq!(spell("a=ab,b=ac,c=db,d=dc/a=+,b=+,c=-,d=-:6", None), Ok(rudin_shapiro.collect()));
        assert_eq!(spell("paperfolding4/d=1,b=1,c=0,a=0", Some(99)), spell("paperfold", Some(99)));
        assert_eq!(spell("fibonacci/a=b,b=a:3", None).unwrap(), "babba");
        assert_eq!(spell("paperfold/0=é:1", None).unwrap(), "11é1");
        assert_eq!(spell("a=a/,/=a:2", None).unwrap(), "a/a");
        for (coding, culprit) in [("a=01", "a=01"), ("a=0,c=1", "c=1"), ("a=0,a=1", "a=1"), ("", "")] {
            assert_eq!(spell(&format!("fibonacci/{coding}:3"), None), Err(WordError::BadCoding(culprit.into())));
        }
    }

    #[test]
    fn refuses_what_it_cannot_make() {
        assert_eq!(spell("fibonacci", None), Err(WordError::Endless));
        assert_eq!(spell("fibonacci:-1", None), Err(WordError::BadIndex));
        assert_eq!(spell("fib:3", None), Err(WordError::UnknownFamily));
        assert_eq!(spell("thue-morse:900", None), Err(WordError::TooLong));
        assert_eq!(spell("a=ba,b=a", Some(5)), Err(WordError::NoFixedPoint));
        for (morphism, culprit) in [("a=ab:1", "b"), ("a=,b=a:1", "a="), ("a=a,a=aa:1", "a=aa"), ("ab=a:1", "ab=a")] {
            assert_eq!(spell(morphism, None), Err(WordError::BadMorphism(culprit.into())));
        }
    }
}
