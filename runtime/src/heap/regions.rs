//! New memory for cells, cut in order from large mappings.
//!
//! A heap starts with small pages, which are asked for a *stretch* at a time, and are still in the
//! cache when they are used. Beyond a few megabytes it gets huge pages, so that a step through a
//! large structure does not miss the TLB as well as the cache. The last of them may be half unused.

use core::cell::Cell;
use core::ops::Range;
use core::ptr::null_mut;

use wyec_abi::WORD_BYTES;

use super::lists::Block;
use crate::platform::memory::{self, HUGE_PAGE_BYTES};

const REGION_BYTES: usize = 16 << 20;
const STRETCH_BYTES: usize = 256 << 10;
const SMALL_HEAP_BYTES: usize = 4 << 20;

pub struct Regions {
    /// The present region: where it starts, its size, and how many of its bytes have been cut.
    start: Cell<*mut u8>,
    bytes: Cell<usize>,
    used: Cell<usize>,
    /// Of all regions together: the size, the lowest address, and one past the highest.
    total: Cell<usize>,
    low: Cell<usize>,
    high: Cell<usize>,
}

impl Regions {
    pub const fn new() -> Regions {
        Regions {
            start: Cell::new(null_mut()),
            bytes: Cell::new(0),
            used: Cell::new(0),
            total: Cell::new(0),
            low: Cell::new(0),
            high: Cell::new(0),
        }
    }

    pub fn bounds(&self) -> Range<usize> {
        self.low.get()..self.high.get()
    }

    pub fn uncut_bytes(&self) -> usize {
        self.bytes.get() - self.used.get()
    }

    /// Gives the next words, which are less than a stretch. None if the system refuses.
    #[inline(never)]
    pub fn cut(&self, words: usize) -> Option<Block> {
        let bytes = words * WORD_BYTES;
        if self.bytes.get() - self.used.get() < bytes {
            self.start_region()?;
        }
        let start = self.start.get();
        let used = self.used.replace(self.used.get() + bytes);
        // The very first stretch is left to faults, so that a small program stays small.
        let stretch = (used + bytes - 1) / STRETCH_BYTES;
        let is_new = match used.checked_sub(1) {
            Some(last) => stretch > last / STRETCH_BYTES,
            None => self.total.get() > self.bytes.get(),
        };
        if is_new {
            self.ask_for_stretch(stretch * STRETCH_BYTES);
        }
        Some(start.wrapping_add(used).cast())
    }

    fn ask_for_stretch(&self, offset: usize) {
        let stretch = self.start.get().wrapping_add(offset);
        let left = self.bytes.get() - offset;
        let to_huge_page = stretch.addr().next_multiple_of(HUGE_PAGE_BYTES) - stretch.addr();
        if self.total.get() - left >= SMALL_HEAP_BYTES
            && to_huge_page < STRETCH_BYTES
            && to_huge_page + HUGE_PAGE_BYTES <= left
        {
            memory::prefer_huge_pages(stretch.wrapping_add(to_huge_page), HUGE_PAGE_BYTES, 0);
        }
        memory::populate(stretch, STRETCH_BYTES);
    }

    fn start_region(&self) -> Option<()> {
        let (start, bytes) = match memory::map(REGION_BYTES) {
            Some(start) => (start, REGION_BYTES),
            // Near a limit on memory, a single stretch may still be granted.
            None => (memory::map(STRETCH_BYTES)?, STRETCH_BYTES),
        };
        if self.total.get() == 0 || start.addr() < self.low.get() {
            self.low.set(start.addr());
        }
        self.high.update(|high| high.max(start.addr() + bytes));
        self.total.update(|total| total + bytes);
        self.start.set(start);
        self.bytes.set(bytes);
        self.used.set(0);
        Some(())
    }
}
