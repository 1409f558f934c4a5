//! Declarations of types that have refinements: aliases, and the fields of records and variants.
//!
//! Types are declared before values, and a condition may mention values. So the type is first read
//! without its refinements. Once the scope's values have their names, it is read again, as the
//! contract of the function that stands for it: see [`wyec_core::Contract`].

use std::rc::Rc;

use wyec_core::{
    Annotation, BinderId, Definition, Demand, Expr, ExprKind, Generality, Head, Law, TypeId,
    Variant,
};
use wyec_front::build;
use wyec_source::{Diagnostic, Span};

use super::Resolver;
use super::contracts::Refined;
use super::modules::Loaded;
use super::scopes::{Found, Meaning, TypeMeaning};
use super::types::NewVariables;
use crate::ast::{self, Name, Path, TypeKind};
use crate::mentions::{Kind, Node, NodeId};

/// The most parts that a refined alias may have when it is written out. Each use goes through them
/// all, and they can double with each alias.
const LARGEST_ALIAS: u32 = 1000;

/// The function that stands for an alias or a variant.
#[derive(Clone, Copy)]
pub struct StandIn {
    binder: BinderId,
    node: NodeId,
    /// The index of the scope that declares it, in its own file.
    scope: usize,
}

/// One that is still to be defined.
pub struct Pending<'s> {
    stand_in: StandIn,
    syntax: &'s ast::TypeDeclaration,
    /// None for an alias.
    variant: Option<Variant>,
    fields: Vec<Field<'s>>,
}

/// A field with its label, if it has one, or else the right side of an alias.
pub type Field<'s> = (Option<&'s Name>, &'s ast::Type);

impl Resolver<'_> {
    /// What the name of a type means. Nothing is loaded or reported.
    pub(super) fn peek_type(&self, Path { module, name }: &Path) -> Option<&TypeMeaning> {
        let Some(module) = module else {
            return self.visible().find_map(|names| names.types.get(&name.kind));
        };
        match self.file.imports.get(&module.kind)? {
            (_, Loaded::Ready(module)) => module.names.types.get(&name.kind),
            (_, Loaded::Opening | Loaded::Failed) => None,
        }
    }

    pub(super) fn refined_alias(&self, path: &Path) -> Option<StandIn> {
        match self.peek_type(path)? {
            TypeMeaning::Alias(alias) => alias.stand_in,
            TypeMeaning::Data(_) | TypeMeaning::Unexpanded | TypeMeaning::Broken => None,
        }
    }

    /// The statement then comes after the alias, and after all that its conditions mention.
    pub(super) fn mention_alias(&mut self, path: &Path) -> Expr {
        let StandIn {
            binder,
            node,
            scope,
        } = self.refined_alias(path).expect("it is a refined alias");
        let span = path.name.span;
        let found = Found {
            meaning: Meaning::Defined(binder, node),
            scope: (self.graph[node].span.file == span.file).then_some(scope),
        };
        Expr::new(self.mention(&path.name.kind, span, found), span)
    }

    /// The type, without the refinements that stand where they may.
    pub(super) fn bare_type(&mut self, ty: &ast::Type, new: NewVariables<'_>) -> TypeId {
        let bare = self.nested(1, ty.span, |this| {
            let bare_parts = |this: &mut Self| -> Vec<TypeId> {
                let parts = ty.kind.parts().into_iter();
                parts.map(|part| this.bare_type(part, new)).collect()
            };
            match &ty.kind {
                TypeKind::Parameter(_, inner, _) => Some(this.bare_type(inner, new)),
                TypeKind::Function(..) => {
                    let parts = bare_parts(this);
                    Some(this.program.types.applied(Head::Function, &parts))
                }
                TypeKind::Tuple(_) if this.is_refined(ty) => {
                    let parts = bare_parts(this);
                    Some(this.program.types.applied(Head::Tuple, &parts))
                }
                TypeKind::Named(path, arguments) if this.is_refined(ty) => {
                    let parts = match this.payloads(path) {
                        Some(_) => bare_parts(this),
                        None => arguments.iter().map(|own| this.ty(own, new)).collect(),
                    };
                    this.named_type(path, &parts)
                }
                _ => Some(this.ty(ty, new)),
            }
        });
        bare.flatten().unwrap_or(TypeId::UNKNOWN)
    }

    /// Declares the function for an alias whose bare type is `ty`, if it is refined.
    pub(super) fn refine_alias<'s>(
        &mut self,
        syntax: &'s ast::TypeDeclaration,
        written: &'s ast::Type,
        ty: TypeId,
        pending: &mut Vec<Pending<'s>>,
    ) -> Option<StandIn> {
        if !self.is_refined(written) {
            return None;
        }
        if self.program.types.size(ty) > LARGEST_ALIAS {
            self.diagnostics.push(too_large(&syntax.name));
            return None;
        }
        let stand_in = self.stand_in(&syntax.name);
        pending.push(Pending {
            stand_in,
            syntax,
            variant: None,
            fields: vec![(None, written)],
        });
        Some(stand_in)
    }

    /// Declares the function for a variant, if one of its fields is refined.
    pub(super) fn refine_variant<'s>(
        &mut self,
        syntax: &'s ast::TypeDeclaration,
        variant: Variant,
        fields: Vec<Field<'s>>,
        pending: &mut Vec<Pending<'s>>,
    ) {
        let Some((_, refined)) = fields.iter().find(|(_, own)| self.is_refined(own)) else {
            return;
        };
        // Its values could outlive the variables that its conditions mention.
        if self.file.statement.is_some() {
            return self.diagnostics.push(local_invariant(refined.span));
        }
        let stand_in = self.stand_in(&syntax.name);
        // Only types will show who uses the invariant, so what it needs comes before them all.
        self.graph[stand_in.node].comes_first = true;
        let invariants = &mut self.program.types.invariants;
        invariants.insert(variant, stand_in.binder);
        pending.push(Pending {
            stand_in,
            syntax,
            variant: Some(variant),
            fields,
        });
    }

    fn stand_in(&mut self, name: &Name) -> StandIn {
        self.program.has_contracts = true;
        let unwritten = Name::new(format!("type {}", name.kind).into(), name.span);
        let binder = self.new_binder(&unwritten, Generality::Polymorphic);
        self.program.binders[binder].law = Some(Law::Declaration);
        let node = self.graph.push(Node {
            name: Some(name.kind.clone()),
            ..Node::new(name.span, Kind::Function, self.file.statement)
        });
        if self.file.statement.is_none() {
            self.roots.push(node);
        }
        StandIn {
            binder,
            node,
            scope: self.file.scopes.len() - 1,
        }
    }

    /// Its conditions see the values of the scope, and only the declaration's own type variables.
    pub(super) fn define_stand_in(&mut self, pending: &Pending<'_>) -> (NodeId, Definition) {
        let StandIn { binder, node, .. } = pending.stand_in;
        let span = pending.syntax.name.span;
        let mut own = Vec::new();
        for name in &pending.syntax.parameters {
            own.push((Rc::clone(&name.kind), self.new_type_variable(&name.kind)));
        }
        let outer = std::mem::replace(&mut self.file.type_variables, own);
        let signature = self.in_statement(node, |this| {
            this.scoped(|this| this.stand_in_signature(pending, span))
        });
        let variables = self.type_variables_since(0);
        self.file.type_variables = outer;

        let value = self.stand_in_value(pending, span);
        let mut definition = Definition::new(build::binding(binder, span), value);
        definition.variables = variables;
        if let Some(Refined { ty, contract }) = signature {
            let source = Demand::Written(span);
            definition.annotation = Some(Annotation { ty, source });
            definition.contract = Some(contract);
        }
        (node, definition)
    }

    /// None if it is nested too deeply.
    fn stand_in_signature(&mut self, pending: &Pending<'_>, span: Span) -> Option<Refined> {
        let mut parameters = Vec::new();
        for &(label, written) in &pending.fields {
            let field = self.scoped(|this| this.contract(written))?;
            if let Some(label) = label {
                let meaning = Meaning::Local(field.contract.subject);
                self.own_names().values.insert(label.kind.clone(), meaning);
            }
            parameters.push(field);
        }
        let result = match pending.variant {
            None => parameters[0].ty,
            Some(variant) => {
                let variables = self.type_variables_since(0).into_iter();
                let types = &mut self.program.types;
                let arguments: Vec<TypeId> = variables.map(|own| types.variable(own)).collect();
                types.applied(Head::Data(variant.data), &arguments)
            }
        };
        let mut whole = self.unrefined(result, span);
        for parameter in parameters.into_iter().rev() {
            whole = self.arrow(parameter, whole, span);
        }
        Some(whole)
    }

    fn stand_in_value(&mut self, pending: &Pending<'_>, span: Span) -> Expr {
        let mut binders = Vec::new();
        for _ in &pending.fields {
            binders.push(build::new_variable(&mut self.program, "", span));
        }
        let body = match pending.variant {
            None => build::variable(binders[0], span),
            Some(variant) => {
                let fields = build::variables(&binders, span);
                Expr::new(ExprKind::Construct(variant, fields), span)
            }
        };
        let parameters = binders.into_iter().map(|own| build::binding(own, span));
        build::lambda(parameters.collect(), body, span)
    }
}

fn too_large(name: &Name) -> Diagnostic {
    let message = format!("written out, this has more than {LARGEST_ALIAS} parts");
    Diagnostic::error("Refined alias too large", name.span, message)
        .hint("Make one of the types in it a record.")
}

fn local_invariant(field: Span) -> Diagnostic {
    let message = "this field is refined, and its type is declared in a block";
    Diagnostic::error("Misplaced refinement", field, message)
        .note("Only a type at the top level may have refined fields.")
        .hint("Move the type out of the block.")
}
