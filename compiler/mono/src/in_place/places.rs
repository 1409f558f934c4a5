//! Which variables of a function may lead to the same array or string.
//!
//! A variable's *place* is the way by which it was read from some *root*: a parameter, or the
//! result of a call or an update. Indices are not told apart, since they may be equal.
//!
//! ```text
//! g = s.0; a = array_read(g, i); b = array_read(g, j)      s is the root; a and b have one place
//! ```
//!
//! This only guides the passes, which are right whatever it says. It knows nothing of two roots
//! that share a part.

use rustc_hash::FxHashMap;

use super::holds_updatable;
use crate::*;

/// A place goes by the first variable that has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place(VarId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Field { variant: u32, index: u32 },
    Element,
}

#[derive(Default)]
pub struct Places {
    /// These three have no entry for a root.
    places: FxHashMap<VarId, Place>,
    holders: FxHashMap<Place, Place>,
    roots: FxHashMap<VarId, Place>,
}

impl Places {
    pub fn of(program: &Program, function: &Function) -> Places {
        let mut places = Places::default();
        let mut known: FxHashMap<(Place, Step), Place> = FxHashMap::default();
        for (var, value) in function.lets_in_order() {
            let (source, step) = match *value {
                Value::Atom(source) => (source, None),
                Value::Field { of, variant, index } => (of, Some(Step::Field { variant, index })),
                Value::Operate(Operator::ArrayRead, ref operands) => {
                    (operands[0], Some(Step::Element))
                }
                _ => continue,
            };
            let Some(source) = source.var().filter(|_| holds_updatable(program, *var)) else {
                continue;
            };
            let mut place = places.place(source);
            if let Some(step) = step {
                let holder = place;
                place = *known.entry((holder, step)).or_insert(Place(*var));
                places.holders.insert(place, holder);
            }
            places.places.insert(*var, place);
            places.roots.insert(*var, places.root(source));
        }
        places
    }

    pub fn place(&self, var: VarId) -> Place {
        self.places.get(&var).copied().unwrap_or(Place(var))
    }

    pub fn root(&self, var: VarId) -> Place {
        self.roots.get(&var).copied().unwrap_or(Place(var))
    }

    /// The variable's own place, and those on the way from there to its root.
    pub fn leading_to(&self, var: VarId) -> impl Iterator<Item = Place> {
        std::iter::successors(Some(self.place(var)), |place| {
            self.holders.get(place).copied()
        })
    }
}
