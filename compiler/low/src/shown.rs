//! How the values that a debugger is shown are spread over words and cells.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_mono::{Notation, TypeId};

use crate::{Atom, Scalar, ShapeId};

/// Those of the variables that are shown, and of all their parts.
pub type ShownTypes = FxHashMap<TypeId, ShownType>;

/// A variable of the source, and its value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shown {
    pub name: Rc<str>,
    pub ty: TypeId,
    pub words: Vec<Atom>,
}

pub struct ShownType {
    /// As the source writes it.
    pub name: String,
    pub words: Vec<Scalar>,
    /// Whether it holds an array or a string, of which a further count could cause a copy.
    pub may_be_updated: bool,
    pub form: ShownForm,
}

pub enum ShownForm {
    Int,
    Float,
    Bool,
    String,
    Big,
    /// A function or a box, which a debugger does not look into.
    Opaque,
    Array {
        element: ShownField,
        is_byte: bool,
    },
    Data(ShownData),
}

pub struct ShownData {
    pub notation: Notation,
    /// Its name with no arguments, if the library declares it.
    pub library_name: Option<Rc<str>>,
    /// If not, and there are several variants, the first word is the index of one.
    pub is_boxed: bool,
    pub variants: Vec<ShownVariant>,
}

pub struct ShownVariant {
    pub name: Rc<str>,
    /// The variants of a boxed type that have none are the immediates, in their order.
    pub shape: Option<ShapeId>,
    pub fields: Vec<ShownField>,
}

pub struct ShownField {
    pub label: Option<Rc<str>>,
    pub ty: TypeId,
    /// Where its words are, among those of the value, the cell's fields or the element.
    pub places: Vec<u32>,
}
