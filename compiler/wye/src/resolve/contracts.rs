//! Annotations that have refinements. In these, any parameter or result may have a name, which
//! later conditions see.

use wyec_core::{Contract, Generality, Head, TypeId};

use super::scopes::Meaning;
use super::{Origin, Resolver};
use crate::ast::{self, Name, ParameterKind, TypeKind};

/// Whether there is a condition on the value, or on a parameter or a result of it.
fn is_refined(ty: &ast::Type) -> bool {
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        match &ty.kind {
            TypeKind::Parameter(_, _, Some(_)) => return true,
            TypeKind::Parameter(..) | TypeKind::Function(..) => pending.extend(ty.kind.parts()),
            _ => {}
        }
    }
    false
}

impl Resolver<'_> {
    /// None if the annotation has no refinement.
    pub(super) fn refined_annotation(
        &mut self,
        ty: &ast::Type,
    ) -> Option<(TypeId, Option<Contract>)> {
        if !is_refined(ty) {
            return None;
        }
        let resolved = if self.file.origin == Origin::Library {
            self.library_contract(ty)
        } else {
            self.program.has_contracts = true;
            self.scoped(|this| this.contract(ty))
        };
        Some(resolved.map_or((TypeId::UNKNOWN, None), |(ty, contract)| {
            (ty, Some(contract))
        }))
    }

    /// What it mentions is kept out of the graph, where its `==` would lead to the user's instances
    /// and so perhaps to I/O.
    fn library_contract(&mut self, ty: &ast::Type) -> Option<(TypeId, Contract)> {
        let node = self
            .file
            .statement
            .expect("an annotation is in a statement");
        let in_code = self.graph[node].mentions.len();
        let resolved = self.scoped(|this| this.contract(ty));
        for mention in self.graph[node].mentions.drain(in_code..) {
            self.mentions_in_laws.push((node, mention.target));
        }
        resolved
    }

    /// Leaves the name of the value, if it has one, in the innermost scope.
    fn contract(&mut self, ty: &ast::Type) -> Option<(TypeId, Contract)> {
        let unnamed = |this: &mut Self, function| {
            let subject = this.new_binder(
                &Name {
                    kind: "".into(),
                    span: ty.span,
                },
                Generality::Monomorphic,
            );
            Contract {
                subject,
                conditions: Vec::new(),
                function,
            }
        };
        self.nested(1, ty.span, |this| match &ty.kind {
            TypeKind::Parameter(parameter, inner, condition) => {
                let (ty, mut contract) = this.scoped(|this| this.contract(inner))?;
                if let ParameterKind::Name(name) = &parameter.kind {
                    let binder = &mut this.program.binders[contract.subject];
                    (binder.name, binder.span) = (name.clone(), parameter.span);
                    this.innermost()
                        .names
                        .values
                        .insert(name.clone(), Meaning::Local(contract.subject));
                }
                contract
                    .conditions
                    .extend(condition.iter().map(|condition| this.expr(condition)));
                Some((ty, contract))
            }
            TypeKind::Function(parameter, result) => {
                let (parameter, result) =
                    this.scoped(|this| Some((this.contract(parameter)?, this.contract(result)?)))?;
                let ty = this
                    .program
                    .types
                    .applied(Head::Function, &[parameter.0, result.0]);
                Some((ty, unnamed(this, Some(Box::new([parameter.1, result.1])))))
            }
            _ => Some((this.annotated_type(ty), unnamed(this, None))),
        })?
    }
}
