//! The files of other compressors. `docs/compressors.md` specifies them.

mod json;
mod pairs;
mod re_pair;
mod reading;
mod writing;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use itertools::Itertools;
pub use reading::import_witness;
use repsat_measures::{Measure, Problem};
pub use writing::export_witness;

/// How another tool stores a grammar or a scheme.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum WitnessFormat {
    /// The files `BASE.R` and `BASE.C` of Navarro's Re-Pair.
    RePair,
    /// The same two files of BigRePair, which have no table of symbols.
    BigRePair,
    /// Pairs of a source and a length, where the source lies to the left.
    Lz77 {
        /// The bytes of an integer: 4, 5 or 8. If it is `None`, reading tries each width, and writing uses 8.
        width: Option<usize>,
    },
    /// The pairs of LZRR, whose sources may lie on either side.
    Lzrr,
    /// Rules of any length, as JSON.
    Json,
}

impl WitnessFormat {
    const ALL: [Self; 5] = [Self::RePair, Self::BigRePair, Self::Lz77 { width: None }, Self::Lzrr, Self::Json];

    fn name(self) -> &'static str {
        match self {
            Self::RePair => "repair",
            Self::BigRePair => "bigrepair",
            Self::Lz77 { .. } => "lz77",
            Self::Lzrr => "lzrr",
            Self::Json => "json",
        }
    }

    /// The measure whose witnesses it holds.
    fn problem(self) -> Problem {
        match self {
            Self::RePair | Self::BigRePair | Self::Json => Measure::Slp.into(),
            Self::Lz77 { .. } | Self::Lzrr => Measure::Bms.into(),
        }
    }

    /// The same format with `width`, if one is given. Fails if the format takes no width, or not this one.
    #[doc(hidden)]
    pub fn with_width(self, width: Option<usize>) -> Result<Self, String> {
        match self {
            Self::Lz77 { width: own } => match width.or(own) {
                Some(width) if !pairs::WIDTHS.contains(&width) => {
                    Err(format!("a width is 4, 5 or 8 bytes, not {width}"))
                }
                width => Ok(Self::Lz77 { width }),
            },
            _ if width.is_some() => Err(format!("{self} takes no width; only lz77 does")),
            _ => Ok(self),
        }
    }

    /// The files that `path` stands for.
    #[doc(hidden)]
    pub fn files(self, path: &Path) -> Vec<PathBuf> {
        match self {
            Self::RePair | Self::BigRePair => ["R", "C"].map(|ending| path.with_added_extension(ending)).into(),
            _ => vec![path.to_owned()],
        }
    }
}

impl fmt::Display for WitnessFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lz77 { width: Some(width) } => write!(formatter, "lz77 of width {width}"),
            _ => formatter.pad(self.name()),
        }
    }
}

impl FromStr for WitnessFormat {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("unknown format {name:?}; the formats are {}", Self::ALL.iter().join(", ")))
    }
}
