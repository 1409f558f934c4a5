//! What the compiled program defines for the runtime.

use core::ffi::{CStr, c_char};

pub use wyec_abi::routines::{wyec_destroy, wyec_main};
use wyec_abi::{CopyTally, Layout, Site};

unsafe extern "C" {
    /// Whether the program was built with `--check-heap`.
    pub safe static wyec_checks_heap: bool;
    /// Null, unless the program was built with `--report-copies`. In the threaded flavour each
    /// thread has its own.
    pub static mut wyec_blamed: *mut CopyTally;
    /// The size of a thread's spill area. Only code for the threaded flavour defines it.
    pub safe static wyec_spill_words: usize;
    static wyec_layouts: [Layout; 0];
    static wyec_file_names: [c_char; 0];
}

/// # Safety
/// `shape` comes from the header of a cell.
#[inline]
pub unsafe fn layout(shape: usize) -> Layout {
    // SAFETY: the table has an entry for every shape that the program gives a cell.
    unsafe { *(&raw const wyec_layouts).cast::<Layout>().add(shape) }
}

pub fn file_name(site: Site) -> &'static [u8] {
    // SAFETY: the names follow one another, and each ends in a zero byte. The runtime makes no
    // site, and the table has the file of each that the program gives it.
    unsafe {
        let mut name = CStr::from_ptr((&raw const wyec_file_names).cast());
        for _ in 0..site.file() {
            name = CStr::from_ptr(name.as_ptr().add(name.count_bytes() + 1));
        }
        name.to_bytes()
    }
}

/// In unit tests, a program with no cells and no files stands in for the compiled one.
#[cfg(test)]
mod empty_program {
    #[unsafe(no_mangle)]
    extern "C" fn wyec_destroy(_: *mut u64, _: usize) -> usize {
        unreachable!()
    }
    #[unsafe(no_mangle)]
    static wyec_checks_heap: bool = false;
    #[unsafe(no_mangle)]
    static mut wyec_blamed: *mut wyec_abi::CopyTally = core::ptr::null_mut();
    #[unsafe(no_mangle)]
    static wyec_spill_words: usize = 0;
    #[unsafe(no_mangle)]
    static wyec_layouts: [wyec_abi::Layout; 0] = [];
    #[unsafe(no_mangle)]
    static wyec_file_names: [u8; 1] = [0];
}
