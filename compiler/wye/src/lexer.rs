//! Splits a file into tokens. It reports what it cannot read, and goes on.

use logos::Logos;
use wyec_front::unexpected_character;
use wyec_source::{Diagnostic, Diagnostics, FileId, Span};

use crate::literal;
use crate::token::Token;

pub type Spanned = (Token, Span);

pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Spanned> {
    let last_comment_end = text.rfind("*)");
    let mut tokens: Vec<Spanned> = Vec::new();
    let mut lexer = Token::lexer(text);
    while let Some(found) = lexer.next() {
        let start = lexer.span().start;
        let (span, rest) = (Span::new(file, start, lexer.span().end), lexer.remainder());
        let touches_operand = tokens
            .last()
            .is_some_and(|(last, at)| at.end == span.start && last.ends_operand());
        let is_sign = found == Ok(Token::Minus)
            && rest.starts_with(|c: char| c.is_ascii_digit())
            && !touches_operand;
        let (token, end) = match found {
            _ if is_sign => literal::number(file, text, start, diagnostics),
            Ok(Token::NumberStart) => literal::number(file, text, start, diagnostics),
            Ok(Token::StringStart) => literal::string(file, text, start, diagnostics),
            Ok(Token::CommentStart) => {
                let is_operator = rest.starts_with(')');
                if !is_operator && last_comment_end.is_some_and(|end| end >= start + 2) {
                    lexer.bump(rest.find("*)").map_or(0, |end| end + 2));
                    continue;
                }
                if !is_operator {
                    diagnostics.push(unclosed_comment(span));
                }
                tokens.push((Token::OpenParenthesis, Span::new(file, start, start + 1)));
                tokens.push((Token::Star, Span::new(file, start + 1, start + 2)));
                continue;
            }
            Ok(token) => (token, span.end as usize),
            Err(()) => {
                let character = text[start..]
                    .chars()
                    .next()
                    .expect("an error has some text");
                let end = (start + character.len_utf8()).max(span.end as usize);
                // A run of strange characters is one mistake.
                if !matches!(tokens.last(), Some((Token::Invalid, _))) {
                    let error = unexpected_character(character, Span::new(file, start, end));
                    diagnostics.push(error.hint_if(hint_for(character).map(str::to_owned)));
                }
                (Token::Invalid, end)
            }
        };
        lexer.bump(end - span.end as usize);
        tokens.push((token, Span::new(file, start, end)));
        if let [
            ..,
            (brace @ Token::OpenBrace, _),
            (Token::Name(_), _),
            (Token::Assign, _),
        ]
        | [.., (brace @ Token::OpenBrace, _), (Token::DotDot, _)] = &mut tokens[..]
        {
            *brace = Token::OpenRecord;
        }
    }
    tokens
}

fn unclosed_comment(span: Span) -> Diagnostic {
    Diagnostic::warning("This `(*` multiplies", span, "this looks like the start of a comment")
        .note("No `*)` follows in this file, so I read it as a multiplication. Adding a `*)` later would change that.")
        .hint("Write `a * b` to multiply, or close the comment with `*)`.")
}

fn hint_for(character: char) -> Option<&'static str> {
    match character {
        '\'' => Some("Strings go in double quotes, and a type variable is written `'a`."),
        '!' => Some("Negate a bool with `not`."),
        _ => None,
    }
}
