//! Arrays: counted cells of unboxed elements. Compiled code reads and writes them inline, and comes
//! here for memory.

use wyec_abi::{ARRAY_SHAPE, ArrayHead, ONE_COUNT, SHARED, WORD_BYTES};

use crate::{allocator, cell, failure};

const HEAD_WORDS: usize = size_of::<ArrayHead>() / WORD_BYTES;

fn words_for(capacity: usize, element_bytes: u32) -> usize {
    let bytes = capacity
        .checked_mul(element_bytes as usize)
        .filter(|&bytes| bytes < 1 << 47);
    HEAD_WORDS
        + bytes
            .unwrap_or_else(|| failure::out_of_memory())
            .div_ceil(WORD_BYTES)
}

/// # Safety
/// `array` has not been freed.
pub unsafe fn block_words(array: *mut ArrayHead) -> usize {
    // SAFETY: an array starts with its head.
    unsafe { words_for((*array).capacity, (*array).element_bytes) }
}

/// The words of the array that are references, counted from its header.
///
/// # Safety
/// `array` has not been freed.
pub unsafe fn references(array: *mut ArrayHead) -> impl Iterator<Item = usize> {
    // SAFETY: an array starts with its head.
    let ArrayHead {
        length,
        element_bytes,
        element_references,
        ..
    } = unsafe { array.read() };
    let (stride, each) = (
        element_bytes as usize / WORD_BYTES,
        element_references as usize,
    );
    (0..if each > 0 { length } else { 0 }).flat_map(move |index| {
        HEAD_WORDS + (index + 1) * stride - each..HEAD_WORDS + (index + 1) * stride
    })
}

/// An empty array with room for `capacity` elements, each of so many bytes, whose last words are
/// references.
#[unsafe(no_mangle)]
pub extern "C" fn wyec_array_new(
    capacity: usize,
    element_bytes: usize,
    element_references: usize,
) -> *mut ArrayHead {
    let (element_bytes, element_references) = (element_bytes as u32, element_references as u32);
    let array = allocator::wyec_allocate(words_for(capacity, element_bytes)).cast::<ArrayHead>();
    // SAFETY: the block is new, and at least as large as the head.
    unsafe {
        array.write(ArrayHead {
            header: ONE_COUNT | u64::from(ARRAY_SHAPE),
            length: 0,
            capacity,
            element_bytes,
            element_references,
        })
    };
    array
}

/// Takes an array, and gives one that nobody else holds, with the same elements and room for
/// `spare` more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_array_reserve(array: *mut ArrayHead, spare: usize) -> *mut ArrayHead {
    // SAFETY: an array is moved only when this is its one holder. A copy has room for the elements,
    // and gets a count of each reference in them.
    unsafe {
        if (*array).header >= SHARED {
            cell::free_all_parked();
        }
        let ArrayHead {
            header,
            length,
            capacity,
            element_bytes,
            element_references,
        } = array.read();
        if header < SHARED && length + spare <= capacity {
            return array;
        }
        // Doubling makes a run of pushes take constant time for each.
        let capacity = if spare == 0 {
            length
        } else {
            (2 * length).max(length + spare).max(4)
        };
        let used_words = words_for(length, element_bytes);
        if header < SHARED {
            let grown = allocator::grow(
                array.cast(),
                used_words,
                block_words(array),
                words_for(capacity, element_bytes),
            )
            .cast::<ArrayHead>();
            (*grown).capacity = capacity;
            return grown;
        }
        let copy = wyec_array_new(
            capacity,
            element_bytes as usize,
            element_references as usize,
        );
        copy.add(1)
            .cast::<u64>()
            .copy_from_nonoverlapping(array.add(1).cast(), used_words - HEAD_WORDS);
        (*copy).length = length;
        references(copy).for_each(|word| cell::wyec_dup(*copy.cast::<*mut u64>().add(word)));
        (*array).header -= ONE_COUNT;
        copy
    }
}
