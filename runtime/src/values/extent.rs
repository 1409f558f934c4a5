//! How large each kind of cell is, and which of its words are references.

use core::ops::Range;

use wyec_abi::{
    ARRAY_SHAPE, ArrayHead, CHARACTERS_PER_MARK, SHAPE_MASK, SHORT_STRING_BYTES, STRING_SHAPE,
    StringHead, StringTail, View, WORD_BYTES, tail_words,
};

use crate::heap::{self, Block};
use crate::{failure, program};

pub const STRING_HEAD_WORDS: usize = size_of::<StringHead>() / WORD_BYTES;
pub const VIEW_WORDS: usize = size_of::<View>() / WORD_BYTES;
pub const ARRAY_HEAD_WORDS: usize = size_of::<ArrayHead>() / WORD_BYTES;

/// No machine has the addresses for more.
const MOST_BYTES: usize = 1 << 47;

/// Those of a string that is no view.
pub fn string_words(capacity: usize) -> usize {
    STRING_HEAD_WORDS + capacity.div_ceil(WORD_BYTES).max(1) + tail_words(capacity)
}

/// None unless the string is long, and is no view.
///
/// # Safety
/// The string has not been freed.
pub unsafe fn string_tail(string: Block) -> Option<*mut StringTail> {
    // SAFETY: a string starts with its head.
    let capacity = usize::try_from(unsafe { (*string.cast::<StringHead>()).capacity }).ok()?;
    let tail = string.wrapping_add(STRING_HEAD_WORDS + capacity.div_ceil(WORD_BYTES));
    (tail_words(capacity) > 0).then_some(tail.cast())
}

/// The largest capacity, in whole words, for which a string fits in so many.
pub fn string_capacity(words: usize) -> usize {
    const WORDS_PER_MARK: usize = CHARACTERS_PER_MARK / WORD_BYTES;
    let room = words - STRING_HEAD_WORDS;
    let after_tail = room.saturating_sub(size_of::<StringTail>() / WORD_BYTES);
    let beside_marks = ((after_tail + 1) * WORDS_PER_MARK - 1) / (WORDS_PER_MARK + 1);
    let unmarked = room.min(SHORT_STRING_BYTES / WORD_BYTES);
    beside_marks.max(unmarked) * WORD_BYTES
}

pub fn array_words(capacity: usize, element_bytes: u16) -> usize {
    match capacity.checked_mul(element_bytes as usize) {
        Some(bytes) if bytes < MOST_BYTES => ARRAY_HEAD_WORDS + bytes.div_ceil(WORD_BYTES),
        _ => failure::out_of_memory(),
    }
}

/// The block that an array lies in, and its size in words.
pub fn array_block(array: Block, head: &ArrayHead) -> (Block, usize) {
    let skipped = head.skipped_words as usize;
    let words = skipped + array_words(head.capacity, head.element_bytes);
    (array.wrapping_sub(skipped), words)
}

/// Gives each reference that a cell holds to `visit`, and then its block and that block's words.
///
/// # Safety
/// The cell has not been freed, and `visit` does not change it.
#[inline]
pub unsafe fn visit_references(cell: Block, mut visit: impl FnMut(Block)) -> (Block, usize) {
    // SAFETY: each slot is a word of the cell.
    unsafe { visit_slots(cell, |slot| visit(*slot)) }
}

/// The same with the address of each reference, which `visit` may replace.
///
/// # Safety
/// The cell has not been freed.
#[inline]
pub unsafe fn visit_slots(cell: Block, mut visit: impl FnMut(*mut Block)) -> (Block, usize) {
    // SAFETY: the shape says what head or layout the cell has, and that says where its words are.
    unsafe {
        let mut visit_last = |count: usize, end: usize| {
            for word in end - count..end {
                visit(cell.add(word).cast());
            }
        };
        let words = match (*cell & SHAPE_MASK) as u16 {
            STRING_SHAPE => match usize::try_from((*cell.cast::<StringHead>()).capacity) {
                Ok(capacity) => heap::rounded(string_words(capacity)),
                Err(_) => {
                    visit_last(1, VIEW_WORDS);
                    VIEW_WORDS
                }
            },
            ARRAY_SHAPE => {
                let head = cell.cast::<ArrayHead>().read();
                visit_element_slots(cell, &head, 0..head.length, visit);
                return array_block(cell, &head);
            }
            shape => {
                let layout = program::layout(shape.into());
                visit_last(layout.references as usize, layout.words as usize);
                layout.words as usize
            }
        };
        (cell, words)
    }
}

/// Gives each reference in these elements of an array to `visit`.
///
/// # Safety
/// The head is the array's, and the range lies in the array.
#[inline]
pub unsafe fn visit_elements(
    array: Block,
    head: &ArrayHead,
    range: Range<usize>,
    mut visit: impl FnMut(Block),
) {
    // SAFETY: each slot is a word of an element.
    visit_element_slots(array, head, range, |slot| visit(unsafe { *slot }));
}

#[inline]
fn visit_element_slots(
    array: Block,
    head: &ArrayHead,
    range: Range<usize>,
    mut visit: impl FnMut(*mut Block),
) {
    let references = usize::from(head.element_references);
    if references == 0 {
        return;
    }
    let stride = usize::from(head.element_bytes) / WORD_BYTES;
    for index in range {
        let end = ARRAY_HEAD_WORDS + (index + 1) * stride;
        // An element's references are its last words.
        for word in end - references..end {
            visit(array.wrapping_add(word).cast());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_gets_all_the_capacity_that_its_words_have_room_for() {
        for words in STRING_HEAD_WORDS + 1..2000 {
            let capacity = string_capacity(words);
            assert!(string_words(capacity) <= words);
            assert!(string_words(capacity + WORD_BYTES) > words);
        }
    }
}
