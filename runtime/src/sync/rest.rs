//! Which workers have no task: those that *search* for one, those that sleep, and those that have
//! not been started.
//!
//! While a fork is waiting, some worker searches, unless all are busy. Two rules see to that:
//!
//! - after a push, its owner [calls](Rest::call);
//! - the last searcher, when it stops, looks at every deque, and calls if a fork is waiting.
//!
//! If that look misses a push, it has had the deque's lock first. So the pusher sees that it has
//! stopped, and its call is not in vain. A push with a searcher about costs one load.

use core::sync::atomic::Ordering::Relaxed;

use super::primitives::{self, AtomicU32, AtomicU64};

/// What one worker of each kind adds to the word that counts all three.
const SEARCHING: u64 = 1;
const ASLEEP: u64 = 1 << 16;
const UNSTARTED: u64 = 1 << 32;

fn count(workers: u64, kind: u64) -> u16 {
    (workers / kind) as u16
}

#[must_use]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Made,
    /// The caller is to start a thread, which counts as searching, or else [give up](Rest::give_up).
    StartThread,
}

pub struct Rest {
    workers: AtomicU64,
    /// How many sleepers have been called, and have yet to get up.
    alarms: AtomicU32,
}

impl Rest {
    pub fn new(unstarted: u16) -> Rest {
        Rest {
            workers: AtomicU64::new(u64::from(unstarted) * UNSTARTED),
            alarms: AtomicU32::new(0),
        }
    }

    /// Sets one worker searching, unless one is or none is free.
    #[inline]
    pub fn call(&self) -> Call {
        let with_a_searcher = |workers| {
            if count(workers, SEARCHING) > 0 || workers == 0 {
                None
            } else if count(workers, ASLEEP) > 0 {
                Some(workers - ASLEEP + SEARCHING)
            } else {
                Some(workers - UNSTARTED + SEARCHING)
            }
        };
        match self.workers.fetch_update(Relaxed, Relaxed, with_a_searcher) {
            Err(_) => Call::Made,
            Ok(before) if count(before, ASLEEP) == 0 => Call::StartThread,
            Ok(_) => {
                self.alarms.fetch_add(1, Relaxed);
                primitives::wake(&self.alarms, 1);
                Call::Made
            }
        }
    }

    /// The system has refused a thread, so no more are asked for. Gives what [`Rest::work`] does.
    pub fn give_up(&self) -> bool {
        let without_them = |workers: u64| Some(workers % UNSTARTED - SEARCHING);
        let (Ok(before) | Err(before)) = self.workers.fetch_update(Relaxed, Relaxed, without_them);
        count(before, SEARCHING) == 1
    }

    /// A worker has finished its task.
    pub fn search(&self) {
        self.workers.fetch_add(SEARCHING, Relaxed);
    }

    /// A searcher has found a task. Gives whether it was the last, and so must look at the deques.
    #[must_use]
    pub fn work(&self) -> bool {
        count(self.workers.fetch_sub(SEARCHING, Relaxed), SEARCHING) == 1
    }

    /// A searcher has found nothing, and is about to [`Rest::sleep`]. Gives what [`Rest::work`] does.
    #[must_use]
    pub fn lie_down(&self) -> bool {
        count(
            self.workers.fetch_add(ASLEEP - SEARCHING, Relaxed),
            SEARCHING,
        ) == 1
    }

    /// From now on no sleep lasts.
    pub fn wake_all(&self) {
        self.alarms.store(u32::MAX / 2, Relaxed);
        primitives::wake(&self.alarms, u32::MAX);
    }

    /// Returns when the worker has been called, and counts as searching again.
    pub fn sleep(&self) {
        let silence = |alarms: u32| alarms.checked_sub(1);
        while self.alarms.fetch_update(Relaxed, Relaxed, silence).is_err() {
            primitives::sleep(&self.alarms, 0, None);
        }
    }
}
