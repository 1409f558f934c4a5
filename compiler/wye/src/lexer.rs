//! Splits a file into tokens. It reports what it cannot read, and goes on.

use logos::Logos;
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
        let touches_operand = tokens.last().is_some_and(|(last, at)| at.end == span.start && last.ends_operand());
        let is_sign = found == Ok(Token::Minus) && rest.starts_with(|c: char| c.is_ascii_digit()) && !touches_operand;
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
                let character = text[start..].chars().next().expect("an error has some text");
                let end = (start + character.len_utf8()).max(span.end as usize);
                // A run of strange characters is one mistake.
                if !matches!(tokens.last(), Some((Token::Invalid, _))) {
                    diagnostics.push(unexpected_character(character, Span::new(file, start, end)));
                }
                (Token::Invalid, end)
            }
        };
        lexer.bump(end - span.end as usize);
        tokens.push((token, Span::new(file, start, end)));
    }
    tokens
}

fn unclosed_comment(span: Span) -> Diagnostic {
    Diagnostic::warning("This `(*` multiplies", span, "this looks like the start of a comment")
        .note("No `*)` follows in this file, so I read it as a multiplication. Adding a `*)` later would change that.")
        .hint("Write `a * b` to multiply, or close the comment with `*)`.")
}

fn unexpected_character(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let (name, hint) = match character {
        '“' | '”' | '„' | '‘' | '’' => {
            (format!("a curly quote ({code})"), Some("Strings go in straight quotes: `\"`."))
        }
        '‐'..='―' | '−' => {
            (format!("a dash ({code}) that only looks like a minus"), Some("Type `-` in its place."))
        }
        '\'' => ("`'`".to_owned(), Some("Strings go in double quotes, and a type variable is written `'a`.")),
        '!' => ("`!`".to_owned(), Some("Negate a bool with `not`.")),
        '&' => ("`&`".to_owned(), Some("Did you mean `&&`?")),
        _ if character.is_ascii_graphic() => (format!("`{character}`"), None),
        _ if character.is_alphabetic() => {
            (format!("`{character}` ({code})"), Some("Names may only use ASCII letters, digits and `_`."))
        }
        _ => (format!("the character {code}"), None),
    };
    Diagnostic::error("Unexpected character", span, format!("this is {name}, which has no meaning here"))
        .hint_if(hint.map(str::to_owned))
}
