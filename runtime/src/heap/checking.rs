//! The checking heap of `--check-heap`.
//!
//! A freed cell is overwritten, marked and held back for a long while before its memory serves
//! again. Compiled code asks about each cell before it touches it.

use core::cell::Cell;
use core::ptr::null_mut;

use super::lists::Block;
use crate::failure;
use crate::platform::memory;

/// The header of a freed cell. No live cell has it: its count is beyond any number of references.
const FREED: u64 = 0xdead_dead_dead_dead;
/// The most that is held back.
const MOST_CELLS: usize = 1 << 18;
const MOST_WORDS: usize = 8 << 20;

/// Aborts if a cell has been freed.
///
/// # Safety
/// The cell is live or in quarantine.
pub unsafe fn check_live(cell: Block) {
    // SAFETY: the memory of such a cell is mapped.
    if unsafe { *cell } == FREED {
        failure::abort("heap check: use after free");
    }
}

#[derive(Clone, Copy)]
struct Held {
    block: Block,
    words: usize,
}

pub struct Quarantine {
    /// It has room for [`MOST_CELLS`], and is mapped when it is first needed.
    ring: Cell<*mut Held>,
    /// How many cells have ever come in, and gone out.
    entered: Cell<usize>,
    released: Cell<usize>,
    words: Cell<usize>,
}

impl Quarantine {
    pub const fn new() -> Quarantine {
        Quarantine {
            ring: Cell::new(null_mut()),
            entered: Cell::new(0),
            released: Cell::new(0),
            words: Cell::new(0),
        }
    }

    pub fn cells(&self) -> usize {
        self.entered.get() - self.released.get()
    }

    /// `release` is given each of the oldest blocks that must make way, with its words.
    ///
    /// # Safety
    /// The block has so many words, and is given up.
    #[inline(never)]
    pub unsafe fn hold(&self, block: Block, words: usize, release: impl Fn(Block, usize)) {
        // SAFETY: the caller vouches for the block.
        let contents = unsafe { core::slice::from_raw_parts_mut(block, words) };
        if contents.first() == Some(&FREED) {
            failure::abort("heap check: double free");
        }
        // Every program links this, and an unrolled loop would be most of it.
        for word in contents {
            *word = core::hint::black_box(FREED);
        }

        while self.cells() == MOST_CELLS || self.words.get() > MOST_WORDS {
            // SAFETY: that slot has been written, since there are cells.
            let oldest = unsafe { self.slot(self.released.get()).read() };
            self.released.update(|count| count + 1);
            self.words.update(|held| held - oldest.words);
            release(oldest.block, oldest.words);
        }
        // SAFETY: every slot is within the ring.
        unsafe { self.slot(self.entered.get()).write(Held { block, words }) };
        self.entered.update(|count| count + 1);
        self.words.update(|held| held + words);
    }

    fn slot(&self, number: usize) -> *mut Held {
        if self.ring.get().is_null() {
            let ring = memory::map(MOST_CELLS * size_of::<Held>());
            let ring = ring.unwrap_or_else(|| failure::out_of_memory());
            self.ring.set(ring.cast());
        }
        self.ring.get().wrapping_add(number % MOST_CELLS)
    }
}
