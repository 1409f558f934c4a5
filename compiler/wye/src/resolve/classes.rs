//! Classes, their methods, and constraints.

use wyec_core::{
    Binder, BinderId, Class, ClassDeclaration, ClassId, Generality, Type, TypeId, TypeVariable,
};
use wyec_source::{Diagnostic, Span, closest};

use super::Resolver;
use super::scopes::Meaning;
use crate::ast::{self, Constraint, Name, Path};
use crate::mentions::{Kind, Node, NodeId};

/// What a mention may run: one method of a declared class or, since they follow from one another,
/// any of a built-in one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reached {
    Method(BinderId),
    Class(Class),
}

impl Resolver<'_> {
    /// The node through which a mention of a method reaches every instance's definition of it.
    pub(super) fn method_node(&mut self, method: Reached, name: &str, span: Span) -> NodeId {
        *self.class_nodes.entry(method).or_insert_with(|| {
            self.graph.push(Node {
                name: Some(name.into()),
                ..Node::new(span, Kind::Function, None)
            })
        })
    }

    /// All the names come first, since a class may name a later one as its superclass.
    pub(super) fn declare_classes(&mut self, statements: &[ast::Statement]) {
        let mut declared = Vec::new();
        for statement in statements {
            if let ast::Statement::Class(class) = statement {
                declared.push((self.declare_class_name(class), class));
            }
        }
        for &(id, class) in &declared {
            self.declare_class_body(id, class);
        }
        for (id, class) in declared {
            self.check_superclasses(id, &class.name);
        }
    }

    fn declare_class_name(&mut self, class: &ast::Class) -> ClassId {
        let name = &class.name;
        self.link(name.span, name.span);
        let declaration = ClassDeclaration {
            name: name.kind.clone(),
            span: name.span,
            parameter: self.new_type_variable(&class.parameter.kind),
            superclasses: Vec::new(),
            methods: Vec::new(),
        };
        let id = self.program.types.classes.push(declaration);
        let names = self.own_names();
        if class.is_public {
            names.public_classes.insert(name.kind.clone());
        }
        if let Some(Class::Declared(earlier)) =
            names.classes.insert(name.kind.clone(), Class::Declared(id))
        {
            self.declared_twice(
                "Class",
                name,
                Some(self.program.types.classes[earlier].span),
            );
        }
        id
    }

    fn declare_class_body(&mut self, id: ClassId, class: &ast::Class) {
        let parameter = self.program.types.classes[id].parameter;
        self.file.type_variables = vec![(class.parameter.kind.clone(), parameter)];

        // The superclasses are written as constraints on the parameter. They move to the class, and
        // in the methods the parameter is only in the class itself.
        self.constrain(&class.superclasses);
        let types = &mut self.program.types;
        types.classes[id].superclasses = std::mem::take(&mut types.variables[parameter].classes);
        types.variables[parameter].classes.push(Class::Declared(id));

        for (name, written) in &class.methods {
            self.declare_method(id, name, written);
            if class.is_public {
                self.own_names().public_values.insert(name.kind.clone());
            }
            // Any other type variable is the method's own.
            self.file.type_variables.truncate(1);
        }
        self.file.type_variables.clear();
    }

    fn check_superclasses(&mut self, id: ClassId, name: &Name) {
        let types = &self.program.types;
        let above = types.with_superclasses(&types.classes[id].superclasses);
        if above.contains(&Class::Declared(id)) {
            let message = format!("`{}` is among its own superclasses", name.kind);
            self.diagnostics
                .push(Diagnostic::error("Superclass cycle", name.span, message));
        }
    }

    fn declare_method(&mut self, class: ClassId, name: &Name, written: &ast::Type) {
        let ty = self.annotated_type(written);
        let (parameter_name, parameter) = &self.file.type_variables[0];
        if !self.may_mention(ty, *parameter) {
            self.diagnostics
                .push(ambiguous_method(parameter_name, written.span));
        }
        let binder = self.program.binders.push(Binder {
            ty,
            quantified: self.type_variables_since(0),
            class: Some(class),
            ..Binder::new(name.kind.clone(), name.span, Generality::Polymorphic)
        });
        self.program.types.classes[class].methods.push(binder);
        let node = self.method_node(Reached::Method(binder), &name.kind, name.span);
        self.define_variable(name, Meaning::Method(binder, node));
    }

    /// A part with an error may have been meant to.
    fn may_mention(&self, ty: TypeId, variable: TypeVariable) -> bool {
        let types = &self.program.types;
        let mut is_found = false;
        types.walk(ty, &mut |part| {
            is_found |= types[part] == Type::Variable(variable) || part == TypeId::UNKNOWN;
            !is_found
        });
        is_found
    }

    /// If there is none, that has been reported.
    pub(super) fn class(&mut self, Path { module, name }: &Path) -> Option<Class> {
        let class = match module {
            Some(module) => self.exported(module, name, |names| {
                (&names.classes, &names.public_classes)
            })?,
            None => self.class_in_scope(name)?,
        };
        if let Class::Declared(id) = class {
            self.link(name.span, self.program.types.classes[id].span);
        }
        Some(class)
    }

    fn class_in_scope(&mut self, Name { kind: name, span }: &Name) -> Option<Class> {
        if let Some(&class) = self.visible().find_map(|names| names.classes.get(name)) {
            return Some(class);
        }
        // A statement with a syntax error leaves its names among the values.
        let is_reported = self
            .visible()
            .any(|names| matches!(names.values.get(name), Some(Meaning::Broken)));
        if !is_reported {
            let known = self.visible().flat_map(|names| names.classes.keys());
            let similar = self
                .with_module(name, |names| names.public_classes.contains(name))
                .or_else(|| closest(name, known.map(|name| &**name)).map(str::to_owned));
            let message = format!("there is no class `{name}` here");
            self.diagnostics
                .push(Diagnostic::error("Unknown class", *span, message).suggest(similar));
        }
        None
    }

    /// Puts type variables that are in scope in classes.
    pub(super) fn constrain(&mut self, constraints: &[Constraint]) {
        for Constraint {
            class,
            variable: name,
        } in constraints
        {
            let class = self.class(class);
            let Some(variable) = self.find_type_variable(&name.kind) else {
                let message = format!("`'{}` is not in the type that this constrains", name.kind);
                self.diagnostics.push(Diagnostic::error(
                    "Unknown type variable",
                    name.span,
                    message,
                ));
                continue;
            };
            if let Some(class) = class {
                self.program.types.variables[variable].classes.push(class);
            }
        }
    }
}

fn ambiguous_method(parameter: &str, ty: Span) -> Diagnostic {
    let message = format!("this does not mention `'{parameter}`");
    Diagnostic::error("Ambiguous method", ty, message).note(
        "The instance is chosen by the method's type, \
         so that must have the class's variable in it.",
    )
}
