//! Who names whom: the graph from which evaluation order and purity follow.

use std::rc::Rc;

use index_vec::IndexVec;
use wyec_core::{BinderId, Definition, Statement};
use wyec_source::Span;

use crate::ast::Let;

index_vec::define_index_type! {
    /// A `let`, an expression statement, or the result of a block.
    pub struct NodeId = u32;
}

/// The longest chain of mentions that an error shows in full. Each takes a few lines of it.
pub const MAX_SHOWN: usize = 12;

pub type Graph = IndexVec<NodeId, Node>;

pub struct Node {
    /// The name that it defines, or the first of several.
    pub name: Option<Rc<str>>,
    pub span: Span,
    pub kind: Kind,
    /// It is placed before the other statements of its scope, apart from those that it needs.
    pub comes_first: bool,
    pub binders: Vec<BinderId>,
    /// The statement in whose text it stands.
    pub parent: Option<NodeId>,
    /// The definitions of its own scope that its text names, at any depth.
    pub siblings: Vec<Mention>,
    /// The definitions of any scope that it names, apart from those named by the statements inside
    /// it.
    pub mentions: Vec<Mention>,
    /// Its first mention of `print` or of the `IO` module, apart from those by the statements
    /// inside it.
    pub io: Option<(Rc<str>, Span)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Function,
    /// Anything that is computed where it stands.
    Constant,
}

#[derive(Clone, Copy)]
pub struct Mention {
    pub target: NodeId,
    pub span: Span,
}

impl Kind {
    pub fn of(definition: &Let) -> Kind {
        if definition.is_function() {
            Kind::Function
        } else {
            Kind::Constant
        }
    }

    /// For a definition that is a group by itself.
    pub fn statement(self, definition: Definition) -> Statement {
        match self {
            Kind::Function => Statement::Functions(vec![definition]),
            Kind::Constant => Statement::Constant(definition),
        }
    }
}

impl Node {
    pub fn new(span: Span, kind: Kind, parent: Option<NodeId>) -> Node {
        Node {
            name: None,
            span,
            kind,
            comes_first: false,
            binders: Vec::new(),
            parent,
            siblings: Vec::new(),
            mentions: Vec::new(),
            io: None,
        }
    }

    pub fn is_top_level_constant(&self) -> bool {
        self.kind == Kind::Constant && self.parent.is_none()
    }

    /// How an error refers to it.
    pub fn described(&self) -> String {
        match &self.name {
            Some(name) => format!("`{name}`"),
            None => "this definition".to_owned(),
        }
    }
}
