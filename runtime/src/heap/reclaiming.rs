//! Lets memory that was freed at one size serve another.
//!
//! Compiled code frees a cell by pushing it on its class's list, and nothing then knows whether its
//! neighbours are free too. So before the heap grows by much, all that is free is sorted by
//! address: the blocks of every class, and the spans. Each long *streak* of neighbours becomes one
//! span, and the members of a short one go back to where they were.
//!
//! ```text
//! before   3 3 3 3 3 3 . 5 5 5 5 . ------- 3 # 3 3 # # 3 .     3 and 5 are free blocks, # is live,
//! after    --------------------------------- # 3 3 # # 3 .     . is a gap, and --- is a span
//! ```
//!
//! Runs of any class are then cut from the spans, and a large block has pages of them given back to
//! the system in exchange for its own. No live cell moves, so free cells that lie scattered among
//! live ones stay in their class.

use core::cell::Cell;
use core::ptr::null_mut;

use wyec_abi::WORD_BYTES;

use super::Heap;
use super::classes::{CLASSES, Class};
use super::lists;
use super::sorting::{Batches, Sorter};
use super::spans::{Span, USEFUL_WORDS};

/// A heap smaller than this has too little to gain, and its classes keep what they have.
const LEAST_HEAP_WORDS: usize = (4 << 20) / WORD_BYTES;
/// The heap may grow by one part in so many before its free blocks are looked at.
pub const GROWTH_SHARE: usize = 8;
/// There is a gap for every run, so they are visited only if one part in so many of the heap is
/// free. A heap that just grows then costs nothing here.
const FREE_SHARE: usize = 64;

/// While it is being sorted, a block has its size as a span does, with this added.
const IS_BLOCK: usize = 1 << 63;

/// Decides when to reclaim, so that its cost stays in proportion to the memory that is asked for.
/// All are in words.
pub struct Pace {
    /// What has been cut from regions, and not given back to the system.
    pub heap: Cell<usize>,
    /// What runs and large blocks have taken since the last time, from spans or from the system.
    pub demand: Cell<usize>,
    /// What was sorted in vain the last time, and may be again.
    pub kept: Cell<usize>,
    /// The least that has been allocated since the heap last grew.
    pub reused: Cell<usize>,
}

impl Pace {
    pub const fn new() -> Pace {
        Pace {
            heap: Cell::new(0),
            demand: Cell::new(0),
            kept: Cell::new(0),
            reused: Cell::new(0),
        }
    }

    pub fn is_due(&self) -> bool {
        self.heap.get() >= LEAST_HEAP_WORDS && self.has_demand_to_reclaim()
    }

    pub fn has_demand_to_reclaim(&self) -> bool {
        let demand = self.demand.get();
        demand >= self.heap.get() / GROWTH_SHARE && demand >= self.kept.get() / 2
    }
}

impl Heap {
    #[inline(never)]
    pub(super) fn reclaim(&self) {
        self.pace.demand.set(0);
        self.pace.kept.set(0);
        self.parked.free_all();
        let Some(mut sorter) = self.sorter() else {
            return;
        };
        let mut batches = [const { Batches::new() }; CLASSES];
        let mut streak = Span {
            start: null_mut(),
            words: 0,
        };
        // SAFETY: the sorter has only what is free, each with its size, and a streak is handed on
        // only once the sorter has passed all of it.
        unsafe {
            self.gather(&mut sorter);
            sorter.drain(|member| {
                if member != streak.end() {
                    self.end_streak(streak, &mut batches);
                    streak.start = member;
                    streak.words = 0;
                }
                streak.words += lists::size(member) & !IS_BLOCK;
            });
            self.end_streak(streak, &mut batches);
        }
        for (sorted, batches) in self.sorted.iter().zip(&mut batches) {
            sorted.set(batches.followed_by(null_mut()));
        }
    }

    /// Moves the free blocks and the spans to the sorter.
    ///
    /// # Safety
    /// The sorter covers the regions, and the caller replaces the chains of batches.
    unsafe fn gather(&self, sorter: &mut Sorter) {
        let mut free_words = 0;
        // A block of one word has no room for its size.
        let mut class = Class::of(2);
        // SAFETY: each list is given up, and each batch's link is read before its size is written.
        unsafe {
            while class.index < CLASSES {
                let own = self.free_lists[class.index].replace(null_mut());
                let mut blocks = 0;
                for list in lists::batches(self.sorted[class.index].get()).chain([own]) {
                    for block in lists::blocks(list) {
                        lists::set_size(block, class.words | IS_BLOCK);
                        sorter.add_block(block);
                        blocks += 1;
                    }
                }
                self.counts
                    .blocks
                    .update(|count| count.wrapping_sub(blocks));
                free_words += blocks * class.words;
                class = Class::of(class.words + 1);
            }
            for list in self.spans.take_useful() {
                for span in lists::blocks(list) {
                    sorter.add_block(span);
                    free_words += lists::size(span);
                }
            }
            if free_words >= self.pace.heap.get() / FREE_SHARE {
                sorter.add(self.spans.take_scraps());
            }
        }
    }

    /// # Safety
    /// The streak is made of what [`Heap::gather`] has taken, and is given up.
    #[inline(never)]
    unsafe fn end_streak(&self, mut streak: Span, batches: &mut [Batches; CLASSES]) {
        if streak.words >= USEFUL_WORDS {
            // SAFETY: the caller gives up the streak.
            return unsafe { self.spans.add(streak) };
        }
        self.pace.kept.update(|words| words + streak.words);
        while streak.words > 0 {
            // SAFETY: each member has its size until it is handed on.
            unsafe {
                let size = lists::size(streak.start);
                let member = streak.split_off(size & !IS_BLOCK);
                if size & IS_BLOCK == 0 {
                    self.spans.add(member);
                } else {
                    self.counts.blocks.update(|count| count.wrapping_add(1));
                    batches[Class::of(member.words).index].push(member.start);
                }
            }
        }
    }
}
