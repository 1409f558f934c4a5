//! A file's tokens, each with the comments before it. Separators are made regular here: a `;`
//! between arms becomes a comma, and a comma before a closing bracket is left out.

use super::printer::Gap;
use crate::lexer::Spanned;
use crate::token::Token;

pub struct Piece<'t> {
    pub token: &'t Token,
    pub text: &'t str,
    pub start: u32,
    pub comments: Vec<Comment<'t>>,
    /// What was written between it and the comment or the token before it.
    pub written: Gap,
}

pub struct Comment<'t> {
    pub text: &'t str,
    /// A line or a blank one if it starts its line, and a space if it trails something.
    pub gap: Gap,
}

impl Comment<'_> {
    pub fn starts_line(&self) -> bool {
        self.gap >= Gap::Line
    }

    pub fn ends_line(&self) -> bool {
        self.starts_line() || self.text.starts_with('#')
    }
}

/// What has been seen directly inside an open bracket.
#[derive(Default)]
struct Bracket {
    has_comma: bool,
    has_arms: bool,
}

/// The last piece has no text, and holds the comments at the end of the file. The file parses.
pub fn read<'t>(text: &'t str, tokens: &'t [Spanned]) -> Vec<Piece<'t>> {
    let mut pieces = Vec::new();
    let mut comments = Vec::new();
    let mut open = vec![Bracket::default()];
    let mut end = 0;
    for (index, (token, span)) in tokens.iter().enumerate() {
        let written = read_comments(&text[end..span.start as usize], &mut comments);
        end = span.end as usize;
        let bracket = open.last_mut().expect("the file counts as a bracket");
        bracket.has_arms |= *token == Token::FatArrow;

        let is_separator =
            *token == Token::Comma || (*token == Token::Semicolon && bracket.has_arms);
        let (token, text) = if is_separator {
            (&Token::Comma, ",")
        } else {
            (token, &text[span.range()])
        };
        if is_separator {
            let is_first = !bracket.has_comma;
            bracket.has_comma = true;
            match tokens.get(index + 1) {
                // The comma of a tuple of one is what makes it a tuple.
                Some((Token::CloseParenthesis, _)) if is_first => {}
                // And that of `{ x, }` is what makes it a record.
                Some((Token::CloseBrace, _)) if is_first && follows_pun(&tokens[..index]) => {}
                Some((next, _)) if next.closes() => continue,
                _ => {}
            }
        } else if token.opens() {
            open.push(Bracket::default());
        } else if token.closes() {
            open.pop();
        }
        let comments = std::mem::take(&mut comments);
        pieces.push(Piece {
            token,
            text,
            start: span.start,
            comments,
            written,
        });
    }
    let written = read_comments(&text[end..], &mut comments);
    pieces.push(Piece {
        token: &Token::Invalid,
        text: "",
        start: u32::MAX,
        comments,
        written,
    });
    // Those at the start of the file trail nothing.
    for comment in &mut pieces[0].comments {
        comment.gap = comment.gap.max(Gap::Line);
    }
    pieces
}

fn follows_pun(before: &[Spanned]) -> bool {
    matches!(before, [.., (Token::OpenRecord, _), (Token::Name(_), _)])
}

/// Adds the comments in the text between two tokens. Gives the gap that it ends in.
fn read_comments<'t>(mut text: &'t str, comments: &mut Vec<Comment<'t>>) -> Gap {
    if text.is_empty() {
        return Gap::None;
    }
    loop {
        let rest = text.trim_start();
        let mut gap = match text[..text.len() - rest.len()].matches('\n').count() {
            0 => Gap::Space,
            1 => Gap::Line,
            _ => Gap::Blank,
        };
        if rest.is_empty() {
            return gap;
        }
        if comments.last().is_some_and(Comment::ends_line) {
            gap = gap.max(Gap::Line);
        }
        let (comment, after) = rest.split_at(comment_length(rest));
        comments.push(Comment {
            text: comment.trim_end(),
            gap,
        });
        text = after;
    }
}

fn comment_length(text: &str) -> usize {
    let end = match text.strip_prefix("(*") {
        Some(inside) => inside.find("*)").map(|length| length + "(**)".len()),
        None => text.find('\n'),
    };
    end.unwrap_or(text.len())
}
