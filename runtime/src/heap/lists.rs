//! How free blocks are linked.
//!
//! A *free list* is linked through the first word of each block. A *batch* is a short free list,
//! and a *chain* of batches is linked through the second word of the first block of each. Both end
//! in null. Where a list is of blocks of any size, the second word of each has that instead.
//!
//! # Safety
//!
//! Each function takes blocks that are free, and that have the word which it reads or writes.

use core::cell::Cell;
use core::ptr::null_mut;

pub type Block = *mut u64;

#[inline]
pub unsafe fn next(block: Block) -> Block {
    // SAFETY: see the module.
    unsafe { block.cast::<Block>().read() }
}

#[inline]
pub unsafe fn set_next(block: Block, next: Block) {
    // SAFETY: see the module.
    unsafe { block.cast::<Block>().write(next) }
}

pub unsafe fn next_batch(batch: Block) -> Block {
    // SAFETY: see the module.
    unsafe { next(batch.add(1)) }
}

pub unsafe fn set_next_batch(batch: Block, next: Block) {
    // SAFETY: see the module.
    unsafe { set_next(batch.add(1), next) }
}

pub unsafe fn size(block: Block) -> usize {
    // SAFETY: see the module.
    unsafe { block.add(1).read() as usize }
}

pub unsafe fn set_size(block: Block, words: usize) {
    // SAFETY: see the module.
    unsafe { block.add(1).write(words as u64) }
}

/// Takes the first block off a list, and gives it with its size.
pub unsafe fn pop_sized(list: &Cell<Block>) -> Option<(Block, usize)> {
    let block = list.get();
    if block.is_null() {
        return None;
    }
    // SAFETY: see the module.
    unsafe {
        list.set(next(block));
        Some((block, size(block)))
    }
}

/// Each block's link is read before it is given, so the caller may change that.
pub unsafe fn blocks(list: Block) -> impl Iterator<Item = Block> {
    // SAFETY: see the module.
    follow(list, |block| unsafe { next(block) })
}

pub unsafe fn batches(chain: Block) -> impl Iterator<Item = Block> {
    // SAFETY: see the module.
    follow(chain, |batch| unsafe { next_batch(batch) })
}

fn follow(mut block: Block, link: impl Fn(Block) -> Block) -> impl Iterator<Item = Block> {
    core::iter::from_fn(move || {
        if block.is_null() {
            return None;
        }
        let next = link(block);
        Some(core::mem::replace(&mut block, next))
    })
}

/// Makes a free list of one or more neighbouring blocks of `words` each.
pub unsafe fn link_run(first: Block, count: usize, words: usize) {
    let mut block = first;
    // SAFETY: see the module.
    unsafe {
        for _ in 1..count {
            set_next(block, block.add(words));
            block = block.add(words);
        }
        set_next(block, null_mut());
    }
}
