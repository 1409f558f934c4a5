//! What is left of an arm, part of the way down a decision tree.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Expr, Literal, Pattern, PatternKind};

use crate::*;

/// A pattern, with what the tree often asks about it and about each of its parts.
pub struct Shape<'a> {
    pub pattern: &'a Pattern,
    pub parts: Vec<Shape<'a>>,
    /// The number of its nodes.
    pub size: usize,
    /// Whether trying it may print, fail or never end.
    has_effect: bool,
}

impl<'a> Shape<'a> {
    pub fn of(pattern: &'a Pattern) -> Shape<'a> {
        let parts: Vec<Shape<'a>> = pattern.parts().iter().map(Shape::of).collect();
        Shape {
            pattern,
            size: 1 + parts.iter().map(|part| part.size).sum::<usize>(),
            has_effect: pattern.has_own_effect() || parts.iter().any(|part| part.has_effect),
            parts,
        }
    }
}

/// What a switch can tell about a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key<'a> {
    Int(i64),
    String(&'a str),
    /// A tuple has one variant.
    Variant(u32),
}

impl<'a> Key<'a> {
    pub fn number(&self) -> i64 {
        match *self {
            Key::Int(number) => number,
            Key::Variant(index) => index.into(),
            Key::String(_) => unreachable!("a string has no number"),
        }
    }

    pub fn text(&self) -> &'a str {
        match *self {
            Key::String(text) => text,
            Key::Int(_) | Key::Variant(_) => unreachable!("only a string has a text"),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Test<'s, 'a> {
    /// The value has the key, and then its fields match the parts of the shape.
    Key {
        value: Atom,
        key: Key<'a>,
        shape: &'s Shape<'a>,
    },
    /// The value matches a pattern that no switch decides: a float, a comparison, a `|` or a `~`.
    Pattern(Atom, &'s Shape<'a>),
    Guard(&'a Expr),
}

impl Test<'_, '_> {
    /// Whether making it, with all the tests that it stands for, may print, fail or never end.
    fn has_effect(&self) -> bool {
        match self {
            Test::Key { shape, .. } | Test::Pattern(_, shape) => shape.has_effect,
            Test::Guard(_) => true,
        }
    }

    fn size(&self) -> usize {
        match self {
            Test::Key { shape, .. } | Test::Pattern(_, shape) => shape.size,
            Test::Guard(_) => 1,
        }
    }
}

/// Where a row leads: a join, and the variables that it takes.
#[derive(Clone)]
pub struct Target {
    pub block: BlockId,
    pub binders: Rc<[BinderId]>,
}

#[derive(Clone)]
pub struct Row<'s, 'a> {
    /// From left to right.
    tests: Vec<Test<'s, 'a>>,
    /// These include every variable to the left of the first test.
    bindings: Vec<(BinderId, Atom)>,
    target: Target,
}

impl<'s, 'a> Row<'s, 'a> {
    pub fn new(value: Atom, shape: &'s Shape<'a>, target: Target) -> Self {
        let mut row = Row {
            tests: Vec::new(),
            bindings: Vec::new(),
            target,
        };
        row.add(value, shape);
        row
    }

    /// Adds the tests and the variables of a pattern, as far as they need no field of the value.
    fn add(&mut self, value: Atom, shape: &'s Shape<'a>) {
        let keyed = |key| Test::Key { value, key, shape };
        let test = match &shape.pattern.kind {
            PatternKind::Record(_) => unreachable!("elaboration has replaced it"),
            PatternKind::Wildcard => return,
            PatternKind::All(_) => return self.add_parts(value, shape),
            PatternKind::Bind(binder, _) => {
                self.bind(*binder, value);
                return self.add_parts(value, shape);
            }
            PatternKind::Guard(_, condition) => {
                self.add_parts(value, shape);
                Test::Guard(condition)
            }
            PatternKind::Literal(Literal::Int(number)) => keyed(Key::Int(*number)),
            PatternKind::Literal(Literal::String(text)) => keyed(Key::String(text)),
            PatternKind::Construct(variant, _) => keyed(Key::Variant(variant.index)),
            PatternKind::Tuple(_) => keyed(Key::Variant(0)),
            PatternKind::Literal(Literal::Float(_))
            | PatternKind::Equals(_)
            | PatternKind::Or(_)
            | PatternKind::Not(_) => Test::Pattern(value, shape),
        };
        self.tests.push(test);
    }

    fn add_parts(&mut self, value: Atom, shape: &'s Shape<'a>) {
        for part in &shape.parts {
            self.add(value, part);
        }
    }

    pub fn next_test(&self) -> Option<Test<'s, 'a>> {
        self.tests.first().copied()
    }

    /// Removes the next test, unless it is for a switch to make.
    pub fn take_unshared_test(&mut self) -> Option<Test<'s, 'a>> {
        match self.next_test()? {
            Test::Key { .. } => None,
            Test::Pattern(..) | Test::Guard(_) => Some(self.tests.remove(0)),
        }
    }

    /// The key that the row wants the value to have, if a value with any other may skip the row.
    /// It may not if that would skip an effect to the left of the test.
    pub fn key_for(&self, wanted: Atom) -> Option<Key<'a>> {
        for test in &self.tests {
            match *test {
                Test::Key { value, key, .. } if value == wanted => return Some(key),
                _ if test.has_effect() => return None,
                _ => {}
            }
        }
        None
    }

    pub fn has_effect(&self) -> bool {
        self.tests.iter().any(Test::has_effect)
    }

    /// What a copy of it costs.
    pub fn size(&self) -> usize {
        1 + self.bindings.len() + self.tests.iter().map(Test::size).sum::<usize>()
    }

    /// The value has the key that the row wants: tests of its fields take the place of that test.
    pub fn pass(&mut self, passed: Atom, fields: &[Atom]) {
        for test in std::mem::take(&mut self.tests) {
            match test {
                Test::Key { value, shape, .. } if value == passed => {
                    for (&field, part) in fields.iter().zip(&shape.parts) {
                        self.add(field, part);
                    }
                }
                other => self.tests.push(other),
            }
        }
    }

    pub fn bind(&mut self, binder: BinderId, value: Atom) {
        self.bindings.push((binder, value));
    }

    pub fn bindings(&self) -> &[(BinderId, Atom)] {
        &self.bindings
    }

    /// The way to its target, once it has no test left.
    pub fn jump(&self) -> Exit {
        let values: FxHashMap<BinderId, Atom> = self.bindings.iter().copied().collect();
        let arguments = self.target.binders.iter().map(|binder| values[binder]);
        Exit::Jump(self.target.block, arguments.collect())
    }
}
