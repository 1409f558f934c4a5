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
    Annotation, Arm, BinderId, Definition, Demand, Expr, ExprKind, Pattern, PatternKind, Primitive,
    Statement, VariableDeclaration, Variant,
};
use wyec_front::build;
use wyec_source::Span;

use super::Resolver;
use crate::ast::{self, Clause};

impl Resolver<'_> {
    pub(super) fn comprehension(
        &mut self,
        element: &ast::Expr,
        clauses: &[Clause],
        span: Span,
    ) -> ExprKind {
        let nothing = build::new_variable(&mut self.program, "done", span);
        let Some(reversed) = self.nested(4 * clauses.len(), span, |this| {
            this.clauses(element, clauses, nothing)
        }) else {
            return ExprKind::Invalid;
        };
        let reversed = build::block(
            vec![build::define(nothing, build::list(Vec::new(), span))],
            reversed,
        );
        let reverse = Expr::new(self.library_function("List", "reverse", span), span);
        // As an argument that comes first, a list of the wrong type is blamed as a whole.
        ExprKind::Apply(
            Box::new(reverse),
            vec![reversed],
            wyec_core::Order::ArgumentsFirst,
        )
    }

    /// The list `done`, with the elements that the clauses give before it.
    fn clauses(&mut self, element: &ast::Expr, clauses: &[Clause], done: BinderId) -> Expr {
        let span = element.span;
        match clauses.split_first() {
            None => build::primitive(
                Primitive::Cons,
                vec![self.expr(element), build::variable(done, span)],
                span,
            ),
            Some((Clause::If(condition), rest)) => build::choose(
                self.expr(condition),
                self.clauses(element, rest, done),
                build::variable(done, span),
                span,
            ),
            Some((Clause::For(pattern, source), later)) => {
                let [list, each, so_far, left, rest, skipped] =
                    ["list", "each", "done", "left", "rest", "rest"]
                        .map(|name| build::new_variable(&mut self.program, name, source.span));
                let (source, at) = (self.expr(source), source.span);
                let (pattern, added) = self.scoped(|this| {
                    (
                        this.binding_pattern(pattern),
                        this.clauses(element, later, so_far),
                    )
                });

                // A pattern with an empty span was not written, and is never reported.
                let unwritten = |kind| {
                    Pattern::new(
                        kind,
                        Span {
                            end: at.start,
                            ..at
                        },
                    )
                };
                let cons = |first, rest| {
                    unwritten(PatternKind::Construct(
                        Variant::CONS,
                        vec![first, build::binding(rest, at)],
                    ))
                };
                let again = |done, rest| {
                    build::apply(
                        build::variable(each, at),
                        vec![done, build::variable(rest, at)],
                        at,
                    )
                };
                let arms = vec![
                    Arm {
                        pattern: cons(pattern, rest),
                        body: again(added, rest),
                    },
                    Arm {
                        pattern: cons(unwritten(PatternKind::Wildcard), skipped),
                        body: again(build::variable(so_far, at), skipped),
                    },
                    Arm {
                        pattern: unwritten(PatternKind::Wildcard),
                        body: build::variable(so_far, at),
                    },
                ];
                let body = Expr::new(
                    ExprKind::Match(Box::new(build::variable(left, at)), arms),
                    at,
                );
                let function = build::lambda(
                    vec![build::binding(so_far, at), build::binding(left, at)],
                    body,
                    at,
                );

                // The annotations tell the loop the type of the list before its pattern is checked.
                let types = &mut self.program.types;
                let variables =
                    [(); 2].map(|()| types.variables.push(VariableDeclaration::default()));
                let [item, result] = variables.map(|variable| types.variable(variable));
                let items = types.list(item);
                let annotated = |ty, definition| Definition {
                    annotation: Some(Annotation {
                        ty,
                        source: Demand::Rule("A comprehension takes its elements from a list."),
                    }),
                    ..definition
                };
                let statements = vec![
                    Statement::Constant(Definition {
                        variables: variables.into(),
                        ..annotated(items, Definition::new(build::binding(list, at), source))
                    }),
                    Statement::Functions(vec![annotated(
                        types.function(&[result, items], result),
                        Definition::new(build::binding(each, at), function),
                    )]),
                ];
                build::block(statements, again(build::variable(done, at), list))
            }
        }
    }
}
