//! The wording of type errors.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use wyec_core::{
    Class, Comparison, Connective, DataId, Demand, Head, Label, Primitive, TypeId, TypeNames,
    Types, Variant,
};
use wyec_source::{Diagnostic, Span, count};

use crate::unify::Failure;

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
    /// It is compared with a part of the value being matched.
    Compared,
}

#[derive(Clone)]
pub struct Callee {
    pub span: Span,
    pub name: Option<Rc<str>>,
    pub primitive: Option<Primitive>,
}

impl Callee {
    fn described(&self) -> String {
        self.name
            .as_ref()
            .map_or("this function".to_owned(), |name| format!("`{name}`"))
    }
}

pub struct Mismatch<'a> {
    pub span: Span,
    pub is_pattern: bool,
    pub found: TypeId,
    pub expected: TypeId,
    pub reason: &'a Reason,
    pub failure: Failure,
    /// A function that is being used, here, inside its own group and perhaps at a second type.
    pub recursive: Option<Rc<str>>,
}

/// All the types in `mismatch` are resolved.
pub fn mismatch(types: &Types, mismatch: &Mismatch<'_>) -> Diagnostic {
    let &Mismatch {
        span,
        found,
        expected,
        reason,
        failure,
        ..
    } = mismatch;
    let mut names = TypeNames::new(types).limited_to(LONGEST_TYPE);
    [found, expected]
        .into_iter()
        .for_each(|ty| names.keep_written_names(ty));
    let (expected_text, found_text) = (names.show(expected), names.show(found));
    let subject = if mismatch.is_pattern {
        "this pattern matches"
    } else {
        "this has type"
    };

    if let Failure::NotIn(class, ty, origin) = failure {
        let error = Diagnostic::error("Type mismatch", span, format!("{subject} `{found_text}`"));
        return not_in_class(types, error, class, (ty, &names.show(ty)), origin, reason);
    }
    let message = format!("{subject} `{found_text}`, but I expected `{expected_text}`");
    let mut error = with_reason(
        types,
        Diagnostic::error("Type mismatch", span, message),
        reason,
        &expected_text,
    );
    let written = |variable: wyec_core::TypeVariable| {
        types.variables[variable].name.as_deref().unwrap_or("_")
    };
    error = match failure {
        Failure::Infinite => error.note("To be both, the type would have to contain itself."),
        Failure::Rigid(variable) => error.note(format!(
            "`'{}` is written in an annotation, so it stands for any type that a user may choose, and fits no other.",
            written(variable)
        )),
        Failure::Escapes(variable) => error.note(format!(
            "The annotation lets `'{}` be any type, but here it is tied to a value from outside that definition.",
            written(variable)
        )),
        Failure::Different | Failure::NotIn(..) => same_names(types, error, found, expected),
    };
    if let Some(name) = &mismatch.recursive {
        error = error
            .note(format!("Inside its own group of recursive definitions, `{name}` has just one type."))
            .note("Using it there at another would be polymorphic recursion, which cannot be monomorphized.");
    }
    error.hint_if(hint(types, mismatch))
}

fn with_reason(types: &Types, error: Diagnostic, reason: &Reason, expected: &str) -> Diagnostic {
    match reason {
        Reason::Use => error,
        Reason::Annotation(Demand::Written(span)) => {
            error.related(*span, "because of this annotation")
        }
        Reason::Annotation(Demand::Rule(rule)) => error.note(*rule),
        Reason::Argument(
            callee @ Callee {
                primitive: Some(primitive),
                ..
            },
            index,
            first,
        ) if primitive.is_operator() => match primitive {
            Primitive::Divide => error.note("`/` divides floats."),
            Primitive::Modulo => error.note("`%` takes two ints."),
            Primitive::FloorDivide => error.note("`//` divides an int or a float by an int."),
            Primitive::Cons => error.note("`::` puts one element before a list of such elements."),
            Primitive::Operator(_) => error.note(format!("{} works on ints.", callee.described())),
            _ if *index == 0 => error,
            _ => error
                .related(*first, format!("this has type `{expected}`"))
                .note(format!(
                    "Both sides of {} must have the same type.",
                    callee.described()
                )),
        },
        Reason::Argument(callee, index, _) => error.related(
            callee.span,
            format!(
                "it is the {} argument of {}",
                ordinal(index + 1),
                callee.described()
            ),
        ),
        Reason::Field(variant) => error.note(format!(
            "It is part of the field of `{}`.",
            types.variant(*variant).name
        )),
        Reason::Label(name) => error.note(format!("It is given to the field `{name}`.")),
        Reason::Condition => error.note("A condition must be a `bool`."),
        Reason::Operand(connective) => error.note(format!(
            "Both sides of `{}` must be a `bool`.",
            connective.symbol()
        )),
        Reason::Like(what, first) => error
            .related(*first, format!("this is the first {what}"))
            .note(format!("Every {what} must have the same type.")),
        Reason::Scrutinee(span) => error.related(*span, "this is the value being matched"),
        Reason::Compared => error
            .note("This variable is compared with the value being matched, so they need one type."),
    }
}

fn ordinal(number: usize) -> String {
    let words = ["first", "second", "third", "fourth", "fifth", "sixth"];
    let suffix = match (number % 10, number % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    words
        .get(number - 1)
        .map_or(format!("{number}{suffix}"), |word| word.to_string())
}

fn not_in_class(
    types: &Types,
    mut error: Diagnostic,
    class: Class,
    (ty, text): (TypeId, &str),
    origin: Span,
    reason: &Reason,
) -> Diagnostic {
    if types.head(ty).is_none() {
        error.cause.message =
            "this is wanted as a number, or at a type that an annotation leaves open".to_owned();
        return error.note(
            "But it is the result of `print`, which is `()`, or a `string` where one is needed.",
        );
    }
    let is_declared =
        matches!(types.head(ty), Some(Head::Data(data)) if types.data[data].span.is_some());
    let (needs, rule) = match class {
        Class::Declared(_) => {
            let (name, mut error) = (
                types.class_name(class),
                Diagnostic::error("Missing instance", error.cause.span, error.cause.message),
            );
            if origin != error.cause.span {
                error = error.related(origin, format!("this needs a `{name}`"));
            }
            return error
                .note(format!("`{text}` has no instance of `{name}`."))
                .hint(instance_to_write(types, class, ty));
        }
        Class::Add => (
            "a type that can be added",
            "`+` works on ints, floats, strings and lists",
        ),
        Class::Num => (
            "an `int` or a `float`",
            "Arithmetic works on ints and floats",
        ),
        Class::Ordered => (
            "an `int` or a `float`",
            "`<`, `<=`, `>` and `>=` work on ints and floats",
        ),
        Class::Real => (
            "an `int` or a `float`",
            "`//`, `abs` and sums of lists work on ints and floats",
        ),
        Class::Compare => (
            "values that can be put in order",
            "`compare` works on every type that holds no function",
        ),
        Class::Printed => (
            "its result to be `()` or a `string`",
            "`print` gives `()`, or a `string` where one is needed",
        ),
        Class::Plain => (
            "values that can be compared",
            "`==` and `!=` work on every type that holds no function",
        ),
        Class::Eq | Class::Show => unreachable!("every type is in these"),
    };
    if origin != error.cause.span {
        error = error.related(origin, format!("this needs {needs}"));
    }
    if let Reason::Annotation(Demand::Written(span)) = reason {
        error = error.related(*span, "and this is the annotation");
    }
    let rule = match class {
        Class::Printed => format!("{rule}, but never `{text}`."),
        _ => format!("{rule}, but not on `{text}`."),
    };
    let hint = match (class, types.head(ty)) {
        (Class::Ordered, Some(head)) if head != Head::Function => {
            Some("Other types are ordered by `compare`, as in `compare a b == Less`.")
        }
        (_, Some(Head::Function)) if class != Class::Compare && class != Class::Plain => {
            Some("Is an argument missing?")
        }
        _ => None,
    };
    let has_instances = matches!(
        class,
        Class::Add | Class::Num | Class::Ordered | Class::Compare
    );
    let own = (is_declared && has_instances).then(|| instance_to_write(types, class, ty));
    error.note(rule).hint_if(
        hint.map(str::to_owned)
            .into_iter()
            .chain(own)
            .reduce(|first, second| format!("{first} {second}")),
    )
}

/// Says how to put a type in a class.
pub fn instance_to_write(types: &Types, class: Class, ty: TypeId) -> String {
    let variables = || {
        (b'a'..=b'z')
            .take(types.arguments(ty).len())
            .map(|letter| format!("'{}", char::from(letter)))
    };
    let general = match types.head(ty) {
        _ if types.arguments(ty).is_empty() => TypeNames::new(types).show(ty),
        Some(Head::Data(DataId::LIST)) => "['a]".to_owned(),
        Some(Head::Data(data)) => format!("({} {})", types.data[data].name, variables().join(" ")),
        Some(Head::Function) => "('a -> 'b)".to_owned(),
        _ => format!("({})", variables().join(", ")),
    };
    let methods = match class {
        Class::Add => "let (+) a b = ...;",
        Class::Num => "let (-) a b = ...; let (*) a b = ...;",
        Class::Ordered => "let (<) a b = ...;",
        Class::Compare => "let compare a b = ...;",
        _ => "...",
    };
    format!(
        "To give it an instance, write `instance {} {general} {{ {methods} }}`.",
        types.class_name(class)
    )
}

pub fn ambiguous_instance(types: &Types, class: Class, origin: Span) -> Diagnostic {
    let message = format!(
        "I cannot tell which instance of `{}` this uses",
        types.class_name(class)
    );
    Diagnostic::error("Ambiguous instance", origin, message)
        .note("Nothing here determines the type.")
        .hint("Give the value a name with an annotation, as in `let x: int = ...;`.")
}

/// `record` is the type that the field was sought in, as far as that is known.
pub fn no_such_field(types: &Types, label: &Label, record: TypeId) -> Diagnostic {
    let message = match types.head(record) {
        None => format!("no record type in scope has a field `{}`", label.name),
        Some(_) => {
            format!(
                "`{}` has no field `{}`",
                TypeNames::new(types).limited_to(LONGEST_TYPE).show(record),
                label.name
            )
        }
    };
    Diagnostic::error("Unknown field", label.span, message)
}

/// Says so if the two types mention different declarations of one name, as they may then read the
/// same.
fn same_names(types: &Types, error: Diagnostic, found: TypeId, expected: TypeId) -> Diagnostic {
    let mut first_of: FxHashMap<&str, DataId> = FxHashMap::default();
    let mut clash = None;
    for ty in [found, expected]
        .into_iter()
        .filter(|&ty| types.size(ty) <= Types::MAX_SIZE)
    {
        types.walk(ty, &mut |part| {
            if let Some(Head::Data(data)) = types
                .head(part)
                .filter(|&head| head != Head::Data(DataId::LIST))
            {
                let first = *first_of.entry(&types.data[data].name).or_insert(data);
                clash = clash.or((first != data).then_some(first.max(data)));
            }
            true
        });
    }
    let Some(later) = clash.map(|data| &types.data[data]) else {
        return error;
    };
    let error = later.span.into_iter().fold(error, |error, span| {
        error.related(span, format!("this `{}` hides another", later.name))
    });
    error.note(format!(
        "Two different types are called `{}` here.",
        later.name
    ))
}

fn hint(
    types: &Types,
    &Mismatch {
        found,
        expected,
        reason,
        is_pattern,
        failure,
        ..
    }: &Mismatch<'_>,
) -> Option<String> {
    if is_pattern || !matches!(failure, Failure::Different) {
        return None;
    }
    let primitive = if let Reason::Argument(callee, ..) = reason {
        callee.primitive
    } else {
        None
    };
    let results = std::iter::successors(Some(found), |&ty| Some(types.as_function(ty)?.1));
    let missing = results
        .clone()
        .position(|result| result == expected)
        .or_else(|| {
            let is_function = |ty| types.head(ty) == Some(Head::Function);
            (is_function(found) && !is_function(expected)).then(|| results.count() - 1)
        });
    let is_among = |pair: [TypeId; 2]| pair == [found, expected] || pair == [expected, found];
    Some(match (primitive, missing) {
        (_, Some(missing)) => format!(
            "This is a function that still needs {}.",
            count(missing, "argument")
        ),
        (Some(Primitive::Divide), _) if found == TypeId::INT => {
            "Divide ints with `//`, or convert them with `to_float`.".into()
        }
        (Some(Primitive::Add), _) if found == TypeId::STRING || expected == TypeId::STRING => {
            "`show` turns any value into a string.".into()
        }
        (Some(Primitive::Cons), _) if types.head(found) == Some(Head::Data(DataId::LIST)) => {
            "To join two lists, use `+`.".into()
        }
        (Some(Primitive::Test(Comparison::Equal | Comparison::NotEqual)) | None, _)
            if !is_among([TypeId::INT, TypeId::FLOAT]) =>
        {
            return None;
        }
        _ if is_among([TypeId::INT, TypeId::FLOAT]) => {
            "Ints and floats do not mix. Convert with `to_float` or `to_int`.".into()
        }
        _ => return None,
    })
}

/// `callee` has type `ty`, which takes only `taken` arguments, and is given the one at `extra` too.
pub fn too_many_arguments(
    types: &Types,
    callee: &Callee,
    ty: TypeId,
    taken: usize,
    extra: (Span, bool),
) -> Diagnostic {
    let (extra, is_negative) = extra;
    let mut names = TypeNames::new(types).limited_to(LONGEST_TYPE);
    names.keep_written_names(ty);
    let ty = names.show(ty);
    let error = if taken == 0 {
        Diagnostic::error(
            "Not a function",
            callee.span,
            format!("this has type `{ty}`, so it takes no argument"),
        )
        .related(extra, "but it is given this one")
    } else {
        Diagnostic::error("Too many arguments", extra, "this argument is one too many")
            .related(
                callee.span,
                format!("{} takes {}", callee.described(), count(taken, "argument")),
            )
            .note(format!("Its type here is `{ty}`."))
    };
    error.hint(match (is_negative, taken) {
        (true, _) => {
            "A `-` right before a digit makes a negative number. To subtract, put a space after it."
        }
        (false, 0) => "Is an operator or a separator missing between them?",
        (false, _) => "Are parentheses missing around an argument, or a separator before this?",
    })
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(
        "Type too large",
        span,
        "the type of this is too large to compile",
    )
    .note(format!(
        "Written out, a type may have at most {} parts.",
        Types::MAX_SIZE
    ))
}
