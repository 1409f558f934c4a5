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

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

/// How many tokens a path keeps on offer. Older ones are seldom wanted, and cost registers.
const MAX_TOKENS: usize = 8;

pub fn reuse_cells(program: &mut Program) {
    for function in &mut program.functions {
        let order = function.order();
        let tokens = assign_tokens(function, &order, &program.shapes);
        let freed = free_unused_tokens(function, &order, &tokens);
        settle_shared_cases(function, &freed);
        keep_unchanged_words(function, &order);
    }
}

/// The cell that each token comes from, and its shape.
type Tokens = FxHashMap<VarId, (VarId, ShapeId)>;

/// Gives every release a token, and every new cell the token on offer that saves the most writes.
fn assign_tokens(
    function: &mut Function,
    order: &[BlockId],
    shapes: &IndexVec<ShapeId, Shape>,
) -> Tokens {
    let mut tokens = Tokens::default();
    let mut loaded_from: FxHashMap<Atom, (Atom, u32)> = FxHashMap::default();
    let mut offers: IndexVec<BlockId, Vec<VarId>> = index_vec![Vec::new(); function.blocks.len()];
    for &id in order {
        let mut offer = std::mem::take(&mut offers[id]);
        let mut statements = std::mem::take(&mut function.blocks[id].statements);
        for statement in &mut statements {
            match statement {
                Statement::Load {
                    result,
                    cell,
                    index,
                    ..
                } => _ = loaded_from.insert(Atom::Var(*result), (*cell, *index)),
                Statement::Release {
                    cell, shape, token, ..
                } => {
                    let var = function.new_variable(Scalar::Address);
                    *token = Some(Token {
                        var,
                        when_shared: WhenShared::Null,
                    });
                    tokens.insert(var, (*cell, *shape));
                    offer.drain(..offer.len().saturating_sub(MAX_TOKENS - 1));
                    offer.push(var);
                }
                Statement::Construct {
                    shape,
                    fields,
                    reuse,
                    ..
                } => {
                    let candidates = offer.iter().map(|token| (*token, tokens[token]));
                    let fitting = candidates
                        .filter(|(_, (_, old))| shapes[*old].fields.len() == fields.len());
                    let reuses = fitting.map(|(token, (cell, old))| {
                        let is_unchanged = |&index: &u32| {
                            loaded_from.get(&fields[index as usize])
                                == Some(&(Atom::Var(cell), index))
                        };
                        let unchanged = (0..fields.len() as u32).filter(is_unchanged).collect();
                        Reuse {
                            token,
                            may_be_null: true,
                            keeps_shape: old == *shape,
                            unchanged,
                        }
                    });
                    *reuse = reuses.max_by_key(|reuse| (reuse.unchanged.len(), reuse.keeps_shape));
                    offer.retain(|&token| reuse.as_ref().is_none_or(|reuse| reuse.token != token));
                }
                _ => {}
            }
        }
        function.blocks[id].statements = statements;
        // The body of a join starts with the join's own offer, and keeps what every jump still has.
        match &function.blocks[id].exit {
            Exit::Jump(target, _) => offers[*target].retain(|token| offer.contains(token)),
            exit => exit
                .children()
                .into_iter()
                .for_each(|child| offers[child] = offer.clone()),
        }
    }
    tokens
}

/// Removes the tokens that nothing takes, and frees the others where a path turns away from them.
/// Gives those freed.
fn free_unused_tokens(
    function: &mut Function,
    order: &[BlockId],
    tokens: &Tokens,
) -> FxHashSet<VarId> {
    let mut freed = FxHashSet::default();
    let mut wanted: IndexVec<BlockId, BTreeSet<VarId>> =
        index_vec![BTreeSet::new(); function.blocks.len()];
    let always_fails = function.blocks_that_always_fail();
    for &id in order.iter().rev() {
        let successors = function.blocks[id].exit.successors();
        let mut live: BTreeSet<VarId> = successors
            .iter()
            .flat_map(|&next| &wanted[next])
            .copied()
            .collect();
        for next in successors.into_iter().filter(|&next| !always_fails[next]) {
            let frees = live
                .difference(&wanted[next])
                .map(|&token| Statement::Free {
                    token,
                    shape: tokens[&token].1,
                });
            function.blocks[next].statements.splice(..0, frees);
            freed.extend(live.difference(&wanted[next]));
        }
        for statement in function.blocks[id].statements.iter_mut().rev() {
            match statement {
                Statement::Construct {
                    reuse: Some(reuse), ..
                } => _ = live.insert(reuse.token),
                Statement::Release { token, .. } => {
                    _ = token.take_if(|token| !live.remove(&token.var))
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
    for statement in function
        .blocks
        .iter_mut()
        .flat_map(|block| &mut block.statements)
    {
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
    for statement in function
        .blocks
        .iter_mut()
        .flat_map(|block| &mut block.statements)
    {
        if let Statement::Release {
            token: Some(token), ..
        } = statement
            && let Some(fields) = relied_on.remove(&token.var)
        {
            token.when_shared = WhenShared::Copy(fields.into_iter().collect());
        }
    }
}

/// Leaves out of each write to an array the plain words that were read from the same place.
fn keep_unchanged_words(function: &mut Function, order: &[BlockId]) {
    let mut read_from: FxHashMap<Atom, ([Atom; 2], u32)> = FxHashMap::default();
    for &id in order {
        for statement in &mut function.blocks[id].statements {
            let Statement::Array {
                result,
                operation,
                element,
                operands,
            } = statement
            else {
                continue;
            };
            match (*operation, &mut operands[..]) {
                (ArrayOperation::Read(word), &mut [array, index])
                    if element.words[word as usize] != Scalar::Reference =>
                {
                    read_from.insert(Atom::Var(*result), ([array, index], word));
                }
                (ArrayOperation::Write(_), [array, index, words @ ..]) => {
                    let unchanged = words.iter_mut().zip(0..).filter(|(atom, word)| {
                        read_from.get(atom) == Some(&([*array, *index], *word))
                    });
                    unchanged.for_each(|(atom, _)| *atom = Atom::Unused);
                }
                _ => {}
            }
        }
    }
}
