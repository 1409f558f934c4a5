//! Writes the functions that follow from the structure of a type: equality and order here, and
//! those of `lists` and `show`.
//!
//! The last field of a variant is handled by a tail call, so a long list takes no stack. There is
//! no shortcut for a value that meets itself, since a NaN inside it must still be an error.

use wyec_core as core;

use super::Normalizer;
use super::show::Position;
use crate::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derived {
    /// `(left, right, site) -> bool`
    Equal,
    /// `(left, right, site) -> Ordering`
    Compare,
    /// `(value) -> int`: which variant it is.
    Index,
    /// `(list, list) -> list`
    Concatenate,
    /// `(list, onto) -> list`
    Reverse,
    /// `(text, value, site) -> string`
    Show(Position),
}

/// The index of `true` in `bool`, and of `Equal` in `Ordering`: the outcome with which a comparison
/// goes on.
const ALIKE: u32 = 1;

impl Normalizer<'_> {
    pub(super) fn call_derived(&mut self, kind: Derived, ty: TypeId, arguments: Vec<Atom>) -> Atom {
        if let Some(&function) = self.derived.get(&(kind, ty)) {
            return self.builder.call(function, arguments);
        }
        let (name, result) = match kind {
            Derived::Equal => ("equal", TypeId::BOOL),
            Derived::Compare => ("compare", TypeId::ORDERING),
            Derived::Index => ("index", TypeId::INT),
            Derived::Concatenate => ("concatenate", ty),
            Derived::Reverse => ("reverse", ty),
            Derived::Show(_) => ("show", TypeId::STRING),
        };
        let function = self.builder.declare(
            format!("{name}<{}>", self.builder.program.types.name(ty)).into(),
            result,
        );
        self.derived.insert((kind, ty), function);

        let types: Vec<TypeId> = arguments
            .iter()
            .map(|&argument| self.builder.program.type_of(argument))
            .collect();
        let parameters = self.builder.variables(&types);
        self.builder.begin(parameters);
        let given = self.builder.enter(Function::ENTRY);
        match kind {
            Derived::Equal | Derived::Compare => {
                self.write_comparison(kind, given[0], given[1], given[2])
            }
            Derived::Index => self.for_each_variant(given[0], |this, variant| {
                let index = this.builder.int(variant.into());
                this.builder.exit(Exit::Return(index));
            }),
            Derived::Concatenate => self.write_concatenation(ty, given[0], given[1]),
            Derived::Reverse => self.write_reversal(ty, given[0], given[1]),
            Derived::Show(position) => self.write_show(position, given[0], given[1], given[2]),
        }
        self.builder.finish(function);
        self.builder.call(function, arguments)
    }

    /// Switches on the value, and has `write` fill each case.
    pub(super) fn for_each_variant(&mut self, value: Atom, mut write: impl FnMut(&mut Self, u32)) {
        let count = self
            .builder
            .program
            .types
            .variants(self.builder.program.type_of(value))
            .len();
        for (case, variant) in self
            .builder
            .switch(value, 0..count as i64)
            .0
            .into_iter()
            .zip(0..)
        {
            self.builder.enter(case);
            write(self, variant);
        }
    }

    pub(super) fn equal(&mut self, left: Atom, right: Atom, site: Atom) -> Atom {
        if let Some(result) =
            self.by_instance(core::Primitive::Test(Comparison::Equal), &[left, right])
        {
            return result;
        }
        let ty = self.builder.program.type_of(left);
        let operator = match &self.builder.program.types.all[ty] {
            Type::Array(_) => unreachable!("arrays have an instance"),
            Type::Big | Type::Box(_) => unreachable!("only operators look at these"),
            Type::Int => Operator::IntTest(Comparison::Equal),
            Type::Float => Operator::FloatTest(Comparison::Equal),
            Type::String => Operator::StringEqual,
            Type::Function(..) => unreachable!("a function that is compared has an identity"),
            Type::Data(DataType {
                notation: Notation::Function,
                ..
            }) => {
                let [left, right] =
                    [left, right].map(|function| self.builder.fields(function, 0)[0]);
                return self.equal(left, right, site);
            }
            Type::Data(_) => {
                return self
                    .is_bare_variant(left, right)
                    .or_else(|| self.is_bare_variant(right, left))
                    .unwrap_or_else(|| {
                        self.call_derived(Derived::Equal, ty, vec![left, right, site])
                    });
            }
        };
        self.builder.operate(operator, &[left, right], site)
    }

    /// Compares by one test, if `pattern` is a constant variant without fields, as in `list == []`.
    fn is_bare_variant(&mut self, value: Atom, pattern: Atom) -> Option<Atom> {
        match &self.builder.program.constants[pattern.constant()?] {
            Constant::Construct(_, variant, fields) if fields.is_empty() => {
                Some(self.is_variant(value, *variant))
            }
            _ => None,
        }
    }

    pub(super) fn is_variant(&mut self, value: Atom, variant: u32) -> Atom {
        let after = self.builder.join(&[TypeId::BOOL]);
        let (cases, other) = self.builder.switch(value, [variant.into()]);
        for (case, is_equal) in cases.into_iter().chain(other).zip([true, false]) {
            self.builder.block(case).exit = Exit::Jump(after, vec![self.builder.bool(is_equal)]);
        }
        self.builder.enter(after)[0]
    }

    pub(super) fn compare(&mut self, left: Atom, right: Atom, site: Atom) -> Atom {
        if let Some(result) = self.by_instance(core::Primitive::Compare, &[left, right]) {
            return result;
        }
        let ty = self.builder.program.type_of(left);
        let operator = match self.builder.program.types.all[ty] {
            Type::Array(_) => unreachable!("arrays have an instance"),
            Type::Big | Type::Box(_) => unreachable!("only operators look at these"),
            Type::Int => Operator::IntCompare,
            Type::Float => Operator::FloatCompare,
            Type::String => Operator::StringCompare,
            Type::Function(..) => unreachable!("inference refuses to order functions"),
            Type::Data(_) => {
                return self.call_derived(Derived::Compare, ty, vec![left, right, site]);
            }
        };
        self.builder.operate(operator, &[left, right], site)
    }

    fn write_comparison(&mut self, kind: Derived, left: Atom, right: Atom, site: Atom) {
        let ty = self.builder.program.type_of(left);
        let outcome = if kind == Derived::Equal {
            TypeId::BOOL
        } else {
            TypeId::ORDERING
        };
        let compare = if kind == Derived::Equal {
            Self::equal
        } else {
            Self::compare
        };
        let is_enumeration = self
            .builder
            .program
            .types
            .variants(ty)
            .iter()
            .all(|variant| variant.fields.is_empty());

        let by_index = self.builder.join(&[]);
        if is_enumeration {
            self.builder.jump(by_index);
        } else {
            self.for_each_variant(left, |this, variant| {
                let other_variant = this.builder.expect(right, variant.into());
                this.builder.block(other_variant).exit = Exit::Jump(by_index, Vec::new());
                let pairs = this
                    .builder
                    .fields(left, variant)
                    .into_iter()
                    .zip(this.builder.fields(right, variant));
                let mut result = this.builder.construct(outcome, ALIKE, Vec::new());
                for (index, (left, right)) in pairs.enumerate() {
                    if index > 0 {
                        let decided = this.builder.expect(result, ALIKE.into());
                        this.builder.block(decided).exit = Exit::Return(result);
                    }
                    result = compare(this, left, right, site);
                }
                this.builder.exit(Exit::Return(result));
            });
        }

        self.builder.enter(by_index);
        let result = if kind == Derived::Equal && !is_enumeration {
            self.builder.bool(false)
        } else {
            let [left, right] =
                [left, right].map(|value| self.call_derived(Derived::Index, ty, vec![value]));
            compare(self, left, right, site)
        };
        self.builder.exit(Exit::Return(result));
    }
}
