//! Memory for cells.
//!
//! Each size class has a free list, which compiled code pushes and pops inline for small cells. An
//! empty list is refilled with sorted cells, or by freeing parked ones, or else with a run of
//! neighbouring blocks, cut from a region. Freed blocks stay in their class; only the largest,
//! which are mappings of their own, go back to the system.

use core::ptr::null_mut;

use wyec_abi::{SMALL_WORDS, WORD_BYTES};

use crate::counting::COUNTS;
use crate::global::Global;
use crate::order::{self, Sorter};
use crate::{cell, checking, mappings, program, regions};

/// A block of more words than this is a mapping of its own.
const MEDIUM_WORDS: usize = 16 << 10;
/// Between small and medium, there are four classes to each doubling.
const CLASSES: usize = SMALL_WORDS + 1 + 4 * (MEDIUM_WORDS / SMALL_WORDS).ilog2() as usize;
/// How much a refill cuts. It is little enough to stay in the first-level cache until it is used.
const RUN_WORDS: usize = 1 << 10;
/// The size of a line of the cache. Each run starts on one.
const LINE_WORDS: usize = 8;
/// How many parked cells are freed in search of a block, for each word that would be cut instead. A
/// dead structure may have none of the right size, so one small string must not free all of it; yet
/// the heap grows by at most an eighth of it.
const FREED_FOR_A_WORD: usize = 4;

#[unsafe(export_name = "wyec_free_lists")]
static FREE_LISTS: [Global<*mut u64>; CLASSES] = [const { Global::new(null_mut()) }; CLASSES];

/// For each class, a chain of batches from [`order`].
static SORTED: [Global<*mut u64>; CLASSES] = [const { Global::new(null_mut()) }; CLASSES];

/// How many allocations lie between two looks at a list's order. It is prime, so that no class is
/// always passed over.
const PATIENCE: u64 = 8191;

/// Each allocation takes one off. The one that takes the last calls [`wyec_refill`], even if its
/// list is not empty.
#[unsafe(export_name = "wyec_patience")]
static PATIENCE_LEFT: Global<u64> = Global::new(PATIENCE);

/// The class of a block of at most [`MEDIUM_WORDS`], and the words that its blocks have.
#[inline]
fn class_of(words: usize) -> (usize, usize) {
    if words <= SMALL_WORDS {
        return (words, words);
    }
    let doublings = (words - 1).ilog2();
    let step = doublings - 2;
    let quarters = ((words - 1) >> step) + 1;
    (
        SMALL_WORDS + 4 * (doublings - SMALL_WORDS.ilog2()) as usize + quarters - 4,
        quarters << step,
    )
}

/// How many words a request for `words` really gets.
pub fn rounded(words: usize) -> usize {
    if words <= MEDIUM_WORDS {
        class_of(words).1
    } else {
        words.next_multiple_of(4096 / WORD_BYTES)
    }
}

/// Gives memory for a cell of one word or more. Compiled code calls this for large cells and under
/// `--check-heap`.
#[unsafe(no_mangle)]
pub extern "C" fn wyec_allocate(words: usize) -> *mut u64 {
    if program::wyec_checks_heap {
        checking::count_allocation();
    }
    take(words)
}

/// Gives memory that the checking heap does not count.
#[inline]
pub fn take(words: usize) -> *mut u64 {
    if words > MEDIUM_WORDS {
        cell::free_all_parked();
        COUNTS.allocations.update(|count| count + 1);
        COUNTS.blocks.update(|count| count + 1);
        return mappings::take(words.saturating_mul(WORD_BYTES));
    }
    let (class, block_words) = class_of(words);
    let list = &FREE_LISTS[class];
    PATIENCE_LEFT.set(PATIENCE_LEFT.get() - 1);
    let block = if PATIENCE_LEFT.get() == 0 || list.get().is_null() {
        wyec_refill(block_words)
    } else {
        list.get()
    };
    // SAFETY: a free block's first word links to the next.
    list.set(unsafe { *block.cast() });
    block
}

/// Takes back the memory of a cell, whose fields the caller has dealt with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_free(block: *mut u64, words: usize) {
    // SAFETY: the block came from `wyec_allocate(words)`, and has no other user.
    unsafe {
        if program::wyec_checks_heap {
            checking::quarantine(block, words)
        } else {
            recycle(block, words)
        }
    }
}

/// # Safety
/// The block came from `wyec_allocate(words)`, and nothing uses it again.
#[inline]
pub unsafe fn recycle(block: *mut u64, words: usize) {
    // SAFETY: the block is ours to unmap or to link, and every class is within the table.
    unsafe {
        if words > MEDIUM_WORDS {
            COUNTS.blocks.update(|count| count - 1);
            mappings::give_back(block, words * WORD_BYTES);
        } else {
            *block.cast() = FREE_LISTS.get_unchecked(class_of(words).0).replace(block);
        }
    }
}

/// Moves a block's first `used_words` to a larger block, and frees it.
///
/// # Safety The block came from `wyec_allocate(words)`, nothing uses it again, and
/// `used_words <= words <= new_words`.
pub unsafe fn grow(block: *mut u64, used_words: usize, words: usize, new_words: usize) -> *mut u64 {
    // SAFETY: the block is ours to move, and both blocks hold `used_words`.
    unsafe {
        if words > MEDIUM_WORDS && !program::wyec_checks_heap {
            cell::free_all_parked();
            COUNTS.allocations.update(|count| count + 1);
            return mappings::resize(block, words * WORD_BYTES, new_words * WORD_BYTES);
        }
        let larger = wyec_allocate(new_words);
        larger.copy_from_nonoverlapping(block, used_words);
        wyec_free(block, words);
        larger
    }
}

/// Gives a free list for blocks of `words` that is not empty, in place of their own.
#[unsafe(no_mangle)]
#[cold]
#[inline(never)]
pub extern "C" fn wyec_refill(words: usize) -> *mut u64 {
    let class = class_of(words).0;
    let (list, sorted) = (&FREE_LISTS[class], &SORTED[class]);
    if PATIENCE_LEFT.get() == 0 {
        PATIENCE_LEFT.set(PATIENCE);
        COUNTS.allocations.update(|count| count + PATIENCE as usize);
        // SAFETY: it is a free list.
        if (2..=SMALL_WORDS).contains(&words) && unsafe { order::is_scattered(list.get()) } {
            sort(class);
        }
    }
    if list.get().is_null() && !sorted.get().is_null() {
        // SAFETY: a batch's second word links to the next.
        return sorted.replace(unsafe { *sorted.get().add(1).cast() });
    }
    let mut batches = 0..words.max(RUN_WORDS) * FREED_FOR_A_WORD / cell::BATCH as usize;
    while list.get().is_null() && batches.next().is_some() && cell::free_some_parked() {}
    if list.get().is_null() {
        cut_run(words)
    } else {
        list.get()
    }
}

/// Moves the free cells of a small class to its sorted batches, and those that are parked too,
/// which would be as scattered.
fn sort(class: usize) {
    let Some(mut sorter) = Sorter::new() else {
        return;
    };
    loop {
        // SAFETY: the list's cells come from regions, and have two words or more.
        unsafe { sorter.add(FREE_LISTS[class].replace(null_mut())) };
        if !cell::free_some_parked() {
            break;
        }
    }
    // SAFETY: the batches are of this class, and are replaced.
    SORTED[class].set(unsafe { sorter.finish(SORTED[class].get()) });
}

fn cut_run(words: usize) -> *mut u64 {
    let blocks = RUN_WORDS.checked_div(words).unwrap_or(0).max(1);
    COUNTS.blocks.update(|count| count + blocks);
    // A line is left unused. Without it, the path down a tree that was built in order would have
    // strides that are powers of two, and its cells would all compete for one set of the cache.
    let first = regions::cut((blocks * words).next_multiple_of(LINE_WORDS) + LINE_WORDS);
    // SAFETY: the run has room for its blocks, and nothing else has been given it.
    unsafe {
        let mut block = first;
        for _ in 1..blocks {
            *block.cast() = block.add(words);
            block = block.add(words);
        }
        *block = 0;
    }
    first
}

pub fn spent_patience() -> usize {
    (PATIENCE - PATIENCE_LEFT.get()) as usize
}

/// None if there are more than `most`, as there are if a block was freed twice.
pub fn count_free_blocks(most: usize) -> Option<usize> {
    let mut count = 0;
    let mut count_list = |mut block: *mut u64| {
        while !block.is_null() {
            if count == most {
                return None;
            }
            count += 1;
            // SAFETY: a free block's first word links to the next.
            block = unsafe { *block.cast() };
        }
        Some(())
    };
    for class in 0..CLASSES {
        count_list(FREE_LISTS[class].get())?;
        let mut batch = SORTED[class].get();
        while !batch.is_null() {
            count_list(batch)?;
            // SAFETY: a batch's second word links to the next.
            batch = unsafe { *batch.add(1).cast() };
        }
    }
    Some(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_has_one_size_with_little_waste() {
        let mut sizes = [0; CLASSES];
        for words in 1..=MEDIUM_WORDS {
            let (class, size) = class_of(words);
            assert!(words <= size && size <= words + words / 4);
            assert!([0, size].contains(&std::mem::replace(&mut sizes[class], size)));
            assert_eq!(class_of(size), (class, size));
        }
        assert_eq!(sizes[CLASSES - 1], MEDIUM_WORDS);
    }
}
