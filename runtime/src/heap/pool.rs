//! Moves free memory from the threads that have it to those that need it.
//!
//! A cell goes on the free list of whichever thread frees it. So if a worker makes what the program
//! later drops, the one would take new memory for ever, and the other would pile it up.
//!
//! ```text
//! worker    takes, takes, takes ... that is an eighth of the heap: a new round     takes it back
//! program                           sees the round, and gives all that it has free
//! ```
//!
//! The *pool* is one more [`Heap`], behind a lock, from which a thread takes before it asks the
//! system. Rounds go by what is taken from either, so that the pool is filled before it runs dry,
//! and the heap stops growing. What a thread takes back of its own gift does not count, so
//! threads that each free what they make come to rest, and then share nothing.

use core::cell::Cell;
use core::ops::Range;
use core::ptr::{null, null_mut};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

use wyec_abi::WORD_BYTES;

use super::Heap;
use super::classes::{CLASSES, Class, MEDIUM_WORDS};
use super::lists::{self, Block};
use super::reclaiming::GROWTH_SHARE;
use crate::sync::Lock;
use crate::thread::THREADED;

/// The least demand that starts a round.
const LEAST_ROUND_WORDS: usize = (1 << 20) / WORD_BYTES;
/// A thread takes a long span in pieces of this size, which has room for a block of any class.
const PIECE_WORDS: usize = 2 * MEDIUM_WORDS;

const _: () = assert!(CLASSES <= u128::BITS as usize);

pub struct Pool {
    /// Its `next` starts a list of all the threads' heaps.
    store: Lock<Heap>,
    round: AtomicUsize,
    /// How many gifts there have been.
    gifts: AtomicUsize,
    /// In words: the demand in this round, and all that has been cut from regions.
    demand: AtomicUsize,
    total: AtomicUsize,
    /// The bounds of all the threads' regions. A thread that has been handed a cell has also seen
    /// the bounds of the cell's region.
    low: AtomicUsize,
    high: AtomicUsize,
}

/// A heap's side of its dealings with the pool.
pub struct Membership {
    /// Null unless there may be workers.
    pool: Cell<*const Pool>,
    next: Cell<*const Heap>,
    /// The last round in which it gave, and the last that it started itself.
    answered: Cell<usize>,
    started: Cell<usize>,
    /// How many words of a gift it has not taken back.
    credit: Cell<usize>,
    /// A bit for each class of which the pool had nothing, after so many gifts.
    lacking: Cell<u128>,
    gifts: Cell<usize>,
}

impl Membership {
    pub const fn new() -> Membership {
        Membership {
            pool: Cell::new(null()),
            next: Cell::new(null()),
            answered: Cell::new(0),
            started: Cell::new(0),
            credit: Cell::new(0),
            lacking: Cell::new(0),
            gifts: Cell::new(0),
        }
    }
}

impl Pool {
    pub fn new() -> Pool {
        Pool {
            store: Lock::new(Heap::new()),
            round: AtomicUsize::new(0),
            gifts: AtomicUsize::new(0),
            demand: AtomicUsize::new(0),
            total: AtomicUsize::new(0),
            low: AtomicUsize::new(usize::MAX),
            high: AtomicUsize::new(0),
        }
    }

    pub(super) fn bounds(&self) -> Range<usize> {
        self.low.load(Relaxed)..self.high.load(Relaxed)
    }

    /// Gives `look` the store and each thread's heap. It may read one only if its thread is idle.
    pub(super) fn with_heaps<R>(&self, look: impl FnOnce(Members<'_>) -> R) -> R {
        self.store.with(|store| look(Members(Some(store))))
    }

    /// Gives the system up to so many words of pages.
    pub(super) fn release_spans(&self, words: usize) {
        let released = self.store.with(|store| store.spans.release(words));
        self.note_released(released);
    }

    pub(super) fn note_released(&self, words: usize) {
        self.total.fetch_sub(words, Relaxed);
    }
}

#[derive(Clone)]
pub struct Members<'a>(pub Option<&'a Heap>);

impl<'a> Iterator for Members<'a> {
    type Item = &'a Heap;

    fn next(&mut self) -> Option<&'a Heap> {
        let heap = self.0?;
        // SAFETY: a heap that has joined a pool lasts until the process ends.
        self.0 = unsafe { heap.membership.next.get().as_ref() };
        Some(heap)
    }
}

impl Heap {
    /// It has memory already only in a library.
    pub fn join(&'static self, pool: &'static Pool) {
        self.membership.pool.set(pool);
        pool.store.with(|store| {
            store.membership.pool.set(pool);
            let others = store.membership.next.replace(self);
            self.membership.next.set(others);
        });
        if !self.regions.bounds().is_empty() {
            self.note_growth(self.pace.heap.get());
        }
    }

    #[inline]
    pub(super) fn pool(&self) -> Option<&'static Pool> {
        if !THREADED && !cfg!(test) {
            return None;
        }
        // SAFETY: it is null, or was given to `join`.
        unsafe { self.membership.pool.get().as_ref() }
    }

    /// Gives away what is free, if a round has started since it last did.
    #[inline]
    pub fn answer_round(&self) {
        if let Some(pool) = self.pool()
            && pool.round.load(Relaxed) != self.membership.answered.get()
        {
            self.give_away();
        }
    }

    /// The same, unless it started the round. A program that grows between its forks then keeps its
    /// memory to itself.
    pub(super) fn answer_another(&self) {
        if let Some(pool) = self.pool()
            && pool.round.load(Relaxed) != self.membership.started.get()
        {
            self.answer_round();
        }
    }

    /// Moves all that is free to the pool.
    #[inline(never)]
    pub fn give_away(&self) {
        let Some(pool) = self.pool() else {
            return;
        };
        self.membership.answered.set(pool.round.load(Relaxed));
        // This is most of the work, and needs no lock.
        self.reclaim();
        let in_batches = self.pace.kept.replace(0);
        let words = pool.store.with(|store| {
            for (own, pooled) in self.sorted.iter().zip(&store.sorted) {
                // SAFETY: both are chains of batches of one class, and we give ours up.
                for batch in unsafe { lists::batches(own.replace(null_mut())) } {
                    // SAFETY: as above.
                    unsafe { lists::set_next_batch(batch, pooled.replace(batch)) };
                }
            }
            let in_spans = self.spans.move_to(&store.spans);
            // Neighbours that have come from different threads can be joined only here.
            store.pace.heap.set(pool.total.load(Relaxed));
            store
                .pace
                .demand
                .update(|words| words + in_spans + in_batches);
            if store.pace.has_demand_to_reclaim() {
                store.reclaim();
            }
            pool.gifts.fetch_add(1, Relaxed);
            in_spans + in_batches
        });
        // An empty gift, early in a task, must not cancel the one before it.
        self.membership.credit.update(|credit| credit.max(words));
        self.pace.heap.update(|heap| heap.saturating_sub(words));
    }

    /// A free list for the class, from the pool.
    pub(super) fn take_pooled(&self, class: Class) -> Option<Block> {
        let pool = self.pool()?;
        let Membership { lacking, gifts, .. } = &self.membership;
        let latest = pool.gifts.load(Relaxed);
        if gifts.replace(latest) != latest {
            lacking.set(0);
        }
        if lacking.get() & 1 << class.index != 0 {
            return None;
        }
        let (batch, span) = pool.store.with(|store| match store.free_blocks(class) {
            Some(batch) => (Some(batch), None),
            None => (None, store.spans.take_piece(class, PIECE_WORDS)),
        });
        if let Some(batch) = batch {
            // SAFETY: it is a free list.
            self.note_taken(pool, unsafe { lists::blocks(batch) }.count() * class.words);
            return Some(batch);
        }
        let Some(span) = span else {
            lacking.update(|classes| classes | 1 << class.index);
            return None;
        };
        self.note_taken(pool, span.words);
        Some(self.cut_run(span, class))
    }

    fn note_taken(&self, pool: &Pool, words: usize) {
        self.pace.heap.update(|heap| heap + words);
        let credit = self.membership.credit.get();
        self.membership.credit.set(credit.saturating_sub(words));
        if words > credit {
            self.note_demand(pool, words - credit);
        }
    }

    /// So many words have just been cut from its regions.
    pub(super) fn note_growth(&self, words: usize) {
        let Some(pool) = self.pool() else {
            return;
        };
        let own = self.regions.bounds();
        pool.low.fetch_min(own.start, Relaxed);
        pool.high.fetch_max(own.end, Relaxed);
        pool.total.fetch_add(words, Relaxed);
        self.note_demand(pool, words);
    }

    fn note_demand(&self, pool: &Pool, words: usize) {
        let enough = (pool.total.load(Relaxed) / GROWTH_SHARE).max(LEAST_ROUND_WORDS);
        if pool.demand.fetch_add(words, Relaxed) + words >= enough {
            pool.demand.store(0, Relaxed);
            let round = pool.round.fetch_add(1, Relaxed) + 1;
            self.membership.started.set(round);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_heaps() -> (&'static Pool, [&'static Heap; 2]) {
        let pool: &Pool = Box::leak(Box::new(Pool::new()));
        let heaps: [&Heap; 2] = [(); 2].map(|()| &*Box::leak(Box::new(Heap::new())));
        for heap in heaps {
            heap.join(pool);
        }
        (pool, heaps)
    }

    /// One heap makes some blocks and another frees them, and then both answer, as at a join.
    fn region(maker: &Heap, dropper: &Heap, words: usize, count: usize) {
        let blocks: Vec<Block> = (0..count).map(|_| maker.allocate(words)).collect();
        for block in blocks {
            // SAFETY: nothing uses the block.
            unsafe { dropper.free(block, words) };
        }
        maker.answer_round();
        dropper.answer_round();
    }

    #[test]
    fn memory_that_drifts_comes_back_for_any_size() {
        let (pool, [worker, program]) = two_heaps();
        for round in 0..20_000 {
            region(worker, program, [3, 5, 40, 7][round / 1000 % 4], 200);
        }
        assert!(pool.total.load(Relaxed) <= 3 * LEAST_ROUND_WORDS);
        assert_eq!(program.count_live_cells(), 0);
    }

    #[test]
    fn a_heap_can_join_with_cells_that_another_then_frees() {
        let (pool, [_, dropper]) = two_heaps();
        let latecomer: &Heap = Box::leak(Box::new(Heap::new()));
        let block = latecomer.allocate(3);
        latecomer.join(pool);
        assert!(pool.bounds().contains(&block.addr()));
        // SAFETY: nothing uses the block.
        unsafe { dropper.free(block, 3) };
        dropper.give_away();
    }

    #[test]
    fn heaps_that_free_what_they_make_come_to_rest() {
        let (pool, heaps) = two_heaps();
        let both = || heaps.map(|heap| region(heap, heap, 4, 100_000));
        for _ in 0..10 {
            both();
        }
        let rounds = pool.round.load(Relaxed);
        both();
        both();
        assert_eq!(pool.round.load(Relaxed), rounds);
    }
}
