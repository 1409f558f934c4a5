//! The standard library: the Wye source that is embedded in wyec, and the primitives that have names.

use wyec_core::{Operator, Primitive};

pub const PRELUDE: &str = include_str!("../library/prelude.wye");

/// The modules that need no import.
pub const MODULES: [(&str, &str); 2] =
    [("IO", include_str!("../library/IO.wye")), ("String", include_str!("../library/String.wye"))];

/// To mention anything in this module is to do I/O.
pub const IO_MODULE: &str = "IO";

/// The primitives that the prelude offers under their own names.
pub const PRELUDE_PRIMITIVES: [Primitive; 5] =
    [Primitive::Absolute, Primitive::Show, Primitive::Compare, Primitive::ToFloat, Primitive::ToInt];

/// The module through which the library, and only the library, reaches [`primitive`].
pub const PRIMITIVE_MODULE: &str = "Primitive";

pub fn primitive(name: &str) -> Option<Primitive> {
    (name == Primitive::FailAt.name()).then_some(Primitive::FailAt).or(Operator::named(name).map(Primitive::Operator))
}

/// A function of the library whose name starts so is for a rare case, and is never inlined.
pub const COLD_PREFIX: &str = "slow_";

/// Integers of any size, for the support code of other languages.
pub const INTEGERS: &str = include_str!("../library/integers.wye");
