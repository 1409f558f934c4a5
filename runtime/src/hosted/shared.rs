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
use super::crew::Crew;
use super::handles;
use crate::console;
use crate::global::Global;
use crate::heap::Block;
use crate::io::{files, output};
use crate::platform::host::Mutex;
use crate::start::workers;
use crate::values::transplant::Transplant;

static LOCK: Mutex = Mutex::new();
/// The lock guards these three, the handles, and all the state of I/O.
static ARENA: Global<Cell<Option<&'static Arena>>> = Global(Cell::new(None));
static BYTES_AFTER_RENEWAL: Global<Cell<usize>> = Global(Cell::new(0));
/// How many threads `Par` is to have, or zero until it is first used.
static THREADS: Global<Cell<usize>> = Global(Cell::new(0));

/// Runs the work while no other thread uses the shared arena.
#[inline]
pub fn take_turn<T>(caller: Option<&Caller>, work: impl FnOnce() -> T) -> T {
    match caller {
        None => LOCK.hold(work),
        Some(caller) if caller.has_turn() => work(),
        Some(caller) => LOCK.hold(|| as_holder(caller, work)),
    }
}

#[inline]
fn as_holder<T>(caller: &Caller, work: impl FnOnce() -> T) -> T {
    caller.holds_lock.set(true);
    let result = work();
    caller.holds_lock.set(false);
    result
}

/// `forks` says whether the entry uses `Par`.
pub fn call(caller: &Caller, entry: extern "C" fn(), words: Block, forks: bool) -> bool {
    if caller.is_inside_fork() {
        return caller.refuse(b"C has called back from inside `Par`, for a handle or for I/O");
    }
    take_turn(Some(caller), || call_in_turn(caller, entry, words, forks))
}

/// For an entry that only comes for the workers. None if another call has them.
pub fn call_if_free(caller: &Caller, entry: extern "C" fn(), words: Block) -> Option<bool> {
    LOCK.hold_if_free(|| as_holder(caller, || call_in_turn(caller, entry, words, true)))
}

fn call_in_turn(caller: &Caller, entry: extern "C" fn(), words: Block, forks: bool) -> bool {
    // Otherwise a call further out is still running in the arena.
    let is_outermost = caller.holds_lock.get();
    if forks && is_outermost && Crew::current().is_some_and(Crew::is_stopped) {
        renew(caller);
    }
    let Some(arena) = ARENA.get().or_else(Arena::shared) else {
        return caller.refuse(NO_MEMORY.to_bytes());
    };
    ARENA.set(Some(arena));
    let open_files = files::count_open();
    let has_succeeded = caller.attempt(arena, words, || {
        if forks && is_outermost && Crew::current().is_none() {
            start_crew(arena, caller);
        }
        match Crew::current() {
            Some(crew) => crew.run(entry),
            None => entry(),
        }
        if !console::is_empty() {
            output::flush();
        }
    });
    if !has_succeeded {
        tidy_up(open_files);
        if is_outermost && bytes_in_use(arena) > 2 * BYTES_AFTER_RENEWAL.get() + LEAK_BYTES {
            renew(caller);
        }
    }
    has_succeeded
}

fn start_crew(arena: &'static Arena, caller: &Caller) {
    if THREADS.get() == 0 {
        THREADS.set(workers::wanted_threads());
    }
    if THREADS.get() > 1 {
        Crew::start(arena, THREADS.get(), caller);
    }
}

/// The child of a fork has none of our threads, and none may be in the middle of something. The
/// next call that needs them starts others.
pub extern "C" fn stop_crew() {
    LOCK.hold_if_free(|| Crew::current().map(Crew::stop));
}

/// After an error. So many files were open before its call.
#[cold]
fn tidy_up(open_files: usize) {
    if let Some(crew) = Crew::current() {
        crew.carry_on();
    }
    if !console::is_empty() {
        // There is a worse thing to report than a failed write.
        let _ = console::flush();
    }
    // SAFETY: the code that opened them has been abandoned.
    unsafe { files::close_all_but(open_files) };
}

fn bytes_in_use(arena: &Arena) -> usize {
    let untouched = Crew::current().map_or(0, Crew::untouched_bytes);
    arena.bytes_in_use().saturating_sub(untouched)
}

/// Without the memory for a copy, all stays as it is.
#[cold]
fn renew(caller: &Caller) {
    let Some((old, new)) = ARENA.get().and_then(|old| Some((old, Arena::shared()?))) else {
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
    unsafe {
        if let Some(crew) = Crew::current() {
            crew.stop();
            crew.destroy();
        }
        old.destroy();
    }
}

/// From inside a fork it does nothing.
pub fn release(handle: usize) {
    let caller = Caller::current();
    if caller.is_some_and(Caller::is_inside_fork) {
        return;
    }
    take_turn(caller, || {
        if let Some(arena) = ARENA.get() {
            arena.enter(|| drop(handles::remove(handle)));
        }
    });
}
