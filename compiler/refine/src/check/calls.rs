//! Calls: each argument must meet its parameter's contract, and the result then keeps its own.

use wyec_core::{Expr, ExprKind, Order, TypeId};
use wyec_source::Span;

use super::Checker;
use super::contracts::Blame;
use super::goals::Goal;
use super::values::{Call, Function, Known, Value};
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
        let (callee, values) = match order {
            Order::FunctionFirst => (self.expr(function), self.arguments(arguments)),
            Order::ArgumentsFirst => {
                let values = self.arguments(arguments);
                (self.expr(function), values)
            }
        };
        let arguments: Vec<_> = arguments.iter().zip(values).collect();
        self.apply_all(callee, function.ty, &arguments, span)
    }

    /// `ty` is the function's type, and `span` the place of the whole call.
    pub(super) fn apply_all(
        &mut self,
        mut result: Value<'a>,
        mut ty: TypeId,
        arguments: &[(&'a Expr, Value<'a>)],
        span: Span,
    ) -> Value<'a> {
        // A comprehension calls its loop at the place of its list, which is not what that gives.
        let is_loop =
            matches!(&result, Value::Function(own) if matches!(**own, Function::Loop(..)));
        let is_unwritten = is_loop && arguments.last().is_some_and(|(last, _)| last.span == span);
        let name = if is_unwritten {
            String::new()
        } else {
            self.quote(span)
        };
        for (argument, value) in arguments {
            let blame = Blame::new(argument.span, Role::Argument);
            result = self.apply(result, value.clone(), ty, blame, &name);
            ty = self.signature(ty).1;
        }
        result
    }

    pub(super) fn arguments(&mut self, arguments: &'a [Expr]) -> Vec<Value<'a>> {
        let evaluate = |argument: &'a Expr| match argument.kind {
            ExprKind::Lambda(..) => Value::function(Function::Unchecked(argument)),
            _ => self.expr(argument),
        };
        arguments.iter().map(evaluate).collect()
    }

    /// The text of a call, or none if it is too long.
    fn quote(&self, span: Span) -> String {
        let text = self.sources[span.file].text.get(span.range()).unwrap_or("");
        if text.len() > LONGEST_QUOTE || text.contains('\n') {
            return String::new();
        }
        // The place of a call may end inside the brackets of its last argument.
        let opened = text.matches('(').count();
        let closed = text.matches(')').count();
        text.to_owned() + &")".repeat(opened.saturating_sub(closed))
    }

    /// The types of a function's parameter and of its result.
    pub(super) fn signature(&self, function: TypeId) -> (TypeId, TypeId) {
        let signature = self.program.types.as_function(function);
        signature.expect("only a function is applied")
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
        let (parameter, result) = self.signature(ty);
        let Value::Function(function) = function else {
            self.conform(&argument, &Goal::default(), parameter, blame);
            return self.unknown(result, name);
        };
        match &*function {
            Function::Unchecked(_) => unreachable!("it is only ever an argument"),
            Function::Promised(goal) => {
                self.conform(&argument, &goal.parameter(), parameter, blame);
                self.assumed(&goal.result(argument), result, name)
            }
            Function::Loop(callee, earlier) => {
                self.conform(&argument, &Goal::default(), parameter, blame);
                let arguments = [&earlier[..], &[argument]].concat();
                self.apply_loop(callee, arguments, result, name)
            }
            Function::Chosen {
                condition,
                sides: [yes, no],
                ..
            } => {
                let otherwise = self.script.not(*condition);
                let outcomes = [(*condition, yes), (otherwise, no)].map(|(case, side)| {
                    self.under(case, |this| {
                        this.apply(side.clone(), argument.clone(), ty, blame, "")
                    })
                });
                self.merge(*condition, outcomes, result, blame.span)
            }
            Function::Known(call) => {
                if self.mode.runs() {
                    self.conform(&argument, &Goal::default(), parameter, blame);
                }
                match self.apply_known(call.clone(), argument, blame.span) {
                    Value::Anything => self.unknown(result, name),
                    known => known,
                }
            }
        }
    }

    fn apply_known(&mut self, mut call: Call<'a>, argument: Value<'a>, span: Span) -> Value<'a> {
        call.last = span;
        call.arguments.push(match argument {
            Value::Function(_) => Value::Anything,
            _ => argument,
        });
        if call.arguments.len() < call.callee.arity() {
            return Value::function(Function::Known(call));
        }
        let outcome = match call.callee {
            Known::Primitive(primitive) => self.primitive(primitive, &call),
            Known::Length => self.length(&call),
            Known::Transparent(parameters, body) => {
                Some(self.look_through(parameters, body, &call))
            }
        };
        outcome.unwrap_or(Value::Anything)
    }
}
