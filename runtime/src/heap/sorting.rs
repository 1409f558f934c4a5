//! Puts free cells back in the order of their addresses.
//!
//! A free list holds cells in the order in which they died. After a few rounds of building and
//! freeing that is no order at all, and each step through a new list or tree would miss the cache.
//! So the allocator looks at a list now and then, and has a scattered one sorted here.
//!
//! # An example
//!
//! Take cells of two words, a heap of 24 words, and *zones* of 8 words where real ones have 4096.
//! Five cells have died, and their list runs through the words
//!
//! ```text
//! 20 -> 2 -> 16 -> 6 -> 0
//! ```
//!
//! One walk along it sets a bit for each in a map that has one for every word of the heap, and
//! marks the zone. No two addresses are ever compared.
//!
//! ```text
//! words   0......7  8.....15  16....23
//! bits    10100010  00000000  10001000
//! zones   marked              marked
//! ```
//!
//! The bits of the marked zones are then read back from low to high, and cleared. Each zone's cells
//! become a *batch*, and the batches a chain:
//!
//! ```text
//! 0 -> 2 -> 6
//! |
//! 16 -> 20
//! ```
//!
//! The allocator gives compiled code one batch at a time as its free list. Cells that die meanwhile
//! go in front of that batch alone, so the next sort walks only them, and not all that are free.
//!
//! Suppose that 0, 2 and 6 have been used when 18 and 4 die and are sorted. By themselves they
//! would come out as 4, 18, and then the old batch 16, 20: two passes over the same lines of the
//! cache. So some of the old batches go into the map too, which gives 4 and then 16, 18, 20.

use core::cell::Cell;
use core::ops::Range;
use core::ptr::null_mut;

use wyec_abi::WORD_BYTES;

use super::lists::{self, Block};
use crate::platform::memory;

/// A list is scattered if, of its first cells, too many are near none of the few before them.
/// The processor follows that many streams of addresses at once, and fetches that far ahead.
const SAMPLE_CELLS: usize = 64;
/// How many are too many: in a heap that grows, and in one whose cells are used again and again,
/// where a list could stay just short of half scattered for ever. With 12 for both, `nqueens` took
/// 1.37 times as long; with 32 for both, `binarytrees` at depth 17 took 2.7 times as long.
pub const MOST_FAR_WHILE_GROWING: usize = SAMPLE_CELLS / 2;
pub const MOST_FAR_WHEN_STEADY: usize = 12;
const STREAMS: usize = 8;
const NEAR_BYTES: usize = 256;

/// A sort handles at most about this many cells for each that is newly freed.
const REACH: usize = 4;

const WORD_BITS: usize = u64::BITS as usize;
/// The words of the map for one zone, and the bytes of the heap that they stand for.
const ZONE_MAP_WORDS: usize = 64;
const ZONE_BYTES: usize = ZONE_MAP_WORDS * WORD_BITS * WORD_BYTES;

/// # Safety
/// It is a free list.
pub unsafe fn is_scattered(list: Block, most_far: usize) -> bool {
    let mut recent = [0; STREAMS];
    let mut seen = 0;
    let mut far = 0;
    // SAFETY: the caller vouches for the list.
    for cell in unsafe { lists::blocks(list) }.take(SAMPLE_CELLS) {
        let is_far = |&earlier: &usize| cell.addr().abs_diff(earlier) > NEAR_BYTES;
        if recent.iter().all(is_far) {
            far += 1;
        }
        recent[seen % STREAMS] = cell.addr();
        seen += 1;
    }
    seen == SAMPLE_CELLS && far > most_far
}

/// The memory of the map: its bits, and then a byte for each zone. It is all zeros between sorts.
pub struct AddressMap {
    start: Cell<*mut u8>,
    /// How many zones it has room for.
    room: Cell<usize>,
}

impl AddressMap {
    pub const fn new() -> AddressMap {
        AddressMap {
            start: Cell::new(null_mut()),
            room: Cell::new(0),
        }
    }

    /// Starts a sort of blocks that lie within `bounds`. None if the system has no memory for the
    /// map. There is one sort at a time, and each ends in [`Sorter::drain`].
    pub fn sorter(&self, bounds: Range<usize>) -> Option<Sorter> {
        let zone_count = bounds.len().div_ceil(ZONE_BYTES);
        if self.room.get() < zone_count {
            self.make_room(2 * zone_count)?;
        }
        let bits = self.start.get().cast::<u64>();
        Some(Sorter {
            low: bounds.start,
            bits,
            marks: bits.wrapping_add(self.room.get() * ZONE_MAP_WORDS).cast(),
            zone_count,
            added: 0,
        })
    }

    fn make_room(&self, zones: usize) -> Option<()> {
        const BYTES_FOR_A_ZONE: usize = ZONE_MAP_WORDS * WORD_BYTES + 1;
        let old_start = self.start.replace(memory::map(zones * BYTES_FOR_A_ZONE)?);
        let old_room = self.room.replace(zones);
        if old_room > 0 {
            // SAFETY: the old map is a mapping of that size, and no sort is using it.
            unsafe { memory::unmap(old_start, old_room * BYTES_FOR_A_ZONE) };
        }
        Some(())
    }
}

/// A sort that is under way.
pub struct Sorter {
    /// The address for which the first bit stands.
    low: usize,
    bits: *mut u64,
    marks: *mut u8,
    zone_count: usize,
    added: usize,
}

impl Sorter {
    /// # Safety
    /// It is a free list, which is given up, of blocks within the bounds.
    #[inline(never)]
    pub unsafe fn add(&mut self, list: Block) {
        // SAFETY: the caller vouches for the list.
        unsafe {
            for block in lists::blocks(list) {
                self.add_block(block);
            }
        }
    }

    /// # Safety
    /// It is within the bounds.
    #[inline]
    pub unsafe fn add_block(&mut self, block: Block) {
        let word = (block.addr() - self.low) / WORD_BYTES;
        // SAFETY: the map has a bit for each word within the bounds, and a mark for each zone.
        unsafe {
            *self.bits.add(word / WORD_BITS) |= 1 << (word % WORD_BITS);
            *self.marks.add(word / WORD_BITS / ZONE_MAP_WORDS) = 1;
        }
        self.added += 1;
    }

    /// Adds the first batches of a chain, as far as that is cheap, and gives the rest.
    ///
    /// # Safety
    /// As for [`Sorter::add`], for each batch.
    pub unsafe fn add_nearby_batches(&mut self, mut chain: Block) -> Block {
        let most = REACH * self.added;
        while !chain.is_null() && self.added < most {
            // SAFETY: the caller vouches for the chain, and adding changes no block.
            unsafe {
                self.add(chain);
                chain = lists::next_batch(chain);
            }
        }
        chain
    }

    /// Gives each block that was added, from low to high, and leaves the map empty.
    pub fn drain(self, mut visit: impl FnMut(Block)) {
        for zone in 0..self.zone_count {
            // SAFETY: the map has a mark for each zone.
            let mark = unsafe { &mut *self.marks.add(zone) };
            // A page of the map that is only read costs no memory.
            if *mark == 0 {
                continue;
            }
            *mark = 0;
            for index in zone * ZONE_MAP_WORDS..(zone + 1) * ZONE_MAP_WORDS {
                // SAFETY: the map has those words for each zone.
                let mut bits = unsafe { self.bits.add(index).replace(0) };
                while bits != 0 {
                    let word = index * WORD_BITS + bits.trailing_zeros() as usize;
                    visit((self.low + word * WORD_BYTES) as Block);
                    bits &= bits - 1;
                }
            }
        }
    }
}

/// A chain of batches that is being built from low addresses to high.
pub struct Batches {
    first: Block,
    /// The start of the last batch, and its last block.
    batch: Block,
    last: Block,
}

impl Batches {
    pub const fn new() -> Batches {
        Batches {
            first: null_mut(),
            batch: null_mut(),
            last: null_mut(),
        }
    }

    /// # Safety
    /// The block is free, is given up, and has two words or more.
    #[inline]
    pub unsafe fn push(&mut self, block: Block) {
        // SAFETY: all the blocks are like this one. No block is in the zone of null.
        unsafe {
            if block.addr() / ZONE_BYTES == self.last.addr() / ZONE_BYTES {
                lists::set_next(self.last, block);
            } else {
                self.end_batch(block);
                self.batch = block;
            }
        }
        self.last = block;
    }

    /// Gives the chain.
    pub fn followed_by(&mut self, later: Block) -> Block {
        self.end_batch(later);
        self.first
    }

    fn end_batch(&mut self, next: Block) {
        if self.batch.is_null() {
            self.first = next;
            return;
        }
        // SAFETY: both were given to `push`.
        unsafe {
            lists::set_next(self.last, null_mut());
            lists::set_next_batch(self.batch, next);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scattered_list_comes_back_whole_and_in_order() {
        const CELLS: usize = 10_007;
        let mut memory = vec![0u64; 3 * CELLS];
        let Range { start, end } = memory.as_mut_ptr_range();
        let cell = |index: usize| start.wrapping_add(3 * index);
        let map = AddressMap::new();
        let mut chain = null_mut();
        // SAFETY: the cells are within the vector, and nothing else uses them.
        unsafe {
            // The even cells die first, and then the odd ones, which are merged with them.
            for parity in [0, 1] {
                let mut list = null_mut();
                for index in (0..CELLS).map(|step| step * 4001 % CELLS) {
                    if index % 2 == parity {
                        lists::set_next(cell(index), list);
                        list = cell(index);
                    }
                }
                assert!(is_scattered(list, MOST_FAR_WHILE_GROWING));

                let mut sorter = map.sorter(start.addr()..end.addr()).unwrap();
                sorter.add(list);
                let later = sorter.add_nearby_batches(chain);
                let mut batches = Batches::new();
                sorter.drain(|block| batches.push(block));
                chain = batches.followed_by(later);
                assert!(!is_scattered(chain, MOST_FAR_WHEN_STEADY));
            }
            let sorted = lists::batches(chain).flat_map(|batch| lists::blocks(batch));
            assert!(sorted.eq((0..CELLS).map(cell)));
        }
    }
}
