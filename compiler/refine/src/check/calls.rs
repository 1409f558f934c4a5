//! Calls: each argument must meet its parameter's contract, and the result then keeps its own.

use std::rc::Rc;

use wyec_core::*;
use wyec_source::Span;

use super::Checker;
use super::contracts::{Blame, Goal};
use super::values::{Function, Known, Value};
use crate::obligation::Role;

/// The longest text of a call that an example quotes.
const LONGEST_QUOTE: usize = 40;

impl<'a> Checker<'a> {
    pub(super) fn application(
        &mut self,
        function: &'a Expr,
        arguments: &'a [Expr],
        order: Order,
        span: Span,
    ) -> Value<'a> {
        let first = (order == Order::FunctionFirst).then(|| self.expr(function));
        let argument = |argument: &'a Expr| match argument.kind {
            ExprKind::Lambda(..) => Value::Function(Rc::new(Function::Unchecked(argument))),
            _ => self.expr(argument),
        };
        let values: Vec<Value<'a>> = arguments.iter().map(argument).collect();
        let (mut result, mut ty) = (first.unwrap_or_else(|| self.expr(function)), function.ty);
        let text = self.sources[span.file]
            .text
            .get(span.range())
            .filter(|text| text.len() <= LONGEST_QUOTE && !text.contains('\n'));
        // The place of a call may end inside the brackets of its last argument.
        let text = text.map_or(String::new(), |text| {
            text.to_owned()
                + &")".repeat(
                    text.matches('(')
                        .count()
                        .saturating_sub(text.matches(')').count()),
                )
        });
        for (argument, value) in arguments.iter().zip(values) {
            result = self.apply(
                result,
                value,
                ty,
                Blame {
                    span: argument.span,
                    role: Role::Argument,
                },
                &text,
            );
            ty = self
                .program
                .types
                .as_function(ty)
                .map_or(ty, |(_, result)| result);
        }
        result
    }

    /// `ty` is the function's type, and `name` is what an example calls the result.
    pub(super) fn apply(
        &mut self,
        function: Value<'a>,
        argument: Value<'a>,
        ty: TypeId,
        blame: Blame,
        name: &str,
    ) -> Value<'a> {
        let Some((parameter, result)) = self.program.types.as_function(ty) else {
            return Value::Anything;
        };
        let Value::Function(function) = function else {
            self.conform(&argument, &Goal::default(), parameter, blame);
            return self.unknown(result, name);
        };
        match &*function {
            Function::Unchecked(_) => unreachable!("it is only ever an argument"),
            Function::Promised(parts, scope) => {
                self.conform(
                    &argument,
                    &Goal {
                        contract: Some(&parts[0]),
                        scope: scope.clone(),
                    },
                    parameter,
                    blame,
                );
                self.assumed(&Goal::of_result(parts, scope, argument), result, name)
            }
            Function::Chosen(holds, choices) => {
                let cases = [*holds, self.script.not(*holds)];
                let [yes, no] = [0, 1].map(|side| {
                    self.under(cases[side], |this| {
                        this.apply(choices[side].clone(), argument.clone(), ty, blame, "")
                    })
                });
                self.merge(*holds, yes, no, result)
            }
            Function::Known(known, mention, given) => {
                self.conform(&argument, &Goal::default(), parameter, blame);
                let argument = if let Value::Function(_) = argument {
                    Value::Anything
                } else {
                    argument
                };
                let given = [&given[..], &[(argument, blame.span)]].concat();
                let outcome = match *known {
                    Known::Primitive(primitive) if given.len() == primitive.arity() => {
                        self.primitive(primitive, mention, &given)
                    }
                    Known::Library(law) if given.len() == law.arity => {
                        self.library(law.gives, mention, &given)
                    }
                    _ => return Value::Function(Rc::new(Function::Known(*known, mention, given))),
                };
                match outcome {
                    None | Some(Value::Anything) => self.unknown(result, name),
                    Some(value) => value,
                }
            }
        }
    }
}
