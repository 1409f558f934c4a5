//! Warns where the indentation suggests that a loop's body goes on further than it does.

use wyec_source::{Diagnostic, Diagnostics, SourceFile, Span};

use crate::ast::{Expr, ExprKind, Grouping, descendants};

pub fn check(program: &Expr, source: &SourceFile, diagnostics: &mut Diagnostics) {
    for sequence in descendants(program) {
        if let ExprKind::Sequence(first, rest) = &sequence.kind
            && let Some(indentation) = indentation(rest, source)
        {
            let seems_to_hold_it = |part: &&Expr| {
                matches!(part.kind, ExprKind::While(_, _, Grouping::Bare))
                    && source.position(part.span.start).column < indentation
            };
            if let Some(bare) = endings(first, source).find(seems_to_hold_it) {
                diagnostics.push(not_in_loop(rest.span, bare.span));
            }
        }
    }
}

fn not_in_loop(statement: Span, bare_loop: Span) -> Diagnostic {
    let message = "this runs once, after the loop has ended";
    Diagnostic::warning("This is not in the loop", statement, message)
        .related(bare_loop, "the body of this loop stops at the first `;`")
        .hint(
            "Indentation means nothing. \
             Put brackets around the whole body, or indent this like the `while`.",
        )
}

/// The column at which a statement starts, if it is the first thing on its line. It may start with
/// brackets, which its span leaves out.
fn indentation(statement: &Expr, source: &SourceFile) -> Option<u32> {
    let before = &source.text[..statement.span.start as usize];
    let earlier_lines = before.trim_end_matches(['(', '{', ' ', '\t']);
    if !earlier_lines.ends_with('\n') {
        return None;
    }
    let brackets = before[earlier_lines.len()..].trim_start();
    Some(
        source
            .position(statement.span.start - brackets.len() as u32)
            .column,
    )
}

/// The expression and those of its parts that reach to the `;` after it, with no bracket between.
fn endings<'a>(expr: &'a Expr, source: &SourceFile) -> impl Iterator<Item = &'a Expr> {
    let is_unbracketed = |expr: &&Expr| {
        !source.text[expr.span.end as usize..]
            .trim_start()
            .starts_with([')', '}'])
    };
    std::iter::successors(Some(expr), |expr| expr.kind.parts().pop()).take_while(is_unbracketed)
}
