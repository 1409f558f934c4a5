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
        // An assumption about a word that is gone would name a variable that no longer exists.
        let parameters = function.blocks.iter().flat_map(|block| &block.parameters);
        let defined: FxHashSet<VarId> = function
            .statements()
            .flat_map(Statement::results)
            .chain(parameters)
            .copied()
            .collect();
        for block in &mut function.blocks {
            block
                .statements
                .retain(|statement| !matches!(statement, Statement::AssumeImmediate(var) if !defined.contains(var)));
        }
    }
}

fn remove_unread(function: &mut Function, calls: &Calls<'_>) {
    let mut used: FxHashSet<Atom> = FxHashSet::default();
    let assumed: FxHashSet<VarId> = function
        .statements()
        .filter_map(|statement| {
            if let Statement::AssumeImmediate(var) = statement {
                Some(*var)
            } else {
                None
            }
        })
        .collect();
    let mut kept: FxHashMap<BlockId, Vec<bool>> = FxHashMap::default();
    for id in function.order().into_iter().rev() {
        if let Exit::Jump(target, arguments) = &mut function.blocks[id].exit {
            let mut is_kept = kept[target].iter();
            arguments.retain(|_| is_kept.next() == Some(&true));
        }
        used.extend(
            function
                .exit_operands(&function.blocks[id].exit, calls)
                .into_iter()
                .map(|operand| operand.0),
        );
        let Block {
            parameters,
            statements,
            ..
        } = &mut function.blocks[id];
        statements.reverse();
        statements.retain(|statement| {
            let is_needed = !statement.is_pure()
                || statement.is_note()
                || statement
                    .results()
                    .iter()
                    .any(|&result| used.contains(&Atom::Var(result)));
            used.extend(
                statement
                    .operands(calls)
                    .into_iter()
                    .map(|operand| operand.0)
                    .filter(|_| is_needed),
            );
            is_needed
        });
        statements.reverse();
        if id != Function::ENTRY {
            // A reference that a switch may find to be an immediate is cheaper to pass on than to
            // drop.
            used.extend(
                parameters
                    .iter()
                    .filter(|parameter| assumed.contains(*parameter))
                    .copied()
                    .map(Atom::Var),
            );
            kept.insert(
                id,
                parameters
                    .iter()
                    .map(|&parameter| used.contains(&Atom::Var(parameter)))
                    .collect(),
            );
            parameters.retain(|&parameter| used.contains(&Atom::Var(parameter)));
        }
    }
}
