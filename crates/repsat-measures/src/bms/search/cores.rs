//! The core-guided master. It takes each cut whole, with a variable per exit.

use repsat_base::Stop;
use repsat_maxsat::Bounds;
use repsat_maxsat::embedded::{CoreGuided, Strategy};
use repsat_proof::{Derivation, Lemma, Log};
use repsat_wcnf::{ClauseSink, Emitted, Lit, Model};
use rustc_hash::FxHashMap;

use super::Racer;
use super::reasons::{Reasons, argument, starts_at};
use crate::bms::cut::{Cut, Exit};
use crate::{Prover, Search};

struct Master {
    solver: CoreGuided,
    n: u32,
    exits: FxHashMap<Exit, Lit>,
    reasons: Reasons,
}

pub(super) fn search(mut racer: Racer<'_>, stop: &Stop) {
    let (search, n) = (racer.search, racer.search.text.len() as u32);
    let reasons = Reasons::new(search.incumbent.is_certifying);
    // Cores that are not shrunk do badly here, so the second master skips strategy 1, which does not shrink them.
    let solver = CoreGuided::new(Strategy::numbered(2 * racer.number), reasons.log.clone(), stop);
    let mut master = Master { solver, n, exits: FxHashMap::default(), reasons };
    let mut run = || -> Emitted {
        (0..n).try_for_each(|position| master.solver.soft(1, &[!starts_at(position)]))?;
        loop {
            racer.new_cuts().iter().try_for_each(|cut| master.add(cut))?;
            let Some(model) = master.solver.next_model(&Sizes(search)) else { return Ok(()) };
            let is_start: Vec<bool> = (0..n).map(|position| model.holds(starts_at(position))).collect();
            // Repairs differ by chance, so more of them give more cuts and better schemes.
            for _ in 0..1 + racer.number % 2 {
                racer.examine(&is_start, stop);
            }
        }
    };
    // The solver halts only when a stop is requested.
    let _ = run();
}

impl Master {
    fn add(&mut self, cut: &Cut) -> Emitted {
        let mut clause = Vec::new();
        for exit in &cut.exits {
            match exit.as_slice() {
                [interval] => clause.extend(interval.clone().map(starts_at)),
                _ => clause.push(self.exit_variable(exit)?),
            }
        }
        self.solver.add(&clause, self.reasons.cut(cut, true))
    }

    fn exit_variable(&mut self, exit: &Exit) -> Emitted<Lit> {
        if let Some(&known) = self.exits.get(exit) {
            return Ok(known);
        }
        let variable = Lit::positive(self.n + 1 + self.exits.len() as u32);
        self.exits.insert(exit.clone(), variable);
        let in_log = self.reasons.exit(exit);
        self.solver.declare(variable, in_log);
        for interval in exit {
            let (starts, has_start) = (interval.clone().map(starts_at), self.reasons.has_start(interval));
            let hints = [in_log, has_start].into_iter().filter(|&lit| Log::is_defined(lit)).map(Lemma::Meaning);
            let reason = self.reasons.log.clause(starts.clone().chain([!in_log]), hints);
            self.solver.add(&starts.chain([!variable]).collect::<Vec<_>>(), reason)?;
        }
        Ok(variable)
    }
}

/// The master's costs are numbers of phrases.
struct Sizes<'a>(&'a Search<'a>);

impl Bounds for Sizes<'_> {
    fn lower(&self) -> u64 {
        self.0.lower() as u64
    }

    fn upper(&self) -> u64 {
        self.0.upper() as u64
    }

    fn wants_proofs(&self) -> bool {
        self.0.incumbent.is_certifying
    }

    fn raise_lower(&self, lower: u64, derivation: Option<Derivation>) {
        self.0.incumbent.prove_lower(lower as usize, Prover::Cuts, || argument(derivation));
    }

    /// A model of the master need not be a scheme.
    fn offer(&self, _: &Model, _: u64) {}
}
