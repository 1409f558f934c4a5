//! The C library, in a process that has one.
//!
//! A static executable must not mention any of it. So the rest of the runtime reaches it only
//! through [`linked`], which nothing but the start of a dynamic executable or of a library fills.

use core::cell::Cell;
use core::ffi::{c_int, c_void};

use crate::global::Global;

unsafe extern "C" {
    static stdout: *mut c_void;
    fn fflush(stream: *mut c_void) -> c_int;
    safe fn exit(status: c_int) -> !;
}

#[derive(Clone, Copy)]
pub struct Libc {
    /// Writes what C has buffered for standard output.
    pub flush: fn(),
    /// Runs C's handlers, and writes all that it has buffered.
    pub exit: fn(i32) -> !,
}

static LINKED: Global<Cell<Option<Libc>>> = Global(Cell::new(None));

pub fn linked() -> Option<Libc> {
    LINKED.get()
}

/// To be called before anything else runs.
pub fn announce() {
    announce_without_exit(|status| exit(status));
}

/// The same for a library, which has something else happen in place of the exit.
pub fn announce_without_exit(exit: fn(i32) -> !) {
    // SAFETY: the stream is C's own.
    let flush = || _ = unsafe { fflush(stdout) };
    // Otherwise LLVM sees that there is only one value, and has its users name the functions.
    LINKED.set(Some(core::hint::black_box(Libc { flush, exit })));
}

/// Defines where a dynamic executable starts, and does there what C's `crt1.o` does: it has the C
/// library get ready, and call `$main` with the number of arguments and the arguments.
#[cfg(panic = "abort")]
macro_rules! entry_point_with_libc {
    ($main:path) => {
        #[cfg(target_arch = "x86_64")]
        core::arch::global_asm!(
            ".pushsection .text.wyec_start_with_libc, \"ax\"",
            ".globl wyec_start_with_libc", "wyec_start_with_libc:",
            "xor ebp, ebp", "mov r9, rdx", "pop rsi", "mov rdx, rsp",
            "and rsp, -16", "push rax", "push rsp",
            "xor r8d, r8d", "xor ecx, ecx", "lea rdi, [rip + {}]",
            "call __libc_start_main@PLT",
            ".popsection",
            sym $main,
        );
        #[cfg(target_arch = "aarch64")]
        core::arch::global_asm!(
            ".pushsection .text.wyec_start_with_libc, \"ax\"", ".p2align 2",
            ".globl wyec_start_with_libc", "wyec_start_with_libc:",
            "mov x29, #0", "mov x30, #0", "mov x5, x0", "ldr x1, [sp]", "add x2, sp, #8",
            "mov x6, sp", "mov x3, #0", "mov x4, #0", "adrp x0, {0}", "add x0, x0, :lo12:{0}",
            "bl __libc_start_main",
            ".popsection",
            sym $main,
        );
    };
}
#[cfg(panic = "abort")]
pub(crate) use entry_point_with_libc;
