//! The special forms.

use std::rc::Rc;

use wyec_front::Located;
use wyec_source::{Diagnostic, Span};

use crate::read::{Datum, DatumKind, unsupported};
use crate::resolve::Resolver;
use crate::term::{Step, Term, TermKind};

pub const FORMS: [&str; 12] = [
    "define", "lambda", "λ", "if", "cond", "else", "and", "or", "let", "let*", "begin", "quote",
];

/// Names that Racket has and λF does not, which are worth saying so about.
pub const OTHER_RACKET: [&str; 24] = [
    "set!",
    "letrec",
    "when",
    "unless",
    "case",
    "match",
    "do",
    "for",
    "for/list",
    "struct",
    "require",
    "provide",
    "module",
    "define-values",
    "let-values",
    "define-syntax",
    "define-syntax-rule",
    "case-lambda",
    "quasiquote",
    "=>",
    "/",
    "display",
    "displayln",
    "printf",
];

fn is_dot(datum: &Datum) -> bool {
    matches!(&datum.kind, DatumKind::Name(name) if &**name == ".")
}

impl Resolver<'_> {
    pub fn malformed(&mut self, form: &str, shape: &str, span: Span) -> TermKind {
        self.refuse(
            Diagnostic::error(
                format!("Malformed `{form}`"),
                span,
                "this does not have the right parts",
            )
            .hint(format!("Write {shape}.")),
        )
    }

    pub fn form(&mut self, form: &str, parts: &[Datum], span: Span) -> TermKind {
        let list = |datum: &'_ Datum| matches!(datum.kind, DatumKind::List(_));
        match (form, parts) {
            (
                "lambda" | "λ",
                [
                    Located {
                        kind: DatumKind::List(parameters),
                        ..
                    },
                    body @ ..,
                ],
            ) => self.lambda(parameters, body, span),
            (
                "lambda" | "λ",
                [
                    rest @ Located {
                        kind: DatumKind::Name(_),
                        ..
                    },
                    ..,
                ],
            ) => self.refuse(unsupported("rest parameters", rest.span)),
            ("lambda" | "λ", _) => {
                self.malformed(form, "`(lambda (parameter ...) term ...)`", span)
            }
            ("if", [condition, yes, no]) => TermKind::If(
                self.term(condition).into(),
                self.term(yes).into(),
                self.term(no).into(),
            ),
            ("if", _) => self.malformed(form, "`(if condition then else)`", span),
            ("cond", _) => self.chain(parts, span, Self::clause, TermKind::Void),
            ("and", _) => self.chain(parts, span, Self::conjunct, TermKind::Bool(true)),
            ("or", _) => self.chain(parts, span, Self::disjunct, TermKind::Bool(false)),
            (
                "let" | "let*",
                [
                    Located {
                        kind: DatumKind::List(bindings),
                        ..
                    },
                    body @ ..,
                ],
            ) => self.bindings(form, bindings, body, span),
            ("let", [name, bindings, ..]) if list(bindings) => {
                self.refuse(unsupported("named `let`", name.span).hint("Define a function."))
            }
            ("let" | "let*", _) => self.malformed(
                form,
                &format!("`({form} ([name value] ...) term ...)`"),
                span,
            ),
            ("begin", [_, ..]) => TermKind::Body(
                parts
                    .iter()
                    .map(|part| Step {
                        defines: None,
                        term: self.term(part),
                    })
                    .collect(),
            ),
            ("begin", []) => {
                self.malformed(form, "`(begin term ...)`, with at least one term", span)
            }
            ("quote", [datum]) => self.quoted(datum).kind,
            ("quote", _) => self.malformed(form, "`(quote datum)`", span),
            ("define", _) => self.refuse(
                Diagnostic::error(
                    "Misplaced definition",
                    span,
                    "this is where a value is needed",
                )
                .note("A `define` must stand directly in a body."),
            ),
            ("else", _) => self.refuse(Diagnostic::error(
                "Misplaced keyword",
                span,
                "`else` only starts the last clause of a `cond`",
            )),
            _ => self.refuse(unsupported(&format!("`{form}`"), span)),
        }
    }

    /// The names of parameters, or of a `let`'s variables.
    fn names<'d>(
        &mut self,
        data: impl Iterator<Item = &'d Datum>,
        must_differ: bool,
    ) -> Vec<Located<Rc<str>>> {
        let mut names: Vec<Located<Rc<str>>> = Vec::new();
        for datum in data {
            let span = datum.span;
            let DatumKind::Name(name) = &datum.kind else {
                let is_optional = matches!(datum.kind, DatumKind::List(_));
                self.diagnostics.push(if is_optional {
                    unsupported("optional parameters", span)
                } else {
                    Diagnostic::error("Not a name", span, "I expected a name here")
                });
                continue;
            };
            if is_dot(datum) {
                self.diagnostics.push(unsupported("rest parameters", span));
            } else if let Some(first) = names
                .iter()
                .find(|earlier| must_differ && earlier.kind == *name)
            {
                let error = Diagnostic::error(
                    "Variable bound twice",
                    span,
                    format!("`{name}` is bound again here"),
                );
                self.diagnostics
                    .push(error.related(first.span, "it is first bound here"));
            }
            names.push(Located {
                kind: name.clone(),
                span,
            });
        }
        names
    }

    pub fn lambda(&mut self, parameters: &[Datum], body: &[Datum], span: Span) -> TermKind {
        let names = self.names(parameters.iter(), true);
        self.scoped(|this| {
            TermKind::Lambda(
                names
                    .iter()
                    .map(|name| this.declare(&name.kind, name.span))
                    .collect(),
                this.body(body, span).into(),
            )
        })
    }

    fn bindings(&mut self, form: &str, bindings: &[Datum], body: &[Datum], span: Span) -> TermKind {
        let mut pairs = Vec::new();
        for binding in bindings {
            match &binding.kind {
                DatumKind::List(pair) if pair.len() == 2 => pairs.push((&pair[0], &pair[1])),
                _ => return self.malformed(form, "each binding as `[name value]`", binding.span),
            }
        }
        let is_parallel = form == "let";
        let names = self.names(pairs.iter().map(|pair| pair.0), is_parallel);
        let mut early = pairs
            .iter()
            .filter(|_| is_parallel)
            .map(|pair| self.term(pair.1))
            .collect::<Vec<Term>>()
            .into_iter();
        self.scoped(|this| {
            let bound = names.iter().zip(&pairs).map(|(name, pair)| {
                let value = early.next().unwrap_or_else(|| this.term(pair.1));
                (this.declare(&name.kind, name.span), value)
            });
            TermKind::Let(bound.collect(), this.body(body, span).into())
        })
    }

    /// Nests the parts of a `cond`, `and` or `or`. `link` is given a part and what follows it, if
    /// anything does.
    fn chain(
        &mut self,
        parts: &[Datum],
        span: Span,
        link: fn(&mut Self, &Datum, Option<Term>) -> TermKind,
        empty: TermKind,
    ) -> TermKind {
        let Some(()) = self.depth.enter(parts.len(), span, self.diagnostics) else {
            return empty;
        };
        let whole = parts.iter().rfold(None, |rest, part| {
            Some(Located {
                kind: link(self, part, rest),
                span: part.span,
            })
        });
        self.depth.leave(parts.len());
        whole.map_or(empty, |whole| whole.kind)
    }

    fn conjunct(&mut self, part: &Datum, rest: Option<Term>) -> TermKind {
        let (term, otherwise) = (
            self.term(part),
            Located {
                kind: TermKind::Bool(false),
                span: part.span,
            },
        );
        if let Some(rest) = rest {
            TermKind::If(term.into(), rest.into(), otherwise.into())
        } else {
            term.kind
        }
    }

    fn disjunct(&mut self, part: &Datum, rest: Option<Term>) -> TermKind {
        let term = self.term(part);
        if let Some(rest) = rest {
            TermKind::Or(term.into(), rest.into())
        } else {
            term.kind
        }
    }

    fn clause(&mut self, clause: &Datum, rest: Option<Term>) -> TermKind {
        let span = clause.span;
        let parts = if let DatumKind::List(parts) = &clause.kind {
            &parts[..]
        } else {
            &[]
        };
        let Some((test, body)) = parts.split_first() else {
            return self.malformed("cond", "each clause as `[condition term ...]`", span);
        };
        if self.keyword(test) == Some("else") {
            return if rest.is_none() {
                self.body(body, span).kind
            } else {
                self.form("else", body, test.span)
            };
        }
        let (test, rest) = (
            self.term(test).into(),
            rest.unwrap_or(Located {
                kind: TermKind::Void,
                span,
            })
            .into(),
        );
        if body.is_empty() {
            TermKind::Or(test, rest)
        } else {
            TermKind::If(test, self.body(body, span).into(), rest)
        }
    }

    pub fn quoted(&mut self, datum: &Datum) -> Term {
        let kind = match &datum.kind {
            DatumKind::Number(_) | DatumKind::Bool(_) => return self.term(datum),
            DatumKind::Name(_) | DatumKind::Quoted(_) => {
                self.refuse(unsupported("symbols", datum.span))
            }
            DatumKind::List(parts) => {
                let (elements, last) = match &parts[..] {
                    [elements @ .., dot, last] if is_dot(dot) && !elements.is_empty() => {
                        (elements, Some(self.quoted(last).into()))
                    }
                    elements => (elements, None),
                };
                TermKind::List(
                    elements
                        .iter()
                        .map(|element| self.quoted(element))
                        .collect(),
                    last,
                )
            }
        };
        Located {
            kind,
            span: datum.span,
        }
    }
}
