//! Values as text.

use std::rc::Rc;

use wyec_core::*;
use wyec_source::Span;

use crate::numbers::number;
use crate::value::Value;
use crate::{Machine, Outcome};

/// The fewest digits that read back exactly. Of several such texts it is the nearest, and of two
/// that are as near, the one that ends in an even digit.
pub fn float_text(value: f64, span: Span) -> Outcome<String> {
    let value = number(value, span)?;
    // This has the right length and the right notation, but it rounds a tie up.
    let shortest = format!("{value:?}");
    let decimals = match shortest.split_once('.') {
        Some((_, rest)) => rest.bytes().take_while(u8::is_ascii_digit).count(),
        None => 0,
    };
    let nearest = if shortest.contains('e') {
        format!("{value:.decimals$e}")
    } else {
        format!("{value:.decimals$}")
    };
    // Floats lie closer together below a power of two, so there the nearest may be another's.
    if nearest.parse() == Ok(value) {
        Ok(nearest)
    } else {
        Ok(shortest)
    }
}

/// Where a value stands in the text.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// After `with`, where a variant that has a field needs parentheses.
    Field,
    Elsewhere,
}

impl<'p> Machine<'p, '_> {
    pub fn show(&mut self, value: &Value<'p>, ty: TypeId, span: Span) -> Outcome<String> {
        if ty == TypeId::STRING && !self.types.notation.always_quotes {
            return Ok(value.str().to_owned());
        }
        let mut writer = Writer {
            text: String::new(),
            span,
        };
        writer.value(self, value, ty, Position::Elsewhere)?;
        Ok(writer.text)
    }
}

struct Writer {
    text: String,
    /// Where a NaN is reported.
    span: Span,
}

impl Writer {
    fn value<'p>(
        &mut self,
        machine: &mut Machine<'p, '_>,
        value: &Value<'p>,
        ty: TypeId,
        position: Position,
    ) -> Outcome<()> {
        if let Some(own) = machine.method(Primitive::Show, ty, &[value], self.span)? {
            self.text += own.str();
            return Ok(());
        }
        match value {
            Value::Int(int) => self.text += &int.to_string(),
            Value::Float(float) => self.text += &float_text(*float, self.span)?,
            Value::String(string) => self.text += &quote(&string.text),
            Value::Function(_) => self.text += machine.types.notation.function,
            Value::Data(..) => machine.deeper(|machine| match machine.types.head(ty) {
                Some(Head::Data(DataId::LIST)) => self.list(machine, value, ty),
                Some(Head::Data(data)) => self.variant(machine, value, ty, data, position),
                _ => self.tuple(machine, value, ty),
            })?,
            Value::Big(_) | Value::Box(_) | Value::Array(_) | Value::Bytes(_) => {
                unreachable!("only the library's instances show these")
            }
        }
        Ok(())
    }

    fn list<'p>(
        &mut self,
        machine: &mut Machine<'p, '_>,
        list: &Value<'p>,
        ty: TypeId,
    ) -> Outcome<()> {
        let element_type = machine.types.arguments(ty)[0];
        self.text += "[";
        for (index, element) in list.elements().enumerate() {
            if index > 0 {
                self.text += ", ";
            }
            self.value(machine, element, element_type, Position::Elsewhere)?;
        }
        self.text += "]";
        Ok(())
    }

    fn tuple<'p>(
        &mut self,
        machine: &mut Machine<'p, '_>,
        tuple: &Value<'p>,
        ty: TypeId,
    ) -> Outcome<()> {
        self.text += "(";
        self.fields(machine, tuple, ty, &[], Position::Elsewhere)?;
        self.text += if tuple.fields().len() == 1 { ",)" } else { ")" };
        Ok(())
    }

    fn variant<'p>(
        &mut self,
        machine: &mut Machine<'p, '_>,
        value: &Value<'p>,
        ty: TypeId,
        data: DataId,
        position: Position,
    ) -> Outcome<()> {
        let index = value.variant();
        let declaration = machine.types.variant(Variant { data, index });
        let name = declaration.name.clone();
        let labels = declaration.labels.clone();
        if !labels.is_empty() {
            self.text += "{ ";
            self.fields(machine, value, ty, &labels, Position::Elsewhere)?;
            self.text += " }";
        } else if value.fields().is_empty() {
            self.text += &name;
        } else {
            let (open, close) = match position {
                Position::Field => ("(", ")"),
                Position::Elsewhere => ("", ""),
            };
            self.text += &format!("{open}{name} with ");
            self.fields(machine, value, ty, &[], Position::Field)?;
            self.text += close;
        }
        Ok(())
    }

    /// There is a label for each field, or for none.
    fn fields<'p>(
        &mut self,
        machine: &mut Machine<'p, '_>,
        value: &Value<'p>,
        ty: TypeId,
        labels: &[Rc<str>],
        position: Position,
    ) -> Outcome<()> {
        let types = machine.field_types(ty, value.variant());
        for (index, field) in value.fields().iter().enumerate() {
            if index > 0 {
                self.text += ", ";
            }
            if let Some(label) = labels.get(index) {
                self.text += &format!("{label} = ");
            }
            self.value(machine, field, types[index], position)?;
        }
        Ok(())
    }
}
