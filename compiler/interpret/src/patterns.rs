//! Patterns, tried one part after another.

use wyec_core::{Literal, Pattern, PatternKind};

use crate::value::{Environment, Value};
use crate::{Machine, Outcome};

impl<'p> Machine<'p, '_> {
    /// Adds to the environment the variables that it binds on the way, also if it fails.
    pub fn matches(
        &mut self,
        pattern: &'p Pattern,
        value: &Value<'p>,
        environment: &mut Environment<'p>,
    ) -> Outcome<bool> {
        let span = environment.blame(pattern.span);
        self.deeper(|this| match &pattern.kind {
            PatternKind::Record(_) => unreachable!("inference has replaced it"),
            PatternKind::Wildcard => Ok(true),
            PatternKind::Bind(binder, inner) => {
                environment.bind(*binder, value.clone());
                this.matches(inner, value, environment)
            }
            // An int's literal means that int, whatever instance there is.
            PatternKind::Literal(Literal::Int(number)) => Ok(value.int() == *number),
            PatternKind::Literal(literal) => {
                this.equal(value, &Value::literal(literal), pattern.ty, span)
            }
            PatternKind::Equals(other) => {
                let other = this.evaluate(other, environment)?;
                this.equal(value, &other, pattern.ty, span)
            }
            PatternKind::Construct(variant, parts) => Ok(variant.index == value.variant()
                && this.all_match(parts, value.fields(), environment)?),
            PatternKind::Tuple(parts) => this.all_match(parts, value.fields(), environment),
            PatternKind::All(parts) => {
                this.all_match(parts, &vec![value.clone(); parts.len()], environment)
            }
            PatternKind::Or(alternatives) => this.any_matches(alternatives, value, environment),
            PatternKind::Not(inner) => Ok(!this.matches(inner, value, environment)?),
            PatternKind::Guard(inner, condition) => Ok(this.matches(inner, value, environment)?
                && this.evaluate(condition, environment)?.is_true()),
        })
    }

    fn all_match(
        &mut self,
        parts: &'p [Pattern],
        fields: &[Value<'p>],
        environment: &mut Environment<'p>,
    ) -> Outcome<bool> {
        for (part, field) in parts.iter().zip(fields) {
            if !self.matches(part, field, environment)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn any_matches(
        &mut self,
        alternatives: &'p [Pattern],
        value: &Value<'p>,
        environment: &mut Environment<'p>,
    ) -> Outcome<bool> {
        for alternative in alternatives {
            if self.matches(alternative, value, environment)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
