//! Searching by handing the whole formula to a solver.
//!
//! The formula is counted before any solver has it, so one that would not fit in memory is never held.
//! `costs.rs` turns what the solver finds into witnesses and bounds.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use repsat_base::{Stop, resources};
use repsat_maxsat::embedded::{self, Strategy};
use repsat_maxsat::external::{Ending, Program};
use repsat_scheduler::{Next, Prospect, Step, Worker};
use repsat_wcnf::{ClauseSink, ClauseSource, Emitted, Formula, MAX_VARIABLE};

use super::costs::Costs;
use super::{Incumbent, Obstacle, Prover, Search};
use crate::{Instance, Recipe, Unbuilt};

const NAME: &str = "formula";

/// A larger formula closes no gap that is not narrow, so it is not tried while the prospects are slight.
const MOST_LITERALS_TO_TRY: u64 = 1 << 22;

/// Further clauses that shrink the search, but keep a model of every witness below some size.
#[derive(Default)]
pub(crate) struct Pruning {
    pub clauses: Formula,
    /// That size, if there are clauses. A witness of that size must already be known.
    pub below: Option<usize>,
    /// This is set when a much stronger pruning is known.
    pub is_superseded: AtomicBool,
}

impl Pruning {
    /// Whether a solver would do better to start again with a new pruning.
    pub fn is_outdated(&self, incumbent: &Incumbent) -> bool {
        self.is_superseded.load(Relaxed) || self.below.is_some_and(|below| incumbent.findings().upper < Some(below))
    }
}

/// The embedded solver on the measure's formula, with a copy for each further core. `pruning` gives the best pruning
/// that is known when a solver starts.
pub(crate) fn formula<'a>(
    search: &'a Search<'a>,
    pruning: impl Fn() -> Arc<Pruning> + Clone + Send + 'a,
) -> Vec<Worker<'a>> {
    solvers(search, || search.prospect(), pruning)
}

/// The solver that the user has chosen, on the formula alone.
pub(super) fn whole<'a>(search: &'a Search<'a>) -> Vec<Worker<'a>> {
    let Some(program) = &search.settings.program else { return solvers(search, || Prospect::Good, Arc::default) };
    let solve = |_: &Step| {
        search.formula_of(&search.recipe()).inspect(|instance| search.solve_externally(instance, program));
        Ok(Next::Done)
    };
    vec![Worker::exact(NAME, || Prospect::Good, solve)]
}

fn solvers<'a>(
    search: &'a Search<'a>,
    prospect: impl Fn() -> Prospect + Copy + Send + 'a,
    pruning: impl Fn() -> Arc<Pruning> + Clone + Send + 'a,
) -> Vec<Worker<'a>> {
    let (built, is_large) = (Arc::new(OnceLock::<Instance<'a>>::new()), Arc::new(AtomicBool::new(false)));
    let solver = |number: usize| {
        let (instance, pruning, found_large) = (Arc::clone(&built), pruning.clone(), Arc::clone(&is_large));
        let solve = move |step: &Step| {
            if instance.get().is_none() {
                let (recipe, is_tentative) = (search.recipe(), prospect() != Prospect::Good);
                let literal_limit =
                    recipe.literal_limit.min(if is_tentative { MOST_LITERALS_TO_TRY } else { u64::MAX });
                match search.build_formula(&Recipe { literal_limit, stop: step.stop.clone(), ..recipe }) {
                    Err(Unbuilt::TooLarge { .. }) if is_tentative => {
                        found_large.store(true, Relaxed);
                        return Ok(Next::Again);
                    }
                    built => search.record(built).into_iter().for_each(|built| _ = instance.set(built)),
                }
            }
            let solve = |instance| search.solve_embedded(instance, &pruning(), number, &step.stop);
            Ok(instance.get().map_or(Next::Done, solve))
        };
        let (is_large, for_copies, for_size) = (Arc::clone(&is_large), Arc::clone(&built), Arc::clone(&built));
        Worker::exact(NAME, prospect, solve)
            .copy_if(number > 0)
            .when(move || prospect() == Prospect::Good || !is_large.load(Relaxed))
            .when(move || number == 0 || for_copies.get().is_some())
            // The first solver states no need of memory. It would wait for ever, since the heuristics never let it
            // run alone.
            .needing(move || {
                for_size.get().filter(|_| number > 0).map_or(0, |it| embedded::bytes_to_solve(&it.header().size))
            })
    };
    (0..search.settings.threads).map(solver).collect()
}

/// An instance with further clauses.
pub(super) struct Extended<'a>(pub &'a Instance<'a>, pub &'a Formula);

impl ClauseSource for Extended<'_> {
    fn emit(&self, sink: &mut dyn ClauseSink) -> Emitted {
        self.0.emit(sink)?;
        self.1.emit(sink)
    }
}

impl Search<'_> {
    /// The formula that this search would solve.
    pub(super) fn recipe(&self) -> Recipe {
        let is_sat_solver = self.settings.program.as_ref().is_some_and(|program| !program.minimizes());
        Recipe {
            restrictions: self.restrictions.clone(),
            is_decision: is_sat_solver && self.restrictions.size.is_some(),
            literal_limit: self.stop.memory_limit() / embedded::BYTES_PER_LITERAL,
            stop: self.stop.clone(),
            ..Recipe::new(self.incumbent.problem, self.settings.encoding)
        }
    }

    /// Builds the formula of `recipe`, and records the outcome.
    pub(super) fn formula_of(&self, recipe: &Recipe) -> Option<Instance<'_>> {
        self.record(self.build_formula(recipe))
    }

    fn build_formula(&self, recipe: &Recipe) -> Result<Instance<'_>, Unbuilt> {
        self.stop.check()?;
        Instance::new("", self.incumbent.text(), recipe)
    }

    /// Records the formula's size in the findings, or why there is none.
    fn record<'i>(&self, built: Result<Instance<'i>, Unbuilt>) -> Option<Instance<'i>> {
        let mut findings = self.incumbent.findings();
        match &built {
            Ok(instance) => {
                findings.formula = Some(instance.header().size);
                findings.formula_ready = Some(repsat_base::Moment::now());
            }
            &Err(Unbuilt::TooLarge { least_literals }) => {
                findings.obstacle = Some(Obstacle::FormulaTooLarge(least_literals))
            }
            Err(Unbuilt::TooManyVariables | Unbuilt::TextTooLong) => {
                findings.obstacle = Some(Obstacle::FormulaTooLarge(MAX_VARIABLE.into()))
            }
            &Err(missing @ Unbuilt::NoPaperEncoding(_)) => findings.fault = Some(missing.into()),
            &Err(Unbuilt::Cutoff(cutoff)) => findings.note(cutoff),
        }
        built.ok()
    }

    /// Searches with the strategy `number`. Asks for another step only if the pruning has become outdated.
    fn solve_embedded(&self, instance: &Instance<'_>, pruning: &Pruning, number: usize, stop: &Stop) -> Next {
        debug_assert!(
            pruning.below.is_none_or(|below| self.upper() - self.offset <= below),
            "the pruning may lose every optimum"
        );
        let Self { incumbent, .. } = *self;
        let costs = Costs { header: instance.header(), incumbent, prover: Prover::EmbeddedSolver, pruning };
        let hint = incumbent.findings().witness.as_ref().map(|witness| instance.literals_of(witness));
        let (formula, strategy) = (Extended(instance, &pruning.clauses), Strategy::numbered(number));
        embedded::search(&formula, strategy, hint.unwrap_or_default(), &costs, stop);
        if pruning.is_outdated(incumbent) { Next::Again } else { Next::Done }
    }

    fn solve_externally(&self, instance: &Instance<'_>, program: &Program) {
        let before = resources::cpu_time_of_children();
        let solved = program.solve(instance, &instance.header().size, self.stop.memory_limit(), self.stop);
        self.incumbent.ledger.charge(NAME, resources::cpu_time_of_children() - before);
        match solved {
            Err(error) => self.incumbent.fail(error),
            Ok((verdict, ending)) => {
                if self.settings.direct {
                    self.incumbent.cross_check(instance.header(), &verdict);
                }
                self.incumbent.take_verdict(instance.header(), &verdict, Prover::ExternalSolver);
                if ending == Ending::OutOfMemory {
                    self.incumbent.findings().obstacle = Some(Obstacle::OutOfMemory);
                }
            }
        }
    }
}
