//! Type declarations and annotations.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{
    DataDeclaration, DataId, Head, TypeId, TypeVariable, VariableDeclaration, Variant,
    VariantDeclaration,
};
use wyec_source::{Diagnostic, Span, count, did_you_mean};

use super::scopes::{Alias, Meaning, TypeMeaning};
use super::{Origin, Resolver};
use crate::ast::{self, Name, Path, TypeBody, TypeKind};
use crate::library;

/// What a type variable that has not been seen before means.
#[derive(Clone, Copy)]
enum NewVariables<'a> {
    /// It belongs to the definition being annotated.
    Introduced,
    /// It is a mistake, in the declaration of this type.
    Forbidden(&'a str),
}

impl Resolver<'_> {
    /// Declares all the types of a scope, then its aliases, and then the variants, which may
    /// mention any of them.
    pub(super) fn declare_types(&mut self, statements: &[ast::Statement]) {
        let mut declared = Vec::new();
        let mut first_of: FxHashMap<&str, Span> = FxHashMap::default();
        for statement in statements {
            match statement {
                ast::Statement::Type(declaration @ ast::TypeDeclaration { name, .. }) => {
                    self.link(name.span, Some(name.span));
                    let (mut meaning, parameters) = self.declare_type(declaration);
                    declared.push((meaning.clone(), parameters, declaration));
                    if let Some(first) = first_of.insert(&name.kind, name.span) {
                        self.declared_twice("Type", &name.kind, name.span, Some(first));
                        meaning = TypeMeaning::Broken;
                    }
                    self.innermost()
                        .names
                        .types
                        .insert(name.kind.clone(), meaning);
                    self.innermost()
                        .names
                        .public_types
                        .extend(declaration.is_public.then(|| name.kind.clone()));
                }
                ast::Statement::Broken(names) => {
                    names.iter().for_each(|name| {
                        _ = self
                            .innermost()
                            .names
                            .types
                            .entry(name.kind.clone())
                            .or_insert(TypeMeaning::Broken)
                    });
                }
                _ => {}
            }
        }

        let mut aliases: FxHashMap<&str, _> = FxHashMap::default();
        for (_, parameters, declaration) in &declared {
            if let TypeBody::Alias(ty) = &declaration.body {
                aliases.insert(
                    &*declaration.name.kind,
                    (*declaration, ty, parameters.clone()),
                );
            }
        }
        declared.iter().for_each(|(_, _, declaration)| {
            self.expand_alias(&declaration.name.kind, &mut aliases)
        });
        for (meaning, parameters, declaration) in declared {
            if let TypeMeaning::Data(data) = meaning {
                self.within(declaration, &parameters, |this| {
                    this.declare_variants(data, declaration)
                });
            }
        }
    }

    fn declare_type(
        &mut self,
        ast::TypeDeclaration {
            name,
            parameters,
            body,
            ..
        }: &ast::TypeDeclaration,
    ) -> (TypeMeaning, Vec<TypeVariable>) {
        self.refuse_repeats("Type parameter", "'", parameters.iter());
        let parameters: Vec<TypeVariable> = parameters
            .iter()
            .map(|parameter| self.new_type_variable(&parameter.kind))
            .collect();
        let declaration = DataDeclaration {
            name: name.kind.clone(),
            span: Some(name.span),
            parameters: parameters.clone(),
            variants: Vec::new(),
        };
        (
            if let TypeBody::Alias(_) = body {
                TypeMeaning::Unexpanded
            } else {
                TypeMeaning::Data(self.program.types.data.push(declaration))
            },
            parameters,
        )
    }

    /// Runs `resolve` with only the declaration's own type variables in scope.
    fn within<T>(
        &mut self,
        declaration: &ast::TypeDeclaration,
        parameters: &[TypeVariable],
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let own = declaration
            .parameters
            .iter()
            .map(|name| name.kind.clone())
            .zip(parameters.iter().copied())
            .collect();
        let outer = std::mem::replace(&mut self.file.type_variables, own);
        let result = resolve(self);
        self.file.type_variables = outer;
        result
    }

    /// Expands the aliases that this one mentions, and then itself. One that is met again on the
    /// way is still unexpanded.
    fn expand_alias<'s>(
        &mut self,
        name: &str,
        waiting: &mut FxHashMap<
            &'s str,
            (&'s ast::TypeDeclaration, &'s ast::Type, Vec<TypeVariable>),
        >,
    ) {
        let Some((declaration, written, parameters)) = waiting.remove(name) else {
            return;
        };
        let mut pending = vec![written];
        while let Some(part) = pending.pop() {
            if let TypeKind::Named(Path { module: None, name }, _) = &part.kind {
                self.expand_alias(&name.kind, waiting);
            }
            pending.extend(part.kind.parts());
        }
        let ty = self.within(declaration, &parameters, |this| {
            this.ty(written, NewVariables::Forbidden(name))
        });
        if let Some(meaning @ TypeMeaning::Unexpanded) = self.innermost().names.types.get_mut(name)
        {
            *meaning = TypeMeaning::Alias(Rc::new(Alias {
                span: declaration.name.span,
                parameters,
                ty,
            }));
        }
    }

    fn declare_variants(
        &mut self,
        data: DataId,
        ast::TypeDeclaration {
            name: owner,
            body,
            is_public,
            ..
        }: &ast::TypeDeclaration,
    ) {
        let new = NewVariables::Forbidden(&owner.kind);
        match body {
            TypeBody::Alias(_) => {}
            TypeBody::Record(fields) => {
                self.refuse_repeats("Field", "", fields.iter().map(|field| &field.0));
                let label_spans = fields.iter().map(|field| field.0.span).collect();
                let (labels, fields): (Vec<Rc<str>>, _) = fields
                    .iter()
                    .map(|(label, ty)| (label.kind.clone(), self.ty(ty, new)))
                    .unzip();
                labels.iter().for_each(|label| {
                    self.innermost()
                        .names
                        .fields
                        .entry(label.clone())
                        .or_default()
                        .push((data, *is_public))
                });
                self.program.types.data[data]
                    .variants
                    .push(VariantDeclaration {
                        name: owner.kind.clone(),
                        span: Some(owner.span),
                        fields,
                        labels,
                        label_spans,
                    });
            }
            TypeBody::Variants(variants) => {
                for (name, field) in variants {
                    let fields = field.iter().map(|field| self.ty(field, new)).collect();
                    self.declare_variant(data, name, fields);
                    // The types of the library's modules are abstract.
                    let is_exported = *is_public && self.file.origin != Origin::Library;
                    self.innermost()
                        .names
                        .public_values
                        .extend(is_exported.then(|| name.kind.clone()));
                }
            }
        }
    }

    fn declare_variant(&mut self, data: DataId, name: &Name, fields: Vec<TypeId>) {
        self.link(name.span, Some(name.span));
        let variants = &mut self.program.types.data[data].variants;
        let variant = Variant {
            data,
            index: variants.len() as u32,
        };
        variants.push(VariantDeclaration {
            name: name.kind.clone(),
            span: Some(name.span),
            fields,
            labels: Vec::new(),
            label_spans: Vec::new(),
        });
        if let Some(Meaning::Variant(earlier)) = self
            .innermost()
            .names
            .values
            .insert(name.kind.clone(), Meaning::Variant(variant))
        {
            self.declared_twice(
                "Variant",
                &name.kind,
                name.span,
                self.program.types.variant(earlier).span,
            );
            self.innermost()
                .names
                .values
                .insert(name.kind.clone(), Meaning::Broken);
        }
    }

    pub(super) fn refuse_repeats<'n>(
        &mut self,
        what: &str,
        prefix: &str,
        names: impl Iterator<Item = &'n Name>,
    ) {
        let mut first_of: FxHashMap<&str, Span> = FxHashMap::default();
        for name in names {
            if let Some(first) = first_of.insert(&name.kind, name.span) {
                self.declared_twice(
                    what,
                    &format!("{prefix}{}", name.kind),
                    name.span,
                    Some(first),
                );
            }
        }
    }

    pub(super) fn declared_twice(
        &mut self,
        what: &str,
        name: &str,
        again: Span,
        first: Option<Span>,
    ) {
        let error = Diagnostic::error(
            format!("{what} declared twice"),
            again,
            format!("`{name}` appears again here"),
        );
        let error = first.into_iter().fold(error, |error, first| {
            error.related(first, "it first appears here")
        });
        self.diagnostics.push(error.hint("Rename one of them."));
    }

    pub(super) fn new_type_variable(&mut self, name: &Rc<str>) -> TypeVariable {
        self.program.types.variables.push(VariableDeclaration {
            name: Some(name.clone()),
            is_rigid: true,
            classes: Vec::new(),
        })
    }

    /// The type of a whole definition, whose first `named` parameters are written as
    /// `(name: type)`.
    pub(super) fn annotation(&mut self, mut rest: &ast::Type, named: usize) -> TypeId {
        let mut parameters = Vec::new();
        while parameters.len() < named
            && let TypeKind::Function(first, result) = &rest.kind
            && let TypeKind::Parameter(_, ty, None) = &first.kind
        {
            parameters.push(self.ty(ty, NewVariables::Introduced));
            rest = result;
        }
        let result = self.ty(rest, NewVariables::Introduced);
        self.program.types.function(&parameters, result)
    }

    /// A part of an annotation.
    pub(super) fn annotated_type(&mut self, ty: &ast::Type) -> TypeId {
        self.ty(ty, NewVariables::Introduced)
    }

    fn ty(&mut self, ty: &ast::Type, new: NewVariables<'_>) -> TypeId {
        let resolved = self.nested(1, ty.span, |this| {
            let parts: Vec<TypeId> = ty.kind.parts().into_iter().map(|part| this.ty(part, new)).collect();
            match &ty.kind {
                TypeKind::Int => TypeId::INT,
                TypeKind::Float => TypeId::FLOAT,
                TypeKind::String => TypeId::STRING,
                TypeKind::Variable(name) => this.type_variable(name, ty.span, new),
                TypeKind::Named(path, _) => this.named_type(path, &parts).unwrap_or(TypeId::UNKNOWN),
                TypeKind::List(_) => this.program.types.list(parts[0]),
                TypeKind::Tuple(_) => this.program.types.applied(Head::Tuple, &parts),
                TypeKind::Function(..) => this.program.types.applied(Head::Function, &parts),
                TypeKind::Parameter(_, _, Some(condition)) => {
                    let error = Diagnostic::error(
                        "Misplaced refinement",
                        condition.span,
                        "a condition cannot stand here",
                    )
                    .note(
                        "Only the annotation of a `let` has refinements: on its value, its parameters and its results.",
                    );
                    this.diagnostics.push(error);
                    parts[0]
                }
                TypeKind::Parameter(..) => {
                    let error =
                        Diagnostic::error("Misplaced parameter", ty.span, "I expected a type here, without a name")
                            .note("Named parameters start a function's annotation, and the type of its result ends it.")
                            .hint("Write it as in `let f (a: int) -> (b: int) -> int = ...;`.");
                    this.diagnostics.push(error);
                    TypeId::UNKNOWN
                }
            }
        });
        resolved.unwrap_or(TypeId::UNKNOWN)
    }

    fn type_variable(&mut self, name: &Rc<str>, span: Span, new: NewVariables<'_>) -> TypeId {
        let known = self
            .file
            .type_variables
            .iter()
            .find(|(known, _)| known == name)
            .map(|&(_, variable)| variable);
        let variable = match (known, new) {
            (Some(variable), _) => variable,
            (None, NewVariables::Introduced) => {
                let variable = self.new_type_variable(name);
                self.file.type_variables.push((name.clone(), variable));
                variable
            }
            (None, NewVariables::Forbidden(owner)) => {
                let error = Diagnostic::error(
                    "Unknown type variable",
                    span,
                    format!("`'{name}` is not a parameter of `{owner}`"),
                )
                .note("A declared type may use only its own type parameters.")
                .hint(format!(
                    "Add it after the type's name: `type {owner} '{name} = ...`."
                ));
                self.diagnostics.push(error);
                return TypeId::UNKNOWN;
            }
        };
        self.program.types.variable(variable)
    }

    fn find_type(&mut self, Path { module, name }: &Path) -> Option<TypeMeaning> {
        if let Some(module) = module {
            return self.exported(module, name, |names| (&names.types, &names.public_types));
        }
        let (span, name) = (name.span, &name.kind);
        let in_scope = self
            .visible()
            .find_map(|names| names.types.get(name).cloned());
        let found = in_scope.or_else(|| match &**name {
            library::ARRAY_MODULE if self.file.origin == Origin::Library => {
                Some(TypeMeaning::Data(DataId::ARRAY))
            }
            _ if library::TYPES.contains(&&**name) => {
                self.library_module(name)?.names.types.get(name).cloned()
            }
            _ => None,
        });
        if found.is_none() {
            let names = || {
                self.visible()
                    .flat_map(|names| names.types.keys())
                    .map(|name| &**name)
            };
            let hint = match &**name {
                "List" | "list" => {
                    Some("A list type is written in brackets, as in `[int]`.".to_owned())
                }
                "unit" | "Unit" => Some("The unit type is written `()`.".to_owned()),
                _ if name.len() == 1 => {
                    Some(format!("A type variable starts with a quote: `'{name}`."))
                }
                _ => did_you_mean(
                    name,
                    names()
                        .chain(["int", "float", "string"])
                        .chain(library::TYPES),
                ),
            };
            self.diagnostics.push(
                Diagnostic::error(
                    "Unknown type",
                    span,
                    format!("there is no type `{name}` here"),
                )
                .hint_if(hint),
            );
        }
        found
    }

    fn named_type(&mut self, path: &Path, arguments: &[TypeId]) -> Option<TypeId> {
        if let Some(module) = &path.module
            && &*module.kind == library::PRIMITIVE_MODULE
            && self.file.origin == Origin::Library
        {
            let head = library::primitive_type(&path.name.kind);
            return Some(self.program.types.applied(head, arguments));
        }
        let (meaning, Name { kind: name, span }) = (self.find_type(path)?, &path.name);
        let definition = match &meaning {
            TypeMeaning::Data(data) => self.program.types.data[*data].span,
            TypeMeaning::Alias(alias) => Some(alias.span),
            TypeMeaning::Unexpanded | TypeMeaning::Broken => None,
        };
        self.link(*span, definition);
        let types = &mut self.program.types;
        let wanted = match meaning {
            TypeMeaning::Broken => return None,
            TypeMeaning::Unexpanded => {
                let error = Diagnostic::error(
                    "An alias that needs itself",
                    *span,
                    format!("`{name}` is being defined here"),
                );
                self.diagnostics.push(error.note(
                    "An alias is only another name. A recursive type needs a variant or a record.",
                ));
                return None;
            }
            TypeMeaning::Data(data) if types.data[data].parameters.len() == arguments.len() => {
                return Some(types.applied(Head::Data(data), arguments));
            }
            TypeMeaning::Alias(alias) if alias.parameters.len() == arguments.len() => {
                return Some(types.with_arguments(alias.ty, &alias.parameters, arguments));
            }
            TypeMeaning::Data(data) => types.data[data].parameters.len(),
            TypeMeaning::Alias(alias) => alias.parameters.len(),
        };
        let message = format!(
            "`{name}` takes {}, and is given {}",
            count(wanted, "type argument"),
            arguments.len()
        );
        self.diagnostics.push(Diagnostic::error(
            "Wrong number of type arguments",
            *span,
            message,
        ));
        None
    }
}
