//! A scanner that a table adapts to a language of names, numbers, strings and symbols.

use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile, Span};

use crate::{Lexeme, Rest, Token, Tokens, unexpected_character, unfinished_comment};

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

/// A way to write a symbol, and the plain way.
type Spelling = (&'static str, &'static str);

impl Lexicon {
    /// Gives nothing if the file's encoding is wrong.
    pub fn scan(
        &self,
        file: FileId,
        source: &SourceFile,
        diagnostics: &mut Diagnostics,
    ) -> Option<Tokens> {
        let mut spellings: Vec<Spelling> = self
            .symbols
            .split(' ')
            .map(|symbol| (symbol, symbol))
            .collect();
        spellings.extend(self.aliases);
        Tokens::read(file, source, diagnostics, |rest| {
            self.next(rest, &spellings)
        })
    }

    fn next(&self, rest: Rest<'_>, spellings: &[Spelling]) -> Lexeme {
        if let Some(comment) = self.comment(rest) {
            return comment;
        }
        let word = self.word(rest.text);
        if !word.is_empty() {
            return classify(word, rest.span(0, word.len()), spellings);
        }
        let marks = spellings
            .iter()
            .filter(|(spelling, _)| rest.text.starts_with(spelling));
        if let Some((spelling, symbol)) = marks.max_by_key(|(spelling, _)| spelling.len()) {
            return Lexeme::Token(spelling.len(), Token::Symbol(symbol));
        }
        if let Some(quoted) = self.quoted(rest) {
            return quoted;
        }
        let first = rest.text.chars().next().expect("some text is left");
        let error = unexpected_character(first, rest.span(0, first.len_utf8()));
        Lexeme::Mistake(first.len_utf8(), Box::new(error))
    }

    fn comment(&self, rest: Rest<'_>) -> Option<Lexeme> {
        let text = rest.text;
        if rest.start == 0 && text.starts_with("#!") {
            return Some(Lexeme::Comment(rest.line_length()));
        }
        let &(opener, closer) = self
            .comments
            .iter()
            .find(|(opener, _)| text.starts_with(opener))?;
        Some(match text[opener.len()..].find(closer) {
            Some(length) => Lexeme::Comment(opener.len() + length + closer.len()),
            None if closer == "\n" => Lexeme::Comment(text.len()),
            None => {
                let error = unfinished_comment(rest.span(0, opener.len()));
                Lexeme::Mistake(text.len(), Box::new(error))
            }
        })
    }

    /// The letters, digits and `_` that the text starts with.
    fn word<'t>(&self, text: &'t str) -> &'t str {
        let takes_primes = self.quotes == Quotes::Primes && !text.starts_with('\'');
        let is_inside =
            |c: char| c.is_ascii_alphanumeric() || c == '_' || (takes_primes && c == '\'');
        &text[..text.find(|c| !is_inside(c)).unwrap_or(text.len())]
    }

    /// A string, or a type variable.
    fn quoted(&self, rest: Rest<'_>) -> Option<Lexeme> {
        if self.quotes != Quotes::StringsAndVariables {
            return None;
        }
        if rest.text.starts_with('"') {
            return Some(string(rest));
        }
        match self.word(rest.text.strip_prefix('\'')?) {
            "" => None,
            name => Some(Lexeme::Token(1 + name.len(), Token::Variable(name.into()))),
        }
    }
}

/// A word is a keyword, a name or a number.
fn classify(word: &str, span: Span, spellings: &[Spelling]) -> Lexeme {
    let token = if let Some((_, keyword)) = spellings.iter().find(|(own, _)| *own == word) {
        Token::Symbol(keyword)
    } else if !word.starts_with(|c: char| c.is_ascii_digit()) {
        Token::Name(word.into())
    } else if word.bytes().all(|byte| byte.is_ascii_digit()) {
        Token::Number(word.into())
    } else {
        let error = Diagnostic::error("Malformed number", span, "a number has only digits");
        return Lexeme::Mistake(word.len(), Box::new(error));
    };
    Lexeme::Token(word.len(), token)
}

fn string(rest: Rest<'_>) -> Lexeme {
    let mut value = String::new();
    let mut first_unknown = None;
    let mut characters = rest.text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '"' => {
                return match first_unknown {
                    Some(span) => Lexeme::Mistake(at + 1, Box::new(unknown_escape(span))),
                    None => Lexeme::Token(at + 1, Token::String(value.into())),
                };
            }
            '\\' => match characters.next() {
                Some((_, 'n')) => value.push('\n'),
                Some((_, 't')) => value.push('\t'),
                Some((_, same @ ('"' | '\\'))) => value.push(same),
                Some((_, other)) => {
                    first_unknown.get_or_insert(rest.span(at, at + 1 + other.len_utf8()));
                }
                None => break,
            },
            _ => value.push(character),
        }
    }
    let error = Diagnostic::error(
        "Unfinished string",
        rest.span(0, 1),
        "this string never ends",
    );
    Lexeme::Mistake(rest.text.len(), Box::new(error))
}

fn unknown_escape(span: Span) -> Diagnostic {
    Diagnostic::error("Unknown escape", span, "I do not know this escape")
        .note(r#"The escapes are \n, \t, \\ and \"."#)
}
