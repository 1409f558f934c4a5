//! Expressions and statements.

use wyec_core::*;
use wyec_source::Span;

use crate::value::{Code, Environment, Identity, Value};
use crate::{Machine, Outcome, fail};

/// A value, or what is left to do in tail position.
pub enum Step<'p> {
    Done(Value<'p>),
    Next(&'p Expr, Environment<'p>),
}

impl<'p> Machine<'p, '_> {
    pub fn evaluate(
        &mut self,
        expr: &'p Expr,
        environment: &Environment<'p>,
    ) -> Outcome<Value<'p>> {
        self.finish(Step::Next(expr, environment.clone()))
    }

    pub fn finish(&mut self, mut step: Step<'p>) -> Outcome<Value<'p>> {
        self.deeper(|this| {
            loop {
                match step {
                    Step::Done(value) => return Ok(value),
                    Step::Next(expr, environment) => step = this.step(expr, environment)?,
                }
            }
        })
    }

    fn evaluate_all(
        &mut self,
        exprs: &'p [Expr],
        environment: &Environment<'p>,
    ) -> Outcome<Vec<Value<'p>>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.evaluate(expr, environment)?);
        }
        Ok(values)
    }

    fn step(&mut self, expr: &'p Expr, mut environment: Environment<'p>) -> Outcome<Step<'p>> {
        let value = match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => {
                unreachable!("a program with errors is not run")
            }
            ExprKind::Literal(literal) => Value::literal(literal),
            ExprKind::Variable(binder) => match environment.find(*binder) {
                Some(local) => local,
                None => self.global(*binder, environment.blame(expr.span))?,
            },
            ExprKind::Primitive(primitive) => {
                let code = Code::Primitive(*primitive, expr.ty, environment.blame(expr.span));
                Value::function(code, Identity::Primitive(*primitive))
            }
            ExprKind::Lambda(parameters, body) => {
                let code = Code::Lambda(parameters, body, environment);
                Value::function(code, Identity::Fresh(self.fresh_identity()))
            }
            ExprKind::Construct(variant, fields) => {
                Value::data(variant.index, self.evaluate_all(fields, &environment)?)
            }
            ExprKind::Tuple(elements) => Value::data(0, self.evaluate_all(elements, &environment)?),
            ExprKind::List(elements) => {
                Value::list(self.evaluate_all(elements, &environment)?, None)
            }
            ExprKind::Apply(function, arguments, order) => {
                return self.apply(function, arguments, *order, environment);
            }
            ExprKind::If(condition, yes, no) => {
                let holds = self.evaluate(condition, &environment)?.is_true();
                return Ok(Step::Next(if holds { yes } else { no }, environment));
            }
            ExprKind::Logical(connective, left, right) => {
                let left = self.evaluate(left, &environment)?;
                match (connective, left.is_true()) {
                    (Connective::And, false) | (Connective::Or, true) => left,
                    _ => return Ok(Step::Next(right, environment)),
                }
            }
            ExprKind::Match(scrutinee, arms) => {
                let value = self.evaluate(scrutinee, &environment)?;
                return self.choose_arm(&value, arms, &environment, expr.span);
            }
            ExprKind::Block(statements, result) => {
                for statement in statements {
                    self.statement(statement, &mut environment)?;
                }
                return Ok(Step::Next(result, environment));
            }
        };
        Ok(Step::Done(value))
    }

    fn apply(
        &mut self,
        function: &'p Expr,
        arguments: &'p [Expr],
        order: Order,
        environment: Environment<'p>,
    ) -> Outcome<Step<'p>> {
        match order {
            Order::FunctionFirst => {
                let function = self.evaluate(function, &environment)?;
                let arguments = self.evaluate_all(arguments, &environment)?;
                self.enter(function, arguments)
            }
            Order::ArgumentsFirst => {
                let arguments = self.evaluate_all(arguments, &environment)?;
                let function = self.evaluate(function, &environment)?;
                self.enter(function, arguments)
            }
        }
    }

    fn choose_arm(
        &mut self,
        value: &Value<'p>,
        arms: &'p [Arm],
        environment: &Environment<'p>,
        span: Span,
    ) -> Outcome<Step<'p>> {
        for arm in arms {
            let mut inner = environment.clone();
            if self.matches(&arm.pattern, value, &mut inner)? {
                return Ok(Step::Next(&arm.body, inner));
            }
        }
        fail("no pattern matched", environment.blame(span))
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
            Statement::Constant(constant) => {
                self.define_constant(constant, environment)?;
            }
        }
        Ok(())
    }

    /// Adds the constant's variables to the environment, and gives its whole value.
    pub fn define_constant(
        &mut self,
        constant: &'p Definition,
        environment: &mut Environment<'p>,
    ) -> Outcome<Value<'p>> {
        let mut value = self.evaluate(&constant.value, environment)?;
        if let Some(contract) = &constant.contract {
            value = self.hold_to(contract, value, environment)?;
        }
        self.matches(&constant.pattern, &value, environment)?;
        Ok(value)
    }
}
