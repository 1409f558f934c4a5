//! Writes random Wye programs that are well typed and end.
//!
//! A function calls only earlier ones, itself on a part of its argument, or itself as a template's
//! counter allows. Each program has a few types, so that its variables often fit and their values
//! come to be shared.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::program::{Program, replaceable};
use crate::templates::{CLASSES, GENERAL, LEAVES, PREAMBLE, RISKY, SPECIAL};
use crate::types::{Choices, Type};

const TYPES: [&str; 16] = [
    "List A",
    "List A",
    "List A",
    "Tree A",
    "Tree A",
    "Option A",
    "Array A",
    "Array A",
    "Pair A B",
    "Record A B",
    "Fn A B",
    "Fn A B",
    "float",
    "Coin",
    "bool",
    "string",
];

struct Generator {
    rng: Rng,
    types: Vec<Type>,
    /// Expressions that may be used here: variables, and recursive calls.
    scope: Vec<(String, Type)>,
    names: usize,
    has_classes: bool,
    is_risky: bool,
}

pub fn generate(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let (has_classes, is_risky) = (rng.u8(..6) == 0, rng.u8(..3) == 0);
    // Most are small, since a fault seldom needs much code, and many programs find more than few.
    let size = match rng.u8(..50) {
        0 => 4,
        1..20 => 1,
        _ => 0,
    };
    let mut generator = Generator {
        rng,
        types: vec![Type::parse("int")],
        scope: Vec::new(),
        names: 0,
        has_classes,
        is_risky,
    };
    for _ in 0..2 + size / 2 {
        let pattern = generator.pick(&TYPES);
        let ty = generator.instantiate(pattern, &mut Choices::new());
        generator.types.push(ty);
    }
    let mut text = PREAMBLE.to_owned() + if has_classes { CLASSES } else { "" };
    for _ in 0..size.max(usize::from(generator.rng.bool())) {
        text += &replaceable("", &generator.definition());
    }
    text += "pub let main n k = {\n  let unknown = n + 0 * k;\n";
    generator
        .scope
        .push(("unknown".to_owned(), Type::parse("int")));
    let outer = generator.scope.len();
    for round in 0..=size {
        let ty = generator.scope[round % outer].1.clone();
        let ty = std::iter::successors(Some(&ty), |ty| {
            ty.arguments.get(1).filter(|_| ty.head == "Fn")
        })
        .last()
        .unwrap_or(&ty)
        .clone();
        let (first, name) = (generator.any_type(), generator.name());
        let value = generator.expr(&first, 2);
        text += &replaceable(
            "",
            &format!("  let {name}: {first} = opaque unknown {value};\n"),
        );
        generator.scope.push((name, first));
        let value = generator
            .call(&ty, 1)
            .unwrap_or_else(|| generator.expr(&ty, 2));
        text += &replaceable(
            "",
            &format!("  print {};\n", replaceable(&ty.least(), &value)),
        );
    }
    // Whatever has happened since, these must be as they were.
    for (name, _) in generator
        .scope
        .split_off(outer)
        .iter()
        .filter(|_| generator.rng.u8(..3) > 0)
    {
        text += &replaceable("", &format!("  print {name};\n"));
    }
    Program::new(seed, text + "  ()\n};\n")
}

impl Generator {
    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())].clone()
    }

    /// The later types are built from the earlier ones, and are chosen more often.
    fn any_type(&mut self) -> Type {
        self.types[self
            .rng
            .usize(..self.types.len())
            .max(self.rng.usize(..self.types.len()))]
        .clone()
    }

    fn instantiate(&mut self, pattern: &'static str, choices: &mut Choices) -> Type {
        Type::parse(pattern).replace(&mut |leaf| {
            let choose = || {
                std::iter::repeat_with(|| self.any_type())
                    .find(|ty| leaf.fits(ty, &mut Choices::new()))
                    .expect("int fits")
            };
            if leaf.is_variable() {
                choices.entry(leaf.head).or_insert_with(choose).clone()
            } else {
                leaf.clone()
            }
        })
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn bind(&mut self, ty: &Type) -> String {
        let name = self.name();
        self.scope.push((name.clone(), ty.clone()));
        name
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.len();
        let text = write(self);
        self.scope.truncate(outer);
        text
    }

    /// A function, which may be polymorphic. If its second parameter is a list or a tree, it calls
    /// itself on the parts.
    fn definition(&mut self) -> String {
        let (name, plain) = (self.name(), self.types.clone());
        let is_polymorphic = self.rng.u8(..3) == 0;
        let own = if is_polymorphic {
            Type::parse(Type::RIGID)
        } else {
            self.any_type()
        };
        self.types.push(own.clone());
        let pattern = self.pick(&["List A", "List A", "Tree A", "A"]);
        let walked = self.instantiate(pattern, &mut Choices::new());
        let result = if self.rng.bool() {
            walked.clone()
        } else {
            self.any_type()
        };
        self.types.push(walked.clone());
        let ty = Type::function(&own, &Type::function(&walked, &result));
        let text = self.scoped(|this| {
            this.scope.push(("given".to_owned(), own.clone()));
            let whole = this.bind(&walked);
            let start = format!("let {name} given {whole}: {ty} =");
            if !["List", "Tree"].contains(&walked.head) {
                return format!("{start} {};\n", this.expr(&result, 3));
            }
            let base = this.expr(&result, 1);
            let (value, mut parts) = (this.bind(&walked.arguments[0]), vec![this.bind(&walked)]);
            parts.extend((walked.head == "Tree").then(|| this.bind(&walked)));
            let pattern = if let [left, right] = &parts[..] {
                format!("Node with ({left}, {value}, {right})")
            } else {
                format!("{value} :: {}", parts[0])
            };
            for part in parts {
                this.scope.extend([
                    (
                        format!("(\\other -> {name} other {part})"),
                        Type::function(&own, &result),
                    ),
                    (format!("({name} given {part})"), result.clone()),
                ]);
            }
            format!(
                "{start} match {whole} {{ {pattern} => {}, _ => {base} }};\n",
                this.compound(&result, 2)
            )
        });
        self.types = plain;
        for _ in 0..=usize::from(is_polymorphic) {
            let chosen = self.any_type();
            let instance = ty.replace(&mut |leaf| {
                if leaf.head == Type::RIGID {
                    chosen.clone()
                } else {
                    leaf.clone()
                }
            });
            self.types.push(instance.arguments[1].arguments[0].clone());
            self.scope.push((name.clone(), instance));
        }
        text
    }

    /// A recent variable of the type, if there is one.
    fn variable(&mut self, ty: &Type) -> Option<String> {
        let fitting: Vec<&String> = self
            .scope
            .iter()
            .rev()
            .filter(|entry| entry.1 == *ty)
            .map(|entry| &entry.0)
            .take(4)
            .collect();
        self.rng.choice(fitting).cloned()
    }

    /// Something in scope, with as many arguments as it takes to give the type.
    fn call(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let mut calls = Vec::new();
        for (name, callee) in &self.scope {
            let (mut parameters, mut rest) = (Vec::new(), callee);
            while let ("Fn", [parameter, result]) = (rest.head, &rest.arguments[..]) {
                parameters.push(parameter.clone());
                rest = result;
                calls.extend((rest == ty).then(|| (name.clone(), parameters.clone())));
            }
        }
        let (name, parameters) = self.rng.choice(calls)?;
        Some(format!(
            "({name} {})",
            parameters
                .iter()
                .map(|ty| self.expr(ty, depth))
                .collect::<Vec<_>>()
                .join(" ")
        ))
    }

    /// An atom.
    fn expr(&mut self, ty: &Type, depth: u32) -> String {
        let variable = self
            .variable(ty)
            .filter(|_| self.rng.u8(..10) < if depth == 0 { 8 } else { 3 });
        let text = variable.unwrap_or_else(|| match depth.checked_sub(1) {
            Some(depth) => self.compound(ty, depth),
            None => self.one_of(LEAVES, ty, 0).expect("each type has a leaf"),
        });
        replaceable(&ty.least(), &text)
    }

    fn compound(&mut self, ty: &Type, depth: u32) -> String {
        let text = match self.rng.u8(..20) {
            0..=2 => self.call(ty, depth),
            3..=5 => Some(self.matching(ty, depth)),
            6..=10 => self.one_of(&[("A", GENERAL)], ty, depth),
            11..=13 if self.is_risky => self.one_of(RISKY, ty, depth),
            _ => None,
        };
        text.or_else(|| self.one_of(SPECIAL, ty, depth))
            .unwrap_or_else(|| self.matching(ty, depth))
    }

    fn one_of(
        &mut self,
        table: &[(&'static str, &[&'static str])],
        ty: &Type,
        depth: u32,
    ) -> Option<String> {
        let mut fitting = Vec::new();
        for (pattern, templates) in table {
            let mut choices = Choices::new();
            if Type::parse(pattern).fits(ty, &mut choices) {
                let is_allowed = |template: &&&str| {
                    self.has_classes || !(template.contains("size") || template.contains("Heads +"))
                };
                fitting.extend(
                    templates
                        .iter()
                        .filter(is_allowed)
                        .map(|&template| (template, choices.clone())),
                );
            }
        }
        let (template, choices) = self.rng.choice(fitting)?;
        Some(format!(
            "({})",
            self.scoped(|this| this.fill(template, choices, depth))
        ))
    }

    fn fill(&mut self, mut template: &'static str, mut choices: Choices, depth: u32) -> String {
        let (mut text, mut names, outer) = (String::new(), BTreeMap::new(), self.scope.len());
        while let Some(start) = template.find(['‹', '«']) {
            text += &template[..start];
            let (mark, rest) = template[start..]
                .split_once(['›', '»'])
                .expect("a mark is closed");
            template = rest;
            if let Some(ty) = mark.strip_prefix("‹=") {
                text += &self.instantiate(ty, &mut choices).to_string();
            } else if let Some(ty) = mark.strip_prefix('‹') {
                let ty = self.instantiate(ty, &mut choices);
                text += &self.expr(&ty, depth);
            } else if mark == "«/" {
                self.scope.truncate(outer);
            } else {
                let (key, ty) = mark
                    .trim_end_matches('|')
                    .split_once(": ")
                    .map_or((mark, None), |(key, ty)| (key, Some(ty)));
                let name: String = names.entry(key).or_insert_with(|| self.name()).clone();
                text += if mark.ends_with('|') { "" } else { &name };
                let ty = ty.map(|ty| self.instantiate(ty, &mut choices));
                self.scope.extend(ty.map(|ty| (name, ty)));
            }
        }
        text + template
    }

    fn matching(&mut self, ty: &Type, depth: u32) -> String {
        let subject = self.any_type();
        let scrutinee = self
            .variable(&subject)
            .unwrap_or_else(|| self.expr(&subject, depth));
        let arm = |this: &mut Self| {
            let pinned = this.scope.len();
            let pattern = this.pattern(&subject, 3, pinned, true);
            let guard = if this.rng.u8(..4) == 0 {
                format!(" if {}", this.expr(&Type::parse("bool"), 1))
            } else {
                String::new()
            };
            replaceable(
                "",
                &format!("{pattern}{guard} => {}, ", this.expr(ty, depth)),
            )
        };
        let arms: String = (0..self.rng.u8(1..3)).map(|_| self.scoped(arm)).collect();
        format!(
            "(match {scrutinee} {{ {arms}_ => {} }})",
            self.expr(ty, depth.min(1))
        )
    }

    /// `pinned` is how much of the scope is outside the pattern.
    fn pattern(&mut self, ty: &Type, depth: u32, pinned: usize, binds: bool) -> String {
        let choice = if depth == 0 { 0 } else { self.rng.u8(..12) };
        let part = |this: &mut Self, ty: &Type| this.pattern(ty, depth - 1, pinned, binds);
        let test = |this: &mut Self| this.pattern(ty, depth - 1, pinned, false);
        let inner = match (ty.head, &ty.arguments[..], choice) {
            (_, _, 0..=1) | ("Fn" | "Array" | Type::RIGID, ..) => "_".to_owned(),
            (_, _, 2) if self.rng.bool() => format!("~{}", test(self)),
            (_, _, 2) => format!("{} | {}", test(self), test(self)),
            (_, _, 3) if ty.is_comparable() => {
                let outside = self.scope[..pinned]
                    .iter()
                    .rfind(|entry| entry.1 == *ty && !entry.0.starts_with('('));
                outside.map_or("_".to_owned(), |entry| format!("^{}", entry.0))
            }
            (_, [], _) => self.one_of(LEAVES, ty, 0).expect("each type has a leaf"),
            ("List", _, 4) => "[]".to_owned(),
            ("List", [element], 5) => format!("[{}, {}]", part(self, element), part(self, element)),
            ("List", [element], _) => format!("{} :: {}", part(self, element), part(self, ty)),
            ("Tree", _, 4) => "Leaf".to_owned(),
            ("Tree", [element], 5 | 6) => format!("Tip with {}", part(self, element)),
            ("Tree", [element], _) => {
                format!(
                    "Node with ({}, {}, {})",
                    part(self, ty),
                    part(self, element),
                    part(self, ty)
                )
            }
            ("Option", _, 4) => "None".to_owned(),
            (_, [element], _) => format!("Some with {}", part(self, element)),
            ("Record", [a, b], _) => {
                format!("{{ right = {}, left = {} }}", part(self, b), part(self, a))
            }
            (_, parts, _) => format!("({}, {})", part(self, &parts[0]), part(self, &parts[1])),
        };
        if binds && (inner == "_" || self.rng.u8(..4) == 0) {
            format!("({} @ {inner})", self.bind(ty))
        } else {
            format!("({inner})")
        }
    }
}
