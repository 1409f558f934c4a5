//! Counts, and the end of a cell's life.

use core::ptr::null_mut;

use wyec_abi::{
    ARRAY_SHAPE, FIRST_ADDRESS, Layout, ONE_COUNT, SHAPE_BITS, SHAPE_MASK, SHARED, SMALL_WORDS, STRING_SHAPE,
};

use crate::{allocator, array, checking, locality, program, string};

/// Takes the last reference to a cell: frees it, and drops what it refers to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_destroy(cell: *mut u64) {
    // SAFETY: the caller gives up the last reference.
    unsafe { destroy::<false>(cell) }
}

/// Adds a count. Compiled code calls this and [`wyec_drop`] under `--check-heap`, and where it is too large to inline them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_dup(reference: *mut u64) {
    // SAFETY: a reference that is not an immediate is the address of a header.
    unsafe {
        if is_live_cell(reference) {
            *reference += ONE_COUNT;
        }
    }
}

/// Takes a reference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_drop(reference: *mut u64) {
    // SAFETY: a reference that is not an immediate is the address of a header, and a count of one is the caller's own.
    unsafe {
        match is_live_cell(reference) {
            false => {}
            true if *reference >= SHARED => *reference -= ONE_COUNT,
            true if program::wyec_checks_heap => destroy::<true>(reference),
            true => wyec_destroy(reference),
        }
    }
}

/// # Safety
/// The reference is live, or was freed lately under `--check-heap`.
unsafe fn is_live_cell(reference: *mut u64) -> bool {
    let is_cell = reference as u64 >= FIRST_ADDRESS;
    if is_cell && program::wyec_checks_heap {
        // SAFETY: it is not an immediate.
        unsafe { checking::wyec_check_live(reference) };
    }
    is_cell
}

/// Frees a cell and all that only it holds.
///
/// # Safety
/// The caller owns the only reference to `cell`.
#[inline(always)]
unsafe fn destroy<const CHECKED: bool>(cell: *mut u64) {
    let mut dead = Dead::<CHECKED> { current: cell, waiting: null_mut() };
    // SAFETY: `current` is a dead cell, and each function is given its layout.
    unsafe {
        while !dead.current.is_null() {
            let layout = layout_of(dead.current);
            match layout.references {
                _ if CHECKED || layout.words as usize > SMALL_WORDS => dead.free_any(layout),
                0 => dead.free_run::<0>(layout),
                1 => dead.free_run::<1>(layout),
                2 => dead.free_run::<2>(layout),
                3 => dead.free_run::<3>(layout),
                _ => dead.free_any(layout),
            }
        }
    }
}

/// # Safety
/// `cell` has not been freed.
#[inline(always)]
unsafe fn layout_of(cell: *mut u64) -> Layout {
    // SAFETY: a cell starts with its header.
    unsafe { program::layout((*cell & SHAPE_MASK) as usize) }
}

/// The cells that have lost their last reference. All but the current one wait in a list that is threaded through their
/// counts, so no structure needs stack or memory to free.
struct Dead<const CHECKED: bool> {
    current: *mut u64,
    waiting: *mut u64,
}

/// # Safety
/// For each of these, `current` is a dead cell with the given layout.
impl<const CHECKED: bool> Dead<CHECKED> {
    /// Frees cells for as long as they have this small layout. Most structures are made of one, and for them the loop
    /// has its free list in a register and waits for no table.
    #[inline(always)]
    unsafe fn free_run<const REFERENCES: usize>(&mut self, layout: Layout) {
        let words = layout.words as usize;
        let list = allocator::small_free_list(words);
        let (mut free, mut count) = (list.get(), 0);
        // SAFETY: each cell is dead and has this layout, and is linked only once its references have been read.
        unsafe {
            loop {
                let cell = self.advance((0..REFERENCES).map(|index| words - REFERENCES + index));
                *cell.cast() = free;
                free = cell;
                count += 1;
                if self.current.is_null() || layout_of(self.current) != layout {
                    break;
                }
            }
            list.set(if count < locality::LONG_RUN {
                free
            } else {
                locality::set_aside_if_scattered(free, count, words)
            });
        }
    }

    #[inline(always)]
    unsafe fn free_any(&mut self, layout: Layout) {
        // SAFETY: the cell is dead, and its size is that of its layout unless it is a string or an array.
        unsafe {
            let (words, cell) = match (*self.current & SHAPE_MASK) as u16 {
                STRING_SHAPE => (string::block_words(self.current), self.advance(0..0)),
                ARRAY_SHAPE => {
                    (array::block_words(self.current.cast()), self.advance(array::references(self.current.cast())))
                }
                _ => {
                    let words = layout.words as usize;
                    (words, self.advance(words - layout.references as usize..words))
                }
            };
            if CHECKED { checking::quarantine(cell, words) } else { allocator::recycle(cell, words) }
        }
    }

    /// Drops the references in these words of the current cell, moves on to the next dead one, and gives the old.
    #[inline(always)]
    unsafe fn advance(&mut self, references: impl Iterator<Item = usize>) -> *mut u64 {
        let cell = core::mem::replace(&mut self.current, null_mut());
        // SAFETY: a dead cell still owns what it refers to, and the count of a dead cell is free for other use.
        unsafe {
            for word in references {
                let child: *mut u64 = *cell.add(word).cast();
                if (child as u64) < FIRST_ADDRESS {
                    continue;
                }
                if CHECKED {
                    checking::wyec_check_live(child);
                }
                if *child >= SHARED {
                    *child -= ONE_COUNT;
                    continue;
                }
                let earlier = core::mem::replace(&mut self.current, child);
                if !earlier.is_null() {
                    *earlier = (self.waiting as u64) << SHAPE_BITS | *earlier & SHAPE_MASK;
                    self.waiting = earlier;
                }
            }
            if self.current.is_null() && !self.waiting.is_null() {
                self.current = self.waiting;
                self.waiting = (*self.current >> SHAPE_BITS) as *mut u64;
            }
        }
        cell
    }
}
