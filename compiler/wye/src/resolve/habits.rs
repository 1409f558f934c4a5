//! The habits from other languages that parse, and show only as a name that is missing.

use itertools::Itertools;
use wyec_source::{Diagnostic, Fix, Span};

use super::Resolver;
use super::scopes::{Meaning, Search, TypeMeaning};
use crate::ast::{self, Name, ParameterKind, Path, TypeKind};

/// A word after a `let`, which has become the name of a function.
pub struct Habit {
    word: Name,
    /// Where its first parameter starts.
    next: u32,
    is_reported: bool,
}

impl Habit {
    fn error(&self, name: &str, mention: Span) -> Diagnostic {
        let word = &self.word;
        let message = format!("this defines `{}`, with `{name}` as a parameter", word.kind);
        let error = Diagnostic::error("Unknown name", word.span, message)
            .related(mention, format!("so `{name}` is not defined here"));
        let with_space = Span {
            end: self.next,
            ..word.span
        };
        let removal = Fix::new(format!("Remove `{}`", word.kind)).remove(with_space);
        match &*word.kind {
            "rec" => error.hint(REC).fix(removal),
            "mut" => error.hint(MUT).fix(removal),
            variant => error
                .hint(format!(
                    "To take a variant apart, write `let {variant} with {name} = ...`."
                ))
                .fix(Fix::new("Add `with`").after(word.span, " with")),
        }
    }
}

impl Resolver<'_> {
    /// `let rec f n = ...` defines `rec`, and so do `let mut x = ...` and `let Some x = ...` their
    /// first word. That shows when the second is used.
    pub(super) fn note_habit(&mut self, definition: &ast::Let) {
        let (ParameterKind::Name(word), Some(first)) =
            (&definition.target.kind, definition.parameters.first())
        else {
            return;
        };
        let is_variant = || {
            let found = self.find_value(word, Search::Everywhere);
            found.is_some_and(|found| matches!(found.meaning, Meaning::Variant(_)))
        };
        if let ParameterKind::Name(meant) = &first.kind
            && (matches!(&**word, "rec" | "mut") || is_variant())
        {
            let habit = Habit {
                word: Name::new(word.clone(), definition.target.span),
                next: first.span.start,
                is_reported: false,
            };
            self.file.meant_to_be_defined.insert(meant.clone(), habit);
        }
    }

    /// Reports the habit that has left a name undefined, if there is one, and only once. Gives
    /// whether there is.
    pub(super) fn blame_habit(&mut self, name: &str, mention: Span) -> bool {
        let Some(habit) = self.file.meant_to_be_defined.get_mut(name) else {
            return false;
        };
        if !habit.is_reported {
            habit.is_reported = true;
            self.diagnostics.push(habit.error(name, mention));
        }
        true
    }

    /// Reports the alias `type A = B int`, if `B` can only be meant as a variant. Gives whether it
    /// has.
    pub(super) fn refuse_variant_as_alias(&mut self, alias: &Name, written: &ast::Type) -> bool {
        let TypeKind::Named(Path { module: None, name }, arguments) = &written.kind else {
            return false;
        };
        let is_recursive = name.kind == alias.kind;
        if arguments.is_empty() || !(is_recursive || self.is_like_no_type(&name.kind)) {
            return false;
        }
        let mut fields: Vec<&str> = arguments
            .iter()
            .map(|argument| self.sources.text(argument.span))
            .collect();
        fields.retain(|field| *field != "of");
        let field = match fields[..] {
            [only] => only.to_owned(),
            _ => format!("({})", fields.iter().format(", ")),
        };
        let error = if is_recursive {
            super::types::recursive_alias(name)
        } else {
            let message = format!("there is no type `{}` here", name.kind);
            Diagnostic::error("Unknown type", name.span, message)
        };
        let variant = format!("{} with {field}", name.kind);
        let hint = format!("To declare a variant with a field, write `{variant}`.");
        let fix = Fix::change(written.span, &variant);
        self.diagnostics.push(error.hint(hint).fix(fix));

        let names = self.own_names();
        names.types.insert(alias.kind.clone(), TypeMeaning::Broken);
        names.public_values.insert(name.kind.clone());
        let variant = names.values.entry(name.kind.clone());
        variant.or_insert(Meaning::Broken);
        true
    }
}

const REC: &str = "Every function may call itself. Leave `rec` out.";
const MUT: &str =
    "No variable ever changes. Leave `mut` out, and replace it with `let x = ... in`.";

/// For a keyword of another language.
pub fn foreign_word_hint(name: &str) -> Option<&'static str> {
    Some(match name {
        "rec" => REC,
        "mut" => MUT,
        "fun" | "fn" | "lambda" => "A lambda is written `\\x -> result`.",
        "mod" => "The remainder is written `a % b`.",
        "and" => "Write `a && b` for bools, and `Bits.and a b` for the bits of ints.",
        "or" => "Write `a || b` for bools, and `Bits.or a b` for the bits of ints.",
        "return" => "A block's value is its last expression. Leave `return` out.",
        "null" | "nil" => "A value that may be absent is an `Option`: `None`, or `Some with x`.",
        _ => return None,
    })
}

/// For those that one word can replace.
pub fn foreign_word_fix(name: &str, span: Span) -> Option<Fix> {
    Some(match name {
        "mod" => Fix::change(span, "%"),
        "and" => Fix::change(span, "&&"),
        "or" => Fix::change(span, "||"),
        "null" | "nil" => Fix::change(span, "None"),
        "return" => Fix::new("Remove `return`").remove(span),
        _ => return None,
    })
}
