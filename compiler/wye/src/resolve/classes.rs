//! Classes, instances and constraints.

use wyec_core::{
    Annotation, Binder, BinderId, Class, ClassDeclaration, ClassId, Definition, Demand, ExprKind,
    Generality, Head, Instance, Method, Pattern, Primitive, Statement, Type, TypeId, TypeVariable,
};
use wyec_source::{Diagnostic, Span, did_you_mean, one_of};

use super::scopes::Meaning;
use super::{Origin, Resolver};
use crate::ast::{self, Constraint, Name, Path};
use crate::library;
use crate::mentions::{Kind, Mention, Node, NodeId};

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

    pub(super) fn declare_classes(&mut self, statements: &[ast::Statement]) {
        let declarations = statements.iter().filter_map(|statement| {
            if let ast::Statement::Class(class) = statement {
                Some(class)
            } else {
                None
            }
        });
        let declared: Vec<(ClassId, &ast::Class)> = declarations
            .map(|class| (self.declare_class(class), class))
            .collect();
        for &(id, class) in &declared {
            let parameter = self.program.types.classes[id].parameter;
            self.file.type_variables = vec![(class.parameter.kind.clone(), parameter)];
            self.constrain(&class.superclasses);
            let own = vec![Class::Declared(id)];
            self.program.types.classes[id].superclasses =
                std::mem::replace(&mut self.program.types.variables[parameter].classes, own);
            class
                .methods
                .iter()
                .for_each(|(name, ty)| self.declare_method(id, name, ty, class.is_public));
            self.file.type_variables.clear();
        }
        for (id, class) in declared {
            let types = &self.program.types;
            if types
                .with_superclasses(&types.classes[id].superclasses)
                .contains(&Class::Declared(id))
            {
                self.diagnostics.push(Diagnostic::error(
                    "Superclass cycle",
                    class.name.span,
                    format!("`{}` is among its own superclasses", class.name.kind),
                ));
            }
        }
    }

    fn declare_class(
        &mut self,
        ast::Class {
            name,
            parameter,
            is_public,
            ..
        }: &ast::Class,
    ) -> ClassId {
        self.link(name.span, Some(name.span));
        let parameter = self.new_type_variable(&parameter.kind);
        let declaration = ClassDeclaration {
            name: name.kind.clone(),
            span: name.span,
            parameter,
            superclasses: Vec::new(),
            methods: Vec::new(),
        };
        let id = self.program.types.classes.push(declaration);
        self.innermost()
            .names
            .public_classes
            .extend(is_public.then(|| name.kind.clone()));
        if let Some(Class::Declared(earlier)) = self
            .innermost()
            .names
            .classes
            .insert(name.kind.clone(), Class::Declared(id))
        {
            self.declared_twice(
                "Class",
                &name.kind,
                name.span,
                Some(self.program.types.classes[earlier].span),
            );
        }
        id
    }

    fn declare_method(
        &mut self,
        class: ClassId,
        name: &Name,
        written: &ast::Type,
        is_public: bool,
    ) {
        self.file.type_variables.truncate(1);
        let ty = self.annotation(written, 0);
        let (parameter, mut is_mentioned) = (self.file.type_variables[0].clone(), false);
        self.program.types.walk(ty, &mut |part| {
            is_mentioned |=
                self.program.types[part] == Type::Variable(parameter.1) || part == TypeId::UNKNOWN;
            !is_mentioned
        });
        if !is_mentioned {
            let error = Diagnostic::error(
                "Ambiguous method",
                written.span,
                format!("this does not mention `'{}`", parameter.0),
            );
            self.diagnostics
                .push(error.note(
                    "The instance is chosen by the method's type, so that must have the class's variable in it.",
                ));
        }
        let quantified = self
            .file
            .type_variables
            .iter()
            .map(|entry| entry.1)
            .collect();
        let binder = Binder {
            ty,
            quantified,
            class: Some(class),
            ..Binder::new(name.kind.clone(), name.span, Generality::Polymorphic)
        };
        let binder = self.program.binders.push(binder);
        self.program.types.classes[class].methods.push(binder);
        let node = self.method_node(Reached::Method(binder), &name.kind, name.span);
        self.innermost()
            .names
            .public_values
            .extend(is_public.then(|| name.kind.clone()));
        self.define_variable(name, Meaning::Method(binder, node));
    }

    fn class(&mut self, path: &Path) -> Option<Class> {
        let class = self.find_class(path);
        if let Some(Class::Declared(id)) = class {
            self.link(path.name.span, Some(self.program.types.classes[id].span));
        }
        class
    }

    fn find_class(&mut self, Path { module, name }: &Path) -> Option<Class> {
        if let Some(module) = module {
            return self.exported(module, name, |names| {
                (&names.classes, &names.public_classes)
            });
        }
        let found = self
            .visible()
            .find_map(|names| names.classes.get(&name.kind).copied());
        if found.is_none()
            && !self
                .visible()
                .any(|names| matches!(names.values.get(&name.kind), Some(Meaning::Broken)))
        {
            let similar = did_you_mean(
                &name.kind,
                self.visible()
                    .flat_map(|names| names.classes.keys())
                    .map(|name| &**name),
            );
            self.diagnostics.push(
                Diagnostic::error(
                    "Unknown class",
                    name.span,
                    format!("there is no class `{}` here", name.kind),
                )
                .hint_if(similar),
            );
        }
        found
    }

    /// Puts type variables that are in scope in classes.
    pub(super) fn constrain(&mut self, constraints: &[Constraint]) {
        for Constraint { class, variable } in constraints {
            let found = self
                .file
                .type_variables
                .iter()
                .find(|entry| entry.0 == variable.kind)
                .map(|entry| entry.1);
            match (self.class(class), found) {
                (Some(class), Some(variable)) => {
                    self.program.types.variables[variable].classes.push(class)
                }
                (_, None) => {
                    let message = format!(
                        "`'{}` is not in the type that this constrains",
                        variable.kind
                    );
                    self.diagnostics.push(Diagnostic::error(
                        "Unknown type variable",
                        variable.span,
                        message,
                    ));
                }
                (None, _) => {}
            }
        }
    }

    pub(super) fn instance(&mut self, instance: &ast::Instance) {
        let span = instance.class.name.span.to(instance.ty.span);
        let (class, ty) = (
            self.class(&instance.class),
            self.annotation(&instance.ty, 0),
        );
        self.constrain(&instance.context);
        let context: Vec<(TypeVariable, Vec<Class>)> = self
            .file
            .type_variables
            .iter()
            .map(|&(_, variable)| {
                (
                    variable,
                    self.program.types.variables[variable].classes.clone(),
                )
            })
            .collect();
        if let Some((class, head)) = class.and_then(|class| {
            Some((
                class,
                self.instance_head(class, ty, &context, instance.ty.span)?,
            ))
        }) {
            let methods = self.methods_of(class, ty, instance, span);
            let key = (class, head, context.len());
            if let Some(earlier) = self.program.types.instances.insert(
                key,
                Instance {
                    span,
                    context,
                    methods,
                },
            ) {
                let message = format!(
                    "this type already has an instance of `{}`",
                    self.program.types.class_name(class)
                );
                let error = Diagnostic::error("Duplicate instance", span, message)
                    .related(earlier.span, "it is here");
                self.diagnostics.push(
                    error.hint("Remove one of them, or wrap the type in one of your own and give that the instance."),
                );
            }
        }
        self.file.type_variables.clear();
    }

    fn instance_head(
        &mut self,
        class: Class,
        ty: TypeId,
        context: &[(TypeVariable, Vec<Class>)],
        span: Span,
    ) -> Option<Head> {
        let types = &self.program.types;
        let is_general = types
            .arguments(ty)
            .iter()
            .map(|&argument| &types[argument])
            .cloned()
            .eq(context.iter().map(|entry| Type::Variable(entry.0)));
        let is_declared = |head| matches!(head, Head::Data(data) if types.data[data].span.is_some() || self.file.origin == Origin::Library);
        let error = match types.head(ty) {
            Some(Head::Unknown) => return None,
            Some(head) if is_general && (matches!(class, Class::Declared(_)) || is_declared(head)) => {
                return Some(head);
            }
            Some(_) if is_general => Diagnostic::error(
                "Instance for a built-in type",
                span,
                format!("only a declared type can have its own `{}`", types.class_name(class)),
            ),
            _ => Diagnostic::error(
                "Unsuitable instance type",
                span,
                "this must be one type, with a different variable for each of its arguments",
            )
            .hint("Write it as in `instance Shape ['a] where Shape 'a`, or wrap the type in one of your own."),
        };
        self.diagnostics.push(error);
        None
    }

    /// What an instance of the class may define: the method, its name, and whether it must.
    fn slots(&self, class: Class) -> Vec<(Method, String, bool)> {
        if let Class::Declared(id) = class {
            let slot = |&method| {
                (
                    Method::Declared(method),
                    self.program.binders[method].name.to_string(),
                    true,
                )
            };
            return self.program.types.classes[id]
                .methods
                .iter()
                .map(slot)
                .collect();
        }
        let methods = library::CLASSES
            .iter()
            .filter(|entry| entry.0 == class)
            .flat_map(|entry| entry.1);
        methods
            .map(|&(primitive, name, is_needed)| {
                (Method::Primitive(primitive), name.to_owned(), is_needed)
            })
            .collect()
    }

    fn methods_of(
        &mut self,
        class: Class,
        ty: TypeId,
        instance: &ast::Instance,
        span: Span,
    ) -> Vec<(Method, BinderId)> {
        let (slots, class_name) = (
            self.slots(class),
            self.program.types.class_name(class).to_owned(),
        );
        let mut methods: Vec<(Method, BinderId)> = Vec::new();
        let errors = self.diagnostics.error_count();
        for definition in &instance.methods {
            let at = definition.target.span;
            let name = if let ast::ParameterKind::Name(name) = &definition.target.kind {
                name.clone()
            } else {
                "_".into()
            };
            let Some(&(method, ..)) = slots.iter().find(|slot| slot.1 == *name) else {
                let names: Vec<String> = slots
                    .iter()
                    .map(|slot| format!("`{}`", written(&slot.1)))
                    .collect();
                let error = Diagnostic::error(
                    "Not a method",
                    at,
                    format!("`{class_name}` has no method `{name}`"),
                );
                self.diagnostics
                    .push(error.hint(format!("An instance of it defines {}.", one_of(&names))));
                continue;
            };
            if let Some(&(_, earlier)) = methods.iter().find(|own| own.0 == method) {
                self.declared_twice(
                    "Method",
                    &name,
                    at,
                    Some(self.program.binders[earlier].span),
                );
            }
            if let Method::Declared(declared) = method {
                self.link(at, Some(self.program.binders[declared].span));
            }
            methods.push((
                method,
                self.implementation(
                    method,
                    Name {
                        kind: name,
                        span: at,
                    },
                    ty,
                    definition,
                    span,
                ),
            ));
        }
        for (_, name, _) in slots
            .iter()
            .filter(|slot| slot.2 && !methods.iter().any(|own| own.0 == slot.0))
        {
            if self.diagnostics.error_count() == errors {
                let error = Diagnostic::error(
                    "Missing method",
                    span,
                    format!("this instance does not define `{}`", written(name)),
                );
                self.diagnostics.push(error.hint(format!(
                    "Add `let {} ... = ...;` between its braces.",
                    written(name)
                )));
            }
        }
        methods
    }

    /// Defines a method for the type. The definition has no name in any scope, so the method's name
    /// stays the class's.
    fn implementation(
        &mut self,
        method: Method,
        name: Name,
        member: TypeId,
        syntax: &ast::Let,
        instance: Span,
    ) -> BinderId {
        let mut variables: Vec<TypeVariable> = self
            .file
            .type_variables
            .iter()
            .map(|entry| entry.1)
            .collect();
        let (ty, source) = match method {
            Method::Primitive(primitive) => (
                Primitive::signature(primitive, &mut self.program.types, |_, _| member),
                instance,
            ),
            Method::Declared(declared) => {
                let Binder {
                    ty,
                    span,
                    quantified,
                    ..
                } = &self.program.binders[declared];
                let mut replace = |types: &mut wyec_core::Types, variable: TypeVariable| {
                    if variable == quantified[0] {
                        return member;
                    }
                    variables.push(types.variables.push(types.variables[variable].clone()));
                    types.variable(variables[variables.len() - 1])
                };
                (
                    self.program
                        .types
                        .substitute(*ty, &mut Default::default(), &mut replace),
                    *span,
                )
            }
        };

        let binder = self.new_binder(&name, Generality::Polymorphic);
        let node = self.graph.push(Node {
            name: Some(name.kind.clone()),
            ..Node::new(
                name.span,
                if syntax.is_function() {
                    Kind::Function
                } else {
                    Kind::Constant
                },
                None,
            )
        });
        let reached = match method {
            Method::Declared(declared) => Reached::Method(declared),
            Method::Primitive(primitive) => Reached::Class(
                primitive
                    .class()
                    .expect("it is a method of a built-in class"),
            ),
        };
        let all = self.method_node(reached, &name.kind, name.span);
        self.graph[all].mentions.push(Mention {
            target: node,
            span: name.span,
        });
        self.file.statement = Some(node);
        let pattern = || Pattern::variable(binder, name.span, TypeId::UNKNOWN);
        let mut own = self.let_definition(syntax, pattern());
        self.file.statement = None;

        if own.annotation.is_some() {
            // Its own annotation is checked first, on a definition inside.
            let inner = self.new_binder(&name, Generality::Polymorphic);
            own.pattern = Pattern::variable(inner, name.span, TypeId::UNKNOWN);
            let statement = if syntax.is_function() {
                Statement::Functions(vec![own])
            } else {
                Statement::Constant(own)
            };
            own = Definition::new(
                pattern(),
                wyec_front::build::block(
                    vec![statement],
                    wyec_front::build::variable(inner, name.span),
                ),
            );
        }
        let definition = Definition {
            annotation: Some(Annotation {
                ty,
                source: Demand::Written(source),
            }),
            variables,
            ..own
        };
        let is_function = matches!(definition.value.kind, ExprKind::Lambda(..));
        self.methods.push((
            vec![node],
            if is_function {
                Statement::Functions(vec![definition])
            } else {
                Statement::Constant(definition)
            },
        ));
        binder
    }
}

/// An operator is defined in parentheses.
fn written(method: &str) -> String {
    if method.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        method.to_owned()
    } else {
        format!("({method})")
    }
}
