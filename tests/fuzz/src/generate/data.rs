//! The types that a program declares, and all that depends on what is inside a type.

use std::fmt;

use super::Generator;
use super::types::Type;
use crate::program::replaceable;

#[derive(Clone)]
pub struct Declaration {
    pub name: String,
    pub shape: Shape,
}

#[derive(Clone)]
pub enum Shape {
    /// The first does not hold the type itself.
    Variants(Vec<Variant>),
    Record(Vec<(String, Type)>),
}

/// Its name, and the type of its field.
pub type Variant = (String, Option<Type>);

/// Of a wide record, only this many fields come into scope with it.
const MAX_FIELDS_IN_SCOPE: usize = 3;

impl Generator {
    /// The type that a letter stands for, if nothing has settled it.
    pub(super) fn type_for(&mut self, letter: &str) -> Type {
        match letter {
            "V" => self.declare_variants(),
            "R" => {
                let fields = self.rng.usize(1..5);
                self.declare_record(fields)
            }
            // Values are boxed beyond 8 or 16 words, and arguments leave the registers sooner.
            "W" => {
                let fields = self.rng.usize(6..20);
                self.declare_record(fields)
            }
            "C" => {
                let mut comparable = self.palette.clone();
                comparable.retain(|ty| self.is_comparable(ty));
                self.pick(&comparable)
            }
            _ => self.palette[self.rng.usize(..self.palette.len())].clone(),
        }
    }

    fn declare_variants(&mut self) -> Type {
        let ty = Type::new(&self.fresh("Kind"), Vec::new());
        let is_enumeration = self.one_in(8);
        let mut variants = Vec::new();
        for index in 0..self.pick(&[2, 3, 3, 4, 4, 5]) {
            let tenths_bare = if index == 0 { 8 } else { 4 };
            let field = if is_enumeration || self.rng.u8(..10) < tenths_bare {
                None
            } else if index > 0 && self.one_in(12) {
                let other = self.type_by_rule("field_type");
                Some(Type::new("Pair", vec![other, ty.clone()]))
            } else {
                Some(self.type_by_rule("field_type"))
            };
            variants.push((self.fresh("Case"), field));
        }
        self.declarations.push(Declaration {
            name: ty.head.clone(),
            shape: Shape::Variants(variants),
        });
        ty
    }

    fn declare_record(&mut self, count: usize) -> Type {
        let mut fields = Vec::new();
        for _ in 0..count {
            let ty = if count > 5 && !self.one_in(4) {
                Type::int()
            } else {
                self.type_by_rule("field_type")
            };
            fields.push((self.fresh("field"), ty));
        }
        let name = self.fresh("Record");
        let ty = Type::new(&name, Vec::new());
        let shape = Shape::Record(fields);
        self.declarations.push(Declaration { name, shape });
        ty
    }

    /// That of a declared type, or of one from the prelude or the support.
    pub(super) fn shape(&self, ty: &Type) -> Option<Shape> {
        let bare = |name: &str| (name.to_owned(), None);
        let with = |name: &str, field: &Type| (name.to_owned(), Some(field.clone()));
        let variants = match ty.parts() {
            ("bool", _) => vec![bare("false"), bare("true")],
            ("Option", [a]) => vec![bare("None"), with("Some", a)],
            ("Result", [a, b]) => vec![with("Ok", a), with("Err", b)],
            ("Coin", _) => vec![bare("Heads"), bare("Tails"), with("Stack", &Type::int())],
            ("Tree", [a]) => {
                let node = Type::new("Triple", vec![ty.clone(), a.clone(), ty.clone()]);
                vec![bare("Leaf"), with("Tip", a), with("Node", &node)]
            }
            ("Both", [a, b]) => {
                let fields = [("left", a), ("right", b), ("tally", &Type::int())];
                let fields = fields.map(|(name, ty)| (name.to_owned(), ty.clone()));
                return Some(Shape::Record(fields.to_vec()));
            }
            _ => return self.declared_shape(ty).cloned(),
        };
        Some(Shape::Variants(variants))
    }

    fn declared_shape(&self, ty: &Type) -> Option<&Shape> {
        let declaration = self.declarations.iter().find(|one| one.name == ty.head)?;
        Some(&declaration.shape)
    }

    /// Whether `compare` takes it, whatever the type variable is.
    pub(super) fn is_comparable(&self, ty: &Type) -> bool {
        let parts: Vec<&Type> = match self.declared_shape(ty) {
            Some(Shape::Record(fields)) => fields.iter().map(|field| &field.1).collect(),
            Some(Shape::Variants(variants)) => {
                let fields = variants.iter().filter_map(|variant| variant.1.as_ref());
                let mut parts = Vec::new();
                for field in fields {
                    if field.arguments.last() == Some(ty) {
                        parts.push(&field.arguments[0]);
                    } else {
                        parts.push(field);
                    }
                }
                parts
            }
            None => ty.arguments.iter().collect(),
        };
        ty.head != "Fn"
            && ty.head != Type::RIGID
            && parts.into_iter().all(|part| self.is_comparable(part))
    }

    /// Brings a value into scope, with its fields.
    pub(super) fn bind(&mut self, text: &str, ty: &Type) {
        if let ("Pair", [first, second]) = ty.parts() {
            self.scope.offer(format!("(fst {text})"), first.clone());
            self.scope.offer(format!("(snd {text})"), second.clone());
        } else if let Some(Shape::Record(mut fields)) = self.shape(ty) {
            self.rng.shuffle(&mut fields);
            for (name, field) in fields.into_iter().take(MAX_FIELDS_IN_SCOPE) {
                self.scope.offer(format!("{text}.{name}"), field);
            }
        }
        self.scope.offer(text.to_owned(), ty.clone());
    }

    /// A variant, a record or a changed copy of one. None unless the program declares the type.
    pub(super) fn declared_value(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let mut fields = match self.declared_shape(ty)?.clone() {
            Shape::Record(fields) => fields,
            Shape::Variants(variants) => {
                let variant = self.pick(&variants);
                return Some(self.construct(variant, depth));
            }
        };
        if self.one_in(3) {
            self.rng.shuffle(&mut fields);
        }
        let mut parts = Vec::new();
        let has_old = self.scope.values().iter().any(|value| value.ty == *ty);
        if has_old && !self.one_in(4) {
            parts.push(format!("..{}", self.expression_by(Some("var"), ty, 0)));
            self.rng.shuffle(&mut fields);
            fields.truncate(self.rng.usize(1..3));
        }
        let depth = if fields.len() > 4 { 0 } else { depth };
        for (name, field) in fields {
            parts.push(format!("{name} = {}", self.expression(&field, depth)));
        }
        Some(format!("{{ {} }}", parts.join(", ")))
    }

    fn construct(&mut self, variant: Variant, depth: u32) -> String {
        match variant {
            (name, None) => name,
            (name, Some(field)) => format!("{name} with {}", self.expression(&field, depth)),
        }
    }

    /// A value that may turn out to be any of the type's variants.
    pub(super) fn any_variant(&mut self, ty: &Type) -> String {
        let Some(Shape::Variants(mut variants)) = self.shape(ty) else {
            return self.leaf(ty);
        };
        self.rng.shuffle(&mut variants);
        let last = variants.pop().expect("a type has a variant");
        let mut text = String::from("(");
        for variant in variants {
            let chance = self.expression_by(Some("chance"), &Type::parse("bool"), 0);
            let mut value = self.construct(variant, 0);
            if self.one_in(3) {
                value = format!("{{ {} {value} }}", self.include("trace", None, 0));
            }
            text += &replaceable("", &format!("if {chance} then {value} else "));
        }
        text + &self.construct(last, 0) + ")"
    }

    /// The plainest atom of the type.
    pub(super) fn least(&self, ty: &Type) -> String {
        let parts: Vec<String> = ty.arguments.iter().map(|part| self.least(part)).collect();
        match (ty.head.as_str(), &parts[..]) {
            ("int" | Type::SIZE, _) => "0".to_owned(),
            ("float", _) => "0.5".to_owned(),
            ("string", _) => "\"\"".to_owned(),
            ("BigInt", _) => "(BigInt.from_int 0)".to_owned(),
            ("Bytes", _) => "(Bytes.make 9 0)".to_owned(),
            ("List", _) => "[]".to_owned(),
            ("Map", _) => "Map.empty".to_owned(),
            ("Set", _) => "Set.empty".to_owned(),
            ("Array", [element]) => format!("(Array.make 9 {element})"),
            ("Pair" | "Triple", _) => format!("({})", parts.join(", ")),
            ("Fn", [_, result]) => format!("(\\_ -> {result})"),
            (Type::RIGID, _) => "given".to_owned(),
            _ => self.least_of_shape(self.shape(ty).expect("the type is known")),
        }
    }

    fn least_of_shape(&self, shape: Shape) -> String {
        match shape {
            Shape::Variants(variants) => match &variants[0] {
                (name, None) => name.clone(),
                (name, Some(field)) => format!("({name} with {})", self.least(field)),
            },
            Shape::Record(fields) => {
                let field = |(name, ty): &(String, Type)| format!("{name} = {}", self.least(ty));
                let fields: Vec<String> = fields.iter().map(field).collect();
                format!("({{ {} }})", fields.join(", "))
            }
        }
    }
}

impl Declaration {
    /// Its own, and those of its variants or fields.
    pub fn names(&self) -> Vec<&str> {
        let mut names = vec![self.name.as_str()];
        match &self.shape {
            Shape::Variants(variants) => names.extend(variants.iter().map(|one| one.0.as_str())),
            Shape::Record(fields) => names.extend(fields.iter().map(|one| one.0.as_str())),
        }
        names
    }
}

impl fmt::Display for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        match &self.shape {
            Shape::Variants(variants) => {
                for variant in variants {
                    parts.push(match variant {
                        (name, None) => name.clone(),
                        (name, Some(field)) => format!("{name} with {field}"),
                    });
                }
                write!(f, "type {} = {};", self.name, parts.join(" | "))
            }
            Shape::Record(fields) => {
                for (name, ty) in fields {
                    parts.push(format!("{name}: {ty}"));
                }
                write!(f, "type {} = {{ {} }};", self.name, parts.join(", "))
            }
        }
    }
}
