//! A measure with its parameters.

use std::fmt;
use std::str::FromStr;

use repsat_strings::Symbol;
use serde::{Deserialize, Serialize};

use crate::definition::Definition;
use crate::{Encoding, Facts, Measure, Parameters, Unbuilt, Witness};

/// What is minimised: a measure, with values for only those parameters that it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Problem {
    measure: Measure,
    #[serde(flatten)]
    parameters: Parameters,
}

#[derive(Deserialize)]
struct Unchecked {
    measure: Measure,
    #[serde(flatten)]
    parameters: Parameters,
}

impl Problem {
    /// Fails if `parameters` include one that `measure` does not have, or a value that is out of range.
    pub fn new(measure: Measure, parameters: Parameters) -> Result<Self, String> {
        parameters.validate()?;
        let mut left = parameters;
        measure.definition().take_parameters(&mut left);
        let parameters = parameters.without_defaults();
        left.refusal().map_or(Ok(Self { measure, parameters }), |refusal| Err(format!("{measure} {refusal}")))
    }

    /// The same with further `parameters`.
    pub fn with(self, parameters: Parameters) -> Result<Self, String> {
        Self::new(self.measure, self.parameters.and(parameters).map_err(|conflict| format!("{self} {conflict}"))?)
    }

    /// The same with `max_length`, if one is given.
    pub fn up_to(self, max_length: Option<usize>) -> Result<Self, String> {
        self.with(Parameters { max_length, ..Parameters::default() })
    }

    /// The same for a text that has `separator` between its records. Most measures treat that as an ordinary symbol,
    /// and stay as they are.
    pub fn for_records(self, separator: Option<Symbol>) -> Result<Self, String> {
        let parameters = Parameters { separator, ..Parameters::default() };
        if Self::new(self.measure, parameters).is_ok() { self.with(parameters) } else { Ok(self) }
    }

    /// Gives each of `problems` those of `parameters` that it takes. Fails if no problem takes one of them.
    pub fn each_with(problems: &[Self], parameters: Parameters) -> Result<Vec<Self>, String> {
        parameters.each().try_fold(problems.to_vec(), |problems, parameter| {
            let given: Vec<_> = problems.iter().map(|problem| problem.with(parameter)).collect();
            if given.iter().all(Result::is_err) {
                return given.into_iter().collect();
            }
            Ok(given.into_iter().zip(problems).map(|(given, problem)| given.unwrap_or(problem)).collect())
        })
    }

    /// The measure without its parameters.
    pub fn measure(self) -> Measure {
        self.measure
    }

    /// The parameters that were given.
    pub fn parameters(self) -> Parameters {
        self.parameters
    }

    /// The length of the longest substrings that count.
    pub fn max_length(self) -> Option<usize> {
        self.parameters.max_length
    }

    pub(crate) fn definition(mut self) -> Box<dyn Definition> {
        let mut definition = self.measure.definition();
        definition.take_parameters(&mut self.parameters);
        definition
    }

    /// What may be assumed of it.
    pub fn facts(self) -> Facts {
        self.definition().facts()
    }

    /// What it counts in `witness`. That may take a pass over the witness.
    pub fn size_of(self, witness: &Witness) -> usize {
        self.definition().size(witness)
    }

    /// Whether it can be bounded on a text of `n` symbols, which may have to be repetitive.
    pub fn takes_length(self, n: usize) -> bool {
        n <= crate::LONGEST_TEXT_FOR_EVERY_METHOD || self.definition().takes_run_index()
    }

    /// Fails unless it can be written in `encoding`.
    pub fn ensure_encoding(self, encoding: Encoding) -> Result<(), Unbuilt> {
        let exists = encoding != Encoding::Paper || self.facts().has_paper_encoding;
        if exists { Ok(()) } else { Err(Unbuilt::NoPaperEncoding(self.measure)) }
    }

    /// Whether its optimum is at most that of `other` on every text.
    pub fn is_at_most(self, other: Self) -> bool {
        self.measure.is_at_most(other.measure) && self.parameters.ask_at_most(other.parameters)
    }

    /// The symbol in the literature, such as `γ` or `γ_4`.
    pub fn symbol(self) -> String {
        self.parameters.in_symbol(self.measure.symbol())
    }
}

impl From<Measure> for Problem {
    fn from(measure: Measure) -> Self {
        Self { measure, parameters: Parameters::default() }
    }
}

impl TryFrom<Unchecked> for Problem {
    type Error = String;

    fn try_from(Unchecked { measure, parameters }: Unchecked) -> Result<Self, String> {
        Self::new(measure, parameters)
    }
}

/// As the literature writes it: `attractor`, or `4-attractor`.
impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.parameters.in_name(self.measure.name()))
    }
}

impl FromStr for Problem {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let (parameters, name) = Parameters::from_name(name);
        Self::new(name.parse()?, parameters)
    }
}
