//! What is known about the variables of the function being written.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

/// How a value was made, and from what.
pub enum Made {
    Construct(u32, Vec<Atom>),
    Partial(FunctionId, Vec<Atom>),
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FieldOf {
    pub of: Atom,
    pub variant: u32,
    pub index: u32,
}

/// An operator and its operands, without a site.
pub type Computation = (Operator, Vec<Atom>);

#[derive(Default)]
pub struct Facts {
    /// These hold wherever the variable is in scope.
    definitions: FxHashMap<VarId, Value>,
    /// These hold in part of the tree, and `learned` says in which order they came.
    cases: FxHashMap<VarId, i64>,
    fields: FxHashMap<FieldOf, Atom>,
    results: FxHashMap<Computation, Atom>,
    steps: FxHashSet<(Atom, i64)>,
    learned: Vec<Learned>,
}

enum Learned {
    Case(VarId),
    Field(FieldOf),
    Result(Computation),
    Step(Atom, i64),
}

/// A point to which [`Facts::forget_since`] can go back.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Facts {
    pub fn mark(&self) -> Mark {
        Mark(self.learned.len())
    }

    pub fn forget_since(&mut self, mark: Mark) {
        for fact in self.learned.drain(mark.0..) {
            match fact {
                Learned::Case(var) => _ = self.cases.remove(&var),
                Learned::Field(field) => _ = self.fields.remove(&field),
                Learned::Result(computation) => _ = self.results.remove(&computation),
                Learned::Step(atom, step) => _ = self.steps.remove(&(atom, step)),
            }
        }
    }

    pub fn define(&mut self, atom: Atom, value: Value) {
        if let Value::Field { of, variant, index } = value {
            self.fields.insert(FieldOf { of, variant, index }, atom);
            self.learned
                .push(Learned::Field(FieldOf { of, variant, index }));
        }
        self.definitions.extend(atom.var().map(|var| (var, value)));
    }

    pub fn learn_case(&mut self, atom: Atom, key: i64) {
        if let Atom::Var(var) = atom
            && self.cases.insert(var, key).is_none()
        {
            self.learned.push(Learned::Case(var));
        }
        if let Some(Value::Operate(Operator::IntTest(test), operands)) = self.definition(atom) {
            let steps = match if key == 0 { test.negated() } else { *test } {
                Comparison::Less => [(operands[0], 1), (operands[1], -1)],
                Comparison::Greater => [(operands[0], -1), (operands[1], 1)],
                _ => return,
            };
            let new = steps.into_iter().filter(|&step| self.steps.insert(step));
            self.learned
                .extend(new.map(|(atom, step)| Learned::Step(atom, step)));
        }
    }

    pub fn learn_result(&mut self, computation: Computation, result: Atom) {
        self.results.insert(computation.clone(), result);
        self.learned.push(Learned::Result(computation));
    }

    pub fn definition(&self, atom: Atom) -> Option<&Value> {
        self.definitions.get(&atom.var()?)
    }

    /// The atom that already holds a result.
    pub fn result(&self, computation: &Computation) -> Option<Atom> {
        self.results.get(computation).copied()
    }

    /// Whether a comparison has shown that there is an int beyond this one, in the direction of 1
    /// or -1.
    pub fn can_step(&self, atom: Atom, step: i64) -> bool {
        self.steps.contains(&(atom, step))
    }

    /// The atom that already holds a field.
    pub fn field(&self, field: FieldOf) -> Option<Atom> {
        self.fields.get(&field).copied()
    }

    /// The field that an atom was read from.
    pub fn read_from(&self, atom: Atom) -> Option<FieldOf> {
        let &Value::Field { of, variant, index } = self.definitions.get(&atom.var()?)? else {
            return None;
        };
        Some(FieldOf { of, variant, index })
    }

    pub fn made(&self, program: &Program, atom: Atom) -> Made {
        let atoms = |parts: &[ConstantId]| parts.iter().copied().map(Atom::Constant).collect();
        match atom {
            Atom::Constant(constant) => match &program.constants[constant] {
                Constant::Construct(_, variant, fields) => Made::Construct(*variant, atoms(fields)),
                Constant::Partial(_, function, arguments) => {
                    Made::Partial(*function, atoms(arguments))
                }
                Constant::Int(_) | Constant::Float(_) | Constant::String(_) => Made::Unknown,
            },
            Atom::Var(var) => match self.definitions.get(&var) {
                Some(Value::Construct(variant, fields)) => {
                    Made::Construct(*variant, fields.clone())
                }
                Some(Value::Partial(function, arguments)) => {
                    Made::Partial(*function, arguments.clone())
                }
                _ => Made::Unknown,
            },
        }
    }

    /// The key that a switch on the atom would find.
    pub fn case(&self, program: &Program, atom: Atom) -> Option<i64> {
        match atom {
            Atom::Constant(constant) => match program.constants[constant] {
                Constant::Int(value) => Some(value),
                Constant::Construct(_, variant, _) => Some(variant.into()),
                Constant::Float(_) | Constant::String(_) | Constant::Partial(..) => None,
            },
            Atom::Var(var) => match self.definitions.get(&var) {
                Some(Value::Construct(variant, _)) => Some((*variant).into()),
                _ if program.types.variants(program.type_of(atom)).len() == 1 => Some(0),
                _ => self.cases.get(&var).copied(),
            },
        }
    }
}
