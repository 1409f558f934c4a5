//! Checks contracts as the program runs, as a second opinion on the prover.
//!
//! A condition on a value is evaluated where the value is made or passed. A function can only be
//! checked when it is called, so it is wrapped in a *monitor*, as in Findler and Felleisen,
//! "Contracts for higher-order functions", 2002. With
//!
//! ```text
//! let twice (f: (x: int) -> (y: int | y > x)) -> (n: int) -> (r: int | r > n + 1) = f (f n);
//! ```
//!
//! the name `twice` stands for a monitor. In `twice g 1` it hands the real function a monitor
//! around `g`, which tests `y > x` after both calls, and then it tests `r > n + 1` itself.
//!
//! A refined alias is a function that gives back its argument, and a value with an invariant is
//! built by a function, so their monitors test those.
//!
//! A monitor has the identity of its function, and a condition has no effect, so a program whose
//! contracts hold does what it would without them. Only a tail call to a function with a promise
//! takes stack.

use num_bigint::BigInt;
use wyec_core::*;

use crate::evaluate::Step;
use crate::value::{Code, Environment, Value};
use crate::{Machine, Outcome, Stop};

#[derive(Clone)]
pub struct Monitor<'p> {
    function: Value<'p>,
    contract: &'p Contract,
    /// What the conditions see: the variables in scope, and the earlier parameters.
    environment: Environment<'p>,
}

/// The function, in a monitor if the contract asks anything of it.
pub fn monitored<'p>(
    contract: &'p Contract,
    function: Value<'p>,
    environment: &Environment<'p>,
) -> Value<'p> {
    if !contract.has_conditions() {
        return function;
    }
    let identity = function.as_function().identity;
    let monitor = Monitor {
        function,
        contract,
        environment: environment.clone(),
    };
    Value::function(Code::Monitor(monitor), identity)
}

impl<'p> Machine<'p, '_> {
    /// Checks the conditions on the value and on its parts, and gives it back with its functions
    /// monitored.
    pub fn hold_to(
        &mut self,
        contract: &'p Contract,
        value: Value<'p>,
        environment: &Environment<'p>,
    ) -> Outcome<Value<'p>> {
        let value = self.hold_parts(contract, value, environment)?;
        let mut inner = environment.clone();
        inner.bind(contract.subject, value.clone());
        for condition in &contract.conditions {
            if self.is_false(condition, &inner)? {
                let message = format!("a proved condition is false{}", describe(&value));
                return Err(Box::new(Stop::Disproved(message, condition.span)));
            }
        }
        Ok(value)
    }

    fn hold_parts(
        &mut self,
        contract: &'p Contract,
        value: Value<'p>,
        environment: &Environment<'p>,
    ) -> Outcome<Value<'p>> {
        match &contract.inner {
            Inner::Nothing => Ok(value),
            Inner::Function(_) => Ok(monitored(contract, value, environment)),
            // The function that stands for it gives back what it is given, and has a monitor.
            Inner::Alias(mention) => {
                let alias = self.evaluate(mention, environment)?;
                self.call(alias, vec![value])
            }
            Inner::Tuple(parts) => {
                let mut environment = environment.clone();
                let mut held = Vec::new();
                for (part, element) in parts.iter().zip(value.fields()) {
                    let element = self.hold_to(part, element.clone(), &environment)?;
                    environment.bind(part.subject, element.clone());
                    held.push(element);
                }
                Ok(Value::data(0, held))
            }
            Inner::Payloads(payloads) => {
                for (variant, part) in payloads {
                    if variant.index == value.variant() {
                        self.hold_to(part, value.fields()[0].clone(), environment)?;
                    }
                }
                Ok(value)
            }
        }
    }

    pub fn enter_monitor(
        &mut self,
        monitor: &Monitor<'p>,
        argument: Value<'p>,
    ) -> Outcome<Step<'p>> {
        let function = monitor.function.clone();
        let mut environment = monitor.environment.clone();
        let Some([parameter, result]) = monitor.contract.function() else {
            // Its type is an alias.
            let function = self.hold_parts(monitor.contract, function, &environment)?;
            return self.enter(function, vec![argument]);
        };
        let argument = self.hold_to(parameter, argument, &environment)?;
        environment.bind(parameter.subject, argument.clone());
        let step = self.enter(function, vec![argument])?;
        if !result.has_conditions() {
            return Ok(step);
        }
        let value = self.finish(step)?;
        Ok(Step::Done(self.hold_to(result, value, &environment)?))
    }

    /// A condition that cannot be evaluated is not false. It may call an instance that fails or
    /// does I/O, or need a constant that has yet to be computed.
    fn is_false(&mut self, condition: &'p Expr, environment: &Environment<'p>) -> Outcome<bool> {
        let was_in_condition = std::mem::replace(&mut self.is_in_condition, true);
        let outcome = self.formula(condition, environment);
        self.is_in_condition = was_in_condition;
        match outcome {
            Ok(value) => Ok(!value.is_true()),
            Err(stop) if matches!(*stop, Stop::Failure(..)) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    /// Evaluates a part of a condition. Its arithmetic is that of unbounded integers, so an int
    /// may come out as a big one.
    fn formula(&mut self, expr: &'p Expr, environment: &Environment<'p>) -> Outcome<Value<'p>> {
        self.deeper(|this| match &expr.kind {
            ExprKind::If(condition, yes, no) => {
                let holds = this.formula(condition, environment)?.is_true();
                this.formula(if holds { yes } else { no }, environment)
            }
            ExprKind::Logical(connective, left, right) => {
                let left = this.formula(left, environment)?;
                match (connective, left.is_true()) {
                    (Connective::And, false) | (Connective::Or, true) => Ok(left),
                    _ => this.formula(right, environment),
                }
            }
            ExprKind::Apply(function, arguments, _) => {
                let mut operands = Vec::new();
                for argument in arguments {
                    operands.push(this.formula(argument, environment)?);
                }
                this.apply_in_formula(function, operands, environment)
            }
            _ => this.evaluate(expr, environment),
        })
    }

    fn apply_in_formula(
        &mut self,
        function: &'p Expr,
        operands: Vec<Value<'p>>,
        environment: &Environment<'p>,
    ) -> Outcome<Value<'p>> {
        let integers: Option<Vec<BigInt>> = operands.iter().map(integer).collect();
        if let ExprKind::Primitive(primitive) = function.kind
            && !self.has_instance_for_ints(primitive)
            && let Some(result) = integers.and_then(|integers| unbounded(primitive, &integers))
        {
            return Ok(result);
        }
        if operands.iter().any(|own| matches!(own, Value::Big(_))) {
            return crate::fail("integer overflow", function.span);
        }
        let function = self.evaluate(function, environment)?;
        self.call(function, operands)
    }

    fn has_instance_for_ints(&self, primitive: Primitive) -> bool {
        let mut overridden = self.overrides.keys();
        overridden.any(|&(own, ty)| ty == TypeId::INT && own.class() == primitive.class())
    }
}

fn describe(value: &Value<'_>) -> String {
    match value {
        Value::Int(number) => format!(" of {number}"),
        Value::Array(elements) => format!(" of an array of length {}", elements.len()),
        _ => String::new(),
    }
}

fn integer(value: &Value<'_>) -> Option<BigInt> {
    match value {
        Value::Int(small) => Some(BigInt::from(*small)),
        Value::Big(big) => Some(BigInt::clone(big)),
        _ => None,
    }
}

/// None if the primitive is no arithmetic or comparison, or if it would divide by zero.
fn unbounded<'p>(primitive: Primitive, operands: &[BigInt]) -> Option<Value<'p>> {
    use Operator::*;
    use Primitive::{Absolute, Add, FloorDivide, Modulo, Multiply, Negate, PlainTest, Subtract};
    let result = match (primitive, operands) {
        (
            Primitive::Test(test) | PlainTest(test) | Primitive::Operator(IntTest(test)),
            [left, right],
        ) => return Some(Value::bool(test.holds(left.cmp(right)))),
        (Negate, [only]) => -only,
        (Absolute, [only]) => BigInt::from(only.magnitude().clone()),
        (Add | Primitive::Operator(IntAdd), [left, right]) => left + right,
        (Subtract | Primitive::Operator(IntSubtract), [left, right]) => left - right,
        (Multiply | Primitive::Operator(IntMultiply), [left, right]) => left * right,
        (_, [_, divisor]) if *divisor == BigInt::ZERO => return None,
        (Primitive::Operator(IntQuotient), [left, right]) => left / right,
        (Primitive::Operator(IntRemainder), [left, right]) => left % right,
        (FloorDivide, [left, right]) => (left - modulo(left, right)) / right,
        (Modulo, [left, right]) => modulo(left, right),
        _ => return None,
    };
    Some(match i64::try_from(&result) {
        Ok(small) => Value::Int(small),
        Err(_) => Value::Big(result.into()),
    })
}

/// The remainder that has the divisor's sign.
fn modulo(dividend: &BigInt, divisor: &BigInt) -> BigInt {
    (dividend % divisor + divisor) % divisor
}
