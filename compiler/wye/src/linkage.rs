//! `extern` and `export`, which are keywords only where a top-level statement starts, and names
//! everywhere else.

use wyec_source::{Diagnostic, Span};

use crate::lexer::Spanned;
use crate::token::Token;

/// The keyword that a token is, given those before it in its top-level statement.
pub fn keyword(before: &[Spanned], token: &Token) -> Option<Token> {
    let Token::Name(word) = token else {
        return None;
    };
    match (before, &**word) {
        ([] | [(Token::Pub, _)], "extern") => Some(Token::Extern),
        ([] | [(Token::Pub, _)], "export") => Some(Token::Export),
        _ => None,
    }
}

/// Whether the tokens start an `extern` or an `export`, where an expression could start too.
pub fn starts_declaration(tokens: &[Spanned]) -> bool {
    let Some(((first, _), rest)) = tokens.split_first() else {
        return false;
    };
    let mut rest = rest.iter().map(|(token, _)| token);
    match keyword(&[], first) {
        Some(Token::Export) => matches!(rest.next(), Some(Token::Let | Token::Pub)),
        Some(_) => rest.find(|token| !is_in_heading(token)) == Some(&Token::Colon),
        None => false,
    }
}

/// Whether a token can stand between the start of an `extern` and its colon.
fn is_in_heading(token: &Token) -> bool {
    matches!(token, Token::Name(_) | Token::Literal(_))
}

/// The position of the keyword, if the tokens start with one, and which it is.
fn first_keyword(tokens: &[Spanned]) -> Option<(usize, Token)> {
    let start = usize::from(matches!(tokens.first(), Some((Token::Pub, _))));
    let (first, _) = tokens.get(start)?;
    Some((start, keyword(&[], first)?))
}

/// The position of the name, if the tokens start an `extern` that has one.
pub fn extern_name(tokens: &[Spanned]) -> Option<usize> {
    let (start, Token::Extern) = first_keyword(tokens)? else {
        return None;
    };
    let heading = (start + 1..tokens.len()).take_while(|&at| is_in_heading(&tokens[at].0));
    let mut names = heading.filter(|&at| matches!(tokens[at].0, Token::Name(_)));
    let first = names.next()?;
    let is_modifier = tokens[first].0 == Token::Name("pure".into());
    Some(names.next().filter(|_| is_modifier).unwrap_or(first))
}

/// The error for a statement that cannot go on with the token at `position`, if that is still in
/// the heading of an `extern` or an `export`.
pub fn broken_heading(tokens: &[Spanned], position: usize) -> Option<Diagnostic> {
    let (start, keyword) = first_keyword(tokens)?;
    let parsed = tokens.get(start + 1..position)?;
    if !parsed.iter().all(|(token, _)| is_in_heading(token)) {
        return None;
    }
    let span = tokens[start].1.to(tokens[position - 1].1);
    Some(if keyword == Token::Extern {
        malformed_extern(span, "I expected a name here, and then `:` and its type")
    } else {
        Diagnostic::error("Syntax error", span, "I expected `let` after this")
            .hint("Write it as in `export let twice (n: int) -> int = 2 * n;`.")
    })
}

/// The same, for an `extern` or an `export` inside a block.
pub fn nested_extern(tokens: &[Spanned], position: usize) -> Option<Diagnostic> {
    let parsed = tokens.get(..position)?;
    let start = 1 + parsed
        .iter()
        .rposition(|(token, _)| !is_in_heading(token))?;
    let is_statement = matches!(tokens[start - 1].0, Token::OpenBrace | Token::Semicolon);
    (is_statement && starts_declaration(&tokens[start..])).then(|| {
        let message = "this can only stand at the top level of a file";
        Diagnostic::error("Syntax error", tokens[start].1, message)
    })
}

pub fn malformed_extern(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("Syntax error", span, message)
        .hint("Write it as in `extern pure \"c_name\" name: f64 -> f64;`.")
}
