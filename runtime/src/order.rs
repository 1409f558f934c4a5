//! Puts free cells back in the order of their addresses.
//!
//! A free list holds cells in the order in which they died. After a few rounds of building and
//! freeing that is no order at all, and each step through a new list or tree would miss the cache.
//! So the allocator looks at a list now and then, and has a scattered one sorted here: each cell
//! sets a bit in a map of the heap, and the bits are read back as *batches*, short free lists that
//! are chained through their second words.

use core::ptr::null_mut;

use wyec_abi::WORD_BYTES;

use crate::global::Global;
use crate::mappings;

/// A list is scattered if, of its first cells, more than half are near none of the few before them.
/// The processor follows that many streams of addresses at once, and fetches that far ahead.
const SAMPLE_CELLS: usize = 64;
const STREAMS: usize = 8;
const NEAR_BYTES: usize = 256;

/// A sort handles at most about this many cells for each that is newly freed.
const REACH: usize = 4;

/// A word of the map has a bit for each of 64 words of the heap. A *zone* of the map has a byte
/// that says if it has any.
const ZONE_WORDS: usize = 64;
const ZONE_BYTES: usize = ZONE_WORDS * 64 * WORD_BYTES;

/// The lowest address of any cell, and one past the highest.
static BOUNDS: Global<(usize, usize)> = Global::new((usize::MAX, 0));
/// The memory of the map, and how many zones it has room for. It is all zeros between sorts.
static MAP: Global<(*mut u64, usize)> = Global::new((null_mut(), 0));

/// Notes that cells will be cut from this memory.
pub fn cover(start: *mut u64, bytes: usize) {
    let (low, high) = BOUNDS.get();
    BOUNDS.set((low.min(start as usize), high.max(start as usize + bytes)));
}

/// # Safety
/// It is a free list.
pub unsafe fn is_scattered(mut cell: *mut u64) -> bool {
    let (mut recent, mut far) = ([0; STREAMS], 0);
    for index in 0..SAMPLE_CELLS {
        if cell.is_null() {
            return false;
        }
        far += usize::from(
            recent
                .iter()
                .all(|earlier| (cell as usize).abs_diff(*earlier) > NEAR_BYTES),
        );
        recent[index % STREAMS] = cell as usize;
        // SAFETY: a free cell's first word links to the next.
        cell = unsafe { *cell.cast() };
    }
    far > SAMPLE_CELLS / 2
}

/// A sort that is under way. There is one at a time.
pub struct Sorter {
    low: usize,
    bits: *mut u64,
    zones: *mut u8,
    zone_count: usize,
    cells: usize,
}

impl Sorter {
    /// None if the system has no memory for the map.
    pub fn new() -> Option<Sorter> {
        let ((low, high), (mut bits, mut room)) = (BOUNDS.get(), MAP.get());
        let zone_count = (high - low).div_ceil(ZONE_BYTES);
        let bytes = |zones: usize| zones * (ZONE_WORDS * WORD_BYTES + 1);
        if room < zone_count {
            let larger = mappings::sparse(bytes(2 * zone_count))?;
            // SAFETY: the old map is a mapping of that size, if there is one, and no sort is using
            // it.
            unsafe { mappings::unmap(bits, bytes(room)) };
            (bits, room) = (larger, 2 * zone_count);
            MAP.set((bits, room));
        }
        Some(Sorter {
            low,
            bits,
            zones: bits.wrapping_add(room * ZONE_WORDS).cast(),
            zone_count,
            cells: 0,
        })
    }

    /// # Safety
    /// It is a free list, which is given up, of covered cells of two words or more.
    pub unsafe fn add(&mut self, mut cell: *mut u64) {
        while !cell.is_null() {
            self.cells += 1;
            let word = (cell as usize - self.low) / WORD_BYTES;
            // SAFETY: the map has a bit for each covered word, and a free cell's first word links
            // to the next.
            unsafe {
                *self.bits.add(word / 64) |= 1 << (word % 64);
                *self.zones.add(word / 64 / ZONE_WORDS) = 1;
                cell = *cell.cast();
            }
        }
    }

    /// Gives a chain of batches, one for each zone. Those of `later` are merged in as far as that
    /// is cheap, since their cells fill the gaps between the new ones, and the rest come after.
    ///
    /// # Safety
    /// It is a chain of batches of the same size of cell, which is given up.
    pub unsafe fn finish(mut self, mut later: *mut u64) -> *mut u64 {
        let most = REACH * self.cells;
        while !later.is_null() && self.cells < most {
            // SAFETY: a batch is a free list, and its second word links to the next.
            unsafe {
                self.add(later);
                later = *later.add(1).cast();
            }
        }
        for zone in (0..self.zone_count).rev() {
            // SAFETY: every index is within the map, and each bit stands for a free cell of two
            // words or more.
            unsafe {
                if self.zones.add(zone).read() == 0 {
                    continue;
                }
                self.zones.add(zone).write(0);
                let mut first: *mut u64 = null_mut();
                let mut link = &raw mut first;
                for index in zone * ZONE_WORDS..(zone + 1) * ZONE_WORDS {
                    let mut bits = self.bits.add(index).replace(0);
                    while bits != 0 {
                        let cell = (self.low
                            + (index * 64 + bits.trailing_zeros() as usize) * WORD_BYTES)
                            as *mut u64;
                        link.write(cell);
                        link = cell.cast();
                        bits &= bits - 1;
                    }
                }
                link.write(null_mut());
                first.add(1).cast::<*mut u64>().write(later);
                later = first;
            }
        }
        later
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scattered_list_comes_back_whole_and_in_order() {
        const CELLS: usize = 10_007;
        let mut heap = vec![0u64; 3 * CELLS];
        let start = heap.as_mut_ptr();
        cover(start, 3 * CELLS * WORD_BYTES);
        let cells: Vec<*mut u64> = (0..CELLS)
            .map(|index| start.wrapping_add(3 * index))
            .collect();
        let list_from = |first: *mut u64, link: usize| {
            // SAFETY: the cells are within the vector.
            let next = move |cell: &*mut u64| {
                Some(unsafe { *cell.add(link) } as *mut u64).filter(|next| !next.is_null())
            };
            std::iter::successors(Some(first), next)
        };
        // The even cells die first, and then the odd ones, which are merged with them.
        let mut batches = null_mut();
        for parity in [0, 1] {
            let dead = (0..CELLS)
                .map(|index| index * 4001 % CELLS)
                .filter(|index| index % 2 == parity);
            // SAFETY: the cells are within the vector, and nothing else uses them.
            unsafe {
                let list = dead.fold(null_mut(), |next, index| {
                    cells[index].write(next as u64);
                    cells[index]
                });
                assert!(is_scattered(list));
                let mut sorter = Sorter::new().unwrap();
                sorter.add(list);
                batches = sorter.finish(batches);
                assert!(!is_scattered(batches));
            }
        }
        assert!(
            list_from(batches, 1)
                .flat_map(|batch| list_from(batch, 0))
                .eq(cells.iter().copied())
        );
    }
}
