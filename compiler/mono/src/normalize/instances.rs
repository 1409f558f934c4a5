//! Calls the methods of types that have their own instance of a built-in class, and derives those
//! that it leaves out, as [`Primitive::derived_from`] lists them.

use wyec_core::{BinderId, Primitive};

use super::Normalizer;
use crate::*;

impl Normalizer<'_> {
    /// None if the type of the first operand has no such instance.
    pub(super) fn by_instance(
        &mut self,
        primitive: Primitive,
        operands: &[Atom],
        site: Atom,
    ) -> Option<Atom> {
        if let Some(method) = self.own_method(primitive, operands[0]) {
            return Some(self.call_method(method, operands, site));
        }
        let basis = self.own_method(primitive.derived_from()?, operands[0])?;
        match (primitive, operands) {
            (Primitive::Negate, &[value]) => {
                let zero = self.call_method(basis, &[value, value], site);
                Some(self.call_method(basis, &[zero, value], site))
            }
            (Primitive::Test(Comparison::Greater), &[left, right]) => {
                Some(self.call_method(basis, &[right, left], site))
            }
            (Primitive::Test(Comparison::LessOrEqual), &[left, right]) => {
                let is_greater = self.call_method(basis, &[right, left], site);
                Some(self.not(is_greater))
            }
            (Primitive::Test(Comparison::GreaterOrEqual | Comparison::NotEqual), _) => {
                let opposite = self.call_method(basis, operands, site);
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

    /// Whether to hash and to compare such values can neither fail nor run any code of the user's.
    pub(super) fn is_quiet_key(&self, ty: TypeId) -> bool {
        let types = &self.builder.program.types;
        let parts = types.parts([ty]);
        let may_fail = |&part: &TypeId| matches!(types.all[part], Type::Float | Type::Function(..));
        let is_users = |(&(_, ty), &method): (&(Primitive, TypeId), &BinderId)| {
            !self.source.binders[method].is_trusted && parts.contains(&ty)
        };
        !parts.iter().any(may_fail) && !self.overrides.iter().any(is_users)
    }

    pub(super) fn call_method(&mut self, method: BinderId, operands: &[Atom], site: Atom) -> Atom {
        let hidden = self.hidden_arguments(method, site);
        match self.known(method) {
            Some(known) if known.arity == hidden.len() + operands.len() => self
                .builder
                .call(known.function, [&hidden, operands].concat()),
            _ => {
                let ty = self.types[self.source.binders[method].ty];
                let function = self.variable(method, hidden, ty);
                self.apply(function, operands)
            }
        }
    }
}
