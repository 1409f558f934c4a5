//! A run-time error among the tasks of a library, which cannot just end the process.
//!
//! The first error, once it has its turn, *cancels* the team. All that is still running comes later
//! in the sequential program, and fails in silence at its next test of the stack, or its next I/O.
//! A task that fails gives up its forks, and is done with no result. Its parent fails at the join.
//!
//! ```text
//! root    fork a    .........................  join a: it has failed, so the root fails too
//! a                 fork b    error    b is cancelled and awaited    done
//! b                           ...................    fails    done
//! ```
//!
//! No ledger of such a task is settled. It has kept nothing, so that only leaves counts too high.

use alloc::boxed::Box;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};

use super::job::Job;
use super::team::Team;
use super::worker::Worker;
use crate::failure;
use crate::platform::host;
use crate::sync::Stage;

impl Team {
    /// Gives whether it was not cancelled before.
    pub fn cancel(&self) -> bool {
        !self.is_cancelled.swap(true, SeqCst)
    }

    /// For when no task is left.
    pub fn carry_on(&self) {
        self.is_cancelled.store(false, SeqCst);
    }

    /// Has each thread return from [`Worker::serve`]. No task is left.
    pub fn retire(&self) {
        self.is_retired.store(true, SeqCst);
        self.rest.wake_all();
    }

    pub(super) fn fail_if_cancelled(&self) {
        if self.is_cancelled.load(SeqCst) {
            pass_on_failure();
        }
    }
}

/// The team has been cancelled, and the error that did it has the message.
pub fn pass_on_failure() -> ! {
    failure::fail(&[], None)
}

impl Worker {
    /// None if the work fails, which only in a library it can do and come back. All its forks are
    /// then over.
    #[inline]
    pub fn unless_it_fails<T>(&self, mut work: impl FnMut() -> T) -> Option<T> {
        let Some(host) = host::services() else {
            return Some(work());
        };
        let length = self.own.length.get();
        let nested = self.own.nested.get();
        let mut result = None;
        (host.catch)(&mut || {
            self.team.fail_if_cancelled();
            result = Some(work());
        });
        if result.is_none() {
            while self.own.length.get() > length {
                self.give_up_newest_fork();
            }
            self.own.nested.set(nested);
            self.decide_on_forks(0, 0);
        }
        result
    }

    fn give_up_newest_fork(&self) {
        let index = self.own.length.get() - 1;
        if self.shared.deque.take_back().is_none() {
            let job = self.job(index);
            job.progress.announce(Stage::Awaited);
            job.progress.wait_for(Stage::Done);
            self.shared.deque.retire();
            self.shared.stolen.store(index, Relaxed);
            discard(job);
        }
        self.own.length.set(index);
    }
}

/// The job is done, and is not settled.
pub(super) fn discard(job: &Job) {
    if let Some(outcome) = job.outcome.take() {
        // SAFETY: the box is ours now, and the task's descendants are over.
        drop(unsafe { Box::from_raw(outcome.ledger) });
    }
}
