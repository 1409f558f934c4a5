//! What fusion needs to know of the function that makes the list.

use rustc_hash::FxHashMap;

use super::{CONS, HEAD, TAIL};
use crate::*;

/// How a block of a producer ends.
#[derive(Clone, Copy)]
pub enum Ending<'f> {
    /// It returns `element :: self(next)`. The call is the `let` at `call`, the `::` is the last,
    /// and those between them are pure.
    Yield {
        element: Atom,
        next: &'f [Atom],
        call: usize,
    },
    /// It returns `self(next)`.
    Skip(&'f [Atom]),
    /// It returns some other list.
    Last(Atom),
    /// It does not return.
    Elsewhere,
}

impl<'f> Ending<'f> {
    pub fn of(producer: FunctionId, block: &'f Block) -> Ending<'f> {
        match block.exit {
            Exit::Return(list) => Ending::recursive(producer, block).unwrap_or(Ending::Last(list)),
            _ => Ending::Elsewhere,
        }
    }

    fn recursive(producer: FunctionId, block: &'f Block) -> Option<Ending<'f>> {
        let call = block.lets.iter().rposition(|(_, value)| !value.is_pure())?;
        let (rest, Value::Call(callee, next)) = &block.lets[call] else {
            return None;
        };
        let last = block.lets.len() - 1;
        if *callee != producer || !block.is_tail(last) {
            return None;
        }
        if call == last {
            return Some(Ending::Skip(next));
        }
        let Value::Construct(CONS, fields) = &block.lets[last].1 else {
            return None;
        };
        let rest = Atom::Var(*rest);
        let uses = block.operands().filter(|&operand| operand == rest).count();
        if fields[TAIL] != rest || uses > 1 {
            return None;
        }
        Some(Ending::Yield {
            element: fields[HEAD],
            next,
            call,
        })
    }

    /// Whether the `let` at this index is a part of the ending.
    pub fn replaces(self, index: usize, block: &Block) -> bool {
        match self {
            Ending::Yield { call, .. } => index == call || block.is_tail(index),
            Ending::Skip(_) => block.is_tail(index),
            Ending::Last(_) | Ending::Elsewhere => false,
        }
    }
}

/// A function that never ends its list is not one. It can only run out of memory, and must still do
/// so.
pub fn is_producer(id: FunctionId, function: &Function) -> bool {
    let endings = || function.blocks.iter().map(|block| Ending::of(id, block));
    endings().any(|ending| matches!(ending, Ending::Yield { .. }))
        && endings().any(|ending| matches!(ending, Ending::Last(_)))
}

/// A way in which a parameter can change only so many times.
#[derive(Clone, Copy, PartialEq)]
pub enum Descent {
    /// To a field of itself.
    IntoField,
    /// By one, where that is known not to overflow.
    Up,
    Down,
}

/// Whether the function has no effect and always returns. Its only calls are of itself, and there
/// is a parameter that all of them take a step nearer its end, in the same way.
pub fn is_total(program: &Program, id: FunctionId) -> bool {
    let function = &program.functions[id];
    if function
        .blocks
        .iter()
        .any(|block| matches!(block.exit, Exit::Fail(_)))
    {
        return false;
    }
    let mut definitions: FxHashMap<Atom, &Value> = FxHashMap::default();
    let mut recursions: Vec<&[Atom]> = Vec::new();
    for (var, value) in function.lets() {
        if value.is_pure() {
            definitions.insert(Atom::Var(*var), value);
        } else if let Value::Call(callee, arguments) = value
            && *callee == id
        {
            recursions.push(arguments);
        } else if !matches!(value, Value::Operate(Operator::Rely, _)) {
            return false;
        }
    }
    for (parameter, argument) in steady_parameters(function) {
        if let Some(&value) = definitions.get(&argument) {
            definitions.insert(Atom::Var(parameter), value);
        }
    }
    for (position, &parameter) in function.parameters().iter().enumerate() {
        let descent_at = |arguments: &[Atom]| {
            descent(
                program,
                Atom::Var(parameter),
                definitions.get(&arguments[position])?,
            )
        };
        for way in [Descent::IntoField, Descent::Up, Descent::Down] {
            if recursions
                .iter()
                .all(|arguments| descent_at(arguments) == Some(way))
            {
                return true;
            }
        }
    }
    false
}

/// The parameters of joins for which every jump passes the same, each after those that lead to it.
fn steady_parameters(function: &Function) -> Vec<(VarId, Atom)> {
    let mut passed: FxHashMap<VarId, Option<Atom>> = FxHashMap::default();
    let mut steady = Vec::new();
    for id in function.order() {
        let block = &function.blocks[id];
        for parameter in &block.parameters {
            if let Some(&Some(argument)) = passed.get(parameter) {
                steady.push((*parameter, argument));
            }
        }
        if let Exit::Jump(target, arguments) = &block.exit {
            for (&parameter, &argument) in function.blocks[*target].parameters.iter().zip(arguments)
            {
                let known = passed.entry(parameter).or_insert(Some(argument));
                *known = known.filter(|&earlier| earlier == argument);
            }
        }
    }
    steady
}

/// How the value of an argument comes from the parameter.
pub fn descent(program: &Program, parameter: Atom, argument: &Value) -> Option<Descent> {
    if let Value::Field { of, .. } = *argument {
        return (of == parameter).then_some(Descent::IntoField);
    }
    let Value::Operate(Operator::Proved(step), operands) = argument else {
        return None;
    };
    let way = match step {
        Operator::IntAdd => Descent::Up,
        Operator::IntSubtract => Descent::Down,
        _ => return None,
    };
    (operands[0] == parameter && program.int(operands[1]) == Some(1)).then_some(way)
}
