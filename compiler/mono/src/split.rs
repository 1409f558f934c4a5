//! Cuts very long functions into pieces that end by calling the next, since LLVM's time grows
//! faster than a function.
//!
//! ```text
//! f(x) = a = ..; b = ..; c = ..; return c     ==>     f(x) = a = ..; return call f.rest(a)
//!                                                     f.rest(a) = b = ..; c = ..; return c
//! ```
//!
//! It assumes closed, tidy functions, and guarantees the same. A cut is made only where no jump
//! crosses it and few variables do. The call is a tail call, so the tail calls in the piece stay
//! so. A function that builds its result in a loop keeps all its calls of itself.

use std::collections::BTreeSet;
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use crate::tidy::tidy_function;
use crate::*;

pub fn split_long_functions(program: &mut Program) {
    for id in program.reachable().functions {
        if program.functions[id].size() > limits::LONG_FUNCTION {
            let mut function = Function::clone(&program.functions[id]);
            split(id, &mut function, program);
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
    /// It has a call that is a loop only while it stays in this function.
    must_stay: bool,
}

impl Rest {
    fn from_exit(exit: &Exit, mut children: Vec<Rest>) -> Rest {
        // Adding the smaller sets to the largest keeps this from being quadratic.
        children.sort_by_key(|child| child.free_variables.len());
        let mut rest = children.pop().unwrap_or_default();
        for child in children {
            rest.size += child.size;
            rest.free_variables.extend(child.free_variables);
            rest.free_joins.extend(child.free_joins);
            rest.must_stay |= child.must_stay;
        }
        rest.size += 1;
        rest.free_variables
            .extend(exit.operands().iter().filter_map(|atom| atom.var()));
        if let Exit::Jump(target, _) = exit {
            rest.free_joins.insert(*target);
        }
        if let Exit::Join { body, .. } = exit {
            rest.free_joins.remove(body);
        }
        rest
    }

    fn prepend(&mut self, var: VarId, value: &Value) {
        self.size += 1;
        self.free_variables.remove(&var);
        self.free_variables
            .extend(value.operands().filter_map(Atom::var));
    }

    fn makes_a_piece(&self) -> bool {
        self.size > limits::PIECE
            && !self.must_stay
            && self.free_joins.is_empty()
            && self.free_variables.len() <= limits::PIECE_ARGUMENTS
    }
}

/// Goes from the ends of the function to its start, and cuts wherever enough has gathered.
fn split(own_id: FunctionId, function: &mut Function, program: &mut Program) {
    let builds_in_a_loop = function.builds_in_a_loop(own_id);
    let mut rests: IndexVec<BlockId, Rest> = index_vec![Rest::default(); function.blocks.len()];
    for id in function.order().into_iter().rev() {
        let exit = &function.blocks[id].exit;
        let children = exit.children().into_iter();
        let children = children.map(|child| std::mem::take(&mut rests[child]));
        let mut rest = Rest::from_exit(exit, children.collect());
        for at in (0..=function.blocks[id].lets.len()).rev() {
            if let Some((var, value)) = function.blocks[id].lets.get(at) {
                rest.prepend(*var, value);
                rest.must_stay |= builds_in_a_loop && value.calls(own_id);
            }
            if rest.makes_a_piece() {
                let parameters = rest.free_variables.iter().copied().collect();
                cut(function, id, at, parameters, program);
                rest.size = 1;
            }
        }
        for parameter in &function.blocks[id].parameters {
            rest.free_variables.remove(parameter);
        }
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
    let mut piece = Function::declared(format!("{}.rest", function.name).into(), function.result);
    piece
        .blocks
        .resize_with(function.blocks.len(), Block::default);
    for &below in &preorder(id, |block| function.blocks[block].exit.children())[1..] {
        piece.blocks[below] = std::mem::take(&mut function.blocks[below]);
    }
    let arguments = atoms(&parameters);
    let block = &mut function.blocks[id];
    piece.blocks[Function::ENTRY] = Block {
        parameters,
        lets: block.lets.split_off(at),
        exit: std::mem::take(&mut block.exit),
    };
    tidy_function(&mut piece, &program.variables);
    let piece = program.functions.push(Rc::new(piece));

    let result = program.new_variable(function.result);
    block.lets.push((result, Value::Call(piece, arguments)));
    block.exit = Exit::Return(Atom::Var(result));
}
