//! The front end of LambdaScript, the language of Alex Kozik. A program is one expression, and
//! prints `type: value`.

mod ast;
mod parse;
mod patterns;
mod translate;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar
);

use wyec_core::{
    ExprKind, Literal, Notation, Operator, Primitive, Program, Statement, TypeNames, VariableStyle,
};
use wyec_front::{Listing, Translation, build};
use wyec_source::{Diagnostics, FileId, SourceMap};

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

    let span = syntax.span;
    let prefix = build::new_variable(&mut program, "type", span);
    let shown = build::primitive(Primitive::Show, vec![build::variable(result, span)], span);
    let line = build::primitive(
        Primitive::Operator(Operator::StringAppend),
        vec![build::variable(prefix, span), shown],
        span,
    );
    let printed = build::primitive(Primitive::Operator(Operator::PrintLine), vec![line], span);
    program.statements.extend([
        build::define(prefix, build::string("", span)),
        build::run(printed),
    ]);
    Translation {
        after_inference: write_type,
        ..Translation::new(program, Listing::Whole(result))
    }
}

/// Fills in the start of the line that the program prints.
fn write_type(program: &mut Program) {
    if let [
        ..,
        Statement::Constant(result),
        Statement::Constant(prefix),
        _,
    ] = &mut program.statements[..]
    {
        let text = format!(
            "{}: ",
            TypeNames::new(&program.types).show(result.pattern.ty)
        );
        prefix.value.kind = ExprKind::Literal(Literal::String(text.into()));
    }
}
