//! Lets a function *lend* its results, where they are parts of what it has borrowed. A caller that
//! only reads them then changes no count. Among threads, a count is what makes shared data dear.
//!
//! ```text
//! get(k, &map) = ... v = map.2; dup v; return v      get(k, &map) = ... v = map.2; return v
//!                                               ==>
//! name = call get(k, names)                          name = call get(k, names)
//! n = length(name); drop name                        n = length(name)
//! ```
//!
//! The dup moves from the function to just after each call, and then *sinks* along each path for as
//! long as the arguments are sure to live. If it meets its drop, both go. A function is left as it
//! is unless that happens at some call.
//!
//! It assumes explicit counts, and that no pass copies a function or writes a call any more. A
//! result that is lent lives as long as all the arguments that the call has borrowed.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::*;

/// Gives the number of functions that now lend their results.
pub fn lend_results(program: &mut Program) -> usize {
    let of_function = &program.function_signatures();
    let callers = plain_callers(program, of_function);
    let mut lending = 0;
    // A function can pass on what its callees lend, and those mostly come after it.
    for id in program.functions.indices().rev() {
        let calls = Calls {
            signatures: &program.signatures,
            of_function,
        };
        let Some(callers) = &callers[id] else {
            continue;
        };
        let Some(lender) = without_last_dups(&program.functions[id], &calls) else {
            continue;
        };
        let mut rewritten = Vec::new();
        let mut gains = false;
        for &caller in callers {
            let mut function = program.functions[caller].clone();
            gains |= dup_after_calls(&mut function, id, &calls);
            rewritten.push((caller, function));
        }
        if gains {
            for (caller, function) in rewritten.into_iter().chain([(id, lender)]) {
                program.functions[caller] = function;
            }
            program.signatures[of_function[id]].lends_results = true;
            lending += 1;
        }
    }
    lending
}

/// For each function, the others that call it. None if it can be reached in any other way, or a
/// caller is too long to be gone through for each of its callees.
fn plain_callers(
    program: &Program,
    of_function: &IndexVec<FunctionId, SignatureId>,
) -> IndexVec<FunctionId, Option<Vec<FunctionId>>> {
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    let mut callers = index_vec![Some(Vec::new()); program.functions.len()];
    let mut mentioned: Vec<Atom> = Vec::new();
    for data in &program.statics {
        if let Static::Cell(_, fields) = data {
            mentioned.extend(fields);
        }
    }
    for (id, function) in program.functions.iter_enumerated() {
        let is_long = function.size() > limits::LENT_TO_FUNCTION;
        for block in &function.blocks {
            let mut operands = function.exit_operands(&block.exit, &calls);
            for statement in &block.statements {
                operands.extend(statement.operands(&calls));
                match statement.direct_callee() {
                    Some(callee) if callee == id || is_long => callers[callee] = None,
                    Some(callee) => note_caller(&mut callers[callee], id),
                    None => {}
                }
            }
            let atoms = operands.into_iter().map(|(atom, _)| atom);
            mentioned.extend(atoms.filter(|atom| matches!(atom, Atom::Code(_))));
            if let Exit::TailCall(callee, _) = block.exit {
                callers[id] = None;
                if let Callee::Direct(callee) = callee {
                    callers[callee] = None;
                }
            }
        }
    }
    for atom in mentioned {
        if let Atom::Code(function) = atom {
            callers[function] = None;
        }
    }
    callers
}

fn note_caller(callers: &mut Option<Vec<FunctionId>>, caller: FunctionId) {
    if let Some(callers) = callers
        && callers.last() != Some(&caller)
    {
        callers.push(caller);
    }
}

/// The references that outlive a round of a function, whatever it does: what it has borrowed, the
/// globals, and the parts of those.
struct Lasting(FxHashSet<VarId>);

impl Lasting {
    fn of(function: &Function, calls: &Calls<'_>) -> Lasting {
        let mut lasting = Lasting(FxHashSet::default());
        for id in function.order() {
            let block = &function.blocks[id];
            for &parameter in &block.parameters {
                if function.variables[parameter].ownership == Ownership::Borrowed {
                    lasting.0.insert(parameter);
                }
            }
            for statement in &block.statements {
                let is_lasting = match statement.lenders(function, calls) {
                    Some(lenders) => lasting.has_all(&lenders),
                    None => matches!(statement, Statement::ReadGlobal { .. }),
                };
                if is_lasting {
                    lasting.0.extend(statement.results());
                }
            }
        }
        lasting
    }

    /// Constants last too.
    fn has_all(&self, atoms: &[Atom]) -> bool {
        let mut variables = atoms.iter().filter_map(|atom| atom.var());
        variables.all(|var| self.0.contains(&var))
    }
}

/// None unless every counted result is lasting, and gets its count just before it is returned.
fn without_last_dups(function: &Function, calls: &Calls<'_>) -> Option<Function> {
    let signature = &calls.signatures[function.signature];
    let holds_on = |round: &Loop| round.extension.is_some() || !round.kept.is_empty();
    if !signature.results.contains(&Scalar::Reference) || function.loops().any(holds_on) {
        return None;
    }
    let mut dups = Vec::new();
    for (id, block) in function.blocks.iter_enumerated() {
        let Exit::Return(results) = &block.exit else {
            continue;
        };
        let statements = block.statements.iter().enumerate().rev();
        let mut last: Vec<_> = statements
            .take_while(|(_, statement)| matches!(statement, Statement::Dup(_)))
            .collect();
        for &result in results.iter().filter(|&&atom| function.is_counted(atom)) {
            let position = last
                .iter()
                .position(|(_, dup)| **dup == Statement::Dup(result))?;
            dups.push((id, last.remove(position).0, result));
        }
    }
    let results: Vec<Atom> = dups.iter().map(|&(.., result)| result).collect();
    if !Lasting::of(function, calls).has_all(&results) {
        return None;
    }

    let mut lender = function.clone();
    dups.sort();
    for &(id, index, _) in dups.iter().rev() {
        lender.blocks[id].statements.remove(index);
    }
    Some(lender)
}

/// Gives whether any of the dups has met its drop.
fn dup_after_calls(function: &mut Function, lender: FunctionId, calls: &Calls<'_>) -> bool {
    let lasting = Lasting::of(function, calls);
    let mut gains = false;
    for block in function.order() {
        let mut index = 0;
        while let Some(statement) = function.blocks[block].statements.get(index) {
            index += 1;
            if statement.direct_callee() != Some(lender) {
                continue;
            }
            let lenders_last = lasting.has_all(&statement.borrowed_references(function, calls));
            let mut results = statement.results().to_vec();
            results.retain(|&result| function.is_counted(Atom::Var(result)));
            let mut sinking = Sinking {
                function,
                calls,
                lenders_last,
            };
            for result in results {
                gains |= sinking.dup(result, Point { block, index });
            }
        }
    }
    gains
}

/// Just before a statement, or before the exit.
#[derive(Clone, Copy)]
struct Point {
    block: BlockId,
    index: usize,
}

/// Where a dup gets to on each path.
#[derive(Default)]
struct Ends {
    /// At the drop or the release of its variable.
    cancelled: Vec<Point>,
    /// At something that needs it.
    needed: Vec<Point>,
}

struct Sinking<'a> {
    function: &'a mut Function,
    calls: &'a Calls<'a>,
    /// If not, they live only until the function gives up any count.
    lenders_last: bool,
}

impl Sinking<'_> {
    /// Has the effect of a dup at this point. It sinks only if that makes the code no longer, and
    /// gives whether it has.
    fn dup(&mut self, var: VarId, start: Point) -> bool {
        let mut ends = self.ends(var, start);
        let sinks = !ends.cancelled.is_empty() && ends.needed.len() <= ends.cancelled.len() + 1;
        if !sinks {
            ends = Ends {
                cancelled: Vec::new(),
                needed: vec![start],
            };
        }
        for Point { block, index } in ends.needed {
            let statements = &mut self.function.blocks[block].statements;
            statements.insert(index, Statement::Dup(Atom::Var(var)));
        }
        for point in ends.cancelled {
            let statements = &mut self.function.blocks[point.block].statements;
            // The cell is shared with its lender, so a release would have dupped these.
            if let Statement::Release { kept, .. } = statements.remove(point.index) {
                for (_, field) in kept {
                    self.dup(field, point);
                }
            }
        }
        sinks
    }

    /// No two are on one path.
    fn ends(&self, var: VarId, start: Point) -> Ends {
        let mut ends = Ends::default();
        let mut pending = vec![start];
        while let Some(Point { block, mut index }) = pending.pop() {
            let Block {
                statements, exit, ..
            } = &self.function.blocks[block];
            while index < statements.len() && !self.stops(var, &statements[index]) {
                index += 1;
            }
            let end = Point { block, index };
            match (statements.get(index), exit) {
                (Some(Statement::AssumeImmediate(_)), _) => {}
                (
                    Some(
                        &Statement::Drop(cell)
                        | &Statement::Release {
                            cell, token: None, ..
                        },
                    ),
                    _,
                ) if cell == var => ends.cancelled.push(end),
                (None, Exit::Switch { .. } | Exit::Join { .. }) => {
                    let next = exit.successors().into_iter();
                    pending.extend(next.map(|block| Point { block, index: 0 }));
                }
                (None, Exit::Fail(_) | Exit::Unreachable) => {}
                (Some(_), _)
                | (None, Exit::Return(_) | Exit::TailCall(..) | Exit::Loop(_) | Exit::Jump(..)) => {
                    ends.needed.push(end);
                }
            }
        }
        ends
    }

    /// Whether the variable must have its count by this statement, or needs none after it.
    fn stops(&self, var: VarId, statement: &Statement) -> bool {
        let atom = Atom::Var(var);
        let mut operands = statement.operands(self.calls).into_iter();
        match statement {
            Statement::AssumeImmediate(own) => *own == var,
            Statement::IsUnique { .. }
            | Statement::Overwrite { .. }
            | Statement::Exchange { .. } => true,
            _ => operands.any(|(operand, ownership)| {
                ownership == Ownership::Owned
                    && self.function.is_counted(operand)
                    && (operand == atom || !self.lenders_last)
            }),
        }
    }
}
