//! Counts, and the start and the end of a cell's life.
//!
//! # Safety
//!
//! The unsafe functions here are routines of `wyec-abi`, and are to be called as it says. Each
//! reference is live or, under `--check-heap`, was freed lately.

use wyec_abi::{
    FIRST_ADDRESS, FUEL, ONE_COUNT, SHAPE_MASK, SHARED, STRING_SHAPE, StringHead,
    TINY_STRING_BYTES, View,
};

use super::{extent, ownership, tails};
pub use crate::heap::check_live;
use crate::heap::{self, Block};
use crate::program;
use crate::thread::{self, THREADED};

/// One count of a value of any type: a cell or an immediate.
#[repr(transparent)]
pub struct Reference(Block);

impl Reference {
    /// The first immediate.
    pub const EMPTY_LIST: Reference = Reference(core::ptr::null_mut());

    /// # Safety
    /// The caller gives up a count of the cell, whose header and fields have been written.
    pub unsafe fn from_block(cell: Block) -> Reference {
        Reference(cell)
    }

    /// The count goes with it.
    pub fn into_block(self) -> Block {
        core::mem::ManuallyDrop::new(self).0
    }

    pub fn block(&self) -> Block {
        self.0
    }
}

impl Clone for Reference {
    fn clone(&self) -> Reference {
        // SAFETY: our own count keeps it live.
        unsafe { dup(self.0) };
        Reference(self.0)
    }
}

impl Drop for Reference {
    fn drop(&mut self) {
        // SAFETY: the count is ours to give up.
        unsafe { drop(self.0) };
    }
}

/// The cell of a string, of a big integer or of a box is made here too.
#[inline(never)]
pub fn allocate(words: usize) -> Block {
    heap::current().allocate(words)
}

/// That of a new cell, which has one holder.
#[inline]
pub fn new_header(shape: u16) -> u64 {
    let owner = if THREADED {
        thread::current().owner.get()
    } else {
        0
    };
    owner | ONE_COUNT | u64::from(shape)
}

/// Whether a reference to a cell, which the caller owns, is the only one.
#[inline]
pub unsafe fn is_unique(cell: Block) -> bool {
    // SAFETY: see the module.
    unsafe {
        if THREADED {
            ownership::claim(cell)
        } else {
            *cell < SHARED
        }
    }
}

pub fn refill(words: usize) -> Block {
    heap::current().refill(words)
}

#[inline(never)]
pub unsafe fn free(block: Block, words: usize) {
    // SAFETY: see the module.
    unsafe { heap::current().free(block, words) }
}

pub unsafe fn park(cell: Block) {
    // SAFETY: see the module.
    unsafe { heap::current().parked.push(cell) }
}

pub unsafe fn dup(reference: Block) {
    // SAFETY: a reference that is not an immediate is the address of a header.
    unsafe {
        if !is_cell(reference) {
            return;
        }
        if THREADED {
            ownership::add(reference, 1);
        } else {
            *reference += ONE_COUNT;
        }
    }
}

pub unsafe fn drop(reference: Block) {
    // SAFETY: the caller gives up the reference, and a parked cell is dead.
    unsafe {
        if !give_up_count(reference) {
            return;
        }
        if !program::wyec_checks_heap {
            program::wyec_destroy(reference, FUEL as usize);
            return;
        }
        // The checking heap frees all at once, so that a later use is caught.
        destroy(reference);
        while let Some(cell) = heap::current().parked.pop() {
            destroy(cell);
        }
    }
}

pub unsafe fn destroy(cell: Block) {
    // SAFETY: the cell is dead, and a string starts with its head. A tiny one refers to nothing.
    unsafe {
        if (*cell & SHAPE_MASK) as u16 == STRING_SHAPE
            && let capacity @ ..=TINY_STRING_BYTES = (*cell.cast::<StringHead>()).capacity as usize
        {
            free(cell, extent::string_words(capacity));
        } else {
            destroy_with_references(cell);
        }
    }
}

#[inline(never)]
unsafe fn destroy_with_references(cell: Block) {
    // SAFETY: a dead cell still owns what it refers to.
    unsafe {
        leave_any_owner(cell);
        let (block, words) = extent::visit_references(cell, |child| {
            if give_up_count(child) {
                park(child);
            }
        });
        free(block, words);
    }
}

/// If the dead cell is a view, its owner now has one fewer.
unsafe fn leave_any_owner(cell: Block) {
    // SAFETY: a string with that capacity is a view, which still holds its owner.
    unsafe {
        if (*cell & SHAPE_MASK) as u16 == STRING_SHAPE
            && (*cell.cast::<StringHead>()).capacity == tails::COUNTED_VIEW
            && let Some(tail) = extent::string_tail((*cell.cast::<View>()).owner)
        {
            tails::add_views(tail, -1);
        }
    }
}

/// Gives whether it was the last, and so the caller is to destroy the cell.
unsafe fn give_up_count(reference: Block) -> bool {
    // SAFETY: a reference that is not an immediate is the address of a header.
    unsafe {
        if !is_cell(reference) {
            return false;
        }
        if THREADED {
            return ownership::give_up(reference);
        }
        if *reference < SHARED {
            return true;
        }
        *reference -= ONE_COUNT;
        false
    }
}

unsafe fn is_cell(reference: Block) -> bool {
    if (reference as u64) < FIRST_ADDRESS {
        return false;
    }
    if program::wyec_checks_heap {
        // SAFETY: it is not an immediate.
        unsafe { check_live(reference) };
    }
    true
}
