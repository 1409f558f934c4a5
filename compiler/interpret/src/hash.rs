//! `hash`, which goes by structure until it meets a type with an instance of its own.

use wyec_core::{Head, Primitive, TypeId, hashing};
use wyec_source::Span;

use crate::numbers::number;
use crate::value::Value;
use crate::{Machine, Outcome};

/// The state after some bytes.
pub fn hash_bytes<'p>(state: &Value<'p>, bytes: &[u8]) -> Value<'p> {
    Value::Int(hashing::bytes(state.int() as u64, bytes) as i64)
}

impl<'p> Machine<'p, '_> {
    pub fn hash(&mut self, value: &Value<'p>, ty: TypeId, span: Span) -> Outcome<Value<'p>> {
        let state = self.take_in(hashing::SEED, value, ty, span)?;
        Ok(Value::Int(hashing::word(state, hashing::LAST_WORD) as i64))
    }

    /// Gives the state after the value.
    fn take_in(&mut self, state: u64, value: &Value<'p>, ty: TypeId, span: Span) -> Outcome<u64> {
        if let Some(own) = self.method(Primitive::Hash, ty, &[value], span)? {
            return Ok(hashing::word(state, own.int() as u64));
        }
        Ok(match value {
            Value::Int(int) => hashing::word(state, *int as u64),
            // This takes -0.0 too.
            Value::Float(0.0) => hashing::word(state, 0),
            Value::Float(float) => hashing::word(state, number(*float, span)?.to_bits()),
            Value::String(string) => hashing::bytes(state, string.text.as_bytes()),
            _ => self.deeper(|this| this.take_in_variant(state, value, ty, span))?,
        })
    }

    fn take_in_variant(
        &mut self,
        mut state: u64,
        value: &Value<'p>,
        ty: TypeId,
        span: Span,
    ) -> Outcome<u64> {
        if let Some(Head::Data(data)) = self.types.head(ty)
            && self.types.data[data].variants.len() > 1
        {
            state = hashing::word(state, value.variant().into());
        }
        let field_types = self.field_types(ty, value.variant());
        for (field, field_type) in value.fields().iter().zip(field_types) {
            state = self.take_in(state, field, field_type, span)?;
        }
        Ok(state)
    }
}
