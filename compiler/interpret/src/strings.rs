//! The operators on strings. An *index* counts characters, and an *offset* counts bytes.

use std::rc::Rc;

use unicode_normalization::UnicodeNormalization;
use wyec_core::{StringOperator, quote};
use wyec_source::Span;

use crate::hash::hash_bytes;
use crate::numbers::number;
use crate::show::float_text;
use crate::value::{Text, Value};
use crate::{Outcome, fail};

/// No float has more digits than this after its point.
const MAX_DIGITS: i64 = 1100;

pub fn on_strings<'p>(
    operator: StringOperator,
    operands: &[Value<'p>],
    span: Span,
) -> Outcome<Value<'p>> {
    use StringOperator::*;
    let text = |position: usize| operands[position].str();
    let int = |position: usize| operands[position].int();
    let offset = |position: usize| within(text(0), int(position));
    let appended = |more: &str| append(operands[0].text(), more);
    Ok(match operator {
        StringEqual => Value::bool(text(0) == text(1)),
        StringCompare => Value::ordering(text(0).cmp(text(1))),
        HashString => hash_bytes(&operands[0], text(1).as_bytes()),
        StringPrefix => Value::Int(first_four_bytes(text(0))),

        StringAppend => appended(text(1)),
        AppendInt => appended(&int(1).to_string()),
        AppendFloat => appended(&float_text(operands[1].float(), span)?),
        AppendQuoted => appended(&quote(text(1))),
        AppendCode => match character(int(1)) {
            Some(new) => appended(&new.to_string()),
            None => return fail("no character has that code", span),
        },

        StringBytes => Value::Int(text(0).len() as i64),
        StringLength => Value::Int(operands[0].text().characters as i64),
        StringByte => Value::Int(byte_at(text(0), int(1)).map_or(-1, i64::from)),
        StringOffset => Value::Int(offset_of(operands[0].text(), int(1)) as i64),
        StringCode => {
            let rest = &text(0)[offset_of(operands[0].text(), int(1))..];
            let first = rest.chars().next().unwrap_or('\0');
            Value::Int(u32::from(first).into())
        }
        StringSlice => Value::string(text(0).get(offset(1)..offset(2)).unwrap_or_default()),
        StringOccurs => {
            let rest = text(0).as_bytes().get(int(2) as usize..);
            Value::bool(rest.is_some_and(|rest| rest.starts_with(text(1).as_bytes())))
        }
        StringFind => match text(0)[offset(2)..].find(text(1)) {
            Some(distance) => Value::Int((offset(2) + distance) as i64),
            None => Value::Int(-1),
        },

        StringUpper => Value::string(text(0).to_uppercase()),
        StringLower => Value::string(text(0).to_lowercase()),
        StringNormalize => Value::string(text(0).nfc().collect::<String>()),
        IsLetter => Value::bool(character(int(0)).is_some_and(char::is_alphabetic)),

        ParseInt => Value::maybe_int(read_int(text(0))),
        ParseFloat => Value::Float(read_float(text(0)).unwrap_or(f64::NAN)),
        FormatFloat => {
            let value = number(operands[0].float(), span)?;
            let digits = int(1).clamp(0, MAX_DIGITS) as usize;
            Value::string(format!("{value:.digits$}"))
        }
    })
}

fn append<'p>(front: &Text, back: &str) -> Value<'p> {
    Value::String(Rc::new(Text {
        text: [&front.text, back].concat(),
        characters: front.characters + back.chars().count(),
    }))
}

/// The nearest offset that is in the text, or at its end.
fn within(text: &str, offset: i64) -> usize {
    offset.clamp(0, text.len() as i64) as usize
}

/// The index is cut to the text.
fn offset_of(Text { text, characters }: &Text, index: i64) -> usize {
    let index = within(text, index);
    if *characters == text.len() {
        return index;
    }
    match text.char_indices().nth(index) {
        Some((offset, _)) => offset,
        None => text.len(),
    }
}

fn byte_at(text: &str, offset: i64) -> Option<u8> {
    let offset = usize::try_from(offset).ok()?;
    text.as_bytes().get(offset).copied()
}

/// The first is the most significant, and those that are missing are 0.
fn first_four_bytes(text: &str) -> i64 {
    let bytes = [0, 1, 2, 3].map(|offset| byte_at(text, offset).unwrap_or(0));
    u32::from_be_bytes(bytes).into()
}

fn character(code: i64) -> Option<char> {
    char::from_u32(u32::try_from(code).ok()?)
}

fn read_int(text: &str) -> Option<i64> {
    if text.starts_with('+') {
        return None;
    }
    text.parse().ok()
}

/// There must be a digit at the start, after any `-`, and on both sides of a point.
fn read_float(text: &str) -> Option<f64> {
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    for part in magnitude.split('.') {
        if !part.starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
    }
    let value: f64 = text.parse().ok()?;
    value.is_finite().then_some(value)
}
