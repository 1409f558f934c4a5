//! A language's run-time support, already in Core, on which its front end builds the user's
//! program.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Expr, ExprKind, Program, Variant};
use wyec_source::Span;

use crate::build;

pub struct Support {
    /// So far it has only the support's definitions. Those that stay unused are never compiled.
    pub program: Program,
    names: FxHashMap<Rc<str>, Provided>,
}

#[derive(Clone, Copy)]
pub enum Provided {
    Variable(BinderId),
    Variant(Variant),
}

/// The names that these take are the front end's own, so one that is missing is a bug.
impl Support {
    pub fn new(program: Program, names: FxHashMap<Rc<str>, Provided>) -> Support {
        Support { program, names }
    }

    /// Calls a function, or makes a variant. Several fields make a tuple.
    pub fn call(&self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        match self.names[name] {
            Provided::Variable(function) => {
                build::apply(build::variable(function, span), arguments, span)
            }
            Provided::Variant(variant) => {
                let fields = if arguments.len() > 1 {
                    vec![build::tuple(arguments, span)]
                } else {
                    arguments
                };
                Expr::new(ExprKind::Construct(variant, fields), span)
            }
        }
    }

    /// Calls a function that may fail, and so takes the place of the call before the arguments.
    pub fn call_at(&self, name: &str, mut arguments: Vec<Expr>, span: Span) -> Expr {
        arguments.insert(0, build::site(span));
        self.call(name, arguments, span)
    }

    pub fn function(&self, name: &str, span: Span) -> Expr {
        let Provided::Variable(function) = self.names[name] else {
            panic!("`{name}` is not a function")
        };
        build::variable(function, span)
    }

    /// The variable of that name, if there is one.
    pub fn variable(&self, name: &str) -> Option<BinderId> {
        match self.names.get(name)? {
            Provided::Variable(variable) => Some(*variable),
            Provided::Variant(_) => None,
        }
    }

    pub fn variant(&self, name: &str) -> Variant {
        let Provided::Variant(variant) = self.names[name] else {
            panic!("`{name}` is not a variant")
        };
        variant
    }
}
