//! Copies one `let`, or finds that its value is at hand.

use super::control::Frame;
use super::facts::FieldOf;
use super::{Call, Made, Position, Simplifier};
use crate::*;

impl Simplifier<'_> {
    /// Gives the value, unless every path has been ended.
    pub(super) fn copy_let(
        &mut self,
        frame: &Frame<'_>,
        var: VarId,
        value: &Value,
        position: Position,
    ) -> Option<Atom> {
        match &frame.call {
            Some(call) => self.builder.follow_inlined(var, call),
            None => {
                self.builder.set_site(None);
                self.builder.follow(var);
            }
        }
        let ty = self.program().variables[var].ty;
        let mut operands: Vec<Atom> = value
            .operands()
            .map(|atom| self.operand(frame, atom))
            .collect();
        match *value {
            Value::Atom(_) if self.program().variables[var].is_marker => {
                Some(self.builder.marker(operands[0]))
            }
            Value::Atom(_) => Some(operands[0]),
            Value::Global(global) => Some(self.global(ty, global)),
            Value::Operate(operator, _) => Some(self.operate(ty, operator, operands)),
            Value::Construct(variant, _) => Some(self.construct(ty, variant, operands)),
            Value::Field { variant, index, .. } => {
                let of = operands[0];
                Some(self.field(ty, FieldOf { of, variant, index }))
            }
            Value::Partial(function, _) => {
                let arguments = operands;
                Some(self.partial(
                    ty,
                    Call {
                        function,
                        arguments,
                    },
                ))
            }
            Value::Call(function, _) => {
                let arguments = operands;
                self.call(
                    Call {
                        function,
                        arguments,
                    },
                    position,
                )
            }
            Value::Apply(..) => {
                let callee = operands.remove(0);
                self.apply(callee, operands, position)
            }
        }
    }

    /// Writes a `let`, and keeps its value as a fact.
    pub(super) fn remember(&mut self, ty: TypeId, value: Value) -> Atom {
        let atom = self.builder.bind(ty, value.clone());
        self.caller.facts.define(atom, value);
        atom
    }

    fn global(&mut self, ty: TypeId, global: GlobalId) -> Atom {
        match self.callees.constant(self.builder.program, global) {
            Some(constant) => constant,
            None => self.builder.bind(ty, Value::Global(global)),
        }
    }

    fn field(&mut self, ty: TypeId, field: FieldOf) -> Atom {
        let FieldOf { of, variant, index } = field;
        let known = match self.facts().made(self.program(), of) {
            Made::Construct(made, fields) if made == variant => Some(fields[index as usize]),
            Made::Construct(..) | Made::Partial(..) | Made::Unknown => self.facts().field(field),
        };
        if let Some(known) = known {
            self.round.folded += 1;
            return known;
        }
        self.remember(ty, Value::Field { of, variant, index })
    }

    fn construct(&mut self, ty: TypeId, variant: u32, fields: Vec<Atom>) -> Atom {
        if let Some(original) = self.taken_apart_from(variant, &fields)
            && self.program().type_of(original) == ty
        {
            return original;
        }
        let atom = self.builder.construct(ty, variant, fields.clone());
        self.caller
            .facts
            .define(atom, Value::Construct(variant, fields));
        atom
    }

    /// The value whose fields these are, in their places.
    fn taken_apart_from(&self, variant: u32, fields: &[Atom]) -> Option<Atom> {
        let of = self.facts().read_from(*fields.first()?)?.of;
        for (&field, index) in fields.iter().zip(0..) {
            if self.facts().read_from(field) != Some(FieldOf { of, variant, index }) {
                return None;
            }
        }
        Some(of)
    }
}
