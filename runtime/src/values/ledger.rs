//! What one task owes to the counts of foreign cells, and how its parent settles that at the join.
//! `ownership` gives the whole scheme.
//!
//! The parent makes each of the child's dups and drops as its own. So a difference climbs the tree
//! of tasks, a ledger at a time, until it comes to the cell's owner. In a long chain of tasks that
//! would be quadratic. Deep in the tree, a large ledger is therefore *postponed*: it is passed up
//! whole, and the tasks that hold it meanwhile claim no cell that it might name.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicU64};

use wyec_abi::ONE_OWNER;

use super::differences::Differences;
use super::{cell, ownership};
use crate::heap::Block;
use crate::thread;

/// A task with a lower owner than this postpones nothing, and so loses no update in place.
const DEEP_OWNER: u64 = 16 * ONE_OWNER;

/// Leads from a task to the first ledger of an ancestor that it must look into, or is null.
///
/// At first that is its parent's, even if it is empty. While the parent runs, it can still reach a
/// foreign cell through one of its own, dup it, and leave its own to the child. Once it waits at the
/// join with an empty ledger, it is passed over, so that a claim in a long chain of tasks is short.
pub struct Link(AtomicPtr<Ledger>);

impl Link {
    /// For a task that is forked now.
    #[inline]
    pub fn to_current() -> Link {
        let ledger = thread::current().ledger.get().cast::<Ledger>();
        Link(AtomicPtr::new(ledger.cast_mut()))
    }

    /// The current task has made it, and dups nothing more until it has joined that child.
    #[inline]
    pub fn shorten(&self) {
        if let Some(ledger) = Ledger::current()
            && ledger.owes_nothing()
        {
            self.0.store(ledger.earlier(), Release);
        }
    }
}

/// A thread that runs no task has none, and nothing is foreign to it but constants that are never
/// freed.
pub struct Ledger {
    /// The header of each cell that it names is below this. At first that is the task's owner.
    bound: u64,
    link: *const Link,
    pub(super) differences: Differences,
    /// Those of descendants, and the highest of their bounds.
    #[allow(clippy::vec_box, reason = "they are large, and come in boxes")]
    postponed: Cell<Vec<Box<Ledger>>>,
    postponed_bound: AtomicU64,
}

impl Ledger {
    /// # Safety
    /// The link was made at the fork, and outlives the task.
    pub unsafe fn new(owner: u64, link: &Link) -> Ledger {
        Ledger {
            bound: owner,
            link: core::ptr::from_ref(link),
            differences: Differences::new(),
            postponed: Cell::default(),
            postponed_bound: AtomicU64::new(0),
        }
    }

    #[inline]
    pub(super) fn current<'a>() -> Option<&'a Ledger> {
        // SAFETY: a task's ledger lasts until it has been joined.
        unsafe { thread::current().ledger.get().cast::<Ledger>().as_ref() }
    }

    /// Where its link leads. Its task has not ended.
    #[inline]
    fn earlier(&self) -> *mut Ledger {
        // SAFETY: the link outlives the task.
        unsafe { &*self.link }.0.load(Acquire)
    }

    /// Only the writer may ask.
    #[inline]
    fn owes_nothing(&self) -> bool {
        self.differences.is_empty() && self.postponed_bound.load(Relaxed) == 0
    }

    /// Whether a reference to a foreign cell may be neither in its header nor in our differences.
    #[inline(never)]
    pub(super) fn may_be_owed_elsewhere(&self, cell: Block, header: u64) -> bool {
        let may_be_postponed = |ledger: &Ledger| header < ledger.postponed_bound.load(Relaxed);
        // SAFETY: ancestors outlive their descendants, and let them read what they owe.
        let earlier = |ledger: &Ledger| unsafe { ledger.earlier().as_ref() };
        let ancestors = core::iter::successors(earlier(self), |ledger| earlier(ledger));
        may_be_postponed(self)
            || ancestors
                .take_while(|ledger| header < ledger.bound)
                .any(|ledger| may_be_postponed(ledger) || ledger.differences.get(cell) != 0)
    }

    /// Its task has ended.
    pub fn close(&mut self) {
        self.differences.shrink();
    }

    /// All the dups come first, since a drop may free what they depend on.
    ///
    /// # Safety
    /// It is the ledger of a child of the current task, which has finished.
    pub unsafe fn settle(self: Box<Ledger>) {
        let owner = thread::current().owner.get();
        if self.owes_nothing() {
            return;
        }
        let mut all = self.postponed.take();
        all.push(self);
        let (mut due, mut postponed): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|ledger| ledger.bound > owner);

        // SAFETY: each cell that a ledger names is kept alive by a count that its task had, until we
        // drop that.
        unsafe {
            for ledger in &mut due {
                ledger.settle_dups(owner);
            }
            if let Some(own) = Ledger::current() {
                for ledger in due.iter().chain(&postponed) {
                    own.postponed_bound.fetch_max(ledger.bound, Relaxed);
                }
            }
            for ledger in &due {
                ledger.settle_drops();
            }
        }
        if let Some(own) = Ledger::current() {
            postponed.extend(due.into_iter().filter(|ledger| ledger.bound > 0));
            postponed.append(&mut own.postponed.take());
            own.postponed.set(postponed);
        }
    }

    /// It also lowers the bound to that of the entries which are to be postponed, or to zero.
    unsafe fn settle_dups(&mut self, owner: u64) {
        self.bound = 0;
        if self.differences.is_large()
            && let Some(own) = Ledger::current()
        {
            let entries = self.differences.entries();
            // SAFETY: the caller vouches for the cells.
            let owners = entries.filter_map(|(cell, _)| unsafe { ownership::foreign_owner(cell) });
            if owner >= DEEP_OWNER {
                self.bound = owners.max().map_or(0, |highest| highest + ONE_OWNER);
            } else {
                own.differences.reserve(owners.count());
            }
        }
        // SAFETY: the caller vouches for the cells.
        unsafe {
            self.take_due(i64::is_positive, |cell, dups| ownership::add(cell, dups));
        }
    }

    unsafe fn settle_drops(&self) {
        // SAFETY: the caller vouches for the cells, and only the last drop of one can free it.
        unsafe {
            self.take_due(i64::is_negative, |cell, difference| {
                if difference < -1 {
                    ownership::add(cell, difference + 1);
                }
                cell::drop(cell);
            });
        }
    }

    /// Gives `apply` each entry of one sign that is not to be postponed.
    unsafe fn take_due(&self, has_sign: fn(i64) -> bool, apply: impl Fn(Block, i64)) {
        for (cell, difference) in self.differences.entries() {
            if !has_sign(difference) {
                continue;
            }
            if self.bound > 0 {
                // SAFETY: the caller vouches for the cell.
                if unsafe { ownership::foreign_owner(cell) }.is_some() {
                    continue;
                }
                self.differences.add(cell, -difference);
            }
            apply(cell, difference);
        }
    }
}
