//! The tokens of the smaller languages.

use std::fmt;
use std::rc::Rc;

use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile, Span};

use crate::{Located, MAX_BRACKETS, Start, too_many_brackets};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A keyword or a mark, in its plain spelling.
    Symbol(&'static str),
    Name(Rc<str>),
    /// A name after a `'`.
    Variable(Rc<str>),
    /// Its digits.
    Number(Rc<str>),
    String(Rc<str>),
}

impl Token {
    /// 1 if it opens a bracket, and -1 if it closes one.
    fn nesting(&self) -> isize {
        match self {
            Token::Symbol("(" | "[" | "{") => 1,
            Token::Symbol(")" | "]" | "}") => -1,
            _ => 0,
        }
    }

    pub(crate) fn ends_operand(&self) -> bool {
        match self {
            Token::Symbol(")" | "]" | "}" | "true" | "false" | "skip" | "[]" | "_" | "end") => true,
            Token::Symbol(_) => false,
            Token::Name(_) | Token::Variable(_) | Token::Number(_) | Token::String(_) => true,
        }
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Symbol(text) => write!(f, "`{text}`"),
            Token::Name(text) | Token::Number(text) => write!(f, "`{text}`"),
            Token::Variable(name) => write!(f, "`'{name}`"),
            Token::String(_) => f.write_str("a string"),
        }
    }
}

/// The text that is left to read. It does not start with white space, and is not empty.
#[derive(Clone, Copy)]
pub struct Rest<'t> {
    pub text: &'t str,
    /// No token has come before it.
    pub is_first: bool,
    pub(crate) start: usize,
    file: FileId,
}

impl Rest<'_> {
    /// The place of some of its bytes.
    pub fn span(self, from: usize, to: usize) -> Span {
        Span::new(self.file, self.start + from, self.start + to)
    }

    /// How far it is to the end of the line.
    pub fn line_length(self) -> usize {
        self.text.find('\n').unwrap_or(self.text.len())
    }
}

/// What a text starts with, and how many bytes that takes.
pub enum Lexeme {
    Token(usize, Token),
    Comment(usize),
    Mistake(usize, Box<Diagnostic>),
}

pub struct Tokens {
    pub file: FileId,
    pub list: Vec<Located<Token>>,
}

impl Tokens {
    /// Splits a file by asking what comes next. Gives nothing if it has reported an error.
    pub fn read(
        file: FileId,
        source: &SourceFile,
        diagnostics: &mut Diagnostics,
        next: impl Fn(Rest<'_>) -> Lexeme,
    ) -> Option<Tokens> {
        let earlier_errors = diagnostics.error_count();
        let mut list = Vec::new();
        let mut text = source.text.trim_start();
        while !text.is_empty() {
            let start = source.text.len() - text.len();
            let rest = Rest {
                text,
                is_first: list.is_empty(),
                start,
                file,
            };
            let length = match next(rest) {
                Lexeme::Token(length, kind) => {
                    list.push(Located {
                        kind,
                        span: rest.span(0, length),
                    });
                    length
                }
                Lexeme::Comment(length) => length,
                Lexeme::Mistake(length, error) => {
                    diagnostics.push(*error);
                    length
                }
            };
            text = text[length..].trim_start();
        }
        if let Some(error) = source.check_encoding(list.iter().map(|token| token.span)) {
            diagnostics.push(error);
        }
        if diagnostics.error_count() > earlier_errors {
            return None;
        }
        Some(Tokens { file, list })
    }

    /// `defining` are the keywords with which a definition starts.
    pub fn start(&self, defining: &[&str]) -> Start {
        let Some(Located { kind, span }) = self.list.first() else {
            return Start::Nothing;
        };
        match kind {
            Token::Symbol(keyword) if defining.contains(keyword) => Start::Definition(span.start),
            _ => Start::Other(span.start),
        }
    }

    /// The tokens as a lalrpop parser takes them, with an error where brackets nest too deeply.
    pub fn stream(&self) -> impl Iterator<Item = Result<(usize, Token, usize), Box<Diagnostic>>> {
        let mut depth = 0;
        self.list.iter().map(move |Located { kind, span }| {
            depth += kind.nesting();
            if depth > MAX_BRACKETS as isize {
                return Err(Box::new(too_many_brackets(*span)));
            }
            Ok((span.start as usize, kind.clone(), span.end as usize))
        })
    }

    pub(crate) fn index_at(&self, offset: usize) -> usize {
        self.list
            .partition_point(|token| (token.span.start as usize) < offset)
    }

    /// The innermost bracket that is open before the token at `index`.
    pub(crate) fn open_bracket(&self, index: usize) -> Option<&Located<Token>> {
        let mut depth = 0;
        for token in self.list[..index].iter().rev() {
            depth += token.kind.nesting();
            if depth > 0 {
                return Some(token);
            }
        }
        None
    }
}
