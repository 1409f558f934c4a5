//! Arrays: counted cells of unboxed elements. Compiled code reads and writes them inline, and comes
//! here for memory.
//!
//! A slice of an array that nobody else holds stays in its block. To drop the first elements, the
//! head is written anew just before the first that is kept:
//!
//! ```text
//! | head | a b c d e f g | room |    ==>    | skipped | head | e f | room |
//! ```

use core::ops::Range;

use wyec_abi::{ARRAY_SHAPE, ArrayHead, WORD_BYTES};

use super::cell;
use super::extent::{self, ARRAY_HEAD_WORDS, array_block, array_words};
use crate::copies;
use crate::heap::{self, Block};

/// The least room of an array that has grown.
const FIRST_CAPACITY: usize = 4;
/// A slice keeps no block that is more than so many times its size. What was dropped on the way
/// there has paid for the move.
const MOST_WASTE: usize = 4;

pub fn new(capacity: usize, element_bytes: usize, element_references: usize) -> Block {
    let head = ArrayHead {
        header: cell::new_header(ARRAY_SHAPE),
        length: 0,
        capacity,
        skipped_words: 0,
        element_bytes: element_bytes as u16,
        element_references: element_references as u16,
    };
    let array = cell::allocate(array_words(capacity, head.element_bytes));
    // SAFETY: the block is new, and at least as large as the head.
    unsafe { array.cast::<ArrayHead>().write(head) };
    array
}

/// # Safety
/// The caller gives up a reference to the array.
pub unsafe fn reserve(array: Block, spare: usize) -> Block {
    // SAFETY: the caller's count keeps it live.
    let is_shared = unsafe { is_shared(array) };
    // SAFETY: an array starts with its head.
    let head = unsafe { array.cast::<ArrayHead>().read() };
    let needed = head.length + spare;
    if !is_shared && needed <= head.capacity {
        return array;
    }
    // Doubling makes a run of pushes take constant time for each.
    let capacity = if spare == 0 {
        head.length
    } else {
        needed.max(2 * head.length).max(FIRST_CAPACITY)
    };
    // SAFETY: the head is the array's, and the capacity is at least its length.
    unsafe {
        if is_shared {
            copies::record(head.header, bytes(&head, head.length));
        }
        if is_shared || head.skipped_words > 0 {
            copy(array, &head, 0..head.length, capacity)
        } else {
            grow(array, &head, capacity)
        }
    }
}

/// # Safety
/// The caller gives up a reference to the array, and `from <= to <= length`.
pub unsafe fn slice(array: Block, from: usize, to: usize) -> Block {
    let kept = from..to;
    // SAFETY: an array starts with its head, and we have the caller's count of it.
    unsafe {
        let head = array.cast::<ArrayHead>().read();
        let (_, block_words) = array_block(array, &head);
        let is_small = array_words(kept.len(), head.element_bytes) * MOST_WASTE < block_words;
        if kept.len() == head.length {
            array
        } else if is_small {
            copy(array, &head, kept.clone(), kept.len())
        } else if is_shared(array) {
            copies::record(head.header, bytes(&head, kept.len()));
            copy(array, &head, kept.clone(), kept.len())
        } else {
            cut(array, kept)
        }
    }
}

/// # Safety
/// The caller owns a reference to the array.
pub(super) unsafe fn is_shared(array: Block) -> bool {
    // SAFETY: an array starts with its header.
    unsafe {
        if cell::is_unique(array) {
            return false;
        }
        // Its other holders may all be dead.
        heap::current().parked.free_all();
        !cell::is_unique(array)
    }
}

/// Drops all but these elements, in place.
///
/// # Safety
/// The caller gives up the only reference, and the range lies in the array.
unsafe fn cut(array: Block, kept: Range<usize>) -> Block {
    // SAFETY: the dropped elements are ours and are not read again. A head that moves takes the
    // place of the old head or of those, at a whole number of words from the start.
    unsafe {
        let mut head = array.cast::<ArrayHead>().read();
        for dropped in [0..kept.start, kept.end..head.length] {
            extent::visit_elements(array, &head, dropped, |element| cell::drop(element));
        }
        head.length = kept.len();

        let mut array = array;
        let gap = bytes(&head, kept.start);
        match u32::try_from(head.skipped_words as usize + gap / WORD_BYTES) {
            Ok(skipped_words) if gap.is_multiple_of(WORD_BYTES) => {
                head.skipped_words = skipped_words;
                head.capacity -= kept.start;
                array = array.byte_add(gap);
            }
            _ => elements(array).copy_from(elements(array).add(gap), bytes(&head, head.length)),
        }
        array.cast::<ArrayHead>().write(head);
        array
    }
}

/// # Safety
/// The caller gives up the only reference, nothing is skipped, and the capacity is more than the
/// array has.
unsafe fn grow(array: Block, head: &ArrayHead, capacity: usize) -> Block {
    let used = array_words(head.length, head.element_bytes);
    let words = array_words(head.capacity, head.element_bytes);
    let new_words = array_words(capacity, head.element_bytes);
    // SAFETY: the array is ours to move, and its head moves with it.
    unsafe {
        let grown = heap::current().grow(array, used, words, new_words);
        (*grown.cast::<ArrayHead>()).capacity = capacity;
        grown
    }
}

/// A new array of these elements.
///
/// # Safety
/// The caller gives up a reference. The range lies in the array, and fits in the capacity.
unsafe fn copy(array: Block, head: &ArrayHead, kept: Range<usize>, capacity: usize) -> Block {
    let copy = new(
        capacity,
        head.element_bytes.into(),
        head.element_references.into(),
    );
    // SAFETY: the copy has room for the elements, and gets a count of each reference in them.
    unsafe {
        let first = elements(array).add(bytes(head, kept.start));
        elements(copy).copy_from_nonoverlapping(first, bytes(head, kept.len()));
        (*copy.cast::<ArrayHead>()).length = kept.len();
        extent::visit_elements(array, head, kept, |element| cell::dup(element));
        cell::drop(array);
    }
    copy
}

pub(super) fn elements(array: Block) -> *mut u8 {
    array.wrapping_add(ARRAY_HEAD_WORDS).cast()
}

/// Those of so many elements.
pub(super) fn bytes(head: &ArrayHead, count: usize) -> usize {
    count * usize::from(head.element_bytes)
}
