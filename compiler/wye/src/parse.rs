//! Parses a file, one top-level statement at a time, and finds the next statement after an error.
//!
//! ```text
//! let area r = (3 * r;     the parser stops at this `;`, and one error is reported
//!   let half = 2;          skipped: it is indented, and the `(` is still open
//! let Main = area half;    parsing starts again: a line starts with `let`, no further right
//! ```
//!
//! The skipped tokens become a broken statement, which still defines `area` and `half`. So their
//! uses in `Main` cause no second error.

use lalrpop_util::ParseError;
use wyec_core::Unread;
use wyec_front::{MAX_BRACKETS, too_many_brackets};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile};

use crate::ast::{Located, Name, Statement};
use crate::grammar::DeclarationParser;
use crate::lexer::Spanned;
use crate::token::Token;
use crate::{linkage, syntax_error};

pub fn parse_tokens(
    file: FileId,
    source: &SourceFile,
    tokens: &[Spanned],
    diagnostics: &mut Diagnostics,
) -> Vec<Located<Statement>> {
    let statements = parse_or_take(file, source, tokens, diagnostics, |_| None);
    statements.map(|(statement, _)| statement).collect()
}

/// Gives each statement with the number of its tokens. `take` is shown the tokens from the start of
/// each on, and may know both without parsing.
pub fn parse_or_take(
    file: FileId,
    source: &SourceFile,
    tokens: &[Spanned],
    diagnostics: &mut Diagnostics,
    mut take: impl FnMut(&[Spanned]) -> Option<(Statement, usize)>,
) -> impl Iterator<Item = (Located<Statement>, usize)> {
    let literals = tokens.iter().filter(|(token, _)| token.is_literal());
    if let Some(error) = source.check_encoding(literals.map(|&(_, span)| span)) {
        diagnostics.push(error);
    }
    let mut rest = tokens;
    std::iter::from_fn(move || {
        rest.first()?;
        let parsed = take(rest).map_or_else(|| statement(file, source, rest, diagnostics), Ok);
        let (statement, length) = parsed.unwrap_or_else(|StoppedAt(position)| {
            let length = next_statement(source, rest, position);
            let own = &rest[..length];
            (Statement::Broken(defined_names(own), unread(own)), length)
        });
        let span = rest[0].1.to(rest[length - 1].1);
        rest = &rest[length..];
        Some((Located::new(statement, span), length))
    })
}

/// The index of a token that could not be parsed. The error has been reported.
struct StoppedAt(usize);

/// Parses the statement that the tokens start with. Gives how many of them it takes.
fn statement(
    file: FileId,
    source: &SourceFile,
    tokens: &[Spanned],
    diagnostics: &mut Diagnostics,
) -> Result<(Statement, usize), StoppedAt> {
    let mut feed = Feed::new(tokens);
    let (position, expected) = match DeclarationParser::new().parse(file, &mut feed) {
        Ok(statement) => return Ok((statement, feed.length())),
        Err(ParseError::User { error }) => {
            diagnostics.push(*error);
            return Err(StoppedAt(feed.taken - 1));
        }
        Err(ParseError::UnrecognizedEof { expected, .. }) => (feed.taken, expected),
        Err(ParseError::UnrecognizedToken { .. }) => {
            let position = feed.taken - 1;
            (position, could_follow(file, &tokens[..position]))
        }
        Err(ParseError::ExtraToken { .. } | ParseError::InvalidToken { .. }) => {
            (feed.taken - 1, Vec::new())
        }
    };
    let is_reported = matches!(tokens.get(position), Some((Token::Invalid, _)));
    if !is_reported {
        let error = linkage::broken_heading(tokens, position)
            .or_else(|| linkage::nested_extern(tokens, position))
            .unwrap_or_else(|| syntax_error::unexpected(source, tokens, position, &expected));
        diagnostics.push(error.of_syntax(position == tokens.len()));
    }
    Err(StoppedAt(position))
}

/// How far the parser gets with a statement.
pub enum Reach {
    Whole,
    /// The tokens run out, and are right so far.
    Unfinished,
    Wrong,
}

pub fn reach(file: FileId, tokens: &[Spanned]) -> Reach {
    let mut feed = Feed::new(tokens);
    match DeclarationParser::new().parse(file, &mut feed) {
        Ok(_) => Reach::Whole,
        Err(ParseError::UnrecognizedEof { .. }) if !feed.has_ended => Reach::Unfinished,
        Err(_) => Reach::Wrong,
    }
}

/// The tokens that could follow the start of a statement. The list that comes with an error lacks
/// some, since the parser may have ended a phrase on seeing the wrong token.
fn could_follow(file: FileId, start: &[Spanned]) -> Vec<String> {
    match DeclarationParser::new().parse(file, Feed::new(start)) {
        Err(ParseError::UnrecognizedEof { expected, .. }) => expected,
        _ => Vec::new(),
    }
}

/// Gives the parser the tokens of one statement: up to the first `;` outside brackets, or the `}`
/// of a class or an instance.
struct Feed<'t> {
    tokens: &'t [Spanned],
    last: Token,
    taken: usize,
    depth: usize,
    has_ended: bool,
}

impl<'t> Feed<'t> {
    fn new(tokens: &'t [Spanned]) -> Feed<'t> {
        let last = match tokens {
            [(Token::Class | Token::Instance, _), ..]
            | [(Token::Pub, _), (Token::Class, _), ..] => Token::CloseBrace,
            _ => Token::Semicolon,
        };
        Feed {
            tokens,
            last,
            taken: 0,
            depth: 0,
            has_ended: false,
        }
    }

    /// That of a statement that has parsed. A `;` may follow its closing brace.
    fn length(&self) -> usize {
        match (&self.last, self.tokens.get(self.taken)) {
            (Token::CloseBrace, Some((Token::Semicolon, _))) => self.taken + 1,
            _ => self.taken,
        }
    }
}

impl Iterator for Feed<'_> {
    type Item = Result<(usize, Token, usize), Box<Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let (token, span) = self.tokens.get(self.taken)?;
        let keyword = linkage::keyword(&self.tokens[..self.taken], token);
        let token = keyword.as_ref().unwrap_or(token);
        self.taken += 1;
        self.depth = self.depth.saturating_add_signed(token.nesting());
        self.has_ended = self.depth == 0 && *token == self.last;
        if self.depth > MAX_BRACKETS {
            return Some(Err(Box::new(too_many_brackets(*span))));
        }
        Some(Ok((span.start as usize, token.clone(), span.end as usize)))
    }
}

/// The first declaration, from the error on, that is evidently not inside the broken statement: it
/// starts a line no further right, or it follows a `;` outside all brackets, on the same line.
fn next_statement(source: &SourceFile, tokens: &[Spanned], error: usize) -> usize {
    let position = |index: usize| source.position(tokens[index].1.start);
    let mut depth = 0;
    for (index, (token, _)) in tokens.iter().enumerate() {
        let is_start = token.starts_declaration() || linkage::starts_declaration(&tokens[index..]);
        if index >= error.max(1) && is_start {
            let starts_line = position(index - 1).line < position(index).line;
            let follows_end = depth <= 0 && tokens[index - 1].0 == Token::Semicolon;
            let is_outside = if starts_line {
                position(index).column <= position(0).column
            } else {
                follows_end
            };
            if is_outside {
                return index;
            }
        }
        depth += token.nesting();
    }
    tokens.len()
}

/// The names that a broken statement may have been meant to define, so that their uses are not
/// reported too. An unclosed bracket swallows the statements after it, so those count as well.
fn defined_names(tokens: &[Spanned]) -> Vec<Name> {
    let in_class = tokens
        .iter()
        .take(2)
        .any(|(token, _)| *token == Token::Class);
    let mut in_type = false;
    let mut in_pattern = false;
    let mut after_first_name = false;
    let mut previous = &Token::Let;
    let mut names = Vec::new();
    if let Some((Token::Name(name), span)) = linkage::extern_name(tokens).map(|at| &tokens[at]) {
        return vec![Name::new(name.clone(), *span)];
    }
    for (token, span) in tokens {
        match token {
            Token::Let => in_type = false,
            Token::Type => in_type = true,
            _ if token.opens() && *previous == Token::Let => in_pattern = true,
            Token::With | Token::Cons | Token::At if after_first_name => in_pattern = true,
            Token::Assign => in_pattern = false,
            Token::Name(name) => {
                let follows_keyword = matches!(previous, Token::Let | Token::Type | Token::Class);
                let is_method = in_class && matches!(previous, Token::OpenBrace | Token::Semicolon);
                let is_variant = in_type && matches!(previous, Token::Assign | Token::Bar);
                if follows_keyword || is_method || is_variant || in_pattern {
                    names.push(Name::new(name.clone(), *span));
                }
            }
            _ => {}
        }
        after_first_name = *previous == Token::Let;
        previous = token;
    }
    names
}

/// The same for its instances, and for the fields of its records.
fn unread(tokens: &[Spanned]) -> Unread {
    use Token::*;
    let mut unread = Unread::default();
    for start in 0..tokens.len() {
        match &tokens[start..] {
            [(Instance, _), (Name(_), _), (Dot, _), (Name(class), _), ..]
            | [(Instance, _), (Name(class), _), ..] => unread.instances.push(class.clone()),
            [(Type, _), rest @ ..] => {
                let declaration = rest
                    .iter()
                    .take_while(|(token, _)| !token.starts_declaration());
                let inside =
                    declaration.skip_while(|(token, _)| !matches!(token, OpenBrace | OpenRecord));
                // The names of the fields' types do no harm among them.
                for (token, _) in inside {
                    if let Name(field) = token {
                        unread.fields.push(field.clone());
                    }
                }
            }
            _ => {}
        }
    }
    unread
}
