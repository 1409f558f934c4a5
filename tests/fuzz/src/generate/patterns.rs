//! Patterns for any type, with a guard, a negation or a choice at any depth.
//!
//! They are written from left to right, so a guard sees just the variables that it may.

use super::Generator;
use super::data::{Shape, Variant};
use super::scope::Mark;
use super::types::Type;
use crate::program::replaceable;

#[derive(Clone, Copy)]
struct Place {
    depth: u32,
    /// The scope outside the whole pattern, which a rule may have put together from several.
    outside: Mark,
    /// Nothing under `~` may. The alternatives that bind are in `shorthand.rules`.
    may_bind: bool,
}

impl Generator {
    /// What it binds stays in scope.
    pub(super) fn pattern(&mut self, ty: &Type) -> String {
        let place = Place {
            depth: 3,
            outside: self.scope.opening(),
            may_bind: true,
        };
        let pattern = self.structure(ty, place);
        self.maybe_guarded(pattern, 8)
    }

    /// One variant of the type, with a variable for each part of its field.
    pub(super) fn variant_pattern(&mut self, ty: &Type) -> String {
        let Some(Shape::Variants(variants)) = self.shape(ty) else {
            return self.pattern(ty);
        };
        let variant = self.pick(&variants);
        self.open(variant)
    }

    /// Arms for some of the type's variants, and for most of those with a field. The rule writes
    /// what comes after each `=>`. There, `Payload` is a variable of the pattern, and its type.
    pub(super) fn arms(&mut self, ty: &Type, rule: &'static str, depth: u32) -> String {
        let variants = match self.shape(ty) {
            Some(Shape::Variants(variants)) => variants.into_iter().map(Some).collect(),
            _ => vec![None],
        };
        let mut arms = String::new();
        for variant in variants {
            let is_bare = matches!(variant, Some((_, None)));
            if self.rng.u8(..10) < if is_bare { 9 } else { 2 } {
                continue;
            }
            arms += &self.scoped(|this| {
                let outside = this.scope.mark();
                let pattern = match variant {
                    Some(variant) => this.open(variant),
                    None => this.pattern(ty),
                };
                this.define_payload(outside);
                let body = this.include(rule, None, depth);
                replaceable("", &format!("{pattern} => {body}, "))
            });
        }
        arms
    }

    fn define_payload(&mut self, outside: Mark) {
        let values = self.scope.values();
        let bound = values.len() - self.scope.values_before(outside).len();
        let (text, ty) = match self.rng.choice(&values[..bound]) {
            Some(value) => (value.text.clone(), value.ty.clone()),
            None => ("1".to_owned(), Type::int()),
        };
        self.scope.define("Payload", text);
        self.scope.define_type("Payload", ty);
    }

    fn open(&mut self, variant: Variant) -> String {
        match variant {
            (name, None) => name,
            (name, Some(field)) if matches!(field.head.as_str(), "Pair" | "Triple") => {
                let parts = field.arguments.iter().map(|part| self.binder(part));
                format!("{name} with ({})", parts.collect::<Vec<_>>().join(", "))
            }
            (name, Some(field)) => format!("{name} with {}", self.binder(&field)),
        }
    }

    fn binder(&mut self, ty: &Type) -> String {
        let name = self.fresh("x");
        self.bind(&name, ty);
        name
    }

    /// A pattern inside one at this place.
    fn part(&mut self, ty: &Type, outer: Place) -> String {
        let place = Place {
            depth: outer.depth.saturating_sub(1),
            ..outer
        };
        let test = Place {
            may_bind: false,
            ..place
        };
        let choice = if place.depth == 0 && !ty.arguments.is_empty() {
            self.rng.u8(..6)
        } else {
            self.rng.u8(..20)
        };
        let pattern = match choice {
            0..3 if place.may_bind => self.binder(ty),
            0..6 => "_".to_owned(),
            6 => format!("(~{})", self.part(ty, test)),
            7 => format!("({} | {})", self.part(ty, test), self.part(ty, test)),
            8 => self.pinned(ty, place),
            9 if place.may_bind => {
                let inner = self.structure(ty, place);
                format!("({} @ {inner})", self.binder(ty))
            }
            _ => self.structure(ty, place),
        };
        replaceable("_", &self.maybe_guarded(pattern, 6))
    }

    fn maybe_guarded(&mut self, pattern: String, rarity: u32) -> String {
        if !self.one_in(rarity) {
            return pattern;
        }
        let guard = self.expression_by(Some("guard"), &Type::parse("bool"), 0);
        format!("({pattern}{})", replaceable("", &format!(" if {guard}")))
    }

    fn pinned(&mut self, ty: &Type, place: Place) -> String {
        let outside = self.scope.values_before(place.outside);
        let is_name = |text: &str| text.chars().all(|one| one.is_ascii_alphanumeric());
        let variable = outside
            .into_iter()
            .find(|value| value.ty.serves_as(ty) && is_name(&value.text));
        match variable {
            Some(variable) if self.is_comparable(ty) => format!("(^{})", variable.text),
            _ => "_".to_owned(),
        }
    }

    /// One that looks at the value, if a value of the type can be looked at.
    fn structure(&mut self, ty: &Type, place: Place) -> String {
        let text = match (ty.parts(), self.shape(ty)) {
            (_, Some(Shape::Variants(variants))) => match self.pick(&variants) {
                (name, None) => name,
                (name, Some(field)) => format!("{name} with {}", self.part(&field, place)),
            },
            (_, Some(Shape::Record(fields))) => self.record_pattern(fields, place),
            (("int" | Type::SIZE | "float" | "string", _), _) => {
                self.include("literal", Some(ty), 0)
            }
            (("Pair" | "Triple", parts), _) => {
                let parts = parts.iter().map(|part| self.part(part, place));
                parts.collect::<Vec<_>>().join(", ")
            }
            (("List", [element]), _) => self.list_pattern(ty, element, place),
            _ => "_".to_owned(),
        };
        format!("({text})")
    }

    fn record_pattern(&mut self, mut fields: Vec<(String, Type)>, place: Place) -> String {
        self.rng.shuffle(&mut fields);
        fields.truncate(self.rng.usize(1..5).max(self.rng.usize(1..4)));
        let mut parts = Vec::new();
        for (name, ty) in fields {
            parts.push(format!("{name} = {}", self.part(&ty, place)));
        }
        format!("{{ {} }}", parts.join(", "))
    }

    fn list_pattern(&mut self, list: &Type, element: &Type, place: Place) -> String {
        if self.rng.bool() {
            let first = self.part(element, place);
            return format!("{first} :: {}", self.part(list, place));
        }
        let elements = (0..self.rng.u8(..3)).map(|_| self.part(element, place));
        format!("[{}]", elements.collect::<Vec<_>>().join(", "))
    }
}
