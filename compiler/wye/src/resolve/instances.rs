//! Instances. Each method becomes a top-level definition that has no name in any scope, so that the
//! name stays the class's. Its annotation is the method's type at the instance's type:
//!
//! ```text
//! class Size 'a { size: 'a -> int; }
//! instance Size ['b] where Size 'b { let size xs = ...; }
//!
//! let size: ['b] -> int where Size 'b = \xs -> ...;
//! ```

use wyec_core::{
    Annotation, BinderId, Class, Definition, Demand, ExprKind, Generality, Head, Instance, Method,
    Type, TypeId, TypeVariable, Types,
};
use wyec_front::build;
use wyec_source::{Diagnostic, Span, one_of};

use super::classes::Reached;
use super::{Origin, Resolver, Scheduled};
use crate::ast::{self, Name, ParameterKind};
use crate::library;
use crate::mentions::{Kind, Mention, Node, NodeId};

/// What stands before an instance's methods.
struct Heading {
    class: Class,
    ty: TypeId,
    span: Span,
}

/// A method that an instance of some class may define.
struct Slot {
    method: Method,
    name: String,
    is_needed: bool,
}

impl Slot {
    /// An operator is defined in parentheses.
    fn written(&self) -> String {
        if self
            .name
            .starts_with(|c: char| c.is_alphabetic() || c == '_')
        {
            self.name.clone()
        } else {
            format!("({})", self.name)
        }
    }
}

impl Resolver<'_> {
    pub(super) fn instance(&mut self, syntax: &ast::Instance) {
        let class = self.class(&syntax.class);
        let ty = self.annotated_type(&syntax.ty);
        self.constrain(&syntax.context);
        if let Some(class) = class
            && let Some(head) = self.instance_head(class, ty, syntax.ty.span)
        {
            let span = syntax.class.name.span.to(syntax.ty.span);
            self.add_instance(&Heading { class, ty, span }, head, &syntax.methods);
        }
        self.file.type_variables.clear();
    }

    /// None if the class can have no instance for the type, which has then been reported.
    fn instance_head(&mut self, class: Class, ty: TypeId, span: Span) -> Option<Head> {
        let types = &self.program.types;
        let arguments = types
            .arguments(ty)
            .iter()
            .map(|&argument| types[argument].clone());
        let is_general = arguments.eq(self.type_variables_since(0).into_iter().map(Type::Variable));
        let error = match types.head(ty) {
            Some(Head::Unknown) => return None,
            Some(head) if is_general => {
                if self.may_have_own(class, head) {
                    return Some(head);
                }
                let message = format!(
                    "only a declared type can have its own `{}`",
                    types.class_name(class)
                );
                Diagnostic::error("Instance for a built-in type", span, message)
            }
            _ => unsuitable_type(span),
        };
        self.diagnostics.push(error);
        None
    }

    /// What a built-in class does with a built-in type is fixed, though the library may say it.
    fn may_have_own(&self, class: Class, head: Head) -> bool {
        match (class, head) {
            (Class::Declared(_), _) => true,
            (_, Head::Data(data)) => {
                self.program.types.data[data].span.is_some() || self.file.origin == Origin::Library
            }
            _ => false,
        }
    }

    fn add_instance(&mut self, heading: &Heading, head: Head, definitions: &[ast::Let]) {
        let mut context = Vec::new();
        for variable in self.type_variables_since(0) {
            context.push((
                variable,
                self.program.types.variables[variable].classes.clone(),
            ));
        }
        let key = (heading.class, head, context.len());
        let instance = Instance {
            span: heading.span,
            context,
            methods: self.methods(heading, definitions),
        };
        if let Some(earlier) = self.program.types.instances.insert(key, instance) {
            let class = self.program.types.class_name(heading.class);
            self.diagnostics
                .push(duplicate(class, heading.span, earlier.span));
        }
    }

    fn slots(&self, class: Class) -> Vec<Slot> {
        let mut slots = Vec::new();
        if let Class::Declared(id) = class {
            for &method in &self.program.types.classes[id].methods {
                let name = self.program.binders[method].name.to_string();
                slots.push(Slot {
                    method: Method::Declared(method),
                    name,
                    is_needed: true,
                });
            }
        } else if let Some((_, methods)) = library::CLASSES.iter().find(|(own, _)| *own == class) {
            for &(primitive, name, is_needed) in *methods {
                slots.push(Slot {
                    method: Method::Primitive(primitive),
                    name: name.to_owned(),
                    is_needed,
                });
            }
        }
        slots
    }

    fn methods(&mut self, heading: &Heading, definitions: &[ast::Let]) -> Vec<(Method, BinderId)> {
        let slots = self.slots(heading.class);
        let earlier_errors = self.diagnostics.error_count();
        let mut methods: Vec<(Method, BinderId)> = Vec::new();
        for definition in definitions {
            let name = defined_name(definition);
            let Some(&Slot { method, .. }) = slots.iter().find(|slot| slot.name == *name.kind)
            else {
                let class = self.program.types.class_name(heading.class);
                self.diagnostics.push(not_a_method(&name, class, &slots));
                continue;
            };
            if let Some(&(_, earlier)) = methods.iter().find(|(own, _)| *own == method) {
                self.declared_twice("Method", &name, Some(self.program.binders[earlier].span));
            }
            if let Method::Declared(declared) = method {
                self.link(name.span, self.program.binders[declared].span);
            }
            methods.push((method, self.implement(heading, method, &name, definition)));
        }
        // After another error, such as a misspelled name, a missing method is no news.
        let is_missing =
            |slot: &&Slot| slot.is_needed && !methods.iter().any(|(own, _)| *own == slot.method);
        if self.diagnostics.error_count() == earlier_errors
            && let Some(slot) = slots.iter().find(is_missing)
        {
            self.diagnostics.push(missing_method(slot, heading.span));
        }
        methods
    }

    /// Defines a method for the instance's type.
    fn implement(
        &mut self,
        heading: &Heading,
        method: Method,
        name: &Name,
        syntax: &ast::Let,
    ) -> BinderId {
        let mut variables = self.type_variables_since(0);
        let annotation = self.method_annotation(heading, method, &mut variables);
        let binder = self.new_binder(name, Generality::Polymorphic);
        let kind = Kind::of(syntax);
        let node = self.implementation_node(method, name, kind);

        self.file.statement = Some(node);
        let mut own = self.let_definition(syntax, build::binding(binder, name.span));
        self.file.statement = None;

        if own.annotation.is_some() {
            // Its own annotation is checked first, on a definition inside.
            let inner = self.new_binder(name, Generality::Polymorphic);
            own.pattern = build::binding(inner, name.span);
            let value = build::block(vec![kind.statement(own)], build::variable(inner, name.span));
            own = Definition::new(build::binding(binder, name.span), value);
        }
        let definition = Definition {
            annotation: Some(annotation),
            variables,
            ..own
        };
        let kind = match definition.value.kind {
            ExprKind::Lambda(..) => Kind::Function,
            _ => Kind::Constant,
        };
        self.methods.push(Scheduled {
            node,
            statement: kind.statement(definition),
        });
        binder
    }

    /// The method's type, with the instance's in place of the class's variable. The method's own
    /// type variables are copied, and the copies are added to `variables`.
    fn method_annotation(
        &mut self,
        heading: &Heading,
        method: Method,
        variables: &mut Vec<TypeVariable>,
    ) -> Annotation {
        let types = &mut self.program.types;
        match method {
            Method::Primitive(primitive) => Annotation {
                ty: primitive.signature(types, |_, _| heading.ty),
                source: Demand::Written(heading.span),
            },
            Method::Declared(declared) => {
                let declared = &self.program.binders[declared];
                let mut replace = |types: &mut Types, variable: TypeVariable| {
                    if variable == declared.quantified[0] {
                        return heading.ty;
                    }
                    let copy = types.variables.push(types.variables[variable].clone());
                    variables.push(copy);
                    types.variable(copy)
                };
                Annotation {
                    ty: types.substitute(declared.ty, &mut Default::default(), &mut replace),
                    source: Demand::Written(declared.span),
                }
            }
        }
    }

    /// A node that every mention of the method reaches.
    fn implementation_node(&mut self, method: Method, name: &Name, kind: Kind) -> NodeId {
        let span = name.span;
        let own = self.graph.push(Node {
            name: Some(name.kind.clone()),
            ..Node::new(span, kind, None)
        });
        let reached = match method {
            Method::Declared(declared) => Reached::Method(declared),
            Method::Primitive(primitive) => Reached::Class(
                primitive
                    .class()
                    .expect("it is a method of a built-in class"),
            ),
        };
        let all = self.method_node(reached, &name.kind, span);
        self.graph[all].mentions.push(Mention { target: own, span });
        own
    }
}

/// A pattern that is no name counts as `_`, which is no method.
fn defined_name(definition: &ast::Let) -> Name {
    let name = match &definition.target.kind {
        ParameterKind::Name(name) => name.clone(),
        _ => "_".into(),
    };
    Name::new(name, definition.target.span)
}

fn unsuitable_type(span: Span) -> Diagnostic {
    let message = "this must be one type, with a different variable for each of its arguments";
    Diagnostic::error("Unsuitable instance type", span, message).hint(
        "Write it as in `instance Shape ['a] where Shape 'a`, or wrap the type in one of your own.",
    )
}

fn duplicate(class: &str, span: Span, earlier: Span) -> Diagnostic {
    let message = format!("this type already has an instance of `{class}`");
    Diagnostic::error("Duplicate instance", span, message)
        .related(earlier, "it is here")
        .hint("Remove one of them, or wrap the type in one of your own and give that the instance.")
}

fn not_a_method(name: &Name, class: &str, slots: &[Slot]) -> Diagnostic {
    let methods: Vec<String> = slots
        .iter()
        .map(|slot| format!("`{}`", slot.written()))
        .collect();
    let message = format!("`{class}` has no method `{}`", name.kind);
    Diagnostic::error("Not a method", name.span, message)
        .hint(format!("An instance of it defines {}.", one_of(&methods)))
}

fn missing_method(slot: &Slot, instance: Span) -> Diagnostic {
    let name = slot.written();
    let message = format!("this instance does not define `{name}`");
    Diagnostic::error("Missing method", instance, message)
        .hint(format!("Add `let {name} ... = ...;` between its braces."))
}
