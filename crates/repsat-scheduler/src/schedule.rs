//! The scheduler's main loop, which decides which worker runs next.
//!
//! The first workers run in the order of the list. Then the heuristics begin, and the exact workers join them once
//! each heuristic has had an idle step, one that gained little. Whenever a core is free, it goes to the ready
//! worker with the lowest *pass*, which is the virtual time of `standing.rs`. The search ends on request, when no
//! worker is left, or when all have stalled and nobody asked to keep going.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread::Scope;
use std::time::Duration;

use repsat_base::processor::charged;
use repsat_base::{Cutoff, Limited, Stop, resources};

use crate::standing::Standing;
use crate::step::{Event, STACK_BYTES, Seat};
use crate::worker::{StepFn, Traits};
use crate::{Ledger, Next, Pace, Prospect, Work, Worker, room, spend, threads_that_fit};

/// The scheduler checks for a stop request this often, so that it can wake the paused steps.
const LONGEST_WAIT: Duration = Duration::from_millis(10);

/// What the scheduler must know of the question that the workers answer.
pub trait Goal {
    /// The size of the best witness. The first budgets are in proportion to it.
    fn size(&self) -> usize;

    /// A worker that gains no more than this between two reviews is idle.
    fn little(&self) -> usize {
        0
    }

    /// Whether the question is answered, so that even the first workers can be skipped.
    fn is_reached(&self) -> bool;

    /// Is called with the reason when a limit makes a worker drop out.
    fn note(&self, cutoff: Cutoff);
}

/// The settings of one search.
pub struct Scheduler<'a> {
    /// What the workers work toward.
    pub goal: &'a dyn Goal,
    /// How many cores to keep busy.
    pub cores: usize,
    /// Whether to go on when all workers have stalled.
    pub keeps_going: bool,
    /// Whether the question is so small that a thread takes longer to start than most steps take. A step then runs to
    /// its end on the caller's thread, unless it is an exact one and there are cores for others beside it.
    pub is_tiny: bool,
    /// How long a turn is, and after how much idle work a worker has stalled.
    pub pace: Pace,
    /// The workers' time is recorded here, and their gains are read from here.
    pub ledger: &'a Ledger,
    /// Ends the search, and has its memory limit.
    pub stop: &'a Stop,
}

impl Scheduler<'_> {
    /// Runs the search, and returns once every thread that it has started has ended.
    pub fn run(&self, workers: Vec<Worker<'_>>) {
        let (entries, steps): (Vec<Entry<'_>>, Vec<Mutex<StepFn<'_>>>) =
            workers.into_iter().map(|worker| (Entry::new(worker.traits), Mutex::new(worker.step))).unzip();
        let (sender, events) = mpsc::channel();
        let panic = std::thread::scope(|scope| {
            let mut run = Run { terms: self, entries, stop: self.stop.child(), sender, clock: 0.0, panic: None };
            loop {
                run.hand_out_cores(scope, &steps);
                if !run.entries.iter().any(Entry::is_under_way) {
                    return run.panic.take();
                }
                let mut event = events.recv_timeout(LONGEST_WAIT);
                while event.is_err() && !self.stop.is_requested() {
                    event = events.recv_timeout(LONGEST_WAIT);
                }
                event.into_iter().for_each(|(number, event)| run.take(number, event));
            }
        });
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }
}

enum State {
    Resting,
    Running(Arc<Seat>),
    /// It waits for its next turn. If it waits for a `Shared` lock, it gets none while the flag is set.
    Paused(Arc<Seat>, Option<Arc<AtomicBool>>),
    Done,
}

struct Entry<'a> {
    traits: Traits<'a>,
    standing: Standing,
    state: State,
    /// For the step under way: the work that has been charged, and the memory that it may take.
    charged: Work,
    promised: u64,
    /// Whether its last step overlapped with another worker's, and whether its further steps must run alone.
    had_company: bool,
    must_be_alone: bool,
}

impl<'a> Entry<'a> {
    fn new(traits: Traits<'a>) -> Self {
        let (standing, charged, promised, had_company, must_be_alone) = Default::default();
        Self { traits, standing, state: State::Resting, charged, promised, had_company, must_be_alone }
    }

    fn seat(&self) -> Option<&Arc<Seat>> {
        if let State::Running(seat) | State::Paused(seat, _) = &self.state { Some(seat) } else { None }
    }

    fn is_under_way(&self) -> bool {
        self.seat().is_some()
    }

    fn is_done(&self) -> bool {
        matches!(self.state, State::Done)
    }

    /// Whether it has a step under way or would begin one.
    fn competes(&self) -> bool {
        self.is_under_way() || !self.is_done() && !self.traits.is_copy() && self.traits.can_begin()
    }
}

struct Run<'a, 'w> {
    terms: &'a Scheduler<'a>,
    entries: Vec<Entry<'w>>,
    /// Also requested when all have stalled.
    stop: Stop,
    sender: Sender<(usize, Event)>,
    /// The pass of the worker that last got a turn. A worker that has waited is moved up to it, so that it cannot
    /// save up turns.
    clock: f64,
    panic: Option<Box<dyn Any + Send>>,
}

impl<'w> Run<'_, 'w> {
    fn hand_out_cores<'s>(&mut self, scope: &'s Scope<'s, '_>, steps: &'s [Mutex<StepFn<'w>>]) {
        while let Some(number) = self.next_in_line() {
            let is_running = |entry: &&Entry<'_>| matches!(entry.state, State::Running(_));
            let busy: usize = self.entries.iter().filter(is_running).filter_map(Entry::seat).map(|it| it.cores).sum();
            let entry = &mut self.entries[number];
            let seat = entry.seat().cloned();
            // After a stop, all paused steps resume at once, even without a free core, to hand in what they have.
            let is_leaving = seat.is_some() && self.terms.stop.is_requested();
            if busy + seat.as_ref().map_or(1, |seat| seat.cores) > self.terms.cores && !is_leaving {
                return;
            }
            self.clock = self.clock.max(entry.standing.pass);
            entry.standing.pass = self.clock;
            if let Some(seat) = seat {
                seat.give_turn(self.terms.pace.turn);
                entry.state = State::Running(seat);
            } else {
                self.begin(number, scope, &steps[number]);
            }
        }
    }

    fn next_in_line(&mut self) -> Option<usize> {
        for number in 0..self.entries.len() {
            let Entry { traits, state, .. } = &self.entries[number];
            let is_due = traits.is_first() && matches!(state, State::Resting) && self.has_its_turn_come(number);
            if is_due && (self.terms.goal.is_reached() || !traits.can_begin()) {
                self.entries[number].state = State::Done;
            }
        }
        let is_ready = |&number: &usize| match &self.entries[number].state {
            State::Resting => self.wants_to_begin(number) && self.has_room(&self.entries[number]),
            State::Paused(_, awaited) => awaited.as_ref().is_none_or(|flag| !flag.load(Ordering::SeqCst)),
            State::Running(_) | State::Done => false,
        };
        let pass = |&number: &usize| self.entries[number].standing.pass;
        (0..self.entries.len()).filter(is_ready).min_by(|a, b| pass(a).total_cmp(&pass(b)))
    }

    fn wants_to_begin(&self, number: usize) -> bool {
        let entry = &self.entries[number];
        // A heuristic that has stalled can still find the witness that an exact search is waiting for.
        let has_hope = |other: &Entry<'_>| other.traits.is_exact() && !self.has_stalled(other);
        let is_wanted = || self.terms.keeps_going || !self.has_stalled(entry) || self.entries.iter().any(has_hope);
        (entry.traits.is_first() || !self.stop.is_requested() && is_wanted())
            && self.has_its_turn_come(number)
            && entry.traits.can_begin()
    }

    fn has_its_turn_come(&self, number: usize) -> bool {
        let traits = &self.entries[number].traits;
        let is_open_first = |other: &Entry<'_>| other.traits.is_first() && !other.is_done();
        if traits.is_first() {
            let is_in_the_way = |other: &Entry<'_>| is_open_first(other) && !other.traits.is_independent();
            return traits.is_independent() || !self.entries[..number].iter().any(is_in_the_way);
        }
        let is_gaining =
            |other: &Entry<'_>| !other.traits.is_exact() && other.standing.spent_in_vain.is_none() && other.competes();
        !(self.entries.iter().any(is_open_first)
            || traits.is_exact() && self.entries.iter().any(is_gaining)
            || traits.is_copy() && self.exact_steps() >= self.terms.cores)
    }

    /// Whether there is memory for a step of `entry`. One that would run alone may always begin, and checks its
    /// memory itself.
    fn has_room(&self, entry: &Entry<'_>) -> bool {
        let promised = self.under_way().map(|other| other.promised).fold(0, u64::saturating_add);
        if entry.traits.is_copy() {
            return room::has_room_for_a_copy((entry.traits.memory)(), promised, &self.stop);
        }
        let wants_no_company = entry.must_be_alone || self.under_way().any(|other| other.must_be_alone);
        self.under_way().next().is_none()
            || !wants_no_company && room::has_room((entry.traits.memory)(), promised, &self.stop)
    }

    fn under_way(&self) -> impl Iterator<Item = &Entry<'w>> {
        self.entries.iter().filter(|entry| entry.is_under_way())
    }

    fn exact_steps(&self) -> usize {
        self.under_way().filter(|entry| entry.traits.is_exact()).count()
    }

    /// How many cores the next step of a worker gets. Each serial worker keeps one, and the parallel ones divide
    /// the rest.
    fn cores_for(&self, number: usize) -> usize {
        if !self.entries[number].traits.is_parallel || self.terms.is_tiny {
            return 1;
        }
        let others = self.entries.iter().enumerate().filter(|&(other, entry)| {
            other != number && entry.competes() && (entry.is_under_way() || self.has_its_turn_come(other))
        });
        let (parallel, serial): (Vec<_>, Vec<_>) = others.partition(|(_, entry)| entry.traits.is_parallel);
        threads_that_fit((self.terms.cores.saturating_sub(serial.len()) / (parallel.len() + 1)).max(1), &self.stop)
    }

    fn begin<'s>(&mut self, number: usize, scope: &'s Scope<'s, '_>, step: &'s Mutex<StepFn<'w>>) {
        let (Scheduler { goal, pace, ledger, is_tiny, .. }, cores) = (self.terms, self.cores_for(number));
        let has_company = self.under_way().next().is_some();
        self.entries.iter_mut().for_each(|other| other.had_company |= other.is_under_way());
        let entry = &mut self.entries[number];
        if entry.standing.budget == Work(0) {
            entry.standing.budget = pace.first_budget * goal.size().max(1);
        }
        let seat =
            Seat::new((number, entry.traits.name), (entry.standing.budget, cores), ledger, &self.sender, &self.stop);
        (entry.charged, entry.promised, entry.had_company) = (Work(0), (entry.traits.memory)(), has_company);
        entry.state = State::Running(Arc::clone(&seat));
        let work = |seat: &Seat| step.lock().expect("a worker that panics is done")(&seat.step);
        if *is_tiny && !has_company && (!entry.traits.is_exact() || self.terms.cores == 1) {
            return self.take(number, Event::Ended(Ok(seat.occupy(|| work(&seat)))));
        }
        seat.give_turn(pace.turn);
        let on_its_threads = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| seat.occupy_pool(|| work(&seat))));
            seat.tell(Event::Ended(outcome.map(|outcome| outcome.unwrap_or_else(no_threads))));
        };
        if std::thread::Builder::new().spawn_scoped(scope, charged(on_its_threads)).is_err() {
            self.take(number, Event::Ended(Ok(no_threads())));
        }
    }

    fn take(&mut self, number: usize, event: Event) {
        let seat = Arc::clone(self.entries[number].seat().expect("only a step under way has events"));
        let has_ended = matches!(event, Event::Ended(_));
        self.charge(number, &seat, has_ended);
        let entry = &mut self.entries[number];
        entry.state = match event {
            Event::Paused(awaited) => State::Paused(seat, awaited),
            Event::Ended(Ok(Ok(Next::Again))) if !seat.step.stop.is_requested() => State::Resting,
            Event::Ended(Ok(Ok(_))) => State::Done,
            // Another step may have held the memory, so this one is tried again alone.
            Event::Ended(Ok(Err(Cutoff::NoRoom { .. }))) if entry.had_company && !entry.traits.is_exact() => {
                entry.must_be_alone = true;
                State::Resting
            }
            Event::Ended(Ok(Err(cutoff))) => {
                self.terms.goal.note(cutoff);
                State::Done
            }
            Event::Ended(Err(panic)) => {
                self.panic = Some(panic);
                self.stop.request();
                State::Done
            }
        };
        if !self.terms.keeps_going && self.entries.iter().all(|entry| self.is_over(entry)) {
            self.stop.request();
        }
        let last_copy = self.under_way().filter(|entry| entry.traits.is_copy()).filter_map(Entry::seat).last();
        last_copy.filter(|_| room::is_short(&self.stop)).into_iter().for_each(|seat| seat.step.stop.request());
    }

    fn charge(&mut self, number: usize, seat: &Seat, has_ended: bool) {
        let (Scheduler { goal, pace, ledger, .. }, spent) = (self.terms, seat.spent());
        let best_rate = self.under_way().map(|entry| entry.standing.rate).fold(0.0, f64::max);
        let is_crowded = self.exact_steps() > self.terms.cores;
        let Entry { traits, standing, charged, .. } = &mut self.entries[number];
        // If other exact workers have come to need its core, a copy loses its full share and must earn one.
        let prospect = if traits.is_copy() && is_crowded { Some(Prospect::Slight) } else { traits.prospect() };
        let work = Work(spent.0 - std::mem::replace(charged, spent).0);
        standing.charge(work, prospect, best_rate);
        if has_ended {
            // A step is charged at least one turn. Otherwise a worker whose steps do nothing would keep the others out.
            standing.pass += pace.turn.0.saturating_sub(spent.0) as f64 / crate::standing::FULL_WEIGHT;
        }
        if has_ended || traits.is_exact() && standing.has_spent_its_budget() {
            standing.review(ledger.gain(traits.name, traits.moves), goal.little(), seat.cores);
        }
        // This search may itself run inside a step of another search, which must count the work too.
        spend(work);
    }

    /// Whether the search may end without waiting for this worker. It always waits for a heuristic's step, since
    /// the result could make an exact search worth continuing.
    fn is_over(&self, entry: &Entry<'_>) -> bool {
        if entry.is_under_way() {
            entry.traits.is_exact() && self.has_stalled(entry)
        } else {
            self.has_stalled(entry) || !self.has_room(entry)
        }
    }

    /// Whether nothing more is expected of a worker.
    fn has_stalled(&self, entry: &Entry<'_>) -> bool {
        let Entry { traits, standing, .. } = entry;
        entry.is_done()
            || !traits.is_first() && (!entry.competes() || standing.has_stalled(traits.prospect(), &self.terms.pace))
    }
}

/// After a panic on the scheduler's own thread, the paused steps would otherwise never end.
impl Drop for Run<'_, '_> {
    fn drop(&mut self) {
        self.stop.request();
        self.entries.iter().filter_map(Entry::seat).for_each(|seat| seat.give_turn(Work(u64::MAX)));
    }
}

fn no_threads() -> Limited<Next> {
    Err(Cutoff::NoRoom { needed: resources::resident() + STACK_BYTES as u64 })
}
