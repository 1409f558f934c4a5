//! The fixes that follow the hints of a mismatch: another operator, or a conversion.

use wyec_core::{DataId, Head, Primitive, TypeId, Types};
use wyec_source::{Fix, Span};

use super::hints::hint;
use super::{Mismatch, Reason};

/// The change that [`hint`] describes, where that is certain to give the expected type.
pub fn fix(types: &Types, mismatch: &Mismatch<'_>) -> Option<Fix> {
    let text = mismatch.text?;
    hint(types, mismatch)?;
    let callee = match mismatch.reason {
        Reason::Argument(callee, ..) => Some(callee),
        _ => None,
    };
    // An operator in parentheses is left alone.
    let infix = callee.and_then(|callee| {
        let primitive = callee.primitive?;
        (callee.span.range().len() == primitive.name().len()).then_some((primitive, callee.span))
    });
    let function = match (infix, mismatch.found, mismatch.expected) {
        (Some((Primitive::Divide, span)), TypeId::INT, _) => return Some(Fix::change(span, "//")),
        (Some((Primitive::Cons, span)), found, expected)
            if types.head(found) == Some(Head::Data(DataId::LIST))
                && types.head(expected) != types.head(found) =>
        {
            return Some(Fix::change(span, "+"));
        }
        (_, TypeId::INT, TypeId::FLOAT) => "to_float",
        (_, TypeId::FLOAT, TypeId::INT) => "to_int",
        (_, TypeId::STRING, TypeId::BYTES) => "Bytes.from_string",
        (Some((Primitive::Add, _)), found, TypeId::STRING)
            if found != TypeId::BYTES && types.as_function(found).is_none() =>
        {
            "show"
        }
        _ => return None,
    };
    let is_argument = match mismatch.reason {
        Reason::Argument(callee, ..) => infix.is_none() || !callee.is_operator(),
        Reason::Field(_) => true,
        _ => false,
    };
    call(function, text, mismatch.span, is_argument)
}

/// Applies a function to the expression at a span of the text, with the fewest parentheses that
/// are sure to do. An int that is to be a float is written as one.
fn call(function: &str, text: &str, span: Span, is_argument: bool) -> Option<Fix> {
    let written = text.get(span.range())?;
    if function == "to_float" && written.parse::<i64>().is_ok() {
        return Some(Fix::change(span, &format!("{written}.0")));
    }
    let is_in_word =
        |character: char| character.is_ascii_alphanumeric() || "_.".contains(character);
    let is_enclosed = text[..span.start as usize].trim_end().ends_with('(')
        && text[span.end as usize..].trim_start().starts_with(')');
    let mut opening = format!("{function} ");
    let mut closing = String::new();
    if !written.chars().all(is_in_word) {
        opening.push('(');
        closing.push(')');
    }
    if is_argument && !is_enclosed {
        opening.insert(0, '(');
        closing.push(')');
    }
    let fix = Fix::new(format!("Convert with `{function}`")).before(span, opening);
    Some(if closing.is_empty() {
        fix
    } else {
        fix.after(span, closing)
    })
}
