//! What the library keeps for each thread that calls it: a stack, an arena and the last error.
//!
//! The host's stack may be small, and its end cannot be known. So calls run on a stack of ours,
//! whose limit compiled code tests. One mapping holds, from low addresses to high:
//!
//! ```text
//! | guard | room for C and for calls that do not recurse | the stack | Caller | gap |
//!                                                        ^ limit     ^ top
//! ```

use core::cell::Cell;
use core::ffi::{CStr, c_char, c_void};
use core::ptr::{self, null_mut};
use core::sync::atomic::{AtomicBool, Ordering};

use wyec_abi::Site;

use super::arena::Arena;
use super::crew::Crew;
use crate::global::Global;
use crate::heap::Block;
use crate::platform::host::{self, ThreadKey};
use crate::platform::{memory, threads};
use crate::start::stack;
use crate::{failure, program, tasks};

/// Unless `WYE_STACK` says otherwise. It is less than an executable's, since each thread has one.
const STACK_BYTES: usize = 256 << 20;
/// As much as C has on a process's first thread.
const ROOM_BYTES: usize = 8 << 20;
/// What lies above the stack. Valgrind knows a change of stacks by a step of over 2 MiB, and the
/// host's stack may come next.
const ABOVE_BYTES: usize = 4 << 20;
/// The unit of every size here, and the size of the guard.
const GRAIN: usize = memory::LARGEST_PAGE_BYTES;
/// A longer message is cut short.
const MESSAGE_BYTES: usize = 32 << 10;

pub const NO_MEMORY: &CStr = c"out of memory";

static KEY: Global<Cell<Option<ThreadKey>>> = Global(Cell::new(None));
/// Whether some thread has been left without a caller, and so with no place for its error.
static HAS_LACKED_MEMORY: AtomicBool = AtomicBool::new(false);

pub struct Caller {
    pub arena: &'static Arena,
    start: *mut u8,
    pub limit: usize,
    /// Where an error jumps to. It is zero unless a call is under way.
    resume: Cell<usize>,
    /// Whether an error has come deep down in the stack, whose pages are then still taken.
    was_deep: Cell<bool>,
    /// Whether it holds the lock of the shared arena.
    pub holds_lock: Cell<bool>,
    /// Whether an error leaves the message of the last one as it is.
    pub keeps_message: Cell<bool>,
    /// Whether its call has come, through C, from inside a fork of `Par`.
    is_inside_fork: Cell<bool>,
    /// A C function that this one calls may call the library again, which then needs another.
    outer: Option<&'static Caller>,
    inner: Cell<Option<&'static Caller>>,
}

const _: () = assert!(size_of::<Caller>() + MESSAGE_BYTES <= ABOVE_BYTES);

/// Has each thread's caller freed when the thread ends.
pub fn watch_threads() {
    KEY.set(ThreadKey::new(farewell));
}

/// # Safety
/// It is the outermost caller of a thread that is ending.
unsafe extern "C" fn farewell(caller: *mut c_void) {
    // SAFETY: no call is under way. If the thread makes another, it starts afresh.
    unsafe {
        threads::set_state(null_mut());
        (*caller.cast::<Caller>()).destroy();
    }
}

impl Caller {
    /// The innermost one of this thread.
    #[inline]
    pub fn current() -> Option<&'static Caller> {
        // SAFETY: a caller lasts until its thread ends.
        unsafe { Arena::current()?.caller.get().as_ref() }
    }

    /// Gives `call` one of this thread's that has no call under way. Gives false if there is none.
    #[inline]
    pub fn with_idle(call: impl FnOnce(&Caller) -> bool) -> bool {
        let caller = match Caller::current() {
            Some(idle) if idle.resume.get() == 0 => Some(idle),
            Some(busy) => busy.inner(),
            None => Caller::first(),
        };
        caller.is_some_and(call)
    }

    #[cold]
    fn first() -> Option<&'static Caller> {
        host::once(super::start);
        let Some(caller) = Arena::for_one_caller().and_then(|arena| Caller::new(arena, None))
        else {
            HAS_LACKED_MEMORY.store(true, Ordering::Relaxed);
            return None;
        };
        caller.arena.install();
        if let Some(key) = KEY.get() {
            // SAFETY: it is this thread's outermost caller.
            unsafe { key.set(ptr::from_ref(caller).cast()) };
        }
        Some(caller)
    }

    #[cold]
    fn inner(&'static self) -> Option<&'static Caller> {
        let new = || Caller::new(Arena::for_one_caller()?, Some(self));
        let Some(inner) = self.inner.get().or_else(new) else {
            self.refuse(NO_MEMORY.to_bytes());
            return None;
        };
        self.inner.set(Some(inner));
        inner.is_inside_fork.set(self.is_inside_fork());
        Some(inner)
    }

    /// For a thread of the crew. None if the system has no memory for it.
    pub fn of_helper(shared: &'static Arena) -> Option<&'static Caller> {
        Caller::new(Arena::for_helper(shared)?, None)
    }

    /// # Safety
    /// No call is under way, and neither it nor its arena is used again.
    pub unsafe fn destroy(&self) {
        // SAFETY: the caller gives it up, and with it those inside it.
        unsafe {
            if let Some(inner) = self.inner.get() {
                inner.destroy();
            }
            self.arena.destroy();
            memory::unmap(
                self.start,
                self.top().addr() + ABOVE_BYTES - self.start.addr(),
            );
        }
    }

    fn new(arena: &'static Arena, outer: Option<&'static Caller>) -> Option<&'static Caller> {
        let wanted = host::variable(c"WYE_STACK").and_then(stack::parse_size);
        let Some((start, bytes)) = map_stack(wanted.unwrap_or(STACK_BYTES)) else {
            // SAFETY: nothing has used it.
            unsafe { arena.destroy() };
            return None;
        };
        // SAFETY: the mapping is new, and has room for the caller above the stack.
        let caller = unsafe {
            let place = start.add(bytes - ABOVE_BYTES).cast::<Caller>();
            place.write(Caller {
                arena,
                start,
                limit: start.addr() + GRAIN + ROOM_BYTES,
                resume: Cell::new(0),
                was_deep: Cell::new(false),
                holds_lock: Cell::new(false),
                keeps_message: Cell::new(false),
                is_inside_fork: Cell::new(false),
                outer,
                inner: Cell::new(None),
            });
            &*place
        };
        arena.caller.set(caller);
        Some(caller)
    }

    #[inline]
    fn top(&self) -> *mut u8 {
        self.start.with_addr(ptr::from_ref(self).addr())
    }

    pub fn stack_bytes(&self) -> usize {
        self.top().addr() - self.limit
    }

    /// Other tasks may then be running in the shared arena, so this thread can have no turn there.
    pub fn is_inside_fork(&self) -> bool {
        self.is_inside_fork.get() || tasks::is_inside_fork()
    }

    /// Whether this thread holds the lock of the shared arena.
    #[inline]
    pub fn has_turn(&self) -> bool {
        self.holds_lock.get() || self.outer.is_some_and(Caller::has_turn)
    }

    /// Runs the work in an arena, with `words` as the host's arguments. Gives false if that ends in
    /// a run-time error.
    #[inline]
    pub fn attempt<W: FnMut()>(&self, arena: &Arena, words: Block, mut work: W) -> bool {
        let thread = arena.thread();
        let outer_caller = arena.caller.replace(self);
        let outer_limit = thread.stack_limit.load(Ordering::Relaxed);
        let outer_words = thread.host_words.replace(words);
        thread.stack_limit.store(self.limit, Ordering::Relaxed);
        // SAFETY: the stack is idle.
        let has_returned = arena.enter(|| unsafe { self.run_on(self.top(), &mut work) });
        arena.caller.set(outer_caller);
        thread.stack_limit.store(outer_limit, Ordering::Relaxed);
        thread.host_words.set(outer_words);
        if !has_returned && self.was_deep.take() {
            // SAFETY: nothing is on the stack.
            unsafe { memory::forget(self.start, self.top().addr() - self.start.addr()) };
        }
        has_returned
    }

    /// Inside a call, runs the work up to its end or to a run-time error.
    pub fn catch(mut work: &mut dyn FnMut()) {
        if let Some(caller) = Caller::current() {
            // SAFETY: it stays on the present stack.
            unsafe { caller.run_on(null_mut(), &mut work) };
        }
    }

    /// # Safety
    /// `top` is as [`host::call_on_stack`] needs it.
    #[inline]
    unsafe fn run_on<W: FnMut()>(&self, top: *mut u8, work: &mut W) -> bool {
        unsafe extern "C" fn run<W: FnMut()>(work: *mut c_void) {
            // SAFETY: it is given the work below.
            unsafe { (*work.cast::<W>())() }
        }
        let outer = self.resume.get();
        let work = ptr::from_mut(work).cast();
        // SAFETY: what an error skips is compiled code and the runtime's operators, which only
        // lose memory by that.
        let has_returned =
            unsafe { host::call_on_stack(work, run::<W>, top, self.resume.as_ptr()) };
        self.resume.set(outer);
        has_returned
    }

    /// A thread has one, after its outermost caller.
    fn message(&self) -> *mut u8 {
        match self.outer {
            Some(outer) => outer.message(),
            None => self.top().wrapping_add(size_of::<Caller>()),
        }
    }

    pub fn last_error() -> *const c_char {
        match Caller::current() {
            Some(caller) => caller.message().cast(),
            None if HAS_LACKED_MEMORY.load(Ordering::Relaxed) => NO_MEMORY.as_ptr(),
            None => c"".as_ptr(),
        }
    }

    /// Fails a call that has not begun. Gives false.
    pub fn refuse(&self, why: &[u8]) -> bool {
        self.remember([why].into_iter());
        false
    }

    /// The parts are UTF-8, and so is what is kept of them.
    fn remember<'a>(&self, parts: impl Iterator<Item = &'a [u8]>) {
        // SAFETY: the mapping has room for the message, which only this thread uses.
        let message = unsafe { core::slice::from_raw_parts_mut(self.message(), MESSAGE_BYTES) };
        let mut length = 0;
        for (kept, &byte) in message[..MESSAGE_BYTES - 1].iter_mut().zip(parts.flatten()) {
            // C would see nothing after a zero.
            *kept = if byte == 0 { b' ' } else { byte };
            length += 1;
        }
        let whole =
            str::from_utf8(&message[..length]).map_or_else(|cut| cut.valid_up_to(), str::len);
        message[whole] = 0;
    }
}

/// Maps a stack of `wanted` bytes, or else of the most that halving that comes to. Gives the start
/// and the size of the whole mapping.
fn map_stack(wanted: usize) -> Option<(*mut u8, usize)> {
    let mut stack_bytes = wanted.clamp(GRAIN, stack::MOST_BYTES);
    while stack_bytes >= GRAIN {
        let bytes = GRAIN + ROOM_BYTES + stack_bytes.next_multiple_of(GRAIN) + ABOVE_BYTES;
        if let Some(start) = memory::map_stack(bytes) {
            // SAFETY: it is the start of the new mapping. Only C can reach it, and without it
            // would be as badly off.
            unsafe { memory::forbid(start, GRAIN) };
            return Some((start, bytes));
        }
        stack_bytes /= 2;
    }
    None
}

/// Keeps the text of a run-time error, and goes back to where the call began.
pub fn on_failure(message: &[&[u8]], site: Option<Site>) {
    let Some(caller) = Caller::current().filter(|caller| caller.resume.get() != 0) else {
        failure::abort("the runtime failed outside a call, which is a bug in wyec")
    };
    let [mut line, mut column] = [itoa::Buffer::new(), itoa::Buffer::new()];
    let place = site.map(|site| {
        let line = line.format(site.line()).as_bytes();
        let column = column.format(site.column()).as_bytes();
        [
            b"\n  at ",
            program::file_name(site),
            b":",
            line,
            b":",
            column,
        ]
    });
    let told = match tasks::has_workers().then(Crew::current).flatten() {
        Some(crew) => crew.take_error(),
        None => Some(caller),
    };
    if let Some(told) = told.filter(|told| !told.keeps_message.get()) {
        told.remember(message.iter().copied().chain(place.into_iter().flatten()));
    }
    let depth = caller.top().addr() - (&raw const place).addr();
    caller
        .was_deep
        .update(|was_deep| was_deep || depth > super::LEAK_BYTES);
    // SAFETY: the call is under way.
    unsafe { host::abandon(caller.resume.get()) }
}
