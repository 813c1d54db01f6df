//! The system's allocator, which can end the process with an error where Rust would abort it.

#![allow(unsafe_code, reason = "an allocator has no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

static EXITS: AtomicBool = AtomicBool::new(false);

/// From here on, an allocation that fails ends the process with exit code 1. Nothing is cleaned up.
pub fn exit_when_out_of_memory() {
    EXITS.store(true, Ordering::Relaxed);
}

/// The allocator that a program which runs the command should install. A user of the library keeps its own.
pub struct Allocator;

fn checked(block: *mut u8) -> *mut u8 {
    static ENDING: Once = Once::new();
    if block.is_null() && EXITS.load(Ordering::Relaxed) {
        // Any other thread that gets here waits for the exit.
        ENDING.call_once(|| {
            let _ = std::io::stderr().write_all(b"error: out of memory: the system refused an allocation\n");
            signal_hook::low_level::exit(1)
        });
    }
    block
}

// SAFETY: each call goes to `System` as it is, and `checked` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
