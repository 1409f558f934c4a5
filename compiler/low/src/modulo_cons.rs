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

use rustc_hash::FxHashMap;

use crate::*;

/// Gives the number of calls that have become loops.
pub fn loop_modulo_cons(program: &mut Program) -> usize {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let mut rewritten = 0;
    for (id, function) in program.functions.iter_mut_enumerated() {
        if calls.signatures[function.signature].is_in_tail_cycle {
            continue;
        }
        for block in function.blocks.indices() {
            if let Some(context) = find_context(&function.blocks[block], id, &calls) {
                make_loop(function, block, context);
                rewritten += 1;
            }
        }
    }
    rewritten
}

/// A recursive call, and the new cells around its result.
struct Context {
    /// The index of the call among the block's statements.
    call: usize,
    /// Where the result goes.
    hole: Field,
    /// The cell that is returned.
    head: VarId,
}

/// A field of a new cell.
struct Field {
    /// The index of the statement that makes the cell.
    statement: usize,
    cell: VarId,
    shape: ShapeId,
    index: u32,
}

fn find_context(block: &Block, id: FunctionId, calls: &Calls<'_>) -> Option<Context> {
    let Exit::Return(returned) = &block.exit else {
        return None;
    };
    let last = block
        .statements
        .iter()
        .rfind(|statement| !statement.is_note())?;
    let &Statement::Construct { result: head, .. } = last else {
        return None;
    };
    let call = block
        .statements
        .iter()
        .rposition(|statement| !statement.is_pure())?;
    if returned[..] != [Atom::Var(head)] || block.statements[call].direct_callee() != Some(id) {
        return None;
    }

    // The result must lie on a chain of new cells that ends in the one returned. Each is used once,
    // by the next, so nothing can look into the hole or share a cell that has it.
    let uses = uses_after(block, call, calls);
    let sole_use = |var| sole_use(block, uses.get(&Atom::Var(var))?);
    let hole = sole_use(block.statements[call].results()[0])?;
    let mut outer = hole.cell;
    while outer != head {
        outer = sole_use(outer)?.cell;
    }
    Some(Context { call, hole, head })
}

/// The index of a statement, and that of one of its operands.
type Use = (usize, u32);

fn uses_after(block: &Block, call: usize, calls: &Calls<'_>) -> FxHashMap<Atom, Vec<Use>> {
    let mut uses: FxHashMap<Atom, Vec<Use>> = FxHashMap::default();
    for (statement, user) in block.statements.iter().enumerate().skip(call + 1) {
        if user.is_note() {
            continue;
        }
        for (index, (operand, _)) in (0..).zip(user.operands(calls)) {
            uses.entry(operand).or_default().push((statement, index));
        }
    }
    uses
}

/// The field that a variable goes in, if that is its only use.
fn sole_use(block: &Block, uses: &[Use]) -> Option<Field> {
    let &[(statement, index)] = uses else {
        return None;
    };
    match block.statements[statement] {
        Statement::Construct { result, shape, .. } => Some(Field {
            statement,
            cell: result,
            shape,
            index,
        }),
        _ => None,
    }
}

fn make_loop(function: &mut Function, block: BlockId, context: Context) {
    let Field {
        statement,
        cell,
        shape,
        index,
    } = context.hole;
    let hole = function.new_variable(Scalar::Address);
    let Block {
        statements, exit, ..
    } = &mut function.blocks[block];
    if let Statement::Construct { fields, .. } = &mut statements[statement] {
        fields[index as usize] = Atom::Unused;
    }
    statements.insert(
        statement + 1,
        Statement::Hole {
            result: hole,
            cell,
            shape,
            index,
        },
    );
    // A debugger cannot be shown what now has a hole, or is computed later.
    let mut later = statements.split_off(context.call + 1);
    later.retain(|statement| !matches!(statement, Statement::Note(Note::Variable { .. })));
    statements.append(&mut later);
    if let Statement::Call { arguments, .. } = statements.remove(context.call) {
        *exit = Exit::Loop(Loop {
            arguments,
            extension: Some(Extension {
                cell: context.head,
                hole,
            }),
            kept: Vec::new(),
        });
    }
}
