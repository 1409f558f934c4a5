//! Memory for cells.
//!
//! Each size class has a free list, which compiled code pushes and pops inline for small cells. An
//! empty list is refilled from the first of these that has anything:
//!
//! 1. the batches that `sorting` has made of the class's free blocks;
//! 2. the dead cells that wait in `parking`;
//! 3. a run of neighbouring blocks, cut from one of the `regions`.
//!
//! Freed blocks stay in their class. The largest have none: they are `mappings` of their own, and
//! go back to the system.

mod checking;
mod classes;
mod counting;
mod lists;
mod mappings;
mod parking;
mod regions;
mod sorting;
mod working;

use core::cell::Cell;
use core::mem::offset_of;
use core::ptr::null_mut;

use wyec_abi::{HeapHead, SMALL_WORDS, WORD_BYTES};

use self::checking::Quarantine;
pub use self::checking::check_live;
pub use self::classes::rounded;
use self::classes::{CLASSES, Class, MEDIUM_WORDS};
use self::counting::Counts;
pub use self::lists::Block;
use self::mappings::Mappings;
use self::parking::Parked;
use self::regions::Regions;
use self::sorting::{AddressMap, Batches};
use crate::global::Global;
use crate::program;

/// How many allocations lie between two looks at a list's order. It is prime, so that no class is
/// always passed over.
const PATIENCE: isize = 8191;
/// How much a refill cuts. It is little enough to stay in the first-level cache until it is used.
const RUN_WORDS: usize = 1 << 10;
/// How many parked cells are freed in search of a block, for each word that would be cut instead. A
/// dead structure may have none of the right size, so one small string must not free all of it; yet
/// the heap grows by at most an eighth of it.
const FREED_FOR_A_WORD: usize = 4;

/// All the state of the allocator. It starts as zeros, and so takes no room in an executable.
///
/// Its fields are `Cell`s because freeing a parked cell runs compiled code, which comes back here.
#[repr(C)]
pub struct Heap {
    /// This and the lists are the [`HeapHead`].
    patience: Cell<isize>,
    free_lists: [Cell<Block>; CLASSES],
    /// For each class, a chain of batches.
    sorted: [Cell<Block>; CLASSES],
    pub parked: Parked,
    regions: Regions,
    mappings: Mappings,
    address_map: AddressMap,
    quarantine: Quarantine,
    counts: Counts,
}

const _: () = assert!(offset_of!(Heap, patience) == offset_of!(HeapHead, patience));
const _: () = assert!(offset_of!(Heap, free_lists) == offset_of!(HeapHead, free_lists));

#[unsafe(export_name = "wyec_heap")]
static HEAP: Global<Heap> = Global(Heap::new());

/// The only way to the heap, apart from compiled code's.
#[inline]
pub fn current() -> &'static Heap {
    &HEAP
}

impl Heap {
    const fn new() -> Heap {
        Heap {
            patience: Cell::new(0),
            free_lists: [const { Cell::new(null_mut()) }; CLASSES],
            sorted: [const { Cell::new(null_mut()) }; CLASSES],
            parked: Parked::new(),
            regions: Regions::new(),
            mappings: Mappings::new(),
            address_map: AddressMap::new(),
            quarantine: Quarantine::new(),
            counts: Counts::new(),
        }
    }

    /// Gives a block of one word or more.
    #[inline]
    pub fn allocate(&self, words: usize) -> Block {
        if words > MEDIUM_WORDS {
            return self.allocate_large(words);
        }
        let class = Class::of(words);
        let list = &self.free_lists[class.index];
        self.patience.update(|left| left - 1);
        let block = if self.patience.get() == 0 || list.get().is_null() {
            self.refill(class.words)
        } else {
            list.get()
        };
        // SAFETY: the block is on a free list.
        list.set(unsafe { lists::next(block) });
        block
    }

    #[inline(never)]
    fn allocate_large(&self, words: usize) -> Block {
        self.parked.free_all();
        self.counts.allocations.update(|count| count + 1);
        self.counts.blocks.update(|count| count + 1);
        self.mappings.take(words.saturating_mul(WORD_BYTES))
    }

    /// # Safety
    /// The block came from `allocate(words)`, and nothing uses it again.
    #[inline]
    pub unsafe fn free(&self, block: Block, words: usize) {
        // SAFETY: the caller gives up the block, and the quarantine each that it lets go.
        unsafe {
            if program::wyec_checks_heap {
                let release = |oldest, words| self.recycle(oldest, words);
                self.quarantine.hold(block, words, release);
            } else {
                self.recycle(block, words);
            }
        }
    }

    /// # Safety
    /// As for [`Heap::free`].
    #[inline]
    unsafe fn recycle(&self, block: Block, words: usize) {
        // SAFETY: the block is ours to unmap or to link, and every class is within the table.
        unsafe {
            if words > MEDIUM_WORDS {
                self.counts.blocks.update(|count| count - 1);
                self.mappings.give_back(block, words * WORD_BYTES);
            } else {
                let list = self.free_lists.get_unchecked(Class::of(words).index);
                lists::set_next(block, list.replace(block));
            }
        }
    }

    /// Moves the first `used` words of a block to a larger one, and frees it.
    ///
    /// # Safety
    /// As for [`Heap::free`], and `used <= words <= new_words`.
    pub unsafe fn grow(&self, block: Block, used: usize, words: usize, new_words: usize) -> Block {
        if words > MEDIUM_WORDS && !program::wyec_checks_heap {
            self.parked.free_all();
            self.counts.allocations.update(|count| count + 1);
            let new_bytes = new_words * WORD_BYTES;
            // SAFETY: a block of that size is a mapping, which is ours to move.
            return unsafe { self.mappings.resize(block, words * WORD_BYTES, new_bytes) };
        }
        let larger = self.allocate(new_words);
        // SAFETY: both blocks hold `used` words, and the caller gives up the old one.
        unsafe {
            larger.copy_from_nonoverlapping(block, used);
            self.free(block, words);
        }
        larger
    }

    /// Gives a free list for blocks of `words` that is not empty, in place of their own. It is
    /// called when that is empty, or the patience has run out.
    #[cold]
    #[inline(never)]
    pub fn refill(&self, words: usize) -> Block {
        let class = Class::of(words);
        let list = &self.free_lists[class.index];
        if self.patience.get() <= 0 {
            self.renew_patience();
            // SAFETY: it is a free list.
            if (2..=SMALL_WORDS).contains(&words) && unsafe { sorting::is_scattered(list.get()) } {
                self.sort(class);
            }
        }
        if !list.get().is_null() {
            return list.get();
        }

        let sorted = &self.sorted[class.index];
        if !sorted.get().is_null() {
            // SAFETY: it is a chain of batches.
            return sorted.replace(unsafe { lists::next_batch(sorted.get()) });
        }

        let rounds = words.max(RUN_WORDS) * FREED_FOR_A_WORD / parking::FREED_AT_ONCE;
        for _ in 0..rounds {
            if !self.parked.free_some() {
                break;
            }
            if !list.get().is_null() {
                return list.get();
            }
        }
        self.cut_run(class)
    }

    /// The count of allocations runs ahead by the patience that is left. The first allocation of
    /// all finds none, and leaves -1.
    fn renew_patience(&self) {
        let granted = (PATIENCE - self.patience.replace(PATIENCE)) as usize;
        self.counts.allocations.update(|count| count + granted);
    }

    /// Moves the free cells of a small class to its sorted batches, and those that are parked too,
    /// which would be as scattered.
    fn sort(&self, class: Class) {
        let Some(mut sorter) = self.address_map.sorter(self.regions.bounds()) else {
            return;
        };
        loop {
            // SAFETY: the list's cells come from regions.
            unsafe { sorter.add(self.free_lists[class.index].replace(null_mut())) };
            if !self.parked.free_some() {
                break;
            }
        }
        let sorted = &self.sorted[class.index];
        // SAFETY: all the cells are free and of one class, which has two words or more. The old
        // chain is replaced.
        unsafe {
            let later = sorter.add_nearby_batches(sorted.get());
            let mut batches = Batches::new();
            sorter.drain(|cell| batches.push(cell));
            sorted.set(batches.followed_by(later));
        }
    }

    fn cut_run(&self, class: Class) -> Block {
        let blocks = RUN_WORDS.checked_div(class.words).unwrap_or(0).max(1);
        self.counts.blocks.update(|count| count + blocks);
        let first = self.regions.cut(blocks * class.words, &self.mappings);
        // SAFETY: the run has room for its blocks, and nothing else has been given it.
        unsafe { lists::link_run(first, blocks, class.words) };
        first
    }
}
