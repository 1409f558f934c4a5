//! Writes the function that chooses between the two copies of a loop.
//!
//! For some of the loop's variables it can compute *bounds*: two of its own words, between which
//! the variable lies in every round. It does so only when a check needs them. Each requirement that
//! fails leads to the checked copy.

use std::rc::Rc;

use index_vec::index_vec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::anatomy::Guard;
use crate::*;

/// Where a variable's bounds come from.
#[derive(Clone)]
pub enum Source {
    Same(Atom),
    Global(GlobalId),
    Length(VarId, Rc<Element>),
    /// An array, its elements, an index, and a word of the element.
    Read(VarId, Rc<Element>, Atom, u32),
    Operation(Operator, Vec<Atom>),
    Counter(Guard),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Motion {
    /// Its two bounds are one word.
    Invariant,
    Bounded,
    FollowsCounter,
}

pub struct Precondition {
    /// It has the loop's variables too, and the same parameters.
    function: Function,
    current: BlockId,
    /// The join that calls the checked copy.
    otherwise: BlockId,
    sources: FxHashMap<VarId, (Source, Motion)>,
    bounds: FxHashMap<VarId, [Atom; 2]>,
    unique: FxHashSet<VarId>,
}

impl Precondition {
    pub fn new(function: &Function) -> Precondition {
        let (current, otherwise) = (BlockId::new(1), BlockId::new(2));
        let exit = Exit::Join {
            scope: current,
            body: otherwise,
        };
        let entry = Block {
            parameters: function.parameters().to_vec(),
            statements: Vec::new(),
            exit,
        };
        Precondition {
            function: Function {
                blocks: index_vec![entry, Block::default(), Block::default()],
                ..function.clone()
            },
            current,
            otherwise,
            sources: FxHashMap::default(),
            bounds: FxHashMap::default(),
            unique: FxHashSet::default(),
        }
    }

    pub fn finish(
        mut self,
        unchecked: FunctionId,
        checked: FunctionId,
        results: &[Scalar],
    ) -> Function {
        for (block, callee) in [(self.current, unchecked), (self.otherwise, checked)] {
            let Block {
                statements, exit, ..
            } = self.function.forwarding_block(callee, results);
            self.function.blocks[block].statements.extend(statements);
            self.function.blocks[block].exit = exit;
        }
        self.function
    }

    fn motion(&self, atom: Atom) -> Option<Motion> {
        match atom {
            Atom::Var(var) => self.sources.get(&var).map(|source| source.1),
            Atom::Int(_) => Some(Motion::Invariant),
            _ => None,
        }
    }

    pub fn is_invariant(&self, atom: Atom) -> bool {
        self.motion(atom) == Some(Motion::Invariant)
    }

    pub fn follows_counter(&self, atom: Atom) -> bool {
        self.motion(atom) == Some(Motion::FollowsCounter)
    }

    /// For a variable that is the same in every round.
    pub fn define(&mut self, var: VarId, source: Source) {
        self.sources.insert(var, (source, Motion::Invariant));
    }

    /// Gives whether the result can be bounded. To have its bounds is then to know that the
    /// operator does not fail.
    pub fn define_result(&mut self, result: VarId, operator: Operator, operands: &[Atom]) -> bool {
        use Operator::*;
        let both = || {
            self.motion(operands[0])
                .zip(self.motion(operands[1]))
                .map(|(left, right)| left.max(right))
        };
        let is_negative = |atom: &Atom| matches!(atom, Atom::Int(..0));
        let motion = match (operator.unproved(), operands) {
            (IntAdd | IntTryAdd | IntSubtract | IntTrySubtract, _) => both(),
            (IntMultiply | IntTryMultiply, _) => {
                both().filter(|_| !operands[..2].iter().any(is_negative))
            }
            (IntFloorDivide | IntQuotient | NaturalDivide, [dividend, Atom::Int(1..), ..]) => {
                self.motion(*dividend)
            }
            (IntModulo | NaturalModulo, [_, Atom::Int(1..), ..]) => Some(Motion::Bounded),
            (StringLength | StringBytes, &[Atom::Var(text)])
                if self.function.variables[text].pointee.is_certain() =>
            {
                self.motion(operands[0])
            }
            _ => None,
        };
        let source = Source::Operation(
            operator.unproved(),
            operands[..operator.operands().len()].to_vec(),
        );
        motion
            .map(|motion| self.sources.insert(result, (source, motion)))
            .is_some()
    }

    /// Gives whether the guard bounds its counter.
    pub fn bound_counter(&mut self, guard: Guard) -> bool {
        let stops = match if guard.is_rising {
            guard.comparison
        } else {
            guard.comparison.mirrored()
        } {
            Comparison::Less | Comparison::LessOrEqual => !matches!(guard.step, Atom::Int(..0)),
            Comparison::NotEqual => guard.step == Atom::Int(1),
            Comparison::Equal | Comparison::Greater | Comparison::GreaterOrEqual => false,
        };
        let is_bounded = stops && self.is_invariant(guard.limit) && self.is_invariant(guard.step);
        is_bounded
            && self
                .sources
                .entry(guard.counter)
                .or_insert((Source::Counter(guard), Motion::FollowsCounter))
                .1
                == Motion::FollowsCounter
    }

    /// Gives whether it could.
    pub fn require_index(&mut self, index: Atom, length: Atom) -> bool {
        let is_possible = self.motion(index).is_some() && self.is_invariant(length);
        if is_possible {
            let (bounds, [length, _]) = (self.bounds(index), self.bounds(length));
            self.require_inside(bounds, length);
        }
        is_possible
    }

    /// Requires room in `total` for a term in each round, at either of its extremes. Gives whether
    /// it could.
    pub fn require_room(&mut self, total: VarId, term: Atom, counter: VarId) -> bool {
        use Operator::*;
        let is_possible = self.motion(term).is_some();
        if is_possible {
            let [low, high] = self.bounds(Atom::Var(counter));
            let span = self.operate(IntTrySubtract, vec![high, low]);
            let rounds = self.operate(IntTryAdd, vec![span, Atom::Int(1)]);
            for extreme in self.bounds(term) {
                let all = self.operate(IntTryMultiply, vec![rounds, extreme]);
                self.operate(IntTryAdd, vec![Atom::Var(total), all]);
            }
        }
        is_possible
    }

    pub fn require_unique(&mut self, array: VarId) {
        if self.unique.insert(array) {
            let is_unique = self.emit(Scalar::Int, |result| Statement::IsUnique {
                result,
                reference: Atom::Var(array),
            });
            self.require(is_unique);
        }
    }

    pub fn bounds(&mut self, atom: Atom) -> [Atom; 2] {
        let Atom::Var(var) = atom else {
            return [atom; 2];
        };
        if let Some(&known) = self.bounds.get(&var) {
            return known;
        }
        let scalar = self.function.variables[var].scalar;
        let bounds = match self.sources[&var].0.clone() {
            Source::Same(atom) => [atom; 2],
            Source::Global(global) => {
                [self.emit(scalar, |result| Statement::ReadGlobal { result, global }); 2]
            }
            Source::Length(array, element) => {
                [self.on_array(Scalar::Int, ArrayOperation::Length, array, element, None); 2]
            }
            Source::Read(array, element, index, word) => {
                let (index, length) = (
                    self.bounds(index),
                    self.on_array(
                        Scalar::Int,
                        ArrayOperation::Length,
                        array,
                        element.clone(),
                        None,
                    ),
                );
                self.require_inside(index, length);
                [self.on_array(
                    scalar,
                    ArrayOperation::Read(word),
                    array,
                    element,
                    Some(index[0]),
                ); 2]
            }
            Source::Operation(operator, operands) => self.bounds_of_operation(operator, &operands),
            Source::Counter(guard) => self.bounds_of_counter(guard),
        };
        self.bounds.insert(var, bounds);
        bounds
    }

    fn bounds_of_operation(&mut self, operator: Operator, operands: &[Atom]) -> [Atom; 2] {
        use Operator::*;
        if let (IntModulo | NaturalModulo, &[_, Atom::Int(divisor)]) = (operator, operands) {
            return [Atom::Int(0), Atom::Int(divisor - 1)];
        }
        let bounds: Vec<[Atom; 2]> = operands
            .iter()
            .map(|&operand| self.bounds(operand))
            .collect();
        let corner = |side: usize| bounds.iter().map(|bounds| bounds[side]).collect::<Vec<_>>();
        let (mut lows, mut highs) = (corner(0), corner(1));
        let is_invariant = lows == highs;
        let operator = match operator {
            IntAdd | IntTryAdd => IntTryAdd,
            IntSubtract | IntTrySubtract => {
                std::mem::swap(&mut lows[1], &mut highs[1]);
                IntTrySubtract
            }
            IntMultiply | IntTryMultiply => {
                lows.iter().filter(|_| !is_invariant).for_each(|&low| {
                    self.require_that(low, Comparison::GreaterOrEqual, Atom::Int(0))
                });
                IntTryMultiply
            }
            IntFloorDivide | NaturalDivide => Proved(&IntFloorDivide),
            other => other.proved().unwrap_or(other),
        };
        let low = self.operate(operator, lows);
        [
            low,
            if is_invariant {
                low
            } else {
                self.operate(operator, highs)
            },
        ]
    }

    fn bounds_of_counter(
        &mut self,
        Guard {
            counter,
            comparison,
            limit,
            step,
            is_rising,
        }: Guard,
    ) -> [Atom; 2] {
        let (first, [limit, _], [step, _]) =
            (Atom::Var(counter), self.bounds(limit), self.bounds(step));
        self.require_that(step, Comparison::GreaterOrEqual, Atom::Int(0));
        if comparison == Comparison::NotEqual {
            self.require_that(
                first,
                if is_rising {
                    Comparison::LessOrEqual
                } else {
                    Comparison::GreaterOrEqual
                },
                limit,
            );
        }
        let last = match comparison {
            Comparison::LessOrEqual | Comparison::GreaterOrEqual => limit,
            _ => self.operate(
                Operator::IntTryAdd,
                vec![limit, Atom::Int(if is_rising { -1 } else { 1 })],
            ),
        };
        if is_rising {
            [first, last]
        } else {
            [last, first]
        }
    }

    fn emit(&mut self, scalar: Scalar, statement: impl FnOnce(VarId) -> Statement) -> Atom {
        let result = self.function.new_variable(scalar);
        self.function.blocks[self.current]
            .statements
            .push(statement(result));
        Atom::Var(result)
    }

    /// An array that the loop writes is a parameter, and stands for itself.
    fn on_array(
        &mut self,
        scalar: Scalar,
        operation: ArrayOperation,
        array: VarId,
        element: Rc<Element>,
        index: Option<Atom>,
    ) -> Atom {
        let array = if self.sources.contains_key(&array) {
            self.bounds(Atom::Var(array))[0]
        } else {
            Atom::Var(array)
        };
        let operands = [array].into_iter().chain(index).collect();
        self.emit(scalar, |result| Statement::Array {
            result,
            operation,
            element,
            operands,
        })
    }

    /// An operator that may not have a result is required to.
    fn operate(&mut self, operator: Operator, operands: Vec<Atom>) -> Atom {
        let fits =
            (operator.result() == Sort::MaybeInt).then(|| self.function.new_variable(Scalar::Int));
        let result = self.emit(Scalar::Int, |result| Statement::Operate {
            results: fits.into_iter().chain([result]).collect(),
            operator,
            operands,
        });
        fits.into_iter()
            .for_each(|fits| self.require(Atom::Var(fits)));
        result
    }

    fn require_inside(&mut self, [low, high]: [Atom; 2], length: Atom) {
        self.require_that(low, Comparison::GreaterOrEqual, Atom::Int(0));
        self.require_that(high, Comparison::Less, length);
    }

    fn require_that(&mut self, left: Atom, comparison: Comparison, right: Atom) {
        let holds = self.operate(Operator::IntTest(comparison), vec![left, right]);
        self.require(holds);
    }

    fn require(&mut self, condition: Atom) {
        let no = self.function.blocks.push(Block {
            exit: Exit::Jump(self.otherwise, Vec::new()),
            ..Block::default()
        });
        let yes = self.function.blocks.push(Block::default());
        self.function.blocks[std::mem::replace(&mut self.current, yes)].exit =
            Exit::branch(condition, yes, no);
    }
}
