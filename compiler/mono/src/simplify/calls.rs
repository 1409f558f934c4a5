//! Calls: a known closure is called directly, and a callee that is small, or has one caller, is
//! inlined.

use super::facts::Made;
use super::values::Tail;
use super::{Progress, Simplifier};
use crate::*;

/// The largest callee that is inlined into a caller of any size. It is hardly larger than a call.
pub const TINY: usize = 4;
/// The largest that is inlined wherever it is called.
const SMALL: usize = 18;
/// The largest that is inlined into its only caller. Copying larger ones up a chain of callers
/// would be quadratic.
const SINGLE_USE: usize = 200;
/// A caller stops growing here, since LLVM's time grows faster than a function does.
const LARGE_CALLER: usize = 1500;
const MAX_DEPTH: usize = 12;

impl Simplifier<'_> {
    pub(super) fn partial(
        &mut self,
        ty: TypeId,
        function: FunctionId,
        arguments: Vec<Atom>,
    ) -> Atom {
        let (function, arguments) = self.specialized(function, arguments);
        match arguments
            .iter()
            .map(|argument| argument.constant())
            .collect()
        {
            Some(constants) => self
                .builder
                .program
                .constants
                .add(Constant::Partial(ty, function, constants)),
            None => self.remember(ty, Value::Partial(function, arguments)),
        }
    }

    pub(super) fn apply(
        &mut self,
        callee: Atom,
        mut arguments: Vec<Atom>,
        tail: Tail,
    ) -> Option<Atom> {
        let Made::Partial(function, given) = self.work.facts.made(self.builder.program, callee)
        else {
            return Some(self.builder.apply(callee, arguments));
        };
        let missing = self.builder.program.functions[function].parameters().len() - given.len();
        if arguments.len() < missing {
            let ty = self
                .builder
                .program
                .types
                .applied(self.builder.program.type_of(callee), arguments.len());
            return Some(self.partial(ty, function, [given, arguments].concat()));
        }
        let rest = arguments.split_off(missing);
        if rest.is_empty() {
            return self.call(function, [given, arguments].concat(), tail);
        }
        let result = self.call(function, [given, arguments].concat(), None)?;
        self.apply(result, rest, tail)
    }

    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: Vec<Atom>,
        tail: Tail,
    ) -> Option<Atom> {
        if let Some(unfolding) = self.work.unfolding.clone()
            && unfolding.of == function
            && tail.is_none()
            && self.work.inlining.is_empty()
        {
            self.counts.peeled += 1;
            return self.inline(function, &unfolding.body, arguments, tail);
        }
        self.complete(function);
        let (function, arguments) = if self.is_worth_inlining(function) {
            (function, arguments)
        } else {
            self.specialized(function, arguments)
        };
        if !self.is_worth_inlining(function) {
            let result = self.builder.call(function, arguments);
            // A block that is given no exit is unreachable from there on.
            return (!self.summaries[function].always_fails).then_some(result);
        }
        self.counts.inlined += 1;
        self.inline(
            function,
            &self.builder.program.functions[function].clone(),
            arguments,
            tail,
        )
    }

    fn inline(
        &mut self,
        function: FunctionId,
        callee: &Function,
        arguments: Vec<Atom>,
        tail: Tail,
    ) -> Option<Atom> {
        self.work.size += callee.size();
        self.work.has_inlined = true;
        self.work.inlining.push(function);
        let result = if let Some(returns_to) = tail {
            self.copy_body(callee, arguments, returns_to);
            None
        } else {
            let result = self.builder.variable(None, callee.result);
            let after = self.open_join(&[result]);
            self.copy_body(callee, arguments, Some(after.body));
            self.close_join(after).map(|results| results[0])
        };
        self.work.inlining.pop();
        result
    }

    fn is_worth_inlining(&self, function: FunctionId) -> bool {
        let (callee, work) = (&self.summaries[function], &self.work);
        let limit = match callee.mentions {
            // Tiny callees that each call several more would still add up.
            _ if work.size > LARGE_CALLER => {
                if work.inlining.len() < 2 {
                    TINY
                } else {
                    0
                }
            }
            1 => SINGLE_USE,
            _ => SMALL,
        };
        self.options.inline
            && callee.progress == Progress::Done
            && !callee.is_recursive
            && !self.builder.program.cold.contains(&function)
            && callee.size <= limit
            && work.inlining.len() < MAX_DEPTH
            && !work.inlining.contains(&function)
    }
}
