//! Infers which parameters can be borrowed, so that reading a structure changes no count.
//!
//! It follows Ullrich and de Moura, "Counting Immutable Beans", 2019. Every parameter starts out
//! borrowed, and becomes owned if that pays (`wishes`) or is needed (`needs`). Either may depend on
//! other functions, so they are found again until nothing changes.
//!
//! It assumes that tail calls have been classified, and that counts are not yet explicit. It
//! guarantees that whatever is borrowed is kept alive by somebody for as long as it is used.
//!
//! # An example
//!
//! ```text
//! length(xs) = switch xs  Cons: rest = xs.1; n = call length(rest); return n + 1
//! bump(xs)   = switch xs  Cons: x = xs.0; rest = xs.1; return Cons(x + 1, rest)
//! both(xs)   = n = call length(xs); ys = call bump(xs); return (n, ys)
//! spin(n, s) = if n == 0 then return bytes(s) else t = append_int("", n); loop(n - 1, t)
//! ```
//!
//! - `length` only reads, so `xs` stays borrowed, and no count changes on the way down the list.
//! - `bump` makes a cell of the size of the one that it has read. If it owns `xs`, it can update
//!   that cell in place, so it wishes to.
//! - `both` has no wish of its own at first. Once `bump` owns its parameter, `both` is looked at
//!   again, and takes that wish over. It lends `xs` to `length`, and then moves it to `bump`.
//! - `spin` only reads `s`. But it loops on `t`, which no caller keeps alive, and after a loop
//!   there is no place at which to drop it. So it needs to own `s`.
//!
//! # Our departures from the paper
//!
//! - A parameter that is only stored or returned is owned, unless the function also looks inside it
//!   or passes it down a recursion. Those are better off with one dup at the end than with a count
//!   at each step.
//! - That exception never costs a copy: `writes` finds the parameters through which an array or a
//!   string may reach an update in place, and those are always owned.
//! - A recursion owns a parameter for which it makes a new value at each level: see `hoards`.
//! - The need of `spin` would make an interpreter own its syntax tree, and pay at every node,
//!   because one case loops on the body of a closure. So a function that both loops and recurses
//!   goes on borrowing, and keeps such a value alive itself: see [`Loop::kept`].

mod hoards;
mod needs;
mod wishes;
mod writes;

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use self::hoards::find_hoards;
use self::needs::find_needs;
use self::wishes::find_wishes;
use self::writes::written_parameters;
use crate::*;

/// What a function wants to do with a value. A parameter is borrowed only if it is just read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    Read,
    /// To store it or to return it.
    Store,
    /// To update it, or something in it, in place.
    Update,
}

/// One for each parameter.
type Demands = IndexVec<SignatureId, Vec<Demand>>;

/// A parameter, and the least that its demand can be.
struct Raise {
    signature: SignatureId,
    position: usize,
    demand: Demand,
}

/// Gives the number of references that are borrowed.
pub fn infer_borrowing(program: &mut Program) -> usize {
    infer_borrowing_with(program, &[]);
    let parameters = program
        .signatures
        .iter()
        .flat_map(|signature| &signature.parameters);
    parameters
        .filter(|&&word| word == (Scalar::Reference, Ownership::Borrowed))
        .count()
}

/// The `owned` parameters, by signature and position, are so whatever is done with them.
pub(crate) fn infer_borrowing_with(program: &mut Program, owned: &[(SignatureId, usize)]) {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let affected = functions_affected(program, &calls);

    let all_read = |signature: &Signature| vec![Demand::Read; signature.parameters.len()];
    let mut demands: Demands = calls.signatures.iter().map(all_read).collect();
    let mut stored = owned.to_vec();
    stored.extend(written_parameters(program, &calls));
    for function in &program.functions {
        stored.extend(find_hoards(function, &calls));
    }
    for (signature, position) in stored {
        demands[signature][position] = Demand::Store;
    }

    for (id, signature) in calls.signatures.iter_enumerated() {
        if signature.is_task {
            demands[id][0] = Demand::Store;
        }
    }

    // Callees mostly come after their callers, so the last is taken first.
    let mut pending: BTreeSet<FunctionId> = program.functions.indices().collect();
    while let Some(id) = pending.pop_last() {
        let function = &mut program.functions[id];
        let mut raises = find_wishes(
            function,
            &program.shapes,
            program.has_tasks,
            &demands,
            &calls,
        );
        raises.extend(find_needs(function, &demands, &calls));
        for Raise {
            signature,
            position,
            demand,
        } in raises
        {
            if demand > demands[signature][position] {
                demands[signature][position] = demand;
                pending.extend(&affected[signature]);
            }
        }
    }

    for (signature, demands) in program.signatures.iter_mut().zip(demands) {
        for ((_, ownership), demand) in signature.parameters.iter_mut().zip(demands) {
            *ownership = match demand {
                Demand::Read => Ownership::Borrowed,
                Demand::Store | Demand::Update => Ownership::Owned,
            };
        }
    }
}

/// For each signature, the functions that have it or call through it.
fn functions_affected(
    program: &Program,
    calls: &Calls<'_>,
) -> IndexVec<SignatureId, Vec<FunctionId>> {
    let mut affected = index_vec![Vec::new(); calls.signatures.len()];
    for (id, function) in program.functions.iter_enumerated() {
        affected[function.signature].push(id);
        for block in &function.blocks {
            for statement in &block.statements {
                if let Statement::Call { callee, .. } = statement {
                    affected[calls.signature(*callee)].push(id);
                }
            }
            if let Exit::TailCall(callee, _) = block.exit {
                affected[calls.signature(callee)].push(id);
            }
        }
    }
    affected
}
