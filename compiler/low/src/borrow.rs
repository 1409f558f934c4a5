//! Infers which parameters can be borrowed, so that reading a structure changes no count.
//!
//! It follows Ullrich and de Moura, "Counting Immutable Beans", 2019: every parameter starts out
//! borrowed, and becomes owned if that pays or is needed.
//!
//! - It pays if the value, or something in it, could be updated in place: by an operator, or by a
//!   new cell of its size.
//! - It pays if the value is stored or returned, unless the function also looks inside it or passes
//!   it down a recursion. Those are better off with one dup at the end than with a count at each
//!   step.
//! - It is needed if a tail call or a jump passes a value that no caller further out keeps alive,
//!   since the sender has no chance to drop it afterwards.
//!
//! That last rule would make an interpreter own its syntax tree, and pay at every node, because one
//! case loops on the body of a closure. So a function that both loops and recurses goes on
//! borrowing, and keeps such a value alive itself: see [`Loop::kept`].
//!
//! It assumes that tail calls have been classified and that counts are not yet explicit.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use crate::*;

/// What a function wants to do with a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    Read,
    Store,
    Update,
}

type Demands = IndexVec<SignatureId, Vec<Demand>>;

pub fn infer_borrowing(program: &mut Program) {
    infer_borrowing_with(program, &[]);
}

/// The `owned` parameters, by signature and position, are so whatever is done with them.
pub(crate) fn infer_borrowing_with(program: &mut Program, owned: &[(SignatureId, usize)]) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let mut affected: IndexVec<SignatureId, Vec<FunctionId>> =
        index_vec![Vec::new(); calls.signatures.len()];
    for (id, function) in program.functions.iter_enumerated() {
        let called = function.blocks.iter().flat_map(|block| {
            let inner = block
                .statements
                .iter()
                .filter_map(|statement| match statement {
                    Statement::Call { callee, .. } => Some(calls.signature(*callee)),
                    _ => None,
                });
            inner.chain(tail_call(function, &block.exit, &calls).map(|(signature, _)| signature))
        });
        called
            .chain([function.signature])
            .for_each(|signature| affected[signature].push(id));
    }

    let mut demands: Demands = calls
        .signatures
        .iter()
        .map(|signature| vec![Demand::Read; signature.parameters.len()])
        .collect();
    owned
        .iter()
        .for_each(|&(signature, position)| demands[signature][position] = Demand::Store);
    let mut pending: BTreeSet<FunctionId> = program.functions.indices().collect();
    while let Some(id) = pending.pop_last() {
        let function = &mut program.functions[id];
        let mut raised = find_wishes(function, &program.shapes, &demands, &calls);
        raised.extend(find_needs(function, &demands, &calls));
        for (signature, index, demand) in raised {
            if demand > demands[signature][index] {
                demands[signature][index] = demand;
                pending.extend(&affected[signature]);
            }
        }
    }
    for (signature, demands) in program.signatures.iter_mut().zip(demands) {
        for ((_, ownership), demand) in signature.parameters.iter_mut().zip(demands) {
            *ownership = if demand == Demand::Read {
                Ownership::Borrowed
            } else {
                Ownership::Owned
            };
        }
    }
}

/// A parameter of a signature, and the least that its demand can be.
type Raise = (SignatureId, usize, Demand);

fn tail_call<'a>(
    function: &Function,
    exit: &'a Exit,
    calls: &Calls<'_>,
) -> Option<(SignatureId, &'a [Atom])> {
    match exit {
        Exit::TailCall(callee, arguments) => Some((calls.signature(*callee), arguments)),
        Exit::Loop(Loop { arguments, .. }) => Some((function.signature, arguments)),
        _ => None,
    }
}

/// Goes backwards from the uses of each variable to the function's own parameters.
fn find_wishes(
    function: &Function,
    shapes: &IndexVec<ShapeId, Shape>,
    demands: &Demands,
    calls: &Calls<'_>,
) -> Vec<Raise> {
    let mut wishes = Wishes(index_vec![Demand::Read; function.variables.len()]);
    let mut is_traversed = index_vec![false; function.variables.len()];
    // For each block, the sizes of the cells that may be made from its start on.
    let mut made: IndexVec<BlockId, BTreeSet<usize>> =
        index_vec![BTreeSet::new(); function.blocks.len()];
    let size = |shape: ShapeId| shapes[shape].fields.len();

    for id in function.order().into_iter().rev() {
        let Block {
            statements, exit, ..
        } = &function.blocks[id];
        let mut sizes: BTreeSet<usize> = exit
            .successors()
            .into_iter()
            .flat_map(|next| &made[next])
            .copied()
            .collect();
        match exit {
            Exit::Return(results) => wishes.raise_all(results, std::iter::repeat(Demand::Store)),
            Exit::Jump(target, arguments) => {
                let wanted: Vec<Demand> =
                    function.blocks[*target].parameters.iter().map(|&parameter| wishes.0[parameter]).collect();
                wishes.raise_all(arguments, wanted);
            }
            Exit::Switch { scrutinee, cases, .. } => {
                if cases
                    .iter()
                    .any(|&(case, next)| matches!(case, Case::Cell(shape) if made[next].contains(&size(shape))))
                {
                    wishes.raise(*scrutinee, Demand::Update);
                }
            }
            _ => tail_call(function, exit, calls)
                .into_iter()
                .for_each(|(callee, arguments)| wishes.raise_all(arguments, demands[callee].clone())),
        }
        for statement in statements.iter().rev() {
            match statement {
                Statement::Operate {
                    operator, operands, ..
                } if operator.updates_first_operand() => wishes.raise(operands[0], Demand::Update),
                Statement::Array {
                    operation,
                    operands,
                    ..
                } if operation.is_update() => {
                    wishes.raise_all(
                        operands,
                        [Demand::Update]
                            .into_iter()
                            .chain(std::iter::repeat(Demand::Store)),
                    );
                }
                Statement::Call {
                    callee, arguments, ..
                } => {
                    wishes.raise_all(arguments, demands[calls.signature(*callee)].clone());
                    if calls.signature(*callee) == function.signature {
                        let passed_down = function
                            .parameters()
                            .iter()
                            .zip(arguments)
                            .filter(|&(&own, &passed)| passed == Atom::Var(own));
                        passed_down.for_each(|(&parameter, _)| is_traversed[parameter] = true);
                    }
                }
                Statement::Construct { shape, fields, .. } => {
                    sizes.insert(size(*shape));
                    wishes.raise_all(fields, std::iter::repeat(Demand::Store));
                }
                Statement::Load {
                    result,
                    cell: Atom::Var(cell),
                    shape,
                    ..
                } => {
                    is_traversed[*cell] = true;
                    if wishes.0[*result] == Demand::Update || sizes.contains(&size(*shape)) {
                        wishes.0[*cell] = Demand::Update;
                    }
                }
                _ => {}
            }
        }
        made[id] = sizes;
    }
    let parameters = function.parameters().iter().enumerate();
    let wishful = parameters.filter(|&(_, &parameter)| {
        wishes.0[parameter] == Demand::Update || !is_traversed[parameter]
    });
    wishful
        .map(|(index, &parameter)| (function.signature, index, wishes.0[parameter]))
        .collect()
}

struct Wishes(IndexVec<VarId, Demand>);

impl Wishes {
    fn raise(&mut self, atom: Atom, demand: Demand) {
        if let Atom::Var(var) = atom {
            self.0[var] = self.0[var].max(demand);
        }
    }

    fn raise_all(&mut self, atoms: &[Atom], demands: impl IntoIterator<Item = Demand>) {
        atoms
            .iter()
            .zip(demands)
            .for_each(|(&atom, demand)| self.raise(atom, demand));
    }
}

/// Who keeps a value alive.
#[derive(Clone, Copy, PartialEq)]
enum Lifetime {
    /// It is a constant or a global, or part of one.
    Program,
    /// It is the borrowed parameter at this position, or part of it.
    Parameter(usize),
    /// It is part of one borrowed parameter or another.
    Parameters,
    /// Only this round of the function does.
    Transient,
}

impl Lifetime {
    fn either(self, other: Lifetime) -> Lifetime {
        match (self, other) {
            (Lifetime::Transient, _) | (_, Lifetime::Transient) => Lifetime::Transient,
            (Lifetime::Program, only) | (only, Lifetime::Program) => only,
            _ if self == other => self,
            _ => Lifetime::Parameters,
        }
    }
}

/// Goes forwards to find who keeps each value alive, and settles the parameters of joins on the
/// way.
fn find_lifetimes(
    function: &mut Function,
    demands: &[Demand],
) -> impl Fn(Atom) -> Lifetime + use<> {
    let mut lifetimes: IndexVec<VarId, Lifetime> =
        index_vec![Lifetime::Program; function.variables.len()];
    for (position, (&parameter, &demand)) in function.parameters().iter().zip(demands).enumerate() {
        lifetimes[parameter] = if demand == Demand::Read {
            Lifetime::Parameter(position)
        } else {
            Lifetime::Transient
        };
    }
    let of = |lifetimes: &IndexVec<VarId, Lifetime>, atom: Atom| {
        atom.var().map_or(Lifetime::Program, |var| lifetimes[var])
    };
    for id in function.order() {
        let Block {
            parameters,
            statements,
            exit,
        } = &function.blocks[id];
        for &parameter in parameters {
            let is_owned = lifetimes[parameter] == Lifetime::Transient;
            function.variables[parameter].ownership = if is_owned {
                Ownership::Owned
            } else {
                Ownership::Borrowed
            };
        }
        for statement in statements {
            let lifetime = match statement {
                Statement::Load { cell, .. } => of(&lifetimes, *cell),
                Statement::Array {
                    operation: ArrayOperation::Read(_),
                    operands,
                    ..
                } => of(&lifetimes, operands[0]),
                Statement::ReadGlobal { .. } => Lifetime::Program,
                _ => Lifetime::Transient,
            };
            statement
                .results()
                .iter()
                .for_each(|&result| lifetimes[result] = lifetime);
        }
        if let Exit::Jump(target, arguments) = exit {
            for (&parameter, &argument) in function.blocks[*target].parameters.iter().zip(arguments)
            {
                lifetimes[parameter] = lifetimes[parameter].either(of(&lifetimes, argument));
            }
        }
    }
    move |atom| of(&lifetimes, atom)
}

/// Finds the arguments of tail calls that would not outlive them. Each is either kept, or needs an
/// owned parameter.
fn find_needs(function: &mut Function, demands: &Demands, calls: &Calls<'_>) -> Vec<Raise> {
    let own = function.signature;
    let lifetime = find_lifetimes(function, &demands[own]);
    let recurses = function
        .statements()
        .any(|statement| matches!(statement, Statement::Call { callee, .. } if calls.signature(*callee) == own));
    // A real tail call would leave no place at which to drop what is kept.
    let can_keep = recurses && !calls.signatures[own].is_in_tail_cycle;

    let mut needs = Vec::new();
    for id in function.blocks.indices() {
        let Some((callee, arguments)) = tail_call(function, &function.blocks[id].exit, calls)
        else {
            continue;
        };
        // What was kept for one position may be dropped while a part of it is in use in another.
        let is_at_risk = |position: usize| match lifetime(arguments[position]) {
            Lifetime::Program => false,
            Lifetime::Parameter(origin) => can_keep && origin != position,
            Lifetime::Parameters => can_keep,
            Lifetime::Transient => true,
        };
        let is_borrowed = |position: usize| {
            function.is_counted(arguments[position]) && demands[callee][position] == Demand::Read
        };
        let at_risk: Vec<usize> = (0..arguments.len())
            .filter(|&position| is_borrowed(position) && is_at_risk(position))
            .collect();
        match &mut function.blocks[id].exit {
            Exit::Loop(Loop { kept, .. }) if can_keep => *kept = at_risk,
            _ => needs.extend(
                at_risk
                    .into_iter()
                    .map(|position| (callee, position, Demand::Store)),
            ),
        }
    }
    needs
}
