//! Gives each loop that LLVM may vectorize a second copy, for processors with wider vectors than
//! the target must have. The program asks the processor once, as it starts.
//!
//! ```text
//! scale(i, n, a) = if @has_wide_vectors && n - 1 - i >= 31
//!                  then scale.wide(i, n, a) else scale.narrow(i, n, a)
//! ```
//!
//! The copies are the same Low, so they give the same floats. The wide one cannot be inlined into
//! code for any processor, which is why a short loop does not call it.
//!
//! It assumes that the loops have lost all the checks that they can.

use wyec_abi::{Family, Implementation};

use super::anatomy::Anatomy;
use super::removal::long_loop_test;
use crate::*;

/// Two rounds of the vector loop, which LLVM unrolls to do four vectors of four words at a time.
const LEAST_ROUNDS: i64 = 32;

/// Gives the number of loops that it has copied.
pub fn widen_loops(program: &mut Program) -> usize {
    let of_function = program.function_signatures();
    let mut flag = None;
    let mut widened = 0;
    for id in program.functions.indices() {
        let calls = Calls {
            signatures: &program.signatures,
            of_function: &of_function,
        };
        let function = &program.functions[id];
        if !function.may_be_copied(&calls) || program.signatures[function.signature].is_cold {
            continue;
        }
        let Some(mut chooser) = Anatomy::of(function, &calls)
            .filter(|anatomy| may_be_vectorized(function, anatomy))
            .and_then(|anatomy| long_loop_test(function, &anatomy, LEAST_ROUNDS))
        else {
            continue;
        };
        let original = function.clone();
        chooser.require_global(*flag.get_or_insert_with(|| ask_the_processor(program)));

        let results = program.signatures[original.signature].results.clone();
        let wide = program.add_copy(original.clone(), "wide");
        program.functions[wide].has_wide_vectors = true;
        let narrow = program.add_copy(original, "narrow");
        program.functions[id] = chooser.finish(wide, narrow, &results);
        widened += 1;
    }
    widened
}

/// Gives the global that has the answer.
fn ask_the_processor(program: &mut Program) -> GlobalId {
    let global = program.globals.push(Variable {
        name: Some("has_wide_vectors".into()),
        ..Variable::new(Scalar::Int)
    });
    let entry = &mut program.functions[Program::ENTRY];
    let answer = entry.new_variable(Scalar::Int);
    let asking = [
        Statement::Operate {
            results: vec![answer],
            operator: Operator::HasWideVectors,
            operands: Vec::new(),
        },
        Statement::WriteGlobal {
            global,
            value: Atom::Var(answer),
        },
    ];
    entry.blocks[Function::ENTRY]
        .statements
        .splice(0..0, asking);
    global
}

/// A wrong guess costs only time: that of building a copy, or that which a copy would have saved.
fn may_be_vectorized(function: &Function, anatomy: &Anatomy<'_>) -> bool {
    let blocks = anatomy.blocks.iter().map(|&id| &function.blocks[id]);
    let mut statements = blocks.flat_map(|block| &block.statements);
    let reads_numbers = statements.clone().any(|statement| match statement {
        Statement::Array {
            operation: ArrayOperation::Read(_),
            element,
            ..
        } => element.references().count() == 0,
        _ => false,
    });
    // A sum of floats depends on the order of its terms.
    let carries_a_float = function.parameters().iter().any(|&parameter| {
        function.variables[parameter].scalar == Scalar::Float && !anatomy.is_constant(parameter)
    });
    reads_numbers
        && !carries_a_float
        && anatomy.ways_out() == 1
        && statements.all(has_a_vector_form)
}

fn has_a_vector_form(statement: &Statement) -> bool {
    match statement {
        Statement::Array {
            operation, element, ..
        } => match operation {
            ArrayOperation::Length | ArrayOperation::Read(_) => true,
            ArrayOperation::Write(Readiness::Ready)
            | ArrayOperation::Push(Readiness::Ready)
            | ArrayOperation::Vacate => element.references().count() == 0,
            _ => false,
        },
        Statement::Operate {
            operator, operands, ..
        } => match operator.unproved() {
            Operator::IntFloorDivide
            | Operator::IntModulo
            | Operator::IntQuotient
            | Operator::IntRemainder
            | Operator::NaturalDivide
            | Operator::NaturalModulo => {
                matches!(operands[1], Atom::Int(divisor @ 1..) if divisor.count_ones() == 1)
            }
            Operator::RotateLeft32Or => false,
            Operator::Rely => true,
            _ => {
                let is_arithmetic = !matches!(operator.family(), Family::String(_));
                let is_call = matches!(operator.implementation(), Implementation::Runtime(_));
                is_arithmetic && !is_call && operator.failures().is_empty()
            }
        },
        Statement::Overwrite { .. } | Statement::ReadGlobal { .. } | Statement::Note(_) => true,
        _ => false,
    }
}
