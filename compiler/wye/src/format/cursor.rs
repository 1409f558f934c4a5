//! Moves over a file's tokens, and writes each with the comments before it and the space that it
//! usually has.

use super::pieces::{self, Comment, Piece};
use super::printer::{Gap, Item};
use crate::lexer::Spanned;
use crate::token::Token;

pub struct Cursor<'t> {
    pieces: Vec<Piece<'t>>,
    next: usize,
    /// Whether the gap before the next token has been chosen.
    has_gap: bool,
    items: Vec<Item<'t>>,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, tokens: &'t [Spanned]) -> Cursor<'t> {
        Cursor {
            pieces: pieces::read(text, tokens),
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

    /// Writes the first of those before the next token.
    fn write_comments(&mut self, count: usize) {
        let piece = &mut self.pieces[self.next];
        // A blank line is kept between the token and a last comment that has a line of its own.
        let is_set_apart = piece.written == Gap::Blank && !piece.token.closes();
        let total = piece.comments.len();
        for (index, comment) in piece.comments.drain(..count).enumerate() {
            let (item, after) = if !comment.ends_line() {
                (Item::Text(comment.text), Gap::Space)
            } else if is_set_apart && index + 1 == total && comment.starts_line() {
                (Item::Remark(comment.text), Gap::Blank)
            } else {
                (Item::Remark(comment.text), Gap::Line)
            };
            self.items.push(Item::Break(comment.gap, comment.gap));
            self.items.push(item);
            self.items.push(Item::Break(after, after));
        }
    }

    /// Writes those before the next token.
    pub fn comments(&mut self) {
        self.write_comments(self.pieces[self.next].comments.len());
    }

    /// A place where the line may break. The comments that trail the last token stay before it.
    pub fn gap(&mut self, flat: Gap, broken: Gap) {
        let comments = self.pieces[self.next].comments.iter();
        let trailing = comments.take_while(|comment| !comment.starts_line());
        self.write_comments(trailing.count());
        self.put(Item::Break(flat, broken));
        self.has_gap = true;
    }

    /// The same before a statement or an element, where a blank line is kept.
    pub fn paragraph(&mut self, flat: Gap) {
        let piece = &self.pieces[self.next];
        let is_blank =
            piece.written == Gap::Blank && !piece.comments.iter().any(Comment::starts_line);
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

    /// Writes the next one.
    pub fn token(&mut self) {
        self.approach();
        self.put(Item::Text(self.pieces[self.next].text));
        self.next += 1;
        self.has_gap = false;
    }

    /// Writes the tokens that start before the offset.
    pub fn until(&mut self, offset: u32) {
        while self.is_before(offset) {
            self.token();
        }
    }

    /// That between the last token and the next.
    fn usual_gap(&self) -> Gap {
        use Token::*;
        let right = &self.pieces[self.next];
        match (self.pieces[self.next - 1].token, right.token) {
            // A space here changes the meaning of `(*` and of `*)`.
            (OpenParenthesis, Star) | (Star, CloseParenthesis) => right.written.min(Gap::Space),
            (Minus, _) => self.gap_after_minus(),
            (OpenParenthesis | OpenBracket | Dot | DotDot | Backslash | Tilde | Caret, _)
            | (BeforeHoles(_) | BetweenHoles(_), _)
            | (_, BetweenHoles(_) | AfterHoles(_))
            | (OpenBrace, CloseBrace)
            | (_, CloseParenthesis | CloseBracket | Comma | Semicolon | Colon | Dot) => Gap::None,
            _ => Gap::Space,
        }
    }

    fn gap_after_minus(&self) -> Gap {
        let before = self.pieces[..self.next - 1].last().map(|piece| piece.token);
        let after = &self.pieces[self.next];
        if *after.token == Token::CloseParenthesis {
            Gap::None
        } else if before.is_some_and(Token::ends_operand) {
            Gap::Space
        } else if matches!(after.token, Token::Literal(_))
            || before == Some(&Token::OpenParenthesis)
        {
            // A space here changes the meaning of `- 1` and of `(- a b)`.
            after.written.min(Gap::Space)
        } else {
            Gap::None
        }
    }
}
