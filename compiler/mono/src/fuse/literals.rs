//! Turns a short list that is written out into the call of a producer, so that it can be fused with
//! what reads it and is never made.
//!
//! ```text
//! r = call sum(0, [a, b, c])      ==>      r = call sum(0, literal(0, a, b, c))
//!
//! literal(i, a, b, c) = if i < 3 then (switch i { 0: a, 1: b, _: c }) :: literal(i + 1, a, b, c) else []
//! ```
//!
//! To write the consumer out for each element instead would copy all that it does. The producer
//! keeps every element until the last round, so they must be made of nothing but numbers.

use rustc_hash::FxHashMap;

use super::sharing::holds_cells;
use super::{CONS, Fuser, Fusion, HEAD, Lets, NIL, Pair, TAIL, Way, nil, without};
use crate::builder::Builder;
use crate::*;

/// All that such a producer depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Literal {
    pub list: TypeId,
    pub length: usize,
}

/// The cells that a block makes, and that are used only once, each with its fields.
pub struct Cells(FxHashMap<VarId, [Atom; 2]>);

impl Cells {
    pub fn of(program: &Program, lets: &Lets, uses: &FxHashMap<VarId, usize>) -> Cells {
        let mut cells = FxHashMap::default();
        for (var, value) in lets {
            if let Value::Construct(CONS, fields) = value
                && super::is_list(program, program.variables[*var].ty)
                && uses.get(var) == Some(&1)
                && !holds_cells(&program.types, program.type_of(fields[HEAD]))
            {
                cells.insert(*var, [fields[HEAD], fields[TAIL]]);
            }
        }
        Cells(cells)
    }

    /// Those of a short list that starts with one of the cells. A constant costs nothing to make, and
    /// a single element is mostly the start of a list that grows.
    pub fn elements(&self, program: &Program, mut list: Atom) -> Option<Vec<Atom>> {
        list.var()?;
        let mut elements = Vec::new();
        while elements.len() <= limits::FUSED_LITERAL {
            let [head, tail] = match list {
                Atom::Var(var) => *self.0.get(&var)?,
                Atom::Constant(constant) => match &program.constants[constant] {
                    Constant::Construct(_, NIL, _) => {
                        return (elements.len() > 1).then_some(elements);
                    }
                    cell => [HEAD, TAIL].map(|field| Atom::Constant(cell.parts()[field])),
                },
            };
            elements.push(head);
            list = tail;
        }
        None
    }
}

impl Literal {
    /// Adds the producer to the program. It takes the index to start from, and the elements.
    pub fn write(self, program: &mut Program) -> FunctionId {
        let element = program.types.fields(self.list, CONS)[HEAD];
        let empty = nil(program, self.list);
        let mut builder = Builder::new(program);
        let id = builder.declare("literal".into(), self.list);
        let mut parameters = vec![builder.variable(None, TypeId::INT)];
        parameters.extend(builder.variables(&vec![element; self.length]));
        let mut arguments = atoms(&parameters);
        let index = arguments[0];
        builder.begin(parameters);

        let [one, length] = [1, self.length as i64].map(|number| builder.int(number));
        let has_more = builder.operate(Operator::IntTest(Comparison::Less), &[index, length], one);
        let end = builder.expect(has_more, true.into());
        builder.block(end).exit = Exit::Return(empty);
        arguments[0] = builder.operate(Operator::Proved(&Operator::IntAdd), &[index, one], one);

        let chosen = builder.join(&[element]);
        let (cases, last) = builder.switch(index, 0..self.length as i64 - 1);
        for (case, &own) in cases.into_iter().chain(last).zip(&arguments[1..]) {
            builder.block(case).exit = Exit::Jump(chosen, vec![own]);
        }
        let head = builder.enter(chosen)[0];
        let tail = builder.call(id, arguments);
        let list = builder.construct(self.list, CONS, vec![head, tail]);
        builder.exit(Exit::Return(list));
        builder.finish(id);
        id
    }
}

/// The call that does the work of one which reads a list that is written out.
pub fn fused_with_literal(
    program: &mut Program,
    cells: &Cells,
    value: &Value,
    fuser: &mut dyn Fuser,
) -> Option<Value> {
    let Value::Call(consumer, arguments) = value else {
        return None;
    };
    let mut lists = arguments.iter().enumerate();
    let (position, elements) = lists.find_map(|(position, &list)| {
        let elements = cells.elements(program, list)?;
        goes_through(program, *consumer, position).then_some((position, elements))
    })?;
    let literal = Literal {
        list: program.type_of(arguments[position]),
        length: elements.len(),
    };
    let pair = Pair {
        producer: fuser.literal(program, literal),
        consumer: *consumer,
        position,
    };
    let way = Way::Interleaved;
    let fused = fuser.fused(program, Fusion { pair, way })?;
    let start = program.constants.add(Constant::Int(0));
    let others = without(arguments, position);
    Some(Value::Call(
        fused,
        [&[start], &elements[..], &others].concat(),
    ))
}

/// Whether a function calls itself on the tail of the list at this position.
fn goes_through(program: &Program, id: FunctionId, position: usize) -> bool {
    let function = &program.functions[id];
    let list = Atom::Var(function.parameters()[position]);
    let mut tails = Vec::new();
    function.lets_in_order().any(|(var, value)| match value {
        Value::Field { of, index, .. } if *of == list && *index as usize == TAIL => {
            tails.push(Atom::Var(*var));
            false
        }
        Value::Call(callee, arguments) => *callee == id && tails.contains(&arguments[position]),
        _ => false,
    })
}
