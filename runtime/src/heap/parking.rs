//! Dead cells that have yet to be freed.
//!
//! A drop frees only a few cells at once, and *parks* the rest of a dead structure. That is freed
//! when the allocator would otherwise take new memory, so cells are touched just before they serve
//! again, and not at all if the program ends first. Parked cells form a list that is threaded
//! through their counts, so no structure needs stack or memory to free.
//!
//! A parked cell still holds a count of all that it refers to, so it can make a live value look
//! shared.

use core::cell::Cell;
use core::ptr::null_mut;

use wyec_abi::{SHAPE_BITS, SHAPE_MASK};

use super::lists::Block;
use crate::program;

/// The program's `wyec_destroy` may recurse as deep as this.
pub const FREED_AT_ONCE: usize = 256;

pub struct Parked {
    first: Cell<Block>,
}

impl Parked {
    pub const fn new() -> Parked {
        Parked {
            first: Cell::new(null_mut()),
        }
    }

    /// # Safety
    /// The caller gives up the last reference to the cell.
    pub unsafe fn push(&self, cell: Block) {
        let next = self.first.replace(cell) as u64;
        // SAFETY: the count of a dead cell is free for other use, and is as wide as an address.
        unsafe { *cell = (next << SHAPE_BITS) | (*cell & SHAPE_MASK) };
    }

    /// The caller is to free it.
    pub fn pop(&self) -> Option<Block> {
        let cell = self.first.get();
        if cell.is_null() {
            return None;
        }
        // SAFETY: a parked cell's header links to the next.
        self.first.set(unsafe { *cell >> SHAPE_BITS } as Block);
        Some(cell)
    }

    /// Empties the list, for a task that runs on top of the one whose cells these are.
    pub fn set_aside(&self) -> Parked {
        Parked {
            first: Cell::new(self.first.replace(null_mut())),
        }
    }

    /// The list is empty.
    pub fn put_back(&self, earlier: Parked) {
        self.first.set(earlier.first.get());
    }

    /// Gives whether there were any.
    pub fn free_some(&self) -> bool {
        let mut fuel = FREED_AT_ONCE;
        while fuel > 0
            && let Some(cell) = self.pop()
        {
            // SAFETY: a parked cell is dead, and has just left the list.
            fuel = unsafe { program::wyec_destroy(cell, fuel) };
        }
        fuel < FREED_AT_ONCE
    }

    /// After this, every count is that of the live holders.
    #[inline]
    pub fn free_all(&self) {
        while !self.first.get().is_null() {
            self.free_some();
        }
    }
}
