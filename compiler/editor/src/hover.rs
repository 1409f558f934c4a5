//! What to say of a definition: its type, or else its first line, and the comment above it.

use wyec_wye::Comments;

use crate::analysis::{Analysis, Link};

/// Markdown.
pub fn hover(analysis: &Analysis, link: Link) -> String {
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
    let whole = format!("```\n{heading}\n```\n{}", markdown(&comment));
    whole.trim_end().to_owned()
}

/// The lines of a comment, with their breaks kept.
pub fn markdown(lines: &[&str]) -> String {
    lines.join("  \n")
}
