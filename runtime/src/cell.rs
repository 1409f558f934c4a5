//! Counts, and the end of a cell's life.

use core::ptr::null_mut;

use wyec_abi::{FIRST_ADDRESS, ONE_COUNT, SHAPE_BITS, SHAPE_MASK, SHARED, STRING_SHAPE};

use crate::{allocator, checking, program, string};

/// Takes the last reference to a cell: frees it, and drops what it refers to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_destroy(cell: *mut u64) {
    // SAFETY: the caller gives up the last reference.
    unsafe { destroy::<false>(cell) }
}

/// Adds a count. Compiled code calls this and [`wyec_drop`] under `--check-heap`, and where it is too large to inline them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_dup(reference: *mut u64) {
    // SAFETY: a reference that is not an immediate is the address of a header.
    unsafe {
        if is_live_cell(reference) {
            *reference += ONE_COUNT;
        }
    }
}

/// Takes a reference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_drop(reference: *mut u64) {
    // SAFETY: a reference that is not an immediate is the address of a header, and a count of one is the caller's own.
    unsafe {
        match is_live_cell(reference) {
            false => {}
            true if *reference >= SHARED => *reference -= ONE_COUNT,
            true if program::wyec_checks_heap => destroy::<true>(reference),
            true => wyec_destroy(reference),
        }
    }
}

/// # Safety
/// The reference is live, or was freed lately under `--check-heap`.
unsafe fn is_live_cell(reference: *mut u64) -> bool {
    let is_cell = reference as u64 >= FIRST_ADDRESS;
    if is_cell && program::wyec_checks_heap {
        // SAFETY: it is not an immediate.
        unsafe { checking::wyec_check_live(reference) };
    }
    is_cell
}

/// Dead cells wait in a list that is threaded through their counts, so no structure needs stack or memory to free.
///
/// # Safety
/// The caller owns the only reference to `cell`.
#[inline(always)]
unsafe fn destroy<const CHECKED: bool>(mut cell: *mut u64) {
    let mut waiting: *mut u64 = null_mut();
    // SAFETY: each cell visited is dead and so ours; its layout says which of its words are references, and a cell
    // owns what they refer to.
    unsafe {
        loop {
            let shape = *cell & SHAPE_MASK;
            let mut next: *mut u64 = null_mut();
            let words = if shape == u64::from(STRING_SHAPE) {
                string::block_words(cell)
            } else {
                let layout = program::layout(shape as usize);
                for index in layout.words - layout.references..layout.words {
                    let child: *mut u64 = *cell.add(index as usize).cast();
                    if (child as u64) < FIRST_ADDRESS {
                        continue;
                    }
                    if CHECKED {
                        checking::wyec_check_live(child);
                    }
                    if *child >= SHARED {
                        *child -= ONE_COUNT;
                        continue;
                    }
                    if !next.is_null() {
                        *next = (waiting as u64) << SHAPE_BITS | *next & SHAPE_MASK;
                        waiting = next;
                    }
                    next = child;
                }
                layout.words as usize
            };
            if CHECKED {
                checking::quarantine(cell, words)
            } else {
                allocator::recycle(cell, words)
            }
            if !next.is_null() {
                cell = next;
            } else if !waiting.is_null() {
                cell = waiting;
                waiting = (*cell >> SHAPE_BITS) as *mut u64;
            } else {
                return;
            }
        }
    }
}
