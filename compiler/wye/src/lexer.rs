//! Splits a file into tokens. It reports what it cannot read, and goes on.
//!
//! A string with holes is several tokens, with those of each hole between them:
//!
//! ```text
//! "a\(f (x))b\(y)c"     ==>     `"a\(`  `f`  `(`  `x`  `)`  `)b\(`  `y`  `)c"`
//! ```

use std::ops::Range;

use logos::Logos;
use wyec_front::unexpected_character;
use wyec_source::{Diagnostic, Diagnostics, FileId, Fix, Span};

use crate::literal;
use crate::token::Token;

pub type Spanned = (Token, Span);

const SINGLE_QUOTES: &str =
    "Single quotes hold one character, as in `'a'`. Strings go in double quotes.";

/// Few files have more tokens than one for so many bytes.
const DENSE_TOKEN_BYTES: usize = 3;

pub fn tokenize(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Spanned> {
    let mut lexer = Lexer {
        file,
        text,
        last_comment_end: text.rfind("*)"),
        tokens: Vec::with_capacity(text.len() / DENSE_TOKEN_BYTES),
        holes: Vec::new(),
        diagnostics: Diagnostics::default(),
    };
    let mut patterns = Token::lexer(text);
    while let Some(found) = patterns.next() {
        let matched = patterns.span();
        let end = lexer.read(found.ok(), matched.clone());
        patterns.bump(end - matched.end);
    }
    lexer.finish(diagnostics)
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    /// The offset of the last `*)`. A `(*` after that starts no comment.
    last_comment_end: Option<usize>,
    tokens: Vec<Spanned>,
    /// Those that are open, outermost first.
    holes: Vec<Hole>,
    diagnostics: Diagnostics,
}

struct Hole {
    /// The index of the first token of its string.
    string: usize,
    /// That of its `\(`.
    span: Span,
    /// How many are open inside it.
    parentheses: usize,
}

impl Lexer<'_> {
    /// A hole that is never closed has turned all after it inside out, so that is dropped.
    fn finish(mut self, diagnostics: &mut Diagnostics) -> Vec<Spanned> {
        let mut found = self.diagnostics.take();
        if let Some(hole) = self.holes.first() {
            found.retain(|earlier| earlier.cause.span.start < hole.span.start);
            found.push(unfinished_hole(hole.span));
            let start = self.tokens[hole.string].1.start as usize;
            self.tokens.truncate(hole.string);
            self.push(Token::Invalid, start, self.text.len());
        }
        for diagnostic in found {
            diagnostics.push(diagnostic);
        }
        self.tokens
    }

    /// Adds the token that starts with what the patterns have matched. Gives the offset of its end.
    fn read(&mut self, found: Option<Token>, matched: Range<usize>) -> usize {
        let Range { start, end } = matched;
        let (token, end) = match found {
            Some(Token::CommentStart) => return self.comment(start),
            Some(Token::StringStart) => self.string(start, self.tokens.len()),
            Some(Token::CloseParenthesis) => {
                match self.holes.pop_if(|hole| hole.parentheses == 0) {
                    Some(hole) => self.string(start, hole.string),
                    None => (Token::CloseParenthesis, end),
                }
            }
            Some(token @ (Token::Quote | Token::TypeVariable(_))) => self.quote(token, start, end),
            Some(Token::NumberStart) => self.number(start),
            Some(Token::Minus) if self.is_sign(start) => self.number(start),
            Some(token) => (token, end),
            None => (Token::Invalid, self.stray_character(start, end)),
        };
        self.push(token, start, end);
        end
    }

    fn number(&mut self, start: usize) -> (Token, usize) {
        literal::number(self.file, self.text, start, &mut self.diagnostics)
    }

    /// A part of the string whose first token has the index `string`.
    fn string(&mut self, start: usize, string: usize) -> (Token, usize) {
        let Some((token, end)) =
            literal::string(self.file, self.text, start, &mut self.diagnostics)
        else {
            let quote = self.tokens.get(string);
            let quote = quote.map_or(start, |(_, span)| span.start as usize);
            self.diagnostics
                .push(unfinished_string(Span::new(self.file, quote, quote + 1)));
            return (Token::Invalid, self.text.len());
        };
        if let Token::BeforeHoles(_) | Token::BetweenHoles(_) = token {
            self.holes.push(Hole {
                string,
                span: Span::new(self.file, end - literal::HOLE.len(), end),
                parentheses: 0,
            });
        }
        (token, end)
    }

    /// A character, or else the type variable that the patterns have matched.
    fn quote(&mut self, matched: Token, start: usize, end: usize) -> (Token, usize) {
        let character = literal::character(self.file, self.text, start, &mut self.diagnostics);
        match character.or_else(|| self.single_quoted(&matched, start)) {
            Some(found) => found,
            None if matched == Token::Quote => (Token::Invalid, self.stray_character(start, end)),
            None => (matched, end),
        }
    }

    /// Reports a string in single quotes as one mistake. It takes only a closing quote that would
    /// be an error anyway, so `Map 'k 'v` and `(x: 'a) # it's` are left alone.
    fn single_quoted(&mut self, matched: &Token, start: usize) -> Option<(Token, usize)> {
        let rest = &self.text[start + 1..];
        let (inside, after) = rest.split_at(rest.find(['\'', '\n'])?);
        let after = after.strip_prefix('\'')?;
        let closing = start + 1 + inside.len();
        let may_be_code = if *matched == Token::Quote {
            self.touches_name(start)
        } else {
            inside.contains(['#', '"', '*', ')', '='])
                || after.starts_with(literal::starts_name)
                || literal::character(self.file, self.text, closing, &mut Diagnostics::default())
                    .is_some()
        };
        if may_be_code {
            return None;
        }
        let span = Span::new(self.file, start, closing + 1);
        self.diagnostics.push(not_a_character(span, inside));
        Some((Token::Invalid, closing + 1))
    }

    fn touches_name(&self, at: usize) -> bool {
        matches!(self.tokens.last(), Some((Token::Name(_), span)) if span.end as usize == at)
    }

    fn push(&mut self, token: Token, start: usize, end: usize) {
        if let Some(hole) = self.holes.last_mut() {
            match token {
                Token::OpenParenthesis => hole.parentheses += 1,
                Token::CloseParenthesis => hole.parentheses -= 1,
                _ => {}
            }
        }
        self.tokens.push((token, Span::new(self.file, start, end)));
        // Only what follows a brace shows that it opens a record.
        if let [
            ..,
            (brace @ Token::OpenBrace, _),
            (Token::Name(_), _),
            (Token::Assign | Token::Comma, _),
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
            let span = Span::new(self.file, start, end);
            let error = unexpected_character(character, span).fix(self.fix_for(character, span));
            let hint = self.hint_for(character, start).map(str::to_owned);
            self.diagnostics.push(error.hint_if(hint));
        }
        end
    }

    fn fix_for(&self, character: char, span: Span) -> Option<Fix> {
        match character {
            '!' => Some(Fix::new("Change to `not`").replace(span, "not ")),
            '“' | '„' => {
                let start = span.end as usize;
                let line = self.text[start..].lines().next()?;
                let (at, quote) = line.match_indices(['”', '“']).next()?;
                let closing = Span::new(self.file, start + at, start + at + quote.len());
                let fix = Fix::new("Use straight quotes");
                Some(fix.replace(span, "\"").replace(closing, "\""))
            }
            _ => None,
        }
    }

    fn hint_for(&self, character: char, at: usize) -> Option<&'static str> {
        Some(match character {
            '\'' if self.touches_name(at) => {
                "A name cannot end in a prime. To use a name again, write `let x = ... in`."
            }
            '\'' => SINGLE_QUOTES,
            '!' => "Negate a bool with `not`.",
            '&' => "Write `a && b` for bools, and `Bits.and a b` for the bits of ints.",
            '?' => "To pass a failure on, write `let? x = e in rest`.",
            '`' => "A string goes in double quotes, and may have holes: `\"total: \\(n)\"`.",
            '$' => "Write `f (g x)` or `g x |> f` to pass a result on.",
            _ => return None,
        })
    }
}

fn not_a_character(span: Span, inside: &str) -> Diagnostic {
    let fix = Fix::new("Use double quotes").replace(span, format!("\"{inside}\""));
    Diagnostic::error("String in single quotes", span, "this is not one character")
        .hint(SINGLE_QUOTES)
        .fix((!inside.contains(['"', '\\'])).then_some(fix))
}

fn unfinished_string(quote: Span) -> Diagnostic {
    Diagnostic::error("Unfinished string", quote, "this string never ends")
        .note("Strings may span lines, so the missing `\"` may belong to an earlier one.")
        .of_syntax(true)
}

fn unfinished_hole(span: Span) -> Diagnostic {
    Diagnostic::error("Unfinished string", span, "this hole never ends")
        .note("In a string, `\\(` starts an expression, which goes on to the matching `)`.")
        .hint("Close it, or write `\\\\(` for a backslash and a parenthesis.")
        .of_syntax(true)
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
