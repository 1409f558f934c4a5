//! Hashing, by the structure of a type. [`hashing`] has the steps.
//!
//! A state is passed through the parts of the value, from the left. A type with several variants
//! gives it the variant's index first, and one with an instance gives it that instance's hash. The
//! last field is handled by a tail call, so a long list takes no stack.

use wyec_core::{Primitive, hashing};

use super::Normalizer;
use super::derive::Derived;
use crate::*;

impl Normalizer<'_> {
    pub(super) fn hash(&mut self, value: Atom, site: Atom) -> Atom {
        let seed = self.builder.int(hashing::SEED as i64);
        let state = self.take_in(seed, value, site);
        let last = self.builder.int(hashing::LAST_WORD as i64);
        self.take_in(state, last, site)
    }

    /// Gives the state after the value.
    fn take_in(&mut self, state: Atom, value: Atom, site: Atom) -> Atom {
        if let Some(own) = self.by_instance(Primitive::Hash, &[value], site) {
            return self.take_in(state, own, site);
        }
        let ty = self.builder.program.type_of(value);
        let (operator, operand) = match self.builder.program.types.all[ty] {
            Type::Array(_) => unreachable!("arrays have an instance"),
            Type::Big | Type::Box(_) => unreachable!("only operators look at these"),
            Type::Function(..) => unreachable!("inference refuses to hash functions"),
            Type::Int => (Operator::HashWord, value),
            Type::Float => (Operator::HashWord, self.word_of_float(value, site)),
            Type::String => (Operator::HashString, value),
            Type::Data(_) => return self.call_derived(Derived::Hash, ty, vec![state, value, site]),
        };
        self.builder.operate(operator, &[state, operand], site)
    }

    /// Both zeros give 0. As in any comparison, a NaN is an error.
    fn word_of_float(&mut self, value: Atom, site: Atom) -> Atom {
        let zero = self.builder.float(0.0);
        self.equal(value, zero, site);
        // This sum turns -0.0 into 0.0, and changes no other float.
        let sum = self
            .builder
            .operate(Operator::FloatAdd, &[value, zero], site);
        self.builder.operate(Operator::FloatToBits, &[sum], site)
    }

    pub(super) fn write_hash(&mut self, state: Atom, value: Atom, site: Atom) {
        let ty = self.builder.program.type_of(value);
        let variants = self.builder.program.types.variants(ty);
        let is_sum = variants.len() > 1;
        // The index of an enumeration needs no branch.
        if is_sum && variants.iter().all(|variant| variant.fields.is_empty()) {
            let index = self.call_derived(Derived::Index, ty, vec![value]);
            let after = self.take_in(state, index, site);
            return self.builder.exit(Exit::Return(after));
        }
        self.for_each_variant(value, |this, variant| {
            let mut state = state;
            if is_sum {
                let index = this.builder.int(variant.into());
                state = this.take_in(state, index, site);
            }
            for field in this.builder.fields(value, variant) {
                state = this.take_in(state, field, site);
            }
            this.builder.exit(Exit::Return(state));
        });
    }
}
