//! Compiles a match to a decision tree, whose leaves jump to the arms.
//!
//! Each arm is a row of tests that are still to be made. The tree takes the first test of the first
//! row, and shares its outcome among all the rows that test the same value (Maranget, "Compiling
//! pattern matching to good decision trees", 2008). We depart from that in two ways:
//!
//! - A guard may print or fail, and so may a comparison that meets a NaN. Such a test is made for
//!   its own row alone, and no outcome is used to skip a row before the tests to its left have run.
//! - A row that does not test the value goes to every branch, which can make a tree exponential.
//!   When that has used up its budget, the rows from there on go in a join point, to which the
//!   branches fall back.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use wyec_core::{Arm, BinderId, Expr, Literal, Pattern, PatternKind};
use wyec_source::Span;

use super::{Destination, Normalizer};
use crate::*;

/// How many copies of rows a match may make, for each arm.
const COPIES_PER_ARM: usize = 12;

#[derive(Clone)]
struct Row<'a> {
    /// From left to right.
    tests: Vec<Test<'a>>,
    bindings: Vec<(BinderId, Atom)>,
    /// The join to go to, and the variables that it takes.
    target: (BlockId, Rc<[BinderId]>),
}

#[derive(Clone, Copy)]
enum Test<'a> {
    /// The value is that int or that variant, and its fields match the patterns.
    Key(Atom, i64, &'a [Pattern]),
    /// The value matches a pattern that a switch cannot decide.
    Pattern(Atom, &'a Pattern),
    Guard(&'a Expr),
}

impl<'a> Row<'a> {
    fn new(value: Atom, pattern: &'a Pattern, target: (BlockId, Rc<[BinderId]>)) -> Row<'a> {
        let mut row = Row {
            tests: Vec::new(),
            bindings: Vec::new(),
            target,
        };
        row.add(value, pattern);
        row
    }

    fn add(&mut self, value: Atom, pattern: &'a Pattern) {
        match &pattern.kind {
            PatternKind::Record(_) => unreachable!("inference has replaced it"),
            PatternKind::Wildcard => {}
            PatternKind::Bind(binder, inner) => {
                self.bindings.push((*binder, value));
                self.add(value, inner);
            }
            PatternKind::Guard(inner, condition) => {
                self.add(value, inner);
                self.tests.push(Test::Guard(condition));
            }
            PatternKind::Literal(Literal::Int(key)) => self.tests.push(Test::Key(value, *key, &[])),
            PatternKind::Construct(variant, fields) => {
                self.tests
                    .push(Test::Key(value, variant.index.into(), fields))
            }
            PatternKind::Tuple(elements) => self.tests.push(Test::Key(value, 0, elements)),
            PatternKind::Literal(_)
            | PatternKind::Equals(_)
            | PatternKind::Or(_)
            | PatternKind::Not(_) => {
                self.tests.push(Test::Pattern(value, pattern));
            }
        }
    }

    /// The key that the row wants the value to have, if it has no other kind of test to make first.
    fn key_for(&self, value: Atom) -> Option<i64> {
        let mut keys = self.tests.iter().map_while(|test| {
            if let Test::Key(tested, key, _) = test {
                Some((*tested, *key))
            } else {
                None
            }
        });
        keys.find(|&(tested, _)| tested == value)
            .map(|(_, key)| key)
    }

    fn has_only_keys(&self) -> bool {
        self.tests.iter().all(|test| matches!(test, Test::Key(..)))
    }

    /// Replaces its test of the value, which has been passed, by those of the fields.
    fn expand(&mut self, value: Atom, fields: &[Atom]) {
        for test in std::mem::take(&mut self.tests) {
            match test {
                Test::Key(tested, _, parts) if tested == value => fields
                    .iter()
                    .zip(parts)
                    .for_each(|(&field, part)| self.add(field, part)),
                other => self.tests.push(other),
            }
        }
    }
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
        let mut targets = Vec::new();
        for Arm { pattern, .. } in arms {
            let binders: Rc<[BinderId]> = pattern.binders().into();
            let types: Vec<TypeId> = binders
                .iter()
                .map(|&binder| self.types[self.source.binders[binder].ty])
                .collect();
            targets.push((self.builder.join(&types), binders));
        }
        let rows = arms
            .iter()
            .zip(&targets)
            .map(|(arm, target)| Row::new(value, &arm.pattern, target.clone()));
        self.decide(rows.collect(), no_match, &mut (COPIES_PER_ARM * arms.len()));

        for (Arm { body, .. }, (block, binders)) in arms.iter().zip(targets) {
            binders
                .iter()
                .zip(self.builder.enter(block))
                .for_each(|(&binder, value)| self.bind(binder, value));
            self.deliver(body, destination);
        }
        self.builder.enter(no_match);
        let failure = [self.builder.string("no pattern matched"), self.site(span)];
        self.builder.exit(Exit::Fail(failure));
    }

    /// Jumps to the target of the first row that matches, or else to `failure`.
    fn decide(&mut self, mut rows: VecDeque<Row<'a>>, failure: BlockId, copies: &mut usize) {
        while let Some(first) = rows.front_mut() {
            let Some(&test) = first.tests.first() else {
                let (target, binders) = &first.target;
                let value_of = |binder: &BinderId| {
                    first
                        .bindings
                        .iter()
                        .find(|(bound, _)| bound == binder)
                        .map(|&(_, value)| value)
                };
                return self.builder.exit(Exit::Jump(
                    *target,
                    binders.iter().filter_map(value_of).collect(),
                ));
            };
            if let Test::Key(value, ..) = test
                && self
                    .builder
                    .program
                    .types
                    .variants(self.builder.program.type_of(value))
                    .len()
                    == 1
            {
                let fields = self.builder.fields(value, 0);
                rows.iter_mut().for_each(|row| row.expand(value, &fields));
                continue;
            }

            let fallback = self.builder.join(&[]);
            match test {
                Test::Key(value, ..) => self.switch_on(value, &mut rows, fallback, copies),
                Test::Pattern(..) | Test::Guard(_) => {
                    first.tests.remove(0);
                    first
                        .bindings
                        .iter()
                        .for_each(|&(binder, value)| self.bind(binder, value));
                    self.make_test(test, fallback, copies);
                    self.decide(rows.drain(..1).collect(), fallback, copies);
                }
            }
            self.builder.enter(fallback);
        }
        self.builder.jump(failure);
    }

    /// Decides among as many of the first rows as one switch on the value can, and removes them.
    fn switch_on(
        &mut self,
        value: Atom,
        rows: &mut VecDeque<Row<'a>>,
        failure: BlockId,
        copies: &mut usize,
    ) {
        let mut branches: IndexMap<i64, VecDeque<Row<'a>>, FxBuildHasher> = IndexMap::default();
        let mut others = VecDeque::new();
        while let Some(row) = rows.pop_front() {
            let key = row.key_for(value);
            let cost = match key {
                Some(key) if branches.contains_key(&key) => 0,
                Some(_) => others.len(),
                None => branches.len(),
            };
            // Copying the code of a guard could be exponential in the depth of the matches inside
            // it.
            if cost > *copies || (key.is_none() && !row.has_only_keys()) {
                rows.push_front(row);
                break;
            }
            *copies -= cost;
            match key {
                Some(key) => branches
                    .entry(key)
                    .or_insert_with(|| others.clone())
                    .push_back(row),
                None => {
                    branches
                        .values_mut()
                        .for_each(|branch| branch.push_back(row.clone()));
                    others.push_back(row);
                }
            }
        }

        let (cases, default) = self.builder.switch(value, branches.keys().copied());
        for (case, (key, mut branch)) in cases.into_iter().zip(branches) {
            self.builder.enter(case);
            let fields = if self.builder.program.type_of(value) == TypeId::INT {
                Vec::new()
            } else {
                self.builder.fields(value, key as u32)
            };
            branch.iter_mut().for_each(|row| row.expand(value, &fields));
            self.decide(branch, failure, copies);
        }
        if let Some(default) = default {
            self.builder.enter(default);
            self.decide(others, failure, copies);
        }
    }

    /// Goes on where the test is passed, and jumps to `failure` where it is not.
    fn make_test(&mut self, test: Test<'a>, failure: BlockId, copies: &mut usize) {
        let (value, pattern) = match test {
            Test::Guard(condition) => return self.require(condition, failure),
            Test::Pattern(value, pattern) => (value, pattern),
            Test::Key(..) => unreachable!("a switch makes this test"),
        };
        let other = match &pattern.kind {
            PatternKind::Literal(literal) => self.literal(literal),
            PatternKind::Equals(other) => self.value(other),
            kind => {
                let success = self.builder.join(&[]);
                let (matched, missed) = if matches!(kind, PatternKind::Not(_)) {
                    (failure, success)
                } else {
                    (success, failure)
                };
                let rows = pattern
                    .parts()
                    .iter()
                    .map(|part| Row::new(value, part, (matched, Rc::new([]))));
                self.decide(rows.collect(), missed, copies);
                self.builder.enter(success);
                return;
            }
        };
        let site = self.site(pattern.span);
        let equal = self.equal(value, other, site);
        self.builder.require(equal, failure);
    }
}
