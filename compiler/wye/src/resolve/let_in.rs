//! `let ... in` and `let? ... in`, whose names are seen only by what follows, and replace any
//! earlier ones. A run of plain ones is one block, in the order written:
//!
//! ```text
//! let x = f x in let x = g x in let? y = h x in e
//!
//! { let x1 = f x; let x2 = g x1; try h x2 { y => e } }
//! ```

use wyec_core::{Arm, Expr, ExprKind, Statement};

use super::Resolver;
use super::parameters::Bound;
use super::scopes::Meaning;
use crate::ast::{self, Binding};
use crate::mentions::{Kind, NodeId};

/// To find a name takes a step for each scope around it. With this, a chain of rests can be about
/// as long as brackets can be deep.
const LEVELS_PER_REST: usize = 4;

impl Resolver<'_> {
    pub(super) fn let_in(
        &mut self,
        binding: &Binding,
        statements: &[ast::Statement],
        result: &ast::Expr,
    ) -> ExprKind {
        match binding {
            Binding::Let(first) => self.scoped(|this| this.run_of_lets(first, statements, result)),
            Binding::Try(target, value) => {
                let source = self.boxed(value);
                let (mut patterns, body) =
                    self.with_parameters([target], |this| this.rest(statements, result));
                let pattern = patterns.remove(0);
                ExprKind::Try(source, Box::new(Arm { pattern, body }))
            }
        }
    }

    fn run_of_lets<'s>(
        &mut self,
        first: &ast::Let,
        mut statements: &'s [ast::Statement],
        mut result: &'s ast::Expr,
    ) -> ExprKind {
        let mut definitions = vec![self.replacing_let(first)];
        while statements.is_empty()
            && let ast::ExprKind::LetIn(binding, later, end) = &result.kind
            && let Binding::Let(next) = &**binding
        {
            definitions.push(self.replacing_let(next));
            statements = later;
            result = end;
        }
        ExprKind::Block(definitions, Box::new(self.rest(statements, result)))
    }

    /// What follows an `in`.
    fn rest(&mut self, statements: &[ast::Statement], result: &ast::Expr) -> Expr {
        let rest = self.nested(LEVELS_PER_REST, result.span, |this| match statements {
            [] => this.expr(result),
            _ => Expr::new(this.block(statements, result), result.span),
        });
        rest.unwrap_or(Expr::new(ExprKind::Invalid, result.span))
    }

    /// Leaves its names in the innermost scope.
    fn replacing_let(&mut self, syntax: &ast::Let) -> Statement {
        let (node, pattern, bound) = self.new_let(syntax);
        let sees_itself = syntax.is_function() && syntax.has_parameters();
        if sees_itself {
            self.replace_names(&bound, node);
        }
        let outer = self.file.statement.replace(node);
        let definition = self.let_definition(syntax, pattern);
        self.file.statement = outer;
        if !sees_itself {
            self.replace_names(&bound, node);
        }
        Kind::of(syntax).statement(definition)
    }

    /// Whether a definition of that name is around the code that is being resolved. If the name is
    /// not in scope, that is a `let ... in`.
    pub(super) fn is_being_defined(&self, name: &str) -> bool {
        std::iter::successors(self.file.statement, |&node| self.graph[node].parent)
            .any(|node| self.graph[node].name.as_deref() == Some(name))
    }

    fn replace_names(&mut self, bound: &Bound, node: NodeId) {
        for (name, binder) in bound {
            let values = &mut self.own_names().values;
            values.insert(name.kind.clone(), Meaning::Defined(*binder, node));
        }
    }
}
