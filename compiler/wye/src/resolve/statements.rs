//! The definitions of one scope: a file or a block. All are declared before any is resolved.

use rustc_hash::FxHashMap;
use wyec_core::{
    Annotation, Definition, Demand, Expr, ExprKind, Generality, Pattern, PatternKind, Statement,
};
use wyec_source::{Diagnostic, Span};

use super::scopes::{Meaning, Names};
use super::{MAIN, Origin, Resolver, Scheduled};
use crate::ast::{self, Name};
use crate::mentions::{Kind, Node, NodeId};
use crate::schedule::{Schedule, schedule};

impl Resolver<'_> {
    pub(super) fn top_level(&mut self, syntax: &[ast::Statement]) -> (Names, Vec<Scheduled>) {
        self.scoped(|this| {
            let statements = this.statements(syntax);
            (std::mem::take(&mut this.innermost().names), statements)
        })
    }

    pub(super) fn block(&mut self, syntax: &[ast::Statement], result: &ast::Expr) -> ExprKind {
        self.scoped(|this| {
            let statements = this
                .statements(syntax)
                .into_iter()
                .map(|(_, statement)| statement)
                .collect();
            ExprKind::Block(statements, Box::new(this.expr(result)))
        })
    }

    fn statements(&mut self, syntax: &[ast::Statement]) -> Vec<Scheduled> {
        self.declare_types(syntax);
        self.declare_classes(syntax);
        let declared: Vec<_> = syntax
            .iter()
            .filter_map(|statement| Some((self.declare(statement)?, statement)))
            .collect();

        let outer = self.file.statement;
        let mut nodes = Vec::new();
        let mut definitions = FxHashMap::default();
        for ((node, pattern), statement) in declared {
            (self.file.statement, self.innermost().statement) = (Some(node), Some(node));
            definitions.insert(node, self.definition(statement, pattern));
            nodes.push(node);
        }
        (self.file.statement, self.innermost().statement) = (outer, None);

        for statement in syntax {
            if let ast::Statement::Instance(instance) = statement {
                self.instance(instance);
            }
        }

        // Every other constant is computed before `Main`.
        nodes.sort_by_key(|node| self.main.contains(node));
        let Schedule { groups, cyclic } = schedule(&self.graph, &nodes, self.diagnostics);
        let assemble = |group: Vec<NodeId>| {
            let mut members: Vec<Definition> = group
                .iter()
                .filter_map(|node| definitions.remove(node))
                .collect();
            if cyclic.contains(&group[0]) {
                members[0].value.kind = ExprKind::Invalid;
            }
            match self.graph[group[0]].kind {
                Kind::Function => (group, Statement::Functions(members)),
                Kind::Constant => (group, Statement::Constant(members.remove(0))),
            }
        };
        groups.into_iter().map(assemble).collect()
    }

    /// Brings a statement's variables into scope. Gives its node and its pattern, if it computes
    /// anything.
    fn declare(&mut self, statement: &ast::Statement) -> Option<(NodeId, Pattern)> {
        let parent = self.file.statement;
        let definition = match statement {
            ast::Statement::Type(_)
            | ast::Statement::Import(_)
            | ast::Statement::Class(_)
            | ast::Statement::Instance(_) => return None,
            ast::Statement::Broken(names) => {
                for name in names {
                    let scope = &mut self.innermost().names;
                    scope
                        .values
                        .entry(name.kind.clone())
                        .or_insert(Meaning::Broken);
                    scope.public_values.insert(name.kind.clone());
                    scope.public_types.insert(name.kind.clone());
                }
                return None;
            }
            ast::Statement::Expr(value) => {
                let node = self
                    .graph
                    .push(Node::new(value.span, Kind::Constant, parent));
                return Some((node, Pattern::new(PatternKind::Wildcard, value.span)));
            }
            ast::Statement::Let(definition) => definition,
        };

        let kind = if definition.is_function() {
            Kind::Function
        } else {
            Kind::Constant
        };
        let node = self
            .graph
            .push(Node::new(definition.target.span, kind, parent));
        let mut bound = Vec::new();
        let pattern = self.parameter(&definition.target, Generality::Polymorphic, &mut bound);
        for (name, binder) in bound {
            if &*name.kind == MAIN && parent.is_none() && self.file.origin != Origin::Library {
                self.main.push(node);
            }
            self.innermost()
                .names
                .public_values
                .extend(definition.is_public.then(|| name.kind.clone()));
            self.graph[node]
                .name
                .get_or_insert_with(|| name.kind.clone());
            self.graph[node].binders.push(binder);
            self.define_variable(&name, Meaning::Defined(binder, node));
        }
        self.attributes(&definition.attributes, node);
        let is_compiled = self.file.origin == Origin::User
            || (self.file.origin == Origin::Imported && !self.main.contains(&node));
        self.roots
            .extend((parent.is_none() && is_compiled).then_some(node));
        Some((node, pattern))
    }

    pub(super) fn define_variable(&mut self, name: &Name, meaning: Meaning) {
        let twice = |this: &mut Self, first: Span| {
            let warning = Diagnostic::warning(
                "Defined twice",
                name.span,
                format!("`{}` is defined again here", name.kind),
            )
            .related(first, "it is first defined here")
            .note("Both definitions are visible in the whole scope, so neither can be used.");
            this.diagnostics.push(warning);
            Meaning::Ambiguous(first, name.span)
        };
        let meaning = match self.innermost().names.values.get(&name.kind).copied() {
            Some(Meaning::Defined(earlier, _) | Meaning::Method(earlier, _)) => {
                twice(self, self.program.binders[earlier].span)
            }
            Some(Meaning::Ambiguous(first, _)) => twice(self, first),
            Some(Meaning::Variant(variant)) => {
                let mut error = Diagnostic::error(
                    "Name already taken",
                    name.span,
                    format!("this makes `{}` a variable", name.kind),
                )
                .note("A variable and a variant in one scope need different names.");
                if let Some(declared) = self.program.types.variant(variant).span {
                    error = error.related(declared, "this makes it a variant");
                }
                self.diagnostics.push(error);
                Meaning::Broken
            }
            None | Some(Meaning::Local(_) | Meaning::Primitive(_) | Meaning::Broken) => meaning,
        };
        self.innermost()
            .names
            .values
            .insert(name.kind.clone(), meaning);
    }

    fn definition(&mut self, statement: &ast::Statement, pattern: Pattern) -> Definition {
        match statement {
            ast::Statement::Let(definition) => self.let_definition(definition, pattern),
            ast::Statement::Expr(value) => Definition::new(pattern, self.expr(value)),
            _ => unreachable!("the others compute nothing"),
        }
    }

    pub(super) fn let_definition(&mut self, definition: &ast::Let, pattern: Pattern) -> Definition {
        let mut parameters = definition.annotated_parameters();
        if !definition.is_function() {
            parameters.clear();
        }
        let outer = self.file.type_variables.len();
        let (mut annotation, mut contract) = (None, None);
        if let Some(written) = &definition.annotation {
            let ty;
            (ty, contract) = self
                .refined_annotation(written)
                .unwrap_or_else(|| (self.annotation(written, parameters.len()), None));
            annotation = Some(Annotation {
                ty,
                source: Demand::Written(written.span),
            });
        }
        self.constrain(&definition.constraints);
        let variables = self.file.type_variables[outer..]
            .iter()
            .map(|&(_, variable)| variable)
            .collect();
        parameters.extend(&definition.parameters);
        let value = match parameters.first() {
            None => self.expr(&definition.value),
            Some(first) => Expr::new(
                self.lambda(&parameters, &definition.value),
                first.span.to(definition.value.span),
            ),
        };
        self.file.type_variables.truncate(outer);
        Definition {
            pattern,
            annotation,
            contract,
            variables,
            value,
        }
    }
}
