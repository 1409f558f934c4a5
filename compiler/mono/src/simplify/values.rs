//! Copies one `let`, or finds that its value is at hand.

use super::Simplifier;
use super::control::Frame;
use super::facts::{FieldOf, Made};

use crate::*;

/// For a call in tail position, where the frame's results go: to a join, or out of the function.
pub type Tail = Option<Option<BlockId>>;

impl Simplifier<'_> {
    /// Gives the value, unless every path has been ended.
    pub(super) fn copy_value(
        &mut self,
        frame: &Frame<'_>,
        value: &Value,
        ty: TypeId,
        tail: Tail,
    ) -> Option<Atom> {
        let mut operands = self.operands(frame, &value.operands().collect::<Vec<_>>());
        Some(match value {
            Value::Atom(_) => operands[0],
            Value::Global(global) => {
                let initializer = self.builder.program.globals[*global].initializer;
                self.complete(initializer);
                let constant = self.builder.program.functions[initializer].constant_result();
                constant.unwrap_or_else(|| self.builder.bind(ty, Value::Global(*global)))
            }
            Value::Operate(operator, _) => self.operate(ty, *operator, operands),
            Value::Construct(variant, _) => self.construct(ty, *variant, operands),
            Value::Field { variant, index, .. } => self.field(
                ty,
                FieldOf {
                    of: operands[0],
                    variant: *variant,
                    index: *index,
                },
            ),
            Value::Partial(function, _) => self.partial(ty, *function, operands),
            Value::Call(function, _) => return self.call(*function, operands, tail),
            Value::Apply(..) => return self.apply(operands.remove(0), operands, tail),
        })
    }

    pub(super) fn remember(&mut self, ty: TypeId, value: Value) -> Atom {
        let atom = self.builder.bind(ty, value.clone());
        self.work.facts.define(atom, value);
        atom
    }

    fn field(&mut self, ty: TypeId, field @ FieldOf { of, variant, index }: FieldOf) -> Atom {
        match self.work.facts.made(self.builder.program, of) {
            Made::Construct(made, fields) if made == variant => fields[index as usize],
            _ => self
                .work
                .facts
                .field(field)
                .unwrap_or_else(|| self.remember(ty, Value::Field { of, variant, index })),
        }
    }

    fn construct(&mut self, ty: TypeId, variant: u32, fields: Vec<Atom>) -> Atom {
        if let Some(original) = self
            .taken_apart_from(variant, &fields)
            .filter(|&of| self.builder.program.type_of(of) == ty)
        {
            return original;
        }
        let atom = self.builder.construct(ty, variant, fields.clone());
        self.work
            .facts
            .define(atom, Value::Construct(variant, fields));
        atom
    }

    /// The value whose fields these are, in their places.
    fn taken_apart_from(&self, variant: u32, fields: &[Atom]) -> Option<Atom> {
        let of = self.work.facts.read_from(*fields.first()?)?.of;
        fields
            .iter()
            .zip(0..)
            .all(|(&field, index)| {
                self.work.facts.read_from(field) == Some(FieldOf { of, variant, index })
            })
            .then_some(of)
    }
}
