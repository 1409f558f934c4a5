//! Checked arithmetic, for code that does not have it inline.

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

fn or_overflow(result: Option<i64>, site: Site) -> i64 {
    result.unwrap_or_else(|| failure::overflow(site))
}
