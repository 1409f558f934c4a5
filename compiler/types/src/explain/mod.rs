//! The wording of type errors. All the types that it is given are resolved.

mod attempts;
mod calls;
mod classes;
mod conversions;
mod hints;
mod mismatch;
mod records;

use std::rc::Rc;

use wyec_core::{Connective, Demand, TypeNames, Types, Variant};
use wyec_source::Span;

pub use self::attempts::{cannot_be_tried, rest_disagrees};
pub use self::calls::{Callee, too_many_arguments};
pub use self::classes::{ambiguous_instance, missing_constraint, missing_superclass};
pub use self::mismatch::{Mismatch, Subject, mismatch};
pub use self::records::{ambiguous_field, field_out_of_scope, missing_fields, no_such_field};

/// About how many bytes of a type an error shows.
const LONGEST_TYPE: usize = 200;

/// Why a type was expected.
#[derive(Clone)]
pub enum Reason {
    /// How the value is used; there is nothing more particular to say.
    Use,
    Annotation(Demand),
    /// The argument of that index, and the first argument's place.
    Argument(Callee, usize, Span),
    Field(Variant),
    /// It is given to the field of a record.
    Label(Rc<str>),
    Condition,
    Operand(Connective),
    /// It must be like its first sibling, a "branch", an "arm" or an "element", which is at the
    /// span.
    Like(&'static str, Span),
    /// It is a pattern for the value at the span.
    Scrutinee(Span),
    /// It is a variable that another alternative binds too, at the span.
    OtherSide(Span),
    /// It is compared with a part of the value being matched.
    Compared,
}

/// Writes the types of one error.
fn type_names(types: &Types) -> TypeNames<'_> {
    TypeNames::new(types).limited_to(LONGEST_TYPE)
}
