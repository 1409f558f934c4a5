//! Writes the functions that show values. Each appends to one string, which grows in place.

use std::rc::Rc;

use wyec_core as core;

use super::Normalizer;
use super::derive::Derived;
use crate::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Free,
    /// After `with`, where a variant that has a field needs parentheses.
    Field,
    /// It is the rest of a list whose first element has been written.
    Rest,
}

/// The text so far, as the code that is being written has it.
#[derive(Clone, Copy)]
struct Text {
    string: Atom,
    /// Where a NaN is reported.
    site: Atom,
}

impl Normalizer<'_> {
    /// The text of a value on its own.
    pub(super) fn show(&mut self, value: Atom, site: Atom) -> Atom {
        if self.is_its_own_text(value) {
            return value;
        }
        if let Some(method) = self.own_method(core::Primitive::Show, value)
            && self.appender(method, 1).is_none()
        {
            return self.call_method(method, &[value], site);
        }
        let empty = self.builder.string("");
        self.append_alone(empty, value, site)
    }

    pub(super) fn is_its_own_text(&self, value: Atom) -> bool {
        self.builder.program.type_of(value) == TypeId::STRING
            && !self.source.types.notation.always_quotes
    }

    /// Gives the string with the text of the value after it, unless the value is its own text.
    pub(super) fn append_alone(&mut self, string: Atom, value: Atom, site: Atom) -> Atom {
        let mut text = Text { string, site };
        self.put_value(&mut text, value, Position::Free);
        text.string
    }

    pub(super) fn concatenate(&mut self, left: Atom, right: Atom) -> Atom {
        let joined = Value::Operate(Operator::StringAppend, vec![left, right]);
        self.builder.bind(TypeId::STRING, joined)
    }

    fn put(&mut self, text: &mut Text, more: &str) {
        let more = self.builder.string(more);
        text.string = self.concatenate(text.string, more);
    }

    fn put_value(&mut self, text: &mut Text, value: Atom, position: Position) {
        if let Some(method) = self.own_method(core::Primitive::Show, value) {
            return self.put_by_method(text, method, value);
        }
        let ty = self.builder.program.type_of(value);
        let operator = match &self.builder.program.types.all[ty] {
            Type::Array(_) => unreachable!("arrays have an instance"),
            Type::Big | Type::Box(_) => unreachable!("only operators look at these"),
            Type::Int => Operator::AppendInt,
            Type::Float => Operator::AppendFloat,
            Type::String => Operator::AppendQuoted,
            Type::Function(..) => return self.put(text, self.source.types.notation.function),
            Type::Data(data) => return self.put_data(text, value, data.notation, position),
        };
        text.string = self
            .builder
            .operate(operator, &[text.string, value], text.site);
    }

    fn put_by_method(&mut self, text: &mut Text, method: core::BinderId, value: Atom) {
        text.string = match self.appender(method, 1) {
            Some(appender) => {
                let hidden = self.hidden_arguments(method, text.site);
                let arguments = [hidden, vec![text.string, value]].concat();
                self.builder.call(appender, arguments)
            }
            None => {
                let own = self.call_method(method, &[value], text.site);
                self.concatenate(text.string, own)
            }
        };
    }

    fn put_data(&mut self, text: &mut Text, value: Atom, notation: Notation, position: Position) {
        let position = match (notation, position) {
            (Notation::Function, _) => return self.put(text, self.source.types.notation.function),
            // These have brackets of their own.
            (Notation::Tuple | Notation::List | Notation::Record, Position::Field) => {
                Position::Free
            }
            _ => position,
        };
        let ty = self.builder.program.type_of(value);
        let arguments = vec![text.string, value, text.site];
        text.string = self.call_derived(Derived::Show(position), ty, arguments);
    }

    pub(super) fn write_show(&mut self, position: Position, string: Atom, value: Atom, site: Atom) {
        let ty = self.builder.program.type_of(value);
        let data = self.builder.program.types.data(ty);
        let data = data.expect("other types need no function");
        let notation = data.notation;
        let variants = data.variants.clone();
        self.for_each_variant(value, |this, variant| {
            let name = &variants[variant as usize].name;
            let fields = this.builder.fields(value, variant);
            let text = &mut Text { string, site };
            match notation {
                Notation::Function => unreachable!("a function needs no function to show it"),
                Notation::Tuple => this.put_tuple(text, &fields),
                Notation::List => this.put_list(text, &fields, position),
                Notation::Declared => this.put_variant(text, name, &fields, position),
                Notation::Record => this.put_record(text, &this.types.labels[&ty].clone(), &fields),
            }
            this.builder.exit(Exit::Return(text.string));
        });
    }

    fn put_tuple(&mut self, text: &mut Text, elements: &[Atom]) {
        for (index, &element) in elements.iter().enumerate() {
            self.put(text, if index == 0 { "(" } else { ", " });
            self.put_value(text, element, Position::Free);
        }
        let end = match elements {
            [] => "()",
            [_] => ",)",
            _ => ")",
        };
        self.put(text, end);
    }

    fn put_list(&mut self, text: &mut Text, fields: &[Atom], position: Position) {
        let is_rest = position == Position::Rest;
        let &[first, rest] = fields else {
            return self.put(text, if is_rest { "]" } else { "[]" });
        };
        self.put(text, if is_rest { ", " } else { "[" });
        self.put_value(text, first, Position::Free);
        self.put_value(text, rest, Position::Rest);
    }

    fn put_variant(&mut self, text: &mut Text, name: &str, fields: &[Atom], position: Position) {
        if fields.is_empty() {
            return self.put(text, name);
        }
        let is_wrapped = position == Position::Field;
        let start = if is_wrapped { "(" } else { "" };
        self.put(text, &format!("{start}{name} with "));
        match fields {
            &[field] => self.put_value(text, field, Position::Field),
            _ => self.put_tuple(text, fields),
        }
        if is_wrapped {
            self.put(text, ")");
        }
    }

    fn put_record(&mut self, text: &mut Text, labels: &[Rc<str>], fields: &[Atom]) {
        for (index, (label, &field)) in labels.iter().zip(fields).enumerate() {
            let start = if index == 0 { "{" } else { "," };
            self.put(text, &format!("{start} {label} = "));
            self.put_value(text, field, Position::Free);
        }
        self.put(text, " }");
    }
}
