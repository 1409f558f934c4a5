//! Values of which only the type is known, and the names that an example gives them.

use wyec_core::{BinderId, DataId, Head, Pattern, Program, TypeId, Variant};

use super::Checker;
use super::values::{Range, Value};
use crate::obligation::Witness;
use crate::script::{Fact, ONE, Sort, Term, ZERO};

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
            Some(Head::Data(DataId::LIST)) => Value::sized(self.unknown_length(name)),
            _ if self.length_module(ty).is_some() => {
                let length = self.unknown_length(name);
                self.script.state(Fact::Machine(self.script.fits(length)));
                Value::sized(length)
            }
            Some(Head::Data(data)) => self.unknown_variant(data),
            Some(Head::Tuple) if self.follows_parts(ty) => {
                let parts = self.program.types.arguments(ty).iter();
                Value::Tuple(parts.map(|&part| self.unknown(part, "")).collect())
            }
            _ => Value::Anything,
        };
        if !name.is_empty() && self.entered_at.is_none() {
            self.witnesses.extend(self.witness(&value, ty, name));
            self.name_pair(&value, ty, name);
            if let Value::Data(data) = &value {
                self.record_names.insert(data.identity, operand(name));
            }
        }
        value
    }

    /// The module whose `length` measures a value of the type, if any does.
    pub(super) fn length_module(&self, ty: TypeId) -> Option<&'a str> {
        length_module(self.program, ty)
    }

    /// An element of a list that has this range.
    pub(super) fn int_in(&mut self, range: Range) -> Value<'a> {
        let value = self.unknown(TypeId::INT, "");
        let int = value.term().expect("it is an int");
        let last = self.script.subtract(range.high, ONE);
        let terms = [range.low, int, last];
        let is_inside = self.script.define(Sort::Bool, "(<= {0} {1} {2})", &terms);
        self.assume(is_inside);
        value
    }

    /// That of a record with a name stays in the examples for as long as it is known.
    pub(super) fn unknown_field(
        &mut self,
        identity: usize,
        variant: Variant,
        index: usize,
        ty: TypeId,
    ) -> Value<'a> {
        let label = self.program.types.variant(variant).labels.get(index);
        let name = match (self.record_names.get(&identity), label) {
            (Some(record), Some(label)) => format!("{record}.{label}"),
            _ => String::new(),
        };
        let earlier = self.witnesses.len();
        let value = self.unknown(ty, &name);
        for mut witness in self.witnesses.drain(earlier..) {
            witness.is_incidental |= !self.program.types.invariants.contains_key(&variant);
            self.field_witnesses.push(witness);
        }
        value
    }

    /// Lets an example give the parts of a pair, as a condition would name them.
    pub(super) fn name_pair(&mut self, value: &Value<'a>, ty: TypeId, name: &str) {
        let Value::Tuple(parts) = value else { return };
        if parts.len() != 2 || name.is_empty() {
            return;
        }
        let types = self.program.types.arguments(ty);
        for ((part, &ty), function) in parts.iter().zip(types).zip(["fst", "snd"]) {
            if let Some(witness) = self.witness(part, ty, &format!("{function} {}", operand(name)))
            {
                self.witnesses.push(Witness {
                    is_call: name.contains(' '),
                    is_incidental: true,
                    ..witness
                });
            }
        }
    }

    fn unknown_length(&mut self, name: &str) -> Term {
        let length = self.script.unknown(name, Sort::Int);
        self.script.assert("(>= {0} 0)", &[length]);
        length
    }

    pub(super) fn unknown_variant(&mut self, data: DataId) -> Value<'a> {
        let count = self.program.types.data[data].variants.len();
        // A type with no variants is built in, and has values all the same.
        if count == 0 {
            return Value::Anything;
        }
        if count == 1 {
            return self.data(ZERO);
        }
        let variant = self.script.unknown("variant", Sort::Int);
        self.script
            .assert("(< (- 1) {0} {1})", &[variant, Term::Int(count as i128)]);
        self.data(variant)
    }

    pub(super) fn follows_parts(&self, tuple: TypeId) -> bool {
        self.program.types.size(tuple) <= LARGEST_TUPLE
    }

    /// A value of a polymorphic type may be used at one that says more.
    pub(super) fn at_type(&mut self, value: Value<'a>, ty: TypeId) -> Value<'a> {
        match value {
            Value::Anything => self.unknown(ty, ""),
            _ => value,
        }
    }

    /// That of the variable which takes the whole value, or none if the source has no such.
    pub(super) fn name_of(&self, pattern: &Pattern) -> &'a str {
        let program = self.program;
        match pattern.binder().map(|binder| &program.binders[binder]) {
            Some(binder) if !binder.is_unwritten => &binder.name,
            _ => "",
        }
    }

    fn witness(&self, value: &Value<'a>, ty: TypeId, name: &str) -> Option<Witness> {
        let is_call = name.contains(' ');
        let is_element = name.contains('[');
        let name = match value {
            Value::Sized(..) => format!("{}.length {}", self.length_module(ty)?, operand(name)),
            _ => name.to_owned(),
        };
        Some(Witness {
            name,
            term: value.term()?,
            is_call,
            is_incidental: is_call || is_element || ty == TypeId::STRING,
        })
    }

    /// Gives a name in examples to an unknown that has none.
    pub(super) fn christen(&mut self, value: &Value<'a>, binder: BinderId) {
        let binder = &self.program.binders[binder];
        if !self.mode.runs() || self.entered_at.is_some() || binder.is_unwritten {
            return;
        }
        // The variable that a call's result is given reads better than the call.
        if let Value::Data(data) = value {
            let name = self.record_names.entry(data.identity).or_default();
            if name.is_empty() || name.contains(' ') {
                *name = binder.name.to_string();
            }
        }
        let Some(witness) = self.witness(value, binder.ty, &binder.name) else {
            return;
        };
        self.witnesses
            .pop_if(|last| last.is_call && last.term == witness.term);
        let is_named_among = |witnesses: &[Witness]| {
            let mut recent = witnesses.iter().rev().take(RECENT_WITNESSES);
            recent.any(|earlier| earlier.term == witness.term)
        };
        let is_named = is_named_among(&self.witnesses) || is_named_among(&self.field_witnesses);
        if self.script.is_unknown(witness.term) && !is_named {
            self.witnesses.push(witness);
        }
    }
}

pub fn length_module(program: &Program, ty: TypeId) -> Option<&str> {
    match program.types.head(ty)? {
        Head::String => Some("String"),
        Head::Data(data @ (DataId::LIST | DataId::ARRAY | DataId::BYTES)) => {
            Some(&program.types.data[data].name)
        }
        _ => None,
    }
}

/// The text as it stands for an argument, or before a dot.
fn operand(text: &str) -> String {
    if text.contains(' ') {
        format!("({text})")
    } else {
        text.to_owned()
    }
}
