//! Finds the parameters that must be owned for the sake of updates in place.
//!
//! While a value is lent, its lender holds all that is in it. An array or a string in it is then
//! shared, and a write copies it, however far from the parameter that write is:
//!
//! ```text
//! walk(d, a) = if d == 0 then return a else b = call walk(d - 1, a); return write(b, d, d)
//! ```
//!
//! `walk` does not write `a`, but `b` may be `a`. And in `f(g.0, g)`, which writes a row of `g`,
//! the first parameter is only read, yet to lend it would keep that row shared.
//!
//! So a function owns *every* parameter whose type can hold an array or a string of some type, if
//! both of these hold:
//!
//! - It *writes* one of that type, or calls a function that does. If not, the write can only come
//!   after the call, when the lender has let go. So a search may borrow a tree whose values its
//!   caller changes.
//! - One of those parameters *leads to a write*: it, or something in it, may become the target of
//!   one. If not, the function writes only what it has made itself, which no lender can hold. We
//!   follow values backwards from each write, through calls, results, joins, cells and arrays, in
//!   one graph for the whole program.

use std::hash::Hash;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_mono::{Sort, TypeId};

use crate::*;

/// Somewhere that a reference can be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Variable(FunctionId, VarId),
    Parameter(SignatureId, usize),
    Result(SignatureId, usize),
    Field(ShapeId, usize),
    /// A word of the elements of a type of array.
    Element(TypeId, usize),
}

/// By signature and position.
pub fn written_parameters(program: &Program, calls: &Calls<'_>) -> Vec<(SignatureId, usize)> {
    let mut flow = Flow::default();
    for (id, function) in program.functions.iter_enumerated() {
        let mut tracer = Tracer {
            id,
            function,
            calls,
            flow: &mut flow,
            fresh: FxHashSet::default(),
        };
        tracer.function();
    }
    let leading = reachable(&flow.targets, &flow.sources);
    let types = parameter_types(program);

    let mut written = Vec::new();
    for (&ty, writers) in &flow.writers {
        let holders = reachable(&[ty], &program.holders);
        for signature in reachable(writers, &flow.callers) {
            // A word that variants use for different types may hold anything.
            let may_hold = |own: Option<TypeId>| own.is_none_or(|own| holders.contains(&own));
            let holding = types[signature].iter().filter(|&&(_, own)| may_hold(own));
            let positions = holding.map(|&(position, _)| position);
            if positions
                .clone()
                .any(|position| leading.contains(&Place::Parameter(signature, position)))
            {
                written.extend(positions.map(|position| (signature, position)));
            }
        }
    }
    written
}

/// For each signature, the position and the type of each parameter that is a reference.
fn parameter_types(program: &Program) -> IndexVec<SignatureId, Vec<(usize, Option<TypeId>)>> {
    let mut types = index_vec![Vec::new(); program.signatures.len()];
    for function in &program.functions {
        let parameters = function
            .parameters()
            .iter()
            .map(|&parameter| &function.variables[parameter]);
        let references = parameters
            .enumerate()
            .filter(|(_, word)| word.scalar == Scalar::Reference);
        types[function.signature] = references
            .map(|(position, word)| (position, word.pointee.ty))
            .collect();
    }
    types
}

/// The nodes to which the edges lead from some starts, and those starts.
fn reachable<T: Copy + Eq + Hash>(starts: &[T], edges: &FxHashMap<T, Vec<T>>) -> FxHashSet<T> {
    let mut reached = FxHashSet::default();
    let mut pending = starts.to_vec();
    while let Some(node) = pending.pop() {
        if reached.insert(node)
            && let Some(next) = edges.get(&node)
        {
            pending.extend(next);
        }
    }
    reached
}

/// How references and calls go through the whole program.
#[derive(Default)]
struct Flow {
    /// The variables that are written.
    targets: Vec<Place>,
    /// The places from which each place may get its value, or something that holds its value.
    sources: FxHashMap<Place, Vec<Place>>,
    /// For each type, the signatures of the functions that themselves write a value of it.
    writers: FxHashMap<TypeId, Vec<SignatureId>>,
    callers: FxHashMap<SignatureId, Vec<SignatureId>>,
}

impl Flow {
    fn add_source(&mut self, place: Place, source: Place) {
        self.sources.entry(place).or_default().push(source);
    }
}

/// Adds one function to the flow.
struct Tracer<'a> {
    id: FunctionId,
    function: &'a Function,
    calls: &'a Calls<'a>,
    flow: &'a mut Flow,
    /// The arrays and strings that the function has just made, which no parameter can hold.
    fresh: FxHashSet<VarId>,
}

impl Tracer<'_> {
    fn function(&mut self) {
        let Function {
            signature, blocks, ..
        } = self.function;
        self.receive(self.function.parameters(), |position| {
            Place::Parameter(*signature, position)
        });
        for id in self.function.order() {
            for statement in &blocks[id].statements {
                self.statement(statement);
            }
            self.exit(&blocks[id].exit);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        if let (Some(lender), &[part]) = (statement.lender(), statement.results()) {
            let place = Place::Variable(self.id, part);
            self.send(&[lender], |_| place);
        }
        match statement {
            Statement::Operate {
                results,
                operator,
                operands,
            } if operator.updates_first_operand() => {
                match TypeId::of(operator.operands()[0]) {
                    Some(ty) => self.write(operands[0], ty),
                    None => self.write_array(operands[0]),
                }
                self.fresh.extend(results);
            }
            // The runtime calls it, through the signature of one task or another.
            Statement::Operate {
                operator, operands, ..
            } if operator.operands() == [Sort::Task] => {
                for (id, signature) in self.calls.signatures.iter_enumerated() {
                    if signature.is_task {
                        self.call(id, operands);
                    }
                }
            }
            Statement::Operate { .. } => {
                for buffer in statement.buffers_filled_by_c() {
                    self.write_array(buffer);
                }
            }
            Statement::Array {
                result,
                operation,
                element,
                operands,
            } => {
                self.array_operation(*result, *operation, element, operands);
            }
            Statement::Call {
                results,
                callee,
                arguments,
            } => {
                let callee = self.call(self.calls.signature(*callee), arguments);
                self.receive(results, |position| Place::Result(callee, position));
            }
            Statement::Construct { shape, fields, .. } => {
                self.send(fields, |index| Place::Field(*shape, index));
            }
            Statement::Load {
                result,
                shape,
                index,
                ..
            } => {
                self.receive(&[*result], |_| Place::Field(*shape, *index as usize));
            }
            // A global is held for good, so what comes from one is shared in any case.
            _ => {}
        }
    }

    /// For an array whose type only its variable knows.
    fn write_array(&mut self, array: Atom) {
        let variable = array.var().map(|var| &self.function.variables[var]);
        if let Some(ty) = variable.and_then(|variable| variable.pointee.ty) {
            self.write(array, ty);
        }
    }

    fn array_operation(
        &mut self,
        result: VarId,
        operation: ArrayOperation,
        element: &Element,
        operands: &[Atom],
    ) {
        let word_of_element = |word| Place::Element(element.array, word);
        match operation {
            ArrayOperation::Length => return,
            ArrayOperation::Read(word) => {
                return self.receive(&[result], |_| word_of_element(word as usize));
            }
            ArrayOperation::New => {}
            ArrayOperation::Shorten | ArrayOperation::Slice | ArrayOperation::Vacate => {
                self.write(operands[0], element.array);
            }
            ArrayOperation::Write(_) | ArrayOperation::Push(_) => {
                self.write(operands[0], element.array);
                self.send(
                    &operands[operands.len() - element.words.len()..],
                    word_of_element,
                );
            }
        }
        self.fresh.insert(result);
    }

    fn exit(&mut self, exit: &Exit) {
        let own = self.function.signature;
        match exit {
            Exit::Return(results) => self.send(results, |position| Place::Result(own, position)),
            Exit::TailCall(callee, arguments) => {
                let callee = self.call(self.calls.signature(*callee), arguments);
                for position in 0..self.calls.signatures[own].results.len() {
                    self.flow.add_source(
                        Place::Result(own, position),
                        Place::Result(callee, position),
                    );
                }
            }
            Exit::Loop(round) => {
                self.call(own, &round.arguments);
            }
            Exit::Jump(target, arguments) => {
                let id = self.id;
                let parameters = &self.function.blocks[*target].parameters;
                self.send(arguments, |position| {
                    Place::Variable(id, parameters[position])
                });
            }
            Exit::Join { .. } | Exit::Switch { .. } | Exit::Fail(_) | Exit::Unreachable => {}
        }
    }

    fn call(&mut self, callee: SignatureId, arguments: &[Atom]) -> SignatureId {
        self.flow
            .callers
            .entry(callee)
            .or_default()
            .push(self.function.signature);
        self.send(arguments, |position| Place::Parameter(callee, position));
        callee
    }

    fn write(&mut self, target: Atom, ty: TypeId) {
        if let Atom::Var(var) = target
            && !self.fresh.contains(&var)
        {
            self.flow.targets.push(Place::Variable(self.id, var));
            self.flow
                .writers
                .entry(ty)
                .or_default()
                .push(self.function.signature);
        }
    }

    /// Each of the atoms goes to the place for its position.
    fn send(&mut self, atoms: &[Atom], place: impl Fn(usize) -> Place) {
        for (position, &atom) in atoms.iter().enumerate() {
            if let Atom::Var(var) = atom
                && self.function.is_counted(atom)
            {
                self.flow
                    .add_source(place(position), Place::Variable(self.id, var));
            }
        }
    }

    /// Each of the variables comes from the place for its position.
    fn receive(&mut self, variables: &[VarId], place: impl Fn(usize) -> Place) {
        for (position, &var) in variables.iter().enumerate() {
            if self.function.is_counted(Atom::Var(var)) {
                self.flow
                    .add_source(Place::Variable(self.id, var), place(position));
            }
        }
    }
}
