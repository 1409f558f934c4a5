//! Finds how much of each parameter a function needs, itself or through the functions that it
//! passes it to.
//!
//! ```text
//! is_late(state, t) = t > state.clock                   state: its field `clock`
//! count(state, i) = if i < length(state.jobs) then      state: `clock`, and the length of `jobs`
//!                     .. is_late(state, i) .. count(state, i + 1)
//! ```
//!
//! Every need starts as nothing and grows until no function asks for more. A need that leaves out
//! no array and no string is of no use to us, and is rounded up to the whole.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{holds_updatable, is_size};
use crate::*;

/// Something that can be read from a value at no risk.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// Of a single variant.
    Field(u32),
    Size(Operator),
}

impl Part {
    /// The part that a `let` reads, and from what.
    pub fn read_by(program: &Program, value: &Value) -> Option<(Part, Atom)> {
        match *value {
            Value::Field { of, index, .. } if program.types.is_product(program.type_of(of)) => {
                Some((Part::Field(index), of))
            }
            Value::Operate(operator, ref operands) if is_size(operator) => {
                Some((Part::Size(operator), operands[0]))
            }
            _ => None,
        }
    }

    pub fn read(self, of: Atom) -> Value {
        match self {
            Part::Field(index) => Value::Field {
                of,
                variant: 0,
                index,
            },
            Part::Size(operator) => Value::Operate(operator, vec![of]),
        }
    }

    pub fn ty(self, types: &Types, whole: TypeId) -> TypeId {
        match self {
            Part::Field(index) => types.fields(whole, 0)[index as usize],
            Part::Size(_) => TypeId::INT,
        }
    }
}

#[derive(Clone, PartialEq)]
pub enum Need {
    Parts(Vec<(Part, Need)>),
    Whole,
}

impl Need {
    const NOTHING: Need = Need::Parts(Vec::new());

    fn add(&mut self, other: &Need) {
        let (Need::Parts(own), Need::Parts(others)) = (&mut *self, other) else {
            *self = Need::Whole;
            return;
        };
        for (part, need) in others {
            match own.iter_mut().find(|(own_part, _)| own_part == part) {
                Some((_, own_need)) => own_need.add(need),
                None => own.push((*part, need.clone())),
            }
        }
    }

    fn parts(&self) -> usize {
        match self {
            Need::Parts(parts) => parts.iter().map(|(_, need)| 1 + need.parts()).sum(),
            Need::Whole => 0,
        }
    }

    /// Makes it the whole, unless it leaves out something that can be updated.
    fn round_up(&mut self, types: &Types, ty: TypeId) {
        let Need::Parts(parts) = self else {
            return;
        };
        let mut leaves_something_out = types.holds_updatable(ty);
        if types.is_product(ty) {
            leaves_something_out = types.fields(ty, 0).iter().zip(0..).any(|(&field, index)| {
                types.holds_updatable(field) && !parts.contains(&(Part::Field(index), Need::Whole))
            });
        }
        if !leaves_something_out || self.parts() > limits::NARROWED_PARTS {
            *self = Need::Whole;
        }
    }
}

/// For each function that can be reached, a need for each parameter.
pub type Needs = IndexVec<FunctionId, Vec<Need>>;

pub fn find_needs(program: &Program, functions: &[FunctionId]) -> Needs {
    let mut needs: Needs = program.functions.iter().map(|_| Vec::new()).collect();
    let mut mentioners: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    for &id in functions {
        let function = &program.functions[id];
        needs[id] = function
            .parameters()
            .iter()
            .map(|&var| least_need(program, var))
            .collect();
        for mentioned in function.mentioned() {
            mentioners.entry(mentioned).or_default().push(id);
        }
    }
    // Callees mostly come before their callers, and so are looked at first.
    let mut pending: IndexSet<FunctionId, FxBuildHasher> =
        functions.iter().rev().copied().collect();
    while let Some(id) = pending.pop() {
        if needs[id].iter().all(|need| *need == Need::Whole) {
            continue;
        }
        let grown = parameter_needs(program, id, &needs);
        if grown != needs[id] {
            needs[id] = grown;
            pending.extend(mentioners.get(&id).into_iter().flatten());
        }
    }
    needs
}

fn least_need(program: &Program, var: VarId) -> Need {
    if holds_updatable(program, var) {
        Need::NOTHING
    } else {
        Need::Whole
    }
}

/// What was known of a function's needs, and what follows from those of its callees.
fn parameter_needs(program: &Program, id: FunctionId, needs: &Needs) -> Vec<Need> {
    let function = &program.functions[id];
    let mut uses = Uses {
        program,
        needs: FxHashMap::default(),
    };
    for block in function.order().into_iter().rev() {
        let Block { lets, exit, .. } = &function.blocks[block];
        for &operand in exit.operands() {
            uses.add(operand, &Need::Whole);
        }
        for (var, value) in lets.iter().rev() {
            if let Some((part, of)) = Part::read_by(program, value) {
                let of_part = uses.take(*var);
                uses.add(of, &Need::Parts(vec![(part, of_part)]));
            } else if let Value::Call(callee, arguments) | Value::Partial(callee, arguments) = value
            {
                for (&argument, need) in arguments.iter().zip(&needs[*callee]) {
                    uses.add(argument, need);
                }
            } else {
                for operand in value.operands() {
                    uses.add(operand, &Need::Whole);
                }
            }
        }
    }
    let mut grown = needs[id].clone();
    for (need, &parameter) in grown.iter_mut().zip(function.parameters()) {
        need.add(&uses.take(parameter));
        need.round_up(&program.types, program.variables[parameter].ty);
    }
    grown
}

/// What the uses that have been met so far need of each variable.
struct Uses<'a> {
    program: &'a Program,
    needs: FxHashMap<VarId, Need>,
}

impl Uses<'_> {
    fn add(&mut self, atom: Atom, need: &Need) {
        if let Atom::Var(var) = atom
            && holds_updatable(self.program, var)
        {
            self.needs.entry(var).or_insert(Need::NOTHING).add(need);
        }
    }

    fn take(&mut self, var: VarId) -> Need {
        let mut need = self.needs.remove(&var).unwrap_or(Need::NOTHING);
        need.round_up(&self.program.types, self.program.variables[var].ty);
        need
    }
}
