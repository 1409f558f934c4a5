//! Loop versioning: one test before a loop shows that the checks inside it will all pass, and picks
//! a copy without them.
//!
//! ```text
//! f(i, n, a) = if i < n then                     f(i, n, a) = if 0 <= i && n - 1 < length(a) && is_unique(a)
//!   check_index(i, length(a))            ==>                  then f.unchecked(i, n, a) else f.checked(i, n, a)
//!   b = write(a, i, x); loop(i + 1, n, b)
//! ```
//!
//! The unchecked copy has one exit and one array, so LLVM can vectorize it. The checked one is the
//! loop as it was, and fails when and where it would have. `anatomy` finds what the rounds of a
//! loop have in common, and `precondition` writes the test, by interval arithmetic at run time.
//!
//! It assumes explicit counts. Only a loop that calls nothing is worth the copy.

mod anatomy;
mod precondition;

use self::anatomy::Anatomy;
use self::precondition::{Precondition, Source};
use crate::*;

/// The largest function that is copied.
const LARGEST: usize = 300;
/// How much must go for a copy to pay, counting 1 for a check of overflow and 2 for one on an array
/// or on a running total.
const LEAST_GAIN: usize = 2;

pub fn version_loops(program: &mut Program) {
    let of_function = program.function_signatures();
    for id in program.functions.indices() {
        let (function, calls) = (
            &program.functions[id],
            Calls {
                signatures: &program.signatures,
                of_function: &of_function,
            },
        );
        if function.is_rare
            || function.size() > LARGEST
            || program.signatures[function.signature].is_in_tail_cycle
        {
            continue;
        }
        let Some((unchecked, precondition)) =
            Anatomy::of(function, &calls).and_then(|anatomy| remove_checks(function, &anatomy))
        else {
            continue;
        };
        let (original, signature) = (
            function.clone(),
            program.signatures[function.signature].clone(),
        );
        let wrapper = precondition.finish(
            program.functions.next_idx(),
            program.functions.next_idx() + 1,
            &signature.results,
        );
        for (copy, suffix, is_cold) in [
            (unchecked, "unchecked", signature.is_cold),
            (original, "checked", true),
        ] {
            let signature = program.signatures.push(Signature {
                is_cold,
                ..signature.clone()
            });
            program.functions.push(Function {
                name: format!("{}.{suffix}", copy.name).into(),
                signature,
                ..copy
            });
        }
        program.functions[id] = wrapper;
    }
}

fn remove_checks(function: &Function, anatomy: &Anatomy) -> Option<(Function, Precondition)> {
    let (mut unchecked, mut precondition, mut gain) =
        (function.clone(), Precondition::new(function), 0);
    for (position, &parameter) in function.parameters().iter().enumerate() {
        if anatomy.is_invariant(position) && !anatomy.is_written(position) {
            precondition.define(parameter, Source::Same(Atom::Var(parameter)));
        }
    }
    // Under a test of the counter, an index may be right though it is not so in every round.
    let mut is_conditional = index_vec::index_vec![false; function.blocks.len()];
    let mut round_counter = None;
    for &id in &anatomy.blocks {
        for (index, statement) in function.blocks[id].statements.iter().enumerate() {
            let copy = &mut unchecked.blocks[id].statements[index];
            match statement {
                Statement::Operate {
                    operator: Operator::CheckIndex,
                    operands,
                    ..
                } => {
                    let is_covered =
                        !is_conditional[id] && precondition.require_index(operands[0], operands[1]);
                    if is_covered {
                        copy.replace_operator(Operator::Proved(&Operator::CheckIndex));
                        gain += 2;
                    }
                }
                Statement::Operate {
                    results,
                    operator,
                    operands,
                } => {
                    let Some(&result) = results.last() else {
                        continue;
                    };
                    if precondition.define_result(result, *operator, operands)
                        && let Some(proved) = operator.proved()
                    {
                        precondition.bounds(Atom::Var(result));
                        copy.replace_operator(proved);
                        gain += 1;
                    } else if let Some(((total, term), counter)) =
                        anatomy.accumulation(result).zip(round_counter)
                        && let Some(proved) = operator.proved()
                        && precondition.require_room(total, term, counter)
                    {
                        copy.replace_operator(proved);
                        gain += 2;
                    }
                }
                Statement::Array {
                    result,
                    operation,
                    element,
                    operands,
                } => {
                    let array = anatomy
                        .invariant(operands[0])
                        .map(|position| function.parameters()[position]);
                    let array = array.or(operands[0]
                        .var()
                        .filter(|&var| precondition.is_invariant(Atom::Var(var))));
                    let Some(array) =
                        array.filter(|&array| function.variables[array].pointee.is_certain())
                    else {
                        continue;
                    };
                    match (operation, copy) {
                        (ArrayOperation::Length, _) => {
                            precondition.define(*result, Source::Length(array, element.clone()))
                        }
                        (&ArrayOperation::Read(word), _)
                            if operands.iter().all(|&atom| precondition.is_invariant(atom)) =>
                        {
                            precondition.define(
                                *result,
                                Source::Read(array, element.clone(), operands[1], word),
                            );
                        }
                        (ArrayOperation::Write(_), Statement::Array { operation, .. })
                            if anatomy.stays_unique(operands[0]) =>
                        {
                            precondition.require_unique(array);
                            *operation = ArrayOperation::Write(Readiness::Ready);
                            gain += 2;
                        }
                        _ => {}
                    }
                }
                Statement::ReadGlobal { result, global } => {
                    precondition.define(*result, Source::Global(*global))
                }
                _ => {}
            }
        }

        let exit = &function.blocks[id].exit;
        let guard = anatomy
            .guard(id)
            .filter(|&guard| precondition.bound_counter(guard));
        round_counter = round_counter.or(guard
            .filter(|&guard| anatomy.counts_rounds(guard))
            .map(|guard| guard.counter));
        let tests_counter = guard.is_none()
            && anatomy
                .compared(exit)
                .is_some_and(|atoms| atoms.iter().any(|&atom| precondition.follows_counter(atom)));
        exit.children()
            .into_iter()
            .for_each(|child| is_conditional[child] = is_conditional[id] || tests_counter);
    }
    (gain >= LEAST_GAIN).then_some((unchecked, precondition))
}
