//! The large stack on which the program runs, and the report of its overflow.
//!
//! One mapping holds, from low addresses to high, the signal handler's stack, a guard and the stack
//! itself. Pages are only backed once touched. Compiled code probes every page of a large frame, so
//! it cannot step over the guard.

use core::ptr::null_mut;

use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};

use crate::global::Global;
use crate::system::{self, Action, Fault, Signal};
use crate::{arguments, failure, output};

const DEFAULT_BYTES: usize = 1 << 30;
/// The unit of every size here. It is a multiple of every page size.
const GRAIN: usize = 64 << 10;
const SIGNAL_STACK_BYTES: usize = GRAIN;
const GUARD_BYTES: usize = GRAIN;

static GUARD_START: Global<usize> = Global::new(0);

pub fn run_on_large_stack(function: extern "C" fn() -> !) -> ! {
    let (start, bytes) = match arguments::environment(b"WYE_STACK") {
        None | Some(b"") => map(DEFAULT_BYTES, 4),
        Some(text) => match arguments::parse_size(text) {
            Some(bytes) => map(bytes, 1),
            None => failure::fail(
                b"WYE_STACK must be a size, such as 65536, 512K, 64M or 2G",
                None,
            ),
        },
    };
    // SAFETY: the three parts lie within the new mapping, do not overlap, and are aligned to pages.
    unsafe {
        let guard = start.add(SIGNAL_STACK_BYTES);
        if mm::mprotect(guard.cast(), GUARD_BYTES, MprotectFlags::empty()).is_err() {
            failure::out_of_memory();
        }
        GUARD_START.set(guard as usize);
        system::set_signal_stack(start, SIGNAL_STACK_BYTES);
        system::on_signal(Signal::SegmentationFault, Action::Handle(on_fault));
        system::continue_on_stack(start.add(bytes), function)
    }
}

/// Maps a stack of `wanted` bytes, halving it until the system would grant `room` times as much, so
/// that a limit on address space leaves something for the heap. Gives the start and the size of the
/// whole mapping.
fn map(wanted: usize, room: usize) -> (*mut u8, usize) {
    let mut stack_bytes = wanted.clamp(GRAIN, 1 << 46);
    while stack_bytes >= GRAIN {
        let bytes = SIGNAL_STACK_BYTES + GUARD_BYTES + stack_bytes.next_multiple_of(GRAIN);
        let flags = MapFlags::PRIVATE | MapFlags::NORESERVE | MapFlags::STACK;
        // SAFETY: the kernel picks unused addresses, and what is unmapped is the unused end of
        // them.
        unsafe {
            if let Ok(start) = mm::mmap_anonymous(
                null_mut(),
                bytes * room,
                ProtFlags::READ | ProtFlags::WRITE,
                flags,
            ) {
                if room > 1 {
                    let _ = mm::munmap(start.byte_add(bytes), bytes * (room - 1));
                }
                return (start.cast(), bytes);
            }
        }
        stack_bytes /= 2;
    }
    failure::out_of_memory()
}

extern "C" fn on_fault(_signal: i32, fault: &Fault) -> ! {
    if fault.address.wrapping_sub(GUARD_START.get()) < GUARD_BYTES {
        failure::fail(b"stack overflow", None);
    }
    output::flush_at_failure();
    system::die_by(Signal::SegmentationFault)
}
