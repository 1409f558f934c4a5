//! Copies each definition for each type at which it is used, as MLton does.
//!
//! It assumes typed Core with no polymorphic recursion. It guarantees Core in which no type has a
//! variable, and in which every function can be reached.
//!
//! ```text
//! fun id = \x -> x                    fun id<int> = \x -> x
//! let p = (id 1, id "a")       ==>    and id<string> = \x -> x
//!                                     let p = (id<int> 1, id<string> "a")
//! ```
//!
//! [`blocks`] finds which copies are needed, and [`copy`] makes one. Last, [`order`] puts the
//! top-level constants in the order in which they run, and [`blame`] finds the functions that need
//! the place of their caller.

mod blame;
mod blocks;
mod classes;
mod copy;
mod limits;
mod order;
mod share;

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::*;
use wyec_source::{Diagnostic, Span};

use self::blocks::{Open, Place};
use self::classes::Operation;
use self::limits::Spent;

pub fn monomorphize(program: Program) -> Result<Program, Box<Diagnostic>> {
    copy_program(program, Contracts::Drop)
}

/// Each copy of a definition keeps its contract, for the interpreter to check. What a condition
/// mentions then counts as used.
pub fn monomorphize_with_contracts(program: Program) -> Result<Program, Box<Diagnostic>> {
    copy_program(program, Contracts::Keep)
}

#[derive(Clone, Copy, PartialEq)]
enum Contracts {
    Drop,
    Keep,
}

fn copy_program(program: Program, contracts: Contracts) -> Result<Program, Box<Diagnostic>> {
    let mut copier = Copier {
        method_definitions: classes::method_definitions(&program.types),
        types: program.types,
        contracts,
        sources: &program.binders,
        binders: IndexVec::new(),
        places: FxHashMap::default(),
        open: Vec::new(),
        unfinished: BTreeSet::new(),
        substitution: FxHashMap::default(),
        memo: FxHashMap::default(),
        blamed: None,
        proved_mentions: &program.proved_mentions,
        is_proved: false,
        is_repeat: false,
        searched: FxHashSet::default(),
        overrides: Vec::new(),
        spent: Spent::default(),
        error: None,
    };
    let (statements, ()) = copier.block(&program.statements, |_| ());
    if let Some(error) = copier.error {
        return Err(Box::new(error));
    }
    let mut copy = Program {
        types: copier.types,
        binders: copier.binders,
        statements,
        has_contracts: false,
        proved_mentions: FxHashSet::default(),
        overrides: copier.overrides,
    };
    order::order_constants(&mut copy)?;
    blame::mark_functions(&mut copy);
    Ok(copy)
}

struct Copier<'a> {
    types: Types,
    contracts: Contracts,
    /// The variables of the source, and those of the copy.
    sources: &'a IndexVec<BinderId, Binder>,
    binders: IndexVec<BinderId, Binder>,

    places: FxHashMap<BinderId, Place>,
    /// The statements in scope, outermost first.
    open: Vec<Open<'a>>,
    /// The indices of those that owe a copy.
    unfinished: BTreeSet<usize>,

    /// What the enclosing copies have chosen, and the types to which that has been applied.
    substitution: FxHashMap<TypeVariable, TypeId>,
    memo: FxHashMap<TypeId, TypeId>,
    /// The span to give everything, inside a function that blames its use.
    blamed: Option<Span>,
    proved_mentions: &'a FxHashSet<(BinderId, Span)>,
    /// Whether an enclosing copy is for one of those, and so checks no index.
    is_proved: bool,
    /// Whether any of the enclosing copies is not the first of its definition.
    is_repeat: bool,

    /// The variables that instances define their methods by.
    method_definitions: FxHashSet<BinderId>,
    /// The operations whose instances have been asked for.
    searched: FxHashSet<Operation>,
    overrides: Vec<(Primitive, TypeId, BinderId)>,

    spent: Spent,
    /// After the first, no further copy is begun.
    error: Option<Diagnostic>,
}
