//! Compiles a match to a decision tree, whose leaves jump to the arms.
//!
//! A match means that its arms are tried from the top, and each pattern from the left. The tree has
//! the same outcome and the same effects, but tests each value once where it can (Maranget,
//! "Compiling pattern matching to good decision trees", 2008).
//!
//! # An example
//!
//! ```text
//! match p {
//!   (_, 1)                     => A,
//!   (None, 2)                  => B,
//!   (Some with (x if f x), 3)  => C,
//!   _                          => D,
//! }
//! ```
//!
//! Each arm is a [`Row`] of the tests that it still has to make. The first test of the first row
//! says what happens next. Here it is on a tuple, which cannot fail, so `p` is taken apart into `a`
//! and `b`, for all the rows at once:
//!
//! ```text
//! A: b is 1
//! B: a is None,                   b is 2
//! C: a is Some with (x if f x),   b is 3
//! D:
//! ```
//!
//! Now it is on `b`, so the tree switches on `b`, and deals rows to the branches. A goes to the
//! branch for 1. B goes to that for 2: its test of `a` should come first, but nobody can tell if it
//! is left out. C cannot go to a branch for 3, because `f x` must run whatever `b` is. So the
//! dealing stops, and C and D wait in a *fallback*, where every branch goes if it runs out of rows.
//! Each branch, and then the fallback, is decided in the same way:
//!
//! ```text
//! switch b { 1: A,  2: switch a { None: B, _: fallback },  _: fallback }
//! fallback:  switch a { Some x: if f x then switch b { 3: C, _: D } else D,  _: D }
//! ```
//!
//! # What keeps a tree small
//!
//! A row that does not test the value, as D does not, is copied to every branch, which can make a
//! tree exponential. So a match has a budget for copies, and the dealing also stops at a row that
//! would exceed it. A row with an effect is never copied, since a guard may hold further matches.

mod rows;
mod strings;

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use wyec_core::{Arm, BinderId, Expr, Pattern, PatternKind};
use wyec_source::Span;

use self::rows::{Key, Row, Shape, Target, Test};
use super::{Destination, Normalizer};
use crate::*;

/// How many times the size of its patterns a match may spend on copies of rows. Any constant keeps
/// the tree linear; no measurement chose this one.
const COPYING_FACTOR: usize = 12;

type Rows<'s, 'a> = VecDeque<Row<'s, 'a>>;

/// How many more nodes of patterns a match may copy.
struct Budget(usize);

/// The rows that one switch decides among.
#[derive(Default)]
struct Branches<'s, 'a> {
    by_key: IndexMap<Key<'a>, Rows<'s, 'a>, FxBuildHasher>,
    /// The rows that take any value. Each is in every branch too.
    default: Rows<'s, 'a>,
}

impl<'a> Normalizer<'a> {
    pub(super) fn match_arms(
        &mut self,
        scrutinee: &'a Expr,
        arms: &'a [Arm],
        span: Span,
        destination: Destination,
    ) {
        let value = self.value(scrutinee);
        let no_match = self.builder.join(&[]);
        let targets: Vec<Target> = arms
            .iter()
            .map(|arm| self.target_for(&arm.pattern))
            .collect();
        let shapes: Vec<Shape<'a>> = arms.iter().map(|arm| Shape::of(&arm.pattern)).collect();
        let size: usize = shapes.iter().map(|shape| shape.size).sum();
        let rows = shapes
            .iter()
            .zip(&targets)
            .map(|(shape, target)| Row::new(value, shape, target.clone()))
            .collect();
        self.decide(rows, no_match, &mut Budget(COPYING_FACTOR * size));

        for (arm, target) in arms.iter().zip(targets) {
            self.in_scope(|this| {
                let values = this.builder.enter(target.block);
                for (&binder, value) in target.binders.iter().zip(values) {
                    this.bind(binder, value);
                }
                this.deliver(&arm.body, destination);
            });
        }

        self.builder.enter(no_match);
        let message = self.builder.string("no pattern matched");
        let site = self.site(span);
        self.mark_failure();
        self.builder.exit(Exit::Fail([message, site]));
    }

    /// Opens a join that takes the variables of a pattern.
    fn target_for(&mut self, pattern: &Pattern) -> Target {
        let binders: Rc<[BinderId]> = pattern.binders().into();
        let types: Vec<TypeId> = binders
            .iter()
            .map(|&binder| self.types[self.source.binders[binder].ty])
            .collect();
        let block = self.builder.join(&types);
        Target { block, binders }
    }

    /// Jumps to the target of the first row that matches, or else to `failure`.
    fn decide(&mut self, mut rows: Rows<'_, 'a>, failure: BlockId, budget: &mut Budget) {
        while let Some(first) = rows.front() {
            match first.next_test() {
                None => return self.builder.exit(first.jump()),
                Some(Test::Key { value, .. }) if self.has_one_variant(value) => {
                    self.take_fields(value, 0, &mut rows);
                }
                Some(Test::Key { value, .. }) => {
                    let fallback = self.builder.join(&[]);
                    let branches = Branches::deal(value, &mut rows, budget);
                    self.switch_on(value, branches, fallback, budget);
                    self.builder.enter(fallback);
                }
                Some(Test::Pattern(..) | Test::Guard(_)) => {
                    let fallback = self.builder.join(&[]);
                    let row = rows.pop_front().expect("there is a first row");
                    self.try_alone(row, fallback, budget);
                    self.builder.enter(fallback);
                }
            }
        }
        self.builder.jump(failure);
    }

    fn has_one_variant(&self, value: Atom) -> bool {
        let program = &self.builder.program;
        program.types.variants(program.type_of(value)).len() == 1
    }

    /// The value is known to be of this variant, so the rows go on to test its fields.
    fn take_fields(&mut self, value: Atom, variant: u32, rows: &mut Rows<'_, 'a>) {
        let fields = self.builder.fields(value, variant);
        for row in rows {
            row.pass(value, &fields);
        }
    }

    fn switch_on(
        &mut self,
        value: Atom,
        branches: Branches<'_, 'a>,
        failure: BlockId,
        budget: &mut Budget,
    ) {
        let keys = branches.by_key.keys();
        let (cases, default) = if self.builder.program.type_of(value) == TypeId::STRING {
            self.switch_on_string(value, keys.map(Key::text))
        } else {
            self.builder.switch(value, keys.map(Key::number))
        };
        for (case, (key, mut rows)) in cases.into_iter().zip(branches.by_key) {
            self.builder.enter(case);
            match key {
                Key::Variant(variant) => self.take_fields(value, variant, &mut rows),
                Key::Int(_) | Key::String(_) => {
                    for row in &mut rows {
                        row.pass(value, &[]);
                    }
                }
            }
            self.decide(rows, failure, budget);
        }
        if let Some(default) = default {
            self.builder.enter(default);
            self.decide(branches.default, failure, budget);
        }
    }

    /// Decides a row whose next test tells nothing about any other row.
    fn try_alone(&mut self, mut row: Row<'_, 'a>, failure: BlockId, budget: &mut Budget) {
        self.in_scope(|this| {
            for &(binder, value) in row.bindings() {
                this.bind(binder, value);
            }
            while let Some(test) = row.take_unshared_test() {
                match test {
                    Test::Guard(condition) => this.require(condition, failure),
                    Test::Pattern(value, shape) => {
                        for (binder, value) in this.test(value, shape, failure, budget) {
                            this.bind(binder, value);
                            row.bind(binder, value);
                        }
                    }
                    Test::Key { .. } => unreachable!("a switch makes this test"),
                }
            }
        });
        self.decide(Rows::from([row]), failure, budget);
    }

    /// Goes on where the value matches, and jumps to `failure` where it does not. Gives the
    /// variables that it has found.
    fn test(
        &mut self,
        value: Atom,
        shape: &Shape<'a>,
        failure: BlockId,
        budget: &mut Budget,
    ) -> Vec<(BinderId, Atom)> {
        let pattern = shape.pattern;
        match &pattern.kind {
            PatternKind::Literal(literal) => {
                let other = self.literal(literal);
                self.require_equal(value, other, pattern.span, failure);
            }
            PatternKind::Equals(other) => {
                let other = self.value(other);
                self.require_equal(value, other, pattern.span, failure);
            }
            PatternKind::Or(_) => {
                let success = self.target_for(pattern);
                self.decide(alternatives(value, shape, &success), failure, budget);
                let values = self.builder.enter(success.block);
                return success.binders.iter().copied().zip(values).collect();
            }
            PatternKind::Not(_) => {
                let success = self.builder.join(&[]);
                let refusal = Target {
                    block: failure,
                    binders: Rc::new([]),
                };
                self.decide(alternatives(value, shape, &refusal), success, budget);
                self.builder.enter(success);
            }
            _ => unreachable!("a row turns the other patterns into simpler tests"),
        }
        Vec::new()
    }

    fn require_equal(&mut self, value: Atom, other: Atom, span: Span, failure: BlockId) {
        let site = self.site(span);
        let is_equal = self.equal(value, other, site);
        self.builder.require(is_equal, failure);
    }
}

/// A row for each part of a `|` or a `~`.
fn alternatives<'s, 'a>(value: Atom, shape: &'s Shape<'a>, target: &Target) -> Rows<'s, 'a> {
    let row = |part| Row::new(value, part, target.clone());
    shape.parts.iter().map(row).collect()
}

impl<'s, 'a> Branches<'s, 'a> {
    /// Takes as many of the first rows as one switch on the value can decide among. That is at
    /// least one, if the first row's next test is on the value.
    fn deal(value: Atom, rows: &mut Rows<'s, 'a>, budget: &mut Budget) -> Self {
        let mut branches = Branches::default();
        let mut default_size = 0;
        while let Some(row) = rows.front() {
            let key = row.key_for(value);
            let cost = match key {
                Some(key) if branches.by_key.contains_key(&key) => 0,
                Some(_) => default_size,
                None if row.has_effect() => break,
                None => row.size() * branches.by_key.len(),
            };
            let Some(left) = budget.0.checked_sub(cost) else {
                break;
            };
            budget.0 = left;

            let row = rows.pop_front().expect("there is a first row");
            match key {
                Some(key) => branches.add_to_one(key, row),
                None => {
                    default_size += row.size();
                    branches.add_to_all(row);
                }
            }
        }
        branches
    }

    fn add_to_one(&mut self, key: Key<'a>, row: Row<'s, 'a>) {
        let branch = self.by_key.entry(key);
        branch
            .or_insert_with(|| self.default.clone())
            .push_back(row);
    }

    fn add_to_all(&mut self, row: Row<'s, 'a>) {
        for branch in self.by_key.values_mut() {
            branch.push_back(row.clone());
        }
        self.default.push_back(row);
    }
}
