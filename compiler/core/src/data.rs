//! Declared data types, and the five that the primitives need.

use std::rc::Rc;

use wyec_source::Span;

use crate::{Head, TypeId, TypeVariable, Types, VariableDeclaration};

index_vec::define_index_type! {
    pub struct DataId = u32;
}

impl DataId {
    pub const BOOL: DataId = DataId::from_raw_unchecked(0);
    pub const ORDERING: DataId = DataId::from_raw_unchecked(1);
    pub const LIST: DataId = DataId::from_raw_unchecked(2);
    /// It has no variants: only operators make and read one.
    pub const ARRAY: DataId = DataId::from_raw_unchecked(3);
    /// Nor has this, which from Mono on is an array of ints.
    pub const BYTES: DataId = DataId::from_raw_unchecked(4);
}

/// The two types whose values say whether something has failed. In each, the first variant that
/// has a field is the success, and that field's type is the first parameter.
#[derive(Clone, Copy)]
pub struct Fallible {
    pub option: DataId,
    pub result: DataId,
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
    /// The names of the fields, if this is the one variant of a record.
    pub labels: Vec<Rc<str>>,
    pub label_spans: Vec<Span>,
}

impl DataDeclaration {
    /// The types of the fields of all its variants.
    pub fn fields(&self) -> impl Iterator<Item = TypeId> {
        let variants = self.variants.iter();
        variants.flat_map(|variant| variant.fields.iter().copied())
    }
}

impl VariantDeclaration {
    /// A variant that is the compiler's own.
    pub fn unwritten(name: &str, fields: &[TypeId]) -> VariantDeclaration {
        VariantDeclaration {
            name: name.into(),
            span: None,
            fields: fields.into(),
            labels: Vec::new(),
            label_spans: Vec::new(),
        }
    }
}

/// One variant of one data type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub data: DataId,
    pub index: u32,
}

impl Variant {
    pub const FALSE: Variant = Variant {
        data: DataId::BOOL,
        index: 0,
    };
    pub const TRUE: Variant = Variant {
        data: DataId::BOOL,
        index: 1,
    };
    pub const NIL: Variant = Variant {
        data: DataId::LIST,
        index: 0,
    };
    pub const CONS: Variant = Variant {
        data: DataId::LIST,
        index: 1,
    };
}

impl Types {
    /// None, unless it is a record.
    pub fn labels(&self, data: DataId) -> &[Rc<str>] {
        self.data[data]
            .variants
            .first()
            .map_or(&[], |variant| &variant.labels)
    }

    /// The types of the elements of a tuple, or of the fields of all of a data type's variants.
    pub fn held(&mut self, ty: TypeId) -> Vec<TypeId> {
        let arguments = self.arguments(ty).to_vec();
        match self.head(ty) {
            Some(Head::Data(data)) => self
                .variants(data)
                .flat_map(|variant| self.fields(variant, &arguments))
                .collect(),
            Some(Head::Tuple) => arguments,
            _ => Vec::new(),
        }
    }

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
    let array_parameter = types.variables.push(VariableDeclaration::default());
    let element = types.variable(parameter);
    let list = types.list(element);
    let mut declare = |name: &str, parameters: &[TypeVariable], variants: &[(&str, &[TypeId])]| {
        let variants = variants
            .iter()
            .map(|&(name, fields)| VariantDeclaration::unwritten(name, fields));
        types.data.push(DataDeclaration {
            name: name.into(),
            span: None,
            parameters: parameters.into(),
            variants: variants.collect(),
        });
    };
    declare("bool", &[], &[("false", &[]), ("true", &[])]);
    declare(
        "Ordering",
        &[],
        &[("Less", &[]), ("Equal", &[]), ("Greater", &[])],
    );
    declare(
        "List",
        &[parameter],
        &[("Nil", &[]), ("Cons", &[element, list])],
    );
    declare("Array", &[array_parameter], &[]);
    declare("Bytes", &[], &[]);
}
