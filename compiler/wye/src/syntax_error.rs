//! Explains a syntax error in the user's terms, from the tokens around it and those that would have
//! fitted.

use wyec_core::Primitive;
use wyec_source::{Diagnostic, SourceFile, Span, count, one_of};

use crate::ast::Located;
use crate::lexer::Spanned;
use crate::token::Token;

const SIGNATURE_HINT: &str =
    "Annotate every parameter and the result, as in `let f (a: int) -> (b: int) -> int = ...;`.";

pub fn prefix_form(operator: Located<Primitive>, operands: usize) -> Box<Diagnostic> {
    let symbol = operator.kind.name();
    let message = match operands {
        2 => "this needs a space after it".to_owned(),
        _ => format!("this is followed by {}", count(operands, "operand")),
    };
    let error = Diagnostic::error("Syntax error", operator.span, message)
        .note(format!("An operator that comes first takes a space and exactly two operands, as in `({symbol} a b)`."));
    Box::new(
        error.hint_if(
            (operands == 1)
                .then(|| format!("To give it only its left operand, write `(({symbol}) a)`.")),
        ),
    )
}

pub fn not_a_module(span: Span) -> Box<Diagnostic> {
    Box::new(
        Diagnostic::error("Syntax error", span, "I expected the name of a module here")
            .note("Only a variant can stand before `with`."),
    )
}

/// The statement that starts `tokens` cannot go on with the one at `position`, which may be the end
/// of the file. `expected` holds the grammar's quoted names for those with which it could.
pub fn unexpected(
    source: &SourceFile,
    tokens: &[Spanned],
    position: usize,
    expected: &[String],
) -> Diagnostic {
    let expected = expected.iter().map(|name| name.trim_matches('"')).collect();
    let situation = Situation {
        source,
        before: &tokens[..position],
        expected,
    };
    match tokens.get(position) {
        Some((token, span)) => situation.found(token, *span),
        None => situation.missing(Some("the file ends")),
    }
}

struct Situation<'a> {
    source: &'a SourceFile,
    before: &'a [Spanned],
    expected: Vec<&'a str>,
}

impl Situation<'_> {
    fn expects(&self, name: &str) -> bool {
        self.expected.contains(&name)
    }

    fn text(&self, span: Span) -> &str {
        &self.source.text[span.range()]
    }

    fn previous(&self) -> Option<&Token> {
        self.before.last().map(|(token, _)| token)
    }

    fn starts_line(&self, span: Span) -> bool {
        let line = |offset| self.source.position(offset).line;
        self.before
            .last()
            .is_some_and(|(_, previous)| line(previous.end) < line(span.start))
    }

    /// The innermost bracket that is still open.
    fn open_bracket(&self) -> Option<Span> {
        let mut depth = 0;
        let found = self.before.iter().rfind(|(token, _)| {
            depth += isize::from(token.closes()) - isize::from(token.opens());
            depth < 0
        });
        found.map(|&(_, span)| span)
    }

    fn in_record(&self) -> bool {
        self.open_bracket()
            .is_some_and(|open| self.before.contains(&(Token::OpenRecord, open)))
    }

    fn expects_closer(&self) -> bool {
        [")", "]", "}"].iter().any(|closer| self.expects(closer))
    }

    /// What could come next, leaving out the many ways in which a finished phrase could grow.
    fn wanted(&self) -> String {
        const MARKS: [&str; 13] = [
            ",", ";", ")", "]", "}", "=>", "=", "->", "then", "else", "in", "{", "with",
        ];

        let starts = [
            ("print", "an expression"),
            ("^", "a pattern"),
            ("float", "a type"),
            ("_", "a name"),
            ("name", "a name"),
        ];
        let start = starts
            .iter()
            .find(|(sign, _)| self.expects(sign))
            .map(|(_, phrase)| phrase.to_string());
        let is_relevant = |mark: &&&str| match **mark {
            "{" => {
                (self.expects("|>") || !self.expects("print"))
                    && !(self.previous() == Some(&Token::Assign) && self.expects("float"))
            }
            "with" => false,
            "->" => !self.expects("float") && !self.expects("=") && !self.expects_closer(),
            _ => true,
        };
        let marks = MARKS
            .iter()
            .filter(|mark| self.expects(mark))
            .filter(is_relevant)
            .map(|mark| format!("`{mark}`"));
        let marks: Vec<String> = marks.collect();
        let is_opening = self
            .previous()
            .is_some_and(|token| token.opens() || *token == Token::Comma);
        let choices: Vec<String> = start
            .filter(|_| marks.is_empty() || is_opening)
            .into_iter()
            .chain(marks)
            .collect();
        if choices.is_empty() {
            "`let` or `type`".to_owned()
        } else {
            one_of(&choices)
        }
    }

    /// Something is absent after the last good token. If what follows is plainly outside all
    /// brackets, `outside` names it.
    fn missing(&self, outside: Option<&str>) -> Diagnostic {
        let &(_, last) = self.before.last().expect("a statement has a first token");
        let error = Diagnostic::error(
            "Syntax error",
            last,
            format!("I expected {} after this", self.wanted()),
        );
        match self
            .open_bracket()
            .filter(|&open| open != last && self.expects_closer())
            .zip(outside)
        {
            Some((open, what_follows)) => error.related(
                open,
                format!(
                    "this `{}` is still open when {what_follows}",
                    self.text(open)
                ),
            ),
            None if self.expects(";") => {
                error.note("Every definition, and every statement of a block, ends in `;`.")
            }
            None => error,
        }
    }

    fn found(&self, token: &Token, span: Span) -> Diagnostic {
        let text = self.text(span);
        let error = |message: &str| Diagnostic::error("Syntax error", span, message);
        let is_keyword = !matches!(token, Token::Name(_)) && text.starts_with(char::is_alphabetic);
        let is_ordinary_word = matches!(
            token,
            Token::Import
                | Token::As
                | Token::Pub
                | Token::Class
                | Token::Instance
                | Token::Where
                | Token::For
                | Token::In
        );
        let wants_new_name =
            self.expects("name") && !self.expects("print") && !self.expects("float");
        match token {
            Token::Pub | Token::Import | Token::Class | Token::Instance
                if self.expects("let")
                    && self.open_bracket().is_some()
                    && self.source.position(span.start).column > 1 =>
            {
                error(&format!(
                    "`{text}` is only allowed at the top level of a file"
                ))
            }
            _ if token.starts_declaration() && self.starts_line(span) => {
                let is_outside = self.source.position(span.start).column == 1;
                self.missing(is_outside.then_some("the next definition starts"))
            }
            Token::In if self.expects(";") => error("I expected `;` here")
                .hint("Local definitions go in a block: `{ let x = 1; x + 1 }`."),
            _ if is_keyword && (wants_new_name || is_ordinary_word && self.expects("print")) => {
                error(&format!("`{text}` is a reserved word"))
                    .hint_if(self.expects("name").then(|| "Choose another name.".into()))
            }
            _ if self.before.is_empty() => error("I expected `let` or `type` here")
                .note("A file holds only definitions. A program starts at the one called `Main`.")
                .hint_if(
                    (!token.closes() && *token != Token::Semicolon)
                        .then(|| "Write `let Main = ...;` to run something.".into()),
                ),
            Token::Backslash | Token::If | Token::Match | Token::OpenBrace
                if self.expects("print") && !self.misses_separator(span) =>
            {
                let what = match token {
                    Token::Backslash => "A lambda",
                    Token::If => "An `if`",
                    Token::Match => "A `match`",
                    _ => "A block",
                };
                error("this needs parentheses around it").note(format!(
                    "{what} needs parentheses to be an argument or an operand."
                ))
            }
            Token::CloseBrace if self.expects("let") => error("this block has no value")
                .note("A block ends in an expression, with no `;` after it.")
                .hint("Remove the last `;`, or end the block with `()`."),
            _ if token.is_comparison() && self.expects("|>") => {
                error("this follows another comparison")
                    .note("Comparisons do not chain.")
                    .hint("Join two comparisons with `&&`, or add parentheses.")
            }
            Token::And | Token::Or | Token::Pipe
                if self.previous() == Some(&Token::OpenParenthesis) =>
            {
                error(&format!("`{text}` is not a function"))
                    .hint(format!("Write a lambda, as in `\\a b -> a {text} b`."))
            }
            _ => self.plain(token, span),
        }
    }

    /// A finished expression is followed by a new line, so a `;` or `,` is likelier to be missing
    /// than parentheses.
    fn misses_separator(&self, span: Span) -> bool {
        self.starts_line(span) && self.expects(";")
    }

    fn plain(&self, token: &Token, span: Span) -> Diagnostic {
        if self.misses_separator(span) && !token.closes() && !token.is_infix() {
            return self.missing(None);
        }
        let found = match token {
            Token::Literal(wyec_core::Literal::String(_)) => "a string".to_owned(),
            _ => format!("`{}`", self.text(span)),
        };
        let mut error = Diagnostic::error(
            "Syntax error",
            span,
            format!("I expected {}, not {found}", self.wanted()),
        );
        if let Some(open) = self
            .open_bracket()
            .filter(|_| self.expects_closer() && (token.closes() || *token == Token::Semicolon))
        {
            error = error.related(open, format!("this `{}` is still open", self.text(open)));
        }
        let hint = match (self.previous(), token) {
            _ if self.expects("else") => {
                "An `if` always has an `else`. Where there is nothing to do, write `else ()`."
            }
            (Some(Token::CloseBrace), _) if token.is_infix() => {
                "A `match` or a block needs parentheses to be an operand."
            }
            (Some(Token::With), Token::Minus) => "Put what follows `with` in parentheses.",
            (_, Token::With | Token::Arrow | Token::FatArrow)
                if self.expects("{") && !self.expects("if") =>
            {
                "The arms of a `match` go in braces: `match x { 0 => a, _ => b }`."
            }
            (_, Token::With) => {
                "A variant with a field needs parentheses to be an argument: `f (Some with x)`."
            }
            (_, Token::Arrow) if self.expects("=>") => "An arm is written `pattern => result`.",
            (_, Token::FatArrow) if self.expects("->") => "A lambda is written `\\x -> result`.",
            (_, Token::FatArrow) if self.expects(",") => {
                "Is a `,` missing at the end of the arm before?"
            }
            (_, Token::Assign) if self.expects("==") => "Compare with `==`, and define with `let`.",
            (_, Token::Colon) if self.expects("::") => "Put an element before a list with `::`.",
            (_, Token::Colon) if !self.expects("|>") => SIGNATURE_HINT,
            (Some(Token::CloseParenthesis), _) if self.expected == ["->"] => SIGNATURE_HINT,
            (Some(Token::Name(_)), _)
                if self.expects("with")
                    && self.expects("@")
                    && !token.closes()
                    && !token.is_infix() =>
            {
                "A variant's field follows `with`, as in `Some with x`."
            }
            (_, Token::SlashSlash) if !self.expects("|>") => "A comment starts with `#`.",
            (_, Token::Semicolon) if self.in_record() => {
                "The fields of a record are separated by `,`. In a block, a definition starts with `let`."
            }
            (Some(Token::Plus), Token::Plus) => "`+` joins strings and lists too.",
            (Some(Token::Dot), _) | (_, Token::Dot) => {
                "A float has digits on both sides of its point, as in `1.0`."
            }
            _ => return error,
        };
        error.hint(hint)
    }
}
