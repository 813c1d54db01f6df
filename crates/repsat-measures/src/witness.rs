//! Objects that show how small a measure can be.

use repsat_base::{Cutoff, Stop};
use repsat_strings::{Symbol, Text};
use serde::{Deserialize, Serialize};

use crate::{LONGEST_TEXT_FOR_EVERY_METHOD, Part, Problem, to_program};

/// An attractor, a macro scheme or a grammar. Positions count from 0.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Witness {
    /// Positions, ascending.
    #[serde(rename = "positions")]
    Attractor(Vec<usize>),
    /// Phrases, from left to right.
    #[serde(rename = "phrases")]
    Scheme(Vec<Phrase>),
    /// Rules, which name earlier rules by index. The last derives the text.
    #[serde(rename = "rules")]
    Grammar(Vec<Rule>),
    /// Rules of any length, which name earlier ones by index. The last derives the text.
    #[serde(rename = "productions")]
    Productions(Vec<Vec<Part>>),
}

/// One phrase of a macro scheme.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "a phrase is {symbol} or {source, length}")]
#[non_exhaustive]
pub enum Phrase {
    /// One symbol, spelled out.
    Literal {
        /// Its value.
        symbol: Symbol,
    },
    /// A copy of another interval.
    Copy {
        /// Where that interval starts.
        source: usize,
        /// How many symbols are copied.
        length: usize,
    },
}

/// One rule of a grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "a rule is {symbol}, {left, right}, {repeat, times} or {cut, start, end}"
)]
#[non_exhaustive]
pub enum Rule {
    /// X → a.
    Terminal {
        /// The symbol a.
        symbol: Symbol,
    },
    /// X → YZ.
    Pair {
        /// The index of Y.
        left: usize,
        /// The index of Z.
        right: usize,
    },
    /// X → Yᵏ, in run-length grammars and collage systems.
    Run {
        /// The index of Y.
        repeat: usize,
        /// The exponent k, at least 2.
        times: usize,
    },
    /// X → a substring of Y, in collage systems only.
    Cut {
        /// The index of Y.
        cut: usize,
        /// Where in Y the substring starts.
        start: usize,
        /// Where it ends, after that.
        end: usize,
    },
}

/// Why a witness is not valid for a text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Flaw(pub(crate) String);

/// Why a check did not pass a witness.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Rejection {
    /// It is not valid.
    #[error(transparent)]
    Flaw(#[from] Flaw),
    /// A limit ended the check.
    #[error(transparent)]
    Cutoff(#[from] Cutoff),
}

impl Flaw {
    pub(crate) fn wrong_kind(expected: &str) -> Self {
        Self(format!("a witness for this measure lists {expected}"))
    }

    /// The flaw of a witness whose first wrong symbol is `spelled`, at `position`.
    pub(crate) fn wrong_symbol(text: &Text, position: usize, spelled: Symbol) -> Self {
        let [spelled, actual] = [spelled, text.at(position)].map(|symbol| text.spelling().symbol(symbol));
        Self(format!(
            "the first wrong symbol is at position {position}: \"{spelled}\", where the text has \"{actual}\""
        ))
    }

    pub(crate) fn out_of_reach(rule: usize) -> Self {
        Self(format!("rule {rule} cannot be reached from the last without passing through a cut"))
    }

    pub(crate) fn unless_within_limit(length: usize) -> Result<(), Self> {
        if length > LONGEST_TEXT_FOR_EVERY_METHOD {
            Err(Self(format!("it spells more than the limit of {LONGEST_TEXT_FOR_EVERY_METHOD} symbols")))
        } else {
            Ok(())
        }
    }
}

impl Phrase {
    /// How many symbols the phrase stands for.
    pub fn length(self) -> usize {
        match self {
            Self::Literal { .. } => 1,
            Self::Copy { length, .. } => length,
        }
    }
}

impl Rule {
    /// The indices of the rules on its right side.
    pub fn parts(self) -> impl DoubleEndedIterator<Item = usize> {
        let parts = match self {
            Self::Terminal { .. } => [None, None],
            Self::Pair { left, right } => [Some(left), Some(right)],
            Self::Run { repeat: part, .. } | Self::Cut { cut: part, .. } => [Some(part), None],
        };
        parts.into_iter().flatten()
    }
}

impl Witness {
    /// The number of positions, phrases or rules, or the total length of the productions. The size in a result can
    /// differ, since it is what the measure counts.
    pub fn size(&self) -> usize {
        match self {
            Self::Attractor(positions) => positions.len(),
            Self::Scheme(phrases) => phrases.len(),
            Self::Grammar(rules) => rules.len(),
            Self::Productions(productions) => productions.iter().map(Vec::len).sum(),
        }
    }

    /// Decides in near-linear time whether this is a valid witness of `problem` for `text`.
    #[doc(hidden)]
    pub fn check(&self, problem: impl Into<Problem>, text: &Text) -> Result<(), Flaw> {
        problem.into().definition().check(text, self, &Stop::default()).map_err(|rejection| match rejection {
            Rejection::Flaw(flaw) => flaw,
            Rejection::Cutoff(_) => unreachable!("there is no limit"),
        })
    }

    /// The text that a scheme or grammar spells, if it spells one of a permitted length.
    #[doc(hidden)]
    pub fn expand(&self) -> Option<Vec<Symbol>> {
        match self {
            Self::Attractor(_) => None,
            Self::Scheme(phrases) => crate::bms::expand(phrases).ok(),
            Self::Grammar(rules) => crate::grammar::expand(rules).ok(),
            Self::Productions(productions) => crate::grammar::expand(&to_program(productions).ok()?).ok(),
        }
    }

    /// The positions that a valid witness marks, ascending: those of an attractor, the starts of
    /// a scheme's phrases, or the starts of the leaves of a grammar's partial parse tree.
    #[doc(hidden)]
    pub fn marked_positions(&self) -> Vec<usize> {
        match self {
            Self::Attractor(positions) => positions.clone(),
            Self::Scheme(phrases) => {
                let advance = |end: &mut usize, phrase: &Phrase| Some(std::mem::replace(end, *end + phrase.length()));
                phrases.iter().scan(0, advance).collect()
            }
            Self::Grammar(_) | Self::Productions(_) => {
                let nodes = self.parse_tree().into_iter().flatten();
                nodes.filter(|node| node.children.is_none()).map(|leaf| leaf.start).collect()
            }
        }
    }
}
