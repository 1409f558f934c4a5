//! Patterns, tried one part after another.

use wyec_core::{Pattern, PatternKind};

use crate::value::{Environment, Value};
use crate::{Machine, Outcome};

impl<'p> Machine<'p, '_> {
    pub fn matches(
        &mut self,
        pattern: &'p Pattern,
        value: &Value<'p>,
        environment: &mut Environment<'p>,
    ) -> Outcome<bool> {
        self.deeper(|this| match &pattern.kind {
            PatternKind::Record(_) => unreachable!("inference has replaced it"),
            PatternKind::Wildcard => Ok(true),
            PatternKind::Bind(binder, inner) => {
                environment.bind(*binder, value.clone());
                this.matches(inner, value, environment)
            }
            // An int's literal means that int, whatever instance there is.
            PatternKind::Literal(wyec_core::Literal::Int(number)) => Ok(value.int() == *number),
            PatternKind::Literal(literal) => {
                this.equal(value, &this.literal(literal), pattern.ty, pattern.span)
            }
            PatternKind::Equals(other) => {
                let other = this.evaluate(other, environment.clone())?;
                this.equal(value, &other, pattern.ty, pattern.span)
            }
            PatternKind::Construct(variant, _) if variant.index != value.parts().0 => Ok(false),
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                let mut outcomes = parts
                    .iter()
                    .zip(value.parts().1)
                    .map(|(part, field)| this.matches(part, field, environment));
                outcomes
                    .find(|outcome| !matches!(outcome, Ok(true)))
                    .unwrap_or(Ok(true))
            }
            PatternKind::Or(alternatives) => {
                let mut outcomes = alternatives
                    .iter()
                    .map(|alternative| this.matches(alternative, value, environment));
                outcomes
                    .find(|outcome| !matches!(outcome, Ok(false)))
                    .unwrap_or(Ok(false))
            }
            PatternKind::Not(inner) => Ok(!this.matches(inner, value, environment)?),
            PatternKind::Guard(inner, condition) => Ok(this.matches(inner, value, environment)?
                && this.evaluate(condition, environment.clone())?.is_true()),
        })
    }
}
