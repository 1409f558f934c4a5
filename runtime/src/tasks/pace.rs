//! Which forks are offered, and which jobs are stolen. None of it changes what a program computes.
//!
//! A thread offers a fork if either of these holds:
//!
//! - Few of its jobs are waiting. Those are then the oldest forks, and so the largest. Of a tree
//!   of depth `d`, only about `d³ / 6` forks are offered for this reason.
//! - It has *credit*. Time earns credit, and each job that is taken back unstolen spends some. So
//!   where forks are far apart all are offered, as is a run of nested ones, however long. Where they
//!   are close, the offers take a small, fixed share of the time. The idea is that of heartbeat
//!   scheduling (Acar, Charguéraud, Guatto, Rainey and Sieczkowski, 2018), with no beat.
//!
//! A thief leaves a job alone until it has waited for about as long as a theft costs.

use core::cell::Cell;
use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::Relaxed;

use crate::platform::waiting;

/// With fewer jobs waiting than this, a fork is offered whatever the credit.
const FEW_JOBS: usize = 3;
/// In microseconds: what a job that is taken back costs, and how far credit and debt may run.
const JOB_COST: u64 = 8;
const MOST_CREDIT: u64 = 32 * JOB_COST;
/// In microseconds: how long a job waits before it is stolen.
const PATIENCE: u64 = 4;
/// In microseconds: about what any theft costs the two threads.
const THEFT_COST: u64 = 1;
/// After a theft that has lost time, all thieves rest for so many times as long.
const REST_FACTOR: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Usual,
    /// Every fork is offered and becomes a task: if no thief comes, its owner steals it.
    Stress,
    /// Every fork is offered, on one thread, so that it can be timed.
    Span,
}

/// All times are in the processor's ticks.
pub struct Pace {
    pub mode: Mode,
    pub microsecond: u64,
    resting_until: AtomicU64,
}

impl Pace {
    pub fn new(mode: Mode) -> Pace {
        Pace {
            mode,
            microsecond: waiting::ticks_in_a_microsecond(),
            resting_until: AtomicU64::new(0),
        }
    }

    #[inline]
    pub fn wants_forks(&self, waiting_jobs: usize, credit: &Credit, now: u64) -> bool {
        waiting_jobs < FEW_JOBS || credit.is_left(now) || self.mode != Mode::Usual
    }

    #[inline]
    pub fn spend(&self, credit: &Credit, now: u64) {
        let most = MOST_CREDIT * self.microsecond;
        let spent = credit.spent_until.get().max(now.saturating_sub(most));
        let with_this = spent + JOB_COST * self.microsecond;
        credit.spent_until.set(with_this.min(now + most));
    }

    /// Whether to steal from a deque in which jobs have been waiting since then.
    pub fn is_ripe(&self, since: u64, now: u64) -> bool {
        let has_waited = now.abs_diff(since) >= PATIENCE * self.microsecond;
        self.mode == Mode::Stress || has_waited && now >= self.resting_until.load(Relaxed)
    }

    /// A theft loses time if its task is tiny, or if the result that it must walk through is a large
    /// array that it has only touched. A loop of such forks must not pay that each time.
    pub fn note_theft(&self, times: Times) {
        let lost = self.lost(times);
        if lost > 0 {
            let until = waiting::ticks() + REST_FACTOR * lost;
            self.resting_until.store(until, Relaxed);
        }
    }

    /// A withdrawal has a credit of its own, and is charged for what it loses in the same way.
    pub fn note_withdrawal(&self, times: Times, credit: &Credit) {
        self.spend(credit, waiting::ticks());
        let lost = self.lost(times);
        credit.spent_until.update(|time| time + REST_FACTOR * lost);
    }

    fn lost(&self, times: Times) -> u64 {
        let cost = THEFT_COST * self.microsecond + times.handing_over;
        cost.saturating_sub(2 * times.working)
    }
}

/// What a task has taken.
#[derive(Clone, Copy)]
pub struct Times {
    pub working: u64,
    pub handing_over: u64,
}

#[derive(Default)]
pub struct Credit {
    /// The time up to which all that has been earned is spent.
    spent_until: Cell<u64>,
}

impl Credit {
    #[inline]
    pub fn is_left(&self, now: u64) -> bool {
        self.spent_until.get() < now
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of forks that come so many microseconds apart, with many jobs waiting.
    fn offered_of_10_000(gap: u64) -> usize {
        let pace = Pace::new(Mode::Usual);
        let credit = Credit::default();
        let mut offered = 0;
        for fork in 0..10_000 {
            let now = (1000 + fork * gap) * pace.microsecond;
            if pace.wants_forks(FEW_JOBS, &credit, now) {
                offered += 1;
                pace.spend(&credit, now);
            }
        }
        offered
    }

    #[test]
    fn forks_that_are_far_apart_are_all_offered_and_close_ones_are_rationed() {
        assert_eq!(offered_of_10_000(JOB_COST + 1), 10_000);
        assert!(offered_of_10_000(1) < 10_000 / JOB_COST as usize + 50);
    }
}
