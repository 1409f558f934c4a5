//! Gives every release a token, and every new cell the token on offer that saves the most writes.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::*;

/// How many tokens a path keeps on offer. Each may cost a register. Neither 4 nor 16 changes any
/// workload of the benchmark.
const MAX_TOKENS: usize = 8;

/// The cell that each token comes from.
pub type Tokens = FxHashMap<VarId, Released>;

#[derive(Clone, Copy)]
pub struct Released {
    cell: VarId,
    pub shape: ShapeId,
}

pub fn assign_tokens(function: &mut Function, shapes: &IndexVec<ShapeId, Shape>) -> Tokens {
    let mut market = Market {
        shapes,
        tokens: Tokens::default(),
        loaded_from: FxHashMap::default(),
        on_offer: Vec::new(),
    };
    let mut offered_at = index_vec![Vec::<VarId>::new(); function.blocks.len()];
    for id in function.order() {
        market.on_offer = std::mem::take(&mut offered_at[id]);
        let mut statements = std::mem::take(&mut function.blocks[id].statements);
        for statement in &mut statements {
            market.statement(statement, function);
        }
        function.blocks[id].statements = statements;

        // The body of a join starts with the join's own offer, and keeps what every jump still has.
        let exit = &function.blocks[id].exit;
        if let Exit::Jump(target, _) = exit {
            offered_at[*target].retain(|token| market.on_offer.contains(token));
        }
        for child in exit.children() {
            offered_at[child] = market.on_offer.clone();
        }
    }
    market.tokens
}

struct Market<'a> {
    shapes: &'a IndexVec<ShapeId, Shape>,
    tokens: Tokens,
    /// The cell and the index of the field that each value was loaded from.
    loaded_from: FxHashMap<Atom, (Atom, u32)>,
    /// The oldest first.
    on_offer: Vec<VarId>,
}

impl Market<'_> {
    fn statement(&mut self, statement: &mut Statement, function: &mut Function) {
        match statement {
            Statement::Load {
                result,
                cell,
                index,
                ..
            } => {
                self.loaded_from.insert(Atom::Var(*result), (*cell, *index));
            }
            Statement::Release {
                cell, shape, token, ..
            } => {
                let var = function.new_variable(Scalar::Address);
                self.offer(
                    var,
                    Released {
                        cell: *cell,
                        shape: *shape,
                    },
                );
                *token = Some(Token {
                    var,
                    when_shared: WhenShared::Null,
                });
            }
            Statement::Construct {
                shape,
                fields,
                reuse,
                ..
            } => *reuse = self.take(*shape, fields),
            _ => {}
        }
    }

    fn offer(&mut self, token: VarId, released: Released) {
        self.tokens.insert(token, released);
        if self.on_offer.len() == MAX_TOKENS {
            self.on_offer.remove(0);
        }
        self.on_offer.push(token);
    }

    fn take(&mut self, shape: ShapeId, fields: &[Atom]) -> Option<Reuse> {
        let possible = self
            .on_offer
            .iter()
            .filter_map(|&token| self.reuse_of(token, shape, fields));
        let best = possible.max_by_key(|reuse| (reuse.unchanged.len(), reuse.keeps_shape))?;
        self.on_offer.retain(|&token| token != best.token);
        Some(best)
    }

    /// None if the token's memory has another size than the new cell.
    fn reuse_of(&self, token: VarId, shape: ShapeId, fields: &[Atom]) -> Option<Reuse> {
        let old = self.tokens[&token];
        if self.shapes[old.shape].fields.len() != fields.len() {
            return None;
        }
        let is_unchanged = |&index: &u32| {
            self.loaded_from.get(&fields[index as usize]) == Some(&(Atom::Var(old.cell), index))
        };
        Some(Reuse {
            token,
            may_be_null: true,
            keeps_shape: old.shape == shape,
            unchanged: (0..fields.len() as u32).filter(is_unchanged).collect(),
        })
    }
}
