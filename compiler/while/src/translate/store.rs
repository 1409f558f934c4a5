//! Which variable has each location's contents, and how locations pass into and out of a block.

use std::collections::BTreeSet;

use wyec_core::{self as core, BinderId, Definition, Pattern, Statement};
use wyec_front::build;
use wyec_source::Span;

use super::Translator;
use crate::ast::Location;

/// The variable that has a location's present contents.
#[derive(Clone, Copy)]
pub struct Slot {
    pub binder: BinderId,
    pub presence: Presence,
}

/// Whether a location is in the store at some point of the program.
#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    /// Its variable holds an integer.
    Sure,
    /// Its variable holds an optional one.
    Unsure,
}

/// The locations that pass through a conditional or a loop, and the form in which each does.
pub type Carried = Vec<(Location, Presence)>;

impl Translator {
    /// From here on, the location has the integer that this variable holds.
    pub(super) fn write(&mut self, name: &Location, binder: BinderId) {
        self.store.insert(
            name.clone(),
            Slot {
                binder,
                presence: Presence::Sure,
            },
        );
    }

    /// The variable with the location's integer. The program is stuck, with this message, if there
    /// is none; so from here on the location is sure to be in the store.
    pub(super) fn require(&mut self, name: &Location, message: &str, span: Span) -> BinderId {
        let slot = self.store[name];
        if slot.presence == Presence::Sure {
            return slot.binder;
        }
        let arguments = vec![
            build::string(message, span),
            build::variable(slot.binder, span),
        ];
        let binder = self.define(name, self.support.call_at("or_stuck", arguments, span));
        self.write(name, binder);
        binder
    }

    /// What a location holds now. A location never leaves the store, so it is at least as sure as
    /// the form that is `wanted`.
    pub(super) fn contents(&self, name: &Location, wanted: Presence, span: Span) -> core::Expr {
        let slot = self.store[name];
        let held = build::variable(slot.binder, span);
        if slot.presence == Presence::Sure && wanted == Presence::Unsure {
            self.support.call("Some", vec![held], span)
        } else {
            held
        }
    }

    /// The locations, each in its present form.
    pub(super) fn carried(&self, names: BTreeSet<Location>) -> Carried {
        names
            .into_iter()
            .map(|name| (name.clone(), self.store[&name].presence))
            .collect()
    }

    pub(super) fn send(&self, carried: &Carried, span: Span) -> Vec<core::Expr> {
        carried
            .iter()
            .map(|(name, presence)| self.contents(name, *presence, span))
            .collect()
    }

    /// Gives the locations new variables, and the patterns that bind those.
    pub(super) fn receive(&mut self, carried: &Carried, span: Span) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        for &(ref name, presence) in carried {
            let binder = build::new_variable(&mut self.support.program, name, span);
            self.store.insert(name.clone(), Slot { binder, presence });
            patterns.push(build::binding(binder, span));
        }
        patterns
    }

    /// The locations as a tuple.
    pub(super) fn pack(&self, carried: &Carried, span: Span) -> core::Expr {
        build::tuple(self.send(carried, span), span)
    }

    /// Takes the locations from such a tuple.
    pub(super) fn unpack(&mut self, carried: &Carried, value: core::Expr) {
        let pattern = build::tuple_pattern(self.receive(carried, value.span), value.span);
        self.statements
            .push(Statement::Constant(Definition::new(pattern, value)));
    }
}
