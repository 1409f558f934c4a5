//! The functions that follow from the structure of a type. Each is written when it is first called.

use super::Normalizer;
use super::compare::Relation;
use super::show::Position;
use crate::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derived {
    /// `(left, right, site) -> bool`, or `-> Ordering`
    Relate(Relation),
    /// `(state, value, site) -> state`
    Hash,
    /// `(value) -> int`: which variant it is.
    Index,
    /// `(list, list) -> list`
    Concatenate,
    /// `(list, onto) -> list`
    Reverse,
    /// `(text, value, site) -> string`
    Show(Position),
}

impl Derived {
    fn name(self) -> &'static str {
        match self {
            Derived::Relate(Relation::Equal) => "equal",
            Derived::Relate(Relation::Compare) => "compare",
            Derived::Hash => "hash",
            Derived::Index => "index",
            Derived::Concatenate => "concatenate",
            Derived::Reverse => "reverse",
            Derived::Show(_) => "show",
        }
    }

    fn result(self, ty: TypeId) -> TypeId {
        match self {
            Derived::Relate(relation) => relation.result(),
            Derived::Hash | Derived::Index => TypeId::INT,
            Derived::Concatenate | Derived::Reverse => ty,
            Derived::Show(_) => TypeId::STRING,
        }
    }
}

impl Normalizer<'_> {
    /// The function depends only on its kind and the type, since the site is an argument.
    pub(super) fn call_derived(&mut self, kind: Derived, ty: TypeId, arguments: Vec<Atom>) -> Atom {
        if let Some(&function) = self.derived.get(&(kind, ty)) {
            return self.builder.call(function, arguments);
        }
        let name = format!("{}<{}>", kind.name(), self.builder.program.types.name(ty));
        let function = self.builder.declare(name.into(), kind.result(ty));
        self.derived.insert((kind, ty), function);

        let parameters: Vec<TypeId> = arguments
            .iter()
            .map(|&argument| self.builder.program.type_of(argument))
            .collect();
        self.write_function(function, &parameters, |this, given| match kind {
            Derived::Relate(relation) => {
                this.write_relation(relation, given[0], given[1], given[2])
            }
            Derived::Hash => this.write_hash(given[0], given[1], given[2]),
            Derived::Index => this.write_index(given[0]),
            Derived::Concatenate => this.write_concatenation(ty, given[0], given[1]),
            Derived::Reverse => this.write_reversal(ty, given[0], given[1]),
            Derived::Show(position) => this.write_show(position, given[0], given[1], given[2]),
        });
        self.builder.call(function, arguments)
    }

    fn write_index(&mut self, value: Atom) {
        self.for_each_variant(value, |this, variant| {
            let index = this.builder.int(variant.into());
            this.builder.exit(Exit::Return(index));
        });
    }

    /// Switches on the value, and has `write` fill each case.
    pub(super) fn for_each_variant(&mut self, value: Atom, mut write: impl FnMut(&mut Self, u32)) {
        let ty = self.builder.program.type_of(value);
        let count = self.builder.program.types.variants(ty).len();
        let (cases, _) = self.builder.switch(value, 0..count as i64);
        for (variant, case) in (0..).zip(cases) {
            self.builder.enter(case);
            write(self, variant);
        }
    }
}
