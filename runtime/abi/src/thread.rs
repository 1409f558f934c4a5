//! What differs in the *threaded* flavour of the runtime.
//!
//! Each thread has a state of its own, to which the thread-local word `wyec_thread` points:
//!
//! ```text
//! | spill area, from high to low | ThreadHead ... | HeapHead ... |
//!                                ^ wyec_thread    ^ HEAP_OFFSET
//! ```
//!
//! The top bits of each header name the cell's *owner*, which alone may write its count:
//!
//! ```text
//! header   owner (10 bits) | count (38 bits) | shape (16 bits)
//! ```
//!
//! `runtime/src/values/ownership.rs` says what the others do instead.

use crate::CopyTally;

/// The name of the thread-local word.
pub const THREAD_SYMBOL: &str = "wyec_thread";

/// What the next owner adds to a header. A count comes near it, or looks like a constant's, only
/// with 256 GiB of references to one cell.
pub const ONE_OWNER: u64 = 1 << 54;
pub const OWNER_MASK: u64 = !(ONE_OWNER - 1);

/// The start of a thread's state, which is all that compiled code knows of it, beside the heap.
#[repr(C)]
pub struct ThreadHead {
    /// The owner of the cells that the thread now makes, in its place in a header.
    pub owner: u64,
    /// Whether the next fork should be offered to other threads, as 0 or 1. They may set it.
    pub wants_forks: u64,
    /// Null, unless the program was built with `--report-copies`.
    pub blamed: *mut CopyTally,
    /// For code that has no guard below its stack, the lowest address that it may use.
    pub stack_limit: usize,
    /// In a library, the arguments of the host's call, a word each.
    pub host_words: *mut u64,
}

/// How many bytes after the [`ThreadHead`] the thread's [`HeapHead`](crate::HeapHead) starts.
pub const HEAP_OFFSET: usize = 256;
