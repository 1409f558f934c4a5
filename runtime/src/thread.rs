//! The state that each thread has for itself, in the threaded flavour. `wyec-abi` draws it, and
//! `start::state` makes it.

use core::cell::Cell;
use core::mem::offset_of;
use core::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use wyec_abi::{CopyTally, HEAP_OFFSET, ONE_OWNER, Site, ThreadHead};

use crate::platform::threads;

/// Which flavour this is. The plain one has one thread, and keeps that one's state in statics.
pub const THREADED: bool = cfg!(feature = "threads");

/// Is given a run-time error before it is reported. It need not return.
pub type FailureHook = fn(message: &[&[u8]], site: Option<Site>);

/// It starts as zeros.
#[repr(C)]
pub struct Thread {
    /// The first five are the [`ThreadHead`].
    pub owner: Cell<u64>,
    pub wants_forks: AtomicU64,
    pub blamed: Cell<*mut CopyTally>,
    pub stack_limit: AtomicUsize,
    pub host_words: Cell<*mut u64>,
    pub on_failure: Cell<Option<FailureHook>>,
    /// Where the guard below its stack starts.
    pub guard_start: Cell<usize>,
    /// The last identity that it has given to a function.
    identity: Cell<u64>,
    /// These are of types that later modules declare: `values::ledger` and `tasks`.
    pub ledger: Cell<*const ()>,
    pub worker: Cell<*const ()>,
    pub origin: Cell<Origin>,
    /// In a library, the `hosted::Arena` that this is the state of.
    pub arena: Cell<*const ()>,
    /// Whether another thread may be doing I/O at any time, so that this one must leave it alone.
    pub avoids_io: Cell<bool>,
}

/// Where a backtrace starts.
#[derive(Clone, Copy)]
#[repr(usize)]
pub enum Origin {
    /// This is all zeros.
    Unknown,
    Call {
        frame: usize,
        text: usize,
    },
    Overflow {
        bottom: usize,
    },
}

const _: () = {
    assert!(offset_of!(Thread, owner) == offset_of!(ThreadHead, owner));
    assert!(offset_of!(Thread, wants_forks) == offset_of!(ThreadHead, wants_forks));
    assert!(offset_of!(Thread, blamed) == offset_of!(ThreadHead, blamed));
    assert!(offset_of!(Thread, stack_limit) == offset_of!(ThreadHead, stack_limit));
    assert!(offset_of!(Thread, host_words) == offset_of!(ThreadHead, host_words));
    assert!(size_of::<Thread>() <= HEAP_OFFSET);
};

/// Only for the threaded flavour.
#[inline]
pub fn current() -> &'static Thread {
    // SAFETY: a thread gets its state before it runs any other code of ours, and keeps it for as
    // long as it does.
    unsafe { &*threads::state().cast() }
}

impl Thread {
    /// From now on the thread leaves the counts of the constants, and of all that any thread has
    /// made before its own such call, as they are. So any number of threads may use those.
    pub fn leave_constants_alone(&self) {
        self.owner.set(ONE_OWNER);
    }
}

/// A positive int that no thread has had. Each takes them a batch at a time.
pub fn fresh_identity() -> i64 {
    const BATCH: u64 = 1 << 20;
    static TAKEN: AtomicU64 = AtomicU64::new(0);
    let last = &current().identity;
    if last.get().is_multiple_of(BATCH) {
        last.set(TAKEN.fetch_add(BATCH, Ordering::Relaxed));
    }
    last.update(|identity| identity + 1);
    last.get() as i64
}
