//! Expressions and calls.

use std::rc::Rc;

use wyec_core::*;

use crate::memory::Nested;
use crate::value::{Environment, Function, Identity, Value};
use crate::{Machine, Outcome, Stop, fail};

/// A value, or what is left to do in tail position.
enum Step<'p> {
    Done(Value<'p>),
    Next(&'p Expr, Environment<'p>),
}

impl<'p> Machine<'p, '_> {
    pub fn check_interruption(&mut self) -> Outcome<()> {
        if (self.world.is_interrupted)() {
            Err(Box::new(Stop::Interrupted))
        } else {
            Ok(())
        }
    }

    pub fn evaluate(&mut self, expr: &'p Expr, environment: Environment<'p>) -> Outcome<Value<'p>> {
        self.finish(Step::Next(expr, environment))
    }

    fn finish(&mut self, mut step: Step<'p>) -> Outcome<Value<'p>> {
        self.deeper(|this| {
            loop {
                match step {
                    Step::Done(value) => return Ok(value),
                    Step::Next(expr, environment) => step = this.step(expr, environment)?,
                }
            }
        })
    }

    fn all(&mut self, exprs: &'p [Expr], environment: &Environment<'p>) -> Outcome<Vec<Value<'p>>> {
        exprs
            .iter()
            .map(|expr| self.evaluate(expr, environment.clone()))
            .collect()
    }

    fn step(&mut self, expr: &'p Expr, mut environment: Environment<'p>) -> Outcome<Step<'p>> {
        Ok(Step::Done(match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) => {
                unreachable!("a program with errors is not run")
            }
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Variable(binder) => environment
                .find(*binder)
                .map_or_else(|| self.global(*binder, expr.span), Ok)?,
            ExprKind::Primitive(primitive) => Value::function(
                expr,
                Environment::default(),
                Identity::Primitive(*primitive),
            ),
            ExprKind::Lambda(..) => {
                Value::function(expr, environment, Identity::Fresh(self.fresh_identity()))
            }
            ExprKind::Construct(variant, fields) => {
                Value::data(variant.index, self.all(fields, &environment)?)
            }
            ExprKind::Tuple(elements) => Value::data(0, self.all(elements, &environment)?),
            ExprKind::List(elements) => Value::list(self.all(elements, &environment)?, None),
            ExprKind::Apply(function, arguments, order) => {
                let early = (*order == Order::FunctionFirst)
                    .then(|| self.evaluate(function, environment.clone()))
                    .transpose()?;
                let arguments = self.all(arguments, &environment)?;
                let function = early.map_or_else(|| self.evaluate(function, environment), Ok)?;
                return self.enter(function, arguments);
            }
            ExprKind::If(condition, yes, no) => {
                let holds = self.evaluate(condition, environment.clone())?.is_true();
                return Ok(Step::Next(if holds { yes } else { no }, environment));
            }
            ExprKind::Logical(connective, left, right) => {
                match self.evaluate(left, environment.clone())? {
                    decided if decided.is_true() == (*connective == Connective::Or) => decided,
                    _ => return Ok(Step::Next(right, environment)),
                }
            }
            ExprKind::Match(scrutinee, arms) => {
                let value = self.evaluate(scrutinee, environment.clone())?;
                for Arm { pattern, body } in arms {
                    let mut inner = environment.clone();
                    if self.matches(pattern, &value, &mut inner)? {
                        return Ok(Step::Next(body, inner));
                    }
                }
                return fail("no pattern matched", expr.span);
            }
            ExprKind::Block(statements, result) => {
                statements
                    .iter()
                    .try_for_each(|statement| self.statement(statement, &mut environment))?;
                return Ok(Step::Next(result, environment));
            }
        }))
    }

    fn statement(
        &mut self,
        statement: &'p Statement,
        environment: &mut Environment<'p>,
    ) -> Outcome<()> {
        match statement {
            Statement::Functions(functions) => {
                environment.bind_functions(functions, self.identities + 1);
                self.identities += functions.len() as i64;
            }
            Statement::Constant(Definition { pattern, value, .. }) => {
                let value = self.evaluate(value, environment.clone())?;
                self.matches(pattern, &value, environment)?;
            }
        }
        Ok(())
    }

    pub fn literal(&self, literal: &Literal) -> Value<'p> {
        match literal {
            Literal::Int(value) => Value::Int(*value),
            Literal::Float(value) => Value::Float(*value),
            Literal::String(text) => Value::string(&**text),
        }
    }

    pub fn call(&mut self, function: Value<'p>, arguments: Vec<Value<'p>>) -> Outcome<Value<'p>> {
        let step = self.enter(function, arguments)?;
        self.finish(step)
    }

    fn enter(&mut self, function: Value<'p>, more: Vec<Value<'p>>) -> Outcome<Step<'p>> {
        self.check_interruption()?;
        let Value::Function(function) = function else {
            panic!("this is not a function")
        };
        let (code, mut environment) = (function.code, function.environment.clone());
        let mut arguments = if function.arguments.0.is_empty() {
            more
        } else {
            [function.arguments.0.clone(), more].concat()
        };
        let arity = match &code.kind {
            ExprKind::Lambda(parameters, _) => parameters.len(),
            ExprKind::Primitive(primitive) => primitive.arity(),
            _ => unreachable!("nothing else is code"),
        };
        if arguments.len() < arity {
            let identity = Identity::Fresh(self.fresh_identity());
            return Ok(Step::Done(Value::Function(Rc::new(Function {
                code,
                environment,
                arguments: Nested(arguments),
                identity,
            }))));
        }
        let rest = arguments.split_off(arity);
        let step = match &code.kind {
            ExprKind::Lambda(parameters, body) => {
                for (parameter, argument) in parameters.iter().zip(&arguments) {
                    self.matches(parameter, argument, &mut environment)?;
                }
                Step::Next(body, environment)
            }
            ExprKind::Primitive(primitive) => {
                Step::Done(self.primitive(*primitive, code, &arguments)?)
            }
            _ => unreachable!("nothing else is code"),
        };
        if rest.is_empty() {
            return Ok(step);
        }
        let result = self.finish(step)?;
        self.enter(result, rest)
    }
}
