//! Makes valid Mono of a function in which some variables are bound more than once. Each use means
//! the binding that ran last.
//!
//! ```text
//! join j() { return a }                    join j(a2) { return a2 }
//! switch c { true: a = f(a); jump j()  ==> switch c { true: a1 = f(a); jump j(a1)
//!            false: jump j() }                        false: jump j(a) }
//! ```

use std::rc::Rc;

use index_vec::index_vec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::liveness::liveness;
use crate::tidy::tidy_function;
use crate::*;

/// Makes the function the new body of `id`, tidy and with each variable bound once.
pub fn rebind(
    program: &mut Program,
    id: FunctionId,
    mut function: Function,
    rebound: &FxHashSet<VarId>,
) {
    pass_through_joins(&mut function, rebound);
    let mut renamer = Renamer {
        program,
        rebound,
        names: FxHashMap::default(),
    };
    renamer.block(&mut function, Function::ENTRY);
    tidy_function(&mut function, &program.variables);
    program.functions[id] = Rc::new(function);
}

/// A variable that is bound in the scope of a join, and used in its body, becomes a parameter.
fn pass_through_joins(function: &mut Function, rebound: &FxHashSet<VarId>) {
    let liveness = liveness(function);
    let order = function.order();
    let mut positions = index_vec![0; function.blocks.len()];
    let mut bound_at: FxHashMap<VarId, Vec<usize>> = FxHashMap::default();
    for (position, &block) in order.iter().enumerate() {
        positions[block] = position;
        for var in function.blocks[block]
            .bound()
            .filter(|var| rebound.contains(var))
        {
            bound_at.entry(var).or_default().push(position);
        }
    }

    let mut added: FxHashMap<BlockId, Vec<VarId>> = FxHashMap::default();
    for block in order {
        if let Exit::Jump(target, arguments) = &mut function.blocks[block].exit {
            arguments.extend(atoms(&added[target]));
        }
        if let Exit::Join { scope, body } = function.blocks[block].exit {
            // In this order, the blocks of a scope are those up to the body.
            let in_scope = positions[scope]..positions[body];
            let mut passed = Vec::from_iter(liveness[body].iter().copied());
            passed.retain(|var| {
                bound_at
                    .get(var)
                    .is_some_and(|all| all.iter().any(|at| in_scope.contains(at)))
            });
            passed.sort();
            function.blocks[body].parameters.extend(&passed);
            added.insert(body, passed);
        }
    }
}

struct Renamer<'a> {
    program: &'a mut Program,
    rebound: &'a FxHashSet<VarId>,
    /// The new variables for each old one that are in scope, innermost last.
    names: FxHashMap<VarId, Vec<VarId>>,
}

impl Renamer<'_> {
    fn block(&mut self, function: &mut Function, id: BlockId) {
        let block = &mut function.blocks[id];
        let bound: Vec<VarId> = block.bound().collect();
        for parameter in &mut block.parameters {
            self.bind(parameter);
        }
        for (var, value) in &mut block.lets {
            for operand in value.operands_mut() {
                self.read(operand);
            }
            self.bind(var);
        }
        for operand in block.exit.operands_mut() {
            self.read(operand);
        }
        for child in block.exit.children() {
            self.block(function, child);
        }
        for var in bound {
            if let Some(names) = self.names.get_mut(&var) {
                names.pop();
            }
        }
    }

    fn bind(&mut self, var: &mut VarId) {
        if self.rebound.contains(var) {
            let new = self
                .program
                .variables
                .push(self.program.variables[*var].clone());
            self.names.entry(*var).or_default().push(new);
            *var = new;
        }
    }

    fn read(&self, operand: &mut Atom) {
        if let Atom::Var(var) = operand
            && let Some(&new) = self.names.get(var).and_then(|names| names.last())
        {
            *var = new;
        }
    }
}
