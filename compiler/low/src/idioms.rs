//! Finds arithmetic for which the processor has something better than what was written.
//!
//! Wye has only ints of 64 bits, so hashes and ciphers rotate 32 bits with two shifts and a mask.
//! That is a rotation only if the int has no higher bit, which `ranges` may then show:
//!
//! ```text
//! a = shift_right(x, 7); b = shift_left(x, 25)          a = ...; b = ...; c = ...
//! c = bit_or(a, b)                                ==>   t = bit_and(c, 0xffffffff)
//! y = bit_and(c, 0xffffffff)                            y = rotate_left_32_or(x, 25, t)
//! ```
//!
//! A modulo by a constant that is only compared with 0 becomes a remainder, which is 0 for the same
//! ints. LLVM makes one multiplication and one comparison of that.
//!
//! It assumes nothing.

use rustc_hash::FxHashMap;

use crate::*;

const LOW_BITS: i64 = 0xffff_ffff;

/// Gives the number of operations that it has replaced.
pub fn replace_idioms(program: &mut Program) -> usize {
    let of_function = program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function: &of_function,
    };
    let mut replaced = 0;
    for function in &mut program.functions {
        replaced += rotations(function) + divisibility_tests(function, &calls);
    }
    replaced
}

/// What a variable is made of, if its `source` lies between 0 and [`LOW_BITS`].
#[derive(Clone, Copy, PartialEq)]
struct Turned {
    source: Atom,
    /// By how many places to the left.
    places: i64,
    part: Part,
    /// It may have other bits above the low 32.
    spills: bool,
}

/// Which bits of a rotation are there. The rest of the low 32 are zeros.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// Those that move down.
    Lowered,
    /// Those that come round to the top.
    Raised,
    Whole,
}

fn rotations(function: &mut Function) -> usize {
    let mut known: FxHashMap<Atom, Turned> = FxHashMap::default();
    let mut replaced = 0;
    for id in function.order() {
        let mut statements = Vec::new();
        for mut statement in std::mem::take(&mut function.blocks[id].statements) {
            let mut rotation = None;
            if let Statement::Operate {
                results,
                operator,
                operands,
            } = &mut statement
                && let Some(turned) = turn(*operator, operands, &known)
            {
                if turned.part == Part::Whole && !turned.spills {
                    let as_written = function.new_variable(Scalar::Int);
                    rotation = Some(Statement::Operate {
                        results: std::mem::replace(results, vec![as_written]),
                        operator: Operator::RotateLeft32Or,
                        operands: vec![turned.source, Atom::Int(turned.places), as_written.into()],
                    });
                    replaced += 1;
                } else {
                    known.insert(Atom::Var(results[0]), turned);
                }
            }
            statements.push(statement);
            statements.extend(rotation);
        }
        function.blocks[id].statements = statements;
    }
    replaced
}

fn turn(operator: Operator, operands: &[Atom], known: &FxHashMap<Atom, Turned>) -> Option<Turned> {
    match (operator, operands) {
        (Operator::ShiftRight, &[source, Atom::Int(places @ 1..32)]) => Some(Turned {
            source,
            places: 32 - places,
            part: Part::Lowered,
            spills: false,
        }),
        (Operator::ShiftLeft, &[source, Atom::Int(places @ 1..32)]) => Some(Turned {
            source,
            places,
            part: Part::Raised,
            spills: true,
        }),
        (Operator::BitAnd, &[value, Atom::Int(mask)] | &[Atom::Int(mask), value]) => {
            let turned = *known.get(&value)?;
            (mask & LOW_BITS == LOW_BITS).then_some(Turned {
                spills: turned.spills && mask != LOW_BITS,
                ..turned
            })
        }
        (Operator::BitOr | Operator::BitXor, [left, right]) => {
            let (left, right) = (*known.get(left)?, *known.get(right)?);
            let are_halves = matches!(
                (left.part, right.part),
                (Part::Lowered, Part::Raised) | (Part::Raised, Part::Lowered)
            );
            let match_up = left.source == right.source && left.places == right.places;
            (are_halves && match_up).then_some(Turned {
                part: Part::Whole,
                spills: left.spills || right.spills,
                ..left
            })
        }
        _ => None,
    }
}

fn divisibility_tests(function: &mut Function, calls: &Calls<'_>) -> usize {
    // For each atom, whether all its uses so far compare it with 0.
    let mut is_only_tested: FxHashMap<Atom, bool> = FxHashMap::default();
    let mut note = |operands: Vec<(Atom, Ownership)>, is_test: bool| {
        for (atom, _) in operands {
            *is_only_tested.entry(atom).or_insert(true) &= is_test;
        }
    };
    for block in &function.blocks {
        for statement in &block.statements {
            note(statement.operands(calls), compares_with_zero(statement));
        }
        let is_test = match &block.exit {
            Exit::Switch {
                cases,
                otherwise: Some(_),
                ..
            } => matches!(cases[..], [(Case::Int(0), _)]),
            _ => false,
        };
        note(function.exit_operands(&block.exit, calls), is_test);
    }

    let mut replaced = 0;
    for statement in function.statements_mut() {
        if let Statement::Operate {
            results,
            operator,
            operands,
        } = statement
            && operator.unproved() == Operator::IntModulo
            && let Atom::Int(divisor @ 1..) = operands[1]
            && divisor.count_ones() > 1
            && is_only_tested.get(&Atom::Var(results[0])) == Some(&true)
        {
            statement.replace_operator(Operator::Proved(&Operator::IntRemainder));
            replaced += 1;
        }
    }
    replaced
}

fn compares_with_zero(statement: &Statement) -> bool {
    match statement {
        Statement::Operate {
            operator: Operator::IntTest(Comparison::Equal | Comparison::NotEqual),
            operands,
            ..
        } => operands.contains(&Atom::Int(0)),
        _ => false,
    }
}
