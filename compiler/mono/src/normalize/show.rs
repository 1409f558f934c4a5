//! Writes the functions that show values. Each appends to one string, which grows in place.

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

impl Normalizer<'_> {
    /// The text of a value on its own.
    pub(super) fn show(&mut self, value: Atom, site: Atom) -> Atom {
        if self.builder.program.type_of(value) == TypeId::STRING
            && !self.source.types.notation.always_quotes
        {
            return value;
        }
        let empty = self.builder.string("");
        self.append_value(empty, value, Position::Free, site)
    }

    fn append_text(&mut self, text: Atom, more: &str) -> Atom {
        let more = self.builder.string(more);
        self.builder.bind(
            TypeId::STRING,
            Value::Operate(Operator::StringAppend, vec![text, more]),
        )
    }

    fn append_value(&mut self, text: Atom, value: Atom, position: Position, site: Atom) -> Atom {
        if let Some(own) = self.by_instance(core::Primitive::Show, &[value]) {
            return self
                .builder
                .operate(Operator::StringAppend, &[text, own], site);
        }
        let ty = self.builder.program.type_of(value);
        let operator = match &self.builder.program.types.all[ty] {
            Type::Array(_) => unreachable!("arrays have an instance"),
            Type::Big | Type::Box(_) => unreachable!("only operators look at these"),
            Type::Int => Operator::AppendInt,
            Type::Float => Operator::AppendFloat,
            Type::String => Operator::AppendQuoted,
            Type::Function(..)
            | Type::Data(DataType {
                notation: Notation::Function,
                ..
            }) => {
                return self.append_text(text, self.source.types.notation.function);
            }
            Type::Data(DataType { notation, .. }) => {
                let position = if position == Position::Field && *notation != Notation::Declared {
                    Position::Free
                } else {
                    position
                };
                return self.call_derived(Derived::Show(position), ty, vec![text, value, site]);
            }
        };
        self.builder.operate(operator, &[text, value], site)
    }

    fn append_tuple(&mut self, mut text: Atom, elements: &[Atom], site: Atom) -> Atom {
        for (index, &element) in elements.iter().enumerate() {
            text = self.append_text(text, if index == 0 { "(" } else { ", " });
            text = self.append_value(text, element, Position::Free, site);
        }
        self.append_text(text, ["()", ",)", ")"][elements.len().min(2)])
    }

    pub(super) fn write_show(&mut self, position: Position, text: Atom, value: Atom, site: Atom) {
        let data = self
            .builder
            .program
            .types
            .data(self.builder.program.type_of(value))
            .expect("other types need no function");
        let (notation, variants) = (data.notation, data.variants.clone());
        self.for_each_variant(value, |this, variant| {
            let (name, fields) = (
                &variants[variant as usize].name,
                this.builder.fields(value, variant),
            );
            let is_rest = position == Position::Rest;
            let result = match notation {
                Notation::Function => unreachable!("a function needs no function to show it"),
                Notation::Record => {
                    let (mut text, labels) = (
                        text,
                        this.types.labels[&this.builder.program.type_of(value)].clone(),
                    );
                    for (index, (label, &field)) in labels.iter().zip(&fields).enumerate() {
                        text = this.append_text(
                            text,
                            &format!("{} {label} = ", if index == 0 { "{" } else { "," }),
                        );
                        text = this.append_value(text, field, Position::Free, site);
                    }
                    this.append_text(text, " }")
                }
                Notation::Tuple => this.append_tuple(text, &fields, site),
                Notation::List if variant == core::Variant::NIL.index => {
                    this.append_text(text, if is_rest { "]" } else { "[]" })
                }
                Notation::List => {
                    let text = this.append_text(text, if is_rest { ", " } else { "[" });
                    let text = this.append_value(text, fields[0], Position::Free, site);
                    this.append_value(text, fields[1], Position::Rest, site)
                }
                Notation::Declared if fields.is_empty() => this.append_text(text, name),
                Notation::Declared => {
                    let is_wrapped = position == Position::Field;
                    let text = this.append_text(
                        text,
                        &format!("{}{name} with ", if is_wrapped { "(" } else { "" }),
                    );
                    let text = match fields[..] {
                        [field] => this.append_value(text, field, Position::Field, site),
                        _ => this.append_tuple(text, &fields, site),
                    };
                    if is_wrapped {
                        this.append_text(text, ")")
                    } else {
                        text
                    }
                }
            };
            this.builder.exit(Exit::Return(result));
        });
    }
}
