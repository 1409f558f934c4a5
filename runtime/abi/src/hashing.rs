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

/// These four are the first 64 bits after the point in the square roots of 3, 5, 7 and 11.
pub const SEED: u64 = 0xbb67_ae85_84ca_a73b;
pub const MULTIPLIER: u64 = 0x3c6e_f372_fe94_f82b;
pub const LAST_WORD: u64 = 0xa54f_f53a_5f1d_36f1;
const OTHER_LANE: u64 = 0x510e_527f_ade6_82d1;

/// What one multiplication takes in.
const PAIR_BYTES: usize = 16;

fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
}

pub fn word(state: u64, word: u64) -> u64 {
    fold(state ^ word, MULTIPLIER)
}

#[inline]
pub fn bytes(state: u64, bytes: &[u8]) -> u64 {
    let multiplier = MULTIPLIER ^ bytes.len() as u64;
    match (bytes.first_chunk(), bytes.last_chunk()) {
        _ if bytes.len() > PAIR_BYTES => long_bytes(state, bytes),
        // The two words may overlap, so the length must show too, and where no byte can undo it.
        (Some(&first), Some(&last)) if bytes.len() > size_of::<u64>() => fold(
            state.wrapping_add(multiplier) ^ u64::from_le_bytes(first),
            MULTIPLIER ^ u64::from_le_bytes(last),
        ),
        // Compiled code has this case inline for a string, whose first word is filled up with zeros.
        _ => {
            let padded = bytes
                .iter()
                .rfold(0, |later, &byte| later << 8 | u64::from(byte));
            fold(state ^ padded, multiplier)
        }
    }
}

/// Two lanes take turns, so that the processor can run their multiplications together. The bytes
/// that are left at the end are covered by pairs that overlap.
fn long_bytes(state: u64, bytes: &[u8]) -> u64 {
    let mut front = state.wrapping_add(MULTIPLIER ^ bytes.len() as u64);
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
    front ^ back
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
