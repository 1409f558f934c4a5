//! From text to S-expressions, by Racket's rules for what a token is.

use std::rc::Rc;

use wyec_front::{
    Anchor, Lexeme, Located, Place, Rest, Start, Syntax, Token, Tokens, Wording, unfinished_comment,
};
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

impl DatumKind {
    pub fn as_name(&self) -> Option<&Rc<str>> {
        match self {
            DatumKind::Name(name) => Some(name),
            _ => None,
        }
    }

    pub fn as_list(&self) -> Option<&[Datum]> {
        match self {
            DatumKind::List(parts) => Some(parts),
            _ => None,
        }
    }
}

const MARKS: [&str; 2] = [")", "]"];
const PHRASES: [(&str, &str); 1] = [("name", "a term")];

const SYNTAX: Syntax = Syntax {
    wording: Wording {
        marks: &MARKS,
        phrases: &PHRASES,
        hint,
    },
    anchors: &[Anchor::new("(", Place::Margin, "")],
    followers: &MARKS,
};

pub fn read(
    file: FileId,
    source: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Datum>> {
    let tokens = Tokens::read(file, source, diagnostics, next)?;
    SYNTAX.parse(&tokens, source, diagnostics, &|tokens| {
        DataParser::new().parse(file, tokens)
    })
}

/// No token starts a definition, since any name can be shadowed.
pub fn start(file: FileId, source: &SourceFile) -> Start {
    match Tokens::read(file, source, &mut Diagnostics::default(), next) {
        Some(tokens) => tokens.start(&[]),
        None => Start::Other(0),
    }
}

fn hint(found: &str, expected: &[&str]) -> Option<&'static str> {
    if !MARKS.contains(&found) {
        None
    } else if MARKS.iter().any(|closer| expected.contains(closer)) {
        Some("A bracket must be closed by one of its own kind.")
    } else {
        Some("There is no open bracket for it to close.")
    }
}

pub fn unsupported(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error("Not part of λF", span, format!("λF does not have {what}")).note(
        "λF is a small part of Racket: \
         functions and definitions, over integers, booleans and lists.",
    )
}

fn refuse(rest: Rest<'_>, length: usize, what: &str) -> Lexeme {
    Lexeme::Mistake(length, Box::new(unsupported(what, rest.span(0, length))))
}

fn next(rest: Rest<'_>) -> Lexeme {
    let mark = |symbol| Lexeme::Token(1, Token::Symbol(symbol));
    match rest.text.as_bytes() {
        [b'(', ..] => mark("("),
        [b')', ..] => mark(")"),
        [b'[', ..] => mark("["),
        [b']', ..] => mark("]"),
        [b'\'', ..] => mark("'"),
        [b';', ..] => Lexeme::Comment(rest.line_length()),
        [b'#', b'!', ..] if rest.is_first => Lexeme::Comment(rest.line_length()),
        [b'#', b'|', ..] => block_comment(rest),
        [b'#', b';', ..] => refuse(rest, 2, "the comment `#;`"),
        [b'"', ..] => refuse(rest, string_length(rest.text), "strings"),
        [b'`' | b',', ..] => refuse(rest, 1, "`quasiquote` and `unquote`"),
        [b'{' | b'}', ..] => refuse(rest, 1, "braces"),
        _ => word(rest),
    }
}

/// All up to the next delimiter.
fn word(rest: Rest<'_>) -> Lexeme {
    let is_delimiter = |c: char| c.is_whitespace() || "()[]{}\",'`;".contains(c);
    let length = rest.text.find(is_delimiter).unwrap_or(rest.text.len());
    let word = &rest.text[..length];
    let token = match word {
        "#lang" => return language_line(rest),
        "#t" | "#true" | "#T" => Token::Symbol("#t"),
        "#f" | "#false" | "#F" => Token::Symbol("#f"),
        _ if is_digits(without_sign(word)) => Token::Number(word.trim_start_matches('+').into()),
        _ => match unsupported_word(word) {
            Some(what) => return refuse(rest, length, &what),
            None => Token::Name(word.into()),
        },
    };
    Lexeme::Token(length, token)
}

/// What Racket would take the word for, if that is not a name.
fn unsupported_word(word: &str) -> Option<String> {
    let unsigned = without_sign(word);
    if word.starts_with("#\\") {
        Some("characters".to_owned())
    } else if word.starts_with('#') || word.contains(['|', '\\']) {
        Some(format!("the syntax `{word}`"))
    } else if let Some((above, below)) = unsigned.split_once('/')
        && is_digits(above)
        && is_digits(below)
    {
        Some("fractions".to_owned())
    } else if unsigned.contains(|c: char| c.is_ascii_digit()) && unsigned.parse::<f64>().is_ok() {
        Some("decimal numbers".to_owned())
    } else {
        None
    }
}

fn without_sign(word: &str) -> &str {
    word.strip_prefix(['+', '-']).unwrap_or(word)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn language_line(rest: Rest<'_>) -> Lexeme {
    let length = rest.line_length();
    let line = &rest.text["#lang".len()..length];
    let language = line.split_once(';').map_or(line, |(code, _comment)| code);
    if rest.is_first && language.trim() == "racket" {
        Lexeme::Comment(length)
    } else {
        refuse(
            rest,
            length,
            "a `#lang` line, other than a first `#lang racket`",
        )
    }
}

/// That of the string that the text starts with.
fn string_length(text: &str) -> usize {
    let mut at = 1;
    while let Some(byte) = text.as_bytes().get(at) {
        match byte {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    text.len()
}

/// These nest.
fn block_comment(rest: Rest<'_>) -> Lexeme {
    let mut depth = 0;
    let mut at = 0;
    while let Some(pair) = rest.text.as_bytes().get(at..at + 2) {
        match pair {
            b"#|" => depth += 1,
            b"|#" => depth -= 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
        if depth == 0 {
            return Lexeme::Comment(at);
        }
    }
    let length = rest.text.len();
    Lexeme::Mistake(length, Box::new(unfinished_comment(rest.span(0, length))))
}
