//! Counts that several tasks share, with no atomic addition and no walk over the shared data.
//!
//! Each header names an *owner*, which is a number. The program starts as owner 0, and a task that
//! another thread takes gets a higher number than any that it can see. A task owns the cells with
//! its number or a higher one, which its finished children have left. It counts those with plain
//! stores. All others are *foreign*: their owner is an ancestor, which is still running. For those a
//! task notes the *difference* that it would have made in its [`Ledger`], and its parent settles that
//! at the join.
//!
//! This is biased counting (Choi, Shull and Torrellas, 2018), with the tree of forks in place of
//! their atomic second count.
//!
//! # An example
//!
//! The program holds the list `a -> b`, and forks a task that holds it too and returns its tail.
//!
//! ```text
//!                                      counts of a, b     differences of a, b
//! the closure of the task holds a          2  1
//! the task dups b, and drops a             2  1               -1  +1
//! meanwhile the program drops a            1  1               -1  +1
//! the join adds the gains                  1  2               -1
//! and then the losses, which frees a       -  1
//! ```
//!
//! Nothing is freed or updated under a task's feet: it has reached `b` through `a`, and its own
//! count of `a` stays in the header until the join.
//!
//! # Claims
//!
//! Had the program dropped `a` first, the task would have found a count of 1, which can only be its
//! own. It then *claims* the cell, by writing its own number there, and frees or updates it as the
//! sequential program would. So an array that only one task holds is updated in place, however deep
//! in other data it lies.
//!
//! - A reference that a task has *not* counted in the header must not be taken for the one that is.
//!   So a claim needs the count plus the task's own difference to be 1, and no ancestor to have a
//!   difference. Other tasks do not matter: each of their references hangs on one that is counted.
//! - The last holder must be done with the cell. So a count is taken off last, after the reads and
//!   the dups of its fields, by a store that releases. A claim's load acquires.
//!
//! # Safety
//!
//! Each unsafe function takes a cell, not an immediate, to which the caller holds a reference.

use alloc::vec::Vec;
use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use wyec_abi::{FIRST_ADDRESS, ONE_COUNT, OWNER_MASK};

use super::differences::Differences;
use super::{cell, extent};
use crate::heap::Block;
use crate::thread;

/// The counting of one task. A thread that runs none has no ledger, and nothing is foreign to it
/// but constants that are never freed.
pub struct Ledger {
    pub owner: u64,
    /// That of the nearest ancestor which had any differences when it forked, or null.
    earlier: *const Ledger,
    differences: Differences,
}

impl Ledger {
    /// # Safety
    /// `earlier` is what [`Ledger::for_child`] gave at the fork, and outlives the new ledger.
    pub unsafe fn new(owner: u64, earlier: *const Ledger) -> Ledger {
        Ledger {
            owner,
            earlier,
            differences: Differences::new(),
        }
    }

    #[inline]
    fn current<'a>() -> Option<&'a Ledger> {
        // SAFETY: a task's ledger lasts until it has been joined.
        unsafe { thread::current().ledger.get().cast::<Ledger>().as_ref() }
    }

    /// The first ledger that a task which is forked now must look into.
    pub fn for_child() -> *const Ledger {
        match Ledger::current() {
            Some(ledger) if ledger.differences.is_empty() => ledger.earlier,
            Some(ledger) => ledger,
            None => core::ptr::null(),
        }
    }

    /// Whether an ancestor to which the cell is foreign has a difference for it.
    fn is_noted_earlier(&self, cell: Block, header: u64) -> bool {
        let mut earlier = self.earlier;
        // SAFETY: ancestors outlive their descendants, and let them read their differences.
        while let Some(ledger) = unsafe { earlier.as_ref() }
            && ledger.owner > header
        {
            if ledger.differences.get(cell) != 0 {
                return true;
            }
            earlier = ledger.earlier;
        }
        false
    }

    /// Makes the dups and the drops of a finished child as our own. The dups come first, since a
    /// drop may free what they depend on.
    ///
    /// # Safety
    /// It is the ledger of a child of the current task, and is not settled again.
    pub unsafe fn settle(&self) {
        if self.differences.is_empty() {
            return;
        }
        // SAFETY: each cell is kept alive by a count that the child had, until we drop that.
        unsafe {
            for (cell, difference) in self.differences.entries() {
                if difference > 0 {
                    add(cell, difference);
                }
            }
            for (cell, difference) in self.differences.entries() {
                if difference < -1 {
                    add(cell, difference + 1);
                }
                if difference < 0 {
                    cell::drop(cell);
                }
            }
        }
    }
}

#[inline]
unsafe fn header_of<'a>(cell: Block) -> &'a AtomicU64 {
    // SAFETY: see the module. Compiled code reads and writes a header as one word too.
    unsafe { AtomicU64::from_ptr(cell) }
}

#[inline]
pub fn count(header: u64) -> i64 {
    ((header & !OWNER_MASK) / ONE_COUNT) as i64
}

#[inline]
fn with_owner(header: u64, owner: u64) -> u64 {
    header & !OWNER_MASK | owner
}

/// The count and the shape of a cell, if the current task owns it.
#[inline]
pub unsafe fn header_if_own(cell: Block) -> Option<u64> {
    // SAFETY: see the module.
    let header = unsafe { header_of(cell) }.load(Relaxed);
    (header >= thread::current().owner.get()).then_some(header)
}

/// Changes the count by an amount that leaves it above zero.
#[inline]
pub unsafe fn add(cell: Block, amount: i64) {
    let owner = thread::current().owner.get();
    // SAFETY: see the module.
    let word = unsafe { header_of(cell) };
    let header = word.load(Relaxed);
    if header >= owner {
        // Compiled code takes its fast paths only where the number is exactly the task's.
        let changed = with_owner(header, owner).wrapping_add_signed(amount * ONE_COUNT as i64);
        word.store(changed, Release);
    } else if let Some(ledger) = Ledger::current() {
        ledger.differences.add(cell, amount);
    }
}

/// Whether the caller's reference, which it owns and has not just borrowed, is the only one. If so,
/// the cell is now the current task's.
#[inline]
pub unsafe fn claim(cell: Block) -> bool {
    let owner = thread::current().owner.get();
    // SAFETY: see the module.
    let word = unsafe { header_of(cell) };
    let header = word.load(Acquire);
    if header >= owner {
        if header & OWNER_MASK != owner {
            word.store(with_owner(header, owner), Release);
        }
        return count(header) == 1;
    }
    let Some(ledger) = Ledger::current() else {
        return false;
    };
    let difference = ledger.differences.get(cell);
    if count(header) + difference != 1 || ledger.is_noted_earlier(cell, header) {
        return false;
    }
    if difference != 0 {
        ledger.differences.add(cell, -difference);
    }
    let counted = header.wrapping_add_signed(difference * ONE_COUNT as i64);
    word.store(with_owner(counted, owner), Relaxed);
    true
}

/// Gives whether it was the last reference, and so the caller is to destroy the cell.
#[inline]
pub unsafe fn give_up(cell: Block) -> bool {
    // SAFETY: see the module. If the other holders have gone since the claim, the cell is foreign,
    // and its owner frees it when it settles.
    unsafe {
        if claim(cell) {
            return true;
        }
        add(cell, -1);
    }
    false
}

/// Gives an ancestor all the cells of the current task that can be reached from some references.
/// No foreign cell refers to one of those, so the walk stops at each.
pub struct Handover {
    from: u64,
    to: u64,
    /// Cells that have been handed over, and whose references have yet to be.
    pending: Vec<Block>,
}

impl Handover {
    /// The ancestor's number is below the current task's.
    pub fn to(owner: u64) -> Handover {
        Handover {
            from: thread::current().owner.get(),
            to: owner,
            pending: Vec::new(),
        }
    }

    /// # Safety
    /// The reference is live, and may be an immediate.
    pub unsafe fn give(&mut self, reference: Block) {
        // SAFETY: what a live cell refers to is live.
        unsafe {
            self.mark(reference);
            while let Some(cell) = self.pending.pop() {
                extent::visit_references(cell, |child| self.mark(child));
            }
        }
    }

    #[inline]
    unsafe fn mark(&mut self, reference: Block) {
        if (reference as u64) < FIRST_ADDRESS {
            return;
        }
        // SAFETY: it is a live cell.
        let word = unsafe { header_of(reference) };
        let header = word.load(Relaxed);
        if header >= self.from {
            word.store(with_owner(header, self.to), Release);
            self.pending.push(reference);
        }
    }
}
