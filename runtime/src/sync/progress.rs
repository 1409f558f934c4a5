//! How far a stolen fork has come, for its thief and its owner to wait on. A thread that sees a
//! stage also sees all that was done before that was announced.

use core::sync::atomic::Ordering::{AcqRel, Acquire};
use core::time::Duration;

use super::primitives::{self, AtomicU32};

/// They come in either order.
#[derive(Clone, Copy)]
pub enum Stage {
    /// The owner has finished the left side, and does no more until the join.
    Awaited = 1,
    /// The thief has finished the right side.
    Done = 2,
}

/// Set by any thread that is about to sleep on the word.
const SLEEPERS: u32 = 4;

pub struct Progress(AtomicU32);

impl Progress {
    pub fn new() -> Progress {
        Progress(AtomicU32::new(0))
    }

    pub fn has_reached(&self, stage: Stage) -> bool {
        self.0.load(Acquire) & stage as u32 != 0
    }

    /// By the time of the wake, the word may be another fork's. Its sleepers just sleep again.
    pub fn announce(&self, stage: Stage) {
        if self.0.fetch_or(stage as u32, AcqRel) & SLEEPERS != 0 {
            primitives::wake(&self.0, u32::MAX);
        }
    }

    /// It may also return early.
    pub fn sleep_until(&self, stage: Stage, limit: Option<Duration>) {
        let before = self.0.fetch_or(SLEEPERS, AcqRel);
        if before & stage as u32 == 0 {
            primitives::sleep(&self.0, before | SLEEPERS, limit);
        }
    }

    pub fn wait_for(&self, stage: Stage) {
        while !self.has_reached(stage) {
            self.sleep_until(stage, None);
        }
    }
}
