//! The counts of `--count-heap` and `--check-heap`. They are taken with no help from compiled code,
//! which can therefore be the same as in any other build.
//!
//! Each allocation already takes one off the allocator's patience, which gives their number. Frees
//! are not counted at all: at the end, a block that exists and is on no free list is live.

use core::cell::Cell;

use super::{Heap, lists};
use crate::failure;

pub struct Counts {
    /// Those that have been made, and those that the patience still allows.
    pub allocations: Cell<usize>,
    /// The blocks that exist, whether they are in use or free.
    pub blocks: Cell<usize>,
    /// The runtime's own working memory is no part of the report.
    pub working_allocations: Cell<usize>,
    pub working_blocks: Cell<usize>,
}

impl Counts {
    pub const fn new() -> Counts {
        Counts {
            allocations: Cell::new(0),
            blocks: Cell::new(0),
            working_allocations: Cell::new(0),
            working_blocks: Cell::new(0),
        }
    }
}

impl Heap {
    /// How many cells have ever been allocated.
    pub fn count_allocations(&self) -> usize {
        let all = self.counts.allocations.get() - self.patience.get() as usize;
        all - self.counts.working_allocations.get()
    }

    pub fn count_live_cells(&self) -> usize {
        self.parked.free_all();
        let others = self.counts.working_blocks.get() + self.quarantine.cells();
        let mut live = self.counts.blocks.get() - others;
        // A block that was freed twice has made its list a circle.
        let mut count_off = |list| {
            // SAFETY: it is given only free lists.
            for _ in unsafe { lists::blocks(list) } {
                if live == 0 {
                    failure::abort("heap check: double free");
                }
                live -= 1;
            }
        };
        for list in &self.free_lists {
            count_off(list.get());
        }
        for chain in &self.sorted {
            // SAFETY: it is a chain of batches.
            for batch in unsafe { lists::batches(chain.get()) } {
                count_off(batch);
            }
        }
        live
    }
}
