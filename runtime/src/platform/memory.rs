//! Mappings of private memory. A new one holds zeros, and costs only the pages that are touched.

use core::ptr::without_provenance_mut;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use rustix::mm::{self, Advice, MapFlags, MprotectFlags, MremapFlags, ProtFlags};

use super::process::{self, Clock};

/// Every size of page is a multiple of the first, and divides the second.
pub const SMALLEST_PAGE_BYTES: usize = 4 << 10;
pub const LARGEST_PAGE_BYTES: usize = 64 << 10;

pub const HUGE_PAGE_BYTES: usize = 2 << 20;

/// None if the system refuses.
pub fn map(bytes: usize) -> Option<*mut u8> {
    let start = map_with(0, bytes, MapFlags::empty())?;
    note_mapped(start, bytes, true);
    Some(start)
}

/// A library keeps track of what its heaps have mapped. It hears of a removal beforehand, since
/// another thread may get those addresses at once.
#[inline]
fn note_mapped(start: *mut u8, bytes: usize, is_mapped: bool) {
    if let Some(host) = super::host::services() {
        (host.on_mapping)(start.addr()..start.addr() + bytes, is_mapped);
    }
}

/// The system does not count this against its memory until it is used. It is no part of a heap.
pub fn map_stack(bytes: usize) -> Option<*mut u8> {
    map_with(0, bytes, MapFlags::NORESERVE | MapFlags::STACK)
}

/// The same, but if possible far from all other mappings. Between two regions of the heap it would
/// widen the heap's map of addresses.
pub fn map_far_stacks(bytes: usize) -> Option<*mut u8> {
    map_with(1 << 44, bytes, MapFlags::NORESERVE | MapFlags::STACK)
}

/// The address is only a wish, and zero is none.
fn map_with(address: usize, bytes: usize, flags: MapFlags) -> Option<*mut u8> {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    // SAFETY: the kernel picks unused addresses.
    let start = unsafe {
        mm::mmap_anonymous(
            without_provenance_mut(address),
            bytes,
            access,
            MapFlags::PRIVATE | flags,
        )
    };
    Some(start.ok()?.cast())
}

/// Gives whether the system has taken the pages back.
///
/// # Safety
/// These are whole pages of ours, which nothing uses again.
pub unsafe fn unmap(start: *mut u8, bytes: usize) -> bool {
    note_mapped(start, bytes, false);
    // SAFETY: the caller vouches for the pages.
    let is_gone = unsafe { mm::munmap(start.cast(), bytes) }.is_ok();
    if !is_gone {
        note_mapped(start, bytes, true);
    }
    is_gone
}

/// Gives where the mapping now is. None if the system refuses, and then it is as it was.
///
/// # Safety
/// It is a mapping of `bytes`, and nothing uses its old address again.
pub unsafe fn resize(start: *mut u8, bytes: usize, new_bytes: usize) -> Option<*mut u8> {
    note_mapped(start, bytes, false);
    // SAFETY: the mapping is ours to move.
    let moved = unsafe { mm::mremap(start.cast(), bytes, new_bytes, MremapFlags::MAYMOVE) };
    let moved = moved.ok().map(<*mut _>::cast);
    match moved {
        Some(moved) => note_mapped(moved, new_bytes, true),
        None => note_mapped(start, bytes, true),
    }
    moved
}

/// Gives the pages back to the system, and keeps their addresses.
///
/// # Safety
/// These are whole pages of ours, whose contents nothing needs.
pub unsafe fn forget(start: *mut u8, bytes: usize) {
    // SAFETY: the caller vouches for the pages.
    let _ = unsafe { mm::madvise(start.cast(), bytes, Advice::LinuxDontNeed) };
}

/// Makes any access a fault. Gives whether the system agreed.
///
/// # Safety
/// These are whole pages of ours, which hold nothing.
pub unsafe fn forbid(start: *mut u8, bytes: usize) -> bool {
    // SAFETY: the caller vouches for the pages.
    unsafe { mm::mprotect(start.cast(), bytes, MprotectFlags::empty()) }.is_ok()
}

/// Asks for these pages now, which is cheaper than a fault for each.
pub fn populate(start: *mut u8, bytes: usize) {
    // SAFETY: the advice changes no contents.
    let _ = unsafe { mm::madvise(start.cast(), bytes, Advice::LinuxPopulateWrite) };
}

/// Has a mapping, or whole pages of one, use huge pages, unless they have proved dear. To find that
/// out, it asks at once for the first that lies beyond the `used` bytes.
///
/// They spare the TLB, and a new one usually costs a tenth of as many small pages. But where a
/// virtual machine has given its free memory back to its host, it costs five times as much.
pub fn prefer_huge_pages(start: *mut u8, bytes: usize, used: usize) {
    /// More than the small pages would take.
    const DEAR_NANOSECONDS: i64 = 1_500_000;
    static ARE_DEAR: AtomicBool = AtomicBool::new(false);

    let first = (start.addr() + used).next_multiple_of(HUGE_PAGE_BYTES) - start.addr();
    if first + HUGE_PAGE_BYTES > bytes || ARE_DEAR.load(Relaxed) {
        return;
    }
    // SAFETY: the advice only changes how the addresses are backed.
    let advise = |advice| unsafe { mm::madvise(start.cast(), bytes, advice) }.is_ok();
    if !advise(Advice::LinuxHugepage) {
        return;
    }
    let before = process::nanoseconds(Clock::Monotonic);
    populate(start.wrapping_add(first), HUGE_PAGE_BYTES);
    if process::nanoseconds(Clock::Monotonic) - before > DEAR_NANOSECONDS {
        ARE_DEAR.store(true, Relaxed);
        advise(Advice::LinuxNoHugepage);
    }
}
