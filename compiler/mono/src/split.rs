//! Cuts very long functions into pieces that end by calling the next, since LLVM's time grows
//! faster than a function.
//!
//! It assumes closed, tidy functions, and guarantees the same. A cut is made only where no jump
//! crosses it and few variables do. The call is a tail call, so the tail calls in the piece stay
//! so.

use std::collections::BTreeSet;
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use crate::tidy::tidy_function;
use crate::*;

/// The size above which a function is cut, and that of the pieces.
const LONG: usize = 4000;
const PIECE: usize = 500;
const MAX_ARGUMENTS: usize = 32;

pub fn split_long_functions(program: &mut Program) {
    for id in program.reachable().functions {
        if program.functions[id].size() > LONG {
            let mut function = Function::clone(&program.functions[id]);
            split(&mut function, program);
            tidy_function(&mut function, &program.variables);
            program.functions[id] = Rc::new(function);
        }
    }
}

/// The code from some point on.
#[derive(Clone, Default)]
struct Rest {
    size: usize,
    free_variables: BTreeSet<VarId>,
    free_joins: BTreeSet<BlockId>,
}

fn split(function: &mut Function, program: &mut Program) {
    let mut rests: IndexVec<BlockId, Rest> = index_vec![Rest::default(); function.blocks.len()];
    for id in function.order().into_iter().rev() {
        let exit = &function.blocks[id].exit;
        let mut children: Vec<Rest> = exit
            .children()
            .into_iter()
            .map(|child| std::mem::take(&mut rests[child]))
            .collect();
        children.sort_by_key(|child| child.free_variables.len());
        let mut rest = children.pop().unwrap_or_default();
        for child in children {
            rest.size += child.size;
            rest.free_variables.extend(child.free_variables);
            rest.free_joins.extend(child.free_joins);
        }
        rest.size += 1;
        rest.free_variables
            .extend(exit.operands().iter().filter_map(|atom| atom.var()));
        match exit {
            Exit::Jump(target, _) => _ = rest.free_joins.insert(*target),
            Exit::Join { body, .. } => _ = rest.free_joins.remove(body),
            _ => {}
        }

        for at in (0..=function.blocks[id].lets.len()).rev() {
            if let Some((var, value)) = function.blocks[id].lets.get(at) {
                rest.size += 1;
                rest.free_variables.remove(var);
                rest.free_variables
                    .extend(value.operands().filter_map(Atom::var));
            }
            if rest.size > PIECE
                && rest.free_joins.is_empty()
                && rest.free_variables.len() <= MAX_ARGUMENTS
            {
                cut(
                    function,
                    id,
                    at,
                    rest.free_variables.iter().copied().collect(),
                    program,
                );
                rest.size = 1;
            }
        }
        function.blocks[id]
            .parameters
            .iter()
            .for_each(|parameter| _ = rest.free_variables.remove(parameter));
        rests[id] = rest;
    }
}

/// Moves all from the `let` at `at` on to a new function of `parameters`, and calls that.
fn cut(
    function: &mut Function,
    id: BlockId,
    at: usize,
    parameters: Vec<VarId>,
    program: &mut Program,
) {
    let result = program.variables.push(Variable::new(None, function.result));
    let arguments = parameters.iter().copied().map(Atom::Var).collect();
    let mut blocks: IndexVec<BlockId, Block> =
        function.blocks.iter().map(|_| Block::default()).collect();
    for below in preorder(id, |block| function.blocks[block].exit.children())
        .into_iter()
        .skip(1)
    {
        blocks[below] = std::mem::take(&mut function.blocks[below]);
    }
    let Block { lets, exit, .. } = &mut function.blocks[id];
    blocks[Function::ENTRY] = Block {
        parameters,
        lets: lets.split_off(at),
        exit: std::mem::replace(exit, Exit::Return(Atom::Var(result))),
    };

    let mut piece = Function {
        name: format!("{}.rest", function.name).into(),
        result: function.result,
        blocks,
    };
    tidy_function(&mut piece, &program.variables);
    let piece = program.functions.push(Rc::new(piece));
    program.pieces.insert(piece);
    lets.push((result, Value::Call(piece, arguments)));
}
