//! Integers of any size. `limbs` does what takes linear time. For the rest the operands are converted
//! for num-bigint, which costs little beside its work.

use alloc::string::ToString;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::slice;

use num_bigint::{BigInt, Sign};
use wyec_abi::{WORD_BYTES, hashing};

use super::bytes::Bytes;
use super::limbs;
use super::string::Text;

/// These make a number of 52 words. num-bigint multiplies in quadratic time up to 32, so much
/// shorter pieces would gain nothing.
const PIECE_DIGITS: usize = 1000;

/// Its [`limbs`], with none that is not needed.
#[repr(transparent)]
pub struct Big(Bytes);

impl Big {
    /// `fill` is given so many limbs, all zero.
    #[inline]
    fn filled(count: usize, fill: impl FnOnce(&mut [u64])) -> Big {
        let mut bytes = Bytes::with_capacity(count * WORD_BYTES);
        // SAFETY: the room of a new array starts at a word, and all of it is written before it is
        // seen as limbs.
        unsafe {
            bytes.append_with(count * WORD_BYTES, |room| {
                let start = room.as_mut_ptr().cast::<u64>();
                start.write_bytes(0, count);
                let all = slice::from_raw_parts_mut(start, count);
                fill(all);
                limbs::significant(all) * WORD_BYTES
            });
        }
        Big(bytes)
    }

    fn limbs(&self) -> &[u64] {
        let bytes = self.0.as_slice();
        // SAFETY: `filled` has written them as limbs.
        unsafe { slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len() / WORD_BYTES) }
    }

    fn new(value: &BigInt) -> Big {
        let digits = value.iter_u64_digits();
        Big::filled(digits.len() + 1, |all| {
            for (limb, digit) in all.iter_mut().zip(digits) {
                *limb = digit;
            }
            if value.sign() == Sign::Minus {
                limbs::negate(all);
            }
        })
    }

    fn value(&self) -> BigInt {
        let mut size = self.limbs().to_vec();
        let mut sign = Sign::Plus;
        if limbs::is_negative(&size) {
            limbs::negate(&mut size);
            sign = Sign::Minus;
        }
        // SAFETY: a limb is two halves, and on both targets the lesser comes first.
        let halves = unsafe { slice::from_raw_parts(size.as_ptr().cast::<u32>(), 2 * size.len()) };
        BigInt::from_slice(sign, halves)
    }
}

pub fn from_int(value: i64) -> Big {
    Big::filled(1, |only| only[0] = value as u64)
}

pub fn to_int(big: &Big) -> Option<i64> {
    match *big.limbs() {
        [only] => Some(only as i64),
        _ => None,
    }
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
    let (left, right) = (left.limbs(), right.limbs());
    Big::filled(left.len().max(right.len()) + 1, |sum| {
        limbs::add(left, right, sum)
    })
}

pub fn subtract(left: &Big, right: &Big) -> Big {
    let (left, right) = (left.limbs(), right.limbs());
    Big::filled(left.len().max(right.len()) + 1, |rest| {
        limbs::subtract(left, right, rest)
    })
}

pub fn multiply(left: &Big, right: &Big) -> Big {
    match (left.limbs(), right.limbs()) {
        (long, &[factor]) | (&[factor], long) => Big::filled(long.len() + 1, |product| {
            limbs::scale(long, factor as i64, product)
        }),
        _ => Big::new(&(left.value() * right.value())),
    }
}

pub fn quotient(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() / right.value()))
}

pub fn compare(left: &Big, right: &Big) -> Ordering {
    limbs::compare(left.limbs(), right.limbs())
}

/// That of its two's complement, in no more bytes than are needed.
pub fn hash(state: i64, big: &Big) -> i64 {
    let mut bytes = big.0.as_slice();
    while let [.., below, top] = *bytes
        && top as i8 == below as i8 >> 7
    {
        bytes = &bytes[..bytes.len() - 1];
    }
    hashing::bytes(state as u64, bytes) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Numbers around the ends of limbs, of both signs.
    fn edges() -> Vec<BigInt> {
        let mut all = alloc::vec![BigInt::from(0x1234_5678_9abc_def1_i64).pow(5)];
        for bits in [0, 7, 62, 63, 64, 127, 128, 191, 192] {
            all.extend([-1, 0, 1].map(|step| (BigInt::from(1) << bits) + step));
        }
        all.extend(all.clone().into_iter().map(|value| -value));
        all
    }

    #[test]
    fn limbs_agree_with_num_bigint() {
        let result = |count: usize, fill: &dyn Fn(&mut [u64])| {
            let mut all = alloc::vec![0; count];
            fill(&mut all);
            all.truncate(limbs::significant(&all));
            all
        };
        let limbs_of = |value: BigInt| {
            let mut bytes = value.to_signed_bytes_le();
            let extension = if value.sign() == Sign::Minus { 0xff } else { 0 };
            bytes.resize(bytes.len().next_multiple_of(8), extension);
            let (words, _) = bytes.as_chunks();
            Vec::from_iter(words.iter().copied().map(u64::from_le_bytes))
        };
        for a in edges() {
            for b in edges() {
                let (x, y) = (&limbs_of(a.clone()), &limbs_of(b.clone()));
                let count = x.len().max(y.len()) + 1;
                assert_eq!(
                    result(count, &|all| limbs::add(x, y, all)),
                    limbs_of(&a + &b)
                );
                assert_eq!(
                    result(count, &|all| limbs::subtract(x, y, all)),
                    limbs_of(&a - &b)
                );
                assert_eq!(limbs::compare(x, y), a.cmp(&b));
                if let [factor] = y[..] {
                    let product = result(count, &|all| limbs::scale(x, factor as i64, all));
                    assert_eq!(product, limbs_of(&a * &b));
                }
            }
        }
    }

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
