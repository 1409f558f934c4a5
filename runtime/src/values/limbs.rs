//! The arithmetic of long integers that takes linear time, which to convert them for num-bigint
//! would more than double.
//!
//! An integer is its two's complement in *limbs*, the least first. It has at least one, and is taken
//! to go on for ever with copies of its sign. Each function fills all of `result`.

use core::cmp::Ordering;

pub fn is_negative(limbs: &[u64]) -> bool {
    limbs.last().is_some_and(|&top| (top as i64) < 0)
}

/// The limb that follows its last.
fn extension(limbs: &[u64]) -> u64 {
    0_u64.wrapping_sub(is_negative(limbs).into())
}

/// How many of the limbs are needed.
pub fn significant(limbs: &[u64]) -> usize {
    let mut count = limbs.len();
    while count > 1 && limbs[count - 1] == extension(&limbs[..count - 1]) {
        count -= 1;
    }
    count
}

/// `result` has one limb more than the longer.
pub fn add(left: &[u64], right: &[u64], result: &mut [u64]) {
    combine(left, right, result, add_with_carry);
}

/// `result` has one limb more than the longer.
pub fn subtract(left: &[u64], right: &[u64], result: &mut [u64]) {
    combine(left, right, result, subtract_with_borrow);
}

#[inline]
fn add_with_carry(one: u64, other: u64, carry: bool) -> (u64, bool) {
    let (partial, first) = one.overflowing_add(other);
    let (sum, second) = partial.overflowing_add(carry.into());
    (sum, first | second)
}

#[inline]
fn subtract_with_borrow(one: u64, other: u64, borrow: bool) -> (u64, bool) {
    let (partial, first) = one.overflowing_sub(other);
    let (rest, second) = partial.overflowing_sub(borrow.into());
    (rest, first | second)
}

#[inline]
fn combine(
    left: &[u64],
    right: &[u64],
    result: &mut [u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) {
    let common = left.len().min(right.len());
    let (low, high) = result.split_at_mut(common);
    let mut carry = false;
    for ((limb, &one), &other) in low.iter_mut().zip(left).zip(right) {
        (*limb, carry) = step(one, other, carry);
    }
    let [beyond_left, beyond_right] = [left, right].map(extension);
    for (limb, index) in high.iter_mut().zip(common..) {
        let one = left.get(index).copied().unwrap_or(beyond_left);
        let other = right.get(index).copied().unwrap_or(beyond_right);
        (*limb, carry) = step(one, other, carry);
    }
}

/// `result` has one limb more than `long`.
pub fn scale(long: &[u64], factor: i64, result: &mut [u64]) {
    let size = factor.unsigned_abs();
    let mut carry = 0;
    for (limb, &own) in result.iter_mut().zip(long) {
        let wide = u128::from(own) * u128::from(size) + u128::from(carry);
        (*limb, carry) = (wide as u64, (wide >> u64::BITS) as u64);
    }
    result[long.len()] = extension(long).wrapping_mul(size).wrapping_add(carry);
    if factor < 0 {
        negate(result);
    }
}

pub fn negate(limbs: &mut [u64]) {
    let mut borrow = false;
    for limb in limbs {
        (*limb, borrow) = subtract_with_borrow(0, *limb, borrow);
    }
}

/// Neither has a limb that is not needed.
pub fn compare(left: &[u64], right: &[u64]) -> Ordering {
    match (is_negative(left), is_negative(right)) {
        (true, false) => Ordering::Less,
        (false, true) => Ordering::Greater,
        _ if left.len() == right.len() => left.iter().rev().cmp(right.iter().rev()),
        (true, true) => right.len().cmp(&left.len()),
        (false, false) => left.len().cmp(&right.len()),
    }
}
