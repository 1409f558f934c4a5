//! The ints that describe a value, and the places where a guess about them is assumed or asked.
//! See `crate::guess` for what is guessed.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use wyec_core::{
    BinderId, DataId, Expr, ExprKind, Head, Literal, Primitive, Type, TypeId, Variant,
};

use super::constants::Constant;
use super::early::mentioned;
use super::goals::{Condition, Goal};
use super::values::{Function, Value};
use super::{Checker, Mode, formulas, walk};
use crate::guess::{GuessId, Kind, Measure, Site};
use crate::script::{Fact, Question, TRUE, Term, ZERO};

/// A guess has a bound for each pair of measures, so these keep it to a few hundred.
const MOST_OWN: usize = 8;
const MOST_MENTIONED: usize = 8;
const MOST_LITERALS: usize = 2;
/// So many of the first variables in scope, and so many of the last.
const MOST_NEARBY: usize = 3;
/// How far to look into tuples, records and options.
const DEEPEST_PART: usize = 2;

/// A guess about one value, such as the result of a loop.
#[derive(Clone)]
pub struct Expectation {
    guess: GuessId,
    /// The value's measures are those of this type, though it may have a more special one.
    ty: TypeId,
    context: Vec<Option<Measure>>,
}

impl Expectation {
    pub fn new(guess: GuessId, ty: TypeId, context: Vec<Option<Measure>>) -> Expectation {
        Expectation { guess, ty, context }
    }
}

impl<'a> Checker<'a> {
    /// The type alone decides how many there are. The value must exist.
    pub(super) fn measures(&mut self, value: &Value<'a>, ty: TypeId) -> Vec<Measure> {
        let mut found = Vec::new();
        self.add_measures(value, ty, (TRUE, 0), &mut found);
        found.truncate(MOST_OWN);
        found
    }

    /// The value is `depth` parts down, and is there if the guard holds.
    fn add_measures(
        &mut self,
        value: &Value<'a>,
        ty: TypeId,
        (guard, depth): (Term, usize),
        found: &mut Vec<Measure>,
    ) {
        let types = &self.program.types;
        if found.len() >= MOST_OWN || depth > DEEPEST_PART {
            return;
        }
        if ty == TypeId::INT || self.length_module(ty).is_some() {
            let term = self.at_type(value.clone(), ty).term();
            return found.push(Measure {
                term: term.expect("it is an int or has a length"),
                guard,
                kind: match types.head(ty) {
                    Some(Head::Int) => Kind::Int,
                    Some(Head::Data(DataId::LIST)) => Kind::ListLength,
                    _ => Kind::OtherLength,
                },
            });
        }
        match types.head(ty) {
            Some(Head::Tuple) => {
                for (index, &part) in types.arguments(ty).iter().enumerate() {
                    self.add_measures(&value.part(index), part, (guard, depth + 1), found);
                }
            }
            Some(Head::Data(data)) if !types.labels(data).is_empty() || self.is_holder(data) => {
                let value = self.at_type(value.clone(), ty);
                for variant in types.variants(data) {
                    let own = self.field_types(variant, ty);
                    let (is_variant, fields) =
                        self.under(guard, |this| this.take_apart(&value, variant, &own));
                    let guard = self.script.and(guard, is_variant);
                    for (field, ty) in fields.iter().zip(own) {
                        self.add_measures(field, ty, (guard, depth + 1), found);
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether the type has parameters, and each field is just one of them, as in `Option`.
    pub(super) fn is_holder(&self, data: DataId) -> bool {
        let types = &self.program.types;
        let declaration = &types.data[data];
        let is_parameter = |field| matches!(types[field], Type::Variable(_));
        declaration.fields().next().is_some() && declaration.fields().all(is_parameter)
    }

    /// As they are declared, but for those that are just a parameter of the type.
    fn field_types(&self, variant: Variant, whole: TypeId) -> Vec<TypeId> {
        let types = &self.program.types;
        let parameters = &types.data[variant.data].parameters;
        let at_arguments = |&field: &TypeId| {
            let is_it = |&own| types[field] == Type::Variable(own);
            let position = parameters.iter().position(is_it);
            position.map_or(field, |position| types.arguments(whole)[position])
        };
        types
            .variant(variant)
            .fields
            .iter()
            .map(at_arguments)
            .collect()
    }

    /// What the measures of a loop are compared with: zero, the variables and the literals that its
    /// code mentions, what the promise around it speaks of, and some other variables in scope.
    pub(super) fn context_of(&mut self, code: &[&'a Expr]) -> Vec<Measure> {
        let mut variables = Vec::new();
        let mut literals = Vec::new();
        // One that is bound inside may have a value from an earlier time that the code was checked.
        let mut inner = FxHashSet::default();
        for code in code {
            walk::each_expr(code, &mut |expr| match expr.kind {
                ExprKind::Variable(binder) => variables.push(binder),
                ExprKind::Literal(Literal::Int(value @ (..-1 | 2..))) => literals.push(value),
                _ => inner.extend(walk::bound_by(expr)),
            });
        }
        let mut captured = Vec::new();
        for binder in variables.into_iter().unique() {
            if captured.len() < MOST_MENTIONED && !inner.contains(&binder) {
                captured.extend(self.measures_of_variable(binder));
                captured = captured.into_iter().unique_by(|own| own.term).collect();
            }
        }
        captured.truncate(MOST_MENTIONED);

        let mut terms = vec![ZERO];
        terms.extend(&self.promised);
        terms.extend(self.locals.iter().take(MOST_NEARBY));
        terms.extend(self.locals.iter().rev().take(MOST_NEARBY));
        let literals = literals.into_iter().unique().take(MOST_LITERALS);
        terms.extend(literals.map(|value| Term::Int(value.into())));
        let all = terms.into_iter().map(Measure::of).chain(captured);
        all.unique_by(|own| own.term).collect()
    }

    fn measures_of_variable(&mut self, binder: BinderId) -> Vec<Measure> {
        let ty = self.program.binders[binder].ty;
        match (self.constants.get(&binder), self.values.get(&binder)) {
            (Some(Constant::Polymorphic(_) | Constant::Abbreviation(_)), _) | (_, None) => {
                Vec::new()
            }
            (_, Some(Value::Function(function))) => match &**function {
                Function::Loop(callee, _) if self.is_in_reach(callee) => callee.context.clone(),
                _ => Vec::new(),
            },
            // The mention may never run, so it says no more than one in a condition.
            _ => self.in_condition(Mode::Formula, |this| {
                let value = this.variable(binder, ty);
                this.measures(&value, ty)
            }),
        }
    }

    /// The ints that the goal compares its value with, such as the `n + 1` of
    /// `Array.length result == n + 1`. A loop that is to keep the promise often needs them.
    pub(super) fn promised_by(&mut self, goal: &Goal<'a>) -> Vec<Term> {
        let mut terms = Vec::new();
        for Condition { expr, subject, .. } in goal.conditions() {
            if let ExprKind::Apply(test, sides, _) = &expr.kind
                && let ExprKind::Primitive(Primitive::Test(_)) = test.kind
                && formulas::stranger(expr, self.program).is_none()
            {
                for side in sides {
                    if side.ty == TypeId::INT && !mentioned(self.program, side).contains(&subject) {
                        let value = self.in_contract(
                            side,
                            goal,
                            (subject, &Value::Anything),
                            Mode::Formula,
                        );
                        terms.extend(value.term());
                    }
                }
            }
        }
        terms.truncate(MOST_NEARBY);
        terms
    }

    /// Remembers a variable that has just been bound, for the context of a later loop.
    pub(super) fn note_local(&mut self, value: &Value<'a>) {
        if !self.mode.runs() || self.entered_at.is_some() {
            return;
        }
        match *value {
            Value::Int(term) | Value::Sized(term, None) => self.locals.push(term),
            Value::Sized(length, Some(range)) => {
                self.locals.extend([length, range.low, range.high])
            }
            _ => {}
        }
    }

    fn site(
        &mut self,
        guess: GuessId,
        own: &[Option<Measure>],
        context: &[Option<Measure>],
    ) -> usize {
        self.guesses.add_site(Site {
            guess,
            path: self.path,
            own: own.len(),
            measures: [own, context].concat(),
        })
    }

    /// What is left of the guess in the end holds here.
    pub(super) fn assume_guess(
        &mut self,
        guess: GuessId,
        own: &[Option<Measure>],
        context: &[Option<Measure>],
    ) {
        if !own.is_empty() {
            let site = self.site(guess, own, context);
            self.script.state(Fact::Guessed(site));
        }
    }

    /// The guess is weakened until it is proved here.
    pub(super) fn ask_guess(
        &mut self,
        guess: GuessId,
        own: &[Option<Measure>],
        context: &[Option<Measure>],
    ) {
        if !own.is_empty() {
            let site = self.site(guess, own, context);
            self.script.ask(Question::Guess(site));
        }
    }

    pub(super) fn assume_expected(&mut self, expectation: &Expectation, value: &Value<'a>) {
        let own = present(&self.measures(value, expectation.ty));
        self.assume_guess(expectation.guess, &own, &expectation.context);
    }

    pub(super) fn ask_expected(&mut self, expectation: &Expectation, value: &Value<'a>) {
        let own = present(&self.measures(value, expectation.ty));
        self.ask_guess(expectation.guess, &own, &expectation.context);
    }
}

pub fn present(measures: &[Measure]) -> Vec<Option<Measure>> {
    measures.iter().copied().map(Some).collect()
}
