//! The inferred types of definitions that have no annotation, where an annotation would stand:
//!
//! ```text
//! let scale k‹: float› xs‹: [float]›‹ -> [float]› = { let one‹: float› = 1.0; ... };
//! ```

use std::ops::RangeInclusive;

use wyec_core::{TypeId, TypeNames};
use wyec_driver::Dialect;

use crate::analysis::Analysis;
use crate::index::Header;

/// A longer type would push the code out of sight. Hover has all of it.
const LONGEST_HINT: usize = 60;

pub struct Hint {
    pub offset: u32,
    pub label: String,
}

pub fn hints(analysis: &Analysis, range: RangeInclusive<u32>) -> Vec<Hint> {
    // The other languages have every annotation written, or no types.
    if !matches!(analysis.dialect, Some(Dialect::Wye | Dialect::LambdaScript)) {
        return Vec::new();
    }
    let mut hints = Vec::new();
    for headers in analysis.index.headers.chunk_by(|a, b| a.owner == b.owner) {
        let is_in_range = |header: &Header| {
            let last = header.parameters.last().map_or(header.name, |own| own.0);
            header.name.file == analysis.file
                && header.name.start <= *range.end()
                && *range.start() <= last.end
        };
        if !headers.iter().any(is_in_range) {
            continue;
        }
        // Within one top-level definition, a type variable keeps its name.
        let mut writer = Writer {
            analysis,
            names: analysis.names_for(headers[0].ty).limited_to(LONGEST_HINT),
            hints: &mut hints,
        };
        writer.names.show(headers[0].ty);
        for header in headers.iter().filter(|header| !header.is_annotated) {
            writer.header(header);
        }
    }
    hints.retain(|hint| range.contains(&hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

struct Writer<'a> {
    analysis: &'a Analysis,
    names: TypeNames<'a>,
    hints: &'a mut Vec<Hint>,
}

impl Writer<'_> {
    fn header(&mut self, header: &Header) {
        let whole = self.names.show(header.ty);
        let constrained = self.names.show_constrained(header.ty);
        let Some((offset, result)) = self.result(header) else {
            return self.add(header.name.end, ": ", &constrained);
        };
        for &(parameter, ty) in &header.parameters {
            if self.analysis.index.type_of(parameter).is_some() {
                let ty = self.names.show(ty);
                self.add(parameter.end, ": ", &ty);
            }
        }
        let classes = constrained.strip_prefix(&whole).unwrap_or_default();
        let result = self.names.show(result) + classes;
        self.add(offset, " -> ", &result);
    }

    /// The type of a function's result, and where it would stand. None unless the parameters are
    /// written between the name and an `=`.
    fn result(&self, header: &Header) -> Option<(u32, TypeId)> {
        let text = &self.analysis.source().text;
        let (last, _) = header.parameters.last()?;
        let after = text.get(last.end as usize..)?;
        let rest = after.trim_start_matches(|next: char| next == ')' || next.is_whitespace());
        if !rest.starts_with('=') {
            return None;
        }
        let offset = text[..text.len() - rest.len()].trim_end().len();
        let mut result = header.ty;
        for _ in &header.parameters {
            (_, result) = self.analysis.program.types.as_function(result)?;
        }
        Some((offset as u32, result))
    }

    /// An error leaves a type unknown, which is not worth showing.
    fn add(&mut self, offset: u32, before: &str, ty: &str) {
        if ty != "_" {
            let label = format!("{before}{ty}");
            self.hints.push(Hint { offset, label });
        }
    }
}
