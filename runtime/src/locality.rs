//! Puts a long run of freed cells back in the order of their addresses.
//!
//! A free list gives cells out in the reverse of the order in which they were freed. After a large structure has been
//! shuffled, as by a sort, all that is built from its cells would be scattered too, and miss the cache at every step.
//! So such a list is set aside, and sorted only if its cells are wanted again.

use core::ptr::null_mut;

use wyec_abi::SMALL_WORDS;

use crate::global::Global;

/// The shortest run that is worth sorting. Fewer cells stay in the cache in any order.
pub const LONG_RUN: usize = 8 << 10;

/// What made the run has left other free cells as scattered, so up to this many times its length is sorted.
const REACH: usize = 4;
const SAMPLES: usize = 64;
const NEAR_BYTES: usize = 4 << 10;
const DIGIT_BITS: u32 = 8;
/// The lowest bits of the three digits of an address by which cells are sorted: 512 MiB down to 32 bytes.
const SHIFTS: [u32; 3] = [21, 13, 5];

/// For each size, a free list that has been set aside, or null, and the length of the run with which it starts.
static SET_ASIDE: [Global<(*mut u64, usize)>; SMALL_WORDS + 1] =
    [const { Global::new((null_mut(), 0)) }; SMALL_WORDS + 1];

/// # Safety
/// The cell is free, so its first word links to the next.
unsafe fn next(cell: *mut u64) -> *mut *mut u64 {
    cell.cast()
}

/// Takes a free list of cells of `words`. Gives it back, unless its first `count` cells are scattered.
///
/// # Safety
/// The list has at least `count` cells, and that is at least [`LONG_RUN`].
#[cold]
#[inline(never)]
pub unsafe fn set_aside_if_scattered(first: *mut u64, count: usize, words: usize) -> *mut u64 {
    // SAFETY: the samples are among the first `count` cells.
    unsafe {
        let (mut cell, mut jumps) = (first, 0);
        for _ in 0..SAMPLES {
            jumps += usize::from((cell as usize).abs_diff(*next(cell) as usize) > NEAR_BYTES);
            cell = *next(cell);
        }
        match SET_ASIDE.get(words) {
            Some(place) if jumps >= SAMPLES / 2 && place.get().0.is_null() => place.replace((first, count)).0,
            _ => first,
        }
    }
}

/// The free list of cells of `words` that was set aside, if any, now sorted.
pub fn take_sorted(words: usize) -> Option<*mut u64> {
    let (first, count) = SET_ASIDE.get(words)?.replace((null_mut(), 0));
    // SAFETY: nothing has touched the list, which has a long run and ends in null.
    (!first.is_null()).then(|| unsafe { sort(first, REACH * count, &SHIFTS, None) })
}

/// A radix sort from the highest digit. The sorted cells go before `rest`, or else before those that followed them.
///
/// # Safety
/// The list has `count` cells, or ends in null sooner, having more than 8. It is not empty.
unsafe fn sort(mut cell: *mut u64, count: usize, shifts: &[u32], rest: Option<*mut u64>) -> *mut u64 {
    // SAFETY: each of the `count` cells is moved to one bucket, and each bucket is walked only as far as its count.
    unsafe {
        let Some((shift, lower)) = shifts.split_first().filter(|_| count > 8) else {
            let last = (1..count).fold(cell, |cell, _| *next(cell));
            *next(last) = rest.unwrap_or(*next(last));
            return cell;
        };
        let mut buckets: [(*mut u64, usize); 1 << DIGIT_BITS] = [(null_mut(), 0); 1 << DIGIT_BITS];
        for _ in 0..count {
            if cell.is_null() {
                break;
            }
            let (first, length) = &mut buckets[(cell as usize >> shift) % (1 << DIGIT_BITS)];
            cell = next(cell).replace(core::mem::replace(first, cell));
            *length += 1;
        }
        let filled = buckets.iter().filter(|bucket| bucket.1 > 0);
        filled.rfold(rest.unwrap_or(cell), |rest, &(first, length)| sort(first, length, lower, Some(rest)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scattered_run_is_sorted_and_loses_no_cell() {
        const CELLS: usize = 10_007;
        let mut memory = vec![[0u64; 4]; CELLS + 1];
        let start = memory.as_mut_ptr();
        // SAFETY: every cell is within the vector, and the last links to null.
        let order: Vec<usize> = unsafe {
            let cell = |index: usize| start.add(if index < CELLS { index * 4001 % CELLS } else { CELLS }).cast::<u64>();
            (0..CELLS).for_each(|index| *next(cell(index)) = cell(index + 1));
            // No other test has cells of this size.
            assert!(set_aside_if_scattered(cell(0), CELLS, 0).is_null());
            let first = take_sorted(0).unwrap();
            let cells = std::iter::successors(Some(first), |&cell| Some(*next(cell)).filter(|next| !next.is_null()));
            cells.map(|cell| (cell as usize - start as usize) / 32).collect()
        };
        assert_eq!(order.iter().collect::<std::collections::BTreeSet<_>>().len(), CELLS + 1);
        assert_eq!(order.last(), Some(&CELLS));
        assert!(order.windows(2).filter(|pair| pair[0] + 1 != pair[1]).count() < 40);
    }
}
