//! Patterns.

use wyec_core::*;

use super::Checker;
use super::values::Value;
use crate::script::{FALSE, Sort, TRUE, Term, ZERO};

impl<'a> Checker<'a> {
    /// Binds the pattern's variables, and gives the condition under which it fits.
    pub(super) fn matches(&mut self, pattern: &'a Pattern, value: Value<'a>) -> Term {
        let value = if let PatternKind::Wildcard = pattern.kind {
            return TRUE;
        } else {
            self.at_type(value, pattern.ty)
        };
        match (&pattern.kind, &value) {
            (PatternKind::Wildcard | PatternKind::Record(_), _) => TRUE,
            (PatternKind::Bind(binder, inner), _) => {
                self.christen(&value, *binder);
                self.values.insert(*binder, value.clone());
                self.matches(inner, value)
            }
            (PatternKind::Literal(Literal::Int(number)), &Value::Int(term)) => {
                self.script.equal(term, Term::Int((*number).into()))
            }
            (PatternKind::Literal(_), _) => self.script.unknown("", Sort::Bool),
            (PatternKind::Equals(other), _) => {
                let own = self.expr(other);
                // An instance of `Eq` could call a function in either.
                [&value, &own]
                    .into_iter()
                    .for_each(|side| self.escape(side, pattern.ty, pattern.span));
                self.equal(&value, &own, pattern.ty)
            }
            (PatternKind::Tuple(parts), Value::Tuple(values)) => {
                self.all_match(TRUE, parts, values.to_vec())
            }
            (PatternKind::Tuple(parts), _) => self.all_match(TRUE, parts, Vec::new()),
            (PatternKind::Construct(variant, parts), _) => {
                let (is_variant, fields) = self.take_apart(&value, *variant, parts);
                self.all_match(is_variant, parts, fields)
            }
            (PatternKind::Or(alternatives), _) => {
                alternatives.iter().fold(FALSE, |earlier, alternative| {
                    let is_open = self.script.not(earlier);
                    let fits = self.under(is_open, |this| this.matches(alternative, value.clone()));
                    self.script.or(earlier, fits)
                })
            }
            (PatternKind::All(parts), _) => self.all_match(TRUE, parts, vec![value; parts.len()]),
            (PatternKind::Not(inner), _) => {
                let fits = self.matches(inner, value);
                self.script.not(fits)
            }
            (PatternKind::Guard(inner, condition), _) => {
                let fits = self.matches(inner, value);
                let holds = self.under(fits, |this| this.condition(condition));
                self.script.and(fits, holds)
            }
        }
    }

    /// The parts for which there is no value could be anything.
    fn all_match(&mut self, mut fits: Term, parts: &'a [Pattern], values: Vec<Value<'a>>) -> Term {
        let outer = self.path;
        for (part, value) in parts
            .iter()
            .zip(values.into_iter().chain(std::iter::repeat(Value::Anything)))
        {
            self.path = self.script.and(outer, fits);
            let own = self.matches(part, value);
            fits = self.script.and(fits, own);
        }
        self.path = outer;
        fits
    }

    /// Whether the value is of the variant, and its fields if so.
    fn take_apart(
        &mut self,
        value: &Value<'a>,
        variant: Variant,
        parts: &[Pattern],
    ) -> (Term, Vec<Value<'a>>) {
        match (value, variant) {
            (&Value::Bool(term), Variant::TRUE) => (term, Vec::new()),
            (&Value::Bool(term), _) => (self.script.not(term), Vec::new()),
            (&Value::Sized(length), Variant::NIL) => (self.script.equal(length, ZERO), Vec::new()),
            (&Value::Sized(length), _) => (
                self.script.less(ZERO, length),
                vec![
                    Value::Anything,
                    Value::Sized(self.script.subtract(length, Term::Int(1))),
                ],
            ),
            (&Value::Data(own, identity), _) => {
                let field = |(index, part): (usize, &Pattern)| {
                    let key = (identity, variant.index, index);
                    let field = self
                        .fields
                        .get(&key)
                        .cloned()
                        .unwrap_or_else(|| self.unknown(part.ty, ""));
                    self.fields.insert(key, field.clone());
                    field
                };
                let fields = parts.iter().enumerate().map(field).collect();
                (
                    self.script.equal(own, Term::Int(variant.index.into())),
                    fields,
                )
            }
            _ => (self.script.unknown("", Sort::Bool), Vec::new()),
        }
    }
}
