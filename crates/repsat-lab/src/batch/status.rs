//! Where each job of a study stands.

use std::collections::HashSet;

use itertools::Itertools;
use repsat_engine::{Error, ErrorKind};

use super::{Attempt, Folder, Job, Outcome};
use crate::slurm::{Place, Queue};

/// Where one job stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum State {
    /// Its optimum is proved.
    Done,
    /// Some process is running it.
    Running,
    /// It waits in Slurm's queue.
    Queued,
    /// It has not been started or queued, or it was interrupted.
    Pending,
    /// It has bounds, and reached a limit. It waits for `--retry`.
    Bounded(Outcome),
    /// It ran to its end with an error or without a witness, and waits for `--retry`.
    Failed(Outcome),
}

/// A job, its state, and what explains that.
pub struct Standing {
    /// The job.
    pub job: Job,
    /// Its state.
    pub state: State,
    /// The best attempt of a job with bounds, and otherwise the last that ran to its end.
    pub attempt: Option<Attempt>,
    /// The array task that is to run it, or has ended without doing so.
    pub place: Option<Place>,
}

/// Every job once.
pub struct Survey {
    /// In the order of the plans.
    pub jobs: Vec<Standing>,
    /// If Slurm is there but did not answer, what it said. Its jobs then count as pending.
    pub slurm_error: Option<Error>,
}

impl Survey {
    /// Reads the folder, and asks Slurm if anything was submitted to it.
    pub fn of(folder: &Folder) -> Result<Self, Error> {
        // The queue is read before the records, so that a job that ends meanwhile is seen as done rather than as
        // pending.
        let (queue, slurm_error) = match Queue::of(folder) {
            Ok(queue) => (queue, None),
            Err(error) => (Queue::default(), Some(error).filter(|error| error.kind() == ErrorKind::Check)),
        };
        let claimed: HashSet<String> = folder.claims()?.into_iter().collect();
        let mut attempts = folder.attempts()?;
        let standing = |job: Job| {
            let attempts = attempts.remove(&job.id).unwrap_or_default();
            let (last, best) =
                (Attempt::last_ended(&attempts), Attempt::best(&attempts).filter(|best| best.size.is_some()));
            let place = queue.place_of(&job.id, Attempt::count_ended(&attempts));
            let state = match last.map(|last| last.outcome) {
                _ if Attempt::any_optimal(&attempts) => State::Done,
                _ if claimed.contains(&job.id) => State::Running,
                _ if place.is_some_and(|place| place.is_live) => State::Queued,
                None => State::Pending,
                Some(limit @ (Outcome::Time | Outcome::Memory)) if best.is_some() => State::Bounded(limit),
                Some(outcome) => State::Failed(outcome),
            };
            let attempt = if matches!(state, State::Bounded(_)) { best } else { last }.cloned();
            let place = place.filter(|_| !matches!(state, State::Done | State::Running)).cloned();
            Standing { job, state, attempt, place }
        };
        Ok(Self {
            jobs: folder.jobs()?.into_iter().unique_by(|job| job.id.clone()).map(standing).collect(),
            slurm_error,
        })
    }

    /// How many jobs are in `state`.
    pub fn count(&self, state: State) -> usize {
        self.jobs.iter().filter(|standing| standing.state == state).count()
    }
}
