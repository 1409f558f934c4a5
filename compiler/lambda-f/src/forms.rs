//! The special forms.

use std::rc::Rc;

use wyec_front::{Located, bound_twice};
use wyec_source::{Diagnostic, Span};

use crate::read::{Datum, DatumKind, unsupported};
use crate::resolve::Resolver;
use crate::term::{Step, Term, TermKind, VariableId};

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

/// Whether the values of a `let` are all outside the scope of its names.
#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Parallel,
    /// Each name is in scope for the later values, and may hide an earlier one.
    Sequential,
}

type Name = Located<Rc<str>>;

fn is_dot(datum: &Datum) -> bool {
    datum.kind.as_name().is_some_and(|name| &**name == ".")
}

impl Resolver<'_> {
    pub fn malformed(&mut self, form: &str, shape: &str, span: Span) -> TermKind {
        let title = format!("Malformed `{form}`");
        let error = Diagnostic::error(title, span, "this does not have the right parts");
        self.refuse(error.hint(format!("Write {shape}.")))
    }

    pub fn form(&mut self, form: &str, parts: &[Datum], span: Span) -> TermKind {
        match form {
            "lambda" | "λ" => self.lambda_form(form, parts, span),
            "if" => self.conditional(parts, span),
            "cond" => self.chain(parts, span, Self::clause, TermKind::Void),
            "and" => self.chain(parts, span, Self::conjunct, TermKind::Bool(true)),
            "or" => self.chain(parts, span, Self::disjunct, TermKind::Bool(false)),
            "let" => self.let_form(form, Binding::Parallel, parts, span),
            "let*" => self.let_form(form, Binding::Sequential, parts, span),
            "begin" => self.begin(parts, span),
            "quote" => match parts {
                [datum] => self.quoted(datum).kind,
                _ => self.malformed(form, "`(quote datum)`", span),
            },
            "define" => self.refuse(misplaced_definition(span)),
            "else" => self.refuse(misplaced_else(span)),
            _ => self.refuse(unsupported(&format!("`{form}`"), span)),
        }
    }

    fn conditional(&mut self, parts: &[Datum], span: Span) -> TermKind {
        let [condition, yes, no] = parts else {
            return self.malformed("if", "`(if condition then else)`", span);
        };
        TermKind::If(
            self.term(condition).into(),
            self.term(yes).into(),
            self.term(no).into(),
        )
    }

    fn begin(&mut self, parts: &[Datum], span: Span) -> TermKind {
        if parts.is_empty() {
            return self.malformed("begin", "`(begin term ...)`, with at least one term", span);
        }
        TermKind::Body(
            parts
                .iter()
                .map(|part| Step::plain(self.term(part)))
                .collect(),
        )
    }

    fn lambda_form(&mut self, form: &str, parts: &[Datum], span: Span) -> TermKind {
        match parts.first().map(|first| &first.kind) {
            Some(DatumKind::List(parameters)) => self.lambda(parameters, &parts[1..], span),
            Some(DatumKind::Name(_)) => self.refuse(unsupported("rest parameters", parts[0].span)),
            _ => self.malformed(form, "`(lambda (parameter ...) term ...)`", span),
        }
    }

    pub fn lambda(&mut self, parameters: &[Datum], body: &[Datum], span: Span) -> TermKind {
        let names = self.names(parameters, Binding::Parallel);
        self.scoped(|this| {
            let parameters = names
                .iter()
                .map(|name| this.declare(&name.kind, name.span))
                .collect();
            TermKind::Lambda(parameters, this.body(body, span).into())
        })
    }

    /// The names of parameters, or of a `let`'s variables.
    fn names<'d>(
        &mut self,
        data: impl IntoIterator<Item = &'d Datum>,
        binding: Binding,
    ) -> Vec<Name> {
        let mut names: Vec<Name> = Vec::new();
        for datum in data {
            let Some(name) = datum.kind.as_name() else {
                self.diagnostics.push(not_a_name(datum));
                continue;
            };
            if is_dot(datum) {
                self.diagnostics
                    .push(unsupported("rest parameters", datum.span));
            } else if binding == Binding::Parallel
                && let Some(first) = names.iter().find(|earlier| earlier.kind == *name)
            {
                self.diagnostics
                    .push(bound_twice(name, datum.span, first.span));
            }
            names.push(Name::new(name.clone(), datum.span));
        }
        names
    }

    fn let_form(&mut self, form: &str, binding: Binding, parts: &[Datum], span: Span) -> TermKind {
        let Some(pairs) = parts.first().and_then(|first| first.kind.as_list()) else {
            if let [name, pairs, ..] = parts
                && pairs.kind.as_list().is_some()
                && binding == Binding::Parallel
            {
                return self
                    .refuse(unsupported("named `let`", name.span).hint("Define a function."));
            }
            return self.malformed(
                form,
                &format!("`({form} ([name value] ...) term ...)`"),
                span,
            );
        };
        let mut targets = Vec::new();
        let mut values = Vec::new();
        for pair in pairs {
            let Some([target, value]) = pair.kind.as_list() else {
                return self.malformed(form, "each binding as `[name value]`", pair.span);
            };
            targets.push(target);
            values.push(value);
        }
        let names = self.names(targets, binding);
        self.scoped(|this| {
            let bound = this.bind_all(&names, values, binding);
            TermKind::Let(bound, this.body(&parts[1..], span).into())
        })
    }

    fn bind_all(
        &mut self,
        names: &[Name],
        values: Vec<&Datum>,
        binding: Binding,
    ) -> Vec<(VariableId, Term)> {
        let mut bound = Vec::new();
        match binding {
            Binding::Parallel => {
                let values: Vec<Term> = values.into_iter().map(|value| self.term(value)).collect();
                for (name, value) in names.iter().zip(values) {
                    bound.push((self.declare(&name.kind, name.span), value));
                }
            }
            Binding::Sequential => {
                for (name, value) in names.iter().zip(values) {
                    let value = self.term(value);
                    bound.push((self.declare(&name.kind, name.span), value));
                }
            }
        }
        bound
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
        if self
            .depth
            .enter(parts.len(), span, self.diagnostics)
            .is_none()
        {
            return empty;
        }
        let mut rest = None;
        for part in parts.iter().rev() {
            rest = Some(Term::new(link(self, part, rest), part.span));
        }
        self.depth.leave(parts.len());
        rest.map_or(empty, |whole| whole.kind)
    }

    fn conjunct(&mut self, part: &Datum, rest: Option<Term>) -> TermKind {
        let term = self.term(part);
        let Some(rest) = rest else { return term.kind };
        let otherwise = Term::new(TermKind::Bool(false), part.span);
        TermKind::If(term.into(), rest.into(), otherwise.into())
    }

    fn disjunct(&mut self, part: &Datum, rest: Option<Term>) -> TermKind {
        let term = self.term(part);
        let Some(rest) = rest else { return term.kind };
        TermKind::Or(term.into(), rest.into())
    }

    fn clause(&mut self, clause: &Datum, rest: Option<Term>) -> TermKind {
        let span = clause.span;
        let Some([test, body @ ..]) = clause.kind.as_list() else {
            return self.malformed("cond", "each clause as `[condition term ...]`", span);
        };
        if self.keyword(test) == Some("else") {
            return match rest {
                None => self.body(body, span).kind,
                Some(_) => self.refuse(misplaced_else(test.span)),
            };
        }
        let test = self.term(test);
        let rest = rest.unwrap_or(Term::new(TermKind::Void, span));
        if body.is_empty() {
            TermKind::Or(test.into(), rest.into())
        } else {
            TermKind::If(test.into(), self.body(body, span).into(), rest.into())
        }
    }

    pub fn quoted(&mut self, datum: &Datum) -> Term {
        let kind = match &datum.kind {
            DatumKind::Number(_) | DatumKind::Bool(_) => return self.term(datum),
            DatumKind::Name(_) | DatumKind::Quoted(_) => {
                self.refuse(unsupported("symbols", datum.span))
            }
            DatumKind::List(parts) => self.quoted_list(parts),
        };
        Term::new(kind, datum.span)
    }

    fn quoted_list(&mut self, parts: &[Datum]) -> TermKind {
        let (elements, last) = match parts {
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
}

fn not_a_name(datum: &Datum) -> Diagnostic {
    match datum.kind {
        DatumKind::List(_) => unsupported("optional parameters", datum.span),
        _ => Diagnostic::error("Not a name", datum.span, "I expected a name here"),
    }
}

fn misplaced_definition(span: Span) -> Diagnostic {
    Diagnostic::error(
        "Misplaced definition",
        span,
        "this is where a value is needed",
    )
    .note("A `define` must stand directly in a body.")
}

fn misplaced_else(span: Span) -> Diagnostic {
    Diagnostic::error(
        "Misplaced keyword",
        span,
        "`else` only starts the last clause of a `cond`",
    )
}
