//! Warns of code that compiles and surely misleads, where only types can show it. What scopes alone
//! show is in `resolve/doubts.rs`.
//!
//! It assumes Core that has just been inferred without an error, and changes nothing.

mod dropped;
mod effects;
mod variants;

use wyec_core::{ExprKind, Program, Statement};
use wyec_source::{Diagnostic, Diagnostics, Fix, SourceMap, Span};

use crate::MAIN;

pub fn warn(program: &mut Program, sources: &SourceMap, diagnostics: &mut Diagnostics) {
    check_main(program, sources, diagnostics);
    dropped::check(program, sources, diagnostics);
    variants::check(program, sources, diagnostics);
}

fn check_main(program: &Program, sources: &SourceMap, diagnostics: &mut Diagnostics) {
    for definition in program.statements.iter().flat_map(Statement::definitions) {
        if let Some(binder) = definition.pattern.binder()
            && let main = &program.binders[binder]
            && &*main.name == MAIN
            && program.types.as_function(main.ty).is_some()
        {
            let hint = match definition.value.kind {
                ExprKind::Lambda(..) => {
                    "Leave out its parameters, as in `let Main = print 1;`. \
                     `IO.args ()` gives the program's arguments."
                }
                _ => "Is an argument missing at its end, such as `()`?",
            };
            let warning =
                Diagnostic::warning("`Main` is a function", main.span, "nothing calls it")
                    .note("Running a program only computes the value of `Main`.")
                    .hint(hint)
                    .fix(remove_unit(main.span, sources));
            diagnostics.push(warning);
        }
    }
}

/// The fix for `let Main () =`.
fn remove_unit(name: Span, sources: &SourceMap) -> Option<Fix> {
    let start = name.end as usize;
    let (parameters, _) = sources[name.file].text[start..].split_once('=')?;
    let span = Span::new(name.file, start, start + parameters.trim_end().len());
    (parameters.trim() == "()").then(|| Fix::new("Remove `()`").remove(span))
}
