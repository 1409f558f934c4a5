//! Decides which calls give way to the body of their callee: those of a small function, and the
//! only call of a larger one. `simplify` does the copying, with what it knows of the arguments.
//!
//! ```text
//! twice(x) = int_add(x, x)
//! r = call twice(a)              ==>      r = int_add(a, a)
//! ```
//!
//! A callee is as small as what would remain of it. With `n` a constant, nothing remains of the
//! tests in `if n < 0 then error "..." else if n > 63 then 0 else x << n`, nor of their other arms.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::simplify::{Call, Caller, arithmetic};
use crate::*;

/// A function in its final form.
pub struct Callee {
    pub id: FunctionId,
    pub size: usize,
    pub is_recursive: bool,
    /// The program mentions it once, so inlining it adds no code.
    pub is_single_use: bool,
}

impl Callee {
    pub fn of(id: FunctionId, function: &Function) -> Callee {
        Callee {
            id,
            size: function.size(),
            is_recursive: function.mentioned().any(|mentioned| mentioned == id),
            is_single_use: false,
        }
    }
}

pub fn is_worth_inlining(program: &Program, caller: &Caller, callee: &Callee, call: &Call) -> bool {
    // A function can also come to call itself through a closure that is only now known.
    if callee.is_recursive || caller.inlining.contains(&callee.id) {
        return false;
    }
    let depth = caller.inlining.len();
    if caller.size > limits::LARGE_CALLER {
        return callee.size <= limits::TINY_CALLEE && depth < limits::LARGE_CALLER_INLINING_DEPTH;
    }
    let largest = if callee.is_single_use {
        limits::SINGLE_USE_CALLEE
    } else {
        limits::SMALL_CALLEE
    };
    let shrinks_enough =
        || callee.size <= limits::SHRINKING_CALLEE && remaining_size(program, call) <= largest;
    depth < limits::INLINING_DEPTH && (callee.size <= largest || shrinks_enough())
}

/// About the size of the callee once its constant arguments are folded in. It guides a choice, and
/// need not be right.
fn remaining_size(program: &Program, call: &Call) -> usize {
    let function = &program.functions[call.function];
    let mut keys = Keys {
        program,
        known: FxHashMap::default(),
    };
    keys.pass(function.parameters(), &call.arguments);
    let mut reached = FxHashSet::from_iter([Function::ENTRY]);
    let mut size = 0;
    for id in function.order() {
        if !reached.contains(&id) {
            continue;
        }
        let Block { lets, exit, .. } = &function.blocks[id];
        for (var, value) in lets {
            let key = keys.of_value(value);
            size += usize::from(key.is_none() && !value.is_free());
            keys.known.insert(*var, key);
        }
        match exit {
            Exit::Switch {
                scrutinee,
                cases,
                default,
            } => match keys.of(*scrutinee) {
                Some(key) => {
                    let case = cases.iter().find(|&&(own, _)| own == key);
                    reached.extend(case.map(|&(_, block)| block).or(*default));
                }
                None => {
                    size += exit.children().len();
                    reached.extend(exit.children());
                }
            },
            Exit::Join { scope, .. } => reached.extend([*scope]),
            Exit::Jump(target, arguments) => {
                // A join with one jump is only more code in line.
                size += usize::from(!reached.insert(*target));
                keys.pass(&function.blocks[*target].parameters, arguments);
            }
            Exit::Return(_) | Exit::Fail(_) | Exit::Unreachable => {}
        }
    }
    size + 1
}

/// What a switch would see of each variable: an int, or the index of a variant.
struct Keys<'p> {
    program: &'p Program,
    /// None for one that is no constant.
    known: FxHashMap<VarId, Option<i64>>,
}

impl Keys<'_> {
    fn of(&self, atom: Atom) -> Option<i64> {
        match atom {
            Atom::Var(var) => *self.known.get(&var)?,
            Atom::Constant(constant) => match self.program.constants[constant] {
                Constant::Int(value) => Some(value),
                Constant::Construct(_, variant, _) => Some(variant.into()),
                Constant::Float(_) | Constant::String(_) | Constant::Partial(..) => None,
            },
        }
    }

    fn of_value(&self, value: &Value) -> Option<i64> {
        let Value::Operate(operator, operands) = value else {
            return None;
        };
        let (left, right) = (self.of(*operands.first()?)?, self.of(*operands.get(1)?)?);
        match operator.unproved() {
            Operator::IntTest(test) => Some(test.holds(left.cmp(&right)).into()),
            other => arithmetic(other, left, right),
        }
    }

    /// A parameter is a constant if all that is passed for it is the same one.
    fn pass(&mut self, parameters: &[VarId], arguments: &[Atom]) {
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            let key = self.of(argument);
            let known = self.known.entry(parameter).or_insert(key);
            if *known != key {
                *known = None;
            }
        }
    }
}
