//! Keeping to limits whatever the work is doing.
//!
//! The work runs on threads of its own, while the caller's thread watches the clock and the memory. A call returns
//! when those threads have ended. The exception is a process that is about to exit. It leaves them running, and so is
//! on time even if a step never looks at the stop request.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use repsat_base::processor::{Charge, charged};
use repsat_base::{Moment, Stop, Watch, resources};
use repsat_scheduler::threads_that_fit;

use crate::{Error, Options, StopReason};

/// How long stopped work may take to hand in what it has. Freeing gigabytes at exit takes about as
/// long again, and both must fit in two seconds.
const WIND_DOWN: Duration = Duration::from_millis(900);
/// The time for reading what an external solver has printed, after its own grace period. Freeing its memory takes
/// none of our time.
const AFTER_GRACE: Duration = Duration::from_millis(300);
const LONGEST_NAP: Duration = Duration::from_millis(10);
const STACK_BYTES: usize = 16 << 20;
/// Work on a shorter text gets one thread, since it is done before a second would have started.
const LONG_TEXT: usize = 1 << 16;

/// Runs `work` on the threads and within the limits of `options`, and says which limit was reached.
pub fn supervise<T: Send>(
    options: &Options,
    work: impl FnOnce(&Stop) -> T + Send,
) -> Result<(T, Option<StopReason>), Error> {
    let supervisor = Supervisor::new(options);
    let (threads, stop) = (supervisor.threads, &supervisor.stop);
    let (done, finished) = mpsc::channel();
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, move || on_pool(threads, || work(stop), done));
        let worker = worker.map_err(|cause| no_threads(threads, cause))?;
        let reason = supervisor.watch(&finished, || false);
        Ok((worker.join().map_err(|_| crashed())??, reason))
    })
}

/// Runs `work` whose partial results are of no use, in a process that exits next. At a limit this fails at once,
/// whatever the work is doing.
pub fn finish_within<T: Send + 'static>(
    options: &Options,
    work: impl FnOnce(&Stop) -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let supervisor = Supervisor { exits_next: true, ..Supervisor::new(options) };
    let (stop, (sender, outcome)) = (supervisor.stop.clone(), mpsc::channel());
    let limit = supervisor.run(move || drop(sender.send(work(&stop))), || supervisor.stop.is_requested());
    match limit.map_err(Error::check)? {
        Some(limit) => Err(Error::check(format!("{limit} before the check had ended"))),
        None => outcome.recv().map_err(|_| crashed())?,
    }
}

/// Runs `work` on a text of `n` symbols, without limits. Outside a pool, its parallel parts would start
/// rayon's global one, whose threads never end and are missing in a child after a fork.
pub fn on_own_threads<T: Send>(n: usize, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    if rayon::current_thread_index().is_some() {
        return Ok(work());
    }
    on_pool(if n < LONG_TEXT { 1 } else { Options::default().thread_count() }, work, mpsc::channel().0)
}

/// The limits of one piece of work.
pub(crate) struct Supervisor {
    pub started: Moment,
    /// The number of threads, which is no more than can run at once, or than memory allows.
    pub threads: usize,
    /// Requested when a limit is reached.
    pub stop: Stop,
    /// Requested when the work has had its time to wind down.
    pub overdue: Stop,
    /// When and why `stop` was requested.
    stopped: std::cell::Cell<Option<(StopReason, Moment)>>,
    time_limit: Option<Duration>,
    wind_down: Duration,
    interruption: Stop,
    exits_next: bool,
}

impl Supervisor {
    /// Starts the clock.
    pub fn new(options: &Options) -> Self {
        let grace = options.program().ok().flatten().map(|program| program.profile.grace);
        let stop = Stop::default().child_below(options.memory_budget());
        Self {
            started: Moment::now(),
            threads: threads_that_fit(options.thread_count().min(resources::processors()), &stop),
            stop,
            overdue: Stop::default(),
            stopped: None.into(),
            time_limit: options.time_limit,
            wind_down: grace.map_or(WIND_DOWN, |grace| WIND_DOWN.max(grace + AFTER_GRACE)),
            interruption: options.interruption(),
            exits_next: options.exits_next,
        }
    }

    /// Runs `work` until it ends, `is_settled` says that it no longer matters, or a limit is
    /// reached, which is returned.
    pub fn run(
        &self,
        work: impl FnOnce() + Send + 'static,
        is_settled: impl FnMut() -> bool,
    ) -> Result<Option<StopReason>, Error> {
        let (threads, (done, finished)) = (self.threads, mpsc::channel());
        let worker = std::thread::Builder::new().spawn(charged(move || on_pool(threads, work, done)));
        let worker = worker.map_err(|cause| no_threads(threads, cause))?;
        let reason = self.watch(&finished, is_settled);
        if !self.exits_next || finished.try_recv() == Err(mpsc::TryRecvError::Disconnected) {
            worker.join().map_err(|_| crashed())??;
        }
        Ok(reason)
    }

    /// A stop that is requested `grace` after a limit was reached, or `grace` from now if none was.
    pub fn last_call(&self, grace: Duration) -> Stop {
        let spent = self.stopped.get().map_or(Duration::ZERO, |(_, since)| since.elapsed());
        Stop::default().child_below(self.stop.memory_limit()).child_within(grace.saturating_sub(spent))
    }

    fn watch(&self, finished: &Receiver<()>, mut is_settled: impl FnMut() -> bool) -> Option<StopReason> {
        let _watch = Watch::begin();
        let nap = || (self.started.elapsed() / 16).clamp(Duration::from_micros(200), LONGEST_NAP);
        while finished.recv_timeout(nap()) == Err(RecvTimeoutError::Timeout) {
            let is_full = resources::resident() > self.stop.memory_limit();
            let stopped =
                self.stopped.get().or_else(|| self.reached_limit(is_full).map(|reason| (reason, Moment::now())));
            self.stopped.set(stopped);
            if stopped.is_some() {
                self.stop.request();
            }
            if is_settled() || stopped.is_some_and(|(_, since)| since.elapsed() > self.wind_down || is_full) {
                break;
            }
        }
        self.stop.request();
        self.overdue.request();
        self.stopped.get().map(|(reason, _)| reason)
    }

    fn reached_limit(&self, is_full: bool) -> Option<StopReason> {
        if self.interruption.is_requested() {
            Some(StopReason::Interrupt)
        } else if self.time_limit.is_some_and(|limit| self.started.elapsed() >= limit) {
            Some(StopReason::TimeLimit)
        } else {
            is_full.then_some(StopReason::MemoryLimit)
        }
    }
}

/// Runs `work` on a pool of its own. `_done` is dropped, and so hangs up, when the work and all its threads have
/// ended.
fn on_pool<T: Send>(threads: usize, work: impl FnOnce() -> T + Send, _done: Sender<()>) -> Result<T, Error> {
    let charge = Charge::current();
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    builder
        .build_scoped(|thread| charge.run(|| thread.run()), |pool| pool.install(work))
        .map_err(|cause| no_threads(threads, cause))
}

fn no_threads(threads: usize, cause: impl std::fmt::Display) -> Error {
    Error::usage(format!("cannot start {threads} threads: {cause}"))
}

fn crashed() -> Error {
    Error::check("internal error: the work crashed")
}
