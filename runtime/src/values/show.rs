//! Ints, floats and strings as they are written.

use alloc::string::String;
use core::fmt::Write;

use wyec_abi::Site;

use super::string::Text;
use crate::failure;

/// No float has more digits than this after its point.
const MOST_DIGITS: i64 = 1100;
/// A sign, the 20 digits of 64 bits, and a point.
const FIXED_BYTES: usize = 22;

pub fn append_int(mut text: Text, value: i64) -> Text {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value);
    // To show a value is to append it to the empty string.
    if text.bytes().is_empty() {
        return Text::counted(digits, digits.len());
    }
    text.append_ascii(digits);
    text
}

pub fn append_float(mut text: Text, value: f64, site: Site) -> Text {
    if value.is_nan() {
        failure::not_a_number(site);
    }
    write_float(value, &mut |part| text.append_ascii(part));
    text
}

pub fn append_quoted(mut text: Text, value: &Text) -> Text {
    write_quoted(value.as_str(), &mut |part| text.append(part));
    text
}

pub fn format_float(value: f64, digits: i64, site: Site) -> Text {
    if value.is_nan() {
        failure::not_a_number(site);
    }
    let digits = digits.clamp(0, MOST_DIGITS) as usize;
    if let Some(text) = write_fixed(value, digits, &mut [0; FIXED_BYTES]) {
        return Text::counted(text, text.len());
    }
    let mut text = String::new();
    let _ = write!(text, "{value:.digits$}");
    Text::new(&text)
}

/// The float times ten to the `digits`, without its sign, and rounded with ties to even. A float is
/// an int of 53 bits over a power of two, so 128 bits hold that exactly. None if they do not, or if
/// the result needs more than 64.
fn scaled(value: f64, digits: usize) -> Option<u64> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const BIAS: u32 = f64::MAX_EXP as u32 - 1;
    if value == 0.0 {
        return 10u64.checked_pow(digits as u32).map(|_| 0);
    }
    let bits = value.abs().to_bits();
    let mantissa = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let places = (BIAS + FRACTION_BITS).checked_sub((bits >> FRACTION_BITS) as u32)?;
    if !(1..u128::BITS).contains(&places) {
        return None;
    }
    let exact = u128::from(mantissa) * u128::from(10u64.checked_pow(digits as u32)?);
    let is_odd = exact >> places & 1;
    let under_half = (1 << (places - 1)) - 1;
    ((exact + under_half + is_odd) >> places).try_into().ok()
}

/// The quick way, for all but very large and very small floats.
fn write_fixed(value: f64, digits: usize, buffer: &mut [u8; FIXED_BYTES]) -> Option<&str> {
    let mut left = scaled(value, digits)?;
    let mut start = FIXED_BYTES;
    let mut prepend = |byte: u8| {
        start -= 1;
        buffer[start] = byte;
    };
    let mut written = 0;
    while left > 0 || written <= digits {
        if written == digits && digits > 0 {
            prepend(b'.');
        }
        prepend(b'0' + (left % 10) as u8);
        left /= 10;
        written += 1;
    }
    if value.is_sign_negative() {
        prepend(b'-');
    }
    // SAFETY: only ASCII has been written.
    Some(unsafe { core::str::from_utf8_unchecked(&buffer[start..]) })
}

/// The fewest digits that read back exactly, with an exponent from 1e16 up and below 1e-4.
fn write_float(value: f64, write: &mut dyn FnMut(&str)) {
    if value.is_sign_negative() {
        write("-");
    }
    let mut buffer = ryu::Buffer::new();
    let written = buffer.format(value.abs());
    // ryu keeps the plain form for one decade more than we do.
    let small = written.strip_prefix("0.0000");
    let Some((first, rest)) = small.and_then(|digits| digits.split_at_checked(1)) else {
        return write(written);
    };
    write(first);
    if !rest.is_empty() {
        write(".");
        write(rest);
    }
    write("e-5");
}

fn write_quoted(text: &str, write: &mut dyn FnMut(&str)) {
    write("\"");
    let mut written = 0;
    for (offset, character) in text.char_indices() {
        if character.is_control() || matches!(character, '"' | '\\') {
            write(text.get(written..offset).unwrap_or_default());
            write_escape(character, write);
            written = offset + character.len_utf8();
        }
    }
    write(text.get(written..).unwrap_or_default());
    write("\"");
}

fn write_escape(character: char, write: &mut dyn FnMut(&str)) {
    match character {
        '\n' => write("\\n"),
        '\t' => write("\\t"),
        '\r' => write("\\r"),
        '\0' => write("\\0"),
        '"' => write("\\\""),
        '\\' => write("\\\\"),
        _ => {
            for part in character.escape_unicode() {
                write(part.encode_utf8(&mut [0; 4]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_switch_to_exponents_at_the_stated_sizes() {
        for (value, expected) in [
            (-0.0, "-0.0"),
            (1e-4, "0.0001"),
            (9.5e-5, "9.5e-5"),
            (-1e-5, "-1e-5"),
            (9.9e-6, "9.9e-6"),
            (9999999999999998.0, "9999999999999998.0"),
            (1e16, "1e16"),
            (f64::NEG_INFINITY, "-inf"),
        ] {
            let mut text = String::new();
            write_float(value, &mut |part| text += part);
            assert_eq!(text, expected);
        }
    }

    #[test]
    fn the_quick_way_to_fixed_digits_agrees_with_the_exact_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut quick = 0;
        for round in 0..30_000 {
            let value = match round % 3 {
                0 => f64::from_bits(random.u64(..)),
                1 => (random.f64() - 0.5) * 10f64.powi(random.i32(-25..20)),
                // These have many ties, and both zeros.
                _ => f64::from(random.i32(0..100)) / [-16.0, 64.0][round % 2],
            };
            let digits = random.usize(0..22);
            if let Some(text) = write_fixed(value, digits, &mut [0; FIXED_BYTES]) {
                assert_eq!(text, format!("{value:.digits$}"));
                quick += 1;
            }
        }
        assert!(quick > 10_000);
    }

    #[test]
    fn only_control_characters_and_quotes_are_escaped() {
        let mut text = String::new();
        write_quoted("a\"\\\n\0\x01\x1b\x7f\u{85}£é", &mut |part| text += part);
        assert_eq!(text, r#""a\"\\\n\0\u{1}\u{1b}\u{7f}\u{85}£é""#);
    }
}
