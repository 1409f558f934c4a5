//! The comments that document a file and its definitions.

use wyec_source::{Diagnostics, FileId, SourceFile, Span};

use crate::lexer::{Spanned, tokenize};
use crate::linkage;
use crate::token::Token;

/// Each comment is given as its lines, without their `#`s.
pub struct Comments<'s> {
    source: &'s SourceFile,
    tokens: Vec<Spanned>,
}

impl<'s> Comments<'s> {
    pub fn new(file: FileId, source: &'s SourceFile) -> Comments<'s> {
        let tokens = tokenize(file, &source.text, &mut Diagnostics::default());
        Comments { source, tokens }
    }

    /// The one that the file starts with.
    pub fn opening(&self) -> Vec<&'s str> {
        self.source.text.lines().map_while(comment_text).collect()
    }

    /// The same, as far as it is written with `##`, unless it stands right above a definition.
    pub fn introduction(&self) -> Vec<&'s str> {
        let lines: Vec<&str> = self
            .source
            .text
            .lines()
            .map_while(documentation_text)
            .collect();
        let next = self.source.text.lines().nth(lines.len());
        if next.is_some_and(|line| line.trim().is_empty()) {
            lines
        } else {
            Vec::new()
        }
    }

    /// The one right above a name's line and its attributes, if the name is the first thing that
    /// this line defines.
    pub fn above(&self, name: Span) -> Vec<&'s str> {
        self.lines_above(name)
            .into_iter()
            .filter_map(comment_text)
            .collect()
    }

    /// Those of its lines that are written with `##`.
    pub fn documentation(&self, name: Span) -> Vec<&'s str> {
        self.lines_above(name)
            .into_iter()
            .filter_map(documentation_text)
            .collect()
    }

    fn lines_above(&self, name: Span) -> Vec<&'s str> {
        let line = self.source.line_around(name.start).start;
        let before = self
            .tokens
            .partition_point(|(_, span)| span.start < name.start);
        let first = self
            .tokens
            .partition_point(|(_, span)| (span.start as usize) < line);
        let is_first = linkage::extern_name(&self.tokens[first..]) == Some(before - first)
            || self.tokens[first..before]
                .iter()
                .all(|(token, _)| introduces(token));
        if !is_first {
            return Vec::new();
        }
        let above = self.source.text[..line].lines().rev();
        let above = above.skip_while(|line| line.starts_with('@'));
        let mut lines: Vec<&str> = above
            .take_while(|line| comment_text(line).is_some())
            .collect();
        lines.reverse();
        lines
    }
}

fn introduces(token: &Token) -> bool {
    matches!(
        token,
        Token::Pub | Token::Let | Token::Type | Token::Class | Token::Bar
    ) || linkage::keyword(&[], token) == Some(Token::Export)
}

fn comment_text(line: &str) -> Option<&str> {
    let comment = line.trim_start().strip_prefix('#')?;
    Some(comment.trim_start_matches('#').trim())
}

fn documentation_text(line: &str) -> Option<&str> {
    comment_text(line).filter(|_| line.trim_start().starts_with("##"))
}
