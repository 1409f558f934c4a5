//! Turns an update of an array's *row*, which is an array too, into a plain store.
//!
//! To update `grid[i][j]`, a round takes the row out of the grid, writes to it and puts it back.
//! If nobody else holds the grid or the row, both stay where they are:
//!
//! ```text
//! row = read(grid, i); dup row                 row = read(grid, i)
//! open = vacate(grid, i)                ==>    overwrite(row, j, x)
//! new = write(row, j, x)                       loop(j + 1, grid)
//! loop(j + 1, write(open, i, new))
//! ```
//!
//! The grid is then invariant, and so are its rows and their lengths. The result is right only if
//! the precondition can require that the grid and the row each have one holder; `removal` sees to
//! that. They keep it, since a loop that makes a call or any other count is left alone.

use rustc_hash::FxHashMap;

use super::anatomy::Anatomy;
use crate::rename::Renaming;
use crate::*;

/// None unless some row is updated.
pub fn overwrite_rows(function: &Function, anatomy: &Anatomy<'_>) -> Option<Function> {
    let mut slots = FxHashMap::default();
    for statement in function.statements() {
        if let Statement::Array {
            result,
            operation: ArrayOperation::Read(0),
            element,
            operands,
        } = statement
            && element.words == [Scalar::Reference]
            && let [Atom::Var(grid), index] = operands[..]
        {
            slots.insert(*result, Slot { grid, index });
        }
    }

    let mut rewritten = function.clone();
    let mut renaming = Renaming::default();
    let mut is_changed = false;
    for &id in &anatomy.blocks {
        let statements = &mut rewritten.blocks[id].statements;
        while let Some(update) = statements.iter().position(may_add_a_holder) {
            let Statement::Dup(Atom::Var(row)) = statements[update] else {
                return None;
            };
            let rest = statements.split_off(update + 1);
            statements.pop();
            statements.extend(overwrite(row, *slots.get(&row)?, rest, &mut renaming)?);
            is_changed = true;
        }
    }
    for block in &mut rewritten.blocks {
        renaming.block(block);
    }
    is_changed.then_some(rewritten)
}

/// Where a row was read from.
#[derive(Clone, Copy)]
struct Slot {
    grid: VarId,
    index: Atom,
}

fn may_add_a_holder(statement: &Statement) -> bool {
    matches!(
        statement,
        Statement::Dup(_) | Statement::Call { .. } | Statement::Release { .. }
    )
}

/// Rewrites what follows the dup of a row, up to where the row is put back. Each version of the row
/// or the grid is renamed to the first. None if they are updated in any other way.
fn overwrite(
    first_row: VarId,
    slot: Slot,
    statements: Vec<Statement>,
    renaming: &mut Renaming,
) -> Option<Vec<Statement>> {
    let mut row = Atom::Var(first_row);
    let mut open_grid = None;
    let mut rewritten = Vec::new();
    let mut rest = statements.into_iter();
    loop {
        let statement = rest.next()?;
        let Statement::Array {
            result,
            operation,
            ref element,
            ref operands,
        } = statement
        else {
            if may_add_a_holder(&statement) || matches!(statement, Statement::Drop(_)) {
                return None;
            }
            rewritten.push(statement);
            continue;
        };
        let is_write = matches!(operation, ArrayOperation::Write(_));
        match open_grid {
            _ if !operation.is_update() => rewritten.push(statement),
            None if takes_out(operation, operands, slot) => {
                open_grid = Some(Atom::Var(result));
                renaming.insert(result, renaming.of(slot.grid));
            }
            Some(_) if is_write && operands[0] == row && element.references().count() == 0 => {
                row = Atom::Var(result);
                renaming.insert(result, first_row);
                rewritten.push(Statement::Overwrite {
                    element: element.clone(),
                    operands: operands.clone(),
                });
            }
            Some(grid) if is_write && operands[..] == [grid, slot.index, row] => {
                renaming.insert(result, renaming.of(slot.grid));
                rewritten.extend(rest);
                return Some(rewritten);
            }
            _ => return None,
        }
    }
}

fn takes_out(operation: ArrayOperation, operands: &[Atom], slot: Slot) -> bool {
    let grid = Atom::Var(slot.grid);
    match operation {
        ArrayOperation::Vacate => operands == [grid, slot.index],
        ArrayOperation::Write(_) => operands == [grid, slot.index, Scalar::Reference.filler()],
        _ => false,
    }
}
