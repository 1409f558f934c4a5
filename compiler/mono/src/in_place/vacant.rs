//! A value of a type that holds nothing worth keeping, to stand in for one that has been taken out.

use crate::builder::Builder;
use crate::*;

/// How to make one.
pub enum Vacant {
    Int,
    Float,
    String,
    Array(TypeId),
    Variant(TypeId, u32, Vec<Vacant>),
}

impl Vacant {
    /// None if there is no small one, as of a function.
    pub fn of(types: &Types, ty: TypeId) -> Option<Vacant> {
        let mut tries = limits::VACANT_PARTS;
        Vacant::within(types, ty, &mut tries)
    }

    fn within(types: &Types, ty: TypeId, tries: &mut usize) -> Option<Vacant> {
        *tries = tries.checked_sub(1)?;
        match &types.all[ty] {
            Type::Int => Some(Vacant::Int),
            Type::Float => Some(Vacant::Float),
            Type::String => Some(Vacant::String),
            Type::Array(_) => Some(Vacant::Array(ty)),
            Type::Big | Type::Function(..) | Type::Box(_) => None,
            Type::Data(data) => {
                let variants = (0..).zip(data.variants.iter());
                let (index, variant) =
                    variants.min_by_key(|(_, variant)| weight(types, &variant.fields))?;
                let fields = variant.fields.iter();
                let fields = fields.map(|&field| Vacant::within(types, field, tries));
                Some(Vacant::Variant(ty, index, fields.collect::<Option<_>>()?))
            }
        }
    }

    pub fn write(&self, builder: &mut Builder<'_>) -> Atom {
        match self {
            Vacant::Int => builder.int(0),
            Vacant::Float => builder.float(0.0),
            Vacant::String => builder.string(""),
            Vacant::Array(ty) => {
                let room = builder.int(0);
                builder.bind(*ty, Value::Operate(Operator::ArrayNew, vec![room]))
            }
            Vacant::Variant(ty, index, fields) => {
                let fields = fields.iter().map(|field| field.write(builder)).collect();
                builder.construct(*ty, *index, fields)
            }
        }
    }
}

/// A guess at how many parts these take. It leads away from the variants that hold their own type.
fn weight(types: &Types, fields: &[TypeId]) -> (usize, usize) {
    let is_data = |&&field: &&TypeId| types.data(field).is_some();
    (fields.iter().filter(is_data).count(), fields.len())
}
