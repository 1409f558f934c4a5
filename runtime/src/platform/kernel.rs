//! The system calls for which rustix has no stable wrapper.

use core::arch::asm;

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub enum Call {
    SignalAction = 13,
    Yield = 24,
    ProcessId = 39,
    Clone = 56,
    Kill = 62,
    SignalStack = 131,
    Architecture = 158,
    Futex = 202,
    Affinity = 204,
    ClockTime = 228,
    ExitGroup = 231,
    Limits = 302,
}

#[cfg(target_arch = "aarch64")]
#[derive(Clone, Copy)]
pub enum Call {
    ExitGroup = 94,
    Futex = 98,
    ClockTime = 113,
    Affinity = 123,
    Yield = 124,
    Kill = 129,
    SignalStack = 132,
    SignalAction = 134,
    ProcessId = 172,
    Clone = 220,
    Limits = 261,
}

/// # Safety
/// The arguments are valid for that call.
pub unsafe fn call(call: Call, arguments: [usize; 4]) -> usize {
    let result;
    // SAFETY: this is the kernel's calling convention, with every register that it changes
    // declared.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "syscall",
            inlateout("rax") call as usize => result,
            in("rdi") arguments[0],
            in("rsi") arguments[1],
            in("rdx") arguments[2],
            in("r10") arguments[3],
            lateout("rcx") _,
            lateout("r11") _,
            options(nostack),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "svc 0",
            in("x8") call as usize,
            inlateout("x0") arguments[0] => result,
            in("x1") arguments[1],
            in("x2") arguments[2],
            in("x3") arguments[3],
            options(nostack),
        );
    }
    result
}
