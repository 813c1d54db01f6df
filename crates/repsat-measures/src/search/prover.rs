//! Who vouches for a lower bound, and how to convince a checker of it.

use std::{fmt, io};

use repsat_hitting::Effort;
use repsat_proof::Certificate;
use serde::{Deserialize, Serialize};

/// On whose word a lower bound rests. [`Prover`] has the detail.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// Bounds that need no branching.
    #[default]
    Bounds,
    /// The embedded solver, or another exact search of ours.
    Builtin,
    /// An external solver, or a file that says that it is a solver's output.
    External,
}

/// The method that gave a lower bound.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Prover {
    /// Counting symbols or substrings.
    #[default]
    Substrings,
    /// Counting the phrases of LZ77.
    Lz77,
    /// Reductions, disjoint sets and prices on a hitting-set problem.
    Reductions,
    /// An exact search on that problem.
    HittingSet,
    /// Cut generation on the phrase starts.
    Cuts,
    /// The shares of a grammar's rules.
    Shares,
    /// Branching on those shares.
    ShareBranching,
    /// Prices on the sources of an LZ-End parsing.
    Prices,
    /// Shortest addition chains for the runs.
    AdditionChains,
    /// The embedded solver, on the whole formula.
    EmbeddedSolver,
    /// An external solver that was run for this result.
    ExternalSolver,
    /// A solver's output that was handed in. Nothing shows who wrote it.
    SolverOutput,
    /// An earlier result that the search started from.
    EarlierResult,
    /// How fast the rules of a grammar can grow.
    Growth,
    /// Trying all grammar parsings, leaf by leaf.
    Leaves,
}

impl Prover {
    pub(crate) fn of_hitting_sets(effort: Effort) -> Self {
        if effort == Effort::Quick { Self::Reductions } else { Self::HittingSet }
    }

    /// The kind of method that this is.
    pub fn proof(self) -> Proof {
        match self {
            Self::Substrings | Self::Lz77 | Self::Reductions | Self::Shares | Self::Prices | Self::Growth => {
                Proof::Bounds
            }
            Self::HittingSet
            | Self::Cuts
            | Self::ShareBranching
            | Self::AdditionChains
            | Self::Leaves
            | Self::EmbeddedSolver => Proof::Builtin,
            Self::ExternalSolver | Self::SolverOutput | Self::EarlierResult => Proof::External,
        }
    }
}

type Write = dyn FnOnce(&mut Certificate<'_>) -> io::Result<()> + Send;

/// The body of a certificate, which is written only if its bound stays the best.
pub struct Argument {
    write: Box<Write>,
    /// The earliest format of certificates that has all its steps.
    pub format: u32,
}

impl Argument {
    pub(crate) fn new(write: impl FnOnce(&mut Certificate<'_>) -> io::Result<()> + Send + 'static) -> Self {
        Self { write: Box::new(write), format: 1 }
    }

    pub(crate) fn in_format(self, format: u32) -> Self {
        Self { format, ..self }
    }

    /// Each position lies in at most `length` of the distinct substrings of that length.
    pub(crate) fn substrings(length: usize) -> Self {
        Self::new(move |certificate| certificate.line("substrings", [length]))
    }

    /// Writes the steps between the claim and the end.
    pub fn write(self, certificate: &mut Certificate<'_>) -> io::Result<()> {
        (self.write)(certificate)
    }
}

impl fmt::Debug for Argument {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Argument")
    }
}
