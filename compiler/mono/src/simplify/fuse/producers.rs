//! What fusion needs to know of the function that makes the list.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CONS, NIL, Pair, without};
use crate::*;

pub fn is_nil(program: &Program, atom: Atom) -> bool {
    atom.constant().is_some_and(|constant| {
        matches!(program.constants[constant], Constant::Construct(_, NIL, _))
    })
}

/// How a block of a producer ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending<'f> {
    /// It returns `element :: self(next)`. The call is the `let` at `call`, and the `::` is the
    /// last.
    Yield {
        element: Atom,
        next: &'f [Atom],
        call: usize,
    },
    /// It returns `self(next)`.
    Skip(&'f [Atom]),
    /// It returns some other list.
    Last,
    Elsewhere,
}

impl Ending<'_> {
    pub fn of(producer: FunctionId, block: &Block) -> Ending<'_> {
        let Exit::Return(result) = block.exit else {
            return Ending::Elsewhere;
        };
        let Some(call) = block.lets.iter().rposition(|(_, value)| !value.is_pure()) else {
            return Ending::Last;
        };
        let (rest, last) = (Atom::Var(block.lets[call].0), block.lets.len() - 1);
        match (&block.lets[call].1, &block.lets[last].1) {
            (Value::Call(callee, next), _)
                if *callee == producer && call == last && result == rest =>
            {
                Ending::Skip(next)
            }
            (Value::Call(callee, next), Value::Construct(CONS, fields))
                if *callee == producer
                    && block.is_tail(last)
                    && fields[1] == rest
                    && block.operands().filter(|&operand| operand == rest).count() == 1 =>
            {
                Ending::Yield {
                    element: fields[0],
                    next,
                    call,
                }
            }
            _ => Ending::Last,
        }
    }

    /// Whether the `let` at this index is a part of the ending.
    pub fn replaces(self, index: usize, block: &Block) -> bool {
        match self {
            Ending::Yield { call, .. } => index == call || block.is_tail(index),
            Ending::Skip(_) => block.is_tail(index),
            Ending::Last | Ending::Elsewhere => false,
        }
    }
}

/// Whether the function has no effect and always returns: each recursive call takes one parameter a
/// step nearer its end.
pub fn is_total(program: &Program, id: FunctionId) -> bool {
    let function = &program.functions[id];
    let definitions: FxHashMap<Atom, &Value> = function
        .lets()
        .map(|(var, value)| (Atom::Var(*var), value))
        .collect();
    let mut recursions = Vec::new();
    for (_, value) in function.lets().filter(|(_, value)| !value.is_pure()) {
        match value {
            Value::Call(callee, arguments) if *callee == id => recursions.push(arguments),
            _ => return false,
        }
    }
    // A part of a value is smaller than it, and a counter that cannot overflow must stop.
    let progress = |parameter: VarId, argument: Atom| match definitions.get(&argument)? {
        Value::Field { of, .. } if *of == Atom::Var(parameter) => Some(None),
        Value::Operate(
            Operator::Proved(step @ (Operator::IntAdd | Operator::IntSubtract)),
            operands,
        ) if operands[0] == Atom::Var(parameter) && program.int(operands[1]) == Some(1) => {
            Some(Some(step))
        }
        _ => None,
    };
    let always_progresses = |(position, &parameter): (usize, &VarId)| {
        let mut steps = recursions
            .iter()
            .map(|arguments| progress(parameter, arguments[position]));
        steps
            .next()
            .is_some_and(|first| first.is_some() && steps.all(|step| step == first))
    };
    function
        .blocks
        .iter()
        .all(|block| !matches!(block.exit, Exit::Fail(_)))
        && function
            .parameters()
            .iter()
            .enumerate()
            .any(always_progresses)
}

/// A function that can only run out of memory is not one, since it must still do so.
pub fn is_producer(id: FunctionId, function: &Function) -> bool {
    let endings = || function.blocks.iter().map(|block| Ending::of(id, block));
    endings().any(|ending| matches!(ending, Ending::Yield { .. }))
        && endings().any(|ending| ending == Ending::Last)
}

/// Whether the consumer might update an array or a string that the producer reads. Unfused, the
/// producer has let go of it by then; fused, it would be copied.
pub fn would_share_an_update(program: &Program, pair: Pair) -> bool {
    let [producer, consumer] = [pair.producer, pair.consumer].map(|id| &program.functions[id]);
    let may_update = consumer.lets().any(|(_, value)| match value {
        Value::Call(callee, _) => *callee != pair.consumer && !program.cold.contains(callee),
        Value::Apply(..) => true,
        other => other.updates_in_place(),
    });
    let read = updatable_parts(program, producer.parameters());
    let held = updatable_parts(program, &without(consumer.parameters(), pair.position));
    let is_function = |ty: &TypeId| matches!(program.types.all[*ty], Type::Function(..));
    may_update
        && read.iter().any(|one| {
            held.iter()
                .any(|other| one == other || is_function(one) || is_function(other))
        })
}

/// The types of the arrays and strings in these variables, and of the functions, which may hold
/// any.
fn updatable_parts(program: &Program, variables: &[VarId]) -> Vec<TypeId> {
    let mut pending: Vec<TypeId> = variables
        .iter()
        .map(|&var| program.variables[var].ty)
        .collect();
    let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
    while let Some(ty) = pending.pop() {
        match &program.types.all[ty] {
            _ if !seen.insert(ty) => {}
            Type::Int | Type::Float | Type::Big => {}
            Type::Box(element) => pending.push(*element),
            Type::String | Type::Function(..) => parts.push(ty),
            Type::Array(element) => {
                parts.push(ty);
                pending.push(*element);
            }
            Type::Data(data) => {
                pending.extend(data.variants.iter().flat_map(|variant| &variant.fields))
            }
        }
    }
    parts
}
