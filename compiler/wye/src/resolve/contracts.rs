//! Annotations that have refinements. In these, any parameter or result may have a name, which
//! later conditions see.

use wyec_core::{Contract, Fallible, Generality, Head, Inner, TypeId, Variant};
use wyec_source::Span;

use super::scopes::{Meaning, TypeMeaning};
use super::{Origin, Resolver};
use crate::ast::{self, Name, ParameterKind, Path, TypeKind};

pub struct Refined {
    pub ty: TypeId,
    pub contract: Contract,
}

impl Resolver<'_> {
    /// Whether it has a condition or a refined alias in a place where one may stand.
    pub(super) fn is_refined(&self, ty: &ast::Type) -> bool {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            match &ty.kind {
                TypeKind::Parameter(_, _, Some(_)) => return true,
                TypeKind::Named(path, _) if self.refined_alias(path).is_some() => return true,
                TypeKind::Named(path, _) if self.payloads(path).is_none() => {}
                TypeKind::List(_) => {}
                _ => pending.extend(ty.kind.parts()),
            }
        }
        false
    }

    /// The variant that holds each argument, if the type is `Option` or `Result`. Only those may
    /// have refined arguments, since a value has at most one to answer for.
    pub(super) fn payloads(&self, path: &Path) -> Option<Vec<Variant>> {
        let TypeMeaning::Data(data) = *self.peek_type(path)? else {
            return None;
        };
        let Fallible { option, result } = self.program.types.fallible?;
        if data != option && data != result {
            return None;
        }
        let variants = self.program.types.variants(data);
        Some(variants.filter(|&own| self.has_field(own)).collect())
    }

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
    pub(super) fn contract(&mut self, ty: &ast::Type) -> Option<Refined> {
        self.nested(1, ty.span, |this| match &ty.kind {
            TypeKind::Parameter(parameter, inner, condition) => {
                this.named_contract(parameter, inner, condition.as_deref())
            }
            TypeKind::Function(parameter, result) => {
                this.scoped(|this| this.function_contract(parameter, result, ty.span))
            }
            TypeKind::Tuple(parts) if this.is_refined(ty) => {
                this.scoped(|this| this.tuple_contract(parts, ty.span))
            }
            TypeKind::Named(path, arguments) if this.is_refined(ty) => match this.payloads(path) {
                Some(variants) => this.holder_contract(path, arguments, variants, ty.span),
                None => Some(this.alias_contract(path, arguments, ty.span)),
            },
            _ => {
                let plain = this.annotated_type(ty);
                Some(this.unrefined(plain, ty.span))
            }
        })?
    }

    /// Each part sees the names of those before it.
    fn tuple_contract(&mut self, written: &[ast::Type], span: Span) -> Option<Refined> {
        let mut types = Vec::new();
        let mut parts = Vec::new();
        for part in written {
            let Refined { ty, contract } = self.contract(part)?;
            types.push(ty);
            parts.push(contract);
        }
        let ty = self.program.types.applied(Head::Tuple, &types);
        let mut tuple = self.unrefined(ty, span);
        tuple.contract.inner = Inner::Tuple(parts);
        Some(tuple)
    }

    fn holder_contract(
        &mut self,
        path: &Path,
        arguments: &[ast::Type],
        variants: Vec<Variant>,
        span: Span,
    ) -> Option<Refined> {
        let mut types = Vec::new();
        let mut parts = Vec::new();
        for argument in arguments {
            let Refined { ty, contract } = self.scoped(|this| this.contract(argument))?;
            types.push(ty);
            parts.push(contract);
        }
        let ty = self.named_type(path, &types)?;
        let mut holder = self.unrefined(ty, span);
        holder.contract.inner = Inner::Payloads(variants.into_iter().zip(parts).collect());
        Some(holder)
    }

    fn alias_contract(&mut self, path: &Path, arguments: &[ast::Type], span: Span) -> Refined {
        let types: Vec<TypeId> = arguments
            .iter()
            .map(|own| self.annotated_type(own))
            .collect();
        let ty = self.named_type(path, &types).unwrap_or(TypeId::UNKNOWN);
        let mut refined = self.unrefined(ty, span);
        refined.contract.inner = Inner::Alias(Box::new(self.mention_alias(path)));
        refined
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
        Some(self.arrow(parameter, result, span))
    }

    pub(super) fn arrow(&mut self, parameter: Refined, result: Refined, span: Span) -> Refined {
        let ty = self.program.types.function(&[parameter.ty], result.ty);
        let mut function = self.unrefined(ty, span);
        function.contract.inner = Inner::Function(Box::new([parameter.contract, result.contract]));
        function
    }

    pub(super) fn unrefined(&mut self, ty: TypeId, span: Span) -> Refined {
        let subject = self.new_binder(&Name::new("".into(), span), Generality::Monomorphic);
        let contract = Contract::new(subject);
        Refined { ty, contract }
    }
}
