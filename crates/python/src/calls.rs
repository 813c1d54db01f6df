//! Calling the library without the GIL, and turning its errors into exceptions.
//!
//! Python handles signals only on its main thread, and only with the GIL. So long work gets a thread
//! of its own, and the caller's thread wakes now and then to look for Ctrl-C, and at the
//! event that cancels the call.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use repsat::{Error, ErrorKind, Options};

const NAP: Duration = Duration::from_millis(50);

mod exceptions {
    pyo3::import_exception!(repsat._errors, CancelledError);
    pyo3::import_exception!(repsat._errors, CheckError);
    pyo3::import_exception!(repsat._errors, UsageError);
}

pub fn usage(message: impl ToString) -> PyErr {
    exceptions::UsageError::new_err(message.to_string())
}

pub fn raise(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Check => exceptions::CheckError::new_err(error.to_string()),
        ErrorKind::Interrupted => exceptions::CancelledError::new_err(error.to_string()),
        _ => usage(error),
    }
}

pub fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every field has a JSON form")
}

pub fn from_json<T: serde::de::DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json).map_err(usage)
}

/// Runs `work` on a thread of its own, and hands what it sends to `receive`. An exception from `receive` or from a
/// signal interrupts the work, and is returned once the work has ended. The event `cancel` among the `keywords`
/// interrupts it without an exception.
pub fn attend<T: Send, M: Send>(
    keywords: &Bound<'_, PyDict>,
    mut options: Options,
    work: impl FnOnce(&Options, &dyn Fn(M)) -> T + Send,
    receive: impl Fn(M) -> PyResult<()>,
) -> (T, Option<PyErr>) {
    let py = keywords.py();
    let is_cancelled = || match keywords.get_item("cancel")? {
        Some(event) if !event.is_none() => event.call_method0("is_set")?.is_truthy(),
        _ => Ok(false),
    };
    let interrupt = Arc::clone(options.interrupt.insert(Arc::new(AtomicBool::new(false))));
    let (sender, mut messages) = mpsc::channel();
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || work(&options, &|message| drop(sender.send(message))));
        let mut listen = || loop {
            interrupt.fetch_or(is_cancelled()?, Ordering::Relaxed);
            // A receiver is not `Sync`, so the closure must borrow it mutably.
            let lent = &mut messages;
            match py.detach(move || lent.recv_timeout(NAP)) {
                Ok(message) => receive(message)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            py.check_signals()?;
        };
        let raised = listen().err();
        interrupt.store(true, Ordering::Relaxed);
        (py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)), raised)
    })
}

/// The same for work that sends nothing, and leaves nothing when it is interrupted.
pub fn interruptible<T: Send>(
    keywords: &Bound<'_, PyDict>,
    options: Options,
    work: impl FnOnce(&Options) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (outcome, raised) = attend(keywords, options, |options, _| work(options), |()| Ok(()));
    raised.map_or_else(|| outcome.map_err(raise), Err)
}
