//! Gives each name its meaning. `definitions` gathers those of each body, and `forms` handles the
//! other special forms.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_front::{Depth, MAX_CANDIDATES, is_look_alike, unexpected_character};
use wyec_source::{Diagnostic, Diagnostics, Span, closest};

use crate::Dialect;
use crate::builtins::{BUILTINS, Builtin};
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
    let steps = resolver.steps(data);
    (steps, resolver.variables)
}

pub struct Resolver<'a> {
    pub dialect: Dialect,
    pub diagnostics: &'a mut Diagnostics,
    pub variables: Variables,
    scopes: Vec<Scope>,
    pub depth: Depth,
}

#[derive(Default)]
pub struct Scope {
    pub names: FxHashMap<Rc<str>, VariableId>,
    /// In a body, all that it defines.
    pub defined: FxHashSet<Rc<str>>,
    /// In a body, the index of the step being resolved.
    pub step: usize,
}

impl Resolver<'_> {
    pub fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = resolve(self);
        self.scopes.pop();
        result
    }

    pub fn innermost(&mut self) -> &mut Scope {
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
        let name = datum.kind.as_name()?;
        let is_hidden = self
            .scopes
            .iter()
            .any(|scope| scope.names.contains_key(name));
        if is_hidden { None } else { Some(name) }
    }

    /// Reports an error, and gives a term to go on with.
    pub fn refuse(&mut self, error: Diagnostic) -> TermKind {
        self.diagnostics.push(error);
        TermKind::Void
    }

    pub fn term(&mut self, datum: &Datum) -> Term {
        let span = datum.span;
        if self.depth.enter(1, span, self.diagnostics).is_none() {
            return Term::new(TermKind::Void, span);
        }
        let kind = match &datum.kind {
            DatumKind::Number(digits) => TermKind::Number(digits.clone()),
            DatumKind::Bool(value) => TermKind::Bool(*value),
            DatumKind::Quoted(inner) => self.quoted(inner).kind,
            DatumKind::Name(name) => self.name(name, span),
            DatumKind::List(parts) => self.form_or_call(parts, span),
        };
        self.depth.leave(1);
        Term::new(kind, span)
    }

    fn form_or_call(&mut self, parts: &[Datum], span: Span) -> TermKind {
        let Some((head, rest)) = parts.split_first() else {
            let error = Diagnostic::error("Empty call", span, "this calls nothing");
            return self.refuse(error.hint("The empty list is `'()` or `empty`."));
        };
        if let Some(form) = self.keyword(head)
            && (FORMS.contains(&form) || OTHER_RACKET.contains(&form))
            && !self.is_defined_later(form)
        {
            return self.form(form, rest, span);
        }
        let callee = self.term(head);
        let arguments = rest.iter().map(|argument| self.term(argument));
        TermKind::Call(Box::new(callee), arguments.collect())
    }

    /// Under the naive semantics, a name of Racket's that we lack may still be one that the program
    /// defines.
    fn is_defined_later(&self, name: &str) -> bool {
        !FORMS.contains(&name) && self.scopes.iter().any(|scope| scope.defined.contains(name))
    }

    fn name(&mut self, name: &Rc<str>, span: Span) -> TermKind {
        for scope in self.scopes.iter().rev() {
            if let Some(&variable) = scope.names.get(name) {
                self.variables[variable].mentions.push(scope.step);
                self.variables[variable].places.push(span);
                return TermKind::Variable(variable);
            }
        }
        if let Some(builtin) = Builtin::named(name) {
            TermKind::Builtin(builtin)
        } else if matches!(&**name, "empty" | "null") {
            TermKind::List(Vec::new(), None)
        } else if self.is_defined_later(name) {
            TermKind::Undefined(name.clone())
        } else {
            self.refuse(self.no_value(name, span))
        }
    }

    /// Says why a name has no value.
    fn no_value(&self, name: &str, span: Span) -> Diagnostic {
        if name == "." {
            return unsupported("a dot outside a quoted list", span);
        }
        if FORMS.contains(&name) {
            let message = format!("`{name}` is syntax, not a value");
            return Diagnostic::error("Misplaced keyword", span, message);
        }
        if OTHER_RACKET.contains(&name) {
            return unsupported(&format!("`{name}`"), span);
        }
        if let Some(character) = name.chars().find(|&character| is_look_alike(character)) {
            return unexpected_character(character, span);
        }
        let own = self.scopes.iter().flat_map(|scope| scope.names.keys());
        let mut known: Vec<&str> = own.take(MAX_CANDIDATES).map(|name| &**name).collect();
        known.extend(BUILTINS.iter().flat_map(|builtin| builtin.names));
        known.extend(FORMS);
        Diagnostic::error("Unknown name", span, format!("nothing defines `{name}`"))
            .suggest(closest(name, known))
    }
}
