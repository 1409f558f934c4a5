//! How large each kind of cell is, and which of its words are references.

use wyec_abi::{ARRAY_SHAPE, ArrayHead, SHAPE_MASK, STRING_SHAPE, StringHead, WORD_BYTES};

use crate::heap::Block;
use crate::{failure, program};

pub const STRING_HEAD_WORDS: usize = size_of::<StringHead>() / WORD_BYTES;
pub const ARRAY_HEAD_WORDS: usize = size_of::<ArrayHead>() / WORD_BYTES;

/// No machine has the addresses for more.
const MOST_BYTES: usize = 1 << 47;

pub fn string_words(head: &StringHead) -> usize {
    STRING_HEAD_WORDS + head.capacity / WORD_BYTES
}

pub fn array_words(capacity: usize, element_bytes: u32) -> usize {
    match capacity.checked_mul(element_bytes as usize) {
        Some(bytes) if bytes < MOST_BYTES => ARRAY_HEAD_WORDS + bytes.div_ceil(WORD_BYTES),
        _ => failure::out_of_memory(),
    }
}

/// Gives each reference that a cell holds to `visit`, and then the cell's size in words.
///
/// # Safety
/// The cell has not been freed, and `visit` does not change it.
#[inline]
pub unsafe fn visit_references(cell: Block, mut visit: impl FnMut(Block)) -> usize {
    // SAFETY: the shape says what head or layout the cell has, and that says where its words are.
    unsafe {
        let mut visit_last = |count: usize, end: usize| {
            for word in end - count..end {
                visit(*cell.add(word).cast());
            }
        };
        match (*cell & SHAPE_MASK) as u16 {
            STRING_SHAPE => string_words(&*cell.cast()),
            ARRAY_SHAPE => {
                let head = cell.cast::<ArrayHead>().read();
                if head.element_references > 0 {
                    let stride = head.element_bytes as usize / WORD_BYTES;
                    for index in 0..head.length {
                        let end = ARRAY_HEAD_WORDS + (index + 1) * stride;
                        visit_last(head.element_references as usize, end);
                    }
                }
                array_words(head.capacity, head.element_bytes)
            }
            shape => {
                let layout = program::layout(shape.into());
                visit_last(layout.references as usize, layout.words as usize);
                layout.words as usize
            }
        }
    }
}
