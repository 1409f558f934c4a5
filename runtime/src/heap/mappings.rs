//! Large blocks, each a mapping of its own. The last to be freed is kept as a *spare*, since a
//! program that frees one often wants another, and new pages cost far more than old ones.

use core::cell::Cell;

use super::lists::Block;
use crate::failure;
use crate::platform::memory::{self, SMALLEST_PAGE_BYTES};

const LARGEST_SPARE_BYTES: usize = 32 << 20;

pub struct Mappings {
    /// Its start and its size.
    spare: Cell<Option<(Block, usize)>>,
}

impl Mappings {
    pub const fn new() -> Mappings {
        Mappings {
            spare: Cell::new(None),
        }
    }

    /// A mapping with any contents.
    pub fn take(&self, bytes: usize) -> Block {
        if let Some((start, spare_bytes)) = self.spare.take() {
            // SAFETY: the spare is a mapping of that size, which nothing uses.
            return unsafe { self.resize(start, spare_bytes, bytes) };
        }
        let start = memory::map(bytes).unwrap_or_else(|| failure::out_of_memory());
        memory::prefer_huge_pages(start, bytes);
        start.cast()
    }

    /// # Safety
    /// It is a mapping of `bytes`, and nothing uses its old address again.
    pub unsafe fn resize(&self, start: Block, bytes: usize, new_bytes: usize) -> Block {
        if bytes.div_ceil(SMALLEST_PAGE_BYTES) == new_bytes.div_ceil(SMALLEST_PAGE_BYTES) {
            return start;
        }
        self.release_spare();
        // SAFETY: the mapping is ours to move.
        let moved = unsafe { memory::resize(start.cast(), bytes, new_bytes) };
        let moved = moved.unwrap_or_else(|| failure::out_of_memory());
        memory::prefer_huge_pages(moved, new_bytes);
        moved.cast()
    }

    /// # Safety
    /// It is a mapping of `bytes`, which nothing uses again.
    pub unsafe fn give_back(&self, start: Block, bytes: usize) {
        self.release_spare();
        self.spare.set(Some((start, bytes)));
        if bytes > LARGEST_SPARE_BYTES {
            self.release_spare();
        }
    }

    pub fn release_spare(&self) {
        if let Some((start, bytes)) = self.spare.take() {
            // SAFETY: the spare is a mapping of that size, which nothing uses.
            unsafe { memory::unmap(start.cast(), bytes) };
        }
    }
}
