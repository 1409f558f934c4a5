//! Warns of matches that miss a value, and of arms that cannot be reached.
//!
//! Both come from one question (Maranget, "Warnings for pattern matching", 2007): is there a value
//! that this pattern matches and none of those do? An arm is reachable if that holds against the
//! arms before it, and a match misses a value if it holds for `_` against all the arms.
//!
//! # An example
//!
//! ```text
//! match p {
//!   (true, Some with n) if n > 0 => A,
//!   (_, None)                    => B,
//!   (false, _)                   => C,
//! }
//! ```
//!
//! First each pattern becomes a [`Space`] of values. Nothing is known of a guard, so there are two:
//! A *may* match `(true, Some _)`, but *must* match nothing. What is asked about is what it may
//! match, and what it is asked against is what the others must. Those are the rows of a [`Matrix`].
//!
//! To ask about `_`, the [`search`] builds a value from the left, and keeps the rows that agree
//! with it so far. It has found one when no row is left:
//!
//! ```text
//! the value      the rows left
//! _              (_, None)   (false, _)      Only a pair can be built.
//! (_, _)         _, None     false, _        No row names `true`, so that is the best try.
//! (true, _)      None                        No row names `Some`.
//! (true, Some _)                             This is missing.
//! ```
//!
//! Had the rows named both `true` and `false`, each would have been tried in turn.
//!
//! # What it costs
//!
//! All the questions about one match share one matrix, which files its rows by what they name. So
//! a question looks only at the rows that agree, and a match is checked in time about linear in its
//! arms. But the question is NP-hard, so each match has a budget. One that runs out gets a warning
//! that says so.

mod budget;
mod example;
mod gaps;
mod matrix;
mod search;
mod space;
#[cfg(test)]
mod tests;

use wyec_core::{Arm, ExprKind, Node, Program, Statement, Types};
use wyec_source::{Diagnostic, Diagnostics, Fix, Span};

use self::budget::{Budget, Exhausted};
use self::matrix::Matrix;
use self::search::{Goal, uncovered};
use self::space::{Bound, Space};

pub use self::gaps::ArmWriter;

/// The steps that a question gets on the shared matrix, beyond one for each earlier arm. That is
/// what going through those arms would cost, so any small number will do.
const SPARE_STEPS: usize = 64;

/// Assumes that inference found no error.
pub fn check_matches(program: &mut Program, diagnostics: &mut Diagnostics) {
    check_matches_with(program, None, diagnostics);
}

/// With a writer, the warning of a missing case comes with the fix that adds the arms.
pub fn check_matches_with(
    program: &mut Program,
    writer: Option<&dyn ArmWriter>,
    diagnostics: &mut Diagnostics,
) {
    check_statements(&mut program.statements, &program.types, writer, diagnostics);
}

pub fn check_statements(
    statements: &mut [Statement],
    types: &Types,
    writer: Option<&dyn ArmWriter>,
    diagnostics: &mut Diagnostics,
) {
    Node::visit_all(statements, &mut |node| {
        if let Node::Expr(expr) = node
            && let ExprKind::Match(scrutinee, arms) = &expr.kind
        {
            // The pattern of a `let` or a parameter is matched alone, and at its own place.
            let span = match &arms[..] {
                [only] if only.pattern.span == expr.span => expr.span,
                _ => expr.span.to(scrutinee.span),
            };
            let budget = &mut Budget::for_arms(arms.len());
            let fix = |covered: &[Space]| gaps::fix(types, expr.span, covered, writer?);
            if let Err(Exhausted) = check(types, span, arms, &fix, budget, diagnostics) {
                diagnostics.push(too_intricate(span));
            }
        }
    });
}

/// `fix` is given what each arm is sure to take.
fn check(
    types: &Types,
    span: Span,
    arms: &[Arm],
    fix: &dyn Fn(&[Space]) -> Option<Fix>,
    budget: &mut Budget,
    diagnostics: &mut Diagnostics,
) -> Result<(), Exhausted> {
    let mut possible = Vec::new();
    let mut certain = Vec::new();
    for Arm { pattern, .. } in arms {
        possible.push(Space::of(types, pattern, Bound::MayMatch, budget)?);
        certain.push(Space::of(types, pattern, Bound::MustMatch, budget)?);
    }

    let mut matrix = Matrix::default();
    for (index, Arm { pattern, .. }) in arms.iter().enumerate() {
        let is_the_compilers_own = pattern.span.range().is_empty();
        let space = &possible[index];
        if !is_the_compilers_own
            && !is_reachable(types, space, &certain[..index], &mut matrix, budget)?
        {
            diagnostics.push(unreachable_arm(pattern.span, space));
        }
        matrix.add(&certain[index]);
    }

    if let Some(example) = uncovered(types, &mut matrix, &Space::Any, Goal::Example, budget)? {
        let has_conditions = possible != certain;
        diagnostics.push(match arms {
            [only] if only.pattern.span == span => pattern_may_fail(types, span, &example),
            _ => missing_case(types, span, &example, has_conditions).fix(fix(&certain)),
        });
    }
    Ok(())
}

/// `matrix` has the `earlier` spaces for its rows.
fn is_reachable<'a>(
    types: &Types,
    space: &'a Space,
    earlier: &'a [Space],
    matrix: &mut Matrix<'a>,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let quickly = Goal::Existence {
        most_steps: earlier.len() + SPARE_STEPS,
    };
    if let Ok(found) = uncovered(types, matrix, space, quickly, budget) {
        return Ok(found.is_some());
    }

    // Rows that differ from the space only far to the right can make the search try every way of
    // building what is to the left. So it starts again without them.
    budget.spend(earlier.len())?;
    let mut rivals = Matrix::default();
    for rival in earlier.iter().filter(|rival| rival.may_overlap(space)) {
        rivals.add(rival);
    }
    let at_any_cost = Goal::Existence {
        most_steps: usize::MAX,
    };
    Ok(uncovered(types, &mut rivals, space, at_any_cost, budget)?.is_some())
}

fn unreachable_arm(span: Span, space: &Space) -> Diagnostic {
    let message = if space.is_empty() {
        "no value fits this pattern"
    } else {
        "the arms before it take all that it matches"
    };
    Diagnostic::warning("Unreachable arm", span, message)
}

fn missing_case(types: &Types, span: Span, example: &Space, has_conditions: bool) -> Diagnostic {
    let message = format!("no arm takes `{}`", example::written(types, example));
    let mut warning = Diagnostic::warning("Missing case", span, message)
        .note("A value that no arm takes ends the program with the error `no pattern matched`.");
    if has_conditions {
        warning =
            warning.note("I do not count on an arm that has a guard or compares with a variable.");
    }
    let last_arm = types.notation.last_arm;
    warning.hint(format!(
        "Add an arm for it, or a last arm `{last_arm}` for all the rest."
    ))
}

fn pattern_may_fail(types: &Types, span: Span, example: &Space) -> Diagnostic {
    let example = example::written(types, example);
    let message = format!("this pattern may not take `{example}`");
    Diagnostic::warning("Missing case", span, message)
        .note("A value that it does not take ends the program with the error `no pattern matched`.")
        .hint("Use a `match`, with an arm for the other values.")
}

fn too_intricate(span: Span) -> Diagnostic {
    let message = "I cannot tell whether this covers every value";
    Diagnostic::warning("Match too intricate to check", span, message)
        .hint("Split it into smaller matches.")
}
