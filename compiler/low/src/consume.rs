//! Frees a structure during its last traversal, while its cells are in the cache, instead of in a
//! second one.
//!
//! Where a caller lends a value only to drop it afterwards, and the callee recurses down that
//! value, the call goes to a copy of the callee that owns it. At the first cell that somebody else
//! holds, the copy calls the original, since to own a shared structure costs a count at every step.
//!
//! ```text
//! t = call make(n)                   t = call make(n)              sum.consuming(t) =
//! s = call sum(t); drop t     ==>    s = call sum.consuming(t)       if is_unique(t) then .. else call sum(t)
//! ```
//!
//! It assumes that borrowing has been inferred, and infers it again.

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::borrow::infer_borrowing_with;
use crate::liveness::liveness;
use crate::*;

/// The largest function that is copied.
const LARGEST: usize = 300;

pub fn consume_arguments(program: &mut Program) {
    let traversed: Vec<Vec<usize>> = program
        .functions
        .indices()
        .map(|id| traversed_parameters(program, id))
        .collect();
    // What the computation of a global drops is mostly never freed, since large structures are
    // freed on demand.
    let initializers: FxHashSet<FunctionId> = program.functions[Program::ENTRY]
        .statements()
        .filter_map(callee)
        .collect();
    let mut of_function = program.function_signatures();
    let mut copies: IndexMap<(FunctionId, usize), FunctionId, FxBuildHasher> = IndexMap::default();

    for id in program
        .functions
        .indices()
        .filter(|id| !initializers.contains(id))
    {
        let function = &program.functions[id];
        if function.is_rare
            || function
                .statements()
                .filter_map(callee)
                .all(|callee| traversed[callee.index()].is_empty())
        {
            continue;
        }
        let calls = Calls {
            signatures: &program.signatures,
            of_function: &of_function,
        };
        let owned = owned_variables(function, &calls);
        let is_traversed =
            |lending: &Lending| traversed[lending.callee.index()].contains(&lending.position);
        let mut lendings = last_uses(function, &calls, &owned);
        lendings.retain(is_traversed);
        lendings.dedup_by_key(|lending| (lending.block, lending.index));
        for Lending {
            block,
            index,
            callee: original,
            position,
        } in lendings
        {
            let copy = *copies.entry((original, position)).or_insert_with(|| {
                let copy = consuming_copy(program, original, position, &of_function);
                of_function.push(program.functions[copy].signature);
                copy
            });
            redirect(
                &mut program.functions[id].blocks[block].statements[index],
                copy,
            );
        }
    }
    if !copies.is_empty() {
        let owned: Vec<_> = copies
            .iter()
            .map(|(&(_, position), &copy)| (of_function[copy], position))
            .collect();
        infer_borrowing_with(program, &owned);
    }
}

fn callee(statement: &Statement) -> Option<FunctionId> {
    if let Statement::Call {
        callee: Callee::Direct(callee),
        ..
    } = statement
    {
        Some(*callee)
    } else {
        None
    }
}

fn redirect(statement: &mut Statement, target: FunctionId) {
    if let Statement::Call { callee, .. } = statement {
        *callee = Callee::Direct(target);
    }
}

/// What has been loaded from the parameter, at any depth.
fn parts_of(function: &Function, position: usize) -> FxHashSet<Atom> {
    let (whole, mut parts) = (
        Atom::Var(function.parameters()[position]),
        FxHashSet::default(),
    );
    for statement in function
        .order()
        .into_iter()
        .flat_map(|id| &function.blocks[id].statements)
    {
        if let Statement::Load { result, cell, .. } = statement
            && (*cell == whole || parts.contains(cell))
        {
            parts.insert(Atom::Var(*result));
        }
    }
    parts
}

/// The positions of the borrowed parameters down which the function recurses.
fn traversed_parameters(program: &Program, id: FunctionId) -> Vec<usize> {
    let function = &program.functions[id];
    let signature = &program.signatures[function.signature];
    if signature.is_in_tail_cycle
        || function.size() > LARGEST
        || function.loops().any(|round| !round.kept.is_empty())
    {
        return Vec::new();
    }
    let inner = function
        .statements()
        .filter_map(|statement| match statement {
            Statement::Call { arguments, .. } if callee(statement) == Some(id) => Some(arguments),
            _ => None,
        });
    let recursions: Vec<&Vec<Atom>> = inner
        .chain(function.loops().map(|round| &round.arguments))
        .collect();
    let is_traversed = |&position: &usize| {
        signature.parameters[position] == (Scalar::Reference, Ownership::Borrowed)
            && !recursions.is_empty()
            && {
                let parts = parts_of(function, position);
                recursions
                    .iter()
                    .any(|arguments| parts.contains(&arguments[position]))
            }
    };
    (0..signature.parameters.len())
        .filter(is_traversed)
        .collect()
}

/// Those that have a count of their own.
fn owned_variables(function: &Function, calls: &Calls<'_>) -> FxHashSet<Atom> {
    let parameters = function
        .parameters()
        .iter()
        .zip(&calls.signatures[function.signature].parameters);
    let parameters = parameters
        .filter(|(_, word)| word.1 == Ownership::Owned)
        .map(|(var, _)| var);
    let joined = function
        .blocks
        .iter()
        .skip(1)
        .flat_map(|block| &block.parameters);
    let joined = joined.filter(|&&var| function.variables[var].ownership == Ownership::Owned);
    let results = function
        .statements()
        .filter(|statement| matches!(statement, Statement::Call { .. }))
        .flat_map(Statement::results);
    parameters
        .chain(joined)
        .chain(results)
        .copied()
        .map(Atom::Var)
        .collect()
}

/// An argument of a direct call.
struct Lending {
    block: BlockId,
    index: usize,
    callee: FunctionId,
    position: usize,
}

/// The arguments that are among some variables, and are not used after their call.
fn last_uses(function: &Function, calls: &Calls<'_>, among: &FxHashSet<Atom>) -> Vec<Lending> {
    let (liveness, mut found) = (liveness(function, calls), Vec::new());
    for block in function.order() {
        for (index, (statement, dying)) in function.blocks[block]
            .statements
            .iter()
            .zip(&liveness[block].dying)
            .enumerate()
        {
            if let Statement::Call {
                callee: Callee::Direct(callee),
                arguments,
                ..
            } = statement
            {
                let is_last = |atom: &Atom| {
                    among.contains(atom) && atom.var().is_some_and(|var| dying.contains(&var))
                };
                let positions =
                    (0..arguments.len()).filter(|&position| is_last(&arguments[position]));
                found.extend(positions.map(|position| Lending {
                    block,
                    index,
                    callee: *callee,
                    position,
                }));
            }
        }
    }
    found
}

fn consuming_copy(
    program: &mut Program,
    original: FunctionId,
    position: usize,
    of_function: &IndexVec<FunctionId, SignatureId>,
) -> FunctionId {
    let (mut copy, id) = (
        program.functions[original].clone(),
        program.functions.next_idx(),
    );
    let signature = program.signatures[copy.signature].clone();
    let (parts, calls) = (
        parts_of(&copy, position),
        Calls {
            signatures: &program.signatures,
            of_function,
        },
    );
    for lending in last_uses(&copy, &calls, &parts) {
        if (lending.callee, lending.position) == (original, position) {
            redirect(
                &mut copy.blocks[lending.block].statements[lending.index],
                id,
            );
        }
    }

    let (result, reference) = (
        copy.new_variable(Scalar::Int),
        Atom::Var(copy.parameters()[position]),
    );
    let shared = copy.forwarding_block(original, &signature.results);
    let shared = copy.blocks.push(shared);
    let entry = &mut copy.blocks[Function::ENTRY];
    let statements = std::mem::replace(
        &mut entry.statements,
        vec![Statement::IsUnique { result, reference }],
    );
    let body = Block {
        parameters: Vec::new(),
        statements,
        exit: std::mem::take(&mut entry.exit),
    };
    let unique = copy.blocks.push(body);
    copy.blocks[Function::ENTRY].exit = Exit::branch(Atom::Var(result), unique, shared);
    copy.name = format!("{}.consuming", copy.name).into();
    copy.signature = program.signatures.push(signature);
    program.functions.push(copy)
}
