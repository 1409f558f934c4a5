//! What a task would have added to the counts of cells that it does not own, by their addresses.
//!
//! It is a hash table with linear probing. Its task alone writes it, and the task's descendants may
//! read it meanwhile, with no lock. So an entry never moves, and a table that has been outgrown
//! stays until the task has been joined.
//!
//! It takes nothing from the heap to grow, since a drop may come while a cell that has just been freed is
//! still to be read.

use alloc::boxed::Box;
use core::cell::Cell;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicI64, AtomicPtr, AtomicUsize};

use crate::failure;
use crate::heap::Block;
use crate::platform::memory;

/// The first table has two to this power of slots, and each later one four times as many.
const FIRST_BITS: usize = 8;
const LEVELS: usize = 20;

/// It is empty if its cell is null, and then its difference is zero.
#[derive(Default)]
struct Slot {
    cell: AtomicPtr<u64>,
    difference: AtomicI64,
}

pub struct Differences {
    /// Which table is in use.
    level: AtomicUsize,
    /// How many of its slots are not empty.
    used: Cell<usize>,
    /// A mapping for each later level that has been used, and else null.
    later: [AtomicPtr<Slot>; LEVELS],
    first: Box<[Slot]>,
}

impl Differences {
    pub fn new() -> Differences {
        Differences {
            level: AtomicUsize::new(0),
            used: Cell::new(0),
            later: Default::default(),
            first: empty_slots(slots_at(0)),
        }
    }

    /// Only the writer may ask.
    pub fn is_empty(&self) -> bool {
        self.used.get() == 0
    }

    /// Whether it has outgrown its first table.
    pub fn is_large(&self) -> bool {
        self.level.load(Relaxed) > 0
    }

    /// Makes room for so many more. The entries of another table come in the order of their slots, and
    /// would pile up at the start of one that is still to grow.
    #[inline(never)]
    pub fn reserve(&self, more: usize) {
        let mut level = self.level.load(Relaxed);
        while self.used.get() + more > slots_at(level) / 2 {
            level += 1;
        }
        if level > self.level.load(Relaxed) {
            self.grow_to(level);
        }
    }

    /// For a table that gets no more entries. Thousands of tasks may have ended before the first is
    /// joined.
    pub fn shrink(&mut self) {
        if self.is_large() {
            return;
        }
        let slots = empty_slots((2 * self.used.get()).next_power_of_two().max(2));
        if !self.is_empty() {
            self.copy_to(&slots);
        }
        self.first = slots;
    }

    /// For a reader on another thread, it is what the difference was at some time during the call.
    #[inline]
    pub fn get(&self, cell: Block) -> i64 {
        let slots = self.table(self.level.load(Acquire));
        match find(slots, cell) {
            Ok(index) => slot(slots, index).difference.load(Acquire),
            Err(_) => 0,
        }
    }

    /// Only the writer may ask.
    #[inline(always)]
    pub fn entry(&self, cell: Block) -> Entry<'_> {
        let slots = self.table(self.level.load(Relaxed));
        let (Ok(index) | Err(index)) = find(slots, cell);
        Entry {
            table: self,
            slots,
            index,
            cell,
            difference: slot(slots, index).difference.load(Relaxed),
        }
    }

    #[inline(always)]
    pub fn add(&self, cell: Block, amount: i64) {
        self.entry(cell).add(amount);
    }

    /// Those that are not zero.
    pub fn entries(&self) -> impl Iterator<Item = (Block, i64)> {
        let slots = self.table(self.level.load(Relaxed)).iter();
        slots
            .map(|slot| (slot.cell.load(Relaxed), slot.difference.load(Relaxed)))
            .filter(|&(_, difference)| difference != 0)
    }

    #[inline]
    fn table(&self, level: usize) -> &[Slot] {
        if level == 0 {
            return &self.first;
        }
        // SAFETY: the mapping was made before its level was published, and lasts as long as we do.
        unsafe { core::slice::from_raw_parts(self.later[level].load(Relaxed), slots_at(level)) }
    }

    #[inline]
    fn fill(&self, empty: &Slot, cell: Block, difference: i64) {
        empty.difference.store(difference, Release);
        empty.cell.store(cell, Release);
        self.used.update(|used| used + 1);
    }

    /// Empties the slots at the end of a run that have come to zero, which no search has to pass.
    /// So a dup and a drop that follow one another leave nothing behind.
    #[inline]
    fn tidy(&self, slots: &[Slot], mut index: usize) {
        let is_empty = |index: usize| slot(slots, index).cell.load(Relaxed).is_null();
        if !is_empty(index + 1) {
            return;
        }
        loop {
            slot(slots, index)
                .cell
                .store(core::ptr::null_mut(), Release);
            self.used.update(|used| used - 1);
            index = index.wrapping_sub(1);
            if is_empty(index) || slot(slots, index).difference.load(Relaxed) != 0 {
                return;
            }
        }
    }

    #[cold]
    fn grow_to(&self, level: usize) {
        let mapping = memory::map(bytes_at(level)).unwrap_or_else(|| failure::out_of_memory());
        memory::prefer_huge_pages(mapping, bytes_at(level), 0);
        self.later[level].store(mapping.cast(), Relaxed);
        self.copy_to(self.table(level));
        self.level.store(level, Release);
    }

    /// The slots are empty, and are about to be the table.
    fn copy_to(&self, slots: &[Slot]) {
        self.used.set(0);
        for (cell, difference) in self.entries() {
            if let Err(empty) = find(slots, cell) {
                self.fill(slot(slots, empty), cell, difference);
            }
        }
    }
}

/// A cell's slot, or the empty one that it would take.
pub struct Entry<'a> {
    table: &'a Differences,
    slots: &'a [Slot],
    index: usize,
    cell: Block,
    pub difference: i64,
}

impl Entry<'_> {
    #[inline(always)]
    pub fn add(self, amount: i64) {
        if amount == 0 {
            return;
        }
        let own = slot(self.slots, self.index);
        if own.cell.load(Relaxed).is_null() {
            self.table.fill(own, self.cell, amount);
            if self.table.used.get() > self.slots.len() / 2 {
                self.table.reserve(0);
            }
        } else {
            own.difference.store(self.difference + amount, Release);
            if self.difference + amount == 0 {
                self.table.tidy(self.slots, self.index);
            }
        }
    }
}

impl Drop for Differences {
    fn drop(&mut self) {
        for (level, mapping) in self.later.iter_mut().enumerate() {
            if !mapping.get_mut().is_null() {
                // SAFETY: it is a mapping of that size, and nothing reads it any more.
                unsafe { memory::unmap(mapping.get_mut().cast(), bytes_at(level)) };
            }
        }
    }
}

fn empty_slots(count: usize) -> Box<[Slot]> {
    (0..count).map(|_| Slot::default()).collect()
}

fn slots_at(level: usize) -> usize {
    1 << (FIRST_BITS + 2 * level)
}

fn bytes_at(level: usize) -> usize {
    slots_at(level) * size_of::<Slot>()
}

/// The index goes round the table, whose length is a power of two.
#[inline(always)]
fn slot(slots: &[Slot], index: usize) -> &Slot {
    // SAFETY: no table is empty, so the mask leaves an index below the length.
    unsafe { slots.get_unchecked(index & (slots.len() - 1)) }
}

/// The index of the cell's slot, or else of the empty one that it would take.
#[inline]
fn find(slots: &[Slot], cell: Block) -> Result<usize, usize> {
    /// 2^64 over the golden ratio. The top bits of a product with it depend on all of the address.
    const SCATTER: usize = 0x9e37_79b9_7f4a_7c15;
    let bits = slots.len().trailing_zeros();
    let mut index = cell.addr().wrapping_mul(SCATTER) >> (usize::BITS - bits);
    loop {
        let found = slot(slots, index).cell.load(Acquire);
        if found == cell {
            return Ok(index);
        }
        if found.is_null() {
            return Err(index);
        }
        index += 1;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    fn cell(number: usize) -> Block {
        core::ptr::without_provenance_mut((1 << 20) + 24 * number)
    }

    #[test]
    fn it_agrees_with_a_map_as_it_grows_and_is_tidied() {
        let differences = Differences::new();
        let mut expected: HashMap<Block, i64> = HashMap::new();
        for step in 1..100_000_usize {
            let mixed = step.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 20;
            let cell = cell(mixed % (10 + step / 20));
            let amount = if mixed & 1 << 30 == 0 { 1 } else { -1 };
            differences.add(cell, amount);
            *expected.entry(cell).or_default() += amount;
            assert_eq!(differences.get(cell), expected[&cell]);
        }
        expected.retain(|_, difference| *difference != 0);
        assert_eq!(differences.entries().collect::<HashMap<_, _>>(), expected);
    }

    #[test]
    fn a_dup_and_its_drop_leave_nothing() {
        let differences = Differences::new();
        for number in 0..10_000 {
            differences.add(cell(number), 1);
            differences.add(cell(number), -1);
        }
        assert!(differences.is_empty());
    }
}
