//! The list of measures.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::definition::Definition;

/// Declares [`Measure`] from one line per measure: its definition, and the nearest measures that are never below it.
macro_rules! measures {
    ($($(#[$doc:meta])* $variant:ident => $definition:expr, at most [$($larger:ident),*],)*) => {
        /// A measure of how repetitive a string is.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(into = "&'static str", try_from = "String")]
        #[non_exhaustive]
        pub enum Measure {
            $($(#[$doc])* $variant,)*
        }

        impl Measure {
            /// Every measure. Later releases may list more.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            pub(crate) fn definition(self) -> Box<dyn Definition> {
                match self {
                    $(Self::$variant => Box::new($definition),)*
                }
            }

            fn next_larger(self) -> &'static [Self] {
                match self {
                    $(Self::$variant => &[$(Self::$larger),*],)*
                }
            }
        }
    };
}

measures! {
    /// γ: the fewest positions such that every substring has an occurrence that contains one.
    Attractor => crate::attractor::Attractor::default(), at most [Bms],
    /// b: the fewest phrases, each a literal or a copy from anywhere, with no cycle of references.
    Bms => crate::bms::Bms, at most [Collage, LzEnd],
    /// g: the fewest rules X → a or X → YZ that derive the text.
    Slp => crate::slp::Slp, at most [],
    /// g_rl: the same with rules X → Yᵏ as well.
    Rlslp => crate::rlslp::Rlslp, at most [Slp],
    /// z_end: the fewest phrases, each a new symbol or a copy that ends where an earlier phrase ends.
    LzEnd => crate::lzend::LzEnd, at most [Slp, Cfg],
    /// c: the fewest rules as for g_rl, or X → a substring of Y. Each must be reachable without passing through such
    /// a cut.
    Collage => crate::collage::Collage, at most [Rlslp],
    /// The assembly index: the fewest joins that build the text from its symbols, or each of its records.
    Assembly => crate::assembly::Assembly::default(), at most [Slp, Cfg],
    /// The smallest grammar: the least total length of the right-hand sides of rules of any length.
    Cfg => crate::cfg::Cfg::default(), at most [],
}

impl Measure {
    /// The name in commands and files, such as `attractor`.
    pub fn name(self) -> &'static str {
        self.definition().names().name
    }

    /// The other name that commands accept, such as `gamma`.
    #[doc(hidden)]
    pub fn alias(self) -> &'static str {
        self.definition().names().alias
    }

    /// What it counts, for one line of help.
    #[doc(hidden)]
    pub fn summary(self) -> &'static str {
        self.definition().names().summary
    }

    /// Whether this measure is at most `other` on every text.
    pub(crate) fn is_at_most(self, other: Self) -> bool {
        self == other || self.next_larger().iter().any(|larger| larger.is_at_most(other))
    }

    /// The symbol in the literature, such as `γ`.
    pub fn symbol(self) -> &'static str {
        self.definition().names().symbol
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let is_named = |measure: &Self| {
            let names = measure.definition().names();
            [names.name, names.alias, names.symbol].contains(&name)
        };
        Self::ALL.iter().copied().find(is_named).ok_or_else(|| {
            let describe = |measure: &Self| format!("{measure} ({})", measure.alias());
            let known: Vec<String> = Self::ALL.iter().map(describe).collect();
            format!("unknown measure {name:?}; the measures are {}", known.join(", "))
        })
    }
}

impl TryFrom<String> for Measure {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl From<Measure> for &'static str {
    fn from(measure: Measure) -> Self {
        measure.name()
    }
}
