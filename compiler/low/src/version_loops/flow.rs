//! Sorts the variables of a loop by what they depend on: nothing that changes, its counters, or the
//! data that it reads and carries.

use rustc_hash::FxHashMap;

use super::anatomy::Anatomy;
use crate::*;

/// What is computed from several variables depends on as much as the last of them in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    /// It is the same in every round. For an array, its elements may not be.
    Nothing,
    /// It is a counter, give or take an invariant, and so never has one value twice.
    Counter,
    /// It follows from counters and invariants in some other way.
    Round,
    Data,
}

pub struct Flow(FxHashMap<VarId, Dependence>);

impl Flow {
    /// The variables in `data` are taken to depend on data, wherever they come from. It is right
    /// only for a loop that stores no reference in an array.
    pub fn of(function: &Function, anatomy: &Anatomy<'_>, data: &[Atom]) -> Flow {
        let mut flow = Flow(FxHashMap::default());
        let note = |flow: &mut Flow, var: VarId, dependence| {
            if !data.contains(&Atom::Var(var)) {
                flow.0.insert(var, dependence);
            }
        };
        for &parameter in function.parameters() {
            if anatomy.original_array(Atom::Var(parameter)).is_some() {
                note(&mut flow, parameter, Dependence::Nothing);
            } else if anatomy.steps_in_every_round(parameter) {
                note(&mut flow, parameter, Dependence::Counter);
            }
        }
        for statement in anatomy.statements() {
            let dependence = flow.of_results(function, anatomy, statement);
            for &result in statement.results() {
                note(&mut flow, result, dependence);
            }
        }
        flow
    }

    pub fn dependence(&self, atom: Atom) -> Dependence {
        match atom {
            Atom::Var(var) => self.0.get(&var).copied().unwrap_or(Dependence::Data),
            _ => Dependence::Nothing,
        }
    }

    pub fn depends_on_data(&self, atoms: &[Atom]) -> bool {
        self.of_any_use(atoms) == Dependence::Data
    }

    fn of_any_use(&self, atoms: &[Atom]) -> Dependence {
        match atoms.iter().map(|&atom| self.dependence(atom)).max() {
            None => Dependence::Nothing,
            Some(Dependence::Counter) => Dependence::Round,
            Some(other) => other,
        }
    }

    fn of_results(
        &self,
        function: &Function,
        anatomy: &Anatomy<'_>,
        statement: &Statement,
    ) -> Dependence {
        use Dependence::*;
        match statement {
            Statement::ReadGlobal { .. } => Nothing,
            Statement::Operate {
                operator, operands, ..
            } => match (operator.unproved(), &operands[..]) {
                (Operator::IntAdd | Operator::IntSubtract, &[left, right, ..]) => {
                    match (self.dependence(left), self.dependence(right)) {
                        (Counter, Nothing) | (Nothing, Counter) => Counter,
                        _ => self.of_any_use(&[left, right]),
                    }
                }
                _ => self.of_any_use(operands),
            },
            Statement::Array {
                result,
                operation,
                operands,
                ..
            } => match operation {
                ArrayOperation::Length => self.of_any_use(operands),
                ArrayOperation::Read(_) if function.is_counted(Atom::Var(*result)) => {
                    self.of_any_use(operands)
                }
                _ if anatomy.original_array(Atom::Var(*result)).is_some() => Nothing,
                _ => Data,
            },
            _ => Data,
        }
    }
}

/// The array and the index, if the statement reads or writes an element.
pub fn accessed(statement: &Statement) -> Option<[Atom; 2]> {
    match statement {
        Statement::Array {
            operation: ArrayOperation::Read(_) | ArrayOperation::Write(_),
            operands,
            ..
        }
        | Statement::Overwrite { operands, .. } => Some([operands[0], operands[1]]),
        _ => None,
    }
}

pub fn is_write(statement: &Statement) -> bool {
    matches!(
        statement,
        Statement::Overwrite { .. }
            | Statement::Array {
                operation: ArrayOperation::Write(_),
                ..
            }
    )
}
