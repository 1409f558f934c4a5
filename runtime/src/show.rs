//! Ints, floats and strings as they are written. Each function takes a string and gives it with the
//! value at its end.

use wyec_abi::Site;

use crate::failure;
use crate::string::Text;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_append_int(mut text: Text, value: i64) -> Text {
    // SAFETY: `text` is owned.
    unsafe { text.append(itoa::Buffer::new().format(value).as_bytes()) };
    text
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_append_float(mut text: Text, value: f64, site: Site) -> Text {
    if value.is_nan() {
        // SAFETY: the site is the program's.
        unsafe { failure::wyec_not_a_number(site) }
    }
    // SAFETY: `text` is owned.
    write_float(value, &mut |bytes| unsafe { text.append(bytes) });
    text
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_append_quoted(mut text: Text, value: Text) -> Text {
    // SAFETY: `text` is owned, and `value` is a reference of its own.
    write_quoted(value.bytes(), &mut |bytes| unsafe { text.append(bytes) });
    text
}

/// The fewest digits that read back exactly, with an exponent from 1e16 up and below 1e-4.
fn write_float(value: f64, write: &mut dyn FnMut(&[u8])) {
    if value.is_sign_negative() {
        write(b"-");
    }
    let mut buffer = ryu::Buffer::new();
    match buffer.format(value.abs()).as_bytes() {
        // ryu keeps the plain form for one decade more than we do.
        [b'0', b'.', b'0', b'0', b'0', b'0', first, rest @ ..] => {
            write(&[*first]);
            if !rest.is_empty() {
                write(b".");
                write(rest);
            }
            write(b"e-5");
        }
        digits => write(digits),
    }
}

fn write_quoted(mut rest: &[u8], write: &mut dyn FnMut(&[u8])) {
    write(b"\"");
    loop {
        let is_plain = |byte: &&u8| !matches!(byte, 0..=0x1f | 0x7f | b'"' | b'\\' | 0xc2);
        let (plain, special) = rest.split_at(rest.iter().take_while(is_plain).count());
        write(plain);
        rest = match special {
            [] => return write(b"\""),
            // The control characters from U+0080 to U+009F take two bytes.
            [0xc2, code @ 0x80..=0x9f, rest @ ..] | [code @ 0..=0x7f, rest @ ..] => {
                write_escape(*code, write);
                rest
            }
            [other, rest @ ..] => {
                write(&[*other]);
                rest
            }
        };
    }
}

fn write_escape(code: u8, write: &mut dyn FnMut(&[u8])) {
    let digit = |value: u8| b"0123456789abcdef"[usize::from(value & 0xf)];
    match code {
        b'\n' => write(b"\\n"),
        b'\t' => write(b"\\t"),
        b'\r' => write(b"\\r"),
        0 => write(b"\\0"),
        b'"' | b'\\' => write(&[b'\\', code]),
        _ if code < 0x10 => write(&[b'\\', b'u', b'{', digit(code), b'}']),
        _ => write(&[b'\\', b'u', b'{', digit(code >> 4), digit(code), b'}']),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn float(value: f64) -> String {
        let mut bytes = Vec::new();
        write_float(value, &mut |part| bytes.extend(part));
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn floats_switch_to_exponents_at_the_stated_sizes() {
        let values = [
            -0.0,
            1e-4,
            9.5e-5,
            -1e-5,
            9.9e-6,
            9999999999999998.0,
            1e16,
            f64::NEG_INFINITY,
        ];
        let texts = [
            "-0.0",
            "0.0001",
            "9.5e-5",
            "-1e-5",
            "9.9e-6",
            "9999999999999998.0",
            "1e16",
            "-inf",
        ];
        assert_eq!(values.map(float), texts);
    }

    #[test]
    fn only_control_characters_and_quotes_are_escaped() {
        let mut bytes = Vec::new();
        write_quoted("a\"\\\n\0\x01\x1b\x7f\u{85}£é".as_bytes(), &mut |part| {
            bytes.extend(part)
        });
        assert_eq!(
            String::from_utf8(bytes).unwrap(),
            r#""a\"\\\n\0\u{1}\u{1b}\u{7f}\u{85}£é""#
        );
    }
}
