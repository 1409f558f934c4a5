//! A text that the editor has open, exactly as the editor has it.

use std::rc::Rc;

use lsp_types as lsp;
use url::Url;
use wyec_driver::{Dialect, SyntaxTrees};

use crate::analysis::Analysis;

pub struct Document {
    pub uri: Url,
    pub text: String,
    pub version: i32,
    pub kind: Kind,
    /// Set if it is no file. It then imports as a file at this path would, and nothing imports it.
    pub home: Option<String>,
    /// Until it, or anything that it depends on, changes.
    pub analysis: Option<Rc<Analysis>>,
    pub needs_diagnostics: bool,
    /// Those of its last analysis, most of which the next can use.
    pub trees: SyntaxTrees,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Source(Dialect),
    Manifest,
}

impl Document {
    pub fn apply(&mut self, change: lsp::TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.text = change.text;
            return;
        };
        let start = offset(&self.text, range.start);
        let end = offset(&self.text, range.end);
        self.text
            .replace_range(start.min(end)..start.max(end), &change.text);
    }

    /// That of its first line.
    pub fn line_end(&self) -> &'static str {
        match self.text.find(['\n', '\r']).map(|at| &self.text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }

    /// Whether a renaming should reach it. An old version of a file cannot be edited.
    pub fn is_editable_wye(&self) -> bool {
        matches!(self.kind, Kind::Source(Dialect::Wye))
            && (self.home.is_none() || self.uri.cannot_be_a_base())
    }
}

/// Lines may end in LF, CRLF or CR. A position past the end of its line, or of the text, means that
/// end.
fn offset(text: &str, position: lsp::Position) -> usize {
    let line_end = |start: usize| {
        let mut rest = text.as_bytes()[start..].iter();
        let length = rest.position(|byte| matches!(byte, b'\n' | b'\r'));
        length.map(|length| start + length)
    };
    let mut start = 0;
    for _ in 0..position.line {
        match line_end(start) {
            Some(end) if text[end..].starts_with("\r\n") => start = end + 2,
            Some(end) => start = end + 1,
            None => return text.len(),
        }
    }
    let line = &text[start..line_end(start).unwrap_or(text.len())];
    start + bytes_in(line, position.character)
}

/// How many bytes the first units of UTF-16 in a line take. Half a character counts for nothing.
pub fn bytes_in(line: &str, units: u32) -> usize {
    let mut counted = 0;
    for (at, character) in line.char_indices() {
        counted += character.len_utf16() as u32;
        if counted > units {
            return at;
        }
    }
    line.len()
}
