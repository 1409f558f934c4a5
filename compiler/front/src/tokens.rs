//! The tokens of the smaller languages.

use std::fmt;
use std::rc::Rc;

use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile, Span};

use crate::{Located, Start};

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
    /// Text that has already been reported.
    Invalid,
}

impl Token {
    /// 1 if it opens a bracket, and -1 if it closes one.
    pub(crate) fn nesting(&self) -> isize {
        match self {
            Token::Symbol("(" | "[" | "{") => 1,
            Token::Symbol(")" | "]" | "}") => -1,
            _ => 0,
        }
    }

    /// Whether it is the closing bracket of the other's kind.
    pub(crate) fn closes(&self, opener: &Token) -> bool {
        let (Token::Symbol(opener), Token::Symbol(closer)) = (opener, self) else {
            return false;
        };
        matches!((*opener, *closer), ("(", ")") | ("[", "]") | ("{", "}"))
    }

    pub(crate) fn ends_operand(&self) -> bool {
        match self {
            Token::Symbol(")" | "]" | "}" | "true" | "false" | "skip" | "[]" | "_" | "end") => true,
            Token::Symbol(_) | Token::Invalid => false,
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
            Token::Invalid => f.write_str("this"),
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
    /// Splits a file by asking what comes next. Gives nothing if the file's encoding is wrong.
    pub fn read(
        file: FileId,
        source: &SourceFile,
        diagnostics: &mut Diagnostics,
        next: impl Fn(Rest<'_>) -> Lexeme,
    ) -> Option<Tokens> {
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
                    list.push(Located::new(Token::Invalid, rest.span(0, length)));
                    length
                }
            };
            text = text[length..].trim_start();
        }
        let valid = list.iter().filter(|token| token.kind != Token::Invalid);
        if let Some(error) = source.check_encoding(valid.map(|token| token.span)) {
            diagnostics.push(error);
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

    /// The place of the first bracket that is opened inside so many others.
    pub(crate) fn first_deeper_than(&self, limit: usize) -> Option<Span> {
        let mut depth: usize = 0;
        let too_deep = self.list.iter().find(|token| {
            depth = depth.saturating_add_signed(token.kind.nesting());
            depth > limit
        });
        Some(too_deep?.span)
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
