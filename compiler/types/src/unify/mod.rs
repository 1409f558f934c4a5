//! Unification, with levels for generalization (Rémy, 1992), rigid variables and classes.
//!
//! Types stay as they were interned. What a variable has become is kept beside them, in
//! [`variables`], with its classes and its *level*: the depth of the outermost definition that
//! knows it.
//!
//! # An example
//!
//! ```text
//! let f x = { let g y = if true then (x, y + y) else ([y], 1); g }
//! ```
//!
//! `x` has a type `a` at level 1, and `y` a type `b` at level 2, which `+` has put in `Add`. The
//! two branches must agree:
//!
//! ```text
//! (a, b) = ([b], int)    The heads are the same, so the parts are unified, from the left.
//! a = [b]                `a` is not in `[b]`, so it is bound. Now `f` knows `b`, which sinks to
//!                        level 1: it can no longer be generalized with `g`.
//! b = int                `b` is bound, and `int` must be in its classes: see [`classes`].
//! ```
//!
//! With `true` in place of `1`, the last step would fail. The first two are then undone, so that
//! the error shows both types as they were, and later code is judged without them.
//!
//! Types are graphs, so one unification goes through each pair of nodes once.

mod classes;
mod comparable;
mod variables;
mod visited;

use index_vec::IndexVec;
use wyec_core::{Class, DataId, Head, Type, TypeId, TypeVariable, Types};
use wyec_source::Span;

use self::comparable::Contents;
pub use self::variables::Owner;
use self::variables::{Resolutions, Variable};
use self::visited::Visited;

/// Why two types cannot be made the same.
#[derive(Clone, Copy)]
pub enum Failure {
    Different,
    /// A type would have to contain itself.
    Infinite,
    /// A variable from an annotation would have to be some particular type, or another such
    /// variable.
    Rigid(TypeVariable),
    /// A variable from an annotation would have to be known outside its definition.
    Escapes(TypeVariable),
    /// The type is not in the class that the code at the span asks for.
    NotIn(Class, TypeId, Span),
}

type Outcome = Result<(), Failure>;

pub struct Unifier<'a> {
    pub types: &'a mut Types,
    /// That of the variables that are made from now on.
    pub level: u32,
    variables: IndexVec<TypeVariable, Variable>,
    contents: IndexVec<DataId, Contents>,
    /// The same, as far as `hash` sees it.
    hashed_contents: IndexVec<DataId, Contents>,
    /// The former states of the variables that the current unification has changed.
    trail: Vec<(TypeVariable, Variable)>,
    /// The pairs that it has already been through.
    unified: Visited<(TypeId, TypeId)>,
    resolutions: Resolutions,
}

/// What a type is to unification.
#[derive(Clone, Copy)]
enum Form {
    /// It may become any type.
    Flexible(TypeVariable),
    /// It is written in an annotation, and so stands for a type unlike any other.
    Rigid(TypeVariable),
    /// An error has been reported about it, so it fits everything.
    Unknown,
    Applied(Head),
}

impl<'a> Unifier<'a> {
    pub fn new(types: &'a mut Types) -> Unifier<'a> {
        Unifier {
            variables: index_vec::index_vec![Variable::default(); types.variables.len()],
            contents: comparable::contents(types, Class::Compare),
            hashed_contents: comparable::contents(types, Class::Hash),
            types,
            level: 0,
            trail: Vec::new(),
            unified: Visited::default(),
            resolutions: Resolutions::default(),
        }
    }

    /// Makes the two types the same, or else changes nothing.
    pub fn unify(&mut self, left: TypeId, right: TypeId) -> Outcome {
        if left == right {
            return Ok(());
        }
        let outcome = self.unify_parts(left, right);
        if outcome.is_err() {
            while let Some((variable, former)) = self.trail.pop() {
                self.variables[variable] = former;
            }
        }
        self.trail.clear();
        // To clear it would cost as much as it was ever large, each time.
        self.unified = Visited::default();
        outcome
    }

    /// Gives up on what is still open in a type, so that it causes no further error.
    pub fn abandon(&mut self, ty: TypeId) {
        let outcome = self.unify(ty, TypeId::UNKNOWN);
        debug_assert!(outcome.is_ok(), "the unknown type fits everything");
    }

    /// Gives access to a variable, in such a way that the change can be undone.
    fn change(&mut self, variable: TypeVariable) -> &mut Variable {
        let former = self.variables[variable].clone();
        self.trail.push((variable, former));
        &mut self.variables[variable]
    }

    fn form(&self, ty: TypeId) -> Form {
        match self.types[ty] {
            Type::Variable(variable) if self.is_flexible(variable) => Form::Flexible(variable),
            Type::Variable(variable) => Form::Rigid(variable),
            Type::Applied(Head::Unknown, _) => Form::Unknown,
            Type::Applied(head, _) => Form::Applied(head),
        }
    }

    fn unify_parts(&mut self, left: TypeId, right: TypeId) -> Outcome {
        let left = self.shallow(left);
        let right = self.shallow(right);
        if left == right {
            return Ok(());
        }
        match (self.form(left), self.form(right)) {
            // Binding the newer variable to the older keeps chains short.
            (Form::Flexible(old), Form::Flexible(new)) if old < new => self.bind(new, left),
            (Form::Flexible(variable), _) => self.bind(variable, right),
            (_, Form::Flexible(variable)) => self.bind(variable, left),
            (Form::Unknown, _) => self.make_unknown(right),
            (_, Form::Unknown) => self.make_unknown(left),
            (Form::Rigid(one), Form::Rigid(other)) => self.merge_rigid(one, other),
            (Form::Rigid(rigid), _) | (_, Form::Rigid(rigid)) => Err(Failure::Rigid(rigid)),
            (Form::Applied(head), Form::Applied(other)) if head != other => Err(Failure::Different),
            (Form::Applied(_), Form::Applied(_)) => self.unify_arguments(left, right),
        }
    }

    fn unify_arguments(&mut self, left: TypeId, right: TypeId) -> Outcome {
        let count = self.types.arguments(left).len();
        if count != self.types.arguments(right).len() {
            return Err(Failure::Different);
        }
        if !self.unified.insert((left, right)) {
            return Ok(());
        }
        for index in 0..count {
            let argument = |ty| self.types.arguments(ty)[index];
            self.unify_parts(argument(left), argument(right))?;
        }
        Ok(())
    }

    /// Spreads the unknown type to the flexible variables in `ty`.
    fn make_unknown(&mut self, ty: TypeId) -> Outcome {
        if !self.unified.insert((ty, TypeId::UNKNOWN)) {
            return Ok(());
        }
        for index in 0..self.types.arguments(ty).len() {
            self.unify_parts(self.types.arguments(ty)[index], TypeId::UNKNOWN)?;
        }
        Ok(())
    }

    /// Two functions that call each other at their own variables have one type each, so those
    /// variables are the same. No other two rigid variables are.
    fn merge_rigid(&mut self, one: TypeVariable, other: TypeVariable) -> Outcome {
        let owners = self.variables[one].owners.clone();
        let others = &self.variables[other].owners;
        let is_beside_the_others = |owner: &Owner| others.iter().all(|to| owner.is_beside(to));
        if !owners.iter().all(is_beside_the_others) {
            return Err(Failure::Rigid(one));
        }
        self.change(other).owners.extend(owners);
        let other = self.types.variable(other);
        self.bind(one, other)
    }

    fn bind(&mut self, variable: TypeVariable, ty: TypeId) -> Outcome {
        let level = self.variables[variable].level;
        for inner in self.free_variables(ty) {
            if inner == variable {
                return Err(Failure::Infinite);
            }
            if self.variables[inner].level > level {
                if !self.is_flexible(inner) {
                    return Err(Failure::Escapes(inner));
                }
                self.change(inner).level = level;
            }
        }
        self.change(variable).binding = Some(ty);
        for (class, origin) in self.variables[variable].classes.clone() {
            self.put_in_class(ty, class, origin)?;
        }
        Ok(())
    }
}
