//! The start and the end of the process, its signals and its clocks.

use core::arch::asm;
use core::ffi::{CStr, c_char};

use super::kernel::{self, Call};

/// Defines where the kernel starts the process: in `$function`, which takes an [`Invocation`].
#[cfg(panic = "abort")]
macro_rules! entry_point {
    ($function:path) => {
        #[cfg(target_arch = "x86_64")]
        core::arch::global_asm!(
            ".globl _start", "_start:", "xor ebp, ebp", "mov rdi, rsp", "call {}",
            sym $function,
        );
        #[cfg(target_arch = "aarch64")]
        core::arch::global_asm!(
            ".globl _start", "_start:", "mov x29, #0", "mov x0, sp", "bl {}",
            sym $function,
        );
    };
}
#[cfg(panic = "abort")]
pub(crate) use entry_point;

// Rust's precompiled `core` names this function, though nothing unwinds. It is weak, since a linked
// library that is written in Rust has a real one.
#[cfg(panic = "abort")]
core::arch::global_asm!(
    ".pushsection .text.rust_eh_personality, \"ax\"",
    ".weak rust_eh_personality",
    ".p2align 2",
    "rust_eh_personality:",
    "ret",
    ".popsection",
);

/// The stack of a new process, which stays in place: the number of arguments, the arguments, a
/// null, the environment and a null. Only the entry point makes one.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Invocation(&'static usize);

impl Invocation {
    /// # Safety
    /// These are the arguments that the C library gives to `main`, which follow their number.
    pub unsafe fn of_main(arguments: *const *const c_char) -> Invocation {
        // SAFETY: they are still on the stack of the new process.
        Invocation(unsafe { &*arguments.cast::<usize>().sub(1) })
    }

    /// The program's name is among them.
    pub fn argument_count(self) -> usize {
        *self.0
    }

    pub fn argument(self, index: usize) -> Option<&'static [u8]> {
        if index >= self.argument_count() {
            return None;
        }
        // SAFETY: the index is that of an argument.
        unsafe { self.entry(index) }
    }

    /// Each is meant to be `NAME=VALUE`.
    pub fn environment(self) -> impl Iterator<Item = &'static [u8]> {
        // SAFETY: the walk stops at the null that ends the environment.
        (self.argument_count() + 1..).map_while(move |index| unsafe { self.entry(index) })
    }

    /// # Safety
    /// `index` is at most that of the last null.
    unsafe fn entry(self, index: usize) -> Option<&'static [u8]> {
        let entries = (core::ptr::from_ref(self.0) as usize + size_of::<usize>()) as *const usize;
        // SAFETY: the entries follow the count, and each that is not null ends in a zero byte.
        unsafe {
            let text = (*entries.add(index) as *const c_char).as_ref()?;
            Some(CStr::from_ptr(text).to_bytes())
        }
    }
}

#[derive(Clone, Copy)]
pub enum Clock {
    /// Counts from the start of 1970.
    Real = 0,
    Monotonic = 1,
}

/// rustix would look for the vDSO, which needs a libc's start-up.
pub fn nanoseconds(clock: Clock) -> i64 {
    let mut time = [0i64; 2];
    let record = time.as_mut_ptr() as usize;
    // SAFETY: the record is a `timespec`, and outlives the call.
    unsafe { kernel::call(Call::ClockTime, [clock as usize, record, 0, 0]) };
    let [seconds, rest] = time;
    seconds.wrapping_mul(1_000_000_000).wrapping_add(rest)
}

/// The limit of `ulimit -f`.
pub fn largest_file_bytes() -> u64 {
    const FILE_SIZE: usize = 1;
    limit(FILE_SIZE)
}

/// The lower of the limits of `ulimit -v` and `ulimit -d`.
pub fn most_memory_bytes() -> usize {
    const DATA: usize = 2;
    const ADDRESS_SPACE: usize = 9;
    limit(DATA).min(limit(ADDRESS_SPACE)) as usize
}

fn limit(resource: usize) -> u64 {
    const THIS_PROCESS: usize = 0;
    let mut limits = [u64::MAX; 2];
    let record = limits.as_mut_ptr() as usize;
    // SAFETY: the record is an `rlimit64`, and outlives the call.
    unsafe { kernel::call(Call::Limits, [THIS_PROCESS, resource, 0, record]) };
    limits[0]
}

pub fn exit(status: i32) -> ! {
    if let Some(libc) = super::libc::linked() {
        (libc.exit)(status);
    }
    loop {
        // SAFETY: the call takes no memory.
        unsafe { kernel::call(Call::ExitGroup, [status as usize, 0, 0, 0]) };
    }
}

#[derive(Clone, Copy)]
pub enum Signal {
    Abort = 6,
    SegmentationFault = 11,
    BrokenPipe = 13,
    FileTooLarge = 25,
}

/// Ends the process by a signal or, where that is blocked, with the status that a shell would show
/// for it.
pub fn die_by(signal: Signal) -> ! {
    // SAFETY: neither call takes memory.
    unsafe {
        let process = kernel::call(Call::ProcessId, [0; 4]);
        kernel::call(Call::Kill, [process, signal as usize, 0, 0]);
    }
    exit(128 + signal as i32)
}

/// The start of the kernel's `siginfo_t`, for a fault.
#[repr(C)]
pub struct Fault {
    header: [i32; 4],
    pub address: usize,
}

/// The kernel's `struct sigaction`.
#[derive(Default)]
#[repr(C)]
struct Action {
    handler: usize,
    flags: usize,
    restorer: usize,
    mask: u64,
}

pub fn ignore(signal: Signal) {
    const IGNORE: usize = 1;
    let action = Action {
        handler: IGNORE,
        ..Action::default()
    };
    set_action(signal, &action);
}

pub fn restore_default(signal: Signal) {
    set_action(signal, &Action::default());
}

/// The handler runs on the stack that the faulting thread has given to [`set_signal_stack`].
pub fn handle(signal: Signal, handler: extern "C" fn(signal: i32, fault: &Fault) -> !) {
    const SIGINFO: usize = 0x4;
    /// x86-64 insists on this flag, but the restorer itself is only used by a handler that returns.
    const RESTORER: usize = 0x0400_0000;
    const ONSTACK: usize = 0x0800_0000;
    const NODEFER: usize = 0x4000_0000;
    let action = Action {
        handler: handler as usize,
        flags: SIGINFO | RESTORER | ONSTACK | NODEFER,
        ..Action::default()
    };
    set_action(signal, &action);
}

fn set_action(signal: Signal, action: &Action) {
    let record = core::ptr::from_ref(action) as usize;
    let mask_bytes = size_of_val(&action.mask);
    // SAFETY: the record outlives the call.
    unsafe { kernel::call(Call::SignalAction, [signal as usize, record, 0, mask_bytes]) };
}

/// # Safety
/// The memory is writable, stays so, and has no other use.
pub unsafe fn set_signal_stack(start: *mut u8, bytes: usize) {
    // The kernel's `stack_t`: start, flags, size.
    let record = [start as usize, 0, bytes];
    // SAFETY: the record outlives the call, and the caller vouches for the memory.
    unsafe { kernel::call(Call::SignalStack, [record.as_ptr() as usize, 0, 0, 0]) };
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
