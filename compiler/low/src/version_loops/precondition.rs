//! Interval arithmetic at run time: computes the bounds of a loop's variables before the loop, and
//! puts requirements on them.
//!
//! A variable is first *defined*, which only notes where it comes from. The code for its bounds is
//! written when a requirement first needs them.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::anatomy::{Direction, Guard};
use super::chooser::Chooser;
use crate::*;

/// Where a variable's bounds come from.
#[derive(Clone)]
pub enum Source {
    /// It is the same in every round.
    Parameter,
    Global(GlobalId),
    Length {
        array: VarId,
        element: Rc<Element>,
    },
    Read {
        array: VarId,
        element: Rc<Element>,
        index: Atom,
        word: u32,
    },
    Operation(Operator, Vec<Atom>),
    Counter(Guard),
    /// Its limit is a counter that comes to meet it, and so is never beyond its first value.
    Converging(Guard),
}

/// How a variable changes from round to round. An operation moves as the later of its operands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Motion {
    /// Its two bounds are one word.
    Invariant,
    /// It is anywhere between them, as a remainder is.
    Bounded,
    FollowsCounter,
}

/// Two words of the chooser, between which a variable lies in every round. They are the wrong way
/// round only if the loop has no round that computes the variable.
#[derive(Clone, Copy)]
struct Bounds {
    low: Atom,
    high: Atom,
}

impl Bounds {
    fn exactly(value: Atom) -> Bounds {
        Bounds {
            low: value,
            high: value,
        }
    }
}

pub struct Precondition {
    chooser: Chooser,
    sources: FxHashMap<VarId, (Source, Motion)>,
    /// Those that have been computed.
    bounds: FxHashMap<VarId, Bounds>,
    /// The arrays that have been required to have one holder.
    unique: FxHashSet<VarId>,
}

/// Which variables have bounds.
impl Precondition {
    pub fn new(function: &Function) -> Precondition {
        Precondition {
            chooser: Chooser::new(function),
            sources: FxHashMap::default(),
            bounds: FxHashMap::default(),
            unique: FxHashSet::default(),
        }
    }

    /// Keeps only where each variable comes from.
    pub fn without_requirements(self, function: &Function) -> Precondition {
        Precondition {
            sources: self.sources,
            ..Precondition::new(function)
        }
    }

    pub fn into_chooser(self) -> Chooser {
        self.chooser
    }

    fn motion(&self, atom: Atom) -> Option<Motion> {
        match atom {
            Atom::Var(var) => self.sources.get(&var).map(|&(_, motion)| motion),
            Atom::Int(_) => Some(Motion::Invariant),
            _ => None,
        }
    }

    pub fn is_bounded(&self, atom: Atom) -> bool {
        self.motion(atom).is_some()
    }

    pub fn is_invariant(&self, atom: Atom) -> bool {
        self.motion(atom) == Some(Motion::Invariant)
    }

    pub fn follows_counter(&self, atom: Atom) -> bool {
        self.motion(atom) == Some(Motion::FollowsCounter)
    }

    pub fn define_invariant(&mut self, var: VarId, source: Source) {
        self.sources.insert(var, (source, Motion::Invariant));
    }

    /// Defines the result of an operation, if it can be bounded.
    pub fn define_result(&mut self, result: VarId, operator: Operator, operands: &[Atom]) {
        // The site is of no use here.
        let operands = &operands[..operator.operands().len()];
        if let Some(motion) = self.motion_of_result(operator.unproved(), operands) {
            let source = Source::Operation(operator.unproved(), operands.to_vec());
            self.sources.insert(result, (source, motion));
        }
    }

    fn motion_of_result(&self, operator: Operator, operands: &[Atom]) -> Option<Motion> {
        use Operator::*;
        let of_both = |left, right| Some(self.motion(left)?.max(self.motion(right)?));
        match (operator, operands) {
            (IntAdd | IntTryAdd | IntSubtract | IntTrySubtract, &[left, right]) => {
                of_both(left, right)
            }
            // Only a product of naturals is bounded, so this would always choose the checked copy.
            (IntMultiply | IntTryMultiply, [Atom::Int(..0), _] | [_, Atom::Int(..0)]) => None,
            (IntMultiply | IntTryMultiply, &[left, right]) => of_both(left, right),
            (IntFloorDivide | IntQuotient | NaturalDivide, &[dividend, Atom::Int(1..)]) => {
                self.motion(dividend)
            }
            (IntModulo | NaturalModulo, [_, Atom::Int(1..)]) => Some(Motion::Bounded),
            (StringLength | StringBytes, &[Atom::Var(text)]) if self.chooser.is_certain(text) => {
                self.motion(Atom::Var(text))
            }
            _ => None,
        }
    }

    /// Whether the guard's counter moves toward a fixed limit, and cannot step over it unnoticed.
    pub fn can_bound(&self, guard: Guard) -> bool {
        let stops = match guard.as_if_rising() {
            Comparison::Less | Comparison::LessOrEqual => {
                !matches!(guard.step.amount, Atom::Int(..0))
            }
            Comparison::NotEqual => guard.step.amount == Atom::Int(1),
            Comparison::Equal | Comparison::Greater | Comparison::GreaterOrEqual => false,
        };
        stops && self.is_invariant(guard.limit) && self.is_invariant(guard.step.amount)
    }

    /// Of several guards on one counter, the first gives its bounds.
    pub fn define_counter(&mut self, counter: VarId, source: Source) {
        let source = (source, Motion::FollowsCounter);
        self.sources.entry(counter).or_insert(source);
    }

    /// The array from which an invariant is read.
    pub fn holder_of(&self, element: VarId) -> Option<VarId> {
        match self.sources.get(&element)? {
            &(Source::Read { array, .. }, _) => Some(array),
            _ => None,
        }
    }
}

/// The requirements. Every variable that they are given has been defined.
impl Precondition {
    /// The operation that gives `result` does not overflow. To compute its bounds requires that.
    pub fn require_fit(&mut self, result: VarId) {
        self.bounds(Atom::Var(result));
    }

    pub fn require_index(&mut self, index: Atom, length: Atom) {
        let index = self.bounds(index);
        let length = self.value(length);
        self.require_inside(index, length);
    }

    /// The least and the greatest that a variable can be.
    pub fn extremes(&mut self, atom: Atom) -> [Atom; 2] {
        let Bounds { low, high } = self.bounds(atom);
        [low, high]
    }

    /// The total has room for a term in each round, at either of the term's extremes.
    pub fn require_room(&mut self, total: VarId, extremes: [Atom; 2], counter: VarId) {
        use Operator::{IntTryAdd, IntTryMultiply};
        let rounds = self.rounds(counter);
        for extreme in extremes {
            let all_terms = self.chooser.operate(IntTryMultiply, &[rounds, extreme]);
            self.chooser
                .operate(IntTryAdd, &[Atom::Var(total), all_terms]);
        }
    }

    pub fn require_unique(&mut self, array: VarId) {
        if self.unique.insert(array) {
            let array = self.array(array);
            self.chooser.require_unique(array);
        }
    }

    pub fn require_rounds(&mut self, counter: VarId, least: i64) {
        let rounds = self.rounds(counter);
        self.chooser
            .require_that(rounds, Comparison::GreaterOrEqual, Atom::Int(least));
    }

    /// At most so many values of the counter pass its guard.
    fn rounds(&mut self, counter: VarId) -> Atom {
        let Bounds { low, high } = self.bounds(Atom::Var(counter));
        let span = self.chooser.operate(Operator::IntTrySubtract, &[high, low]);
        self.chooser
            .operate(Operator::IntTryAdd, &[span, Atom::Int(1)])
    }

    fn require_inside(&mut self, index: Bounds, length: Atom) {
        self.require_natural(index.low);
        self.chooser
            .require_that(index.high, Comparison::Less, length);
    }

    fn require_natural(&mut self, value: Atom) {
        self.chooser
            .require_that(value, Comparison::GreaterOrEqual, Atom::Int(0));
    }
}

/// The code for the bounds.
impl Precondition {
    /// That of an invariant.
    fn value(&mut self, atom: Atom) -> Atom {
        self.bounds(atom).low
    }

    fn bounds(&mut self, atom: Atom) -> Bounds {
        let Atom::Var(var) = atom else {
            return Bounds::exactly(atom);
        };
        if let Some(&known) = self.bounds.get(&var) {
            return known;
        }
        let (source, _) = self.sources[&var].clone();
        let bounds = match source {
            Source::Parameter => Bounds::exactly(atom),
            Source::Global(global) => Bounds::exactly(self.chooser.read_global(global, var)),
            Source::Length { array, element } => {
                let array = self.array(array);
                Bounds::exactly(self.chooser.length(array, element))
            }
            Source::Read {
                array,
                element,
                index,
                word,
            } => {
                let index = self.bounds(index);
                let array = self.array(array);
                let length = self.chooser.length(array, element.clone());
                self.require_inside(index, length);
                Bounds::exactly(self.chooser.read(array, element, index.low, word))
            }
            Source::Operation(operator, operands) => self.bounds_of_operation(operator, &operands),
            Source::Counter(guard) => {
                let limit = self.value(guard.limit);
                self.bounds_of_counter(guard, limit)
            }
            Source::Converging(guard) => self.bounds_of_counter(guard, guard.limit),
        };
        self.bounds.insert(var, bounds);
        bounds
    }

    /// An array that the loop writes has no source. It is a parameter, and stands for itself.
    fn array(&mut self, array: VarId) -> Atom {
        if self.sources.contains_key(&array) {
            self.value(Atom::Var(array))
        } else {
            Atom::Var(array)
        }
    }

    fn bounds_of_operation(&mut self, operator: Operator, operands: &[Atom]) -> Bounds {
        use Operator::*;
        match (operator, operands) {
            (IntModulo | NaturalModulo, &[_, Atom::Int(divisor)]) => Bounds {
                low: Atom::Int(0),
                high: Atom::Int(divisor - 1),
            },
            (StringLength | StringBytes, &[text]) => {
                let text = self.value(text);
                Bounds::exactly(self.chooser.operate(operator, &[text]))
            }
            (_, &[left, right]) => {
                let left = self.bounds(left);
                let right = self.bounds(right);
                self.bounds_of_arithmetic(operator, left, right)
            }
            _ => unreachable!("`{operator}` has no motion"),
        }
    }

    fn bounds_of_arithmetic(&mut self, operator: Operator, left: Bounds, right: Bounds) -> Bounds {
        use Operator::*;
        match operator {
            IntAdd | IntTryAdd => self.end_by_end(IntTryAdd, left, right),
            IntSubtract | IntTrySubtract => {
                let reversed = Bounds {
                    low: right.high,
                    high: right.low,
                };
                self.end_by_end(IntTrySubtract, left, reversed)
            }
            IntMultiply | IntTryMultiply => {
                // A product grows with its factors only if they are not negative.
                if left.low != left.high || right.low != right.high {
                    self.require_natural(left.low);
                    self.require_natural(right.low);
                }
                self.end_by_end(IntTryMultiply, left, right)
            }
            // The divisor is a positive constant. A dividend that is natural where the loop divides
            // it may have a negative bound.
            IntFloorDivide | NaturalDivide => self.end_by_end(Proved(&IntFloorDivide), left, right),
            IntQuotient => self.end_by_end(Proved(&IntQuotient), left, right),
            _ => unreachable!("`{operator}` has no motion"),
        }
    }

    /// Applies the operator to the two low bounds, and to the two high ones.
    fn end_by_end(&mut self, operator: Operator, left: Bounds, right: Bounds) -> Bounds {
        let low = self.chooser.operate(operator, &[left.low, right.low]);
        if left.low == left.high && right.low == right.high {
            return Bounds::exactly(low);
        }
        let high = self.chooser.operate(operator, &[left.high, right.high]);
        Bounds { low, high }
    }

    /// From the counter's first value to the last that passes its guard.
    fn bounds_of_counter(&mut self, guard: Guard, limit: Atom) -> Bounds {
        let first = Atom::Var(guard.counter);
        let amount = self.value(guard.step.amount);
        self.require_natural(amount);

        let (before_limit, one_back) = match guard.step.direction {
            Direction::Rising => (Comparison::LessOrEqual, Atom::Int(-1)),
            Direction::Falling => (Comparison::GreaterOrEqual, Atom::Int(1)),
        };
        // A counter that starts beyond its limit never meets it.
        if guard.comparison == Comparison::NotEqual {
            self.chooser.require_that(first, before_limit, limit);
        }
        let last = if guard.comparison == before_limit {
            limit
        } else {
            self.chooser
                .operate(Operator::IntTryAdd, &[limit, one_back])
        };
        match guard.step.direction {
            Direction::Rising => Bounds {
                low: first,
                high: last,
            },
            Direction::Falling => Bounds {
                low: last,
                high: first,
            },
        }
    }
}
