//! The ends of the stack and of the heap.
//!
//! The stack grows by segments. A small allocation that fails is left to the process's allocator,
//! since Rust gives no way back from there.

use std::ops::Deref;

use crate::value::Value;
use crate::{Machine, Outcome, Stop};

/// The stack grows to 2 GiB more than it starts with.
const SEGMENT_BYTES: usize = 32 << 20;
const MAX_SEGMENTS: usize = 64;
/// More than any work takes between two looks at the stack.
const RESERVE_BYTES: usize = 256 << 10;
/// The system is not asked whether it has room for less.
const LARGE_BYTES: usize = 1 << 20;

impl Machine<'_, '_> {
    /// Does the work with enough stack.
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.check_interruption()?;
        if has_stack() {
            return work(self);
        }
        if self.stack_segments == MAX_SEGMENTS || !has_room_for_segment() {
            return exhausted("stack overflow");
        }
        self.stack_segments += 1;
        let outcome = stacker::grow(SEGMENT_BYTES, || work(self));
        self.stack_segments -= 1;
        outcome
    }
}

/// An array here grows an element at a time. One that can never fit must fail at once, as it does
/// in compiled code, and not when it has filled the machine.
pub fn require_room_for_array(length: i64) -> Outcome<()> {
    require_room((length as usize).saturating_mul(size_of::<Value<'_>>()))
}

pub fn require_room(bytes: usize) -> Outcome<()> {
    if bytes < LARGE_BYTES || has_room(bytes) {
        Ok(())
    } else {
        exhausted("out of memory")
    }
}

/// Something that may be nested too deeply to be dropped on the stack that is left.
pub struct Nested<T>(Option<T>);

impl<T> Nested<T> {
    pub fn new(contents: T) -> Nested<T> {
        Nested(Some(contents))
    }
}

impl<T> Deref for Nested<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only a drop takes the contents")
    }
}

impl<T> Drop for Nested<T> {
    fn drop(&mut self) {
        let contents = self.0.take();
        if has_stack() {
            drop(contents);
        } else if has_room_for_segment() {
            stacker::grow(SEGMENT_BYTES, || drop(contents));
        } else {
            // A drop has no way to fail.
            std::mem::forget(contents);
        }
    }
}

fn exhausted<T>(message: &str) -> Outcome<T> {
    Err(Box::new(Stop::Failure(message.to_owned(), None)))
}

fn has_stack() -> bool {
    stacker::remaining_stack().is_some_and(|left| left > RESERVE_BYTES)
}

/// `stacker` panics if it is refused a segment, to which it adds guard pages.
fn has_room_for_segment() -> bool {
    has_room(SEGMENT_BYTES + LARGE_BYTES)
}

/// Whether the system would grant so much memory now.
fn has_room(bytes: usize) -> bool {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the kernel picks unused addresses.
    let start = unsafe { libc::mmap(std::ptr::null_mut(), bytes, access, kind, -1, 0) };
    if start == libc::MAP_FAILED {
        return false;
    }
    // SAFETY: it is the mapping that has just been made, which nothing uses.
    unsafe { libc::munmap(start, bytes) };
    true
}
