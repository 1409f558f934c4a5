//! The files of one compilation, and positions in them.

use std::ops::{Index, Range};

use index_vec::IndexVec;

use crate::{Diagnostic, decode};

/// The largest source file, which keeps every offset, line and column small enough to pack.
pub const MAX_FILE_BYTES: usize = 16 << 20;

index_vec::define_index_type! {
    /// A file in a [`SourceMap`].
    pub struct FileId = u32;
}

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Span {
        Span {
            file,
            start: start as u32,
            end: end as u32,
        }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column, both counted from 1. Columns count Unicode scalar values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone)]
pub struct SourceFile {
    /// The file as the user named it, for diagnostics.
    pub path: String,
    /// The file as run-time errors name it. It leaves out the folder, so that executables do not
    /// depend on it.
    pub name: String,
    pub text: String,
    /// It is part of wyec, and was not read from anywhere.
    pub is_built_in: bool,
    /// Where its bytes were not valid. Only a comment may have those.
    invalid: Vec<usize>,
    line_starts: Vec<u32>,
    /// The offsets of UTF-8 continuation bytes, with which a column takes no scan of its line.
    continuations: Vec<u32>,
}

/// For the replacement character that stands for bytes which were not valid.
pub fn not_utf_8(span: Span) -> Diagnostic {
    Diagnostic::error("Not UTF-8", span, "these bytes are not valid")
        .note("The file's encoding is probably a legacy code page, such as Windows-1252.")
        .hint("Save it as UTF-8.")
}

fn too_large(file: FileId) -> Diagnostic {
    let mebibytes = MAX_FILE_BYTES >> 20;
    Diagnostic::error(
        "File too large",
        Span::new(file, 0, 0),
        "I have not read this file",
    )
    .note(format!("A source file may have at most {mebibytes} MiB."))
}

impl SourceFile {
    /// The error for the first bytes in these spans that were not valid, if there are any.
    pub fn check_encoding(&self, spans: impl IntoIterator<Item = Span>) -> Option<Diagnostic> {
        if self.invalid.is_empty() {
            return None;
        }
        for span in spans {
            let next = self.invalid.partition_point(|&at| at < span.start as usize);
            if let Some(&at) = self.invalid.get(next)
                && span.range().contains(&at)
            {
                let end = at + char::REPLACEMENT_CHARACTER.len_utf8();
                return Some(not_utf_8(Span::new(span.file, at, end)));
            }
        }
        None
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let characters_before =
            |offset: u32| offset - self.continuations.partition_point(|&at| at < offset) as u32;
        let column = characters_before(offset) - characters_before(self.line_starts[line - 1]) + 1;
        Position {
            line: line as u32,
            column,
        }
    }

    /// The bytes of a line, without its line break.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let end = self
            .line_starts
            .get(line as usize)
            .map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[line as usize - 1] as usize..end
    }

    /// The bytes of the line that has this offset.
    pub fn line_around(&self, offset: u32) -> Range<usize> {
        self.line_range(self.position(offset).line)
    }
}

#[derive(Clone, Default)]
pub struct SourceMap {
    files: IndexVec<FileId, SourceFile>,
}

impl SourceMap {
    /// Adds a file whose lines end in `\n`, as [`crate::decode`] leaves them.
    pub fn add(&mut self, path: &str, text: String) -> FileId {
        let mut line_starts = vec![0];
        let mut continuations = Vec::new();
        for (offset, byte) in (0..).zip(text.bytes()) {
            match byte {
                b'\n' => line_starts.push(offset + 1),
                0x80..0xc0 => continuations.push(offset),
                _ => {}
            }
        }
        let name = path.rsplit('/').next().unwrap_or(path).to_owned();
        self.files.push(SourceFile {
            path: path.to_owned(),
            name,
            text,
            is_built_in: true,
            invalid: Vec::new(),
            line_starts,
            continuations,
        })
    }

    /// Decodes and adds a file as it was read. `name` is for run-time errors.
    pub fn add_bytes(
        &mut self,
        path: &str,
        name: &str,
        bytes: &[u8],
    ) -> Result<FileId, Box<Diagnostic>> {
        // A file that is too large is added as an empty one, for the error to point at.
        let is_too_large = bytes.len() > MAX_FILE_BYTES;
        let decoded = decode(if is_too_large { b"" } else { bytes });
        let file = self.add(path, decoded.text);
        let source = &mut self.files[file];
        source.name = name.to_owned();
        source.invalid = decoded.invalid;
        source.is_built_in = false;
        if is_too_large {
            return Err(Box::new(too_large(file)));
        }
        Ok(file)
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter()
    }

    /// What is written there. A span that a front end has made up may have no text.
    pub fn text(&self, span: Span) -> &str {
        self[span.file].text.get(span.range()).unwrap_or("")
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Position {
        self[span.file].position(span.start)
    }

    /// Where a span starts, as `file:line:column`.
    pub fn location(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        format!("{}:{line}:{column}", self[span.file].path)
    }
}

impl Index<FileId> for SourceMap {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let mut sources = SourceMap::default();
        let file = sources.add("folder/a.wye", "é\n😀é x\n".to_owned());
        assert_eq!(
            sources.location(Span::new(file, 10, 11)),
            "folder/a.wye:2:4"
        );
        assert_eq!(sources[file].line_range(2), 3..11);
        assert_eq!(sources[file].name, "a.wye");
    }
}
