//! A value is loaded, and passed to a join, with all its words. This removes those that nothing
//! reads.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

pub fn remove_unused_words(program: &mut Program) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    for function in &mut program.functions {
        remove_unread(function, &calls);
        remove_dangling_assumptions(function);
    }
}

fn remove_unread(function: &mut Function, calls: &Calls<'_>) {
    let mut assumed_immediate = FxHashSet::default();
    for statement in function.statements() {
        if let Statement::AssumeImmediate(var) = statement {
            assumed_immediate.insert(*var);
        }
    }

    let mut used: FxHashSet<Atom> = FxHashSet::default();
    // For each join, whether each of the parameters that it had remains.
    let mut remaining: FxHashMap<BlockId, Vec<bool>> = FxHashMap::default();
    for id in function.order().into_iter().rev() {
        if let Exit::Jump(target, arguments) = &mut function.blocks[id].exit {
            retain_marked(arguments, &remaining[target]);
        }
        let operands = function.exit_operands(&function.blocks[id].exit, calls);
        used.extend(operands.into_iter().map(|(atom, _)| atom));

        let Block {
            parameters,
            statements,
            ..
        } = &mut function.blocks[id];
        remove_needless(statements, &mut used, calls);
        if id != Function::ENTRY {
            // A reference that a switch may find to be an immediate is cheaper to pass on than to
            // drop.
            let remains =
                |var: &VarId| used.contains(&Atom::Var(*var)) || assumed_immediate.contains(var);
            let marks: Vec<bool> = parameters.iter().map(remains).collect();
            retain_marked(parameters, &marks);
            remaining.insert(id, marks);
        }
    }
}

/// Keeps the statements that have an effect or a result that is `used`, and adds their operands.
fn remove_needless(statements: &mut Vec<Statement>, used: &mut FxHashSet<Atom>, calls: &Calls<'_>) {
    let mut marks = vec![false; statements.len()];
    for (index, statement) in statements.iter().enumerate().rev() {
        let is_used = statement
            .results()
            .iter()
            .any(|&result| used.contains(&Atom::Var(result)));
        if is_used || !statement.is_pure() || statement.is_note() {
            marks[index] = true;
            used.extend(statement.operands(calls).into_iter().map(|(atom, _)| atom));
        }
    }
    retain_marked(statements, &marks);
}

fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}

/// An assumption about a word that is gone would name a variable that no longer exists.
fn remove_dangling_assumptions(function: &mut Function) {
    let mut defined: FxHashSet<VarId> = FxHashSet::default();
    defined.extend(function.blocks.iter().flat_map(|block| &block.parameters));
    defined.extend(function.statements().flat_map(Statement::results));
    for block in &mut function.blocks {
        block.statements.retain(|statement| match statement {
            Statement::AssumeImmediate(var) => defined.contains(var),
            _ => true,
        });
    }
}
