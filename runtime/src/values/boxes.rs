//! Boxes: cells of one reference, which can be replaced while they are shared.

use wyec_abi::{BOX_SHAPE, WORD_BYTES};

use super::cell::{self, Reference};

#[repr(transparent)]
pub struct Box(Reference);

#[repr(C)]
struct Fields {
    header: u64,
    contents: Reference,
}

impl Box {
    /// # Safety
    /// The caller gives up a count of a box.
    pub unsafe fn from_block(block: crate::heap::Block) -> Box {
        // SAFETY: the caller gives up the count.
        Box(unsafe { Reference::from_block(block) })
    }

    fn fields(&self) -> *mut Fields {
        self.0.block().cast()
    }
}

pub fn new() -> Box {
    let block = cell::allocate(size_of::<Fields>() / WORD_BYTES);
    // SAFETY: the block is new, and has room for the fields.
    unsafe {
        block.cast::<Fields>().write(Fields {
            header: cell::new_header(BOX_SHAPE),
            contents: Reference::EMPTY_LIST,
        });
        Box(Reference::from_block(block))
    }
}

pub fn read(target: &Box) -> Reference {
    // SAFETY: the box is live.
    unsafe { (*target.fields()).contents.clone() }
}

pub fn write(target: &Box, contents: Reference) {
    // SAFETY: the box is live, and no Rust reference to its contents is.
    let old = unsafe { (&raw mut (*target.fields()).contents).replace(contents) };
    drop(old);
}
