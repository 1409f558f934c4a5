//! Makes the state of a thread, in the threaded flavour: its spill area, its `Thread` and its heap.

use wyec_abi::{HEAP_OFFSET, WORD_BYTES};

use crate::heap::Heap;
use crate::platform::{memory, threads};
use crate::program;
use crate::thread::{self, Thread};

/// The `Thread` starts on a line of the cache.
const LINE_BYTES: usize = 64;

fn spill_bytes() -> usize {
    (program::wyec_spill_words * WORD_BYTES).next_multiple_of(LINE_BYTES)
}

pub fn bytes() -> usize {
    (spill_bytes() + HEAP_OFFSET + size_of::<Heap>()).next_multiple_of(LINE_BYTES)
}

/// Makes a new state the calling thread's.
///
/// # Safety
/// The memory is [`bytes`] of zeros, is aligned to a word, and lasts while the thread uses it. The
/// thread has a thread pointer.
pub unsafe fn install(memory: *mut u8) -> &'static Thread {
    // SAFETY: zeros are a new `Thread` and a new `Heap`.
    unsafe { threads::set_state(memory.add(spill_bytes())) };
    thread::current()
}

/// Gives the process's first thread a state, and a thread pointer if no libc has. None if the system
/// has no memory for them.
pub fn create() -> Option<&'static Thread> {
    // SAFETY: each mapping is new and is never unmapped. Without a libc, the executable is static.
    unsafe {
        if !threads::has_thread_pointer() {
            threads::set_thread_pointer(memory::map(threads::storage_bytes())?);
        }
        Some(install(memory::map(bytes())?))
    }
}
