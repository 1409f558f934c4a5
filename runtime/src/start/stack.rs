//! The large stack on which the program runs, and the report of its overflow.
//!
//! One mapping holds, from low addresses to high, the signal handler's stack, a guard and the stack
//! itself. Pages are only backed once touched. Compiled code probes every page of a large frame, so
//! it cannot step over the guard.

use core::cell::Cell;

use crate::global::Global;
use crate::io::environment;
use crate::platform::memory;
use crate::platform::process::{self, Fault, Signal};
use crate::thread::{self, THREADED};
use crate::values::parse;
use crate::{backtrace, console, failure};

const DEFAULT_BYTES: usize = 1 << 30;
/// No system has the addresses for more.
pub const MOST_BYTES: usize = 1 << 46;
/// Unless its size is given, the stack takes at most one part in so many of the address space.
const DEFAULT_SHARE: usize = 4;
/// The unit of every size here.
const GRAIN: usize = memory::LARGEST_PAGE_BYTES;
const SIGNAL_STACK_BYTES: usize = GRAIN;
const GUARD_BYTES: usize = GRAIN;

static BYTES: Global<Cell<usize>> = Global(Cell::new(0));

/// That of the calling thread.
fn guard_start() -> &'static Cell<usize> {
    static ONLY: Global<Cell<usize>> = Global(Cell::new(0));
    if THREADED {
        &thread::current().guard_start
    } else {
        &ONLY
    }
}

pub fn run_on_large_stack(function: extern "C" fn() -> !) -> ! {
    let (start, bytes) = match wanted_bytes() {
        Some(bytes) => map(bytes, 1),
        None => map(DEFAULT_BYTES, DEFAULT_SHARE),
    };
    BYTES.set(bytes);
    // SAFETY: the mapping is new, and has that size.
    unsafe {
        if !guard(start) {
            failure::out_of_memory();
        }
        process::handle(Signal::SegmentationFault, on_fault);
        continue_on(start, function)
    }
}

/// The size of the memory for one stack, with its guard and its signal stack.
pub fn bytes() -> usize {
    BYTES.get()
}

/// Gives whether the system has agreed.
///
/// # Safety
/// It is the start of [`bytes`] of a mapping, which have no other use.
pub unsafe fn guard(start: *mut u8) -> bool {
    // SAFETY: the guard lies within those bytes, and is aligned to pages.
    unsafe { memory::forbid(start.add(SIGNAL_STACK_BYTES), GUARD_BYTES) }
}

/// # Safety
/// The memory has been given to [`guard`].
pub unsafe fn continue_on(start: *mut u8, function: extern "C" fn() -> !) -> ! {
    guard_start().set(start.addr() + SIGNAL_STACK_BYTES);
    // SAFETY: the two stacks lie within the memory, on either side of the guard.
    unsafe {
        process::set_signal_stack(start, SIGNAL_STACK_BYTES);
        process::continue_on_stack(start.add(bytes()), function)
    }
}

fn wanted_bytes() -> Option<usize> {
    let text = environment::find(b"WYE_STACK").filter(|text| !text.is_empty())?;
    let Some(bytes) = parse_size(text) else {
        let message = b"WYE_STACK must be a size, such as 65536, 512K, 64M or 2G";
        failure::fail(&[message], None)
    };
    Some(bytes)
}

/// Reads a number of bytes, with an optional `K`, `M` or `G` for powers of 1024.
pub fn parse_size(text: &[u8]) -> Option<usize> {
    let (digits, shift) = match text {
        [digits @ .., b'k' | b'K'] => (digits, 10),
        [digits @ .., b'm' | b'M'] => (digits, 20),
        [digits @ .., b'g' | b'G'] => (digits, 30),
        digits => (digits, 0),
    };
    let number = usize::try_from(parse::read_int(digits)?).ok()?;
    number.checked_mul(1 << shift)
}

/// Maps a stack of `wanted` bytes, halving it until the system would grant `share` times as much,
/// so that a limit on address space leaves something for the heap. Gives the start and the size of
/// the whole mapping.
fn map(wanted: usize, share: usize) -> (*mut u8, usize) {
    let mut stack_bytes = wanted.clamp(GRAIN, MOST_BYTES);
    while stack_bytes >= GRAIN {
        let bytes = SIGNAL_STACK_BYTES + GUARD_BYTES + stack_bytes.next_multiple_of(GRAIN);
        if let Some(start) = memory::map_stack(bytes * share) {
            if share > 1 {
                // SAFETY: this is the unused end of the new mapping.
                unsafe { memory::unmap(start.add(bytes), bytes * (share - 1)) };
            }
            return (start, bytes);
        }
        stack_bytes /= 2;
    }
    failure::out_of_memory()
}

extern "C" fn on_fault(_signal: i32, fault: &Fault) -> ! {
    if fault.address.wrapping_sub(guard_start().get()) < GUARD_BYTES {
        backtrace::note_overflow(guard_start().get() + GUARD_BYTES);
        failure::fail(&[b"stack overflow"], None);
    }
    process::restore_default(Signal::SegmentationFault);
    let _ = console::flush();
    process::die_by(Signal::SegmentationFault)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_a_unit() {
        assert_eq!(parse_size(b"100"), Some(100));
        assert_eq!(parse_size(b"64M"), Some(64 << 20));
        for wrong in ["M", "-1", "1.5G", "1 M", "9223372036854775807G"] {
            assert_eq!(parse_size(wrong.as_bytes()), None, "{wrong}");
        }
    }
}
