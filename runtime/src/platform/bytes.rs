//! The C functions on bytes that LLVM expects every program to have.
//!
//! They work 16 bytes at a time and cover a remainder with an overlapping access, since most
//! strings are short. In unit tests they keep their Rust names, and libc's stay in charge.

use core::arch::asm;
use core::slice;

use wyec_abi::padded_word;

/// Hides a loop's index from LLVM, which would otherwise turn the loop into a call to the function
/// that it is in.
#[inline(always)]
fn opaque(mut index: usize) -> usize {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(reg) index, options(pure, nomem, nostack, preserves_flags)) };
    index
}

/// # Safety
/// Both ranges have `length` bytes, which is from one to two times the size of `T`.
#[inline(always)]
unsafe fn move_both_ends<T>(target: *mut u8, source: *const u8, length: usize) {
    let last = length - size_of::<T>();
    // SAFETY: both accesses lie within the ranges, and both reads come before either write.
    unsafe {
        let front = source.cast::<T>().read_unaligned();
        let back = source.add(last).cast::<T>().read_unaligned();
        target.cast::<T>().write_unaligned(front);
        target.add(last).cast::<T>().write_unaligned(back);
    }
}

/// Copies a few bytes with no call.
///
/// # Safety
/// The target has room for them, and does not overlap them.
#[inline(always)]
pub unsafe fn copy(target: *mut u8, bytes: &[u8]) {
    let source = bytes.as_ptr();
    // SAFETY: the caller vouches for the target, and each arm has the lengths that it asks for.
    unsafe {
        match bytes.len() {
            1 => *target = *source,
            length @ 2..4 => move_both_ends::<u16>(target, source, length),
            length @ 4..8 => move_both_ends::<u32>(target, source, length),
            length @ 8..=16 => move_both_ends::<u64>(target, source, length),
            length => target.copy_from_nonoverlapping(source, length),
        }
    }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memmove(target: *mut u8, source: *const u8, length: usize) -> *mut u8 {
    type Chunk = [u128; 2];
    const CHUNK: usize = size_of::<Chunk>();
    // SAFETY: the caller gives two ranges of `length` bytes. The loops run away from the overlap,
    // and the chunk that they end on is read before they start.
    unsafe {
        let read = |at: usize| source.add(at).cast::<Chunk>().read_unaligned();
        let write = |at: usize, chunk: Chunk| target.add(at).cast::<Chunk>().write_unaligned(chunk);
        match length {
            0 => {}
            1 => *target = *source,
            2..4 => move_both_ends::<u16>(target, source, length),
            4..8 => move_both_ends::<u32>(target, source, length),
            8..16 => move_both_ends::<u64>(target, source, length),
            16..CHUNK => move_both_ends::<u128>(target, source, length),
            _ if (target as usize).wrapping_sub(source as usize) >= length => {
                let last = read(length - CHUNK);
                let mut at = 0;
                while at < length - CHUNK {
                    write(at, read(at));
                    at = opaque(at + CHUNK);
                }
                write(length - CHUNK, last);
            }
            _ => {
                let first = read(0);
                let mut end = length;
                while end > CHUNK {
                    end = opaque(end - CHUNK);
                    write(end, read(end));
                }
                write(0, first);
            }
        }
    }
    target
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memcpy(target: *mut u8, source: *const u8, length: usize) -> *mut u8 {
    // SAFETY: this contract is stricter than that one.
    unsafe { memmove(target, source, length) }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memset(target: *mut u8, byte: i32, length: usize) -> *mut u8 {
    let mut at = 0;
    // SAFETY: the caller gives a range of `length` bytes, and each write ends within it.
    unsafe {
        while at + 64 <= length {
            target.add(at).cast::<[u8; 64]>().write([byte as u8; 64]);
            at = opaque(at + 64);
        }
        while at + 16 <= length {
            target.add(at).cast::<[u8; 16]>().write([byte as u8; 16]);
            at = opaque(at + 16);
        }
        while at < length {
            *target.add(at) = byte as u8;
            at = opaque(at + 1);
        }
    }
    target
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    type Chunk = [u128; 2];
    const CHUNK: usize = size_of::<Chunk>();
    // SAFETY: the caller gives two ranges of `length` bytes, and each read ends within them.
    unsafe {
        let is_same_chunk = |at: usize| {
            let [a, b] = left.add(at).cast::<Chunk>().read_unaligned();
            let [c, d] = right.add(at).cast::<Chunk>().read_unaligned();
            (a ^ c) | (b ^ d) == 0
        };
        let words_at =
            |at: usize| [left, right].map(|bytes| bytes.add(at).cast::<u64>().read_unaligned());
        let mut at = 0;
        while at + CHUNK <= length && is_same_chunk(at) {
            at = opaque(at + CHUNK);
        }
        while at + 8 < length && words_at(at)[0] == words_at(at)[1] {
            at = opaque(at + 8);
        }
        let [one, other] = match length.checked_sub(8) {
            Some(last) => words_at(at.min(last)),
            None => [left, right].map(|bytes| padded_word(slice::from_raw_parts(bytes, length), 0)),
        };
        u64::from_be(one).cmp(&u64::from_be(other)) as i32
    }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    // SAFETY: the contracts are the same.
    unsafe { memcmp(left, right, length) }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn strlen(text: *const u8) -> usize {
    let mut length = 0;
    // SAFETY: the caller gives bytes that end in a zero.
    while unsafe { *text.add(length) } != 0 {
        length = opaque(length + 1);
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moves_agree_with_the_standard_library_at_every_overlap() {
        for (length, from, to) in
            (0..100).flat_map(|length| (0..80).map(move |to| (length, 40, to)))
        {
            let mut actual: Vec<u8> = (0..200).collect();
            let mut expected = actual.clone();
            expected.copy_within(from..from + length, to);
            let start = actual.as_mut_ptr();
            // SAFETY: both ranges are within the vector.
            unsafe { memmove(start.add(to), start.add(from), length) };
            assert_eq!(actual, expected);
        }
    }

    #[test]
    fn bytes_are_filled_copied_compared_and_measured() {
        for length in 1..50 {
            let (mut left, mut right) = ([0u8; 50], [0u8; 50]);
            // SAFETY: every range is within the arrays, which end in a zero.
            unsafe {
                memset(left.as_mut_ptr(), 200, length);
                memcpy(right.as_mut_ptr(), left.as_ptr(), length);
                assert_eq!(strlen(right.as_ptr()), length);
                assert_eq!(bcmp(left.as_ptr(), right.as_ptr(), 50), 0);
                right[length - 1] = 1;
                assert!(memcmp(left.as_ptr(), right.as_ptr(), length) > 0);
                assert_eq!(memcmp(left.as_ptr(), right.as_ptr(), length - 1), 0);
                right[length / 3] = 201;
                assert!(memcmp(left.as_ptr(), right.as_ptr(), length) < 0);
            }
        }
    }
}
