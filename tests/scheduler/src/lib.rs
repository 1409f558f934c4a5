//! Runs the protocols of `runtime/src/sync` under loom, which tries each order of the threads' steps
//! and each stale value that their orderings allow. An emulator on x86-64 would show neither.
//!
//! Loom fails a test if two threads touch a `Data` with no order between them, or if all sleep.

#![cfg(test)]

#[path = "../../../runtime/src/sync/deque.rs"]
mod deque;
#[path = "../../../runtime/src/sync/lock.rs"]
mod lock;
mod primitives;
#[path = "../../../runtime/src/sync/progress.rs"]
mod progress;
#[path = "../../../runtime/src/sync/rest.rs"]
mod rest;

use loom::sync::Arc;
use loom::thread;

use self::deque::Deque;
use self::primitives::UnsafeCell;
use self::progress::{Progress, Stage};
use self::rest::{Call, Rest};

/// Memory that is not atomic, as a job and a cell are.
struct Data(UnsafeCell<u32>);

// SAFETY: loom checks each access.
unsafe impl Sync for Data {}

impl Data {
    fn new() -> Data {
        Data(UnsafeCell::new(0))
    }

    fn replace(&self, value: u32) -> u32 {
        // SAFETY: loom checks each access.
        self.0.with_mut(|data| unsafe { data.replace(value) })
    }
}

/// It interrupts a thread at most so many times in one run.
fn check(interruptions: usize, test: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(interruptions);
    builder.check(test);
}

struct Job {
    data: Data,
    progress: Progress,
}

impl Job {
    fn new() -> Job {
        Job {
            data: Data::new(),
            progress: Progress::new(),
        }
    }

    /// It must find what its owner has written, and be the only run.
    fn run(&self) {
        assert_eq!(self.data.replace(2), 1);
    }
}

#[test]
fn each_job_runs_once_and_its_owner_sees_the_result() {
    check(3, || {
        let shared = Arc::new((Deque::new(), [Job::new(), Job::new()]));
        let of_thief = shared.clone();
        let thief = thread::spawn(move || {
            let (deque, jobs) = &*of_thief;
            for _ in jobs {
                if let Some(index) = deque.steal(|_| true) {
                    jobs[index].run();
                    jobs[index].progress.announce(Stage::Done);
                }
            }
        });

        let (deque, jobs) = &*shared;
        for job in jobs {
            job.data.replace(1);
            deque.push(1);
        }
        for job in jobs.iter().rev() {
            if deque.take_back().is_some() {
                job.run();
            } else {
                job.progress.wait_for(Stage::Done);
                deque.retire();
            }
            assert_eq!(job.data.replace(3), 2);
        }
        thief.join().unwrap();
        assert_eq!(deque.waiting_since(), None);
    });
}

#[test]
fn effects_come_in_the_order_of_the_sequential_program() {
    check(2, || {
        // The root has forked `outer`, which has forked `inner`. Both have been stolen.
        let shared = Arc::new((Data::new(), Progress::new(), Progress::new()));
        let print = |output: &Data, line| assert_eq!(output.replace(line), line - 1);

        let of_outer = shared.clone();
        thread::spawn(move || {
            let (output, outer, inner) = &*of_outer;
            // Its left side has no effect, and so does not wait for the root's.
            inner.announce(Stage::Awaited);
            inner.wait_for(Stage::Done);
            outer.wait_for(Stage::Awaited);
            print(output, 3);
            outer.announce(Stage::Done);
        });
        let of_inner = shared.clone();
        thread::spawn(move || {
            let (output, outer, inner) = &*of_inner;
            inner.wait_for(Stage::Awaited);
            outer.wait_for(Stage::Awaited);
            print(output, 2);
            inner.announce(Stage::Done);
        });

        let (output, outer, _) = &*shared;
        print(output, 1);
        outer.announce(Stage::Awaited);
        outer.wait_for(Stage::Done);
        print(output, 4);
    });
}

/// Workers that each search until they have run one job, as `tasks/idle.rs` has them do.
struct Team {
    deque: Deque,
    rest: Rest,
    jobs: Vec<Job>,
}

fn call(team: &Arc<Team>) {
    if team.rest.call() == Call::StartThread {
        let team = team.clone();
        thread::spawn(move || serve_once(&team));
    }
}

fn serve_once(team: &Arc<Team>) {
    let call_if_any_job_waits = || {
        if team.deque.has_waiting() {
            call(team);
        }
    };
    let index = loop {
        if let Some(index) = team.deque.steal(|_| true) {
            break index;
        }
        if team.rest.lie_down() {
            call_if_any_job_waits();
        }
        team.rest.sleep();
    };
    if team.rest.work() {
        call_if_any_job_waits();
    }
    team.jobs[index].progress.announce(Stage::Done);
}

/// The owner is in a long left side, and takes nothing back. So a call that is lost is a deadlock.
fn every_job_is_stolen(workers: u16) {
    let team = Arc::new(Team {
        deque: Deque::new(),
        rest: Rest::new(workers),
        jobs: (0..workers).map(|_| Job::new()).collect(),
    });
    // This one comes for a job that has been taken back.
    call(&team);
    for _ in &team.jobs {
        team.deque.push(1);
        call(&team);
    }
    for job in &team.jobs {
        job.progress.wait_for(Stage::Done);
    }
}

#[test]
fn a_worker_that_is_lying_down_misses_no_push() {
    check(4, || every_job_is_stolen(1));
}

#[test]
fn a_searcher_that_finds_work_calls_the_next() {
    check(2, || every_job_is_stolen(2));
}

#[test]
fn no_thread_is_asked_for_once_one_has_been_refused() {
    check(0, || {
        let rest = Rest::new(3);
        assert_eq!(rest.call(), Call::StartThread);
        assert!(rest.work());
        assert_eq!(rest.call(), Call::StartThread);
        assert!(rest.give_up());
        assert_eq!(rest.call(), Call::Made);
        rest.search();
        assert!(rest.lie_down());
    });
}
