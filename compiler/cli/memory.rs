//! wyec's allocator, and what happens when an interpreted program fills the heap.

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::{c_int, c_long, c_void};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use mimalloc::MiMalloc;

use crate::failure::{RUN_TIME_STATUS, say};
use crate::streams;

/// mimalloc replaces `malloc` for LLVM too, whose time with glibc's grows faster than a program
/// does.
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

static IS_PROGRAM_RUNNING: AtomicBool = AtomicBool::new(false);

/// How long mimalloc keeps free pages before it gives them back to the system. With its own second,
/// the language server spent two fifths of its time on getting them again.
const KEPT_MILLISECONDS: c_long = 60_000;
/// `mi_option_purge_delay`.
const PURGE_DELAY: c_int = 15;
/// Every block is aligned to this, and asking for that takes twice as long.
const USUAL_ALIGNMENT: usize = 8;

unsafe extern "C" {
    fn mi_option_set(option: c_int, value: c_long);
    safe fn mi_malloc(bytes: usize) -> *mut c_void;
}

/// It must come before any other thread starts.
pub fn keep_free_pages() {
    // SAFETY: the option exists, and no other thread reads it yet.
    unsafe { mi_option_set(PURGE_DELAY, KEPT_MILLISECONDS) };
}

/// During the work, a full heap is the run-time error `out of memory`, and no crash of wyec.
pub fn charge_to_program<T>(work: impl FnOnce() -> T) -> T {
    // The first use of Rust's standard output allocates, which would be too late in `checked`.
    let _ = io::stdout();
    IS_PROGRAM_RUNNING.store(true, Ordering::Relaxed);
    let result = work();
    IS_PROGRAM_RUNNING.store(false, Ordering::Relaxed);
    result
}

/// Nothing here allocates.
#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() && IS_PROGRAM_RUNNING.swap(false, Ordering::Relaxed) {
        let _ = streams::flush_output();
        let _ = io::stdout().flush();
        say("error: out of memory\n");
        // SAFETY: this has no precondition.
        unsafe { libc::_exit(RUN_TIME_STATUS.into()) }
    }
    block
}

struct Allocator;

// SAFETY: each method gives what mimalloc's does, or ends the process.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() <= USUAL_ALIGNMENT {
            return checked(mi_malloc(layout.size()).cast());
        }
        // SAFETY: the contracts are the same.
        checked(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the contracts are the same.
        checked(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the contracts are the same.
        checked(unsafe { MiMalloc.realloc(block, layout, bytes) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the contracts are the same.
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    unsafe extern "C" {
        fn mi_option_get(option: c_int) -> c_long;
    }

    /// The crate has no name for it, and a new version could number it otherwise.
    #[test]
    fn the_purge_delay_is_the_option_whose_default_is_a_second() {
        // SAFETY: no test sets an option.
        assert_eq!(unsafe { mi_option_get(PURGE_DELAY) }, 1000);
    }
}
