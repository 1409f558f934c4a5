//! Equality and order, by the structure of a type.
//!
//! Fields are compared from the left, once each, up to the first that differ. The last is handled
//! by a tail call, so a long list takes no stack. There is no shortcut for a value that meets
//! itself, since a NaN inside it must still be an error.

use wyec_core::Primitive;

use super::Normalizer;
use super::derive::Derived;
use crate::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Compare,
}

impl Relation {
    pub fn result(self) -> TypeId {
        match self {
            Relation::Equal => TypeId::BOOL,
            Relation::Compare => TypeId::ORDERING,
        }
    }
}

/// The index of `true` in `bool`, and of `Equal` in `Ordering`: the outcome with which a comparison
/// goes on.
const ALIKE: u32 = 1;

impl Normalizer<'_> {
    pub(super) fn equal(&mut self, left: Atom, right: Atom, site: Atom) -> Atom {
        if let Some(result) =
            self.by_instance(Primitive::Test(Comparison::Equal), &[left, right], site)
        {
            return result;
        }
        let ty = self.builder.program.type_of(left);
        let operator = match &self.builder.program.types.all[ty] {
            Type::Array(_) => unreachable!("arrays have an instance"),
            Type::Big | Type::Box(_) => unreachable!("only operators look at these"),
            Type::Function(..) => unreachable!("a function that is compared has an identity"),
            Type::Int => Operator::IntTest(Comparison::Equal),
            Type::Float => Operator::FloatTest(Comparison::Equal),
            Type::String => Operator::StringEqual,
            Type::Data(data) if data.notation == Notation::Function => {
                let left = self.identity_of(left);
                let right = self.identity_of(right);
                return self.equal(left, right, site);
            }
            Type::Data(_) => return self.equal_data(left, right, site),
        };
        self.builder.operate(operator, &[left, right], site)
    }

    /// One test is enough if either side is a variant without fields, as in `list == []`.
    fn equal_data(&mut self, left: Atom, right: Atom, site: Atom) -> Atom {
        if let Some(variant) = self.bare_variant(right) {
            return self.is_variant(left, variant);
        }
        if let Some(variant) = self.bare_variant(left) {
            return self.is_variant(right, variant);
        }
        let ty = self.builder.program.type_of(left);
        let kind = Derived::Relate(Relation::Equal);
        self.call_derived(kind, ty, vec![left, right, site])
    }

    fn bare_variant(&self, value: Atom) -> Option<u32> {
        match &self.builder.program.constants[value.constant()?] {
            Constant::Construct(_, variant, fields) if fields.is_empty() => Some(*variant),
            _ => None,
        }
    }

    pub(super) fn is_variant(&mut self, value: Atom, variant: u32) -> Atom {
        let after = self.builder.join(&[TypeId::BOOL]);
        let (cases, other) = self.builder.switch(value, [variant.into()]);
        self.builder.block(cases[0]).exit = Exit::Jump(after, vec![self.builder.bool(true)]);
        if let Some(other) = other {
            self.builder.block(other).exit = Exit::Jump(after, vec![self.builder.bool(false)]);
        }
        self.builder.enter(after)[0]
    }

    pub(super) fn compare(&mut self, left: Atom, right: Atom, site: Atom) -> Atom {
        if let Some(result) = self.by_instance(Primitive::Compare, &[left, right], site) {
            return result;
        }
        let ty = self.builder.program.type_of(left);
        let operator = match self.builder.program.types.all[ty] {
            Type::Array(_) => unreachable!("arrays have an instance"),
            Type::Big | Type::Box(_) => unreachable!("only operators look at these"),
            Type::Function(..) => unreachable!("inference refuses to order functions"),
            Type::Int => Operator::IntCompare,
            Type::Float => Operator::FloatCompare,
            Type::String => Operator::StringCompare,
            Type::Data(_) => {
                let kind = Derived::Relate(Relation::Compare);
                return self.call_derived(kind, ty, vec![left, right, site]);
            }
        };
        self.builder.operate(operator, &[left, right], site)
    }

    fn relate(&mut self, relation: Relation, left: Atom, right: Atom, site: Atom) -> Atom {
        match relation {
            Relation::Equal => self.equal(left, right, site),
            Relation::Compare => self.compare(left, right, site),
        }
    }

    pub(super) fn write_relation(
        &mut self,
        relation: Relation,
        left: Atom,
        right: Atom,
        site: Atom,
    ) {
        let ty = self.builder.program.type_of(left);
        let variants = self.builder.program.types.variants(ty);
        if variants.iter().all(|variant| variant.fields.is_empty()) {
            return self.relate_indices(relation, left, right, site);
        }

        let different = self.builder.join(&[]);
        self.for_each_variant(left, |this, variant| {
            let other = this.builder.expect(right, variant.into());
            this.builder.block(other).exit = Exit::Jump(different, Vec::new());
            let lefts = this.builder.fields(left, variant);
            let rights = this.builder.fields(right, variant);
            this.relate_fields(relation, &lefts, &rights, site);
        });

        self.builder.enter(different);
        match relation {
            Relation::Equal => {
                let result = self.builder.bool(false);
                self.builder.exit(Exit::Return(result));
            }
            Relation::Compare => self.relate_indices(relation, left, right, site),
        }
    }

    /// Returns the first outcome that is not [`ALIKE`], or else the last.
    fn relate_fields(&mut self, relation: Relation, lefts: &[Atom], rights: &[Atom], site: Atom) {
        let mut result = self.builder.construct(relation.result(), ALIKE, Vec::new());
        for (index, (&left, &right)) in lefts.iter().zip(rights).enumerate() {
            if index > 0 {
                let decided = self.builder.expect(result, ALIKE.into());
                self.builder.block(decided).exit = Exit::Return(result);
            }
            result = self.relate(relation, left, right, site);
        }
        self.builder.exit(Exit::Return(result));
    }

    /// Returns the outcome for the indices of the two variants.
    fn relate_indices(&mut self, relation: Relation, left: Atom, right: Atom, site: Atom) {
        let ty = self.builder.program.type_of(left);
        let left = self.call_derived(Derived::Index, ty, vec![left]);
        let right = self.call_derived(Derived::Index, ty, vec![right]);
        let result = self.relate(relation, left, right, site);
        self.builder.exit(Exit::Return(result));
    }
}
