//! The syntax tree. Code and formulas have different grammars, but one kind of tree.

use std::rc::Rc;

use wyec_core::{Connective, Primitive};
pub use wyec_front::Located;
use wyec_source::Span;

pub type Name = Located<Rc<str>>;
pub type Expr = Located<ExprKind>;
pub type Type = Located<TypeKind>;

pub struct Function {
    pub name: Name,
    /// A bare name is a named type that is left open.
    pub parameters: Vec<Type>,
    pub result: Option<Type>,
    pub body: Expr,
    pub span: Span,
}

pub enum ExprKind {
    /// Its digits, which may only fit once they are negated.
    Number(Rc<str>),
    Bool(bool),
    Name(Rc<str>),
    Parenthesized(Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    Operation(Located<Primitive>, Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Logical(Connective, Box<Expr>, Box<Expr>),
    Implies(Box<Expr>, Located<()>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(Name, Box<Expr>, Box<Expr>),
    Function(Box<Function>, Box<Expr>),
}

pub enum TypeKind {
    Open,
    Int,
    Bool,
    Function(Box<Type>, Box<Type>),
    Named(Name, Box<Type>, Option<Expr>),
    /// The int or the bool that equals this.
    Exactly(Box<Type>, Expr),
}

impl TypeKind {
    pub fn name(&self) -> Option<&Name> {
        match self {
            TypeKind::Named(name, ..) => Some(name),
            _ => None,
        }
    }
}
