//! The words of a [`StringTail`], which are the only ones that change in a string that is shared.
//! In the threaded flavour, several threads may change them at once.
//!
//! # Safety
//!
//! Each function takes the tail of a live string, or a word of it.

use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{AcqRel, Acquire, Release};

use wyec_abi::StringTail;

use crate::thread::THREADED;

/// The capacity of a view that is among its owner's `views`.
pub const COUNTED_VIEW: isize = -1;
/// That of a view of a foreign string. Its count of the owner is not in the header until a join,
/// so it would make another holder look like a view.
pub const UNCOUNTED_VIEW: isize = -2;

#[inline]
pub unsafe fn read(word: *mut usize) -> usize {
    // SAFETY: see the module.
    unsafe {
        if THREADED {
            AtomicUsize::from_ptr(word).load(Acquire)
        } else {
            *word
        }
    }
}

#[inline]
pub unsafe fn write(word: *mut usize, value: usize) {
    // SAFETY: see the module.
    unsafe {
        if THREADED {
            AtomicUsize::from_ptr(word).store(value, Release);
        } else {
            *word = value;
        }
    }
}

#[inline]
pub unsafe fn add_views(tail: *mut StringTail, amount: isize) {
    // SAFETY: see the module.
    unsafe {
        let views = &raw mut (*tail).views;
        if THREADED {
            AtomicUsize::from_ptr(views).fetch_add(amount as usize, AcqRel);
        } else {
            *views = (*views).wrapping_add_signed(amount);
        }
    }
}
