//! Boxes: cells of one reference, which can be replaced while they are shared.

use core::ptr::null_mut;

use wyec_abi::{BOX_SHAPE, ONE_COUNT};

use crate::{allocator, cell};

#[repr(C)]
pub struct Box {
    header: u64,
    contents: *mut u64,
}

/// It holds the first immediate, which is the empty list.
#[unsafe(no_mangle)]
pub extern "C" fn wyec_box_new() -> *mut Box {
    let block = allocator::wyec_allocate(2).cast::<Box>();
    // SAFETY: the block is new, and has the two words.
    unsafe {
        block.write(Box {
            header: ONE_COUNT | u64::from(BOX_SHAPE),
            contents: null_mut(),
        })
    };
    block
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_box_read(target: *mut Box) -> *mut u64 {
    // SAFETY: a live box keeps its contents alive.
    unsafe {
        cell::wyec_dup((*target).contents);
        (*target).contents
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_box_write(target: *mut Box, contents: *mut u64) {
    // SAFETY: the box gets a count of the new contents, and gives up that of the old. The caller
    // keeps the box alive.
    unsafe {
        cell::wyec_dup(contents);
        cell::wyec_drop((&raw mut (*target).contents).replace(contents));
    }
}
