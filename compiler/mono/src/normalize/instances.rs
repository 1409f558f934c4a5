//! Calls the methods of types that have their own instance of a built-in class, and derives those
//! that it leaves out.

use wyec_core::Primitive;

use super::{Binding, Normalizer};
use crate::*;

impl Normalizer<'_> {
    /// None if the type of the first operand has no such instance.
    pub(super) fn by_instance(&mut self, primitive: Primitive, operands: &[Atom]) -> Option<Atom> {
        if let Some(result) = self.call_method(primitive, operands) {
            return Some(result);
        }
        let less = Primitive::Test(Comparison::Less);
        match (primitive, operands) {
            (Primitive::Negate, &[value]) => {
                let zero = self.call_method(Primitive::Subtract, &[value, value])?;
                self.call_method(Primitive::Subtract, &[zero, value])
            }
            (Primitive::Test(Comparison::Greater), &[left, right]) => {
                self.call_method(less, &[right, left])
            }
            (Primitive::Test(Comparison::LessOrEqual), &[right, left])
            | (Primitive::Test(Comparison::GreaterOrEqual), &[left, right]) => self
                .call_method(less, &[left, right])
                .map(|is_less| self.not(is_less)),
            _ => None,
        }
    }

    fn call_method(&mut self, primitive: Primitive, operands: &[Atom]) -> Option<Atom> {
        let &method = self
            .overrides
            .get(&(primitive, self.builder.program.type_of(operands[0])))?;
        Some(match self.bindings[&method] {
            Binding::Function {
                function,
                arity,
                identity: None,
            } if arity == operands.len() => self.builder.call(function, operands.to_vec()),
            _ => {
                let function = self.variable(method, self.types[self.source.binders[method].ty]);
                self.apply(function, operands.to_vec())
            }
        })
    }
}
