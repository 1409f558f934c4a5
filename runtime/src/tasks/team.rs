//! What all the workers share.

use core::sync::atomic::AtomicBool;

use super::pace::{Mode, Pace};
use super::worker::Worker;
use crate::heap::Pool;
use crate::sync::{Call, Rest};

pub struct Team {
    /// The first is the program's own thread.
    workers: *const [Worker],
    pub pool: Pool,
    pub(super) pace: Pace,
    pub(super) rest: Rest,
    /// How many offered forks may lie inside one another on one thread. Each takes more stack than
    /// its sequential twin, and that must not add up to much.
    pub most_nested: usize,
    /// Whether the program will count the heap at its end. Idle workers then leave theirs alone.
    pub(super) counts_heap: bool,
    /// Starts the thread of one more worker. Gives whether the system has agreed.
    start_thread: fn() -> bool,
    /// These two are for a library: see `unwinding`.
    pub(super) is_cancelled: AtomicBool,
    pub(super) is_retired: AtomicBool,
}

impl Team {
    /// # Safety
    /// The workers will have been written before any runs, and last until the process ends.
    pub unsafe fn new(
        workers: *const [Worker],
        mode: Mode,
        most_nested: usize,
        counts_heap: bool,
        start_thread: fn() -> bool,
    ) -> Team {
        Team {
            workers,
            pool: Pool::new(),
            pace: Pace::new(mode),
            rest: Rest::new((workers.len() - 1) as u16),
            most_nested,
            counts_heap,
            start_thread,
            is_cancelled: AtomicBool::new(false),
            is_retired: AtomicBool::new(false),
        }
    }

    pub fn workers(&self) -> &'static [Worker] {
        // SAFETY: the caller of `new` vouches for them.
        unsafe { &*self.workers }
    }

    /// Sees to it that some worker is searching, if any is free.
    #[inline]
    pub(super) fn call(&self) {
        if self.rest.call() == Call::StartThread {
            self.grow();
        }
    }

    #[cold]
    fn grow(&self) {
        if !(self.start_thread)() && self.rest.give_up() {
            self.call_if_any_job_waits();
        }
    }

    /// The duty of the last searcher, when it stops.
    pub(super) fn call_if_any_job_waits(&self) {
        let has_waiting = |worker: &Worker| worker.shared.deque.has_waiting();
        if self.workers().iter().any(has_waiting) {
            self.call();
        }
    }
}
