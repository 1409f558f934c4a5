//! Arrays: counted cells of unboxed elements. Compiled code reads and writes them inline, and comes
//! here for memory.

use wyec_abi::{ARRAY_SHAPE, ArrayHead, ONE_COUNT, SHARED};

use super::cell;
use super::extent::{self, array_words};
use crate::copies;
use crate::heap::{self, Block};

/// The least room of an array that has grown.
const FIRST_CAPACITY: usize = 4;

pub fn new(capacity: usize, element_bytes: usize, element_references: usize) -> Block {
    let head = ArrayHead {
        header: ONE_COUNT | u64::from(ARRAY_SHAPE),
        length: 0,
        capacity,
        element_bytes: element_bytes as u32,
        element_references: element_references as u32,
    };
    let array = cell::allocate(array_words(capacity, head.element_bytes));
    // SAFETY: the block is new, and at least as large as the head.
    unsafe { array.cast::<ArrayHead>().write(head) };
    array
}

/// # Safety
/// The caller gives up a reference to the array.
pub unsafe fn reserve(array: Block, spare: usize) -> Block {
    // SAFETY: an array starts with its head.
    let head = unsafe {
        if *array >= SHARED {
            // Its other holders may all be dead.
            heap::current().parked.free_all();
        }
        array.cast::<ArrayHead>().read()
    };
    let is_shared = head.header >= SHARED;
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
            copy(array, &head, capacity)
        } else {
            grow(array, &head, capacity)
        }
    }
}

/// # Safety
/// The caller gives up the only reference, and the capacity is more than the array has.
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

/// # Safety
/// The caller gives up a reference, and another is live. The capacity is at least the length.
unsafe fn copy(array: Block, head: &ArrayHead, capacity: usize) -> Block {
    copies::record(head.header, head.length * head.element_bytes as usize);
    let copy = cell::allocate(array_words(capacity, head.element_bytes));
    // SAFETY: the copy has room for the elements, and gets a count of each reference in them.
    unsafe {
        copy.copy_from_nonoverlapping(array, array_words(head.length, head.element_bytes));
        copy.cast::<ArrayHead>().write(ArrayHead {
            header: ONE_COUNT | u64::from(ARRAY_SHAPE),
            capacity,
            ..*head
        });
        extent::visit_references(copy, |element| cell::dup(element));
        *array -= ONE_COUNT;
    }
    copy
}
