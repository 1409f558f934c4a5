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
//! - Those numbers change while they are read. The owner may dup the cell and drop one that holds
//!   it, which a task in between then frees: the header rises, and after that a difference falls. So
//!   a claim reads the ledgers from the nearest ancestor upwards, and last of all the header again.
//! - The last holder must be done with the cell. So a count is taken off last, after the reads and
//!   the dups of its fields, by a store that releases. A claim's load acquires.
//!
//! # Safety
//!
//! Each unsafe function takes a cell, not an immediate, to which the caller holds a reference.

use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use wyec_abi::{FIRST_ADDRESS, ONE_COUNT, OWNER_MASK, STATIC_COUNT};

use super::extent;
use super::ledger::Ledger;
use crate::heap::Block;
use crate::platform::host;
use crate::thread;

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

/// None if the cell is the current task's.
pub unsafe fn foreign_owner(cell: Block) -> Option<u64> {
    // SAFETY: see the module.
    let owner = unsafe { header_of(cell) }.load(Relaxed) & OWNER_MASK;
    (owner < thread::current().owner.get()).then_some(owner)
}

/// The header of a cell, if the current task owns it.
#[inline]
pub unsafe fn header_if_own(cell: Block) -> Option<u64> {
    // SAFETY: see the module.
    let header = unsafe { header_of(cell) }.load(Relaxed);
    (header >= thread::current().owner.get()).then_some(header)
}

/// Where the current task keeps its part of a cell's count.
enum Place<'a> {
    Header,
    Ledger(&'a Ledger),
    /// The cell is a constant, which is never freed.
    Nowhere,
}

/// A static's count drifts by what tasks leave out. If it ever left this range they would leave out
/// no more, and so it can neither run out nor overflow.
const STATIC_COUNTS: Range<i64> = (STATIC_COUNT / 2) as i64..(STATIC_COUNT * 2) as i64;

#[inline(always)]
fn place_of_count<'a>(header: u64, owner: u64) -> Place<'a> {
    if header >= owner {
        Place::Header
    } else if STATIC_COUNTS.contains(&count(header)) {
        Place::Nowhere
    } else {
        Ledger::current().map_or(Place::Nowhere, Place::Ledger)
    }
}

/// Compiled code takes its fast paths only where the owner is exactly the task's, so each change
/// makes it that.
#[inline(always)]
fn recounted(header: u64, owner: u64, amount: i64) -> u64 {
    with_owner(header, owner).wrapping_add_signed(amount * ONE_COUNT as i64)
}

/// Changes the count, and frees nothing. If that gives up the last reference, the cell must be
/// foreign: its owner frees it when it settles.
#[inline(always)]
pub unsafe fn add(cell: Block, amount: i64) {
    let owner = thread::current().owner.get();
    // SAFETY: see the module.
    let word = unsafe { header_of(cell) };
    let header = word.load(Relaxed);
    match place_of_count(header, owner) {
        Place::Header => word.store(recounted(header, owner, amount), Release),
        Place::Ledger(ledger) => ledger.differences.add(cell, amount),
        Place::Nowhere => {}
    }
}

/// Whether the caller's reference, which it owns and has not just borrowed, is the only one. If so,
/// the cell is now the current task's. If not, `otherwise` is added to the count.
#[inline(always)]
unsafe fn claim_or_add(cell: Block, otherwise: i64) -> bool {
    let owner = thread::current().owner.get();
    // SAFETY: see the module.
    let word = unsafe { header_of(cell) };
    let header = word.load(Acquire);
    match place_of_count(header, owner) {
        Place::Header => {
            let is_unique = count(header) == 1;
            let changed = recounted(header, owner, if is_unique { 0 } else { otherwise });
            if changed != header {
                word.store(changed, Release);
            }
            is_unique
        }
        Place::Ledger(ledger) => {
            let entry = ledger.differences.entry(cell);
            let difference = entry.difference;
            if count(header) + difference != 1
                || is_library_constant(header)
                || ledger.may_be_owed_elsewhere(cell, header)
                || word.load(Acquire) != header
            {
                entry.add(otherwise);
                return false;
            }
            entry.add(-difference);
            word.store(recounted(header, owner, difference), Relaxed);
            true
        }
        Place::Nowhere => false,
    }
}

/// The host's threads share those, and leave them uncounted, so their counts tell nothing.
#[inline(always)]
fn is_library_constant(header: u64) -> bool {
    header & OWNER_MASK == 0 && host::services().is_some()
}

/// Whether the reference, which the caller owns, is the only one.
#[inline]
pub unsafe fn claim(cell: Block) -> bool {
    // SAFETY: see the module.
    unsafe { claim_or_add(cell, 0) }
}

/// Gives whether it was the last reference, and so the caller is to destroy the cell.
#[inline]
pub unsafe fn give_up(cell: Block) -> bool {
    // SAFETY: see the module.
    unsafe { claim_or_add(cell, -1) }
}

#[inline(always)]
pub unsafe fn claim_for_program(cell: Block) -> i64 {
    // SAFETY: see the module.
    unsafe { claim_or_add(cell, 0) }.into()
}

#[inline(always)]
pub unsafe fn give_up_for_program(cell: Block) -> i64 {
    // SAFETY: see the module.
    unsafe { claim_or_add(cell, -1) }.into()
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
