//! How many threads and steps fit in memory.
//!
//! More cores must not make a search run out of memory. So a further thread or a copy of an exact worker, which
//! exists only because a core is spare, is started only while memory is plentiful.

use repsat_base::Stop;

/// A thread keeps a few megabytes of its own, which must stay a small part of what is spare.
const SPARE_BYTES_PER_THREAD: u64 = 64 << 20;

/// How many of `wanted` threads to start. Up to two are always allowed.
pub fn threads_that_fit(wanted: usize, stop: &Stop) -> usize {
    if wanted <= 2 { wanted } else { (stop.spare_memory() / SPARE_BYTES_PER_THREAD).clamp(2, wanted as u64) as usize }
}

/// Whether a step that takes `bytes` fits beside others that may still take `promised`.
pub(crate) fn has_room(bytes: u64, promised: u64, stop: &Stop) -> bool {
    stop.allow(bytes).is_ok() && (Stop::is_negligible(bytes) || stop.allow(bytes.saturating_add(promised)).is_ok())
}

/// The same for a copy of an exact worker, which must leave half of the limit free.
pub(crate) fn has_room_for_a_copy(bytes: u64, promised: u64, stop: &Stop) -> bool {
    stop.spare_memory().saturating_sub(bytes.saturating_add(promised)) >= stop.memory_limit() / 2
}

/// Whether the copies must give way, as they do once only a quarter of the limit is free.
pub(crate) fn is_short(stop: &Stop) -> bool {
    stop.spare_memory() < stop.memory_limit() / 4
}
