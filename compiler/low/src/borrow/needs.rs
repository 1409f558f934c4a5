//! Finds the parameters that must be owned. A tail call or a jump leaves its sender no place at
//! which to drop an argument, so it can only lend what somebody further out keeps alive.

use index_vec::{IndexVec, index_vec};

use super::{Demand, Demands, Raise};
use crate::*;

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

struct Lifetimes(IndexVec<VarId, Lifetime>);

impl Lifetimes {
    /// Goes forwards from the parameters, with these demands, to every variable.
    fn find(function: &Function, demands: &[Demand]) -> Lifetimes {
        let mut lifetimes = Lifetimes(index_vec![Lifetime::Program; function.variables.len()]);
        for (position, &parameter) in function.parameters().iter().enumerate() {
            lifetimes.0[parameter] = if demands[position] == Demand::Read {
                Lifetime::Parameter(position)
            } else {
                Lifetime::Transient
            };
        }
        for id in function.order() {
            let Block {
                statements, exit, ..
            } = &function.blocks[id];
            for statement in statements {
                for &result in statement.results() {
                    lifetimes.0[result] = lifetimes.of_results(statement);
                }
            }
            if let Exit::Jump(target, arguments) = exit {
                for (&parameter, &argument) in
                    function.blocks[*target].parameters.iter().zip(arguments)
                {
                    lifetimes.0[parameter] = lifetimes.0[parameter].either(lifetimes.of(argument));
                }
            }
        }
        lifetimes
    }

    fn of(&self, atom: Atom) -> Lifetime {
        atom.var().map_or(Lifetime::Program, |var| self.0[var])
    }

    fn of_results(&self, statement: &Statement) -> Lifetime {
        match (statement, statement.lender()) {
            (Statement::ReadGlobal { .. }, _) => Lifetime::Program,
            (_, Some(lender)) => self.of(lender),
            (_, None) => Lifetime::Transient,
        }
    }
}

/// On the way it settles the parameters of the function's joins, and what its loops keep.
pub(super) fn find_needs(
    function: &mut Function,
    demands: &Demands,
    calls: &Calls<'_>,
) -> Vec<Raise> {
    let lifetimes = Lifetimes::find(function, &demands[function.signature]);
    for &parameter in function.blocks.iter().flat_map(|block| &block.parameters) {
        function.variables[parameter].ownership = match lifetimes.0[parameter] {
            Lifetime::Transient => Ownership::Owned,
            Lifetime::Program | Lifetime::Parameter(_) | Lifetime::Parameters => {
                Ownership::Borrowed
            }
        };
    }

    let can_keep = can_keep(function, calls);
    let mut needs = Vec::new();
    for id in function.blocks.indices() {
        let (signature, arguments) = match &function.blocks[id].exit {
            Exit::TailCall(callee, arguments) => (calls.signature(*callee), arguments),
            Exit::Loop(round) => (function.signature, &round.arguments),
            _ => continue,
        };
        let is_at_risk = |&position: &usize| {
            let argument = arguments[position];
            let is_lent =
                function.is_counted(argument) && demands[signature][position] == Demand::Read;
            is_lent && !outlives_call(lifetimes.of(argument), position, can_keep)
        };
        let at_risk: Vec<usize> = (0..arguments.len()).filter(is_at_risk).collect();
        match &mut function.blocks[id].exit {
            Exit::Loop(round) if can_keep => round.kept = at_risk,
            _ => needs.extend(at_risk.into_iter().map(|position| Raise {
                signature,
                position,
                demand: Demand::Store,
            })),
        }
    }
    needs
}

/// Whether the function's loops keep their arguments alive, in place of owning them. That only pays
/// if it also recurses, and a real tail call would leave no place at which to drop what is kept.
fn can_keep(function: &Function, calls: &Calls<'_>) -> bool {
    let recurses = function.statements().any(|statement| match statement {
        Statement::Call { callee, .. } => calls.signature(*callee) == function.signature,
        _ => false,
    });
    recurses && !calls.signatures[function.signature].is_in_tail_cycle
}

/// Whether an argument at this position stays alive, with no count of its own.
fn outlives_call(lifetime: Lifetime, position: usize, can_keep: bool) -> bool {
    match lifetime {
        Lifetime::Program => true,
        // What was kept for one position may be dropped while a part of it is in use in another.
        Lifetime::Parameter(origin) => origin == position || !can_keep,
        Lifetime::Parameters => !can_keep,
        Lifetime::Transient => false,
    }
}
