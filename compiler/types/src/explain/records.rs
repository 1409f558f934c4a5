//! Fields that are unknown, missing or ambiguous.

use std::rc::Rc;

use itertools::Itertools;
use wyec_core::{DataId, Label, TypeId, Types};
use wyec_source::{Diagnostic, Fix, Span, closest, one_of};

use super::type_names;

/// `record` is the type that the field was sought in, as far as that is known. One of the `others`
/// may have been meant.
pub fn no_such_field<'a>(
    types: &Types,
    label: &Label,
    record: TypeId,
    others: impl Iterator<Item = &'a Rc<str>>,
) -> Diagnostic {
    let name = &label.name;
    let message = match types.head(record) {
        None => format!("no record type in scope has a field `{name}`"),
        Some(_) => format!("`{}` has no field `{name}`", type_names(types).show(record)),
    };
    let error = Diagnostic::error("Unknown field", label.span, message);
    match closest(name, others.map(|other| &**other)) {
        Some(meant) if label.is_punned => error.suggest_as(meant, &format!("{meant} = {name}")),
        meant => error.suggest(meant),
    }
}

/// The field belongs to a record type that its file cannot see.
pub fn field_out_of_scope(types: &Types, label: &Label, owner: DataId) -> Diagnostic {
    let message = format!("no record type in scope has a field `{}`", label.name);
    let owner = &types.data[owner];
    let mut error = Diagnostic::error("Unknown field", label.span, message);
    if let Some(span) = owner.span {
        error = error.related(span, format!("`{}` has one", owner.name));
    }
    error.hint(format!(
        "The fields of `{}` are in scope where it is declared and, if it is `pub`, \
         in each file that imports that file itself.",
        owner.name
    ))
}

/// `first` is the first field that is given.
pub fn missing_fields(
    types: &Types,
    record: DataId,
    labels: &[Rc<str>],
    span: Span,
    first: Option<&Label>,
) -> Diagnostic {
    let fields = labels
        .iter()
        .map(|label| format!("{label} = error \"to do\", "))
        .join("");
    let fix = first.map(|first| Fix::new("Add the missing fields").before(first.span, fields));
    let labels = labels.iter().map(|label| format!("`{label}`")).join(", ");
    let message = format!("a `{}` also needs {labels}", types.data[record].name);
    Diagnostic::error("Missing field", span, message)
        .hint("Give every field, or start from another record: `{ ..old, field = value }`.")
        .fix(fix)
}

pub fn ambiguous_field(types: &Types, label: &Label, candidates: &[DataId]) -> Diagnostic {
    let names: Vec<String> = candidates
        .iter()
        .map(|&data| format!("a `{}`", types.data[data].name))
        .collect();
    let message = format!("this could belong to {}", one_of(&names));
    Diagnostic::error("Ambiguous field", label.span, message).hint(
        "Add an annotation that gives the record's type, as in `let f (p: Point) -> float = p.x;`.",
    )
}
