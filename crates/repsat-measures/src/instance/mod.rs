//! A text and a measure as a formula.
//!
//! Every encoding begins with one variable `p(i)` per position that can be marked, and marking costs 1. An encoder
//! may name marks that are free, and further variables that have a cost. The encoder decides what a mark means, and
//! gives all hard clauses except those for the restrictions.

mod header;

use std::fmt;
use std::ops::Range;

use repsat_base::{Cutoff, Stop};
use repsat_strings::Text;
use repsat_wcnf::{
    Builder, ClauseSink, ClauseSource, Counter, Emitted, FormulaSize, Halted, Lit, MAX_VARIABLE, Model, Watched,
};
use serde::{Deserialize, Serialize};

pub use header::{Header, HeaderError};

use crate::{LONGEST_TEXT_FOR_EVERY_METHOD, Measure, Problem, Restrictions, SizeGoal, Witness};

/// How a measure is turned into clauses.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Encoding {
    /// Smaller and far faster to solve.
    #[default]
    Compact,
    /// The constraints of Bannai et al. (ESA 2022).
    Paper,
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Compact => "compact",
            Self::Paper => "paper",
        })
    }
}

impl std::str::FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let named = [Self::Compact, Self::Paper].into_iter().find(|encoding| encoding.to_string() == name);
        named.ok_or_else(|| format!("unknown encoding {name:?}; the encodings are compact and paper"))
    }
}

/// Which formula to build, and when to give up.
#[derive(Debug, Clone)]
pub struct Recipe {
    /// What is measured.
    pub problem: Problem,
    /// The encoding of the formula.
    pub encoding: Encoding,
    /// Which witnesses count.
    pub restrictions: Restrictions,
    /// Whether there are no soft clauses, so that the formula only asks for some witness.
    pub is_decision: bool,
    /// Whether reductions must keep every witness, rather than one of the smallest.
    pub keeps_every_witness: bool,
    /// The most literals that the formula may have.
    pub literal_limit: u64,
    /// A request to stop ends the building of the formula.
    pub stop: Stop,
}

impl Recipe {
    /// The plain optimisation problem, without limits.
    pub fn new(problem: impl Into<Problem>, encoding: Encoding) -> Self {
        Self {
            problem: problem.into(),
            encoding,
            restrictions: Restrictions::default(),
            is_decision: false,
            keeps_every_witness: false,
            literal_limit: u64::MAX,
            stop: Stop::default(),
        }
    }

    /// Refuses a formula that is known to have at least this many literals.
    pub(crate) fn allow(&self, least_literals: impl Into<u128>) -> Result<(), Unbuilt> {
        let least_literals = u64::try_from(least_literals.into()).unwrap_or(u64::MAX);
        if least_literals > self.literal_limit { Err(Unbuilt::TooLarge { least_literals }) } else { Ok(()) }
    }
}

/// Why there is no formula.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum Unbuilt {
    #[error("the formula would have at least {least_literals} literals")]
    TooLarge { least_literals: u64 },
    #[error("the formula would have more than the limit of {MAX_VARIABLE} variables")]
    TooManyVariables,
    /// The text is too long for any formula.
    #[error("a formula is for a text of at most {LONGEST_TEXT_FOR_EVERY_METHOD} symbols")]
    TextTooLong,
    #[error("{0} has only the compact encoding")]
    NoPaperEncoding(Measure),
    #[error(transparent)]
    Cutoff(#[from] Cutoff),
}

/// A model that stands for no witness.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the model does not decode: {0}")]
pub struct DecodeError(pub(crate) String);

/// What the first variables mean, and how their count gives the size.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Layout {
    /// Variable `k + 1` marks `positions[k]`. Ascending.
    pub positions: Vec<u32>,
    /// Positions that reductions have marked already. Ascending.
    pub fixed: Vec<u32>,
    /// The positions among `positions` that every witness marks, and that cost nothing. They ascend.
    pub free: Vec<u32>,
    /// The further variables that have a cost.
    pub charged: Range<u32>,
    /// The cost of each charged variable.
    pub weight: usize,
    /// The constant that is added to the cost of the true variables to give the size of the witness.
    pub size_offset: usize,
}

impl Layout {
    /// One variable for each position of `text`.
    pub fn every_position(text: &Text, size_offset: usize) -> Self {
        Self {
            positions: (0..text.len() as u32).collect(),
            fixed: Vec::new(),
            free: Vec::new(),
            charged: 0..0,
            weight: 1,
            size_offset,
        }
    }

    fn variable(&self, position: usize) -> Option<Lit> {
        self.positions.binary_search(&(position as u32)).ok().map(|index| Lit::positive(index as u32 + 1))
    }
}

/// The hard clauses of one encoding for one text.
pub(crate) trait Encoder: Send + Sync {
    fn layout(&self) -> Layout;

    /// Adds the clauses. `marks` are the variables of the layout's positions.
    fn constrain(&self, builder: &mut Builder<'_>, marks: &[Lit]) -> Emitted;
}

/// A formula that is generated anew whenever it is streamed.
pub struct Instance<'a> {
    header: Header,
    encoder: Box<dyn Encoder + 'a>,
}

impl<'a> Instance<'a> {
    /// Prepares the formula and counts it. `name` says where the text came from.
    pub fn new(name: &str, text: &'a Text, recipe: &Recipe) -> Result<Self, Unbuilt> {
        recipe.problem.ensure_encoding(recipe.encoding)?;
        if text.len() > LONGEST_TEXT_FOR_EVERY_METHOD {
            return Err(Unbuilt::TextTooLong);
        }
        let encoder = recipe.problem.definition().encoder(text, recipe)?;
        let layout = encoder.layout();
        debug_assert!(layout.positions.is_sorted_by(|a, b| a < b) && layout.fixed.is_sorted_by(|a, b| a < b));
        debug_assert!(layout.charged.is_empty() || layout.charged.start as usize > layout.positions.len());
        let header = Header::new(name, text, recipe, layout);
        let mut instance = Self { header, encoder };
        let mut size = FormulaSize::default();
        let go_on = |literals| {
            if literals > recipe.literal_limit || recipe.stop.is_requested() { Err(Halted) } else { Ok(()) }
        };
        let counted = instance.emit(&mut Watched::new(&mut size, go_on));
        recipe.allow(size.literals())?;
        match counted {
            Ok(()) => instance.header.size = size,
            Err(Halted) if recipe.stop.is_requested() => return Err(Unbuilt::Cutoff(Cutoff::Stopped)),
            Err(Halted) => return Err(Unbuilt::TooManyVariables),
        }
        Ok(instance)
    }

    /// What the formula encodes, and its size.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The value of each position variable in `witness`.
    pub(crate) fn literals_of(&self, witness: &Witness) -> Vec<Lit> {
        let marked = witness.marked_positions();
        let literal = |(variable, &position): (u32, &u32)| {
            Lit::positive(variable).with_value(marked.binary_search(&(position as usize)).is_ok())
        };
        (1..).zip(&self.header.layout.positions).map(literal).collect()
    }

    /// Adds the required and the forbidden marks. The encoder's reductions have dealt with positions that have no
    /// variable.
    fn restrict_positions(&self, builder: &mut Builder<'_>) -> Emitted {
        let Header { restrictions, layout, .. } = &self.header;
        for (positions, value) in [(&restrictions.required, true), (&restrictions.forbidden, false)] {
            for mark in positions.iter().filter_map(|&position| layout.variable(position)) {
                builder.clause(&[mark.with_value(value)])?;
            }
        }
        Ok(())
    }

    fn restrict_size(&self, builder: &mut Builder<'_>, charged: &[(Lit, usize)]) -> Emitted {
        let Some(goal) = self.header.restrictions.size else { return Ok(()) };
        // A variable is an input of the counter once for each unit of its cost.
        let charged: Vec<Lit> = charged.iter().flat_map(|&(lit, weight)| std::iter::repeat_n(lit, weight)).collect();
        let Some(most) = goal.largest().checked_sub(self.header.layout.size_offset) else {
            return contradict(builder);
        };
        let mut counter = Counter::new(&charged);
        match goal {
            SizeGoal::Exactly(_) if most > charged.len() => return contradict(builder),
            SizeGoal::Exactly(_) => counter.require_at_least(most, builder)?,
            SizeGoal::AtMost(_) => {}
        }
        counter.require_at_most(most, builder)
    }
}

impl ClauseSource for Instance<'_> {
    fn emit(&self, sink: &mut dyn ClauseSink) -> Emitted {
        let builder = &mut Builder::new(sink);
        let Layout { positions, free, charged, weight, .. } = &self.header.layout;
        let marks: Vec<Lit> =
            positions.iter().map(|i| builder.variable(format_args!("p({i})"))).collect::<Emitted<_>>()?;
        let costly = marks.iter().zip(positions).filter(|(_, position)| free.binary_search(position).is_err());
        let further = charged.clone().map(|variable| (Lit::positive(variable), *weight));
        let charged: Vec<(Lit, usize)> = costly.map(|(&mark, _)| (mark, 1)).chain(further).collect();
        if self.header.minimizes {
            charged.iter().try_for_each(|&(lit, weight)| builder.charge(lit, weight as u64))?;
        }
        self.encoder.constrain(builder, &marks)?;
        self.restrict_positions(builder)?;
        self.restrict_size(builder, &charged)?;
        if charged.is_empty() {
            // Several solvers fail on a formula without clauses, or without soft ones.
            let padding = builder.variable(format_args!("padding"))?;
            builder.clause(&[!padding])?;
            if self.header.minimizes {
                builder.charge(padding, 1)?;
            }
        }
        Ok(())
    }
}

/// Makes the formula unsatisfiable without an empty clause, which some solvers misread.
pub(crate) fn contradict(builder: &mut Builder<'_>) -> Emitted {
    let impossible = builder.variable(format_args!("impossible"))?;
    builder.clause(&[impossible])?;
    builder.clause(&[!impossible])
}

impl Header {
    /// The witness that a model of the hard clauses stands for. It is not checked yet.
    pub fn decode(&self, model: &Model) -> Result<Witness, DecodeError> {
        let chosen = (1..).zip(&self.layout.positions).filter(|&(variable, _)| model.holds(Lit::positive(variable)));
        let mut marked: Vec<usize> =
            chosen.map(|(_, position)| position).chain(&self.layout.fixed).map(|&position| position as usize).collect();
        marked.sort_unstable();
        self.problem.definition().decode(self, marked, model)
    }
}
