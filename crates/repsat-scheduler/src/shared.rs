//! A lock for state that several workers own together, and use one at a time.

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::step;

/// A flag for each step that has asked for the lock, in that order. A step waits while its flag is set, and only
/// the first flag is clear.
type Queue = Mutex<VecDeque<Arc<AtomicBool>>>;

/// A lock that may be held across turns. A step that waits for it gives up its core, so that the holder can go on.
#[derive(Default)]
pub struct Shared<T> {
    value: Mutex<T>,
    queue: Queue,
}

/// The guard of a [`Shared`] lock, which releases it when it is dropped.
pub struct Held<'a, T> {
    value: MutexGuard<'a, T>,
    queue: &'a Queue,
}

impl<T> Shared<T> {
    /// Takes the lock, after the steps that have asked for it before.
    pub fn lock(&self) -> Held<'_, T> {
        let mut queue = lock(&self.queue);
        let must_wait = Arc::new(AtomicBool::new(!queue.is_empty()));
        queue.push_back(Arc::clone(&must_wait));
        drop(queue);
        while must_wait.load(Ordering::SeqCst) {
            step::current().expect("only steps compete for it").pause(Some(Arc::clone(&must_wait)));
        }
        Held { value: lock(&self.value), queue: &self.queue }
    }
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Held<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Drop for Held<'_, T> {
    fn drop(&mut self) {
        let mut queue = lock(self.queue);
        queue.pop_front();
        queue.front().into_iter().for_each(|next| next.store(false, Ordering::SeqCst));
    }
}

/// Locks `mutex` even if it is poisoned. A panic ends the search anyway, and is reported by the step that had it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
