//! Turns a Wye file into a program that runs one of its tests, in place of its `Main`.

use std::rc::Rc;

use wyec_core::*;
use wyec_front::{Listing, build};
use wyec_source::{Diagnostic, Diagnostics, Span};

use crate::Checked;

/// The variable of the environment that has the number of the test to run.
pub const CHOICE: &str = "WYEC_TEST";
/// The statuses for `true` and `false`. They are unusual, so that a test which calls `IO.exit` does
/// not seem to pass.
pub const PASSED: i32 = 111;
pub const FAILED: i32 = 112;

pub struct Test {
    pub name: Rc<str>,
    pub span: Span,
}

/// Gives the tests, in the order of their numbers.
pub fn install(checked: &mut Checked, diagnostics: &mut Diagnostics) -> Vec<Test> {
    let Checked {
        core,
        file,
        listing: Listing::Named(top_level),
        not_runnable,
        ..
    } = checked
    else {
        return Vec::new();
    };
    let main: Vec<BinderId> = top_level
        .iter()
        .copied()
        .filter(|&binder| &*core.binders[binder].name == "Main")
        .collect();
    core.statements.retain(|statement| {
        !statement.definitions()[0]
            .pattern
            .binders()
            .iter()
            .any(|binder| main.contains(binder))
    });
    *not_runnable = None;

    let mut tests = Vec::new();
    let mut arms = Vec::new();
    for &binder in top_level.iter() {
        let Binder { name, span, ty, .. } = core.binders[binder].clone();
        if !name.starts_with("test_") || core.types.as_function(ty).is_none() {
            continue;
        }
        if !can_be_test(&core.types, ty) {
            let message = format!(
                "this has the type `{}`",
                TypeNames::new(&core.types).show(ty)
            );
            diagnostics.push(
                Diagnostic::warning("Not run as a test", span, message)
                    .note("A test has the type `() -> bool`."),
            );
            continue;
        }
        let mut typed = Typed {
            types: &mut core.types,
            span,
        };
        let pattern = Pattern {
            kind: PatternKind::Literal(Literal::String(tests.len().to_string().into())),
            span,
            ty: TypeId::STRING,
        };
        let result = typed.call(
            ExprKind::Variable(binder),
            typed.expr(ExprKind::Tuple(Vec::new()), TypeId::UNIT),
            TypeId::BOOL,
        );
        let [passed, failed] =
            [PASSED, FAILED].map(|status| Box::new(typed.literal(Literal::Int(status.into()))));
        arms.push(Arm {
            pattern,
            body: typed.expr(ExprKind::If(Box::new(result), passed, failed), TypeId::INT),
        });
        tests.push(Test { name, span });
    }

    let mut typed = Typed {
        types: &mut core.types,
        span: Span::new(*file, 0, 0),
    };
    let operator = |operator| ExprKind::Primitive(Primitive::Operator(operator));
    let choice = typed.call(
        operator(Operator::Variable),
        typed.literal(Literal::String(CHOICE.into())),
        TypeId::STRING,
    );
    let status = typed.expr(ExprKind::Match(Box::new(choice), arms), TypeId::INT);
    let mut exit = build::run(typed.call(operator(Operator::Exit), status, TypeId::UNIT));
    exit.definitions_mut()[0].pattern.ty = TypeId::UNIT;
    core.statements.push(exit);
    tests
}

/// A function that ignores its argument, or always fails, has a more general type than
/// `() -> bool`.
fn can_be_test(types: &Types, ty: TypeId) -> bool {
    let fits = |part: TypeId, wanted| match types[part] {
        Type::Variable(variable) => types.variables[variable].classes.is_empty(),
        _ => part == wanted,
    };
    types.as_function(ty).is_some_and(|(parameter, result)| {
        parameter != result && fits(parameter, TypeId::UNIT) && fits(result, TypeId::BOOL)
    })
}

/// Writes Core with its types, since inference is over.
struct Typed<'a> {
    types: &'a mut Types,
    span: Span,
}

impl Typed<'_> {
    fn expr(&self, kind: ExprKind, ty: TypeId) -> Expr {
        Expr {
            kind,
            span: self.span,
            ty,
        }
    }

    fn literal(&self, literal: Literal) -> Expr {
        self.expr(ExprKind::Literal(literal.clone()), literal.ty())
    }

    fn call(&mut self, function: ExprKind, argument: Expr, result: TypeId) -> Expr {
        let ty = self.types.function(&[argument.ty], result);
        self.expr(
            ExprKind::Apply(
                Box::new(self.expr(function, ty)),
                vec![argument],
                Order::FunctionFirst,
            ),
            result,
        )
    }
}
