//! Local functions that have no contract. Most are loops, and each gets two guesses in its place:
//! one about its arguments, and one about its result.
//!
//! ```text
//! let total (a: Array int) -> (r: int | true) = {
//!   let from i sum = if i == Array.length a then sum else from (i + 1) (sum + a.[i]);
//!   from 0 0
//! };
//! ```
//!
//! The guess about the arguments compares `i` and `sum` with each other, with 0 and with the length
//! of `a`. It is assumed in the body, and asked at both calls. What survives that includes
//! `0 <= i` and `i <= Array.length a`, which prove the index. The guess about the result is asked
//! at each end of the body, and assumed after each call.
//!
//! A function that goes out of sight is called on unknowns as it goes, like any other, and so
//! nothing survives of what was guessed about its arguments.

use std::rc::Rc;

use itertools::Itertools;
use wyec_core::{DataId, Definition, Expr, ExprKind, Head, Pattern, TypeId};

use super::Checker;
use super::goals::Goal;
use super::measures::{Expectation, present};
use super::values::{Function, Range, Value};
use crate::guess::{GuessId, Kind, Measure};
use crate::script::{Sort, TRUE};

/// These keep a guess small, as do the limits in `measures`.
const MOST_MEASURES: usize = 8;
const MOST_SUMS: usize = 3;

pub struct Loop<'a> {
    parameters: &'a [Pattern],
    body: &'a Expr,
    pub context: Vec<Measure>,
    of_arguments: GuessId,
    of_result: GuessId,
    /// The script's outermost scope where it is defined. Each of those is inferred by itself.
    definition: usize,
}

impl<'a> Checker<'a> {
    /// Gives one for each function of the group whose contract is to be guessed.
    pub(super) fn declare_loops(
        &mut self,
        functions: &'a [Definition],
    ) -> Vec<Option<Rc<Loop<'a>>>> {
        // Yil's rules say just what is known of a function.
        let may_guess = !self.proves_divisors && self.entered_at.is_none();
        if !may_guess || functions.iter().all(|own| own.contract.is_some()) {
            return vec![None; functions.len()];
        }
        let code: Vec<&Expr> = functions.iter().map(|own| &own.value).collect();
        let context = self.context_of(&code);
        let mut loops = Vec::new();
        for function in functions {
            let ExprKind::Lambda(parameters, body) = &function.value.kind else {
                unreachable!("a function is a lambda")
            };
            loops.push(function.contract.is_none().then(|| {
                let own = Rc::new(Loop {
                    parameters,
                    body,
                    context: context.clone(),
                    of_arguments: self.guesses.add(),
                    of_result: self.guesses.add(),
                    definition: self.script.definition(),
                });
                let binder = function.pattern.binder().expect("a function has a name");
                let value = Value::function(Function::Loop(own.clone(), Vec::new()));
                self.values.insert(binder, value);
                own
            }));
        }
        loops
    }

    /// Runs the body on any arguments that the guess allows.
    pub(super) fn check_loop(&mut self, own: &Loop<'a>) {
        self.apart(|this| {
            let mut arguments = Vec::new();
            for parameter in own.parameters {
                let mut argument = this.unknown(parameter.ty, this.name_of(parameter));
                if let Value::Sized(_, range) = &mut argument
                    && this.is_list_of_ints(parameter.ty)
                {
                    // Every list has some range, and the guess may say which.
                    let [low, high] =
                        ["low", "high"].map(|end| this.script.unknown(end, Sort::Int));
                    *range = Some(Range { low, high });
                }
                arguments.push(argument);
            }
            let measures = this.measures_of_arguments(own, &arguments);
            this.assume_guess(own.of_arguments, &measures, &present(&own.context));
            for (parameter, argument) in own.parameters.iter().zip(arguments) {
                this.matches(parameter, argument);
            }
            this.deliver(own.body, &Goal::guessed(Some(own.expectation(measures))));
        });
    }

    /// Takes one more argument, which has escaped.
    pub(super) fn apply_loop(
        &mut self,
        callee: &Rc<Loop<'a>>,
        arguments: Vec<Value<'a>>,
        result: TypeId,
        name: &str,
    ) -> Value<'a> {
        if arguments.len() < callee.parameters.len() {
            return Value::function(Function::Loop(callee.clone(), arguments));
        }
        if !self.is_in_reach(callee) {
            self.guesses.give_up(callee.of_arguments);
            return self.unknown(result, name);
        }
        let measures = self.measures_of_arguments(callee, &arguments);
        self.ask_guess(callee.of_arguments, &measures, &present(&callee.context));
        let value = self.unknown(result, name);
        self.assume_expected(&callee.expectation(measures), &value);
        value
    }

    /// It is not if it has left its top-level constant.
    pub(super) fn is_in_reach(&self, callee: &Loop<'a>) -> bool {
        callee.definition == self.script.definition()
    }

    /// The value is that of a top-level constant, so anything may call the loops in it.
    pub(super) fn release_loops(&mut self, value: &Value<'a>) {
        match value {
            Value::Tuple(parts) => parts.iter().for_each(|part| self.release_loops(part)),
            Value::Function(function) => match &**function {
                Function::Loop(own, _) => self.guesses.give_up(own.of_arguments),
                Function::Chosen { sides, .. } => {
                    sides.iter().for_each(|side| self.release_loops(side));
                }
                Function::Promised(_) | Function::Known(_) | Function::Unchecked(_) => {}
            },
            Value::Int(_)
            | Value::Bool(_)
            | Value::Sized(..)
            | Value::Data(_)
            | Value::Anything => {}
        }
    }

    fn is_list_of_ints(&self, ty: TypeId) -> bool {
        let types = &self.program.types;
        types.head(ty) == Some(Head::Data(DataId::LIST)) && types.arguments(ty) == [TypeId::INT]
    }

    /// Their own, some sums of those, and the ends of the range of each list of ints.
    fn measures_of_arguments(
        &mut self,
        own: &Loop<'a>,
        arguments: &[Value<'a>],
    ) -> Vec<Option<Measure>> {
        let mut plain = Vec::new();
        let mut ends = Vec::new();
        for (parameter, argument) in own.parameters.iter().zip(arguments) {
            if plain.len() >= MOST_MEASURES {
                break;
            }
            plain.extend(self.measures(argument, parameter.ty));
            if self.is_list_of_ints(parameter.ty) {
                ends.extend(match argument {
                    Value::Sized(_, Some(range)) => {
                        [range.low, range.high].map(|end| Some(Measure::of(end)))
                    }
                    _ => [None; 2],
                });
            }
        }
        plain.truncate(MOST_MEASURES);

        // As a list gets shorter, something else often grows by as much. And an array that is
        // filled from two sources is as long as two indices.
        let has_length = plain.iter().any(|own| own.kind != Kind::Int);
        let is_worth_adding = |(left, right): &(&Measure, &Measure)| match (left.kind, right.kind) {
            (Kind::ListLength, _) | (_, Kind::ListLength) => true,
            (Kind::Int, Kind::Int) => has_length,
            (Kind::OtherLength, _) | (_, Kind::OtherLength) => false,
        };
        let pairs = plain.iter().tuple_combinations().filter(is_worth_adding);
        let lists_first = pairs.sorted_by_key(|(left, right)| left.kind.min(right.kind));
        let mut sums = Vec::new();
        for (left, right) in lists_first.take(MOST_SUMS) {
            let is_there = left.guard == TRUE && right.guard == TRUE;
            sums.push(is_there.then(|| Measure::of(self.script.add(left.term, right.term))));
        }
        if plain.is_empty() {
            // What is guessed is then how the context stands whenever the function is called.
            return present(&own.context);
        }
        [present(&plain), sums, ends].concat()
    }
}

impl Loop<'_> {
    /// The result is compared with the arguments too.
    fn expectation(&self, mut arguments: Vec<Option<Measure>>) -> Expectation {
        arguments.extend(present(&self.context));
        Expectation::new(self.of_result, self.body.ty, arguments)
    }
}
