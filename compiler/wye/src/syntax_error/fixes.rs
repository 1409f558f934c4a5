//! The fixes for a syntax error. The tokens around it suggest some small changes, and the parser
//! tries each. Only those after which it gets well past the error are offered:
//!
//! ```text
//! match x { 0 -> a, _ => b }     `->` suggests `=>`, and that parses
//! let f x = x -> 1;              so it does here, and that does not
//! ```

use wyec_source::{Diagnostics, Fix, Span};

use super::hints::misplaced_annotation;
use super::situation::Situation;
use crate::lexer::{Spanned, tokenize};
use crate::parse::{Reach, reach};
use crate::token::Token;

/// How many tokens after the error a change must bring the parser through. With more, the next
/// mistake would too often stand in the way.
const LOOKAHEAD: usize = 5;

/// The statement that starts `tokens` cannot go on with the one at `position`.
pub fn fixes(situation: &Situation<'_>, tokens: &[Spanned], position: usize) -> Vec<Fix> {
    let (before, rest) = tokens.split_at(position);
    let Some(last) = before.last() else {
        return Vec::new();
    };
    let mut candidates = Vec::new();
    if let Some(found) = rest.first() {
        candidates.extend(respellings(situation, last, found));
        candidates.extend(parentheses(before, rest));
        candidates.extend(first_variant(before, found));
        candidates.extend(lambda(situation, found));
        candidates.extend(comma_between_arms(situation, before, found));
    }
    candidates.extend(insertions(situation, last, rest.first()));
    candidates.retain(|fix| helps(situation, tokens, position, fix));
    candidates
}

/// What other languages write in another way.
fn respellings(situation: &Situation<'_>, last: &Spanned, found: &Spanned) -> Vec<Fix> {
    use Token::*;
    let (before, span) = (last.1, found.1);
    let both = before.to(span);
    let change = |text| Fix::change(span, text);
    let is_in_record = matches!(situation.open_bracket(), Some((OpenRecord, _)));
    let starts_record = matches!(situation.last_tokens(), [Some(OpenBrace), Some(Name(_))]);
    let fix = match (&last.0, &found.0) {
        (Plus, Plus) => Fix::change(both, "+"),
        (Less, Greater) | (Slash | NotEqual, Assign) => Fix::change(both, "!="),
        (Equal, Assign) => Fix::change(both, "=="),
        (Assign | OpenBrace | Comma, Bar) => Fix::new("Remove `|`").remove(span),
        (_, Bar) => return vec![change(","), change("||")],
        (_, Arrow) => change("=>"),
        (_, FatArrow) => change("->"),
        (_, Assign) => change("=="),
        (_, At) => change("+"),
        (_, Colon) if starts_record => Fix::new("Change to `=`").replace(span, " ="),
        (_, Colon) if misplaced_annotation(situation).is_none() => change("::"),
        (_, SlashSlash) if !situation.is_after_operand() => change("#"),
        (_, Semicolon) if is_in_record => change(","),
        (_, Semicolon) if situation.expects("in") => {
            Fix::new("Change to `in`").replace(span, " in")
        }
        (Semicolon, CloseBrace) => {
            let unit = Fix::new("End the block with `()`").after(before, " ()");
            return vec![Fix::new("Remove the last `;`").remove(before), unit];
        }
        (Dot, _) if follows_digit(situation, before) => Fix::new("Add `0`").after(before, "0"),
        (_, Dot) if !situation.is_after_operand() => Fix::new("Add `0`").before(span, "0"),
        _ => return Vec::new(),
    };
    vec![fix]
}

fn follows_digit(situation: &Situation<'_>, dot: Span) -> bool {
    let tokens = situation.last_tokens::<2>();
    let before = situation.text(Span { start: 0, ..dot });
    matches!(tokens, [Some(Token::Literal(_)), _])
        && before[..before.len() - 1].ends_with(|last: char| last.is_ascii_digit())
}

/// What may have been left out after the last good token.
fn insertions(situation: &Situation<'_>, last: &Spanned, found: Option<&Spanned>) -> Vec<Fix> {
    use Token::*;
    let is_at_end = found.is_none_or(|(token, span)| {
        token.closes() || *token == Semicolon || situation.starts_line(*span)
    });
    let closer = match situation.open_bracket() {
        Some((OpenParenthesis, _)) => ")",
        Some((OpenBracket, _)) => "]",
        Some((OpenBrace | OpenRecord, _)) => "}",
        _ => "",
    };
    let mut texts = Vec::new();
    if situation.expects("else") {
        texts.push(" else ()");
    } else if is_at_end && situation.expects(";") && !situation.expects(",") {
        texts.push(";");
    } else if is_at_end && situation.expects(closer) {
        texts.push(closer);
    } else if !is_at_end && matches!(last.0, Name(_)) && !situation.is_after_operand() {
        texts.push(" with");
    }
    if found.is_some_and(|(token, span)| !token.closes() && situation.starts_line(*span)) {
        texts.push(",");
    }
    let add = |text: &str| Fix::new(format!("Add `{}`", text.trim())).after(last.1, text);
    texts.into_iter().map(add).collect()
}

/// For `f \x -> x`, `1 + if a then b else c` and `f Some with x`.
fn parentheses(before: &[Spanned], rest: &[Spanned]) -> Option<Fix> {
    use Token::*;
    let (start, end) = match (before, rest) {
        (_, [(Backslash | If | Let | LetTry, start), ..]) => (*start, phrase_end(rest)?),
        (_, [(Match | OpenBrace, start), ..]) => (*start, braces_end(rest)?),
        ([.., (Name(_), start), (Dot, _), (Name(_), _)], [(With, _), field @ ..])
        | ([.., (Name(_), start)], [(With, _), field @ ..]) => (*start, group_end(field)?),
        ([.., (With, _)], [(Minus, start), operand @ ..]) => (*start, group_end(operand)?),
        _ => return None,
    };
    let fix = Fix::new("Add parentheses");
    Some(fix.before(start, "(").after(end, ")"))
}

/// The last token before the next separator, or before the bracket around them closes.
fn phrase_end(tokens: &[Spanned]) -> Option<Span> {
    let mut depth = 0;
    let is_inside = |(token, _): &&Spanned| {
        depth += token.nesting();
        depth > 0 || (depth == 0 && !matches!(token, Token::Comma | Token::Semicolon))
    };
    let &(_, span) = tokens.iter().take_while(is_inside).last()?;
    Some(span)
}

/// The first token, or the one that closes it.
fn group_end(tokens: &[Spanned]) -> Option<Span> {
    let mut depth = 0;
    let is_last = |(token, _): &&Spanned| {
        depth += token.nesting();
        depth <= 0
    };
    let &(_, span) = tokens.iter().find(is_last)?;
    Some(span)
}

fn braces_end(tokens: &[Spanned]) -> Option<Span> {
    let is_brace = |(token, _): &Spanned| *token == Token::OpenBrace;
    group_end(&tokens[tokens.iter().position(is_brace)?..])
}

/// In `type T = A int | B`, all is well up to the `|`, since `A int` could be an alias.
fn first_variant(before: &[Spanned], found: &Spanned) -> Option<Fix> {
    let equals = before
        .iter()
        .rposition(|(token, _)| *token == Token::Assign)?;
    match (&before[equals..], found) {
        ([_, (Token::Name(_), variant), _, ..], (Token::Bar, _)) => {
            let is_type = before[..equals]
                .iter()
                .any(|(token, _)| *token == Token::Type);
            is_type.then(|| Fix::new("Add `with`").after(*variant, " with"))
        }
        _ => None,
    }
}

/// For `fun x -> e` and `fn x => e`.
fn lambda(situation: &Situation<'_>, (arrow, arrow_span): &Spanned) -> Option<Fix> {
    if !matches!(arrow, Token::Arrow | Token::FatArrow) {
        return None;
    }
    let mut parameter = None;
    for &(_, span) in situation.spanned_phrase() {
        if matches!(situation.text(span), "fun" | "fn" | "function" | "lambda") {
            let keyword = Span {
                end: parameter?,
                ..span
            };
            let fix = Fix::new("Write the lambda with `\\`").replace(keyword, "\\");
            return Some(fix.replace(*arrow_span, "->"));
        }
        parameter = Some(span.start);
    }
    None
}

/// The next arm's pattern has passed for more of this arm, up to its `=>`.
fn comma_between_arms(
    situation: &Situation<'_>,
    before: &[Spanned],
    found: &Spanned,
) -> Option<Fix> {
    if found.0 != Token::FatArrow {
        return None;
    }
    let breaks_line = |pair: &&[Spanned]| {
        let between = Span::new(
            found.1.file,
            pair[0].1.end as usize,
            pair[1].1.start as usize,
        );
        situation.text(between).contains('\n')
    };
    let end_of_line = before.windows(2).rfind(breaks_line)?[0].1;
    Some(Fix::new("Add `,`").after(end_of_line, ","))
}

fn helps(situation: &Situation<'_>, tokens: &[Spanned], position: usize, fix: &Fix) -> bool {
    let edited_to = fix.edits.iter().map(|edit| edit.span.end).max();
    let edited = tokens.partition_point(|(_, span)| Some(span.end) <= edited_to);
    let count = position.max(edited) + LOOKAHEAD;
    let window = tokens[0].1.to(tokens[count.min(tokens.len()) - 1].1);

    let mut text = situation.text(window).to_owned();
    for edit in fix.edits.iter().rev() {
        let offset = |at: u32| (at - window.start) as usize;
        text.replace_range(offset(edit.span.start)..offset(edit.span.end), &edit.text);
    }
    let changed = tokenize(window.file, &text, &mut Diagnostics::default());
    match reach(window.file, &changed) {
        Reach::Whole => true,
        // Unless the file ends there, the rest of the statement lies outside the window.
        Reach::Unfinished => count < tokens.len(),
        Reach::Wrong => false,
    }
}
