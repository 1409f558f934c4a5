//! Copies values from another heap into the current one, with their sharing, and counts them anew.
//!
//! A cell is first copied as it stands. Each of its references is then replaced by one to a copy,
//! which takes no stack. The old counts may be too high, but a count of one still shows that a
//! cell is reached only once. Constants stay where they are.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use wyec_abi::{FIRST_ADDRESS, SHAPE_MASK, STRING_SHAPE, View};

use super::{cell, extent, ownership, tails};
use crate::heap::Block;

#[derive(Default)]
pub struct Transplant {
    /// The copy of each old cell that may be reached again.
    copies: BTreeMap<Block, Block>,
    /// Copies that still refer to old cells.
    pending: Vec<Block>,
}

impl Transplant {
    /// Gives a count of the copy, and leaves the original as it is.
    ///
    /// # Safety
    /// The reference is live, and its heap had the current one's owner.
    pub unsafe fn copy(&mut self, reference: Block) -> Block {
        // SAFETY: what a live cell refers to is live, and a pending copy is ours to write.
        unsafe {
            let copy = self.copy_cell(reference);
            while let Some(new) = self.pending.pop() {
                extent::visit_slots(new, |slot| {
                    let old = slot.replace(self.copy_cell(*slot));
                    if shape_of(new) == STRING_SHAPE {
                        follow_owner(new.cast(), old);
                    }
                });
            }
            copy
        }
    }

    unsafe fn copy_cell(&mut self, old: Block) -> Block {
        if (old as u64) < FIRST_ADDRESS {
            return old;
        }
        // SAFETY: it is a live cell. The new block has the size of its own, and so has a head and
        // any tail in the same places.
        unsafe {
            let Some(header) = ownership::header_if_own(old) else {
                return old;
            };
            if let Some(&copy) = self.copies.get(&old) {
                cell::dup(copy);
                return copy;
            }
            let (block, words) = extent::visit_slots(old, |_| {});
            let new_block = cell::allocate(words);
            new_block.copy_from_nonoverlapping(block, words);
            let copy = new_block.offset(old.offset_from(block));
            *copy = cell::new_header(shape_of(old));
            if shape_of(copy) == STRING_SHAPE
                && let Some(tail) = extent::string_tail(copy)
            {
                (*tail).views = 0;
            }
            if ownership::count(header) > 1 {
                self.copies.insert(old, copy);
            }
            self.pending.push(copy);
            copy
        }
    }
}

unsafe fn shape_of(cell: Block) -> u16 {
    // SAFETY: a cell starts with its header.
    (unsafe { *cell } & SHAPE_MASK) as u16
}

/// Points a view, which has just been given the copy of its owner, at its text in that.
unsafe fn follow_owner(view: *mut View, old_owner: Block) {
    // SAFETY: the text lies as far into the copy as into the original.
    unsafe {
        let View { owner, text, .. } = *view;
        (*view).text = owner.cast::<u8>().add(text.addr() - old_owner.addr());
        if (*view).head.capacity == tails::COUNTED_VIEW
            && let Some(tail) = extent::string_tail(owner)
        {
            tails::add_views(tail, 1);
        }
    }
}
