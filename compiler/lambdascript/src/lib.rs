//! The front end of LambdaScript, the language of Alex Kozik. A program is one expression, and
//! prints `type: value`.

mod ast;
mod bindings;
mod parse;
mod patterns;
mod translate;
mod types;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar
);

use wyec_core::{
    Definition, Expr, Notation, Operator, Primitive, Program, Statement, TypeNames, VariableStyle,
};
use wyec_front::{Listing, Translation, build};
use wyec_source::{Diagnostics, FileId, SourceMap};

pub use parse::start;

const NOTATION: Notation = Notation {
    string_type: "str",
    unit_type: "ng",
    variables: VariableStyle::Numbers,
    function: "function",
    always_quotes: true,
    last_arm: "| _ -> ...",
};

pub fn translate(file: FileId, sources: &SourceMap, diagnostics: &mut Diagnostics) -> Translation {
    let Some(syntax) = parse::parse(file, &sources[file], diagnostics) else {
        return Translation::empty();
    };
    let (mut program, result) = translate::translate(&syntax, diagnostics);
    program.types.notation = NOTATION;

    // The line starts with the type, which is not known yet.
    let span = syntax.span;
    let prefix = build::new_variable(&mut program, "type", span);
    program
        .statements
        .push(build::define(prefix, build::string("", span)));
    let shown = build::primitive(Primitive::Show, vec![build::variable(result, span)], span);
    let line = build::operator(
        Operator::StringAppend,
        vec![build::variable(prefix, span), shown],
        span,
    );
    let printed = build::operator(Operator::PrintLine, vec![line], span);
    program.statements.push(build::run(printed));
    Translation {
        after_inference: write_type,
        ..Translation::new(program, Listing::Whole(result))
    }
}

/// Fills in the start of the line that the program prints.
fn write_type(program: &mut Program) {
    let (result, prefix) = result_and_prefix(&mut program.statements);
    let ty = TypeNames::new(&program.types).show(result.pattern.ty);
    set_text(prefix, &format!("{ty}: "));
}

/// Has a checked program print its value alone.
pub fn leave_out_type(program: &mut Program) {
    let (_, prefix) = result_and_prefix(&mut program.statements);
    set_text(prefix, "");
}

fn result_and_prefix(statements: &mut [Statement]) -> (&Definition, &mut Expr) {
    match statements {
        [
            ..,
            Statement::Constant(result),
            Statement::Constant(prefix),
            _,
        ] => (result, &mut prefix.value),
        _ => unreachable!("`translate` ends a program in this way"),
    }
}

fn set_text(literal: &mut Expr, text: &str) {
    literal.kind = build::string(text, literal.span).kind;
}
