//! From terms to Core, in which every value has the one type of `support.wye`. `calls` has the
//! procedures.

mod calls;

use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Definition, Expr, Operator, Primitive, Program, Statement};
use wyec_front::{Support, build};
use wyec_source::Span;

use crate::bodies::{Storage, plan};
use crate::term::{Step, Term, TermKind, VariableId, Variables};

pub fn translate(steps: &[Step], variables: &Variables, support: Support) -> Program {
    let mut translator = Translator {
        support,
        variables,
        places: FxHashMap::default(),
        current_steps: Vec::new(),
    };
    let (statements, _) = translator.body(steps, Level::Top);
    let mut program = translator.support.program;
    program.statements.extend(statements);
    program
}

struct Translator<'a> {
    support: Support,
    variables: &'a Variables,
    places: FxHashMap<VariableId, Place>,
    /// For each body that is open, the step being translated.
    current_steps: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    /// Each value is printed.
    Top,
    /// The last value is the body's.
    Inner,
}

#[derive(Clone, Copy)]
enum Place {
    Plain(BinderId),
    Boxed(BinderId),
    Function(Function),
}

#[derive(Clone, Copy)]
struct Function {
    binder: BinderId,
    arity: usize,
    identity: BinderId,
    /// A box that is filled once its definition has run, the body that it is in, and the steps that
    /// must ask.
    guard: Option<(BinderId, usize, usize)>,
}

impl Translator<'_> {
    fn binder(&mut self, variable: VariableId) -> BinderId {
        let variable = &self.variables[variable];
        build::new_variable(&mut self.support.program, &variable.name, variable.span)
    }

    fn plain(&mut self, variable: VariableId) -> BinderId {
        let binder = self.binder(variable);
        self.places.insert(variable, Place::Plain(binder));
        binder
    }

    /// Adds a statement that computes the value, and gives its variable.
    fn temporary(&mut self, value: Expr, statements: &mut Vec<Statement>) -> BinderId {
        let binder = build::new_variable(&mut self.support.program, "value", value.span);
        statements.push(build::define(binder, value));
        binder
    }

    /// Calls a function of the support that takes a site first.
    fn at(&self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        self.support.call(
            name,
            [build::site(span)].into_iter().chain(arguments).collect(),
            span,
        )
    }

    fn constant(&self, variant: &str, span: Span) -> Expr {
        self.support.call(variant, Vec::new(), span)
    }

    fn fixnum(&self, value: i64, span: Span) -> Expr {
        self.support
            .call("Fixnum", vec![build::int(value, span)], span)
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&mut self, term: &Term) -> Expr {
        let span = term.span;
        match &term.kind {
            TermKind::Number(digits) => match digits.parse() {
                Ok(value) => self.fixnum(value, span),
                Err(_) => {
                    self.support
                        .call("parse_number", vec![build::string(digits, span)], span)
                }
            },
            TermKind::Bool(value) => self.constant(if *value { "True" } else { "False" }, span),
            TermKind::Void => self.constant("Void", span),
            TermKind::List(elements, last) => {
                let elements = build::list(self.terms(elements), span);
                let (list, last) = (
                    self.support.call("Proper", vec![elements], span),
                    last.as_ref().map(|last| self.term(last)),
                );
                if let Some(last) = last {
                    self.at("append", vec![list, last], span)
                } else {
                    list
                }
            }
            TermKind::Variable(variable) => match self.places[variable] {
                Place::Plain(binder) => build::variable(binder, span),
                Place::Boxed(binder) => self.read_box(binder, *variable, span),
                Place::Function(function) => build::block(
                    self.guard(function, *variable, span),
                    self.function_value(function, span),
                ),
            },
            TermKind::Undefined(name) => {
                build::primitive(Primitive::Fail, vec![undefined(name, span)], span)
            }
            TermKind::Builtin(builtin) => self.builtin_value(builtin, span),
            TermKind::Lambda(parameters, body) => {
                let parameters: Vec<BinderId> = parameters
                    .iter()
                    .map(|&parameter| self.plain(parameter))
                    .collect();
                let body = self.term(body);
                self.procedure(
                    fresh_identity(span),
                    ("this procedure", &parameters),
                    body,
                    span,
                )
            }
            TermKind::Call(callee, arguments) => self.call(callee, arguments, span),
            TermKind::If(condition, yes, no) => {
                build::choose(self.test(condition), self.term(yes), self.term(no), span)
            }
            TermKind::Or(first, rest) => {
                let (value, mut statements) = (self.term(first), Vec::new());
                let first = self.temporary(value, &mut statements);
                let is_true =
                    self.support
                        .call("is_true", vec![build::variable(first, span)], span);
                build::block(
                    statements,
                    build::choose(is_true, build::variable(first, span), self.term(rest), span),
                )
            }
            TermKind::Let(bindings, body) => {
                let statements = bindings
                    .iter()
                    .map(|(variable, value)| build::define(self.plain(*variable), self.term(value)))
                    .collect();
                build::block(statements, self.term(body))
            }
            TermKind::Body(steps) => {
                let (statements, result) = self.body(steps, Level::Inner);
                build::block(
                    statements,
                    result.unwrap_or_else(|| self.constant("Void", span)),
                )
            }
        }
    }

    /// Whether the term is true, as a bool of Core.
    fn test(&mut self, term: &Term) -> Expr {
        let span = term.span;
        match &term.kind {
            TermKind::Bool(value) => build::bool(*value, span),
            TermKind::If(condition, yes, no) => {
                build::choose(self.test(condition), self.test(yes), self.test(no), span)
            }
            TermKind::Or(first, rest) => build::choose(
                self.test(first),
                build::bool(true, span),
                self.test(rest),
                span,
            ),
            _ => {
                let value = self.term(term);
                self.support.call("is_true", vec![value], span)
            }
        }
    }

    fn read_box(&self, binder: BinderId, variable: VariableId, span: Span) -> Expr {
        self.at(
            "read_box",
            vec![
                undefined(&self.variables[variable].name, span),
                build::variable(binder, span),
            ],
            span,
        )
    }

    fn write_box(&self, binder: BinderId, value: Expr) -> Statement {
        let span = value.span;
        build::run(self.support.call(
            "write_box",
            vec![build::variable(binder, span), value],
            span,
        ))
    }

    /// The check that a function's definition has run, if it is needed here.
    fn guard(&self, function: Function, variable: VariableId, span: Span) -> Vec<Statement> {
        let needed = function
            .guard
            .filter(|&(_, body, before)| self.current_steps[body] < before);
        needed
            .map(|(binder, ..)| build::run(self.read_box(binder, variable, span)))
            .into_iter()
            .collect()
    }

    /// Gives the statements, and the last term if that is the body's value.
    fn body(&mut self, steps: &[Step], level: Level) -> (Vec<Statement>, Option<Expr>) {
        let mut statements = Vec::new();
        let mut functions_before: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut boxes = Vec::new();
        for (variable, storage) in plan(steps, self.variables) {
            let (span, index) = (
                self.variables[variable].span,
                self.variables[variable].definitions[0],
            );
            let place = match (storage, &steps[index].term.kind) {
                (
                    Storage::Function {
                        position,
                        checked_before,
                    },
                    TermKind::Lambda(parameters, _),
                ) => {
                    functions_before.entry(position).or_default().push(index);
                    let flag = (checked_before > 0)
                        .then(|| self.temporary(self.constant("new_box", span), &mut statements));
                    let identity = self.temporary(fresh_identity(span), &mut statements);
                    let guard = flag.map(|flag| (flag, self.current_steps.len(), checked_before));
                    Place::Function(Function {
                        binder: self.binder(variable),
                        arity: parameters.len(),
                        identity,
                        guard,
                    })
                }
                (Storage::Plain, _) => Place::Plain(self.binder(variable)),
                _ => {
                    boxes.push((
                        self.temporary(self.constant("new_box", span), &mut statements),
                        span,
                    ));
                    Place::Boxed(boxes[boxes.len() - 1].0)
                }
            };
            self.places.insert(variable, place);
        }

        let mut result = None;
        for (index, Step { defines, term }) in steps.iter().enumerate() {
            let functions = functions_before.remove(&index).map(|indices| {
                indices
                    .into_iter()
                    .filter_map(|index| self.function(steps, index))
                    .collect()
            });
            statements.extend(functions.map(Statement::Functions));
            let place = defines.map(|variable| self.places[&variable]);
            if let Some(Place::Function(function)) = place {
                statements.extend(
                    function
                        .guard
                        .map(|(flag, ..)| self.write_box(flag, self.constant("Void", term.span))),
                );
                continue;
            }
            let value = self.in_step(index, term);
            match place {
                Some(Place::Plain(binder)) => statements.push(build::define(binder, value)),
                Some(Place::Boxed(binder)) => statements.push(self.write_box(binder, value)),
                _ if level == Level::Top => statements.push(build::run(self.support.call(
                    "print_result",
                    vec![value],
                    term.span,
                ))),
                _ if index + 1 == steps.len() => result = Some(value),
                _ => statements.push(build::run(value)),
            }
        }
        for (binder, span) in boxes.into_iter().filter(|_| level == Level::Top) {
            statements.push(build::run(self.support.call(
                "empty_box",
                vec![build::variable(binder, span)],
                span,
            )));
        }
        (statements, result)
    }

    fn in_step(&mut self, index: usize, term: &Term) -> Expr {
        self.current_steps.push(index);
        let value = self.term(term);
        self.current_steps.pop();
        value
    }

    fn function(&mut self, steps: &[Step], index: usize) -> Option<Definition> {
        let Step { defines, term } = &steps[index];
        let (Place::Function(function), TermKind::Lambda(parameters, body)) =
            (self.places[&(*defines)?], &term.kind)
        else {
            return None;
        };
        let parameters = parameters
            .iter()
            .map(|&parameter| build::binding(self.plain(parameter), term.span))
            .collect();
        let lambda = build::lambda(parameters, self.in_step(index, body), term.span);
        Some(Definition::new(
            build::binding(function.binder, term.span),
            lambda,
        ))
    }
}

fn undefined(name: &str, span: Span) -> Expr {
    build::string(&format!("{name} is undefined"), span)
}

fn fresh_identity(span: Span) -> Expr {
    build::primitive(
        Primitive::Operator(Operator::FreshIdentity),
        Vec::new(),
        span,
    )
}
