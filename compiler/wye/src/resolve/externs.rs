//! `extern`: a function whose body is one operator, the call of C.
//!
//! ```text
//! extern pure frexp: f64 -> Out i32 -> f64;
//!
//! let frexp: float -> (float, int) = \a -> frexp(a)
//! ```
//!
//! The operator does all the conversions, so the types of C appear nowhere else.

use wyec_core::{
    Annotation, Blame, CType, DataId, Definition, Demand, Direction, Expr, ExprKind, Generality,
    Head, Integer, Literal, Pattern, Prototype, TypeId, call_of_c,
};
use wyec_front::build;
use wyec_source::{Diagnostic, Span};

use super::{Origin, Resolver};
use crate::ast::{self, Name, Path, TypeKind};
use crate::library;
use crate::linkage::malformed_extern;

/// The runtime's symbols start with this.
const RESERVED_PREFIX: &str = "wyec_";

const TYPES: &str = "An `extern` has `i8` to `i64`, `u8` to `u64`, `f32`, `f64`, `bool`, `()`, \
                     `string` and `Pointer`. It can also take `Bytes`, `Array int` and `Array \
                     float`, and give an `Option string`.";

/// A parameter or the result.
struct Part {
    direction: Direction,
    /// None for `()`, which C does not see.
    in_c: Option<CType>,
    in_wye: TypeId,
    span: Span,
}

impl Resolver<'_> {
    pub(super) fn extern_definition(
        &mut self,
        declaration: &ast::Extern,
        pattern: Pattern,
    ) -> Definition {
        if !declaration.is_pure() {
            self.note_io("extern", declaration.name.span);
        }
        if let Some(function) = pattern.binder() {
            self.program.binders[function].blame = Blame::Use;
        }
        let invalid = || Expr::new(ExprKind::Invalid, declaration.name.span);
        let (ty, value) = self
            .wrapper(declaration)
            .unwrap_or_else(|| (TypeId::UNKNOWN, invalid()));
        let source = Demand::Written(declaration.ty.span);
        Definition {
            annotation: Some(Annotation { ty, source }),
            ..Definition::new(pattern, value)
        }
    }

    /// The function and its type. None if an error has been reported, here and below.
    fn wrapper(&mut self, declaration: &ast::Extern) -> Option<(TypeId, Expr)> {
        let span = declaration.name.span;
        let symbol = self.symbol(declaration);
        let (parameters, result) = self.parts(&declaration.ty)?;
        let in_c = |part: &Part| Some((part.direction, part.in_c?));
        let prototype = Prototype {
            symbol: symbol?.into(),
            parameters: parameters.iter().filter_map(in_c).collect(),
            result: result.in_c,
            is_pure: declaration.is_pure(),
        };
        if prototype.outputs().count() > Prototype::MOST_OUTPUTS {
            return self.refuse_extern(too_many_outputs(declaration.ty.span));
        }

        let mut types = Vec::new();
        let mut patterns = Vec::new();
        let mut operands = Vec::new();
        let mut outputs = Vec::from_iter(result.in_c.map(|_| result.in_wye));
        for part in &parameters {
            if part.direction != Direction::In {
                outputs.push(part.in_wye);
            }
            if part.direction == Direction::Out {
                continue;
            }
            types.push(part.in_wye);
            if part.in_c.is_none() {
                patterns.push(build::wildcard(part.span));
                continue;
            }
            let unnamed = Name::new("".into(), part.span);
            let argument = self.new_binder(&unnamed, Generality::Monomorphic);
            patterns.push(build::binding(argument, part.span));
            operands.push(build::variable(argument, part.span));
        }
        if types.is_empty() {
            types.push(TypeId::UNIT);
        }
        let output = match outputs[..] {
            [only] => only,
            _ => self.program.types.applied(Head::Tuple, &outputs),
        };
        let call = build::operator(call_of_c(prototype), operands, span);
        let ty = self.program.types.function(&types, output);
        Some((ty, build::lambda(patterns, call, span)))
    }

    fn refuse_extern<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.diagnostics.push(error);
        None
    }

    /// C's name for the function.
    fn symbol<'d>(&mut self, declaration: &'d ast::Extern) -> Option<&'d str> {
        if let Some(word) = &declaration.modifier
            && !declaration.is_pure()
        {
            let message = format!("I expected `pure`, not `{}`", word.kind);
            return self.refuse_extern(malformed_extern(word.span, message));
        }
        let (symbol, span) = match &declaration.symbol {
            None => (&*declaration.name.kind, declaration.name.span),
            Some(written) => match &written.kind {
                Literal::String(text) if is_c_name(text) => (&**text, written.span),
                _ => {
                    let message = "I expected the name of a C function here, as a string";
                    return self.refuse_extern(malformed_extern(written.span, message));
                }
            },
        };
        if symbol.starts_with(RESERVED_PREFIX) && self.file.origin != Origin::Library {
            let message = format!("names that start with `{RESERVED_PREFIX}` are the runtime's");
            return self.refuse_extern(Diagnostic::error("Reserved symbol", span, message));
        }
        Some(symbol)
    }

    /// The parameters and the result.
    fn parts(&mut self, whole: &ast::Type) -> Option<(Vec<Part>, Part)> {
        let mut parameters = Vec::new();
        let mut rest = whole;
        while let TypeKind::Function(parameter, result) = &rest.kind {
            let part = self.part(parameter);
            parameters.push(part.and_then(|part| self.check_parameter(part)));
            rest = result;
        }
        if parameters.is_empty() {
            return self.refuse_extern(not_a_function(whole.span));
        }
        let result = self.part(rest).and_then(|part| self.check_result(part));
        Some((parameters.into_iter().collect::<Option<_>>()?, result?))
    }

    fn check_parameter(&mut self, part: Part) -> Option<Part> {
        let (problem, hint) = match (part.direction, part.in_c) {
            (Direction::In | Direction::InOut, Some(CType::MaybeString)) => (
                "only C can give an `Option string`",
                "To pass a null pointer, declare the function once more with a `Pointer` here.",
            ),
            (Direction::Out, Some(CType::Buffer)) => (
                "C needs a buffer of some size to fill",
                "Write `InOut`, and pass one that is large enough.",
            ),
            (Direction::InOut, Some(CType::String)) => (
                "C may not change a string",
                "Pass `InOut Bytes` for C to fill.",
            ),
            (Direction::Out | Direction::InOut, None) => {
                ("there is nothing here for C to write", "Leave it out.")
            }
            _ => return Some(part),
        };
        self.refuse_extern(unfit(part.span, problem).hint(hint))
    }

    fn check_result(&mut self, part: Part) -> Option<Part> {
        let error = if part.direction != Direction::In {
            unfit(part.span, "only a parameter can be `Out` or `InOut`")
        } else if part.in_c == Some(CType::Buffer) {
            unfit(
                part.span,
                "a pointer from C does not say how many elements follow",
            )
            .hint("Have it give a `Pointer`, and copy from that with `Pointer.to_bytes`.")
        } else {
            return Some(part);
        };
        self.refuse_extern(error)
    }

    fn part(&mut self, mut ty: &ast::Type) -> Option<Part> {
        if let TypeKind::Parameter(_, named, None) = &ty.kind {
            ty = named;
        }
        let span = ty.span;
        let (direction, ty) = match self.word_of_c(ty) {
            Some(("Out", [inner])) => (Direction::Out, inner),
            Some(("InOut", [inner])) => (Direction::InOut, inner),
            _ => (Direction::In, ty),
        };
        let (in_c, in_wye) = self.value_type(ty)?;
        Some(Part {
            direction,
            in_c,
            in_wye,
            span,
        })
    }

    /// The name and the arguments of a type, unless the program has a type of that name.
    fn word_of_c<'t>(&self, ty: &'t ast::Type) -> Option<(&'t str, &'t [ast::Type])> {
        let TypeKind::Named(Path { module: None, name }, arguments) = &ty.kind else {
            return None;
        };
        let mut scopes = self.visible();
        let is_hidden = scopes.any(|names| names.types.contains_key(&name.kind));
        (!is_hidden).then_some((&name.kind, arguments))
    }

    fn value_type(&mut self, ty: &ast::Type) -> Option<(Option<CType>, TypeId)> {
        if let Some((word, [])) = self.word_of_c(ty)
            && let Some((in_c, in_wye)) = number_type(word)
        {
            return Some((Some(in_c), in_wye));
        }
        if let TypeKind::Parameter(_, _, Some(condition)) = &ty.kind {
            return self.refuse_extern(refined(condition.span));
        }
        let outer = self.file.type_variables.len();
        let errors = self.diagnostics.error_count();
        let in_wye = self.annotated_type(ty);
        self.file.type_variables.truncate(outer);
        if in_wye == TypeId::UNKNOWN || self.diagnostics.error_count() > errors {
            return None;
        }
        if in_wye == TypeId::UNIT {
            return Some((None, in_wye));
        }
        if self.program.types.holds_invariant(in_wye) {
            return self.refuse_extern(refined(ty.span));
        }
        match self.c_type_of(in_wye) {
            Some(in_c) => Some((Some(in_c), in_wye)),
            None => self.refuse_extern(no_c_type(in_wye, ty.span)),
        }
    }

    fn c_type_of(&mut self, ty: TypeId) -> Option<CType> {
        let types = &self.program.types;
        let arguments = types.arguments(ty);
        match types.head(ty)? {
            Head::String => Some(CType::String),
            Head::Data(DataId::BOOL) => Some(CType::Bool),
            Head::Data(DataId::BYTES) => Some(CType::Buffer),
            Head::Data(DataId::ARRAY) if matches!(arguments, [TypeId::INT | TypeId::FLOAT]) => {
                Some(CType::Buffer)
            }
            Head::Data(data) if arguments == [TypeId::STRING] && self.is_option(data) => {
                Some(CType::MaybeString)
            }
            _ => self.is_pointer(ty).then_some(CType::Address),
        }
    }

    fn is_option(&self, data: DataId) -> bool {
        let option = self.prelude.types.get("Option");
        option.is_some_and(|option| option.is_data(data))
    }

    /// Whether it is `Pointer`, or a type whose only variant holds one.
    fn is_pointer(&mut self, ty: TypeId) -> bool {
        let name = library::POINTER_MODULE;
        let pointer = if self.file.origin == Origin::Library {
            let mut scopes = self.visible();
            scopes.find_map(|names| names.types.get(name)).cloned()
        } else {
            let module = self.library_module(name);
            module.and_then(|module| module.names.types.get(name).cloned())
        };
        let types = &self.program.types;
        let is_bare = |ty| match (types.head(ty), &pointer) {
            (Some(Head::Data(data)), Some(pointer)) => pointer.is_data(data),
            _ => false,
        };
        let Some(Head::Data(data)) = types.head(ty) else {
            return false;
        };
        let is_wrapper = match &types.data[data].variants[..] {
            [only] => only.labels.is_empty() && matches!(only.fields[..], [held] if is_bare(held)),
            _ => false,
        };
        is_bare(ty) || (is_wrapper && types.arguments(ty).is_empty())
    }
}

fn is_c_name(text: &str) -> bool {
    let is_allowed = |character: char| character.is_ascii_alphanumeric() || character == '_';
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_allowed)
}

fn number_type(word: &str) -> Option<(CType, TypeId)> {
    let bits = match word {
        "f32" => return Some((CType::Float, TypeId::FLOAT)),
        "f64" => return Some((CType::Double, TypeId::FLOAT)),
        "i8" | "u8" => 8,
        "i16" | "u16" => 16,
        "i32" | "u32" => 32,
        "i64" | "u64" => 64,
        _ => return None,
    };
    let is_signed = word.starts_with('i');
    Some((CType::Integer(Integer { bits, is_signed }), TypeId::INT))
}

fn unfit(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error("Not a type for C", span, message)
}

fn no_c_type(ty: TypeId, span: Span) -> Diagnostic {
    match ty {
        TypeId::INT => unfit(span, "I need the size that this has in C")
            .hint("C's `int` is `i32`, its `long` is `i64`, and its `size_t` is `u64`."),
        TypeId::FLOAT => unfit(span, "I need the size that this has in C")
            .hint("C's `double` is `f64`, and its `float` is `f32`."),
        _ => unfit(span, "C has no such type").note(TYPES),
    }
}

fn refined(condition: Span) -> Diagnostic {
    unfit(condition, "an `extern` cannot have a refinement")
        .note("Nothing can be proved of a C function.")
        .hint("Call it from a function that has the refinement, and that tests what C gives.")
}

fn not_a_function(span: Span) -> Diagnostic {
    unfit(span, "an `extern` is a function")
        .hint("If it takes nothing, write `()` for its parameter, as in `() -> i32`.")
}

fn too_many_outputs(span: Span) -> Diagnostic {
    let most = Prototype::MOST_OUTPUTS;
    Diagnostic::error("Too many outputs", span, "this gives too many values").note(format!(
        "Counting its result and each `Out` and `InOut`, an `extern` may give {most}."
    ))
}
