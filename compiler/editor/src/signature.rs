//! The parameters of the Wye function whose arguments are being typed, written as an annotation
//! would have them: `List.map (f: 'a -> 'b) -> (xs: ['a]) -> ['b]`.

use std::ops::Range;

use wyec_driver::Dialect;
use wyec_source::Span;
use wyec_wye::{Comments, OpenCall, open_calls};

use crate::analysis::Analysis;
use crate::view::View;

pub struct Signature {
    pub label: String,
    /// Their bytes in the label.
    pub parameters: Vec<Range<usize>>,
    /// The one that is being given.
    pub active: usize,
    pub comment: Vec<String>,
}

/// That of the innermost call around the offset whose function can take one more argument.
pub fn signature(analysis: &Analysis, offset: u32, view: &View<'_>) -> Option<Signature> {
    let calls = open_calls(analysis.file, &analysis.source().text, offset);
    let unknown = |call: &OpenCall| analysis.link_at(call.function.end).is_none();
    let probe = calls
        .iter()
        .any(unknown)
        .then(|| Probe::new(analysis, &calls, view));
    calls.iter().enumerate().find_map(|(number, call)| {
        let (analysis, end) = match &probe {
            Some(probe) if unknown(call) => (&probe.analysis, probe.ends[number]),
            _ => (analysis, call.function.end),
        };
        let link = analysis.link_at(end)?;
        let name = analysis.sources.text(link.name);
        describe(analysis, name, link.definition, call.argument)
    })
}

/// A statement that is being typed rarely parses, and then its names have no links. So the file is
/// checked again, after a definition that only mentions each function.
struct Probe {
    analysis: Analysis,
    /// Where each of those mentions ends.
    ends: Vec<u32>,
}

impl Probe {
    fn new(analysis: &Analysis, calls: &[OpenCall], view: &View<'_>) -> Probe {
        let source = analysis.source();
        let mut text = String::new();
        let mut ends = Vec::new();
        for (number, call) in calls.iter().enumerate() {
            let function = analysis.sources.text(call.function);
            text += &format!("let _probe_{number} () = {function}");
            ends.push(text.len() as u32);
            text += ";\n";
        }
        text += &source.text;
        Probe {
            analysis: Analysis::new(Dialect::Wye, &source.path, text.as_bytes(), view, None),
            ends,
        }
    }
}

fn describe(analysis: &Analysis, name: &str, definition: Span, active: usize) -> Option<Signature> {
    let types = &analysis.program.types;
    let whole = analysis.index.type_of(definition)?;
    let mut names = analysis.names_for(whole);
    let unconstrained = names.show(whole);
    let mut headers = analysis.index.headers.iter();
    let header = headers.find(|header| header.name == definition);
    let mut written = header.into_iter().flat_map(|header| &header.parameters);

    let mut label = format!("{name} ");
    let mut parameters = Vec::new();
    let mut rest = whole;
    while let Some((parameter, result)) = types.as_function(rest) {
        let ty = names.show(parameter);
        let start = label.len();
        label += &match written.next() {
            Some(&(span, _)) if analysis.index.type_of(span).is_some() => {
                format!("({}: {ty})", analysis.sources.text(span))
            }
            _ if types.as_function(parameter).is_some() => format!("({ty})"),
            _ => ty,
        };
        parameters.push(start..label.len());
        label += " -> ";
        rest = result;
    }
    if active >= parameters.len() {
        return None;
    }
    label += &names.show(rest);
    let constrained = names.show_constrained(whole);
    label += constrained.strip_prefix(&unconstrained).unwrap_or_default();

    let comments = Comments::new(definition.file, &analysis.sources[definition.file]);
    let comment = comments.above(definition);
    Some(Signature {
        label,
        parameters,
        active,
        comment: comment.into_iter().map(str::to_owned).collect(),
    })
}
