//! Reads numbers and strings. Each function gives the token that starts at `start`, and the offset
//! of its end.

use wyec_core::Literal;
use wyec_front::int_out_of_range;
use wyec_source::{Diagnostic, Diagnostics, FileId, Span};

use crate::token::Token;

pub fn number(
    file: FileId,
    text: &str,
    start: usize,
    diagnostics: &mut Diagnostics,
) -> (Token, usize) {
    let end = number_end(text.as_bytes(), start);
    let span = Span::new(file, start, end);
    let written = text[start..end].replace('_', "");
    let (sign, digits) = written
        .strip_prefix('-')
        .map_or(("", &*written), |digits| ("-", digits));
    let (radix, digits) = digits
        .strip_prefix("0x")
        .or(digits.strip_prefix("0X"))
        .map_or((10, digits), |hex| (16, hex));

    let literal = if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
        Literal::Int(
            i64::from_str_radix(&format!("{sign}{digits}"), radix).unwrap_or_else(|_| {
                diagnostics.push(int_out_of_range(span));
                0
            }),
        )
    } else if let Ok(value) = written.parse::<f64>() {
        if value.is_infinite() {
            let error =
                Diagnostic::error("Number out of range", span, "this does not fit in a float");
            diagnostics.push(error.note("The largest float is about 1.8e308."));
        }
        Literal::Float(value)
    } else {
        let error = Diagnostic::error("Malformed number", span, "I cannot read this as a number");
        diagnostics.push(error.note("Numbers look like `42`, `1_000`, `0xff`, `1.5` or `2.5e-3`."));
        return (Token::Invalid, end);
    };
    (Token::Literal(literal), end)
}

/// Letters that touch a number belong to it, so that `12abc` is one mistake and not a call.
fn number_end(bytes: &[u8], start: usize) -> usize {
    let word_end = |from: usize| {
        from + bytes[from..]
            .iter()
            .take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_')
            .count()
    };
    let mut end = word_end(start + 1);
    if bytes[start..end]
        .iter()
        .any(|byte| matches!(byte, b'x' | b'X'))
    {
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

pub fn string(
    file: FileId,
    text: &str,
    start: usize,
    diagnostics: &mut Diagnostics,
) -> (Token, usize) {
    let (mut value, mut errors) = (String::new(), Vec::new());
    let mut at = start + 1;
    while let Some(plain) = text[at..].find(['"', '\\']) {
        value += &text[at..at + plain];
        at += plain;
        if text[at..].starts_with('"') {
            errors.into_iter().for_each(|error| diagnostics.push(error));
            return (Token::Literal(Literal::String(value.into())), at + 1);
        }
        let (length, character) = escape(&text[at..]);
        match character {
            Some(character) => value.push(character),
            None => errors.push(bad_escape(
                &text[at..at + length],
                Span::new(file, at, at + length),
            )),
        }
        at += length;
    }
    let error = Diagnostic::error(
        "Unfinished string",
        Span::new(file, start, start + 1),
        "this string never ends",
    )
    .of_syntax(true);
    diagnostics.push(
        error.note("Strings may span lines, so the missing `\"` may belong to an earlier one."),
    );
    (Token::Invalid, text.len())
}

/// The length of the escape at the start of `text`, and its meaning.
fn escape(text: &str) -> (usize, Option<char>) {
    if let Some(rest) = text.strip_prefix("\\u{") {
        let digits = rest.bytes().take_while(u8::is_ascii_hexdigit).count();
        if !rest[digits..].starts_with('}') {
            return (3 + digits, None);
        }
        return (
            4 + digits,
            u32::from_str_radix(&rest[..digits], 16)
                .ok()
                .and_then(char::from_u32),
        );
    }
    let letter = text[1..].chars().next();
    let meaning = match letter {
        Some('n') => Some('\n'),
        Some('t') => Some('\t'),
        Some('r') => Some('\r'),
        Some('0') => Some('\0'),
        Some('\\' | '"') => letter,
        _ => None,
    };
    (1 + letter.map_or(0, char::len_utf8), meaning)
}

fn bad_escape(written: &str, span: Span) -> Diagnostic {
    if written.starts_with("\\u") {
        Diagnostic::error("Invalid character escape", span, "this is not a Unicode scalar value")
            .note("Write hexadecimal digits in braces, as in `\\u{1F600}`: up to 10FFFF, and not from D800 to DFFF.")
    } else {
        Diagnostic::error("Unknown escape", span, "I do not know this escape")
            .note(r#"The escapes are \n, \t, \r, \0, \\, \" and \u{1F600}."#)
            .hint(r"Write `\\` for a backslash.")
    }
}
