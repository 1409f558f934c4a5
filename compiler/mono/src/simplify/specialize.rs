//! Copies a function for the closures that it is given, so that their calls become direct.
//!
//! The copy takes what the closures captured in place of the closures, and starts by making them
//! again. Simplifying it then removes them. Its recursive calls find the same shapes, and so the
//! same copy. This is call-pattern specialization (Peyton Jones, 2007), for function arguments.
//!
//! A partial application is specialized like a call. A closure that captures a closure is thereby
//! flattened when it is made, so shapes stay shallow, and a chain of combinators takes one copy for
//! each link.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Made;
use super::{Progress, Simplifier, Summary};
use crate::*;

/// How deep in tuples and other single variants a closure may lie.
const MAX_DEPTH: usize = 3;
/// How many more arguments a copy may take than its original.
const MAX_EXTRA_ARGUMENTS: usize = 8;
/// How many copies of one function may be in the making at once. A recursion that wraps its closure
/// in another at each step would go on for ever.
const MAX_NESTED: usize = 2;

pub struct Specializations {
    copies: FxHashMap<(FunctionId, Vec<Shape>), FunctionId>,
    /// The origins of the copies that are in the making.
    started: Vec<FunctionId>,
    /// The size that further copies may add.
    budget: usize,
}

impl Specializations {
    pub fn new(program_size: usize) -> Specializations {
        Specializations {
            copies: FxHashMap::default(),
            started: Vec::new(),
            budget: 10_000 + 4 * program_size,
        }
    }

    /// Takes the size of a new function from the budget, if that much is left.
    pub fn spend(&mut self, size: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(size)?;
        Some(())
    }
}

/// What a copy knows of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Unknown,
    Constant(Atom),
    Partial(FunctionId, usize),
    Product(Vec<Shape>),
}

impl Simplifier<'_> {
    /// The best function to use for these first arguments, and the arguments that it wants.
    pub(super) fn specialized(
        &mut self,
        function: FunctionId,
        arguments: Vec<Atom>,
    ) -> (FunctionId, Vec<Atom>) {
        self.complete(function);
        if !self.options.specialize || self.summaries[function].progress != Progress::Done {
            return (function, arguments);
        }
        let (mut shapes, mut leaves) = (Vec::new(), Vec::new());
        for (&argument, &is_called) in arguments
            .iter()
            .zip(&self.summaries[function].calls_parameter)
        {
            shapes.push(self.shape(argument, if is_called { MAX_DEPTH } else { 0 }, &mut leaves));
        }
        while shapes.pop_if(|shape| *shape == Shape::Unknown).is_some() {}
        if shapes.is_empty() || leaves.len() > arguments.len() + MAX_EXTRA_ARGUMENTS {
            return (function, arguments);
        }
        let known = self
            .specializations
            .copies
            .get(&(function, shapes.clone()))
            .copied();
        known
            .or_else(|| self.make_copy(function, shapes))
            .map_or((function, arguments), |copy| (copy, leaves))
    }

    /// Adds the unknown parts of the atom to `leaves`.
    fn shape(&self, atom: Atom, depth: usize, leaves: &mut Vec<Atom>) -> Shape {
        let program = &*self.builder.program;
        let before = leaves.len();
        match self.work.facts.made(program, atom) {
            _ if depth == 0 => {}
            Made::Partial(..) if atom.constant().is_some() => return Shape::Constant(atom),
            Made::Partial(function, captured) => {
                leaves.extend(&captured);
                return Shape::Partial(function, captured.len());
            }
            Made::Construct(_, fields)
                if program.types.variants(program.type_of(atom)).len() == 1 =>
            {
                let shapes: Vec<Shape> = fields
                    .into_iter()
                    .map(|field| self.shape(field, depth - 1, leaves))
                    .collect();
                if shapes.iter().any(|shape| *shape != Shape::Unknown) {
                    return Shape::Product(shapes);
                }
            }
            Made::Construct(..) | Made::Unknown => {}
        }
        leaves.truncate(before);
        leaves.push(atom);
        Shape::Unknown
    }

    fn make_copy(&mut self, function: FunctionId, shapes: Vec<Shape>) -> Option<FunctionId> {
        let Summary { origin, size, .. } = self.summaries[function];
        if self
            .specializations
            .started
            .iter()
            .filter(|&&started| started == origin)
            .count()
            >= MAX_NESTED
        {
            return None;
        }
        self.specializations.spend(size)?;

        let mut copy = Function::clone(&self.builder.program.functions[function]);
        let mut entry = Block::default();
        for (index, &parameter) in copy.parameters().iter().enumerate() {
            self.rebuild(
                parameter,
                shapes.get(index).unwrap_or(&Shape::Unknown),
                &mut entry,
            );
        }
        let old = &mut copy.blocks[Function::ENTRY];
        old.parameters = entry.parameters;
        old.lets.splice(..0, entry.lets);

        self.counts.specialized += 1;
        let id = self.add(copy, function);
        self.specializations.copies.insert((function, shapes), id);
        self.specializations.started.push(origin);
        self.complete(id);
        self.specializations.started.pop();
        Some(id)
    }

    /// Adds to `entry` the parameters and the `let`s that give `var` a value of that shape.
    fn rebuild(&mut self, var: VarId, shape: &Shape, entry: &mut Block) {
        let value = match shape {
            Shape::Unknown => return entry.parameters.push(var),
            Shape::Constant(atom) => Value::Atom(*atom),
            Shape::Partial(function, count) => {
                let callee = self.builder.program.functions[*function].clone();
                let captured = self.copy_variables(&callee.parameters()[..*count]);
                entry.parameters.extend(&captured);
                Value::Partial(*function, captured.into_iter().map(Atom::Var).collect())
            }
            Shape::Product(shapes) => {
                let program = &self.builder.program;
                let types = program.types.fields(program.variables[var].ty, 0).to_vec();
                let fields = self.builder.variables(&types);
                fields
                    .iter()
                    .zip(shapes)
                    .for_each(|(&field, shape)| self.rebuild(field, shape, entry));
                Value::Construct(0, fields.into_iter().map(Atom::Var).collect())
            }
        };
        entry.lets.push((var, value));
    }

    /// For each parameter, whether it or a field of it is called, here or by a function that it is
    /// passed to.
    pub(super) fn parameters_called(&self, id: FunctionId, function: &Function) -> Vec<bool> {
        let mut called: FxHashSet<Atom> = FxHashSet::default();
        let blocks = function
            .order()
            .into_iter()
            .map(|block| &function.blocks[block]);
        for (var, value) in blocks.flat_map(|block| &block.lets).rev() {
            match value {
                Value::Apply(callee, _) => _ = called.insert(*callee),
                Value::Atom(_) | Value::Field { .. } | Value::Construct(..)
                    if called.contains(&Atom::Var(*var)) =>
                {
                    called.extend(value.operands())
                }
                Value::Call(callee, arguments) | Value::Partial(callee, arguments) => {
                    // A callee that is not done yet gets the benefit of the doubt, unless it is
                    // this function itself.
                    let is_called =
                        |index: usize| match self.summaries[*callee].calls_parameter.get(index) {
                            Some(&known) => known,
                            None => {
                                *callee != id
                                    || arguments[index] != Atom::Var(function.parameters()[index])
                            }
                        };
                    called.extend(
                        (0..arguments.len())
                            .filter(|&index| is_called(index))
                            .map(|index| arguments[index]),
                    );
                }
                _ => {}
            }
        }
        function
            .parameters()
            .iter()
            .map(|&parameter| called.contains(&Atom::Var(parameter)))
            .collect()
    }
}
