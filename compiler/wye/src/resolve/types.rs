//! Written types, in annotations and in declarations.

use std::rc::Rc;

use wyec_core::{Head, TypeId, TypeVariable, VariableDeclaration};
use wyec_source::{Diagnostic, Fix, Span, closest, count};

use super::scopes::TypeMeaning;
use super::{Origin, Resolver};
use crate::ast::{self, Name, Path, TypeKind};
use crate::library;

/// What a type variable that has not been seen before means.
#[derive(Clone, Copy)]
pub enum NewVariables<'a> {
    /// It belongs to the definition being annotated.
    Introduced,
    /// It is a mistake, in the declaration of this type.
    Forbidden(&'a str),
}

impl Resolver<'_> {
    /// The type of a whole definition, whose first `named` parameters are written as
    /// `(name: type)`.
    pub(super) fn signature(&mut self, mut rest: &ast::Type, named: usize) -> TypeId {
        let mut parameters = Vec::new();
        while parameters.len() < named
            && let TypeKind::Function(first, result) = &rest.kind
            && let TypeKind::Parameter(_, ty, None) = &first.kind
        {
            parameters.push(self.annotated_type(ty));
            rest = result;
        }
        let result = self.annotated_type(rest);
        self.program.types.function(&parameters, result)
    }

    /// An annotation that has no named parameter, or a part of any.
    pub(super) fn annotated_type(&mut self, ty: &ast::Type) -> TypeId {
        self.ty(ty, NewVariables::Introduced)
    }

    pub(super) fn ty(&mut self, ty: &ast::Type, new: NewVariables<'_>) -> TypeId {
        self.nested(1, ty.span, |this| this.type_within_limit(ty, new))
            .unwrap_or(TypeId::UNKNOWN)
    }

    fn type_within_limit(&mut self, ty: &ast::Type, new: NewVariables<'_>) -> TypeId {
        let parts: Vec<TypeId> = ty
            .kind
            .parts()
            .into_iter()
            .map(|part| self.ty(part, new))
            .collect();
        match &ty.kind {
            TypeKind::Int => TypeId::INT,
            TypeKind::Float => TypeId::FLOAT,
            TypeKind::String => TypeId::STRING,
            TypeKind::Variable(name) => self.type_variable(name, ty.span, new),
            TypeKind::Named(path, _) => {
                if self.refined_alias(path).is_some() {
                    let message = format!("`{}` is refined, and cannot stand here", path.name.kind);
                    self.diagnostics
                        .push(misplaced_refinement(ty.span, &message));
                }
                self.named_type(path, &parts).unwrap_or(TypeId::UNKNOWN)
            }
            TypeKind::List(_) => self.program.types.list(parts[0]),
            TypeKind::Tuple(_) => self.program.types.applied(Head::Tuple, &parts),
            TypeKind::Function(..) => self.program.types.applied(Head::Function, &parts),
            TypeKind::Parameter(_, _, Some(condition)) => {
                let message = "a condition cannot stand here";
                self.diagnostics
                    .push(misplaced_refinement(condition.span, message));
                parts[0]
            }
            TypeKind::Parameter(_, _, None) => {
                self.diagnostics.push(misplaced_parameter(ty.span));
                TypeId::UNKNOWN
            }
        }
    }

    pub(super) fn new_type_variable(&mut self, name: &Rc<str>) -> TypeVariable {
        self.program.types.variables.push(VariableDeclaration {
            name: Some(name.clone()),
            is_rigid: true,
            classes: Vec::new(),
        })
    }

    pub(super) fn find_type_variable(&self, name: &str) -> Option<TypeVariable> {
        let (_, variable) = self
            .file
            .type_variables
            .iter()
            .find(|(known, _)| **known == *name)?;
        Some(*variable)
    }

    /// Those that have come into scope since there were `outer` of them.
    pub(super) fn type_variables_since(&self, outer: usize) -> Vec<TypeVariable> {
        self.file.type_variables[outer..]
            .iter()
            .map(|&(_, variable)| variable)
            .collect()
    }

    fn type_variable(&mut self, name: &Rc<str>, span: Span, new: NewVariables<'_>) -> TypeId {
        let variable = match (self.find_type_variable(name), new) {
            (Some(known), _) => known,
            (None, NewVariables::Introduced) => {
                let variable = self.new_type_variable(name);
                self.file.type_variables.push((name.clone(), variable));
                variable
            }
            (None, NewVariables::Forbidden(owner)) => {
                self.diagnostics.push(not_a_parameter(name, owner, span));
                return TypeId::UNKNOWN;
            }
        };
        self.program.types.variable(variable)
    }

    /// None if there is an error.
    pub(super) fn named_type(&mut self, path: &Path, arguments: &[TypeId]) -> Option<TypeId> {
        let name = &path.name;
        if path
            .module
            .as_ref()
            .is_some_and(|module| self.is_primitive_module(module))
        {
            let head = library::primitive_type(&name.kind);
            return Some(self.program.types.applied(head, arguments));
        }
        match self.find_type(path)? {
            TypeMeaning::Data(data) => {
                if let Some(definition) = self.program.types.data[data].span {
                    self.link(name.span, definition);
                }
                let wanted = self.program.types.data[data].parameters.len();
                self.check_argument_count(name, wanted, arguments.len())?;
                Some(self.program.types.applied(Head::Data(data), arguments))
            }
            TypeMeaning::Alias(alias) => {
                self.link(name.span, alias.span);
                self.check_argument_count(name, alias.parameters.len(), arguments.len())?;
                Some(
                    self.program
                        .types
                        .with_arguments(alias.ty, &alias.parameters, arguments),
                )
            }
            TypeMeaning::Unexpanded => {
                self.diagnostics.push(recursive_alias(name));
                None
            }
            TypeMeaning::Broken => None,
        }
    }

    fn check_argument_count(&mut self, name: &Name, wanted: usize, given: usize) -> Option<()> {
        if given == wanted {
            return Some(());
        }
        let wanted = count(wanted, "type argument");
        let message = format!("`{}` takes {wanted}, and is given {given}", name.kind);
        self.diagnostics.push(Diagnostic::error(
            "Wrong number of type arguments",
            name.span,
            message,
        ));
        None
    }

    /// If there is none, that has been reported.
    fn find_type(&mut self, Path { module, name }: &Path) -> Option<TypeMeaning> {
        if let Some(module) = module {
            return self.exported(module, name, |names| (&names.types, &names.public_types));
        }
        let in_scope = self
            .visible()
            .find_map(|names| names.types.get(&name.kind).cloned());
        let found = in_scope.or_else(|| self.library_type(&name.kind));
        if found.is_none() {
            let message = format!("there is no type `{}` here", name.kind);
            let error = Diagnostic::error("Unknown type", name.span, message);
            self.diagnostics
                .push(self.with_type_hint(error, &name.kind));
        }
        found
    }

    /// Some modules have a type of their own name, which needs no module before it.
    fn library_type(&mut self, name: &str) -> Option<TypeMeaning> {
        if let Some(data) = library::built_in_type(name)
            && self.file.origin == Origin::Library
        {
            Some(TypeMeaning::Data(data))
        } else if library::TYPES.contains(&name) {
            self.library_module(name)?.names.types.get(name).cloned()
        } else {
            None
        }
    }

    /// Whether no type has this name, and it is no slip for one that does.
    pub(super) fn is_like_no_type(&mut self, name: &str) -> bool {
        let is_declared = self.visible().any(|names| names.types.contains_key(name));
        // A capital letter alone is no type variable.
        let is_initial = name.len() == 1 && name.starts_with(char::is_uppercase);
        let has_hint = name.len() == 1
            || matches!(name, "List" | "list" | "unit" | "Unit")
            || self.similar_type(name).is_some();
        let exists =
            is_declared || self.imported_type(name).is_some() || self.library_type(name).is_some();
        !exists && (is_initial || !has_hint)
    }

    fn with_type_hint(&self, error: Diagnostic, name: &str) -> Diagnostic {
        if let Some(imported) = self.imported_type(name) {
            return error.suggest(Some(imported));
        }
        let span = error.cause.span;
        match name {
            "List" | "list" => error.hint("A list type is written in brackets, as in `[int]`."),
            "unit" | "Unit" => error
                .hint("The unit type is written `()`.")
                .fix(Fix::change(span, "()")),
            _ if name.len() == 1 => error
                .hint(format!("A type variable starts with a quote: `'{name}`."))
                .fix(Fix::change(span, &format!("'{name}"))),
            _ => error.suggest(self.similar_type(name)),
        }
    }

    fn imported_type(&self, name: &str) -> Option<String> {
        self.with_module(name, |names| names.public_types.contains(name))
    }

    fn similar_type(&self, name: &str) -> Option<&str> {
        let declared = self.visible().flat_map(|names| names.types.keys());
        let mut known: Vec<&str> = declared.map(|name| &**name).collect();
        known.extend(["int", "float", "string"]);
        known.extend(library::TYPES);
        closest(name, known)
    }
}

fn misplaced_refinement(span: Span, message: &str) -> Diagnostic {
    Diagnostic::error("Misplaced refinement", span, message)
        .note(
            "Nothing could hold a value to it here. Refinements stand in the annotation of a \
             `let`, in an alias and in a field, and there in no type's argument but those of \
             `Option` and `Result`.",
        )
        .hint("A record with a refined field keeps its invariant anywhere, in a list too.")
}

fn misplaced_parameter(span: Span) -> Diagnostic {
    Diagnostic::error(
        "Misplaced parameter",
        span,
        "I expected a type here, without a name",
    )
    .note("Named parameters start a function's annotation, and the type of its result ends it.")
    .hint("Write it as in `let f (a: int) -> (b: int) -> int = ...;`.")
}

fn not_a_parameter(variable: &str, owner: &str, span: Span) -> Diagnostic {
    let message = format!("`'{variable}` is not a parameter of `{owner}`");
    let hint = format!("Add it after the type's name: `type {owner} '{variable} = ...`.");
    Diagnostic::error("Unknown type variable", span, message)
        .note("A declared type may use only its own type parameters.")
        .hint(hint)
}

pub fn recursive_alias(name: &Name) -> Diagnostic {
    let message = format!("`{}` is being defined here", name.kind);
    Diagnostic::error("An alias that needs itself", name.span, message)
        .note("An alias is only another name. A recursive type needs a variant or a record.")
}
