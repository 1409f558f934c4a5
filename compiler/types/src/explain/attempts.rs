//! A `let?` whose value cannot fail, or does not fail in the way that its rest does.

use wyec_core::{Fallible, Head, TypeId, Types};
use wyec_source::{Diagnostic, Span};

use super::type_names;

const TITLE: &str = "Type mismatch";
const NAMESAKE: &str = "`let?` works only on the prelude's `Option` and `Result`, and this type is \
                        another of that name. Remove its declaration, or use `match`.";

/// For a type that `let?` does not work on: whether it is called like one that it does.
fn is_namesake(types: &Types, ty: TypeId) -> bool {
    let Some(Head::Data(data)) = types.head(ty) else {
        return false;
    };
    matches!(&*types.data[data].name, "Option" | "Result")
}

pub fn cannot_be_tried(types: &Types, span: Span, ty: TypeId) -> Diagnostic {
    let found = type_names(types).show(ty);
    let message = format!("this has type `{found}`, but I expected a `Result` or an `Option`");
    let hint = match types.as_function(ty) {
        Some(_) => "This is a function that still needs an argument.",
        None if is_namesake(types, ty) => NAMESAKE,
        None => "To name a value that cannot fail, write `let` without the `?`.",
    };
    Diagnostic::error(TITLE, span, message)
        .note("`let?` takes what an `Ok` or a `Some` holds.")
        .hint(hint)
}

/// Each side is a place and its type.
pub fn rest_disagrees(
    types: &Types,
    Fallible { option, result }: Fallible,
    (source_span, source): (Span, TypeId),
    (rest_span, rest): (Span, TypeId),
) -> Diagnostic {
    let mut names = type_names(types);
    names.keep_written_names(source);
    names.keep_written_names(rest);
    let has_type = format!("this has type `{}`", names.show(source));
    let gives = format!("this has type `{}`", names.show(rest));
    let is = |ty, data| types.head(ty) == Some(Head::Data(data));

    if !is(rest, option) && !is(rest, result) {
        let (wanted, success) = if is(source, option) {
            ("an `Option`", "Some")
        } else {
            ("a `Result`", "Ok")
        };
        let hint = if is_namesake(types, rest) {
            NAMESAKE.to_owned()
        } else {
            format!("End with `{success} with ...`, or use `match` to deal with the failure here.")
        };
        return Diagnostic::error(
            TITLE,
            rest_span,
            format!("{gives}, but I expected {wanted}"),
        )
        .related(source_span, "if this fails, the failure is the result")
        .hint(hint);
    }

    let (note, hint) = if is(source, option) {
        (
            "One chain of `let?` cannot mix `Option` and `Result`.",
            "Give the `None` a reason, with `|> Option.to_result \"why\"`.",
        )
    } else if is(rest, option) {
        (
            "One chain of `let?` cannot mix `Result` and `Option`.",
            "Drop the error with `|> Result.to_option`, \
             or turn the `Option` into a `Result` with `|> Option.to_result \"why\"`.",
        )
    } else {
        (
            "An `Err` is passed on as it is, so all the errors must have one type.",
            "Convert this one with `|> Result.map_error`.",
        )
    };
    Diagnostic::error(TITLE, source_span, has_type)
        .related(rest_span, format!("but {gives}"))
        .note(note)
        .hint(hint)
}
