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
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Computation(Operator, Vec<Atom>);

impl Computation {
    /// A checked operator that has run gives what the proved one would.
    pub fn new(operator: Operator, operands: &[Atom]) -> Computation {
        Computation(
            operator.unproved(),
            operands[..operator.operands().len()].to_vec(),
        )
    }
}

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
                Learned::Case(var) => {
                    self.cases.remove(&var);
                }
                Learned::Field(field) => {
                    self.fields.remove(&field);
                }
                Learned::Result(computation) => {
                    self.results.remove(&computation);
                }
                Learned::Step(atom, step) => {
                    self.steps.remove(&(atom, step));
                }
            }
        }
    }

    pub fn define(&mut self, atom: Atom, value: Value) {
        if let Value::Field { of, variant, index } = value {
            let field = FieldOf { of, variant, index };
            self.fields.insert(field, atom);
            self.learned.push(Learned::Field(field));
        }
        if let Atom::Var(var) = atom {
            self.definitions.insert(var, value);
        }
    }

    /// Learns the key that a switch on the atom has found.
    pub fn learn_case(&mut self, atom: Atom, key: i64) {
        if let Atom::Var(var) = atom
            && self.cases.insert(var, key).is_none()
        {
            self.learned.push(Learned::Case(var));
        }
        if let Some(Value::Operate(Operator::IntTest(test), operands)) = self.definition(atom) {
            let holding = if key == 0 { test.negated() } else { *test };
            match holding {
                Comparison::Less => self.learn_less(operands[0], operands[1]),
                Comparison::Greater => self.learn_less(operands[1], operands[0]),
                _ => {}
            }
        }
    }

    fn learn_less(&mut self, smaller: Atom, larger: Atom) {
        for (atom, step) in [(smaller, 1), (larger, -1)] {
            if self.steps.insert((atom, step)) {
                self.learned.push(Learned::Step(atom, step));
            }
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
        let &Value::Field { of, variant, index } = self.definition(atom)? else {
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
                _ if program.types.is_product(program.type_of(atom)) => Some(0),
                _ => self.cases.get(&var).copied(),
            },
        }
    }
}
