//! Resolves a body in two rounds: the first finds what it defines, so that in the second each step
//! can see the later ones.

use std::rc::Rc;

use wyec_front::Located;
use wyec_source::{Diagnostic, Span};

use crate::Dialect;
use crate::read::{Datum, DatumKind, unsupported};
use crate::resolve::Resolver;
use crate::term::{Step, Term, TermKind};

/// A step of a body, before it is resolved.
enum Found<'d> {
    Term(&'d Datum),
    Definition(Located<Rc<str>>, Value<'d>),
}

enum Value<'d> {
    /// `(define name value)`.
    Plain(&'d Datum),
    /// `(define (name parameter ...) term ...)`, and the place of the whole.
    Function {
        parameters: &'d [Datum],
        body: &'d [Datum],
        span: Span,
    },
}

impl Resolver<'_> {
    pub fn body(&mut self, data: &[Datum], span: Span) -> Term {
        let steps = self.steps(data);
        if steps.is_empty() {
            let message = "this needs at least one term in its body";
            self.diagnostics
                .push(Diagnostic::error("Empty body", span, message));
        }
        Term::new(TermKind::Body(steps), span)
    }

    pub fn steps(&mut self, data: &[Datum]) -> Vec<Step> {
        self.scoped(|this| {
            let mut found = Vec::new();
            this.gather(data, &mut found);
            if this.dialect == Dialect::Naive {
                this.innermost().names.clear();
            }
            let steps = found.into_iter().enumerate();
            steps
                .map(|(index, found)| this.step(index, found))
                .collect()
        })
    }

    /// Splices each `begin`, and declares what is defined. A definition of `define` or `begin`
    /// holds from there on.
    fn gather<'d>(&mut self, data: &'d [Datum], found: &mut Vec<Found<'d>>) {
        for datum in data {
            let parts = datum.kind.as_list().unwrap_or_default();
            match parts.first().and_then(|head| self.keyword(head)) {
                Some("begin") => self.gather(&parts[1..], found),
                Some("define") => {
                    if let Some(definition) = self.definition(&parts[1..], datum.span) {
                        found.push(definition);
                    }
                }
                _ => found.push(Found::Term(datum)),
            }
        }
    }

    fn definition<'d>(&mut self, parts: &'d [Datum], span: Span) -> Option<Found<'d>> {
        let header = parts.first().and_then(|first| first.kind.as_list());
        let (target, value) = match (header, parts) {
            (Some([name, parameters @ ..]), [_, body @ ..]) => (
                name,
                Value::Function {
                    parameters,
                    body,
                    span,
                },
            ),
            (_, [name, value]) => (name, Value::Plain(value)),
            _ => return self.malformed_definition(span),
        };
        let name = match (&target.kind, &value) {
            (DatumKind::Name(name), _) => name,
            (DatumKind::List(_), Value::Function { .. }) => {
                self.diagnostics
                    .push(unsupported("curried definitions", target.span));
                return None;
            }
            _ => return self.malformed_definition(span),
        };
        if self.innermost().defined.insert(name.clone()) {
            self.declare(name, target.span);
        }
        Some(Found::Definition(
            Located::new(name.clone(), target.span),
            value,
        ))
    }

    fn malformed_definition<'d>(&mut self, span: Span) -> Option<Found<'d>> {
        let shapes = "`(define name value)` or `(define (name parameter ...) term ...)`";
        self.malformed("define", shapes, span);
        None
    }

    fn step(&mut self, index: usize, found: Found<'_>) -> Step {
        self.innermost().step = index;
        let (name, value) = match found {
            Found::Term(datum) => return Step::plain(self.term(datum)),
            Found::Definition(name, value) => (name, value),
        };
        let term = match value {
            Value::Plain(datum) => self.term(datum),
            Value::Function {
                parameters,
                body,
                span,
            } => Term::new(self.lambda(parameters, body, span), span),
        };
        let variable = match self.dialect {
            Dialect::Mutual => self.innermost().names[&name.kind],
            Dialect::Naive => self.declare(&name.kind, name.span),
        };
        self.variables[variable].definitions.push(index);
        self.variables[variable].places.push(name.span);
        Step {
            defines: Some(variable),
            term,
        }
    }
}
