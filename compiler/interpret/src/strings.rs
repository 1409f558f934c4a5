//! The operators on strings.

use std::rc::Rc;

use wyec_core::{StringOperator, quote};
use wyec_source::Span;

use crate::show::float_text;
use crate::value::{Text, Value};
use crate::{Outcome, fail};

pub fn operate<'p>(
    operator: StringOperator,
    operands: &[Value<'p>],
    span: Span,
) -> Outcome<Value<'p>> {
    use StringOperator::*;
    let (text, int) = (
        |index: usize| operands[index].str(),
        |index: usize| operands[index].int(),
    );
    let offset = |index: usize| (int(index).max(0) as usize).min(text(0).len());
    let appended = |more: &str| {
        Value::String(Rc::new(Text {
            text: [text(0), more].concat(),
            characters: operands[0].text().characters + more.chars().count(),
        }))
    };
    let offset_of_character = || match operands[0].text() {
        Text { text, characters } if *characters == text.len() => offset(1),
        Text { text, .. } => text
            .char_indices()
            .nth(offset(1))
            .map_or(text.len(), |(at, _)| at),
    };
    let character = |index: usize| u32::try_from(int(index)).ok().and_then(char::from_u32);
    Ok(match operator {
        StringEqual => Value::bool(text(0) == text(1)),
        StringCompare => Value::ordering(text(0).cmp(text(1))),
        StringPrefix => Value::Int(
            text(0)
                .bytes()
                .chain([0; 4])
                .take(4)
                .fold(0, |high, byte| high * 256 + i64::from(byte)),
        ),
        StringAppend => appended(text(1)),
        AppendInt => appended(&int(1).to_string()),
        AppendFloat => appended(&float_text(operands[1].float(), span)?),
        AppendQuoted => appended(&quote(text(1))),
        AppendCode => match character(1) {
            Some(new) => appended(&new.to_string()),
            None => return fail("no character has that code", span),
        },
        StringBytes => Value::Int(text(0).len() as i64),
        StringLength => Value::Int(operands[0].text().characters as i64),
        StringByte => Value::Int(
            usize::try_from(int(1))
                .ok()
                .and_then(|at| text(0).as_bytes().get(at))
                .map_or(-1, |&byte| byte.into()),
        ),
        StringOffset => Value::Int(offset_of_character() as i64),
        StringCode => Value::Int(
            text(0)[offset_of_character()..]
                .chars()
                .next()
                .map_or(0, |first| u32::from(first).into()),
        ),
        StringSlice => Value::string(text(0).get(offset(1)..offset(2)).unwrap_or_default()),
        StringFind => Value::Int(
            text(0)[offset(2)..]
                .find(text(1))
                .map_or(-1, |at| (offset(2) + at) as i64),
        ),
        StringUpper => Value::string(text(0).to_uppercase()),
        StringLower => Value::string(text(0).to_lowercase()),
        IsLetter => Value::bool(character(0).is_some_and(char::is_alphabetic)),
        ParseInt => Value::maybe_int(text(0).parse().ok().filter(|_| !text(0).starts_with('+'))),
        IsFloat => Value::bool(read_float(text(0)).is_some()),
        ParseFloat => Value::Float(read_float(text(0)).unwrap_or(0.0)),
        FormatFloat if operands[0].float().is_nan() => return fail("not a number", span),
        FormatFloat => Value::string(format!(
            "{:.*}",
            int(1).clamp(0, 1100) as usize,
            operands[0].float()
        )),
    })
}

/// There must be a digit at the start, after any `-`, and on both sides of a point.
fn read_float(text: &str) -> Option<f64> {
    let has_digit = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    let is_written_right = text
        .strip_prefix('-')
        .unwrap_or(text)
        .split('.')
        .all(has_digit);
    text.parse()
        .ok()
        .filter(|value: &f64| is_written_right && value.is_finite())
}
