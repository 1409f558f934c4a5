//! Warns of code that compiles and surely misleads, where only types can show it. What scopes alone
//! show is in `resolve/doubts.rs`.
//!
//! It assumes Core that has just been inferred without an error, and changes nothing.

mod dropped;
mod effects;
mod variants;

use wyec_core::{Expr, ExprKind, Head, Node, Program, Statement, TypeId, Types};
use wyec_source::{Diagnostic, Diagnostics, Fix, SourceMap, Span};

use self::dropped::Drops;
use self::variants::Variables;
use crate::MAIN;

pub fn warn(program: &mut Program, sources: &SourceMap, diagnostics: &mut Diagnostics) {
    check_main(program, sources, diagnostics);
    // A walk over a large program waits mostly for memory, so the two share one.
    let mut drops = Drops::default();
    let mut variables = Variables::default();
    Node::visit_all(&mut program.statements, &mut |node| {
        if let Node::Expr(expr) = node {
            drops.see(expr, &program.types, &program.binders, sources);
        }
        variables.see(node);
    });
    drops.report(program, diagnostics);
    variables.report(program, sources, diagnostics);
}

fn check_main(program: &Program, sources: &SourceMap, diagnostics: &mut Diagnostics) {
    for definition in program.statements.iter().flat_map(Statement::definitions) {
        if let Some(binder) = definition.pattern.binder()
            && let main = &program.binders[binder]
            && &*main.name == MAIN
        {
            if program.types.as_function(main.ty).is_some() {
                diagnostics.push(main_is_function(main.span, &definition.value, sources));
            } else if may_be_err(&program.types, main.ty) {
                diagnostics.push(main_is_result(main.span));
            }
        }
    }
}

/// A `Result` whose errors could have any type has none.
fn may_be_err(types: &Types, ty: TypeId) -> bool {
    let Some(fallible) = types.fallible else {
        return false;
    };
    types.head(ty) == Some(Head::Data(fallible.result))
        && types.head(types.arguments(ty)[1]).is_some()
}

fn main_is_function(name: Span, value: &Expr, sources: &SourceMap) -> Diagnostic {
    let hint = match value.kind {
        ExprKind::Lambda(..) => {
            "Leave out its parameters, as in `let Main = print 1;`. \
             `IO.args ()` gives the program's arguments."
        }
        _ => "Is an argument missing at its end, such as `()`?",
    };
    Diagnostic::warning("`Main` is a function", name, "nothing calls it")
        .note("Running a program only computes the value of `Main`.")
        .hint(hint)
        .fix(remove_unit(name, sources))
}

fn main_is_result(name: Span) -> Diagnostic {
    Diagnostic::warning(
        "`Main` is a `Result`",
        name,
        "if this fails, nobody will know",
    )
    .note("The value of `Main` is dropped: after an `Err`, the program ends as if all were well.")
    .hint("Stop at a failure, as in `let Main = Result.expect (...);`, or `match` on it.")
}

/// The fix for `let Main () =`.
fn remove_unit(name: Span, sources: &SourceMap) -> Option<Fix> {
    let start = name.end as usize;
    let (parameters, _) = sources[name.file].text[start..].split_once('=')?;
    let span = Span::new(name.file, start, start + parameters.trim_end().len());
    (parameters.trim() == "()").then(|| Fix::new("Remove `()`").remove(span))
}
