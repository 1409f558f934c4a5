//! Reads numbers, characters and strings. Each function gives the token that starts at `start`, and
//! the offset of its end.

use std::borrow::Cow;

use wyec_core::Literal;
use wyec_front::int_out_of_range;
use wyec_source::{Diagnostic, Diagnostics, FileId, Fix, Span};

use crate::token::Token;

/// What starts a hole in a string.
pub const HOLE: &str = "\\(";

const ESCAPES: &str =
    r#"The escapes are \n, \t, \r, \0, \\, \", \' and \u{1F600}, and \(x) shows a value."#;

pub fn number(
    file: FileId,
    text: &str,
    start: usize,
    diagnostics: &mut Diagnostics,
) -> (Token, usize) {
    let end = number_end(text.as_bytes(), start);
    let span = Span::new(file, start, end);
    let mut written = Cow::from(&text[start..end]);
    if written.contains('_') {
        written = written.replace('_', "").into();
    }
    let token = if let Some(value) = int(&written, span, diagnostics) {
        Token::Literal(Literal::Int(value))
    } else if let Some(value) = float(&written, span, diagnostics) {
        Token::Literal(Literal::Float(value))
    } else {
        let error = Diagnostic::error("Malformed number", span, "I cannot read this as a number");
        diagnostics.push(error.note("Numbers look like `42`, `1_000`, `0xff`, `1.5` or `2.5e-3`."));
        Token::Invalid
    };
    (token, end)
}

/// None if it is not written as an int. One that is out of range is reported, and taken for 0.
fn int(written: &str, span: Span, diagnostics: &mut Diagnostics) -> Option<i64> {
    let (sign, unsigned) = match written.strip_prefix('-') {
        Some(unsigned) => ("-", unsigned),
        None => ("", written),
    };
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        _ => (10, unsigned),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    let value = match radix {
        // Hexadecimal digits are a pattern of bits, and the highest of those is the sign.
        16 => u64::from_str_radix(digits, radix).map(|bits| match sign {
            "" => bits.cast_signed(),
            _ => bits.cast_signed().wrapping_neg(),
        }),
        _ => written.parse(),
    };
    if value.is_err() {
        diagnostics.push(int_out_of_range(span));
    }
    Some(value.unwrap_or(0))
}

fn float(written: &str, span: Span, diagnostics: &mut Diagnostics) -> Option<f64> {
    let value: f64 = written.parse().ok()?;
    if value.is_infinite() {
        let error = Diagnostic::error("Number out of range", span, "this does not fit in a float");
        diagnostics.push(error.note("The largest float is about 1.8e308."));
    }
    Some(value)
}

/// Letters that touch a number belong to it, so that `12abc` is one mistake and not a call.
fn number_end(bytes: &[u8], start: usize) -> usize {
    let is_inside = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
    let word_end = |from: usize| from + bytes[from..].iter().take_while(is_inside).count();
    let mut end = word_end(start + 1);
    let is_hexadecimal = bytes[start..end]
        .iter()
        .any(|byte| matches!(byte, b'x' | b'X'));
    if is_hexadecimal {
        return end;
    }
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = word_end(end + 1);
    }
    if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[end - 1..] {
        end = word_end(end + 1);
    }
    end
}

pub fn starts_name(character: char) -> bool {
    character.is_ascii_alphabetic() || character == '_'
}

/// None if the quote starts no character. That of `'k'v` does not: those are two type variables.
pub fn character(
    file: FileId,
    text: &str,
    start: usize,
    diagnostics: &mut Diagnostics,
) -> Option<(Token, usize)> {
    let inside = &text[start + 1..];
    let first = inside.chars().next()?;
    let (length, meaning) = match first {
        '\\' => escape(inside),
        '\'' | '\n' => return None,
        _ => (first.len_utf8(), Some(first)),
    };
    let after = inside[length..].strip_prefix('\'')?;
    if starts_name(first) && after.starts_with(starts_name) {
        return None;
    }
    let end = start + 1 + length;
    if meaning.is_none() {
        diagnostics.push(bad_escape(text, Span::new(file, start + 1, end)));
    }
    let code = meaning.map_or(0, u32::from);
    Some((Token::Literal(Literal::Int(code.into())), end + 1))
}

/// Reads from a string's opening quote, or from the `)` of a hole, to the next hole or to the end.
/// None if there is neither.
pub fn string(
    file: FileId,
    text: &str,
    start: usize,
    diagnostics: &mut Diagnostics,
) -> Option<(Token, usize)> {
    let mut value = String::new();
    // These are not reported in a string that never ends, which may well be code.
    let mut bad_escapes = Vec::new();
    let mut at = start + 1;
    loop {
        let plain = text[at..].find(['"', '\\'])?;
        value += &text[at..at + plain];
        at += plain;
        if text[at..].starts_with('"') || text[at..].starts_with(HOLE) {
            break;
        }
        let (length, character) = escape(&text[at..]);
        match character {
            Some(character) => value.push(character),
            None => bad_escapes.push(Span::new(file, at, at + length)),
        }
        at += length;
    }
    for span in bad_escapes {
        diagnostics.push(bad_escape(text, span));
    }
    let is_first = text[start..].starts_with('"');
    let is_last = text[at..].starts_with('"');
    Some(match (is_first, is_last) {
        (true, true) => (Token::Literal(Literal::String(value.into())), at + 1),
        (true, false) => (Token::BeforeHoles(value.into()), at + HOLE.len()),
        (false, false) => (Token::BetweenHoles(value.into()), at + HOLE.len()),
        (false, true) => (Token::AfterHoles(value.into()), at + 1),
    })
}

/// The length of the escape at the start of `text`, and its meaning.
fn escape(text: &str) -> (usize, Option<char>) {
    if let Some(rest) = text.strip_prefix("\\u{") {
        let digits = rest.bytes().take_while(u8::is_ascii_hexdigit).count();
        if !rest[digits..].starts_with('}') {
            return ("\\u{".len() + digits, None);
        }
        let code = u32::from_str_radix(&rest[..digits], 16).ok();
        return ("\\u{}".len() + digits, code.and_then(char::from_u32));
    }
    let letter = text[1..].chars().next();
    let meaning = match letter {
        Some('n') => Some('\n'),
        Some('t') => Some('\t'),
        Some('r') => Some('\r'),
        Some('0') => Some('\0'),
        Some('\\' | '"' | '\'') => letter,
        _ => None,
    };
    (1 + letter.map_or(0, char::len_utf8), meaning)
}

fn bad_escape(text: &str, span: Span) -> Diagnostic {
    if text[span.range()].starts_with("\\u") {
        let message = "this is not a Unicode scalar value";
        Diagnostic::error("Invalid character escape", span, message).note(
            "Write hexadecimal digits in braces, as in `\\u{1F600}`: \
             up to 10FFFF, and not from D800 to DFFF.",
        )
    } else {
        Diagnostic::error("Unknown escape", span, "I do not know this escape")
            .note(ESCAPES)
            .hint(r"Write `\\` for a backslash.")
            .fix(Fix::new("Double the backslash").before(span, "\\"))
    }
}
