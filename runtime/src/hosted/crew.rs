//! The workers of a library's `Par`. They belong to the shared arena, whose thread of the moment is
//! the first of them. Each of the others is a *helper*, with a caller and a heap of its own, and
//! its thread is started when a fork is waiting for it.
//!
//! Their heaps trade memory with that of the shared arena, so they all end together.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ffi::c_void;
use core::ptr::{self, null_mut, slice_from_raw_parts_mut};
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicBool, AtomicUsize};

use super::arena::Arena;
use super::caller::{self, Caller};
use crate::global::Global;
use crate::platform::{host, memory};
use crate::start::workers;
use crate::tasks::{self, Job, Mode, Team, Worker};
use crate::thread;

/// It is written only in the shared arena's turn, and while no helper has a thread.
static CREW: Global<Cell<Option<&'static Crew>>> = Global(Cell::new(None));

pub struct Crew {
    /// The start of a mapping that holds the workers and their jobs too.
    team: &'static Team,
    mapped_bytes: usize,
    shared: &'static Arena,
    helpers: Vec<Helper>,
    started: AtomicUsize,
    is_stopped: AtomicBool,
}

struct Helper {
    caller: &'static Caller,
    /// C's handle of its thread, or zero.
    thread: AtomicUsize,
}

impl Crew {
    #[inline]
    pub fn current() -> Option<&'static Crew> {
        CREW.get()
    }

    /// To be called in the shared arena, while it has no crew. It stays without one if there is to
    /// be only one thread, or if the system refuses.
    pub fn start(shared: &'static Arena, threads: usize, host: &Caller) {
        let mode = match workers::wanted_mode() {
            Mode::Stress => Mode::Stress,
            Mode::Usual | Mode::Span => Mode::Usual,
        };
        let mut helpers = Vec::with_capacity(threads - 1);
        while helpers.len() < threads - 1
            && let Some(caller) = Caller::of_helper(shared)
        {
            let thread = AtomicUsize::new(0);
            helpers.push(Helper { caller, thread });
        }
        let most_nested = workers::most_nested_forks(host.stack_bytes());
        let Some((team, mapped_bytes)) = map_team(helpers.len() + 1, most_nested, mode) else {
            // SAFETY: nothing has used them.
            return helpers
                .iter()
                .for_each(|helper| unsafe { helper.caller.destroy() });
        };
        CREW.set(Some(Box::leak(Box::new(Crew {
            team,
            mapped_bytes,
            shared,
            helpers,
            started: AtomicUsize::new(0),
            is_stopped: AtomicBool::new(false),
        }))));
        begin(&team.workers()[0]);
    }

    /// Runs an entry in the shared arena. If that fails, so does this, once all its tasks are over.
    pub fn run(&self, entry: extern "C" fn()) {
        if self.team.workers()[0].unless_it_fails(|| entry()).is_none() {
            tasks::pass_on_failure();
        }
    }

    /// Waits until an error has its turn. Gives who is to have its message, if it is the first.
    pub fn take_error(&self) -> Option<&Caller> {
        tasks::await_turn_or_cancellation();
        if !self.team.cancel() {
            return None;
        }
        let helpers = self.helpers.iter().map(|helper| helper.caller.arena);
        for arena in helpers.chain([self.shared]) {
            arena.thread().stack_limit.store(usize::MAX, Relaxed);
        }
        // SAFETY: the host's call lasts until all its tasks are over.
        unsafe { self.shared.caller.get().as_ref() }
    }

    /// Gets ready for the next call, after an error.
    pub fn carry_on(&self) {
        for Helper { caller, .. } in &self.helpers {
            caller
                .arena
                .thread()
                .stack_limit
                .store(caller.limit, Relaxed);
        }
        self.team.carry_on();
    }

    /// What its helpers' heaps have mapped, and never used. No task is running.
    pub fn untouched_bytes(&self) -> usize {
        let arenas = self.helpers.iter().map(|helper| helper.caller.arena);
        arenas.map(Arena::untouched_bytes).sum()
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(SeqCst)
    }

    /// Ends its threads, for good. No task is running.
    pub fn stop(&self) {
        self.is_stopped.store(true, SeqCst);
        self.team.retire();
        // A thread that is starting another has been started before it, and so is joined first.
        for helper in &self.helpers {
            let thread = helper.thread.swap(0, SeqCst);
            if thread != 0 {
                // SAFETY: nobody has joined it.
                unsafe { host::join(thread) };
            }
        }
    }

    /// # Safety
    /// It has been stopped, and neither it nor its shared arena runs anything again.
    pub unsafe fn destroy(&'static self) {
        CREW.set(None);
        // SAFETY: it came from a box, and the caller gives it up.
        unsafe {
            let crew = Box::from_raw(ptr::from_ref(self).cast_mut());
            for helper in &crew.helpers {
                helper.caller.destroy();
            }
            memory::unmap(
                ptr::from_ref(crew.team).cast_mut().cast(),
                crew.mapped_bytes,
            );
        }
    }
}

/// Gives the size of its mapping too. None if the system refuses.
fn map_team(threads: usize, most_nested: usize, mode: Mode) -> Option<(&'static Team, usize)> {
    let jobs = most_nested + threads;
    let workers_at = size_of::<Team>().next_multiple_of(align_of::<Worker>());
    let jobs_at = workers_at + threads * size_of::<Worker>();
    let bytes = jobs_at + threads * jobs * size_of::<Job>();
    let start = memory::map_stack(bytes)?;
    // SAFETY: each part has its place in the new mapping, which outlasts the threads.
    unsafe {
        let team = start.cast::<Team>();
        let first_worker = start.add(workers_at).cast::<Worker>();
        let first_job = start.add(jobs_at).cast::<Job>();
        let workers = slice_from_raw_parts_mut(first_worker, threads);
        team.write(Team::new(workers, mode, most_nested, false, start_thread));
        for index in 0..threads {
            let own_jobs = slice_from_raw_parts_mut(first_job.add(index * jobs), jobs);
            first_worker.add(index).write(Worker::new(&*team, own_jobs));
        }
        Some((&*team, bytes))
    }
}

/// Makes the current arena that worker's.
fn begin(worker: &'static Worker) {
    worker.begin();
    thread::current().on_failure.set(Some(caller::on_failure));
}

fn start_thread() -> bool {
    let Some(crew) = Crew::current().filter(|crew| !crew.is_stopped()) else {
        return false;
    };
    let index = crew.started.fetch_add(1, SeqCst);
    let thread = host::spawn(help, index);
    crew.helpers[index]
        .thread
        .store(thread.unwrap_or(0), SeqCst);
    thread.is_some()
}

extern "C" fn help(index: usize) -> *mut c_void {
    if let Some(crew) = Crew::current() {
        let caller = crew.helpers[index].caller;
        let worker = &crew.team.workers()[index + 1];
        caller.attempt(caller.arena, null_mut(), || {
            begin(worker);
            worker.serve();
        });
    }
    null_mut()
}
