//! The arena that all threads share, one call at a time. It has the values of handles, and only a
//! call that runs in it does I/O.
//!
//! An error leaves cells in it, and counts that are too high. Once those may take as much as the
//! values themselves, the values are copied to a new arena. So the time for that stays in proportion
//! to what has been allocated.

use alloc::vec::Vec;
use core::cell::Cell;
use core::ptr::null_mut;

use super::LEAK_BYTES;
use super::arena::Arena;
use super::caller::{Caller, NO_MEMORY};
use super::handles;
use crate::console;
use crate::global::Global;
use crate::heap::Block;
use crate::io::{files, output};
use crate::platform::host::Mutex;
use crate::values::transplant::Transplant;

static LOCK: Mutex = Mutex::new();
/// The lock guards these two, the handles, and all the state of I/O.
static ARENA: Global<Cell<Option<&'static Arena>>> = Global(Cell::new(None));
static BYTES_AFTER_RENEWAL: Global<Cell<usize>> = Global(Cell::new(0));

/// Runs the work while no other thread uses the shared arena.
#[inline]
pub fn take_turn<T>(caller: Option<&Caller>, work: impl FnOnce() -> T) -> T {
    match caller {
        None => LOCK.hold(work),
        Some(caller) if caller.has_turn() => work(),
        Some(caller) => LOCK.hold(|| {
            caller.holds_lock.set(true);
            let result = work();
            caller.holds_lock.set(false);
            result
        }),
    }
}

pub fn call(caller: &Caller, entry: extern "C" fn(), words: Block) -> bool {
    take_turn(Some(caller), || {
        let Some(arena) = ARENA.get().or_else(Arena::shared) else {
            return caller.refuse(NO_MEMORY.to_bytes());
        };
        ARENA.set(Some(arena));
        let open_files = files::count_open();
        let has_succeeded = caller.attempt(arena, words, || {
            entry();
            if !console::is_empty() {
                output::flush();
            }
        });
        if !has_succeeded {
            recover(caller, arena, open_files);
        }
        has_succeeded
    })
}

#[cold]
fn recover(caller: &Caller, arena: &Arena, open_files: usize) {
    if !console::is_empty() {
        // There is a worse thing to report than a failed write.
        let _ = console::flush();
    }
    // SAFETY: the code that opened them has been abandoned.
    unsafe { files::close_all_but(open_files) };
    // A call further out may still be running in the arena.
    let is_idle = caller.holds_lock.get();
    if is_idle && arena.bytes_in_use() > 2 * BYTES_AFTER_RENEWAL.get() + LEAK_BYTES {
        renew(caller, arena);
    }
}

/// Without the memory for a copy, all stays as it is.
fn renew(caller: &Caller, old: &Arena) {
    let Some(new) = Arena::shared() else {
        return;
    };
    let mut transplant = Transplant::default();
    let mut copies = Vec::new();
    caller.keeps_message.set(true);
    let has_copied = caller.attempt(new, null_mut(), || {
        // SAFETY: the handles keep their values alive.
        handles::for_each_value(|value| copies.push(unsafe { transplant.copy(*value) }));
    });
    caller.keeps_message.set(false);
    if !has_copied {
        // SAFETY: nothing refers to the copies.
        return unsafe { new.destroy() };
    }
    let mut copies = copies.into_iter();
    handles::for_each_value(|value| *value = copies.next().unwrap_or(*value));
    ARENA.set(Some(new));
    BYTES_AFTER_RENEWAL.set(new.bytes_in_use());
    // SAFETY: only handles outlast a call, and they have left it.
    unsafe { old.destroy() };
}

pub fn release(handle: usize) {
    take_turn(Caller::current(), || {
        if let Some(arena) = ARENA.get() {
            arena.enter(|| drop(handles::remove(handle)));
        }
    });
}
