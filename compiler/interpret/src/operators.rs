//! Hands each operator to its family. Those on arrays and boxes are here.

use std::cell::RefCell;
use std::rc::Rc;

use rpds::Vector;
use wyec_core::{ArrayOperator, Family, Operator, StateOperator, TaskOperator};
use wyec_source::Span;

use crate::bytes::on_bytes;
use crate::numbers::{on_big_integers, on_floats, on_ints};
use crate::strings::on_strings;
use crate::value::Value;
use crate::{Machine, Outcome, fail, memory};

impl<'p> Machine<'p, '_> {
    pub fn operate(
        &mut self,
        operator: Operator,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Value<'p>> {
        assert!(!operator.is_proved(), "only the optimizer writes this");
        match operator.family() {
            Family::Foreign(_) => {
                let symbol = operator.name();
                let why = "only a compiled program can, and not the interpreter or the REPL";
                fail(
                    &format!("cannot call the C function `{symbol}`: {why}"),
                    span,
                )
            }
            Family::Host(_) => unreachable!("only a library has a host"),
            Family::Int(operator) => on_ints(operator, operands, span),
            Family::Float(operator) => on_floats(operator, operands, span),
            Family::Array(operator) => on_arrays(operator, operands, span),
            Family::Bytes(operator) => on_bytes(operator, operands),
            Family::String(operator) => on_strings(operator, operands, span),
            Family::Big(operator) => Ok(on_big_integers(operator, operands)),
            Family::State(operator) => Ok(self.on_state(operator, operands)),
            Family::Task(operator) => Ok(on_tasks(operator)),
            Family::System(operator) => self.interact(operator, operands, span),
        }
    }

    fn on_state(&mut self, operator: StateOperator, operands: &[Value<'p>]) -> Value<'p> {
        use StateOperator::*;
        let boxed = || match &operands[0] {
            Value::Box(contents) => contents,
            _ => panic!("this is not a box"),
        };
        match operator {
            BoxNew => Value::Box(Rc::new(RefCell::new(Value::list(Vec::new(), None)))),
            BoxRead => boxed().borrow().clone(),
            BoxWrite => {
                boxed().replace(operands[1].clone());
                Value::unit()
            }
            FreshIdentity => Value::Int(self.fresh_identity()),
            Rely => unreachable!("only the optimizer writes this"),
        }
    }
}

/// There is one thread, so each function of `Par` takes the way of its sequential twin.
fn on_tasks<'p>(operator: TaskOperator) -> Value<'p> {
    use TaskOperator::*;
    match operator {
        HasWorkers | ShouldFork => Value::bool(false),
        Pieces | Fork | Join | ShouldWithdraw | Withdraw | HoldsReferences | PlaceElements
        | CompleteArray | OpenArray | TakeElements => {
            unreachable!("only a program with workers runs this")
        }
    }
}

fn on_arrays<'p>(
    operator: ArrayOperator,
    operands: &[Value<'p>],
    span: Span,
) -> Outcome<Value<'p>> {
    use ArrayOperator::*;
    let int = |index: usize| operands[index].int();
    let array = || operands[0].array();
    let new = |elements| Value::Array(Rc::new(elements));
    Ok(match operator {
        CheckIndex => check_index(int(0), int(1), span)?,
        ArrayNew => {
            memory::require_room_for_array(int(0))?;
            new(Vector::new())
        }
        ArrayLength => Value::Int(array().len() as i64),
        ArrayRead => array()[int(1) as usize].clone(),
        ArrayWrite => {
            let changed = array().set(int(1) as usize, operands[2].clone());
            new(changed.expect("the index has been checked"))
        }
        ArrayClear | ArrayVacate => operands[0].clone(),
        ArrayPush | ArrayPut => new(array().push_back(operands[1].clone())),
        ArrayShorten => new(array().drop_last().expect("it is not empty")),
        ArraySlice => {
            let kept = int(1) as usize..int(2) as usize;
            new(kept.map(|index| array()[index].clone()).collect())
        }
    })
}

fn check_index<'p>(index: i64, length: i64, span: Span) -> Outcome<Value<'p>> {
    if (0..length).contains(&index) {
        return Ok(Value::unit());
    }
    let message = format!("index out of bounds: the index is {index} and the length is {length}");
    fail(&message, span)
}
