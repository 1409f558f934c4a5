//! Large blocks, each a mapping of its own.
//!
//! New pages cost far more than old ones, and a program that frees a large block often wants
//! another. So one that is freed is kept as a *spare*, on a free list for its class. Spares go back
//! to the system when there are too many, or when the program turns out to need other memory.

use core::cell::Cell;
use core::ptr::null_mut;

use wyec_abi::WORD_BYTES;

use super::classes::{self, CLASSES, Class, LARGE_CLASSES, LARGE_WORDS};
use super::lists::{self, Block};
use crate::platform::memory;

/// All spares together.
const MOST_SPARE_WORDS: usize = 2 * LARGE_WORDS;
/// How much new memory may be taken before spares make way for it, and so about the most that they
/// add to the peak. Without any, a loop that uses two sizes in turn would never find a spare.
const CREDIT_WORDS: usize = (8 << 20) / WORD_BYTES;

pub struct Mappings {
    /// A spare's second word has its size.
    spares: [Cell<Block>; LARGE_CLASSES],
    spare_words: Cell<usize>,
    /// The new memory that has been taken while there were spares, less those that made way.
    debt: Cell<usize>,
    /// The classes take turns to give up a spare, so that none keeps a useless one for ever.
    turn: Cell<usize>,
}

impl Mappings {
    pub const fn new() -> Mappings {
        Mappings {
            spares: [const { Cell::new(null_mut()) }; LARGE_CLASSES],
            spare_words: Cell::new(0),
            debt: Cell::new(0),
            turn: Cell::new(0),
        }
    }

    /// One of the class for so many words.
    #[inline(never)]
    pub fn take_spare(&self, words: usize) -> Option<Block> {
        let (spare, _) = self.pop(self.spares_for(words)?)?;
        Some(spare)
    }

    /// None if the system refuses.
    pub fn map(&self, words: usize) -> Option<Block> {
        // A spare that would have to make way is resized instead, which keeps its pages.
        if self.debt.get() + words > CREDIT_WORDS
            && let Some((spare, spare_words)) = self.pop_any()
        {
            // SAFETY: the spare is a mapping of that size, which nothing uses.
            unsafe {
                if let Some(resized) = self.resize(spare, spare_words, words) {
                    return Some(resized);
                }
                unmap(spare, spare_words);
            }
        }
        self.make_way(words);
        let start = memory::map(bytes_for(words))?;
        memory::prefer_huge_pages(start, bytes_for(words), 0);
        Some(start.cast())
    }

    /// None if the system refuses, and then the block is as it was.
    ///
    /// # Safety
    /// It is a large block of `words`, and nothing uses its old address once it has moved.
    #[inline(never)]
    pub unsafe fn resize(&self, block: Block, words: usize, new_words: usize) -> Option<Block> {
        self.make_way(new_words.saturating_sub(words));
        let new_bytes = bytes_for(new_words);
        // SAFETY: the mapping is ours to move.
        let moved = unsafe { memory::resize(block.cast(), bytes_for(words), new_bytes) }?;
        memory::prefer_huge_pages(moved, new_bytes, bytes_for(words));
        Some(moved.cast())
    }

    /// # Safety
    /// It is a large block of `words`, which nothing uses again.
    #[inline(never)]
    pub unsafe fn give_back(&self, block: Block, words: usize) {
        let Some(spares) = self.spares_for(words) else {
            // SAFETY: the caller gives up the block.
            return unsafe { unmap(block, words) };
        };
        let words = classes::rounded(words);
        self.keep_at_most(MOST_SPARE_WORDS - words);
        self.spare_words.update(|total| total + words);
        // SAFETY: the caller gives up the block.
        unsafe {
            lists::set_next(block, spares.replace(block));
            lists::set_size(block, words);
        }
    }

    /// Notes that so much new memory is about to be used.
    #[inline(never)]
    pub fn make_way(&self, words: usize) {
        let before = self.spare_words.get();
        let debt = self.debt.get() + words;
        self.keep_at_most(before.saturating_sub(debt.saturating_sub(CREDIT_WORDS)));
        let after = self.spare_words.get();
        if after == 0 {
            self.debt.set(0);
        } else {
            self.debt.set(debt.saturating_sub(before - after));
        }
    }

    #[inline(never)]
    pub fn keep_at_most(&self, words: usize) {
        while self.spare_words.get() > words
            && let Some((spare, spare_words)) = self.pop_any()
        {
            // SAFETY: the spare is a mapping of that size, which nothing uses.
            unsafe { unmap(spare, spare_words) };
        }
    }

    /// None for a block that is too large to keep.
    fn spares_for(&self, words: usize) -> Option<&Cell<Block>> {
        self.spares.get(Class::of(words).index - CLASSES)
    }

    fn pop_any(&self) -> Option<(Block, usize)> {
        while self.spare_words.get() > 0 {
            self.turn.update(|turn| turn + 1);
            if let Some(spare) = self.pop(&self.spares[self.turn.get() % LARGE_CLASSES]) {
                return Some(spare);
            }
        }
        None
    }

    /// Gives a spare and its size.
    fn pop(&self, spares: &Cell<Block>) -> Option<(Block, usize)> {
        // SAFETY: it is a free list, of blocks that have their size.
        let (spare, words) = unsafe { lists::pop_sized(spares) }?;
        self.spare_words.update(|total| total - words);
        Some((spare, words))
    }
}

/// The size of a block's mapping. What it has beyond the block is never touched.
#[inline(never)]
fn bytes_for(words: usize) -> usize {
    classes::rounded(words).saturating_mul(WORD_BYTES)
}

/// # Safety
/// It is a large block of `words`, which nothing uses again.
unsafe fn unmap(block: Block, words: usize) {
    // SAFETY: such a block is a whole mapping.
    unsafe { memory::unmap(block.cast(), bytes_for(words)) };
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = (1 << 20) / WORD_BYTES;

    fn with_spares(count: usize, words: usize) -> Mappings {
        let mappings = Mappings::new();
        let blocks: Vec<Block> = (0..count).map(|_| mappings.map(words).unwrap()).collect();
        for block in blocks {
            // SAFETY: nothing uses the block.
            unsafe { mappings.give_back(block, words) };
        }
        mappings
    }

    #[test]
    fn spares_are_bounded() {
        assert_eq!(with_spares(100, MIB).spare_words.get(), MOST_SPARE_WORDS);
        assert_eq!(with_spares(1, LARGE_WORDS + 1).spare_words.get(), 0);
    }

    #[test]
    fn spares_make_way_for_new_memory_beyond_the_credit() {
        let mappings = with_spares(10, MIB);
        mappings.make_way(CREDIT_WORDS);
        assert_eq!(mappings.spare_words.get(), 10 * MIB);
        mappings.make_way(3 * MIB);
        assert_eq!(mappings.spare_words.get(), 7 * MIB);
    }
}
