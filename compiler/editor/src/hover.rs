//! What to say of a definition: its type, or else its first line, and the comment above it.

use wyec_source::{SourceFile, Span};

use crate::analysis::Analysis;

/// Markdown.
pub fn hover(analysis: &Analysis, name: Span, definition: Span) -> String {
    let (source, name) = (&analysis.sources[definition.file], analysis.text(name));
    let (heading, comment) = match analysis.types.get(&definition) {
        Some(ty) => (format!("{name} : {ty}"), comment_above(source, definition)),
        None if definition.start == definition.end => {
            (format!("module {name}"), comment(source.text.lines()))
        }
        None => (
            line_of(source, definition).trim().to_owned(),
            comment_above(source, definition),
        ),
    };
    format!("```\n{heading}\n```\n{comment}")
        .trim_end()
        .to_owned()
}

pub fn line_of(source: &SourceFile, span: Span) -> &str {
    &source.text[source.line_range(source.position(span.start).line)]
}

/// It belongs to the name only if that is the first thing that its line defines.
pub fn comment_above(source: &SourceFile, definition: Span) -> String {
    let start = source
        .line_range(source.position(definition.start).line)
        .start;
    if !source.text[start..definition.start as usize]
        .split_whitespace()
        .all(|word| ["pub", "let", "type", "class", "|"].contains(&word))
    {
        return String::new();
    }
    let above: Vec<&str> = source.text[..start]
        .lines()
        .rev()
        .take_while(|line| line.trim_start().starts_with('#'))
        .collect();
    comment(above.into_iter().rev())
}

fn comment<'t>(lines: impl Iterator<Item = &'t str>) -> String {
    let lines = lines.map_while(|line| line.trim_start().strip_prefix('#'));
    lines
        .map(|line| line.trim_start_matches('#').trim())
        .collect::<Vec<_>>()
        .join("  \n")
}
