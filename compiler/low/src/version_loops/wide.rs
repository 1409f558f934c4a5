//! Gives each loop that LLVM may vectorize a second copy, for processors with wider vectors than
//! the target must have. The program asks the processor once, as it starts.
//!
//! ```text
//! scale(i, n, a) = if @has_wide_vectors && n - 1 - i >= 31
//!                  then scale.wide(i, n, a) else scale.narrow(i, n, a)
//! ```
//!
//! The copies are the same Low, so they give the same floats. The wide one cannot be inlined into
//! code for any processor, which is why a short loop does not call it. If one check is all that
//! is in the way, the wide copy has that made after the loop, by `defer`.
//!
//! It assumes that the loops have lost all the checks that they can.

use wyec_abi::{Family, Implementation};

use super::anatomy::Anatomy;
use super::defer::Deferring;
use super::flow::{Dependence, Flow, accessed, is_write};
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
        let Some(anatomy) = Anatomy::of(function, &calls) else {
            continue;
        };
        if !reads_numbers(&anatomy) || anatomy.only_way_out().is_none() {
            continue;
        }
        let deferring = Deferring::of(function, &anatomy);
        if !may_be_vectorized(function, &anatomy, deferring.is_some()) {
            continue;
        }
        let Some(mut chooser) = long_loop_test(function, &anatomy, LEAST_ROUNDS) else {
            continue;
        };
        let original = function.clone();
        chooser.require_global(*flag.get_or_insert_with(|| ask_the_processor(program)));

        let results = program.signatures[original.signature].results.clone();
        let wide = deferring.map_or_else(|| original.clone(), |own| own.install(program));
        let wide = program.add_copy(wide, "wide");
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

fn reads_numbers(anatomy: &Anatomy<'_>) -> bool {
    anatomy.statements().any(|statement| match statement {
        Statement::Array {
            operation: ArrayOperation::Read(_),
            element,
            ..
        } => element.references().count() == 0,
        _ => false,
    })
}

/// A wrong guess costs only time: that of building a copy, or that which a copy would have saved.
fn may_be_vectorized(function: &Function, anatomy: &Anatomy<'_>, defers_check: bool) -> bool {
    let flow = Flow::of(function, anatomy, &[]);
    let mut carried = function.parameters().to_vec();
    carried.retain(|&parameter| flow.depends_on_data(&[parameter.into()]));
    // A sum of floats depends on the order of its terms, and so does the overflow of any sum.
    let depends_on_order = |&var: &VarId| match function.variables[var].scalar {
        Scalar::Float => true,
        Scalar::Int => defers_check,
        Scalar::Reference | Scalar::Address => false,
    };
    let suits = |statement| has_a_vector_form(statement, defers_check);
    !carried.iter().any(depends_on_order)
        && anatomy.statements().all(suits)
        && has_independent_rounds(anatomy, &flow, defers_check)
}

/// Whether no round seems to read what another has written. LLVM makes sure as the loop starts, and
/// goes on without vectors if one does: with a deferred check, that is slower than the narrow copy.
fn has_independent_rounds(anatomy: &Anatomy<'_>, flow: &Flow, must_be_sure: bool) -> bool {
    let element = |statement| {
        let [array, index] = accessed(statement)?;
        Some((anatomy.first_version(array), index))
    };
    let writes = anatomy.statements().filter(|statement| is_write(statement));
    let written: Vec<(Atom, Atom)> = writes.filter_map(element).collect();
    anatomy
        .statements()
        .filter_map(element)
        .all(|(array, index)| {
            let mut others = written.iter();
            let is_also_written_elsewhere = others.any(|&own| own.0 == array && own.1 != index);
            match flow.dependence(index) {
                Dependence::Nothing => !is_also_written_elsewhere,
                Dependence::Counter | Dependence::Round => {
                    !(is_also_written_elsewhere && must_be_sure)
                }
                Dependence::Data => false,
            }
        })
}

fn has_a_vector_form(statement: &Statement, defers_check: bool) -> bool {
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
                is_arithmetic && !is_call && (defers_check || operator.failures().is_empty())
            }
        },
        Statement::Overwrite { .. } | Statement::ReadGlobal { .. } | Statement::Note(_) => true,
        _ => false,
    }
}
