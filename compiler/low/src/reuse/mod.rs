//! Puts new cells in the memory of released ones, so that a function updates an unshared structure
//! in place.
//!
//! It assumes explicit counts. As in Perceus, a release yields a *token*, which a later cell of the
//! same size takes; paths that make no such cell free it as soon as they part from the others.
//! Fields that keep their value are not written again.
//!
//! ```text
//! release t keeping l, r               token = release t keeping l, r
//! l2 = call insert(l)          ==>     l2 = call insert(l)
//! Node(l2, k, r)                       Node(l2, k, r) in token, writing only l2
//! ```
//!
//! In Perceus the token of a shared cell is null, and each reuse tests for that. Where every path
//! reuses the token, we give a shared cell's holder a fresh copy instead, and no test remains.

mod elements;
mod offers;

use std::collections::BTreeSet;

use index_vec::index_vec;
use rustc_hash::{FxHashMap, FxHashSet};

use self::offers::{Tokens, assign_tokens};
use crate::*;

/// Gives the number of cells that reuse another.
pub fn reuse_cells(program: &mut Program) -> usize {
    for function in &mut program.functions {
        let tokens = assign_tokens(function, &program.shapes);
        let freed = free_unused_tokens(function, &tokens);
        settle_shared_cases(function, &freed);
        elements::keep_unchanged_words(function);
    }
    let statements = program.functions.iter().flat_map(Function::statements);
    statements
        .filter(|statement| matches!(statement, Statement::Construct { reuse: Some(_), .. }))
        .count()
}

/// Removes the tokens that nothing takes, and frees the others where a path turns away from them.
/// Gives those freed.
fn free_unused_tokens(function: &mut Function, tokens: &Tokens) -> FxHashSet<VarId> {
    let mut freed = FxHashSet::default();
    // The tokens that some path takes, from the start of each block on.
    let mut wanted = index_vec![BTreeSet::<VarId>::new(); function.blocks.len()];
    let always_fails = function.blocks_that_always_fail();
    for id in function.order().into_iter().rev() {
        let successors = function.blocks[id].exit.successors();
        let mut live: BTreeSet<VarId> = successors
            .iter()
            .flat_map(|&next| &wanted[next])
            .copied()
            .collect();
        for next in successors.into_iter().filter(|&next| !always_fails[next]) {
            let mut frees = Vec::new();
            for &token in live.difference(&wanted[next]) {
                frees.push(Statement::Free {
                    token,
                    shape: tokens[&token].shape,
                });
                freed.insert(token);
            }
            function.blocks[next].statements.splice(..0, frees);
        }
        for statement in function.blocks[id].statements.iter_mut().rev() {
            match statement {
                Statement::Construct {
                    reuse: Some(reuse), ..
                } => {
                    live.insert(reuse.token);
                }
                Statement::Release { token, .. } => {
                    let is_taken = token.as_ref().is_some_and(|token| live.remove(&token.var));
                    if !is_taken {
                        *token = None;
                    }
                }
                _ => {}
            }
        }
        wanted[id] = live;
    }
    freed
}

/// Makes each token that is never freed a copy, not null, when its cell is shared.
fn settle_shared_cases(function: &mut Function, freed: &FxHashSet<VarId>) {
    let mut relied_on: FxHashMap<VarId, BTreeSet<u32>> = FxHashMap::default();
    for statement in function.statements_mut() {
        if let Statement::Construct {
            reuse: Some(reuse), ..
        } = statement
            && !freed.contains(&reuse.token)
        {
            reuse.may_be_null = false;
            relied_on
                .entry(reuse.token)
                .or_default()
                .extend(&reuse.unchanged);
        }
    }
    for statement in function.statements_mut() {
        if let Statement::Release {
            token: Some(token), ..
        } = statement
            && let Some(fields) = relied_on.remove(&token.var)
        {
            token.when_shared = WhenShared::Copy(fields.into_iter().collect());
        }
    }
}
