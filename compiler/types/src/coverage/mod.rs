//! Warns of matches that miss a value, and of arms that cannot be reached.
//!
//! Both come from one question (Maranget, "Warnings for pattern matching", 2007): is there a value
//! that this pattern matches and none of those do? An arm is reachable if that holds against the
//! arms before it, and a match misses a value if it holds for `_` against all the arms. `space`
//! says which values a pattern matches, and `search` answers.
//!
//! The question is NP-hard, so each match has a budget. One that runs out gets a warning that says
//! so.

mod search;
mod space;

use itertools::Itertools;
use wyec_core::{Arm, ExprKind, Node, Program, Types, Variant};
use wyec_source::{Diagnostic, Diagnostics, Span};

use self::search::uncovered;
use self::space::{Bound, Budget, Exhausted, Key, Space};

/// The steps that one match may take.
const BUDGET: usize = 20_000_000;

/// Assumes that inference found no error.
pub fn check_matches(program: &mut Program, diagnostics: &mut Diagnostics) {
    let Program {
        types, statements, ..
    } = program;
    Node::visit_all(statements, &mut |node| {
        if let Node::Expr(expr) = node
            && let ExprKind::Match(scrutinee, arms) = &expr.kind
        {
            let span = expr.span.to(scrutinee.span);
            if check(types, span, arms, diagnostics).is_err() {
                let warning = Diagnostic::warning(
                    "Match too intricate to check",
                    span,
                    "I cannot tell whether this covers every value",
                );
                diagnostics.push(warning.hint("Split it into smaller matches."));
            }
        }
    });
}

fn check(
    types: &Types,
    span: Span,
    arms: &[Arm],
    diagnostics: &mut Diagnostics,
) -> Result<(), Exhausted> {
    let budget = &mut Budget(BUDGET);
    let mut covered: Vec<Space> = Vec::new();
    let mut has_conditions = false;
    for Arm { pattern, .. } in arms {
        let possible = Space::of(types, pattern, Bound::MayMatch, budget)?;
        let rivals = covered
            .iter()
            .filter(|earlier| earlier.may_overlap(&possible));
        // A pattern with an empty span is the compiler's own.
        if !pattern.span.range().is_empty()
            && uncovered(types, rivals, &possible, budget)?.is_none()
        {
            let message = if possible.is_empty() {
                "no value fits this pattern"
            } else {
                "the arms before it take all that it matches"
            };
            diagnostics.push(Diagnostic::warning(
                "Unreachable arm",
                pattern.span,
                message,
            ));
        }
        let certain = Space::of(types, pattern, Bound::MustMatch, budget)?;
        has_conditions |= certain != possible;
        covered.push(certain);
    }
    if let Some(example) = uncovered(types, covered.iter(), &Space::Any, budget)? {
        let message = format!("no arm takes `{}`", written(types, &example, Level::Alone));
        let mut warning = Diagnostic::warning("Missing case", span, message).note(
            "A value that no arm takes ends the program with the error `no pattern matched`.",
        );
        if has_conditions {
            warning = warning
                .note("I do not count on an arm that has a guard or compares with a variable.");
        }
        diagnostics.push(warning.hint(format!(
            "Add an arm for it, or a last arm `{}` for all the rest.",
            types.notation.last_arm
        )));
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alone,
    BeforeCons,
    Field,
}

/// An example from the search, as a pattern.
fn written(types: &Types, example: &Space, level: Level) -> String {
    let Space::Built(key, parts) = example else {
        return "_".to_owned();
    };
    let listed = |parts: &[&Space]| {
        parts
            .iter()
            .map(|part| written(types, part, Level::Alone))
            .join(", ")
    };
    let wrapped = |text: String, from: Level| {
        if level >= from {
            format!("({text})")
        } else {
            text
        }
    };
    match key {
        Key::Literal(literal) => literal.to_string(),
        Key::Tuple => format!(
            "({}{})",
            listed(&parts.iter().collect_vec()),
            if parts.len() == 1 { "," } else { "" }
        ),
        Key::Variant(variant) if variant.data == Variant::NIL.data => {
            let (mut elements, mut rest) = (Vec::new(), example);
            while let Space::Built(_, parts) = rest
                && let [first, later] = &parts[..]
            {
                elements.push(first);
                rest = later;
            }
            if *rest != Space::Any {
                return format!("[{}]", listed(&elements));
            }
            wrapped(
                elements
                    .iter()
                    .map(|element| written(types, element, Level::BeforeCons) + " :: ")
                    .join("")
                    + "_",
                Level::BeforeCons,
            )
        }
        Key::Variant(variant) if !types.labels(variant.data).is_empty() => {
            let fields = types.labels(variant.data).iter().zip(parts);
            format!(
                "{{ {} }}",
                fields
                    .map(|(label, part)| format!(
                        "{label} = {}",
                        written(types, part, Level::Alone)
                    ))
                    .join(", ")
            )
        }
        Key::Variant(variant) => {
            let name = &types.variant(*variant).name;
            match &parts[..] {
                [] => name.to_string(),
                [field] => wrapped(
                    format!("{name} with {}", written(types, field, Level::Field)),
                    Level::Field,
                ),
                fields => wrapped(
                    format!("{name} with ({})", listed(&fields.iter().collect_vec())),
                    Level::Field,
                ),
            }
        }
    }
}
