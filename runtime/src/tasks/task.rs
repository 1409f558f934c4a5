//! The life of a task: it gets an owner and a ledger, runs, waits for its turn if it must, and hands
//! over what it has made.

use alloc::boxed::Box;

use wyec_abi::ONE_OWNER;

use super::job::{self, Job, Offer, Outcome};
use super::pace::Times;
use super::unwinding;
use super::worker::Worker;
use crate::heap::{self, Block};
use crate::platform::waiting;
use crate::sync::Stage;
use crate::thread;
use crate::values::ledger::Ledger;
use crate::values::ownership::Handover;

/// The task on top of a thread's stack.
#[derive(Clone, Copy)]
pub(super) struct Running {
    /// Null for the root, and for a worker that has no task.
    pub job: *const Job,
    /// The highest owner of any cell that it can reach.
    pub highest_owner: u64,
    /// The index in the deque from which on the jobs are its own.
    pub first_job: usize,
    has_turn: bool,
}

impl Running {
    pub fn root(owner: u64) -> Running {
        Running {
            job: core::ptr::null(),
            highest_owner: owner,
            first_job: 0,
            has_turn: true,
        }
    }
}

impl Worker {
    /// Makes a task of an offer that is in no deque, and joins it. Gives its result.
    #[inline(never)]
    pub(super) fn run_here(&self, offer: Offer) -> (Block, Times) {
        let job = Job::new(offer);
        job.begin_to_await();
        let times = self.run(&job);
        (self.settle(&job), times)
    }

    /// Takes over what a task has left.
    pub(super) fn settle(&self, job: &Job) -> Block {
        let outcome = job.outcome.get().expect("the task is done");
        let Some(result) = outcome.result else {
            unwinding::discard(job);
            unwinding::pass_on_failure();
        };
        let mut running = self.own.running.get();
        running.highest_owner = running.highest_owner.max(outcome.highest_owner);
        self.own.running.set(running);
        // SAFETY: the box is ours now, and the ledger is that of our child.
        unsafe { Box::from_raw(outcome.ledger).settle() };
        self.own.nested.update(|nested| nested - 1);
        self.decide_on_forks(0, 0);
        result
    }

    /// Runs a job as a task, on top of whatever task is waiting on this thread.
    pub(super) fn run(&self, job: &Job) -> Times {
        let offer = job.offer;
        let owner = offer.owner.expect("only such a job is stolen");
        let thread = thread::current();
        let heap = heap::current();

        let waiting_task = self.own.running.replace(Running {
            job,
            highest_owner: owner,
            first_job: self.own.length.get(),
            has_turn: false,
        });
        let its_parked_cells = heap.parked.set_aside();
        let its_owner = thread.owner.replace(owner);
        let its_blame = thread.blamed.replace(offer.blamed);
        // SAFETY: the job is not joined before the task ends.
        let ledger = Box::into_raw(Box::new(unsafe { Ledger::new(owner, &job.link) }));
        let its_ledger = thread.ledger.replace(ledger.cast());
        self.decide_on_forks(0, 0);

        let start = waiting::ticks();
        let mut finish = start;
        let mut highest_owner = owner;
        let result = self.unless_it_fails(|| {
            // SAFETY: it came from `fork`, and the job's count of it is ours.
            let result = unsafe { job::call(offer.closure) };
            heap.parked.free_all();
            finish = waiting::ticks();
            // SAFETY: the result is live.
            highest_owner = unsafe { self.hand_over(result, offer, owner) };
            result
        });
        if result.is_none() {
            // They would be freed by the waiting task, to which other cells are foreign.
            heap.parked.set_aside();
        }
        let times = Times {
            working: finish.saturating_sub(start),
            handing_over: waiting::ticks().saturating_sub(finish),
        };
        // SAFETY: the task is over, and so are its descendants.
        unsafe { (*ledger).close() };
        heap.answer_round();

        thread.ledger.set(its_ledger);
        thread.blamed.set(its_blame);
        thread.owner.set(its_owner);
        heap.parked.put_back(its_parked_cells);
        self.own.running.set(waiting_task);
        job.outcome.set(Some(Outcome {
            result,
            ledger,
            highest_owner,
        }));
        job.progress.announce(Stage::Done);
        times
    }

    /// The parent owns our cells as they are, but its later children then need higher numbers, and
    /// there are only so many. A task pays that once. All other results are given the parent's own
    /// number, by a walk. So a chain of tasks, each of which passes on the result of the next, walks
    /// that only at its top. Gives the highest owner that is left.
    ///
    /// # Safety
    /// The result is live.
    unsafe fn hand_over(&self, result: Block, offer: Offer, owner: u64) -> u64 {
        let is_parent_root = offer.parent.is_null();
        if !is_parent_root && owner == offer.parent_owner + ONE_OWNER {
            return self.own.running.get().highest_owner;
        }
        // SAFETY: the caller vouches for the result.
        unsafe { Handover::to(offer.parent_owner).give(result) };
        offer.parent_owner
    }

    pub(super) fn await_turn(&self) {
        let mut running = self.own.running.get();
        if running.has_turn {
            return;
        }
        // SAFETY: a task without the turn has a job, which is not joined before the task ends.
        for job in unsafe { &*running.job }.lineage() {
            job.progress.wait_for(Stage::Awaited);
        }
        running.has_turn = true;
        self.own.running.set(running);
    }
}
