//! One walk through a function, with the intervals that the program's places have so far.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::interval::Interval;
use super::operators::{array_result, evaluate};
use super::{Place, Places};
use crate::*;

/// A statement, and the unchecked operator that it can use.
pub struct Finding {
    pub block: BlockId,
    pub index: usize,
    pub operator: Operator,
}

#[derive(Default)]
pub struct Findings {
    pub operators: Vec<Finding>,
    /// Of each variable, where it is bound.
    pub intervals: IndexVec<VarId, Interval>,
}

/// What a walk takes each place to hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Intervals,
    AnyInt,
}

pub fn walk(program: &Program, id: FunctionId, places: &mut Places, reading: Reading) -> Findings {
    let function = &program.functions[id];
    let mut walker = Walker {
        program,
        id,
        places,
        reading,
        intervals: index_vec![Interval::EMPTY; function.variables.len()],
        tests: FxHashMap::default(),
        less: FxHashSet::default(),
        learned: Vec::new(),
        findings: Vec::new(),
    };
    walker.read_all(function.parameters(), |index| {
        Place::Parameter(function.signature, index)
    });
    walker.visit(Function::ENTRY, |_| ());
    Findings {
        operators: walker.findings,
        intervals: walker.intervals,
    }
}

struct Walker<'a> {
    program: &'a Program,
    id: FunctionId,
    places: &'a mut Places,
    reading: Reading,
    intervals: IndexVec<VarId, Interval>,
    /// The comparison that each bool comes from.
    tests: FxHashMap<Atom, (Atom, Comparison, Atom)>,
    /// Pairs of which the first is less than the second.
    less: FxHashSet<(Atom, Atom)>,
    /// What holds only in the present part of the tree.
    learned: Vec<Learned>,
    findings: Vec<Finding>,
}

enum Learned {
    /// With the interval that it had before.
    Narrowed(VarId, Interval),
    Less(Atom, Atom),
}

impl Walker<'_> {
    /// Empty for anything but an int.
    fn interval(&self, atom: Atom) -> Interval {
        match atom {
            Atom::Var(var) => self.intervals[var],
            Atom::Int(value) => Interval::only(value),
            _ => Interval::EMPTY,
        }
    }

    fn define(&mut self, var: VarId, interval: impl FnOnce(&mut Self) -> Interval) {
        if self.program.functions[self.id].variables[var].scalar == Scalar::Int {
            self.intervals[var] = interval(self);
        }
    }

    fn read(&mut self, place: Place) -> Interval {
        match self.reading {
            Reading::Intervals => self.places.read(place, self.id),
            Reading::AnyInt => Interval::ALL,
        }
    }

    fn read_all(&mut self, variables: &[VarId], place: impl Fn(usize) -> Place) {
        for (index, &var) in variables.iter().enumerate() {
            self.define(var, |this| this.read(place(index)));
        }
    }

    fn write_all(&mut self, atoms: &[Atom], place: impl Fn(usize) -> Place) {
        for (index, &atom) in atoms.iter().enumerate() {
            if !self.interval(atom).is_empty() {
                self.places.write(place(index), self.interval(atom));
            }
        }
    }

    fn call(&mut self, callee: Callee, arguments: &[Atom]) -> SignatureId {
        let signature = match callee {
            Callee::Direct(function) => self.program.functions[function].signature,
            Callee::Indirect(signature, _) => signature,
        };
        self.write_all(arguments, |index| Place::Parameter(signature, index));
        signature
    }

    fn assume(&mut self, left: Atom, comparison: Comparison, right: Atom) {
        for (one, comparison, other) in [
            (left, comparison, right),
            (right, comparison.mirrored(), left),
        ] {
            if let Atom::Var(var) = one {
                self.learned
                    .push(Learned::Narrowed(var, self.intervals[var]));
                self.intervals[var] =
                    self.intervals[var].satisfying(comparison, self.interval(other));
            }
            if comparison == Comparison::Less && self.less.insert((one, other)) {
                self.learned.push(Learned::Less(one, other));
            }
        }
    }

    fn assume_case(&mut self, scrutinee: Atom, comparison: Comparison, case: Case) {
        let Case::Int(key) = case else { return };
        match self.tests.get(&scrutinee) {
            Some(&(left, test, right)) => {
                let holds = (key == 1) == (comparison == Comparison::Equal);
                self.assume(left, if holds { test } else { test.negated() }, right);
            }
            None => self.assume(scrutinee, comparison, Atom::Int(key)),
        }
    }

    /// Walks a block after `prepare`, and then forgets what either has learned.
    fn visit(&mut self, block: BlockId, prepare: impl FnOnce(&mut Self)) {
        let mark = self.learned.len();
        prepare(self);
        self.block(block);
        for learned in self.learned.drain(mark..).rev() {
            match learned {
                Learned::Narrowed(var, before) => self.intervals[var] = before,
                Learned::Less(one, other) => {
                    self.less.remove(&(one, other));
                }
            }
        }
    }

    fn block(&mut self, id: BlockId) {
        let function = &self.program.functions[self.id];
        let Block {
            statements, exit, ..
        } = &function.blocks[id];
        for (index, statement) in statements.iter().enumerate() {
            if let Some(operator) = self.statement(statement) {
                self.findings.push(Finding {
                    block: id,
                    index,
                    operator,
                });
            }
        }
        match exit {
            Exit::Return(results) => {
                self.write_all(results, |index| Place::Result(function.signature, index))
            }
            Exit::TailCall(callee, arguments) => {
                let callee = self.call(*callee, arguments);
                for index in 0..self.program.signatures[callee].results.len() {
                    let result = self.read(Place::Result(callee, index));
                    self.places
                        .write(Place::Result(function.signature, index), result);
                }
            }
            Exit::Loop(round) => {
                self.call(Callee::Direct(self.id), &round.arguments);
            }
            Exit::Join { scope, body } => {
                self.visit(*scope, |_| ());
                self.visit(*body, |_| ());
            }
            Exit::Jump(target, arguments) => {
                for (&parameter, &argument) in
                    function.blocks[*target].parameters.iter().zip(arguments)
                {
                    self.intervals[parameter] =
                        self.intervals[parameter].union(self.interval(argument));
                }
            }
            Exit::Switch {
                scrutinee,
                cases,
                otherwise,
            } => self.switch(*scrutinee, cases, *otherwise),
            Exit::Fail(_) | Exit::Unreachable => {}
        }
    }

    fn switch(&mut self, scrutinee: Atom, cases: &[(Case, BlockId)], otherwise: Option<Otherwise>) {
        for &(case, block) in cases {
            self.visit(block, |this| {
                this.assume_case(scrutinee, Comparison::Equal, case)
            });
        }
        if let Some(otherwise) = otherwise {
            self.visit(otherwise.block, |this| {
                for &(case, _) in cases {
                    this.assume_case(scrutinee, Comparison::NotEqual, case);
                }
            });
        }
    }

    /// Gives a better operator for the statement, if there is one.
    fn statement(&mut self, statement: &Statement) -> Option<Operator> {
        match statement {
            Statement::Operate {
                results,
                operator,
                operands,
            } => return self.operate(results, *operator, operands),
            Statement::Array {
                result,
                operation,
                element,
                ..
            } => self.define(*result, |_| array_result(*operation, element)),
            Statement::Call {
                results,
                callee,
                arguments,
            } => {
                let signature = self.call(*callee, arguments);
                self.read_all(results, |index| Place::Result(signature, index));
            }
            Statement::Construct { shape, fields, .. } => {
                self.write_all(fields, |index| Place::Field(*shape, index))
            }
            Statement::Load {
                result,
                shape,
                index,
                ..
            } => self.read_all(&[*result], |_| Place::Field(*shape, *index as usize)),
            Statement::ReadGlobal { result, global } => {
                self.read_all(&[*result], |_| Place::Global(*global))
            }
            Statement::WriteGlobal { global, value } => {
                self.write_all(&[*value], |_| Place::Global(*global))
            }
            other => {
                for &result in other.results() {
                    self.define(result, |_| Interval::ALL);
                }
            }
        }
        None
    }

    fn operate(
        &mut self,
        results: &[VarId],
        operator: Operator,
        operands: &[Atom],
    ) -> Option<Operator> {
        let intervals: Vec<Interval> = operands
            .iter()
            .map(|&operand| self.interval(operand))
            .collect();
        let is_square = operands.len() > 1 && operands[0] == operands[1];
        let (result, mut better) = evaluate(operator, &intervals, is_square);
        if let Some((&last, others)) = results.split_last() {
            let earlier = match operator.result() {
                Sort::MaybeInt => Interval::new(0, 1),
                _ => Interval::ALL,
            };
            for &other in others {
                self.define(other, |_| earlier);
            }
            self.define(last, |_| result);
        }
        match operator.unproved() {
            Operator::IntTest(test) => {
                self.tests
                    .insert(Atom::Var(results[0]), (operands[0], test, operands[1]));
            }
            Operator::CheckIndex => {
                if intervals[0].low >= 0 && self.less.contains(&(operands[0], operands[1])) {
                    better = operator.proved();
                }
                self.assume(operands[0], Comparison::GreaterOrEqual, Atom::Int(0));
                self.assume(operands[0], Comparison::Less, operands[1]);
            }
            _ => {}
        }
        better
    }
}
