//! The Linux calls and instructions for which rustix has no stable wrapper.

use core::arch::asm;

#[cfg(target_arch = "x86_64")]
mod number {
    pub const SIGACTION: usize = 13;
    pub const GETPID: usize = 39;
    pub const KILL: usize = 62;
    pub const SIGALTSTACK: usize = 131;
    pub const CLOCK_GETTIME: usize = 228;
    pub const EXIT_GROUP: usize = 231;
}

#[cfg(target_arch = "aarch64")]
mod number {
    pub const EXIT_GROUP: usize = 94;
    pub const CLOCK_GETTIME: usize = 113;
    pub const KILL: usize = 129;
    pub const SIGALTSTACK: usize = 132;
    pub const SIGACTION: usize = 134;
    pub const GETPID: usize = 172;
}

#[derive(Clone, Copy)]
pub enum Signal {
    Abort = 6,
    SegmentationFault = 11,
    BrokenPipe = 13,
}

/// The start of the kernel's `siginfo_t`, for a fault.
#[repr(C)]
pub struct Fault {
    header: [i32; 4],
    pub address: usize,
}

pub enum Action {
    Ignore,
    /// Runs once, on the stack given to [`set_signal_stack`]; the signal then has its default
    /// action again.
    Handle(extern "C" fn(signal: i32, fault: &Fault) -> !),
}

/// # Safety
/// The arguments are valid for that call.
unsafe fn call(number: usize, [a, b, c, d]: [usize; 4]) -> usize {
    let result;
    // SAFETY: this is the kernel's calling convention, with every register that it changes
    // declared.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("syscall", inlateout("rax") number => result, in("rdi") a, in("rsi") b, in("rdx") c, in("r10") d,
             lateout("rcx") _, lateout("r11") _, options(nostack));
        #[cfg(target_arch = "aarch64")]
        asm!("svc 0", in("x8") number, inlateout("x0") a => result, in("x1") b, in("x2") c, in("x3") d,
             options(nostack));
    }
    result
}

/// Seconds and nanoseconds. rustix would look for the vDSO, which needs a libc's start-up.
pub fn clock(clock: usize) -> [i64; 2] {
    let mut time = [0; 2];
    // SAFETY: the record is a `timespec`, and outlives the call.
    unsafe {
        call(
            number::CLOCK_GETTIME,
            [clock, time.as_mut_ptr() as usize, 0, 0],
        )
    };
    time
}

pub fn exit(status: i32) -> ! {
    loop {
        // SAFETY: the call takes no memory.
        unsafe { call(number::EXIT_GROUP, [status as usize, 0, 0, 0]) };
    }
}

/// Ends the process by a signal or, where that is blocked, with the status that a shell would show
/// for it.
pub fn die_by(signal: Signal) -> ! {
    // SAFETY: neither call takes memory.
    unsafe {
        call(
            number::KILL,
            [call(number::GETPID, [0; 4]), signal as usize, 0, 0],
        )
    };
    exit(128 + signal as i32)
}

pub fn on_signal(signal: Signal, action: Action) {
    const SIGINFO: usize = 0x4;
    const RESTORER: usize = 0x0400_0000;
    const ONSTACK: usize = 0x0800_0000;
    const NODEFER: usize = 0x4000_0000;
    const RESETHAND: usize = 0x8000_0000;
    // The kernel's `struct sigaction`: handler, flags, restorer, mask. x86-64 insists on the
    // restorer flag, but the restorer itself is only used by a handler that returns.
    let record: [usize; 4] = match action {
        Action::Ignore => [1, 0, 0, 0],
        Action::Handle(handler) => [
            handler as usize,
            SIGINFO | RESTORER | ONSTACK | NODEFER | RESETHAND,
            0,
            0,
        ],
    };
    // SAFETY: the record outlives the call, and 8 is the size of its mask.
    unsafe {
        call(
            number::SIGACTION,
            [signal as usize, record.as_ptr() as usize, 0, 8],
        )
    };
}

/// # Safety
/// The memory is writable, stays so, and has no other use.
pub unsafe fn set_signal_stack(start: *mut u8, bytes: usize) {
    // The kernel's `stack_t`: start, flags, size.
    let record = [start as usize, 0, bytes];
    // SAFETY: the record outlives the call, and the caller vouches for the memory.
    unsafe { call(number::SIGALTSTACK, [record.as_ptr() as usize, 0, 0, 0]) };
}

/// Leaves the current stack for good.
///
/// # Safety
/// `top` is aligned to 16 bytes, and is the end of writable memory that has no other use.
pub unsafe fn continue_on_stack(top: *mut u8, function: extern "C" fn() -> !) -> ! {
    // SAFETY: nothing returns to the old stack, and the caller vouches for the new one.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov rsp, {}", "call {}", in(reg) top, in(reg) function, options(noreturn));
        #[cfg(target_arch = "aarch64")]
        asm!("mov sp, {}", "blr {}", in(reg) top, in(reg) function, options(noreturn));
    }
}
