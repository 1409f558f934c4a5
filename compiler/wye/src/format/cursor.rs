//! Moves over a file's tokens, and writes each with the comments before it and the space that it
//! usually has.

use super::printer::{Gap, Item};
use crate::lexer::Spanned;
use crate::token::Token;

struct Comment<'t> {
    text: &'t str,
    /// A line or a blank one if it starts its line, and a space if it trails something.
    gap: Gap,
}

struct Piece<'t> {
    token: &'t Token,
    text: &'t str,
    start: u32,
    comments: Vec<Comment<'t>>,
    /// What was written between it and the comment or the token before it.
    written: Gap,
}

pub struct Cursor<'t> {
    /// The last has no text, and holds the comments at the end of the file.
    pieces: Vec<Piece<'t>>,
    next: usize,
    /// Whether the gap before the next token has been chosen.
    has_gap: bool,
    items: Vec<Item<'t>>,
}

/// Adds the comments in the text between two tokens. Gives the gap that it ends in.
fn read_comments<'t>(mut text: &'t str, comments: &mut Vec<Comment<'t>>) -> Gap {
    let mut is_touching = true;
    loop {
        let (space, rest) = text.split_at(text.len() - text.trim_start().len());
        let gap = [Gap::Space, Gap::Line, Gap::Blank][space.matches('\n').count().min(2)];
        let length = match rest.strip_prefix("(*") {
            _ if rest.is_empty() => {
                return if space.is_empty() && is_touching {
                    Gap::None
                } else {
                    gap
                };
            }
            Some(inside) => inside.find("*)").map_or(rest.len(), |end| end + 4),
            None => rest.find('\n').unwrap_or(rest.len()),
        };
        let follows_line = comments.last().is_some_and(Comment::ends_line);
        comments.push(Comment {
            text: rest[..length].trim_end(),
            gap: if follows_line {
                gap.max(Gap::Line)
            } else {
                gap
            },
        });
        (text, is_touching) = (&rest[length..], false);
    }
}

impl Comment<'_> {
    fn ends_line(&self) -> bool {
        self.gap >= Gap::Line || self.text.starts_with('#')
    }
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, tokens: &'t [Spanned]) -> Cursor<'t> {
        let (mut pieces, mut comments, mut end) = (Vec::<Piece<'t>>::new(), Vec::new(), 0);
        // For each open bracket, whether it has had a comma, and whether a `;` separates arms in
        // it.
        let mut open = vec![(false, false)];
        for (index, (token, span)) in tokens.iter().enumerate() {
            let written = read_comments(&text[end..span.start as usize], &mut comments);
            end = span.end as usize;
            let (after, last) = (tokens.get(index + 1).map(|next| &next.0), open.len() - 1);
            open[last].1 |= *token == Token::FatArrow;
            if *token == Token::Comma || (*token == Token::Semicolon && open[last].1) {
                // The comma of a tuple of one is what makes it a tuple.
                let is_needed = !std::mem::replace(&mut open[last].0, true)
                    && after == Some(&Token::CloseParenthesis);
                if is_needed || !after.is_some_and(Token::closes) {
                    pieces.push(Piece {
                        token: &Token::Comma,
                        text: ",",
                        start: span.start,
                        comments: std::mem::take(&mut comments),
                        written,
                    });
                }
                continue;
            }
            open.extend(token.opens().then_some((false, false)));
            open.truncate(open.len() - usize::from(token.closes()));
            pieces.push(Piece {
                token,
                text: &text[span.range()],
                start: span.start,
                comments: std::mem::take(&mut comments),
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
        pieces[0]
            .comments
            .iter_mut()
            .for_each(|comment| comment.gap = comment.gap.max(Gap::Line));
        Cursor {
            pieces,
            next: 0,
            has_gap: true,
            items: Vec::new(),
        }
    }

    pub fn finish(mut self) -> Vec<Item<'t>> {
        self.comments();
        self.items
    }

    pub fn peek(&self) -> &Token {
        self.pieces[self.next].token
    }

    pub fn is_before(&self, offset: u32) -> bool {
        self.pieces[self.next].start < offset
    }

    pub fn has_comments(&self) -> bool {
        !self.pieces[self.next].comments.is_empty()
    }

    pub fn put(&mut self, item: Item<'t>) {
        self.items.push(item);
    }

    fn write_comments(&mut self, count: usize) {
        let piece = &mut self.pieces[self.next];
        let (is_last, after) = (
            count == piece.comments.len(),
            if piece.token.closes() {
                Gap::Line
            } else {
                piece.written
            },
        );
        for (index, comment) in piece.comments.drain(..count).enumerate() {
            let is_blank_after =
                is_last && index + 1 == count && after == Gap::Blank && comment.gap >= Gap::Line;
            let (text, gap) = match comment.ends_line() {
                true => (
                    Item::Remark(comment.text),
                    if is_blank_after {
                        Gap::Blank
                    } else {
                        Gap::Line
                    },
                ),
                false => (Item::Text(comment.text), Gap::Space),
            };
            self.items.extend([
                Item::Break(comment.gap, comment.gap),
                text,
                Item::Break(gap, gap),
            ]);
        }
    }

    /// Writes those before the next token.
    pub fn comments(&mut self) {
        self.write_comments(self.pieces[self.next].comments.len());
    }

    /// A place where the line may break. The comments that trail the last token stay before it.
    pub fn gap(&mut self, flat: Gap, broken: Gap) {
        self.write_comments(
            self.pieces[self.next]
                .comments
                .iter()
                .take_while(|comment| comment.gap < Gap::Line)
                .count(),
        );
        self.put(Item::Break(flat, broken));
        self.has_gap = true;
    }

    /// The same before a statement or an element, where a blank line is kept.
    pub fn paragraph(&mut self, flat: Gap) {
        let Piece {
            comments, written, ..
        } = &self.pieces[self.next];
        let is_blank =
            *written == Gap::Blank && comments.iter().all(|comment| comment.gap < Gap::Line);
        self.gap(flat, if is_blank { Gap::Blank } else { Gap::Line });
    }

    /// Writes what comes before the next token, so that a group can start there.
    pub fn approach(&mut self) {
        if !self.has_gap {
            let gap = self.usual_gap();
            self.gap(gap, gap);
        }
        self.comments();
    }

    pub fn token(&mut self) {
        self.approach();
        self.put(Item::Text(self.pieces[self.next].text));
        (self.next, self.has_gap) = (self.next + 1, false);
    }

    pub fn until(&mut self, offset: u32) {
        while self.is_before(offset) {
            self.token();
        }
    }

    fn usual_gap(&self) -> Gap {
        use Token::*;
        let earlier = self
            .next
            .checked_sub(2)
            .map(|index| self.pieces[index].token);
        let (left, right) = (self.pieces[self.next - 1].token, &self.pieces[self.next]);
        let as_written = right.written.min(Gap::Space);
        match (left, right.token) {
            // In these places a space changes the meaning: of `(*`, of `*)`, of `- 1`, and of
            // `(- a b)`.
            (OpenParenthesis, Star) | (Star, CloseParenthesis) => as_written,
            (Minus, CloseParenthesis) => Gap::None,
            (Minus, _) if earlier.is_some_and(Token::ends_operand) => Gap::Space,
            (Minus, next) if matches!(next, Literal(_)) || earlier == Some(&OpenParenthesis) => {
                as_written
            }
            (
                Minus | OpenParenthesis | OpenBracket | Dot | DotDot | Backslash | Tilde | Caret,
                _,
            ) => Gap::None,
            (OpenBrace, CloseBrace)
            | (_, CloseParenthesis | CloseBracket | Comma | Semicolon | Colon | Dot) => Gap::None,
            _ => Gap::Space,
        }
    }
}
