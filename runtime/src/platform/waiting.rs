//! Ways to wait, and a clock that is cheap enough to read at a fork.

use core::arch::asm;
use core::sync::atomic::AtomicU32;
use core::time::Duration;

use super::kernel::{self, Call};

const PRIVATE_WAIT: usize = 128;
const PRIVATE_WAKE: usize = 129;

/// Sleeps if the word has that value, until it is woken or the limit has passed. It may also return
/// early.
pub fn sleep(word: &AtomicU32, value: u32, limit: Option<Duration>) {
    let time = limit.map(|limit| [limit.as_secs(), limit.subsec_nanos().into()]);
    let record = time.as_ref().map_or(0, |time| time.as_ptr() as usize);
    let arguments = [word.as_ptr() as usize, PRIVATE_WAIT, value as usize, record];
    // SAFETY: the record is null or a `timespec`, and both it and the word outlive the call.
    unsafe { kernel::call(Call::Futex, arguments) };
}

/// Wakes up to so many of the threads that sleep on the word.
pub fn wake(word: &AtomicU32, threads: u32) {
    let threads = threads.min(i32::MAX as u32) as usize;
    // SAFETY: the call writes no memory.
    unsafe {
        kernel::call(
            Call::Futex,
            [word.as_ptr() as usize, PRIVATE_WAKE, threads, 0],
        )
    };
}

pub fn nap(length: Duration) {
    sleep(&AtomicU32::new(0), 0, Some(length));
}

/// Lets another thread have the processor.
pub fn give_way() {
    // SAFETY: the call takes no memory.
    unsafe { kernel::call(Call::Yield, [0; 4]) };
}

/// Overflows the stack now, unless it has room for any of the runtime's own calls.
#[inline]
pub fn require_stack() {
    /// It is less than a guard, so the read cannot step over one.
    const ROOM: usize = 16 << 10;
    // A library tests a limit instead, which leaves far more.
    if super::host::services().is_some() {
        return;
    }
    // SAFETY: the byte is in the stack or in its guard, and its value is not used.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("cmp byte ptr [rsp - {}], 0", const ROOM, options(nostack));
        #[cfg(target_arch = "aarch64")]
        asm!("sub {0}, sp, #{1}", "ldrb wzr, [{0}]", out(reg) _, const ROOM, options(nostack));
    }
}

/// The processor's own counter. It is good only for deciding how long to wait.
#[inline]
pub fn ticks() -> u64 {
    // SAFETY: Linux lets a program read it.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        let ticks = core::arch::x86_64::_rdtsc();
        #[cfg(target_arch = "aarch64")]
        let ticks = {
            let ticks;
            asm!("mrs {}, cntvct_el0", out(reg) ticks, options(nomem, nostack));
            ticks
        };
        ticks
    }
}

/// On x86-64 this is a guess, which is right within a factor of two.
pub fn ticks_in_a_microsecond() -> u64 {
    #[cfg(target_arch = "x86_64")]
    let in_a_second: u64 = 2_500_000_000;
    #[cfg(target_arch = "aarch64")]
    let in_a_second: u64 = {
        let frequency;
        // SAFETY: Linux lets a program read it.
        unsafe { asm!("mrs {}, cntfrq_el0", out(reg) frequency, options(nomem, nostack)) };
        frequency
    };
    (in_a_second / 1_000_000).max(1)
}
