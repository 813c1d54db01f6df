//! What tables, studies and searches can ask of a text.

use std::fmt;

use repsat_base::{Cutoff, Stop};
use repsat_engine::{Error, ErrorKind};
use repsat_measures::{Parameters, Problem};
use repsat_strings::Text;
use serde::{Deserialize, Serialize};

use crate::exact;

/// A measure, or one of the polynomial-time quantities that measures are compared with. In files, both are named in
/// the field `measure`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub enum Quantity {
    /// δ.
    Delta,
    /// One that is NP-hard.
    Measure(Problem),
    /// z, the number of LZ77 phrases.
    Phrases,
    /// z_e, the number of phrases of greedy LZ-End.
    EndPhrases,
    /// r, the number of BWT runs.
    Runs,
    /// χ, the size of a smallest suffixient set.
    Suffixient,
    /// v, the number of phrases of the lex-parse.
    LexPhrases,
    /// e, the number of edges of the CDAWG.
    CdawgEdges,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    measure: String,
    #[serde(flatten)]
    parameters: Parameters,
}

impl From<Quantity> for Stored {
    fn from(quantity: Quantity) -> Self {
        Self { measure: quantity.name(), parameters: quantity.parameters() }
    }
}

impl TryFrom<Stored> for Quantity {
    type Error = String;

    fn try_from(Stored { measure, parameters }: Stored) -> Result<Self, String> {
        match measure.parse()? {
            Self::Measure(problem) => problem.with(parameters).map(Self::Measure),
            counted => Ok(counted),
        }
    }
}

impl std::str::FromStr for Quantity {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "delta" | "δ" => Ok(Self::Delta),
            "z" => Ok(Self::Phrases),
            "z_e" | "ze" => Ok(Self::EndPhrases),
            "r" => Ok(Self::Runs),
            "chi" | "χ" => Ok(Self::Suffixient),
            "v" => Ok(Self::LexPhrases),
            "e" => Ok(Self::CdawgEdges),
            _ => name
                .parse()
                .map(Self::Measure)
                .map_err(|unknown| format!("{unknown}, and here also delta, z, z_e, r, chi, v and e")),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Measure(measure) => return measure.fmt(formatter),
            Self::Delta => "delta",
            Self::Phrases => "z",
            Self::EndPhrases => "z_e",
            Self::Runs => "r",
            Self::Suffixient => "chi",
            Self::LexPhrases => "v",
            Self::CdawgEdges => "e",
        })
    }
}

/// A numerator and a denominator. They are divided only once, at the end, so that equal fractions give equal floats.
pub(crate) type Fraction = (f64, f64);

impl Quantity {
    /// The symbol in the literature, such as `δ` or `g_rl`.
    pub fn symbol(self) -> String {
        match self {
            Self::Measure(measure) => measure.symbol(),
            Self::Delta => "δ".into(),
            Self::Suffixient => "χ".into(),
            _ => self.to_string(),
        }
    }

    /// The measure, if it is one that is searched for.
    pub fn problem(self) -> Option<Problem> {
        if let Self::Measure(problem) = self { Some(problem) } else { None }
    }

    /// What files call it, without its parameter.
    pub fn name(self) -> String {
        self.problem().map_or(self.to_string(), |problem| problem.measure().to_string())
    }

    /// Those of a measure.
    pub fn parameters(self) -> Parameters {
        self.problem().map(Problem::parameters).unwrap_or_default()
    }

    /// Gives each of `parameters` to those of `quantities` that take it. Fails if none does.
    pub fn give_among<'a>(
        quantities: impl Iterator<Item = &'a mut Self>,
        parameters: Parameters,
    ) -> Result<(), String> {
        let (places, problems): (Vec<_>, Vec<_>) =
            quantities.filter_map(|quantity| quantity.problem().map(|problem| (quantity, problem))).unzip();
        if let Some(refusal) = parameters.refusal().filter(|_| problems.is_empty()) {
            return Err(format!("a quantity such as z {refusal}"));
        }
        let given = Problem::each_with(&problems, parameters)?;
        places.into_iter().zip(given).for_each(|(place, given)| *place = Self::Measure(given));
        Ok(())
    }

    /// Whether renaming the symbols can change it.
    pub fn depends_on_order(self) -> bool {
        matches!(self, Self::Runs | Self::LexPhrases)
    }

    pub(crate) fn of(self, text: &Text, stop: &Stop) -> Result<Fraction, Error> {
        let whole = |count: usize| (count as u64, 1);
        let (numerator, denominator) = match self {
            Self::Measure(measure) => exact::optimum(text.clone(), measure, stop)?
                .map(|witness| whole(measure.size_of(&witness)))
                .map_err(|_| Cutoff::Stopped),
            Self::Delta => text.delta(stop),
            Self::Phrases => text.lz77_phrases(stop).map(whole),
            Self::EndPhrases => text.lz_end_phrases(stop).map(whole),
            Self::Runs => text.bwt_runs(stop).map(whole),
            Self::Suffixient => text.suffixient_size(stop).map(whole),
            Self::LexPhrases => text.lex_phrases(stop).map(whole),
            Self::CdawgEdges => text.cdawg_edges(stop).map(whole),
        }
        .map_err(|_| Error::new(ErrorKind::Interrupted, "a string was not settled within the limits"))?;
        Ok((numerator as f64, denominator as f64))
    }
}
