//! Memory for cells.
//!
//! Each size class has a free list, which compiled code pushes and pops inline for small cells. An
//! empty list is refilled from the first of these that has anything:
//!
//! 1. the batches that `sorting` has made of the class's free blocks;
//! 2. the dead cells that wait in `parking`;
//! 3. a run of neighbouring blocks, cut from one of the `spans` that belong to no class;
//! 4. what other threads have given to the `pool`, if there are any;
//! 5. a run from a span again, after `reclaiming` has made spans of the other classes' free blocks;
//! 6. a run that is cut from new memory, in one of the `regions`.
//!
//! Large blocks are `mappings` of their own.

mod checking;
mod classes;
mod counting;
mod lists;
mod mappings;
mod parking;
mod pool;
mod reclaiming;
mod regions;
mod sorting;
mod spans;
#[cfg(test)]
mod tests;
mod working;

use core::cell::Cell;
use core::mem::offset_of;
use core::ptr::null_mut;

use wyec_abi::{HEAP_OFFSET, HeapHead, SMALL_WORDS};

use self::checking::Quarantine;
pub use self::checking::check_live;
pub use self::classes::rounded;
use self::classes::{CLASSES, Class, MEDIUM_WORDS};
use self::counting::Counts;
pub use self::lists::Block;
use self::mappings::Mappings;
use self::parking::Parked;
use self::pool::Membership;
pub use self::pool::Pool;
use self::reclaiming::Pace;
use self::regions::Regions;
use self::sorting::{AddressMap, Batches, Sorter};
use self::spans::{RUN_WORDS, Span, Spans};
use crate::global::Global;
use crate::platform::threads;
use crate::thread::THREADED;
use crate::{failure, program};

/// How many allocations lie between two looks at a list's order. It is prime, so that no class is
/// always passed over.
const PATIENCE: isize = 8191;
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
    spans: Spans,
    pace: Pace,
    regions: Regions,
    mappings: Mappings,
    address_map: AddressMap,
    quarantine: Quarantine,
    counts: Counts,
    membership: Membership,
}

const _: () = assert!(offset_of!(Heap, patience) == offset_of!(HeapHead, patience));
const _: () = assert!(offset_of!(Heap, free_lists) == offset_of!(HeapHead, free_lists));

/// That of the plain flavour.
#[cfg_attr(not(feature = "threads"), unsafe(export_name = "wyec_heap"))]
static HEAP: Global<Heap> = Global(Heap::new());

/// The only way to the calling thread's heap, apart from compiled code's.
#[inline]
pub fn current() -> &'static Heap {
    if THREADED {
        // SAFETY: a thread's state has its heap there.
        unsafe { &*threads::state().add(HEAP_OFFSET).cast() }
    } else {
        &HEAP
    }
}

impl Heap {
    const fn new() -> Heap {
        Heap {
            patience: Cell::new(0),
            free_lists: [const { Cell::new(null_mut()) }; CLASSES],
            sorted: [const { Cell::new(null_mut()) }; CLASSES],
            parked: Parked::new(),
            spans: Spans::new(),
            pace: Pace::new(),
            regions: Regions::new(),
            mappings: Mappings::new(),
            address_map: AddressMap::new(),
            quarantine: Quarantine::new(),
            counts: Counts::new(),
            membership: Membership::new(),
        }
    }

    /// What it has mapped, and never used.
    pub fn untouched_bytes(&self) -> usize {
        self.regions.uncut_bytes()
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
        self.counts.blocks.update(|count| count.wrapping_add(1));
        if let Some(spare) = self.mappings.take_spare(words) {
            return spare;
        }
        self.exchange(words, &|| self.mappings.map(words))
    }

    /// Has `ask` take so many words from the system for a large block, which gets as many back from
    /// the spans if they have them.
    #[inline(never)]
    fn exchange(&self, words: usize, ask: &dyn Fn() -> Option<Block>) -> Block {
        self.pace.demand.update(|demand| demand + words);
        if self.pace.is_due() {
            self.reclaim();
        }
        self.release_spans(words);
        if let Some(block) = ask() {
            return block;
        }
        self.reclaim();
        self.release_spans(usize::MAX);
        self.mappings.keep_at_most(0);
        ask().unwrap_or_else(|| failure::out_of_memory())
    }

    fn release_spans(&self, words: usize) {
        let released = self.spans.release(words);
        self.pace.heap.update(|heap| heap.saturating_sub(released));
        if let Some(pool) = self.pool() {
            pool.note_released(released);
            pool.release_spans(words.saturating_sub(released));
        }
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
                self.counts.blocks.update(|count| count.wrapping_sub(1));
                self.mappings.give_back(block, words);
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
        let larger = if words > MEDIUM_WORDS && !program::wyec_checks_heap {
            self.parked.free_all();
            self.counts.allocations.update(|count| count + 1);
            if rounded(words) == rounded(new_words) {
                return block;
            }
            // A copy to pages that are there costs less than new pages for the rest.
            let Some(spare) = self.mappings.take_spare(new_words) else {
                // SAFETY: the block is large, and is ours to move.
                let resize = || unsafe { self.mappings.resize(block, words, new_words) };
                return self.exchange(new_words - words, &resize);
            };
            self.counts.blocks.update(|count| count.wrapping_add(1));
            spare
        } else {
            self.allocate(new_words)
        };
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
            self.pace
                .reused
                .update(|words| words + 2 * PATIENCE as usize);
            self.answer_another();
            if (2..=SMALL_WORDS).contains(&words) && self.is_scattered(class) {
                self.sort(class);
            }
        }
        if let Some(list) = self.free_blocks(class) {
            return list;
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
        self.replenish(class)
    }

    fn is_scattered(&self, class: Class) -> bool {
        // The cells of forks stir a list even while the heap grows.
        let most_far = if THREADED || self.pace.reused.get() >= self.pace.heap.get() {
            sorting::MOST_FAR_WHEN_STEADY
        } else {
            sorting::MOST_FAR_WHILE_GROWING
        };
        // SAFETY: it is a free list.
        unsafe { sorting::is_scattered(self.free_lists[class.index].get(), most_far) }
    }

    /// The class's own list or, if that is empty, its next batch.
    fn free_blocks(&self, class: Class) -> Option<Block> {
        let list = self.free_lists[class.index].get();
        if !list.is_null() {
            return Some(list);
        }
        let sorted = &self.sorted[class.index];
        if sorted.get().is_null() {
            return None;
        }
        // SAFETY: it is a chain of batches.
        Some(sorted.replace(unsafe { lists::next_batch(sorted.get()) }))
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
        let Some(mut sorter) = self.sorter() else {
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

    fn sorter(&self) -> Option<Sorter> {
        let bounds = match self.pool() {
            Some(pool) => pool.bounds(),
            None => self.regions.bounds(),
        };
        self.address_map.sorter(bounds)
    }

    /// Gives a free list for a class that has no free block.
    fn replenish(&self, class: Class) -> Block {
        if let Some(span) = self.spans.take(class) {
            return self.cut_run(span, class);
        }
        if let Some(list) = self.take_pooled(class) {
            return list;
        }
        if !self.pace.is_due()
            && let Some(span) = self.new_span(class)
        {
            return self.cut_run(span, class);
        }
        // It is time to reclaim, or the system has refused. That frees the parked cells too, of
        // which some may be of this class.
        self.reclaim();
        if let Some(list) = self.free_blocks(class) {
            return list;
        }
        let span = self.spans.take(class).or_else(|| self.new_span(class));
        self.cut_run(span.unwrap_or_else(|| failure::out_of_memory()), class)
    }

    /// New memory for one run. None if the system refuses.
    #[inline(never)]
    fn new_span(&self, class: Class) -> Option<Span> {
        let words = spans::run_words(class);
        self.mappings.make_way(words);
        let start = self.regions.cut(words).or_else(|| {
            self.mappings.keep_at_most(0);
            self.regions.cut(words)
        })?;
        self.pace.heap.update(|heap| heap + words);
        self.pace.reused.set(0);
        self.note_growth(words);
        Some(Span { start, words })
    }

    #[inline(never)]
    fn cut_run(&self, span: Span, class: Class) -> Block {
        // SAFETY: the span has just been taken for this class.
        let (list, blocks) = unsafe { self.spans.cut_run(span, class) };
        self.counts
            .blocks
            .update(|count| count.wrapping_add(blocks));
        let words = blocks * class.words;
        self.pace.demand.update(|demand| demand + words);
        list
    }
}
