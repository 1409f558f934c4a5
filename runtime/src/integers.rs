//! Reading ints from text, and checked arithmetic for code that does not have it inline.

use wyec_abi::Site;

use crate::failure;
use crate::string::Text;

/// # Safety
/// The site is the program's.
unsafe fn or_overflow(result: Option<i64>, site: Site) -> i64 {
    // SAFETY: the caller vouches for the site.
    result.unwrap_or_else(|| unsafe { failure::wyec_integer_overflow(site) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_int_add(left: i64, right: i64, site: Site) -> i64 {
    // SAFETY: the site is the program's.
    unsafe { or_overflow(left.checked_add(right), site) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_int_subtract(left: i64, right: i64, site: Site) -> i64 {
    // SAFETY: the site is the program's.
    unsafe { or_overflow(left.checked_sub(right), site) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_int_multiply(left: i64, right: i64, site: Site) -> i64 {
    // SAFETY: the site is the program's.
    unsafe { or_overflow(left.checked_mul(right), site) }
}

/// An optional `-`, then digits, within 64 bits.
pub fn parse(text: &[u8]) -> Option<i64> {
    let (sign, digits) = text
        .strip_prefix(b"-")
        .map_or((1, text), |digits| (-1, digits));
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0i64, |value, &digit| {
        value
            .checked_mul(10)?
            .checked_add(sign * i64::from(char::from(digit).to_digit(10)?))
    })
}

/// A bool and an int, which both targets return in two registers.
#[repr(C)]
pub struct MaybeInt {
    is_present: i64,
    value: i64,
}

impl From<Option<i64>> for MaybeInt {
    fn from(value: Option<i64>) -> MaybeInt {
        MaybeInt {
            is_present: value.is_some().into(),
            value: value.unwrap_or(0),
        }
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_parse_int(text: Text) -> MaybeInt {
    parse(text.bytes()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_range_is_read_and_nothing_else() {
        assert_eq!(parse(b"-9223372036854775808"), Some(i64::MIN));
        assert_eq!(parse(b"009223372036854775807"), Some(i64::MAX));
        for wrong in ["", "-", "+1", "--1", " 1", "1_0", "9223372036854775808"] {
            assert_eq!(parse(wrong.as_bytes()), None, "{wrong}");
        }
    }
}
