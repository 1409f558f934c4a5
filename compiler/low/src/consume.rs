//! Frees a structure during its last traversal, while its cells are in the cache, instead of in a
//! second one.
//!
//! It assumes that borrowing has been inferred, and infers it again.
//!
//! # An example
//!
//! `sum` only reads its tree, so it borrows it, and its caller has to free the tree afterwards:
//!
//! ```text
//! sum(&t) = switch t  Node: a = call sum(t.0); b = call sum(t.1); return a + b
//!
//! t = call make(n)
//! s = call sum(t); drop t
//! ```
//!
//! 1. `sum` *traverses* `t`: it passes a part of `t` to itself, in the place of `t`.
//! 2. The caller *hands over* `t`: it has a count of `t`, and does not use it after the call.
//! 3. So the call goes to a copy of `sum` that owns `t`. In the copy, each recursion on the last
//!    use of a part goes to the copy too.
//! 4. To own a shared structure costs a count at every step, and frees nothing. So at the first
//!    cell that somebody else holds, the copy calls the original.
//!
//! ```text
//! sum.consuming(t) =
//!   if is_unique(t) then
//!     switch t  Node: l = t.0; r = t.1; release t keeping l, r
//!                     a = call sum.consuming(l); b = call sum.consuming(r); return a + b
//!   else s = call sum(t); drop t; return s
//!
//! t = call make(n)
//! s = call sum.consuming(t)
//! ```
//!
//! The releases and drops are shown for clarity. They follow, in `counts`, from who owns what.

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::borrow::infer_borrowing_with;
use crate::liveness::liveness;
use crate::*;

/// A parameter of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Parameter {
    function: FunctionId,
    position: usize,
}

/// An argument of a direct call that is not used after it.
struct LastUse {
    block: BlockId,
    /// That of the call among the block's statements.
    index: usize,
    parameter: Parameter,
}

/// Gives the number of copies that it has made.
pub fn consume_arguments(program: &mut Program) -> usize {
    let mut of_function = program.function_signatures();
    let traversed = traversed_parameters(program, &of_function);
    // What the computation of a global drops is mostly never freed, since large structures are
    // freed on demand.
    let entry = &program.functions[Program::ENTRY];
    let initializers: FxHashSet<FunctionId> = entry
        .statements()
        .filter_map(Statement::direct_callee)
        .collect();

    let mut copies: IndexMap<Parameter, FunctionId, FxBuildHasher> = IndexMap::default();
    for caller in program.functions.indices() {
        if initializers.contains(&caller) || program.functions[caller].is_rare {
            continue;
        }
        let calls = Calls {
            signatures: &program.signatures,
            of_function: &of_function,
        };
        for handed in handed_over(&program.functions[caller], &traversed, &calls) {
            let copy = *copies.entry(handed.parameter).or_insert_with(|| {
                let copy = add_consuming_copy(program, handed.parameter, &of_function);
                of_function.push(program.functions[copy].signature);
                copy
            });
            redirect(&mut program.functions[caller], &handed, copy);
        }
    }

    if !copies.is_empty() {
        let owned: Vec<(SignatureId, usize)> = copies
            .iter()
            .map(|(parameter, &copy)| (of_function[copy], parameter.position))
            .collect();
        infer_borrowing_with(program, &owned);
    }
    copies.len()
}

/// The borrowed parameters down which their functions recurse.
fn traversed_parameters(
    program: &Program,
    of_function: &IndexVec<FunctionId, SignatureId>,
) -> FxHashSet<Parameter> {
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let mut traversed = FxHashSet::default();
    for (id, function) in program.functions.iter_enumerated() {
        let keeps = function.loops().any(|round| !round.kept.is_empty());
        if keeps || !function.may_be_copied(&calls) {
            continue;
        }
        let words = &program.signatures[function.signature].parameters;
        for (position, &word) in words.iter().enumerate() {
            if word == (Scalar::Reference, Ownership::Borrowed)
                && recurses_down(function, id, position)
            {
                traversed.insert(Parameter {
                    function: id,
                    position,
                });
            }
        }
    }
    traversed
}

fn recurses_down(function: &Function, id: FunctionId, position: usize) -> bool {
    let parts = parts_of(function, position);
    let mut recursions = function
        .blocks
        .iter()
        .flat_map(|block| block.recursions(id));
    recursions.any(|arguments| parts.contains(&arguments[position]))
}

/// What has been loaded from the parameter, at any depth.
fn parts_of(function: &Function, position: usize) -> FxHashSet<Atom> {
    let whole = Atom::Var(function.parameters()[position]);
    let mut parts = FxHashSet::default();
    for id in function.order() {
        for statement in &function.blocks[id].statements {
            if let Statement::Load { result, cell, .. } = statement
                && (*cell == whole || parts.contains(cell))
            {
                parts.insert(Atom::Var(*result));
            }
        }
    }
    parts
}

/// The calls at which the function could hand over what is traversed, with one argument for each.
fn handed_over(
    function: &Function,
    traversed: &FxHashSet<Parameter>,
    calls: &Calls<'_>,
) -> Vec<LastUse> {
    let mut uses = last_uses(function, &owned_variables(function, calls), calls);
    uses.retain(|last| traversed.contains(&last.parameter));
    uses.dedup_by_key(|last| (last.block, last.index));
    uses
}

/// Those that have a count of their own: results of calls, and owned parameters.
fn owned_variables(function: &Function, calls: &Calls<'_>) -> FxHashSet<Atom> {
    let mut owned = FxHashSet::default();
    let words = &calls.signatures[function.signature].parameters;
    for (&parameter, &(_, ownership)) in function.parameters().iter().zip(words) {
        if ownership == Ownership::Owned {
            owned.insert(Atom::Var(parameter));
        }
    }
    for &parameter in function
        .blocks
        .iter()
        .skip(1)
        .flat_map(|join| &join.parameters)
    {
        if function.variables[parameter].ownership == Ownership::Owned {
            owned.insert(Atom::Var(parameter));
        }
    }
    for statement in function.statements() {
        if let Statement::Call { results, .. } = statement {
            owned.extend(results.iter().copied().map(Atom::Var));
        }
    }
    owned
}

fn last_uses(function: &Function, among: &FxHashSet<Atom>, calls: &Calls<'_>) -> Vec<LastUse> {
    let liveness = liveness(function, calls);
    let mut found = Vec::new();
    for block in function.order() {
        for (index, statement) in function.blocks[block].statements.iter().enumerate() {
            let Statement::Call {
                callee: Callee::Direct(callee),
                arguments,
                ..
            } = statement
            else {
                continue;
            };
            let dying = &liveness[block].dying[index];
            for (position, argument) in arguments.iter().enumerate() {
                if among.contains(argument)
                    && argument.var().is_some_and(|var| dying.contains(&var))
                {
                    let parameter = Parameter {
                        function: *callee,
                        position,
                    };
                    found.push(LastUse {
                        block,
                        index,
                        parameter,
                    });
                }
            }
        }
    }
    found
}

fn redirect(function: &mut Function, call: &LastUse, target: FunctionId) {
    if let Statement::Call { callee, .. } = &mut function.blocks[call.block].statements[call.index]
    {
        *callee = Callee::Direct(target);
    }
}

fn add_consuming_copy(
    program: &mut Program,
    parameter: Parameter,
    of_function: &IndexVec<FunctionId, SignatureId>,
) -> FunctionId {
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let mut copy = program.functions[parameter.function].clone();
    let id = program.functions.next_idx();
    for last in last_uses(&copy, &parts_of(&copy, parameter.position), &calls) {
        if last.parameter == parameter {
            redirect(&mut copy, &last, id);
        }
    }
    let results = &program.signatures[copy.signature].results;
    call_if_shared(&mut copy, parameter, results);
    program.add_copy(copy, "consuming")
}

/// Has the function start with a test of the argument for `parameter`, and leave all its work to
/// that parameter's function if somebody else holds the argument.
fn call_if_shared(function: &mut Function, parameter: Parameter, results: &[Scalar]) {
    let is_unique = function.new_variable(Scalar::Int);
    let test = Statement::IsUnique {
        result: is_unique,
        reference: Atom::Var(function.parameters()[parameter.position]),
    };
    let shared = function.forwarding_block(parameter.function, results);
    let shared = function.blocks.push(shared);

    let entry = &mut function.blocks[Function::ENTRY];
    let body = Block {
        parameters: Vec::new(),
        statements: std::mem::replace(&mut entry.statements, vec![test]),
        exit: std::mem::take(&mut entry.exit),
    };
    let unique = function.blocks.push(body);
    function.blocks[Function::ENTRY].exit = Exit::branch(Atom::Var(is_unique), unique, shared);
}
