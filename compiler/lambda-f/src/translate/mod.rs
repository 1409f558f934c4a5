//! From terms to Core, in which every value has the one type of `support.wye`. `steps` has the
//! bodies, `calls` the calls, and `procedures` the procedures as values.

mod calls;
mod procedures;
mod steps;

use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Expr, Primitive, Program, Statement};
use wyec_front::{Support, build};
use wyec_source::Span;

use crate::term::{Step, Term, TermKind, VariableId, Variables};

pub fn translate(steps: &[Step], variables: &Variables, support: Support) -> Program {
    let mut translator = Translator {
        support,
        variables,
        places: FxHashMap::default(),
        current_steps: Vec::new(),
    };
    let statements = translator.top_level(steps);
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

/// Where a variable's value is.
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
    guard: Option<Guard>,
}

/// How a mention of a function finds out whether its definition has run.
#[derive(Clone, Copy)]
struct Guard {
    /// A box that the definition fills.
    flag: BinderId,
    /// The function's body, as an index of `current_steps`.
    body: usize,
    /// The steps before this one must ask.
    before: usize,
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
            TermKind::Number(digits) => self.number(digits, span),
            TermKind::Bool(true) => self.constant("True", span),
            TermKind::Bool(false) => self.constant("False", span),
            TermKind::Void => self.constant("Void", span),
            TermKind::List(elements, last) => self.list(elements, last.as_deref(), span),
            TermKind::Variable(variable) => self.variable(*variable, span),
            TermKind::Undefined(name) => {
                build::primitive(Primitive::Fail, vec![undefined(name, span)], span)
            }
            TermKind::Builtin(builtin) => self.builtin_value(builtin, span),
            TermKind::Lambda(parameters, body) => self.lambda_value(parameters, body, span),
            TermKind::Call(callee, arguments) => self.call(callee, arguments, span),
            TermKind::If(condition, yes, no) => {
                build::choose(self.test(condition), self.term(yes), self.term(no), span)
            }
            TermKind::Or(first, rest) => self.disjunction(first, rest, span),
            TermKind::Let(bindings, body) => {
                let mut statements = Vec::new();
                for (variable, value) in bindings {
                    statements.push(build::define(self.plain(*variable), self.term(value)));
                }
                build::block(statements, self.term(body))
            }
            TermKind::Body(steps) => self.body(steps, span),
        }
    }

    fn number(&self, digits: &str, span: Span) -> Expr {
        match digits.parse() {
            Ok(value) => self.fixnum(value, span),
            Err(_) => self
                .support
                .call("parse_number", vec![build::string(digits, span)], span),
        }
    }

    fn list(&mut self, elements: &[Term], last: Option<&Term>, span: Span) -> Expr {
        let elements = build::list(self.terms(elements), span);
        let list = self.support.call("Proper", vec![elements], span);
        let Some(last) = last else { return list };
        let last = self.term(last);
        self.support.call_at("append", vec![list, last], span)
    }

    fn variable(&mut self, variable: VariableId, span: Span) -> Expr {
        match self.places[&variable] {
            Place::Plain(binder) => build::variable(binder, span),
            Place::Boxed(binder) => self.read_box(binder, variable, span),
            Place::Function(function) => {
                let value = self.function_value(function, span);
                self.guarded(function, variable, span, value)
            }
        }
    }

    fn disjunction(&mut self, first: &Term, rest: &Term, span: Span) -> Expr {
        let mut statements = Vec::new();
        let first = self.term(first);
        let first = self.temporary(first, &mut statements);
        let is_true = self
            .support
            .call("is_true", vec![build::variable(first, span)], span);
        let choice = build::choose(is_true, build::variable(first, span), self.term(rest), span);
        build::block(statements, choice)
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
        let message = undefined(&self.variables[variable].name, span);
        self.support.call_at(
            "read_box",
            vec![message, build::variable(binder, span)],
            span,
        )
    }

    /// A use of a function that is mentioned at `span`, after the check that its definition has
    /// run, if that is needed here.
    fn guarded(&self, function: Function, variable: VariableId, span: Span, using: Expr) -> Expr {
        match function.guard {
            Some(guard) if self.current_steps[guard.body] < guard.before => {
                let check = build::run(self.read_box(guard.flag, variable, span));
                build::block(vec![check], using)
            }
            _ => using,
        }
    }
}

fn undefined(name: &str, span: Span) -> Expr {
    build::string(&format!("{name} is undefined"), span)
}
