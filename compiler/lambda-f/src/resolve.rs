//! Gives each name its meaning, and gathers the definitions of each body. `forms` handles the
//! special forms.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_front::{Depth, Located, is_look_alike, unexpected_character};
use wyec_source::{Diagnostic, Diagnostics, Span, did_you_mean};

use crate::Dialect;
use crate::builtins::BUILTINS;
use crate::forms::{FORMS, OTHER_RACKET};
use crate::read::{Datum, DatumKind, unsupported};
use crate::term::{Step, Term, TermKind, Variable, VariableId, Variables};

pub fn resolve(
    data: &[Datum],
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> (Vec<Step>, Variables) {
    let mut resolver = Resolver {
        dialect,
        diagnostics,
        variables: Variables::new(),
        scopes: Vec::new(),
        depth: Depth::default(),
    };
    (resolver.steps(data), resolver.variables)
}

pub struct Resolver<'a> {
    dialect: Dialect,
    pub diagnostics: &'a mut Diagnostics,
    variables: Variables,
    scopes: Vec<Scope>,
    pub depth: Depth,
}

#[derive(Default)]
struct Scope {
    names: FxHashMap<Rc<str>, VariableId>,
    /// In a body: all that it defines, and the index of the step being resolved.
    defined: FxHashSet<Rc<str>>,
    step: usize,
}

/// A step of a body, before it is resolved.
enum Found<'d> {
    Term(&'d Datum),
    /// The name, the parameters if it is `(define (f x) ...)`, what follows, and the whole form's
    /// place.
    Definition(Located<Rc<str>>, Option<&'d [Datum]>, &'d [Datum], Span),
}

impl Resolver<'_> {
    pub fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = resolve(self);
        self.scopes.pop();
        result
    }

    fn innermost(&mut self) -> &mut Scope {
        self.scopes.last_mut().expect("a file is a body")
    }

    /// Adds a variable to the innermost scope, in place of any of its name there.
    pub fn declare(&mut self, name: &Rc<str>, span: Span) -> VariableId {
        let variable = self.variables.push(Variable {
            name: name.clone(),
            span,
            places: vec![span],
            definitions: Vec::new(),
            mentions: Vec::new(),
        });
        self.innermost().names.insert(name.clone(), variable);
        variable
    }

    /// The name, if the datum is one that no variable hides.
    pub fn keyword<'d>(&self, datum: &'d Datum) -> Option<&'d str> {
        let DatumKind::Name(name) = &datum.kind else {
            return None;
        };
        self.scopes
            .iter()
            .all(|scope| !scope.names.contains_key(name))
            .then_some(name)
    }

    /// Reports an error, and gives a term to go on with.
    pub fn refuse(&mut self, error: Diagnostic) -> TermKind {
        self.diagnostics.push(error);
        TermKind::Void
    }

    pub fn term(&mut self, datum: &Datum) -> Term {
        let span = datum.span;
        let Some(()) = self.depth.enter(1, span, self.diagnostics) else {
            return Located {
                kind: TermKind::Void,
                span,
            };
        };
        let kind = match &datum.kind {
            DatumKind::Number(digits) => TermKind::Number(digits.clone()),
            DatumKind::Bool(value) => TermKind::Bool(*value),
            DatumKind::Quoted(inner) => self.quoted(inner).kind,
            DatumKind::Name(name) => self.name(name, span),
            DatumKind::List(parts) => match parts.split_first() {
                None => self.refuse(
                    Diagnostic::error("Empty call", span, "this calls nothing")
                        .hint("The empty list is `'()` or `empty`."),
                ),
                Some((head, rest)) => {
                    match self
                        .keyword(head)
                        .filter(|name| FORMS.contains(name) || OTHER_RACKET.contains(name))
                    {
                        Some(form) if !self.is_defined_later(form) => self.form(form, rest, span),
                        _ => TermKind::Call(
                            Box::new(self.term(head)),
                            rest.iter().map(|argument| self.term(argument)).collect(),
                        ),
                    }
                }
            },
        };
        self.depth.leave(1);
        Located { kind, span }
    }

    /// Under the naive semantics, a name of Racket's that we lack may still be one that the program
    /// defines.
    fn is_defined_later(&self, name: &str) -> bool {
        !FORMS.contains(&name) && self.scopes.iter().any(|scope| scope.defined.contains(name))
    }

    fn name(&mut self, name: &Rc<str>, span: Span) -> TermKind {
        if let Some((step, &variable)) = self
            .scopes
            .iter()
            .rev()
            .find_map(|scope| Some((scope.step, scope.names.get(name)?)))
        {
            self.variables[variable].mentions.push(step);
            self.variables[variable].places.push(span);
            return TermKind::Variable(variable);
        }
        if let Some(builtin) = BUILTINS
            .iter()
            .find(|builtin| builtin.names.split(' ').any(|own| own == &**name))
        {
            return TermKind::Builtin(builtin);
        }
        let look_alike = name.chars().find(|&character| is_look_alike(character));
        let error = match &**name {
            "empty" | "null" => return TermKind::List(Vec::new(), None),
            _ if self.is_defined_later(name) => return TermKind::Undefined(name.clone()),
            "." => unsupported("a dot outside a quoted list", span),
            _ if FORMS.contains(&&**name) => Diagnostic::error(
                "Misplaced keyword",
                span,
                format!("`{name}` is syntax, not a value"),
            ),
            _ if OTHER_RACKET.contains(&&**name) => unsupported(&format!("`{name}`"), span),
            _ => {
                let own = self
                    .scopes
                    .iter()
                    .flat_map(|scope| scope.names.keys())
                    .map(|name| &**name)
                    .take(1000);
                let known = own
                    .chain(BUILTINS.iter().flat_map(|builtin| builtin.names.split(' ')))
                    .chain(FORMS);
                let unknown =
                    Diagnostic::error("Unknown name", span, format!("nothing defines `{name}`"));
                look_alike.map_or(unknown.hint_if(did_you_mean(name, known)), |character| {
                    unexpected_character(character, span)
                })
            }
        };
        self.refuse(error)
    }

    pub fn body(&mut self, data: &[Datum], span: Span) -> Term {
        let steps = self.steps(data);
        if steps.is_empty() {
            self.diagnostics.push(Diagnostic::error(
                "Empty body",
                span,
                "this needs at least one term in its body",
            ));
        }
        Located {
            kind: TermKind::Body(steps),
            span,
        }
    }

    fn steps(&mut self, data: &[Datum]) -> Vec<Step> {
        self.scoped(|this| {
            let mut found = Vec::new();
            this.gather(data, &mut found);
            if this.dialect == Dialect::Naive {
                this.innermost().names.clear();
            }
            found
                .into_iter()
                .enumerate()
                .map(|(index, found)| this.step(index, found))
                .collect()
        })
    }

    /// Splices each `begin`, and declares what is defined. A definition of `define` or `begin`
    /// holds from there on.
    fn gather<'d>(&mut self, data: &'d [Datum], found: &mut Vec<Found<'d>>) {
        for datum in data {
            let parts = if let DatumKind::List(parts) = &datum.kind {
                &parts[..]
            } else {
                &[]
            };
            match parts.first().and_then(|head| self.keyword(head)) {
                Some("begin") => self.gather(&parts[1..], found),
                Some("define") => found.extend(self.definition(&parts[1..], datum.span)),
                _ => found.push(Found::Term(datum)),
            }
        }
    }

    fn definition<'d>(&mut self, parts: &'d [Datum], span: Span) -> Option<Found<'d>> {
        let (target, parameters) = match parts {
            [
                Located {
                    kind: DatumKind::List(header),
                    ..
                },
                ..,
            ] if !header.is_empty() => (&header[0], Some(&header[1..])),
            [name, _] => (name, None),
            _ => return self.malformed_definition(span),
        };
        let name = match &target.kind {
            DatumKind::Name(name) => name,
            DatumKind::List(_) if parameters.is_some() => {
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
            Located {
                kind: name.clone(),
                span: target.span,
            },
            parameters,
            &parts[1..],
            span,
        ))
    }

    fn malformed_definition<'d>(&mut self, span: Span) -> Option<Found<'d>> {
        self.malformed(
            "define",
            "`(define name value)` or `(define (name parameter ...) term ...)`",
            span,
        );
        None
    }

    fn step(&mut self, index: usize, found: Found<'_>) -> Step {
        self.innermost().step = index;
        let (name, term) = match found {
            Found::Term(datum) => {
                return Step {
                    defines: None,
                    term: self.term(datum),
                };
            }
            Found::Definition(name, Some(parameters), body, span) => (
                name,
                Located {
                    kind: self.lambda(parameters, body, span),
                    span,
                },
            ),
            Found::Definition(name, None, value, _) => (name, self.term(&value[0])),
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
