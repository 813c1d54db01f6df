//! Asking work on other threads to end, and telling it how much memory it may take.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::time::Duration;

use crate::{Moment, resources};

/// A pass over this many positions takes about a millisecond.
const BLOCK: usize = 1 << 16;

/// It takes longer to ask the system about memory than to use this much.
const NEGLIGIBLE_BYTES: u64 = 1 << 20;

/// Why a phase of some work gave no result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Cutoff {
    /// A stop was requested.
    #[error("interrupted")]
    Stopped,
    /// It was not begun, since the process would have held too much memory.
    // The message adds 1M, since what a process holds at the start differs a little from run to run.
    #[error("a step needs a memory limit of {}M or more", .needed.div_ceil(1 << 20) + 1)]
    NoRoom {
        /// The least limit under which it would have gone on.
        needed: u64,
    },
    /// It needs a suffix array for more symbols than a suffix array can hold.
    #[error("the text repeats too little for its length: its index would take {} GiB, and none has more than 2³⁰ entries", .needed.div_ceil(1 << 30))]
    TooVaried {
        /// The bytes that the index would take.
        needed: u64,
    },
}

impl Cutoff {
    /// Adds `bytes`, which later work would have taken, to the memory that was needed.
    pub fn with_further(self, bytes: u64) -> Self {
        match self {
            Self::NoRoom { needed } => Self::NoRoom { needed: needed.saturating_add(bytes) },
            Self::Stopped | Self::TooVaried { .. } => self,
        }
    }
}

/// The result of a phase that keeps to limits.
pub type Limited<T = ()> = Result<T, Cutoff>;

/// A request to stop, shared by its clones and passed down to its children.
#[derive(Debug, Clone, Default)]
pub struct Stop {
    flag: Arc<AtomicBool>,
    parent: Option<Arc<Stop>>,
    deadline: Option<Moment>,
    looks_left: Option<Arc<AtomicI64>>,
    /// The most bytes that the whole process may hold.
    memory_limit: Option<u64>,
}

impl Stop {
    /// A request that is made by setting `flag`, as a signal handler can.
    pub fn from_flag(flag: Arc<AtomicBool>) -> Self {
        Self { flag, ..Self::default() }
    }

    /// A request that follows this one, and can also be made on its own.
    pub fn child(&self) -> Self {
        Self { parent: Some(Arc::new(self.clone())), memory_limit: self.memory_limit, ..Self::default() }
    }

    /// A child that is also requested once `time` has passed.
    pub fn child_within(&self, time: Duration) -> Self {
        Self { deadline: Moment::after(time), ..self.child() }
    }

    /// A child that is also requested once it has been looked at `looks` times, for tests that stop work at a
    /// point which is the same in every run.
    pub fn child_for(&self, looks: u64) -> Self {
        Self { looks_left: Some(Arc::new(AtomicI64::new(looks.try_into().unwrap_or(i64::MAX)))), ..self.child() }
    }

    /// A child that allows no phase which would take the process past `bytes`.
    pub fn child_below(&self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes.min(self.memory_limit())), ..self.child() }
    }

    /// Makes the request.
    pub fn request(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether work should end.
    pub fn is_requested(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
            || self.deadline.is_some_and(Moment::has_come)
            || self.looks_left.as_ref().is_some_and(|left| left.fetch_sub(1, Ordering::Relaxed) <= 0)
            || self.parent.as_ref().is_some_and(|parent| parent.is_requested())
    }

    /// Fails if work should end.
    pub fn check(&self) -> Limited {
        if self.is_requested() { Err(Cutoff::Stopped) } else { Ok(()) }
    }

    /// Whether a loop of tiny steps should check its limits at step number `step`. It never should at the first steps,
    /// so that little work is finished even after a request.
    pub fn is_time_to_check(step: usize) -> bool {
        (step + 1).is_multiple_of(BLOCK)
    }

    /// Fails if work should end and it [is time to check](Stop::is_time_to_check) at `step`.
    #[inline]
    pub fn check_at(&self, step: usize) -> Limited {
        self.check_across(step..step + 1)
    }

    /// The same for several tiny steps at once.
    #[inline]
    pub fn check_across(&self, steps: Range<usize>) -> Limited {
        if steps.start / BLOCK < steps.end / BLOCK { self.check() } else { Ok(()) }
    }

    /// Splits `range` into short blocks, and checks for a stop request before each if there are several.
    pub fn blocks(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = Limited<Range<usize>>> {
        let (end, is_long) = (range.end, range.len() > BLOCK);
        range.step_by(BLOCK).map(move |start| {
            if is_long {
                self.check()?;
            }
            Ok(start..end.min(start + BLOCK))
        })
    }

    /// Calls `visit` for each number of `range`, unless a stop is requested.
    #[inline]
    pub fn for_each(&self, range: Range<usize>, mut visit: impl FnMut(usize)) -> Limited {
        self.blocks(range).try_for_each(|block| block.map(|block| block.for_each(&mut visit)))
    }

    /// The same from the last number to the first.
    #[inline]
    pub fn for_each_back(&self, range: Range<usize>, mut visit: impl FnMut(usize)) -> Limited {
        self.blocks(range).rev().try_for_each(|block| block.map(|block| block.rev().for_each(&mut visit)))
    }

    /// The bytes that the process may hold.
    pub fn memory_limit(&self) -> u64 {
        self.memory_limit.unwrap_or(u64::MAX)
    }

    /// The bytes that may still be taken.
    pub fn spare_memory(&self) -> u64 {
        self.memory_limit.map_or(u64::MAX, |limit| limit.saturating_sub(resources::resident()))
    }

    /// Whether a phase that takes `bytes` is allowed in any case.
    pub fn is_negligible(bytes: u64) -> bool {
        bytes <= NEGLIGIBLE_BYTES
    }

    /// Fails unless a phase that takes `bytes` more fits in memory.
    pub fn allow(&self, bytes: u64) -> Limited {
        let Some(limit) = self.memory_limit.filter(|_| !Self::is_negligible(bytes)) else { return Ok(()) };
        let needed = resources::resident().saturating_add(bytes);
        if needed > limit { Err(Cutoff::NoRoom { needed }) } else { Ok(()) }
    }

    /// Fails if work should end, or if memory is too short for one more block of work. This is for a phase that
    /// cannot know its size in advance.
    pub fn allow_growth(&self) -> Limited {
        self.allow_growth_from(self.memory_limit() / 8)
    }

    /// The same, where the largest growing vector has `held` bytes. A vector is copied when it grows, and so needs
    /// that much again, unless it is large enough for the system to remap it.
    pub fn allow_growth_from(&self, held: u64) -> Limited {
        self.check()?;
        self.allow(held.min(32 * NEGLIGIBLE_BYTES) + 3 * NEGLIGIBLE_BYTES)
    }

    /// Collects `items`, unless a stop is requested or memory runs out first.
    pub fn collect<T>(&self, mut items: impl Iterator<Item = T>) -> Limited<Vec<T>> {
        let least = items.size_hint().0;
        self.allow((size_of::<T>() * least) as u64)?;
        let mut collected = Vec::with_capacity(least);
        for full in (BLOCK..).step_by(BLOCK) {
            collected.extend(items.by_ref().take(BLOCK));
            match collected.len() {
                length if length < full => break,
                length if length <= least || size_of::<T>() == 0 => self.check()?,
                _ => self.allow_growth_from(size_of_val(collected.as_slice()) as u64)?,
            }
        }
        Ok(collected)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_looks_of_children_count_and_end_only_them() {
        let stop = Stop::default();
        let limited = stop.child_for(3);
        let seen = [&limited, &limited.child(), &limited.clone(), &limited, &limited, &stop].map(Stop::is_requested);
        assert_eq!(seen, [false, false, false, true, true, false]);
    }

    #[test]
    fn a_pass_is_whole_or_says_that_it_was_stopped() {
        let (range, mut visited) = (5..3 * BLOCK, Vec::new());
        Stop::default().for_each(range.clone(), |number| visited.push(number)).unwrap();
        Stop::default().for_each_back(range.clone(), |number| visited.push(number)).unwrap();
        assert!(visited.into_iter().eq(range.clone().chain(range.clone().rev())));
        let mut count = 0;
        assert_eq!(Stop::default().child_for(2).for_each(range, |_| count += 1), Err(Cutoff::Stopped));
        assert_eq!(count, 2 * BLOCK);
    }

    #[test]
    fn a_loop_sees_a_request_once_in_each_block() {
        let stop = Stop::default();
        assert_eq!(stop.check_at(BLOCK - 1), Ok(()));
        stop.request();
        assert!((0..3 * BLOCK).filter(|&step| stop.check_at(step).is_err()).eq([1, 2, 3].map(|it| it * BLOCK - 1)));
        let seen = [0..BLOCK - 1, BLOCK - 1..BLOCK, BLOCK..BLOCK + 5, 1..3 * BLOCK];
        assert_eq!(seen.map(|steps| stop.check_across(steps).is_err()), [false, true, false, true]);
    }

    #[test]
    fn children_inherit_the_lowest_memory_limit() {
        let stop = Stop::default().child_below(1 << 40).child_below(1 << 41).child();
        assert_eq!(stop.allow(1 << 39), Ok(()));
        assert!(matches!(stop.allow(1 << 40), Err(Cutoff::NoRoom { needed }) if needed > 1 << 40));
    }
}
