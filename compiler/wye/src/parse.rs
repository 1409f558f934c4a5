//! Parses a file, one top-level statement at a time, and finds the next statement after an error.

use lalrpop_util::ParseError;
use wyec_front::{MAX_BRACKETS, too_many_brackets};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile};

use crate::ast::{Located, Name, Statement};
use crate::grammar::DeclarationParser;
use crate::lexer::{Spanned, tokenize};
use crate::syntax_error;
use crate::token::Token;

pub fn parse(file: FileId, source: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Statement> {
    let tokens = tokenize(file, &source.text, diagnostics);
    parse_tokens(file, source, &tokens, diagnostics)
        .into_iter()
        .map(|statement| statement.kind)
        .collect()
}

pub fn parse_tokens(
    file: FileId,
    source: &SourceFile,
    tokens: &[Spanned],
    diagnostics: &mut Diagnostics,
) -> Vec<Located<Statement>> {
    let strings = tokens
        .iter()
        .filter(|(token, _)| matches!(token, Token::Literal(_)));
    source
        .check_encoding(strings.map(|&(_, span)| span))
        .into_iter()
        .for_each(|error| diagnostics.push(error));
    let mut statements = Vec::new();
    let mut rest = tokens;
    while !rest.is_empty() {
        let (statement, length) = match statement(file, source, rest) {
            Ok(parsed) => parsed,
            Err((error, position)) => {
                error.into_iter().for_each(|error| diagnostics.push(*error));
                let length = next_statement(source, rest, position);
                (Statement::Broken(defined_names(&rest[..length])), length)
            }
        };
        statements.push(Located {
            kind: statement,
            span: rest[0].1.to(rest[length - 1].1),
        });
        rest = &rest[length..];
    }
    statements
}

/// An error, unless the lexer has reported it, and the index of the token at which parsing stopped.
type Failure = (Option<Box<Diagnostic>>, usize);

/// Parses up to the first `;` outside brackets, or the `}` of a class or an instance. Gives how
/// many tokens this took.
fn statement(
    file: FileId,
    source: &SourceFile,
    tokens: &[Spanned],
) -> Result<(Statement, usize), Failure> {
    let (mut taken, mut depth, mut ended) = (0, 0, false);
    let has_braces = matches!(
        tokens,
        [(Token::Class | Token::Instance, _), ..] | [(Token::Pub, _), (Token::Class, _), ..]
    );
    let last = if has_braces {
        (1, &Token::CloseBrace)
    } else {
        (0, &Token::Semicolon)
    };
    let input = tokens.iter().map_while(|(token, span)| {
        if std::mem::replace(&mut ended, (depth, token) == last) {
            return None;
        }
        taken += 1;
        depth = (depth + usize::from(token.opens())).saturating_sub(token.closes().into());
        if depth > MAX_BRACKETS {
            return Some(Err(Box::new(too_many_brackets(*span))));
        }
        Some(Ok((span.start as usize, token.clone(), span.end as usize)))
    });
    let (position, expected) = match DeclarationParser::new().parse(file, input) {
        Ok(statement) => {
            return Ok((
                statement,
                taken
                    + usize::from(
                        has_braces && matches!(tokens.get(taken), Some((Token::Semicolon, _))),
                    ),
            ));
        }
        Err(ParseError::User { error }) => return Err((Some(error), taken - 1)),
        Err(ParseError::UnrecognizedEof { expected, .. }) => (taken, expected),
        Err(ParseError::UnrecognizedToken { expected, .. }) => (taken - 1, expected),
        Err(ParseError::ExtraToken { .. } | ParseError::InvalidToken { .. }) => {
            (taken - 1, Vec::new())
        }
    };
    let is_reported = matches!(tokens.get(position), Some((Token::Invalid, _)));
    let error = (!is_reported).then(|| {
        Box::new(
            syntax_error::unexpected(source, tokens, position, &expected)
                .of_syntax(position == tokens.len()),
        )
    });
    Err((error, position))
}

/// The first declaration, from the error on, that is evidently not inside the broken statement: it
/// starts a line no further right, or it follows a `;` outside all brackets.
fn next_statement(source: &SourceFile, tokens: &[Spanned], error: usize) -> usize {
    let position = |index: usize| source.position(tokens[index].1.start);
    let mut depth = 0isize;
    for (index, (token, _)) in tokens.iter().enumerate() {
        if index >= error.max(1) && token.starts_declaration() {
            let starts_line = position(index - 1).line < position(index).line;
            let follows_end = depth <= 0 && tokens[index - 1].0 == Token::Semicolon;
            if follows_end || (starts_line && position(index).column <= position(0).column) {
                return index;
            }
        }
        depth += isize::from(token.opens()) - isize::from(token.closes());
    }
    tokens.len()
}

/// The names that a broken statement may have been meant to define, so that their uses are not
/// reported too. An unclosed bracket swallows the statements after it, so those count as well.
fn defined_names(tokens: &[Spanned]) -> Vec<Name> {
    let mut names = Vec::new();
    let (mut in_type, mut in_pattern) = (false, false);
    let in_class = tokens
        .iter()
        .take(2)
        .any(|(token, _)| *token == Token::Class);
    let mut previous = &Token::Let;
    for (token, span) in tokens {
        match token {
            Token::Let | Token::Type => in_type = *token == Token::Type,
            Token::OpenParenthesis if *previous == Token::Let => in_pattern = true,
            Token::Assign => in_pattern = false,
            Token::Name(name) => {
                let is_method = in_class && matches!(previous, Token::OpenBrace | Token::Semicolon);
                let starts_variant = in_type && matches!(previous, Token::Assign | Token::Bar);
                if in_pattern
                    || starts_variant
                    || is_method
                    || matches!(previous, Token::Let | Token::Type | Token::Class)
                {
                    names.push(Name {
                        kind: name.clone(),
                        span: *span,
                    });
                }
            }
            _ => {}
        }
        previous = token;
    }
    names
}
