//! Copies one call. A known closure is called directly, and [`Callees`] decides the rest.

use std::rc::Rc;

use super::control::Results;
use super::{Facts, Made, Round, Simplifier};
use crate::*;

/// All that the simplifier learns of other functions. Its methods may change and add functions,
/// other than the one being simplified.
pub trait Callees {
    fn plan_call(
        &mut self,
        program: &mut Program,
        caller: &Caller,
        call: Call,
        position: Position,
    ) -> Plan;

    /// What to use in place of a function and its first arguments.
    fn plan_partial(&mut self, _: &mut Program, _: &Caller, partial: Call) -> Call {
        partial
    }

    /// The value of a global, if that is known to be a constant.
    fn constant(&mut self, _: &mut Program, _: GlobalId) -> Option<Atom> {
        None
    }

    fn after_round(&mut self, program: &Program, function: FunctionId, round: Round);
}

/// The function being written, at the point that it has reached.
pub struct Caller {
    pub id: FunctionId,
    pub facts: Facts,
    /// The functions whose bodies are being copied in, outermost first.
    pub inlining: Vec<FunctionId>,
    /// Its old size, and that of all that has been inlined so far.
    pub size: usize,
}

pub struct Call {
    pub function: FunctionId,
    pub arguments: Vec<Atom>,
}

/// What follows a call in the body that it comes from.
#[derive(Clone, Copy)]
pub enum Position {
    Tail(Results),
    /// So many pure `let`s, of which the last constructs the result.
    UnderConstructor {
        lets: usize,
    },
    Inner,
}

pub enum Plan {
    Call(Call),
    /// The call ends the program.
    CallLast(Call),
    /// This body takes the place of the call.
    Inline(Call, Rc<Function>),
}

impl Simplifier<'_> {
    pub(super) fn partial(&mut self, ty: TypeId, partial: Call) -> Atom {
        let program = &mut *self.builder.program;
        let Call {
            function,
            arguments,
        } = self.callees.plan_partial(program, &self.caller, partial);
        let constants = arguments.iter().map(|argument| argument.constant());
        match constants.collect() {
            Some(constants) => program
                .constants
                .add(Constant::Partial(ty, function, constants)),
            None => self.remember(ty, Value::Partial(function, arguments)),
        }
    }

    /// Gives the result, unless every path has been ended.
    pub(super) fn apply(
        &mut self,
        callee: Atom,
        mut arguments: Vec<Atom>,
        position: Position,
    ) -> Option<Atom> {
        let Made::Partial(function, given) = self.facts().made(self.program(), callee) else {
            return Some(self.builder.apply(callee, arguments));
        };
        let missing = self.program().functions[function].parameters().len() - given.len();
        let taken = missing.min(arguments.len());
        let surplus = arguments.split_off(taken);
        let call = Call {
            function,
            arguments: [given, arguments].concat(),
        };
        if taken < missing {
            let ty = self
                .program()
                .types
                .applied(self.program().type_of(callee), taken);
            return Some(self.partial(ty, call));
        }
        if surplus.is_empty() {
            return self.call(call, position);
        }
        let result = self.call(call, Position::Inner)?;
        self.apply(result, surplus, position)
    }

    /// Gives the result, unless every path has been ended.
    pub(super) fn call(&mut self, call: Call, position: Position) -> Option<Atom> {
        match self
            .callees
            .plan_call(self.builder.program, &self.caller, call, position)
        {
            Plan::Call(call) => Some(self.builder.call(call.function, call.arguments)),
            Plan::CallLast(call) => {
                self.builder.call(call.function, call.arguments);
                self.builder.exit(Exit::Unreachable);
                None
            }
            Plan::Inline(call, body) => self.inline(call, &body, position),
        }
    }

    fn inline(&mut self, call: Call, body: &Function, position: Position) -> Option<Atom> {
        self.round.inlined += 1;
        self.caller.size += body.size();
        self.caller.inlining.push(call.function);
        let result = if let Position::Tail(results) = position {
            self.copy_body(body, call.arguments, results);
            None
        } else {
            let result = self.builder.variable(None, body.result);
            let after = self.open_join(&[result]);
            self.copy_body(body, call.arguments, Results::Jump(after.body));
            self.close_join(after).map(|results| results[0])
        };
        self.caller.inlining.pop();
        result
    }
}
