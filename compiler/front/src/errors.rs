//! Errors that read the same in every language.

use wyec_source::{Diagnostic, Fix, Span, not_utf_8};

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
    let error = |name: String| {
        let message = format!("this is {name}, which has no meaning here");
        Diagnostic::error("Unexpected character", span, message)
    };
    if CURLY_QUOTES.contains(character) {
        error(format!("a curly quote ({code})")).hint("Strings go in straight quotes: `\"`.")
    } else if DASHES.contains(character) {
        error(format!("a dash ({code}) that only looks like a minus"))
            .hint("Type `-` in its place.")
            .fix(Fix::change(span, "-"))
    } else if character == '&' {
        error("`&`".to_owned()).suggest(Some("&&"))
    } else if character.is_ascii_graphic() {
        error(format!("`{character}`"))
    } else if character.is_alphabetic() {
        error(format!("`{character}` ({code})"))
            .hint("Names may only use ASCII letters, digits and `_`.")
    } else {
        error(format!("the character {code}"))
    }
}

pub fn int_out_of_range(span: Span) -> Diagnostic {
    Diagnostic::error("Number out of range", span, "this does not fit in an int").note(format!(
        "An int has 64 bits: it goes from {} to {}.",
        i64::MIN,
        i64::MAX
    ))
}

pub fn unfinished_comment(span: Span) -> Diagnostic {
    Diagnostic::error("Unfinished comment", span, "this comment never ends")
}

pub fn bound_twice(name: &str, span: Span, first: Span) -> Diagnostic {
    Diagnostic::error(
        "Variable bound twice",
        span,
        format!("`{name}` is bound again here"),
    )
    .related(first, "it is first bound here")
}
