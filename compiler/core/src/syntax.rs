//! The terms of Core.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use wyec_source::Span;

use crate::{ClassId, Contract, DataId, Law, Primitive, TypeId, TypeVariable, Types, Variant};

index_vec::define_index_type! {
    /// A variable. Each is bound in exactly one place, or once in each alternative of one pattern.
    pub struct BinderId = u32;
}

/// Running a program runs its statements, in order.
#[derive(Default)]
pub struct Program {
    pub types: Types,
    pub binders: IndexVec<BinderId, Binder>,
    pub statements: Vec<Statement>,
    /// Whether there may be anything to prove.
    pub has_contracts: bool,
    /// The mentions of functions with [`Law::UncheckedCopy`] whose indices have been proved.
    pub proved_mentions: FxHashSet<(BinderId, Span)>,
    /// After monomorphization: the variable that defines a primitive for a type that has its own
    /// instance.
    pub overrides: Vec<(Primitive, TypeId, BinderId)>,
}

#[derive(Clone)]
pub struct Binder {
    pub name: Rc<str>,
    pub span: Span,
    pub generality: Generality,
    pub blame: Blame,
    /// It is a function for a rare case, which should be kept out of the way of its callers.
    pub is_cold: bool,
    /// It is a function of the library on one key of a map or a set.
    pub access: Option<Access>,
    /// It is the compiler's own, so its definition has nothing to prove.
    pub is_trusted: bool,
    /// A comprehension has made it, so a counterexample does not name it.
    pub is_unwritten: bool,
    pub law: Option<Law>,
    /// It is a method of this class.
    pub class: Option<ClassId>,
    pub linkage: Linkage,
    pub ty: TypeId,
    /// The variables of `ty` that each use chooses anew.
    pub quantified: Vec<TypeVariable>,
}

impl Binder {
    pub fn new(name: Rc<str>, span: Span, generality: Generality) -> Binder {
        Binder {
            name,
            span,
            generality,
            blame: Blame::Definition,
            is_cold: false,
            access: None,
            is_trusted: false,
            is_unwritten: false,
            law: None,
            class: None,
            linkage: Linkage::Internal,
            ty: TypeId::UNKNOWN,
            quantified: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generality {
    /// It has one type. A definition that binds such a variable runs exactly once.
    Monomorphic,
    /// It may be used at many types. A constant is then computed once for each, and once if it is
    /// unused.
    Polymorphic,
    /// It may be used at many types, and yet a constant is computed exactly once. Its type may have
    /// variables only in functions, tuples and lists, and they may not be in any class.
    Shared,
}

/// What a function does with a *table*: a map or a set. It takes a key first and the table last,
/// and has no effect but those of hashing and comparing keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Gives the key's value, if it has one.
    Get,
    /// Gives the table with its second argument for the key, and never looks at the old value.
    Insert,
    /// Gives some other new version of the table.
    Change,
}

/// What a top-level definition is to the host of a library.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Linkage {
    Internal,
    /// The source asks for it to be callable from C.
    Exported,
    /// A constant that is not computed at the start, but anew for each call from the host. It
    /// fetches the arguments, calls an export, and hands the result over. It has the types of C's
    /// parameters.
    Entry(Rc<[crate::CType]>),
}

/// Where a run-time error inside a function is said to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    Definition,
    /// At the mention of the function, which is copied for each. This suits small library functions
    /// with no recursion.
    Use,
    /// Only after monomorphization, of a top-level function: where errors are said to be at the
    /// mention that gave it. It has one copy, and is told that place as the program runs.
    Caller,
}

/// A statement sees the variables of those before it. Once methods are resolved, one at the top
/// level sees them all.
pub enum Statement {
    /// Functions that also see one another. Each binds one variable to a lambda.
    Functions(Vec<Definition>),
    /// Its pattern cannot fail.
    Constant(Definition),
}

pub struct Definition {
    pub pattern: Pattern,
    pub annotation: Option<Annotation>,
    /// Only if it has a condition somewhere.
    pub contract: Option<Contract>,
    /// The written type variables that belong to this definition.
    pub variables: Vec<TypeVariable>,
    pub value: Expr,
}

#[derive(Clone, Copy)]
pub struct Annotation {
    pub ty: TypeId,
    pub source: Demand,
}

/// What asks for an annotation's type.
#[derive(Clone, Copy)]
pub enum Demand {
    Written(Span),
    /// A rule of the language, as a sentence.
    Rule(&'static str),
}

impl Definition {
    pub fn new(pattern: Pattern, value: Expr) -> Definition {
        Definition {
            pattern,
            annotation: None,
            contract: None,
            variables: Vec::new(),
            value,
        }
    }
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub ty: TypeId,
}

/// Parts are evaluated from left to right, unless stated.
pub enum ExprKind {
    /// Stands where the front end reported an error.
    Invalid,
    Literal(Literal),
    Variable(BinderId),
    Primitive(Primitive),
    /// A curried function. Its patterns cannot fail.
    Lambda(Vec<Pattern>, Box<Expr>),
    /// The function and all the arguments are evaluated before any call.
    Apply(Box<Expr>, Vec<Expr>, Order),
    Construct(Variant, Vec<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The right side is only evaluated if it decides the result.
    Logical(Connective, Box<Expr>, Box<Expr>),
    Match(Box<Expr>, Vec<Arm>),
    Block(Vec<Statement>, Box<Expr>),
    /// Elaboration replaces it.
    Record(Record),
    /// The value is one of the [`Fallible`](crate::Fallible) types. The arm takes what a success
    /// holds, and its pattern cannot fail. A failure is the result. Elaboration replaces it.
    Try(Box<Expr>, Box<Arm>),
}

pub enum Record {
    /// Without the second box, every expression would be nearly half as large again.
    Select(Box<Expr>, Box<Label>),
    Build(Vec<(Label, Expr)>),
    /// A copy of a record, with a new value at the end of each path of fields. No path starts with
    /// another.
    Update(Box<Expr>, Vec<(Vec<Label>, Expr)>),
}

/// The name of a field.
#[derive(Clone)]
pub struct Label {
    pub name: Rc<str>,
    pub span: Span,
    /// The record types in scope that have it.
    pub candidates: Vec<DataId>,
    /// The same word names a variable, as in `{ x, y }`.
    pub is_punned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    FunctionFirst,
    ArgumentsFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

impl Connective {
    pub fn symbol(self) -> &'static str {
        match self {
            Connective::And => "&&",
            Connective::Or => "||",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    String(Rc<str>),
}

impl Literal {
    pub fn ty(&self) -> TypeId {
        match self {
            Literal::Int(_) => TypeId::INT,
            Literal::Float(_) => TypeId::FLOAT,
            Literal::String(_) => TypeId::STRING,
        }
    }
}

pub struct Arm {
    pub pattern: Pattern,
    pub body: Expr,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
    pub ty: TypeId,
}

/// Parts are matched from left to right, up to the first that fails.
pub enum PatternKind {
    Wildcard,
    /// Binds the value, and matches it against the inner pattern.
    Bind(BinderId, Box<Pattern>),
    Literal(Literal),
    /// Matches a value equal to that of the expression.
    Equals(Box<Expr>),
    Construct(Variant, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    /// The alternatives all bind the same variables. The first that fits gives them their values.
    Or(Vec<Pattern>),
    /// Each part matches the whole value, which is a record. Elaboration makes it, for fields that
    /// must be tried in another order than the declared one.
    All(Vec<Pattern>),
    /// The inner pattern binds nothing.
    Not(Box<Pattern>),
    /// The condition sees the variables bound to its left.
    Guard(Box<Pattern>, Box<Expr>),
    /// Some of the fields of a record. Elaboration replaces it.
    Record(Vec<(Label, Pattern)>),
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr {
            kind,
            span,
            ty: TypeId::UNKNOWN,
        }
    }

    /// Whether evaluating it plainly calls nothing and cannot fail.
    pub fn is_value(&self) -> bool {
        match &self.kind {
            ExprKind::Invalid
            | ExprKind::Literal(_)
            | ExprKind::Variable(_)
            | ExprKind::Primitive(_)
            | ExprKind::Lambda(..) => true,
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                parts.iter().all(Expr::is_value)
            }
            ExprKind::Apply(..)
            | ExprKind::If(..)
            | ExprKind::Logical(..)
            | ExprKind::Match(..)
            | ExprKind::Record(_)
            | ExprKind::Try(..)
            | ExprKind::Block(..) => false,
        }
    }
}

impl Pattern {
    pub fn new(kind: PatternKind, span: Span) -> Pattern {
        Pattern {
            kind,
            span,
            ty: TypeId::UNKNOWN,
        }
    }

    pub fn variable(binder: BinderId, span: Span, ty: TypeId) -> Pattern {
        let typed = |kind| Pattern { kind, span, ty };
        let anything = typed(PatternKind::Wildcard);
        typed(PatternKind::Bind(binder, Box::new(anything)))
    }

    /// The variable that takes the whole value, if there is one.
    pub fn binder(&self) -> Option<BinderId> {
        match self.kind {
            PatternKind::Bind(binder, _) => Some(binder),
            _ => None,
        }
    }

    /// The patterns directly inside this one, unless it is a [`PatternKind::Record`].
    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Wildcard
            | PatternKind::Literal(_)
            | PatternKind::Equals(_)
            | PatternKind::Record(_) => &[],
            PatternKind::Bind(_, inner)
            | PatternKind::Not(inner)
            | PatternKind::Guard(inner, _) => std::slice::from_ref(inner),
            PatternKind::Construct(_, parts)
            | PatternKind::Tuple(parts)
            | PatternKind::Or(parts)
            | PatternKind::All(parts) => parts,
        }
    }

    /// This pattern and those inside it, from left to right, each before its parts. Of each `Or`
    /// it takes so many alternatives.
    fn descendants(&self, alternatives: usize) -> impl Iterator<Item = &Pattern> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let pattern = pending.pop()?;
            match &pattern.kind {
                PatternKind::Or(parts) => pending.extend(parts.iter().take(alternatives).rev()),
                PatternKind::Record(fields) => {
                    pending.extend(fields.iter().rev().map(|(_, part)| part));
                }
                _ => pending.extend(pattern.parts().iter().rev()),
            }
            Some(pattern)
        })
    }

    /// The variables that it binds, from left to right, each with the first part that does.
    pub fn bindings(&self) -> impl Iterator<Item = (BinderId, &Pattern)> {
        self.descendants(1)
            .filter_map(|part| Some((part.binder()?, part)))
    }

    /// The variables alone.
    pub fn binders(&self) -> Vec<BinderId> {
        self.bindings().map(|(binder, _)| binder).collect()
    }

    /// Whether trying it may print, fail or never end.
    pub fn has_effect(&self) -> bool {
        self.descendants(usize::MAX).any(Pattern::has_own_effect)
    }

    /// The same, leaving its parts aside. A float may meet a NaN, and so may a comparison, which
    /// may also call an instance of `Eq`.
    pub fn has_own_effect(&self) -> bool {
        matches!(
            self.kind,
            PatternKind::Guard(..)
                | PatternKind::Equals(_)
                | PatternKind::Literal(Literal::Float(_))
        )
    }
}

impl Statement {
    pub fn definitions(&self) -> &[Definition] {
        match self {
            Statement::Functions(functions) => functions,
            Statement::Constant(constant) => std::slice::from_ref(constant),
        }
    }

    pub fn definitions_mut(&mut self) -> &mut [Definition] {
        match self {
            Statement::Functions(functions) => functions,
            Statement::Constant(constant) => std::slice::from_mut(constant),
        }
    }
}
