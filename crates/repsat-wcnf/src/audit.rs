//! Checking a solver's answer against the formula.

use crate::{Answer, Claim, ClauseSink, Emitted, FormulaSize, Lit, Model};

/// What is left of an answer after it has been checked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    /// The model satisfies the hard clauses and has this cost.
    Model {
        /// The assignment.
        model: Model,
        /// The weight that it falsifies.
        cost: u64,
        /// Whether the solver says that none is cheaper, or it costs nothing.
        optimal: bool,
        /// The solver says that none costs less than this.
        lower: u64,
    },
    /// The solver gave no model, but says that none costs less than this.
    AtLeast(u64),
    /// The solver says that the hard clauses have no model.
    Unsatisfiable,
    /// The solver gave no model and no bound.
    Unknown,
}

impl Verdict {
    /// The solver's claim that no model costs less than this. It is 0 if the solver gave no bound, or says that
    /// there is no model.
    pub fn lower(&self) -> u64 {
        match *self {
            Self::Model { lower, .. } | Self::AtLeast(lower) => lower,
            Self::Unsatisfiable | Self::Unknown => 0,
        }
    }
}

/// How an answer contradicts its formula or itself.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum AuditError {
    #[error("the solver claims a solution but prints no model")]
    NoModel,
    #[error("the solver's output is cut off in mid-model, after {stated} of {variables} variables")]
    CutOff { stated: usize, variables: u32 },
    #[error(
        "the model falsifies hard clause {clause}; it has {stated} variables and the instance \
         {variables}, so the output is incomplete or for another instance"
    )]
    OtherInstance { clause: u64, stated: usize, variables: u32 },
    #[error("the model falsifies hard clause {0}")]
    Falsified(u64),
    #[error("the solver's last o line says {claimed}, but its model costs {cost}")]
    WrongCost { claimed: u64, cost: u64 },
    #[error("the solver claims the lower bound {lower}, but its model costs {cost}")]
    FalseBound { lower: u64, cost: u64 },
    #[error("the solver claims the lower bound {lower}, but all soft clauses weigh {weight}")]
    ExcessiveBound { lower: u64, weight: u64 },
    #[error("the solver says UNSATISFIABLE, but the hard clauses have a model")]
    FalseUnsatisfiable,
}

/// A sink that works out what one model does to a formula.
pub struct Evaluation<'a> {
    model: &'a Model,
    /// The size of the clauses that it has been given.
    pub size: FormulaSize,
    /// The weight of the false soft clauses.
    pub cost: u64,
    /// The number of the first false hard clause, counting hard clauses from 1.
    pub falsified: Option<u64>,
    /// Whether every hard clause has a positive literal, so that setting all true is a model.
    all_true_is_model: bool,
}

impl<'a> Evaluation<'a> {
    /// Starts to evaluate `model`.
    pub fn new(model: &'a Model) -> Self {
        Self { model, size: FormulaSize::default(), cost: 0, falsified: None, all_true_is_model: true }
    }

    fn satisfies(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|&lit| self.model.holds(lit))
    }
}

impl ClauseSink for Evaluation<'_> {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        self.size.hard(clause)?;
        if self.falsified.is_none() && !self.satisfies(clause) {
            self.falsified = Some(self.size.hard_clauses);
        }
        self.all_true_is_model = self.all_true_is_model && clause.iter().any(|lit| lit.is_positive());
        Ok(())
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        if !self.satisfies(clause) {
            self.cost = self.cost.saturating_add(weight);
        }
        self.size.soft(weight, clause)
    }
}

/// Judges `answer`, given the evaluation of its model, or of the empty model if it has none.
pub fn audit(answer: &Answer, evaluation: &Evaluation<'_>) -> Result<Verdict, AuditError> {
    let variables = evaluation.size.variables;
    if answer.claim == Claim::Unsatisfiable {
        let has_model = evaluation.falsified.is_none() || evaluation.all_true_is_model;
        return if has_model { Err(AuditError::FalseUnsatisfiable) } else { Ok(Verdict::Unsatisfiable) };
    }
    let (lower, weight) = (answer.lower, evaluation.size.soft_weight);
    let model = match (&answer.model, answer.claim) {
        (Some(model), _) => model.clone(),
        (None, Claim::Unknown) if lower > weight => return Err(AuditError::ExcessiveBound { lower, weight }),
        (None, Claim::Unknown) if lower > 0 => return Ok(Verdict::AtLeast(lower)),
        (None, Claim::Unknown) => return Ok(Verdict::Unknown),
        (None, _) if variables == 0 => Model::default(),
        (None, _) => return Err(AuditError::NoModel),
    };
    let stated = model.len();
    let cost = evaluation.cost;
    let is_wrong = evaluation.falsified.is_some() || answer.cost.is_some_and(|claimed| claimed != cost);
    if answer.ends_in_model && stated < variables as usize && (is_wrong || answer.cost.is_none()) {
        return Err(AuditError::CutOff { stated, variables });
    }
    match (evaluation.falsified, answer.cost) {
        (Some(clause), _) if stated != variables as usize => {
            Err(AuditError::OtherInstance { clause, stated, variables })
        }
        (Some(clause), _) => Err(AuditError::Falsified(clause)),
        (None, Some(claimed)) if claimed != cost => Err(AuditError::WrongCost { claimed, cost }),
        (None, _) if lower > cost => Err(AuditError::FalseBound { lower, cost }),
        (None, _) => {
            let lower = if answer.claim == Claim::Optimum { cost } else { lower };
            Ok(Verdict::Model { model, cost, optimal: lower == cost, lower })
        }
    }
}
