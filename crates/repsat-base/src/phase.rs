//! What a long run is doing, and how far it is.
//!
//! The phases are kept in a global list, so the work needs no handle to report on. A process has only one terminal
//! to show them.

use std::fmt;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A phase of fewer steps is over before anyone could read its name.
const FEWEST_STEPS: usize = 1 << 18;

static UNDER_WAY: Mutex<Vec<Arc<State>>> = Mutex::new(Vec::new());

struct State {
    name: &'static str,
    done: AtomicUsize,
    total: usize,
}

/// A phase that is under way until it is dropped.
pub struct Phase(Option<Arc<State>>);

impl Phase {
    /// `name` says what is being done, such as "sorting the suffixes", in about `total` steps.
    pub fn begin(name: &'static str, total: usize) -> Self {
        let state = (total >= FEWEST_STEPS).then(|| Arc::new(State { name, done: AtomicUsize::new(0), total }));
        state.iter().for_each(|state| under_way().push(Arc::clone(state)));
        Self(state)
    }

    /// Counts steps as done, from any thread.
    pub fn advance(&self, steps: usize) {
        self.0.iter().for_each(|state| _ = state.done.fetch_add(steps, Relaxed));
    }

    /// Describes each phase that is under way, the oldest first.
    pub fn describe_all() -> Vec<String> {
        under_way().iter().map(ToString::to_string).collect()
    }
}

impl Drop for Phase {
    fn drop(&mut self) {
        self.0.iter().for_each(|state| under_way().retain(|other| !Arc::ptr_eq(state, other)));
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.done.load(Relaxed) {
            0 => formatter.write_str(self.name),
            done => write!(formatter, "{} {}%", self.name, (done / self.total.div_ceil(100)).min(99)),
        }
    }
}

fn under_way() -> MutexGuard<'static, Vec<Arc<State>>> {
    UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_phase_is_described_while_it_lasts() {
        let (long, _short) = (Phase::begin("sorting", 4_000_000), Phase::begin("counting", 10));
        assert_eq!(Phase::describe_all(), ["sorting"]);
        long.advance(1_000_000);
        assert_eq!(Phase::describe_all(), ["sorting 25%"]);
        drop(long);
        assert!(Phase::describe_all().is_empty());
    }
}
