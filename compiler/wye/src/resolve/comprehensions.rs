//! List comprehensions. Each `for` is a loop that adds to one list, from its end; the whole is then
//! reversed in place.
//!
//! ```text
//! [e for p in xs if c]    ==>    fun each done left = match left {
//!                                  p :: rest => each (if c then e :: done else done) rest,
//!                                  _ :: rest => each done rest,  [] => done }
//!                                reverse (each [] xs)
//! ```

use wyec_core::{
    Annotation, Arm, BinderId, Definition, Demand, Expr, ExprKind, Order, Pattern, Primitive,
    Statement, TypeId, VariableDeclaration, Variant,
};
use wyec_front::build;
use wyec_source::Span;

use super::Resolver;
use crate::ast::{self, Clause};

/// A `for` puts what follows it this much deeper: in a block, a function, a match and a call.
const LEVELS_PER_CLAUSE: usize = 4;

/// The variables of one `for`, by their names in the example above.
struct Loop {
    /// The whole of `xs`.
    list: BinderId,
    each: BinderId,
    done: BinderId,
    left: BinderId,
    /// `rest`, in the arm whose pattern is the user's.
    after_taken: BinderId,
    /// `rest`, in the arm that passes over an element.
    after_skipped: BinderId,
    /// That of `xs`.
    span: Span,
}

impl Resolver<'_> {
    pub(super) fn comprehension(
        &mut self,
        element: &ast::Expr,
        clauses: &[Clause],
        span: Span,
    ) -> ExprKind {
        let nothing = self.unwritten_variable("done", span);
        let levels = LEVELS_PER_CLAUSE * clauses.len();
        let Some(loops) = self.nested(levels, span, |this| this.clauses(element, clauses, nothing))
        else {
            return ExprKind::Invalid;
        };
        let start = build::define(nothing, build::list(Vec::new(), span));
        let reversed = build::block(vec![start], loops);
        let reverse = Expr::new(self.library_function("List", "reverse", span), span);
        // As an argument that comes first, a list of the wrong type is blamed as a whole.
        ExprKind::Apply(Box::new(reverse), vec![reversed], Order::ArgumentsFirst)
    }

    /// The list `done`, with the elements that the clauses give before it.
    fn clauses(&mut self, element: &ast::Expr, clauses: &[Clause], done: BinderId) -> Expr {
        let span = element.span;
        match clauses {
            [] => {
                let operands = vec![self.expr(element), build::variable(done, span)];
                build::primitive(Primitive::Cons, operands, span)
            }
            [Clause::If(condition), later @ ..] => {
                let condition = self.expr(condition);
                let added = self.clauses(element, later, done);
                build::choose(condition, added, build::variable(done, span), span)
            }
            [Clause::For(pattern, source), later @ ..] => {
                let own = self.new_loop(source.span);
                let source = self.expr(source);
                let function = self.scoped(|this| {
                    let pattern = this.binding_pattern(pattern);
                    own.function(pattern, this.clauses(element, later, own.done))
                });
                let start = own.call(build::variable(done, own.span), own.list);
                build::block(self.define_loop(&own, source, function), start)
            }
        }
    }

    fn unwritten_variable(&mut self, name: &str, span: Span) -> BinderId {
        let binder = build::new_variable(&mut self.program, name, span);
        self.program.binders[binder].is_unwritten = true;
        binder
    }

    fn new_loop(&mut self, span: Span) -> Loop {
        let mut variable = |name| self.unwritten_variable(name, span);
        Loop {
            list: variable("list"),
            each: variable("each"),
            done: variable("done"),
            left: variable("left"),
            after_taken: variable("rest"),
            after_skipped: variable("rest"),
            span,
        }
    }

    /// The annotations tell the loop the type of the list before its pattern is checked.
    fn define_loop(&mut self, own: &Loop, source: Expr, function: Expr) -> Vec<Statement> {
        let types = &mut self.program.types;
        let item_variable = types.variables.push(VariableDeclaration::default());
        let result_variable = types.variables.push(VariableDeclaration::default());
        let item = types.variable(item_variable);
        let result = types.variable(result_variable);
        let items = types.list(item);

        let list = Definition {
            annotation: Some(annotation(items)),
            variables: vec![item_variable, result_variable],
            ..Definition::new(build::binding(own.list, own.span), source)
        };
        let each = Definition {
            annotation: Some(annotation(types.function(&[result, items], result))),
            ..Definition::new(build::binding(own.each, own.span), function)
        };
        vec![Statement::Constant(list), Statement::Functions(vec![each])]
    }
}

fn annotation(ty: TypeId) -> Annotation {
    let source = Demand::Rule("A comprehension takes its elements from a list.");
    Annotation { ty, source }
}

impl Loop {
    fn call(&self, done: Expr, left: BinderId) -> Expr {
        let arguments = vec![done, build::variable(left, self.span)];
        build::apply(build::variable(self.each, self.span), arguments, self.span)
    }

    /// `added` is what `done` becomes with an element that matches the pattern.
    fn function(&self, pattern: Pattern, added: Expr) -> Expr {
        let span = self.span;
        // A pattern with an empty span was not written, and is never reported.
        let unwritten = Span {
            end: span.start,
            ..span
        };
        let cons = |first, rest| {
            build::variant_pattern(
                Variant::CONS,
                vec![first, build::binding(rest, span)],
                unwritten,
            )
        };
        let done = || build::variable(self.done, span);
        let arms = vec![
            Arm {
                pattern: cons(pattern, self.after_taken),
                body: self.call(added, self.after_taken),
            },
            Arm {
                pattern: cons(build::wildcard(unwritten), self.after_skipped),
                body: self.call(done(), self.after_skipped),
            },
            Arm {
                pattern: build::wildcard(unwritten),
                body: done(),
            },
        ];
        let parameters = vec![
            build::binding(self.done, span),
            build::binding(self.left, span),
        ];
        let body = build::matching(build::variable(self.left, span), arms, span);
        build::lambda(parameters, body, span)
    }
}
