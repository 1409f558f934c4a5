//! Tokens, and a scanner that a table adapts to a language of names, numbers, strings and symbols.

use std::fmt;
use std::rc::Rc;

use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile, Span};

use crate::{Located, MAX_BRACKETS, too_many_brackets, unexpected_character};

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
        !matches!(self, Token::Symbol(_))
            || self.nesting() < 0
            || matches!(
                self,
                Token::Symbol("true" | "false" | "skip" | "[]" | "_" | "end")
            )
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

pub struct Tokens {
    pub file: FileId,
    pub list: Vec<Located<Token>>,
}

impl Tokens {
    /// The tokens as a lalrpop parser takes them, with an error where brackets nest too deeply.
    pub fn stream(&self) -> impl Iterator<Item = Result<(usize, Token, usize), Box<Diagnostic>>> {
        self.list.iter().scan(0, |depth, Located { kind, span }| {
            *depth += kind.nesting();
            let fits = *depth <= MAX_BRACKETS as isize;
            Some(if fits {
                Ok((span.start as usize, kind.clone(), span.end as usize))
            } else {
                Err(Box::new(too_many_brackets(*span)))
            })
        })
    }

    pub(crate) fn index_at(&self, offset: usize) -> usize {
        self.list
            .partition_point(|token| (token.span.start as usize) < offset)
    }

    /// The innermost bracket that is open before the token at `index`.
    pub(crate) fn open_bracket(&self, index: usize) -> Option<&Located<Token>> {
        let mut depth = 0;
        self.list[..index].iter().rfind(|token| {
            depth += token.kind.nesting();
            depth > 0
        })
    }
}

pub struct Lexicon {
    /// Keywords and marks, separated by spaces.
    pub symbols: &'static str,
    /// Other spellings of some of them.
    pub aliases: &'static [(&'static str, &'static str)],
    /// What opens a comment and what closes it. The end of the file counts as a line break.
    pub comments: &'static [(&'static str, &'static str)],
    pub quotes: Quotes,
}

/// What `"` and `'` are for.
#[derive(Clone, Copy, PartialEq)]
pub enum Quotes {
    Nothing,
    StringsAndVariables,
    /// A `'` may stand in a name.
    Primes,
}

impl Lexicon {
    /// Gives nothing if it has reported an error.
    pub fn scan(
        &self,
        file: FileId,
        source: &SourceFile,
        diagnostics: &mut Diagnostics,
    ) -> Option<Tokens> {
        let (text, errors) = (&source.text, diagnostics.error_count());
        let spellings: Vec<(&str, &'static str)> = self
            .symbols
            .split(' ')
            .map(|symbol| (symbol, symbol))
            .chain(self.aliases.iter().copied())
            .collect();
        let mut list = Vec::new();
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let start = text.len() - rest.len();
            let (length, outcome) = self.next(rest, &spellings, |from, to| {
                Span::new(file, start + from, start + to)
            });
            match outcome {
                Ok(token) => list.extend(token.map(|kind| Located {
                    kind,
                    span: Span::new(file, start, start + length),
                })),
                Err(error) => diagnostics.push(*error),
            }
            rest = rest[length..].trim_start();
        }
        source
            .check_encoding(list.iter().map(|token| token.span))
            .into_iter()
            .for_each(|error| diagnostics.push(error));
        (diagnostics.error_count() == errors).then_some(Tokens { file, list })
    }

    fn next(
        &self,
        text: &str,
        spellings: &[(&str, &'static str)],
        span: impl Fn(usize, usize) -> Span,
    ) -> (usize, Scanned) {
        let error =
            |title, end, message| Err(Box::new(Diagnostic::error(title, span(0, end), message)));
        let comment = self
            .comments
            .iter()
            .chain(
                [&("#!", "\n")]
                    .into_iter()
                    .filter(|_| span(0, 0).start == 0),
            )
            .find(|comment| text.starts_with(comment.0));
        if let Some(&(opener, closer)) = comment {
            return match text[opener.len()..].find(closer) {
                Some(length) => (opener.len() + length + closer.len(), Ok(None)),
                None if closer == "\n" => (text.len(), Ok(None)),
                None => (
                    text.len(),
                    error(
                        "Unfinished comment",
                        opener.len(),
                        "this comment never ends",
                    ),
                ),
            };
        }
        let word_at = |from: usize| {
            let is_prime =
                |at: usize, byte: u8| self.quotes == Quotes::Primes && at > 0 && byte == b'\'';
            let is_inside = |&(at, byte): &(usize, u8)| {
                byte.is_ascii_alphanumeric() || byte == b'_' || is_prime(at, byte)
            };
            &text[from..from
                + text[from..]
                    .bytes()
                    .enumerate()
                    .take_while(is_inside)
                    .count()]
        };
        let (word, first) = (word_at(0), text.chars().next().unwrap_or(' '));
        let symbols = spellings.iter().filter(|(spelling, _)| {
            if word.is_empty() {
                text.starts_with(spelling)
            } else {
                word == *spelling
            }
        });
        match (symbols.max_by_key(|(spelling, _)| spelling.len()), first) {
            (Some((spelling, symbol)), _) => (spelling.len(), Ok(Some(Token::Symbol(symbol)))),
            (_, '0'..='9') if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                (word.len(), Ok(Some(Token::Number(word.into()))))
            }
            (_, '0'..='9') => (
                word.len(),
                error("Malformed number", word.len(), "a number has only digits"),
            ),
            _ if !word.is_empty() => (word.len(), Ok(Some(Token::Name(word.into())))),
            (_, '\'') if self.quotes == Quotes::StringsAndVariables && !word_at(1).is_empty() => (
                1 + word_at(1).len(),
                Ok(Some(Token::Variable(word_at(1).into()))),
            ),
            (_, '"') if self.quotes == Quotes::StringsAndVariables => string(text, span),
            _ => (
                first.len_utf8(),
                Err(Box::new(unexpected_character(
                    first,
                    span(0, first.len_utf8()),
                ))),
            ),
        }
    }
}

/// A token, or nothing for a comment.
type Scanned = Result<Option<Token>, Box<Diagnostic>>;

fn string(text: &str, span: impl Fn(usize, usize) -> Span) -> (usize, Scanned) {
    let (mut value, mut error) = (String::new(), None);
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '"' => {
                return (
                    at + 1,
                    error.map_or(Ok(Some(Token::String(value.into()))), Err),
                );
            }
            '\\' => match characters.next().map(|(_, letter)| letter) {
                Some('n') => value.push('\n'),
                Some('t') => value.push('\t'),
                Some(same @ ('"' | '\\')) => value.push(same),
                other => {
                    let unknown = Diagnostic::error(
                        "Unknown escape",
                        span(at, at + 1 + other.map_or(0, char::len_utf8)),
                        "I do not know this escape",
                    );
                    error.get_or_insert(Box::new(
                        unknown.note(r#"The escapes are \n, \t, \\ and \"."#),
                    ));
                }
            },
            _ => value.push(character),
        }
    }
    (
        text.len(),
        Err(Box::new(Diagnostic::error(
            "Unfinished string",
            span(0, 1),
            "this string never ends",
        ))),
    )
}
