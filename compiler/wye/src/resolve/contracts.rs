//! Annotations that have refinements. In these, any parameter or result may have a name, which
//! later conditions see.

use wyec_core::{Contract, Generality, Head, TypeId};
use wyec_source::Span;

use super::scopes::Meaning;
use super::{Origin, Resolver};
use crate::ast::{self, Name, ParameterKind, TypeKind};

pub struct Refined {
    pub ty: TypeId,
    pub contract: Contract,
}

/// Whether there is a condition on the value, or on a parameter or a result of it.
pub fn is_refined(ty: &ast::Type) -> bool {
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
    /// None if it is nested too deeply, here and below.
    pub(super) fn refined_annotation(&mut self, ty: &ast::Type) -> Option<Refined> {
        if self.file.origin == Origin::Library {
            return self.library_contract(ty);
        }
        self.program.has_contracts = true;
        self.scoped(|this| this.contract(ty))
    }

    /// What it mentions is kept out of the graph, where its `==` would lead to the user's instances
    /// and so perhaps to I/O.
    fn library_contract(&mut self, ty: &ast::Type) -> Option<Refined> {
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
    fn contract(&mut self, ty: &ast::Type) -> Option<Refined> {
        self.nested(1, ty.span, |this| match &ty.kind {
            TypeKind::Parameter(parameter, inner, condition) => {
                this.named_contract(parameter, inner, condition.as_deref())
            }
            TypeKind::Function(parameter, result) => {
                this.scoped(|this| this.function_contract(parameter, result, ty.span))
            }
            _ => {
                let plain = this.annotated_type(ty);
                Some(this.unrefined(plain, ty.span))
            }
        })?
    }

    /// `(parameter: inner | condition)`.
    fn named_contract(
        &mut self,
        parameter: &ast::Parameter,
        inner: &ast::Type,
        condition: Option<&ast::Expr>,
    ) -> Option<Refined> {
        let mut refined = self.scoped(|this| this.contract(inner))?;
        if let ParameterKind::Name(name) = &parameter.kind {
            let subject = refined.contract.subject;
            self.program.binders[subject].name = name.clone();
            self.program.binders[subject].span = parameter.span;
            self.own_names()
                .values
                .insert(name.clone(), Meaning::Local(subject));
        }
        if let Some(condition) = condition {
            refined.contract.conditions.push(self.expr(condition));
        }
        Some(refined)
    }

    fn function_contract(
        &mut self,
        parameter: &ast::Type,
        result: &ast::Type,
        span: Span,
    ) -> Option<Refined> {
        let parameter = self.contract(parameter)?;
        let result = self.contract(result)?;
        let ty = self
            .program
            .types
            .applied(Head::Function, &[parameter.ty, result.ty]);
        let mut function = self.unrefined(ty, span);
        function.contract.function = Some(Box::new([parameter.contract, result.contract]));
        Some(function)
    }

    fn unrefined(&mut self, ty: TypeId, span: Span) -> Refined {
        let contract = Contract {
            subject: self.new_binder(&Name::new("".into(), span), Generality::Monomorphic),
            conditions: Vec::new(),
            function: None,
        };
        Refined { ty, contract }
    }
}
