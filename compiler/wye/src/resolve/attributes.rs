//! Attributes: what a function of the library tells the compiler about itself.
//!
//! ```text
//! @blames_caller @unchecked(get)
//! pub let get i array = ...;
//! ```
//!
//! `docs/architecture.md` says what each means.

use wyec_core::{Access, Binder, Blame, Law, Unchecked};
use wyec_source::Diagnostic;

use super::{Origin, Resolver};
use crate::ast::{Attribute, Located};
use crate::mentions::{Kind, NodeId};

impl Resolver<'_> {
    /// `node` is that of the `let` which they stand before.
    pub(super) fn attributes(&mut self, attributes: &[Located<Attribute>], node: NodeId) {
        for attribute in attributes {
            let outcome = if self.file.origin != Origin::Library {
                Err("only wyec's own library has attributes")
            } else if self.graph[node].kind != Kind::Function {
                Err("only a function has attributes")
            } else {
                let function = self.graph[node].binders[0];
                apply(&attribute.kind, &mut self.program.binders[function])
            };
            if let Err(problem) = outcome {
                let error = Diagnostic::error("Unexpected attribute", attribute.span, problem);
                self.diagnostics.push(error);
            }
        }
    }
}

fn apply(attribute: &Attribute, function: &mut Binder) -> Result<(), &'static str> {
    let argument = attribute.argument.as_ref().map(|name| &*name.kind);
    match (&*attribute.name.kind, argument) {
        ("cold", None) => function.is_cold = true,
        ("blames_caller", None) => function.blame = Blame::Use,
        ("table", Some("get")) => function.access = Some(Access::Get),
        ("table", Some("insert")) => function.access = Some(Access::Insert),
        ("table", Some("change")) => function.access = Some(Access::Change),
        (name, argument) => {
            let law = law(name, argument).ok_or("there is no such attribute")?;
            if function.law.replace(law).is_some() {
                return Err("refinements already know this function in another way");
            }
        }
    }
    Ok(())
}

fn law(name: &str, argument: Option<&str>) -> Option<Law> {
    match (name, argument) {
        ("trusted", None) => Some(Law::Trusted),
        ("length", None) => Some(Law::Length),
        ("transparent", None) => Some(Law::Transparent),
        ("formula", None) => Some(Law::Formula),
        ("range", None) => Some(Law::Range),
        ("indexes", None) => Some(Law::Indexes),
        ("unchecked", None) => Some(Law::UncheckedCopy),
        ("unchecked", Some("at")) => Some(Law::Unchecked(Unchecked::At)),
        ("unchecked", Some("get")) => Some(Law::Unchecked(Unchecked::Get)),
        ("unchecked", Some("set")) => Some(Law::Unchecked(Unchecked::Set)),
        _ => None,
    }
}
