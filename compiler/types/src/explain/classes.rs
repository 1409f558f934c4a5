//! Types that are not in a class, and instances that are missing or ambiguous.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use wyec_core::{Class, DataId, Demand, Head, Instance, TypeId, TypeNames, TypeVariable, Types};
use wyec_source::{Diagnostic, Span};

use super::Reason;

pub struct NotInClass {
    pub class: Class,
    pub ty: TypeId,
    /// The type, as the error writes it.
    pub text: String,
    /// The code that asks for the class.
    pub origin: Span,
}

impl NotInClass {
    /// `message` says what the code at `span` is.
    pub fn explained(
        &self,
        types: &Types,
        span: Span,
        message: String,
        reason: &Reason,
    ) -> Diagnostic {
        if types.head(self.ty).is_none() {
            return result_of_print(span);
        }
        if let Class::Declared(_) = self.class {
            return self.no_instance(types, span, message);
        }
        if self.class == Class::Hash
            && let Some(culprit) = part_that_lacks_hash(types, self.ty)
        {
            return self.no_hash(types, culprit, span, message);
        }

        let Wording { needs, rule } = wording(self.class);
        let mut error = Diagnostic::error("Type mismatch", span, message);
        if self.origin != span {
            error = error.related(self.origin, format!("this needs {needs}"));
        }
        if let Reason::Annotation(Demand::Written(span)) = reason {
            error = error.related(*span, "and this is the annotation");
        }
        let rule = match self.class {
            Class::Printed => format!("{rule}, but never `{}`.", self.text),
            _ => format!("{rule}, but not on `{}`.", self.text),
        };
        error.note(rule).hint_if(self.hint(types))
    }

    fn no_instance(&self, types: &Types, span: Span, message: String) -> Diagnostic {
        let name = types.class_name(self.class);
        let mut error = Diagnostic::error("Missing instance", span, message);
        if self.origin != span {
            error = error.related(self.origin, format!("this needs a `{name}`"));
        }
        error
            .note(format!("`{}` has no instance of `{name}`.", self.text))
            .hint(instance_to_write(types, self.class, self.ty))
    }

    fn no_hash(&self, types: &Types, culprit: TypeId, span: Span, message: String) -> Diagnostic {
        let mut error = Diagnostic::error("Missing instance", span, message);
        if self.origin != span {
            error = error.related(self.origin, "this needs a `Hash`");
        }
        if let Some(equality) = types.instance(Class::Eq, culprit) {
            error = error.related(equality.span, "this type has its own `==`");
        }
        let name = TypeNames::new(types).show(culprit);
        error
            .note(format!(
                "Equal values must have the same hash, so `{name}` cannot be hashed by its \
                 structure. It needs a `hash` of just what its `==` compares."
            ))
            .hint(instance_to_write(types, Class::Hash, culprit))
    }

    fn hint(&self, types: &Types) -> Option<String> {
        let class = self.class;
        let head = types.head(self.ty)?;
        if head == Head::Function {
            let is_about_functions = matches!(class, Class::Compare | Class::Plain | Class::Hash);
            return (!is_about_functions).then(|| "Is an argument missing?".to_owned());
        }

        let mut sentences = Vec::new();
        if class == Class::Ordered {
            let sentence = "Other types are ordered by `compare`, as in `compare a b == Less`.";
            sentences.push(sentence.to_owned());
        }
        if let Head::Data(data) = head
            && types.data[data].span.is_some()
            && let Class::Add | Class::Num | Class::Ordered | Class::Compare | Class::Hash = class
        {
            sentences.push(instance_to_write(types, class, self.ty));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }
}

/// The type, or one that it holds, if that has its own `==` and no `hash`.
fn part_that_lacks_hash(types: &Types, ty: TypeId) -> Option<TypeId> {
    let mut seen = FxHashSet::default();
    let mut pending = vec![ty];
    while let Some(part) = pending.pop() {
        if !seen.insert(part) {
            continue;
        }
        match types.head(part) {
            Some(Head::Function) => continue,
            Some(Head::Data(data)) if types.lacks_own_hash(data) => return Some(part),
            Some(Head::Data(data)) if types.instance(Class::Hash, part).is_none() => {
                pending.extend(types.data[data].fields());
            }
            _ => {}
        }
        pending.extend(types.arguments(part));
    }
    None
}

/// Only there can a variable fail to be in a class.
fn result_of_print(span: Span) -> Diagnostic {
    let message = "this is wanted as a number, or at a type that an annotation leaves open";
    Diagnostic::error("Type mismatch", span, message)
        .note("But it is the result of `print`, which is `()`, or a `string` where one is needed.")
}

/// How a built-in class is spoken of.
struct Wording {
    needs: &'static str,
    rule: &'static str,
}

fn wording(class: Class) -> Wording {
    let number = "an `int` or a `float`";
    match class {
        Class::Add => Wording {
            needs: "a type that can be added",
            rule: "`+` works on ints, floats, strings and lists",
        },
        Class::Num => Wording {
            needs: number,
            rule: "Arithmetic works on ints and floats",
        },
        Class::Ordered => Wording {
            needs: number,
            rule: "`<`, `<=`, `>` and `>=` work on ints and floats",
        },
        Class::Real => Wording {
            needs: number,
            rule: "`//`, `abs` and sums of lists work on ints and floats",
        },
        Class::Compare => Wording {
            needs: "values that can be put in order",
            rule: "`compare` works on every type that holds no function",
        },
        Class::Hash => Wording {
            needs: "values that can be hashed",
            rule: "`hash` works on every type that holds no function",
        },
        Class::Printed => Wording {
            needs: "its result to be `()` or a `string`",
            rule: "`print` gives `()`, or a `string` where one is needed",
        },
        Class::Plain => Wording {
            needs: "values that can be compared",
            rule: "`==` and `!=` work on every type that holds no function",
        },
        Class::Eq | Class::Show => unreachable!("every type is in these"),
        Class::Declared(_) => unreachable!("it is not built in"),
    }
}

/// Says how to put a type in a class.
fn instance_to_write(types: &Types, class: Class, ty: TypeId) -> String {
    let arity = types.arguments(ty).len();
    let mut variables = ('a'..='z').take(arity).map(|letter| format!("'{letter}"));
    let general = match types.head(ty) {
        _ if arity == 0 => TypeNames::new(types).show(ty),
        Some(Head::Data(DataId::LIST)) => "['a]".to_owned(),
        Some(Head::Data(data)) => format!("({} {})", types.data[data].name, variables.join(" ")),
        Some(Head::Function) => "('a -> 'b)".to_owned(),
        _ => format!("({})", variables.join(", ")),
    };
    let methods = match class {
        Class::Add => "let (+) a b = ...;",
        Class::Num => "let (-) a b = ...; let (*) a b = ...;",
        Class::Ordered => "let (<) a b = ...;",
        Class::Compare => "let compare a b = ...;",
        Class::Hash => "let hash x = hash (...);",
        _ => "...",
    };
    let class = types.class_name(class);
    format!("To give it an instance, write `instance {class} {general} {{ {methods} }}`.")
}

pub fn ambiguous_instance(types: &Types, class: Class, origin: Span) -> Diagnostic {
    let class = types.class_name(class);
    let message = format!("I cannot tell which instance of `{class}` this uses");
    Diagnostic::error("Ambiguous instance", origin, message)
        .note("Nothing here determines the type.")
        .hint("Give the value a name with an annotation, as in `let x: int = ...;`.")
}

/// The code at `origin` needs a variable of the instance to be in the class.
pub fn missing_constraint(
    types: &Types,
    instance: &Instance,
    class: Class,
    variable: TypeVariable,
    origin: Span,
) -> Diagnostic {
    let variable = types.variables[variable].name.as_deref().unwrap_or("a");
    let constraint = format!("{} '{variable}", types.class_name(class));
    let message = format!("this needs `{constraint}`");
    Diagnostic::error("Missing constraint", origin, message)
        .related(instance.span, "but the instance does not ask for that")
        .hint(format!(
            "Add `where {constraint}` before the instance's `{{`."
        ))
}

pub fn missing_superclass(
    types: &Types,
    ty: TypeId,
    class: Class,
    superclass: Class,
    span: Span,
) -> Diagnostic {
    let message = format!(
        "every `{}` must also be a `{}`",
        types.class_name(class),
        types.class_name(superclass)
    );
    Diagnostic::error("Missing instance", span, message)
        .hint(instance_to_write(types, superclass, ty))
}
