//! What each worker has cost and gained.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::shared::lock;
use crate::{Moves, step};

/// What one method did for a search.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contribution {
    /// The worker's name, by which it can be left out.
    pub name: String,
    /// Its processor time on all threads.
    pub cpu_seconds: f64,
    /// How far it moved the lower bound.
    pub raised: usize,
    /// How far it moved the upper bound. The first witness counts from the length of the text.
    pub lowered: usize,
}

/// The contributions to one search, shared by its clones.
#[derive(Debug, Clone, Default)]
pub struct Ledger(Arc<Mutex<Entries>>);

#[derive(Debug, Default)]
struct Entries {
    contributions: Vec<Contribution>,
    last_mover: Option<&'static str>,
}

impl Ledger {
    /// The contributions of the workers that have run, in the order in which they began.
    pub fn contributions(&self) -> Vec<Contribution> {
        self.entries().contributions.clone()
    }

    /// The worker that last moved a bound.
    pub fn last_mover(&self) -> Option<&'static str> {
        self.entries().last_mover
    }

    /// Notes that the worker on this thread, if there is one, has moved a bound.
    pub fn credit(&self, raised: usize, lowered: usize) {
        let Some(name) = step::book_time() else { return };
        self.change(name, |entry| (entry.raised, entry.lowered) = (entry.raised + raised, entry.lowered + lowered));
        self.entries().last_mover = Some(name);
    }

    /// Adds to the processor time of a worker.
    pub fn charge(&self, name: &str, time: Duration) {
        self.change(name, |entry| entry.cpu_seconds += time.as_secs_f64());
    }

    /// How far a worker has moved both bounds. It must have moved only those that it states.
    pub(crate) fn gain(&self, name: &str, moves: Moves) -> usize {
        self.change(name, |entry| {
            debug_assert!(moves.explains(entry), "a worker that states {moves:?} has made {entry:?}");
            entry.raised + entry.lowered
        })
    }

    fn change<T>(&self, name: &str, change: impl FnOnce(&mut Contribution) -> T) -> T {
        let contributions = &mut self.entries().contributions;
        let place = contributions.iter().position(|entry| entry.name == name).unwrap_or_else(|| {
            contributions.push(Contribution { name: name.to_owned(), ..Contribution::default() });
            contributions.len() - 1
        });
        change(&mut contributions[place])
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        lock(&self.0)
    }
}
