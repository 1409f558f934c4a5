//! The syntax tree: what was written, before any name has a meaning.

use std::rc::Rc;

use wyec_core::{Connective, Literal, Primitive};
pub use wyec_front::Located;

pub type Name = Located<Rc<str>>;
pub type Expr = Located<ExprKind>;
pub type Pattern = Located<PatternKind>;
pub type Parameter = Located<ParameterKind>;
pub type Type = Located<TypeKind>;

pub enum Statement {
    Let(Let),
    Type(TypeDeclaration),
    Expr(Expr),
    /// A statement with a syntax error, and the names that it probably defines.
    Broken(Vec<Name>),
}

pub struct Let {
    pub target: Parameter,
    pub parameters: Vec<Parameter>,
    /// The type of the whole definition. In it, `(name: type)` before an arrow is a further parameter.
    pub annotation: Option<Type>,
    pub value: Expr,
}

pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub variants: Vec<(Name, Option<Type>)>,
}

pub enum ExprKind {
    Literal(Literal),
    Name(Rc<str>),
    /// `print`, `error`, or an operator in parentheses.
    Primitive(Primitive),
    Member(Box<Expr>, Name),
    Parenthesized(Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    With(Name, Box<Expr>),
    Operation(Located<Primitive>, Vec<Expr>),
    Logical(Connective, Box<Expr>, Box<Expr>),
    Pipe(Box<Expr>, Box<Expr>),
    Lambda(Vec<Parameter>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    Block(Vec<Statement>, Box<Expr>),
}

/// A pattern that cannot fail, and whose names always bind.
#[derive(Clone)]
pub enum ParameterKind {
    Wildcard,
    Name(Rc<str>),
    Tuple(Vec<Parameter>),
}

pub enum PatternKind {
    Wildcard,
    Literal(Literal),
    /// A variant, a comparison or a new variable, depending on where it stands.
    Name(Rc<str>),
    Pin(Name),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    With(Name, Box<Pattern>),
    Cons(Box<Pattern>, Box<Pattern>),
    Not(Box<Pattern>),
    Or(Vec<Pattern>),
    At(Name, Box<Pattern>),
    Guard(Box<Pattern>, Box<Expr>),
}

pub enum TypeKind {
    Int,
    Float,
    String,
    Variable(Rc<str>),
    Named(Name, Vec<Type>),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
    Parameter(Parameter, Box<Type>),
}

/// The expression between parentheses. `(- a b)` arrives as a negated call, and is a subtraction.
pub fn parenthesized(mut inner: Expr) -> ExprKind {
    if let ExprKind::Operation(operator @ Located { kind: Primitive::Negate, .. }, operands) = &mut inner.kind
        && operands[0].span.start > operator.span.end
        && matches!(&operands[0].kind, ExprKind::Apply(_, arguments) if arguments.len() == 1)
        && let Some(Located { kind: ExprKind::Apply(left, right), .. }) = operands.pop()
    {
        operator.kind = Primitive::Subtract;
        operands.extend([*left].into_iter().chain(right));
    }
    ExprKind::Parenthesized(Box::new(inner))
}

pub fn without_parentheses(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Parenthesized(inner) => without_parentheses(inner),
        _ => expr,
    }
}

impl Let {
    /// The parameters named in the annotation, as in `let f (a: A) -> (b: B) -> R`.
    pub fn annotated_parameters(&self) -> Vec<&Parameter> {
        let mut parameters = Vec::new();
        let mut rest = self.annotation.as_ref().filter(|_| self.parameters.is_empty());
        while let Some(Located { kind: TypeKind::Function(first, result), .. }) = rest
            && let TypeKind::Parameter(parameter, _) = &first.kind
        {
            parameters.push(parameter);
            rest = Some(result);
        }
        parameters
    }

    pub fn is_function(&self) -> bool {
        let is_lambda = matches!(without_parentheses(&self.value).kind, ExprKind::Lambda(..));
        matches!(self.target.kind, ParameterKind::Name(_))
            && (is_lambda || !self.parameters.is_empty() || !self.annotated_parameters().is_empty())
    }
}
