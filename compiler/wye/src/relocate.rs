//! Moves a statement to another place, by changing each span in it. Every field is named here, so
//! that a new one cannot be forgotten.

use wyec_source::{FileId, Span};

use crate::ast::*;

#[derive(Clone, Copy)]
pub struct Relocation {
    pub file: FileId,
    /// In bytes.
    pub distance: i32,
}

impl Relocation {
    pub fn of(self, span: Span) -> Span {
        Span {
            file: self.file,
            start: span.start.wrapping_add_signed(self.distance),
            end: span.end.wrapping_add_signed(self.distance),
        }
    }

    pub fn statement(self, statement: &mut Statement) {
        statement.relocate(self);
    }
}

trait Relocate {
    fn relocate(&mut self, by: Relocation);
}

/// Relocates each of the parts.
macro_rules! each {
    ($by:expr; $($part:expr),+) => {{
        $($part.relocate($by);)+
    }};
}

/// For structures, given the fields that have spans and then those that have none.
macro_rules! structures {
    ($($name:ident { $($field:ident),+ $(; $($plain:ident),+)? })+) => {$(
        impl Relocate for $name {
            fn relocate(&mut self, by: Relocation) {
                let $name { $($field,)+ $($($plain: _,)+)? } = self;
                each!(by; $($field),+);
            }
        }
    )+};
}

structures! {
    Path { module, name }
    Import { path, alias }
    Extern { modifier, symbol, name, ty; is_public }
    Class { name, parameter, superclasses, methods; is_public }
    Instance { class, ty, context, methods }
    Constraint { class, variable }
    Attribute { name, argument }
    Let { attributes, target, parameters, annotation, constraints, value; is_public, is_exported }
    TypeDeclaration { name, parameters, body; is_public }
    Field { path, value }
}

impl Relocate for std::rc::Rc<str> {
    fn relocate(&mut self, _: Relocation) {}
}

impl Relocate for wyec_core::Literal {
    fn relocate(&mut self, _: Relocation) {}
}

impl Relocate for wyec_core::Primitive {
    fn relocate(&mut self, _: Relocation) {}
}

impl<T: Relocate> Relocate for Located<T> {
    fn relocate(&mut self, by: Relocation) {
        self.span = by.of(self.span);
        self.kind.relocate(by);
    }
}

impl<T: Relocate> Relocate for Box<T> {
    fn relocate(&mut self, by: Relocation) {
        (**self).relocate(by);
    }
}

impl<T: Relocate> Relocate for Option<T> {
    fn relocate(&mut self, by: Relocation) {
        if let Some(part) = self {
            part.relocate(by);
        }
    }
}

impl<T: Relocate> Relocate for Vec<T> {
    fn relocate(&mut self, by: Relocation) {
        for part in self {
            part.relocate(by);
        }
    }
}

impl<A: Relocate, B: Relocate> Relocate for (A, B) {
    fn relocate(&mut self, by: Relocation) {
        each!(by; self.0, self.1);
    }
}

impl Relocate for Statement {
    fn relocate(&mut self, by: Relocation) {
        match self {
            Statement::Let(definition) => definition.relocate(by),
            Statement::Type(declaration) => declaration.relocate(by),
            Statement::Import(import) => import.relocate(by),
            Statement::Class(class) => class.relocate(by),
            Statement::Instance(instance) => instance.relocate(by),
            Statement::Extern(declaration) => declaration.relocate(by),
            Statement::Expr(expr) => expr.relocate(by),
            Statement::Broken(names, _) => names.relocate(by),
        }
    }
}

impl Relocate for TypeBody {
    fn relocate(&mut self, by: Relocation) {
        match self {
            TypeBody::Variants(variants) => variants.relocate(by),
            TypeBody::Record(fields) => fields.relocate(by),
            TypeBody::Alias(ty) => ty.relocate(by),
        }
    }
}

impl Relocate for Clause {
    fn relocate(&mut self, by: Relocation) {
        match self {
            Clause::For(pattern, source) => each!(by; pattern, source),
            Clause::If(condition) => condition.relocate(by),
        }
    }
}

impl Relocate for Binding {
    fn relocate(&mut self, by: Relocation) {
        match self {
            Binding::Let(definition) => definition.relocate(by),
            Binding::Try(target, value) => each!(by; target, value),
        }
    }
}

impl Relocate for ExprKind {
    fn relocate(&mut self, by: Relocation) {
        use ExprKind::*;
        match self {
            Literal(_) | Name(_) | Primitive(_) => {}
            Member(base, name) => each!(by; base, name),
            Index(left, right) | Logical(_, left, right) | Pipe(left, right) => {
                each!(by; left, right);
            }
            Record(base, fields) => each!(by; base, fields),
            Comprehension(element, clauses) => each!(by; element, clauses),
            Parenthesized(inner) => inner.relocate(by),
            Tuple(elements) | List(elements) => elements.relocate(by),
            Apply(function, arguments) => each!(by; function, arguments),
            With(path, field) => each!(by; path, field),
            Operation(operator, operands) => each!(by; operator, operands),
            Lambda(parameters, body) => each!(by; parameters, body),
            If(condition, yes, no) => each!(by; condition, yes, no),
            Match(scrutinee, arms) => each!(by; scrutinee, arms),
            Block(statements, result) => each!(by; statements, result),
            LetIn(binding, statements, result) => each!(by; binding, statements, result),
            Interpolation(holes, _) => holes.relocate(by),
        }
    }
}

impl Relocate for ParameterKind {
    fn relocate(&mut self, by: Relocation) {
        use ParameterKind::*;
        match self {
            Wildcard | Name(_) => {}
            Tuple(parts) => parts.relocate(by),
            Record(fields) => fields.relocate(by),
            Matched(pattern) => pattern.relocate(by),
        }
    }
}

impl Relocate for PatternKind {
    fn relocate(&mut self, by: Relocation) {
        use PatternKind::*;
        match self {
            Wildcard | Literal(_) | Name(_) => {}
            Pin(name) => name.relocate(by),
            Tuple(parts) | List(parts) | Or(parts) => parts.relocate(by),
            With(path, field) => each!(by; path, field),
            Qualified(path) => path.relocate(by),
            Record(fields) => fields.relocate(by),
            Cons(first, rest) => each!(by; first, rest),
            Not(inner) => inner.relocate(by),
            At(name, inner) => each!(by; name, inner),
            Guard(inner, condition) => each!(by; inner, condition),
        }
    }
}

impl Relocate for TypeKind {
    fn relocate(&mut self, by: Relocation) {
        use TypeKind::*;
        match self {
            Int | Float | String | Variable(_) => {}
            Named(path, arguments) => each!(by; path, arguments),
            List(element) => element.relocate(by),
            Tuple(parts) => parts.relocate(by),
            Function(parameter, result) => each!(by; parameter, result),
            Parameter(name, ty, condition) => each!(by; name, ty, condition),
        }
    }
}
