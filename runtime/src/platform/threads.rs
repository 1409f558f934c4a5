//! The thread-local word, and the thread pointer of a thread that no libc has set up.
//!
//! The word is ordinary ELF thread-local storage, so it works as it is in a process that has a
//! libc. Without one, we lay out that storage ourselves, as the linker expects it:
//!
//! ```text
//! x86-64    | variables | pointer to itself, ... |      AArch64    | 16 bytes | variables |
//!                       ^ thread pointer                           ^ thread pointer
//! ```

use core::arch::asm;

#[cfg(target_arch = "x86_64")]
use super::kernel::{self, Call};

core::arch::global_asm!(
    ".pushsection .tbss.wyec_thread,\"awT\",%nobits",
    ".globl wyec_thread",
    ".hidden wyec_thread",
    ".type wyec_thread, %tls_object",
    ".size wyec_thread, 8",
    ".p2align 3",
    "wyec_thread:",
    ".zero 8",
    ".popsection",
);

/// Null until [`set_state`] has been called on this thread.
#[inline]
pub fn state() -> *mut u8 {
    let state;
    // SAFETY: this is the initial-exec way to read a thread-local word.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov {0}, qword ptr [rip + wyec_thread@GOTTPOFF]",
            "mov {0}, qword ptr fs:[{0}]",
            out(reg) state,
            options(pure, readonly, nostack, preserves_flags),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "adrp {0}, :gottprel:wyec_thread",
            "ldr {0}, [{0}, #:gottprel_lo12:wyec_thread]",
            "mrs {1}, tpidr_el0",
            "ldr {0}, [{1}, {0}]",
            out(reg) state,
            out(reg) _,
            options(pure, readonly, nostack, preserves_flags),
        );
    }
    state
}

/// # Safety
/// The thread has a thread pointer, and the state is one that the runtime may use.
pub unsafe fn set_state(state: *mut u8) {
    // SAFETY: this is the initial-exec way to write a thread-local word.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov {0}, qword ptr [rip + wyec_thread@GOTTPOFF]",
            "mov qword ptr fs:[{0}], {1}",
            out(reg) _,
            in(reg) state,
            options(nostack, preserves_flags),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "adrp {0}, :gottprel:wyec_thread",
            "ldr {0}, [{0}, #:gottprel_lo12:wyec_thread]",
            "mrs {1}, tpidr_el0",
            "str {2}, [{1}, {0}]",
            out(reg) _,
            out(reg) _,
            in(reg) state,
            options(nostack, preserves_flags),
        );
    }
}

/// A process starts with none, and a libc gives it one.
pub fn has_thread_pointer() -> bool {
    let mut pointer = 0usize;
    // SAFETY: only `pointer` is written.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        {
            const GET_FS: usize = 0x1003;
            let record = (&raw mut pointer) as usize;
            kernel::call(Call::Architecture, [GET_FS, record, 0, 0]);
        }
        #[cfg(target_arch = "aarch64")]
        asm!("mrs {}, tpidr_el0", inout(reg) pointer, options(nomem, nostack));
    }
    pointer != 0
}

/// An entry of ELF's table of segments.
#[repr(C)]
struct Segment {
    kind: u32,
    flags: u32,
    offset: usize,
    address: usize,
    physical_address: usize,
    file_bytes: usize,
    bytes: usize,
    alignment: usize,
}

/// The segment with the first values of the thread-local variables: ours, and those of any C code
/// that is linked in.
fn variables() -> &'static Segment {
    const THREAD_LOCAL: u32 = 7;
    /// Where ELF's header has the offset of the table, and the number of its entries.
    const TABLE: usize = 32;
    const ENTRIES: usize = 56;
    unsafe extern "C" {
        static __ehdr_start: [u8; 0];
    }
    // SAFETY: the linker defines that symbol at the header, and the table is loaded with it.
    let segments: &[Segment] = unsafe {
        let header = (&raw const __ehdr_start).cast::<u8>();
        let table = header.add(header.add(TABLE).cast::<usize>().read());
        let entries = header.add(ENTRIES).cast::<u16>().read();
        core::slice::from_raw_parts(table.cast(), entries.into())
    };
    let found = segments.iter().find(|segment| segment.kind == THREAD_LOCAL);
    found.expect("the executable has `wyec_thread`")
}

/// What stands at the thread pointer. On x86-64, C's stack protector reads a word of it.
const CONTROL_BYTES: usize = if cfg!(target_arch = "x86_64") { 64 } else { 16 };

/// How much memory [`set_thread_pointer`] needs.
pub fn storage_bytes() -> usize {
    let variables = variables();
    variables.bytes + CONTROL_BYTES + 2 * variables.alignment.max(CONTROL_BYTES)
}

/// # Safety
/// The executable is static. The memory is [`storage_bytes`] of zeros, and has no other use.
pub unsafe fn set_thread_pointer(storage: *mut u8) {
    let variables = variables();
    let alignment = variables.alignment.max(1);
    let aligned = |address: *mut u8| {
        address.map_addr(|address| address.next_multiple_of(alignment.max(CONTROL_BYTES)))
    };
    // SAFETY: the storage has room for the variables and the control block, however it is aligned,
    // and a static executable is loaded at the addresses that it names.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        let start = {
            const SET_FS: usize = 0x1002;
            let below = variables.bytes.next_multiple_of(alignment);
            let pointer = aligned(storage.add(below));
            pointer.cast::<*mut u8>().write(pointer);
            kernel::call(Call::Architecture, [SET_FS, pointer as usize, 0, 0]);
            pointer.sub(below)
        };
        #[cfg(target_arch = "aarch64")]
        let start = {
            let pointer = aligned(storage);
            asm!("msr tpidr_el0, {}", in(reg) pointer, options(nostack));
            pointer.add(CONTROL_BYTES.next_multiple_of(alignment))
        };
        start.copy_from(variables.address as *const u8, variables.file_bytes);
    }
}
