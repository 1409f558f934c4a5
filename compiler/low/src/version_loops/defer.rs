//! Takes the last check out of a loop over an array, and makes it after the loop: that of a sum or a
//! difference of ints, or of a division of floats. A check is a way out, and LLVM vectorizes no loop
//! that has two. Without vectors the loop is slower so, which is why only `wide` asks for this.
//!
//! ```text
//! add(i, n, a, b) = if i < n then            add.deferring(i, n, a, b, failed) = if i < n then
//!   x = read(a, i); y = read(b, i)             x = read(a, i); y = read(b, i)
//!   s = int_add(x, y)                 ==>      s = wrapping_add(x, y)
//!                                              f = failed | (x ^ s) & (y ^ s)
//!   loop(i + 1, n, write(a, i, s), b)          loop(i + 1, n, write(a, i, s), b, f)
//! else return a                              else { fail if failed < 0; return a }
//! ```
//!
//! An error ends the program, so nobody sees what the later rounds have written. With one check in
//! the loop, it does not matter in which round that failed. But those rounds compute with a wrong
//! value, of which nothing that was proved holds. So the loop must be *harmless on any data*:
//!
//! - Its only way out is a test of a counter. Every round has an index that follows a counter, so
//!   there are no more rounds than an array has elements.
//! - No index depends on data, and one that only some rounds use is used by all rounds too.
//! - Each operator has a result for any operands. Proved arithmetic that data bears on now wraps.
//! - What `ranges` has found of a counter still holds. It narrows one only by the tests that it passes,
//!   and each value passes some arm of a test against a result, unless there can be no result at all.
//!
//! It assumes that the loops have lost all the checks that they can, and that `ranges` does not
//! reason from a result back to more than its operands.

use rustc_hash::FxHashSet;
use wyec_mono::preorder;

use super::anatomy::Anatomy;
use super::flow::{Dependence, Flow, accessed};
use crate::*;

/// A loop with a further parameter, which is negative once its check has failed.
pub struct Deferring(Function);

/// The one check of a loop.
struct Site {
    block: BlockId,
    /// That of its statement.
    index: usize,
    operator: Operator,
    /// The site is the last.
    operands: Vec<Atom>,
}

impl Deferring {
    /// None unless the loop has one check, of a kind that can wait, and is harmless on any data.
    pub fn of(function: &Function, anatomy: &Anatomy<'_>) -> Option<Deferring> {
        let site = only_check(function, anatomy)?;
        let way_out = anatomy.only_way_out()?;
        let guard = anatomy.guard(way_out.from)?;
        // An operation that has passed its check says something of its operands.
        let flow = Flow::of(function, anatomy, &site.operands[..2]);

        let later = preorder(site.block, |id| function.blocks[id].exit.children());
        let mut ends = anatomy.blocks.iter();
        let is_in_every_round = !later.contains(&way_out.from)
            && ends.all(|id| later.contains(id) || !ends_a_round(&function.blocks[*id]));
        let is_sound = is_in_every_round
            && can_pass(function, &site)
            && flow.dependence(site.operands[2]) == Dependence::Nothing
            && anatomy.is_given(site.operands[2])
            && flow.dependence(Atom::Var(guard.counter)) == Dependence::Counter
            && !flow.depends_on_data(&[guard.limit])
            && has_steady_indices(function, anatomy, &flow);
        if !is_sound {
            return None;
        }

        let mut copy = function.clone();
        for &id in &anatomy.blocks {
            let is_conditional = !anatomy.runs_in_every_round(id);
            let block = &mut copy.blocks[id];
            for (index, statement) in block.statements.iter_mut().enumerate() {
                if (id, index) != (site.block, site.index) {
                    make_harmless(statement, &flow, is_conditional)?;
                }
            }
            if has_incomplete_switch(block) {
                return None;
            }
        }
        Some(Deferring::rewrite(copy, &site, way_out.to))
    }

    fn rewrite(mut function: Function, site: &Site, way_out: BlockId) -> Deferring {
        let before = function.new_variable(Scalar::Int);
        function.blocks[Function::ENTRY].parameters.push(before);

        let checked = function.blocks[site.block].statements[site.index].clone();
        let mut round = Writer::new(&mut function);
        let failed = round.unchecked(checked);
        let after = round.operate(Operator::BitOr, &[before.into(), failed]);
        let unchecked = round.statements;
        let statements = &mut function.blocks[site.block].statements;
        statements.splice(site.index..=site.index, unchecked);
        for block in &mut function.blocks {
            if let Exit::Loop(round) = &mut block.exit {
                round.arguments.push(after);
            }
        }

        let mut end = Writer::new(&mut function);
        end.fail_if_negative(before.into(), site.operator, site.operands[2]);
        let report = end.statements;
        function.blocks[way_out].statements.splice(0..0, report);
        Deferring(function)
    }

    /// Adds the loop to the program, as one with wide vectors. Gives a function with the old
    /// parameters that starts it.
    pub fn install(self, program: &mut Program) -> Function {
        let mut starter = self.0.clone();
        let looping = program.add_copy(self.0, "deferring");
        program.functions[looping].has_wide_vectors = true;
        let signature = &mut program.signatures[program.functions[looping].signature];
        signature.parameters.push((Scalar::Int, Ownership::Owned));

        let mut parameters = starter.parameters().to_vec();
        parameters.pop();
        let mut arguments = atoms(&parameters);
        arguments.push(Atom::Int(0));
        let call = starter.calling_block(Callee::Direct(looping), arguments, &signature.results);
        starter.blocks = index_vec::index_vec![Block { parameters, ..call }];
        starter
    }
}

fn only_check(function: &Function, anatomy: &Anatomy<'_>) -> Option<Site> {
    use Operator::{FloatDivide, IntAdd, IntSubtract};
    let mut found = None;
    for &block in &anatomy.blocks {
        for (index, statement) in function.blocks[block].statements.iter().enumerate() {
            let Statement::Operate {
                operator, operands, ..
            } = statement
            else {
                continue;
            };
            if matches!(operator, IntAdd | IntSubtract | FloatDivide) && found.is_none() {
                found = Some(Site {
                    block,
                    index,
                    operator: *operator,
                    operands: operands.clone(),
                });
            } else if !operator.failures().is_empty() {
                return None;
            }
        }
    }
    found
}

fn can_pass(function: &Function, site: &Site) -> bool {
    let result = function.blocks[site.block].statements[site.index].results()[0];
    let range = function.variables[result].range;
    site.operator == Operator::FloatDivide || range.is_some_and(|(low, high)| low <= high)
}

fn ends_a_round(block: &Block) -> bool {
    matches!(block.exit, Exit::Loop(_))
}

/// LLVM is told that no other case can come.
fn has_incomplete_switch(block: &Block) -> bool {
    matches!(&block.exit, Exit::Switch { cases, otherwise: None, .. } if cases.len() > 2)
}

/// Whether the loop uses the same elements whatever they hold, and a new one in each round.
fn has_steady_indices(function: &Function, anatomy: &Anatomy<'_>, flow: &Flow) -> bool {
    let mut in_every_round = FxHashSet::default();
    let mut moves_on = false;
    for &id in &anatomy.blocks {
        for [array, index] in function.blocks[id].statements.iter().filter_map(accessed) {
            let original = anatomy.first_version(array);
            if flow.depends_on_data(&[array, index]) {
                return false;
            } else if anatomy.runs_in_every_round(id) {
                in_every_round.insert([original, index]);
                moves_on |= flow.dependence(index) == Dependence::Counter;
            } else if !in_every_round.contains(&[original, index]) {
                return false;
            }
        }
    }
    moves_on
}

/// None if it cannot be made so.
fn make_harmless(statement: &mut Statement, flow: &Flow, is_conditional: bool) -> Option<()> {
    let is_harmless = match statement {
        Statement::Operate {
            operator, operands, ..
        } => {
            if let Some(wrapping) = wrapping_form(*operator)
                && (is_conditional || flow.depends_on_data(operands))
            {
                *operator = wrapping;
            }
            wrapping_form(*operator).is_some() || takes_any_data(*operator, operands)
        }
        Statement::Array {
            operation,
            element,
            operands,
            ..
        } => match operation {
            ArrayOperation::Length => !flow.depends_on_data(operands),
            ArrayOperation::Read(_) => true,
            ArrayOperation::Write(Readiness::Ready) => element.references().count() == 0,
            _ => false,
        },
        Statement::Overwrite { .. } | Statement::ReadGlobal { .. } => true,
        _ => false,
    };
    is_harmless.then_some(())
}

fn wrapping_form(operator: Operator) -> Option<Operator> {
    match operator.unproved() {
        Operator::IntAdd => Some(Operator::WrappingAdd),
        Operator::IntSubtract => Some(Operator::WrappingSubtract),
        Operator::IntMultiply => Some(Operator::WrappingMultiply),
        _ => None,
    }
}

/// The operator has no check left.
fn takes_any_data(operator: Operator, operands: &[Atom]) -> bool {
    use Operator::*;
    match operator.unproved() {
        ShiftLeft | ShiftRight => matches!(operands[1], Atom::Int(0..64)),
        IntFloorDivide | IntModulo | NaturalDivide | NaturalModulo => {
            matches!(operands[1], Atom::Int(1..))
        }
        // Once it is proved, it has no code.
        CheckIndex => true,
        IntTest(_) | IntCompare | Choose | IntToFloat | WrappingAdd | WrappingSubtract
        | WrappingMultiply | BitAnd | BitOr | BitXor | FloatAdd | FloatSubtract | FloatMultiply
        | FloatNegate | FloatAbsolute | FloatSquareRoot => true,
        _ => false,
    }
}

/// Writes statements on ints, with new variables of a function.
struct Writer<'f> {
    function: &'f mut Function,
    statements: Vec<Statement>,
}

impl<'f> Writer<'f> {
    fn new(function: &'f mut Function) -> Writer<'f> {
        Writer {
            function,
            statements: Vec::new(),
        }
    }

    fn operate(&mut self, operator: Operator, operands: &[Atom]) -> Atom {
        let result = self.function.new_variable(Scalar::Int);
        self.statements.push(Statement::Operate {
            results: vec![result],
            operator,
            operands: operands.to_vec(),
        });
        Atom::Var(result)
    }

    /// Writes the operation without its check. Gives a word that is negative if that would fail.
    fn unchecked(&mut self, mut operation: Statement) -> Atom {
        use Operator::*;
        let result = Atom::Var(operation.results()[0]);
        let Statement::Operate {
            operator, operands, ..
        } = operation.clone()
        else {
            unreachable!("a check is part of an operation");
        };
        operation.replace_operator(wrapping_form(operator).unwrap_or(Proved(&FloatDivide)));
        self.statements.push(operation);

        let (left, right) = (operands[0], operands[1]);
        if operator == FloatDivide {
            let bits = self.operate(FloatToBits, &[right]);
            let size = self.operate(BitAnd, &[bits, Atom::Int(i64::MAX)]);
            let is_zero = self.operate(IntTest(Comparison::Equal), &[size, Atom::Int(0)]);
            return self.operate(WrappingSubtract, &[Atom::Int(0), is_zero]);
        }
        // Warren, "Hacker's Delight", 2-13: a wrong result shows in the signs.
        let first = self.operate(BitXor, &[left, result]);
        let other = if operator == IntAdd { result } else { left };
        let second = self.operate(BitXor, &[right, other]);
        self.operate(BitAnd, &[first, second])
    }

    /// Writes an operation that fails as the check would have.
    fn fail_if_negative(&mut self, failed: Atom, checked: Operator, site: Atom) {
        use Operator::*;
        if checked == FloatDivide {
            let passed = IntTest(Comparison::GreaterOrEqual);
            let divisor = self.operate(passed, &[failed, Atom::Int(0)]);
            self.operate(IntRemainder, &[Atom::Int(0), divisor, site]);
        } else {
            let sign = self.operate(BitAnd, &[failed, Atom::Int(i64::MIN)]);
            self.operate(IntAdd, &[sign, sign, site]);
        }
    }
}
