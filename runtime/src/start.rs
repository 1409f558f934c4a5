//! The life of the process, from the kernel's hand-over to the exit.

use core::arch::global_asm;
use core::ffi::c_char;

use crate::{arguments, output, process, program, stack};

#[cfg(target_arch = "x86_64")]
global_asm!(".globl _start", "_start:", "xor ebp, ebp", "mov rdi, rsp", "call {}", sym enter);
#[cfg(target_arch = "aarch64")]
global_asm!(".globl _start", "_start:", "mov x29, #0", "mov x0, sp", "bl {}", sym enter);

/// # Safety
/// `initial_stack` is where the kernel left the argument count, the arguments and the environment.
unsafe extern "C" fn enter(initial_stack: *const usize) -> ! {
    // SAFETY: that is the layout of a new process's stack, which stays in place.
    unsafe { arguments::remember(*initial_stack, initial_stack.add(1).cast::<*const c_char>()) };
    output::open();
    stack::run_on_large_stack(run)
}

extern "C" fn run() -> ! {
    program::wyec_main();
    process::finish(0, false)
}

/// Only the archive is built to abort. In other builds, which just check this code, `std` may have
/// the handler.
#[cfg(panic = "abort")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    crate::failure::abort("the runtime failed, which is a bug in wyec")
}

/// Rust's precompiled `core` names this, though nothing unwinds.
#[cfg(panic = "abort")]
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
