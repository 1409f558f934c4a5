//! Counts, and the end of a cell's life.
//!
//! A drop frees only a few cells at once, and *parks* the rest of a dead structure. That is freed
//! when the allocator would otherwise take new memory, so cells are touched just before they serve
//! again, and not at all if the program ends first. Parked cells form a list that is threaded
//! through their counts, so no structure needs stack or memory to free.

use core::ptr::null_mut;

use wyec_abi::{
    ARRAY_SHAPE, FIRST_ADDRESS, FUEL, ONE_COUNT, SHAPE_BITS, SHAPE_MASK, SHARED, STRING_SHAPE,
};

use crate::global::Global;
use crate::{allocator, array, checking, program, string};

/// How many parked cells are freed in one go. `wyec_destroy` may recurse as deep.
pub const BATCH: u64 = 256;

static PARKED: Global<*mut u64> = Global::new(null_mut());

/// Adds a count. Compiled code calls this and [`wyec_drop`] under `--check-heap`, and where it is
/// too large to inline them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_dup(reference: *mut u64) {
    // SAFETY: a reference that is not an immediate is the address of a header.
    unsafe {
        if is_live_cell(reference) {
            *reference += ONE_COUNT;
        }
    }
}

/// Takes a reference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_drop(reference: *mut u64) {
    // SAFETY: a reference that is not an immediate is the address of a header, and a count of one
    // is the caller's own.
    unsafe {
        match is_live_cell(reference) {
            false => {}
            true if *reference >= SHARED => *reference -= ONE_COUNT,
            true if program::wyec_checks_heap => {
                wyec_destroy_any(reference);
                core::iter::from_fn(unpark).for_each(|cell| wyec_destroy_any(cell));
            }
            true => _ = program::wyec_destroy(reference, FUEL),
        }
    }
}

/// # Safety
/// The reference is live, or was freed lately under `--check-heap`.
unsafe fn is_live_cell(reference: *mut u64) -> bool {
    let is_cell = reference as u64 >= FIRST_ADDRESS;
    if is_cell && program::wyec_checks_heap {
        // SAFETY: it is not an immediate.
        unsafe { checking::wyec_check_live(reference) };
    }
    is_cell
}

/// Takes the last reference to a cell, and leaves it to be freed later.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_park(cell: *mut u64) {
    // SAFETY: the count of a dead cell is free for other use, and is as wide as an address.
    unsafe { *cell = (PARKED.replace(cell) as u64) << SHAPE_BITS | *cell & SHAPE_MASK };
}

fn unpark() -> Option<*mut u64> {
    let cell = Some(PARKED.get()).filter(|cell| !cell.is_null())?;
    // SAFETY: a parked cell's header links to the next.
    PARKED.set(unsafe { *cell >> SHAPE_BITS } as *mut u64);
    Some(cell)
}

/// Gives whether there were any.
pub fn free_some_parked() -> bool {
    let mut fuel = BATCH;
    while let Some(cell) = (fuel > 0).then(unpark).flatten() {
        // SAFETY: a parked cell is dead, and has just left the list.
        fuel = unsafe { program::wyec_destroy(cell, fuel) };
    }
    fuel < BATCH
}

/// After this, every count is that of the live holders.
pub fn free_all_parked() {
    while free_some_parked() {}
}

/// Takes the last reference to a cell of any shape: frees it, and parks what only it held.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_destroy_any(cell: *mut u64) {
    // SAFETY: a dead cell still owns what it refers to, and its size is that of its layout unless
    // it is a string or an array.
    unsafe {
        let let_go = |word: usize| match *cell.add(word).cast::<*mut u64>() {
            child if !is_live_cell(child) => {}
            child if *child >= SHARED => *child -= ONE_COUNT,
            child => wyec_park(child),
        };
        let words = match (*cell & SHAPE_MASK) as u16 {
            STRING_SHAPE => string::block_words(cell),
            ARRAY_SHAPE => {
                array::references(cell.cast()).for_each(let_go);
                array::block_words(cell.cast())
            }
            shape => {
                let layout = program::layout(shape.into());
                ((layout.words - layout.references) as usize..layout.words as usize)
                    .for_each(let_go);
                layout.words as usize
            }
        };
        allocator::wyec_free(cell, words);
    }
}
