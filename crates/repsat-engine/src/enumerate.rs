//! Streaming every smallest witness.

use std::ops::ControlFlow;
use std::sync::{Arc, mpsc};

use repsat_measures::{Incumbent, Search, Witness};

use crate::solve::{obstacle_reason, settings};
use crate::supervisor::Supervisor;
use crate::{Error, Input, Options, Report, StopReason};

/// How many witnesses may wait for a slow reader.
const BACKLOG: usize = 4096;

/// Why a listing ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Listed {
    /// There are no further witnesses.
    All,
    /// As many as were asked for have been listed.
    Enough,
    /// There may be further witnesses. The reason is missing if an external solver gave up.
    Some(Option<StopReason>),
}

/// Hands `visit` the witnesses that are as small as that of the optimal `report`, until `visit` breaks. No two have
/// the same marked positions. The time that the report took counts against the limit.
pub fn enumerate(
    input: &Input,
    report: &Report,
    options: &Options,
    mut visit: impl FnMut(Witness) -> Result<ControlFlow<()>, Error>,
) -> Result<Listed, Error> {
    let mut options = options.clone();
    options.time_limit =
        options.time_limit.map(|limit| limit.saturating_sub(std::time::Duration::from_secs_f64(report.seconds)));
    let supervisor = Supervisor::new(&options);
    let settings = settings(&options, &supervisor)?;
    let incumbent = Arc::new(
        Incumbent::new(input.text.clone(), report.problem(), options.restrictions.clone(), &supervisor.stop)
            .finishing_by(&supervisor.overdue),
    );

    let (sender, receiver) = mpsc::sync_channel(BACKLOG);
    let (shared, optimum) = (Arc::clone(&incumbent), report.lower_bound);
    let overdue = supervisor.overdue.clone();
    let work = move || {
        // Nobody reads the channel once there are enough witnesses, so sending must not block for ever.
        let send = |mut message| loop {
            match sender.try_send(message) {
                Err(mpsc::TrySendError::Full(unsent)) if !overdue.is_requested() => message = unsent,
                sent => break sent.is_ok(),
            }
            std::thread::sleep(std::time::Duration::from_millis(1));
        };
        if Search::new(&shared, &settings).enumerate(optimum, &mut |witness| send(Some(witness))) {
            send(None);
        }
    };
    let mut ending = None;
    let mut drain = || {
        for message in receiver.try_iter().take(BACKLOG + 1) {
            ending = ending.take().or_else(|| match message.map(&mut visit) {
                None => Some(Ok(Listed::All)),
                Some(Err(error)) => Some(Err(error)),
                Some(Ok(flow)) => flow.is_break().then_some(Ok(Listed::Enough)),
            });
        }
        ending.is_some()
    };
    let stopped_by = supervisor.run(work, &mut drain)?;
    drain();
    let mut findings = incumbent.findings();
    match findings.fault.take() {
        Some(fault) => Err(Error::check(fault)),
        None => ending.unwrap_or(Ok(Listed::Some(stopped_by.or(findings.obstacle.map(obstacle_reason))))),
    }
}
