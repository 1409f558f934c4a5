//! The scheduler of `Par`: fork and join, on threads that steal work.
//!
//! `Par.both f g` is `(f (), g ())` behind one test of the thread's `wants_forks`. Only where that is
//! set does it *offer* `g`, by the two operators here:
//!
//! ```text
//! fork g    pushes a job on the thread's deque, and calls a worker if none is searching
//! f ()
//! join      takes the job back and runs it; or, if it has been stolen, waits and settles
//! ```
//!
//! An offer costs the same however much data `g` holds, and a thief needs no help from the owner.
//! So a long `f` with no fork in it does not keep `g` waiting. `pace` decides which forks are
//! offered, and when a job is worth stealing.
//!
//! A job that is stolen becomes a *task*, and the program itself is the root of the tree of tasks.
//!
//! While a thief reads a task's cells, each count that the task writes takes a line of the cache from
//! it. So a task that has been stolen from *withdraws*: it runs its later forks as tasks too, to
//! which those cells are foreign. Data that all only read is then written by nobody.
//!
//! # Why the answer is the sequential one
//!
//! - **Counts.** A task writes only the counts of its own cells: see `values::ownership`. Statics
//!   and globals are the root's. The only other words that change in shared data are in
//!   `values::tails`.
//! - **State.** The heap, the spill area, the identities of functions and the blame for copies are
//!   each thread's own. Parked cells hold counts, so they are each *task's* own. They are freed before
//!   a fork, lest they make an array look shared, and before a task ends.
//! - **Effects.** I/O, an exit and a run-time error each wait for their task's *turn*. That comes
//!   when all that precedes it in the sequential program is done: when its job, and that of each
//!   ancestor, is awaited. So one task at a time has the turn, the first error wins, and the
//!   process ends whatever later tasks are doing.
//! - **No deadlock.** A thread that waits at a join steals only descendants of the job that it
//!   waits for. All that is buried on a stack therefore comes later than what is on top, and the
//!   first unfinished work in the program is always free to run.
//! - **Ordering.** A thief sees the owner's writes through the deque's lock. The owner sees the
//!   thief's, and a task with the turn those of all before it, through `Progress`.

mod idle;
mod job;
mod pace;
mod span;
mod task;
mod team;
mod unwinding;
mod worker;

use core::sync::atomic::Ordering::Relaxed;

use wyec_abi::Site;

pub use self::job::Job;
pub use self::pace::Mode;
pub use self::team::Team;
pub use self::unwinding::pass_on_failure;
pub use self::worker::Worker;
use crate::thread::{self, THREADED};
use crate::values::boxes::Box;
use crate::values::cell::Reference;

/// A closure that takes `()` and gives a box.
#[repr(transparent)]
pub struct Task(Reference);

/// Whether any fork may ever be offered.
pub fn has_workers() -> bool {
    Worker::current().is_some()
}

/// There are workers.
pub fn pieces() -> i64 {
    let team = worker().team;
    match team.pace.mode {
        Mode::Usual => team.workers().len() as i64,
        Mode::Stress => 5,
        Mode::Span => 64,
    }
}

pub fn should_fork() -> bool {
    thread::current().wants_forks.load(Relaxed) != 0
}

pub fn fork(task: Task) {
    worker().fork(task.0.into_block());
}

pub fn join() -> Box {
    // SAFETY: a task gives a count of a box.
    unsafe { Box::from_block(worker().join()) }
}

pub fn should_withdraw() -> bool {
    worker().should_withdraw()
}

pub fn withdraw(task: Task) -> Box {
    // SAFETY: a task gives a count of a box.
    unsafe { Box::from_block(worker().withdraw(task.0.into_block())) }
}

fn worker() -> &'static Worker {
    Worker::current().expect("only a worker wants forks")
}

/// Returns when all that comes before this point in the sequential program has been done.
pub fn await_turn() {
    if let Some(worker) = Worker::current() {
        worker.await_turn();
        worker.team.fail_if_cancelled();
    }
}

/// The same, but it also returns if an error in a library has come first.
pub fn await_turn_or_cancellation() {
    if let Some(worker) = Worker::current() {
        worker.await_turn();
    }
}

fn await_turn_to_fail(_: &[&[u8]], _: Option<Site>) {
    await_turn();
}

/// Whether other threads may be running tasks.
pub fn is_inside_fork() -> bool {
    THREADED && Worker::current().is_some_and(Worker::is_inside_fork)
}

/// Writes the report of `WYE_SPAN`, if it was asked for.
pub fn report_span() {
    if THREADED && let Some(meter) = Worker::current().and_then(Worker::meter) {
        meter.report();
    }
}
