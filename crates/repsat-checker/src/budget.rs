//! Counting the memory and the work that a check takes. The soundness of a bound does not depend on this.
//!
//! Everything that grows with the text or the certificate is a [`List`], or is accounted for by a [`Held`]. Work is
//! counted in *steps* of about a nanosecond. Allocating memory counts as work, which also pays for one pass over that
//! memory. Any other loop that the certificate can make long counts its own steps.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

use crate::Checked;

const STEPS_PER_BYTE_TAKEN: usize = 2;
const STEPS_PER_LOOK: u64 = 1 << 20;
/// What an allocator keeps beside each block.
const BYTES_PER_BLOCK: usize = 16;

/// What a check may take.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// The memory, not counting the text itself.
    pub bytes: u64,
    /// The steps that every check may take.
    pub steps: u64,
    /// The further steps allowed for each symbol of the text, and for each byte of the certificate that has been
    /// read.
    pub steps_per_unit: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: u64::MAX, steps: 1 << 32, steps_per_unit: 1 << 10 }
    }
}

/// Why a check ended without a verdict on the certificate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shortage {
    /// The limit on bytes was reached, or the system gave no more.
    Memory,
    /// The limit on steps was reached.
    Work,
    /// The caller asked for it.
    Stopped,
}

/// The limits of one check, and what it has taken.
pub struct Budget {
    limits: Limits,
    is_stopped: Box<dyn Fn() -> bool>,
    bytes: Cell<u64>,
    peak_bytes: Cell<u64>,
    steps: Cell<u64>,
    most_steps: Cell<u64>,
    next_look: Cell<u64>,
    shortage: Cell<Option<Shortage>>,
}

impl Budget {
    /// `is_stopped` is asked about once a millisecond, except during a pass over the text.
    pub fn new(limits: Limits, is_stopped: impl Fn() -> bool + 'static) -> Self {
        let ([bytes, peak_bytes, steps, next_look], most_steps) = (Default::default(), limits.steps.into());
        let (is_stopped, shortage) = (Box::new(is_stopped), None.into());
        Self { limits, is_stopped, bytes, peak_bytes, steps, most_steps, next_look, shortage }
    }

    /// The work so far.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// The most memory that was held at once.
    pub fn peak_bytes(&self) -> u64 {
        self.peak_bytes.get()
    }

    /// The shortage that ended the check. It is `None` if the check reached a verdict.
    pub fn shortage(&self) -> Option<Shortage> {
        self.shortage.get()
    }

    /// Raises the limit on work by the allowance for this many more symbols or bytes.
    pub(crate) fn earn(&self, units: usize) {
        self.most_steps.update(|most| most.saturating_add(self.limits.steps_per_unit.saturating_mul(units as u64)));
    }

    /// Counts work without looking at the limit. The next [`Budget::spend`] fails if the limit has been passed.
    pub(crate) fn count(&self, steps: usize) {
        self.steps.update(|so_far| so_far.saturating_add(steps as u64));
    }

    /// Counts work, and fails if the check must end.
    pub(crate) fn spend(&self, steps: usize) -> Checked {
        self.count(steps);
        if self.steps() > self.most_steps.get() {
            let most = self.most_steps.get();
            return self.fail(Shortage::Work, format!("it takes more than the {most} steps that its size allows"));
        }
        if self.steps() >= self.next_look.get() {
            self.next_look.set(self.steps().saturating_add(STEPS_PER_LOOK));
            if (self.is_stopped)() {
                return self.fail(Shortage::Stopped, "the check was stopped".into());
            }
        }
        Ok(())
    }

    fn take(&self, bytes: usize) -> Checked {
        let total = self.bytes.get().saturating_add(bytes as u64);
        if total > self.limits.bytes {
            let mib = self.limits.bytes >> 20;
            return self
                .fail(Shortage::Memory, format!("it takes more than the {mib} MiB that the memory limit leaves"));
        }
        self.spend(STEPS_PER_BYTE_TAKEN.saturating_mul(bytes))?;
        self.bytes.set(total);
        self.peak_bytes.update(|peak| peak.max(total));
        Ok(())
    }

    fn give_back(&self, bytes: usize) {
        self.bytes.update(|total| total - bytes as u64);
    }

    fn fail(&self, shortage: Shortage, reason: String) -> Checked {
        self.shortage.set(Some(shortage));
        Err(reason)
    }

    pub(crate) fn hold(&self, bytes: usize) -> Checked<Held<'_>> {
        self.take(bytes).map(|()| Held { budget: self, bytes })
    }

    pub(crate) fn list<T>(&self) -> List<'_, T> {
        List { budget: self, items: Vec::new() }
    }

    pub(crate) fn collect<T>(&self, items: impl IntoIterator<Item = T>) -> Checked<List<'_, T>> {
        let mut list = self.list();
        list.extend(items).map(|()| list)
    }

    pub(crate) fn filled<T: Clone>(&self, item: T, count: usize) -> Checked<List<'_, T>> {
        let mut list = self.list();
        list.reserve(count)?;
        list.items.resize(count, item);
        Ok(list)
    }
}

/// Memory that a container other than a list takes. It counts against the budget until this is dropped.
pub struct Held<'a> {
    budget: &'a Budget,
    bytes: usize,
}

impl Held<'_> {
    /// Accounts for a hash table or a heap of `count` items of type `T`. Its capacity may be twice the count, and it
    /// may exist twice while it grows.
    pub fn cover<T>(&mut self, count: usize) -> Checked {
        let more = (4 * (size_of::<T>() + 1) * count).saturating_sub(self.bytes);
        self.budget.take(more).map(|()| self.bytes += more)
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.budget.give_back(self.bytes);
    }
}

/// A vector that grows only within the budget.
pub struct List<'a, T> {
    budget: &'a Budget,
    items: Vec<T>,
}

impl<T> List<'_, T> {
    fn bytes_for(capacity: usize) -> usize {
        let bytes = capacity * size_of::<T>();
        if bytes == 0 { 0 } else { BYTES_PER_BLOCK + bytes }
    }

    fn reserve(&mut self, more: usize) -> Checked {
        let (length, capacity) = (self.items.len(), self.items.capacity());
        if length + more <= capacity {
            return Ok(());
        }
        let wanted = (length + more).max(2 * capacity);
        let bytes = Self::bytes_for(wanted) - Self::bytes_for(capacity);
        self.budget.take(bytes)?;
        self.items.try_reserve_exact(wanted - length).or_else(|_| {
            self.budget.give_back(bytes);
            self.budget.fail(Shortage::Memory, format!("the system has no memory for {bytes} more bytes"))
        })
    }

    pub fn push(&mut self, item: T) -> Checked {
        self.reserve(1).map(|()| self.items.push(item))
    }

    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Checked {
        let mut items = items.into_iter();
        self.reserve(items.size_hint().0)?;
        items.try_for_each(|item| self.push(item))
    }

    pub fn pop_if(&mut self, is_due: impl FnOnce(&mut T) -> bool) -> Option<T> {
        self.items.pop_if(is_due)
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    pub fn dedup_by(&mut self, is_merged: impl FnMut(&mut T, &mut T) -> bool) {
        self.items.dedup_by(is_merged);
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for List<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Drop for List<'_, T> {
    fn drop(&mut self) {
        self.budget.give_back(Self::bytes_for(self.items.capacity()));
    }
}
