//! Refinements: what a definition asks and promises beyond its type. Only for the interpreter
//! does any of this survive monomorphization.

use crate::{BinderId, Expr};

/// The refinements on one type.
pub struct Contract {
    /// It stands for the value, in these conditions and in the contracts of later parameters and
    /// results.
    pub subject: BinderId,
    /// Bools that are never run.
    pub conditions: Vec<Expr>,
    /// Those of the parameter and the result, if the type is written as a function.
    pub function: Option<Box<[Contract; 2]>>,
}

impl Contract {
    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
            || self
                .function
                .iter()
                .any(|parts| parts.iter().any(Contract::has_conditions))
    }

    pub fn conditions_mut(&mut self) -> Vec<&mut Expr> {
        let (mut all, mut pending) = (Vec::new(), vec![self]);
        while let Some(contract) = pending.pop() {
            all.extend(&mut contract.conditions);
            pending.extend(
                contract
                    .function
                    .iter_mut()
                    .flat_map(|parts| parts.iter_mut().rev()),
            );
        }
        all
    }
}

/// What the checker of refinements may assume of a library function.
#[derive(Clone, Copy)]
pub struct Law {
    pub arity: usize,
    pub gives: Gives,
}

/// The numbers are positions among the arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Gives {
    Negation,
    Least,
    Greatest,
    /// A part of a pair.
    Part(usize),
    Length,
    IsEmpty,
    /// A list or an array that is longer than one argument by so much.
    AsLong(usize, i64),
    /// One that has as many elements as the first argument says, or none.
    Counted,
    Range,
    Taken,
    Dropped,
    /// What this operation does, once the index has been checked.
    Indexed(crate::Unchecked),
}
