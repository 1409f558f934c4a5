//! Calls, with too few arguments, enough, or too many.

use crate::evaluate::Step;
use crate::value::{Code, Identity, Value};
use crate::{Machine, Outcome};

impl<'p> Machine<'p, '_> {
    pub fn call(&mut self, function: Value<'p>, arguments: Vec<Value<'p>>) -> Outcome<Value<'p>> {
        let step = self.enter(function, arguments)?;
        self.finish(step)
    }

    /// Goes as far as the function's body, so that a call in tail position takes no stack.
    pub fn enter(&mut self, function: Value<'p>, more: Vec<Value<'p>>) -> Outcome<Step<'p>> {
        self.check_interruption()?;
        let function = function.as_function();
        let mut arguments = more;
        arguments.splice(..0, function.arguments.iter().cloned());

        let arity = function.code.arity();
        if arguments.len() < arity {
            let identity = Identity::Fresh(self.fresh_identity());
            let partial = Value::partial(function.code.clone(), arguments, identity);
            return Ok(Step::Done(partial));
        }
        let rest = arguments.split_off(arity);
        let step = self.start(&function.code, &arguments)?;
        if rest.is_empty() {
            return Ok(step);
        }
        let result = self.finish(step)?;
        self.enter(result, rest)
    }

    /// There are as many arguments as the code takes.
    fn start(&mut self, code: &Code<'p>, arguments: &[Value<'p>]) -> Outcome<Step<'p>> {
        match code {
            Code::Lambda(parameters, body, captured) => {
                let mut environment = captured.clone();
                for (parameter, argument) in parameters.iter().zip(arguments) {
                    self.matches(parameter, argument, &mut environment)?;
                }
                Ok(Step::Next(body, environment))
            }
            Code::Primitive(primitive, ty, span) => {
                let result = self.primitive(*primitive, *ty, *span, arguments)?;
                Ok(Step::Done(result))
            }
            Code::Monitor(monitor) => {
                self.deeper(|this| this.enter_monitor(monitor, arguments[0].clone()))
            }
        }
    }
}
