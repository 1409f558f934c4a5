//! Where types are kept, each of them once.
//!
//! Most types are made by inference, for one call: a new variable, and a few types around it. To look
//! for each in a large hash table would miss the cache. So a variable is found by its number, and the
//! first type whose newest argument is `t` hangs from `t`. Only the others are hashed.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;

use crate::{Head, Type, TypeId, TypeVariable};

#[derive(Default)]
pub struct TypeTable {
    nodes: IndexVec<TypeId, Node>,
    variables: IndexVec<TypeVariable, Option<TypeId>>,
    others: HashTable<Hashed>,
}

pub struct Node {
    pub ty: Type,
    pub has_variables: bool,
    pub size: u32,
    pub depth: u32,
    /// The first type to have this as its newest argument.
    first_parent: Option<TypeId>,
}

/// With the hash at hand, the table grows without a look at the nodes.
#[derive(Clone, Copy)]
struct Hashed {
    id: TypeId,
    hash: u32,
}

/// The table takes some bits from each end of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl TypeTable {
    #[inline]
    pub fn node(&self, id: TypeId) -> &Node {
        &self.nodes[id]
    }

    pub fn variable(&mut self, variable: TypeVariable) -> TypeId {
        if self.variables.len() <= variable.index() {
            self.variables.resize(variable.index() + 1, None);
        }
        *self.variables[variable].get_or_insert_with(|| {
            self.nodes.push(Node {
                ty: Type::Variable(variable),
                has_variables: true,
                size: 1,
                depth: 1,
                first_parent: None,
            })
        })
    }

    pub fn applied(&mut self, head: Head, arguments: &[TypeId]) -> TypeId {
        if let Some(&newest) = arguments.iter().max() {
            match self.nodes[newest].first_parent {
                Some(parent) if self.nodes[parent].is(head, arguments) => return parent,
                Some(_) => {}
                None => {
                    let parent = self.add(head, arguments);
                    self.nodes[newest].first_parent = Some(parent);
                    return parent;
                }
            }
        }
        let hash = FxBuildHasher.hash_one((head, arguments)) as u32;
        let is_same = |known: &Hashed| self.nodes[known.id].is(head, arguments);
        if let Some(known) = self.others.find(widened(hash), is_same) {
            return known.id;
        }
        let id = self.add(head, arguments);
        let rehash = |known: &Hashed| widened(known.hash);
        self.others
            .insert_unique(widened(hash), Hashed { id, hash }, rehash);
        id
    }

    fn add(&mut self, head: Head, arguments: &[TypeId]) -> TypeId {
        let mut node = Node {
            ty: Type::Applied(head, arguments.into()),
            has_variables: false,
            size: 1,
            depth: 1,
            first_parent: None,
        };
        for &argument in arguments {
            let part = &self.nodes[argument];
            node.has_variables |= part.has_variables;
            node.size = node.size.saturating_add(part.size);
            node.depth = node.depth.max(part.depth + 1);
        }
        self.nodes.push(node)
    }
}

impl Node {
    fn is(&self, head: Head, arguments: &[TypeId]) -> bool {
        match &self.ty {
            Type::Applied(own, parts) => *own == head && parts.iter().eq(arguments),
            Type::Variable(_) => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn two_types_have_one_id_exactly_if_they_are_the_same() {
        let mut table = TypeTable::default();
        let mut ids: HashMap<Type, TypeId> = HashMap::new();
        let mut all = vec![table.applied(Head::Int, &[])];
        for step in 1..20_000_usize {
            let mixed = step.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 16;
            let pick = |shift: usize| all[(mixed >> shift) % all.len().min(1 + step % 40)];
            let (ty, id) = match mixed % 3 {
                0 => {
                    let variable = TypeVariable::new(mixed % 50);
                    (Type::Variable(variable), table.variable(variable))
                }
                kind => {
                    let head = [Head::Tuple, Head::Function][kind - 1];
                    let parts = [pick(8), pick(24)];
                    (
                        Type::Applied(head, parts.into()),
                        table.applied(head, &parts),
                    )
                }
            };
            assert_eq!(table.node(id).ty, ty);
            assert_eq!(*ids.entry(ty).or_insert(id), id);
            if !all.contains(&id) {
                all.push(id);
            }
        }
    }
}
