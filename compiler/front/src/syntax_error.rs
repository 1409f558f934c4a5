//! Explains why the grammar of a smaller language refused its tokens.
//!
//! A parser can only list the tokens that could have come next, and there are often twenty. So a
//! language names its *marks*, the symbols that end or separate phrases, and its *phrases*, each by
//! a token that starts it and no other. In Yil:
//!
//! | text | could come next | I expected |
//! | --- | --- | --- |
//! | `(1 + 2 then` | `)`, `+`, `if`, a name, ... | `)`: after an operand, the marks that fit |
//! | `1 + then` | `if`, a number, a name, ... | an expression: the first phrase that fits |
//! | `1 + 2 then` | `+`, `if`, a name, ... | an operator or the end of the file: no mark fits |

use wyec_source::{Diagnostic, Span, one_of};

use crate::{Located, Token, Tokens};

pub struct Wording {
    pub marks: &'static [&'static str],
    pub phrases: &'static [(&'static str, &'static str)],
    /// It is given the symbol that was found, if it is one, and the tokens that could have come.
    pub hint: fn(&str, &[&str]) -> Option<&'static str>,
}

/// The parser has taken the tokens before `position`. It has then `found` one that does not fit, or
/// the end. `expected` holds the grammar's quoted names for those that would have.
pub fn syntax_error(
    Wording {
        marks,
        phrases,
        hint,
    }: &Wording,
    tokens: &Tokens,
    position: usize,
    found: Option<&Located<Token>>,
    expected: &[String],
) -> Diagnostic {
    let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    let previous = tokens.list[..position].last();

    let wanted = wanted(previous, &expected, marks, phrases);
    let (span, message) = match (previous, found) {
        (_, Some(found)) => (
            found.span,
            format!("I expected {wanted}, not {}", found.kind),
        ),
        (Some(last), None) => (last.span, format!("I expected {wanted} after this")),
        (None, None) => {
            let message = format!("I expected {wanted}, but the file is empty");
            (Span::new(tokens.file, 0, 0), message)
        }
    };
    let mut error = Diagnostic::error("Syntax error", span, message).of_syntax(found.is_none());

    let awaits_closer = expected
        .iter()
        .any(|&token| matches!(token, ")" | "]" | "}"));
    if awaits_closer
        && let Some(open) = tokens.open_bracket(position)
        && open.span != span
    {
        error = error.related(open.span, format!("this {} is still open", open.kind));
    }
    let symbol = match found.map(|found| &found.kind) {
        Some(Token::Symbol(symbol)) => symbol,
        _ => "",
    };
    error.hint_if(hint(symbol, &expected).map(str::to_owned))
}

fn wanted(
    previous: Option<&Located<Token>>,
    expected: &[&str],
    marks: &[&str],
    phrases: &[(&str, &str)],
) -> String {
    let is_after_operand = previous.is_some_and(|token| token.kind.ends_operand());
    let phrase = phrases.iter().find(|(sign, _)| expected.contains(sign));
    let marks: Vec<String> = marks
        .iter()
        .filter(|mark| expected.contains(mark))
        .map(|mark| format!("`{mark}`"))
        .collect();

    if !marks.is_empty() && (is_after_operand || phrase.is_none()) {
        return one_of(&marks);
    }
    let is_whole_expression = is_after_operand && expected.contains(&"+");
    match phrase {
        Some((_, phrase)) if !is_whole_expression => (*phrase).to_owned(),
        _ => "an operator or the end of the file".to_owned(),
    }
}
