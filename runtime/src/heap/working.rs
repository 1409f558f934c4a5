//! The runtime's own `Vec`s and `Box`es, and num-bigint's, come from the same heap as cells. In a
//! library they come from the host's `malloc`, since a heap may be thrown away.

use core::alloc::{GlobalAlloc, Layout};

use wyec_abi::WORD_BYTES;

use crate::platform::host;

#[cfg_attr(panic = "abort", global_allocator)]
static WORKING_MEMORY: WorkingMemory = WorkingMemory;

struct WorkingMemory;

// SAFETY: a block has the words asked for, is aligned to one, and is the caller's until it is
// recycled.
unsafe impl GlobalAlloc for WorkingMemory {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > WORD_BYTES {
            return core::ptr::null_mut();
        }
        if let Some(host) = host::services() {
            return (host.allocate)(layout.size());
        }
        let heap = super::current();
        heap.counts.working_allocations.update(|count| count + 1);
        heap.counts
            .working_blocks
            .update(|count| count.wrapping_add(1));
        heap.allocate(layout.size().div_ceil(WORD_BYTES)).cast()
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some(host) = host::services() {
            // SAFETY: the block came from `alloc`.
            return unsafe { (host.free)(block) };
        }
        let heap = super::current();
        heap.counts
            .working_blocks
            .update(|count| count.wrapping_sub(1));
        // SAFETY: the block came from `alloc` with this layout.
        unsafe { heap.recycle(block.cast(), layout.size().div_ceil(WORD_BYTES)) }
    }
}
