//! Copies a function for the closures that it is given, so that their calls become direct. This is
//! call-pattern specialization (Peyton Jones, 2007), for function arguments.
//!
//! Take a call of `map` with a closure that has captured `k`:
//!
//! ```text
//! map(f, xs) = switch xs { []: return [], (::): y = apply f(xs.0); r = call map(f, xs.1); y :: r }
//!
//! f = partial add(k); r = call map(f, xs)
//! ```
//!
//! 1. [`parameters_called`] has found that `map` calls its first parameter.
//! 2. [`Pattern::of`] gives each argument a *shape*, which is what is known of it: here `add` with
//!    one captured value, and nothing of `xs`. The parts that stay unknown, `k` and `xs`, are the
//!    arguments of the new call: `r = call map.2(k, xs)`.
//! 3. [`Pattern::write_copy`] writes `map.2`. It takes those parts, and starts by making the
//!    closure again, so the rest of it is just `map`'s body:
//!
//!    ```text
//!    map.2(k, xs) = f = partial add(k)
//!                   switch xs { .. y = apply f(xs.0); r = call map(f, xs.1) .. }
//!    ```
//! 4. `map.2` is simplified like any function. The `apply` becomes a call of `add`. The recursive
//!    call has the same pattern, and so finds the same copy. Nothing needs the closure any more:
//!
//!    ```text
//!    map.2(k, xs) = switch xs { .. y = call add(k, xs.0); r = call map.2(k, xs.1) .. }
//!    ```
//!
//! A partial application is specialized like a call. A closure that captures a closure is thereby
//! flattened when it is made, so shapes stay shallow, and a chain of combinators takes one copy for
//! each link. `optimize` keeps the copy for each pattern, and stops making more at a limit.

use rustc_hash::FxHashSet;

use crate::simplify::{Call, Facts, Made};
use crate::*;

/// A function, and what a copy of it knows of its first arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub function: FunctionId,
    /// The last is not unknown, so that a call and a partial application can share a copy.
    shapes: Vec<Shape>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Unknown,
    /// A closure that is a constant.
    Constant(Atom),
    /// A closure of this function, with so many captured values.
    Partial(FunctionId, usize),
    /// A tuple or another single variant, with a known closure somewhere in it.
    Product(Vec<Shape>),
}

impl Pattern {
    /// The pattern of a call and the arguments for its copy, if that would know anything.
    /// `is_called` is [`parameters_called`] of the callee.
    pub fn of(
        program: &Program,
        facts: &Facts,
        call: &Call,
        is_called: &[bool],
    ) -> Option<(Pattern, Vec<Atom>)> {
        let mut finder = ShapeFinder {
            program,
            facts,
            unknown_parts: Vec::new(),
        };
        let mut shapes = Vec::new();
        for (&argument, &is_called) in call.arguments.iter().zip(is_called) {
            shapes.push(if is_called {
                finder.shape(argument, limits::CLOSURE_DEPTH)
            } else {
                finder.unknown(argument)
            });
        }
        while shapes.last() == Some(&Shape::Unknown) {
            shapes.pop();
        }
        let arguments = finder.unknown_parts;
        // A rare call may take any number, since that saves making the closures on the usual path.
        let is_too_wide = arguments.len() > call.arguments.len() + limits::EXTRA_ARGUMENTS
            && !program.cold.contains(&call.function);
        if shapes.is_empty() || is_too_wide {
            return None;
        }
        let function = call.function;
        Some((Pattern { function, shapes }, arguments))
    }

    pub fn write_copy(&self, program: &mut Program) -> FunctionId {
        let mut copy = Function::clone(&program.functions[self.function]);
        let mut prologue = Block::default();
        for (index, &parameter) in copy.parameters().iter().enumerate() {
            let shape = self.shapes.get(index).unwrap_or(&Shape::Unknown);
            rebuild(program, parameter, shape, &mut prologue);
        }
        let entry = &mut copy.blocks[Function::ENTRY];
        entry.parameters = prologue.parameters;
        entry.lets.splice(..0, prologue.lets);
        program.add_derived(copy, self.function)
    }
}

struct ShapeFinder<'a> {
    program: &'a Program,
    facts: &'a Facts,
    /// What the shapes so far leave open, from left to right.
    unknown_parts: Vec<Atom>,
}

impl ShapeFinder<'_> {
    fn shape(&mut self, atom: Atom, depth: usize) -> Shape {
        if depth == 0 {
            return self.unknown(atom);
        }
        match self.facts.made(self.program, atom) {
            Made::Partial(function, captured) => self.closure(atom, function, captured),
            Made::Construct(_, fields) => self.variant(atom, fields, depth),
            Made::Unknown => self.unknown(atom),
        }
    }

    fn unknown(&mut self, atom: Atom) -> Shape {
        self.unknown_parts.push(atom);
        Shape::Unknown
    }

    fn closure(&mut self, atom: Atom, function: FunctionId, captured: Vec<Atom>) -> Shape {
        if atom.constant().is_some() {
            return Shape::Constant(atom);
        }
        self.unknown_parts.extend(&captured);
        Shape::Partial(function, captured.len())
    }

    fn variant(&mut self, atom: Atom, fields: Vec<Atom>, depth: usize) -> Shape {
        if !self.program.types.is_product(self.program.type_of(atom)) {
            return self.unknown(atom);
        }
        let parts_before = self.unknown_parts.len();
        let shapes: Vec<Shape> = fields
            .into_iter()
            .map(|field| self.shape(field, depth - 1))
            .collect();
        if shapes.iter().all(|shape| *shape == Shape::Unknown) {
            self.unknown_parts.truncate(parts_before);
            return self.unknown(atom);
        }
        Shape::Product(shapes)
    }
}

/// Adds to the prologue the parameters and the `let`s that give `var` a value of that shape.
fn rebuild(program: &mut Program, var: VarId, shape: &Shape, prologue: &mut Block) {
    let value = match shape {
        Shape::Unknown => {
            prologue.parameters.push(var);
            return;
        }
        Shape::Constant(atom) => Value::Atom(*atom),
        Shape::Partial(function, count) => {
            let callee = program.functions[*function].clone();
            let captured = program.copy_variables(&callee.parameters()[..*count]);
            prologue.parameters.extend(&captured);
            Value::Partial(*function, atoms(&captured))
        }
        Shape::Product(shapes) => {
            let types = program.types.fields(program.variables[var].ty, 0).to_vec();
            let mut fields = Vec::new();
            for (ty, shape) in types.into_iter().zip(shapes) {
                let field = program.new_variable(ty);
                rebuild(program, field, shape, prologue);
                fields.push(Atom::Var(field));
            }
            Value::Construct(0, fields)
        }
    };
    prologue.lets.push((var, value));
}

/// For each parameter, whether it or a field of it is called, here or by a function that it is
/// passed to. `of_callee` gives the same for another function, if that is known yet.
pub fn parameters_called<'a>(
    id: FunctionId,
    function: &Function,
    of_callee: impl Fn(FunctionId) -> Option<&'a [bool]>,
) -> Vec<bool> {
    let parameters = atoms(function.parameters());
    // A callee of which nothing is known gets the benefit of the doubt, unless it is this function,
    // given back its own parameter.
    let callee_calls = |callee, index: usize, argument| match of_callee(callee) {
        Some(is_called) => is_called[index],
        None => callee != id || argument != parameters[index],
    };
    let mut called: FxHashSet<Atom> = FxHashSet::default();
    for block in function.order().into_iter().rev() {
        for (var, value) in function.blocks[block].lets.iter().rev() {
            match value {
                Value::Apply(callee, _) => {
                    called.insert(*callee);
                }
                Value::Atom(_) | Value::Field { .. } | Value::Construct(..) => {
                    if called.contains(&Atom::Var(*var)) {
                        called.extend(value.operands());
                    }
                }
                Value::Call(callee, arguments) | Value::Partial(callee, arguments) => {
                    for (index, &argument) in arguments.iter().enumerate() {
                        if callee_calls(*callee, index, argument) {
                            called.insert(argument);
                        }
                    }
                }
                Value::Global(_) | Value::Operate(..) => {}
            }
        }
    }
    parameters
        .iter()
        .map(|parameter| called.contains(parameter))
        .collect()
}
