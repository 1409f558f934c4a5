//! One fork that has been offered.

use core::cell::Cell;

use wyec_abi::CopyTally;

use crate::heap::Block;
use crate::sync::{Progress, Stage};
use crate::values::ledger::{Ledger, Link};

pub struct Job {
    pub(super) progress: Progress,
    pub(super) offer: Offer,
    pub(super) link: Link,
    /// The thief sets it before it announces that it is done.
    pub(super) outcome: Cell<Option<Outcome>>,
}

#[derive(Clone, Copy)]
pub(super) struct Offer {
    /// The job holds a count of it.
    pub closure: Block,
    /// The job of the task that has forked, or null for the root.
    pub parent: *const Job,
    pub parent_owner: u64,
    /// It is higher than that of any cell which the closure reaches. None if the numbers have run
    /// out, and then the job cannot be stolen.
    pub owner: Option<u64>,
    pub blamed: *mut CopyTally,
    /// Only if the span is being measured.
    pub span: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// None if it has failed, in a library.
    pub result: Option<Block>,
    /// It is in a box, which the parent is to settle and free.
    pub ledger: *mut Ledger,
    /// That of any cell which the task has left.
    pub highest_owner: u64,
}

impl Job {
    /// The current task is its parent.
    #[inline]
    pub(super) fn new(offer: Offer) -> Job {
        Job {
            progress: Progress::new(),
            offer,
            link: Link::to_current(),
            outcome: Cell::new(None),
        }
    }

    /// Its parent, the current task, has come to the join.
    pub(super) fn begin_to_await(&self) {
        self.link.shorten();
        self.progress.announce(Stage::Awaited);
    }

    /// Itself, its parent, and so on. The caller knows that it has not been joined.
    pub(super) fn lineage(&self) -> impl Iterator<Item = &Job> {
        // SAFETY: a job is joined before its parent is.
        core::iter::successors(Some(self), |job| unsafe { job.offer.parent.as_ref() })
    }
}

/// Calls a closure, and takes over a count of it.
///
/// # Safety
/// It is of the sort `Task`.
#[inline]
pub(super) unsafe fn call(closure: Block) -> Block {
    type Code = unsafe extern "C" fn(Block) -> Block;
    // SAFETY: such a closure starts with its one code pointer, which has this signature.
    unsafe { closure.add(1).cast::<Code>().read()(closure) }
}
