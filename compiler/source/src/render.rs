//! Gives a diagnostic its form, for people or for programs.

use std::cmp::Reverse;
use std::iter::once;
use std::ops::Range;

use ariadne::{Config, Fmt, IndexType, Report, ReportKind};
use serde_json::json;

use crate::{Diagnostic, Edit, Fix, Label, Severity, SourceFile, SourceMap, Span};

/// A line longer than this, in bytes, is shown in part: it would wrap over several rows of a
/// terminal, and no arrow under it would point at its place.
const LONGEST_LINE: usize = 400;
/// How much of such a line stands on either side of the cause, which makes about one row.
const CONTEXT: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// With the source, and an explanation.
    Human(Color),
    /// One line: `file:line:column: error: title: cause`.
    Short,
    /// One line of JSON.
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    On,
    Off,
}

/// The diagnostic as text that ends in a line break.
pub fn render(diagnostic: &Diagnostic, sources: &SourceMap, format: Format) -> String {
    match format {
        Format::Human(color) => human(diagnostic, sources, color),
        Format::Short => short(diagnostic, sources),
        Format::Json => json(diagnostic, sources),
    }
}

fn short(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let Diagnostic {
        severity,
        title,
        cause,
        ..
    } = diagnostic;
    let place = sources.location(cause.span);
    let line = format!("{place}: {severity}: {title}: {}", cause.message);
    printable(&line).replace('\n', " ") + "\n"
}

fn human(diagnostic: &Diagnostic, sources: &SourceMap, color: Color) -> String {
    let tint = match diagnostic.severity {
        Severity::Error => ariadne::Color::Red,
        Severity::Warning => ariadne::Color::Yellow,
    };
    let severity = format!("{}:", diagnostic.severity);
    let severity = match color {
        Color::On => severity.fg(tint).to_string(),
        Color::Off => severity,
    };
    let mut text = format!("{severity} {}\n", printable(&diagnostic.title));

    // One drawing has the cause and the labels of its file. The others are quoted under it.
    let cause = &diagnostic.cause;
    let is_drawn = |label: &&Label| {
        label.span.file == cause.span.file
            && has_short_lines(sources, label.span)
            && has_short_lines(sources, cause.span)
    };
    let (drawn, quoted): (Vec<&Label>, Vec<&Label>) =
        once(cause).chain(&diagnostic.related).partition(is_drawn);
    if !drawn.is_empty() {
        text += &draw(&drawn, sources, tint, color);
    }
    for label in quoted {
        text += &quote(label, sources);
    }

    for note in &diagnostic.notes {
        text += &format!("{}\n", printable(note));
    }
    if let Some(hint) = &diagnostic.hint {
        if !diagnostic.notes.is_empty() {
            text.push('\n');
        }
        text += &format!("Hint: {}\n", printable(hint));
    }
    text + "\n"
}

fn has_short_lines(sources: &SourceMap, span: Span) -> bool {
    let is_short = |offset| sources[span.file].line_around(offset).len() <= LONGEST_LINE;
    is_short(span.start) && is_short(span.end)
}

fn quote(label: &Label, sources: &SourceMap) -> String {
    let place = sources.location(label.span);
    let message = printable(&label.message);
    let excerpt = printable(excerpt(&sources[label.span.file], label.span));
    format!("  {place}: {message}\n    {excerpt}\n")
}

/// Draws labels of one file under its lines. The first is the cause.
fn draw(labels: &[&Label], sources: &SourceMap, tint: ariadne::Color, color: Color) -> String {
    let file = &sources[labels[0].span.file];
    let place = |span: Span| (printable(&file.path), first_line(file, span));
    let config = Config::default()
        .with_color(color == Color::On)
        .with_index_type(IndexType::Byte);
    let mut report = Report::build(ReportKind::Error, place(labels[0].span)).with_config(config);
    // Within a line, the rightmost comes first, so that no arrow crosses another.
    let mut in_order: Vec<(usize, &&Label)> = labels.iter().enumerate().collect();
    in_order
        .sort_by_key(|(_, label)| (sources.position(label.span).line, Reverse(label.span.start)));
    for ((index, label), order) in in_order.into_iter().zip(0..) {
        let tint = if index == 0 {
            tint
        } else {
            ariadne::Color::Blue
        };
        report.add_label(
            ariadne::Label::new(place(label.span))
                .with_message(printable(&label.message))
                .with_color(tint)
                .with_order(order),
        );
    }
    // The space gives a label at the very end of the file something to point at.
    let shown = ariadne::Source::from(printable(&file.text) + " ");
    let mut bytes = Vec::new();
    report
        .finish()
        .write((printable(&file.path), shown), &mut bytes)
        .expect("a vector accepts every write");
    // The first line is ariadne's own heading.
    String::from_utf8_lossy(&bytes)
        .lines()
        .skip(1)
        .flat_map(|line| [line.trim_end(), "\n"])
        .collect()
}

/// The part of a span on the line where it starts, which reads better than a bracket down the
/// margin.
fn first_line(file: &SourceFile, span: Span) -> Range<usize> {
    let line = file.line_around(span.start);
    span.start as usize..(span.end as usize).min(line.end)
}

fn excerpt(file: &SourceFile, span: Span) -> &str {
    let line = file.line_around(span.start);
    let start = (span.start as usize)
        .saturating_sub(CONTEXT)
        .max(line.start);
    let end = (span.start as usize + CONTEXT).min(line.end);
    let boundary = |offset: usize| {
        (offset..)
            .find(|&at| file.text.is_char_boundary(at))
            .unwrap_or(offset)
    };
    &file.text[boundary(start)..boundary(end)]
}

/// Replaces what a terminal would act on, or take for a line break, by a sign of the same length in
/// bytes.
pub fn printable(text: &str) -> String {
    text.chars().map(harmless).collect()
}

fn harmless(character: char) -> char {
    match character {
        '\n' | '\t' => character,
        '\0'..='\x1f' | '\x7f' => '?',
        '\u{80}'..='\u{9f}' => '¿',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

fn json(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let place = |span: Span| {
        let file = &sources[span.file];
        let start = file.position(span.start);
        let end = file.position(span.end);
        json!({
            "file": file.path,
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
            "location": sources.location(span),
        })
    };
    let label = |label: &Label| {
        let mut object = place(label.span);
        object["message"] = json!(label.message);
        object
    };
    let edit = |edit: &Edit| {
        let mut object = place(edit.span);
        object["text"] = json!(edit.text);
        object
    };
    let fix = |fix: &Fix| {
        let edits: Vec<_> = fix.edits.iter().map(edit).collect();
        json!({ "title": fix.title, "edits": edits })
    };
    let mut object = label(&diagnostic.cause);
    object["severity"] = json!(diagnostic.severity.to_string());
    object["title"] = json!(diagnostic.title);
    object["related"] = diagnostic.related.iter().map(label).collect();
    object["notes"] = json!(diagnostic.notes);
    object["hint"] = json!(diagnostic.hint);
    object["fixes"] = diagnostic.fixes.iter().map(fix).collect();
    // JSON escapes only the controls of ASCII.
    let mut line = String::new();
    for character in object.to_string().chars() {
        if harmless(character) == character {
            line.push(character);
        } else {
            line += &format!("\\u{:04x}", u32::from(character));
        }
    }
    line + "\n"
}
