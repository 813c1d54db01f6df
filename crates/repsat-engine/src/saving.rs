//! Handing out the best result so far while a search goes on, so that a killed job loses little.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use repsat_measures::{Findings, Incumbent};

/// The pause before the first save. Each further pause is twice as long, up to the longest, so a short run saves once
/// and a long one seldom.
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Runs `work`, and meanwhile shows the bounds and the witness to `save` now and then, on another thread,
/// if they have changed. No call of `save` outlasts this one.
pub(crate) fn while_saving<T>(incumbent: &Incumbent, save: impl Fn(Findings) + Send, work: impl FnOnce() -> T) -> T {
    let (is_working, has_ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let saver = move || {
            let (mut pause, mut saved) = (FIRST_PAUSE, None);
            while has_ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let findings = incumbent.findings();
                let bounds = findings.upper.map(|upper| (findings.lower, upper));
                let is_new = findings.fault.is_none() && std::mem::replace(&mut saved, bounds) != bounds;
                drop(findings);
                if is_new {
                    save(incumbent.so_far());
                }
                pause = LONGEST_PAUSE.min(2 * pause);
            }
        };
        // Without the thread, the result is still written at the end.
        _ = std::thread::Builder::new().spawn_scoped(scope, saver);
        let _until_the_end = is_working;
        work()
    })
}
