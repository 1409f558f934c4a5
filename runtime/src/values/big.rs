//! Integers of any size, computed by num-bigint.
//!
//! Each operation reads its operands out of their cells and writes its result to a new one, which
//! costs no more than the order of an addition.

use alloc::string::ToString;
use alloc::vec::Vec;
use core::cmp::Ordering;

use num_bigint::BigInt;

use super::bytes::{self, Bytes};
use super::string::Text;

/// These make a number of 52 words. num-bigint multiplies in quadratic time up to 32, so much
/// shorter pieces would gain nothing.
const PIECE_DIGITS: usize = 1000;

/// The two's complement, with the least byte first.
#[repr(transparent)]
pub struct Big(Bytes);

impl Big {
    fn new(value: &BigInt) -> Big {
        Big::from_bytes(&value.to_signed_bytes_le())
    }

    fn from_bytes(bytes: &[u8]) -> Big {
        Big(Bytes::new(bytes))
    }

    fn bytes(&self) -> &[u8] {
        self.0.as_slice()
    }

    fn value(&self) -> BigInt {
        BigInt::from_signed_bytes_le(self.bytes())
    }
}

pub fn from_int(value: i64) -> Big {
    Big::from_bytes(&value.to_le_bytes())
}

pub fn to_int(big: &Big) -> Option<i64> {
    // No more bytes are ever written than are needed, apart from the eight of an int.
    if big.bytes().len() > size_of::<i64>() {
        return None;
    }
    big.value().try_into().ok()
}

pub fn parse(digits: &Text) -> Big {
    let value = match digits.bytes() {
        [b'-', digits @ ..] => -read_by_halves(digits, read_directly),
        digits => read_by_halves(digits, read_directly),
    };
    Big::new(&value)
}

/// Its time is quadratic in the number of digits.
fn read_directly(digits: &[u8]) -> BigInt {
    BigInt::parse_bytes(digits, 10).unwrap_or_default()
}

/// Reads short pieces, and then joins neighbours until there is one number. Each round doubles the
/// pieces, so the work is a few large multiplications, which num-bigint does in less than quadratic
/// time. It shows a number in the same way.
fn read_by_halves(digits: &[u8], read_piece: impl FnMut(&[u8]) -> BigInt) -> BigInt {
    // The least significant comes first, so that only the last can be short.
    let mut pieces: Vec<BigInt> = digits.rchunks(PIECE_DIGITS).map(read_piece).collect();
    let mut weight = BigInt::ZERO;
    while pieces.len() > 1 {
        weight = if weight == BigInt::ZERO {
            BigInt::from(10).pow(PIECE_DIGITS as u32)
        } else {
            &weight * &weight
        };
        let join = |pair: &[BigInt]| match pair {
            [low, high] => high * &weight + low,
            _ => pair[0].clone(),
        };
        pieces = pieces.chunks(2).map(join).collect();
    }
    pieces.pop().unwrap_or_default()
}

pub fn show(big: &Big) -> Text {
    Text::new(&big.value().to_string())
}

pub fn add(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() + right.value()))
}

pub fn subtract(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() - right.value()))
}

pub fn multiply(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() * right.value()))
}

pub fn quotient(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() / right.value()))
}

pub fn compare(left: &Big, right: &Big) -> Ordering {
    left.value().cmp(&right.value())
}

pub fn hash(state: i64, big: &Big) -> i64 {
    bytes::hash(state, &big.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_short_pieces_are_read_in_quadratic_time() {
        for length in [1, 999, 1000, 1001, 2000, 3001, 7500, 16_001] {
            // Some pieces are all zeros, and others start with one.
            let digit = |index: usize| match index / 1500 % 3 {
                1 => b'0',
                _ => b'0' + (index * index % 10) as u8,
            };
            let digits: Vec<u8> = (1..=length).map(digit).collect();
            let mut steps = 0;
            let value = read_by_halves(&digits, |piece| {
                steps += piece.len() * piece.len();
                read_directly(piece)
            });
            assert_eq!(value, read_directly(&digits));
            assert!(steps <= length * PIECE_DIGITS);
        }
    }
}
