//! Ints, floats and strings as they are written.

use alloc::string::String;
use core::fmt::Write;

use wyec_abi::Site;

use super::string::Text;
use crate::failure;

/// No float has more digits than this after its point.
const MOST_DIGITS: i64 = 1100;

pub fn append_int(mut text: Text, value: i64) -> Text {
    text.append(itoa::Buffer::new().format(value));
    text
}

pub fn append_float(mut text: Text, value: f64, site: Site) -> Text {
    if value.is_nan() {
        failure::not_a_number(site);
    }
    write_float(value, &mut |part| text.append(part));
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
    let mut text = String::new();
    let _ = write!(text, "{value:.digits$}");
    Text::new(&text)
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
    fn only_control_characters_and_quotes_are_escaped() {
        let mut text = String::new();
        write_quoted("a\"\\\n\0\x01\x1b\x7f\u{85}£é", &mut |part| text += part);
        assert_eq!(text, r#""a\"\\\n\0\u{1}\u{1b}\u{7f}\u{85}£é""#);
    }
}
