//! Copies the host's arguments into cells, and results into memory that the host frees.
//!
//! # Safety
//!
//! These are the operators of an entry. Each address is what the host has passed for a parameter
//! that the header declares so, and those for results have been tested for null.

use core::ffi::{CStr, c_char};

use wyec_abi::{ArrayHead, Site, WORD_BYTES};

use super::{allocate, handles};
use crate::failure;
use crate::values::array;
use crate::values::bytes::Bytes;
use crate::values::cell::Reference;
use crate::values::string::Text;

const IS_NULL: &[u8] = b"is a null pointer";

fn refuse(name: &Text, problem: &[u8], site: Site) -> ! {
    failure::fail(
        &[b"the argument `", name.bytes(), b"` ", problem],
        Some(site),
    )
}

pub unsafe fn take_string(address: i64, name: &Text, site: Site) -> Text {
    if address == 0 {
        refuse(name, IS_NULL, site);
    }
    // SAFETY: see the module.
    match unsafe { CStr::from_ptr(address as *const c_char) }.to_str() {
        Ok(text) => Text::new(text),
        Err(_) => refuse(name, b"is not valid UTF-8", site),
    }
}

/// The bytes of so many elements of a size. With none, the pointer may be anything.
unsafe fn lent<'a>(address: i64, length: i64, size: usize, name: &Text, site: Site) -> &'a [u8] {
    if length == 0 {
        return &[];
    }
    if address == 0 {
        refuse(name, IS_NULL, site);
    }
    match length.checked_mul(size as i64).map(usize::try_from) {
        // SAFETY: see the module.
        Some(Ok(bytes)) => unsafe { core::slice::from_raw_parts(address as *const u8, bytes) },
        _ => refuse(name, b"has an impossible length", site),
    }
}

pub unsafe fn take_bytes(address: i64, length: i64, name: &Text, site: Site) -> Bytes {
    // SAFETY: see the module.
    Bytes::new(unsafe { lent(address, length, 1, name, site) })
}

pub unsafe fn take_array(address: i64, length: i64, name: &Text, site: Site) -> Reference {
    // SAFETY: see the module. The new array has room for the elements, which hold no references.
    unsafe {
        let elements = lent(address, length, WORD_BYTES, name, site);
        let array = array::new(length as usize, WORD_BYTES, 0);
        let head = array.cast::<ArrayHead>();
        head.add(1)
            .cast::<u8>()
            .copy_from_nonoverlapping(elements.as_ptr(), elements.len());
        (*head).length = length as usize;
        Reference::from_block(array)
    }
}

pub fn take_handle(handle: i64, kind: i64, name: &Text, site: Site) -> Reference {
    if handle == 0 {
        refuse(name, IS_NULL, site);
    }
    handles::get(handle as usize, kind).unwrap_or_else(|problem| refuse(name, problem, site))
}

/// Gives the host a copy of the bytes, with a zero after them.
unsafe fn give_copy(destination: i64, bytes: &[u8]) {
    let copy = allocate(bytes.len() + 1);
    // SAFETY: see the module. The copy is new, and has room.
    unsafe {
        copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        copy.add(bytes.len()).write(0);
        (destination as *mut *mut u8).write(copy);
    }
}

pub unsafe fn give_string(destination: i64, text: &Text, site: Site) {
    if text.bytes().contains(&0) {
        failure::fail(&[b"a string for C holds a NUL character"], Some(site));
    }
    // SAFETY: see the module.
    unsafe { give_copy(destination, text.bytes()) }
}

pub unsafe fn give_bytes(destination: i64, length: i64, bytes: &Bytes) {
    // SAFETY: see the module.
    unsafe {
        give_copy(destination, bytes.as_slice());
        (length as *mut usize).write(bytes.as_slice().len());
    }
}

pub unsafe fn give_array(destination: i64, length: i64, array: &Reference) {
    let head = array.block().cast::<ArrayHead>();
    // SAFETY: see the module. It is a live array, whose elements are a word each.
    unsafe {
        let count = (*head).length;
        give_copy(
            destination,
            core::slice::from_raw_parts(head.add(1).cast(), count * WORD_BYTES),
        );
        (length as *mut usize).write(count);
    }
}

pub unsafe fn give_handle(destination: i64, kind: i64, value: Reference) {
    // SAFETY: see the module.
    unsafe { (destination as *mut usize).write(handles::add(kind, value)) }
}
