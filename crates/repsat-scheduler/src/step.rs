//! A step as its own threads see it: its budget, the work that they count, and the pauses between turns.
//!
//! The current step is kept in a thread-local variable, so code deep in another crate can count its work without a
//! handle.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex};

use cpu_time::ThreadTime;
use repsat_base::processor::Charge;
use repsat_base::{Limited, Stop};

use crate::shared::lock;
use crate::{Ledger, Next, Work};

/// Some searches recurse deeply.
pub(crate) const STACK_BYTES: usize = 16 << 20;

thread_local! {
    /// The step that this thread works for, and the processor time up to which that has been charged.
    static CURRENT: RefCell<Option<(Arc<Seat>, ThreadTime)>> = const { RefCell::new(None) };
}

/// What a worker may do in one step.
pub struct Step {
    /// The work to plan for.
    pub budget: Work,
    /// Requested when the worker is to hand in what it has.
    pub stop: Stop,
    /// Also requested once the budget is spent, for a method that cannot plan its work.
    pub until_spent: Stop,
}

/// Counts work for the step on this thread, if there is one, and waits if its turn is over. No lock may be held,
/// other than that of a [`Shared`](crate::Shared).
pub fn spend(work: Work) {
    let whose_turn_is_over = CURRENT.with_borrow(|current| {
        let (seat, _) = current.as_ref()?;
        let spent = seat.spent.fetch_add(work.0, Relaxed) + work.0;
        if spent >= seat.step.budget.0 {
            seat.step.until_spent.request();
        }
        (spent >= seat.turn_end.load(Relaxed)).then(|| Arc::clone(seat))
    });
    whose_turn_is_over.into_iter().for_each(|seat| seat.pause(None));
}

/// How many cores the step on this thread has. They are the threads of the current `rayon` pool.
pub fn cores() -> usize {
    current().map_or(1, |seat| seat.cores)
}

pub(crate) fn current() -> Option<Arc<Seat>> {
    CURRENT.with_borrow(|current| current.as_ref().map(|(seat, _)| Arc::clone(seat)))
}

/// Charges this thread's time so far to its worker, and returns that worker's name.
pub(crate) fn book_time() -> Option<&'static str> {
    CURRENT.with_borrow_mut(|current| {
        let ((seat, since), now) = (current.as_mut()?, ThreadTime::now());
        seat.ledger.charge(seat.name, now.duration_since(std::mem::replace(since, now)));
        Some(seat.name)
    })
}

/// What a step tells the scheduler.
pub(crate) enum Event {
    /// Its turn is over or, with a flag, it waits until that flag is cleared.
    Paused(Option<Arc<AtomicBool>>),
    Ended(std::thread::Result<Limited<Next>>),
}

/// What the scheduler and the threads of a step share.
pub(crate) struct Seat {
    pub step: Step,
    pub cores: usize,
    pub name: &'static str,
    pub ledger: Ledger,
    /// The worker's place in the list.
    number: usize,
    events: Sender<(usize, Event)>,
    spent: AtomicU64,
    turn_end: AtomicU64,
    is_paused: Mutex<bool>,
    resumed: Condvar,
}

impl Seat {
    /// The step does not pause until it has been given a turn.
    pub fn new(
        (number, name): (usize, &'static str),
        (budget, cores): (Work, usize),
        ledger: &Ledger,
        events: &Sender<(usize, Event)>,
        stop: &Stop,
    ) -> Arc<Self> {
        let (stop, ledger, events) = (stop.child(), ledger.clone(), events.clone());
        let (step, turn_end) = (Step { budget, until_spent: stop.child(), stop }, u64::MAX.into());
        let (spent, is_paused, resumed) = Default::default();
        Arc::new(Self { step, cores, name, ledger, number, events, spent, turn_end, is_paused, resumed })
    }

    pub fn spent(&self) -> Work {
        Work(self.spent.load(Relaxed))
    }

    pub fn give_turn(&self, length: Work) {
        let mut is_paused = lock(&self.is_paused);
        self.turn_end.store((self.spent() + length).0, Relaxed);
        *is_paused = false;
        self.resumed.notify_all();
    }

    /// Waits for the next turn, unless the current one has no end. The first of the step's threads to get here
    /// tells the scheduler.
    pub fn pause(&self, awaited: Option<Arc<AtomicBool>>) {
        book_time();
        let mut is_paused = lock(&self.is_paused);
        let turn_end = self.turn_end.load(Relaxed);
        if !*is_paused && turn_end < u64::MAX && (awaited.is_some() || self.spent().0 >= turn_end) {
            *is_paused = true;
            self.tell(Event::Paused(awaited));
        }
        drop(self.resumed.wait_while(is_paused, |is_paused| *is_paused));
    }

    pub fn tell(&self, event: Event) {
        self.events.send((self.number, event)).expect("the scheduler outlives its steps");
    }

    /// Does `work` for this step on this thread.
    pub fn occupy<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> T {
        book_time();
        let outer = CURRENT.replace(Some((Arc::clone(self), ThreadTime::now())));
        let outcome = work();
        book_time();
        CURRENT.set(outer.map(|(seat, _)| (seat, ThreadTime::now())));
        outcome
    }

    /// Does `work` on a `rayon` pool of this step's own, so that a pause holds up no other step. Returns `None`
    /// if the threads cannot be started.
    pub fn occupy_pool<T: Send>(self: &Arc<Self>, work: impl FnOnce() -> T + Send) -> Option<T> {
        let charge = Charge::current();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.cores).stack_size(STACK_BYTES);
        builder.build_scoped(|thread| charge.run(|| self.occupy(|| thread.run())), |pool| pool.install(work)).ok()
    }
}
