//! A program's text, put together from parts of entries, and the way back from a place in it to the
//! entry.

use std::ops::Range;

use wyec_source::{SourceMap, Span};

#[derive(Clone, Default)]
pub struct Draft {
    pub text: String,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Piece {
    /// Where it starts in the text.
    start: usize,
    origin: Span,
}

impl Draft {
    /// Adds text of our own.
    pub fn glue(&mut self, text: &str) {
        self.text += text;
    }

    /// It ends the line, which may have a comment.
    pub fn add(&mut self, entries: &SourceMap, origin: Span) {
        self.pieces.push(Piece {
            start: self.text.len(),
            origin,
        });
        self.glue(entries.text(origin));
        self.glue("\n");
    }

    /// The part of the nearest piece that is nearest to this range of the text.
    pub fn origin(&self, range: Range<usize>) -> Option<Span> {
        let before = self.pieces.iter().rfind(|piece| piece.start <= range.start);
        let &Piece { start, origin } = before.or(self.pieces.first())?;
        let moved =
            |offset: usize| (origin.start + offset.saturating_sub(start) as u32).min(origin.end);
        Some(Span {
            start: moved(range.start),
            end: moved(range.end),
            ..origin
        })
    }
}
