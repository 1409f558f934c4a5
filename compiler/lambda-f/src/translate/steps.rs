//! The statements of a body, with each definition kept as [`crate::bodies`] has planned.

use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Definition, Expr, Statement};
use wyec_front::build;
use wyec_source::Span;

use super::procedures::fresh_identity;
use super::{Function, Guard, Place, Translator};
use crate::bodies::{Storage, plan};
use crate::term::{Step, Term, TermKind, VariableId};

/// A body that is being written.
struct Body<'s> {
    steps: &'s [Step],
    statements: Vec<Statement>,
    /// For a step, those whose functions are defined right before it.
    functions_before: FxHashMap<usize, Vec<usize>>,
    boxes: Vec<(BinderId, Span)>,
}

impl Translator<'_> {
    /// The value of each step is printed.
    pub(super) fn top_level(&mut self, steps: &[Step]) -> Vec<Statement> {
        let mut body = self.open(steps);
        for (index, step) in steps.iter().enumerate() {
            if let Some(value) = self.step(&mut body, index) {
                let printed = self
                    .support
                    .call("print_result", vec![value], step.term.span);
                body.statements.push(build::run(printed));
            }
        }
        for (binder, span) in body.boxes {
            let emptied = self
                .support
                .call("empty_box", vec![build::variable(binder, span)], span);
            body.statements.push(build::run(emptied));
        }
        body.statements
    }

    /// The value of the last step is the body's.
    pub(super) fn body(&mut self, steps: &[Step], span: Span) -> Expr {
        let mut body = self.open(steps);
        let mut result = self.constant("Void", span);
        for index in 0..steps.len() {
            match self.step(&mut body, index) {
                Some(value) if index + 1 == steps.len() => result = value,
                Some(value) => body.statements.push(build::run(value)),
                None => {}
            }
        }
        build::block(body.statements, result)
    }

    /// Gives each variable of the body its place, and makes the boxes and the identities.
    fn open<'s>(&mut self, steps: &'s [Step]) -> Body<'s> {
        let mut body = Body {
            steps,
            statements: Vec::new(),
            functions_before: FxHashMap::default(),
            boxes: Vec::new(),
        };
        for (variable, storage) in plan(steps, self.variables) {
            let place = match storage {
                Storage::Plain => Place::Plain(self.binder(variable)),
                Storage::Boxed => {
                    let span = self.variables[variable].span;
                    let binder = self.new_box(&mut body, span);
                    body.boxes.push((binder, span));
                    Place::Boxed(binder)
                }
                Storage::Function {
                    position,
                    checked_before,
                } => {
                    let index = self.variables[variable].definitions[0];
                    body.functions_before
                        .entry(position)
                        .or_default()
                        .push(index);
                    Place::Function(self.declare_function(&mut body, variable, checked_before))
                }
            };
            self.places.insert(variable, place);
        }
        body
    }

    fn declare_function(
        &mut self,
        body: &mut Body<'_>,
        variable: VariableId,
        checked_before: Option<usize>,
    ) -> Function {
        let span = self.variables[variable].span;
        let (parameters, _) = lambda_of(&body.steps[self.variables[variable].definitions[0]]);
        let guard = checked_before.map(|before| Guard {
            flag: self.new_box(body, span),
            body: self.current_steps.len(),
            before,
        });
        let identity = self.temporary(fresh_identity(span), &mut body.statements);
        Function {
            binder: self.binder(variable),
            arity: parameters.len(),
            identity,
            guard,
        }
    }

    fn new_box(&mut self, body: &mut Body<'_>, span: Span) -> BinderId {
        self.temporary(self.constant("new_box", span), &mut body.statements)
    }

    fn write_box(&self, binder: BinderId, value: Expr) -> Statement {
        let span = value.span;
        let arguments = vec![build::variable(binder, span), value];
        build::run(self.support.call("write_box", arguments, span))
    }

    /// Adds the functions that stand before a step, and the step if it is a definition. Gives the
    /// value of any other.
    fn step(&mut self, body: &mut Body<'_>, index: usize) -> Option<Expr> {
        if let Some(functions) = body.functions_before.remove(&index) {
            let functions = functions
                .into_iter()
                .map(|index| self.function(body.steps, index));
            body.statements
                .push(Statement::Functions(functions.collect()));
        }
        let Step { defines, term } = &body.steps[index];
        let Some(variable) = defines else {
            return Some(self.in_step(index, term));
        };
        match self.places[variable] {
            Place::Plain(binder) => {
                body.statements
                    .push(build::define(binder, self.in_step(index, term)));
            }
            Place::Boxed(binder) => {
                let value = self.in_step(index, term);
                body.statements.push(self.write_box(binder, value));
            }
            Place::Function(function) => {
                if let Some(guard) = function.guard {
                    let filling = self.constant("Void", term.span);
                    body.statements.push(self.write_box(guard.flag, filling));
                }
            }
        }
        None
    }

    fn in_step(&mut self, index: usize, term: &Term) -> Expr {
        self.current_steps.push(index);
        let value = self.term(term);
        self.current_steps.pop();
        value
    }

    fn function(&mut self, steps: &[Step], index: usize) -> Definition {
        let step = &steps[index];
        let span = step.term.span;
        let Some(Place::Function(function)) = step.defines.map(|own| self.places[&own]) else {
            unreachable!("the plan has made it a function")
        };
        let (parameters, body) = lambda_of(step);
        let parameters = parameters
            .iter()
            .map(|&parameter| build::binding(self.plain(parameter), span))
            .collect();
        let lambda = build::lambda(parameters, self.in_step(index, body), span);
        Definition::new(build::binding(function.binder, span), lambda)
    }
}

/// The parameters and the body of the function that a step defines.
fn lambda_of(step: &Step) -> (&[VariableId], &Term) {
    match &step.term.kind {
        TermKind::Lambda(parameters, body) => (parameters, body),
        _ => unreachable!("only a lambda is made a function"),
    }
}
