//! Turns a Wye file into a program that runs one of its tests, in place of its `Main`.

use std::rc::Rc;

use wyec_core::*;
use wyec_front::Listing;
use wyec_source::{Diagnostic, Diagnostics, Span};

use crate::Checked;
use crate::typed::Typed;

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
    checked.leave_out_main();
    let Checked {
        core,
        file,
        listing: Listing::Named(top_level),
        ..
    } = checked
    else {
        return Vec::new();
    };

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
        let mut typed = Typed::new(core, span);
        let number = Literal::String(tests.len().to_string().into());
        let result = typed.call(ExprKind::Variable(binder), vec![typed.unit()], TypeId::BOOL);
        let [passed, failed] = [PASSED, FAILED].map(|status| Box::new(typed.int(status.into())));
        arms.push(Arm {
            pattern: typed.pattern(PatternKind::Literal(number), TypeId::STRING),
            body: typed.expr(ExprKind::If(Box::new(result), passed, failed), TypeId::INT),
        });
        tests.push(Test { name, span });
    }

    let mut typed = Typed::new(core, Span::new(*file, 0, 0));
    let choice = typed.operate(
        Operator::Variable,
        vec![typed.string(CHOICE)],
        TypeId::STRING,
    );
    let status = typed.expr(ExprKind::Match(Box::new(choice), arms), TypeId::INT);
    let exit = typed.operate(Operator::Exit, vec![status], TypeId::UNIT);
    let exit = typed.run(exit);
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
