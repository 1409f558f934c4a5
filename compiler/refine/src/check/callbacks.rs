//! What a function of the library hands to the functions that it is given.
//!
//! Most of it follows from the type, as in Wadler, "Theorems for free!", 1989. A function cannot
//! make a value of a type that it knows nothing of. So in
//!
//! ```text
//! List.fold : ('b -> 'a -> 'b) -> 'b -> ['a] -> 'b
//! ```
//!
//! each `'a` that the callback gets is an element of the list, and lies in its range if it has one.
//! Each `'b` is the start or an earlier result of the callback. That makes it the state of a loop,
//! and it gets a guess.
//!
//! This needs a call that has all its arguments, since the list comes after the callback.

use wyec_core::{
    Binder, Class, DataId, Expr, ExprKind, Head, Law, Order, Type, TypeId, TypeVariable,
};

use super::Checker;
use super::contracts::Blame;
use super::goals::Goal;
use super::measures::{Expectation, present};
use super::values::{Range, Value};
use crate::obligation::Role;
use crate::script::ZERO;

/// A call of a function of the library, once its arguments are evaluated.
struct LibraryCall<'a> {
    function: &'a Binder,
    /// As it is declared.
    parameters: Vec<TypeId>,
    result: TypeId,
    arguments: Vec<(&'a Expr, Value<'a>)>,
}

/// Where all the values of a type variable come from, by the position of an argument.
#[derive(Clone, Copy)]
enum Source {
    ElementsOf(usize),
    /// That argument, and the results of callbacks.
    StateFrom(usize),
}

/// What is known of an argument of a callback.
#[derive(Clone, Copy)]
enum Handed {
    Anything,
    IntIn(Range),
    State,
}

impl<'a> Checker<'a> {
    /// None unless it is a call of a function of the library with all its arguments. Nothing has
    /// then been evaluated.
    pub(super) fn library_call(&mut self, call: &'a Expr) -> Option<Value<'a>> {
        let mut head = call;
        let mut count = 0;
        while let ExprKind::Apply(function, arguments, _) = &head.kind {
            head = function;
            count += arguments.len();
        }
        let ExprKind::Variable(binder) = head.kind else {
            return None;
        };
        if self.library_arities.get(&binder) != Some(&count) {
            return None;
        }
        let function = &self.program.binders[binder];
        let (parameters, result) = self.uncurried(function.ty, count);
        let mut own = LibraryCall {
            function,
            parameters,
            result,
            arguments: self.all_arguments(call),
        };
        let state = self.state_of(&own);
        let callee = self.expr(head);
        self.check_callbacks(&mut own, state.as_ref());

        let mut value = self.apply_all(callee, head.ty, &own.arguments, call.span);
        if let Some(state) = &state {
            self.assume_expected(state, &value);
        }
        if let Value::Sized(_, range) = &mut value {
            *range = self.range_of_result(&own);
        }
        Some(value)
    }

    /// Evaluates them in their order. No call before the last does anything.
    fn all_arguments(&mut self, call: &'a Expr) -> Vec<(&'a Expr, Value<'a>)> {
        let ExprKind::Apply(function, arguments, order) = &call.kind else {
            return Vec::new();
        };
        let (mut all, own) = match order {
            Order::FunctionFirst => (self.all_arguments(function), self.arguments(arguments)),
            Order::ArgumentsFirst => {
                let own = self.arguments(arguments);
                (self.all_arguments(function), own)
            }
        };
        all.extend(arguments.iter().zip(own));
        all
    }

    /// Up to so many parameters, and what is left.
    fn uncurried(&self, mut ty: TypeId, most: usize) -> (Vec<TypeId>, TypeId) {
        let mut parameters = Vec::new();
        while parameters.len() < most
            && let Some((parameter, result)) = self.program.types.as_function(ty)
        {
            parameters.push(parameter);
            ty = result;
        }
        (parameters, ty)
    }

    /// None unless the type is a variable whose values have just one source.
    fn source_of(&self, ty: TypeId, call: &LibraryCall<'a>) -> Option<Source> {
        let types = &self.program.types;
        let Type::Variable(variable) = types[ty] else {
            return None;
        };
        let only_looks = |class: &Class| {
            matches!(
                class,
                Class::Eq | Class::Compare | Class::Ordered | Class::Show
            )
        };
        if !types.variables[variable].classes.iter().all(only_looks)
            || !self.only_holds(call.result, variable)
        {
            return None;
        }
        let is_free_of = |part: TypeId| !types.variables_of(part).contains(&variable);
        let mut sources = Vec::new();
        let mut is_given_back = false;
        for (position, &parameter) in call.parameters.iter().enumerate() {
            let (takes, gives) = self.uncurried(parameter, usize::MAX);
            if parameter == ty {
                sources.push(Source::StateFrom(position));
            } else if self.element_of(parameter) == Some(ty) {
                sources.push(Source::ElementsOf(position));
            } else if takes
                .iter()
                .chain([&gives])
                .all(|&own| own == ty || is_free_of(own))
            {
                is_given_back |= gives == ty;
            } else {
                return None;
            }
        }
        match sources[..] {
            [Source::ElementsOf(_)] if !is_given_back => Some(sources[0]),
            [Source::StateFrom(_)] if is_given_back && call.result == ty => Some(sources[0]),
            _ => None,
        }
    }

    /// Whether a value of the type can hold one of the variable, but never take one.
    fn only_holds(&self, ty: TypeId, variable: TypeVariable) -> bool {
        let types = &self.program.types;
        let is_container = match types.head(ty) {
            None | Some(Head::Tuple | Head::Data(DataId::LIST | DataId::ARRAY)) => true,
            Some(Head::Data(data)) => self.is_holder(data),
            Some(_) => false,
        };
        let mut parts = types.arguments(ty).iter();
        (is_container && parts.all(|&part| self.only_holds(part, variable)))
            || !types.variables_of(ty).contains(&variable)
    }

    /// The type of the elements, if it is a list.
    fn element_of(&self, ty: TypeId) -> Option<TypeId> {
        let types = &self.program.types;
        (types.head(ty) == Some(Head::Data(DataId::LIST))).then(|| types.arguments(ty)[0])
    }

    /// That of all the values of a type variable.
    fn range_of(&self, ty: TypeId, call: &LibraryCall<'a>) -> Option<Range> {
        let Source::ElementsOf(position) = self.source_of(ty, call)? else {
            return None;
        };
        match call.arguments[position].1 {
            Value::Sized(_, range) => range,
            _ => None,
        }
    }

    fn range_of_result(&self, call: &LibraryCall<'a>) -> Option<Range> {
        if call.function.law != Some(Law::Range) {
            return self.range_of(self.element_of(call.result)?, call);
        }
        Some(Range {
            low: call.arguments[0].1.term()?,
            high: call.arguments[1].1.term()?,
        })
    }

    /// Makes a guess about the result, if that is the state of a loop, and asks it of the start.
    fn state_of(&mut self, call: &LibraryCall<'a>) -> Option<Expectation> {
        let Some(Source::StateFrom(position)) = self.source_of(call.result, call) else {
            return None;
        };
        let (start, value) = &call.arguments[position];
        let mut context = self.measures(value, start.ty);
        if context.is_empty() {
            return None;
        }
        let lambdas = call
            .arguments
            .iter()
            .filter_map(|(_, own)| own.unchecked_lambda());
        context.extend(self.context_of(&lambdas.collect::<Vec<_>>()));
        let state = Expectation::new(self.guesses.add(), start.ty, present(&context));
        self.ask_expected(&state, value);
        Some(state)
    }

    /// Checks each callback of whose arguments something is known, and leaves in its place a
    /// function that has nothing more to show.
    fn check_callbacks(&mut self, call: &mut LibraryCall<'a>, state: Option<&Expectation>) {
        for position in 0..call.parameters.len() {
            let (takes, gives) = self.uncurried(call.parameters[position], usize::MAX);
            let mut handed = Vec::new();
            for &ty in &takes {
                handed.push(match self.range_of(ty, call) {
                    Some(range) => Handed::IntIn(range),
                    None if state.is_some() && ty == call.result => Handed::State,
                    None => Handed::Anything,
                });
            }
            if call.function.law == Some(Law::Indexes)
                && position == 0
                && let Some(&(_, Value::Sized(high, _))) = call.arguments.last()
            {
                handed[0] = Handed::IntIn(Range { low: ZERO, high });
            }
            let gives_state = state.is_some() && !takes.is_empty() && gives == call.result;
            if gives_state || !handed.iter().all(|own| matches!(own, Handed::Anything)) {
                let (expr, value) = &mut call.arguments[position];
                let callback = std::mem::replace(value, Value::Anything);
                let goal = Goal::guessed(state.filter(|_| gives_state).cloned());
                self.apart(|this| this.call_back(callback, expr, &handed, state, &goal));
            }
        }
    }

    fn call_back(
        &mut self,
        mut callback: Value<'a>,
        expr: &'a Expr,
        handed: &[Handed],
        state: Option<&Expectation>,
        goal: &Goal<'a>,
    ) {
        if let Some(lambda) = callback.unchecked_lambda() {
            if let ExprKind::Lambda(parameters, body) = &lambda.kind
                && parameters.len() == handed.len()
            {
                for (parameter, &own) in parameters.iter().zip(handed) {
                    let argument = self.hand(own, parameter.ty, self.name_of(parameter), state);
                    self.matches(parameter, argument);
                }
                return self.deliver(body, goal);
            }
            callback = self.expr(lambda);
        }
        let mut ty = expr.ty;
        for &own in handed {
            let (parameter, result) = self.signature(ty);
            let argument = self.hand(own, parameter, "", state);
            let blame = Blame::new(expr.span, Role::PassedArgument);
            callback = self.apply(callback, argument, ty, blame, "");
            ty = result;
        }
        self.conform(
            &callback,
            goal,
            ty,
            Blame::new(expr.span, Role::PassedResult),
        );
    }

    fn hand(
        &mut self,
        handed: Handed,
        ty: TypeId,
        name: &str,
        state: Option<&Expectation>,
    ) -> Value<'a> {
        if let Handed::IntIn(range) = handed {
            return self.int_in(range);
        }
        let value = self.unknown(ty, name);
        if let (Handed::State, Some(state)) = (handed, state) {
            self.assume_expected(state, &value);
        }
        value
    }
}
