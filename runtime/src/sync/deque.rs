//! The forks that one thread has offered and not yet joined. They form a stack, of which thieves
//! take the oldest and the owner takes back the newest.
//!
//! ```text
//! | stolen, and not yet joined | waiting |
//! 0                            stolen    length
//! ```
//!
//! It deals in indices. What the owner writes at an index before it pushes, the thief that gets the
//! index may read. Few forks are offered, so a lock costs nothing that matters. Unlike a lock-free
//! deque, it lets a thief look at a fork and then leave it.

use core::sync::atomic::Ordering::Relaxed;

use super::lock::Lock;
use super::primitives::AtomicU64;

struct Ends {
    stolen: usize,
    length: usize,
}

pub struct Deque {
    ends: Lock<Ends>,
    /// The time since which some fork has always been waiting, or zero. It is a hint for thieves.
    since: AtomicU64,
}

impl Deque {
    pub fn new() -> Deque {
        Deque {
            ends: Lock::new(Ends {
                stolen: 0,
                length: 0,
            }),
            since: AtomicU64::new(0),
        }
    }

    /// Gives how many are waiting now. The time is not zero.
    #[inline]
    pub fn push(&self, now: u64) -> usize {
        self.ends.with(|ends| {
            if ends.stolen == ends.length {
                self.since.store(now, Relaxed);
            }
            ends.length += 1;
            ends.length - ends.stolen
        })
    }

    /// Takes back the newest, and gives how many are still waiting. None if it has been stolen.
    #[inline]
    pub fn take_back(&self) -> Option<usize> {
        self.ends.with(|ends| {
            if ends.stolen == ends.length {
                return None;
            }
            ends.length -= 1;
            self.forget_time_if_empty(ends);
            Some(ends.length - ends.stolen)
        })
    }

    /// Gives the index of the oldest that is waiting, if the thief wants that one.
    pub fn steal(&self, is_wanted: impl FnOnce(usize) -> bool) -> Option<usize> {
        self.ends.with(|ends| {
            let oldest = ends.stolen;
            if oldest == ends.length || !is_wanted(oldest) {
                return None;
            }
            ends.stolen += 1;
            self.forget_time_if_empty(ends);
            Some(oldest)
        })
    }

    /// Removes the newest, which was stolen and has been joined.
    pub fn retire(&self) {
        self.ends.with(|ends| {
            ends.stolen -= 1;
            ends.length -= 1;
        });
    }

    /// If this misses a push, the pusher sees all that the caller did before: see `rest`.
    pub fn has_waiting(&self) -> bool {
        self.ends.with(|ends| ends.stolen < ends.length)
    }

    /// It takes no lock, and may be out of date.
    pub fn waiting_since(&self) -> Option<u64> {
        Some(self.since.load(Relaxed)).filter(|&since| since != 0)
    }

    #[inline]
    fn forget_time_if_empty(&self, ends: &Ends) {
        if ends.stolen == ends.length {
            self.since.store(0, Relaxed);
        }
    }
}
