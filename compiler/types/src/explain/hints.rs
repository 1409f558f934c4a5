//! Guesses at what would mend a mismatch.

use wyec_core::{DataId, Head, Primitive, TypeId, Types};
use wyec_source::count;

use super::{Mismatch, Reason, Subject};
use crate::unify::Failure;

pub fn hint(types: &Types, mismatch: &Mismatch<'_>) -> Option<String> {
    if mismatch.subject == Subject::Pattern || !matches!(mismatch.failure, Failure::Different) {
        return None;
    }
    let &Mismatch {
        found, expected, ..
    } = mismatch;
    if let Some(missing) = missing_arguments(types, found, expected) {
        let missing = count(missing, "argument");
        return Some(format!("This is a function that still needs {missing}."));
    }

    let primitive = match mismatch.reason {
        Reason::Argument(callee, ..) => callee.primitive,
        _ => None,
    };
    let has = |ty| found == ty || expected == ty;
    let is_list = types.head(found) == Some(Head::Data(DataId::LIST));
    let hint = if primitive == Some(Primitive::Divide) && found == TypeId::INT {
        "Divide ints with `//`, or convert them with `to_float`."
    } else if primitive == Some(Primitive::Add) && has(TypeId::STRING) {
        "`show` turns any value into a string."
    } else if primitive == Some(Primitive::Cons) && is_list {
        "To join two lists, use `+`."
    } else if found == TypeId::BYTES && types.head(expected) == Some(Head::Data(DataId::ARRAY)) {
        "`Bytes` has functions of its own, as in `Bytes.get i bytes` and `Bytes.length bytes`."
    } else if has(TypeId::BYTES) && has(TypeId::STRING) {
        "Convert with `Bytes.from_string` or `Bytes.to_string`."
    } else if has(TypeId::INT) && has(TypeId::FLOAT) {
        "Ints and floats do not mix. Convert with `to_float` or `to_int`."
    } else {
        return None;
    };
    Some(hint.to_owned())
}

/// `V with k % n` is `(V with k) % n`.
pub fn variant_as_operand(reason: &Reason) -> Option<String> {
    use Primitive::*;
    let Reason::Argument(callee, ..) = reason else {
        return None;
    };
    let variant = callee.first_variant.as_ref()?;
    let operator @ (Add | Subtract | Multiply | Divide | FloorDivide | Modulo | Cons) =
        callee.primitive?
    else {
        return None;
    };
    Some(with_binds_tightly(variant, operator))
}

/// `V with x :: xs` is a list, so the mistake shows only where a `V` is wanted in its place.
pub fn variant_before_list(types: &Types, mismatch: &Mismatch<'_>) -> Option<String> {
    let variant = mismatch.listed_variant?;
    let heads = [mismatch.found, mismatch.expected].map(|ty| types.head(ty));
    if !heads.contains(&Some(Head::Data(variant.data))) {
        return None;
    }
    Some(with_binds_tightly(
        &types.variant(variant).name,
        Primitive::Cons,
    ))
}

fn with_binds_tightly(variant: &str, operator: Primitive) -> String {
    let symbol = operator.name();
    format!(
        "`with` binds more tightly than `{symbol}`. \
         To make all of it the field, add parentheses: `{variant} with (a {symbol} b)`."
    )
}

/// How many arguments would turn a `found` into an `expected`, or at least into no function.
fn missing_arguments(types: &Types, found: TypeId, expected: TypeId) -> Option<usize> {
    let mut missing = 0;
    let mut rest = found;
    while rest != expected {
        let Some((_, result)) = types.as_function(rest) else {
            let wants_no_function = types.head(expected) != Some(Head::Function);
            return (missing > 0 && wants_no_function).then_some(missing);
        };
        missing += 1;
        rest = result;
    }
    Some(missing)
}
