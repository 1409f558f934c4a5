//! Turns the bytes of a saved file into text with `\n` line breaks.

use std::iter::repeat_n;

/// A file's text. Where its bytes were not valid, the text has U+FFFD.
pub struct Decoded {
    pub text: String,
    /// The offsets in `text` of those replacements.
    pub invalid: Vec<usize>,
}

/// Reads UTF-8, or UTF-16 that starts with a byte-order mark or an ASCII character. Lines may end
/// in LF, CRLF or CR.
pub fn decode(bytes: &[u8]) -> Decoded {
    match bytes {
        [0xff, 0xfe, rest @ ..] => assemble(utf16(rest, u16::from_le_bytes)),
        [0xfe, 0xff, rest @ ..] => assemble(utf16(rest, u16::from_be_bytes)),
        // No line of little-endian UTF-16 ends in this byte, so the zero is a character of a
        // comment.
        [1..0x80, 0, .., b'\n'] if str::from_utf8(bytes).is_ok() => assemble(utf8(bytes)),
        [1..0x80, 0, ..] => assemble(utf16(bytes, u16::from_le_bytes)),
        [0, 1..0x80, ..] => assemble(utf16(bytes, u16::from_be_bytes)),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => match str::from_utf8(rest) {
            Ok(text) if !text.contains('\r') => Decoded {
                text: text.to_owned(),
                invalid: Vec::new(),
            },
            _ => assemble(utf8(rest)),
        },
    }
}

/// None stands for bytes that are not valid, here and in [`utf16`].
fn utf8(bytes: &[u8]) -> impl Iterator<Item = Option<char>> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let flaws = if chunk.invalid().is_empty() { 0 } else { 1 };
        chunk.valid().chars().map(Some).chain(repeat_n(None, flaws))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> impl Iterator<Item = Option<char>> {
    let (pairs, odd) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().map(move |&pair| unit(pair)))
        .map(Result::ok)
        .chain(repeat_n(None, odd.len()))
}

fn assemble(characters: impl Iterator<Item = Option<char>>) -> Decoded {
    let mut decoded = Decoded {
        text: String::new(),
        invalid: Vec::new(),
    };
    let mut previous = None;
    for character in characters {
        match character {
            Some('\n') if previous == Some('\r') => {}
            Some('\r') => decoded.text.push('\n'),
            Some(other) => decoded.text.push(other),
            None => {
                decoded.invalid.push(decoded.text.len());
                decoded.text.push(char::REPLACEMENT_CHARACTER);
            }
        }
        previous = character;
    }
    decoded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_line_breaks_are_normalized() {
        assert_eq!(decode(b"\xef\xbb\xbfa\r\nb\rc\n").text, "a\nb\nc\n");
        assert_eq!(decode(b"\xff\xfe\xe9\0\r\0\n\0").text, "é\n");
        assert_eq!(decode(b"\xfe\xff\0\xe9\0\n").text, "é\n");
    }

    #[test]
    fn a_zero_near_the_start_of_utf8_does_not_hide_the_lines_after_it() {
        assert_eq!(decode(b"#\0\nlet a = 1\n").text, "#\0\nlet a = 1\n");
        assert_eq!(decode(b"#\0\n\0a\0\n\0").text, "#\na\n");
    }

    #[test]
    fn invalid_bytes_are_found() {
        assert_eq!(decode(b"a\r\ncaf\xe9 \xe9").invalid, [5, 9]);
        assert_eq!(decode(b"\xff\xfea\0b").invalid, [1]);
    }
}
