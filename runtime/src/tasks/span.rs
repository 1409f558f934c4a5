//! The report of `WYE_SPAN=1`. The program runs on one thread, and every fork is timed.
//!
//! The *work* is the time of all of it. The *span* is that of the longest path, on which the two
//! sides of a fork count as the longer one. Both include the cost of the timing.

use core::cell::Cell;

use crate::console;
use crate::platform::process::{self, Clock};
use crate::platform::waiting;

/// Times are in the processor's ticks.
pub struct Meter {
    start: u64,
    start_nanoseconds: i64,
    /// How much of the time so far is not on the longest path to the present point.
    beside: Cell<u64>,
}

impl Meter {
    pub fn start() -> Meter {
        Meter {
            start: waiting::ticks(),
            start_nanoseconds: process::nanoseconds(Clock::Monotonic),
            beside: Cell::new(0),
        }
    }

    fn work(&self) -> u64 {
        waiting::ticks().wrapping_sub(self.start)
    }

    /// The length of the longest path to the present point.
    pub fn span(&self) -> u64 {
        self.work().saturating_sub(self.beside.get())
    }

    fn set_span(&self, span: u64) {
        self.beside.set(self.work().saturating_sub(span));
    }

    /// Runs the right side of a fork as if it had started with the left, which has just ended.
    pub fn beside_the_left<R>(&self, span_at_fork: u64, right: impl FnOnce() -> R) -> R {
        let by_the_left = self.span();
        self.set_span(span_at_fork);
        let result = right();
        self.set_span(self.span().max(by_the_left));
        result
    }

    pub fn report(&self) {
        let nanoseconds = process::nanoseconds(Clock::Monotonic) - self.start_nanoseconds;
        let work = nanoseconds / 1000;
        let share = self.span() as f64 / self.work().max(1) as f64;
        console::report(&[
            b"work: ",
            itoa::Buffer::new().format(work).as_bytes(),
            b" us, span: ",
            itoa::Buffer::new()
                .format((work as f64 * share) as i64)
                .as_bytes(),
            b" us\n",
        ]);
    }
}
