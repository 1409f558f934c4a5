//! Keeps alive what a debugger is shown, so that it never reads a cell that has been freed.
//!
//! A variable lives to the end of its scope, and not only to its last use. But a further count of
//! an array or a string would turn an update in place into a copy. So a variable that holds one is
//! *forgotten* just before something that may share its cells is updated, here or in a call.
//!
//! ```text
//! show name as s; show old as a           show name as s; show old as a
//! print_line(s)                   ==>     print_line(s)
//! b = write a(0, 1)                       forget a; b = write a(0, 1)
//! return b                                keep s; return b
//! ```
//!
//! Both notes count as a use. It assumes that ownership is settled, and that counts are not yet
//! explicit.

mod sharing;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use self::sharing::{Sharing, find_fates};
use crate::liveness::{BlockLiveness, liveness};
use crate::*;

/// The references that the debugger may look at.
type Visible = BTreeSet<VarId>;

pub fn keep_shown_values(program: &mut Program) {
    if program.shown_types.is_empty() {
        return;
    }
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let fates = find_fates(program, &calls);
    for function in &mut program.functions {
        if shows_references(function) {
            let sharing = Sharing::of(function, &calls, &program.shown_types, &fates);
            keep_in(function, &calls, &sharing);
        }
    }
}

fn shows_references(function: &Function) -> bool {
    let mut shown = function.statements().filter_map(shown_by);
    shown.any(|shown| references(function, &shown.words).next().is_some())
}

fn shown_by(statement: &Statement) -> Option<&Shown> {
    match statement {
        Statement::Note(Note::Variable { shown, .. }) => Some(shown),
        _ => None,
    }
}

fn references(function: &Function, atoms: &[Atom]) -> impl Iterator<Item = VarId> {
    let counted = atoms.iter().filter(|&&atom| function.is_counted(atom));
    counted.filter_map(|atom| atom.var())
}

fn keep_in(function: &mut Function, calls: &Calls<'_>, sharing: &Sharing<'_>) {
    let liveness = liveness(function, calls);
    let mut starts: FxHashMap<BlockId, Visible> = FxHashMap::default();
    let mut jumps: FxHashMap<BlockId, Vec<(BlockId, Visible)>> = FxHashMap::default();
    for id in function.order() {
        let mut visible = starts.remove(&id).unwrap_or_default();
        // The body of a join sees what was visible where it was made, and at every jump to it.
        let arrivals = jumps.remove(&id).unwrap_or_default();
        visible.retain(|var| arrivals.iter().all(|(_, there)| there.contains(var)));
        for (from, there) in arrivals {
            let ended = there.difference(&visible).copied();
            append_notes(&mut function.blocks[from], ended.map(Note::Forget));
        }

        let statements = follow(function, id, &liveness[id], sharing, &mut visible);
        let block = &mut function.blocks[id];
        block.statements = statements;
        match &block.exit {
            Exit::Jump(target, _) => jumps.entry(*target).or_default().push((id, visible)),
            Exit::Join { .. } | Exit::Switch { .. } => {
                for child in block.exit.children() {
                    starts.insert(child, visible.clone());
                }
            }
            Exit::Return(_)
            | Exit::TailCall(..)
            | Exit::Loop(_)
            | Exit::Fail(_)
            | Exit::Unreachable => append_notes(block, visible.into_iter().map(Note::Keep)),
        }
    }
}

fn append_notes(block: &mut Block, notes: impl Iterator<Item = Note>) {
    block.statements.extend(notes.map(Statement::Note));
}

/// Gives the statements of a block with what must be forgotten on the way, and brings `visible` to
/// its end.
fn follow(
    function: &Function,
    id: BlockId,
    liveness: &BlockLiveness,
    sharing: &Sharing<'_>,
    visible: &mut Visible,
) -> Vec<Statement> {
    let mut live = liveness.at_start.clone();
    let mut output = Vec::new();
    for (statement, dying) in function.blocks[id].statements.iter().zip(&liveness.dying) {
        live.extend(statement.results());
        for var in dying {
            live.remove(var);
        }
        let updated = sharing.updated_by(statement);
        if !updated.is_empty() {
            let in_the_way = |var: &VarId| !live.contains(var) && sharing.meets(*var, &updated);
            let forgotten: Vec<VarId> = visible.iter().copied().filter(in_the_way).collect();
            for var in forgotten {
                visible.remove(&var);
                output.push(Statement::Note(Note::Forget(var)));
            }
        }
        if let Some(shown) = shown_by(statement) {
            visible.extend(references(function, &shown.words));
        }
        output.push(statement.clone());
    }
    output
}
