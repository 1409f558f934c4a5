//! Tail recursion modulo constructors (Leijen and Lorenzen, "Tail recursion modulo context", 2023).
//!
//! A recursive call whose result only goes into the cell being returned becomes a loop: the cell is
//! made first, with a hole for the next round to fill. The call moves past pure statements only, so
//! effects keep their order.
//!
//! ```text
//! r = call map(rest)                  c = Cons(y, _); h = hole c.1
//! c = Cons(y, r); return c     ==>    loop(rest) after c, into h
//! ```
//!
//! It assumes that tail calls have been classified and that counts are not yet explicit. A function
//! on a cycle of tail calls is left alone, since filling the last hole would have to come after
//! them.

use crate::*;

pub fn loop_modulo_cons(program: &mut Program) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    for (id, function) in program.functions.iter_mut_enumerated() {
        if !calls.signatures[function.signature].is_in_tail_cycle {
            function
                .blocks
                .indices()
                .for_each(|block| _ = rewrite(function, id, block, &calls));
        }
    }
}

fn rewrite(
    function: &mut Function,
    id: FunctionId,
    block: BlockId,
    calls: &Calls<'_>,
) -> Option<()> {
    let Block {
        statements,
        exit: Exit::Return(returned),
        ..
    } = &function.blocks[block]
    else {
        return None;
    };
    let &[Atom::Var(head)] = &returned[..] else {
        return None;
    };
    let call = statements
        .iter()
        .rposition(|statement| !statement.is_pure())?;
    let Statement::Call {
        results,
        callee: Callee::Direct(callee),
        ..
    } = &statements[call]
    else {
        return None;
    };
    if *callee != id {
        return None;
    }

    // The result must lie on a chain of new cells that ends in the one returned. Each is used once,
    // by the next, so nothing can look into the hole or share a cell that has it.
    let sole_user = |var: VarId| {
        let uses = statements
            .iter()
            .enumerate()
            .skip(call + 1)
            .flat_map(|(at, statement)| {
                let operands = statement.operands(calls).into_iter().zip(0u32..);
                operands
                    .filter(move |(operand, _)| operand.0 == Atom::Var(var))
                    .map(move |(_, index)| (at, index))
            });
        match uses.collect::<Vec<_>>()[..] {
            [(at, index)] => match statements[at] {
                Statement::Construct { result, shape, .. } => Some((at, result, shape, index)),
                _ => None,
            },
            _ => None,
        }
    };
    let (at, cell, shape, index) = sole_user(results[0])?;
    let mut outer = cell;
    while outer != head {
        outer = sole_user(outer)?.1;
    }
    if !matches!(statements.last(), Some(&Statement::Construct { result, .. }) if result == head) {
        return None;
    }

    let hole = function.new_variable(Scalar::Address);
    let Block {
        statements, exit, ..
    } = &mut function.blocks[block];
    if let Statement::Construct { fields, .. } = &mut statements[at] {
        fields[index as usize] = Atom::Unused;
    }
    statements.insert(
        at + 1,
        Statement::Hole {
            result: hole,
            cell,
            shape,
            index,
        },
    );
    if let Statement::Call { arguments, .. } = statements.remove(call) {
        *exit = Exit::Loop(Loop {
            arguments,
            extension: Some([head, hole]),
            kept: Vec::new(),
        });
    }
    Some(())
}
