//! A result for a person to read.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use repsat_engine::{Report, Start, Status};
use repsat_measures::{Proof, Prover, SizeGoal};
use repsat_strings::Text;

use super::listing::Listing;

pub struct Plain<'a> {
    pub report: &'a Report,
    pub text: &'a Text,
    /// Whether a long witness is listed in full.
    pub is_whole: bool,
}

impl Display for Plain<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Report { input, n, seconds, witness, restrictions, .. } = self.report;
        writeln!(out, "{}", headline(self.report))?;
        writeln!(
            out,
            "input: {} (n = {n}, σ = {}); time: {seconds:.2} s",
            input.name.escape_debug(),
            input.alphabet_size
        )?;
        for (label, positions) in [("required", &restrictions.required), ("forbidden", &restrictions.forbidden)] {
            if !positions.is_empty() {
                writeln!(out, "{label}: {}", positions.iter().join(", "))?;
            }
        }
        witness.iter().try_for_each(|witness| {
            Listing { problem: self.report.problem(), witness, text: self.text, is_whole: self.is_whole }.fmt(out)
        })?;
        self.report.started_from.iter().try_for_each(|&start| writeln!(out, "{}", comparison(start, self.report)))
    }
}

/// How large the given witness was, and how far that is above the optimum.
fn comparison(Start { measure, parameters, size, converted_size, .. }: Start, report: &Report) -> String {
    let given = repsat_measures::Problem::new(measure, parameters).unwrap_or(measure.into());
    let mut line = format!("the given {given} has size {size}");
    if given != report.problem() {
        line += &format!(", and as {} size {converted_size}", report.problem());
    }
    // The given witness need not have the marks that the bound assumes.
    if report.is_restricted() {
        return line;
    }
    let excess = converted_size.saturating_sub(report.lower_bound);
    let at_most = if report.status == Status::Optimal { "" } else { "at most " };
    match (excess, report.lower_bound) {
        (0, _) => format!("{line}, which is optimal"),
        (_, 0) => line,
        (_, lower) => {
            // It is rounded up, so that it stays a bound.
            let percent = (1000 * excess).div_ceil(lower) as f64 / 10.0;
            format!("{line}, which is {at_most}{excess} ({percent:.1}%) above the optimum")
        }
    }
}

fn headline(report: &Report) -> String {
    let (symbol, lower) = (report.restrictions.optimum_name(report.problem()), report.lower_bound);
    let proof = match report.proof {
        _ if report.prover == Some(Prover::EarlierResult) => "the bound of an earlier result".to_owned(),
        Proof::Bounds => "bounds that meet".to_owned(),
        Proof::Builtin if report.prover == Some(Prover::EmbeddedSolver) => "the embedded solver".to_owned(),
        Proof::Builtin => "an exact search".to_owned(),
        _ if report.prover == Some(Prover::SolverOutput) => {
            format!("the word of the solver's output ({})", report.solver.escape_debug())
        }
        _ => format!("the external solver ({})", report.solver.escape_debug()),
    };
    let why = report.shortfall().map(|reason| format!(": {reason}")).unwrap_or_default();
    match (report.status, report.size, report.restrictions.size) {
        (Status::Optimal, ..) if report.is_restricted() => {
            format!("{symbol} = {lower}, proved by {proof}; {} itself may be smaller", report.problem().symbol())
        }
        (Status::Optimal, ..) => format!("{symbol} = {lower}, proved optimal by {proof}"),
        (_, Some(size), None) => {
            format!("{lower} ≤ {symbol} ≤ {size}, bounded but not settled{why}")
        }
        (_, Some(size), Some(_)) => {
            format!("yes, a witness of size {size} exists: {lower} ≤ {symbol} ≤ {size}")
        }
        (Status::Infeasible, _, goal) => {
            let size = match goal {
                Some(SizeGoal::Exactly(size)) => format!(" of size {size}"),
                Some(goal) => format!(" of size {} or less", goal.largest()),
                None => String::new(),
            };
            let marks = if report.is_restricted() { " with these positions" } else { "" };
            let proof = if report.proof == Proof::Bounds { "a lower bound" } else { &proof };
            format!("infeasible: there is no witness{size}{marks}, proved by {proof}")
        }
        _ => format!("{lower} ≤ {symbol}, but no witness was found{why}"),
    }
}

/// A formula's size, one figure a line.
pub fn formula_size(size: &repsat_wcnf::FormulaSize) -> String {
    let figures = [
        ("variables", size.variables.into()),
        ("hard clauses", size.hard_clauses),
        ("hard literals", size.hard_literals),
        ("longest clause", size.longest_clause),
        ("soft clauses", size.soft_clauses),
        ("soft literals", size.soft_literals),
        ("soft weight", size.soft_weight),
    ];
    figures.map(|(name, figure)| format!("{name:<16}{figure}\n")).concat()
}
