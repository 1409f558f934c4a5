//! Declared data types, and the three that the primitives need.

use std::rc::Rc;

use wyec_source::Span;

use crate::{TypeId, TypeVariable, Types, VariableDeclaration};

index_vec::define_index_type! {
    pub struct DataId = u32;
}

impl DataId {
    pub const BOOL: DataId = DataId::from_raw_unchecked(0);
    pub const ORDERING: DataId = DataId::from_raw_unchecked(1);
    pub const LIST: DataId = DataId::from_raw_unchecked(2);
}

pub struct DataDeclaration {
    pub name: Rc<str>,
    /// Built-in types have none.
    pub span: Option<Span>,
    pub parameters: Vec<TypeVariable>,
    pub variants: Vec<VariantDeclaration>,
}

pub struct VariantDeclaration {
    pub name: Rc<str>,
    pub span: Option<Span>,
    pub fields: Vec<TypeId>,
}

/// One variant of one data type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub data: DataId,
    pub index: u32,
}

impl Variant {
    pub const FALSE: Variant = Variant { data: DataId::BOOL, index: 0 };
    pub const TRUE: Variant = Variant { data: DataId::BOOL, index: 1 };
    pub const NIL: Variant = Variant { data: DataId::LIST, index: 0 };
    pub const CONS: Variant = Variant { data: DataId::LIST, index: 1 };
}

impl Types {
    pub fn variant(&self, variant: Variant) -> &VariantDeclaration {
        &self.data[variant.data].variants[variant.index as usize]
    }

    pub fn variants(&self, data: DataId) -> impl Iterator<Item = Variant> + use<> {
        (0..self.data[data].variants.len() as u32).map(move |index| Variant { data, index })
    }
}

/// Declares them in the order that gives the constants of [`DataId`] their meaning.
pub(crate) fn declare_built_in(types: &mut Types) {
    let parameter = types.variables.push(VariableDeclaration::default());
    let element = types.variable(parameter);
    let list = types.list(element);
    let mut declare = |name: &str, parameters: &[TypeVariable], variants: &[(&str, &[TypeId])]| {
        let variants = variants.iter().map(|&(name, fields)| VariantDeclaration {
            name: name.into(),
            span: None,
            fields: fields.into(),
        });
        let (name, parameters) = (name.into(), parameters.into());
        types.data.push(DataDeclaration { name, span: None, parameters, variants: variants.collect() });
    };
    declare("bool", &[], &[("false", &[]), ("true", &[])]);
    declare("Ordering", &[], &[("Less", &[]), ("Equal", &[]), ("Greater", &[])]);
    declare("List", &[parameter], &[("Nil", &[]), ("Cons", &[element, list])]);
}
