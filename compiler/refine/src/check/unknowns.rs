//! Values of which only the type is known, and the names that an example gives them.

use wyec_core::{BinderId, DataId, Head, Pattern, TypeId};

use super::Checker;
use super::values::Value;
use crate::obligation::Witness;
use crate::script::{Fact, Sort, Term};

/// The size of the largest tuple type whose parts are followed. Written out, a type can double
/// with each definition.
const LARGEST_TUPLE: u32 = 64;
/// How far back to look for an unknown's name, so that a long block takes linear time.
const RECENT_WITNESSES: usize = 16;

impl<'a> Checker<'a> {
    /// An example gives its value, if it has a name: that of a variable, or the text of a call.
    pub(super) fn unknown(&mut self, ty: TypeId, name: &str) -> Value<'a> {
        let value = match self.program.types.head(ty) {
            Some(Head::Int) => {
                let term = self.script.unknown(name, Sort::Int);
                self.script.state(Fact::Machine(self.script.fits(term)));
                Value::Int(term)
            }
            Some(Head::Data(DataId::BOOL)) => Value::Bool(self.script.unknown(name, Sort::Bool)),
            // A list may be longer than any int, since fusion need never make all of it.
            Some(Head::Data(DataId::LIST)) => Value::Sized(self.unknown_length(name)),
            Some(Head::Data(DataId::ARRAY | DataId::BYTES)) => {
                let length = self.unknown_length(name);
                self.script.state(Fact::Machine(self.script.fits(length)));
                Value::Sized(length)
            }
            Some(Head::Data(data)) => self.unknown_variant(data),
            Some(Head::Tuple) if self.follows_parts(ty) => {
                let parts = self.program.types.arguments(ty).iter();
                Value::Tuple(parts.map(|&part| self.unknown(part, "")).collect())
            }
            _ => Value::Anything,
        };
        if !name.is_empty() {
            self.witnesses.extend(self.witness(&value, ty, name));
        }
        value
    }

    fn unknown_length(&mut self, name: &str) -> Term {
        let length = self.script.unknown(name, Sort::Int);
        self.script.assert("(>= {0} 0)", &[length]);
        length
    }

    fn unknown_variant(&mut self, data: DataId) -> Value<'a> {
        let count = self.program.types.data[data].variants.len();
        // A type with no variants is built in, and has values all the same.
        if count == 0 {
            return Value::Anything;
        }
        let variant = self.script.unknown("variant", Sort::Int);
        self.script
            .assert("(< (- 1) {0} {1})", &[variant, Term::Int(count as i128)]);
        self.data(variant)
    }

    pub(super) fn follows_parts(&self, tuple: TypeId) -> bool {
        self.program.types.size(tuple) <= LARGEST_TUPLE
    }

    /// A new value of a declared type.
    pub(super) fn data(&mut self, variant: Term) -> Value<'a> {
        self.identities += 1;
        Value::Data(variant, self.identities)
    }

    /// A value of a polymorphic type may be used at one that says more.
    pub(super) fn at_type(&mut self, value: Value<'a>, ty: TypeId) -> Value<'a> {
        match value {
            Value::Anything => self.unknown(ty, ""),
            _ => value,
        }
    }

    /// That of the variable which takes the whole value, or none.
    pub(super) fn name_of(&self, pattern: &Pattern) -> &'a str {
        match pattern.binder() {
            Some(binder) => &self.program.binders[binder].name,
            None => "",
        }
    }

    fn witness(&self, value: &Value<'a>, ty: TypeId, name: &str) -> Option<Witness> {
        let types = &self.program.types;
        let is_call = name.contains(' ');
        let name = match (value, types.head(ty)) {
            (Value::Int(_) | Value::Bool(_), _) => name.to_owned(),
            (Value::Sized(_), Some(Head::Data(data))) if is_call => {
                format!("{}.length ({name})", types.data[data].name)
            }
            (Value::Sized(_), Some(Head::Data(data))) => {
                format!("{}.length {name}", types.data[data].name)
            }
            _ => return None,
        };
        let term = value.term()?;
        Some(Witness {
            name,
            term,
            is_call,
        })
    }

    /// Gives a name in examples to an unknown that has none.
    pub(super) fn christen(&mut self, value: &Value<'a>, binder: BinderId) {
        let binder = &self.program.binders[binder];
        let Some(witness) = self.witness(value, binder.ty, &binder.name) else {
            return;
        };
        // The variable that a call's result is given reads better than the call.
        self.witnesses
            .pop_if(|last| last.is_call && last.term == witness.term);
        let mut recent = self.witnesses.iter().rev().take(RECENT_WITNESSES);
        let is_named = recent.any(|earlier| earlier.term == witness.term);
        if self.script.is_unknown(witness.term) && !is_named && self.mode.runs() {
            self.witnesses.push(witness);
        }
    }
}
