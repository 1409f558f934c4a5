//! Calls the methods of types that have their own instance of a built-in class, and derives those
//! that it leaves out, as [`Primitive::derived_from`] lists them.

use wyec_core::{BinderId, Primitive};

use super::Normalizer;
use crate::*;

impl Normalizer<'_> {
    /// None if the type of the first operand has no such instance.
    pub(super) fn by_instance(&mut self, primitive: Primitive, operands: &[Atom]) -> Option<Atom> {
        if let Some(method) = self.own_method(primitive, operands[0]) {
            return Some(self.call_method(method, operands));
        }
        let basis = self.own_method(primitive.derived_from()?, operands[0])?;
        match (primitive, operands) {
            (Primitive::Negate, &[value]) => {
                let zero = self.call_method(basis, &[value, value]);
                Some(self.call_method(basis, &[zero, value]))
            }
            (Primitive::Test(Comparison::Greater), &[left, right]) => {
                Some(self.call_method(basis, &[right, left]))
            }
            (Primitive::Test(Comparison::LessOrEqual), &[left, right]) => {
                let is_greater = self.call_method(basis, &[right, left]);
                Some(self.not(is_greater))
            }
            (Primitive::Test(Comparison::GreaterOrEqual | Comparison::NotEqual), _) => {
                let opposite = self.call_method(basis, operands);
                Some(self.not(opposite))
            }
            _ => None,
        }
    }

    /// The definition that the operand's type has of the primitive.
    pub(super) fn own_method(&self, primitive: Primitive, operand: Atom) -> Option<BinderId> {
        let ty = self.builder.program.type_of(operand);
        self.overrides.get(&(primitive, ty)).copied()
    }

    pub(super) fn call_method(&mut self, method: BinderId, operands: &[Atom]) -> Atom {
        match self.known(method) {
            Some(known) if known.arity == operands.len() => {
                self.builder.call(known.function, operands.to_vec())
            }
            _ => {
                let ty = self.types[self.source.binders[method].ty];
                let function = self.variable(method, ty);
                self.apply(function, operands)
            }
        }
    }
}
