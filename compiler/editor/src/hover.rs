//! What to say of a definition: its type, or else its first line, and the comment above it.

use wyec_wye::Comments;

use crate::analysis::{Analysis, Link};

pub struct Hover<'a> {
    pub heading: String,
    /// Its lines.
    pub comment: Vec<&'a str>,
}

pub fn hover(analysis: &Analysis, link: Link) -> Hover<'_> {
    let name = analysis.sources.text(link.name);
    let source = &analysis.sources[link.definition.file];
    // Of the other languages, While writes comments as Wye does, and the rest have none like that.
    let comments = Comments::new(link.definition.file, source);
    let (heading, comment) = match analysis.type_at(link.definition) {
        Some(ty) => (format!("{name} : {ty}"), comments.above(link.definition)),
        None if link.is_module() => (format!("module {name}"), comments.opening()),
        None => {
            let line = &source.text[source.line_around(link.definition.start)];
            (line.trim().to_owned(), comments.above(link.definition))
        }
    };
    Hover { heading, comment }
}
