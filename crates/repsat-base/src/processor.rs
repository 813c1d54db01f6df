//! The processor time of one call, in a process that may do other work before it and beside it.
//!
//! Each thread that works for the call adds its own time to a shared account when it is done.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use cpu_time::ThreadTime;

/// In nanoseconds.
type Account = Arc<AtomicU64>;

thread_local! {
    /// The account of the call that this thread works for.
    static ACCOUNT: RefCell<Option<Account>> = const { RefCell::new(None) };
}

/// Counts the time of this thread from now on, and that of the threads whose work goes through a [`Charge`].
pub struct Meter {
    started: ThreadTime,
    account: Account,
    outer: Option<Account>,
}

impl Meter {
    /// Begins at 0.
    pub fn start() -> Self {
        let account = Account::default();
        Self { started: ThreadTime::now(), outer: ACCOUNT.replace(Some(Arc::clone(&account))), account }
    }

    /// The processor time so far. That of another thread is included only once its work has ended.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed() + Duration::from_nanos(self.account.load(Ordering::Relaxed))
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        ACCOUNT.set(self.outer.take());
    }
}

/// The account of the thread that made it, to hand to the threads that it starts.
#[derive(Clone)]
pub struct Charge(Option<Account>);

impl Charge {
    /// The account of this thread.
    pub fn current() -> Self {
        Self(ACCOUNT.with_borrow(Clone::clone))
    }

    /// Runs all the `work` of a new thread, and adds its time to the account.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        ACCOUNT.set(self.0.clone());
        let (started, outcome) = (ThreadTime::now(), work());
        if let Some(account) = &self.0 {
            account.fetch_add(started.elapsed().as_nanos() as u64, Ordering::Relaxed);
        }
        outcome
    }
}

/// Wraps the `work` for a new thread, so that it counts for the call that this thread works for.
pub fn charged<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let charge = Charge::current();
    move || charge.run(work)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SPIN: Duration = Duration::from_millis(40);

    fn spin() {
        let started = ThreadTime::now();
        while started.elapsed() < SPIN {}
    }

    #[test]
    fn only_the_threads_of_the_call_count() {
        spin();
        let meter = Meter::start();
        std::thread::scope(|scope| {
            scope.spawn(spin);
            scope.spawn(charged(|| {
                spin();
                std::thread::spawn(charged(spin)).join().unwrap();
            }));
        });
        assert!((2 * SPIN..3 * SPIN).contains(&meter.elapsed()), "{:?}", meter.elapsed());
    }
}
