//! From text to S-expressions, by Racket's rules for what a token is.

use std::rc::Rc;

use wyec_front::{Located, Token, Tokens, syntax_error};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile, Span};

use crate::grammar::DataParser;

pub type Datum = Located<DatumKind>;

pub enum DatumKind {
    Name(Rc<str>),
    /// An optional `-`, and digits.
    Number(Rc<str>),
    Bool(bool),
    Quoted(Box<Datum>),
    List(Vec<Datum>),
}

pub fn read(
    file: FileId,
    source: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Datum>> {
    let text = &source.text;
    let mut tokens = Tokens {
        file,
        list: Vec::new(),
    };
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let (length, outcome) = next(rest, tokens.list.is_empty());
        let span = Span::new(file, start, start + length);
        match outcome {
            Ok(token) => tokens.list.extend(token.map(|kind| Located { kind, span })),
            Err(Refusal::Unsupported(what)) => diagnostics.push(unsupported(&what, span)),
            Err(Refusal::UnfinishedComment) => diagnostics.push(Diagnostic::error(
                "Unfinished comment",
                span,
                "this comment never ends",
            )),
        }
        rest = rest[length..].trim_start();
    }
    source
        .check_encoding(tokens.list.iter().map(|token| token.span))
        .into_iter()
        .for_each(|error| diagnostics.push(error));
    if diagnostics.has_errors() {
        return None;
    }
    let hint = |found: &str, expected: &[&str]| match found {
        ")" | "]" if expected.contains(&")") || expected.contains(&"]") => {
            Some("A bracket must be closed by one of its own kind.")
        }
        ")" | "]" => Some("There is no open bracket for it to close."),
        _ => None,
    };
    let parsed = DataParser::new().parse(file, tokens.stream());
    parsed
        .map_err(|error| {
            diagnostics.push(syntax_error(
                error,
                &tokens,
                &[")", "]"],
                &[("name", "a term")],
                hint,
            ))
        })
        .ok()
}

pub fn unsupported(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error("Not part of λF", span, format!("λF does not have {what}"))
        .note("λF is a small part of Racket: functions and definitions, over integers, booleans and lists.")
}

enum Refusal {
    Unsupported(String),
    UnfinishedComment,
}

/// The length of what `text` starts with, and the token, unless it is a comment.
fn next(text: &str, is_first: bool) -> (usize, Result<Option<Token>, Refusal>) {
    let line = text.find('\n').unwrap_or(text.len());
    let refuse = |what: &str| Err(Refusal::Unsupported(what.to_owned()));
    if let Some(symbol) = ["(", ")", "[", "]", "'"]
        .into_iter()
        .find(|symbol| text.starts_with(symbol))
    {
        return (1, Ok(Some(Token::Symbol(symbol))));
    }
    match text.as_bytes() {
        [b';', ..] => return (line, Ok(None)),
        [b'#', b'!', ..] if is_first => return (line, Ok(None)),
        [b'#', b'|', ..] => {
            return block_comment(text)
                .map_or((text.len(), Err(Refusal::UnfinishedComment)), |length| {
                    (length, Ok(None))
                });
        }
        [b'#', b';', ..] => return (2, refuse("the comment `#;`")),
        [b'"', rest @ ..] => {
            let mut is_escaped = false;
            let end = rest.iter().position(|&byte| {
                let ends = !is_escaped && byte == b'"';
                is_escaped = !is_escaped && byte == b'\\';
                ends
            });
            return (end.map_or(text.len(), |end| end + 2), refuse("strings"));
        }
        [b'`' | b',', ..] => return (1, refuse("`quasiquote` and `unquote`")),
        [b'{' | b'}', ..] => return (1, refuse("braces")),
        _ => {}
    }
    let word = text
        .split(|c: char| c.is_whitespace() || "()[]{}\",'`;".contains(c))
        .next()
        .unwrap_or(text);
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let token = match word {
        "#lang"
            if is_first
                && text[word.len()..line]
                    .split(';')
                    .next()
                    .is_some_and(|name| name.trim() == "racket") =>
        {
            return (line, Ok(None));
        }
        "#lang" => {
            return (
                line,
                refuse("a `#lang` line, other than a first `#lang racket`"),
            );
        }
        "#t" | "#true" | "#T" => Ok(Token::Symbol("#t")),
        "#f" | "#false" | "#F" => Ok(Token::Symbol("#f")),
        _ if word.starts_with("#\\") => return (word.len(), refuse("characters")),
        _ if word.starts_with('#') || word.contains(['|', '\\']) => {
            return (word.len(), refuse(&format!("the syntax `{word}`")));
        }
        _ if is_digits(unsigned) => Ok(Token::Number(word.trim_start_matches('+').into())),
        _ if unsigned
            .split_once('/')
            .is_some_and(|(above, below)| is_digits(above) && is_digits(below)) =>
        {
            return (word.len(), refuse("fractions"));
        }
        _ if unsigned.contains(|c: char| c.is_ascii_digit()) && unsigned.parse::<f64>().is_ok() => {
            return (word.len(), refuse("decimal numbers"));
        }
        _ => Ok(Token::Name(word.into())),
    };
    (word.len(), token.map(Some))
}

/// The length of the comment that `text` starts with. Comments nest.
fn block_comment(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"#|" => (depth, at) = (depth + 1, at + 2),
            b"|#" if depth == 1 => return Some(at + 2),
            b"|#" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}
