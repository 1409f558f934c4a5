//! How each language makes a program of some definitions and an expression.

use wyec_core::{DataId, Head, TypeId, TypeNames, Types};
use wyec_driver::Dialect;
use wyec_source::{SourceMap, Span};

use super::entries::Definition;
use super::pieces::Draft;

/// The variable that holds an expression's value, in Wye and Yil.
pub const VALUE: &str = "repl_value";

/// What there is to know of a type, once the program that had it is gone.
pub struct ValueType {
    pub text: String,
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Int,
    Bool,
    /// It takes this many arguments before its result is no function.
    Function(usize),
    Other,
}

impl ValueType {
    pub fn new(types: &Types, ty: TypeId) -> ValueType {
        let mut arity = 0;
        let mut result = ty;
        while let Some((_, rest)) = types.as_function(result) {
            arity += 1;
            result = rest;
        }
        let shape = match types.head(ty) {
            Some(Head::Int) => Shape::Int,
            Some(Head::Data(DataId::BOOL)) => Shape::Bool,
            Some(Head::Function) => Shape::Function(arity),
            _ => Shape::Other,
        };
        ValueType {
            text: TypeNames::new(types).show_constrained(ty),
            shape,
        }
    }

    /// In a language with no types.
    pub fn unknown() -> ValueType {
        ValueType {
            text: String::new(),
            shape: Shape::Other,
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.shape, Shape::Function(_))
    }
}

/// What a program does with the expression's value.
#[derive(Clone, Copy)]
pub enum Purpose {
    Keep,
    Show(Shape),
    /// A function is called, since one that never is gets no code.
    Compile(Shape),
}

fn start(entries: &SourceMap, definitions: &[Definition]) -> Draft {
    let mut draft = Draft::default();
    for definition in definitions {
        draft.add(entries, definition.piece);
        draft.glue(definition.ending);
    }
    draft
}

/// A program that has these definitions, and does nothing with them.
pub fn of_definitions(dialect: Dialect, entries: &SourceMap, definitions: &[Definition]) -> Draft {
    let mut draft = start(entries, definitions);
    if let Dialect::LambdaScript = dialect {
        draft.glue("()");
    }
    draft
}

pub fn of_expression(
    dialect: Dialect,
    entries: &SourceMap,
    definitions: &[Definition],
    expression: Span,
    purpose: Purpose,
) -> Draft {
    let mut draft = start(entries, definitions);
    draft.glue(&opening(dialect));
    draft.add(entries, expression);
    draft.glue(&closing(dialect, purpose));
    draft
}

/// What stands before an expression, to make it a program.
pub fn opening(dialect: Dialect) -> String {
    match dialect {
        Dialect::Wye => format!("let Main = {{ let {VALUE} = {{ (); "),
        Dialect::Yil => format!("func main repl_argument = let {VALUE} = "),
        Dialect::LambdaScript | Dialect::While(_) | Dialect::LambdaF(_) => String::new(),
    }
}

/// What stands after it.
pub fn closing(dialect: Dialect, purpose: Purpose) -> String {
    match dialect {
        Dialect::Wye => format!("}}; {} }};", wye_result(purpose)),
        Dialect::Yil => match purpose {
            Purpose::Show(Shape::Int) => format!("in print_int {VALUE}"),
            Purpose::Show(Shape::Bool) => format!("in print_bool {VALUE}"),
            _ => "in 0".to_owned(),
        },
        Dialect::LambdaScript | Dialect::While(_) | Dialect::LambdaF(_) => String::new(),
    }
}

fn wye_result(purpose: Purpose) -> String {
    match purpose {
        Purpose::Compile(Shape::Function(arity)) => {
            let arguments = " (repl_argument ())".repeat(arity);
            format!("let repl_argument () = repl_argument (); {VALUE}{arguments}")
        }
        Purpose::Compile(_) => VALUE.to_owned(),
        // A `Main` that is a function would be warned of.
        Purpose::Keep => format!("({VALUE},)"),
        // Inside a tuple, a string has its quotes.
        Purpose::Show(_) => format!("show ({VALUE},)"),
    }
}

/// Takes the tuple off what a Wye program has shown.
pub fn wye_value(shown: &str) -> &str {
    let inner = shown
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(",)"));
    inner.unwrap_or(shown)
}
