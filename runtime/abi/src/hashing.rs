//! The hash function, which is the same in the interpreter and on every target.
//!
//! A *state* starts as [`SEED`] and takes in each word and each string of a value. One more word,
//! [`LAST_WORD`], then turns it into the hash:
//!
//! ```text
//! hash (7, "a")  =  word(bytes(word(SEED, 7), "a"), LAST_WORD)
//! ```
//!
//! Each step is the folded multiplication of wyhash and foldhash: the two halves of a product of
//! 128 bits are combined, so that high bits of a key reach low bits of the state. A single step
//! still leaves patterns in keys such as `i << 40`, which the last one breaks up.
//!
//! There is no secret seed, so that a program prints the same on every run. Keys can therefore be
//! made to collide on purpose.

use crate::{WORD_BYTES, padded_word};

/// These four are the first 64 bits after the point in the square roots of 3, 5, 7 and 11.
pub const SEED: u64 = 0xbb67_ae85_84ca_a73b;
pub const MULTIPLIER: u64 = 0x3c6e_f372_fe94_f82b;
pub const LAST_WORD: u64 = 0xa54f_f53a_5f1d_36f1;
const OTHER_LANE: u64 = 0x510e_527f_ade6_82d1;

/// What one multiplication takes in.
const PAIR_BYTES: usize = 16;
pub const SHORT_BYTES: usize = 2 * PAIR_BYTES;

fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
}

pub fn word(state: u64, word: u64) -> u64 {
    fold(state ^ word, MULTIPLIER)
}

#[inline]
pub fn bytes(state: u64, bytes: &[u8]) -> u64 {
    if bytes.len() > SHORT_BYTES {
        return long_bytes(state, bytes);
    }
    short_bytes(state, bytes.len(), |index| padded_word(bytes, index))
}

/// For up to [`SHORT_BYTES`]. `word` is asked for each word that has any of them, and for the
/// first in any case, as [`padded_word`] gives it.
#[inline]
pub fn short_bytes(state: u64, length: usize, word: impl Fn(usize) -> u64) -> u64 {
    let multiplier = MULTIPLIER ^ length as u64;
    // Compiled code has this case inline for a string.
    if length <= WORD_BYTES {
        return fold(state ^ word(0), multiplier);
    }
    // The length goes where no byte can undo it.
    let front = fold(state ^ word(0), MULTIPLIER ^ word(1)).wrapping_add(multiplier);
    if length <= PAIR_BYTES {
        return front;
    }
    let last = if length > 3 * WORD_BYTES { word(3) } else { 0 };
    front ^ fold(state ^ OTHER_LANE ^ word(2), MULTIPLIER ^ last)
}

/// Two lanes take turns, so that the processor can run their multiplications together. The bytes
/// that are left at the end are covered by pairs that overlap.
fn long_bytes(state: u64, bytes: &[u8]) -> u64 {
    let mut front = state;
    let mut back = state ^ OTHER_LANE;
    let last = bytes.len() - PAIR_BYTES;
    let mut at = 0;
    while at + PAIR_BYTES < last {
        front = pair(front, &bytes[at..]);
        back = pair(back, &bytes[at + PAIR_BYTES..]);
        at += 2 * PAIR_BYTES;
    }
    front = pair(front, &bytes[at.min(last)..]);
    back = pair(back, &bytes[last..]);
    (front ^ back).wrapping_add(MULTIPLIER ^ bytes.len() as u64)
}

/// Takes in the first [`PAIR_BYTES`].
fn pair(state: u64, bytes: &[u8]) -> u64 {
    let first = bytes.first_chunk().copied().unwrap_or_default();
    let both = u128::from_le_bytes(first);
    fold(state ^ both as u64, MULTIPLIER ^ (both >> 64) as u64)
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::collections::HashSet;
    use std::vec;

    use super::*;

    #[test]
    fn every_bit_and_the_length_count() {
        let mut seen = HashSet::new();
        for length in 0..100 {
            let mut text = vec![0; length];
            assert!(seen.insert(bytes(SEED, &text)));
            for bit in 0..8 * length {
                text[bit / 8] = 1 << (bit % 8);
                assert!(seen.insert(bytes(SEED, &text)), "bit {bit} of {length}");
                text[bit / 8] = 0;
            }
        }
    }
}
