//! Values as text.

use wyec_core::*;
use wyec_source::Span;

use crate::value::Value;
use crate::{Machine, Outcome, fail};

/// The fewest digits that read back exactly. Of several such texts it is the nearest, and of two
/// that are as near, the one that ends in an even digit.
pub fn float_text(value: f64, span: Span) -> Outcome<String> {
    if value.is_nan() {
        return fail("not a number", span);
    }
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

impl<'p> Machine<'p, '_> {
    pub fn show(&mut self, value: &Value<'p>, ty: TypeId, span: Span) -> Outcome<String> {
        if ty == TypeId::STRING && !self.types.notation.always_quotes {
            return Ok(value.str().to_owned());
        }
        let mut text = String::new();
        self.write(&mut text, value, ty, false, span).map(|()| text)
    }

    /// A variant that has a field needs parentheses if it `is_field` itself.
    fn write(
        &mut self,
        text: &mut String,
        value: &Value<'p>,
        ty: TypeId,
        is_field: bool,
        span: Span,
    ) -> Outcome<()> {
        if let Some(own) = self.method(Primitive::Show, ty, &[value], span)? {
            text.push_str(own.str());
            return Ok(());
        }
        match value {
            Value::Int(number) => text.push_str(&number.to_string()),
            Value::Float(number) => text.push_str(&float_text(*number, span)?),
            Value::Function(_) => text.push_str(self.types.notation.function),
            Value::Data(..) => {
                self.deeper(|this| this.write_data(text, value, ty, is_field, span))?
            }
            _ => text.push_str(&quote(value.str())),
        }
        Ok(())
    }

    fn write_data(
        &mut self,
        text: &mut String,
        value: &Value<'p>,
        ty: TypeId,
        is_field: bool,
        span: Span,
    ) -> Outcome<()> {
        let (index, fields) = value.parts();
        let mut parts: Vec<(&Value<'p>, TypeId)> =
            fields.iter().zip(self.field_types(ty, index)).collect();
        let (mut labels, mut holds_field) = (Vec::new(), false);
        let (open, close) = match self.types.head(ty) {
            Some(Head::Data(DataId::LIST)) => {
                parts = value
                    .elements()
                    .map(|element| (element, self.types.arguments(ty)[0]))
                    .collect();
                ("[".to_owned(), "]")
            }
            Some(Head::Data(data)) => {
                let variant = self.types.variant(Variant { data, index });
                (labels, holds_field) = (variant.labels.clone(), variant.labels.is_empty());
                match is_field {
                    _ if !labels.is_empty() => ("{ ".to_owned(), " }"),
                    _ if fields.is_empty() => (variant.name.to_string(), ""),
                    true => (format!("({} with ", variant.name), ")"),
                    false => (format!("{} with ", variant.name), ""),
                }
            }
            _ => ("(".to_owned(), if fields.len() == 1 { ",)" } else { ")" }),
        };
        text.push_str(&open);
        for (position, (part, ty)) in parts.into_iter().enumerate() {
            text.extend((position > 0).then_some(", "));
            text.extend(labels.get(position).map(|label| format!("{label} = ")));
            self.write(text, part, ty, holds_field, span)?;
        }
        text.push_str(close);
        Ok(())
    }
}
