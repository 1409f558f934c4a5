//! Type declarations and annotations.

use std::rc::Rc;

use wyec_core::{
    DataDeclaration, DataId, Head, TypeId, TypeVariable, VariableDeclaration, Variant, VariantDeclaration,
};
use wyec_source::{Diagnostic, Span, count, did_you_mean};

use super::Resolver;
use super::scopes::Meaning;
use crate::ast::{self, Name, TypeKind};

/// What a type variable that has not been seen before means.
#[derive(Clone, Copy)]
enum NewVariables {
    /// It belongs to the definition being annotated.
    Introduced,
    /// It is a mistake, in the declaration of this type.
    Forbidden(DataId),
}

impl Resolver<'_> {
    /// Declares all the types of a scope, and then their variants, which may mention any of them.
    pub(super) fn declare_types(&mut self, statements: &[ast::Statement]) {
        let mut declared = Vec::new();
        for statement in statements {
            match statement {
                ast::Statement::Type(declaration) => declared.push((self.declare_type(declaration), declaration)),
                ast::Statement::Broken(names) => {
                    names
                        .iter()
                        .for_each(|name| _ = self.innermost().names.types.entry(name.kind.clone()).or_insert(None));
                }
                ast::Statement::Let(_) | ast::Statement::Expr(_) => {}
            }
        }
        for (data, declaration) in declared {
            let names = declaration.parameters.iter().map(|name| name.kind.clone());
            let own = names.zip(self.program.types.data[data].parameters.clone()).collect();
            let outer = std::mem::replace(&mut self.file.type_variables, own);
            for (name, field) in &declaration.variants {
                let fields = field.iter().map(|field| self.ty(field, NewVariables::Forbidden(data))).collect();
                self.declare_variant(data, name, fields);
            }
            self.file.type_variables = outer;
        }
    }

    fn declare_type(&mut self, declaration: &ast::TypeDeclaration) -> DataId {
        let ast::TypeDeclaration { name, parameters, .. } = declaration;
        for (index, parameter) in parameters.iter().enumerate() {
            if let Some(earlier) = parameters[..index].iter().find(|earlier| earlier.kind == parameter.kind) {
                self.declared_twice(
                    "Type parameter",
                    &format!("'{}", parameter.kind),
                    parameter.span,
                    Some(earlier.span),
                );
            }
        }
        let parameters = parameters.iter().map(|parameter| self.new_type_variable(&parameter.kind)).collect();
        let declaration =
            DataDeclaration { name: name.kind.clone(), span: Some(name.span), parameters, variants: Vec::new() };
        let data = self.program.types.data.push(declaration);
        if let Some(Some(earlier)) = self.innermost().names.types.insert(name.kind.clone(), Some(data)) {
            self.declared_twice("Type", &name.kind, name.span, self.program.types.data[earlier].span);
            self.innermost().names.types.insert(name.kind.clone(), None);
        }
        data
    }

    fn declare_variant(&mut self, data: DataId, name: &Name, fields: Vec<TypeId>) {
        let variants = &mut self.program.types.data[data].variants;
        let variant = Variant { data, index: variants.len() as u32 };
        variants.push(VariantDeclaration { name: name.kind.clone(), span: Some(name.span), fields });
        if let Some(Meaning::Variant(earlier)) =
            self.innermost().names.values.insert(name.kind.clone(), Meaning::Variant(variant))
        {
            self.declared_twice("Variant", &name.kind, name.span, self.program.types.variant(earlier).span);
            self.innermost().names.values.insert(name.kind.clone(), Meaning::Broken);
        }
    }

    pub(super) fn declared_twice(&mut self, what: &str, name: &str, again: Span, first: Option<Span>) {
        let error = Diagnostic::error(format!("{what} declared twice"), again, format!("`{name}` appears again here"));
        let error = first.into_iter().fold(error, |error, first| error.related(first, "it first appears here"));
        self.diagnostics.push(error.hint("Rename one of them."));
    }

    fn new_type_variable(&mut self, name: &Rc<str>) -> TypeVariable {
        self.program.types.variables.push(VariableDeclaration {
            name: Some(name.clone()),
            is_rigid: true,
            classes: Vec::new(),
        })
    }

    /// The type of a whole definition, whose first `named` parameters are written as `(name: type)`.
    pub(super) fn annotation(&mut self, mut rest: &ast::Type, named: usize) -> TypeId {
        let mut parameters = Vec::new();
        while parameters.len() < named
            && let TypeKind::Function(first, result) = &rest.kind
            && let TypeKind::Parameter(_, ty) = &first.kind
        {
            parameters.push(self.ty(ty, NewVariables::Introduced));
            rest = result;
        }
        let result = self.ty(rest, NewVariables::Introduced);
        self.program.types.function(&parameters, result)
    }

    fn ty(&mut self, ty: &ast::Type, new: NewVariables) -> TypeId {
        let applied = |this: &mut Self, head: Option<Head>, arguments: Vec<&ast::Type>| {
            let arguments: Vec<TypeId> = arguments.into_iter().map(|argument| this.ty(argument, new)).collect();
            head.map_or(TypeId::UNKNOWN, |head| this.program.types.applied(head, &arguments))
        };
        let resolved = self.nested(1, ty.span, |this| match &ty.kind {
            TypeKind::Int => TypeId::INT,
            TypeKind::Float => TypeId::FLOAT,
            TypeKind::String => TypeId::STRING,
            TypeKind::Variable(name) => this.type_variable(name, ty.span, new),
            TypeKind::Named(name, arguments) => {
                let head = this.named_type(name, arguments.len()).map(Head::Data);
                applied(this, head, arguments.iter().collect())
            }
            TypeKind::List(element) => applied(this, Some(Head::Data(DataId::LIST)), vec![element]),
            TypeKind::Tuple(elements) => applied(this, Some(Head::Tuple), elements.iter().collect()),
            TypeKind::Function(parameter, result) => applied(this, Some(Head::Function), vec![parameter, result]),
            TypeKind::Parameter(..) => {
                let error = Diagnostic::error("Misplaced parameter", ty.span, "I expected a type here, without a name")
                    .note("Named parameters start a function's annotation, and the type of its result ends it.")
                    .hint("Write it as in `let f (a: int) -> (b: int) -> int = ...;`.");
                this.diagnostics.push(error);
                TypeId::UNKNOWN
            }
        });
        resolved.unwrap_or(TypeId::UNKNOWN)
    }

    fn type_variable(&mut self, name: &Rc<str>, span: Span, new: NewVariables) -> TypeId {
        let known = self.file.type_variables.iter().find(|(known, _)| known == name).map(|&(_, variable)| variable);
        let variable = match (known, new) {
            (Some(variable), _) => variable,
            (None, NewVariables::Introduced) => {
                let variable = self.new_type_variable(name);
                self.file.type_variables.push((name.clone(), variable));
                variable
            }
            (None, NewVariables::Forbidden(data)) => {
                let owner = &self.program.types.data[data].name;
                let error = Diagnostic::error(
                    "Unknown type variable",
                    span,
                    format!("`'{name}` is not a parameter of `{owner}`"),
                )
                .note("A declared type may use only its own type parameters.")
                .hint(format!("Add it after the type's name: `type {owner} '{name} = ...`."));
                self.diagnostics.push(error);
                return TypeId::UNKNOWN;
            }
        };
        self.program.types.variable(variable)
    }

    fn named_type(&mut self, Name { kind: name, span }: &Name, given: usize) -> Option<DataId> {
        let found = self.visible().find_map(|names| names.types.get(name).copied());
        let error = match found {
            Some(data) => {
                let wanted = self.program.types.data[data?].parameters.len();
                if wanted == given {
                    return data;
                }
                let message = format!("`{name}` takes {}, and is given {given}", count(wanted, "type argument"));
                Diagnostic::error("Wrong number of type arguments", *span, message)
            }
            None => {
                let names = self.visible().flat_map(|names| names.types.keys()).map(|name| &**name);
                let hint = match &**name {
                    "List" | "list" => Some("A list type is written in brackets, as in `[int]`.".to_owned()),
                    "unit" | "Unit" => Some("The unit type is written `()`.".to_owned()),
                    _ if name.len() == 1 => Some(format!("A type variable starts with a quote: `'{name}`.")),
                    _ => did_you_mean(name, names.chain(["int", "float", "string"])),
                };
                Diagnostic::error("Unknown type", *span, format!("there is no type `{name}` here")).hint_if(hint)
            }
        };
        self.diagnostics.push(error);
        None
    }
}
