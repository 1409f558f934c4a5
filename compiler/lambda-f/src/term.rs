//! Terms: λF with its names resolved, and its derived forms reduced to a few.

use std::rc::Rc;

use index_vec::IndexVec;
use wyec_front::Located;
use wyec_source::Span;

use crate::builtins::Builtin;

index_vec::define_index_type! { pub struct VariableId = u32; }

pub type Variables = IndexVec<VariableId, Variable>;

pub struct Variable {
    pub name: Rc<str>,
    pub span: Span,
    /// Each place that names it.
    pub places: Vec<Span>,
    /// The steps of its body that define it. A parameter has none.
    pub definitions: Vec<usize>,
    /// The steps of its body that mention it, at any depth.
    pub mentions: Vec<usize>,
}

pub type Term = Located<TermKind>;

pub enum TermKind {
    Number(Rc<str>),
    Bool(bool),
    Void,
    /// A list, with a last `cdr` if it is dotted.
    List(Vec<Term>, Option<Box<Term>>),
    Variable(VariableId),
    /// A name that is only defined later, under the naive semantics.
    Undefined(Rc<str>),
    Builtin(&'static Builtin),
    Lambda(Vec<VariableId>, Box<Term>),
    Call(Box<Term>, Vec<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    /// The first, unless that is false.
    Or(Box<Term>, Box<Term>),
    /// Each value is computed, and its variable bound, in turn.
    Let(Vec<(VariableId, Term)>, Box<Term>),
    Body(Vec<Step>),
}

/// A term of a body, and the variable that it defines, if it is a definition.
pub struct Step {
    pub defines: Option<VariableId>,
    pub term: Term,
}

impl Step {
    pub fn plain(term: Term) -> Step {
        Step {
            defines: None,
            term,
        }
    }
}
