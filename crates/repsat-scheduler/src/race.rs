//! Several exact searches on one question, of which the first to answer ends the rest (a portfolio).

use repsat_base::{Cutoff, Stop};

use crate::{Goal, Ledger, Next, Pace, Prospect, Scheduler, Worker, step};

/// How many searches run. If the race is run within a step, their work and time count as that step's.
#[derive(Debug, Clone, Copy)]
pub struct Race {
    /// This many searches run in any case, and take turns if they outnumber the cores.
    pub rivals: usize,
    /// The number of cores. Those beyond `rivals` run further searches, as far as memory allows.
    pub cores: usize,
    /// The memory that each search takes.
    pub bytes_each: u64,
}

impl Race {
    /// Calls `runner(0)`, `runner(1)` and so on, and stops them all when one returns `true`.
    pub fn run(self, stop: &Stop, runner: impl Fn(usize, &Stop) -> bool + Sync) {
        let (name, ledger) = step::current().map_or(("", Ledger::default()), |seat| (seat.name, seat.ledger.clone()));
        let (stop, runner) = (&stop.child(), &runner);
        let worker = |number| {
            let step = move |step: &crate::Step| {
                if runner(number, &step.stop) {
                    stop.request();
                }
                Ok(Next::Done)
            };
            Worker::exact(name, || Prospect::Good, step).needing(move || self.bytes_each).copy_if(number >= self.rivals)
        };
        let (cores, pace) = (self.cores, Pace::default());
        let scheduler =
            Scheduler { goal: &self, cores, keeps_going: true, is_tiny: false, pace, ledger: &ledger, stop };
        scheduler.run((0..self.rivals.max(cores)).map(worker).collect());
    }
}

/// A race needs no real goal, since each runner says itself when the question is answered.
impl Goal for Race {
    fn size(&self) -> usize {
        0
    }

    fn is_reached(&self) -> bool {
        false
    }

    fn note(&self, _: Cutoff) {}
}
