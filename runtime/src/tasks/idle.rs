//! What a worker does while it has no task, or waits at a join.
//!
//! It spins for a moment, since most waits are short. Then it takes longer and longer naps, and looks
//! round after each. One with no task sleeps for good once nobody has forked for a while. It naps
//! until then so that a loop of tiny forks, none of which is worth stealing, need not wake it each
//! time.

use core::sync::atomic::Ordering::Relaxed;
use core::time::Duration;

use super::job::Job;
use super::worker::Worker;
use crate::heap;
use crate::platform::waiting;
use crate::sync::Stage;

/// All in microseconds. The first is about twice what it takes to wake a thread.
const SPIN: u64 = 60;
const BETWEEN_LOOKS: u64 = 1;
const SHORTEST_NAP: u64 = 50;
const LONGEST_NAP: u64 = 2000;
/// With no fork for so long, a searcher sleeps.
const QUIET: u64 = 500;

/// One stretch of waiting.
struct Wait {
    start: u64,
    microsecond: u64,
}

impl Wait {
    fn begin(worker: &Worker) -> Wait {
        Wait {
            start: waiting::ticks(),
            microsecond: worker.team.pace.microsecond,
        }
    }

    fn microseconds_since(&self, then: u64) -> u64 {
        waiting::ticks().abs_diff(then) / self.microsecond
    }

    /// Spins until the next look or, if the time for spinning is over, gives the length of a nap.
    fn pause(&self) -> Option<Duration> {
        let waited = self.microseconds_since(self.start);
        if waited >= SPIN {
            let length = (waited / 4).clamp(SHORTEST_NAP, LONGEST_NAP);
            return Some(Duration::from_micros(length));
        }
        let start = waiting::ticks();
        while self.microseconds_since(start) < BETWEEN_LOOKS {
            core::hint::spin_loop();
        }
        None
    }
}

impl Worker {
    /// All that a thread other than the first does. It starts out searching, and returns only if
    /// the team is retired.
    pub fn serve(&self) {
        let team = self.team;
        while let Some(job) = self.search() {
            if team.rest.work() {
                team.call_if_any_job_waits();
            }
            team.pace.note_theft(self.run(job));
            team.rest.search();
        }
    }

    fn search(&self) -> Option<&'static Job> {
        let mut wait = Wait::begin(self);
        loop {
            if self.team.is_retired.load(Relaxed) {
                return None;
            }
            if let Some(job) = self.steal(None) {
                return Some(job);
            }
            let Some(nap) = wait.pause() else {
                continue;
            };
            if self.is_all_quiet(&wait) {
                self.sleep();
                wait = Wait::begin(self);
            } else {
                waiting::nap(nap);
            }
        }
    }

    fn is_all_quiet(&self, wait: &Wait) -> bool {
        self.team.workers().iter().all(|worker| {
            let last_fork = worker.shared.last_fork.load(Relaxed);
            worker.shared.deque.waiting_since().is_none()
                && wait.microseconds_since(last_fork) >= QUIET
        })
    }

    fn sleep(&self) {
        let team = self.team;
        if team.rest.lie_down() {
            team.call_if_any_job_waits();
        }
        // A sleeper cannot answer when another thread needs memory.
        if !team.counts_heap {
            heap::current().give_away();
        }
        team.rest.sleep();
    }

    /// Runs descendants of a job of ours that has been stolen.
    pub(super) fn help_until_done(&self, awaited: &Job) {
        let mut wait = Wait::begin(self);
        while !awaited.progress.has_reached(Stage::Done) {
            if let Some(job) = self.steal(Some(awaited)) {
                self.team.pace.note_theft(self.run(job));
                wait = Wait::begin(self);
            } else if let Some(nap) = wait.pause() {
                heap::current().answer_round();
                awaited.progress.sleep_until(Stage::Done, Some(nap));
            }
        }
    }

    /// Looks once at every worker, from one that depends on the time, so that thieves spread out.
    fn steal(&self, ancestor: Option<&Job>) -> Option<&'static Job> {
        let team = self.team;
        let now = waiting::ticks();
        let first = (now / team.pace.microsecond) as usize % team.workers().len();
        let (before, after) = team.workers().split_at(first);
        let is_ripe = |victim: &&Worker| {
            let since = victim.shared.deque.waiting_since();
            since.is_some_and(|since| team.pace.is_ripe(since, now))
        };
        let mut victims = after.iter().chain(before).filter(is_ripe);
        victims.find_map(|victim| victim.yield_to_thief(ancestor))
    }
}
