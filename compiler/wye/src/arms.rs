//! The fix that adds arms to a `match`, laid out as its other arms are.

use wyec_source::{Diagnostics, Fix, SourceFile, Span};

use crate::lexer::tokenize;
use crate::token::Token;

const BODY: &str = "error \"to do\"";

/// None unless a `match` is written at `whole`.
pub fn add_arms(source: &SourceFile, whole: Span, patterns: &[String]) -> Option<Fix> {
    let text = source.text.get(whole.range())?;
    let tokens = tokenize(whole.file, text, &mut Diagnostics::default());
    let mut inner = &tokens[..];
    while let [
        (Token::OpenParenthesis, _),
        rest @ ..,
        (Token::CloseParenthesis, _),
    ] = inner
    {
        inner = rest;
    }
    let [(Token::Match, _), body @ .., (Token::CloseBrace, brace)] = inner else {
        return None;
    };
    let (last, last_span) = body.last()?;
    let has_separator = matches!(last, Token::Comma | Token::Semicolon);
    // The tokens' offsets start from the match.
    let at = |offset: u32| {
        let offset = (whole.start + offset) as usize;
        Span::new(whole.file, offset, offset)
    };

    let mut fix = Fix::new(match patterns {
        [_] => "Add the missing arm",
        _ => "Add the missing arms",
    });
    if !has_separator {
        fix = fix.replace(at(last_span.end), ",");
    }
    let arms = patterns
        .iter()
        .map(|pattern| format!("{pattern} => {BODY}"));
    let brace_line = source.line_around(at(brace.start).start);
    let before_brace = &source.text[brace_line.start..at(brace.start).start as usize];
    if !before_brace.trim().is_empty() {
        let arms: Vec<String> = arms.collect();
        return Some(fix.replace(at(last_span.end), format!(" {}", arms.join(", "))));
    }

    let mut depth = 0;
    let is_in_arms = |(token, _): &&(Token, Span)| {
        depth += token.nesting();
        depth <= 0
    };
    let (_, first) = body.iter().rev().take_while(is_in_arms).last()?;
    let first_line = &source.text[source.line_around(at(first.start).start)];
    let indentation = &first_line[..first_line.len() - first_line.trim_start().len()];
    let lines: String = arms.map(|arm| format!("{indentation}{arm},\n")).collect();
    let line_start = Span::new(whole.file, brace_line.start, brace_line.start);
    Some(fix.replace(line_start, lines))
}
