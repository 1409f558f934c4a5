//! A program's text, put together from parts of entries, and the way back from a place in it to the
//! entry.

use std::ops::Range;

use wyec_source::{SourceMap, Span};

#[derive(Clone, Default)]
pub struct Draft {
    pub text: String,
    /// Where each piece starts in the text, and where it came from.
    pieces: Vec<(usize, Span)>,
}

impl Draft {
    /// Adds text of our own.
    pub fn glue(mut self, text: &str) -> Draft {
        self.text += text;
        self
    }

    /// It ends the line, which may have a comment.
    pub fn piece(mut self, entries: &SourceMap, piece: Span) -> Draft {
        self.pieces.push((self.text.len(), piece));
        self.glue(&entries[piece.file].text[piece.range()])
            .glue("\n")
    }

    /// The part of the nearest piece that is nearest to this range of the text.
    pub fn origin(&self, range: Range<usize>) -> Option<Span> {
        let &(start, piece) = self
            .pieces
            .iter()
            .rfind(|piece| piece.0 <= range.start)
            .or(self.pieces.first())?;
        let moved =
            |offset: usize| (piece.start + offset.saturating_sub(start) as u32).min(piece.end);
        Some(Span {
            start: moved(range.start),
            end: moved(range.end),
            ..piece
        })
    }
}
