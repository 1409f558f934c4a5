//! The counts of `--count-heap`, which are taken with no help from compiled code, so that it is the
//! same as in any other build.
//!
//! Each allocation already takes one off the allocator's patience, which gives their number. Frees
//! are not counted at all: at the end, a block that exists and is on no free list has leaked.

use crate::global::Global;
use crate::{allocator, cell, checking, failure};

pub struct Counts {
    /// Those that the present round of patience does not show.
    pub allocations: Global<usize>,
    /// The blocks that exist, whether they are in use or free.
    pub blocks: Global<usize>,
    /// The runtime's own working memory is no part of the report.
    pub working_allocations: Global<usize>,
    pub working_blocks: Global<usize>,
}

pub static COUNTS: Counts = Counts {
    allocations: Global::new(0),
    blocks: Global::new(0),
    working_allocations: Global::new(0),
    working_blocks: Global::new(0),
};

/// Only a program that asks for the report links its code.
pub static REPORT: Global<Option<fn(is_early: bool)>> = Global::new(None);

#[unsafe(no_mangle)]
pub extern "C" fn wyec_count_heap() {
    REPORT.set(Some(report));
}

fn report(is_early: bool) {
    cell::free_all_parked();
    let blocks = COUNTS.blocks.get() - COUNTS.working_blocks.get();
    let Some(free) = allocator::count_free_blocks(blocks) else {
        failure::abort("heap check: double free");
    };
    let allocations = COUNTS.allocations.get() + allocator::spent_patience();
    let allocations = allocations - COUNTS.working_allocations.get();
    checking::write_report(allocations, blocks - free, is_early);
}
