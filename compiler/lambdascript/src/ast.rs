//! The syntax tree.

use std::rc::Rc;

use wyec_core::{Connective, Head, Literal, Primitive, Variant};
pub use wyec_front::Located;

pub type Expr = Located<ExprKind>;
pub type Pattern = Located<PatternKind>;
pub type Type = Located<TypeKind>;

pub enum ExprKind {
    Literal(Literal),
    Name(Rc<str>),
    /// `true`, `false`, `[]` or `::`.
    Construct(Variant, Vec<Expr>),
    Vector(Vec<Expr>),
    Operation(Located<Primitive>, Vec<Expr>),
    Logical(Connective, Box<Expr>, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
    Fn(Parameter, Box<Expr>),
    Bind(Box<Binding>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Switch(Box<Expr>, Vec<(Pattern, Expr)>),
}

pub struct Binding {
    pub is_recursive: bool,
    pub target: Parameter,
    pub parameters: Vec<Parameter>,
    pub value: Expr,
}

pub struct Parameter {
    pub pattern: Pattern,
    pub annotation: Option<Type>,
}

pub enum PatternKind {
    Wildcard,
    Name(Rc<str>),
    Literal(Literal),
    Construct(Variant, Vec<Pattern>),
    Vector(Vec<Pattern>),
}

pub enum TypeKind {
    Variable(Rc<str>),
    Applied(Head, Vec<Type>),
}

/// Whether the pattern matches every value of its type.
pub fn always_matches(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Name(_) => true,
        PatternKind::Literal(_) | PatternKind::Construct(..) => false,
        PatternKind::Vector(parts) => parts.iter().all(always_matches),
    }
}
