//! Gives a function, and so a closure, only the parts of a record that it needs, if the rest holds
//! an array or a string. Whoever has the record can then update that in place, however long the
//! closure lives or the call lasts.
//!
//! ```text
//! is_late(state, t) = c = state.1; t > c              is_late(c, t) = t > c
//! f = partial is_late(state)                  ==>     c = state.1; f = partial is_late(c)
//! ```
//!
//! It assumes closed, tidy functions, and guarantees the same. This is the worker/wrapper
//! transformation for absent and unpacked arguments (Gill and Hutton, 2009), with the wrapper
//! written out at each mention. The parameters that a closure is yet to be given must stay as its
//! type says, so a function gets a *version* for each number of arguments that it is given.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::needs::{Need, Needs, Part, find_needs};
use super::places::Places;
use super::{Let, holds_updatable};
use crate::tidy::tidy_function;
use crate::*;

/// Gives the number of narrowed versions.
pub fn narrow_arguments(program: &mut Program) -> usize {
    let functions = program.reachable().functions;
    let mut narrower = Narrower {
        needs: &find_needs(program, &functions),
        versions: FxHashMap::default(),
        pending: Vec::new(),
        taken_apart: FxHashMap::default(),
        left_whole: FxHashSet::default(),
    };
    let originals = program.functions.clone();
    for id in functions {
        narrower.pending.push((
            Version {
                of: id,
                narrowed: 0,
            },
            id,
        ));
    }
    while let Some((version, id)) = narrower.pending.pop() {
        let original = &originals[version.of];
        if version.narrowed > 0
            || original
                .lets()
                .any(|(_, value)| narrower.version_for(value).is_some())
        {
            program.functions[id] = Rc::new(narrower.rewrite(program, original, version));
        }
    }
    narrower.versions.len()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Version {
    of: FunctionId,
    /// So many of the first parameters are replaced by what is needed of them.
    narrowed: usize,
}

/// What a function has of a value.
#[derive(Clone)]
enum Given {
    Whole(Atom),
    Parts(Vec<(Part, Given)>),
}

impl Given {
    fn part(parts: &[(Part, Given)], wanted: Part) -> Given {
        let found = parts.iter().find(|(part, _)| *part == wanted);
        found.expect("each part that is used is needed").1.clone()
    }
}

struct Narrower<'a> {
    needs: &'a Needs,
    versions: FxHashMap<Version, FunctionId>,
    /// The functions that are yet to be written.
    pending: Vec<(Version, FunctionId)>,
    /// The variables of the present function that exist only as parts.
    taken_apart: FxHashMap<VarId, Vec<(Part, Given)>>,
    /// The calls of the present function that keep their arguments, for a debugger.
    left_whole: FxHashSet<VarId>,
}

impl Narrower<'_> {
    /// The version that a call or a partial application is to use, if not the function itself.
    fn version_for(&self, value: &Value) -> Option<Version> {
        let (Value::Call(of, arguments) | Value::Partial(of, arguments)) = value else {
            return None;
        };
        let needs = &self.needs[*of][..arguments.len()];
        let last = needs.iter().rposition(|need| *need != Need::Whole)?;
        Some(Version {
            of: *of,
            narrowed: last + 1,
        })
    }

    fn function(&mut self, program: &mut Program, version: Version) -> FunctionId {
        if let Some(&known) = self.versions.get(&version) {
            return known;
        }
        let Function { name, result, .. } = &*program.functions[version.of];
        let id = program.add_derived(Function::declared(name.clone(), *result), version.of);
        for set in [&mut program.cold, &mut program.last_resorts] {
            if set.contains(&version.of) {
                set.insert(id);
            }
        }
        self.versions.insert(version, id);
        self.pending.push((version, id));
        id
    }

    fn rewrite(
        &mut self,
        program: &mut Program,
        original: &Function,
        version: Version,
    ) -> Function {
        self.taken_apart.clear();
        self.left_whole = match &program.debugging {
            Some(debugging) if debugging.is_exact && version.narrowed == 0 => {
                calls_before_any_update(program, original)
            }
            _ => FxHashSet::default(),
        };
        let mut parameters = Vec::new();
        for (position, &parameter) in original.parameters().iter().enumerate() {
            match &self.needs[version.of][position] {
                Need::Parts(needed) if position < version.narrowed => {
                    let ty = program.variables[parameter].ty;
                    let parts = declare_parts(program, ty, needed, &mut parameters);
                    self.taken_apart.insert(parameter, parts);
                }
                Need::Parts(_) | Need::Whole => parameters.push(parameter),
            }
        }
        let mut function = original.clone();
        function.blocks[Function::ENTRY].parameters = parameters;
        for block in function.order() {
            let lets = &mut function.blocks[block].lets;
            for (var, value) in std::mem::take(lets) {
                self.rewrite_let(program, var, value, lets);
            }
        }
        tidy_function(&mut function, &program.variables);
        function
    }

    fn rewrite_let(
        &mut self,
        program: &mut Program,
        var: VarId,
        mut value: Value,
        lets: &mut Vec<Let>,
    ) {
        if let Some((part, of)) = Part::read_by(program, &value)
            && let Given::Parts(parts) = self.given(of)
        {
            match Given::part(&parts, part) {
                Given::Whole(atom) => value = Value::Atom(atom),
                Given::Parts(inner) => {
                    self.taken_apart.insert(var, inner);
                    return;
                }
            }
        }
        if let Some(version) = self.version_for(&value)
            && !self.left_whole.contains(&var)
            && let Value::Call(callee, arguments) | Value::Partial(callee, arguments) = &mut value
        {
            let mut narrow = Vec::new();
            for (&argument, need) in arguments.iter().zip(&self.needs[*callee]) {
                pass(program, self.given(argument), need, &mut narrow, lets);
            }
            *callee = self.function(program, version);
            *arguments = narrow;
        }
        lets.push((var, value));
    }

    fn given(&self, atom: Atom) -> Given {
        match atom.var().and_then(|var| self.taken_apart.get(&var)) {
            Some(parts) => Given::Parts(parts.clone()),
            None => Given::Whole(atom),
        }
    }
}

/// The calls that gain nothing by narrowing, since no part of their arguments can have been updated
/// before them, or be updated through another argument.
fn calls_before_any_update(program: &Program, function: &Function) -> FxHashSet<VarId> {
    let places = Places::of(program, function);
    let mut updated = FxHashSet::default();
    let mut calls = FxHashSet::default();
    for (var, value) in function.lets_in_order() {
        let given = match value {
            Value::Call(..) | Value::Apply(..) => value.operands().collect(),
            _ => Vec::from_iter(value.updated()),
        };
        let given = given.into_iter().filter_map(Atom::var);
        let given = given.filter(|&operand| holds_updatable(program, operand));
        let roots: Vec<_> = given.map(|operand| places.root(operand)).collect();
        let is_untouched = roots.iter().all(|root| !updated.contains(root));
        if matches!(value, Value::Call(..)) && is_untouched && roots.iter().all_unique() {
            calls.insert(*var);
        }
        // What has been updated comes back in the result.
        if holds_updatable(program, *var) {
            updated.extend(roots);
        }
    }
    calls
}

/// Adds a parameter for each part of a value of type `whole` that is needed whole.
fn declare_parts(
    program: &mut Program,
    whole: TypeId,
    needed: &[(Part, Need)],
    parameters: &mut Vec<VarId>,
) -> Vec<(Part, Given)> {
    let mut parts = Vec::new();
    for (part, need) in needed {
        let ty = part.ty(&program.types, whole);
        let given = match need {
            Need::Parts(inner) => Given::Parts(declare_parts(program, ty, inner, parameters)),
            Need::Whole => {
                let parameter = program.new_variable(ty);
                parameters.push(parameter);
                Given::Whole(Atom::Var(parameter))
            }
        };
        parts.push((*part, given));
    }
    parts
}

/// Adds the arguments for those parameters, and the `let`s that read them.
fn pass(
    program: &mut Program,
    given: Given,
    need: &Need,
    arguments: &mut Vec<Atom>,
    lets: &mut Vec<Let>,
) {
    match (given, need) {
        (Given::Whole(atom), Need::Whole) => arguments.push(atom),
        (Given::Whole(atom), Need::Parts(needed)) => {
            for (part, need) in needed {
                let var = program.new_variable(part.ty(&program.types, program.type_of(atom)));
                lets.push((var, part.read(atom)));
                pass(program, Given::Whole(Atom::Var(var)), need, arguments, lets);
            }
        }
        (Given::Parts(parts), Need::Parts(needed)) => {
            for (part, need) in needed {
                pass(program, Given::part(&parts, *part), need, arguments, lets);
            }
        }
        (Given::Parts(_), Need::Whole) => unreachable!("a caller needs all that its callee does"),
    }
}
