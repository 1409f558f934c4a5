//! Finds the parameters that get the same constant at every call.
//!
//! LLVM can do this only where it sees all the callers, and a loop is seldom in the same unit as
//! the code that starts it.
//!
//! ```text
//! Main = power 3 n 1000          power b n m = if n == 0 then 1 else times b (power b (n - 1) m) m
//! ```
//!
//! Here `b` is 3 and `m` is 1000 in `power`, and then `m` is in `times` too. Each parameter starts
//! with no value, and takes in those of its arguments until nothing changes.

use rustc_hash::FxHashMap;
use wyec_low::{Atom, Callee, Exit, Function, FunctionId, Program, Statement};

use crate::graph::CallGraph;

/// A function, and a position among its parameters.
type Parameter = (FunctionId, usize);

#[derive(Default)]
pub struct KnownArguments(FxHashMap<Parameter, Value>);

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Always(Atom),
    Varying,
}

impl KnownArguments {
    pub fn get(&self, function: FunctionId, position: usize) -> Option<Atom> {
        match self.0.get(&(function, position))? {
            Value::Always(constant) => Some(*constant),
            Value::Varying => None,
        }
    }

    pub(crate) fn find(program: &Program, graph: &CallGraph) -> KnownArguments {
        let mut arrivals: Vec<(Parameter, Value)> = Vec::new();
        // For each parameter, those that it is passed on to.
        let mut onward: FxHashMap<Parameter, Vec<Parameter>> = FxHashMap::default();
        for &caller in &graph.preorder {
            let function = &program.functions[caller];
            let parameters = function.parameters();
            if graph.escapes[caller] {
                let positions = 0..parameters.len();
                arrivals.extend(positions.map(|position| ((caller, position), Value::Varying)));
            }
            for (callee, arguments) in direct_calls(caller, function) {
                for (position, &argument) in arguments.iter().enumerate() {
                    let receiver = (callee, position);
                    match parameters.iter().position(|&var| argument == var.into()) {
                        Some(own) => onward.entry((caller, own)).or_default().push(receiver),
                        None => arrivals.push((receiver, value_of(argument))),
                    }
                }
            }
        }

        let mut values = FxHashMap::default();
        while let Some((parameter, arrived)) = arrivals.pop() {
            let value = match values.get(&parameter) {
                None => arrived,
                Some(&old) if old == arrived || old == Value::Varying => continue,
                Some(_) => Value::Varying,
            };
            values.insert(parameter, value);
            for &receiver in onward.get(&parameter).into_iter().flatten() {
                arrivals.push((receiver, value));
            }
        }
        KnownArguments(values)
    }
}

fn value_of(argument: Atom) -> Value {
    match argument {
        Atom::Int(_) | Atom::Float(_) | Atom::Immediate(_) => Value::Always(argument),
        Atom::Var(_) | Atom::Static(_) | Atom::Code(_) | Atom::Unused => Value::Varying,
    }
}

/// Each with its arguments. A round of the function's loop is a call of itself.
fn direct_calls(id: FunctionId, function: &Function) -> Vec<(FunctionId, &[Atom])> {
    let mut calls = Vec::new();
    for block in function.order() {
        let block = &function.blocks[block];
        for statement in &block.statements {
            if let Statement::Call {
                callee: Callee::Direct(callee),
                arguments,
                ..
            } = statement
            {
                calls.push((*callee, &arguments[..]));
            }
        }
        if let Exit::TailCall(Callee::Direct(callee), arguments) = &block.exit {
            calls.push((*callee, arguments));
        }
        if let Exit::Loop(round) = &block.exit {
            calls.push((id, &round.arguments));
        }
    }
    calls
}
