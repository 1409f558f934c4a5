//! Follows the rules.
//!
//! Two things make it end. Each expression has a *depth*, which is one less inside the rule
//! `value`, and at 0 it is a variable or a `leaf`. And a rule is expanded inside itself only a few
//! times. When the program's fuel is used up, both limits are at their lowest.

use std::collections::BTreeMap;

use super::Generator;
use super::grammar::{Alternative, Piece, RULES};
use super::types::{Letters, Type};
use crate::program::{is_one_part, replaceable};

const MAX_NESTING: usize = 3;
const ARMS: &str = "arms ";

/// One use of an alternative.
#[derive(Default)]
struct Frame {
    letters: Letters,
    names: BTreeMap<&'static str, String>,
    depth: u32,
}

impl Generator {
    /// Any expression of the type, as an atom.
    pub(super) fn expression(&mut self, ty: &Type, depth: u32) -> String {
        self.expression_by(None, ty, depth)
    }

    pub(super) fn expression_by(
        &mut self,
        rule: Option<&'static str>,
        ty: &Type,
        depth: u32,
    ) -> String {
        let text = self.scoped(|this| match rule {
            None => this.any(ty, depth),
            Some("deep") => this.any(ty, depth + 1),
            Some("small") => this.any(ty, 0),
            Some("least") => this.least(ty),
            Some("any_variant") => this.any_variant(ty),
            Some("var") => this.variable(ty).unwrap_or_else(|| this.leaf(ty)),
            Some(rule) => match this.expand(rule, Some(ty), depth) {
                Some(text) => atom(text),
                None => this.any(ty, 0),
            },
        });
        replaceable(&self.least(ty), &text)
    }

    fn any(&mut self, ty: &Type, depth: u32) -> String {
        let is_small = depth == 0 || self.fuel == 0 || ty.head == Type::SIZE;
        let tenths_for_a_variable = if is_small { 7 } else { 3 };
        if self.rng.u8(..10) < tenths_for_a_variable
            && let Some(variable) = self.variable(ty)
        {
            return variable;
        }
        if is_small {
            return self.leaf(ty);
        }
        self.fuel -= 1;
        let special = match self.rng.u8(..6) {
            0 => self.call(ty, depth - 1),
            1..4 => self.declared_value(ty, depth - 1),
            _ => None,
        };
        let text = special.or_else(|| self.expand("value", Some(ty), depth - 1));
        atom(text.expect("some values suit any type"))
    }

    pub(super) fn leaf(&mut self, ty: &Type) -> String {
        let text = self.declared_value(ty, 0);
        let text = text.or_else(|| self.expand("leaf", Some(ty), 0));
        atom(text.unwrap_or_else(|| panic!("there is no leaf of {ty}")))
    }

    /// The more recent are the more likely.
    fn variable(&mut self, ty: &Type) -> Option<String> {
        let mut fitting = self.scope.values();
        fitting.retain(|value| value.ty.serves_as(ty));
        if fitting.is_empty() {
            return None;
        }
        let index = self.rng.usize(..fitting.len());
        let recent = self.rng.usize(..fitting.len().min(4));
        let index = if self.rng.u8(..4) == 0 {
            index
        } else {
            index.min(recent)
        };
        Some(fitting[index].text.clone())
    }

    /// Something in scope, with as many arguments as it takes to give the type.
    fn call(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let mut calls = Vec::new();
        for callee in self.scope.values() {
            let mut parameters = Vec::new();
            let mut rest = &callee.ty;
            while let ("Fn", [parameter, result]) = rest.parts() {
                parameters.push(parameter.clone());
                rest = result;
                if rest == ty {
                    calls.push((callee.text.clone(), parameters.clone()));
                }
            }
        }
        let (mut text, parameters) = self.rng.choice(calls)?;
        for parameter in parameters {
            text += " ";
            text += &self.expression(&parameter, depth);
        }
        Some(text)
    }

    pub(super) fn include(&mut self, rule: &'static str, ty: Option<&Type>, depth: u32) -> String {
        match (rule, ty) {
            (_, Some(ty)) if rule.starts_with(ARMS) => self.arms(ty, &rule[ARMS.len()..], depth),
            ("pattern", Some(ty)) => self.pattern(ty),
            ("variant", Some(ty)) => self.variant_pattern(ty),
            _ => self
                .expand(rule, ty, depth)
                .unwrap_or_else(|| panic!("nothing in the rule `{rule}` fits {ty:?}")),
        }
    }

    /// The type that a rule's text names.
    pub(super) fn type_by_rule(&mut self, rule: &'static str) -> Type {
        let text = self.include(rule, None, 0);
        self.instantiate(&Type::parse(&text), &mut Letters::new())
    }

    fn expand(&mut self, rule: &'static str, ty: Option<&Type>, depth: u32) -> Option<String> {
        self.active_rules.push(rule);
        let text = self.choose(rule, ty).map(|(alternative, letters)| {
            let mut frame = Frame {
                letters,
                depth,
                ..Frame::default()
            };
            self.write(&alternative.template, &mut frame)
        });
        self.active_rules.pop();
        text
    }

    /// An alternative that would nest too deeply is chosen only if all would.
    fn choose(&mut self, rule: &str, ty: Option<&Type>) -> Option<(&'static Alternative, Letters)> {
        let alternatives = RULES.get(rule);
        let mut fitting = Vec::new();
        for alternative in alternatives.unwrap_or_else(|| panic!("there is no rule `{rule}`")) {
            if let Some(letters) = self.fit(alternative, ty) {
                fitting.push((alternative, letters));
            }
        }
        if fitting.iter().any(|(one, _)| !self.nests_too_deeply(one)) {
            fitting.retain(|(one, _)| !self.nests_too_deeply(one));
        }
        let total: u32 = fitting.iter().map(|(one, _)| one.weight).sum();
        let mut lot = self.rng.choice(0..total)?;
        for (alternative, letters) in fitting {
            if lot < alternative.weight {
                return Some((alternative, letters));
            }
            lot -= alternative.weight;
        }
        unreachable!("the lot is below the total")
    }

    fn fit(&self, alternative: &Alternative, ty: Option<&Type>) -> Option<Letters> {
        if let Some(needed) = alternative.needs
            && !self.traits.contains(&needed)
        {
            return None;
        }
        let mut letters = Letters::new();
        if let Some(pattern) = &alternative.pattern
            && !pattern.fits(ty?, &mut letters)
        {
            return None;
        }
        let is_allowed = letters.get("C").is_none_or(|ty| self.is_comparable(ty));
        is_allowed.then_some(letters)
    }

    fn nests_too_deeply(&self, alternative: &Alternative) -> bool {
        let limit = if self.fuel == 0 { 2 } else { MAX_NESTING };
        alternative.mentions.iter().any(|rule| {
            let uses = self.active_rules.iter().filter(|active| *active == rule);
            uses.count() >= limit
        })
    }

    fn write(&mut self, template: &'static [Piece], frame: &mut Frame) -> String {
        let mut text = String::new();
        for piece in template {
            text += &self.write_piece(piece, frame);
        }
        text
    }

    fn write_piece(&mut self, piece: &'static Piece, frame: &mut Frame) -> String {
        match piece {
            Piece::Text(text) => (*text).to_owned(),
            Piece::Expression(rule, ty) => {
                let ty = self.instantiate(ty, &mut frame.letters);
                self.expression_by(*rule, &ty, frame.depth)
            }
            Piece::Include(rule, ty) => {
                let letters = &mut frame.letters;
                let ty = ty.as_ref().map(|ty| self.instantiate(ty, letters));
                self.include(rule, ty.as_ref(), frame.depth)
            }
            Piece::Type(ty) => self.instantiate(ty, &mut frame.letters).to_string(),
            Piece::Name(key) => self.name(key, frame),
            Piece::Bind(key, ty) => {
                let name = self.name(key, frame);
                let ty = self.instantiate(ty, &mut frame.letters);
                self.bind(&name, &ty);
                name
            }
            Piece::Offer(ty, template) => {
                let text = atom(self.write(template, frame));
                let ty = self.instantiate(ty, &mut frame.letters);
                self.bind(&text, &ty);
                String::new()
            }
            Piece::Define(name, template) => {
                let text = self.write(template, frame);
                self.scope.define(name, text);
                String::new()
            }
            Piece::Defined(name) => match self.scope.text(name) {
                Some(text) => text.to_owned(),
                None => panic!("`{name}` is not defined in {:?}", self.active_rules),
            },
            Piece::DefineType(name, template) => {
                self.define_type(name, template, frame);
                String::new()
            }
            Piece::Choice(options) => {
                let option = &options[self.rng.usize(..options.len())];
                self.write(option, frame)
            }
            Piece::Scope(template) => self.scoped(|this| this.write(template, frame)),
            Piece::Removable(template) => replaceable("", &self.write(template, frame)),
            Piece::TopLevel(template) => {
                let text = self.write_outside(template, frame);
                self.top_level += &text;
                String::new()
            }
            Piece::SecondFile(template) => {
                let text = self.write_outside(template, frame);
                self.second_file += &text;
                String::new()
            }
        }
    }

    /// Where no local variable is in scope.
    fn write_outside(&mut self, template: &'static [Piece], frame: &mut Frame) -> String {
        self.scoped(|this| {
            this.scope.hide_values();
            replaceable("", &this.write(template, frame)) + "\n"
        })
    }

    fn name(&mut self, key: &'static str, frame: &mut Frame) -> String {
        let name = frame.names.entry(key).or_insert_with(|| self.fresh(key));
        name.clone()
    }

    fn define_type(&mut self, name: &str, template: &'static [Piece], frame: &mut Frame) {
        let pattern = Type::parse(&self.write(template, frame));
        let ty = self.instantiate(&pattern, &mut frame.letters);
        if name.len() == 1 {
            frame.letters.insert(name.to_owned(), ty);
        } else {
            self.scope.define_type(name, ty);
        }
    }

    /// Puts types in the places of letters and of defined names.
    fn instantiate(&mut self, pattern: &Type, letters: &mut Letters) -> Type {
        if pattern.is_letter() {
            let chosen = letters.entry(pattern.head.clone());
            let chosen = chosen.or_insert_with(|| self.type_for(&pattern.head));
            return chosen.clone();
        }
        if let Some(defined) = self.scope.ty(&pattern.head) {
            return defined.clone();
        }
        let arguments = pattern.arguments.iter();
        let arguments = arguments.map(|argument| self.instantiate(argument, letters));
        Type::new(&pattern.head, arguments.collect())
    }
}

fn atom(text: String) -> String {
    let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    if text.chars().all(is_word) || is_one_part(&text) {
        text
    } else {
        format!("({text})")
    }
}
