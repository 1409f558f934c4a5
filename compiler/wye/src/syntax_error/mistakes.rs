//! The common mistakes that have an error of their own.

use wyec_source::{Diagnostic, Span};

use super::hints::ARMS_IN_BRACES;
use super::situation::Situation;
use super::{error, missing};
use crate::token::Token;

/// Gives the error for the token that was found, if that is its kind of mistake.
type Mistake = fn(&Situation<'_>, &Token, Span) -> Option<Diagnostic>;

/// The first that fits is taken.
const MISTAKES: [Mistake; 10] = [
    nested_declaration,
    unfinished_definition,
    let_in,
    match_with,
    reserved_word,
    not_a_definition,
    bare_operand,
    block_without_value,
    chained_comparison,
    connective_as_function,
];

pub fn recognize(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    MISTAKES
        .iter()
        .find_map(|mistake| mistake(situation, token, span))
}

/// `{ pub let a = 1; a }`. At the margin it is more likely that a bracket has not been closed.
fn nested_declaration(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    let is_top_level_only = matches!(
        token,
        Token::Pub | Token::Import | Token::Class | Token::Instance
    );
    if !is_top_level_only || !situation.expects_statement() || situation.is_at_margin(span) {
        return None;
    }
    let keyword = situation.text(span);
    Some(error(
        span,
        format!("`{keyword}` is only allowed at the top level of a file"),
    ))
}

/// A line starts the next definition before this one has ended.
fn unfinished_definition(
    situation: &Situation<'_>,
    token: &Token,
    span: Span,
) -> Option<Diagnostic> {
    let starts_definition = token.starts_declaration() || *token == Token::LetTry;
    if !starts_definition || !situation.starts_line(span) {
        return None;
    }
    let outside = situation
        .is_at_margin(span)
        .then_some("the next definition starts");
    Some(missing(situation, outside))
}

/// `let x = 1 in x` at the top level.
fn let_in(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    if *token != Token::In || !situation.expects(";") || situation.open_bracket().is_some() {
        return None;
    }
    let hint = "A file holds only definitions. Put `let ... in` inside one, \
                as in `let Main = let x = 1 in print x;`.";
    Some(error(span, "I expected `;` here").hint(hint))
}

/// `match x with | 0 -> a`, where `x with` has passed for the start of a variant.
fn match_with(situation: &Situation<'_>, token: &Token, _: Span) -> Option<Diagnostic> {
    use Token::*;
    let follows_with = situation.previous() == Some(&With);
    if !(matches!(token, Bar | Arrow | FatArrow | Underscore) || (follows_with && token.opens())) {
        return None;
    }
    let mut with = None;
    for (earlier, span) in situation.spanned_phrase() {
        match earlier {
            With => with = Some(*span),
            Match => return Some(error(with?, "I expected `{`, not `with`").hint(ARMS_IN_BRACES)),
            OpenBrace => return None,
            _ => {}
        }
    }
    None
}

/// `let type = 1`, or `f class`.
fn reserved_word(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    use Token::*;
    let word = situation.text(span);
    let is_keyword = !matches!(token, Name(_)) && word.starts_with(char::is_alphabetic);
    let wants_new_name =
        situation.expects("name") && !situation.expects_operand() && !situation.expects_type();
    // A misplaced `then` or `int` was hardly meant as a variable, but these may have been.
    let is_ordinary_word = matches!(
        token,
        Import | As | Pub | Class | Instance | Where | For | In
    );
    let is_meant_as_name = wants_new_name || (is_ordinary_word && situation.expects_operand());
    if !is_keyword || !is_meant_as_name {
        return None;
    }
    let error = error(span, format!("`{word}` is a reserved word"));
    Some(if situation.expects("name") {
        error.hint("Choose another name.")
    } else {
        error
    })
}

/// `print 1;` at the top level.
fn not_a_definition(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    if situation.previous().is_some() {
        return None;
    }
    let error = error(span, "I expected `let` or `type` here")
        .note("A file holds only definitions. A program starts at the one called `Main`.");
    let is_left_over = token.closes() || *token == Token::Semicolon;
    let is_keyword = matches!(
        situation.text(span),
        "def" | "fn" | "fun" | "func" | "function"
    );
    Some(if is_left_over {
        error
    } else if is_keyword {
        error.hint("A function is defined as in `let add a b = a + b;`.")
    } else {
        error.hint("Write `let Main = ...;` to run something.")
    })
}

/// `f \x -> x`, or `1 + if a then b else c`.
fn bare_operand(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    let what = match token {
        Token::Backslash => "A lambda",
        Token::If => "An `if`",
        Token::Match => "A `match`",
        Token::OpenBrace => "A block",
        Token::Let | Token::LetTry if !situation.is_after_operand() => "A `let ... in`",
        _ => return None,
    };
    if !situation.expects_operand() || situation.misses_separator(span) {
        return None;
    }
    let note = format!("{what} needs parentheses to be an argument or an operand.");
    Some(error(span, "this needs parentheses around it").note(note))
}

/// `{ print 1; }`.
fn block_without_value(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    let follows_in = situation.previous() == Some(&Token::In);
    if *token != Token::CloseBrace || !situation.expects_statement() || follows_in {
        return None;
    }
    let error = error(span, "this block has no value")
        .note("A block ends in an expression, with no `;` after it.")
        .hint("Remove the last `;`, or end the block with `()`.");
    Some(error)
}

/// `a < b < c`.
fn chained_comparison(situation: &Situation<'_>, token: &Token, span: Span) -> Option<Diagnostic> {
    if !token.is_comparison() || !situation.is_after_operand() {
        return None;
    }
    let error = error(span, "this follows another comparison")
        .note("Comparisons do not chain.")
        .hint("Join two comparisons with `&&`, or add parentheses.");
    Some(error)
}

/// `(&&)`.
fn connective_as_function(
    situation: &Situation<'_>,
    token: &Token,
    span: Span,
) -> Option<Diagnostic> {
    let is_connective = matches!(token, Token::And | Token::Or | Token::Pipe);
    if !is_connective || situation.previous() != Some(&Token::OpenParenthesis) {
        return None;
    }
    let symbol = situation.text(span);
    let hint = format!("Write a lambda, as in `\\a b -> a {symbol} b`.");
    Some(error(span, format!("`{symbol}` is not a function")).hint(hint))
}
