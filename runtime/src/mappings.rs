//! Memory from the system. The last large block to be freed is kept, since a program that frees one
//! often wants another, and new pages cost far more than old ones.

use core::ptr::null_mut;

use rustix::mm::{self, Advice, MapFlags, MremapFlags, ProtFlags};

use crate::failure;
use crate::global::Global;

const PAGE_BYTES: usize = 4 << 10;
const HUGE_PAGE_BYTES: usize = 2 << 20;
const LARGEST_SPARE_BYTES: usize = 32 << 20;

static SPARE: Global<Option<(*mut u64, usize)>> = Global::new(None);

/// A new mapping with small pages, in place of the spare, if the system grants one.
pub fn fresh(bytes: usize) -> Option<*mut u64> {
    replace_spare(None);
    sparse(bytes)
}

/// Has the system provide the pages of this part of a mapping now, which is cheaper than a fault
/// for each.
pub fn populate(start: *mut u64, bytes: usize) {
    // SAFETY: the advice changes no contents.
    let _ = unsafe { mm::madvise(start.cast(), bytes, Advice::LinuxPopulateWrite) };
}

/// A new mapping of zeros, which costs only the small pages that are touched.
pub fn sparse(bytes: usize) -> Option<*mut u64> {
    // SAFETY: the kernel picks unused addresses.
    let start = unsafe {
        mm::mmap_anonymous(
            null_mut(),
            bytes,
            ProtFlags::READ | ProtFlags::WRITE,
            MapFlags::PRIVATE,
        )
    };
    start.ok().map(<*mut _>::cast)
}

/// # Safety
/// It is a mapping of `bytes`, which nothing uses again, or `bytes` is zero.
pub unsafe fn unmap(start: *mut u64, bytes: usize) {
    // SAFETY: the mapping is ours, and the kernel refuses an empty one.
    let _ = unsafe { mm::munmap(start.cast(), bytes) };
}

pub fn with_huge_pages(start: *mut u64, bytes: usize) -> *mut u64 {
    if bytes > HUGE_PAGE_BYTES {
        // SAFETY: the advice only changes how the addresses are backed.
        let _ = unsafe { mm::madvise(start.cast(), bytes, Advice::LinuxHugepage) };
    }
    start
}

/// A mapping with any contents.
pub fn take(bytes: usize) -> *mut u64 {
    match SPARE.take() {
        // SAFETY: the spare is a mapping of that size, which nothing uses.
        Some((start, old_bytes)) => unsafe { resize(start, old_bytes, bytes) },
        None => with_huge_pages(
            fresh(bytes).unwrap_or_else(|| failure::out_of_memory()),
            bytes,
        ),
    }
}

/// # Safety
/// It is a mapping of `bytes`, and nothing uses its old address again.
pub unsafe fn resize(start: *mut u64, bytes: usize, new_bytes: usize) -> *mut u64 {
    if bytes.div_ceil(PAGE_BYTES) == new_bytes.div_ceil(PAGE_BYTES) {
        return start;
    }
    replace_spare(None);
    // SAFETY: the mapping is ours to move.
    let moved = unsafe { mm::mremap(start.cast(), bytes, new_bytes, MremapFlags::MAYMOVE) };
    with_huge_pages(
        moved.unwrap_or_else(|_| failure::out_of_memory()).cast(),
        new_bytes,
    )
}

/// # Safety
/// It is a mapping of `bytes`, which nothing uses again.
pub unsafe fn give_back(start: *mut u64, bytes: usize) {
    replace_spare(Some((start, bytes)));
    if bytes > LARGEST_SPARE_BYTES {
        replace_spare(None);
    }
}

fn replace_spare(new: Option<(*mut u64, usize)>) {
    if let Some((start, bytes)) = SPARE.replace(new) {
        // SAFETY: the spare is a mapping of that size, which nothing uses.
        unsafe { unmap(start, bytes) };
    }
}
