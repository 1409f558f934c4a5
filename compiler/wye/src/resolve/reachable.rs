//! Leaves out of the program what nothing in it can reach: most of the library, and the `Main` of
//! each imported file.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use wyec_core::Statement;

use super::Resolver;
use crate::mentions::NodeId;

impl Resolver<'_> {
    /// The statements of the user's files, those of the library that they reach, and then the
    /// methods of instances.
    pub(super) fn needed_statements(&mut self) -> Vec<Statement> {
        let needed = self.needed_nodes();
        let all = self.statements.drain(..).chain(self.methods.drain(..));
        all.filter(|scheduled| needed.contains(&scheduled.node))
            .map(|scheduled| scheduled.statement)
            .collect()
    }

    /// Every instance is needed, since only types will show which are used.
    fn needed_nodes(&self) -> FxHashSet<NodeId> {
        let needs = self.direct_needs();
        let mut pending = self.roots.clone();
        pending.extend(self.class_nodes.values());
        let mut needed = FxHashSet::default();
        while let Some(node) = pending.pop() {
            if needed.insert(node) {
                pending.extend(&needs[node]);
            }
        }
        needed
    }

    /// For each statement, those that it mentions and those that it holds.
    fn direct_needs(&self) -> IndexVec<NodeId, Vec<NodeId>> {
        let mut needs = index_vec![Vec::new(); self.graph.len()];
        for (id, node) in self.graph.iter_enumerated() {
            needs[id].extend(node.mentions.iter().map(|mention| mention.target));
            if let Some(parent) = node.parent {
                needs[parent].push(id);
            }
        }
        if self.program.has_contracts {
            for &(node, target) in &self.mentions_in_laws {
                needs[node].push(target);
            }
        }
        needs
    }
}
