//! CaDiCaL behind the few calls that the searches need.

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, Status, Terminator};
use repsat_base::Stop;
use repsat_proof::{Lemma, Log};
use repsat_scheduler::{Work, spend};
use repsat_wcnf::Lit;

use super::tracer::Tracer;

/// A tick counts as this many lookups, to allow for analysing conflicts and simplifying too.
const LOOKUPS_PER_TICK: usize = 4;

/// The result of one SAT call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// The clauses and assumptions have a model.
    Satisfiable,
    /// They have none.
    Unsatisfiable,
    /// The conflict budget ran out, or a stop was requested.
    Undecided,
}

/// An incremental SAT solver.
pub struct Sat {
    solver: CaDiCal,
    log: Log,
    tracer: Rc<RefCell<Tracer>>,
    stop: Stop,
}

struct Watch(Stop);

impl Terminator for Watch {
    fn terminated(&mut self) -> bool {
        self.0.is_requested()
    }
}

impl Sat {
    /// A solver whose calls end when `stop` is requested, and which notes its steps in `log`.
    pub fn new(seed: i32, log: Log, stop: &Stop) -> Self {
        let mut solver = CaDiCal::new();
        // CaDiCaL reads options from the environment, so they are reset. That does not reset those for debugging,
        // which are turned off below.
        assert!(solver.configure("default"));
        // Lucky phases are off, since they are tried anew in each call, and a search makes thousands. The first
        // phase is false, as most variables of our formulas are in any model.
        for (name, value) in [("check", 0), ("checkfrozen", 0), ("lucky", 0), ("phase", 0), ("seed", seed)] {
            assert!(solver.set(name, value), "CaDiCaL has no option {name}");
        }
        solver.connect_terminator(Watch(stop.clone()));
        let tracer = Rc::new(RefCell::new(Tracer::new(log.clone())));
        if log.is_on() {
            solver.connect_proof_tracer1(Rc::clone(&tracer), true, false);
        }
        Self { solver, log, tracer, stop: stop.clone() }
    }

    /// The log that its steps are noted in.
    pub fn log(&self) -> &Log {
        &self.log
    }

    /// The number of variables so far.
    pub fn variables(&self) -> u32 {
        self.tracer.borrow().variables.len() as u32
    }

    /// A variable that no clause has used, and that stands for `in_log`.
    pub fn fresh(&mut self, in_log: Lit) -> Lit {
        self.tracer.borrow_mut().variables.push(in_log);
        Lit::positive(self.variables())
    }

    /// What `lit` stands for in the log.
    pub fn in_log(&self, lit: Lit) -> Lit {
        self.tracer.borrow().translate(lit.dimacs())
    }

    /// The same for a clause, or nothing if the log is off.
    pub fn all_in_log(&self, clause: &[Lit]) -> Vec<Lit> {
        if self.log.is_on() { clause.iter().map(|&lit| self.in_log(lit)).collect() } else { Vec::new() }
    }

    /// Adds a clause over variables from [`Sat::fresh`]. `reason` must be the same clause in the log.
    pub fn add(&mut self, clause: &[Lit], reason: Lemma) {
        self.tracer.borrow_mut().reason = reason;
        for lit in clause {
            self.solver.add(lit.dimacs());
        }
        self.solver.add(0);
        spend(Work::moves(1) + Work::lookups(clause.len()));
    }

    /// Keeps `lit`'s variable from being eliminated, since later calls will use it.
    pub fn freeze(&mut self, lit: Lit) {
        self.solver.freeze(lit.dimacs());
    }

    /// Tries `lit` first whenever its variable is decided.
    pub fn prefer(&mut self, lit: Lit) {
        self.solver.phase(lit.dimacs());
    }

    /// Solves under `assumptions`, within a budget of conflicts if one is given.
    pub fn solve(&mut self, assumptions: impl IntoIterator<Item = Lit>, conflicts: Option<u32>) -> Outcome {
        if self.is_stopped() {
            return Outcome::Undecided;
        }
        for lit in assumptions {
            self.solver.assume(lit.dimacs());
        }
        if let Some(conflicts) = conflicts {
            self.solver.limit("conflicts", conflicts.try_into().unwrap_or(i32::MAX));
        }
        let (before, status) = (self.ticks(), self.solver.solve());
        spend(Work::lookups(LOOKUPS_PER_TICK * (self.ticks() - before) + self.variables() as usize));
        match status {
            Status::SATISFIABLE => Outcome::Satisfiable,
            Status::UNSATISFIABLE => Outcome::Unsatisfiable,
            Status::UNKNOWN => Outcome::Undecided,
        }
    }

    /// Whether `lit` is true in the model just found.
    pub fn holds(&mut self, lit: Lit) -> bool {
        (self.solver.val(lit.variable() as i32) > 0) == lit.is_positive()
    }

    /// Whether the refutation just found used the assumption `lit`.
    pub fn failed(&mut self, lit: Lit) -> bool {
        self.solver.failed(lit.dimacs())
    }

    /// The lemma that says that the failed assumptions cannot all hold. [`Sat::failed`] must have been called first.
    pub fn refutation(&self) -> Lemma {
        self.tracer.borrow().refutation
    }

    /// The conflicts in all calls so far: a measure of work that is the same in every run.
    pub fn conflicts(&self) -> u64 {
        self.solver.get_statistic_value("conflicts") as u64
    }

    /// CaDiCaL's own measure of work: the cache lines that its propagation has read.
    pub(super) fn ticks(&self) -> usize {
        self.solver.get_statistic_value("ticks") as usize
    }

    /// Whether a stop has been requested.
    pub fn is_stopped(&self) -> bool {
        self.stop.is_requested()
    }
}
