//! Splits a file into tokens. It reports what it cannot read, and goes on.

use std::ops::Range;

use logos::Logos;
use wyec_front::unexpected_character;
use wyec_source::{Diagnostic, Diagnostics, FileId, Span};

use crate::literal;
use crate::token::Token;

pub type Spanned = (Token, Span);

pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Spanned> {
    let mut lexer = Lexer {
        file,
        text,
        last_comment_end: text.rfind("*)"),
        tokens: Vec::new(),
        diagnostics,
    };
    let mut patterns = Token::lexer(text);
    while let Some(found) = patterns.next() {
        let matched = patterns.span();
        let end = lexer.read(found.ok(), matched.clone());
        patterns.bump(end - matched.end);
    }
    lexer.tokens
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    /// The offset of the last `*)`. A `(*` after that starts no comment.
    last_comment_end: Option<usize>,
    tokens: Vec<Spanned>,
    diagnostics: &'a mut Diagnostics,
}

impl Lexer<'_> {
    /// Adds the token that starts with what the patterns have matched. Gives the offset of its end.
    fn read(&mut self, found: Option<Token>, matched: Range<usize>) -> usize {
        let Range { start, end } = matched;
        let (token, end) = match found {
            Some(Token::CommentStart) => return self.comment(start),
            Some(Token::StringStart) => {
                literal::string(self.file, self.text, start, self.diagnostics)
            }
            Some(Token::NumberStart) => {
                literal::number(self.file, self.text, start, self.diagnostics)
            }
            Some(Token::Minus) if self.is_sign(start) => {
                literal::number(self.file, self.text, start, self.diagnostics)
            }
            Some(token) => (token, end),
            None => (Token::Invalid, self.stray_character(start, end)),
        };
        self.push(token, start, end);
        end
    }

    fn push(&mut self, token: Token, start: usize, end: usize) {
        self.tokens.push((token, Span::new(self.file, start, end)));
        // Only what follows a brace shows that it opens a record.
        if let [
            ..,
            (brace @ Token::OpenBrace, _),
            (Token::Name(_), _),
            (Token::Assign, _),
        ]
        | [.., (brace @ Token::OpenBrace, _), (Token::DotDot, _)] = &mut self.tokens[..]
        {
            *brace = Token::OpenRecord;
        }
    }

    /// Whether the `-` at this offset is part of a number: it is in `f -1`, and not in `n-1`.
    fn is_sign(&self, at: usize) -> bool {
        let is_touched = |(last, span): &Spanned| last.ends_operand() && span.end as usize == at;
        self.text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
            && !self.tokens.last().is_some_and(is_touched)
    }

    /// A `(*` is a bracket and a star in `(*)`, and if it would never be closed.
    fn comment(&mut self, start: usize) -> usize {
        let inside = start + "(*".len();
        let rest = &self.text[inside..];
        if !rest.starts_with(')') {
            if self.last_comment_end.is_some_and(|end| end >= inside) {
                return inside + rest.find("*)").expect("one follows") + "*)".len();
            }
            self.diagnostics
                .push(unclosed_comment(Span::new(self.file, start, inside)));
        }
        self.push(Token::OpenParenthesis, start, start + 1);
        self.push(Token::Star, start + 1, inside);
        inside
    }

    /// Reports text that no pattern matches. Gives the offset of its end.
    fn stray_character(&mut self, start: usize, end: usize) -> usize {
        let character = self.text[start..]
            .chars()
            .next()
            .expect("an error has some text");
        let end = end.max(start + character.len_utf8());
        // A run of strange characters is one mistake.
        if !matches!(self.tokens.last(), Some((Token::Invalid, _))) {
            let error = unexpected_character(character, Span::new(self.file, start, end));
            self.diagnostics
                .push(error.hint_if(hint_for(character).map(str::to_owned)));
        }
        end
    }
}

fn unclosed_comment(span: Span) -> Diagnostic {
    let message = "this looks like the start of a comment";
    Diagnostic::warning("This `(*` multiplies", span, message)
        .note(
            "No `*)` follows in this file, so I read it as a multiplication. \
             Adding a `*)` later would change that.",
        )
        .hint("Write `a * b` to multiply, or close the comment with `*)`.")
}

fn hint_for(character: char) -> Option<&'static str> {
    match character {
        '\'' => Some("Strings go in double quotes, and a type variable is written `'a`."),
        '!' => Some("Negate a bool with `not`."),
        _ => None,
    }
}
