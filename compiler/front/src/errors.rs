//! Errors that read the same in every language.

use lalrpop_util::ParseError;
use wyec_source::{Diagnostic, Span, not_utf_8, one_of};

use crate::{Token, Tokens};

const CURLY_QUOTES: &str = "“”„‘’";
const DASHES: &str = "‐‑‒–—―−";

/// Whether a word processor puts it in the place of a character of ASCII.
pub fn is_look_alike(character: char) -> bool {
    CURLY_QUOTES.contains(character) || DASHES.contains(character)
}

pub fn unexpected_character(character: char, span: Span) -> Diagnostic {
    if character == char::REPLACEMENT_CHARACTER {
        return not_utf_8(span);
    }
    let code = format!("U+{:04X}", u32::from(character));
    let (name, hint) = match character {
        _ if CURLY_QUOTES.contains(character) => (
            format!("a curly quote ({code})"),
            Some("Strings go in straight quotes: `\"`."),
        ),
        _ if DASHES.contains(character) => (
            format!("a dash ({code}) that only looks like a minus"),
            Some("Type `-` in its place."),
        ),
        '&' => ("`&`".to_owned(), Some("Did you mean `&&`?")),
        _ if character.is_ascii_graphic() => (format!("`{character}`"), None),
        _ if character.is_alphabetic() => (
            format!("`{character}` ({code})"),
            Some("Names may only use ASCII letters, digits and `_`."),
        ),
        _ => (format!("the character {code}"), None),
    };
    Diagnostic::error(
        "Unexpected character",
        span,
        format!("this is {name}, which has no meaning here"),
    )
    .hint_if(hint.map(str::to_owned))
}

pub fn int_out_of_range(span: Span) -> Diagnostic {
    Diagnostic::error("Number out of range", span, "this does not fit in an int").note(format!(
        "An int has 64 bits: it goes from {} to {}.",
        i64::MIN,
        i64::MAX
    ))
}

/// Explains why a grammar refused the tokens.
///
/// `marks` are the symbols that end or separate phrases. If none of them could come next, the first
/// of `phrases` whose token could is named. `hint` is given the symbol that was found, if it is
/// one, and the tokens that could have come.
pub fn syntax_error(
    error: ParseError<usize, Token, Box<Diagnostic>>,
    tokens: &Tokens,
    marks: &[&str],
    phrases: &[(&str, &str)],
    hint: fn(&str, &[&str]) -> Option<&'static str>,
) -> Diagnostic {
    let (position, expected) = match error {
        ParseError::User { error } => return *error,
        ParseError::UnrecognizedToken {
            token: (start, ..),
            expected,
        } => (tokens.index_at(start), expected),
        ParseError::UnrecognizedEof { expected, .. } => (tokens.list.len(), expected),
        ParseError::ExtraToken { token: (start, ..) }
        | ParseError::InvalidToken { location: start } => (tokens.index_at(start), Vec::new()),
    };
    let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    let fitting: Vec<String> = marks
        .iter()
        .filter(|mark| expected.contains(mark))
        .map(|mark| format!("`{mark}`"))
        .collect();
    let phrase = phrases
        .iter()
        .find(|(sign, _)| expected.contains(sign))
        .map(|(_, phrase)| phrase.to_string());
    let is_after_operand = position > 0 && tokens.list[position - 1].kind.ends_operand();
    let wanted = match phrase {
        _ if !fitting.is_empty() && (is_after_operand || phrase.is_none()) => one_of(&fitting),
        Some(phrase) if !is_after_operand || !expected.contains(&"+") => phrase,
        _ => "an operator or the end of the file".to_owned(),
    };

    let found = tokens.list.get(position);
    let symbol = if let Some(Token::Symbol(symbol)) = found.map(|found| &found.kind) {
        symbol
    } else {
        ""
    };
    let mut error = match (found, tokens.list.last()) {
        (Some(found), _) => Diagnostic::error(
            "Syntax error",
            found.span,
            format!("I expected {wanted}, not {}", found.kind),
        ),
        (None, Some(last)) => Diagnostic::error(
            "Syntax error",
            last.span,
            format!("I expected {wanted} after this"),
        ),
        (None, None) => Diagnostic::error(
            "Syntax error",
            Span::new(tokens.file, 0, 0),
            format!("I expected {wanted}, but the file is empty"),
        ),
    };
    let awaits_closer = [")", "]", "}"]
        .iter()
        .any(|closer| expected.contains(closer));
    if let Some(open) = tokens
        .open_bracket(position)
        .filter(|open| awaits_closer && open.span != error.cause.span)
    {
        error = error.related(open.span, format!("this {} is still open", open.kind));
    }
    error
        .hint_if(hint(symbol, &expected).map(str::to_owned))
        .of_syntax(found.is_none())
}
