//! The definitions of one scope: a file or a block. All are declared before any is resolved.

use rustc_hash::FxHashMap;
use wyec_core::{
    Annotation, Definition, Demand, Expr, ExprKind, Generality, Pattern, Statement, TypeId,
};
use wyec_front::build;
use wyec_source::{Diagnostic, Span};

use super::parameters::Bound;
use super::scopes::{Meaning, Names};
use super::{MAIN, Origin, Resolver, Scheduled};
use crate::ast::{self, Name};
use crate::mentions::{Kind, Node, NodeId};
use crate::schedule::{Schedule, schedule};

/// A statement that computes something, whose variables are in scope.
struct Declared<'s> {
    node: NodeId,
    pattern: Pattern,
    source: Source<'s>,
}

enum Source<'s> {
    Let(&'s ast::Let),
    Extern(&'s ast::Extern),
    Expr(&'s ast::Expr),
}

impl Resolver<'_> {
    pub(super) fn top_level(&mut self, syntax: &[ast::Statement]) -> (Names, Vec<Scheduled>) {
        self.scoped(|this| {
            let statements = this.statements(syntax);
            (std::mem::take(this.own_names()), statements)
        })
    }

    pub(super) fn block(&mut self, syntax: &[ast::Statement], result: &ast::Expr) -> ExprKind {
        self.scoped(|this| {
            let scheduled = this.statements(syntax).into_iter();
            let statements = scheduled.map(|scheduled| scheduled.statement).collect();
            ExprKind::Block(statements, Box::new(this.expr(result)))
        })
    }

    fn statements(&mut self, syntax: &[ast::Statement]) -> Vec<Scheduled> {
        let refined_types = self.declare_types(syntax);
        self.declare_classes(syntax);
        let declared: Vec<Declared<'_>> = syntax
            .iter()
            .filter_map(|statement| self.declare(statement))
            .collect();

        let mut nodes: Vec<NodeId> = declared.iter().map(|declared| declared.node).collect();
        let mut definitions = FxHashMap::default();
        definitions.reserve(declared.len());
        for pending in &refined_types {
            let (node, definition) = self.define_stand_in(pending);
            nodes.push(node);
            definitions.insert(node, definition);
        }
        for declared in declared {
            definitions.insert(declared.node, self.definition(declared));
        }
        for statement in syntax {
            if let ast::Statement::Instance(instance) = statement {
                self.instance(instance);
            }
        }
        self.check_later_lets(&nodes);
        self.put_in_order(nodes, definitions)
    }

    fn put_in_order(
        &mut self,
        mut nodes: Vec<NodeId>,
        mut definitions: FxHashMap<NodeId, Definition>,
    ) -> Vec<Scheduled> {
        // Every other constant is computed before `Main`.
        nodes.sort_by_key(|node| self.main.contains(node));
        let Schedule { groups, cyclic } = schedule(&self.graph, &nodes, self.diagnostics);
        let mut take = |node: &NodeId| definitions.remove(node).expect("each is in one group");
        let mut statements = Vec::with_capacity(groups.len());
        for group in groups {
            let node = group[0];
            let statement = match self.graph[node].kind {
                Kind::Function => Statement::Functions(group.iter().map(&mut take).collect()),
                Kind::Constant => {
                    let mut definition = take(&node);
                    if cyclic.contains(&node) {
                        definition.value.kind = ExprKind::Invalid;
                    }
                    Statement::Constant(definition)
                }
            };
            statements.push(Scheduled { node, statement });
        }
        statements
    }

    /// Brings a statement's variables into scope. Gives None if it computes nothing.
    fn declare<'s>(&mut self, statement: &'s ast::Statement) -> Option<Declared<'s>> {
        match statement {
            ast::Statement::Let(definition) => Some(self.declare_let(definition)),
            ast::Statement::Extern(declaration) => Some(self.declare_extern(declaration)),
            ast::Statement::Expr(value) => Some(Declared {
                node: self
                    .graph
                    .push(Node::new(value.span, Kind::Constant, self.file.statement)),
                pattern: build::wildcard(value.span),
                source: Source::Expr(value),
            }),
            ast::Statement::Broken(names, unread) => {
                self.declare_broken(names);
                self.program.types.unread.extend(unread);
                None
            }
            ast::Statement::Type(_)
            | ast::Statement::Import(_)
            | ast::Statement::Class(_)
            | ast::Statement::Instance(_) => None,
        }
    }

    /// No use of these is reported, in this file or in one that imports it.
    fn declare_broken(&mut self, names: &[Name]) {
        let scope = self.own_names();
        for name in names {
            scope
                .values
                .entry(name.kind.clone())
                .or_insert(Meaning::Broken);
            scope.public_values.insert(name.kind.clone());
            scope.public_types.insert(name.kind.clone());
        }
    }

    /// The node of a `let`, its pattern and its variables, which are not yet in scope.
    pub(super) fn new_let(&mut self, definition: &ast::Let) -> (NodeId, Pattern, Bound) {
        self.note_habit(definition);
        let node = self.graph.push(Node::new(
            definition.target.span,
            Kind::of(definition),
            self.file.statement,
        ));
        let mut bound = Vec::new();
        let pattern = self.parameter(&definition.target, Generality::Polymorphic, &mut bound);
        self.graph[node].name = bound.first().map(|(name, _)| name.kind.clone());
        self.graph[node].binders = bound.iter().map(|&(_, binder)| binder).collect();
        (node, pattern, bound)
    }

    fn declare_let<'s>(&mut self, definition: &'s ast::Let) -> Declared<'s> {
        let parent = self.file.statement;
        let (node, pattern, bound) = self.new_let(definition);
        for (name, binder) in &bound {
            if definition.is_public {
                self.own_names().public_values.insert(name.kind.clone());
            }
            if definition.is_exported && self.file.origin == Origin::User {
                self.program.binders[*binder].linkage = wyec_core::Linkage::Exported;
            }
            self.define_variable(name, Meaning::Defined(*binder, node));
        }
        self.attributes(&definition.attributes, node);

        if parent.is_none() && self.file.origin != Origin::Library {
            let is_main = bound.iter().any(|(name, _)| &*name.kind == MAIN);
            if is_main {
                self.main.push(node);
            }
            if !is_main || self.file.origin == Origin::User {
                self.roots.push(node);
            }
        }
        Declared {
            node,
            pattern,
            source: Source::Let(definition),
        }
    }

    fn declare_extern<'s>(&mut self, declaration: &'s ast::Extern) -> Declared<'s> {
        let name = &declaration.name;
        let node = self.graph.push(Node::new(name.span, Kind::Function, None));
        let binder = self.new_binder(name, Generality::Polymorphic);
        if declaration.is_public {
            self.own_names().public_values.insert(name.kind.clone());
        }
        self.graph[node].name = Some(name.kind.clone());
        self.graph[node].binders.push(binder);
        self.define_variable(name, Meaning::Defined(binder, node));
        if self.file.origin != Origin::Library {
            self.roots.push(node);
            self.has_externs = true;
            if declaration.symbol.is_none() {
                self.c_names.push(name.span);
            }
        }
        Declared {
            node,
            pattern: build::binding(binder, name.span),
            source: Source::Extern(declaration),
        }
    }

    pub(super) fn define_variable(&mut self, name: &Name, meaning: Meaning) {
        let meaning = match self.own_names().values.get(&name.kind).copied() {
            Some(Meaning::Defined(earlier, _) | Meaning::Method(earlier, _)) => {
                self.defined_twice(name, self.program.binders[earlier].span)
            }
            Some(Meaning::Ambiguous(first, _)) => self.defined_twice(name, first),
            Some(Meaning::Variant(variant)) => {
                let declared = self.program.types.variant(variant).span;
                self.diagnostics.push(taken_by_variant(name, declared));
                Meaning::Broken
            }
            None | Some(Meaning::Local(_) | Meaning::Primitive(_) | Meaning::Broken) => meaning,
        };
        self.own_names().values.insert(name.kind.clone(), meaning);
    }

    /// Only a use of the name is an error.
    fn defined_twice(&mut self, name: &Name, first: Span) -> Meaning {
        let message = format!("`{}` is defined again here", name.kind);
        let warning = Diagnostic::warning("Defined twice", name.span, message)
            .related(first, "it is first defined here")
            .note("Both definitions are visible in the whole scope, so neither can be used.");
        self.diagnostics.push(warning);
        Meaning::Ambiguous(first, name.span)
    }

    fn definition(
        &mut self,
        Declared {
            node,
            pattern,
            source,
        }: Declared<'_>,
    ) -> Definition {
        self.in_statement(node, |this| match source {
            Source::Let(definition) => this.let_definition(definition, pattern),
            Source::Extern(declaration) => this.extern_definition(declaration, pattern),
            Source::Expr(value) => Definition::new(pattern, this.expr(value)),
        })
    }

    /// What is mentioned meanwhile is put down to the node of that statement of the innermost scope.
    pub(super) fn in_statement<T>(
        &mut self,
        node: NodeId,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.file.statement.replace(node);
        self.innermost().statement = Some(node);
        let result = resolve(self);
        self.innermost().statement = None;
        self.file.statement = outer;
        result
    }

    pub(super) fn let_definition(&mut self, definition: &ast::Let, pattern: Pattern) -> Definition {
        let mut parameters = match Kind::of(definition) {
            Kind::Function => definition.annotated_parameters(),
            Kind::Constant => Vec::new(),
        };
        let outer = self.file.type_variables.len();
        let mut annotation = None;
        let mut contract = None;
        if let Some(written) = &definition.annotation {
            let ty = if !self.is_refined(written) {
                self.signature(written, parameters.len())
            } else if let Some(refined) = self.refined_annotation(written) {
                contract = Some(refined.contract);
                refined.ty
            } else {
                TypeId::UNKNOWN
            };
            annotation = Some(Annotation {
                ty,
                source: Demand::Written(written.span),
            });
        }
        self.constrain(&definition.constraints);
        let variables = self.type_variables_since(outer);

        parameters.extend(&definition.parameters);
        let value = match parameters.first() {
            None => self.expr(&definition.value),
            Some(first) => {
                let span = first.span.to(definition.value.span);
                Expr::new(self.lambda(parameters, &definition.value), span)
            }
        };
        let mut whole = Definition {
            pattern,
            annotation,
            contract,
            variables,
            value,
        };
        if let ast::ParameterKind::Matched(syntax) = &definition.target.kind {
            whole = self.take_apart(syntax, whole);
        }
        self.file.type_variables.truncate(outer);
        whole
    }
}

fn taken_by_variant(name: &Name, variant: Option<Span>) -> Diagnostic {
    let message = format!("this makes `{}` a variable", name.kind);
    let error = Diagnostic::error("Name already taken", name.span, message)
        .note("A variable and a variant in one scope need different names.");
    match variant {
        Some(declared) => error.related(declared, "this makes it a variant"),
        None => error,
    }
}
