//! Type declarations. All those of a scope may mention one another, so they take three rounds:
//!
//! ```text
//! type Tree = Node with Forest;      1. `Tree` is a type, as yet with no variants, and `Forest`
//! type Forest = [Branch];               and `Branch` are unexpanded aliases.
//! type Branch = (int, Tree);         2. `Forest` is expanded, which first expands `Branch`.
//!                                    3. `Node` is declared, with the field `[(int, Tree)]`.
//! ```

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{DataDeclaration, DataId, TypeId, TypeVariable, Variant, VariantDeclaration};
use wyec_source::Span;

use super::refined_types::{Field, Pending};
use super::scopes::{Alias, FieldOwner, Meaning, TypeMeaning};
use super::types::NewVariables;
use super::{Origin, Resolver};
use crate::ast::{self, Name, Path, TypeBody, TypeKind};

/// A declaration after the first round.
struct Declared<'s> {
    syntax: &'s ast::TypeDeclaration,
    parameters: Vec<TypeVariable>,
    /// None for an alias.
    data: Option<DataId>,
}

/// The aliases whose expansion has not started, and their right sides.
type Waiting<'d, 's> = FxHashMap<&'s str, (&'d Declared<'s>, &'s ast::Type)>;

impl Resolver<'_> {
    /// Gives those whose refinements are still to be resolved.
    pub(super) fn declare_types<'s>(
        &mut self,
        statements: &'s [ast::Statement],
    ) -> Vec<Pending<'s>> {
        let all = self.declare_type_names(statements);
        let mut pending = Vec::new();

        let mut waiting = Waiting::default();
        for declared in &all {
            if let TypeBody::Alias(written) = &declared.syntax.body {
                waiting.insert(&declared.syntax.name.kind, (declared, written));
            }
        }
        for declared in &all {
            self.expand_alias(&declared.syntax.name.kind, &mut waiting, &mut pending);
        }

        for declared in &all {
            let errors = self.diagnostics.error_count();
            match (&declared.syntax.body, declared.data) {
                (TypeBody::Record(fields), Some(data)) => {
                    self.declare_record(declared, data, fields)
                }
                (TypeBody::Variants(variants), Some(data)) => {
                    self.declare_variants(declared, data, variants)
                }
                _ => {}
            }
            // To read the fields again would repeat their errors.
            if errors == self.diagnostics.error_count() {
                self.refine_fields(declared, &mut pending);
            }
        }
        pending
    }

    fn refine_fields<'s>(&mut self, declared: &Declared<'s>, pending: &mut Vec<Pending<'s>>) {
        let Some(data) = declared.data else { return };
        let fields_of_variants: Vec<Vec<Field<'s>>> = match &declared.syntax.body {
            TypeBody::Alias(_) => return,
            TypeBody::Record(fields) => {
                vec![fields.iter().map(|(label, ty)| (Some(label), ty)).collect()]
            }
            TypeBody::Variants(variants) => variants
                .iter()
                .map(|(_, field)| field.iter().map(|ty| (None, ty)).collect())
                .collect(),
        };
        for (variant, fields) in self.program.types.variants(data).zip(fields_of_variants) {
            self.refine_variant(declared.syntax, variant, fields, pending);
        }
    }

    fn declare_type_names<'s>(&mut self, statements: &'s [ast::Statement]) -> Vec<Declared<'s>> {
        let mut all = Vec::new();
        let mut places = FxHashMap::default();
        for statement in statements {
            match statement {
                ast::Statement::Type(syntax) => {
                    let earlier = places.get(&syntax.name.kind).copied();
                    places.entry(&syntax.name.kind).or_insert(syntax.name.span);
                    all.push(self.declare_type_name(syntax, earlier));
                }
                ast::Statement::Broken(names, _) => {
                    for name in names {
                        let types = &mut self.own_names().types;
                        types
                            .entry(name.kind.clone())
                            .or_insert(TypeMeaning::Broken);
                    }
                }
                _ => {}
            }
        }
        all
    }

    /// `earlier` is the place of another type of this name in the scope.
    fn declare_type_name<'s>(
        &mut self,
        syntax: &'s ast::TypeDeclaration,
        earlier: Option<Span>,
    ) -> Declared<'s> {
        let name = &syntax.name;
        self.link(name.span, name.span);
        let quoted =
            |parameter: &Name| Name::new(format!("'{}", parameter.kind).into(), parameter.span);
        self.refuse_repeats("Type parameter", syntax.parameters.iter().map(quoted));
        let parameters: Vec<TypeVariable> = syntax
            .parameters
            .iter()
            .map(|parameter| self.new_type_variable(&parameter.kind))
            .collect();
        let data = match syntax.body {
            TypeBody::Alias(_) => None,
            TypeBody::Record(_) | TypeBody::Variants(_) => {
                Some(self.program.types.data.push(DataDeclaration {
                    name: name.kind.clone(),
                    span: Some(name.span),
                    parameters: parameters.clone(),
                    variants: Vec::new(),
                }))
            }
        };

        let mut meaning = data.map_or(TypeMeaning::Unexpanded, TypeMeaning::Data);
        if earlier.is_some() {
            self.declared_twice("Type", name, earlier);
            meaning = TypeMeaning::Broken;
        }
        let names = self.own_names();
        names.types.insert(name.kind.clone(), meaning);
        if syntax.is_public {
            names.public_types.insert(name.kind.clone());
        }
        Declared {
            syntax,
            parameters,
            data,
        }
    }

    /// A type on the right side of a declaration, where only its own type variables are in scope.
    fn type_within(&mut self, declared: &Declared<'_>, written: &ast::Type) -> TypeId {
        let names = declared
            .syntax
            .parameters
            .iter()
            .map(|name| name.kind.clone());
        let own = names.zip(declared.parameters.iter().copied()).collect();
        let outer = std::mem::replace(&mut self.file.type_variables, own);
        let new = NewVariables::Forbidden(&declared.syntax.name.kind);
        let ty = if self.is_refined(written) {
            self.bare_type(written, new)
        } else {
            self.ty(written, new)
        };
        self.file.type_variables = outer;
        ty
    }

    /// Expands the aliases that this one mentions, and then itself. One that is met again on the
    /// way is still unexpanded.
    fn expand_alias<'s>(
        &mut self,
        name: &str,
        waiting: &mut Waiting<'_, 's>,
        refined: &mut Vec<Pending<'s>>,
    ) {
        let Some((declared, written)) = waiting.remove(name) else {
            return;
        };
        let mut pending = vec![written];
        while let Some(part) = pending.pop() {
            if let TypeKind::Named(Path { module: None, name }, _) = &part.kind {
                self.expand_alias(&name.kind, waiting, refined);
            }
            pending.extend(part.kind.parts());
        }
        if self.refuse_variant_as_alias(&declared.syntax.name, written) {
            return;
        }
        let errors = self.diagnostics.error_count();
        let ty = self.type_within(declared, written);
        let mut stand_in = None;
        if errors == self.diagnostics.error_count() {
            stand_in = self.refine_alias(declared.syntax, written, ty, refined);
        }
        let alias = Alias {
            span: declared.syntax.name.span,
            parameters: declared.parameters.clone(),
            ty,
            stand_in,
        };
        if let Some(meaning @ TypeMeaning::Unexpanded) = self.own_names().types.get_mut(name) {
            *meaning = TypeMeaning::Alias(Rc::new(alias));
        }
    }

    /// A record is a type of one variant, whose fields have labels.
    fn declare_record(
        &mut self,
        declared: &Declared<'_>,
        data: DataId,
        fields: &[(Name, ast::Type)],
    ) {
        self.refuse_repeated_fields(fields);
        let mut variant = fieldless_variant(&declared.syntax.name);
        for (label, written) in fields {
            variant.fields.push(self.type_within(declared, written));
            variant.labels.push(label.kind.clone());
            variant.label_spans.push(label.span);
            let owners = self
                .own_names()
                .fields
                .entry(label.kind.clone())
                .or_default();
            owners.push(FieldOwner {
                data,
                is_public: declared.syntax.is_public,
            });
        }
        self.program.types.data[data].variants.push(variant);
    }

    fn declare_variants(
        &mut self,
        declared: &Declared<'_>,
        data: DataId,
        variants: &[(Name, Option<ast::Type>)],
    ) {
        // The types of the library's modules are abstract.
        let is_exported = declared.syntax.is_public && self.file.origin != Origin::Library;
        for (name, field) in variants {
            let mut declaration = fieldless_variant(name);
            if let Some(written) = field {
                declaration.fields.push(self.type_within(declared, written));
            }
            let siblings = &mut self.program.types.data[data].variants;
            let variant = Variant {
                data,
                index: siblings.len() as u32,
            };
            siblings.push(declaration);
            self.define_variant(name, variant);
            if is_exported {
                self.own_names().public_values.insert(name.kind.clone());
            }
        }
    }

    fn define_variant(&mut self, name: &Name, variant: Variant) {
        self.link(name.span, name.span);
        let meaning = match self.own_names().values.get(&name.kind) {
            Some(&Meaning::Variant(earlier)) => {
                self.declared_twice("Variant", name, self.program.types.variant(earlier).span);
                Meaning::Broken
            }
            _ => Meaning::Variant(variant),
        };
        self.own_names().values.insert(name.kind.clone(), meaning);
    }
}

fn fieldless_variant(name: &Name) -> VariantDeclaration {
    VariantDeclaration {
        name: name.kind.clone(),
        span: Some(name.span),
        fields: Vec::new(),
        labels: Vec::new(),
        label_spans: Vec::new(),
    }
}
