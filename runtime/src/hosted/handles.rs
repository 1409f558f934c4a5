//! The values that the host holds. Only a thread whose turn it is in the shared arena comes here.
//!
//! To the host a handle is a pointer, but it is only a number for a slot of the table. So the value
//! can move, and a handle that has been freed, or is of another type or library, is refused.
//!
//! ```text
//! handle   stamp (32 bits) | index (31 bits) | 1
//! ```

use alloc::vec::Vec;
use core::cell::UnsafeCell;
use core::mem::ManuallyDrop;

use crate::failure;
use crate::global::Global;
use crate::heap::Block;
use crate::values::cell::Reference;

const STAMP_SHIFT: u32 = 32;
const MOST_SLOTS: usize = 1 << (STAMP_SHIFT - 1);

enum Slot {
    /// With the index of the next that is free.
    Free(Option<usize>),
    Taken {
        handle: usize,
        /// The compiler's number for the type.
        kind: i64,
        value: Block,
    },
}

struct Table {
    slots: Vec<Slot>,
    first_free: Option<usize>,
    given: u32,
}

static TABLE: Global<UnsafeCell<Table>> = Global(UnsafeCell::new(Table {
    slots: Vec::new(),
    first_free: None,
    given: 0,
}));

fn with_table<T>(work: impl FnOnce(&mut Table) -> T) -> T {
    // SAFETY: threads take turns, and no work comes back here.
    work(unsafe { &mut *TABLE.get() })
}

/// Nothing from `malloc` has an odd address.
pub fn is_handle(result: usize) -> bool {
    result % 2 == 1
}

fn index_of(handle: usize) -> usize {
    handle / 2 % MOST_SLOTS
}

pub fn add(kind: i64, value: Reference) -> usize {
    let value = ManuallyDrop::new(value).block();
    with_table(|table| {
        let index = table.first_free.unwrap_or(table.slots.len());
        if index == MOST_SLOTS {
            failure::out_of_memory();
        }
        // Each library in a process starts its stamps somewhere else.
        let first_stamp = (TABLE.get().addr() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        table.given = table.given.wrapping_add(1);
        let stamp = table.given.wrapping_add(first_stamp as u32) as usize;
        let handle = stamp << STAMP_SHIFT | index << 1 | 1;
        let slot = Slot::Taken {
            handle,
            kind,
            value,
        };
        match table.slots.get(index) {
            Some(&Slot::Free(next)) => {
                table.first_free = next;
                table.slots[index] = slot;
            }
            _ => table.slots.push(slot),
        }
        handle
    })
}

/// The kind and the value of a handle, if it is one.
fn find(wanted: usize) -> Option<(i64, Block)> {
    with_table(|table| match *table.slots.get(index_of(wanted))? {
        Slot::Taken {
            handle,
            kind,
            value,
        } if handle == wanted => Some((kind, value)),
        Slot::Taken { .. } | Slot::Free(_) => None,
    })
}

/// The error says what the handle is instead.
pub fn get(handle: usize, wanted_kind: i64) -> Result<Reference, &'static [u8]> {
    match find(handle) {
        Some((kind, value)) if kind == wanted_kind => {
            // SAFETY: the table's count stays with the table.
            let held = ManuallyDrop::new(unsafe { Reference::from_block(value) });
            Ok(Reference::clone(&held))
        }
        Some(_) => Err(b"is a handle of another type"),
        None => Err(b"has been freed, or is no handle of this library"),
    }
}

pub fn remove(handle: usize) -> Option<Reference> {
    let (_, value) = find(handle)?;
    with_table(|table| {
        let next = table.first_free.replace(index_of(handle));
        table.slots[index_of(handle)] = Slot::Free(next);
    });
    // SAFETY: the table has given up its count.
    Some(unsafe { Reference::from_block(value) })
}

/// Always in the same order.
pub fn for_each_value(mut visit: impl FnMut(&mut Block)) {
    with_table(|table| {
        for slot in &mut table.slots {
            if let Slot::Taken { value, .. } = slot {
                visit(value);
            }
        }
    });
}
