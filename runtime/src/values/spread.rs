//! Arrays that several tasks fill, or empty, a range each. `Par.wye` is the only user.
//!
//! While that goes on, the array's length is zero. So it holds no element that could be dropped,
//! and its owner writes no word of it but the header.
//!
//! ```text
//! fill    array_new 6 ... place 0 [a b c] ... place 3 [d e f] ... complete 6
//! empty   open [a b c d e f] ... take 0 3 ... take 3 6
//! ```
//!
//! # Safety
//!
//! Each reference is to an array. The ranges of one array lie within its capacity, do not overlap, and
//! together cover it.

use wyec_abi::{ArrayHead, FIRST_ADDRESS};

use super::cell::{self, Reference};
use super::ownership::{self, Handover};
use super::{array, extent};
use crate::heap::Block;

/// A live array of any elements.
#[derive(Clone, Copy)]
struct Array(Block);

impl Array {
    fn block(self) -> Block {
        self.0
    }

    /// Without its header, which another thread may be writing.
    fn head(self) -> ArrayHead {
        let head = self.block().cast::<ArrayHead>();
        // SAFETY: the array is live.
        unsafe {
            ArrayHead {
                header: 0,
                length: (*head).length,
                capacity: (*head).capacity,
                skipped_words: (*head).skipped_words,
                element_bytes: (*head).element_bytes,
                element_references: (*head).element_references,
            }
        }
    }

    fn element(self, index: usize) -> *mut u8 {
        array::elements(self.block()).wrapping_add(array::bytes(&self.head(), index))
    }

    /// # Safety
    /// No other task can see the array, and it has a count of each of so many elements.
    unsafe fn set_length(self, length: usize) {
        // SAFETY: the array is live.
        unsafe { (*self.block().cast::<ArrayHead>()).length = length };
    }
}

pub unsafe fn holds_references(array: &Reference) -> bool {
    Array(array.block()).head().element_references > 0
}

/// Moves the elements of a part, which nobody else holds, to their place in the whole.
pub unsafe fn place(whole: &Reference, start: i64, part: Reference) {
    let (whole, part) = (Array(whole.block()), Array(part.block()));
    let head = part.head();
    // SAFETY: see the module. The elements are live, and their counts move with them.
    unsafe {
        // A cell must not be reached from one with a lower owner, so they become the whole's
        // owner's now, while they are in the cache.
        if head.element_references > 0
            && let Some(owner) = ownership::foreign_owner(whole.block())
        {
            let mut handover = Handover::to(owner);
            let give = |element| handover.give(element);
            extent::visit_elements(part.block(), &head, 0..head.length, give);
        }
        let target = whole.element(start as usize);
        target.copy_from_nonoverlapping(part.element(0), array::bytes(&head, head.length));
        part.set_length(0);
    }
}

/// All the tasks that have placed a part have been joined.
pub unsafe fn complete(whole: Reference, length: i64) -> Reference {
    // SAFETY: see the module.
    unsafe { Array(whole.block()).set_length(length as usize) };
    whole
}

/// Gives the array a length of zero if its elements are worth taking, and nobody else holds it.
pub unsafe fn open(array: Reference) -> Reference {
    // SAFETY: we own the reference. From here on, the elements are for `take`.
    unsafe {
        if holds_references(&array) && !array::is_shared(array.block()) {
            Array(array.block()).set_length(0);
        }
    }
    array
}

/// A new array of some of the elements of one that has been opened.
pub unsafe fn take(opened: &Reference, from: i64, to: i64) -> Reference {
    let opened = Array(opened.block());
    let head = opened.head();
    let length = (to - from) as usize;
    let references = head.element_references.into();
    let block = array::new(length, head.element_bytes.into(), references);
    // SAFETY: see the module. The part is new and has room, and the elements' counts move to it.
    unsafe {
        let part = Array(block);
        let source = opened.element(from as usize);
        part.element(0)
            .copy_from_nonoverlapping(source, array::bytes(&head, length));
        part.set_length(length);
        // They are about to be dupped and dropped, which is far cheaper for cells of our own.
        extent::visit_elements(block, &head, 0..length, |element| {
            if element as u64 >= FIRST_ADDRESS {
                cell::is_unique(element);
            }
        });
        Reference::from_block(block)
    }
}
