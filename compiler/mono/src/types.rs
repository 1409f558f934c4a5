//! Mono's types. There is no way to write a type variable, and each instance of a declared type is
//! a type of its own.

use std::cell::OnceCell;
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use wyec_core::Sort;

/// About how many bytes the name of a type may have.
const LONGEST_NAME: usize = 400;

index_vec::define_index_type! {
    pub struct TypeId = u32;
}

impl TypeId {
    pub const INT: TypeId = TypeId::from_raw_unchecked(0);
    pub const FLOAT: TypeId = TypeId::from_raw_unchecked(1);
    pub const STRING: TypeId = TypeId::from_raw_unchecked(2);
    pub const UNIT: TypeId = TypeId::from_raw_unchecked(3);
    pub const BOOL: TypeId = TypeId::from_raw_unchecked(4);
    pub const ORDERING: TypeId = TypeId::from_raw_unchecked(5);
    /// A bool and an int.
    pub const MAYBE_INT: TypeId = TypeId::from_raw_unchecked(6);
    /// An array of ints, but not the same type as any other, since its elements take a byte each.
    pub const BYTES: TypeId = TypeId::from_raw_unchecked(7);

    /// None for those that not every program has.
    pub fn of(sort: Sort) -> Option<TypeId> {
        Some(match sort {
            Sort::Int => TypeId::INT,
            Sort::Float => TypeId::FLOAT,
            Sort::String => TypeId::STRING,
            Sort::Bytes => TypeId::BYTES,
            Sort::Unit => TypeId::UNIT,
            Sort::Bool => TypeId::BOOL,
            Sort::Ordering => TypeId::ORDERING,
            Sort::MaybeInt => TypeId::MAYBE_INT,
            Sort::Address | Sort::Buffer | Sort::Outputs | Sort::Task => return None,
            Sort::Big | Sort::Element | Sort::List | Sort::Array | Sort::Box => return None,
        })
    }
}

pub enum Type {
    Int,
    Float,
    String,
    Big,
    Function(TypeId, TypeId),
    Data(DataType),
    Array(TypeId),
    /// It holds a list of these.
    Box(TypeId),
}

/// A sum of products. A tuple is one with a single variant.
pub struct DataType {
    pub name: Rc<str>,
    pub notation: Notation,
    /// It holds itself other than through a list, an array or a function, or is a list. Such a type
    /// needs the heap.
    pub is_recursive: bool,
    pub variants: Rc<[Variant]>,
}

/// How the values of a data type are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Tuple,
    List,
    Declared,
    Record,
    /// An identity and a function: how functions are kept whose type is compared.
    Function,
}

pub struct Variant {
    pub name: Rc<str>,
    pub fields: Vec<TypeId>,
}

#[derive(Default)]
pub struct Types {
    pub all: IndexVec<TypeId, Type>,
    holds_updatable: OnceCell<IndexVec<TypeId, bool>>,
}

impl Types {
    /// A new tuple type, which is the same as no other.
    pub fn add_tuple(&mut self, fields: Vec<TypeId>) -> TypeId {
        let names: Vec<String> = fields.iter().map(|&field| self.name(field)).collect();
        let name: Rc<str> = format!("({})", names.join(", ")).into();
        self.holds_updatable.take();
        self.all.push(Type::Data(DataType {
            name: name.clone(),
            notation: Notation::Tuple,
            is_recursive: false,
            variants: Rc::new([Variant { name, fields }]),
        }))
    }

    pub fn data(&self, ty: TypeId) -> Option<&DataType> {
        if let Type::Data(data) = &self.all[ty] {
            Some(data)
        } else {
            None
        }
    }

    /// None, unless `ty` is a data type.
    pub fn variants(&self, ty: TypeId) -> &[Variant] {
        self.data(ty).map_or(&[], |data| &data.variants)
    }

    /// Whether it is a tuple, a record, or another type with a single variant.
    pub fn is_product(&self, ty: TypeId) -> bool {
        self.variants(ty).len() == 1
    }

    /// These types, and those of all that their values can hold, but for what closures capture.
    pub fn parts(&self, types: impl IntoIterator<Item = TypeId>) -> Vec<TypeId> {
        let mut pending = Vec::from_iter(types);
        let mut seen = FxHashSet::default();
        let mut parts = Vec::new();
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) {
                parts.push(ty);
                pending.extend(self.direct_parts(ty));
            }
        }
        parts
    }

    /// Whether an array or a string is among its [parts](Types::parts). No type may be added once
    /// this has been asked.
    pub fn holds_updatable(&self, ty: TypeId) -> bool {
        self.holds_updatable.get_or_init(|| self.find_updatable())[ty]
    }

    fn find_updatable(&self) -> IndexVec<TypeId, bool> {
        let mut holders = index_vec![Vec::new(); self.all.len()];
        let mut pending = Vec::new();
        for (id, ty) in self.all.iter_enumerated() {
            for part in self.direct_parts(id) {
                holders[part].push(id);
            }
            if matches!(ty, Type::String | Type::Array(_)) {
                pending.push(id);
            }
        }
        let mut holds = index_vec![false; self.all.len()];
        while let Some(ty) = pending.pop() {
            holds[ty] = true;
            pending.append(&mut holders[ty]);
        }
        holds
    }

    /// The types of the fields or the elements.
    pub fn direct_parts(&self, ty: TypeId) -> Vec<TypeId> {
        match &self.all[ty] {
            Type::Int | Type::Float | Type::String | Type::Big | Type::Function(..) => Vec::new(),
            Type::Array(element) | Type::Box(element) => vec![*element],
            Type::Data(data) => data
                .variants
                .iter()
                .flat_map(|variant| variant.fields.clone())
                .collect(),
        }
    }

    pub fn fields(&self, ty: TypeId, variant: u32) -> &[TypeId] {
        &self.variants(ty)[variant as usize].fields
    }

    /// The types of a function's first `count` parameters and of what it gives for them, if it
    /// takes that many.
    pub fn split(&self, mut ty: TypeId, count: usize) -> Option<(Vec<TypeId>, TypeId)> {
        let mut parameters = Vec::new();
        while parameters.len() < count {
            let Type::Function(parameter, result) = self.all[ty] else {
                return None;
            };
            parameters.push(parameter);
            ty = result;
        }
        Some((parameters, ty))
    }

    /// The type of what a function of type `ty` gives for `count` arguments.
    pub fn applied(&self, ty: TypeId, count: usize) -> TypeId {
        self.split(ty, count).expect("Mono is well typed").1
    }

    /// A long one is cut short, since a type may be exponentially large when it is written out.
    pub fn name(&self, ty: TypeId) -> String {
        let mut name = String::new();
        self.write_name(&mut name, ty);
        name
    }

    fn write_name(&self, name: &mut String, ty: TypeId) {
        if name.len() > LONGEST_NAME {
            return name.push('…');
        }
        match &self.all[ty] {
            Type::Int => name.push_str("int"),
            Type::Float => name.push_str("float"),
            Type::String => name.push_str("string"),
            Type::Big => name.push_str("Big"),
            Type::Data(data) => name.push_str(&data.name),
            Type::Box(element) => self.write_enclosed(name, &[("(Box ", *element)]),
            Type::Array(_) if ty == TypeId::BYTES => name.push_str("Bytes"),
            Type::Array(element) => self.write_enclosed(name, &[("(Array ", *element)]),
            Type::Function(parameter, result) => {
                self.write_enclosed(name, &[("(", *parameter), (" -> ", *result)]);
            }
        }
    }

    /// Writes each type after its text, and then a closing parenthesis.
    fn write_enclosed(&self, name: &mut String, parts: &[(&str, TypeId)]) {
        for &(before, ty) in parts {
            name.push_str(before);
            self.write_name(name, ty);
        }
        name.push(')');
    }
}
