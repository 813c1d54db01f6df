//! The parameters that a measure can have besides its text.

use repsat_strings::Symbol;
use serde::{Deserialize, Serialize};

/// What stands in a name between the measure and its separator.
const SPLIT_AT: &str = "-split-at-";
/// What stands in a name between the measure and its rule cost.
const RULE_COST: &str = "-rule-cost-";
/// With a higher cost, the shares would not fit their integers.
const HIGHEST_RULE_COST: usize = 100;

/// The parameters of all measures, as files name them. Each measure takes those that it has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Parameters {
    /// Only substrings of up to this length count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<usize>,
    /// This symbol stands between records, and is part of none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<Symbol>,
    /// Each rule costs this much more than its length.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule_cost: Option<usize>,
}

impl Parameters {
    /// The parameters of both together. Fails if they give different values for one.
    pub(crate) fn and(self, other: Self) -> Result<Self, String> {
        Ok(Self {
            max_length: either("the maximum length", self.max_length, other.max_length)?,
            separator: either("the separator", self.separator, other.separator)?,
            rule_cost: either("the rule cost", self.rule_cost, other.rule_cost)?,
        })
    }

    /// Fails if a value is out of range.
    pub(crate) fn validate(self) -> Result<(), String> {
        match self {
            Self { max_length: Some(0), .. } => Err("the maximum length must be at least 1".into()),
            Self { rule_cost: Some(cost), .. } if cost > HIGHEST_RULE_COST => {
                Err(format!("the rule cost must be at most {HIGHEST_RULE_COST}"))
            }
            _ => Ok(()),
        }
    }

    /// Leaves out a value that is the default, so that one problem has one name.
    pub(crate) fn without_defaults(self) -> Self {
        Self { rule_cost: self.rule_cost.filter(|&cost| cost > 0), ..self }
    }

    /// Splits these into sets that each have only one of the given parameters.
    pub(crate) fn each(self) -> impl Iterator<Item = Self> {
        let (Self { max_length, separator, rule_cost }, none) = (self, Self::default());
        [Self { max_length, ..none }, Self { separator, ..none }, Self { rule_cost, ..none }]
            .into_iter()
            .filter(move |&one| one != none)
    }

    /// The message for a parameter that is left over after a measure has taken its own.
    pub fn refusal(self) -> Option<&'static str> {
        let for_length = self.max_length.map(|_| "takes no maximum length; only attractors do");
        let for_separator = self.separator.map(|_| "takes no separator; only assembly does");
        for_length.or(for_separator).or(self.rule_cost.map(|_| "takes no rule cost; only cfg does"))
    }

    /// Whether an optimum with these parameters is never above the optimum with the `other` ones.
    pub(crate) fn ask_at_most(self, other: Self) -> bool {
        self.max_length.unwrap_or(usize::MAX) <= other.max_length.unwrap_or(usize::MAX)
            && (other.separator.is_none() || self.separator == other.separator)
            && self.rule_cost <= other.rule_cost
    }

    /// A measure's name with these parameters, as one word such as `4-attractor`.
    pub(crate) fn in_name(self, name: &str) -> String {
        let name = self.max_length.map_or(name.to_owned(), |length| format!("{length}-{name}"));
        let name = self.separator.map(|separator| format!("{name}{SPLIT_AT}{separator}")).unwrap_or(name);
        self.rule_cost.map(|cost| format!("{name}{RULE_COST}{cost}")).unwrap_or(name)
    }

    /// The reverse of `in_name`: the parameters in `word`, and the name that is left.
    pub(crate) fn from_name(word: &str) -> (Self, &str) {
        let limited = word.split_once('-').and_then(|(length, name)| Some((Some(length.parse().ok()?), name)));
        let (max_length, name) = limited.unwrap_or((None, word));
        let (name, rule_cost) = number_after(name, RULE_COST);
        let (name, separator) = number_after(name, SPLIT_AT);
        (Self { max_length, separator, rule_cost }, name)
    }

    /// A measure's symbol with these parameters, such as `γ_4`.
    pub(crate) fn in_symbol(self, symbol: &str) -> String {
        let subscript = self
            .max_length
            .or(self.rule_cost)
            .map(|number| number.to_string())
            .or(self.separator.map(|_| "joint".into()));
        subscript.map_or(symbol.to_owned(), |subscript| format!("{symbol}_{subscript}"))
    }
}

/// What comes before `infix` and the number after it, or else all of `name`.
fn number_after<'a, T: std::str::FromStr>(name: &'a str, infix: &str) -> (&'a str, Option<T>) {
    name.split_once(infix).and_then(|(name, number)| Some((name, Some(number.parse().ok()?)))).unwrap_or((name, None))
}

fn either<T: PartialEq + std::fmt::Display>(name: &str, a: Option<T>, b: Option<T>) -> Result<Option<T>, String> {
    match (a, b) {
        (Some(a), Some(b)) if a != b => Err(format!("cannot have {name} {b}")),
        (a, b) => Ok(a.or(b)),
    }
}
