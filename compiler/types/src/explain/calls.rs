//! Arguments that are wrong, or too many.

use std::rc::Rc;

use wyec_core::{Expr, ExprKind, Literal, Primitive, TypeId, Types};
use wyec_source::{Diagnostic, Fix, Span, count};

use super::type_names;

#[derive(Clone)]
pub struct Callee {
    pub span: Span,
    pub name: Option<Rc<str>>,
    pub primitive: Option<Primitive>,
    /// If its first argument is written `V with x`, the name of that variant.
    pub first_variant: Option<Rc<str>>,
}

impl Callee {
    pub fn is_operator(&self) -> bool {
        self.primitive.is_some_and(Primitive::is_operator)
    }

    fn described(&self) -> String {
        match &self.name {
            Some(name) => format!("`{name}`"),
            None => "this function".to_owned(),
        }
    }
}

/// Says what the operator takes. `earlier` is the operand that has settled the type, if any.
pub(super) fn as_operand(
    error: Diagnostic,
    operator: &Callee,
    earlier: Option<Span>,
    expected: &str,
) -> Diagnostic {
    let name = operator.described();
    match (operator.primitive, earlier) {
        (Some(Primitive::Divide), _) => error.note("`/` divides floats."),
        (Some(Primitive::Modulo), _) => error.note("`%` takes two ints."),
        (Some(Primitive::FloorDivide), _) => {
            error.note("`//` divides an int or a float by an int.")
        }
        (Some(Primitive::Cons), _) => {
            error.note("`::` puts one element before a list of such elements.")
        }
        (Some(Primitive::Operator(_)), _) => error.note(format!("{name} works on ints.")),
        (_, Some(earlier)) => error
            .related(earlier, format!("this has type `{expected}`"))
            .note(format!("Both sides of {name} must have the same type.")),
        (_, None) => error,
    }
}

pub(super) fn as_argument(error: Diagnostic, callee: &Callee, index: usize) -> Diagnostic {
    let position = ordinal(index + 1);
    let message = format!("it is the {position} argument of {}", callee.described());
    error.related(callee.span, message)
}

fn ordinal(number: usize) -> String {
    let words = ["first", "second", "third", "fourth", "fifth", "sixth"];
    if let Some(&word) = words.get(number - 1) {
        return word.to_owned();
    }
    let suffix = match (number % 10, number % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    format!("{number}{suffix}")
}

/// `callee` has type `ty`, which takes only `taken` arguments, and is given `extra` too.
pub fn too_many_arguments(
    types: &Types,
    callee: &Callee,
    ty: TypeId,
    taken: usize,
    extra: &Expr,
) -> Diagnostic {
    let mut names = type_names(types);
    names.keep_written_names(ty);
    let ty = names.show(ty);
    let error = if taken == 0 {
        let message = format!("this has type `{ty}`, so it takes no argument");
        Diagnostic::error("Not a function", callee.span, message)
            .related(extra.span, "but it is given this one")
    } else {
        let takes = format!("{} takes {}", callee.described(), count(taken, "argument"));
        let message = "this argument is one too many";
        Diagnostic::error("Too many arguments", extra.span, message)
            .related(callee.span, takes)
            .note(format!("Its type here is `{ty}`."))
    };
    if is_negative(extra) {
        error
            .hint("A `-` right before a digit makes a negative number. To subtract, put a space after it.")
            .fix(subtraction(extra))
    } else if taken == 0 && matches!(&extra.kind, ExprKind::List(index) if index.len() == 1) {
        let gap = Span {
            start: callee.span.end,
            end: extra.span.start,
            ..extra.span
        };
        let fix = (gap.start <= gap.end).then(|| Fix::new("Add `.`").replace(gap, "."));
        error
            .hint("An element of an array is written `array.[index]`.")
            .fix(fix)
    } else if taken == 0 {
        error.hint("Is an operator or a separator missing between them?")
    } else {
        error.hint("Are parentheses missing around an argument, or a separator before this?")
    }
}

/// Puts a space after the sign of a number. None unless it is written plainly, with no parentheses.
fn subtraction(number: &Expr) -> Option<Fix> {
    let ExprKind::Literal(literal) = &number.kind else {
        return None;
    };
    let sign = Span {
        end: number.span.start + 1,
        ..number.span
    };
    let is_plain = literal.to_string().len() == number.span.range().len();
    is_plain.then(|| Fix::new("Subtract").after(sign, " "))
}

fn is_negative(argument: &Expr) -> bool {
    match argument.kind {
        ExprKind::Literal(Literal::Int(value)) => value < 0,
        ExprKind::Literal(Literal::Float(value)) => value < 0.0,
        _ => false,
    }
}
