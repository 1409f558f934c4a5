//! The checking heap of `--check-heap`.
//!
//! A freed cell is overwritten, marked and held back for a long while before its memory serves
//! again. Compiled code asks about each cell before it touches it.

use core::ptr::null_mut;

use crate::global::Global;
use crate::{allocator, failure, output};

/// The header of a freed cell. No live cell has it: its count is beyond any number of references.
const FREED: u64 = 0xdead_dead_dead_dead;
const QUARANTINE_CELLS: usize = 1 << 18;
const QUARANTINE_WORDS: usize = 8 << 20;

static ALLOCATED: Global<usize> = Global::new(0);
static FREED_COUNT: Global<usize> = Global::new(0);
static RECYCLED: Global<usize> = Global::new(0);
static HELD_WORDS: Global<usize> = Global::new(0);
/// A ring of the cells freed and not yet recycled, with their sizes.
static QUARANTINE: [Global<(*mut u64, usize)>; QUARANTINE_CELLS] =
    [const { Global::new((null_mut(), 0)) }; QUARANTINE_CELLS];

pub fn count_allocation() {
    ALLOCATED.set(ALLOCATED.get() + 1);
}

/// Aborts if a cell, which is not an immediate, has been freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_check_live(cell: *const u64) {
    // SAFETY: a cell's memory stays mapped while it is live or in quarantine.
    if unsafe { *cell } == FREED {
        failure::abort("heap check: use after free");
    }
}

/// # Safety
/// The block came from `wyec_allocate(words)`.
pub unsafe fn quarantine(block: *mut u64, words: usize) {
    // SAFETY: the block has `words`, and each block in the ring is recycled once, by then unused.
    unsafe {
        if *block == FREED {
            failure::abort("heap check: double free");
        }
        core::slice::from_raw_parts_mut(block, words).fill(FREED);
        while FREED_COUNT.get() - RECYCLED.get() == QUARANTINE_CELLS
            || HELD_WORDS.get() > QUARANTINE_WORDS
        {
            let (oldest, oldest_words) = QUARANTINE[RECYCLED.get() % QUARANTINE_CELLS].get();
            allocator::recycle(oldest, oldest_words);
            RECYCLED.set(RECYCLED.get() + 1);
            HELD_WORDS.set(HELD_WORDS.get() - oldest_words);
        }
    }
    QUARANTINE[FREED_COUNT.get() % QUARANTINE_CELLS].set((block, words));
    FREED_COUNT.set(FREED_COUNT.get() + 1);
    HELD_WORDS.set(HELD_WORDS.get() + words);
}

pub fn report(is_early: bool) {
    write_report(
        ALLOCATED.get(),
        ALLOCATED.get() - FREED_COUNT.get(),
        is_early,
    );
}

/// After an early exit, what the callers and the globals hold is still live, and cannot be told
/// from a leak.
pub fn write_report(allocations: usize, live: usize, is_early: bool) {
    let verdict: &[u8] = if is_early && live > 0 {
        b" held at the exit\n"
    } else {
        b" leaked\n"
    };
    output::report(&[
        b"heap: ",
        itoa::Buffer::new().format(allocations).as_bytes(),
        b" allocations, ",
        itoa::Buffer::new().format(live).as_bytes(),
        verdict,
    ]);
}
