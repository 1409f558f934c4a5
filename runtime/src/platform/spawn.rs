//! Starting a thread: through the C library if the process has one, so that C code can run on the
//! thread, and otherwise with `clone`.

use core::arch::asm;
use core::ffi::{c_int, c_void};

use super::kernel::Call;
use super::libc;

pub type Entry = extern "C" fn(argument: usize) -> !;

type CreateThread = unsafe extern "C" fn(*mut usize, *const c_void, Entry, usize) -> c_int;

// Rust has no weak references, and a program must also link with a C library that lacks this.
core::arch::global_asm!(
    ".pushsection .data.rel.ro.wyec_pthread_create,\"aw\"",
    ".weak pthread_create",
    ".globl wyec_pthread_create",
    ".hidden wyec_pthread_create",
    ".p2align 3",
    "wyec_pthread_create:",
    ".8byte pthread_create",
    ".popsection",
);

unsafe extern "C" {
    safe static wyec_pthread_create: Option<CreateThread>;
}

/// Gives whether the system has agreed. Without a C library the thread starts on the stack that is
/// given, and with no thread pointer of its own. With one it has both from that.
///
/// # Safety
/// `stack_top` is aligned to 16 bytes, and is the end of writable memory that has no other use.
pub unsafe fn spawn(stack_top: *mut u8, entry: Entry, argument: usize) -> bool {
    if libc::linked().is_none() {
        // SAFETY: the caller vouches for the stack.
        return unsafe { clone(stack_top, entry, argument) };
    }
    let mut handle = 0;
    // SAFETY: it is `pthread_create`, with the default attributes.
    wyec_pthread_create.is_some_and(|create| unsafe {
        create(&raw mut handle, core::ptr::null(), entry, argument) == 0
    })
}

/// # Safety
/// As for [`spawn`].
unsafe fn clone(stack_top: *mut u8, entry: Entry, argument: usize) -> bool {
    /// `CLONE_VM`, `FS`, `FILES`, `SIGHAND`, `THREAD` and `SYSVSEM`: all that threads share.
    const AS_A_THREAD: usize = 0x5_0f00;
    let result: isize;
    // SAFETY: the new thread gets a zero and the new stack, keeps the other registers, and never
    // leaves this block. For the old one it is an ordinary system call.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "syscall", "test rax, rax", "jnz 2f",
            "xor ebp, ebp", "mov rdi, r13", "call r12", "2:",
            inlateout("rax") Call::Clone as usize => result,
            in("rdi") AS_A_THREAD,
            in("rsi") stack_top,
            in("r12") entry,
            in("r13") argument,
            out("rcx") _,
            out("r11") _,
            options(nostack),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "svc 0", "cbnz x0, 2f",
            "mov x29, #0", "mov x0, x10", "blr x9", "2:",
            in("x8") Call::Clone as usize,
            inlateout("x0") AS_A_THREAD => result,
            in("x1") stack_top,
            in("x9") entry,
            in("x10") argument,
            options(nostack),
        );
    }
    result > 0
}
