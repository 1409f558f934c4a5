//! The life of the process, from the kernel's hand-over to the exit.

pub mod stack;
pub mod state;
pub mod workers;

use crate::io::process::{self, Ending};
use crate::io::{environment, output};
use crate::platform::process::Invocation;
use crate::thread::THREADED;
use crate::{failure, program};

#[cfg(panic = "abort")]
crate::platform::process::entry_point!(enter);
#[cfg(panic = "abort")]
crate::platform::libc::entry_point_with_libc!(main_with_libc);

/// # Safety
/// Only the C library calls it.
unsafe extern "C" fn main_with_libc(_: i32, arguments: *const *const core::ffi::c_char) -> ! {
    crate::platform::libc::announce();
    // SAFETY: they are the arguments of `main`.
    enter(unsafe { Invocation::of_main(arguments) })
}

extern "C" fn enter(invocation: Invocation) -> ! {
    if THREADED && state::create().is_none() {
        failure::fail_now(&[b"out of memory"], None);
    }
    environment::remember(invocation);
    output::open();
    stack::run_on_large_stack(run)
}

extern "C" fn run() -> ! {
    // SAFETY: the program is started once, with the runtime ready.
    unsafe { program::wyec_main() };
    process::finish(0, Ending::Complete)
}

/// Only the archive is built to abort. In other builds, which just check this code, `std` may have
/// the handler.
#[cfg(panic = "abort")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    failure::abort("the runtime failed, which is a bug in wyec")
}
