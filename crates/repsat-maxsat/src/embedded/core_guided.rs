//! One core-guided search: assume that nothing costs, and pay for each reason why something must.

use repsat_wcnf::{ClauseSink, Emitted, Halted, Lit, Model};

use super::objective::Objective;
use super::shrink::shrink;
use super::{Outcome, Sat};
use crate::{Bounds, INFEASIBLE, Stop};

pub fn knob(name: &str, default: i64) -> i64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// The choices in which racing searches differ.
#[derive(Debug, Clone, Copy)]
pub struct Strategy {
    /// The conflicts allowed for showing that a core can do without one literal.
    shrink_conflicts: u32,
    /// Whether hard clauses that are cores as they stand are paid for before any SAT call.
    pays_stated_cores: bool,
    seed: i32,
}

impl Strategy {
    /// The strategy of racer `number`. The first is the best on its own.
    pub fn numbered(number: usize) -> Self {
        let number = number + knob("XS", 0) as usize;
        Self {
            shrink_conflicts: knob("XSHRINK", if number % 2 == 0 { 1000 } else { 0 }) as u32,
            pays_stated_cores: knob("XSTATED", 1) == 1,
            seed: number as i32,
        }
    }
}

/// A search that takes its formula as a sink. Hard clauses may be added between calls.
pub struct CoreGuided {
    sat: Sat,
    strategy: Strategy,
    /// The solver's variable for each of the formula's, so that gaps and later additions are free.
    inner: Vec<Option<Lit>>,
    /// The soft clauses in the formula's variables, for working out a model's true cost.
    soft_clauses: Vec<(u64, Vec<Lit>)>,
    objective: Objective,
    /// Hard clauses that consist of terms alone, and so are cores.
    stated_cores: Vec<Vec<Lit>>,
    /// Models that cost this much or more may have been ruled out.
    cutoff: u64,
}

impl CoreGuided {
    /// A search on the empty formula.
    pub fn new(strategy: Strategy, stop: &Stop) -> Self {
        // Lucky phases are tried anew in each call, and a search makes thousands.
        let options = [("lucky", 0), ("phase", 0), ("seed", strategy.seed)];
        Self {
            sat: Sat::new(&options, stop),
            strategy,
            inner: Vec::new(),
            soft_clauses: Vec::new(),
            objective: Objective::default(),
            stated_cores: Vec::new(),
            cutoff: INFEASIBLE,
        }
    }

    /// Steers the search toward models with these literals.
    pub fn prefer(&mut self, hint: &[Lit]) {
        if knob("XHINT", 1) == 0 {
            return;
        }
        for &lit in hint {
            let lit = self.import(lit);
            self.sat.prefer(lit);
        }
    }

    /// Searches until the bounds meet or a stop is requested.
    pub fn minimize(&mut self, bounds: &dyn Bounds) {
        self.search(bounds, true);
    }

    /// A cheapest model of the clauses so far, if it costs less than `bounds.upper()`. Raises the
    /// lower bound but offers no model, as the clauses may be only some of those that count.
    pub fn relaxed_optimum(&mut self, bounds: &dyn Bounds) -> Option<Model> {
        self.search(bounds, false)
    }

    fn search(&mut self, bounds: &dyn Bounds, offers_models: bool) -> Option<Model> {
        self.pay_stated_cores();
        // Heavy terms come first, so that early cores raise the bound the most.
        let mut least_weight = self.next_stratum(INFEASIBLE).unwrap_or(1);
        loop {
            bounds.raise_lower(self.objective.paid().min(self.cutoff));
            if bounds.have_met() {
                return None;
            }
            self.harden(bounds.upper());
            let terms: Vec<Lit> = self.objective.active(least_weight).collect();
            match self.sat.solve(terms.iter().map(|&term| !term), None) {
                Outcome::Undecided => return None,
                Outcome::Unsatisfiable => {
                    let core = self.extract_core(terms);
                    if core.is_empty() {
                        bounds.raise_lower(self.cutoff);
                        return None;
                    }
                    if knob("XV", 0) > 0 {
                        eprintln!(
                            "s{} core {} lb {} ub {} confl {}",
                            self.strategy.seed,
                            core.len(),
                            self.objective.paid() + 1,
                            bounds.upper(),
                            self.sat.conflicts()
                        );
                    }
                    self.sat.add(core.iter().copied());
                    self.objective.pay(&core);
                }
                Outcome::Satisfiable => {
                    let model = self.model();
                    if offers_models {
                        bounds.offer(&model, self.cost(&model));
                    }
                    if !self.activate_outputs() {
                        match self.next_stratum(least_weight) {
                            Some(lighter) => least_weight = lighter,
                            None => return Some(model),
                        }
                    }
                }
            }
        }
    }

    /// The least weight of the next group of terms: those within a factor 2 of the heaviest left.
    fn next_stratum(&self, least_weight: u64) -> Option<u64> {
        self.objective.heaviest_below(least_weight).map(|heaviest| heaviest / 2 + 1)
    }

    /// A greedy packing by last variable, which is optimal when the cores are intervals.
    fn pay_stated_cores(&mut self) {
        let mut cores = std::mem::take(&mut self.stated_cores);
        for core in &mut cores {
            core.sort_unstable_by_key(|lit| (lit.variable(), lit.is_positive()));
            core.dedup();
        }
        let by = knob("XPACK", 0);
        cores.sort_by_key(|core| {
            (
                match by {
                    0 => core.len().ilog2() as usize,
                    1 => core.len(),
                    _ => 0,
                },
                core.last().map(|lit| lit.variable()),
            )
        });
        for core in cores {
            if core.iter().all(|&lit| self.objective.weight(lit) > 0) {
                self.objective.pay(&core);
            }
        }
    }

    /// A term that would lift the cost to `upper` is false in every model that is still wanted.
    fn harden(&mut self, upper: u64) {
        if upper == INFEASIBLE || knob("XHARD", 1) == 0 {
            return;
        }
        for term in self.objective.remove_heavy(upper.saturating_sub(self.objective.paid()).max(1))
        {
            self.cutoff = self.cutoff.min(upper);
            self.sat.add([!term]);
        }
    }

    fn extract_core(&mut self, mut terms: Vec<Lit>) -> Vec<Lit> {
        terms.retain(|&term| self.sat.failed(!term));
        match self.strategy.shrink_conflicts {
            0 => terms,
            each => shrink(&mut self.sat, terms, each, knob("XALL", 20) as u64 * u64::from(each)),
        }
    }

    /// Returns whether there were outputs to activate. One that is true in every model is paid
    /// for at once, which makes the next output of its sum due.
    fn activate_outputs(&mut self) -> bool {
        let mut outputs = self.objective.activate_due(&mut self.sat);
        let any = !outputs.is_empty();
        while let Some(output) = outputs.pop() {
            let budget = knob("XEXH", 0) as u32;
            if budget > 0 && self.sat.solve([!output], Some(budget)) == Outcome::Unsatisfiable {
                self.objective.pay(&[output]);
                outputs.extend(self.objective.activate_due(&mut self.sat));
            }
        }
        any
    }

    fn model(&mut self) -> Model {
        self.inner.iter().map(|inner| inner.is_some_and(|lit| self.sat.holds(lit))).collect()
    }

    fn cost(&self, model: &Model) -> u64 {
        let is_false = |clause: &[Lit]| !clause.iter().any(|&lit| model.holds(lit));
        self.soft_clauses
            .iter()
            .filter(|(_, clause)| is_false(clause))
            .map(|(weight, _)| weight)
            .sum()
    }

    fn import(&mut self, lit: Lit) -> Lit {
        let index = lit.variable() as usize - 1;
        if self.inner.len() <= index {
            self.inner.resize(index + 1, None);
        }
        self.inner[index].get_or_insert_with(|| self.sat.fresh()).with_value(lit.is_positive())
    }

    fn import_clause(&mut self, clause: &[Lit]) -> Emitted<Vec<Lit>> {
        if self.sat.is_stopped() {
            return Err(Halted);
        }
        Ok(clause.iter().map(|&lit| self.import(lit)).collect())
    }
}

impl ClauseSink for CoreGuided {
    fn hard(&mut self, clause: &[Lit]) -> Emitted {
        let clause = self.import_clause(clause)?;
        self.sat.add(clause.iter().copied());
        let is_core =
            !clause.is_empty() && clause.iter().all(|&lit| self.objective.weight(lit) > 0);
        if is_core && self.strategy.pays_stated_cores {
            self.stated_cores.push(clause);
        }
        Ok(())
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        self.soft_clauses.push((weight, clause.to_vec()));
        let violated = match self.import_clause(clause)?.as_slice() {
            &[lit] => !lit,
            clause => {
                let violated = self.sat.fresh();
                self.sat.add(clause.iter().copied().chain([violated]));
                violated
            }
        };
        self.sat.freeze(violated);
        self.objective.add_term(violated, weight);
        Ok(())
    }

    /// Keeps the order of the formula's variables, which guides CaDiCaL's first decisions.
    fn name(&mut self, variable: Lit, _: std::fmt::Arguments<'_>) -> Emitted {
        self.import(variable);
        Ok(())
    }
}
