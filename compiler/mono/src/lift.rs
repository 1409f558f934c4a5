//! Lambda lifting (Johnsson, 1985): gives each function the variables that it uses from outside as
//! first parameters.
//!
//! It assumes that wherever a function is mentioned, those variables are in scope. It guarantees
//! closed functions.
//!
//! ```text
//! add(y) = x + y                     add(x, y) = x + y
//! add(1), partial add()       ==>    add(x, 1), partial add(x)
//! ```
//!
//! A closure is then just a partial application, and a known call needs no closure. Recursive
//! functions pass the variables on and never hold one another, so no cycle can form on the heap.

use std::collections::BTreeSet;
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::*;

pub fn lift_lambdas(program: &mut Program) {
    let captures = find_captures(program);
    for (function, own) in program.functions.iter_mut().zip(&captures) {
        let blocks = &mut Rc::make_mut(function).blocks;
        blocks[Function::ENTRY]
            .parameters
            .splice(..0, own.iter().copied());
        for (_, value) in blocks.iter_mut().flat_map(|block| &mut block.lets) {
            if let Value::Call(callee, arguments) | Value::Partial(callee, arguments) = value {
                arguments.splice(..0, captures[*callee].iter().copied().map(Atom::Var));
            }
        }
    }
}

/// A function captures what it uses, and what the functions that it mentions capture, unless it
/// binds it.
fn find_captures(program: &Program) -> IndexVec<FunctionId, BTreeSet<VarId>> {
    let count = program.functions.len();
    let mut bound: IndexVec<FunctionId, FxHashSet<VarId>> = IndexVec::new();
    let mut mentioners: IndexVec<FunctionId, Vec<FunctionId>> = index_vec![Vec::new(); count];
    let mut needs: Vec<(FunctionId, VarId)> = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        bound.push(function.blocks.iter().flat_map(Block::bound).collect());
        for mentioned in function.mentioned() {
            mentioners[mentioned].push(id);
        }
        for var in function.operands().filter_map(Atom::var) {
            needs.push((id, var));
        }
    }
    let mut captures = index_vec![BTreeSet::new(); count];
    while let Some((function, var)) = needs.pop() {
        if !bound[function].contains(&var) && captures[function].insert(var) {
            for &mentioner in &mentioners[function] {
                needs.push((mentioner, var));
            }
        }
    }
    captures
}
