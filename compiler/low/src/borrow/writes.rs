//! Finds the parameters that must be owned for the sake of updates in place.
//!
//! While a value is lent, its lender holds all that is in it. An array or a string in it is then
//! shared, and a write copies it, however far from the parameter that write is:
//!
//! ```text
//! walk(d, a) = if d == 0 then return a else b = call walk(d - 1, a); return write(b, d, d)
//! ```
//!
//! `walk` does not write `a`, but `b` may be `a`. So a parameter is never borrowed if both hold:
//!
//! - It may *lead to a write*: it, or something in it, may become the target of one. We follow
//!   values backwards from each write, through calls, results, joins, cells and arrays, in one
//!   graph for the whole program.
//! - Its function *writes*, or calls one that does. If not, the write can only come after the call,
//!   when the lender has let go. So a search may borrow a tree whose values its caller changes.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_mono::TypeId;

use crate::*;

/// How many holders, one inside another, are looked through for an alias. It keeps the time linear.
const DEEPEST_ALIAS: usize = 8;

/// Somewhere that a reference can be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Variable(FunctionId, VarId),
    Parameter(SignatureId, usize),
    Result(SignatureId, usize),
    Field(ShapeId, usize),
    /// A word of the elements of a type.
    Element(TypeId, usize),
}

/// By signature and position.
pub fn written_parameters(program: &Program, calls: &Calls<'_>) -> Vec<(SignatureId, usize)> {
    let mut leading = Implications::default();
    let mut writing = Implications::default();
    for (id, function) in program.functions.iter_enumerated() {
        let mut tracer = Tracer {
            id,
            function,
            calls,
            leading: &mut leading,
            writing: &mut writing,
            holders: FxHashMap::default(),
            fresh: FxHashSet::default(),
        };
        tracer.function();
    }

    let leading = leading.conclude();
    let writing = writing.conclude();
    let mut written = Vec::new();
    for (id, signature) in program.signatures.iter_enumerated() {
        for position in 0..signature.parameters.len() {
            if writing.contains(&id) && leading.contains(&Place::Parameter(id, position)) {
                written.push((id, position));
            }
        }
    }
    written
}

/// Some things that have a property, and rules by which others get it from them.
struct Implications<T> {
    given: Vec<T>,
    consequences: FxHashMap<T, Vec<T>>,
}

impl<T> Default for Implications<T> {
    fn default() -> Self {
        Implications {
            given: Vec::new(),
            consequences: FxHashMap::default(),
        }
    }
}

impl<T: Copy + Eq + Hash> Implications<T> {
    fn add(&mut self, premise: T, consequence: T) {
        self.consequences
            .entry(premise)
            .or_default()
            .push(consequence);
    }

    /// All that have the property.
    fn conclude(mut self) -> FxHashSet<T> {
        let mut concluded = FxHashSet::default();
        while let Some(next) = self.given.pop() {
            concluded.insert(next);
            self.given
                .extend(self.consequences.remove(&next).unwrap_or_default());
        }
        concluded
    }
}

/// Adds what one function implies.
struct Tracer<'a> {
    id: FunctionId,
    function: &'a Function,
    calls: &'a Calls<'a>,
    /// Which places lead to a write.
    leading: &'a mut Implications<Place>,
    /// Which signatures write.
    writing: &'a mut Implications<SignatureId>,
    /// The cell or the array that each variable was last seen to be in.
    holders: FxHashMap<Atom, Atom>,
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
            self.holders.insert(Atom::Var(part), lender);
        }
        match statement {
            Statement::Operate {
                results,
                operator,
                operands,
            } => {
                if operator.updates_first_operand() {
                    self.write(operands[0]);
                    self.fresh.extend(results);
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
            Statement::Construct {
                result,
                shape,
                fields,
                ..
            } => {
                self.send(fields, |index| Place::Field(*shape, index));
                for &field in fields {
                    self.holders.entry(field).or_insert(Atom::Var(*result));
                }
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

    fn array_operation(
        &mut self,
        result: VarId,
        operation: ArrayOperation,
        element: &Element,
        operands: &[Atom],
    ) {
        let word_of_element = |word| Place::Element(element.ty, word);
        match operation {
            ArrayOperation::Length => return,
            ArrayOperation::Read(word) => {
                return self.receive(&[result], |_| word_of_element(word as usize));
            }
            ArrayOperation::New => {}
            ArrayOperation::Shorten => self.write(operands[0]),
            ArrayOperation::Write(_) | ArrayOperation::Push(_) => {
                self.write(operands[0]);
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
                    self.leading.add(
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
        self.writing.add(callee, self.function.signature);
        self.send(arguments, |position| Place::Parameter(callee, position));
        self.tie_aliases(callee, arguments);
        callee
    }

    /// In `f(a, a)` or `f(r, r.0)`, to lend the first argument would make the second shared, even
    /// after `f` has finished reading the first.
    fn tie_aliases(&mut self, callee: SignatureId, arguments: &[Atom]) {
        let mut positions: FxHashMap<Atom, Vec<usize>> = FxHashMap::default();
        for (position, &argument) in arguments.iter().enumerate() {
            if argument.var().is_some() && self.function.is_counted(argument) {
                positions.entry(argument).or_default().push(position);
            }
        }
        for (position, &argument) in arguments.iter().enumerate() {
            let holders =
                std::iter::successors(Some(argument), |part| self.holders.get(part).copied());
            for &alias in holders
                .take(DEEPEST_ALIAS)
                .filter_map(|holder| positions.get(&holder))
                .flatten()
            {
                self.leading.add(
                    Place::Parameter(callee, position),
                    Place::Parameter(callee, alias),
                );
            }
        }
    }

    fn write(&mut self, target: Atom) {
        if let Atom::Var(var) = target
            && !self.fresh.contains(&var)
        {
            self.leading.given.push(Place::Variable(self.id, var));
            self.writing.given.push(self.function.signature);
        }
    }

    /// Each of the atoms goes to the place for its position.
    fn send(&mut self, atoms: &[Atom], place: impl Fn(usize) -> Place) {
        for (position, &atom) in atoms.iter().enumerate() {
            if let Atom::Var(var) = atom
                && self.function.is_counted(atom)
            {
                self.leading
                    .add(place(position), Place::Variable(self.id, var));
            }
        }
    }

    /// Each of the variables comes from the place for its position.
    fn receive(&mut self, variables: &[VarId], place: impl Fn(usize) -> Place) {
        for (position, &var) in variables.iter().enumerate() {
            if self.function.is_counted(Atom::Var(var)) {
                self.leading
                    .add(Place::Variable(self.id, var), place(position));
            }
        }
    }
}
