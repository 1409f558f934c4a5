//! Searching, cutting and converting strings. Offsets count bytes, and are never inside a
//! character.

use core::fmt::Write;

use wyec_abi::Site;

use crate::failure;
use crate::string::Text;

/// Only the functions of this file use it, and compiled code gives them nothing but text.
fn str_of(text: &Text) -> &str {
    // SAFETY: it is text.
    unsafe { text.as_str() }
}

/// The bytes from one offset up to another. Both are cut to the string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_slice(text: Text, from: i64, to: i64) -> Text {
    let [from, to] = [from, to].map(|offset| (offset.max(0) as usize).min(text.bytes().len()));
    let part = text.bytes().get(from..to).unwrap_or_default();
    if text.characters() == text.bytes().len() {
        Text::counted(part, part.len())
    } else {
        Text::new(part)
    }
}

/// The code of the character at an index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_code(text: Text, index: usize) -> i64 {
    str_of(&text)
        .chars()
        .nth(index)
        .map_or(0, |character| u32::from(character).into())
}

/// The offset of the character at an index, which is cut to the string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_offset(text: Text, index: i64) -> usize {
    let (index, size) = (index.max(0) as usize, text.bytes().len());
    if text.characters() == size {
        index.min(size)
    } else {
        str_of(&text)
            .char_indices()
            .nth(index)
            .map_or(size, |(offset, _)| offset)
    }
}

/// The offset of the first occurrence of `part` from an offset on, or -1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_find(text: Text, part: Text, from: usize) -> i64 {
    let rest = str_of(&text).get(from..).unwrap_or_default();
    let found = match part.bytes() {
        &[only] => rest.bytes().position(|byte| byte == only),
        _ => rest.find(str_of(&part)),
    };
    found.map_or(-1, |at| (from + at) as i64)
}

/// Takes a string, and gives it with a character at its end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_append_code(mut text: Text, code: i64, site: Site) -> Text {
    let Some(character) = u32::try_from(code).ok().and_then(char::from_u32) else {
        failure::fail(b"no character has that code", Some(site))
    };
    // SAFETY: `text` is owned.
    unsafe { text.append(character.encode_utf8(&mut [0; 4]).as_bytes()) };
    text
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_upper(text: Text) -> Text {
    Text::new(str_of(&text).to_uppercase().as_bytes())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_lower(text: Text) -> Text {
    Text::new(str_of(&text).to_lowercase().as_bytes())
}

#[unsafe(no_mangle)]
pub extern "C" fn wyec_is_letter(code: i64) -> i64 {
    char::from_u32(code as u32)
        .is_some_and(char::is_alphabetic)
        .into()
}

/// An optional `-`, digits, perhaps a point and digits, and perhaps an exponent; and the value must
/// be finite.
fn parse_float(text: &str) -> Option<f64> {
    let number = text
        .strip_prefix('-')
        .unwrap_or(text)
        .split(['e', 'E'])
        .next()?;
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && number.split('.').all(is_digits))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_is_float(text: Text) -> i64 {
    parse_float(str_of(&text)).is_some().into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_parse_float(text: Text) -> f64 {
    parse_float(str_of(&text)).unwrap_or(0.0)
}

/// No float has more digits than this after its point.
const MAX_DIGITS: i64 = 1100;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_format_float(value: f64, digits: i64, site: Site) -> Text {
    if value.is_nan() {
        // SAFETY: the site is the program's.
        unsafe { failure::wyec_not_a_number(site) }
    }
    let mut text = alloc::string::String::new();
    let _ = write!(text, "{value:.*}", digits.clamp(0, MAX_DIGITS) as usize);
    Text::new(text.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_read_as_they_are_written() {
        assert_eq!(
            ["1", "-0.5", "2.5E-3", "1e+2"].map(parse_float),
            [1.0, -0.5, 0.0025, 100.0].map(Some)
        );
        for wrong in [
            "", "-", "1.", ".5", "+1", "1e", "1.2.3", "inf", "NaN", "1e999", " 1",
        ] {
            assert_eq!(parse_float(wrong), None, "{wrong}");
        }
    }
}
