//! The standard library: the Wye source that is embedded in wyec, and the primitives that have
//! names.

use wyec_core::{Class, Comparison, DataId, Head, Operator, Primitive};

pub const PRELUDE: &str = include_str!("../library/prelude.wye");

macro_rules! modules {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../library/", $name, ".wye")))),*] };
}

/// The modules that need no import. They may not mention one another in a cycle.
pub const MODULES: [(&str, &str); 19] = modules![
    "List", "Array", "String", "Bytes", "Map", "Set", "HashMap", "HashSet", "Heap", "Deque",
    "Option", "Result", "Math", "Bits", "BigInt", "Random", "Par", "IO", "Pointer"
];

pub fn module(name: &str) -> Option<&'static str> {
    MODULES
        .iter()
        .find(|module| module.0 == name)
        .map(|module| module.1)
}

/// The types that are in scope everywhere, and come from the module of the same name.
pub const TYPES: [&str; 11] = [
    "Array", "Bytes", "Map", "Set", "HashMap", "HashSet", "Heap", "Deque", "BigInt", "Random",
    "Pointer",
];

pub const ARRAY_MODULE: &str = "Array";
pub const BYTES_MODULE: &str = "Bytes";
pub const POINTER_MODULE: &str = "Pointer";

/// Those of [`TYPES`] that the compiler declares, since operators work on them.
pub fn built_in_type(name: &str) -> Option<DataId> {
    match name {
        ARRAY_MODULE => Some(DataId::ARRAY),
        BYTES_MODULE => Some(DataId::BYTES),
        _ => None,
    }
}

/// To mention anything in the module that is loaded under this key is to do I/O.
pub const IO_KEY: &str = "<IO>";

/// A primitive that an instance may define, the name by which it does, and whether it must.
type Slot = (Primitive, &'static str, bool);

/// The built-in classes that may have further instances. What an instance leaves out follows from
/// the rest.
pub const CLASSES: [(Class, &[Slot]); 7] = {
    use Comparison::*;
    use Primitive::*;
    [
        (Class::Add, &[(Add, "+", true)]),
        (
            Class::Num,
            &[
                (Subtract, "-", true),
                (Multiply, "*", true),
                (Negate, "negate", false),
            ],
        ),
        (
            Class::Ordered,
            &[
                (Test(Less), "<", true),
                (Test(LessOrEqual), "<=", false),
                (Test(Greater), ">", false),
                (Test(GreaterOrEqual), ">=", false),
            ],
        ),
        (
            Class::Eq,
            &[(Test(Equal), "==", true), (Test(NotEqual), "!=", false)],
        ),
        (Class::Compare, &[(Compare, "compare", true)]),
        (Class::Hash, &[(Hash, "hash", true)]),
        (Class::Show, &[(Show, "show", true)]),
    ]
};

/// The primitives that the prelude offers under their own names.
pub const PRELUDE_PRIMITIVES: [Primitive; 6] = [
    Primitive::Absolute,
    Primitive::Show,
    Primitive::Compare,
    Primitive::Hash,
    Primitive::ToFloat,
    Primitive::ToInt,
];

/// The values that are always in scope, and that [`PRELUDE`] does not define.
pub fn built_in_names() -> impl Iterator<Item = &'static str> {
    PRELUDE_PRIMITIVES
        .map(Primitive::name)
        .into_iter()
        .chain(["true", "false", "Less", "Equal", "Greater"])
}

/// The module through which the library, and only the library, reaches [`primitive`].
pub const PRIMITIVE_MODULE: &str = "Primitive";

pub fn primitive_type(name: &str) -> Head {
    match name {
        "Big" => Head::Big,
        "Box" => Head::Box,
        _ => panic!("the library names only primitive types that exist"),
    }
}

pub fn primitive(name: &str) -> Option<Primitive> {
    [Primitive::FailAt, Primitive::FromInt, Primitive::Abbreviate]
        .into_iter()
        .find(|primitive| primitive.name() == name)
        .or(Operator::named(name).map(Primitive::Operator))
}

/// The modules that only the library can mention.
pub fn private_module(name: &str) -> Option<&'static str> {
    match name {
        "Integer" => Some(INTEGERS),
        "Sorting" => Some(include_str!("../library/sorting.wye")),
        _ => None,
    }
}

/// Integers of any size, for `BigInt` and for the support code of other languages.
pub const INTEGERS: &str = include_str!("../library/integers.wye");
