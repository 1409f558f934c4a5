//! The syntax tree: what was written, before any name has a meaning.

use std::rc::Rc;

use wyec_core::{Connective, Literal, Primitive, Unread};
pub use wyec_front::Located;

pub type Name = Located<Rc<str>>;
pub type Expr = Located<ExprKind>;
pub type Pattern = Located<PatternKind>;
pub type Parameter = Located<ParameterKind>;
pub type Type = Located<TypeKind>;

#[cfg_attr(test, derive(Debug))]
pub enum Statement {
    Let(Let),
    Type(TypeDeclaration),
    Import(Import),
    Class(Class),
    Instance(Instance),
    Extern(Box<Extern>),
    Expr(Expr),
    /// A statement with a syntax error, the names that it probably defines, and what else it does.
    Broken(Vec<Name>, Unread),
}

/// A name, perhaps after that of a module.
#[cfg_attr(test, derive(Debug))]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
}

#[cfg_attr(test, derive(Debug))]
pub struct Import {
    pub path: Vec<Name>,
    pub alias: Option<Name>,
}

/// `extern pure "symbol" name: type;`
#[cfg_attr(test, derive(Debug))]
pub struct Extern {
    pub is_public: bool,
    /// It must be `pure`.
    pub modifier: Option<Name>,
    /// It must be a string.
    pub symbol: Option<Located<Literal>>,
    pub name: Name,
    pub ty: Type,
}

impl Extern {
    pub fn is_pure(&self) -> bool {
        let modifier = self.modifier.as_ref();
        modifier.is_some_and(|word| &*word.kind == "pure")
    }
}

#[cfg_attr(test, derive(Debug))]
pub struct Class {
    pub is_public: bool,
    pub name: Name,
    pub parameter: Name,
    pub superclasses: Vec<Constraint>,
    pub methods: Vec<(Name, Type)>,
}

#[cfg_attr(test, derive(Debug))]
pub struct Instance {
    pub class: Path,
    pub ty: Box<Type>,
    pub context: Vec<Constraint>,
    pub methods: Vec<Let>,
}

#[cfg_attr(test, derive(Debug))]
pub struct Constraint {
    pub class: Path,
    pub variable: Name,
}

/// `@name` or `@name(argument)`, before a top-level `let`.
#[cfg_attr(test, derive(Debug))]
pub struct Attribute {
    pub name: Name,
    pub argument: Option<Name>,
}

/// Its large parts are boxed, since the parser moves every symbol at the size of the largest.
#[cfg_attr(test, derive(Debug))]
pub struct Let {
    pub attributes: Vec<Located<Attribute>>,
    pub is_public: bool,
    pub is_exported: bool,
    pub target: Parameter,
    pub parameters: Vec<Parameter>,
    /// The type of the whole definition. In it, `(name: type)` before an arrow is a further
    /// parameter.
    pub annotation: Option<Box<Type>>,
    pub constraints: Vec<Constraint>,
    pub value: Box<Expr>,
}

#[cfg_attr(test, derive(Debug))]
pub struct TypeDeclaration {
    pub is_public: bool,
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: TypeBody,
}

#[cfg_attr(test, derive(Debug))]
pub enum TypeBody {
    Variants(Vec<(Name, Option<Type>)>),
    Record(Vec<(Name, Type)>),
    Alias(Type),
}

#[cfg_attr(test, derive(Debug))]
pub enum Clause {
    For(Pattern, Expr),
    If(Expr),
}

#[cfg_attr(test, derive(Debug))]
pub enum ExprKind {
    Literal(Literal),
    Name(Rc<str>),
    /// `print`, `error`, or an operator in parentheses.
    Primitive(Primitive),
    /// A name in a module, or a field.
    Member(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Record(Option<Box<Expr>>, Vec<Field>),
    Comprehension(Box<Expr>, Vec<Clause>),
    Parenthesized(Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    With(Box<Path>, Box<Expr>),
    Operation(Located<Primitive>, Vec<Expr>),
    Logical(Connective, Box<Expr>, Box<Expr>),
    Pipe(Box<Expr>, Box<Expr>),
    Lambda(Vec<Parameter>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    Block(Vec<Statement>, Box<Expr>),
    /// Only in a block does its rest have statements before the result.
    LetIn(Box<Binding>, Vec<Statement>, Box<Expr>),
    /// Each hole with the text before it, and the text after the last.
    Interpolation(Vec<(Rc<str>, Expr)>, Rc<str>),
}

/// What stands before an `in`.
#[cfg_attr(test, derive(Debug))]
pub enum Binding {
    Let(Let),
    /// `let? target = value`
    Try(Parameter, Expr),
}

/// `a.b = value`, in a record. A name alone is its own value, at the same place.
#[cfg_attr(test, derive(Debug))]
pub struct Field {
    pub path: Vec<Name>,
    pub value: Expr,
}

/// A pattern whose names bind.
#[cfg_attr(test, derive(Debug))]
pub enum ParameterKind {
    Wildcard,
    Name(Rc<str>),
    Tuple(Vec<Parameter>),
    Record(Vec<(Name, Parameter)>),
    /// One with any other form in it, which may therefore fail. It is never a part of the others,
    /// and only here does the name of a variant mean that variant.
    Matched(Box<Pattern>),
}

#[cfg_attr(test, derive(Debug))]
pub enum PatternKind {
    Wildcard,
    Literal(Literal),
    /// A variant, a comparison or a new variable, depending on where it stands.
    Name(Rc<str>),
    Pin(Name),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    With(Box<Path>, Box<Pattern>),
    /// A variant or a constant of a module.
    Qualified(Box<Path>),
    Record(Vec<(Name, Pattern)>),
    Cons(Box<Pattern>, Box<Pattern>),
    Not(Box<Pattern>),
    Or(Vec<Pattern>),
    At(Name, Box<Pattern>),
    Guard(Box<Pattern>, Box<Expr>),
}

#[cfg_attr(test, derive(Debug))]
pub enum TypeKind {
    Int,
    Float,
    String,
    Variable(Rc<str>),
    Named(Path, Vec<Type>),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
    /// A name for a value of the type, and perhaps a condition on it.
    Parameter(Parameter, Box<Type>, Option<Box<Expr>>),
}

/// The expression between parentheses. `(- a b)` arrives as a negated call, and is a subtraction.
pub fn parenthesized(mut inner: Expr) -> ExprKind {
    if let ExprKind::Operation(operator, operands) = &mut inner.kind
        && operator.kind == Primitive::Negate
        && operands[0].span.start > operator.span.end
        && matches!(&operands[0].kind, ExprKind::Apply(_, arguments) if arguments.len() == 1)
        && let ExprKind::Apply(left, right) = operands.remove(0).kind
    {
        operator.kind = Primitive::Subtract;
        operands.push(*left);
        operands.extend(right);
    }
    ExprKind::Parenthesized(Box::new(inner))
}

pub fn without_parentheses(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Parenthesized(inner) => without_parentheses(inner),
        _ => expr,
    }
}

/// The pattern of a `let` or of a parameter.
pub fn parameter(pattern: Pattern) -> Parameter {
    plain_parameter(&pattern).unwrap_or_else(|| {
        let span = pattern.span;
        Parameter::new(ParameterKind::Matched(Box::new(pattern)), span)
    })
}

fn plain_parameter(pattern: &Pattern) -> Option<Parameter> {
    let field = |(label, part): &(Name, Pattern)| Some((label.clone(), plain_parameter(part)?));
    let kind = match &pattern.kind {
        PatternKind::Wildcard => ParameterKind::Wildcard,
        PatternKind::Name(name) => ParameterKind::Name(name.clone()),
        PatternKind::Tuple(parts) => {
            ParameterKind::Tuple(parts.iter().map(plain_parameter).collect::<Option<_>>()?)
        }
        PatternKind::Record(fields) => {
            ParameterKind::Record(fields.iter().map(field).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    Some(Parameter::new(kind, pattern.span))
}

/// The names in a pattern that are variables or variants, from left to right. Those under a `~`
/// are left out, and so are those after a `|`.
pub fn binding_names(pattern: &Pattern) -> Vec<Name> {
    let mut names = Vec::new();
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Literal(_)
            | PatternKind::Pin(_)
            | PatternKind::Qualified(_)
            | PatternKind::Not(_) => {}
            PatternKind::Name(name) => names.push(Name::new(name.clone(), pattern.span)),
            PatternKind::At(name, inner) => {
                names.push(name.clone());
                pending.push(inner);
            }
            PatternKind::With(_, inner) | PatternKind::Guard(inner, _) => pending.push(inner),
            PatternKind::Tuple(parts) | PatternKind::List(parts) => {
                pending.extend(parts.iter().rev());
            }
            PatternKind::Record(fields) => {
                pending.extend(fields.iter().rev().map(|(_, part)| part));
            }
            PatternKind::Cons(first, rest) => pending.extend([&**rest, first]),
            PatternKind::Or(alternatives) => pending.push(&alternatives[0]),
        }
    }
    names
}

impl Field {
    pub fn is_pun(&self) -> bool {
        self.path[0].span == self.value.span
    }
}

impl Import {
    /// The name of the file.
    pub fn last(&self) -> &Name {
        self.path.last().expect("a path has a name")
    }

    /// The name that it brings into scope.
    pub fn name(&self) -> &Name {
        self.alias.as_ref().unwrap_or(self.last())
    }
}

impl Path {
    pub fn plain(name: Name) -> Path {
        Path { module: None, name }
    }
}

impl TypeBody {
    /// A name alone, not in parentheses, is a variant. Any other type is aliased.
    pub fn from_type(ty: Type, start: usize) -> TypeBody {
        match ty.kind {
            TypeKind::Named(Path { module: None, name }, arguments)
                if arguments.is_empty() && name.span.start as usize == start =>
            {
                TypeBody::Variants(vec![(name, None)])
            }
            kind => TypeBody::Alias(Type::new(kind, ty.span)),
        }
    }
}

impl TypeKind {
    /// The types directly inside this one.
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            TypeKind::Int | TypeKind::Float | TypeKind::String | TypeKind::Variable(_) => {
                Vec::new()
            }
            TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => parts.iter().collect(),
            TypeKind::List(inner) | TypeKind::Parameter(_, inner, _) => vec![inner],
            TypeKind::Function(parameter, result) => vec![parameter, result],
        }
    }
}

impl Let {
    pub fn new(
        target: Parameter,
        parameters: Vec<Parameter>,
        (annotation, constraints): (Option<Type>, Vec<Constraint>),
        value: Expr,
    ) -> Let {
        Let {
            attributes: Vec::new(),
            is_public: false,
            is_exported: false,
            target,
            parameters,
            annotation: annotation.map(Box::new),
            constraints,
            value: Box::new(value),
        }
    }

    /// The parameters named in the annotation, as in `let f (a: A) -> (b: B) -> R`.
    pub fn annotated_parameters(&self) -> Vec<&Parameter> {
        let mut rest = match &self.annotation {
            Some(annotation) if self.parameters.is_empty() => annotation,
            _ => return Vec::new(),
        };
        let mut parameters = Vec::new();
        while let TypeKind::Function(first, result) = &rest.kind
            && let TypeKind::Parameter(parameter, ..) = &first.kind
        {
            parameters.push(parameter);
            rest = result;
        }
        parameters
    }

    pub fn is_function(&self) -> bool {
        let is_lambda = matches!(without_parentheses(&self.value).kind, ExprKind::Lambda(..));
        matches!(self.target.kind, ParameterKind::Name(_)) && (is_lambda || self.has_parameters())
    }

    pub fn has_parameters(&self) -> bool {
        !self.parameters.is_empty() || !self.annotated_parameters().is_empty()
    }
}
