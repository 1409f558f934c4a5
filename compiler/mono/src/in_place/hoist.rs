//! Reads a length, or a field of a record, before anything in the value is given away, so that the
//! value need not be kept for that.
//!
//! ```text
//! b = call fill(a); n = array_length(a)        ==>        n = array_length(a); b = call fill(a)
//! ```
//!
//! It assumes closed, tidy functions, and guarantees the same. These reads cannot fail and take one
//! load, so they move all the way up to where their operand is bound, even out of a branch.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness::{live_at_exit, liveness_by};
use super::needs::Part;
use super::places::{Place, Places};
use super::{Let, holds_updatable};
use crate::*;

/// The reads that are to follow the binding of each variable.
type Reads = FxHashMap<VarId, Vec<Let>>;

/// Gives the number of reads that it has moved.
pub fn hoist_reads(program: &mut Program) -> usize {
    let mut count = 0;
    for id in program.reachable().functions {
        let mut reads = reads_to_move(program, &program.functions[id]);
        if reads.is_empty() {
            continue;
        }
        let moved: FxHashSet<VarId> = reads.values().flatten().map(|(var, _)| *var).collect();
        count += moved.len();
        for block in &mut Rc::make_mut(&mut program.functions[id]).blocks {
            let old = std::mem::take(&mut block.lets);
            for &parameter in &block.parameters {
                add_reads_of(parameter, &mut reads, &mut block.lets);
            }
            for (var, value) in old.into_iter().filter(|(var, _)| !moved.contains(var)) {
                block.lets.push((var, value));
                add_reads_of(var, &mut reads, &mut block.lets);
            }
        }
    }
    count
}

fn add_reads_of(var: VarId, reads: &mut Reads, lets: &mut Vec<Let>) {
    for (part, read) in reads.remove(&var).unwrap_or_default() {
        lets.push((part, read));
        add_reads_of(part, reads, lets);
    }
}

/// The reads that come late, and are all that their operand is still kept for.
fn reads_to_move(program: &Program, function: &Function) -> Reads {
    let mut reads = Reads::default();
    let late = late_reads(program, function);
    if late.is_empty() {
        return reads;
    }
    let is_other_use = |value: &Value| Part::read_by(program, value).is_none();
    let liveness = liveness_by(function, is_other_use);
    for Block { lets, exit, .. } in &function.blocks {
        let mut live = live_at_exit(&liveness, exit);
        for (var, value) in lets.iter().rev() {
            if is_other_use(value) {
                live.extend(value.operands().filter_map(Atom::var));
            } else if let Some(whole) = late.get(var)
                && !live.contains(whole)
            {
                reads.entry(*whole).or_default().push((*var, value.clone()));
            }
        }
    }
    reads
}

/// The reads that may run after something with the same root has been given away, each with its
/// operand.
fn late_reads(program: &Program, function: &Function) -> FxHashMap<VarId, VarId> {
    let read_from = |value: &Value| {
        let whole = Part::read_by(program, value)?.1.var()?;
        holds_updatable(program, whole).then_some(whole)
    };
    let places = Places::of(program, function);
    let wholes = function.lets().filter_map(|(_, value)| read_from(value));
    let read_roots: FxHashSet<Place> = wholes.map(|whole| places.root(whole)).collect();
    let root = |atom: Atom| read_roots.get(&places.root(atom.var()?)).copied();

    let mut late = FxHashMap::default();
    let mut given_before: FxHashMap<BlockId, FxHashSet<Place>> = FxHashMap::default();
    for block in function.order() {
        let Block { lets, exit, .. } = &function.blocks[block];
        let mut given = given_before.remove(&block).unwrap_or_default();
        for (var, value) in lets {
            if let Some(whole) = read_from(value)
                && given.contains(&places.root(whole))
            {
                late.insert(*var, whole);
            }
            given.extend(gives_away(value).into_iter().filter_map(root));
        }
        if let Exit::Jump(_, arguments) = exit {
            given.extend(arguments.iter().copied().filter_map(root));
        }
        for next in exit.successors() {
            given_before.entry(next).or_default().extend(&given);
        }
    }
    late
}

/// The operands that it updates, or hands to something that may.
fn gives_away(value: &Value) -> Vec<Atom> {
    match value {
        Value::Call(..) | Value::Apply(..) | Value::Partial(..) | Value::Construct(..) => {
            value.operands().collect()
        }
        Value::Operate(..) => Vec::from_iter(value.updated()),
        Value::Atom(_) | Value::Global(_) | Value::Field { .. } => Vec::new(),
    }
}
