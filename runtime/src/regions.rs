//! New memory for cells, cut in order from large mappings.
//!
//! A heap starts with small pages, which are asked for a stretch at a time, and are still in the
//! cache when they are used. Huge pages come only once it is large, since a virtual machine may
//! charge several times as much for each byte of them.

use core::ptr::null_mut;

use wyec_abi::WORD_BYTES;

use crate::global::Global;
use crate::{failure, mappings, order};

const REGION_BYTES: usize = 16 << 20;
const STRETCH_BYTES: usize = 256 << 10;
const LARGE_HEAP_BYTES: usize = 256 << 20;

/// The present region: where it starts, its size in bytes, and how many of them have been cut.
static REGION: Global<(*mut u64, usize, usize)> = Global::new((null_mut(), 0, 0));
/// The size of all regions together.
static HEAP_BYTES: Global<usize> = Global::new(0);

/// Gives memory that has not been used, of at most a stretch.
pub fn cut(words: usize) -> *mut u64 {
    let bytes = words * WORD_BYTES;
    let (start, size, used) = Some(REGION.get())
        .filter(|(_, size, used)| size - used >= bytes)
        .unwrap_or_else(next_region);
    REGION.set((start, size, used + bytes));
    // The first stretch is left to faults, so that a small program stays small.
    let stretch = (used + bytes - 1) / STRETCH_BYTES;
    if used > 0 && stretch > (used - 1) / STRETCH_BYTES {
        mappings::populate(
            start.wrapping_byte_add(stretch * STRETCH_BYTES),
            STRETCH_BYTES,
        );
    }
    start.wrapping_byte_add(used)
}

fn next_region() -> (*mut u64, usize, usize) {
    // Near a limit on memory, a single stretch may still be granted.
    let granted = [REGION_BYTES, STRETCH_BYTES]
        .into_iter()
        .find_map(|bytes| Some((mappings::fresh(bytes)?, bytes)));
    let (start, bytes) = granted.unwrap_or_else(|| failure::out_of_memory());
    if HEAP_BYTES.replace(HEAP_BYTES.get() + bytes) >= LARGE_HEAP_BYTES {
        mappings::with_huge_pages(start, bytes);
    }
    order::cover(start, bytes);
    (start, bytes, 0)
}
