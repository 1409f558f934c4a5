//! Where the parser stood when it gave up.

use wyec_source::{SourceFile, Span, one_of};

use crate::lexer::Spanned;
use crate::literal::HOLE;
use crate::token::Token;

/// The tokens that end or separate phrases, in the order in which an error lists them.
const MARKS: [&str; 12] = [
    ",", ";", ")", "]", "}", "=>", "=", "->", "then", "else", "in", "{",
];

pub struct Situation<'a> {
    source: &'a SourceFile,
    /// The tokens of the statement that have parsed.
    before: &'a [Spanned],
    /// Those that could come next.
    expected: Vec<&'a str>,
}

impl<'a> Situation<'a> {
    pub fn new(source: &'a SourceFile, before: &'a [Spanned], expected: &'a [String]) -> Self {
        let expected = expected.iter().map(|name| name.trim_matches('"')).collect();
        Situation {
            source,
            before,
            expected,
        }
    }

    pub fn expects(&self, name: &str) -> bool {
        // The parenthesis that closes a hole is part of the next token of its string.
        self.expected.contains(&name) || (name == ")" && self.expected.contains(&"after holes"))
    }

    pub fn expects_only(&self, name: &str) -> bool {
        self.expected == [name]
    }

    /// An argument is an operand too.
    pub fn expects_operand(&self) -> bool {
        self.expects("print")
    }

    /// Or the result of a block.
    pub fn expects_statement(&self) -> bool {
        self.expects("type") && self.open_bracket().is_some()
    }

    /// One may follow the name of a function, or another.
    pub fn expects_parameter(&self) -> bool {
        self.expects("_") && !self.expects("^")
    }

    pub fn expects_type(&self) -> bool {
        self.expects("float")
    }

    pub fn is_after_operand(&self) -> bool {
        self.expects("|>")
    }

    fn expects_closer(&self) -> bool {
        [")", "]", "}"].iter().any(|closer| self.expects(closer))
    }

    pub fn text(&self, span: Span) -> &str {
        &self.source.text[span.range()]
    }

    /// The text of a token that opens a bracket. That of a hole comes after some of its string.
    pub fn bracket(&self, span: Span) -> &str {
        let text = self.text(span);
        if text.ends_with(HOLE) { HOLE } else { text }
    }

    pub fn previous(&self) -> Option<&Token> {
        self.before.last().map(|(token, _)| token)
    }

    /// The last that have parsed, in order, after a None for each that the statement lacks.
    pub fn last_tokens<const N: usize>(&self) -> [Option<&Token>; N] {
        std::array::from_fn(|index| {
            let at = (self.before.len() + index).checked_sub(N)?;
            Some(&self.before[at].0)
        })
    }

    /// The tokens since the last separator or open bracket, backwards, without those in brackets.
    pub fn spanned_phrase(&self) -> impl Iterator<Item = &Spanned> {
        let mut depth = 0;
        let with_depths = self.before.iter().rev().map(move |spanned| {
            depth += spanned.0.nesting();
            (depth, spanned)
        });
        with_depths
            .take_while(|&(depth, _)| depth <= 0)
            .filter_map(|(depth, spanned)| (depth == 0).then_some(spanned))
            .take_while(|(token, _)| !matches!(token, Token::Comma | Token::Semicolon))
    }

    pub fn phrase_so_far(&self) -> impl Iterator<Item = &Token> {
        self.spanned_phrase().map(|(token, _)| token)
    }

    /// The tokens from the `\`, `let` or `let?` in whose patterns the parser stands. None if it has
    /// gone past those, as it has in the pattern of an arm or of a `for`.
    pub fn heading(&self) -> Option<&[Spanned]> {
        use Token::*;
        let introduces = |token: &Token| matches!(token, Backslash | Let | LetTry);
        let start = self.before.iter().rposition(|(token, _)| {
            introduces(token) || matches!(token, Arrow | Assign | Match | For)
        })?;
        introduces(&self.before[start].0).then(|| &self.before[start..])
    }

    pub fn last_span(&self) -> Span {
        let &(_, span) = self.before.last().expect("a statement has a first token");
        span
    }

    /// Whether a line break comes between the last good token and this one.
    pub fn starts_line(&self, span: Span) -> bool {
        let line = |offset| self.source.position(offset).line;
        self.before
            .last()
            .is_some_and(|(_, previous)| line(previous.end) < line(span.start))
    }

    pub fn is_at_margin(&self, span: Span) -> bool {
        self.source.position(span.start).column == 1
    }

    /// A finished expression is followed by a new line, so a `;` or `,` is likelier to be missing
    /// than parentheses.
    pub fn misses_separator(&self, span: Span) -> bool {
        self.starts_line(span) && self.expects(";")
    }

    /// The innermost bracket that is still open.
    pub fn open_bracket(&self) -> Option<&Spanned> {
        let mut depth = 0;
        for spanned @ (token, _) in self.before.iter().rev() {
            depth += token.nesting();
            if depth > 0 {
                return Some(spanned);
            }
        }
        None
    }

    /// The same, if it could be closed here.
    pub fn unclosed_bracket(&self) -> Option<Span> {
        let &(_, span) = self.open_bracket()?;
        self.expects_closer().then_some(span)
    }

    /// What could come next, leaving out the many ways in which a finished phrase could grow.
    pub fn wanted(&self) -> String {
        let marks = MARKS
            .iter()
            .filter(|mark| self.expects(mark) && self.is_worth_naming(mark));
        let mut choices: Vec<String> = marks.map(|mark| format!("`{mark}`")).collect();
        let is_opening = self
            .previous()
            .is_some_and(|token| token.opens() || *token == Token::Comma);
        if (choices.is_empty() || is_opening)
            && let Some(phrase) = self.phrase()
        {
            choices.insert(0, phrase.to_owned());
        }
        if choices.is_empty() {
            "`let` or `type`".to_owned()
        } else {
            one_of(&choices)
        }
    }

    /// The kind of phrase that could start here.
    fn phrase(&self) -> Option<&'static str> {
        if self.expects_operand() {
            Some("an expression")
        } else if self.previous() == Some(&Token::Let) {
            Some("a name or a pattern")
        } else if self.expects("^") {
            Some("a pattern")
        } else if self.expects_type() {
            Some("a type")
        } else if self.expects("_") || self.expects("name") {
            Some("a name")
        } else {
            None
        }
    }

    /// A mark is not, where it would only start or extend a phrase.
    fn is_worth_naming(&self, mark: &str) -> bool {
        match mark {
            "{" => {
                let starts_block = self.expects_operand() && !self.is_after_operand();
                let starts_record_type =
                    self.previous() == Some(&Token::Assign) && self.expects_type();
                let starts_pattern = self.expects("_");
                !starts_block && !starts_record_type && !starts_pattern
            }
            // In a block a `let` may end in either, and the `;` is the more usual.
            "in" => !self.expects(";"),
            "->" => !self.expects_type() && !self.expects("=") && !self.expects_closer(),
            _ => true,
        }
    }
}
