//! The counts of `--count-heap` and `--check-heap`. They are taken with no help from compiled code,
//! which can therefore be the same as in any other build.
//!
//! Each allocation already takes one off the allocator's patience, which gives their number. Frees
//! are not counted at all: at the end, a block that exists and is on no free list is live.

use core::cell::Cell;

use super::pool::Members;
use super::{Heap, lists};
use crate::failure;

pub struct Counts {
    /// Those that have been made, and those that the patience still allows.
    pub allocations: Cell<usize>,
    /// The blocks that exist, whether they are in use or free. One thread may make a block and another
    /// end it, so only the wrapping sum over all heaps means anything.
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
    /// How many cells have ever been allocated, by all threads. The others are idle.
    pub fn count_allocations(&self) -> usize {
        let of_heap = |heap: &Heap| {
            let all = heap.counts.allocations.get() - heap.patience.get() as usize;
            all - heap.counts.working_allocations.get()
        };
        self.with_all_heaps(|heaps| heaps.map(of_heap).sum())
    }

    /// The other threads are idle.
    pub fn count_live_cells(&self) -> usize {
        self.parked.free_all();
        self.with_all_heaps(|heaps| {
            let mut live = heaps
                .clone()
                .map(Heap::count_cells)
                .fold(0, usize::wrapping_add);
            for heap in heaps {
                heap.count_off_free_blocks(&mut live);
            }
            live
        })
    }

    fn with_all_heaps(&self, count: impl FnOnce(Members<'_>) -> usize) -> usize {
        match self.pool() {
            Some(pool) => pool.with_heaps(count),
            None => count(Members(Some(self))),
        }
    }

    /// Those that are live, or on a free list.
    fn count_cells(&self) -> usize {
        let Counts {
            blocks,
            working_blocks,
            ..
        } = &self.counts;
        let cells = blocks.get().wrapping_sub(working_blocks.get());
        cells.wrapping_sub(self.quarantine.cells())
    }

    fn count_off_free_blocks(&self, live: &mut usize) {
        // A block that was freed twice has made its list a circle.
        let mut count_off = |list| {
            // SAFETY: it is given only free lists.
            for _ in unsafe { lists::blocks(list) } {
                if *live == 0 {
                    failure::abort("heap check: double free");
                }
                *live -= 1;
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
    }
}
