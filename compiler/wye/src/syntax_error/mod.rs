//! Explains a syntax error in the user's terms, from the tokens around it and those that would have
//! fitted.
//!
//! The parser gives only the list of those, but single tokens in it show where the parser stands:
//! `print` fits only where an operand can start, `|>` only after a whole one, `^` where a pattern
//! can start, and `float` where a type can. `situation` asks such questions. Take
//!
//! ```text
//! let a = f 1
//! let b = List.map \x -> x;
//! ```
//!
//! At the second `let`, more than twenty tokens would fit. It starts a line and a definition, so
//! something is missing before it; of the tokens that end a phrase only `;` fits; so the error is
//! "I expected `;` after this", at the `1`. At the `\`, an operand could start, and a lambda is no
//! operand: that is one of the `mistakes` that have an error of their own. Anything else is "I
//! expected ..., not ...", perhaps with one of the `hints`, or a word on other languages' `habits`.
//! Any of them may come with `fixes`.

mod fixes;
mod habits;
mod hints;
mod mistakes;
mod situation;

use wyec_core::{Literal, Primitive};
use wyec_source::{Diagnostic, SourceFile, Span, count};

use self::situation::Situation;
use crate::ast::Located;
use crate::lexer::Spanned;
use crate::token::Token;

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("Syntax error", span, message)
}

/// The statement that starts `tokens` cannot go on with the one at `position`, which may be the end
/// of the file. `expected` holds the grammar's quoted names for those with which it could.
pub fn unexpected(
    source: &SourceFile,
    tokens: &[Spanned],
    position: usize,
    expected: &[String],
) -> Diagnostic {
    let situation = Situation::new(source, &tokens[..position], expected);
    let mut error = match tokens.get(position) {
        Some((token, span)) => mistakes::recognize(&situation, token, *span)
            .unwrap_or_else(|| plain(&situation, token, *span)),
        None => missing(&situation, Some("the file ends")),
    };
    error.fixes = fixes::fixes(&situation, tokens, position);
    error
}

/// Something is absent after the last good token. If what follows is plainly outside all brackets,
/// `outside` says what happens there.
fn missing(situation: &Situation<'_>, outside: Option<&str>) -> Diagnostic {
    let last = situation.last_span();
    let error = error(
        last,
        format!("I expected {} after this", situation.wanted()),
    );
    if let Some(what_follows) = outside
        && let Some(open) = situation.unclosed_bracket()
        && open != last
    {
        let bracket = situation.bracket(open);
        error.related(
            open,
            format!("this `{bracket}` is still open when {what_follows}"),
        )
    } else if situation.expects(";") {
        error.note("Every definition, and every statement of a block, ends in `;`.")
    } else {
        error
    }
}

fn plain(situation: &Situation<'_>, token: &Token, span: Span) -> Diagnostic {
    if situation.misses_separator(span) && !token.closes() && !token.is_infix() {
        return missing(situation, None);
    }
    let found = match token {
        Token::Literal(Literal::String(_)) => "a string".to_owned(),
        Token::BeforeHoles(_) => "a string with holes".to_owned(),
        Token::BetweenHoles(_) | Token::AfterHoles(_) => "the end of the hole".to_owned(),
        _ => format!("`{}`", situation.text(span)),
    };
    let mut error = error(
        span,
        format!("I expected {}, not {found}", situation.wanted()),
    );
    if (token.closes() || *token == Token::Semicolon)
        && let Some(open) = situation.unclosed_bracket()
    {
        error = error.related(
            open,
            format!("this `{}` is still open", situation.bracket(open)),
        );
    }
    let hint = habits::hint(situation, token).or_else(|| hints::hint(situation, token));
    error.hint_if(hint.map(str::to_owned))
}

/// For an operator that comes first in parentheses, in a form that the grammar refuses.
pub fn prefix_form(operator: Located<Primitive>, operands: usize) -> Box<Diagnostic> {
    let symbol = operator.kind.name();
    let message = match operands {
        2 => "this needs a space after it".to_owned(),
        _ => format!("this is followed by {}", count(operands, "operand")),
    };
    let mut error = error(operator.span, message).note(format!(
        "An operator that comes first takes a space and exactly two operands, \
         as in `({symbol} a b)`."
    ));
    if operands == 1 {
        error = error.hint(format!(
            "To give it only its left operand, write `(({symbol}) a)`."
        ));
    }
    Box::new(error)
}

pub fn not_a_module(span: Span) -> Box<Diagnostic> {
    let error = error(span, "I expected the name of a module here");
    Box::new(error.note("Only a variant can stand before `with`."))
}
