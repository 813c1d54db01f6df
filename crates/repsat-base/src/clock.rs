//! A clock that stands still while the process is suspended, as by Ctrl-Z or a scheduler.
//!
//! No system has such a clock, and a library cannot catch the signals. But the thread that enforces a limit reads
//! the clock many times a second. So a long gap between two readings counts as a suspension, less any processor
//! time that the process has used in the gap.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::resources;

/// A shorter gap can be due to a busy machine.
const SHORTEST_SUSPENSION: Duration = Duration::from_millis(400);

static CLOCK: Mutex<Clock> = Mutex::new(Clock::NEW);

struct Clock {
    watches: usize,
    /// The last reading while a `Watch` was alive, and the processor time up to then.
    last: Option<(Instant, Duration)>,
    suspended: Duration,
}

impl Clock {
    const NEW: Self = Self { watches: 0, last: None, suspended: Duration::ZERO };

    fn lock() -> MutexGuard<'static, Self> {
        CLOCK.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read(&mut self, now: Instant, worked: impl FnOnce() -> Duration) -> Moment {
        let reading = (self.watches > 0).then(|| (now, worked()));
        if let Some(((then, worked_then), (_, worked))) = std::mem::replace(&mut self.last, reading).zip(reading) {
            let idle = (now - then).saturating_sub(worked.saturating_sub(worked_then));
            self.suspended += if idle >= SHORTEST_SUSPENSION { idle } else { Duration::ZERO };
        }
        Moment(now - self.suspended)
    }
}

/// A reading of the clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(Instant);

impl Moment {
    /// Reads the clock.
    pub fn now() -> Self {
        Clock::lock().read(Instant::now(), resources::own_cpu_time)
    }

    /// The moment that is `time` from now, unless that overflows.
    pub fn after(time: Duration) -> Option<Self> {
        Self::now().0.checked_add(time).map(Self)
    }

    /// The time from `earlier` to this moment, or 0 if `earlier` is later.
    pub fn since(self, earlier: Self) -> Duration {
        self.0 - earlier.0
    }

    /// The time from this moment to now, or 0 if it is still to come.
    pub fn elapsed(self) -> Duration {
        Self::now().since(self)
    }

    /// Whether this moment has been reached. The system's clock is asked first, since it is quicker to read and
    /// never behind this one.
    pub fn has_come(self) -> bool {
        Instant::now() >= self.0 && Self::now() >= self
    }
}

/// A promise to read the clock many times a second, until this is dropped. Only then is a suspension noticed.
pub struct Watch(());

impl Watch {
    /// Makes the promise.
    pub fn begin() -> Self {
        Clock::lock().watches += 1;
        Moment::now();
        Self(())
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        Moment::now();
        let mut clock = Clock::lock();
        clock.watches -= 1;
        clock.last = clock.last.filter(|_| clock.watches > 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_idle_gap_in_a_watch_is_left_out() {
        let (mut clock, start) = (Clock::NEW, Instant::now());
        for (watches, wall, worked, expected) in [
            (0, 0, 0, 0),
            (0, 5000, 0, 5000),
            (1, 9000, 0, 9000),
            (1, 9300, 0, 9300),
            (1, 12_300, 6000, 12_300),
            (1, 20_400, 6100, 12_400),
            (1, 20_410, 6110, 12_410),
        ] {
            clock.watches = watches;
            let read = clock.read(start + Duration::from_millis(wall), || Duration::from_millis(worked));
            assert_eq!(read.since(Moment(start)).as_millis(), expected);
        }
    }
}
