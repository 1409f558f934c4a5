//! Arithmetic on ints, for code that does not have it inline.

use wyec_abi::Site;

use crate::failure;

pub fn add(left: i64, right: i64, site: Site) -> i64 {
    or_overflow(left.checked_add(right), site)
}

pub fn subtract(left: i64, right: i64, site: Site) -> i64 {
    or_overflow(left.checked_sub(right), site)
}

pub fn multiply(left: i64, right: i64, site: Site) -> i64 {
    or_overflow(left.checked_mul(right), site)
}

pub fn multiply_modulo(left: i64, right: i64, modulus: i64) -> i64 {
    let [left, right, modulus] = [left, right, modulus].map(|int| u128::from(int as u64));
    (left * right).checked_rem(modulus).unwrap_or_default() as i64
}

fn or_overflow(result: Option<i64>, site: Site) -> i64 {
    result.unwrap_or_else(|| failure::overflow(site))
}
