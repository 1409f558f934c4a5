//! Patterns. Their parts are tried from left to right, so each stands on the path where those
//! before it have fitted.

use wyec_core::{BinderId, Literal, Pattern, PatternKind, TypeId};

use super::Checker;
use super::values::Value;
use crate::script::{FALSE, TRUE, Term};

impl<'a> Checker<'a> {
    /// Binds the pattern's variables, and gives the condition under which it fits.
    pub(super) fn matches(&mut self, pattern: &'a Pattern, value: Value<'a>) -> Term {
        if let PatternKind::Wildcard = pattern.kind {
            return TRUE;
        }
        let value = self.at_type(value, pattern.ty);
        match &pattern.kind {
            PatternKind::Wildcard => TRUE,
            PatternKind::Record(_) => unreachable!("inference has replaced it"),
            PatternKind::Bind(binder, inner) => {
                self.christen(&value, *binder);
                self.note_local(&value);
                self.values.insert(*binder, value.clone());
                self.matches(inner, value)
            }
            PatternKind::Literal(literal) => self.equal(&value, &value_of(literal), pattern.ty),
            PatternKind::Equals(other) => {
                let other = self.expr(other);
                // An instance of `Eq` could call a function in either.
                self.escape(&value, pattern.ty, pattern.span);
                self.escape(&other, pattern.ty, pattern.span);
                self.equal(&value, &other, pattern.ty)
            }
            PatternKind::Tuple(parts) => {
                let values = (0..parts.len()).map(|index| value.part(index)).collect();
                self.all_match(TRUE, parts, values)
            }
            PatternKind::All(parts) => self.all_match(TRUE, parts, vec![value; parts.len()]),
            PatternKind::Construct(variant, parts) => {
                let types: Vec<TypeId> = parts.iter().map(|part| part.ty).collect();
                let (is_variant, fields) = self.take_apart(&value, *variant, &types);
                self.all_match(is_variant, parts, fields)
            }
            PatternKind::Or(alternatives) => self.any_matches(alternatives, &value),
            PatternKind::Not(inner) => {
                let fits = self.matches(inner, value);
                self.script.not(fits)
            }
            PatternKind::Guard(inner, condition) => {
                let fits = self.matches(inner, value);
                let holds = self.under(fits, |this| this.condition(condition));
                self.script.and(fits, holds)
            }
        }
    }

    /// The variables of each part stay in the examples of those after it, unlike with `under`.
    fn all_match(&mut self, mut fits: Term, parts: &'a [Pattern], values: Vec<Value<'a>>) -> Term {
        let outer = self.path;
        for (part, value) in parts.iter().zip(values) {
            self.path = self.script.and(outer, fits);
            let own = self.matches(part, value);
            fits = self.script.and(fits, own);
        }
        self.path = outer;
        fits
    }

    /// Each variable gets the value that the first alternative to fit gives it.
    fn any_matches(&mut self, alternatives: &'a [Pattern], value: &Value<'a>) -> Term {
        let mut fits = FALSE;
        let mut chosen: Vec<(BinderId, Value<'a>)> = Vec::new();
        for (index, alternative) in alternatives.iter().enumerate() {
            let is_open = self.script.not(fits);
            let own = self.under(is_open, |this| this.matches(alternative, value.clone()));
            if index == 0 {
                let found = |binder| (binder, self.values[&binder].clone());
                chosen = alternative.binders().into_iter().map(found).collect();
            } else {
                for (binder, earlier) in &mut chosen {
                    let sides = [earlier.clone(), self.values[binder].clone()];
                    let ty = self.program.binders[*binder].ty;
                    *earlier = self.merge(fits, sides, ty, alternative.span);
                }
            }
            fits = self.script.or(fits, own);
        }
        for (binder, value) in chosen {
            self.christen(&value, binder);
            self.values.insert(binder, value);
        }
        fits
    }
}

pub fn value_of<'a>(literal: &Literal) -> Value<'a> {
    match literal {
        Literal::Int(value) => Value::Int(Term::Int((*value).into())),
        Literal::String(text) => Value::sized(Term::Int(text.chars().count() as i128)),
        Literal::Float(_) => Value::Anything,
    }
}
