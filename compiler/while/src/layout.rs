//! Warns where the indentation suggests that a loop's body goes on further than it does.

use wyec_source::{Diagnostic, Diagnostics, SourceFile};

use crate::ast::{Expr, ExprKind, Grouping, descendants};

pub fn check(program: &Expr, source: &SourceFile, diagnostics: &mut Diagnostics) {
    for sequence in descendants(program) {
        let ExprKind::Sequence(first, rest) = &sequence.kind else {
            continue;
        };
        // The statement may start with brackets, which its span leaves out.
        let before =
            source.text[..rest.span.start as usize].trim_end_matches(['(', '{', ' ', '\t']);
        let start = before.len()
            + source.text[before.len()..]
                .bytes()
                .take_while(|byte| b" \t".contains(byte))
                .count();
        let column = |offset: u32| source.position(offset).column;
        let is_left_of_it = |candidate: &&Expr| column(candidate.span.start) < column(start as u32);
        let is_bare_loop =
            |candidate: &&Expr| matches!(candidate.kind, ExprKind::While(_, _, Grouping::Bare));
        if before.ends_with('\n')
            && let Some(bare) = endings(first, source)
                .filter(is_bare_loop)
                .find(is_left_of_it)
        {
            let warning = Diagnostic::warning(
                "This is not in the loop",
                rest.span,
                "this runs once, after the loop has ended",
            )
            .related(bare.span, "the body of this loop stops at the first `;`")
            .hint("Indentation means nothing. Put brackets around the whole body, or indent this like the `while`.");
            diagnostics.push(warning);
        }
    }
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
