//! One core-guided search. It assumes that no soft clause is violated, and raises the bound for each *core*, which
//! is a set of such assumptions that cannot all hold.

use repsat_base::Stop;
use repsat_proof::{Lemma, Log};
use repsat_wcnf::{ClauseSink, Emitted, Halted, Lit, Model};

use super::objective::Objective;
use super::shrink::Shrinker;
use super::{Outcome, Sat, Strategy};
use crate::{Bounds, INFEASIBLE, pack};

/// A long SAT call is interrupted after this many conflicts and then resumed, so that it sees new bounds.
const CONFLICTS_PER_CALL: u32 = 10_000;

/// The search for disjoint stated cores makes this many passes, or fewer if they would exceed `PACKING_WORK`.
const PACKING_PASSES: usize = 100;
const PACKING_WORK: usize = 20_000_000;

/// A search that takes its formula as a sink. Hard clauses may be added between calls.
pub struct CoreGuided {
    sat: Sat,
    strategy: Strategy,
    shrinker: Shrinker,
    /// The solver's variable for each variable of the formula. So gaps in the formula's numbers, and variables that
    /// are added later, cost nothing.
    inner: Vec<Option<Lit>>,
    /// The soft clauses in the formula's variables, for working out a model's true cost.
    soft_clauses: Vec<(u64, Vec<Lit>)>,
    objective: Objective,
    /// The hard clauses whose literals are all terms of the objective. They are cores that take no search.
    stated_cores: Vec<(Vec<Lit>, Lemma)>,
    /// How many hard clauses, and soft ones of two or more literals, there have been.
    givens: u32,
    /// Terms that weigh less than this are left out for now, so that early cores raise the bound the most
    /// (stratification).
    least_weight: u64,
    /// Models that cost this much or more may have been ruled out.
    cutoff: u64,
}

impl CoreGuided {
    /// A search on the empty formula, which notes its steps in `log`.
    pub fn new(strategy: Strategy, log: Log, stop: &Stop) -> Self {
        Self {
            sat: Sat::new(strategy.seed, log, stop),
            strategy,
            shrinker: Shrinker::default(),
            inner: Vec::new(),
            soft_clauses: Vec::new(),
            objective: Objective::default(),
            stated_cores: Vec::new(),
            givens: 0,
            least_weight: INFEASIBLE,
            cutoff: INFEASIBLE,
        }
    }

    /// Says that `variable`, which no clause has used, stands for the defined variable `in_log`.
    pub fn declare(&mut self, variable: Lit, in_log: Lit) {
        self.import_as(variable, in_log);
    }

    /// Adds a hard clause that is not given, but derived in the log.
    pub fn add(&mut self, clause: &[Lit], reason: Lemma) -> Emitted {
        let clause = self.import_clause(clause)?;
        self.sat.add(&clause, reason);
        if !clause.is_empty() && self.objective.are_terms(&clause) {
            self.stated_cores.push((clause, reason));
        }
        Ok(())
    }

    /// Steers the search toward models with these literals.
    pub fn prefer(&mut self, hint: impl IntoIterator<Item = Lit>) {
        for lit in hint {
            let lit = self.import(lit);
            self.sat.prefer(lit);
        }
    }

    /// Offers some model of the hard clauses, since the first that [`CoreGuided::minimize`] finds can be late.
    pub fn offer_any_model(&mut self, bounds: &dyn Bounds) {
        while bounds.upper() == INFEASIBLE && !self.sat.is_stopped() {
            match self.sat.solve([], Some(CONFLICTS_PER_CALL)) {
                Outcome::Undecided => {}
                Outcome::Unsatisfiable => return,
                Outcome::Satisfiable => {
                    let model = self.model();
                    bounds.offer(&model, self.cost(&model));
                }
            }
        }
    }

    /// Searches until the bounds meet or a stop is requested.
    pub fn minimize(&mut self, bounds: &dyn Bounds) {
        while let Some(model) = self.next_model(bounds) {
            bounds.offer(&model, self.cost(&model));
        }
    }

    /// Raises the lower bound until a model turns up, or returns `None` once the bounds meet or a stop is
    /// requested. If no clauses are added between calls, the last model is a cheapest one.
    ///
    /// The model is not offered, as the clauses so far may be only some of those that count.
    pub fn next_model(&mut self, bounds: &dyn Bounds) -> Option<Model> {
        self.pay_stated_cores();
        loop {
            let lower = self.objective.paid().min(self.cutoff);
            let is_news = self.sat.log().is_on() && lower > bounds.lower();
            bounds.raise_lower(lower, is_news.then(|| self.objective.derivation(self.sat.log())).flatten());
            if bounds.have_met() || self.sat.is_stopped() {
                return None;
            }
            self.harden(bounds.upper());
            if self.least_weight == INFEASIBLE {
                self.admit_lighter_terms();
            }
            let terms: Vec<Lit> = self.objective.active(self.least_weight).collect();
            match self.sat.solve(terms.iter().map(|&term| !term), Some(CONFLICTS_PER_CALL)) {
                Outcome::Undecided => {}
                Outcome::Unsatisfiable => match self.extract_core(terms).as_slice() {
                    [] => {
                        bounds.raise_lower(
                            self.cutoff,
                            self.sat.log().conclude(self.cutoff, 1, [(1, self.sat.refutation())]),
                        );
                        return None;
                    }
                    core => {
                        self.sat.add(core, self.sat.refutation());
                        self.objective.pay(core, self.sat.refutation());
                    }
                },
                Outcome::Satisfiable => {
                    let model = self.model();
                    if !self.activate_outputs() {
                        self.admit_lighter_terms();
                    }
                    return Some(model);
                }
            }
        }
    }

    /// Admits the terms within a factor 2 of the heaviest that is left.
    fn admit_lighter_terms(&mut self) {
        self.least_weight = self.objective.heaviest_below(self.least_weight).map_or(1, |heaviest| heaviest / 2 + 1);
    }

    /// Pays for the stated cores, starting with many disjoint ones. Those give sums over the formula's own
    /// variables rather than over other sums, and the more of them there are, the less is left to find by search.
    fn pay_stated_cores(&mut self) {
        let mut cores = std::mem::take(&mut self.stated_cores);
        for (core, _) in &mut cores {
            core.sort_unstable_by_key(|lit| (lit.variable(), lit.is_positive()));
            core.dedup();
        }
        let variables: Vec<Vec<u32>> =
            cores.iter().map(|(core, _)| core.iter().map(|lit| lit.variable()).collect()).collect();
        let passes = PACKING_PASSES.min(PACKING_WORK / (10 * cores.len() + 1));
        let packed = pack(&variables.iter().map(Vec::as_slice).collect::<Vec<_>>(), passes, self.strategy.seed as u64);
        // With weights, a core that overlaps the disjoint ones may still have weight left on all its terms.
        for (core, stated) in packed.into_iter().map(|core| &cores[core]).chain(&cores) {
            // A core with a literal and its negation is skipped, since the two would cancel in a proof.
            let is_tautology = core.windows(2).any(|pair| pair[0] == !pair[1]);
            if self.objective.are_terms(core) && !is_tautology {
                self.objective.pay(core, self.sat.log().clause(self.sat.all_in_log(core), [*stated]));
            }
        }
    }

    /// Makes each term false that would lift the cost to `upper`, since it is false in every model that is still
    /// wanted. This is left out with a log, which can only hold what is true in every model.
    fn harden(&mut self, upper: u64) {
        if self.sat.log().is_on() {
            return;
        }
        for term in self.objective.remove_heavy(upper.saturating_sub(self.objective.paid()).max(1)) {
            self.cutoff = self.cutoff.min(upper);
            self.sat.add(&[!term], Lemma::Unlogged);
        }
    }

    fn extract_core(&mut self, mut terms: Vec<Lit>) -> Vec<Lit> {
        terms.retain(|&term| self.sat.failed(!term));
        self.shrinker.shrink(&mut self.sat, terms, self.strategy.shrink_conflicts)
    }

    /// Activates the outputs that are due, and returns whether there were any. If one is found to be true in every
    /// model, it is paid for at once, which makes the next output of its sum due (core exhaustion).
    fn activate_outputs(&mut self) -> bool {
        let mut outputs = self.objective.activate_due(&mut self.sat);
        let were_due = !outputs.is_empty();
        while let Some(output) = outputs.pop().filter(|_| self.strategy.exhaust_conflicts > 0) {
            if self.sat.solve([!output], Some(self.strategy.exhaust_conflicts)) == Outcome::Unsatisfiable {
                self.sat.failed(!output);
                let lemma = self.sat.log().clause([self.sat.in_log(output)], [self.sat.refutation()]);
                self.objective.pay(&[output], lemma);
                outputs.extend(self.objective.activate_due(&mut self.sat));
            }
        }
        were_due
    }

    fn model(&mut self) -> Model {
        self.inner.iter().map(|inner| inner.is_some_and(|lit| self.sat.holds(lit))).collect()
    }

    /// The weight of the soft clauses that `model` falsifies.
    pub fn cost(&self, model: &Model) -> u64 {
        let is_false = |clause: &[Lit]| !clause.iter().any(|&lit| model.holds(lit));
        self.soft_clauses.iter().filter(|(_, clause)| is_false(clause)).map(|(weight, _)| weight).sum()
    }

    fn import(&mut self, lit: Lit) -> Lit {
        self.import_as(lit, Lit::positive(lit.variable()))
    }

    fn import_as(&mut self, lit: Lit, in_log: Lit) -> Lit {
        let index = lit.variable() as usize - 1;
        if self.inner.len() <= index {
            self.inner.resize(index + 1, None);
        }
        self.inner[index].get_or_insert_with(|| self.sat.fresh(in_log)).with_value(lit.is_positive())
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
        self.givens += 1;
        self.add(clause, Lemma::Given(self.givens - 1))
    }

    fn soft(&mut self, weight: u64, clause: &[Lit]) -> Emitted {
        self.soft_clauses.push((weight, clause.to_vec()));
        let violated = match self.import_clause(clause)?.as_slice() {
            &[lit] => !lit,
            [] => {
                let always = self.sat.log().define(0, []);
                let violated = self.sat.fresh(always);
                self.sat.add(&[violated], Lemma::Meaning(!always));
                violated
            }
            clause => {
                let violated = self.sat.fresh(Log::violation(self.givens));
                self.sat.add(&[clause, &[violated]].concat(), Lemma::Given(self.givens));
                self.givens += 1;
                violated
            }
        };
        self.sat.freeze(violated);
        self.objective.add_term(violated, weight);
        Ok(())
    }
}
