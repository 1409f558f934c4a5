//! What compiled code needs around a call of C.
//!
//! # Safety
//!
//! The unsafe functions here are routines of `wyec-abi`, and are to be called as it says.

use core::ffi::CStr;
use core::mem::{ManuallyDrop, transmute};

use wyec_abi::Site;

use super::output;
use crate::heap::Block;
use crate::thread::{self, THREADED};
use crate::values::string::Text;
use crate::{console, failure};

/// What C buffers is in turn written before our next write, so the two keep their order.
pub fn before_call() {
    let may_print = !(THREADED && thread::current().avoids_io.get());
    if may_print && !console::is_empty() {
        output::flush();
    }
}

pub unsafe fn lend_string(string: Block, site: Site) -> Block {
    // SAFETY: it is a live string, whose count stays the caller's.
    let text = unsafe { transmute::<Block, ManuallyDrop<Text>>(string) };
    if text.bytes().contains(&0) {
        failure::fail(&[b"a string for C holds a NUL character"], Some(site));
    }
    into_block(text.with_terminator())
}

pub unsafe fn copy_string(address: Block, site: Site) -> Block {
    if address.is_null() {
        failure::fail(&[b"C gave a null pointer for a string"], Some(site));
    }
    // SAFETY: the `extern` says that it is a C string.
    match unsafe { CStr::from_ptr(address.cast()) }.to_str() {
        Ok(text) => into_block(Text::new(text)),
        Err(_) => failure::fail(&[b"a string from C is not valid UTF-8"], Some(site)),
    }
}

fn into_block(text: Text) -> Block {
    // SAFETY: a string is the address of its cell, and its count goes with that.
    unsafe { transmute::<Text, Block>(text) }
}

pub fn does_not_fit(value: i64, bits: usize, is_signed: i64, site: Site) -> ! {
    failure::fail(
        &[
            b"integer overflow: ",
            itoa::Buffer::new().format(value).as_bytes(),
            b" does not fit in ",
            if is_signed != 0 { b"i" } else { b"u" },
            itoa::Buffer::new().format(bits).as_bytes(),
        ],
        Some(site),
    )
}
