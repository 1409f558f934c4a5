//! The runtime of a library, which lives in the process of a host. It is of the threaded flavour.
//!
//! Each thread of the host gets a `caller`: a stack of ours, from which a run-time error jumps
//! straight back. That leaves behind whatever the call had made, so cells live in `arena`s, which
//! can be thrown away whole.
//!
//! | arena | has | after errors |
//! | --- | --- | --- |
//! | that of the constants | what the first call computes; no later one writes it | |
//! | each caller's own | what a call makes, none of which outlasts it | is emptied |
//! | the shared one | the values of `handles`; calls that use those or do I/O take turns in it | has those values copied to a new one |
//!
//! `crossing` copies arguments in and results out, and `crew` gives the shared arena workers.

mod arena;
mod caller;
mod crew;
pub mod crossing;
mod handles;
mod ranges;
mod shared;

use alloc::ffi::CString;
use core::sync::atomic::{AtomicBool, Ordering};

use wyec_abi::FAILURE_STATUS;

use self::arena::Arena;
use self::caller::Caller;
use crate::heap::Block;
use crate::platform::host::{self, Services};
use crate::platform::libc;
use crate::{failure, program};

/// How much an arena may hold after an error, beyond twice what it is known to need.
const LEAK_BYTES: usize = 1 << 20;

static HAS_CONSTANTS: AtomicBool = AtomicBool::new(false);

/// # Safety
/// `entry` is a function of the program that takes nothing, and `words` has what it reads.
pub unsafe fn call_entry(entry: Block, words: Block, is_exclusive: i64, forks: i64) -> i64 {
    // SAFETY: the caller vouches for the function.
    let entry = unsafe { core::mem::transmute::<Block, extern "C" fn()>(entry) };
    let has_succeeded = Caller::with_idle(|caller| {
        if !HAS_CONSTANTS.load(Ordering::Acquire) && !compute_constants(caller) {
            false
        } else if is_exclusive != 0 {
            shared::call(caller, entry, words, forks != 0)
        } else if forks != 0
            && let Some(has_succeeded) = shared::call_if_free(caller, entry, words)
        {
            has_succeeded
        } else {
            call_alone(caller, entry, words)
        }
    });
    if has_succeeded {
        0
    } else {
        FAILURE_STATUS.into()
    }
}

#[inline]
fn call_alone(caller: &Caller, entry: extern "C" fn(), words: Block) -> bool {
    let has_succeeded = caller.attempt(caller.arena, words, || entry());
    if !has_succeeded && caller.arena.bytes_in_use() > LEAK_BYTES {
        // SAFETY: nothing that a call makes in its own arena outlasts it.
        unsafe { caller.arena.clear() };
    }
    has_succeeded
}

/// If that fails, the next call tries again, and so gets the error too.
#[cold]
fn compute_constants(caller: &Caller) -> bool {
    if caller.has_turn() {
        return caller.refuse(b"the library was called while it computed its constants");
    }
    shared::take_turn(Some(caller), || {
        if HAS_CONSTANTS.load(Ordering::Relaxed) {
            return true;
        }
        let Some(arena) = Arena::for_constants() else {
            return caller.refuse(caller::NO_MEMORY.to_bytes());
        };
        // SAFETY: no other code of the program runs before this has succeeded.
        let compute = || unsafe { program::wyec_main() };
        let has_succeeded = caller.attempt(arena, core::ptr::null_mut(), compute);
        if !has_succeeded {
            // SAFETY: the globals are written anew before they are next read.
            unsafe { arena.destroy() };
        }
        HAS_CONSTANTS.store(has_succeeded, Ordering::Release);
        has_succeeded
    })
}

pub fn last_error() -> Block {
    Caller::last_error().cast_mut().cast()
}

/// # Safety
/// It is null, or the host has had it as a result and does not use it again.
pub unsafe fn free_result(result: Block) {
    if handles::is_handle(result.addr()) {
        shared::release(result.addr());
    } else {
        // SAFETY: every other result comes from `malloc`.
        unsafe { host::free(result.cast()) };
    }
}

pub fn stack_overflow() -> ! {
    failure::fail(&[b"stack overflow"], None)
}

/// Runs once, before any thread gets a caller.
extern "C" fn start() {
    static SERVICES: Services = Services {
        allocate,
        free: host::free,
        variable: |name| host::variable(&CString::new(name).ok()?),
        on_mapping: Arena::note_mapping,
        catch: Caller::catch,
    };
    host::offer(&SERVICES);
    libc::announce_without_exit(|_| {
        let why = b"a library cannot end the process, as `IO.exit` or a closed output would";
        failure::fail(&[why], None)
    });
    caller::watch_threads();
    host::before_each_fork(shared::stop_crew);
}

/// Memory that the host can hold, and that [`free_result`] takes back.
fn allocate(bytes: usize) -> *mut u8 {
    let block = host::malloc(bytes.max(1));
    if block.is_null() {
        failure::out_of_memory();
    }
    block
}
